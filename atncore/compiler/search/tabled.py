"""Direct search for the first parse, with a table of what each PUSH gave: a well-formed substring table.

A level goes back to its caller once for each result, however many ways lead to it. Once a level has been searched to
the end, a later PUSH with the same memo key is given its results. That saves most of what a chart saves, at a fraction
of the cost, since only PUSH and POP make keys. And unlike a chart it stops at the first parse.

A value from the table was built for another caller. Unless both sent the very same, it only looks the same to the
tests. So each level notes its PUSHes and their results in its registers. If the parse has such a borrowed value in it,
a second search, which makes only those PUSHes, builds the real one.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator
from typing import Any, TypeAlias

from atncore.compiler.passes.slicing import LateKeys, PlainSlice, Slice
from atncore.compiler.program import Program
from atncore.compiler.registers import Registers
from atncore.compiler.runtime.moves import ACCEPT, PUSHED, Continuation, Move
from atncore.compiler.runtime.positions import InputPosition
from atncore.compiler.runtime.run import CompiledRun
from atncore.compiler.search.direct import run_directly
from atncore.lisp.values import Symbol, Value

_Popped: TypeAlias = tuple[Value, Registers]
_Result: TypeAlias = tuple[InputPosition, Hashable]
# The rest of the arc, the key of the call, where the level below ended, and what it popped.
_Push: TypeAlias = tuple[Callable[..., bool], Hashable, InputPosition, _Popped]
# For each call, the registers that its level began with, and its results.
_Table: TypeAlias = dict[Hashable, tuple[Registers, dict[_Result, _Popped]]]
# Keys of the registers: the level's PUSHes so far, and in the second search those that it has still to make.
_MADE, _TO_MAKE = "pushes made", "pushes to make"
# This key is there if a borrowed value has gone into the level.
_BORROWED = "borrowed"
_MOVES_FOR_A_STATE_AND_WORD = 3


def tabled_move_limit(program: Program, length: int) -> int:
    """A level's own paths are not merged, so they may multiply. Past this many moves a chart is the better way."""
    return _MOVES_FOR_A_STATE_AND_WORD * len(program.grammar.states) * (length + 1)


def tabled_search(
    program: Program, run: CompiledRun, words: tuple[Value, ...], start: Symbol, move_limit: int
) -> list[Value]:
    """The first parse, if there is one."""
    moves = program.first_moves(run, words, start)
    last = tabled_verdict(program, run, moves, move_limit)
    if last is None:
        return []
    value, registers = last
    if _BORROWED not in registers:
        return [value]
    found: list[Value] = []

    def accept(position: InputPosition, caller: None, popped: _Popped) -> bool:
        found.append(popped[0])
        return not popped[1][_TO_MAKE]

    top = {"level": (accept, None), _TO_MAKE: registers.get(_MADE, ())}
    try:
        run.shared_push = _retracing(program.slice().result_keys)
        is_retraced = run_directly(run, _with_registers(moves, top), move_limit)
    finally:
        run.shared_push = None
    assert is_retraced
    return found[-1:]


def tabled_verdict(program: Program, run: CompiledRun, moves: list[Move], move_limit: int) -> _Popped | None:
    """The top level's value and registers at the first parse, or None if there is no parse."""
    found: list[_Popped] = []

    def accept(position: InputPosition, caller: None, popped: _Popped) -> bool:
        found.append(popped)
        return True

    levels: list[dict[_Result, _Popped]] = []
    late, table = LateKeys(), _Table()
    try:
        run.charting, run.shared_push = True, _tabling(program.slice(), late, table, levels)
        return found[0] if run_directly(run, _with_registers(moves, {"level": (accept, None)}), move_limit) else None
    finally:
        run.charting, run.shared_push = False, None
        for results in levels:  # Their registers lead back to them. Such cycles would wait for the garbage collector.
            results.clear()
        late.clear()
        table.clear()


