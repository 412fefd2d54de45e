"""The dictionary as a morphology sees it: roots, their stems, and the irregular forms that name them."""

from __future__ import annotations

import re
from bisect import bisect_left
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property, lru_cache
from itertools import chain

from atncore.lexicon import dictionary
from atncore.lexicon.entries import Entry, Listing, read_entry
from atncore.lisp.store import Store
from atncore.lisp.values import Symbol, Value, fold, symbol
from atncore.morphology.interface import DictionaryRoot, IrregularForm
from atncore.scanning.language import Language

# An irregular form with this feature stands beside the regular one.
VARIANT = symbol("VARIANT")
_MOST_REMEMBERED = 20_000
# The list after a category, in which a form names its root.
_NAMES_A_ROOT = re.compile(r"[\s)](?!(?i:(?:sense-)?features|substitute)\b)[^\s()]++\s*+\(")


class DictionaryRoots:
    """It holds the words as they stand when it is made, and remembers its answers."""

    supposed = False

    def __init__(self, store: Store, language: Language, keep_case: bool) -> None:
        self._files = dictionary.dictionary_files(store)
        self._defined = {key: rows for key, rows in store.table(dictionary.WORDS).items() if isinstance(key, str)}
        self._language = language
        self._keep_case = keep_case
        self._roots: dict[str, Sequence[DictionaryRoot]] = {}
        self._ordered: dict[tuple[Symbol, ...], list[str]] = {}
        self._blocking: dict[tuple[str, Symbol], list[IrregularForm]] = {}

    def small(self, word: Value) -> str:
        """A word in small letters, as a morphology takes it."""
        return self._language.lower(str(word)) if self._keep_case or isinstance(word, str) else str(word).lower()

    def word_like(self, model: Value, text: str) -> Symbol:
        """The word for text in small letters. Where case is kept, it has a capital if the model has."""
        if not self._keep_case:
            return symbol(fold(text))
        return symbol(self._language.capitalize(text) if str(model)[:1].isupper() else text)

    def root_words(self, headword: str, form: Value) -> list[Value]:
        """The words that a form's root may be. Where case is kept, a form has a capital only if its root has."""
        entered = [each.word for each in self._entries(fold(headword))] if self._keep_case else []
        alike = [each for each in entered if str(each)[:1].isupper() == str(form)[:1].isupper()]
        return list(dict.fromkeys(alike)) if entered else [self.word_like(form, headword)]

    def spelt(self, headword: str) -> Sequence[DictionaryRoot]:
        if headword not in self._headwords:
            return ()
        found = self._roots.get(headword)
        if found is None:
            if len(self._roots) >= _MOST_REMEMBERED:
                self._roots.clear()
            found = self._roots[headword] = self._read_roots(headword)
        return found

    def among(self, headwords: Iterable[str]) -> list[DictionaryRoot]:
        return [root for headword in filter(self._headwords.__contains__, headwords) for root in self.spelt(headword)]

    def any_starts_with(self, start: str, stem_names: tuple[Symbol, ...]) -> bool:
        ordered = self._ordered.get(stem_names)
        if ordered is None:
            ordered = self._ordered[stem_names] = sorted([*self._headwords, *self._stems(stem_names)])
        at = bisect_left(ordered, start)
        return at < len(ordered) and ordered[at].startswith(start)

    def stem(self, root: DictionaryRoot, name: Symbol) -> str | None:
        value = root.features.get(name)
        return str(value).lower() if isinstance(value, Symbol | str) else None

    def with_stem(self, name: Symbol, stem: str) -> Iterator[DictionaryRoot]:
        for key in self._mentioning(_feature_pattern(name), fold(stem)):
            yield from (root for root in self.spelt(key.lower()) if self.stem(root, name) == stem)

    def blocking(self, root: DictionaryRoot) -> Sequence[IrregularForm]:
        key = (root.headword, root.category)
        if key not in self._blocking:
            self._blocking[key] = [
                IrregularForm(self.small(entry.word), listing.features)
                for entry, listing in self.listed_forms(root.headword)
                if listing.category is root.category and listing.features
                if VARIANT not in listing.features and VARIANT not in entry.features
            ]
        return self._blocking[key]

    def listed_forms(self, headword: str) -> Iterator[tuple[Entry, Listing]]:
        """The entries, such as (went v (go (tns past))), that give a form of this root."""
        for key in self._mentioning(_NAMES_A_ROOT, fold(headword)):
            for entry in self._entries(key):
                own = (each for each in entry.listings if each.paradigm is None and self.small(each.root) == headword)
                yield from ((entry, listing) for listing in own)

    @cached_property
    def _headwords(self) -> dict[str, None]:
        return dict.fromkeys(map(str.lower, chain(self._defined, *(file.first for file in self._files))))

    def _stems(self, names: Sequence[Symbol]) -> Iterator[str]:
        for name in names:
            for file in self._files:
                yield from map(str.lower, file.mentions(_feature_pattern(name), self._language))
            yield from filter(
                None, (self.stem(root, name) for key in self._defined for root in self.spelt(key.lower()))
            )

    def _read_roots(self, headword: str) -> Sequence[DictionaryRoot]:
        entries = self._entries(fold(headword))
        shared = {name: value for entry in entries for name, value in entry.features.items()}
        return tuple(
            DictionaryRoot(headword, category, paradigm, {**shared, **features})
            for entry in entries
            for category, paradigm, _, features in entry.listings
            if paradigm
        )

    def _entries(self, key: str) -> list[Entry]:
        forms = dictionary.forms_among(self._files, self._defined.get(key, ()), key)
        entries = (read_entry(form, self._keep_case, self._language) for form in forms)
        return [each for each in entries if isinstance(each, Entry) and fold(self.small(each.word)) == key]

    def _mentioning(self, mark: re.Pattern[str], key: str) -> list[str]:
        """The keys of the entries that may have this word after the mark."""
        filed = (each for file in self._files for each in file.mentions(mark, self._language).get(key, ()))
        return list(dict.fromkeys([*filed, *self._defined]))


@lru_cache(maxsize=64)
def _feature_pattern(name: Symbol) -> re.Pattern[str]:
    return re.compile(rf"\((?i:{re.escape(name.name.lower())})\s")
