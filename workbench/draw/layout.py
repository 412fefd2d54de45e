"""Places cards in columns and routes arcs through the channels between them, on a grid of character cells.

All arcs that lead to one state share one wire, so lines that join always have the same end, and a channel
never holds more lines than there are states. A wire enters its state from the left if it comes from an earlier
column, and from the right if it loops or comes back.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from itertools import accumulate
from typing import NamedTuple

from atncore.grammar.model import Arc, Network, State
from atncore.lisp.values import Symbol
from workbench.draw.cards import BOX_HEIGHT, LABEL_INDENT, Card, folded, layers, with_far_targets_named
from workbench.draw.channel import Channel
from workbench.draw.picture import text_width

Point = tuple[int, int]
_MARGIN = 2
# In a network of more states, long lines would hide the rest, so their arcs name their targets instead.
_FULLY_WIRED = 10
# Past this many states no line could be followed by eye, and routing them takes long, so every arc names its target.
_UNWIRED = 150


class Wire(NamedTuple):
    target: Symbol
    forward: bool


class PlacedCard(NamedTuple):
    card: Card
    column: int
    row: int


class ArcRoute(NamedTuple):
    """The corners of an arc's line, from its label to its arrowhead."""

    arc: Arc
    wire: Wire
    corners: tuple[Point, ...]


class Layout(NamedTuple):
    cards: list[PlacedCard]
    routes: list[ArcRoute]
    start: State | None
    width: int
    height: int


