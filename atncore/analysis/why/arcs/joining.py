"""Joining what parsed from the left to what can finish from the right.

The chart gives the left: each state that was entered, at each word. From there a *bridge* reads nothing, a word, a
constituent, or a few of these. The right is any state near by from which the sentence can be finished at the bridge's
end. There are too many ways to try them all, so the likeliest go first, and a state that has failed to finish from some
word is put off for the other bridges that end there.
"""

from __future__ import annotations

import heapq
import math
from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Sequence
from functools import cache, partial
from itertools import count
from typing import NamedTuple

from atncore.analysis.time_limit import TimeLimit
from atncore.analysis.why.arcs.drafting import Drafter
from atncore.analysis.why.arcs.parts import Head, Part
from atncore.analysis.why.arcs.proposal import ArcEvidence, Proposal
from atncore.analysis.why.arcs.starts import Starts
from atncore.analysis.why.arcs.targets import Destination, Targets
from atncore.analysis.why.change import TrialChange, Undecided
from atncore.analysis.why.chart.items import ArcPlace, Operations, ParseRoute, SearchReach, open_at_word
from atncore.analysis.why.evidence import Weighed, combined, cost_of
from atncore.analysis.why.loose_ends import LooseEnds
from atncore.analysis.why.observation import Observation
from atncore.analysis.why.ranking import late_arcs, late_senses
from atncore.analysis.why.trials import Trials
from atncore.compiler.runtime.positions import InputPosition
from atncore.grammar import operations as ops
from atncore.grammar.model import Arc, State
from atncore.lisp.values import NIL

_MOST_VISITS_ALIKE = 6
_MOST_PARTS = 3
_MOST_FROM_A_STATE = 3
_MOST_TRIALS = 20_000
_STEPS_FOR_A_TRIAL = 12_000
# The search ends when this many states have a proposal, and what is left to try costs this much more than the best.
_ENOUGH_STATES, _MARGIN = 3, 12.0
# What is added to a job's rank, which is otherwise its cost so far. Most heads match nothing, so a bridge that has
# matched gets its targets before more are read.
_FOR_A_START, _FOR_A_BRIDGE, _FOR_A_FAILURE, _FOR_A_SUCCESS = -4.0, 2.0, 0.6, 4.0
# For each doubling of the failures from the same word or state, so that other bridges get their turn.
_FOR_FAILURES_BESIDE, _FEW_FAILURES, _FAILURES_OF_A_STATE, _MANY_FAILURES = 0.4, 3, 6, 12
_FOR_A_FAILING_STATE = 1.1
_FOR_A_PART, _FOR_AN_UNTRIED_PUSH, _FOR_A_WAY_TO_SEND = 0.3, 1.0, 0.5
# For each doubling of the PUSHes to the same state, at the same word, that have read nothing.
_FOR_EMPTY_PUSHES = 1.1
_FOR_REUSE, _FOR_REUSE_WITHOUT_PROGRESS, _FOR_ANOTHER_WORD = 0.3, 3.0, 2.5


class _Bridge(NamedTuple):
    """What has been read so far, from the `state` at the word `start`. The parser is then at any of the `places`."""

    state: State
    start: int
    places: Sequence[ArcPlace]
    evidence: Weighed
    parts: tuple[Part, ...] = ()
    operations: Operations = ()


class _Reading(NamedTuple):
    """A bridge whose last head has matched, up to the word `end`. Its actions are still to come."""

    bridge: _Bridge
    head: Head
    places: Sequence[ArcPlace]
    end: int
    evidence: Weighed
    cost: float


