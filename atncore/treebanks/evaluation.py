"""Scoring a grammar against a treebank, as the official scorer of Universal Dependencies does.

Every word counts, punctuation too, and relations are compared without their subtypes.
"""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, field
from typing import NamedTuple

from atncore.lisp.budget import DEFAULT_MAX_STEPS, Budget
from atncore.parsing import DEFAULT_ENGINE, Engine
from atncore.ranking.features import main_relation
from atncore.ranking.outcome import DerivedOutcome, weights_of
from atncore.ranking.word_model import Prediction
from atncore.treebanks.conllu import ConlluSentence
from atncore.world import World

# The longest sentence of each band but the last.
LENGTH_BANDS = (5, 10, 15, 20, 30, 40)


class Trial(NamedTuple):
    """How each sentence is parsed. The oracle picks the best of the first `oracle_parses`."""

    best: bool = True
    robust: bool = True
    oracle_parses: int = 1
    engine: Engine = DEFAULT_ENGINE
    max_steps: int = DEFAULT_MAX_STEPS
    timeout: float | None = None

    def outcome(self, world: World, sentence: str, shortlists: bool = True) -> DerivedOutcome:
        budget = Budget(self.max_steps, self.timeout)
        weights = None if shortlists else weights_of(world)._replace(states=None)
        return DerivedOutcome(
            world, sentence, best=self.best, robust=self.robust, weights=weights, engine=self.engine, budget=budget
        )


class Comparison(NamedTuple):
    """A sentence, the tree that it was given, and the tree nearest to the gold one among its parses."""

    sentence: ConlluSentence
    status: str
    tree: Prediction
    oracle: Prediction

    def wrong_words(self) -> list[int]:
        """Those with the wrong head or relation."""
        tree, gold = self.tree, self.sentence.gold
        return [
            word
            for word, head in enumerate(gold.heads)
            if tree.heads[word] != head or main_relation(tree.relations[word]) != main_relation(gold.relations[word])
        ]


def compare(trial: Trial, world: World, sentence: ConlluSentence) -> Comparison:
    return compared(trial.outcome(world, sentence), sentence, trial.oracle_parses)


def compared(outcome: DerivedOutcome, sentence: ConlluSentence, oracle_parses: int = 1) -> Comparison:
    status, first = outcome.status, outcome.dependency_tree()
    others = map(outcome.dependency_tree, range(1, len(outcome.first(oracle_parses))))
    oracle = max([first, *others], key=lambda tree: right_words(tree, sentence.gold)[::-1])
    return Comparison(sentence, status, first, oracle)


def right_words(tree: Prediction, gold: Prediction) -> tuple[int, int]:
    """How many words have the right head, and how many have the right relation too."""
    attached = [word for word, head in enumerate(gold.heads) if tree.heads[word] == head]
    return len(attached), sum(main_relation(tree.relations[at]) == main_relation(gold.relations[at]) for at in attached)


def percent(part: int, whole: int) -> float:
    return round(100 * part / whole, 2) if whole else 0.0


@dataclass
class AttachmentScore:
    sentences: int = 0
    parsed: int = 0
    words: int = 0
    attached: int = 0
    labelled: int = 0

    def add(self, status: str, tree: Prediction, gold: Prediction) -> None:
        attached, labelled = right_words(tree, gold)
        self.sentences += 1
        self.parsed += status == "parsed"
        self.words += len(gold.heads)
        self.attached += attached
        self.labelled += labelled

    def figures(self) -> dict[str, float]:
        return {
            "sentences": self.sentences,
            "words": self.words,
            "coverage": percent(self.parsed, self.sentences),
            "uas": percent(self.attached, self.words),
            "las": percent(self.labelled, self.words),
        }


@dataclass
class TreebankScores:
    """Running totals, so that a treebank of any size takes no memory."""

    overall: AttachmentScore = field(default_factory=AttachmentScore)
    oracle: AttachmentScore = field(default_factory=AttachmentScore)
    by_status: dict[str, AttachmentScore] = field(default_factory=dict)
    by_length: dict[int, AttachmentScore] = field(default_factory=dict)
    _gold: Counter[str] = field(default_factory=Counter)
    _given: Counter[str] = field(default_factory=Counter)
    _attached: Counter[str] = field(default_factory=Counter)
    _right: Counter[str] = field(default_factory=Counter)

    def add(self, comparison: Comparison) -> None:
        sentence, status, tree, oracle = comparison
        gold = sentence.gold
        band = sum(len(gold.heads) > longest for longest in LENGTH_BANDS)
        self.oracle.add(status, oracle, gold)
        self.overall.add(status, tree, gold)
        self.by_status.setdefault(status, AttachmentScore()).add(status, tree, gold)
        self.by_length.setdefault(band, AttachmentScore()).add(status, tree, gold)
        for word, head in enumerate(gold.heads):
            wanted, given = main_relation(gold.relations[word]), main_relation(tree.relations[word])
            self._gold[wanted] += 1
            self._given[given] += 1
            self._attached[wanted] += tree.heads[word] == head
            self._right[wanted] += tree.heads[word] == head and given == wanted

    def lengths(self) -> dict[str, dict[str, float]]:
        shortest = [1, *(longest + 1 for longest in LENGTH_BANDS)]
        names = [*(f"{low}-{high}" for low, high in zip(shortest, LENGTH_BANDS, strict=False)), f"{shortest[-1]}+"]
        return {names[band]: self.by_length[band].figures() for band in sorted(self.by_length)}

    def relations(self) -> dict[str, dict[str, float]]:
        """The commonest first. `las` is the recall of a relation, and `precision` is that of the words given it."""
        return {
            name: {
                "words": self._gold[name],
                "uas": percent(self._attached[name], self._gold[name]),
                "las": percent(self._right[name], self._gold[name]),
                "precision": percent(self._right[name], self._given[name]),
            }
            for name in sorted(self._gold | self._given, key=lambda name: (-self._gold[name], name))
        }
