"""Learning which states are likely at a word, from the analyses that the other weights rank first.

No gold tree is needed. Wherever the chart entered a state, a logistic model learns whether the best parse, or the
best cover, went through it. A state that only a rare word leads to is seldom entered, and so stays likely.
"""

from __future__ import annotations

import random
from collections import Counter, defaultdict
from collections.abc import Sequence
from math import exp, sqrt
from typing import NamedTuple

from atncore.derivations.model import states_entered
from atncore.lisp.values import Symbol
from atncore.ranking.shortlists import PARTS_OF_A_LOG, class_of
from atncore.treebanks.evaluation import Trial
from atncore.world import World

_PASSES, _RATE, _FIRST_SQUARES, _ENOUGH = 2, 0.5, 0.1, 2.0
# Most examples are so plain that they would change next to nothing.
_LEAST_SLOPE = 0.005
# A state's feature must be seen this often, and a weight that is written is at least this large.
_RAREST, _SMALLEST = 5, 2


class StateLesson(NamedTuple):
    """One place in a sentence: its features, and for each state that was entered, whether it was used."""

    features: list[str]
    used: dict[str, bool]


def state_lessons(trial: Trial, world: World, sentence: str) -> list[StateLesson]:
    outcome = trial._replace(engine="compile").outcome(world, sentence, shortlists=False)
    analysis, ranker, entered = outcome.analysis(), outcome.ranker, defaultdict[int, list[Symbol]](list)
    if outcome.error or ranker.contexts is None:
        return []
    for state, token in outcome.states_searched():
        entered[token].append(state)
    used = {each for derivation in analysis for each in states_entered(derivation)}
    used |= {(derivation.state, derivation.start) for derivation in analysis}
    return [
        StateLesson(
            ranker.contexts.features(token, is_cover=not outcome.found),
            {class_of(state): (state, token) in used for state in states},
        )
        for token, states in sorted(entered.items())
    ]


def fit_states(lessons: Sequence[StateLesson]) -> tuple[list[str], dict[str, str]]:
    """The states, and each feature's weights as a Classifier reads them."""
    by_state: dict[str, list[tuple[list[str], bool]]] = {}
    for features, used in lessons:
        for state, is_used in used.items():
            by_state.setdefault(state, []).append((features, is_used))
    rows: dict[str, list[str]] = {}
    for state in sorted(by_state):
        for feature, weight in _logistic(by_state[state]).items():
            if abs(written := round(weight * PARTS_OF_A_LOG)) >= _SMALLEST:
                rows.setdefault(feature, []).append(f"{state} {written}")
    return sorted(by_state), {feature: " ".join(rows[feature]) for feature in sorted(rows)}


def _logistic(examples: list[tuple[list[str], bool]]) -> dict[str, float]:
    """Dual averaging with AdaGrad's steps. A weight stays at zero until its feature's slopes add up to enough."""
    counts = Counter(feature for features, _ in examples for feature in features)
    weights = {feature: 0.0 for feature, count in counts.items() if count >= _RAREST}
    sums, squares, chance = weights.copy(), dict.fromkeys(weights, _FIRST_SQUARES), random.Random(0)
    order = [(sorted(weights.keys() & features), is_used) for features, is_used in examples]
    for _ in range(_PASSES):
        chance.shuffle(order)
        for features, is_used in order:
            slope = is_used - 1 / (1 + exp(min(-sum(map(weights.__getitem__, features)), 50)))
            if abs(slope) > _LEAST_SLOPE:
                for feature in features:
                    square = squares[feature] = squares[feature] + slope * slope
                    total = sums[feature] = sums[feature] + slope
                    excess = total - _ENOUGH if total > _ENOUGH else total + _ENOUGH if total < -_ENOUGH else 0
                    weights[feature] = _RATE * excess / sqrt(square)
    return weights
