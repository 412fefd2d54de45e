"""The missing arc: new arcs, or new rules, with which a sentence would parse.

`joining` finds arcs and `rules` finds rules. Here the best are tried on the suite, and checked: the text of each is
added to a copy of the grammar, and the whole sentence is parsed.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from itertools import takewhile

from atncore.analysis.time_limit import TimeLimit
from atncore.analysis.why.answer import Explanation, NewArc
from atncore.analysis.why.arcs.guards import guarded
from atncore.analysis.why.arcs.joining import ArcSearch
from atncore.analysis.why.arcs.proposal import ArcEvidence, Proposal
from atncore.analysis.why.arcs.rule_trials import RuleTrials
from atncore.analysis.why.arcs.rules import RuleSearch
from atncore.analysis.why.change import TrialChange, Undecided, trial_errors
from atncore.analysis.why.loose_ends import LooseEnds
from atncore.analysis.why.observation import Observation
from atncore.analysis.why.suite_evidence import SuiteEvidence
from atncore.analysis.why.trials import Trials
from atncore.lisp.values import Value
from atncore.suites.items import Item

_MOST_ARCS_WEIGHED, _MOST_RULES_WEIGHED = 40, 14
_MOST_SHOWN = 6
_TO_GUARD = 0.15
# A new arc may make the search endless.
_STEPS_FOR_A_WORD = 10_000
_FOR_REPEATING_A_STATE, _FOR_THE_SAME_WORDS = 12.0, 0.2


class MissingArcs:
    """Call `search`, then `weigh` if there is a suite, and then `confirm`, which fills in the answer."""

    def __init__(self, trials: Trials, observation: Observation, loose_ends: LooseEnds, answer: Explanation) -> None:
        self.trials = trials
        self.world = trials.world
        self.observation = observation
        self.loose_ends = loose_ends
        self.answer = answer
        self.proposals: list[Proposal] = []
        self._search: RuleSearch | ArcSearch | None = None
        self._failing: dict[Item, Trials] = {}
        self._affected: dict[Proposal, list[Item]] = {}
        self._writer = self.world.dialect.rule_writer()
        self._rules = self._writer and RuleTrials(self.world, self._writer, answer.sentence)

    def search(self, time_limit: TimeLimit) -> None:
        if time_limit.expired:
            self.answer.stopped_early = True
            return
        if self.answer.unknown_names and not self._writer:
            return  # A name belongs in the lexicon.
        try:
            with trial_errors():
                if writer := self._writer:
                    self._search = RuleSearch(self.world, writer, self.observation.words, time_limit)
                    found = self._fitting_unknown_words(self._search.run(time_limit))
                else:
                    self._search = ArcSearch(self.trials, self.observation, self.loose_ends)
                    found = self._search.run(time_limit)
                self.proposals = _best_first(found)[: _MOST_RULES_WEIGHED if writer else _MOST_ARCS_WEIGHED]
        except Undecided:
            self.answer.stopped_early = True

    def _fitting_unknown_words(self, rules: list[Proposal]) -> list[Proposal]:
        """Several unknown words each want a rule of their own, unless they make one phrase, as "New York" does."""
        unknown = {token.word for token, _ in self.answer.unknown}
        if len(unknown) <= 1:
            return rules
        return [each for each in rules if unknown.issuperset(self.observation.words[each.start : each.end])]

    def weigh(self, suite: SuiteEvidence, time_limit: TimeLimit) -> None:
        """Every proposal meets the same sentences: those that fail now, while there is time."""
        self._failing = dict(suite.failing)
        if self._rules:
            self._affected = self._admitted_by_rules(self._rules, suite, time_limit)
        else:
            changes = {each: TrialChange((), added=each.arc) for each in self.proposals}
            self._affected = suite.admitted(changes, time_limit)
        mended = {each: sum(item.grammatical for item in items) for each, items in self._affected.items()}
        for proposal, good in mended.items():
            serves = sum(len(suite.taking.get(arc, ())) for arc in proposal.state.arcs) if proposal.arc else 0
            proposal.evidence |= {
                ArcEvidence.MENDS: math.log(1 + good),
                ArcEvidence.LEAVES_FAILING: math.log(1 + max(mended.values()) - good),
                ArcEvidence.LETS_IN: math.log(1 + len(self._affected[proposal]) - good),
                ArcEvidence.STATE_SERVES: math.log(1 + serves),
                ArcEvidence.RARE_ARCS: suite.rarity(proposal.route.arcs) if proposal.route else 0,
            }

    def _admitted_by_rules(
        self, rules: RuleTrials, suite: SuiteEvidence, time_limit: TimeLimit
    ) -> dict[Proposal, list[Item]]:
        found: dict[Proposal, list[Item]] = {each: [] for each in self.proposals}
        with suppress(Undecided):
            for item, _ in takewhile(lambda _: not time_limit.expired, suite.failing):
                for proposal in [e for e in found if rules.parse(e, item.sentence, time_limit) is not None]:
                    found[proposal].append(item)
        return found

    def confirm(self, time_limit: TimeLimit) -> None:
        answer = self.answer
        if self._search:
            answer.trials += self._search.tried
            answer.stopped_early |= self._search.stopped_early
        for proposal in _best_first(self.proposals):
            if len(answer.arcs) == _MOST_SHOWN:
                break
            try:
                if self._rules:
                    parse = self._rules.parse(proposal, answer.sentence, time_limit)
                else:
                    proposal, parse = self._guarded_if_it_parses(proposal, time_limit)
            except Undecided:
                answer.stopped_early = True
                continue
            if parse is not None:
                answer.arcs.append(self._as_new_arc(proposal, parse))

    def _guarded_if_it_parses(self, proposal: Proposal, time_limit: TimeLimit) -> tuple[Proposal, Value | None]:
        assert isinstance(self._search, ArcSearch)
        admitted = {item: self._failing[item] for item in self._affected.get(proposal, ())}
        stricter, still = guarded(proposal, self._search.drafter, self.trials, admitted, time_limit.share(_TO_GUARD))
        if stricter is not proposal and (parse := self._parse_by_arc(stricter, time_limit)) is not None:
            self._affected[stricter] = still
            return stricter, parse
        return proposal, self._parse_by_arc(proposal, time_limit)

    def _parse_by_arc(self, proposal: Proposal, time_limit: TimeLimit) -> Value | None:
        """The arc is read from its text, as it would be from the file."""
        if time_limit.expired:
            raise Undecided
        world, state, steps = self.world, proposal.state, _STEPS_FOR_A_WORD * (4 + len(self.trials.words))
        with trial_errors():
            form = world.read(proposal.text, "<arc>")[0]
            arc = world.dialect.lowering(world.store, state.name, form.span).arc(form.value, len(state.arcs) + 1)
            parsed = self.trials.confirmed(TrialChange(self.trials.words, added=arc), time_limit.budget(steps))
            return parsed and parsed.value
        return None

    def _as_new_arc(self, proposal: Proposal, parse: Value) -> NewArc:
        state, affected = proposal.state, self._affected.get(proposal, [])
        return NewArc(
            state,
            proposal.text,
            parse,
            proposal.summary,
            proposal.phrase,
            self.answer.text(proposal.start, proposal.end),
            self.observation.step_at(state.name, proposal.start),
            mends=[item.sentence for item in affected if item.grammatical],
            lets_in=[item.marked for item in affected if not item.grammatical],
        )


def _best_first(proposals: Sequence[Proposal]) -> list[Proposal]:
    """With a second from one state, or for the same words, put back so that they differ."""
    seen: Counter[object] = Counter()
    ranks = {}
    for proposal in sorted(proposals, key=lambda each: each.cost):
        words = (proposal.start, proposal.end)
        ranks[proposal] = (
            proposal.cost + _FOR_REPEATING_A_STATE * seen[proposal.state] + _FOR_THE_SAME_WORDS * seen[words]
        )
        seen.update((proposal.state, words))
    return sorted(ranks, key=ranks.__getitem__)
