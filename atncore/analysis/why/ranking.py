"""Which of the repairs that work is likeliest to name the true cause. `evidence.py` lists what is weighed."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

from atncore.analysis.time_limit import TimeLimit
from atncore.analysis.why.actions import ActionChanges
from atncore.analysis.why.chart import SentenceChart
from atncore.analysis.why.chart.items import ArcPlace, ParseRoute
from atncore.analysis.why.evidence import Evidence, Weighed, cost_of
from atncore.analysis.why.loose_ends import LooseEnds
from atncore.analysis.why.repairs import SuccessfulTrial
from atncore.analysis.why.suite_evidence import SuiteEvidence
from atncore.analysis.why.word_evidence import WordEvidence
from atncore.grammar import operations as ops
from atncore.grammar.model import Arc
from atncore.lexicon.lexicon import Lexicon
from atncore.lisp.declarations import Use
from atncore.lisp.values import head_name

# Added for each better repair of the same kind, or at the same place, so that the first few differ.
_FOR_REPEATING_A_KIND, _FOR_REPEATING_A_PLACE = 0.4, 1.5
_MAX_AT_A_PLACE = 3
_MOST_WEIGHED = 40
_DEAREST_SLIP = 0.9


@dataclass(eq=False)
class RankedRepair:
    success: SuccessfulTrial
    evidence: Weighed
    remark: str = ""

    @property
    def cost(self) -> float:
        return cost_of(self.evidence)

    @property
    def place(self) -> object:
        """What the repair changes: an arc, a word's entry, or the input at a position."""
        kind, position, change = self.success[:3]
        return self.success.arc or (kind, change.words[position] if kind == "word" else position)

    def repeats(self, other: RankedRepair) -> bool:
        mine, theirs = self.success, other.success
        return mine.change == theirs.change or (mine.category is not None and mine.category == theirs.category)


@dataclass
class Ranking:
    chart: SentenceChart
    loose_ends: LooseEnds
    words: WordEvidence
    actions: Callable[[], ActionChanges] | None

    def candidate(self, success: SuccessfulTrial) -> RankedRepair:
        evidence: Weighed = {
            Evidence[success.kind.upper()]: 1,
            Evidence.LATE_ARCS: late_arcs(success.route),
            Evidence.LATE_SENSES: late_senses(success.route, self.words.lexicon),
        }
        if success.action:
            evidence |= success.action.evidence
        elif success.kind == "test":
            evidence |= self._of_test(success.change.waived, success.refusal)
        else:
            evidence |= self.words.of(success)
        return RankedRepair(success, evidence)

    @cached_property
    def _taken(self) -> set[Arc | None]:
        ends = (each.by for level in self.chart.levels for each in level.results.values())
        return {each.arc for each in (*ends, *(visit.by for visit in self.chart.visits)) if each}

    def _of_test(self, test: ops.Operation | None, place: ArcPlace | None) -> Weighed:
        if place is None or place.arc is None or test is None:
            return {Evidence.HEAD_MATCHED: 1}
        arc, false = place.arc, self.chart.false_clauses(test, place)
        of_names = self.actions().against_names(arc, test, false) if self.actions else {}
        if not isinstance(test, ops.Test):
            return of_names | {Evidence.HEAD_MATCHED: 1}
        form = test.expression.form
        mentioned = [each for clause in false for each in self.loose_ends.mentioned_by(clause)]
        uses = {each.use for each in mentioned}
        before = place.operations[: place.index - 1]
        latest = next((e for e in reversed(before) if not isinstance(e, ops.Test | ops.Act | ops.NeedInput)), None)
        matched = not isinstance(latest, ops.Advance | ops.MayPop | None)
        consumes = not arc.pushes and any(isinstance(each, ops.Goto) and each.advances for each in arc.operations)
        return {
            **of_names,
            Evidence.MORE_CLAUSES: len(false) - 1,
            Evidence.CLAUSES_HOLD: 1 - len(false) / (len(form) - 1 if head_name(form) == "AND" else 1),
            Evidence.HEAD_MATCHED: matched,
            Evidence.WANTS_WORD: not uses.isdisjoint((Use.WORD, Use.CATEGORY)),
            Evidence.ONLY_WAY: self._taken.isdisjoint(place.visit.state.arcs),
            Evidence.LOOKS_AT_WORD: Use.PEEKS in uses and consumes and not matched,
        }