def lay_out(
    network: Network, width: int | None = None, notes: Mapping[Arc, str] | None = None, actions: bool = False
) -> Layout:
    """Left to right, folded into fewer columns if that makes it fit the width."""
    columns = layers(network, notes or {}, actions)
    start = network.states[0] if network.states else None
    count = len(network.states)
    large = count > _FULLY_WIRED
    if count > _UNWIRED:
        columns = with_far_targets_named(columns, range(0), 0)
    layout = _Placement(with_far_targets_named(columns, range(3), count) if large else columns).layout(start)
    if width is not None and layout.width > width:
        narrowest = min(card.width for column in columns for card in column) + 3
        for count in range(max(min(len(columns) - 1, width // narrowest), 1), 0, -1):
            fewer = folded(columns, count)
            layout = _Placement(with_far_targets_named(fewer, range(1), 2) if large else fewer).layout(start)
            if layout.width <= width:
                return layout
        return _Placement(with_far_targets_named(folded(columns, 1), range(0), 0)).layout(start)
    return layout


def alone(card: Card) -> Layout:
    return _Placement([[card]]).layout(None)


class _Placement:
    """Fills the columns from left to right. Channel n lies to the right of column n."""

    def __init__(self, columns: list[list[Card]]) -> None:
        self.columns = columns
        self.homes = {card.state.name: index for index, column in enumerate(columns) for card in column}
        self.crossings: list[dict[Wire, int]] = [{} for _ in columns]
        for index, column in enumerate(columns):
            for wire in (wire for card in column for _, wire in self._exits(card)):
                for crossed in self._crossed(index, wire):
                    self.crossings[crossed][wire] = 0
        self.wires = {wire for column in columns for card in column for _, wire in self._exits(card)}
        self.tops: dict[Symbol, int] = {}
        self.channels = [Channel[Wire]() for _ in columns]
        self.height = max(map(self._least_height, range(len(columns))), default=0)
        for index in range(len(columns)):
            self._stack(index)

    def _exits(self, card: Card) -> Iterator[tuple[int, Wire]]:
        for index, each in enumerate(card.exits):
            if each.target:
                yield index, Wire(each.target, self.homes[each.target] > self.homes[card.state.name])

    def _crossed(self, source: int, wire: Wire) -> range:
        home = self.homes[wire.target]
        return range(source + 1, home) if wire.forward else range(source, home, -1)

    def _least_height(self, index: int) -> int:
        return sum(card.height for card in self.columns[index]) + len(self.crossings[index])

    def _stack(self, index: int) -> None:
        """Each item stands level with a line that feeds it, as far as the diagram's height allows."""
        before, after = self.channels[index - 1] if index else Channel[Wire](), self.channels[index]

        def feeds(item: Card | Wire) -> list[int]:
            return sorted(before.left.get(item if isinstance(item, Wire) else Wire(item.state.name, True), []))

        def middle(item: Card | Wire) -> float:
            rows = feeds(item)
            return sum(rows) / len(rows) if rows else self.height

        items: list[Card | Wire] = [*self.columns[index], *self.crossings[index]]
        row, remaining = 0, self._least_height(index)
        for item in self._ordered(index, sorted(items, key=middle)):
            wire, entry, height = (
                (item, 0, 1) if isinstance(item, Wire) else (Wire(item.state.name, True), 1, item.height)
            )
            level = [fed - entry for fed in feeds(item) if row <= fed - entry <= self.height - remaining]
            row = min(level, default=row)
            while wire in self.wires and not before.connect_right(wire, row + entry):
                row += 1
            if isinstance(item, Wire):
                self.crossings[index][item] = row
                after.connect_left(item, row)
            else:
                self._put(item, row, after)
            row, remaining = row + height, remaining - height
        self.height = max(self.height, row)

    def _ordered(self, index: int, items: list[Card | Wire]) -> list[Card | Wire]:
        """A state stands below those in its column that lead on to it, so that a folded column reads downwards."""
        cards = self.columns[index]
        others = {wire.target for card in cards for _, wire in self._exits(card) if wire.target is not card.state.name}
        if all(self.homes[target] != index for target in others) and all(self._is_fed(card) for card in cards):
            return items
        in_order = iter(cards)
        return [item if isinstance(item, Wire) else next(in_order) for item in items]

    def _is_fed(self, card: Card) -> bool:
        return Wire(card.state.name, True) in self.wires

    def _put(self, card: Card, row: int, channel: Channel[Wire]) -> None:
        self.tops[card.state.name] = row
        if (returning := Wire(card.state.name, False)) in self.wires:
            channel.connect_left(returning, row + 1)
        for offset, wire in self._exits(card):
            channel.connect_left(wire, row + BOX_HEIGHT + offset)

    def layout(self, start: State | None) -> Layout:
        widths = [max(card.width for card in column) for column in self.columns]
        tracks = [channel.tracks() for channel in self.channels]
        spans = (width + max(used.values(), default=0) + 3 for width, used in zip(widths, tracks, strict=True))
        lefts = list(accumulate(spans, initial=_MARGIN))
        turns = [
            {wire: lefts[at] + widths[at] + 1 + track for wire, track in used.items()} for at, used in enumerate(tracks)
        ]
        placed = {
            card.state.name: PlacedCard(card, lefts[index], self.tops[card.state.name])
            for index, column in enumerate(self.columns)
            for card in column
        }
        routes = [route for each in placed.values() for route in self._routes(each, placed, turns)]
        return Layout(list(placed.values()), routes, start, lefts[-1] - 1, self.height)

    def _routes(
        self, source: PlacedCard, placed: Mapping[Symbol, PlacedCard], turns: list[dict[Wire, int]]
    ) -> Iterator[ArcRoute]:
        for offset, wire in self._exits(source.card):
            arc, label, *_ = source.card.exits[offset]
            channel, row = self.homes[source.card.state.name], source.row + BOX_HEIGHT + offset
            corners = [(source.column + LABEL_INDENT + text_width(label) + bool(label), row)]
            for crossed in self._crossed(channel, wire):
                turn, onward = turns[channel][wire], self.crossings[crossed][wire]
                corners += [(turn, row), (turn, onward)]
                channel, row = channel + (1 if wire.forward else -1), onward
            target, turn = placed[wire.target], turns[channel][wire]
            head = target.column - 1 if wire.forward else target.column + target.card.box_width
            yield ArcRoute(arc, wire, (*corners, (turn, row), (turn, target.row + 1), (head, target.row + 1)))
