"""Learning the weights of choices, from a treebank's trees or from the parses that a suite expects.

Each sentence gives a lesson: some of its parses, with their features and how right each is. The weights are those of a
log-linear model that gives the rightest parses the most probability. They add to the weights already in force.
"""

from __future__ import annotations

import random
from collections import Counter
from collections.abc import Iterator, Sequence
from math import exp, sqrt
from typing import NamedTuple

from atncore.derivations.model import Derivation, score_of
from atncore.lisp.printer import show
from atncore.ranking.classifier import Perceptron, best_class
from atncore.ranking.features import main_relation
from atncore.ranking.outcome import DerivedOutcome
from atncore.ranking.ranker import Ranker
from atncore.ranking.trees import HEAD, RELATION, links_of, trust_features
from atncore.ranking.weights import TRUSTED, UNITS
from atncore.ranking.word_model import Prediction
from atncore.suites.items import Item
from atncore.suites.results import comparable
from atncore.treebanks.conllu import ConlluSentence
from atncore.treebanks.evaluation import Trial
from atncore.world import World

# How many parses a lesson has: the best by the weights in force, and those nearest to the gold tree.
_RIVALS, _NEAREST = 16, 2
_MOST_SEARCHED_FOR_EXPECTED = 2000
_RATE, _DECAY = 0.12, 0.02
# A few lessons are gone over many times, to make up about this many steps.
_FEWEST_PASSES, _MOST_PASSES, _STEPS = 4, 100, 2000
# Among many lessons a rare feature only fits noise. It must occur in one of this many.
_RAREST = 120
_MOST_TRUST_FEATURES = 6000


class RivalParse(NamedTuple):
    """`score` is by the weights already in force. `merit` is higher for a parse that is more nearly right."""

    features: Counter[str]
    score: float
    merit: int


class Dispute(NamedTuple):
    """A head or relation on which the grammar and the word model differ, and which of TRUSTED had it right."""

    features: list[str]
    right: int


class ParseChoice(NamedTuple):
    status: str
    candidates: list[RivalParse]
    disputes: list[Dispute]

    @property
    def has_choice(self) -> bool:
        return len({each.merit for each in self.candidates}) > 1


def lesson_from(trial: Trial, world: World, example: ConlluSentence | Item) -> ParseChoice:
    if isinstance(example, Item):
        return _lesson_from_item(trial._replace(robust=False).outcome(world, example.sentence, False), example)
    outcome, gold = trial.outcome(world, example, shortlists=False), example.gold
    status = outcome.status
    disputes = list(_disputes(outcome, gold))
    if outcome.reach(_RIVALS):
        outcome.derivations += outcome.nearest(gold, _NEAREST)
    ranker = outcome.ranker
    return ParseChoice(
        status, [_candidate(ranker, each, _merit(ranker, each, gold)) for each in outcome.derivations], disputes
    )


def _lesson_from_item(outcome: DerivedOutcome, item: Item) -> ParseChoice:
    wanted = set(map(comparable, item.parses))
    candidates: list[RivalParse] = []
    for index in range(_MOST_SEARCHED_FOR_EXPECTED):
        if (index >= _RIVALS and any(each.merit for each in candidates)) or not outcome.reach(index + 1):
            break
        is_wanted = comparable(show(outcome.found[index])) in wanted
        if is_wanted or index < _RIVALS:
            candidates.append(_candidate(outcome.ranker, outcome.derivations[index], is_wanted))
    return ParseChoice(outcome.status, candidates, [])


def _candidate(ranker: Ranker, derivation: Derivation, merit: int) -> RivalParse:
    pairs = ranker.features.weigh(feature for feature, _ in ranker.pair_features(derivation))
    return RivalParse(ranker.all_features(derivation), (score_of(derivation, ranker.features) + pairs) / UNITS, merit)


def _merit(ranker: Ranker, derivation: Derivation, gold: Prediction) -> int:
    """Two for each right head, less one if the relation is wrong. Punctuation is not the grammar's business."""
    return sum(
        1 if relation and main_relation(relation) != main_relation(gold.relations[form]) else 2
        for form, (head, relation, _) in ranker.links(derivation).items()
        if head == gold.heads[form] and gold.relations[form] != "punct"
    )


