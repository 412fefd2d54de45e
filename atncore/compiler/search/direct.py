"""Depth-first search on Python's own stack, like recursive descent. It is the quickest way through a short sentence.

It cannot pause at a parse, and gives up at any side effect or cut, so nothing has to be undone when it does.
"""

from __future__ import annotations

from itertools import repeat
from operator import length_hint
from typing import Any

from atncore.compiler.errors import MoveLimitReached
from atncore.compiler.program import Program
from atncore.compiler.runtime.moves import Move
from atncore.compiler.runtime.positions import InputPosition
from atncore.compiler.runtime.run import CompiledRun
from atncore.lisp.values import Symbol, Value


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
