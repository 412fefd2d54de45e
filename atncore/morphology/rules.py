"""Ordered spelling rules.

Applying a rule to a whole word is exact. To analyse a word we also ask what a rule might make of one morpheme alone,
and what a stem might have been before it. Those answers need only include the truth: each guess is tried forwards.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import Literal

from atncore.diagnostics import AtnError, LimitReached
from atncore.morphology.conditions import FeatureCondition, all_hold
from atncore.morphology.interface import Features
from atncore.morphology.patterns import (
    AT_BOUNDARY,
    BOUNDARY,
    LetterContext,
    abstract_letters,
    distance_to_edge,
    expression,
    one_of,
)
from atncore.sources import Span

MAX_PASSES = 40
MAX_SPELLINGS = 20_000
ANYWHERE = 1000
# Of one rule, within one morpheme.
MAX_INSERTIONS_OR_DELETIONS = 2

# An optional rule gives the changed spelling and then the unchanged one; a rare rule gives them the other way round.
RuleMode = Literal["always", "optional", "rare", "repeats"]


class LetterChange:
    """One line of a rule. `pairs` gives what each target becomes; an empty target is an insertion."""

    def __init__(
        self, pairs: Mapping[str, str], surroundings: LetterContext, conditions: Sequence[FeatureCondition], span: Span
    ) -> None:
        self.pairs = pairs
        self.surroundings = surroundings
        self.conditions = conditions
        self.span = span

    @cached_property
    def ahead(self) -> re.Pattern[str]:
        """Matches a target that has the right context after it."""
        targets = "|".join(map(re.escape, sorted(self.pairs, key=len, reverse=True)))
        return re.compile(f"(?:{targets})(?={expression(self.surroundings.right)})")

    def within_morphemes(self) -> Iterator[tuple[dict[str, str], LetterContext]]:
        """The change itself or, if its target spans a boundary, its part in each of the morphemes."""
        last = next(iter(self.pairs)).count(BOUNDARY)
        if not last:
            yield dict(self.pairs), self.surroundings
            return
        for target, result in self.pairs.items():
            for index, pair in enumerate(zip(target.split(BOUNDARY), result.split(BOUNDARY), strict=True)):
                left = self.surroundings.left if index == 0 else [AT_BOUNDARY]
                right = self.surroundings.right if index == last else [AT_BOUNDARY]
                yield dict([pair]), LetterContext(left, right)


class SpellingRule:
    """It goes through a word from left to right, and at each place makes the first of its changes that fits."""

    def __init__(self, name: str, mode: RuleMode, changes: Sequence[LetterChange], span: Span) -> None:
        self.name = name
        self.mode = mode
        self.changes = changes
        self.span = span
        # What all its changes require.
        self.conditions = [each for each in changes[0].conditions if all(each in other.conditions for other in changes)]

    def spellings(self, word: str, features: Features) -> tuple[str, ...]:
        """What the rule makes of a word, the usual spelling first."""
        changed = self._one_pass(word, features)
        if changed == word or self.mode == "always":
            return (changed,)
        if self.mode != "repeats":
            return (changed, word) if self.mode == "optional" else (word, changed)
        longest = len(word) + 4 * MAX_PASSES
        for _ in range(MAX_PASSES):
            before, changed = changed, self._one_pass(changed, features)
            if changed == before:
                return (changed,)
            if len(changed) > longest:
                break
        once = self._one_pass(word, features)
        message = f"the rule {self.name} loops: {word} → {once} → {self._one_pass(once, features)} → …"
        raise AtnError(message, self.span, "narrow its context, or leave out `repeats`", "looping-rule")

    @cached_property
    def sites(self) -> re.Pattern[str]:
        """Finds the places at which a change is worth trying."""
        places = (one_of(each.pairs) if "" not in each.pairs else each.ahead.pattern for each in self.changes)
        return re.compile("|".join(dict.fromkeys(places)))

    @cached_property
    def _by_first_letter(self) -> dict[str, list[LetterChange]]:
        """Insertions are in every list, and are alone under the empty key."""
        letters = {target[:1] for change in self.changes for target in change.pairs} | {""}
        firsts = [(change, {target[:1] for target in change.pairs}) for change in self.changes]
        return {letter: [change for change, first in firsts if first & {letter, ""}] for letter in letters}

    def _one_pass(self, word: str, features: Features) -> str:
        written, copied_to, position, inserted_at = "", 0, 0, -1
        changes = self._by_first_letter
        while position <= len(word) and (site := self.sites.search(word, position)):
            start = site.start()
            position = start + 1
            before = written + word[copied_to:start]
            for change in changes.get(word[start:position]) or changes[""]:
                found = change.ahead.match(word, start)
                if not found or not change.surroundings.fits_after(before):
                    continue
                if change.conditions and not all_hold(change.conditions, features):
                    continue
                if not found[0]:
                    if inserted_at >= 0 and not word[inserted_at:start].strip(BOUNDARY):
                        continue  # The two sides of a boundary are one place.
                    inserted_at = start
                written, copied_to = before + change.pairs[found[0]], found.end()
                position = max(position, copied_to)
                break
        return written + word[copied_to:]


class _Rewrite:
    """For texts of one length that the right context may follow. `results` gives what replaces each."""

    def __init__(self, results: Mapping[str, Sequence[str]], surroundings: LetterContext) -> None:
        self.results = results
        self.surroundings = surroundings
        self._pattern: re.Pattern[str] | None = None

    def sites(self, text: str, start: int) -> Iterable[re.Match[str]]:
        """The pattern is slow to compile, and a short run needs few."""
        if self._pattern is None:
            if not any(each in text for each in self.results):
                return ()
            right = expression(self.surroundings.right, open_ended=True)
            self._pattern = re.compile(f"(?=({one_of(self.results)}){right})")
        return self._pattern.finditer(text, start)


class LooseRule:
    """A rule as it may act on a morpheme whose neighbours are unknown; or, if it runs `backwards`, be undone there."""

    def __init__(self, rule: SpellingRule, parts: Iterable[tuple[Mapping[str, str], LetterContext]], backwards: bool):
        self.rule = rule
        self.backwards = backwards
        self.rewrites: list[_Rewrite] = []
        for pairs, surroundings in parts:
            by_length: dict[int, dict[str, list[str]]] = {}
            for target, result in pairs.items():
                old, new = (result, target) if backwards else (target, result)
                if old != new:
                    by_length.setdefault(len(old), {}).setdefault(old, []).append(new)
            self.rewrites += [_Rewrite(results, surroundings) for results in by_length.values()]

    def reach(self, later_reach: int) -> int:
        """How many letters at the end of a text it may change, together with later rules that have that reach."""
        reach = later_reach
        for rewrite in self.rewrites:
            results, surroundings = rewrite.results, rewrite.surroundings
            old = len(next(iter(results)))
            shrinks = max(0, old - min(len(new) for each in results.values() for new in each))
            distance = distance_to_edge(surroundings.right)
            if distance is None or self.rule.mode == "repeats":
                return ANYWHERE
            reach = max(reach, old + distance, later_reach + shrinks * (distance + 1))
        return min(reach, ANYWHERE)

    def widen(self, texts: dict[str, None]) -> None:
        """Add what the rule might make of each text."""
        fresh = list(texts)
        for _ in range(max(map(len, fresh), default=0) if self.rule.mode == "repeats" else 1):
            known = len(texts)
            for text in fresh:
                self._add_variants(text, 0, len(text), MAX_INSERTIONS_OR_DELETIONS, texts)
            fresh = list(texts)[known:]

    def _add_variants(self, text: str, low: int, high: int, gaps: int, found: dict[str, None]) -> None:
        """Rewrite within `text[low:high]`. Each further change lies ahead of the last, as the rule runs."""
        for rewrite in self.rewrites:
            results, surroundings = rewrite.results, rewrite.surroundings
            for site in rewrite.sites(text, low):
                start, end = site.span(1)
                if end > high or (start == end and not gaps) or not surroundings.may_fit_after(text[:start]):
                    continue
                for result in results[site[1]]:
                    variant = text[:start] + result + text[end:]
                    found[variant] = None
                    if len(found) > MAX_SPELLINGS:
                        message = f"by the rule {self.rule.name}, a morpheme has over {MAX_SPELLINGS:,} spellings"
                        raise LimitReached(message, self.rule.span, "give the rule a narrower context")
                    rest = (0, start) if self.backwards else (start + len(result), len(variant))
                    self._add_variants(variant, *rest, gaps - (start == end), found)


class AffixSpeller:
    """The ways in which a morpheme may come to be spelt."""

    def __init__(self, rules: Sequence[SpellingRule]) -> None:
        self._rules = rules
        self._loose: dict[int, LooseRule] = {}
        self._known: dict[tuple[str, int], list[str]] = {}
        # For each rule, the abstract letters that it or a later one can take away.
        self._removable = [set[str]()]
        for rule in reversed(rules):
            targets = "".join(target for change in rule.changes for target in change.pairs)
            self._removable.insert(0, self._removable[0] | abstract_letters(targets))

    def spellings(self, shape: str, first_rule: int = 0) -> list[str]:
        if (shape, first_rule) not in self._known:
            texts = {shape: None}
            for index in range(first_rule, len(self._rules)):
                self._loose_rule(index).widen(texts)
                if spent := self._removable[index] - self._removable[index + 1]:
                    texts = {text: None for text in texts if spent.isdisjoint(text)}
            self._known[shape, first_rule] = [text for text in texts if not abstract_letters(text)]
        return self._known[shape, first_rule]

    def _loose_rule(self, index: int) -> LooseRule:
        if index not in self._loose:
            rule = self._rules[index]
            parts = (part for change in rule.changes for part in change.within_morphemes())
            self._loose[index] = LooseRule(rule, parts, backwards=False)
        return self._loose[index]


def rules_to_undo(rules: Sequence[SpellingRule], known: Features) -> list[LooseRule]:
    """Those that can change the stem of a root of which these features are known, last first.

    A stem has no abstract letters but those that a rule puts there, so most rules of harmony are left out.
    """
    found: list[LooseRule] = []
    present: set[str] = set()
    for rule in rules:
        changes = (
            change
            for change in rule.changes
            if all(condition.holds(known) for condition in change.conditions if condition.name in known)
        )
        parts = [
            ({target: result for target, result in pairs.items() if abstract_letters(target) <= present}, surroundings)
            for change in changes
            for pairs, surroundings in change.within_morphemes()
        ]
        present |= abstract_letters("".join(result for pairs, _ in parts for result in pairs.values()))
        loose = LooseRule(rule, parts, backwards=True)
        if loose.rewrites:
            found.insert(0, loose)
    return found
