"""Which of the repairs that work is likeliest to name the true cause. A lower cost is likelier."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Sequence

from atncore.analysis.mentions import Mentions, Use
from atncore.analysis.why.clauses import Refusal
from atncore.analysis.why.expectations import head_matched
from atncore.analysis.why.observation import Observation, Site
from atncore.analysis.why.repairs import Success
from atncore.analysis.word_classes import WordClasses
from atncore.grammar import operations as ops
from atncore.machine.events import Event

_OF_KIND = {"test": 1.0, "word": 2.0, "insert": 2.0, "delete": 3.0, "replace": 4.5}
_FOR_EACH_WORD_BACK = 0.3
# Each further repair of a kind says less than the first of another.
_FOR_REPEATING_A_KIND = 0.7


class Ranking:
    def __init__(
        self, observation: Observation, mentions: Mentions, classes: WordClasses, refusal: Callable[[Event], Refusal]
    ) -> None:
        self.observation = observation
        self.mentions = mentions
        self.classes = classes
        self.refusal = refusal

    def cost(self, success: Success) -> float:
        cost = _OF_KIND[success.kind] + _FOR_EACH_WORD_BACK * max(0, self.observation.furthest - success.position)
        if success.kind == "test":
            return cost + self._of_waiver(success)
        if success.kind == "insert":
            return cost
        lexicon = self.classes.lexicon
        if not lexicon.knows(self.observation.words[success.position]):
            return cost - (4.0 if success.related else 1.5 if success.kind == "word" else 0.0)
        return cost - 2.6 * success.related

    def _of_waiver(self, success: Success) -> float:
        test, site = success.change.waived, success.site
        assert test is not None and site is not None
        cost = 1.0 * (self.refusal(site).false_conjuncts(test) - 1)
        if isinstance(test, ops.Test) and not head_matched(Site(site, ()), test):
            if Use.PEEKS in self.mentions.uses(self.mentions.node(test.expression)):
                cost += 1.5
        return cost


def best_first(costed: Sequence[tuple[float, Success]]) -> list[Success]:
    waiting, ranked, seen = list(costed), list[Success](), Counter[str]()
    while waiting:
        best = min(waiting, key=lambda each: each[0] + _FOR_REPEATING_A_KIND * seen[each[1].kind])
        waiting = [each for each in waiting if each is not best]
        seen[best[1].kind] += 1
        ranked.append(best[1])
    return ranked
