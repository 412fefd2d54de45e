"""Random sentences from rules with features, by passing the features down as well as up.

In parsing they only go up. So a random walk through the networks learns of a clash once it has written a whole
constituent, and in a large grammar it hardly ever gets further than that.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from functools import lru_cache
from random import Random

from atncore.dialects.nltk.matching import NO_BINDINGS, Category, FeatureRule
from atncore.dialects.nltk.reader import Production, word_of
from atncore.features.structures import FeatureStructure
from atncore.features.unification import differ_in_an_atom

_RULES_TRIED, _RULES_TRIED_IN_ALL = 4, 120
_Phrase = tuple[FeatureStructure, list[str]]


class RuleExpander:
    def __init__(self, start: Production, rules: Sequence[Production], random: Random, max_depth: int) -> None:
        self._start = start.left, Category(start.categories[0]).alone
        self._random = random
        self._max_depth = max_depth
        self._rules: dict[str, list[FeatureRule]] = {}
        for rule in rules:
            self._rules.setdefault(rule.left, []).append(FeatureRule(rule))
        self._failures = Counter[FeatureRule]()  # Since each rule's last success.
        self._tries_left = 0
        self._candidates = lru_cache(maxsize=4096)(self._find_candidates)

    def __call__(self, length: int) -> list[str] | None:
        """The words of a sentence of about this length, unless the try fails."""
        self._tries_left = _RULES_TRIED_IN_ALL
        found = self._phrase(*self._start, length, 0)
        return found and found[1]

    def _phrase(self, name: str, wanted: FeatureStructure, length: float, depth: int) -> _Phrase | None:
        for rule, bindings in self._fitting(name, wanted, length, depth):
            self._tries_left -= 1
            if self._tries_left < 0:
                break
            if found := self._expanded(rule, bindings, length, depth):
                self._failures[rule] = 0
                return found
            self._failures[rule] += self._tries_left > 0
        return None

    def _expanded(self, rule: FeatureRule, bindings: FeatureStructure, length: float, depth: int) -> _Phrase | None:
        words: list[str] = []
        for index, (item, category) in enumerate(zip(rule.right, rule.categories[1:], strict=True)):
            if category is None:
                words.append(word_of(item) or "")
                continue
            share = (length - len(words)) / (len(rule.right) - index)
            found = self._phrase(item, category.under(bindings), share, depth + 1)
            bound = found and category.bound_to(found[0], bindings)
            if not found or not bound:
                return None
            bindings = bound
            words += found[1]
        return rule.mother(bindings), words

    def _fitting(
        self, name: str, wanted: FeatureStructure, length: float, depth: int
    ) -> Iterator[tuple[FeatureRule, FeatureStructure]]:
        """A few of the category's rules, at random. Those that suit the length, and seldom fail, come first."""
        rules = self._candidates(name, wanted)
        sizes = Counter(len(rule.right) for rule in rules)

        def turn(rule: FeatureRule) -> float:
            size = len(rule.right)
            misfit = 4 ** (size - max(length, 1)) if size > max(length, 1) else length if size < 2 else 1
            return self._random.expovariate(1) * sizes[size] * max(misfit, 1) * (1 + self._failures[rule]) ** 2

        left = _RULES_TRIED
        for rule in sorted(rules, key=turn):
            mother = rule.categories[0]
            is_too_deep = depth >= self._max_depth and any(rule.categories[1:])
            if mother and not is_too_deep and (bindings := mother.bound_to(wanted, NO_BINDINGS)):
                yield rule, bindings
                if not (left := left - 1):
                    return

    def _find_candidates(self, name: str, wanted: FeatureStructure) -> list[FeatureRule]:
        rules = self._rules.get(name, ())
        return [rule for rule in rules if not differ_in_an_atom(rule.mother(NO_BINDINGS), wanted)]
