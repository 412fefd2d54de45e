"""One code path for a process pool and a cluster: a window of batches under way, answered in input order."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from typing import Any, NamedTuple, Protocol

from atncore.diagnostics import AtnError

_SECONDS_IN_A_BATCH = 0.1
_LARGEST_BATCH = 2000
_BATCHES_PER_WORKER = 3


class Answers(NamedTuple):
    """A batch's answers, up to the `refusal` if one cut it short."""

    answers: list[Any]
    seconds: float
    refusal: AtnError | None = None


class Workers(Protocol):
    @property
    def size(self) -> int: ...

    def submit(self, tasks: list[Any]) -> Callable[[], Answers]:
        """Start a batch. Calling the result waits for it."""

    def close(self) -> None: ...


def in_order(workers: Workers, tasks: Iterable[Any]) -> Iterator[Any]:
    """A task of None says that the input has paused: all that is under way is answered before more is read."""
    under_way: deque[Callable[[], Answers]] = deque()
    batch: list[Any] = []
    batch_size = 1
    for task in _ending_in_a_pause(tasks):
        if task is not None:
            batch.append(task)
            if len(batch) < batch_size:
                continue
        if batch:
            under_way.append(workers.submit(batch))
            batch = []
        while under_way and (task is None or len(under_way) >= workers.size * _BATCHES_PER_WORKER):
            answers, seconds, refusal = under_way.popleft()()
            yield from answers
            if refusal:
                raise refusal
            fitting = int(len(answers) * _SECONDS_IN_A_BATCH / max(seconds, 1e-6))
            batch_size = max(1, min(fitting, 2 * batch_size, _LARGEST_BATCH))


def _ending_in_a_pause(tasks: Iterable[Any]) -> Iterator[Any]:
    """Input that breaks off still gets the answers to what came before."""
    try:
        yield from tasks
    except AtnError:
        yield None
        raise
    yield None
