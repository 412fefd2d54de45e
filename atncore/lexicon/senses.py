"""What a word can stand for: its senses, and the other words that it may be read as."""

from __future__ import annotations

from typing import NamedTuple

from atncore.lexicon.entries import Compound
from atncore.lexicon.morphology import TENSE, TNS, Features
from atncore.lisp.values import Symbol, Value


class Sense(NamedTuple):
    category: Symbol
    root: Value
    features: Features


class Rewrites(NamedTuple):
    """The compounds that a word opens, longest first, and the phrases that may stand for it."""

    compounds: tuple[Compound, ...]
    substitutes: tuple[tuple[Value, ...], ...]


NO_REWRITES = Rewrites((), ())


def merged_features(*layers: Features) -> Features:
    """Later layers win. TNS and TENSE are one feature."""
    features: dict[Symbol, Value] = {}
    for layer in layers:
        features |= layer
        if (TNS in layer) != (TENSE in layer):
            features[TNS] = features[TENSE] = layer[TNS if TNS in layer else TENSE]
    return features
