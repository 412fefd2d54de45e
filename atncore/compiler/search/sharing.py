"""What a direct search for every parse need not do twice. The grammar's code must not read the levels above.

A level that is begun again with the very same registers gives the values that it popped before. And a loop that only
gathers constituents, as of modifiers, goes round in the same ways whoever has come to it.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Hashable
from operator import itemgetter
from typing import Any, TypeAlias

from atncore.compiler.errors import MoveLimitReached
from atncore.compiler.registers import Registers
from atncore.compiler.runtime.moves import Continuation
from atncore.compiler.runtime.positions import InputPosition
from atncore.compiler.runtime.run import CompiledRun
from atncore.lisp.values import NIL, Value

_Pops: TypeAlias = list[tuple[InputPosition, tuple[Value, Registers]]]
# For each way to go round a loop, in depth-first order: where it stops, and what it has gathered.
_Rounds: TypeAlias = list[tuple[InputPosition, tuple[Value, ...]]]


class Sharing:
    """Within its block, the run's direct code shares. Each value that is given again counts as a move."""

    def __init__(self, run: CompiledRun, move_limit: int) -> None:
        self._run = run
        self._moves_left = move_limit
        self._pops: dict[Hashable, _Pops] = {}
        self._rounds: dict[Hashable, dict[InputPosition, _Rounds | None]] = defaultdict(dict)
        self._searches: list[tuple[_Pops, Registers]] = []  # The registers are kept, since a key has their values' ids.

    def __enter__(self) -> None:
        self._run.shared_push, self._run.shared_rounds = self._push, self._rounds_from

    def __exit__(self, *failure: object) -> None:
        # A record's registers lead back to it. Left as a cycle, it would keep every parse for the garbage collector.
        for pops, _ in self._searches:
            pops.clear()
        self._run.shared_push = self._run.shared_rounds = None

    def _push(self, start: InputPosition, registers: Registers, entry: Continuation) -> bool:
        after, caller = registers["level"]
        for position, popped in self._pops_of(start, registers, entry):
            after(position, caller, popped)
        return False

    def _pops_of(self, start: InputPosition, registers: Registers, entry: Continuation) -> _Pops:
        key = (entry, start, *[(name, id(value)) for name, value in registers.items() if name != "level"])
        if key in self._pops:
            self._pay(len(self._pops[key]))
            return self._pops[key]
        pops: _Pops = []
        self._searches.append((pops, registers))

        def record(position: InputPosition, caller: Registers, popped: Any) -> None:
            pops.append((position, popped))

        entry.direct(start, {**registers, "level": (record, registers["level"][1])}, None)
        # One parse could hold a value that read nothing twice, and EQ would tell.
        if start not in map(itemgetter(0), pops):
            self._pops[key] = pops
        return pops

    def _rounds_from(
        self,
        start: InputPosition,
        registers: Registers,
        register: str,
        may_push: Callable[..., bool],
        entry: Continuation,
        pops_first: bool,
    ) -> _Rounds | None:
        """None if a round might do more than add to the register."""
        if "held" in registers or "sends" in registers or type(registers.get(register, NIL)) is not tuple:
            return None
        known = self._rounds[may_push]
        if start not in known:
            self._find_rounds(start, registers, may_push, entry, pops_first)
        self._pay(len(known[start] or ()))
        return known[start]

    def _find_rounds(
        self,
        start: InputPosition,
        registers: Registers,
        may_push: Callable[..., bool],
        entry: Continuation,
        pops_first: bool,
    ) -> None:
        known, rounds = self._rounds[may_push], _Rounds()
        known[start] = None  # So a round that reads nothing ends the sharing.
        if may_push(start, registers, None):
            for end, (value, below) in self._pops_of(start, {"level": (None, registers)}, entry):
                if end not in known:
                    self._find_rounds(end, registers, may_push, entry, pops_first)
                later, first = known[end], (value,)
                if later is None or "lifts" in below:
                    return
                for stop, items in later:
                    rounds.append((stop, first + items))
                if len(rounds) > self._moves_left:
                    raise MoveLimitReached
        rounds.insert(0 if pops_first else len(rounds), (start, NIL))
        known[start] = rounds

    def _pay(self, moves: int) -> None:
        self._moves_left -= moves
        if self._moves_left < 0:
            raise MoveLimitReached
