"""The steps, time and memory that one run may take."""

from __future__ import annotations

import gc
import os
import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from atncore.diagnostics import Cancelled, LimitReached
from atncore.lisp.heap import HEAP

DEFAULT_MAX_STEPS = 2_000_000
DEFAULT_MAX_MEGABYTES = 600
# Memory belongs to the process, so its limit is set in the environment, which worker processes inherit.
MEMORY_VARIABLE = "ATN_MAX_MEMORY"
_STEPS_BETWEEN_CHECKS = 250
_SECONDS_BEFORE_WEIGHING = 0.05
_SECONDS_BETWEEN_WEIGHINGS = 0.01
_SECONDS_OF_A_PAUSE = 5.0


class Budget:
    """Any thread may cancel it."""

    __slots__ = ("_deadline", "_memory", "_next_weighing", "cancelled", "max_steps", "next_check", "spent", "timeout")

    def __init__(self, max_steps: int = DEFAULT_MAX_STEPS, timeout: float | None = None) -> None:
        self.max_steps = max_steps
        self.timeout = timeout
        self.spent = 0
        self.next_check = min(_STEPS_BETWEEN_CHECKS, max_steps)
        self.cancelled = False
        self._deadline = None if timeout is None else time.monotonic() + timeout
        self._memory: _MemoryGrowth | None = None
        self._next_weighing: float | None = None

    def restart(self, max_steps: int, timeout: float) -> None:
        """Set other limits. The time counts from now."""
        self.max_steps, self.timeout, self._deadline = max_steps, timeout, time.monotonic() + timeout
        self.next_check = min(self.next_check, max_steps)

    def spend(self, steps: int = 1) -> None:
        self.spent += steps
        if self.spent > self.next_check:
            self.check()

    def check(self) -> None:
        if self.cancelled:
            raise Cancelled("stopped")
        if self.spent > self.max_steps:
            raise LimitReached(f"stopped at the limit of {self.max_steps:,} steps", hint="--max-steps raises it")
        now = time.monotonic()
        if self._deadline is not None and now > self._deadline:
            raise LimitReached(f"stopped at the limit of {self.timeout:g} seconds", hint="--timeout raises it")
        if self._next_weighing is None:  # Most runs are over before their memory is worth asking about.
            self._next_weighing = now + _SECONDS_BEFORE_WEIGHING
        elif now > self._next_weighing:
            self._memory = self._memory or _MemoryGrowth()
            self._memory.check(was_paused=now - self._next_weighing > _SECONDS_OF_A_PAUSE)
            self._next_weighing = now + _SECONDS_BETWEEN_WEIGHINGS
        self.next_check = min(self.spent + _STEPS_BETWEEN_CHECKS, self.max_steps)


class _MemoryGrowth:
    """How much the process has grown while a run was working. What it gains while the run waits is another's."""

    def __init__(self) -> None:
        import psutil

        self._process = psutil.Process()
        self._bytes = self._process.memory_info().rss
        self._growth = 0
        limit = os.environ.get(MEMORY_VARIABLE, "")
        self._megabytes = int(limit) if limit.isdecimal() else DEFAULT_MAX_MEGABYTES

    def check(self, was_paused: bool) -> None:
        before, self._bytes = self._bytes, self._process.memory_info().rss
        if not was_paused:
            self._growth += self._bytes - before
        if self._growth > self._megabytes * 2**20:
            message = f"stopped at the limit of {self._megabytes:,} MB of memory"
            raise LimitReached(message, hint="--max-memory raises it")


@contextmanager
def collector_paused(leaves_cycles: bool = False) -> Iterator[None]:
    """For work that makes many objects and little garbage: collections would double its time."""
    was_on, before = gc.isenabled(), gc.get_count()[0]
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            if leaves_cycles:
                gc.collect(0)  # While they are young, this need not go through the whole heap.
            HEAP.age(gc.get_count()[0] - before)
            gc.enable()


collect_if_due = HEAP.collect_if_due
_charged: ContextVar[Budget | None] = ContextVar("charged", default=None)


class Charging:
    """Pure builtins are handed no context. Within this block, in this thread, their work counts against the budget.

    A generator must not yield inside the block, since another run may go on before it is resumed.
    """

    __slots__ = ("_budget", "_token")

    def __init__(self, budget: Budget) -> None:
        self._budget = budget

    def __enter__(self) -> None:
        self._token = _charged.set(self._budget)

    def __exit__(self, kind: object, error: object, traceback: object) -> None:
        _charged.reset(self._token)


def charge_steps(steps: int) -> None:
    """Spend steps of the run that is under way, if there is one."""
    budget = _charged.get()
    if budget is not None:
        budget.spend(steps)