class ArcSearch:
    def __init__(self, trials: Trials, observation: Observation, loose_ends: LooseEnds) -> None:
        self.trials = trials
        self.chart = chart = trials.chart
        self.world = trials.world
        self.grammar = trials.world.grammar
        self.observation = observation
        self.loose_ends = loose_ends
        self.drafter = Drafter(self.world, loose_ends, chart.tables.codes)
        self.found: list[Proposal] = []
        self.tried = 0
        self.stopped_early = False
        self._time_limit = TimeLimit()
        self._queue: list[tuple[float, int, State, float, Callable[[], object]]] = []
        self._order = count()
        self._best_cost = math.inf
        self._found_from: Counter[State] = Counter()
        # How often each has failed: a target from a word in some level, any target, a state's bridges, a PUSH.
        self._failures: Counter[Hashable] = Counter()
        self._reused: set[tuple[State, str]] = set()
        self._targets = Targets(loose_ends)
        self._words_back = cache(observation.words_back)
        spans = [(e.state, e.start, each.by.position) for e in chart.levels if e.callers for each in e.results.values()]
        self._popped = {(state, start) for state, start, end in spans if start is not end}
        ending = (
            (state, chart.index_of(start)) for state, start, end in spans if chart.index_of(end) == chart.furthest
        )
        self._left_over = min(ending, key=lambda each: each[1], default=None)
        for state, word, visits, evidence in Starts(chart, loose_ends, self._words_back):
            bridge = _Bridge(state, word, [each.start_of(None) for each in visits[:_MOST_VISITS_ALIKE]], evidence)
            self._add(
                self._best_rank(bridge.state, bridge.evidence) + _FOR_A_START, bridge, partial(self._begin, bridge)
            )

    def run(self, time_limit: TimeLimit) -> list[Proposal]:
        self._time_limit = time_limit
        while self._queue and self.tried < _MOST_TRIALS and not self._has_enough() and not time_limit.expired:
            rank, order, state, counted, job = heapq.heappop(self._queue)
            if self._found_from[state] >= _MOST_FROM_A_STATE:
                continue
            if (delay := self._delay_of(state)) > counted:
                heapq.heappush(self._queue, (rank + delay - counted, order, state, delay, job))
                continue
            try:
                job()
            except Undecided:
                continue
        self.stopped_early = time_limit.expired
        self._queue.clear()
        return self.found

    def _delay_of(self, state: State) -> float:
        """Other states come first, once this one has a proposal or has failed often."""
        doublings = (self._failures[state] // _FAILURES_OF_A_STATE).bit_length()
        return _FOR_A_SUCCESS * self._found_from[state] + _FOR_A_FAILING_STATE * doublings

    def _has_enough(self) -> bool:
        return len(self._found_from) >= _ENOUGH_STATES and self._queue[0][0] > self._best_cost + _MARGIN

    def _add(self, rank: float, bridge: _Bridge, job: Callable[[], object]) -> None:
        rank += _FOR_A_PART * len(bridge.parts)
        heapq.heappush(self._queue, (rank, next(self._order), bridge.state, 0, job))

    def _after(self, places: Sequence[ArcPlace], operations: Operations) -> list[ArcPlace]:
        return self.chart.after(places, operations, self._time_limit.budget(_STEPS_FOR_A_TRIAL))

    # From the left

    def _begin(self, bridge: _Bridge) -> None:
        self._queue_head(bridge, Head("JUMP"))
        self._queue_heads(bridge)
        evidence = combined(bridge.evidence, self.drafter.head_evidence(bridge.state, Head("POP")))
        self._add(cost_of(evidence), bridge, partial(self._pop, bridge, evidence))

    def _queue_heads(self, bridge: _Bridge) -> None:
        """Pushing to a state for the first time is slow, and seldom gives anything, so those pushes wait."""
        position = bridge.places[0].position
        for head in dict.fromkeys(each for place in bridge.places for each in self.drafter.heads(place)):
            self._queue_head(bridge, head)
        entries = self.drafter.entries_at(position.item) if position.rest else []
        if not self.world.left_recursion:
            begun = open_at_word(bridge.places[0])
            entries = [each for each in entries if each.name not in begun]
        unentered = self.loose_ends.unentered
        likely = [each for each in entries if (each.name, position) in self._popped or each in unentered]
        self._queue_pushes(bridge, likely)
        rank = self._best_rank(bridge.state, bridge.evidence) + ArcEvidence.PUSH.cost + _FOR_AN_UNTRIED_PUSH
        self._add(rank, bridge, partial(self._queue_pushes, bridge, [each for each in entries if each not in likely]))

    def _queue_pushes(self, bridge: _Bridge, entries: list[State]) -> None:
        for entry in entries:
            self._queue_push(bridge, entry, 0)

    def _queue_push(self, bridge: _Bridge, entry: State, way: int) -> None:
        """The ways of sending registers to the entry are queued one at a time."""
        evidence = combined(
            bridge.evidence, self.drafter.head_evidence(bridge.state, Head("PUSH", entry.name, (), way))
        )

        rank = self._best_rank(bridge.state, evidence) + _FOR_A_WAY_TO_SEND * way
        pushed = entry, bridge.places[0].position

        def read(counted: int) -> None:
            if (doublings := self._failures[pushed].bit_length()) > counted:
                self._add(rank + _FOR_EMPTY_PUSHES * doublings, bridge, partial(read, doublings))
            elif way < len(heads := self.drafter.pushes(bridge.state, entry)):
                self._failures[pushed] = 0 if self._read(bridge, heads[way], evidence) else self._failures[pushed] + 1
                self._queue_push(bridge, entry, way + 1)

        self._add(rank, bridge, partial(read, 0))

    def _queue_head(self, bridge: _Bridge, head: Head) -> None:
        evidence = combined(bridge.evidence, self.drafter.head_evidence(bridge.state, head))
        self._add(self._best_rank(bridge.state, evidence), bridge, partial(self._read, bridge, head, evidence))

    def _best_rank(self, state: State, evidence: Weighed) -> float:
        """That of a bridge with its likeliest target."""
        return cost_of(evidence) + self._targets.from_state(state)[0].cost + _FOR_A_BRIDGE

    def _read(self, bridge: _Bridge, head: Head, evidence: Weighed) -> bool:
        """Whether the head matched."""
        matching = self.drafter.matching(head)
        by_end: dict[int, list[ArcPlace]] = defaultdict(list)
        for place in self._after(bridge.places, matching) if matching is not None else ():
            if head.kind != "PUSH" or place.position is not bridge.places[0].position:
                by_end[self.chart.index_of(place.position.after(0 if head.kind == "JUMP" else place.matched))].append(
                    place
                )
        for end, places in by_end.items():
            short: Weighed = {
                ArcEvidence.WORDS_READ: math.log(max(1, end - bridge.start)),
                ArcEvidence.READS_ON: math.log(max(1, end - self.chart.furthest)),
                ArcEvidence.LEFT_OVER: (head.subject, bridge.start) == self._left_over and end == self.chart.furthest,
            }
            whole = evidence | short
            reading = _Reading(bridge, head, places[: 2 * _MOST_VISITS_ALIKE], end, whole, cost_of(whole))
            self._queue_join(reading, self._targets.after(bridge.state, Head(*head[:2]), not bridge.parts), 0)
            is_last = len(bridge.parts) + 1 == _MOST_PARTS or (bool(bridge.parts) and head.kind == "PUSH")
            if self.drafter.can_chain and head.kind != "JUMP" and not is_last:
                longer: Weighed = {ArcEvidence.CHAINED: 1, ArcEvidence.REREADS: self._words_back(bridge.start)}
                longer[ArcEvidence.CHAINED] += len(bridge.parts)
                longer = combined(evidence, longer)
                self._add(
                    self._best_rank(bridge.state, longer) + _FOR_A_PART / 2,
                    bridge,
                    partial(self._extend, reading, longer),
                )
        return bool(by_end)

    def _extend(self, reading: _Reading, evidence: Weighed) -> None:
        bridge = reading.bridge
        actions, _ = self.drafter.actions(bridge.state, reading.head, reading.places[0], None)[0]
        part = Part(reading.head, actions)
        ending = self.drafter.ending(part, None)
        by_word: dict[InputPosition, list[ArcPlace]] = defaultdict(list)
        for place in self._after(reading.places, ending):
            by_word[place.position].append(place)
        for places in by_word.values():
            operations = (*self._operations(reading), *ending)
            self._queue_heads(_Bridge(bridge.state, bridge.start, places, evidence, (*bridge.parts, part), operations))

    def _operations(self, reading: _Reading) -> Operations:
        return (*reading.bridge.operations, *(self.drafter.matching(reading.head) or ()))

    # To the right

    def _queue_join(self, reading: _Reading, targets: list[Destination], index: int) -> None:
        """The targets are queued one at a time."""
        if index < len(targets):
            rank = self._rank_of_join(reading, targets[index])
            self._add(rank, reading.bridge, partial(self._join_next, reading, targets, index, rank))

    def _rank_of_join(self, reading: _Reading, target: Destination) -> float:
        in_level, at_word = self._failures[_right_side(reading)], self._failures[reading.end]
        crowded = (in_level // _FEW_FAILURES).bit_length() + (at_word // _MANY_FAILURES).bit_length()
        return reading.cost + target.cost + _FOR_FAILURES_BESIDE * crowded

    def _join_next(self, reading: _Reading, targets: list[Destination], index: int, rank: float) -> None:
        if self._rank_of_join(reading, targets[index]) > rank:
            self._queue_join(reading, targets, index)
            return
        if failures := self._failures[_right_side(reading), targets[index].name]:
            rank += _FOR_A_FAILURE * min(failures, 4)
            self._add(rank, reading.bridge, partial(self._join, reading, targets[index]))
        else:
            self._join(reading, targets[index])
        self._queue_join(reading, targets, index + 1)

    def _join(self, reading: _Reading, target: Destination) -> None:
        choices = self.drafter.actions(reading.bridge.state, reading.head, reading.places[0], target.name)
        parts = [(Part(reading.head, actions), evidence) for actions, evidence in choices]
        right = _right_side(reading)
        if self._finishes(reading, parts, target):
            self._failures[right] = self._failures[right, target.name] = self._failures[reading.end] = 0
        else:
            self._failures.update((right, (right, target.name), reading.end, reading.bridge.state))

    def _pop(self, bridge: _Bridge, evidence: Weighed) -> None:
        if places := self._after(bridge.places, (ops.MayPop(),)):
            reading = _Reading(bridge, Head("POP"), places, bridge.start, evidence, cost_of(evidence))
            self._finishes(reading, self.drafter.pops(bridge.state, places[0]), None)

    def _finishes(self, reading: _Reading, parts: list[tuple[Part, Weighed]], target: Destination | None) -> bool:
        """One trial covers all the ways to end the arc, the likeliest first."""
        state, name = reading.bridge.state, target and target.name
        endings = [Arc(state.name, 0, "", "", self.drafter.ending(part, name), (), NIL, None) for part, _ in parts]
        seeds = [place.within(arc) for arc in endings for place in reading.places]
        self.tried += 1
        search = self.chart.trial(self.chart.unchanged, self._time_limit.budget(_STEPS_FOR_A_TRIAL), seeds)
        if search.is_inexact or self.trials.needs_interpreter:
            return any(self._try_everywhere(self._proposal(reading, *each, target)) for each in parts)
        if search.parse:
            route = ParseRoute.to(search.parse)
            taken = next((each for each, arc in zip(parts, endings, strict=True) if arc in route.arcs), parts[0])
            self._keep(self._proposal(reading, *taken, target), route)
        elif (delay := self._delay_of_reuse(reading, search.reach)) is not None:
            rank = reading.cost + (target.cost if target else 0) + delay
            self._add(rank, reading.bridge, partial(self._reuse, reading, parts, target))
        return search.parse is not None

    def _delay_of_reuse(self, reading: _Reading, reach: SearchReach) -> float | None:
        """None if the arc is not worth trying at other words. One that reads nothing may be wanted at any."""
        if self._may_recur(reading, reach):
            progress = len(self.chart.words) - reach.words_left > self.chart.furthest
            return _FOR_REUSE if progress else _FOR_REUSE_WITHOUT_PROGRESS
        return _FOR_ANOTHER_WORD if reading.head.kind in ("JUMP", "POP") and not reading.bridge.parts else None

    def _may_recur(self, reading: _Reading, reach: SearchReach) -> bool:
        """Whether the trial read on, came to the arc's state again, and to a word that the arc might read."""
        furthest = len(self.chart.words) - reach.words_left
        if reading.bridge.parts or furthest <= reading.end or reading.bridge.state.name not in reach.states:
            return False
        later = self.chart.words[reading.end : furthest + 1]
        return any(self.drafter.may_begin(reading.head, word) for word in later)

    def _reuse(self, reading: _Reading, parts: list[tuple[Part, Weighed]], target: Destination | None) -> None:
        """The sentence may need the arc more than once."""
        any(self._try_everywhere(self._proposal(reading, *each, target)) for each in parts[:2])

    def _try_everywhere(self, proposal: Proposal) -> bool:
        if (proposal.state, proposal.text) in self._reused:
            return False
        change = TrialChange(self.chart.words, added=proposal.arc)
        route = self.trials.route(change, self._time_limit.budget(_STEPS_FOR_A_TRIAL))
        self._reused.add((proposal.state, proposal.text))
        if route:
            self._keep(proposal, route)
        return route is not None

    def _proposal(self, reading: _Reading, part: Part, of_part: Weighed, target: Destination | None) -> Proposal:
        bridge, drafter, name = reading.bridge, self.drafter, target and target.name
        state, parts = bridge.state, (*bridge.parts, part)
        label = " then ".join(each.head.label for each in parts)
        operations = (*self._operations(reading), *drafter.ending(part, name))
        arc = Arc(state.name, len(state.arcs) + 1, reading.head.kind, label, operations, (), NIL, None)
        summary = f"from {state.name}, {label}" + (f", to {name}" if name else "")
        evidence = combined(reading.evidence | (target.evidence if target else {}), of_part)
        text, phrase = drafter.text(parts, name), drafter.phrase(parts, name)
        return Proposal(state, text, phrase, summary, bridge.start, reading.end, evidence, arc, parts, name)

    def _keep(self, proposal: Proposal, route: ParseRoute) -> None:
        if all(each.summary != proposal.summary for each in self.found):
            proposal.route = route
            self._best_cost = min(self._best_cost, proposal.cost)
            for part in proposal.parts:
                of_use = self.drafter.evidence_of_use(proposal.state, part.head)
                proposal.evidence = combined(proposal.evidence, of_use)
            proposal.evidence[ArcEvidence.LATE_ARCS] = late_arcs(route)
            proposal.evidence[ArcEvidence.LATE_SENSES] = late_senses(route, self.world.lexicon)
            self.found.append(proposal)
            self._found_from[proposal.state] += 1


def _right_side(reading: _Reading) -> Hashable:
    place = reading.places[0]
    return reading.end, place.visit.level, len(place.registers.get("held", ()))
