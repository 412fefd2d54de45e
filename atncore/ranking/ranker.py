"""A sentence as the weights see it: it scores the sentence's derivations, and reranks the best by their word pairs."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from functools import cached_property
from itertools import islice
from typing import NamedTuple

from atncore.derivations.dependencies import ROOT, Dependency, dependencies_of
from atncore.derivations.model import Derivation, Shortlist, score_of
from atncore.ranking.features import Features
from atncore.ranking.forms import Forms
from atncore.ranking.shortlists import StateContexts, shortlist_for_cover, shortlist_for_parses
from atncore.ranking.weights import Weights
from atncore.ranking.word_features import Words
from atncore.ranking.word_model import Prediction, words_of
from atncore.scanning.tokens import Token
from atncore.world import World

# How many of the chart's best derivations are reranked.
RERANKED = 8
# The same, where weights have shortlists. Further parses were found to add time and next to no accuracy.
_RERANKED_WITH_SHORTLISTS = 2
# A shortlist leaves a cover with somewhat more pieces, which is not worth it in a short sentence.
_LONGEST_COVERED_FREELY = 12


class Scored(NamedTuple):
    score: int
    derivation: Derivation


class Ranker:
    def __init__(self, world: World, sentence: str, tokens: list[Token], weights: Weights) -> None:
        self.world = world
        self.tokens = tokens
        self.forms = Forms.of(sentence, tokens, world.lexicon)
        self.weights = weights
        # What a parse loses, by the number of shortlists that it is off.
        self.losses: dict[int, int] = {}
        # The derivations that were reranked, each with what it gained.
        self._gains: dict[int, tuple[Derivation, int]] = {}
        self._links: dict[int, tuple[Derivation, dict[int, Dependency]]] = {}

    @cached_property
    def words(self) -> Words:
        return words_of(self.forms.texts, self.world.lexicon)

    @cached_property
    def prediction(self) -> Prediction | None:
        return self.weights.word_model.predict(self.words) if self.weights.word_model else None

    @cached_property
    def features(self) -> Features:
        return Features(self.world.grammar, self.forms, self.weights.choices, self.prediction)

    @cached_property
    def contexts(self) -> StateContexts | None:
        return self.prediction and StateContexts(self.words, self.prediction, self.forms)

    @cached_property
    def shortlists(self) -> list[Shortlist]:
        """Those for a parse. If the first gives no more, the second is extended by the states of the first parse."""
        states = self.weights.states
        return [shortlist_for_parses(states, self.contexts)] * 2 if states and self.contexts else []

    @cached_property
    def cover_shortlist(self) -> Shortlist | None:
        states = self.weights.states
        is_long = len(self.tokens) > _LONGEST_COVERED_FREELY
        return shortlist_for_cover(states, self.contexts) if is_long and states and self.contexts else None

    @property
    def most_reranked(self) -> int:
        return _RERANKED_WITH_SHORTLISTS if self.shortlists else RERANKED

    def reranked(self, derivations: Iterator[Derivation], count: int) -> Iterator[Scored]:
        """The derivations come in the order of the chart's scores.

        Each of the first few gains what its word pairs have over the worst of them. So none falls behind the rest.
        """
        features = self.features
        if self.prediction or self.weights.has_pairs:
            first = list(islice(derivations, count))
            pairs = [features.weigh(each for each, _ in self.pair_features(one)) for one in first] if first[1:] else [0]
            self._gains |= {id(one): (one, own - min(pairs)) for one, own in zip(first, pairs, strict=False)}
            scores = (score_of(one, features) + self._gains[id(one)][1] for one in first)
            yield from sorted(map(Scored, scores, first), key=lambda each: -each.score)
        yield from (Scored(score_of(each, features), each) for each in derivations)

    def gain_by_pairs(self, derivation: Derivation) -> int | None:
        """None if it was not reranked."""
        return self._gains.get(id(derivation), (None, None))[1]

    def all_features(self, derivation: Derivation) -> Counter[str]:
        in_chart = (feature for feature, _, _ in self.features.of_derivation(derivation))
        return Counter([*in_chart, *(feature for feature, _ in self.pair_features(derivation))])

    def pair_features(self, derivation: Derivation) -> Iterator[tuple[str, int]]:
        """Each, with the dependent form that it concerns."""
        links = self.links(derivation)
        return ((feature, form) for form in links for feature in self.features.of_link(links, form))

    def links(self, derivation: Derivation) -> dict[int, Dependency]:
        """The dependencies among the forms. The derivation's own head depends on ROOT."""
        if id(derivation) not in self._links:
            texts = [token.text for token in self.tokens]
            head, links = dependencies_of(derivation, self.world, texts, self._head_of_compound)
            root = {} if head is None else {head: Dependency(ROOT, "root")}
            self._links[id(derivation)] = (derivation, self.forms.links(links | root))
        return self._links[id(derivation)][1]

    def _head_of_compound(self, start: int, end: int) -> int:
        spans, origins = self.features.spans, self.forms.origins
        if spans is None or end - start == 1:
            return start
        head = spans.fit(*self.forms.span(start, end)).head
        return next((token for token in range(start, end) if origins[token] == head), start)
