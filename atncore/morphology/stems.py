"""From what is left of a form without its affixes, back to the roots that it may come from."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence

from atncore.lisp.values import Symbol
from atncore.morphology.description import Paradigm
from atncore.morphology.interface import DictionaryRoot, Roots
from atncore.morphology.rules import ANYWHERE, LooseRule

_MOST_REMEMBERED = 20_000


class StemFinder:
    """For the paradigms that share their slots. `undone` are the rules that can change their stems, last first.

    Most such rules reach only the last letters of a stem, so what they may have made of each ending is remembered.
    """

    def __init__(
        self,
        paradigms: Mapping[tuple[Symbol, str], Paradigm],
        undone: Sequence[LooseRule],
        citations: Sequence[tuple[str, str]],
        stem_names: tuple[Symbol, ...],
    ) -> None:
        self.paradigms = paradigms
        self._citations = citations
        self._stem_names = stem_names
        self._starts_headword = not any(prefix for prefix, _ in citations)
        self._reach, split = 0, len(undone)
        while split and (reach := undone[split - 1].reach(self._reach)) < ANYWHERE:
            self._reach, split = reach, split - 1
        self._anywhere, self._at_end = undone[:split], undone[split:]
        self._endings: dict[str, list[str]] = {}

    def roots(self, text: str, roots: Roots) -> list[DictionaryRoot]:
        found: list[DictionaryRoot] = []
        for start, ending in self._starts_and_endings(text):
            if self._starts_headword and not roots.any_starts_with(start, self._stem_names):
                continue
            stems = [start + each for each in self._before_rules(ending)]
            if roots.supposed:  # Undoing every rule would give thousands, so only the last letter may have changed.
                stems = [each for each in stems if each.startswith(text[:-1]) and len(each) <= len(text)]
            found += roots.among([prefix + stem + suffix for prefix, suffix in self._citations for stem in stems])
            for name in self._stem_names:
                found += (root for stem in stems for root in roots.with_stem(name, stem))
        return [root for index, root in enumerate(found) if root not in found[:index]] if found else found

    def stems(self, text: str) -> Iterator[str]:
        return (start + each for start, ending in self._starts_and_endings(text) for each in self._before_rules(ending))

    def _starts_and_endings(self, text: str) -> list[tuple[str, str]]:
        texts = {text: None}
        for rule in self._anywhere:
            rule.widen(texts)
        return [(each[: -self._reach], each[-self._reach :]) if self._reach else (each, "") for each in texts]

    def _before_rules(self, ending: str) -> list[str]:
        found = self._endings.get(ending)
        if found is None:
            if len(self._endings) >= _MOST_REMEMBERED:
                self._endings.clear()
            texts = {ending: None}
            for rule in self._at_end:
                rule.widen(texts)
            found = self._endings[ending] = list(texts)
        return found
