"""The features of a derivation, by the names that a weights file gives them, and their scores."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Iterator, Mapping
from functools import cached_property, lru_cache
from typing import NamedTuple

from atncore.derivations.dependencies import ROOT, Dependency
from atncore.derivations.marks import written_score
from atncore.derivations.model import Derivation, ReadWord
from atncore.grammar.model import Arc, Grammar
from atncore.lexicon.guessing import GUESSED
from atncore.ranking.forms import Forms
from atncore.ranking.weights import CROSSING, SAME_HEAD, SAME_RELATION, UNITS
from atncore.ranking.word_model import Prediction, dependents_of

LEFT_OUT = "predicted left out"
_GRAMMARS_KEPT = 2
_MOST_FAULTS_COUNTED = 3


class ArcNames(NamedTuple):
    """`short` is the state and label. `full` adds where the arc leads and, if that is not enough, a number."""

    short: str
    full: str


@lru_cache(maxsize=_GRAMMARS_KEPT)
def arc_names(grammar: Grammar) -> dict[Arc, ArcNames]:
    names: dict[Arc, ArcNames] = {}
    seen: Counter[str] = Counter()
    for arc in grammar.arcs():
        short = _plain(f"{arc.state} {arc.label}")
        full = _plain(f"{short} -> {' '.join(map(str, arc.targets))}") if arc.targets else short
        seen[full] += 1
        names[arc] = ArcNames(short, full if seen[full] == 1 else f"{full} ({seen[full]})")
    return names


class _Identity(NamedTuple):
    """Makes a cache key of something that has no hash."""

    of: object

    def __hash__(self) -> int:
        return id(self.of)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Identity) and other.of is self.of


@lru_cache(maxsize=_GRAMMARS_KEPT)
def _arc_scores(grammar: Grammar, weights: _Identity) -> dict[Arc, int]:
    """An arc's own score is the same in every sentence."""
    return {}


@lru_cache(maxsize=1024, typed=True)
def _plain(text: object) -> str:
    return " ".join(str(text).lower().split())


class SpanFit(NamedTuple):
    """How a span lies in a predicted tree. A constituent has one head, and a whole one leaves out no dependent."""

    head: int
    extra_heads: int
    left_out: int


class PredictedSpans:
    def __init__(self, prediction: Prediction) -> None:
        self._heads = prediction.heads
        # Punctuation attaches by convention, and a grammar need not follow that.
        self._counts = [relation != "punct" for relation in prediction.relations]
        self._dependents = [[each for each in own if self._counts[each]] for own in dependents_of(self._heads)]
        self._fits: dict[tuple[int, int], SpanFit] = {}

    @cached_property
    def phrase_ends(self) -> dict[int, int]:
        """For the first word of each predicted phrase of two words or more, where the longest such phrase ends."""
        ends: dict[int, int] = {}
        for head, dependents in enumerate(self._dependents):
            if dependents:
                first = last = head
                while self._dependents[first] and self._dependents[first][0] < first:
                    first = self._dependents[first][0]
                while self._dependents[last] and self._dependents[last][-1] > last:
                    last = self._dependents[last][-1]
                ends[first] = max(ends.get(first, 0), last + 1)
        return ends

    def fit(self, start: int, end: int) -> SpanFit:
        fit = self._fits.get((start, end))
        if fit is None:
            words = range(start, end)
            heads = [each for each in words if self._counts[each] and not start <= self._heads[each] < end] or [start]
            head = next((each for each in heads if self._heads[each] == ROOT), heads[-1])
            left_out = sum(each >= end for word in words for each in self._dependents[word])
            fit = self._fits[start, end] = SpanFit(head, len(heads) - 1, left_out)
        return fit


