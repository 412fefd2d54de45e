"""What the suite says of a repair: the sentences most like this one are parsed with it and without it."""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

from atncore.analysis.allowance import Allowance
from atncore.analysis.paths import arcs_on, words_of
from atncore.analysis.why.observation import Observation
from atncore.analysis.why.repairs import Success
from atncore.analysis.why.trials import Undecided, attempt
from atncore.diagnostics import AtnError, Cancelled
from atncore.suites.items import Item
from atncore.world import World

_MOST_CONSULTED = 40
_MOST_TRIED = 3
_STEPS = 40_000


class Verdict(NamedTuple):
    """`weight` is added to the repair's cost."""

    weight: float = 0.0
    remark: str = ""


def _spellings(sentence: str) -> frozenset[str]:
    return frozenset(re.findall(r"\w+", sentence.casefold()))


def same_sentence(one: str, other: str) -> bool:
    return re.findall(r"\w+", one.casefold()) == re.findall(r"\w+", other.casefold())


def likest_first(sentence: str, suite: Sequence[Item]) -> list[tuple[Item, frozenset[str]]]:
    """The suite's other sentences, each with its words. Sharing a rare word counts for most."""
    others = [(item, _spellings(item.sentence)) for item in suite if not same_sentence(item.sentence, sentence)]
    frequency, own = Counter(word for _, words in others for word in words), _spellings(sentence)

    def likeness(other: tuple[Item, frozenset[str]]) -> float:
        shared = sorted(own & other[1])
        return sum(math.log(1 + len(others) / frequency[word]) for word in shared) / (3 + len(other[1]))

    return sorted(others, key=likeness, reverse=True)


class Precedents:
    def __init__(self, world: World, sentence: str, suite: Sequence[Item], allowance: Allowance) -> None:
        self.world = world
        self.allowance = allowance
        self.judgment = next((item.grammatical for item in suite if same_sentence(item.sentence, sentence)), None)
        self._nearest = likest_first(sentence, suite)
        self._seen: dict[Item, Observation | None] = {}

    def verdict(self, success: Success, typed: str) -> Verdict:
        """`typed` is the word at the repair's position."""
        # A sentence that the suite calls good needs no change to its words, and a bad one none to the lexicon.
        doubted = ("insert", "delete", "replace") if self.judgment else () if self.judgment is None else ("word",)
        found = Verdict()
        with suppress(Undecided):
            if success.kind in ("test", "word"):
                found = self._on_waiver(success) if success.kind == "test" else self._on_word(success, typed)
        return found._replace(weight=found.weight + 3.0 * (success.kind in doubted))

    def _on_waiver(self, success: Success) -> Verdict:
        assert success.site is not None
        arc, test = success.site.configuration.arc, success.change.waived
        seen = [(item, run) for item, _ in self._nearest[:_MOST_CONSULTED] if (run := self._observe(item))]
        blocked = [(item, run) for item, run in seen if not run.parse and test in run.refusals]
        gained = self._parsed_with(success, [each for each in blocked if each[0].grammatical])
        if gained:
            return Verdict(-2.0, f'it also mends "{gained.sentence}"')
        passing = [item for item, run in seen if run.parse and any(each is arc for each, _ in arcs_on(run.parse))]
        if not all(item.grammatical for item in passing):
            return Verdict(-1.0)
        admitted = self._parsed_with(success, [each for each in blocked if not each[0].grammatical])
        return Verdict(0.5 * bool(passing), f'it also lets in "{admitted.marked}"' if admitted else "")

    def _on_word(self, success: Success, typed: str) -> Verdict:
        using = [item for item, words in self._nearest if item.grammatical and typed.casefold() in words]
        seen = [(item, run) for item in using[:_MOST_TRIED] if (run := self._observe(item))]
        gained = self._parsed_with(success, [(item, run) for item, run in seen if not run.parse])
        if gained:
            return Verdict(-2.0, f'it also mends "{gained.sentence}"')
        return Verdict(1.0 * any(run.parse for _, run in seen))

    def _parsed_with(self, success: Success, failing: list[tuple[Item, Observation]]) -> Item | None:
        for item, run in failing[:_MOST_TRIED]:
            change = success.change._replace(words=run.words)
            if not self.allowance.over and attempt(self.world, change, self.allowance.budget(_STEPS)):
                return item
        return None

    def _observe(self, item: Item) -> Observation | None:
        if item not in self._seen and not self.allowance.over:
            try:
                run = Observation(self.world, words_of(self.world, item.sentence), self.allowance.budget(_STEPS))
                self._seen[item] = None if run.error else run
            except Cancelled:
                raise
            except AtnError:
                self._seen[item] = None
        return self._seen.get(item)
