"""Depth-first search on Python's own stack, like recursive descent. It is the quickest way through a short sentence.

It cannot pause at a parse, and gives up at any side effect or cut, so nothing has to be undone when it does.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from contextlib import contextmanager
from itertools import repeat
from operator import itemgetter, length_hint
from typing import Any

from atncore.compiler.errors import MoveLimitReached
from atncore.compiler.program import Program
from atncore.compiler.registers import Registers
from atncore.compiler.runtime.moves import Continuation, Move
from atncore.compiler.runtime.positions import InputPosition
from atncore.compiler.runtime.run import CompiledRun
from atncore.lisp.values import Symbol, Value

_FREE_POPS = 8


@contextmanager
def sharing_constituents(run: CompiledRun) -> Iterator[None]:
    """For a search that wants every parse: a level that is begun again with the very same registers is not searched
    again, but gives the values that it popped before. Its code must not read the levels above.
    """
    recorded: dict[Hashable, list[tuple[InputPosition, Any]]] = {}
    # The registers are kept, since a key has the ids of their values.
    records: list[tuple[list[tuple[InputPosition, Any]], Registers]] = []

    def search(key: Hashable, start: InputPosition, registers: Registers, entry: Continuation) -> list[Any]:
        pops: list[tuple[InputPosition, Any]] = []
        records.append((pops, registers))

        def record(position: InputPosition, caller: Registers, popped: Any) -> None:
            pops.append((position, popped))

        entry.direct(start, {**registers, "level": (record, registers["level"][1])}, None)
        # One parse could hold a value that read nothing twice, and EQ would tell.
        if start not in map(itemgetter(0), pops):
            recorded[key] = pops
        return pops

    def shared_push(start: InputPosition, registers: Registers, entry: Continuation) -> bool:
        after, caller = registers["level"]
        key: tuple[Hashable, ...] = (entry, start)
        if len(registers) > 1:
            key += tuple([(name, id(value)) for name, value in registers.items() if name != "level"])
        pops = recorded.get(key)
        if pops is None:
            pops = search(key, start, registers, entry)
        elif len(pops) > _FREE_POPS:
            run.budget.spend(len(pops))
        for position, popped in pops:
            after(position, caller, popped)
        return False

    run.shared_push = shared_push
    try:
        yield
    finally:
        # A record's registers lead back to it. Left as a cycle, it would keep every parse for the garbage collector.
        for pops, _ in records:
            pops.clear()
        recorded.clear()
        run.shared_push = None


def direct_search(
    program: Program, run: CompiledRun, words: tuple[Value, ...], start: Symbol, most: int | None, move_limit: int
) -> list[Value]:
    """The first `most` parses, or with None all of them."""
    found: list[Value] = []

    def accept(position: InputPosition, registers: None, popped: tuple[Value, Any]) -> bool:
        found.append(popped[0])
        return len(found) == most

    def accept_all(position: InputPosition, registers: None, popped: tuple[Value, Any]) -> None:
        found.append(popped[0])

    run_directly(run, program.first_moves(run, words, start, accept if most else accept_all), move_limit)
    run.budget.spent += len(words)
    return found


def run_directly(run: CompiledRun, moves: list[Move], move_limit: int) -> bool:
    """Whether one of the moves led to the end of the search."""
    # An iterator counts the dead ends several times faster than a Python function could.
    dead_ends_left, ended = repeat(False, move_limit), False
    run.dead_end = dead_ends_left.__next__
    try:
        for target, position, registers, _ in moves:
            if ended := target.direct(position, registers, None):
                break
    except StopIteration:
        raise MoveLimitReached from None
    run.budget.spent += move_limit - length_hint(dead_ends_left)
    return ended
