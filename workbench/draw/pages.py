"""A network in parts that each fit a printed page. An arc to a state in another part names its target."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from atncore.grammar.model import Network, State
from workbench.draw.cards import cards_of_size, ranks
from workbench.draw.layout import Layout, alone, lay_out

# In character cells: the text of an A4 or a letter page, in seven-point type.
PAGE_COLUMNS, PAGE_ROWS = 92, 62
_MOST_STATES = 24
_MARGINS = 4


def pages(networks: Iterable[Network], actions: bool = False) -> Iterator[tuple[str, Layout]]:
    """Each part's title and layout."""
    for network in networks:
        states = [state for rank in ranks(network) for state in rank]
        parts = list(_parts(network, states, actions))
        for number, layout in enumerate(parts, 1):
            yield network.name.name + (f" ({number} of {len(parts)})" if len(parts) > 1 else ""), layout


def _parts(network: Network, states: list[State], actions: bool) -> Iterator[Layout]:
    def laid_out(part: list[State]) -> Layout:
        layout = lay_out(network._replace(states=tuple(part)), PAGE_COLUMNS, actions=actions)
        return layout._replace(start=network.states[0])

    first = 0
    while first < len(states):
        count = min(_MOST_STATES, len(states) - first)
        while (layout := laid_out(states[first : first + count])).height > PAGE_ROWS and count > 1:
            count = max(min(count * PAGE_ROWS // layout.height + 1, count - 1), 1)
        if layout.height <= PAGE_ROWS:
            yield layout
        else:
            cards = cards_of_size(states[first], PAGE_COLUMNS - _MARGINS, PAGE_ROWS, actions)
            yield alone(cards[0])._replace(start=network.states[0])
            yield from map(alone, cards[1:])
        first += count
