"""The calls that a sentence made to functions, made again to their old and their new definitions.

If each gives what it gave before, the edit cannot have changed the sentence's search, which would cost far more.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from atncore.compiler.entries import Calls
from atncore.compiler.errors import FAILURES
from atncore.compiler.passes import effects
from atncore.compiler.program import program_for
from atncore.compiler.runtime.moves import Transfer
from atncore.compiler.runtime.positions import InputPosition, chain
from atncore.compiler.runtime.run import CompiledRun
from atncore.lisp.budget import Budget, Charging
from atncore.lisp.context import Console
from atncore.lisp.values import Symbol, Value, equal
from atncore.world import World

# What a function is handed besides its arguments, and so what the log has for it.
_HANDED = effects.REGISTERS | effects.STAR | effects.SENSE | effects.HELD_FEATURES


class CallReplay:
    """Both worlds have the same lexicon and the same globals."""

    def __init__(self, before: World, after: World) -> None:
        self._old, self._new = program_for(before), program_for(after)
        self._run = self._new.new_run(after, Budget(), Console())
        self._run.charting = True  # This refuses a side effect, and a comparison of lists by identity.

    def gives_the_same(self, calls: dict[Symbol, Calls], max_steps: int) -> bool:
        run = self._run
        run.budget = Budget(max_steps)
        positions = _Positions(self._run)
        try:
            with Charging(run.budget):
                return all(self._is_unchanged(name, each, positions) for name, each in calls.items())
        except (Transfer, *FAILURES):  # Parsing the sentence will meet it again, be it the grammar's fault or a bug.
            return False

    def _is_unchanged(self, name: Symbol, calls: Calls, positions: _Positions) -> bool:
        handed, new_handed = (each.lowered.lisp.function_effects(name) & _HANDED for each in (self._old, self._new))
        if handed != new_handed:
            return False
        old, new = self._old.function(name), self._new.function(name)
        if handed & effects.REGISTERS:
            old, new = _with_registers(old), _with_registers(new)
        for words, index, given in zip(calls[::3], calls[1::3], calls[2::3], strict=True):
            position = positions[words][index]
            was, now = old(position, *given), new(position, *given)
            if was is not now and not equal(was, now):
                return False
        return True


class _Positions(dict[tuple[Value, ...], list[InputPosition]]):
    """For each reading of the input, the position at each of its words."""

    def __init__(self, run: CompiledRun) -> None:
        self._run = run

    def __missing__(self, words: tuple[Value, ...]) -> list[InputPosition]:
        found = self[words] = [chain(self._run, words, len(words) + 1, None)]
        while following := found[-1].rest:
            found.append(following)
        return found


def _with_registers(function: Callable[..., Value]) -> Callable[..., Value]:
    """The function, giving the registers that it leaves along with its value."""

    def called(position: InputPosition, registers: dict[str, Any], *given: Value) -> Value:
        registers = registers.copy()
        return function(position, registers, *given), *registers.items()

    return called
