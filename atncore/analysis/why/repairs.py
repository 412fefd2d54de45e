"""The search for single changes that make a sentence parse.

It is a best-first search over a queue of jobs, each of which makes a few trials. A job's rank says how unlikely it is
to find the cause, and the lowest runs first. A job that runs out of steps is queued again, later and with more steps,
so that one slow trial cannot use up the time. Each trial puts back the other jobs with the same target, so that the
many likely changes to one cannot shut out another.
"""

from __future__ import annotations

import heapq
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable
from functools import partial
from itertools import count
from typing import Literal, NamedTuple

from atncore.analysis.paths import words_of
from atncore.analysis.time_limit import TimeLimit
from atncore.analysis.why.actions import ActionChange, ActionChanges, Waiver
from atncore.analysis.why.change import TrialChange, Undecided
from atncore.analysis.why.chart.items import ArcPlace, ParseRoute
from atncore.analysis.why.evidence import cost_of
from atncore.analysis.why.observation import Observation
from atncore.analysis.why.trials import Trials
from atncore.effects.walker import Mentions
from atncore.grammar.model import Arc
from atncore.grammar.operations import Operation, Test
from atncore.lisp.declarations import Use
from atncore.lisp.expander import Expression
from atncore.lisp.values import Value, head_name

Kind = Literal["test", "word", "insert", "delete", "replace", "send", "register", "feature"]
Target = Literal["tests", "actions", "lexicon", "sentence"]

_STEPS_FOR_A_WORD, _STEPS_FACTOR, _MAX_STEPS = 300, 5, 2_000_000
# What is added to a job's rank.
_FOR_A_WAIVER, _FOR_AN_ARC, _FOR_A_RETRY = -6.0, -1.5, 2.0
_FOR_A_WANTED_WORD, _FOR_AN_UNKNOWN_WORD = 8.0, 6.0
_PER_WAIVERS_DISTANCE, _PER_ACTIONS_DISTANCE = 1.6, 0.5
_UNLIKELY = 5.0
_NEAR = 9
_PER_STEP_TAKEN, _STEPS_TO_BEGIN, _SHARE_FOR_TESTS = 0.00008, 100, 0.3
# A change to an arc's code ranks by its evidence, and is not tried if that costs more.
_PER_COST, _DEAREST_ACTION = 0.8, 8.0
# Added for each likelier change at the same place, so that one place does not take all the time.
_FOR_A_RIVAL = 0.25
_NEGATIONS = ("NOT", "NULL")


class SuccessfulTrial(NamedTuple):
    """A change that gave a parse, which is yet to be confirmed."""

    kind: Kind
    position: int
    change: TrialChange
    route: ParseRoute
    # What was given, inserted or put in place.
    category: Value = None
    word: Value = None
    # Whether the new word is a form of the old one, or is spelled like it.
    related: bool = False
    # The arc that is changed and, if a chart has it, the place at which its waived test was false.
    arc: Arc | None = None
    refusal: ArcPlace | None = None
    action: ActionChange | None = None
    # The category that the given one replaces, if any.
    lost: Value = None
    # If several words are respelled: what each of the sentence's is typed as.
    typed: tuple[str, ...] = ()
    # If several words get a category: each later one's position, its category, and the word that it is like.
    others: tuple[tuple[int, Value, Value], ...] = ()


