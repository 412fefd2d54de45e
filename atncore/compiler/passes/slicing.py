"""Memo keys. Two configurations at one state and input position get the same key if no later test can tell them apart.

Most registers only carry structure, and are left out. A key has just the parts that `flow.py` finds to be tested: of
the level's own registers, of those of upper levels, of pending SENDRs and LIFTRs, and of the hold list.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Hashable
from typing import Any

from atncore.compiler.passes.analyses import tested_parts
from atncore.compiler.passes.flow import VALUE, StateEntry
from atncore.compiler.passes.lowering import LoweredGrammar
from atncore.compiler.passes.observations import Observer, observer
from atncore.compiler.passes.reuse import pushes_of
from atncore.compiler.passes.symbolic import ABOVE, ANY_LEVEL, LIFTED, PASSING, SENT
from atncore.compiler.passes.tested import Places
from atncore.compiler.registers import Registers, register_above, register_key, registers_upwards
from atncore.grammar import operations as ops
from atncore.lisp.values import NIL, Symbol, Value
from atncore.machine.registers import NEAREST, TOP

MemoKey = Callable[[Registers], Hashable]
_ResultKey = Callable[[Value, Registers], Hashable]


class Slice:
    """`result_keys` has, for each state, the memo key of a POP from it: a function of the value and the registers."""

    def __init__(self, lowered: LoweredGrammar) -> None:
        tested = self._tested = tested_parts(lowered)
        self.reads_upper_levels = tested.looks_up
        self._saved: dict[ops.Push | None, Places] = {
            push: tested.saved[name, index]
            for name, state in lowered.grammar.states.items()
            for index, push in enumerate(pushes_of(state))
        }
        self._held = {
            name: tuple(observer(seen) if seen else None for seen in parts)
            for name, parts in tested.held.items()
            if any(parts)
        }
        keys = {home: self._result_key(tested.popped.get(home, {})) for home in set(tested.homes.values())}
        self.result_keys: dict[Symbol | None, _ResultKey] = {name: keys[home] for name, home in tested.homes.items()}

    def key_at(self, state: Symbol) -> MemoKey:
        return self._state_key(self._tested.live.get(state, {}))

    def key_on_entry(self, state: Symbol) -> MemoKey:
        """The key before the state's default registers are set."""
        return self._state_key(self._tested.live[StateEntry(state)])

    def key_while_waiting(self, push: ops.Push | None) -> MemoKey:
        """The key of a caller's registers, for the rest of its level once the PUSH has popped."""
        return self._state_key(self._saved[push])

    def _hold_list(self, registers: Registers) -> Hashable:
        furthest, observers = self._tested.deepest_vir + 1, self._held
        items = []
        for value, category, features, levels, place in registers["held"]:
            category = None if isinstance(category, tuple) else category
            see = observers.get(category)
            seen = see and (see[0] and see[0](value), see[1] and see[1](features))
            items.append((category, min(levels, furthest), place, seen))
        return tuple(items)

    def _state_key(self, live: Places) -> MemoKey:
        seen: dict[Any, Observer] = {place: observer(observations) for place, observations in live.items()}
        distinct, hold_list = self._tested.unset_is_not_nil, self._hold_list
        names = [place for place in seen if isinstance(place, str)]
        own = {name: (index, seen[name]) for index, name in enumerate(names)}
        unset: list[Hashable] = ["unset" if name in distinct else seen[name](NIL) for name in names]
        others = [
            _above(place[1], place[2], see)
            for place, see in seen.items()
            if isinstance(place, tuple) and place[0] == ABOVE
        ]
        sent, lifted = (_pending(seen, kind) for kind in (SENT, LIFTED))

        def key(registers: Registers) -> Hashable:
            parts = unset.copy()
            if own:  # A large grammar tests many registers, of which few are set at a time.
                for name in own.keys() & registers:
                    index, see = own[name]
                    parts[index] = see(registers[name])
            if others:
                parts += [read(registers) for read in others]
            return (
                "top" in registers,
                "held" in registers and hold_list(registers),
                "sends" in registers and _sends(registers, sent) or None,
                "lifts" in registers and _lifts(registers, lifted) or None,
                *parts,
            )

        return key

    def _result_key(self, results: Places) -> _ResultKey:
        seen: dict[Any, Observer] = {part: observer(observations) for part, observations in results.items()}
        see_value, lifted = seen.get(VALUE), _pending(seen, LIFTED)

        def key(value: Value, registers: Registers) -> Hashable:
            return (
                see_value and see_value(value),
                "held" in registers and tuple([each[4] for each in registers["held"]]),
                "lifts" in registers and _lifts(registers, lifted) or None,
            )

        return key


