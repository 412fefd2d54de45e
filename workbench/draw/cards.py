"""What a network diagram shows: a card for each state, with its arcs listed in order, and the cards' columns."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from itertools import groupby
from typing import NamedTuple

from atncore.grammar import operations as ops
from atncore.grammar.model import Arc, Network, State
from atncore.lisp.values import Symbol
from atncore.lisp.written import code_as_written
from workbench.draw.picture import clipped, printable, text_width, wrapped

BOX_HEIGHT = 3
LABEL_INDENT = 3
REMARK_INDENT = 5
_WIDEST_LABEL = 26
_MOST_CONDITIONS = 3
_WIDEST_REMARK = 34


class CardRow(NamedTuple):
    """A row of a card. An arc has one for each state that it may lead to, and only the first is labelled.

    Its test and actions follow on rows of their own, with `remark` for their tag.
    """

    arc: Arc
    label: str
    target: Symbol | None
    remark: str = ""

    @property
    def indent(self) -> int:
        return REMARK_INDENT if self.remark else LABEL_INDENT


class Card(NamedTuple):
    state: State
    title: str
    exits: tuple[CardRow, ...]

    @property
    def box_width(self) -> int:
        return text_width(self.title) + 4

    @property
    def width(self) -> int:
        return max([self.box_width + 1, *(each.indent + text_width(each.label) + 1 for each in self.exits)])

    @property
    def height(self) -> int:
        return BOX_HEIGHT + len(self.exits)


def remarks(arc: Arc, actions: bool) -> list[tuple[str, str]]:
    """The arc's tests and, if asked for, its actions, as they were written. Each has the tag `test` or `action`."""
    if (conditions := arc.conditions()) is not None:
        shown = [clipped(printable(each), 2 * _WIDEST_REMARK) for each in conditions[:_MOST_CONDITIONS]]
        more = len(conditions) - len(shown)
        return [(text, "test") for text in (*shown, *[f"or {more} more"] * (more > 0))]
    found = []
    for operation in ops.flattened(arc.operations):
        if isinstance(operation, ops.Test) or (actions and isinstance(operation, ops.Act | ops.Pop)):
            text = printable(code_as_written(operation.expression.form, operation.expression.span))
            found.append((f"if {text}", "test") if isinstance(operation, ops.Test) else (text, "action"))
    return found


def ranks(network: Network) -> list[list[State]]:
    """Each state stands after all that lead to it, but for arcs that close a cycle."""
    names = {state.name for state in network.states}
    targets = {
        state.name: {target for arc in state.arcs for target in arc.targets if target in names}
        for state in network.states
    }
    order = _forward_order(targets)
    place = {name: index for index, name in enumerate(order)}
    depths = dict.fromkeys(order, 0)
    for name in order:
        for target in targets[name]:
            if place[target] > place[name]:
                depths[target] = max(depths[target], depths[name] + 1)
    columns: list[list[State]] = [[] for _ in range(max(depths.values(), default=-1) + 1)]
    for state in network.states:
        columns[depths[state.name]].append(state)
    return columns


def layers(network: Network, notes: Mapping[Arc, str], actions: bool) -> list[list[Card]]:
    """A column of cards for each rank."""
    names = {state.name for state in network.states}
    return [[_card(state, names, notes, actions) for state in rank] for rank in ranks(network)]


def folded(columns: list[list[Card]], count: int) -> list[list[Card]]:
    """The same cards, in the same order, in fewer columns of about equal height."""
    cards = [card for column in columns for card in column]
    total, passed = sum(card.height for card in cards), 0
    result: list[list[Card]] = [[] for _ in range(count)]
    for card in cards:
        result[(2 * passed + card.height) * count // (2 * total)].append(card)
        passed += card.height
    return [column for column in result if column]


def with_far_targets_named(columns: list[list[Card]], across: range, down: int) -> list[list[Card]]:
    """An arc that would leave the near columns, or pass more cards than `down`, names its target and has no line."""
    places = {card.state.name: (x, y) for x, column in enumerate(columns) for y, card in enumerate(column)}

    def shortened(card: Card) -> Card:
        x, y = places[card.state.name]
        exits = []
        for each in card.exits:
            far_x, far_y = places[each.target] if each.target else (x, y)
            if each.target and (far_x - x not in across or abs(far_y - y) > down):
                each = CardRow(each.arc, f"{each.label} → {_short(each.target.name)}", None)
            exits.append(each)
        return card._replace(exits=tuple(exits))

    return [[shortened(card) for card in column] for column in columns]


def cards_of_size(state: State, width: int, height: int, actions: bool) -> list[Card]:
    """One state's arcs, shared out among cards that are no taller. Each arc names its target."""
    whole = _card(state, (), {}, actions, width - REMARK_INDENT - 1)
    room, parts = height - BOX_HEIGHT, [list[CardRow]()]
    for _, group in groupby(whole.exits, lambda each: each.arc):
        rows = list(group)
        if parts[-1] and len(parts[-1]) + len(rows) > room:
            parts.append([])
        for each in rows:
            if len(parts[-1]) == room:
                parts.append([])
            parts[-1].append(each)
    return [whole._replace(exits=tuple(part)) for part in parts]


def _card(
    state: State, drawn: Collection[Symbol], notes: Mapping[Arc, str], actions: bool, widest: int = _WIDEST_REMARK
) -> Card:
    exits = []
    for arc in state.arcs:
        label = f"{arc.number} {_short(arc.label)}"
        label += "".join(f" → {_short(target.name)}" for target in arc.targets if target not in drawn)
        label += " ↑" * arc.pops + (f" {notes[arc]}" if arc in notes else "")
        targets: list[Symbol | None] = [target for target in dict.fromkeys(arc.targets) if target in drawn]
        exits += [CardRow(arc, "" if index else label, target) for index, target in enumerate(targets or [None])]
        for text, tag in remarks(arc, actions):
            exits += [CardRow(arc, line, None, tag) for line in wrapped(text, widest)]
    return Card(state, _short(state.name.name), tuple(exits))


def _short(text: str) -> str:
    return clipped(printable(text), _WIDEST_LABEL)


def _forward_order(targets: Mapping[Symbol, set[Symbol]]) -> list[Symbol]:
    """Reverse postorder. Targets are visited in order of definition, so a cycle keeps the order it was written in."""
    written = {name: index for index, name in enumerate(targets)}
    finished: list[Symbol] = []
    seen: set[Symbol] = set()
    pending = [(name, False) for name in reversed(list(targets))]
    while pending:
        name, leaving = pending.pop()
        if leaving:
            finished.append(name)
        elif name not in seen:
            seen.add(name)
            pending.append((name, True))
            pending += [(each, False) for each in sorted(targets[name], key=written.__getitem__)[::-1]]
    return finished[::-1]