class RepairSearch:
    """Queue the changes to the grammar with `change_tests` and `change_actions`, and any others with `add`."""

    def __init__(self, trials: Trials, observation: Observation, has_unknown_word: bool) -> None:
        self.trials = trials
        self.chart = trials.chart
        self.observation = observation
        self.found: list[SuccessfulTrial] = []
        self.waivers: list[Waiver] = []
        self.came_to_actions = False
        self._for_the_grammar = _FOR_AN_UNKNOWN_WORD * has_unknown_word
        self._gave_up = False
        self._spent = 0
        self._taken: dict[Target, float] = defaultdict(float)
        self._mended: set[object] = set()
        # Each job's rank, its order of arrival, the job, and the steps that each of its trials may take.
        self._queues: dict[Target, list[tuple[float, int, Callable[[], None], int]]] = defaultdict(list)
        self._order = count()
        self._steps = self._first_steps = (
            _STEPS_FOR_A_WORD * (4 + min(len(trials.words), _NEAR)) * (1 + 4 * trials.needs_interpreter)
        )
        self._time_limit = TimeLimit()

    @property
    def stopped_early(self) -> bool:
        return self._gave_up or not self.chart.complete

    def run(self, time_limit: TimeLimit, only_likely: bool = False) -> None:
        """A later call goes on from where this one stops."""
        self._time_limit, queues, taken = time_limit, self._queues, self._taken
        while (waiting := [each for each in queues if queues[each]]) and not time_limit.expired:
            least, target = min((queues[each][0][0] + _PER_STEP_TAKEN * taken[each], each) for each in waiting)
            if only_likely and least > _UNLIKELY:
                break
            rank, _, job, self._steps = heapq.heappop(queues[target])
            before = self._spent
            try:
                job()
            except Undecided:
                self._gave_up |= self._steps >= _MAX_STEPS
                if self._steps < _MAX_STEPS:
                    self.add(target, max(rank, 0) + _FOR_A_RETRY, job, self._steps * _STEPS_FACTOR)
            taken[target] += (self._spent - before) * (_SHARE_FOR_TESTS if target == "tests" else 1)

    def close(self) -> None:
        """The jobs that are left refer to the search, so it could not otherwise be freed at once."""
        self._gave_up |= any(self._queues.values())
        self._queues.clear()

    def add(self, target: Target, rank: float, job: Callable[[], None], steps: int = 0) -> None:
        heapq.heappush(self._queues[target], (rank, next(self._order), job, steps or self._first_steps))

    def route(self, change: TrialChange, places: Iterable[ArcPlace] | None = None) -> ParseRoute | None:
        budget = self._time_limit.budget(self._steps)
        try:
            return self.trials.route(change, budget, places)
        finally:
            self._spent += _STEPS_TO_BEGIN + budget.spent

    def change_tests(self, mentions: Mentions) -> None:
        chart, seen = self.chart, self.observation.refusals
        if self.trials.needs_interpreter:
            latest = {test: max(each.position for each in refusals) for test, refusals in seen.items()}
        else:
            latest = {test: max(chart.index_of(e.position) for e in places) for test, places in chart.refusals.items()}
        for test, position in latest.items():
            rank = _FOR_A_WAIVER + _PER_WAIVERS_DISTANCE * self.observation.distance(position) + self._for_the_grammar
            rank += _FOR_A_WANTED_WORD * self._only_wants_a_word(test, mentions)
            self.add("tests", rank, partial(self._waive, test))

    def _only_wants_a_word(self, test: Operation, mentions: Mentions) -> bool:
        """Whether it was false just for want of some word ahead, as `(wrd to)` is. Few such arcs could go on."""

        def wants_a_word(clause: Expression) -> bool:
            node = mentions.node(clause)
            own = {each.use for each in mentions.own(node)}
            looks = not mentions.uses(node).isdisjoint((Use.PEEKS, Use.PEEKS_AHEAD))
            return looks and head_name(clause.form) not in _NEGATIONS and own.isdisjoint((Use.READS, Use.FEATURE))

        return isinstance(test, Test) and all(map(wants_a_word, self.chart.first_false.get(test) or [test.expression]))

    def change_actions(self, changes: Callable[[], ActionChanges]) -> None:
        """These wait for the nearer waivers, which show what tests a change has to reach."""

        def queue_changes(base: float, find: Callable[[], Iterable[ActionChange]]) -> None:
            rivals = Counter[object]()
            for cost, _, action in sorted((cost_of(e.evidence), n, e) for n, e in enumerate(find())):
                if cost < _DEAREST_ACTION:
                    rank = base + _PER_COST * cost + _FOR_A_RIVAL * rivals[action.slip]
                    self.add("actions", rank, partial(self._rewrite, changes(), action))
                    rivals[action.slip] += 1

        def queue_suspects(base: float, arcs: Iterable[Arc]) -> None:
            self.came_to_actions = True
            for least, find in (each for arc in arcs for each in changes().suspects_in(arc)):
                self.add("actions", base + _PER_COST * least, partial(queue_changes, base, find))

        for visits in self.chart.visits_to.values():
            distance = self.observation.distance(self.chart.index_of(visits[0].position))
            base = _PER_ACTIONS_DISTANCE * (distance - 1) + self._for_the_grammar
            self.add(
                "actions", _FOR_AN_ARC + self._for_the_grammar, partial(queue_suspects, base, visits[0].state.arcs)
            )

    def respell(self, sentences: Iterable[tuple[int, tuple[str, ...]]]) -> None:
        """Each has its first changed position, and a text for every word."""
        for position, typed in sentences:
            self.add("sentence", _FOR_A_WAIVER, partial(self._retype, position, typed))

    def _retype(self, position: int, typed: tuple[str, ...]) -> None:
        change = TrialChange(tuple(words_of(self.trials.world, " ".join(typed))))
        if change.words and (route := self.route(change)):
            word = change.words[min(position, len(change.words) - 1)]
            self.found.append(SuccessfulTrial("replace", position, change, route, word=word, related=True, typed=typed))

    def _waive(self, test: Operation) -> None:
        change = TrialChange(self.chart.words, waived=test)
        if not (route := self.route(change)):
            return
        on_route = {(id(each.visit), each.arc) for each in route.places}
        places = self.chart.refusals.get(test, ())
        place = next((each for each in places if (id(each.visit), each.arc) in on_route), next(iter(places), None))
        if place is not None:
            position, arc = self.chart.index_of(place.position), place.arc
        else:
            point = self.observation.refusals[test][0]
            position, arc = point.position, point.event.configuration.arc
        self.waivers.append(Waiver(test, route, self.chart.false_clauses(test, place) if place else [test]))
        self.found.append(SuccessfulTrial("test", position, change, route, arc=arc, refusal=place))

    def _rewrite(self, changes: ActionChanges, action: ActionChange) -> None:
        arc = action.arc
        if action.slip in self._mended:  # A likelier change has done so.
            return
        change = TrialChange(self.chart.words, rewritten=(arc, changes.operations(action)))
        if route := self.route(change):
            visit = next((each.visit for each in route.places if each.arc is arc), self.chart.visits_to[arc.state][0])
            position = self.chart.index_of(visit.position)
            self._mended.add(action.slip)
            self.found.append(SuccessfulTrial(action.kind, position, change, route, arc=arc, action=action))