class LateKeys:
    """Memo keys for one search. At most places there is only one configuration, whose key need never be made.

    So the first at a place has None for its key, and so has every later one whose key proves to be the same.
    """

    def __init__(self) -> None:
        self._firsts: dict[Hashable, tuple[Any, ...]] = {}
        self._keys: dict[Hashable, Hashable] = {}

    def key(self, make: Callable[..., Hashable], place: Hashable, parts: tuple[Any, ...]) -> Hashable:
        """`make` gives the real key from the `parts`."""
        place = make, place
        first = self._firsts.setdefault(place, parts)
        if first is parts:
            return None
        key = make(*parts)
        return None if key == (self._keys.get(place) or self._keys.setdefault(place, make(*first))) else key

    def clear(self) -> None:
        self._firsts.clear()


class PlainSlice:
    """A slice that needs no analysis: the grammar has no tests, or its notation says which registers they read.

    With no tests, all its networks share their results.
    """

    reads_upper_levels = False

    def __init__(self, lowered: LoweredGrammar) -> None:
        names = [register_key(each) for each in lowered.tested_registers or ()]
        self.result_keys: dict[Symbol | None, _ResultKey] = defaultdict(lambda: _nothing)
        self._key: MemoKey = lambda registers: "top" in registers
        if names:
            self._key = lambda registers: ("top" in registers, *map(registers.get, names))
            keys = defaultdict[Symbol | None, _ResultKey](lambda: lambda value, registers: value[0])
            self.result_keys = {name: keys[state.network] for name, state in lowered.grammar.states.items()}

    def key_at(self, place: object) -> MemoKey:
        return self._key

    key_on_entry = key_while_waiting = key_at


def _nothing(value: Value, registers: Registers) -> None:
    return None


def _unless_unset(see: Observer) -> Observer:
    return lambda value: "unset" if value is None else see(value)


def _pending(seen: dict[Any, Observer], kind: str) -> dict[str, Observer]:
    return {place[1]: see for place, see in seen.items() if isinstance(place, tuple) and place[0] == kind}


def _sends(registers: Registers, observers: dict[str, Observer]) -> Hashable:
    return tuple([(key, observers[key](value)) for key, value in registers["sends"].items() if key in observers])


def _lifts(registers: Registers, observers: dict[str, Observer]) -> Hashable:
    lifts = registers["lifts"].items()
    return tuple([(where, observers[where[0]](value)) for where, value in lifts if where[0] in observers])


def _above(key: str, level: Value, see: Observer) -> MemoKey:
    see_if_set = _unless_unset(see)

    def every_level(registers: Registers) -> Hashable:
        seen = []
        while (registers := registers["level"][1]) is not None:
            seen.append(see_if_set(registers.get(key)))
        return tuple(seen)

    if level == PASSING:
        return lambda registers: tuple(dict.fromkeys(map(see, registers_upwards(registers["level"][1], key))))
    if level is NEAREST:
        return lambda registers: see_if_set(next(registers_upwards(registers["level"][1], key), None))
    if level is TOP:
        return lambda registers: "top" in registers or see(register_above(registers, key, TOP))
    return every_level if level == ANY_LEVEL else lambda registers: see(register_above(registers, key, level))
