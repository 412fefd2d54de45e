"""A machine that skips the arcs that cannot get past the current word. It finds the same parses, sooner."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache
from typing import Any, NamedTuple

from atncore.analysis.mentions import Mentions, Use
from atncore.grammar import operations as ops
from atncore.grammar.model import Arc, Grammar, State
from atncore.lisp.context import FUNCTIONS, Budget, Context
from atncore.lisp.values import Value, is_atom
from atncore.machine.configuration import Among, Configuration
from atncore.machine.interpreter import Machine
from atncore.world import World

_TELLING = frozenset(
    {Use.GOES_TO, Use.JUMPS_TO, Use.PUSHES, Use.POPS, Use.FAILS, Use.NAMES_STATE, Use.HOLDS}
    | {Use.WRITES, Use.EVALUATES, Use.REWRITES_INPUT}
)
_DEEPEST = 60


class _Situation(NamedTuple):
    """All that an arc's head can tell apart. `word` is None unless some arc names it."""

    categories: frozenset[Value]
    word: Value
    holding: bool


class _Foresight:
    def __init__(self, grammar: Grammar) -> None:
        self.grammar = grammar
        self.mentions: Mentions | None = None
        self._hopeful: dict[tuple[State, _Situation], tuple[Arc, ...]] = {}

    def arcs(self, state: State, situation: _Situation, depth: int = 0) -> tuple[Arc, ...]:
        key = (state, situation)
        if key not in self._hopeful:
            self._hopeful[key] = state.arcs  # For a cycle that comes back here.
            if depth < _DEEPEST and not any(
                isinstance(each, ops.Keep) for arc in state.arcs for each in arc.operations
            ):
                self._hopeful[key] = tuple(arc for arc in state.arcs if self._is_hopeful(arc, situation, depth))
        return self._hopeful[key]

    def _is_hopeful(self, arc: Arc, situation: _Situation, depth: int) -> bool:
        assert self.mentions is not None
        for each in arc.operations:
            if isinstance(each, ops.MatchCategory):
                return not situation.categories.isdisjoint(each.categories)
            if isinstance(each, ops.MatchWords):
                return situation.word in each.places[0]
            if isinstance(each, ops.MatchHeld):
                return situation.holding
            if isinstance(each, ops.Test | ops.Act):
                if self.mentions.uses(self.mentions.node(each.expression)) & _TELLING:
                    break
            elif isinstance(each, ops.Push | ops.Goto) and stays_at_word(each):
                state = self.grammar.states.get(each.state)
                return state is None or bool(state.defaults or self.arcs(state, situation, depth + 1))
            elif not isinstance(each, ops.NeedInput):
                break
        return True


def stays_at_word(move: ops.Push | ops.Goto) -> bool:
    return ops.expression_of(move) is None and not (isinstance(move, ops.Goto) and move.advances)


@lru_cache(maxsize=2)
def _foresight(grammar: Grammar, functions: object) -> _Foresight:
    return _Foresight(grammar)


class ForesightedMachine(Machine):
    def __init__(self, world: World, budget: Budget | None = None) -> None:
        super().__init__(world, budget)
        self._foresight = _foresight(world.grammar, world.store.stamp(FUNCTIONS))
        if self._foresight.mentions is None:
            self._foresight.mentions = Mentions(Context(world.store.fork(), world.vocabulary))

    def choose(self, among: Among, options: Sequence[Any], configuration: Configuration | None = None) -> None:
        word = self.input.item
        if among is Among.ARCS and self.state is not None and is_atom(word):
            categories = frozenset(sense.category for sense in self.lexicon.senses(word))
            named = word if word in self._foresight.grammar.words else None
            options = self._foresight.arcs(self.state, _Situation(categories, named, bool(self.held)))
        super().choose(among, options, configuration)
