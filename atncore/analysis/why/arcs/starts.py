"""Where a new arc might start: each state that the parser entered, at each word, with what speaks for it."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import cache
from typing import NamedTuple

from atncore.analysis.why.arcs.proposal import ArcEvidence
from atncore.analysis.why.chart import SentenceChart
from atncore.analysis.why.chart.items import ArcPlace, PopResult, SharedLevel, StateVisit
from atncore.analysis.why.evidence import Weighed
from atncore.analysis.why.loose_ends import LooseEnds
from atncore.compiler.runtime.positions import InputPosition
from atncore.editing.states import is_editable
from atncore.grammar import operations as ops
from atncore.grammar.model import State
from atncore.graphs import closure
from atncore.lisp.declarations import Use

_MOST_WORDS_BACK = 24


class ArcStart(NamedTuple):
    """The `visits` are those to the state at the word, by the likeliest paths first."""

    state: State
    word: int
    visits: list[StateVisit]
    evidence: Weighed


class Starts:
    def __init__(self, chart: SentenceChart, loose_ends: LooseEnds, words_back: Callable[[int], int]) -> None:
        self.chart = chart
        self.loose_ends = loose_ends
        self._words_back = words_back
        self._went_on = self._states_left()
        self._ever_left = {state for state, _ in self._went_on}
        self._lateness = self._find_lateness()
        self._of_state = cache(self._find_of_state)

    def __iter__(self) -> Iterator[ArcStart]:
        chart = self.chart
        alike: dict[tuple[State, InputPosition], list[StateVisit]] = defaultdict(list)
        least: dict[int, float] = {}
        for visit in sorted(chart.visits, key=lambda each: self._lateness[id(each)]):
            alike[visit.state, visit.position].append(visit)
            least.setdefault(chart.index_of(visit.position), self._lateness[id(visit)])
        for (state, position), visits in alike.items():
            word = chart.index_of(position)
            if word > chart.furthest - _MOST_WORDS_BACK and is_editable(chart.tables.world, state):
                late: Weighed = {ArcEvidence.LATE_PATH: self._lateness[id(visits[0])] - least[word]}
                yield ArcStart(state, word, visits, self._of_state(state) | self._of_visits(state, word, visits) | late)

    def _states_left(self) -> set[tuple[State, int]]:
        """Each state and word from which an arc was taken, or pushed on to the furthest word."""
        chart = self.chart
        ends = [visit.by for visit in chart.visits]
        ends += [each.by for level in chart.levels for each in level.results.values()]
        at_the_end = {each.level for each in chart.visits_at[chart.furthest]}
        open_levels = closure(at_the_end, lambda level: [each.visit.level for each in level.callers])
        ends += [e for level in open_levels if chart.index_of(level.start) < chart.furthest for e in level.callers]
        return {(each.visit.state, chart.index_of(each.visit.position)) for each in ends if each}

    def _find_lateness(self) -> dict[int, float]:
        """By each visit's id, the sum of the logarithms of the numbers of the arcs on its path."""
        within: dict[int, float] = {}
        before: dict[SharedLevel, float] = {}

        def up_to(place: ArcPlace) -> float:
            below = sum(up_to(each.by) for each in place.read if type(each) is PopResult)
            return within.get(id(place.visit), 0) + below + math.log(max(1, place.arc.number if place.arc else 1))

        for visit in self.chart.visits:
            within[id(visit)] = up_to(visit.by) if visit.by else 0
            if visit.level not in before:
                first = visit.level.callers[:1]
                before[visit.level] = sum(before.get(each.visit.level, 0) + up_to(each) for each in first)
        return {id(visit): before[visit.level] + within[id(visit)] for visit in self.chart.visits}

    def _find_of_state(self, state: State) -> Weighed:
        loose_ends = self.loose_ends
        network = loose_ends.grammar.network_of(state.name)
        return {
            ArcEvidence.FIRST_STATE: state is network.states[0],
            ArcEvidence.DEAD_END: state.name in loose_ends.dead_ends,
            ArcEvidence.ARCS_BESIDE: math.log(1 + len(state.arcs)),
            ArcEvidence.ONLY_POPS: bool(state.arcs) and all(arc.pops for arc in state.arcs),
            ArcEvidence.NEVER_LEFT: state not in self._ever_left,
            ArcEvidence.AFTER_UNREAD: any(arc in loose_ends.unread for arc in loose_ends.ways_into(state.name)),
            ArcEvidence.BEFORE_UNENTERED: any(e in loose_ends.unentered for e in _next_few(network.states, state)),
        }

    def _of_visits(self, state: State, word: int, visits: list[StateVisit]) -> Weighed:
        is_stuck = (state, word) not in self._went_on
        entering = [each for visit in visits if (each := visit.by or next(iter(visit.level.callers), None))]
        tests = [(test, place) for place in entering for test in _tests_without_reading(place)]
        begun = min(self.chart.index_of(each.level.start) for each in visits)
        return {
            ArcEvidence.WORDS_BACK: math.log2(1 + self._words_back(word)),
            ArcEvidence.STUCK: is_stuck,
            ArcEvidence.INVITED: any(self._names_word(*each) for each in tests),
            ArcEvidence.LED_ON: is_stuck and any(Use.PEEKS in self.loose_ends.uses_of(test) for test, _ in tests),
            ArcEvidence.LEVEL_READ: math.log(1 + word - begun),
        }

    def _names_word(self, test: ops.Test, place: ArcPlace) -> bool:
        return any(each[:2] == (Use.WORD, place.position.item) for each in self.loose_ends.mentioned_by(test))


def _tests_without_reading(place: ArcPlace) -> list[ops.Test]:
    if place.arc is None or place.position is not place.visit.position:
        return []
    return [each for each in place.arc.operations if isinstance(each, ops.Test)]


def _next_few(states: tuple[State, ...], state: State) -> tuple[State, ...]:
    return states[states.index(state) + 1 :][:4]
