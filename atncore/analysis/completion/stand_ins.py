"""Input positions whose word is any of a set. One word stands in, and the position notes what the code asks of it.

The run would have gone the same way for every word that gives the same answers, so it serves for them all.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

from atncore.analysis.completion.arcs import Probe
from atncore.analysis.completion.word_sets import Question, WordSet, WordSets
from atncore.bit_masks import without
from atncore.compiler.passes.lookahead import ALWAYS, Openings
from atncore.compiler.runtime.positions import Branching, InputPosition
from atncore.compiler.runtime.run import CompiledRun
from atncore.compiler.runtime.words import KnownWords, Word
from atncore.lexicon.senses import Sense
from atncore.lisp.values import NIL, Symbol, Value

# Beside the questions of WordSets: which word is it, which root, what categories, what follows it, and anything at all.
ITEM, ROOT, CATEGORIES, REST, ANYTHING = ("item",), ("root",), ("categories",), ("rest",), ("anything",)
_OWN_QUESTIONS = frozenset((ITEM, ROOT, CATEGORIES, REST, ANYTHING))


class NotTyped(Exception):
    """The code has looked further than any word stands in for."""


class WatchedRun(CompiledRun):
    """While it `is_strict`, STRING may not be read."""

    is_strict = False

    def watch(self, stand_ins: list[StandIn]) -> None:
        self.charting = True
        self.known = _WatchedWords(self.known, stand_ins)  # type: ignore[assignment]


class TypedWords:
    """The words from which STRING is cut. More are to come, so a strict run may not read them."""

    def __init__(self, run: WatchedRun, words: tuple[Value, ...]) -> None:
        self._run, self._words = run, words

    def __len__(self) -> int:
        return len(self._words)

    def __getitem__(self, part: slice) -> tuple[Value, ...]:
        if self._run.is_strict:
            raise NotTyped
        return self._words[part]


class StandIn(Branching):
    """Its word is that of `bit`, which is taken from the set numbered `choice`. With no `sets`, any look is refused.

    What comes `next` is the same for all words but the `irregular` ones, and the one that `ends` the sentence.
    """

    __slots__ = ("_ends", "_irregular", "_known", "asked", "bit", "choice", "next", "next_readings", "sets")

    def __init__(
        self,
        run: WatchedRun,
        sets: WordSets | None,
        choice: int = -1,
        following: InputPosition | None = None,
        irregular: WordSet = 0,
        ends: WordSet = 0,
    ) -> None:
        self.run, self.sets, self.choice, self.next = run, sets, choice, following
        self.next_readings: Sequence[InputPosition] = (following,) if following else ()
        self._known, self._irregular, self._ends = run.known, irregular, ends
        self.bit = self.index = 0
        self.asked: set[Question] = set()
        self.words = TypedWords(run, ())  # type: ignore[assignment]
        self.word = _WatchedWord(self)  # type: ignore[assignment]
        self.categories = self.word.categories
        self.opens = Openings(frozenset(), lambda openings, state: ALWAYS)

    def ask(self, question: Question) -> Word:
        if self.sets is None:
            raise NotTyped
        self.asked.add(question)
        return self._known[self.sets.words[self.bit]]

    @property
    def value(self) -> Value:
        assert self.sets is not None
        return self.sets.words[self.bit]

    @property
    def senses(self) -> tuple[Sense, ...]:
        return self._known[self.value].senses

    @property
    def names(self) -> set[Value]:
        """The word and its roots."""
        return {self.value, *[sense.root for sense in self.senses]}

    @property
    def is_taken(self) -> bool:
        """Whether the code has had the word itself, or a root, and could do anything with it."""
        return ITEM in self.asked or ROOT in self.asked

    @property
    def item(self) -> Value:
        if self.sets is None:
            raise NotTyped
        self.asked.add(ITEM)
        return self.sets.words[self.bit]

    @property
    def may_end(self) -> bool:  # type: ignore[override]
        return self.run.may_end or self.rest is None

    @property
    def rest(self) -> InputPosition | None:  # type: ignore[override]
        self.ask(REST)
        return None if self.value is NIL else self.next

    @property
    def following(self) -> Iterable[InputPosition]:  # type: ignore[override]
        return () if self.rest is None else self.next_readings

    def alike(self, probe: Probe, compared: WordSet) -> WordSet:
        """The words that would have answered as this one did, given those that it may have been compared with."""
        sets, bit, asked = self.sets, self.bit, self.asked
        assert sets is not None
        questions, apart = asked - _OWN_QUESTIONS, self._ends
        if self.is_taken:
            apart |= sets.everything if probe.spells else probe.named(sets) | compared
            questions.update(("letter", place) for place in probe.letters)
        if REST in asked:
            apart |= self._irregular
        if apart >> bit & 1:
            return 1 << bit
        if CATEGORIES in asked:
            questions.update(("senses", category) for category in probe.categories)
        found = sets.wholly_alike(bit) if ANYTHING in asked or (probe.looks_up and self.is_taken) else sets.everything
        for question in questions:
            found &= sets.answering_alike(question, bit)
        return without(found, apart)


class _WatchedCategories:
    __slots__ = ("_position",)

    def __init__(self, position: StandIn) -> None:
        self._position = position

    def __contains__(self, category: Value) -> bool:
        return category in self._position.ask(("senses", category)).categories

    def __getitem__(self, category: Value) -> list[_WatchedSense]:
        senses = self._position.ask(("senses", category)).categories.get(category, ())
        return [_WatchedSense(self._position, each) for each in senses]

    def __iter__(self) -> Any:
        return iter(self.keys())

    def keys(self) -> Any:
        return self._position.ask(CATEGORIES).categories.keys()


class _WatchedSense:
    """It is its own `features`."""

    __slots__ = ("_position", "_sense")

    def __init__(self, position: StandIn, sense: Sense) -> None:
        self._position, self._sense = position, sense

    @property
    def features(self) -> _WatchedSense:
        return self

    @property
    def root(self) -> Value:
        self._position.asked.add(ROOT)
        return self._sense.root

    def get(self, name: Symbol, default: Value) -> Value:
        self._position.asked.add(("feature", self._sense.category, name))
        return self._sense.features.get(name, default)


class _WatchedWord:
    """In place of a Word. It is its own `features`, and its own cache of those `asked` for."""

    def __init__(self, position: StandIn) -> None:
        self._position = position
        self.features = self.asked = self
        self.categories = _WatchedCategories(position)
        self.unsettled = False

    def get(self, name: Symbol, default: Value) -> Value:
        return self._position.ask(("feature", None, name)).features.get(name, default)

    def __getitem__(self, question: tuple[Symbol, Value]) -> Value:
        return self._position.ask(("feature", question[1] or None, question[0])).asked[question]

    def in_categories(self, categories: tuple[Value, ...]) -> list[_WatchedSense]:
        return [sense for category in categories for sense in self.categories[category]]

    def with_roots(self, roots: tuple[Value, ...]) -> list[Sense]:
        return self._position.ask(ROOT).with_roots(roots)  # A word that has any is named, and so stands for no other.

    def has_root(self, roots: tuple[Value, ...], categories: tuple[Value, ...]) -> bool:
        return self._position.ask(ROOT).has_root(roots, categories)


class _WatchedWords:
    """In place of KnownWords, for code that has taken a word or its root and looks that up."""

    def __init__(self, known: KnownWords, stand_ins: list[StandIn]) -> None:
        self._known, self._stand_ins = known, stand_ins

    def __getitem__(self, word: Value) -> Any:
        found = None
        for each in self._stand_ins:
            if ROOT in each.asked and any(sense.root is word for sense in each.senses):
                each.asked.add(ANYTHING)
            if ITEM in each.asked and each.value is word:
                if found:
                    each.asked.add(ANYTHING)
                found = found or each.word
        return found or self._known[word]