def late_arcs(route: ParseRoute) -> float:
    return sum(math.log(max(1, arc.number)) for arc in route.arcs)


def late_senses(route: ParseRoute, lexicon: Lexicon) -> int:
    return sum(
        any(first.category != sense.category for first in lexicon.senses(word)[:1]) for word, sense in route.senses
    )


def weigh_by_suite(candidates: Sequence[RankedRepair], suite: SuiteEvidence, time_limit: TimeLimit) -> None:
    for each in candidates:
        kind, route = each.success.kind, each.success.route
        taking = [run.item for run in suite.taking.get(each.success.arc, ())] if each.success.arc else []
        serves = sum(item.grammatical for item in taking)
        each.evidence |= {
            Evidence.RARE_ARCS: suite.rarity(route.arcs),
            Evidence.ARC_SERVES: math.log(1 + serves),
            Evidence.TEST_MISLEADS: serves < len(taking),
        }
        if suite.judgment is not None:
            # A sentence that the suite calls good needs no change to its words, and a bad one none to the lexicon.
            unlikely = ("insert", "delete", "replace") if suite.judgment else ("word",)
            each.evidence[Evidence.AGAINST_JUDGMENT] = kind in unlikely
    lasting = [each for each in candidates if each.success.change.is_to_grammar or each.success.change.senses]
    lasting = sorted(lasting, key=lambda each: each.cost)[:_MOST_WEIGHED]
    admitted = suite.admitted({each: each.success.change for each in lasting}, time_limit.share(0.8))
    most = max((sum(item.grammatical for item in items) for items in admitted.values()), default=0)
    for each in candidates:
        good, starred = ([e for e in admitted.get(each, ()) if e.grammatical == kind] for kind in (True, False))
        each.evidence |= {
            Evidence.MENDS_ANOTHER: bool(good),
            Evidence.MENDS_MORE: math.log(len(good) or 1),
            Evidence.LEAVES_FAILING: math.log(1 + most - len(good)),
            Evidence.LETS_IN: math.log(1 + len(starred)),
        }
        if good or starred:
            each.remark = f'it also mends "{good[0].sentence}"' if good else f'it also lets in "{starred[0].marked}"'
    for each in sorted(lasting, key=lambda each: each.cost):
        each.evidence[Evidence.BREAKS] = suite.breaks(each.success.change, time_limit)


def is_far_fetched(candidate: RankedRepair) -> bool:
    """Almost any test can be got round by changing some name. That is worth telling only if it looks like a slip."""
    action = candidate.success.action
    return bool(
        action and cost_of(action.evidence) > _DEAREST_SLIP and not candidate.evidence.get(Evidence.MENDS_ANOTHER)
    )


def distinct(candidates: Sequence[RankedRepair], is_final: bool) -> list[RankedRepair]:
    """Best first, with one repair for each change, and only a few at one place.

    Until the suite has been heard, all the categories for a word stay, since it may tell which is right.
    """
    kept: dict[object, list[RankedRepair]] = {}
    for candidate in sorted(candidates, key=lambda each: each.cost):
        alike = kept.setdefault(candidate.place, [])
        has_room = len(alike) < _MAX_AT_A_PLACE or (not is_final and candidate.success.kind == "word")
        if has_room and not any(map(candidate.repeats, alike)):
            alike.append(candidate)
    return sorted((each for alike in kept.values() for each in alike), key=lambda each: each.cost)


def best_first(candidates: Sequence[RankedRepair]) -> list[RankedRepair]:
    waiting = {each: (each.cost, each.success.kind, each.place) for each in candidates}
    ranked: list[RankedRepair] = []
    seen: Counter[object] = Counter()

    def cost(each: RankedRepair) -> float:
        own, kind, place = waiting[each]
        return own + _FOR_REPEATING_A_KIND * seen[kind] + _FOR_REPEATING_A_PLACE * seen[place]

    while waiting:
        ranked.append(min(waiting, key=cost))
        seen.update(waiting.pop(ranked[-1])[1:])
    return ranked
