"""All that could be typed next. Each candidate is one bit in a set of words."""

from __future__ import annotations

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from itertools import filterfalse
from typing import NamedTuple

from atncore.analysis.completion.constants import constants_of, stored_words
from atncore.analysis.completion.lexicon_words import LexiconWords, Words, lexicon_words
from atncore.analysis.completion.word_sets import WordSet, WordSets
from atncore.bit_masks import members, set_of
from atncore.compiler.errors import FAILURES, raise_if_bug
from atncore.compiler.program import program_for
from atncore.compiler.runtime.positions import InputPosition, chain, readings
from atncore.compiler.runtime.run import CompiledRun
from atncore.lexicon.lexicon import GUESS_UNKNOWN_WORDS, USE_WORD_LIST
from atncore.lisp.budget import Budget
from atncore.lisp.context import GLOBALS, Console
from atncore.lisp.values import NIL, Symbol, Value, fold
from atncore.scanning.shapes import SHAPES
from atncore.world import World

_SOME_NUMBERS = (1, 2, 12, 1987)
_MOST_NUMBERS = 60
_STRANGE_WORD = Symbol("UNKNOWN-WORD")


class CandidateWords(NamedTuple):
    """The words that are `typed`, and one way in which they are `read`: None if only the interpreter knows."""

    typed: Words
    read: Words | None


class Candidates:
    """In `all`, the words that may be offered come first, in alphabetical order.

    Then come other entries, such as numbers and shapes; sample numbers; and words that are only ever read later on.
    """

    def __init__(self, world: World) -> None:
        lexicon, listed, constants = world.lexicon, lexicon_words(world), constants_of(world)
        run = program_for(world).new_run(world, Budget(10**9), Console())
        words = dict.fromkeys([*listed.words, *world.grammar_words, *constants.words])
        compounds = (CandidateWords(phrase, (word,)) for phrase, word in listed.compounds)
        found = [*_single_words(run, words, listed), *compounds]
        offered = sorted(filter(_is_offered, found), key=lambda each: fold(str(each.typed[0])))
        others = list(filterfalse(_is_offered, found))
        numbers = [CandidateWords((each,), (each,)) for each in _sample_numbers(constants.numbers)]
        substituted = dict.fromkeys(word for _, read in found if read and len(read) > 1 for word in read)
        hidden = [CandidateWords((word,), (word,)) for word in (*substituted, _STRANGE_WORD, NIL)]
        self.all = [*offered, *others, *numbers, *hidden]

        size, first_number = len(self.all), len(offered) + len(others)
        self.end: WordSet = 1 << size - 1  # NIL, for the end of the sentence.
        self.numbers = set_of(range(first_number, first_number + len(numbers)), size)
        self.skipped = self._where(lambda each: each.read == ())  # Such as "please", which an interrupt drops.
        self.unread = self._where(lambda each: each.read is None)
        self.expanding = self._where(lambda each: len(each.read or ()) > 1)
        self.compounds = self._where(lambda each: len(each.typed) > 1)
        # For the first words of a compound, the candidates that begin so.
        self.begun: defaultdict[Words, list[int]] = defaultdict(list)
        for bit in members(self.compounds):
            for length in range(1, len(self.all[bit].typed)):
                self.begun[self.all[bit].typed[:length]].append(bit)

        self._keeps_case = lexicon.keeps_case
        self._first_words = [self.spelled(each.typed[0]) for each in self.all[:first_number]]
        self._in_order = [fold(text) for text in self._first_words[: len(offered)]]
        # Those that begin with a number which has an entry, as the compound "747 jet" does.
        self._numerals = [bit for bit, each in enumerate(others, len(offered)) if str(each.typed[0]) not in SHAPES]

        named = {*constants.names, *stored_words(world), *world.grammar_words}
        self.as_typed = WordSets([each.typed[0] for each in self.all], lexicon, listed, named)
        self.as_read = WordSets([(each.read or each.typed)[0] for each in self.all], lexicon, listed, named)
        is_open = any(world.store.get(GLOBALS, name, NIL) is not NIL for name in (GUESS_UNKNOWN_WORDS, USE_WORD_LIST))
        self.is_exhaustive = not (is_open or listed.is_cut_short)  # No sentence has any other word.

    def starting(self, letters: str) -> WordSet:
        """The candidates that may be offered, of those that begin with these folded letters."""
        first, last = (bisect_left(self._in_order, each) for each in (letters, letters + "\U0010ffff"))
        numerals = (bit for bit in self._numerals if self._first_words[bit].startswith(letters))
        return (1 << last) - (1 << first) | set_of(numerals, len(self.all))

    def first_words(self, candidates: WordSet) -> list[str]:
        return [self._first_words[bit] for bit in members(candidates)]

    def _where(self, holds: Callable[[CandidateWords], bool]) -> WordSet:
        return set_of((bit for bit, each in enumerate(self.all) if holds(each)), len(self.all))

    def spelled(self, word: Value) -> str:
        return str(word) if self._keeps_case else str(word).lower()


def _is_offered(candidate: CandidateWords) -> bool:
    word = candidate.typed[0]
    return isinstance(word, Symbol | str) and str(word) not in SHAPES


def _single_words(run: CompiledRun, words: Iterable[Value], listed: LexiconWords) -> Iterator[CandidateWords]:
    end = chain(run, (), 1, None)
    for word in words:
        is_rewritten = listed.rewritten.get(word) if word in listed.kinds else run.lexicon.has_readings(word)
        if not is_rewritten and word not in run.lowered.interrupts:
            yield CandidateWords((word,), (word,))
            continue
        try:
            paths = [path for first in readings(chain(run, (word,), 1, end)) for path in _paths(first)]
        except FAILURES as error:
            raise_if_bug(error)
            yield CandidateWords((word,), None)
        else:
            yield from (CandidateWords((word,), path) for path in dict.fromkeys(paths))


def _paths(position: InputPosition) -> list[Words]:
    if position.rest is None:
        return [()]
    return [(position.item, *path) for each in position.following for path in _paths(each)]


def _sample_numbers(held: list[int]) -> list[int]:
    """To stand for all numbers: those that the grammar holds, with their neighbours."""
    near = (number + step for number in sorted(set(held)) for step in (0, 1, -1))
    return list(dict.fromkeys([*_SOME_NUMBERS, *near]))[:_MOST_NUMBERS]
