"""Sets of words as bit masks, and the set of those that answer a question as a given one does."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from functools import cached_property
from typing import Any, TypeAlias

from atncore.analysis.completion.lexicon_words import LexiconWords, WordKind
from atncore.bit_masks import set_of, without
from atncore.lexicon.lexicon import Lexicon
from atncore.lisp.values import Symbol, Value, symbols_in

WordSet: TypeAlias = int
# ("senses", category): how many has it? ("feature", category or None, name): what values? ("letter", n): which?
Question: TypeAlias = tuple[Any, ...]
# In a vocabulary no larger than this, no word stands for another in a register.
_MOST_TRIED_SINGLY = 600


class WordSets:
    """Bit n stands for `words[n]`. `named` are the words that the grammar's code or data holds."""

    def __init__(self, words: Sequence[Value], lexicon: Lexicon, listed: LexiconWords, named: Iterable[Value]) -> None:
        self.words = words
        self.everything: WordSet = (1 << len(words)) - 1
        self._named = named
        self._kinds: list[WordKind] = []
        self._kinds_with: defaultdict[tuple[str, Value], dict[WordKind, None]] = defaultdict(dict)
        self._bits_of_kind: defaultdict[WordKind, list[int]] = defaultdict(list)
        self._bits_of_word: defaultdict[Value, list[int]] = defaultdict(list)
        self._bits_of_root: defaultdict[Value, list[int]] = defaultdict(list)
        self._answers: dict[Question, tuple[dict[WordKind, Hashable], dict[Hashable, list[WordKind]]]] = {}
        self._sets: dict[Hashable, WordSet] = {}  # Each set that has been asked for, by what was asked.
        for bit, word in enumerate(words):
            kind, roots = listed.describe(word, lexicon)
            self._kinds.append(kind)
            self._bits_of_kind[kind].append(bit)
            self._bits_of_word[word].append(bit)
            for root in roots:
                self._bits_of_root[root].append(bit)
        for kind in self._bits_of_kind:
            for category, features in kind.senses:
                self._kinds_with["CAT", category][kind] = None
                for name in features:
                    self._kinds_with["FEATURE", name][kind] = None
        self._has_own_features = type(lexicon).feature is not Lexicon.feature

    def marked(self, mark: tuple[str, Value]) -> WordSet:
        """The words that have one of the look-ahead's marks: a category, a spelling or a root."""
        if mark not in self._sets:
            if mark[0] == "CAT":
                self._sets[mark] = self._union(self._kinds_with.get(mark, ()))
            else:
                bits = self._bits_of_word if mark[0] == "WRD" else self._bits_of_root
                self._sets[mark] = set_of(bits[mark[1]], len(self.words)) if mark[1] in bits else 0
        return self._sets[mark]

    def has(self, word: Value) -> bool:
        return word in self._bits_of_word

    def involving(self, names: Iterable[Value]) -> WordSet:
        """The words that are among the names, or whose roots are."""
        found = 0
        for name in names:
            if name in self._bits_of_word or name in self._bits_of_root:
                if ("involving", name) not in self._sets:
                    bits = (*self._bits_of_word.get(name, ()), *self._bits_of_root.get(name, ()))
                    self._sets["involving", name] = set_of(bits, len(self.words))
                found |= self._sets["involving", name]
        return found

    @cached_property
    def not_symbols(self) -> WordSet:
        """Numbers and strings. Compiled code looks those up unwatched, and may calculate with them."""
        return set_of((bit for bit, word in enumerate(self.words) if type(word) is not Symbol), len(self.words))

    def answering_alike(self, question: Question, bit: int) -> WordSet:
        """The words that give the same answer as this one."""
        kind = self._kinds[bit]
        if question[0] == "letter":
            return self._with_letter(question[1], str(self.words[bit])[question[1] - 1 : question[1]])
        if question[0] == "feature" and (self._has_own_features or not kind.senses):
            return self.wholly_alike(bit)
        answers, kinds = self._answers.get(question) or self._ask(question)
        answer = answers.get(kind)
        if (question, answer) not in self._sets:
            if answer is None:
                asked = self._with_senses if question[0] == "feature" else self.everything
                found = without(asked, self._union(answers))
            else:
                found = self._union(kinds[answer])
            self._sets[question, answer] = found
        return self._sets[question, answer]

    def wholly_alike(self, bit: int) -> WordSet:
        """The words that no test is likely to tell from this one."""
        if self._distinct >> bit & 1:
            return 1 << bit
        kind = self._kinds[bit]
        if kind not in self._sets:
            self._sets[kind] = self._union([kind]) & ~self._distinct
        return self._sets[kind]

    @cached_property
    def _distinct(self) -> WordSet:
        """The words that stand for no other, since a test may name them."""
        if len(self.words) <= _MOST_TRIED_SINGLY:
            return self.everything
        values = {value for kind in self._bits_of_kind for _, features in kind.senses for value in features.values()}
        names = {*self._named, *symbols_in(tuple(values))}
        bits = (
            bit for name in names for index in (self._bits_of_word, self._bits_of_root) for bit in index.get(name, ())
        )
        return set_of(bits, len(self.words)) | self.not_symbols

    @cached_property
    def _with_senses(self) -> WordSet:
        return self._union(kind for kind in self._bits_of_kind if kind.senses)

    def _ask(self, question: Question) -> tuple[dict[WordKind, Hashable], dict[Hashable, list[WordKind]]]:
        """The answer of each kind that has the category or the feature, and the kinds that give each answer."""
        topic, category, *names = question
        answers: dict[WordKind, Hashable] = {}
        kinds: defaultdict[Hashable, list[WordKind]] = defaultdict(list)
        for kind in self._kinds_with.get(("FEATURE", names[0]) if names else ("CAT", category), ()):
            senses = [features for each, features in kind.senses if category is None or each == category]
            answer: Hashable = len(senses)
            if topic == "feature":
                answer = tuple([features.get(names[0]) for features in senses])
                if answer.count(None) == len(senses):
                    continue
            answers[kind] = answer
            kinds[answer].append(kind)
        return self._answers.setdefault(question, (answers, kinds))

    def _with_letter(self, place: int, letter: str) -> WordSet:
        if (place, letter) not in self._sets:
            bits: defaultdict[str, list[int]] = defaultdict(list)
            for bit, word in enumerate(self.words):
                bits[str(word)[place - 1 : place]].append(bit)
            self._sets |= {(place, each): set_of(found, len(self.words)) for each, found in bits.items()}
        return self._sets[place, letter]

    def _union(self, kinds: Iterable[WordKind]) -> WordSet:
        return set_of([bit for kind in kinds for bit in self._bits_of_kind[kind]], len(self.words))
