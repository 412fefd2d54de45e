"""Which choices made one parse score more than another."""

from __future__ import annotations

from collections import Counter
from typing import NamedTuple

from atncore.derivations.marks import written_score
from atncore.derivations.model import Derivation, states_entered
from atncore.lisp.values import Symbol
from atncore.ranking.ranker import Ranker
from atncore.ranking.weights import UNITS
from atncore.scanning.tokens import as_written


class Advantage(NamedTuple):
    """A feature that one parse has more often than the other, the words concerned, and what the first gains by it.

    `side` is 0 if it is the first parse that has it. A feature with no weight counts too: it could be given one.
    """

    gain: float
    side: int
    feature: str
    words: str


def advantages(ranker: Ranker, first: Derivation, second: Derivation) -> list[Advantage]:
    """The weightiest come first. The gains add up to the gap in score."""
    gains = ranker.gain_by_pairs(first), ranker.gain_by_pairs(second)
    unlikely = _unlikely(ranker, first), _unlikely(ranker, second)
    with_pairs = None not in gains and len(unlikely[0]) == len(unlikely[1])
    found = _weighed(ranker, first, with_pairs), _weighed(ranker, second, with_pairs)
    for own, gain, states in zip(found, gains, unlikely, strict=True):
        if gain and not with_pairs:
            own["better word pairs than the others that were reranked", gain / UNITS, ""] += 1
        if len(unlikely[0]) != len(unlikely[1]) and (loss := ranker.losses.get(len(states))):
            state, words = states[-1]
            own[f"the unlikely state {state}", -loss / UNITS, words] += 1
    totals = [Counter((feature, weight) for feature, weight, _ in each.elements()) for each in found]
    differences = []
    for side, sign in ((0, 1), (1, -1)):
        only_here = found[side] - found[1 - side]
        for (feature, weight), count in (totals[side] - totals[1 - side]).items():
            words = next(words for other, _, words in only_here if other == feature)
            differences.append(Advantage(sign * count * weight, side, feature, words))
    return sorted(differences, key=lambda each: -abs(each.gain))


def _unlikely(ranker: Ranker, derivation: Derivation) -> list[tuple[Symbol, str]]:
    """For each shortlist that the derivation is off, the first state that is to blame, and its word."""
    entered, found = states_entered(derivation), []
    for shortlist in ranker.shortlists:
        for state, token in [each for each in entered if not shortlist(*each)][:1]:
            found.append((state, as_written(ranker.tokens[token : token + 1])))
    return found


def _weighed(ranker: Ranker, derivation: Derivation, with_pairs: bool) -> Counter[tuple[str, float, str]]:
    """Each feature, with its weight and its words."""
    tokens, texts, weights = ranker.tokens, ranker.forms.texts, ranker.weights.choices
    placed = [(each, as_written(tokens[start:end])) for each, start, end in ranker.features.of_derivation(derivation)]
    placed += ((each, texts[form]) for each, form in ranker.pair_features(derivation) if with_pairs)
    found = Counter((feature, (weights.get(feature) or 0) / UNITS, words) for feature, words in placed)
    for level in derivation.levels():
        words = as_written(tokens[level.start : level.end])
        scored = (step.arc for step in level.steps if written_score(step.arc))
        found.update(
            (f"the rule {arc.rule}" if arc.rule else f"the :score of {arc}", written_score(arc), words)
            for arc in scored
        )
    return found
