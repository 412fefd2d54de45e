"""A state's code once more, with each move labelled by its arc and by what it read. Derivations are made from it.

It gives the same moves in the same order as the plain code, so it can be run beside a chart that the plain code filled.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeAlias

from atncore.compiler.codegen.states import ArcContext, Translation, _StateWriter
from atncore.compiler.passes.effects import Lisp
from atncore.compiler.passes.steps import ArcStep, Steps
from atncore.compiler.registers import Registers
from atncore.compiler.runtime.moves import Continuation, Move
from atncore.compiler.runtime.positions import InputPosition
from atncore.derivations.model import Retrieved
from atncore.grammar import operations as ops
from atncore.grammar.model import Arc, State
from atncore.lexicon.senses import Sense

# Some words that an arc read: where they start, how many they are, and the sense if it chose one.
Consumed: TypeAlias = tuple[InputPosition, int, Sense | None]
# A move, its arc, and the arc's parts. One with no arc only sets default registers, or goes on to a state's later arcs.
LabelledMove: TypeAlias = tuple[
    Continuation, InputPosition, Registers, Any, Arc | None, tuple[Consumed | Retrieved, ...]
]
NO_LABEL = "None, ()"


def translate_labelled(lisp: Lisp, state: State, arcs: tuple[Steps, ...]) -> Translation:
    return _LabellingWriter(lisp, state, arcs).translation()


def _transferred(moves: list[Move], kind: str, arc: Arc, parts: tuple[Any, ...], word: Consumed) -> list[Any]:
    return [(*move, arc, (*parts, word) if kind == "%TO" else parts) for move in moves]


class _LabellingWriter(_StateWriter):
    def __init__(self, lisp: Lisp, state: State, arcs: tuple[Steps, ...]) -> None:
        super().__init__(lisp, state, arcs)
        self._parts: list[str] = []  # The code for what the arc has read so far.
        self._here = ArcContext()

    def _steps(self, steps: Steps, here: ArcContext) -> None:
        count = len(self._parts)
        super()._steps(steps, here)
        del self._parts[count:]

    def _step(self, step: ArcStep, rest: Steps, here: ArcContext, within: Callable[[str], None]) -> ArcContext | None:
        self._here = here
        after = super()._step(step, rest, here, within)
        if after is not None and isinstance(step.operation, ops.MatchHeld):
            item = after.place.star.removesuffix("[0]")
            self._parts.append(f"{self.source.constant(Retrieved)}({item}[0], {item}[1], {item}[3])")
        return after

    def _advance(self, here: ArcContext, within: Callable[[str], None]) -> str:
        self._parts.append(self._consumed(here))
        return super()._advance(here, within)

    def _consumed(self, here: ArcContext) -> str:
        features = here.place.sense
        sense = "None" if features.endswith(".word.features") else features.removesuffix(".features")
        return f"({here.place.pos}, {here.matched}, {sense if here.matched else None})"

    def _label(self) -> str:
        return f"{self.source.constant(self.state.arcs[self.arc])}, ({''.join(each + ', ' for each in self._parts)})"

    def _move(self, *fields: str) -> None:
        super()._move(*fields, NO_LABEL if fields[0] in self.rests.values() else self._label())

    def _transfer(self, moves: str) -> None:
        label = self.source.constant(_transferred)
        super()._transfer(f"{label}({moves}, leaving.kind, {self._label()}, {self._consumed(self._here)})")

    def _defer(self, steps: Steps, here: ArcContext) -> None:
        """The arc may have a side effect, and those are the interpreter's."""
        self.source.emit("raise NeedsInterpreter")
