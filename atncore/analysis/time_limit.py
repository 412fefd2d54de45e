"""How long an analysis may work."""

from __future__ import annotations

import math
import time
from collections.abc import Callable

from atncore.diagnostics import Cancelled, LimitReached
from atncore.lisp.budget import DEFAULT_MAX_STEPS, Budget


class TimeLimit:
    """It counts this thread's processor time, so that a busy computer gives the same answer.

    It also expires when the limit that it lies `within` does.
    """

    def __init__(
        self, seconds: float | None = None, within: TimeLimit | None = None, is_cancelled: Callable[[], bool] = bool
    ) -> None:
        self._deadline = None if seconds is None else time.thread_time() + seconds
        self._within = within
        self._is_cancelled = is_cancelled

    @property
    def expired(self) -> bool:
        if self._is_cancelled():
            raise Cancelled("stopped")
        outer = self._within is not None and self._within.expired
        return outer or (self._deadline is not None and time.thread_time() > self._deadline)

    @property
    def seconds_left(self) -> float:
        own = math.inf if self._deadline is None else self._deadline - time.thread_time()
        return min(own, self._within.seconds_left) if self._within else own

    def share(self, fraction: float) -> TimeLimit:
        """A limit of that fraction of the time that is left."""
        return TimeLimit(None if self._deadline is None else fraction * (self._deadline - time.thread_time()), self)

    def budget(self, max_steps: int = DEFAULT_MAX_STEPS) -> Budget:
        return _TimedBudget(max_steps, self)


class _TimedBudget(Budget):
    __slots__ = ("_time_limit",)

    def __init__(self, max_steps: int, time_limit: TimeLimit) -> None:
        super().__init__(max_steps)
        self._time_limit = time_limit

    def check(self) -> None:
        super().check()
        if self._time_limit.expired:
            raise LimitReached("stopped at the limit of time", code="out-of-time")