def _disputes(outcome: DerivedOutcome, gold: Prediction) -> Iterator[Dispute]:
    ranker, predicted = outcome.ranker, outcome.ranker.prediction
    if predicted is None:
        return
    links = links_of(ranker, outcome.analysis(), is_parse=bool(outcome.found))
    for form, (head, relation, firm) in links.items():
        answers: Sequence[object] = (head, predicted.heads[form], gold.heads[form])
        matter = HEAD if head != predicted.heads[form] else RELATION
        if matter == RELATION and relation and head == gold.heads[form]:
            answers = [main_relation(each) for each in (relation, predicted.relations[form], gold.relations[form])]
        if firm and answers[0] != answers[1] and answers[2] in answers[:2]:
            yield Dispute(trust_features(ranker, matter, links, form), answers.index(answers[2]))


def contrasted(candidates: Sequence[RivalParse]) -> list[RivalParse]:
    """Without the features that all of them have alike, which teach nothing and would fill the memory."""
    shared = Counter(candidates[0].features)
    for each in candidates[1:]:
        shared &= each.features
    return [each._replace(features=each.features - shared) for each in candidates]


def fit_choices(lessons: Sequence[Sequence[RivalParse]]) -> dict[str, float]:
    """Stochastic gradient ascent with AdaGrad's steps. A small decay keeps the weights of rare features small."""
    weights: dict[str, float] = {}
    squares: dict[str, float] = {}
    order, chance = _without_rare_features(lessons), random.Random(0)
    for _ in range(max(_FEWEST_PASSES, min(_MOST_PASSES, _STEPS // max(1, len(lessons))))):
        chance.shuffle(order)
        for candidates in order:
            for feature, slope in _gradient(candidates, weights).items():
                weight = weights.get(feature, 0.0)
                slope -= _DECAY * weight
                squares[feature] = squares.get(feature, 1.0) + slope * slope
                weights[feature] = weight + _RATE * slope / sqrt(squares[feature])
    return weights


def _without_rare_features(lessons: Sequence[Sequence[RivalParse]]) -> list[list[RivalParse]]:
    counts = Counter(feature for rivals in lessons for feature in {name for each in rivals for name in each.features})

    def common(features: Counter[str]) -> Counter[str]:
        return Counter({name: count for name, count in features.items() if counts[name] * _RAREST >= len(lessons)})

    return [[each._replace(features=common(each.features)) for each in rivals] for rivals in lessons]


def _gradient(candidates: Sequence[RivalParse], weights: dict[str, float]) -> dict[str, float]:
    """The features expected of the rightest parses, less those expected of all."""
    scores, most = _scores(candidates, weights), max(each.merit for each in candidates)
    of_all = _shares(scores)
    of_rightest = _shares(
        [score if each.merit == most else None for each, score in zip(candidates, scores, strict=True)]
    )
    gradient: dict[str, float] = {}
    for candidate, wanted, given in zip(candidates, of_rightest, of_all, strict=True):
        for feature, count in candidate.features.items():
            gradient[feature] = gradient.get(feature, 0.0) + count * (wanted - given)
    return gradient


def _scores(candidates: Sequence[RivalParse], weights: dict[str, float]) -> list[float]:
    return [
        each.score + sum(weights.get(feature, 0.0) * count for feature, count in each.features.items())
        for each in candidates
    ]


def _shares(scores: Sequence[float | None]) -> list[float]:
    top = max(score for score in scores if score is not None)
    powers = [0.0 if score is None else exp(score - top) for score in scores]
    total = sum(powers)
    return [power / total for power in powers]


def chosen_rightly(lessons: Sequence[Sequence[RivalParse]], weights: dict[str, float]) -> int:
    """In how many lessons one of the rightest parses scores highest."""
    firsts = ((each, _scores(each, weights)) for each in lessons)
    return sum(each[scores.index(max(scores))].merit == max(one.merit for one in each) for each, scores in firsts)


def fit_trust(disputes: Sequence[Dispute]) -> Perceptron:
    learner, order, chance = Perceptron(TRUSTED), list(disputes), random.Random(0)
    for _ in range(_FEWEST_PASSES):
        chance.shuffle(order)
        for features, right in order:
            learner.learn(features, right, best_class(learner.scores(features)))
    learner.keep_strongest(_MOST_TRUST_FEATURES)
    return learner
