"""Guessing in a language that the project describes: an unknown word is a new root with the language's own affixes."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Sequence
from difflib import SequenceMatcher
from functools import cache

from atncore.lexicon.importers.lexemes import OPEN_CLASSES, lexeme_of
from atncore.lisp.values import Symbol
from atncore.morphology.interface import DictionaryRoot, IrregularForm, Morpheme, Morphology, WordAnalysis

_MOST_GUESSES = 12
_NAME = "npr"


class _SupposedRoots:
    """A dictionary of every headword that is `admitted`, in each category, with the paradigm that it suggests."""

    supposed = True

    def __init__(self, morphology: Morphology, categories: Sequence[Symbol], admitted: Callable[[str], bool]) -> None:
        self._morphology = morphology
        self._categories = categories
        self._admitted = admitted

    def spelt(self, headword: str) -> Sequence[DictionaryRoot]:
        return [
            DictionaryRoot(headword, category, code, {})
            for category in (self._categories if self._admitted(headword) else ())
            for likely in [self._morphology.likely_code(headword, category)]
            for code, written in self._morphology.codes[category].items()
            if written == likely
        ]

    def among(self, headwords: Iterable[str]) -> list[DictionaryRoot]:
        return [root for headword in headwords for root in self.spelt(headword)]

    def any_starts_with(self, start: str, stem_names: tuple[Symbol, ...]) -> bool:
        return True

    def with_stem(self, name: Symbol, stem: str) -> Iterable[DictionaryRoot]:
        return ()

    def stem(self, root: DictionaryRoot, name: Symbol) -> str | None:
        return None

    def blocking(self, root: DictionaryRoot) -> Sequence[IrregularForm]:
        return ()


def with_new_root(morphology: Morphology, form: str, as_name: bool, as_word: bool) -> list[WordAnalysis]:
    """One for each category and set of features. Those whose affixes explain most of the form come first."""
    categories = _open_categories(morphology, as_name, as_word)

    @cache
    def is_a_word(headword: str, category: Symbol) -> bool:
        """Of the citation forms that a stem might have, as with -mak and -mek, the rules give only one."""
        return bool(morphology.analyse(headword, _SupposedRoots(morphology, [category], headword.__eq__)))

    alike: dict[object, list[WordAnalysis]] = {}
    found = morphology.analyse(form, _SupposedRoots(morphology, categories, _may_be_headword))
    for each in sorted(found, key=lambda each: (len(_stem(each)), len(each.morphemes), -_likeness(each))):
        stem = _stem(each)
        if len(stem) > 1 or stem.isdecimal() or stem == form:
            alike.setdefault((each.category, frozenset(each.features.items())), []).append(each)
    return [
        next((each for each in group if each.root == _stem(each) or is_a_word(each.root, each.category)), group[0])
        for group in list(alike.values())[:_MOST_GUESSES]
    ] or [WordAnalysis(form, form, category, {}, (Morpheme(form, form),)) for category in categories]


def _open_categories(morphology: Morphology, as_name: bool, as_word: bool) -> list[Symbol]:
    """Those that take new roots. If no category has a usual name, any may."""
    usual = {category: lexeme_of("", category.name).category for category in morphology.codes}
    opened = [each for each in usual if usual[each] in OPEN_CLASSES] or list(usual)
    names = [each for each in opened if usual[each] == _NAME]
    others = [each for each in opened if each not in names]
    return (names if as_name else []) + (others if as_word or not names else [])


def _may_be_headword(text: str) -> bool:
    """A capital is one of the description's abstract letters."""
    return text == text.lower() and bool(re.fullmatch(r"\w[\w-]*", text))


def _stem(analysis: WordAnalysis) -> str:
    return next((each.text for each in analysis.morphemes if not each.mark), analysis.form)


def _likeness(analysis: WordAnalysis) -> float:
    """Undoing the spelling rules gives several roots for one stem. The likeliest needs the least undoing."""
    return SequenceMatcher(None, analysis.root, _stem(analysis)).ratio()
