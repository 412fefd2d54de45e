"""A linear classifier over named features, and the averaged perceptron that trains one.

A feature's weights for all the classes are packed into one long integer, so that Python's `sum` adds whole rows.
That is several times faster than a loop over the classes, and needs no numerical library.
"""

from __future__ import annotations

import struct
from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import compress, count, repeat
from typing import Any

MAX_WEIGHT = 10**6
# A trained weight is written as a whole number of tenths of one update.
_PARTS_OF_AN_UPDATE = 10
# The smallest weight that is written: usually, and by a classifier with so many features that some were dropped.
_SMALLEST, _SMALLEST_AMONG_MANY = 2, 13


class _Packing:
    """`kind` is the code for one weight, as `struct` has it. Their sums must fit too."""

    def __init__(self, classes: Sequence[str], kind: str) -> None:
        bits = 8 * struct.calcsize(f"<{kind}")
        self.units = {name: 1 << (bits * index) for index, name in enumerate(classes)}
        self._signs = sum(self.units.values()) << (bits - 1)
        self._layout = struct.Struct(f"<{len(classes)}{kind}")

    def pack(self, weights: Sequence[int]) -> int:
        return (int.from_bytes(self._layout.pack(*weights), "little") ^ self._signs) - self._signs

    def unpack(self, row: int) -> tuple[int, ...]:
        # Adding the sign bits stops a negative weight from borrowing from its neighbour.
        return self._layout.unpack(((row + self._signs) ^ self._signs).to_bytes(self._layout.size, "little"))


class Classifier:
    """`rows` has each feature's weights as text, such as "NOUN 12 VERB -7". A row is read when it is first needed."""

    def __init__(self, classes: Sequence[str], rows: Mapping[str, str], fault: Callable[[str], Exception]) -> None:
        self.classes = tuple(classes)
        self._packing = _Packing(classes, "i")
        self._places = {name: place for place, name in enumerate(classes)}
        self._rows: dict[str, Any] = dict(rows)  # Text, until it is packed.
        self._fault = fault

    def scores(self, features: Sequence[str]) -> tuple[int, ...]:
        rows = [*map(self._rows.get, features)]
        try:
            total = sum(filter(None, rows))
        except TypeError:
            for index in [*compress(count(), map(isinstance, rows, repeat(str)))]:
                rows[index] = self._pack(features[index])
            total = sum(filter(None, rows))
        return self._packing.unpack(total)

    def _pack(self, feature: str) -> int:
        row: str | int = self._rows[feature]
        if isinstance(row, int):  # The feature came twice.
            return row
        fields, weights = row.split(), [0] * len(self.classes)
        try:
            for name, weight in zip(fields[::2], fields[1::2], strict=True):
                weights[self._places[name]] += int(weight)
        except (KeyError, ValueError):
            raise self._fault(feature) from None
        if max(weights) > MAX_WEIGHT or min(weights) < -MAX_WEIGHT:
            raise self._fault(feature)
        packed = self._rows[feature] = self._packing.pack(weights)
        return packed


class Perceptron:
    """Call `learn` once for each decision, right or wrong, since the weights are averaged over them all."""

    def __init__(self, classes: Sequence[str]) -> None:
        self.classes = tuple(classes)
        self._packing = _Packing(classes, "q")
        self._units = list(self._packing.units.values())
        self._rows: dict[str, int] = {}
        # For each feature, the sum of its changes, each multiplied by the time at which it was made.
        self._timed: dict[str, int] = {}
        self._updates: dict[str, int] = {}
        self._time = 0
        self._smallest = _SMALLEST

    def scores(self, features: Iterable[str]) -> tuple[int, ...]:
        return self._packing.unpack(sum(filter(None, map(self._rows.get, features))))

    def learn(self, features: Iterable[str], right: int, guessed: int) -> None:
        self._time += 1
        if right == guessed:
            return
        rows, timed, updates = self._rows, self._timed, self._updates
        change = self._units[right] - self._units[guessed]
        timed_change = change * self._time
        for feature in features:
            rows[feature] = rows.get(feature, 0) + change
            timed[feature] = timed.get(feature, 0) + timed_change
            updates[feature] = updates.get(feature, 0) + 1

    def keep_strongest(self, most: int) -> None:
        """Forget all but the features that matter most: those with large weights, which were often corrected."""
        if len(self._rows) > most:
            self._smallest = _SMALLEST_AMONG_MANY
            strength = {each: max(map(abs, self._average(each))) * times**0.5 for each, times in self._updates.items()}
            for feature in sorted(strength, key=strength.__getitem__)[:-most]:
                del self._rows[feature], self._timed[feature], self._updates[feature]

    def rows(self) -> dict[str, str]:
        """The averaged weights, as a Classifier reads them. Very small ones are left out."""
        rows = {}
        for feature in sorted(self._rows):
            weights = zip(self.classes, map(round, self._average(feature)), strict=True)
            if row := " ".join(f"{name} {weight}" for name, weight in weights if abs(weight) >= self._smallest):
                rows[feature] = row
        return rows

    def _average(self, feature: str) -> list[float]:
        totals = self._packing.unpack(self._rows[feature] * (self._time + 1) - self._timed[feature])
        scale = _PARTS_OF_AN_UPDATE / (self._time + 1)
        return [total * scale for total in totals]


def best_class(scores: Sequence[int]) -> int:
    return scores.index(max(scores))
