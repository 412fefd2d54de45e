"""Runs the session's commands, one at a time, off the screen's thread."""

from __future__ import annotations

import asyncio
import time
from collections import deque
from collections.abc import Callable
from concurrent.futures import Future
from functools import partial
from threading import Thread
from typing import NamedTuple, TypeVar

from atncore.diagnostics import AtnError, Cancelled
from workbench.commands import registry
from workbench.commands.readtext import run_command
from workbench.session import Session

Job = Callable[[], object]
_Result = TypeVar("_Result")
_TICK_SECONDS, _POLL_SECONDS = 0.1, 0.005


def analysis_named(line: str) -> registry.Command | None:
    """The command that a line such as "why Ada waits" begins with, if that is an analysis."""
    name, _ = registry.split_first_word(line)
    found = registry.named(name) if name else None
    return found if found and found.is_analysis else None


class _Entry(NamedTuple):
    job: Job
    then: Job | None = None
    is_analysis: bool = False


class Runner:
    """`on_tick` is called every tenth of a second while a job runs, and `on_done` after each job."""

    def __init__(self, session: Session, on_tick: Job, on_done: Callable[[BaseException | None], None]) -> None:
        self._session, self._on_tick, self._on_done = session, on_tick, on_done
        self._waiting: deque[_Entry] = deque()
        self._running: _Entry | None = None
        self._task: asyncio.Task[None] | None = None
        # Whether the running analysis has been asked to stop for another job.
        self._giving_way = False
        # Whether the running job has lasted for a tick.
        self.slow = False
        self._began = 0.0

    @property
    def working(self) -> bool:
        """Whether a job that may change the session is on its thread. The session must not be read at length then."""
        return self._running is not None and not self._running.is_analysis

    @property
    def analysing(self) -> bool:
        return self._running is not None and self._running.is_analysis

    @property
    def seconds(self) -> int:
        """Since the latest job began."""
        return int(time.monotonic() - self._began)

    @property
    def busy(self) -> bool:
        """Whether a job is running or waiting."""
        return self._task is not None and not self._task.done()

    def submit(self, job: Job, then: Job | None = None) -> None:
        """`job` runs on the session's thread, where ^C can stop it. `then` runs afterwards, on the screen's."""
        self._add(_Entry(job, then))

    def analyse(self, job: Job, then: Job | None = None) -> None:
        """Submit a job that only reads. The panes stay live meanwhile; it stops for any other job, and starts again."""
        self._add(_Entry(job, then, is_analysis=True))

    def _add(self, entry: _Entry) -> None:
        self._waiting.append(entry)
        self._give_way()
        if not self.busy:
            self._task = asyncio.create_task(self._drain())

    def command(self, line: str, then: Job | None = None) -> None:
        """Submit one of the session's commands, such as "step 2"."""
        analysis, argument = analysis_named(line), registry.split_first_word(line)[1]
        if analysis is None:
            self.submit(lambda: run_command(self._session, line), then)
        elif not analysis.analyses_a_sentence:
            self.analyse(lambda: registry.run(self._session, line), then)
        elif argument:
            self._analyse_sentence(argument, analysis.name, then)
        else:
            self.analyse(self._while_sentence_lasts(lambda: registry.run(self._session, line)), then)

    def _analyse_sentence(self, sentence: str, name: str, then: Job | None) -> None:
        """Starting a run changes the session, so that is a job of its own. If it fails, there is no analysis."""
        has_verdict = False

        def begin() -> None:
            nonlocal has_verdict
            self._session.make_current(sentence)
            has_verdict = self._session.debugger.current.finished

        self.submit(begin, lambda: self.command(name, then) if has_verdict else None)

    def _while_sentence_lasts(self, job: Job) -> Job:
        """A job that is not started again once another sentence has taken the place of its own."""
        attempts: list[object] = []

        def run() -> None:
            attempts.append(self._session.attempt)
            if attempts[0] is attempts[-1]:
                job()

        return run

    async def result_of(self, job: Callable[[], _Result]) -> _Result | None:
        """Submit a job and wait. None if it failed, which the session has then reported, or was dropped."""
        results: list[_Result] = []
        entry = _Entry(lambda: results.append(job()))
        self._add(entry)
        while self.busy and (entry is self._running or entry in self._waiting):
            await asyncio.sleep(_POLL_SECONDS)
        return results[0] if results else None

    def interrupt(self) -> None:
        """Stop the running job, and drop those that wait."""
        self._waiting.clear()
        self._giving_way = False
        self._session.interrupt()

    def close(self) -> None:
        self.interrupt()
        if self._task:
            self._task.cancel()

    def _give_way(self) -> None:
        if self.analysing and any(not entry.is_analysis for entry in self._waiting):
            self._giving_way = True
            self._session.interrupt()

    def _perform(self, entry: _Entry) -> bool:
        """On the job's thread. False if it gave way before its end."""
        finished = True

        def run() -> None:
            nonlocal finished
            try:
                entry.job()
            except Cancelled:
                if not self._giving_way:
                    raise
                finished = False

        self._session.perform(run)
        return finished

    async def _drain(self) -> None:
        while self._waiting:
            entry = self._running = self._waiting.popleft()
            self._giving_way, self._began = False, time.monotonic()
            outcome = _on_a_thread(partial(self._perform, entry))
            while not outcome.done():
                await asyncio.wait([outcome], timeout=_TICK_SECONDS)
                if not outcome.done():
                    self.slow = True
                    self._give_way()
                    self._on_tick()
            self._running, self.slow = None, False
            error = outcome.exception()
            if not error and not outcome.result():
                self._waiting.append(entry)
            elif entry.then and not error:
                try:
                    entry.then()
                except Exception as raised:
                    error = raised
            self._on_done(error)


async def in_background(job: Callable[[], _Result]) -> _Result | AtnError:
    """Run work that changes nothing in the session, without waiting for the Runner's jobs."""
    try:
        return await _on_a_thread(job)
    except AtnError as error:
        return error
    except Exception as error:
        return AtnError(f"a fault in the workbench: {error!r}")


def _on_a_thread(job: Callable[[], _Result]) -> asyncio.Future[_Result]:
    """A daemon thread, so that quitting never waits for a grammar."""
    outcome: Future[_Result] = Future()
    outcome.set_running_or_notify_cancel()

    def work() -> None:
        try:
            outcome.set_result(job())
        except StopIteration as error:
            outcome.set_exception(RuntimeError(repr(error)))  # An asyncio future would refuse it, and never end.
        except BaseException as error:
            outcome.set_exception(error)

    Thread(target=work, daemon=True).start()
    return asyncio.wrap_future(outcome)
