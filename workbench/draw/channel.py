"""Routes wires through the gap between two columns: each gets one upright track, joined to its rows on both sides."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Generic, TypeVar

_Wire = TypeVar("_Wire", bound=Hashable)


class Channel(Generic[_Wire]):
    def __init__(self) -> None:
        self.left: dict[_Wire, list[int]] = {}
        self.right: dict[_Wire, list[int]] = {}
        self._left_at: dict[int, _Wire] = {}
        # Two wires on one row stay apart only if the left one turns off first.
        self._turns_after: dict[_Wire, _Wire] = {}

    def connect_left(self, wire: _Wire, row: int) -> None:
        self.left.setdefault(wire, []).append(row)
        self._left_at[row] = wire

    def connect_right(self, wire: _Wire, row: int) -> bool:
        """Once for each wire. Refuses a row on which no order of the tracks would keep the wires apart."""
        facing = self._left_at.get(row, wire)
        if facing != wire:
            earlier = facing
            while earlier in self._turns_after:
                earlier = self._turns_after[earlier]
            if earlier == wire:
                return False
            self._turns_after[wire] = facing
        self.right[wire] = [row]
        return True

    def tracks(self) -> dict[_Wire, int]:
        """Counted from the left, in an order with few crossings. Wires that never meet share a track."""
        rows = {wire: self.left.get(wire, []) + self.right.get(wire, []) for wire in self.left | self.right}
        spans = {wire: range(min(each), max(each) + 1) for wire, each in rows.items()}

        def crossings(first: _Wire, second: _Wire) -> int:
            return sum(row in spans[first] for row in self.left.get(second, ())) + sum(
                row in spans[second] for row in self.right.get(first, ())
            )

        regret = {one: {other: crossings(one, other) - crossings(other, one) for other in spans} for one in spans}
        waiting = {wire: sum(regret[wire].values()) for wire in spans}
        tracks: dict[_Wire, int] = {}
        while waiting:
            wire = min(
                (each for each in waiting if self._turns_after.get(each) not in waiting), key=waiting.__getitem__
            )
            del waiting[wire]
            for other in waiting:
                waiting[other] -= regret[other][wire]
            span = spans[wire]
            met = (each for each in tracks if spans[each].start < span.stop and span.start < spans[each].stop)
            tracks[wire] = max((tracks[each] + 1 for each in met), default=0)
        return tracks
