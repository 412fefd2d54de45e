"""Runs the session's commands, one at a time, off the screen's thread."""

from __future__ import annotations

import asyncio
import time
from collections import deque
from collections.abc import Callable
from threading import Thread

Job = Callable[[], object]


class Runner:
    """A job that ends at once is never seen to be running; `on_tick` is called while a longer one goes on."""

    TICK = 0.1

    def __init__(self, on_tick: Callable[[], None], on_done: Callable[[BaseException | None], None]) -> None:
        self._on_tick = on_tick
        self._on_done = on_done
        self._waiting: deque[tuple[Job, Job | None]] = deque()
        self._task: asyncio.Task[None] | None = None
        # True only while a job is on its thread, when the session must not be read at length.
        self.working = False
        self.slow = False
        self._began = 0.0

    @property
    def seconds(self) -> int:
        """Since the latest job began."""
        return int(time.monotonic() - self._began)

    @property
    def busy(self) -> bool:
        return self._task is not None and not self._task.done()

    def submit(self, job: Job, then: Job | None = None) -> None:
        """`then` is called on the screen's thread, if the job succeeds."""
        self._waiting.append((job, then))
        if not self.busy:
            self._task = asyncio.create_task(self._drain())

    def drop_waiting(self) -> None:
        self._waiting.clear()

    def close(self) -> None:
        self.drop_waiting()
        if self._task:
            self._task.cancel()

    async def _drain(self) -> None:
        while self._waiting:
            job, then = self._waiting.popleft()
            self.working, self._began = True, time.monotonic()
            outcome = _on_a_thread(job)
            while not (await asyncio.wait([outcome], timeout=self.TICK))[0]:
                self.slow = True
                self._on_tick()
            self.working, self.slow, error = False, False, outcome.result()
            if then and not error:
                try:
                    then()
                except Exception as raised:
                    error = raised
            self._on_done(error)


def _on_a_thread(job: Job) -> asyncio.Future[BaseException | None]:
    """A daemon thread, so that quitting never waits for a grammar."""
    loop = asyncio.get_running_loop()
    outcome: asyncio.Future[BaseException | None] = loop.create_future()

    def work() -> None:
        error = None
        try:
            job()
        except BaseException as raised:
            error = raised
        if not loop.is_closed():
            loop.call_soon_threadsafe(outcome.set_result, error)

    Thread(target=work, daemon=True).start()
    return outcome
