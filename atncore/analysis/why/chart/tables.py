"""What the searches of one grammar share, whatever the sentence."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from typing import Any
from weakref import WeakSet

from atncore.analysis.why.chart.code import codes_for
from atncore.analysis.why.chart.keys import RegisterKeys
from atncore.compiler.program import program_for
from atncore.compiler.runtime.positions import InputPosition
from atncore.grammar import operations as ops
from atncore.grammar.model import Arc, State
from atncore.world import World


class GrammarTables:
    def __init__(self, world: World) -> None:
        self.world = world
        self.states = world.grammar.states
        self.program = program_for(world)
        self.codes = codes_for(self.program)
        self.keys = RegisterKeys()
        self.searches: WeakSet[Any] = WeakSet()
        self._arcs: dict[Hashable, Sequence[Arc]] = {}

    def close(self) -> None:
        """Cut the cycles in the charts, which the garbage collector is slow to free, and store the new code."""
        for search in list(self.searches):
            for level in (*search.levels.values(), *search.finished.values()):
                level.callers.clear()
                level.results.clear()
            vars(search).clear()
        self.codes.stored.save()

    def arcs_at(self, state: State, position: InputPosition) -> Sequence[Arc]:
        """Those whose head may match the word. There is no further look-ahead, since failures are to be seen."""
        key = (state, position.word)
        if key not in self._arcs:
            self._arcs[key] = [arc for arc in state.arcs if _may_match(arc, position)]
        return self._arcs[key]


def _may_match(arc: Arc, position: InputPosition) -> bool:
    first = arc.operations[0] if arc.operations else None
    if type(first) is ops.MatchCategory:
        return not position.categories.keys().isdisjoint(first.categories)
    return type(first) is not ops.MatchWords or position.item in first.places[0]
