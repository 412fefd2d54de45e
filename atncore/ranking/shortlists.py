"""Shortlists of the states that are likely at each word, by what the word model predicts there.

Most of a large grammar's chart is readings that no likely parse uses. A search that keeps to a shortlist fills a small
part of it, as a supertagger's parser does. If that finds no parse a longer list is tried, and at last every state, so
the lists decide the order of the parses but never whether there is one.
"""

from __future__ import annotations

from collections.abc import Container, Sequence
from functools import cached_property, lru_cache

from atncore.derivations.dependencies import ROOT
from atncore.derivations.model import Shortlist
from atncore.lisp.values import Symbol
from atncore.ranking.classifier import Classifier
from atncore.ranking.forms import Forms
from atncore.ranking.word_features import PADDING, Words
from atncore.ranking.word_model import Prediction

# A state's score is the log of its odds, times this.
PARTS_OF_A_LOG = 10
# The least scores on the list for a parse, and on that for a cover by fragments.
_FOR_PARSES, _FOR_COVER = -22, -45


class StateContexts:
    """The features of each place between the words. `is_cover` if the sentence has no parse, and gets fragments."""

    def __init__(self, words: Words, prediction: Prediction, forms: Forms) -> None:
        self._words = words
        self._heads = prediction.heads
        self._tags, self._relations = [*prediction.tags, *PADDING], [*prediction.relations, *PADDING]
        self._origins = [*forms.origins, words.count]

    def features(self, token: int, is_cover: bool) -> list[str]:
        """< marks a phrase that opens here, and > one that closes. - and + are the words before and after."""
        words, tags, relations, at = self._words, self._tags, self._relations, self._origins[token]
        opening, closing = self._edges[0][at], self._edges[1][at]
        tag, last = tags[at], tags[at - 1]
        features = [
            "cover" if is_cover else "parse", f"w {words.lower[at]}", f"-w {words.lower[at - 1]}", f"t {tag}",
            f"-t {last}", f"-t,t {last} {tag}", f"t,+t {tag} {tags[at + 1]}", f"--t {tags[at - 2]} {last}",
            f"r {relations[at]} {tag}", f"-r {relations[at - 1]} {last}", f"class {words.classes[at]}",
            f"-class {words.classes[at - 1]}", f"shapes {words.shapes[at - 1]} {words.shapes[at]}",
            *{f"< {relations[each]} {tags[each]}" for each in opening},
            *{f"> {relations[each]} {tags[each]}" for each in closing},
        ]  # fmt: skip
        if opening:
            word, head = opening[-1], self._heads[opening[-1]]
            features.append(f"<< {relations[word]} {tags[word]} {tags[head]} {head < word}")
        features.append(f">> {relations[closing[-1]]} {tags[closing[-1]]}" if closing else ">> none")
        return [*features, f"cover,t {tag}", f"cover,open {min(len(opening), 3)}"] if is_cover else features

    @cached_property
    def _edges(self) -> tuple[list[list[int]], list[list[int]]]:
        """For each place, the heads of the predicted phrases that open there and that close there, shortest first."""
        heads, count = self._heads, self._words.count
        firsts, lasts = list(range(count)), list(range(count))
        for word in range(count):
            above = ROOT if self._relations[word] == "punct" else heads[word]
            while above != ROOT:
                firsts[above], lasts[above] = min(firsts[above], word), max(lasts[above], word)
                above = heads[above]
        opening: list[list[int]] = [[] for _ in range(count + 1)]
        closing: list[list[int]] = [[] for _ in range(count + 1)]
        for word in sorted(range(count), key=lambda each: lasts[each] - firsts[each]):
            opening[firsts[word]].append(word)
            closing[lasts[word] + 1].append(word)
        return opening, closing


class _StateScores(dict[int, Sequence[int]]):
    """The scores of the classifier's states before each token. A search that fails early asks for few."""

    def __init__(self, classifier: Classifier, contexts: StateContexts, is_cover: bool) -> None:
        self._classifier = classifier
        self._contexts = contexts
        self._is_cover = is_cover

    def __missing__(self, token: int) -> Sequence[int]:
        scores = self[token] = self._classifier.scores(self._contexts.features(token, self._is_cover))
        return scores


def shortlist_for_parses(classifier: Classifier, contexts: StateContexts) -> Shortlist:
    return _shortlist(classifier, _StateScores(classifier, contexts, is_cover=False), _FOR_PARSES)


def shortlist_for_cover(classifier: Classifier, contexts: StateContexts) -> Shortlist:
    return _shortlist(classifier, _StateScores(classifier, contexts, is_cover=True), _FOR_COVER)


def extended(shortlist: Shortlist, entered: Container[tuple[Symbol, int]]) -> Shortlist:
    return lambda state, token: shortlist(state, token) or (state, token) in entered


def class_of(state: Symbol) -> str:
    """A state's name as a weights file has it."""
    return "_".join(state.name.lower().split())


def _shortlist(classifier: Classifier, scores: _StateScores, least: int) -> Shortlist:
    """A state that training never met, such as one added since, is on every list."""
    places = _places(classifier)

    def has(state: Symbol, token: int) -> bool:
        place = places[state]
        return place is None or scores[token][place] >= least

    return has


class _Places(dict[Symbol, int | None]):
    def __init__(self, classifier: Classifier) -> None:
        self._by_name = {name: place for place, name in enumerate(classifier.classes)}

    def __missing__(self, state: Symbol) -> int | None:
        place = self[state] = self._by_name.get(class_of(state))
        return place


_places = lru_cache(maxsize=4)(_Places)
