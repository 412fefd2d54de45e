"""When two sets of registers count as the same: if they differ only within their larger trees.

That is a guess, where the engine's slice is a proof. But it holds for a changed grammar too, and needs no analysis.
Whatever is found by it is confirmed by the interpreter.
"""

from __future__ import annotations

from collections.abc import Hashable
from typing import Any

from atncore.compiler.registers import Registers
from atncore.lisp.values import NIL, Symbol, Value

_LARGEST_TREE, _LONGEST_LIST = 8, 24


class RegisterKeys:
    def __init__(self) -> None:
        # By the id of a list: the list, to keep that id in use, and its key.
        self._known: dict[int, tuple[Value, Hashable]] = {}

    def of_registers(self, registers: Registers) -> Hashable:
        of_value = self.of_value
        parts: list[Hashable]
        parts = [(name, e if type(e) is Symbol else of_value(e)) for name, e in registers.items() if e is not NIL]
        if "held" in registers:
            parts += [(place, (of_value(each[0]), each[1], each[3])) for place, each in enumerate(registers["held"])]
        return frozenset(parts)

    def of_value(self, value: Any) -> Any:
        known = self._known.get(id(value))
        if known is None:
            known = self._known[id(value)] = value, self._new_key(value)
        return known[1]

    def _new_key(self, value: Any) -> Any:
        if type(value) is dict:
            return self.of_registers(value)
        if not isinstance(value, tuple):
            return value
        items = list(value)
        for item in items:
            if isinstance(item, tuple) or len(items) > _LONGEST_LIST:
                if len(items) > _LARGEST_TREE:
                    return "tree", None if isinstance(value[0], tuple) else value[0]
                items += item
        return value
