"""Explaining a sentence that has no parse."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import islice

from atncore.analysis.why.answer import Explanation, Obstacle, UnreadWords
from atncore.analysis.why.clauses import ClauseFinder
from atncore.analysis.why.disagreement import unification_in
from atncore.analysis.why.expectations import Expectations, head_matched
from atncore.analysis.why.observation import Constituent, Observation, Refusal
from atncore.effects.walker import Mentions
from atncore.grammar import operations as ops
from atncore.grammar.model import Arc
from atncore.lisp.declarations import Use
from atncore.lisp.printer import show_brief
from atncore.machine.events import Event
from atncore.machine.interpreter import Machine
from atncore.world import World

_MAX_OBSTACLES = 8
_WORDS_BACK_TO_A_CLASH, _MAX_CLASHES_TRACED = 1, 40


class FailureAnalysis:
    """Fills in an Explanation from the run that failed."""

    def __init__(self, world: World, observation: Observation, answer: Explanation) -> None:
        self.world = world
        self.observation = observation
        self.answer = answer
        self.mentions = Mentions(Machine(world))
        self.expectations = Expectations(world, self.mentions, observation)

    def describe(self) -> None:
        observation, answer = self.observation, self.answer
        furthest = answer.position = min(observation.furthest, len(answer.tokens))
        answer.expected = self.expectations.at(furthest)
        found = list(self._obstacles(furthest))
        clashes = islice(self._disagreements(furthest), 1)
        answer.obstacles = list(dict.fromkeys([*clashes, *(obstacle for obstacle, _ in found)]))
        # The place to report is where a matching arc was stopped or, failing that, a state that cannot pop.
        entered = observation.entered[furthest] or list(observation.heads[furthest].values())
        not_final = [each for each in entered if each.configuration.state and not each.configuration.state.final]
        stopped = [event for _, event in found if event.configuration.sense or event.configuration.holds_item]
        clashing = [event for obstacle, event in found[:1] if obstacle.is_clash and answer.ends_in_a_clash]
        if not any(answer.expected) and self._unread(furthest) and furthest and found and found[0][0].is_clash:
            # No arc came to look at the next word: it is the one before that did not fit.
            answer.position, clashing = furthest - 1, [found[0][1]]
        stuck = next(iter((*clashing, *stopped, *not_final, *entered)), None)
        if stuck is not None and (at := stuck.configuration).state is not None:
            states = [each.state.name for each in at.upwards() if each.state]
            answer.networks = [self.world.grammar.network_of(state).name for state in reversed(states)]
            answer.step, answer.arc = stuck.step, at.arc or next(iter(at.state.arcs), None)
            answer.stretch = UnreadWords(states[0], self._unread(answer.position))
        unfinished = [event for event in observation.refused_pops if not event.configuration.holds_item]
        answer.complete_at = max((event.configuration.input.position for event in unfinished), default=0) or None
        answer.constituents = _largest(list(observation.constituents.values()))

    def _unread(self, position: int) -> str:
        """The words from the position on, without a last one that is read as nothing, such as a full stop."""
        end = len(self.observation.words)
        return self.answer.text(position, end - 1 if self.observation.is_silent(end - 1) else end)

    def _obstacles(self, position: int) -> Iterator[tuple[Obstacle, Event]]:
        """Those at the position. A test that only looks at the next word is among what was expected instead."""
        found: list[tuple[bool, ops.Operation, Event]] = []
        for test, points in self.observation.refusals.items():
            for point in _one_for_each_arc(point for point in points if point.position == position):
                matched = head_matched(point.event, test)
                expression = ops.expression_of(test)
                uses = self.mentions.uses(self.mentions.node(expression)) if expression else frozenset()
                arc = point.event.configuration.arc
                if arc and arc.rule and arc.pops:
                    continue  # The arc at which the rule's features clashed says more.
                if arc and (matched or (not arc.pushes and not uses & {Use.CATEGORY, Use.WORD})):
                    found.append((matched, test, point.event))
        for event in self.observation.refused_pops:
            at = event.configuration
            if at.arc and at.input.position == position and at.holds_item and not self._popped_anyway(event):
                reason = f"cannot pop while the {at.held[0].category} {show_brief(at.held[0].value, 50)} is still held"
                yield Obstacle(at.arc, event.step, position, reason), event
                break
        matched_first = sorted(found, key=lambda each: (not each[0], *_rank_among_rules(each[2])))
        for _, test, event in matched_first[:_MAX_OBSTACLES]:
            yield self.obstacle(test, event), event

    def _disagreements(self, furthest: int) -> Iterator[Obstacle]:
        """AGREEs that two words failed, likeliest first."""
        failed = [
            (rank, point.event.step, test, point.event)
            for test, points in self.observation.refusals.items()
            if (expression := ops.expression_of(test))
            and any(unification_in(each.node) for each in self.mentions.reached(self.mentions.node(expression)))
            for point in points
            if (rank := self._rank_of_clash(point, furthest)) is not None
        ]
        failed.sort(key=lambda each: each[:2])
        obstacles = (self.obstacle(test, event) for _, _, test, event in failed[:_MAX_CLASHES_TRACED])
        return (each for each in obstacles if each.words_disagree)

    def _rank_of_clash(self, point: Refusal, furthest: int) -> int | None:
        """None for one that only ruled out a wrong reading. A wrong reading may also have come a word further."""
        at, words_back = point.event.configuration, furthest - point.position
        if at.arc and at.arc.pushes and at.arc in self.observation.taken:
            return None
        if at.sense and at.matched:
            return words_back if words_back <= _WORDS_BACK_TO_A_CLASH else None
        has_words_left = any(map(str.isalnum, self._unread(furthest)))
        return None if words_back or has_words_left else 0

    def _popped_anyway(self, refused: Event) -> bool:
        """Whether another path made a constituent of the same words."""
        at = refused.configuration
        return (
            at.level is not None
            and (at.level.caller.input.position, at.input.position) in self.observation.constituents
        )

    def obstacle(self, test: ops.Operation, event: Event) -> Obstacle:
        configuration = event.configuration
        assert configuration.arc is not None
        reason = configuration.arc.refusal(configuration.registers, configuration.star)
        position = configuration.input.position
        return Obstacle(configuration.arc, event.step, position, reason or self.clause_finder(event).clause(test))

    def clause_finder(self, event: Event) -> ClauseFinder:
        return ClauseFinder(self.world, self.mentions, self.answer.tokens, event)


def _largest(constituents: list[Constituent]) -> list[Constituent]:
    """The longest ones that do not overlap, in the order of the words."""
    chosen: list[Constituent] = []
    for each in sorted(constituents, key=lambda each: each.start - each.end):
        if all(each.end <= other.start or other.end <= each.start for other in chosen):
            chosen.append(each)
    return sorted(chosen, key=lambda each: each.start)


def _one_for_each_arc(points: Iterable[Refusal]) -> Iterable[Refusal]:
    """The first of each. The arcs of a rule grammar share their tests."""
    first: dict[Arc | None, Refusal] = {}
    for point in points:
        at = point.event.configuration
        first.setdefault(at.arc if at.state and at.state.of_rules else None, point)
    return first.values()


def _rank_among_rules(event: Event) -> tuple[int, bool]:
    """Rules try every reading of a word. The clash to tell is in the widest phrase, and after a daughter fitted."""
    at = event.configuration
    if not (at.state and at.state.of_rules):
        return 0, False
    return at.level.caller.input.position if at.level else 0, not at.registers
