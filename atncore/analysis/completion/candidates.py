"""All that could be typed next. Each candidate is one bit in a set of words."""

from __future__ import annotations

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator
from itertools import compress
from typing import NamedTuple

from atncore.analysis.completion.constants import constants_of, stored_words
from atncore.analysis.completion.lexicon_words import LexiconWords, Words, lexicon_words
from atncore.analysis.completion.word_sets import WordSet, WordSets, set_of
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
    """Those that are offered come first, in alphabetical order. Then come numbers, and others that may be read."""

    def __init__(self, world: World) -> None:
        lexicon, program = world.lexicon, program_for(world)
        run = program.new_run(world, Budget(10**9), Console())
        listed = lexicon_words(world)
        constants = constants_of(world)
        words = dict.fromkeys([*listed.words, *world.grammar_words, *constants.words])
        found = [
            *_single_words(run, words, listed),
            *(CandidateWords(phrase, (word,)) for phrase, word in listed.compounds),
        ]
        offered = [each for each in found if _is_listed(each.typed[0])]
        offered.sort(key=lambda each: fold(str(each.typed[0])))
        numbers = [CandidateWords((each,), (each,)) for each in _sample_numbers(constants.numbers)]
        others = [each for each in found if not _is_listed(each.typed[0])]
        inner = dict.fromkeys(word for each in found if len(each.read or ()) > 1 for word in each.read or ())
        hidden = [CandidateWords((word,), (word,)) for word in (*inner, _STRANGE_WORD, NIL)]
        self.all = [*offered, *others, *numbers, *hidden]
        self._keeps_case = lexicon.keeps_case
        self._first_words = [self.spelled(each.typed[0]) for each in self.all[: -len(hidden)]]
        self._in_order = [fold(text) for text in self._first_words[: len(offered)]]
        self._size = size = len(self.all)
        self.end: WordSet = 1 << size - 1
        self.numbers = set_of(range(len(offered) + len(others), size - len(hidden)), size)
        self.written_numbers = set_of(
            (bit for bit, each in enumerate(others, len(offered)) if str(each.typed[0]) not in SHAPES), size
        )
        self.skipped = set_of((bit for bit, each in enumerate(self.all) if each.read == ()), size)
        self.unread = set_of((bit for bit, each in enumerate(self.all) if each.read is None), size)
        self.expanding = set_of((bit for bit, each in enumerate(self.all) if len(each.read or ()) > 1), size)
        self.compounds = set_of((bit for bit, each in enumerate(self.all) if len(each.typed) > 1), size)
        # For the first words of a compound, the candidates that begin so.
        self.begun: defaultdict[Words, list[int]] = defaultdict(list)
        for bit, each in enumerate(self.all):
            for length in range(1, len(each.typed)):
                self.begun[each.typed[:length]].append(bit)
        named = {*constants.names, *stored_words(world), *world.grammar_words}
        self.as_typed = WordSets([each.typed[0] for each in self.all], lexicon, listed, named)
        self.as_read = WordSets([(each.read or each.typed)[0] for each in self.all], lexicon, listed, named)
        # Whether these are all the words that a sentence could have.
        is_open = any(world.store.get(GLOBALS, name, NIL) is not NIL for name in (GUESS_UNKNOWN_WORDS, USE_WORD_LIST))
        self.are_all = not (is_open or listed.is_cut_short)

    def starting(self, letters: str) -> WordSet:
        """The candidates that may be offered, of those that begin with these folded letters."""
        first, last = (bisect_left(self._in_order, each) for each in (letters, letters + "\U0010ffff"))
        numbers = (bit for bit in range(len(self._in_order), len(self._first_words)) if self.written_numbers >> bit & 1)
        fitting = (bit for bit in numbers if self._first_words[bit].startswith(letters))
        return (1 << last) - (1 << first) | set_of(fitting, self._size)

    def first_words(self, candidates: WordSet) -> Iterator[str]:
        return compress(self._first_words, map("1".__eq__, reversed(f"{candidates:b}")))

    def spelled(self, word: Value) -> str:
        return str(word) if self._keeps_case else str(word).lower()


def _is_listed(word: Value) -> bool:
    return isinstance(word, Symbol | str) and str(word) not in SHAPES


def _single_words(run: CompiledRun, words: dict[Value, None], listed: LexiconWords) -> Iterator[CandidateWords]:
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
