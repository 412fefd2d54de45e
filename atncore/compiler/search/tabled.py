"""Direct search for the first parse, with a table of what each PUSH gave: a well-formed substring table.

A level goes back to its caller once for each result, however many ways lead to it. Once a level has been searched to
the end, a later PUSH with the same memo key is given its results. That saves most of what a chart saves, at a fraction
of the cost, since only PUSH and POP make keys. And unlike a chart it stops at the first parse.

A value from the table was built for another caller, and only looks the same to the tests. So each level notes its
PUSHes and their results in its registers, and a second search, which makes only those, builds the real parse.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable
from typing import Any, TypeAlias

from atncore.compiler.program import Program
from atncore.compiler.registers import Registers
from atncore.compiler.runtime.moves import Continuation, Move
from atncore.compiler.runtime.positions import InputPosition
from atncore.compiler.runtime.run import CompiledRun
from atncore.compiler.search.direct import run_directly
from atncore.lisp.values import Symbol, Value

_Popped: TypeAlias = tuple[Value, Registers]
_Result: TypeAlias = tuple[InputPosition, Hashable]
# The rest of the arc, the key of the call, its result, and what the level below popped.
_Push: TypeAlias = tuple[Callable[..., bool], Hashable, _Result, _Popped]
# Keys of the registers: the level's PUSHes so far, and in the second search those that it has still to make.
_MADE, _TO_MAKE = "pushes made", "pushes to make"
_MOVES_FOR_A_STATE_AND_WORD = 3


def tabled_move_limit(program: Program, length: int) -> int:
    """A level's own paths are not merged, so they may multiply. Past this many moves a chart is the better way."""
    return _MOVES_FOR_A_STATE_AND_WORD * len(program.grammar.states) * (length + 1)


def tabled_search(
    program: Program, run: CompiledRun, words: tuple[Value, ...], start: Symbol, move_limit: int
) -> list[Value]:
    """The first parse, if there is one."""
    first = tabled_verdict(program, run, words, start, move_limit)
    if first is None:
        return []
    found: list[Value] = []

    def accept(position: InputPosition, caller: None, popped: _Popped) -> bool:
        found.append(popped[0])
        return not popped[1][_TO_MAKE]

    moves, registers = first
    top = {"level": (accept, None), _TO_MAKE: registers.get(_MADE, ())}
    try:
        run.shared_push = _retracing(program.slice().result_keys)
        is_retraced = run_directly(run, [(*move[:2], move[2] | top, None) for move in moves], move_limit)
    finally:
        run.shared_push = None
    assert is_retraced
    return found[-1:]


def tabled_verdict(
    program: Program, run: CompiledRun, words: tuple[Value, ...], start: Symbol, move_limit: int
) -> tuple[list[Move], Registers] | None:
    """None if there is no parse. Otherwise the first moves, and the top level's registers at the first parse."""
    found: list[Registers] = []

    def accept(position: InputPosition, caller: None, popped: _Popped) -> bool:
        found.append(popped[1])
        return True

    moves = program.first_moves(run, words, start, accept)
    try:
        run.charting, run.shared_push = True, _tabling(program.slice().result_keys)
        return (moves, found[0]) if run_directly(run, moves, move_limit) else None
    finally:
        run.charting, run.shared_push = False, None


def _tabling(result_keys: Any) -> Callable[[InputPosition, Registers, Continuation], bool]:
    table: dict[Hashable, dict[_Result, _Popped]] = {}

    def push(start: InputPosition, registers: Registers, entry: Continuation) -> bool:
        assert entry.key is not None
        after, caller = registers["level"]
        call, made = (entry, start, entry.key(registers)), caller.get(_MADE, ())
        if (known := table.get(call)) is not None:
            for result, popped in known.items():
                start.run.dead_end()
                if after(result[0], caller | {_MADE: (*made, (after, call, result, popped))}, popped):
                    return True
            return False
        results: dict[_Result, _Popped] = {}
        see = result_keys[entry.state]

        def pop(end: InputPosition, caller: Registers, popped: _Popped) -> Any:
            result = (end, see(*popped))
            if results.setdefault(result, popped) is not popped:
                return False
            return after(end, caller | {_MADE: (*made, (after, call, result, popped))}, popped)

        registers["level"] = (pop, caller)
        if entry.direct(start, registers, None):
            return True
        table[call] = results
        return False

    return push


def _retracing(result_keys: Any) -> Callable[[InputPosition, Registers, Continuation], bool]:
    def push(start: InputPosition, registers: Registers, entry: Continuation) -> bool:
        assert entry.key is not None
        after, caller = registers["level"]
        pushes: tuple[_Push, ...] = caller[_TO_MAKE]
        if not pushes or pushes[0][0] is not after or pushes[0][1] != (entry, start, entry.key(registers)):
            return False
        _, _, (wanted_end, wanted), (_, below) = pushes[0]

        def pop(end: InputPosition, caller: Registers, popped: _Popped) -> Any:
            is_wanted = end is wanted_end and not popped[1][_TO_MAKE] and result_keys[entry.state](*popped) == wanted
            return is_wanted and after(end, caller | {_TO_MAKE: pushes[1:]}, popped)

        registers |= {"level": (pop, caller), _TO_MAKE: below.get(_MADE, ())}
        return entry.direct(start, registers, None)

    return push
