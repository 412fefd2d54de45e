"""What the suite's text says without being parsed: which sentences are like this one, and which words go together."""

from __future__ import annotations

import math
import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from functools import cached_property
from itertools import pairwise

from atncore.lexicon.lexicon import Lexicon
from atncore.lisp.values import Value
from atncore.suites.items import Item

_WORD = re.compile(r"\w+")
# A suite keeps the sentences of one construction together, so each lends some of its likeness to those beside it.
_LENT, _LINES_AWAY = 0.75, 3


def words_in(sentence: str) -> list[str]:
    return _WORD.findall(sentence.casefold())


def most_similar_first(sentence: str, suite: Sequence[Item]) -> list[Item]:
    """The suite's other sentences. Sharing a rare word, or a rare pair of words, counts for most."""
    own = words_in(sentence)
    wanted = {*own, *pairwise(own)}
    texts = [words_in(item.sentence) for item in suite]
    shared = [wanted.intersection((*words, *pairwise(words))) for words in texts]
    frequency = Counter(each for terms in shared for each in terms)
    weights = {term: math.log(1 + len(suite) / count) for term, count in frequency.items()}
    own_likeness = [math.fsum(map(weights.__getitem__, e)) / (6 + len(w)) for e, w in zip(shared, texts, strict=True)]
    likeness = own_likeness.copy()
    for away in range(1, _LINES_AWAY + 1):
        lent = [each * _LENT**away for each in own_likeness]
        likeness = list(map(max, likeness, [*lent[away:], *[0] * away], [*[0] * away, *lent]))
    order = sorted(range(len(suite)), key=lambda index: -likeness[index])
    return [suite[index] for index in order if texts[index] != own and not suite[index].doubt]


class WordPairs:
    """The words that stand side by side in the suite's good sentences. An empty word stands for either end."""

    def __init__(self, sentence: str, suite: Sequence[Item], lexicon: Lexicon) -> None:
        self._own = words_in(sentence)
        self._suite = suite
        self._lexicon = lexicon

    @cached_property
    def _counts(self) -> tuple[dict[str, Counter[str]], dict[str, Counter[str]]]:
        after, before = defaultdict[str, Counter[str]](Counter), defaultdict[str, Counter[str]](Counter)
        texts = (words_in(item.sentence) for item in self._suite if item.grammatical)
        pairs = Counter(pair for words in texts if words != self._own for pair in pairwise(("", *words, "")))
        for (first, second), count in pairs.items():
            after[first][second] = before[second][first] = count
        return after, before

    def have(self, word: Value) -> bool:
        return bool(self._counts[0].get(_text_at([word], 0)))

    def are_seen(self, words: Sequence[Value], position: int) -> bool:
        """Whether the word at the position is seen after the one before it."""
        return _text_at(words, position) in self._counts[0][_text_at(words, position - 1)]

    def between(self, words: Sequence[Value], position: int) -> list[Value]:
        """The likeliest words to insert at the position."""
        after, before = self._counts
        left, right = after[_text_at(words, position - 1)], before[_text_at(words, position)]
        chances = {e: (left[e] + 0.1) * (right[e] + 0.1) / math.sqrt(len(after[e]) + 1) for e in (*left, *right) if e}
        best = sorted(chances, key=lambda each: -chances[each])[:20]
        return [word for word in map(self._lexicon.word_for, best) if self._lexicon.senses(word)]


def _text_at(words: Sequence[Value], position: int) -> str:
    return "".join(words_in(str(words[position]))[:1]) if 0 <= position < len(words) else ""
