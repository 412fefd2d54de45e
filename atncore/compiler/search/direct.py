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

# A smaller grammar's search is mostly over in less time than it takes to get a block of memory.
_FEWEST_STATES_FOR_A_BLOCK = 50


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
    dead_ends_left = repeat(False, move_limit)
    run.dead_end = dead_ends_left.__next__
    try:
        is_large = len(run.lowered.grammar.states) >= _FEWEST_STATES_FOR_A_BLOCK
        ended = _in_one_block(moves) if is_large else _make_any(moves)
    except StopIteration:
        raise MoveLimitReached from None
    run.budget.spent += move_limit - length_hint(dead_ends_left)
    return ended


def _make_any(moves: list[Move]) -> bool:
    for target, position, registers, _ in moves:  # noqa: SIM110 (a generator would not pass StopIteration on)
        if target.direct(position, registers, None):
            return True
    return False


def _in_one_block(moves: list[Move]) -> bool:
    """CPython keeps frames in blocks of 16 kB, and hands each back to the system as soon as it is empty. That takes a
    tenth of a deep search's time. This frame is so large that it gets a block of 1 MB, and leaves half to the search.
    """
    return _make_any(moves)


_in_one_block.__code__ = _in_one_block.__code__.replace(co_stacksize=2**16)