def states_of_first_parse(
    program: Program, run: CompiledRun, moves: list[Move], parse: _Popped
) -> Iterator[tuple[Symbol, InputPosition]]:
    """Those that it enters, given what `tabled_verdict` found. Each level is followed by itself, from its PUSHes."""
    result_keys = program.slice().result_keys
    top = _with_registers(moves, {"level": (ACCEPT, None)})
    levels: list[tuple[list[Move], InputPosition | None, _Popped]] = [(top, None, parse)]
    for first, wanted_end, wanted in levels:
        pushes: tuple[_Push, ...] = wanted[1].get(_MADE, ())
        # A move, the number of PUSHes made, and the moves that led to it.
        pending: list[tuple[Move, int, tuple[Move, ...]]] = [(move, 0, ()) for move in reversed(first)]
        while True:
            run.budget.spend()
            move, made, path = pending.pop()
            target, position, own, payload = move
            following: list[Move] = []
            if target.resumes:
                see = result_keys[path[0][0].state]
                is_wanted = wanted_end is None or (position is wanted_end and see(*payload) == see(*wanted))
                if made == len(pushes) and is_wanted:
                    break
            elif payload is not PUSHED:
                following = target.code(position, own, payload)
            elif made < len(pushes) and target.key and pushes[made][1] == (target, position, target.key(own)):
                (after, caller), (_, _, end, popped) = own["level"], pushes[made]
                following, made = after.code(end, caller, popped), made + 1
            pending += [(each, made, (*path, move)) for each in reversed(following)]
        calls = ([(*move[:3], None)] for move in path if move[3] is PUSHED)
        levels += [(call, push[2], push[3]) for call, push in zip(calls, pushes, strict=True)]
        yield from ((move[0].state, move[1]) for move in path if move[0].state)


def _with_registers(moves: list[Move], more: Registers) -> list[Move]:
    return [(target, position, registers | more, None) for target, position, registers, _ in moves]


def _tabling(
    sliced: Slice | PlainSlice, late: LateKeys, table: _Table, levels: list[dict[_Result, _Popped]]
) -> Callable[[InputPosition, Registers, Continuation], bool]:
    """The results of each level that is searched are added to `levels`."""
    result_keys = sliced.result_keys

    def push(start: InputPosition, registers: Registers, entry: Continuation) -> bool:
        assert entry.key is not None
        after, caller = registers["level"]
        call, made = (entry, start, entry.key(registers)), caller.get(_MADE, ())
        if (known := table.get(call)) is not None:
            is_own = not sliced.reads_upper_levels and _begin_alike(registers, known[0])
            for (end, _), popped in known[1].items():
                start.run.dead_end()
                resumed = caller | {_MADE: (*made, (after, call, end, popped))}
                if not is_own or _BORROWED in popped[1]:
                    resumed[_BORROWED] = True
                if after(end, resumed, popped):
                    return True
            return False
        results: dict[_Result, _Popped] = {}
        levels.append(results)
        see, level = result_keys[entry.state], len(levels)

        def pop(end: InputPosition, caller: Registers, popped: _Popped) -> Any:
            if results.setdefault((end, late.key(see, (level, end), popped)), popped) is not popped:
                return False
            caller = caller | {_MADE: (*made, (after, call, end, popped))}
            if _BORROWED in popped[1]:
                caller[_BORROWED] = True
            return after(end, caller, popped)

        registers["level"] = (pop, caller)
        if entry.direct(start, registers, None):
            return True
        table[call] = registers, results
        return False

    return push


def _begin_alike(registers: Registers, others: Registers) -> bool:
    for key, value in registers.items():
        if value is not others.get(key) and key != "level":
            return False
    return len(registers) == len(others)


def _retracing(result_keys: Any) -> Callable[[InputPosition, Registers, Continuation], bool]:
    def push(start: InputPosition, registers: Registers, entry: Continuation) -> bool:
        assert entry.key is not None
        after, caller = registers["level"]
        pushes: tuple[_Push, ...] = caller[_TO_MAKE]
        if not pushes or pushes[0][0] is not after or pushes[0][1] != (entry, start, entry.key(registers)):
            return False
        _, _, wanted_end, wanted = pushes[0]
        see = result_keys[entry.state]

        def pop(end: InputPosition, caller: Registers, popped: _Popped) -> Any:
            is_wanted = end is wanted_end and not popped[1][_TO_MAKE] and see(*popped) == see(*wanted)
            return is_wanted and after(end, caller | {_TO_MAKE: pushes[1:]}, popped)

        registers |= {"level": (pop, caller), _TO_MAKE: wanted[1].get(_MADE, ())}
        return entry.direct(start, registers, None)

    return push
