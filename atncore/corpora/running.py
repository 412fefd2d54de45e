"""The same work for each of a stream of tasks: here, in several processes, or on a cluster."""

from __future__ import annotations

from collections.abc import Callable, Generator, Iterable, Sequence
from contextlib import closing
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

from atncore.world import World

if TYPE_CHECKING:
    from atncore.corpora.batches import Workers

_Task = TypeVar("_Task")
_Answer = TypeVar("_Answer")


class Parallelism(NamedTuple):
    """`forms` were evaluated after the world was loaded, so each worker evaluates them too."""

    jobs: int = 1
    scheduler: str | None = None
    forms: Sequence[str] = ()


def answers(
    world: World, work: Callable[[World, _Task], _Answer], tasks: Iterable[_Task | None], parallelism: Parallelism
) -> Generator[_Answer, None, None]:
    """`work(world, task)` for each task, in order. A task of None marks a pause in the input.

    For a parallel run, `work`, the tasks and the answers must pickle. Closing the generator stops the workers.
    """
    if parallelism.jobs <= 1 and parallelism.scheduler is None:
        yield from (work(world, task) for task in tasks if task is not None)
        return
    from atncore.corpora.batches import in_order

    with closing(_workers(world, work, parallelism)) as workers:
        yield from in_order(workers, tasks)


def _workers(world: World, work: Callable[[World, Any], Any], parallelism: Parallelism) -> Workers:
    from atncore.corpora.cluster import Cluster
    from atncore.corpora.jobs import Job
    from atncore.corpora.memory import find_memory
    from atncore.corpora.processes import Processes

    if refusal := find_memory(world):
        raise refusal
    job = Job(world, parallelism.forms, work)
    return Processes(job, parallelism.jobs) if parallelism.scheduler is None else Cluster(job, parallelism.scheduler)
