"""A level of the parse, as compiled code keeps it: one dict, never changed once it is part of a move.

A register's key is `$` and its name. The other keys are:

    level   (the continuation that takes this level's value, the caller's registers)
    top     present at the top level
    held    the hold list, newest first, of (value, category, features, levels up, place in the caller's list)
    sends   the registers that wait for the next PUSH
    lifts   {(register, levels up): value}, in the order of writing
    read    the words and constituents so far, in a state that only builds a tree (see `tables.py`)
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from typing import Any, TypeAlias

from atncore.compiler.errors import NeedsInterpreter
from atncore.lisp.values import NIL, Symbol, Value, symbol
from atncore.machine.registers import NEAREST, TOP

Registers: TypeAlias = dict[str, Any]


def register_key(name: Symbol) -> str:
    return f"${name.name}"


def registers_among(keys: Iterable[str]) -> list[Symbol]:
    """The names of those keys that are registers of the grammar's."""
    return [symbol(key[1:]) for key in keys if key[0] == "$"]


def registers_upwards(registers: Registers | None, key: str) -> Iterator[Value]:
    while registers is not None:
        if key in registers:
            yield registers[key]
        registers = registers["level"][1]


def register_above(registers: Registers, key: str, levels: Value) -> Value:
    if levels is NEAREST:
        return next(registers_upwards(registers, key), NIL)
    if levels is TOP:
        while registers["level"][1] is not None:
            registers = registers["level"][1]
        return registers.get(key, NIL)
    for _ in range(_a_level(levels)):
        registers = registers["level"][1]
        if registers is None:
            return NIL
    return registers.get(key, NIL)


def nearest_passing(registers: Registers, key: str, test: Callable[[Value], Value]) -> Value:
    return next((value for value in registers_upwards(registers, key) if test(value) is not NIL), NIL)


def _a_level(levels: Value) -> int:
    if not isinstance(levels, int) or levels < 0:
        raise NeedsInterpreter
    return levels


def send(registers: Registers, key: str, value: Value) -> Value:
    registers["sends"] = {**registers["sends"], key: value} if "sends" in registers else {key: value}
    return value


def lift(registers: Registers, key: str, value: Value, levels: Value) -> Value:
    """A lift to the top keeps TOP for its level, so that the level's results do not depend on its depth."""
    if ("top" in registers) if levels is TOP else (_a_level(levels) == 0):
        registers[key] = value
    elif "lifts" in registers:
        lifts = registers["lifts"] = registers["lifts"].copy()
        lifts.pop((key, levels), None)
        lifts[key, levels] = value
    else:
        registers["lifts"] = {(key, levels): value}
    return value


def lift_all(registers: Registers, lifts: dict[tuple[str, int], Value]) -> None:
    if "lifts" in registers:
        lifts = {where: value for where, value in registers["lifts"].items() if where not in lifts} | lifts
    registers["lifts"] = lifts


def without_held(registers: Registers, item: Value) -> Registers:
    registers = registers.copy()
    held = tuple([each for each in registers.pop("held") if each is not item])
    if held:
        registers["held"] = held
    return registers


def hand_down(registers: Registers, below: Registers) -> None:
    """Give a new level the hold list, and what was sent before the arc that pushes."""
    if "held" in registers:
        below["held"] = tuple([(*each[:3], each[3] + 1, place) for place, each in enumerate(registers["held"])])
    if "sends" in registers:
        caller = registers.copy()
        for key, value in caller.pop("sends").items():
            below.setdefault(key, value)
        below["level"] = (below["level"][0], caller)


def take_back(registers: Registers, below: Registers) -> None:
    """Take from a level that has popped what is left of the hold list, and what it lifted."""
    if "held" in below:
        held = registers["held"]
        registers["held"] = tuple([held[each[4]] for each in below["held"]])
    elif "held" in registers:
        del registers["held"]
    if "lifts" in below:
        for (key, levels), value in below["lifts"].items():
            if levels == 1:
                registers[key] = value
            else:
                lift(registers, key, value, levels if levels is TOP else levels - 1)