class Features:
    """Those of one sentence's derivations. As a Scorer, it adds up their weights."""

    def __init__(
        self, grammar: Grammar, forms: Forms, weights: Mapping[str, int], prediction: Prediction | None
    ) -> None:
        self.prediction = prediction
        self.spans = PredictedSpans(prediction) if prediction else None
        self._names = arc_names(grammar)
        self._forms = forms
        self._texts = [_plain(text) for text in forms.texts]
        self._weights = weights
        self._arcs = _arc_scores(grammar, _Identity(weights))
        self._words: dict[Hashable, tuple[int, ReadWord]] = {}
        self._phrases: dict[tuple[Arc, int, int], int] = {}

    # Scores

    def weigh(self, features: Iterator[str]) -> int:
        return sum(filter(None, map(self._weights.get, features))) if self._weights else 0

    def of_arc(self, arc: Arc) -> int:
        score = self._arcs.get(arc)
        if score is None:
            score = self._arcs[arc] = round(written_score(arc) * UNITS) + self.weigh(self._arc_features(arc))
        return score

    def of_word(self, arc: Arc, word: ReadWord) -> int:
        # A sense has no hash, but it is kept here, so no other takes its id.
        key = (arc, word.word, id(word.sense), word.start, word.end)
        found = self._words.get(key)
        if found is None:
            found = self._words[key] = self.weigh(self._word_features(arc, word)), word
        return found[0]

    def of_phrase(self, arc: Arc, start: int, end: int) -> int:
        score = self._phrases.get((arc, start, end))
        if score is None:
            score = self._phrases[arc, start, end] = self.weigh(self._phrase_features(arc, start, end))
        return score

    # Features

    def of_derivation(self, derivation: Derivation) -> Iterator[tuple[str, int, int]]:
        """Each feature that the chart scores, with the span of the tokens that it concerns."""
        for arc, part in derivation.walk():
            if isinstance(part, Derivation):
                position = part.start
                for step in part.steps:
                    ends = (each.end for each in step.parts if isinstance(each, ReadWord | Derivation))
                    start, position = position, max(ends, default=position)
                    yield from ((each, start, position) for each in self._arc_features(step.arc))
                if arc:
                    features = self._phrase_features(arc, part.start, part.end)
                    yield from ((each, part.start, part.end) for each in features)
            elif arc and isinstance(part, ReadWord):
                yield from ((each, part.start, part.end) for each in self._word_features(arc, part))

    def of_link(self, links: Mapping[int, Dependency], form: int) -> Iterator[str]:
        """The features of a pair of words. They need the whole derivation, so they only rerank."""
        head, relation, firm = links[form]
        if not firm:
            return
        governor, word = "root" if head == ROOT else self._texts[head], self._texts[form]
        yield f"pair {governor} {word}"
        if relation:
            yield f"pair {governor} {relation} {word}"
        if relation == "case" and head in links and links[head].head != ROOT:
            yield f"pair {self._texts[links[head].head]} {word}"
        if self.prediction and self.prediction.heads[form] == head:
            yield SAME_HEAD
            if relation and main_relation(relation) == main_relation(self.prediction.relations[form]):
                yield SAME_RELATION

    def _name_of(self, arc: Arc) -> ArcNames:
        """A grammar may define an arc while it parses."""
        return self._names.get(arc) or ArcNames(*[_plain(f"{arc.state} {arc.label}")] * 2)

    def _arc_features(self, arc: Arc) -> Iterator[str]:
        return (f"arc {name}" for name in dict.fromkeys(self._name_of(arc)))

    def _word_features(self, arc: Arc, word: ReadWord) -> Iterator[str]:
        name, text, sense = self._name_of(arc), _plain(word.word), word.sense
        category = _plain(sense.category) if sense else "wrd"
        yield f"word {text} {name.short}"
        if sense:
            yield f"sense {text} {category}"
            yield f"root {text} {_plain(sense.root)}"
            if GUESSED in sense.features:
                yield f"guessed {category}"
        if self.prediction and self.spans and word.start < word.end:
            fit = self.spans.fit(*self._forms.span(word.start, word.end))
            yield f"predicted {category} is {self.prediction.tags[fit.head].lower()}"
            yield f"predicted {name.full} is {main_relation(self.prediction.relations[fit.head])}"
            if word.end - word.start > 1:
                yield f"predicted compound {'crosses' if fit.extra_heads else 'fits'}"

    def _phrase_features(self, arc: Arc, start: int, end: int) -> Iterator[str]:
        if start >= end:
            return
        name, (first, last) = self._name_of(arc), self._forms.span(start, end)
        yield f"length {1 << (end - start).bit_length() - 1} {name.short}"
        yield f"first {self._texts[first]} {name.short}"
        if self.prediction and self.spans:
            head, extra_heads, left_out = self.spans.fit(first, last)
            yield from [CROSSING] * min(extra_heads, _MOST_FAULTS_COUNTED)
            yield from [LEFT_OUT] * min(left_out, _MOST_FAULTS_COUNTED)
            yield f"predicted {name.full} {'crosses' if extra_heads else 'is cut short' if left_out else 'fits'}"
            if not extra_heads:
                yield f"predicted {name.full} is {main_relation(self.prediction.relations[head])}"


def main_relation(relation: str) -> str:
    """Without its subtype, as the UD scorer compares relations."""
    return relation.partition(":")[0]
