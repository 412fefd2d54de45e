"""The suite's evidence: the sentences most like this one are charted, and each change is tried on those charts."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from itertools import takewhile
from typing import NamedTuple, TypeVar

from atncore.analysis.paths import words_of
from atncore.analysis.time_limit import TimeLimit
from atncore.analysis.why.change import TrialChange, Undecided, trial_errors
from atncore.analysis.why.chart.items import ParseRoute, SenseRead
from atncore.analysis.why.chart.tables import GrammarTables
from atncore.analysis.why.neighbours import most_similar_first, words_in
from atncore.analysis.why.trials import Trials
from atncore.grammar.model import Arc
from atncore.lisp.values import Symbol, Value
from atncore.suites.items import Item

_MAX_NEIGHBOURS = 400
_MAX_STEPS, _MAX_STEPS_OF_A_TRIAL = 40_000, 8000
_MOST_RUN_AGAIN = 2
# What an arc is taken to have, before the suite is counted.
_PRIOR_COUNT = 0.3

_Key = TypeVar("_Key")


class _Run(NamedTuple):
    item: Item
    trials: Trials


class SuiteEvidence:
    def __init__(self, tables: GrammarTables, sentence: str, suite: Sequence[Item], time_limit: TimeLimit) -> None:
        """The most similar sentences are run at once, as many as there is time for."""
        own = words_in(sentence)
        # Whether the suite calls this very sentence grammatical, or None if it is not in the suite.
        self.judgment = next((item.grammatical for item in suite if words_in(item.sentence) == own), None)
        self.failing: list[_Run] = []
        # The sentences that parse, by the arcs that they take; and how many good ones have each word.
        self.taking: dict[Arc, list[_Run]] = defaultdict(list)
        self.words_served: Counter[Value] = Counter()
        self.words_failed: Counter[Value] = Counter()
        # Of the words that the good sentences read: how many have each category, and the senses, with how many each.
        self.categories: Counter[Value] = Counter()
        self._senses: dict[Value, dict[int, list[SenseRead]]] = defaultdict(lambda: defaultdict(list))
        self._states = tables.states
        self._leavings: Counter[Symbol] = Counter()
        for item in takewhile(lambda _: not time_limit.expired, most_similar_first(sentence, suite)[:_MAX_NEIGHBOURS]):
            with suppress(Undecided), trial_errors():
                trials = Trials(tables, words_of(tables.world, item.sentence), time_limit.budget(_MAX_STEPS))
                self._note(_Run(item, trials), trials.unchanged(time_limit.budget(_MAX_STEPS)))

    def _note(self, run: _Run, route: ParseRoute | None) -> None:
        if route is None:
            if run.trials.chart.complete:
                self.failing.append(run)
                self.words_failed.update(set(run.trials.words) if run.item.grammatical else ())
            return
        for arc in dict.fromkeys(route.arcs):
            self.taking[arc].append(run)
            self._leavings[arc.state] += 1
        if run.item.grammatical:
            self.words_served.update(set(run.trials.words))
            for each in route.senses:
                self.categories[each.sense.category] += 1
                self._senses[each.sense.category][id(each.sense)].append(each)

    def commonest(self, category: Value) -> list[SenseRead]:
        return [each[0] for each in sorted(self._senses[category].values(), key=len, reverse=True)]

    def rarity(self, arcs: Iterable[Arc]) -> float:
        """The surprise, in natural logarithms, of each arc's being the one by which a parse leaves its state."""
        if not self._leavings:
            return 0
        return -sum(
            math.log(
                (len(self.taking.get(arc, ())) + _PRIOR_COUNT)
                / (self._leavings[arc.state] + _PRIOR_COUNT * (len(self._states[arc.state].arcs) or 1))
            )
            for arc in arcs
        )

    def admitted(self, changes: Mapping[_Key, TrialChange], time_limit: TimeLimit) -> dict[_Key, list[Item]]:
        """The failing sentences that each change makes parse. All the changes meet the same ones, the good first."""
        found: dict[_Key, list[Item]] = {key: [] for key in changes}
        for item, trials in sorted(self.failing, key=lambda run: not run.item.grammatical):
            admitting = [key for key, change in changes.items() if _may_admit(trials, change, time_limit)]
            if time_limit.expired:
                break
            for key in admitting:
                found[key].append(item)
        return found

    def breaks(self, change: TrialChange, time_limit: TimeLimit) -> bool:
        """Whether a good sentence that takes the changed arc then fails."""
        good = [run for run in self.taking.get(change.arc, ()) if run.item.grammatical] if change.arc else []
        with suppress(Undecided):
            for _, trials in takewhile(lambda _: not time_limit.expired, good[:_MOST_RUN_AGAIN]):
                if not trials.route(change._replace(words=trials.words), time_limit.budget(_MAX_STEPS)):
                    return True
        return False


def _may_admit(trials: Trials, change: TrialChange, time_limit: TimeLimit) -> bool:
    chart, arc = trials.chart, change.arc
    if change.senses and change.senses.keys().isdisjoint(trials.words):
        return False
    comes_to_it = arc.state in chart.visits_to if arc else change.waived in chart.refusals
    if change.is_to_grammar and not (comes_to_it or trials.needs_interpreter):
        return False
    with suppress(Undecided):
        budget = time_limit.budget(_MAX_STEPS_OF_A_TRIAL)
        return not time_limit.expired and trials.route(change._replace(words=trials.words), budget) is not None
    return False
