"""The lexicon's remembered answers, which are shared for as long as its entries do not change."""

from __future__ import annotations

from collections.abc import Callable
from functools import lru_cache
from typing import Any, NamedTuple, TypeVar

from atncore.lexicon.entries import Compound, Entry
from atncore.lexicon.morphology import Features
from atncore.lexicon.roots import DictionaryRoots
from atncore.lexicon.senses import NO_REWRITES, Rewrites, Sense
from atncore.lisp.values import Value
from atncore.scanning.language import Language
from atncore.scanning.scanner import Scanner

_MOST_REMEMBERED = 20_000
_MOST_STRANGERS = 1000
_Answer = TypeVar("_Answer")


class WordDescription(NamedTuple):
    senses: tuple[Sense, ...]
    known: bool
    rewrites: Rewrites | None
    # Whether it is known only by its shape, as a URL is.
    shaped: bool = False
    # The words that come second in its compounds, unless one of those has no second word.
    seconds: tuple[Value, ...] | None = None


class OwnEntries(NamedTuple):
    """A word's entries without its compounds, and the features that they give to all its senses."""

    entries: tuple[Entry, ...]
    features: Features


NO_WORD = WordDescription((), False, None)
JUNCTION = WordDescription((), True, NO_REWRITES)


class LexiconMemo:
    """Answers for one state of the lexicon. Threads share it, so it only ever gains whole answers or is emptied."""

    def __init__(self, language: Language, keep_case: bool, guessing: bool, word_list: bool) -> None:
        self.language = language
        self.keep_case = keep_case
        self.guessing = guessing
        self.word_list = word_list
        self.entries: dict[str, tuple[Entry | Compound, ...]] = {}
        self.own: dict[Value, OwnEntries] = {}
        self.words: dict[Value, WordDescription] = {}
        self.roots: DictionaryRoots | None = None
        self.scanner: Scanner | None = None
        # Gives the senses of a known word that has no rewrites, if an earlier process has worked them out.
        self.stored: Callable[[Value], tuple[Sense, ...] | None] | None = None
        self.strangers: list[Value] = []

    def note_stranger(self, key: Value) -> None:
        """A corpus has no end of unknown words and numbers, so they are forgotten first."""
        self.strangers.append(key)
        if len(self.strangers) > _MOST_STRANGERS:
            forgotten, self.strangers = self.strangers, []
            for each in forgotten:
                self.words.pop(each, None)


@lru_cache(maxsize=8)
def memo_for(
    kind: type, stamp: object, language: Language, keep_case: bool, guessing: bool, word_list: bool
) -> LexiconMemo:
    return LexiconMemo(language, keep_case, guessing, word_list)


def remember(answers: dict[Any, _Answer], question: Value, answer: _Answer) -> _Answer:
    if len(answers) >= _MOST_REMEMBERED:
        answers.clear()
    answers[question] = answer
    return answer
