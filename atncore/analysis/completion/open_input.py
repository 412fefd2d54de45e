"""The input of a completion: the prefix, then a stand-in for the candidate, then stand-ins for later words."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from atncore.analysis.completion.candidates import Candidates
from atncore.analysis.completion.lexicon_words import Words
from atncore.analysis.completion.stand_ins import StandIn, TypedWords, WatchedRun
from atncore.analysis.completion.word_sets import WordSet
from atncore.compiler.runtime.positions import InputPosition, chain, readings


class OpenInput:
    """A test that looks ahead sees the candidate as it is `typed`. An arc takes it as it is `read`.

    Nothing stands in at the last of the `later` positions. All the others are among the `stand_ins`.
    """

    def __init__(self, run: WatchedRun, candidates: Candidates, later_words: int) -> None:
        self._run, self._candidates = run, candidates
        self._expansions: dict[int, InputPosition] = {}
        self.later = [StandIn(run, None)]
        for number in range(later_words, 0, -1):
            self.later.insert(0, StandIn(run, candidates.as_read, number, self.later[0], ends=candidates.end))
        self.typed = StandIn(run, candidates.as_typed, 0, self.later[0], irregular=candidates.compounds)
        self.read = StandIn(run, candidates.as_read, 0, self.later[0], irregular=candidates.expanding)
        self.typed.word.unsettled, self.typed.branches = True, (self.read,)
        self.stand_ins = [self.typed, self.read, *self.later[:-1]]
        run.watch(self.stand_ins)

    def firsts(self, prefix: Words) -> Iterable[InputPosition]:
        return readings(self._positions(prefix, self.typed))

    def choose(self, choices: Sequence[WordSet]) -> None:
        """Let a word of each set stand in: the first set is the candidate's, and the others are for later words."""
        for each in self.stand_ins:
            each.bit = choices[each.choice].bit_length() - 1
            each.asked.clear()
        bit = self.read.bit
        typed, read = self._candidates.all[bit]
        # A path that takes the first word of a compound by itself says nothing of the compound.
        self.typed.next_readings = () if len(typed) > 1 else self.later[:1]
        if read and len(read) > 1 and bit not in self._expansions:
            self._expansions[bit] = self._positions(read[1:], self.later[0], are_settled=True)
        self.read.next = self._expansions.get(bit, self.later[0])
        self.read.next_readings = (self.read.next,)

    def _positions(self, words: Words, rest: InputPosition, are_settled: bool = False) -> InputPosition:
        """Compounds and substitutes are worked out at once, since after that a look at STRING is refused."""
        first = chain(self._run, words, len(words), rest)
        found = dict.fromkeys([first] if are_settled else [first, *readings(first)])
        pending = list(found)
        for position in pending:
            if not isinstance(position, StandIn) and position.rest is not None:
                if are_settled:
                    position.following = (position.rest,)
                new = [each for each in dict.fromkeys((position.rest, *position.following)) if each not in found]
                found |= dict.fromkeys(new)
                pending += new
        for position in found:
            position.words = TypedWords(self._run, position.words[:])  # type: ignore[assignment]
        return first
