"""The word model: weights, learned from a treebank, that tag words and attach them to one another.

It does the two jobs that a grammar cannot. It says which attachments are likely, so that the parses which make them
score well; and it attaches whatever the grammar leaves loose, such as the fragments of a cover.

Attaching is by the arc-hybrid moves of Kuhlmann, Gómez-Rodríguez and Satta, with the costs of Goldberg and Nivre.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple, Protocol

from atncore.derivations.dependencies import ROOT
from atncore.lexicon.lexicon import Lexicon
from atncore.ranking.classifier import best_class
from atncore.ranking.word_features import NONE, PADDING, Words, move_features, relation_features, tag_features

MOVES = ("shift", "left", "right")
SHIFT, LEFT, RIGHT = range(3)


class Scoring(Protocol):
    classes: tuple[str, ...]

    def scores(self, features: Sequence[str]) -> tuple[int, ...]: ...


class Prediction(NamedTuple):
    """A tag, a head and a relation for each word."""

    tags: Sequence[str]
    heads: Sequence[int]
    relations: Sequence[str]


def words_of(forms: Sequence[str], lexicon: Lexicon) -> Words:
    listed = (lexicon.word_for(form) for form in forms)
    senses = (lexicon.senses(word) if lexicon.knows(word) else () for word in listed)
    return Words(forms, [sorted({str(sense.category) for sense in each}) for each in senses])


class Attaching:
    """A stack of words that have no head yet, and the next word of the input.

    The top of the stack depends on the next word (LEFT) or on the word under it (RIGHT), or the next word is stacked.
    The last word left on the stack is the root.
    """

    def __init__(self, words: Words, tags: Sequence[str], wanted: Mapping[int, int]) -> None:
        """`wanted` gives the heads that some words should have."""
        self.heads = [ROOT] * words.count
        self._words = words
        self._tags = [*tags, *PADDING]
        self._stack = [NONE] * 3
        self._next = 0
        self._lefts = [[NONE, NONE] for _ in self._tags]
        self._rights = [[NONE, NONE] for _ in self._tags]
        self._wanted = wanted
        self._dependents: dict[int, list[int]] = {}
        for word, head in wanted.items():
            self._dependents.setdefault(head, []).append(word)

    def possible_moves(self) -> tuple[int, ...]:
        depth = len(self._stack) - 3
        if self._next == self._words.count:
            return (RIGHT,) if depth > 1 else ()
        return (SHIFT, LEFT, RIGHT)[: depth + 1]

    def features(self) -> list[str]:
        return move_features(self._words, self._tags, self._stack, self._next, self._lefts, self._rights)

    def cheapest(self, moves: Sequence[int]) -> Sequence[int]:
        """The moves that put the fewest wanted heads out of reach."""
        if not self._wanted:
            return moves
        costs = [self._cost(move) for move in moves]
        least = min(costs)
        return [move for move, cost in zip(moves, costs, strict=True) if cost == least]

    def _cost(self, move: int) -> int:
        stack, upcoming, top = self._stack, self._next, self._stack[-1]
        if move == SHIFT:
            head = self._wanted.get(upcoming)
            loses_head = head is not None and head != top and (top != NONE if head == ROOT else head in stack)
            return loses_head + sum(each in stack for each in self._dependents.get(upcoming, ()))
        lost = sum(each >= upcoming for each in self._dependents.get(top, ()))
        head = self._wanted.get(top)
        if head is None or head == (upcoming if move == LEFT else stack[-2]):
            return lost
        return lost + (head >= upcoming or head == stack[-2])

    def make(self, move: int) -> None:
        if move == SHIFT:
            self._stack.append(self._next)
            self._next += 1
            return
        word = self._stack.pop()
        head = self.heads[word] = self._next if move == LEFT else self._stack[-1]
        (self._lefts if move == LEFT else self._rights)[head].append(word)


class WordModel(NamedTuple):
    tags: Scoring
    moves: Scoring
    relations: Scoring

    def predict(self, words: Words) -> Prediction:
        tags = [*["_"] * words.count, *PADDING]
        for at in range(words.count):
            tags[at] = _best_name(self.tags, tag_features(words, tags, at), words.forms[at])
        del tags[words.count :]
        heads = self.attach(words, tags, {})
        return Prediction(tags, heads, self.name_relations(words, tags, heads))

    def attach(self, words: Words, tags: Sequence[str], wanted: Mapping[int, int]) -> list[int]:
        """A tree with as many of the `wanted` heads as can be had without crossing links."""
        state = Attaching(words, tags, wanted)
        while moves := state.possible_moves():
            moves_left = state.cheapest(moves)
            if len(moves_left) == 1:
                state.make(moves_left[0])
            else:
                state.make(max(moves_left, key=self.moves.scores(state.features()).__getitem__))
        return state.heads

    def name_relations(self, words: Words, tags: Sequence[str], heads: Sequence[int]) -> list[str]:
        padded, dependents = [*tags, *PADDING], dependents_of(heads)
        return [
            "root"
            if head == ROOT
            else _best_name(self.relations, relation_features(words, padded, heads, dependents, at), words.forms[at])
            for at, head in enumerate(heads)
        ]


def _best_name(classifier: Scoring, features: Sequence[str], form: str) -> str:
    """The best tag or relation. A form with a letter or a digit is never punctuation, however it scores."""
    names, scores = classifier.classes, classifier.scores(features)
    best = names[best_class(scores)]
    if best.lower() == "punct" and any(map(str.isalnum, form)):
        others = (index for index, name in enumerate(names) if name != best)
        return names[max(others, key=scores.__getitem__, default=0)]
    return best


def dependents_of(heads: Sequence[int]) -> list[list[int]]:
    dependents: list[list[int]] = [[] for _ in heads]
    for word, head in enumerate(heads):
        if head != ROOT:
            dependents[head].append(word)
    return dependents
