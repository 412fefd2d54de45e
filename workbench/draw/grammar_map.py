"""Which network pushes to which: an outline from the first network down.

A network hangs under the nearest one that pushes to it. Every push is listed beside its network, so the outline hides
none. A piece's subject is its Network.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator

from atncore.grammar.model import Grammar, Network
from atncore.lisp.values import Symbol
from workbench.draw.picture import Picture, Piece, clipped, printable, text_width, wrapped

_DEEPEST_INDENT = 6
_WIDEST_NAME = 28


class GrammarMap:
    """`callees` and `callers` go by the networks' names. A jump into another network counts as a push."""

    def __init__(self, grammar: Grammar) -> None:
        self.networks = grammar.networks
        self.callees: dict[Symbol, list[Symbol]] = {}
        self.callers: dict[Symbol, list[Symbol]] = {name: [] for name in self.networks}
        for name, network in self.networks.items():
            self.callees[name] = list(dict.fromkeys(_networks_entered(grammar, network)))
            for callee in self.callees[name]:
                self.callers[callee].append(name)

    def picture(self, width: int, top: Symbol | None = None) -> Picture:
        """From the network named `top`, and then from each that has not been reached."""
        outline = [
            (name, lead, under, clipped(printable(name.name), min(_WIDEST_NAME, width // 3)))
            for name, lead, under in self._outline(top)
        ]
        sizes = max((len(lead) + text_width(title) for _, lead, _, title in outline), default=0) + 2
        sizes = max(sizes, len("network  "))
        pushes = sizes + len("states  ")
        rows = [[Piece(0, "network", "muted"), Piece(sizes, "states", "muted"), Piece(pushes, "pushes to", "muted")]]
        for name, lead, under, title in outline:
            network = self.networks[name]
            callees = " ".join(printable(each.name) + "↺" * (each is name) for each in self.callees[name])
            first, *more = wrapped(callees, max(width - pushes, 12), indent="")
            row = [Piece(0, lead, "line", network), Piece(len(lead), title, "state", network)]
            row += [Piece(sizes, f"{len(network.states):6,}", "number", network), Piece(pushes, first, "push", network)]
            rows += [row, *([Piece(0, under, "line", network), Piece(pushes, each, "push", network)] for each in more)]
        return Picture(rows)

    def _outline(self, top: Symbol | None) -> Iterator[tuple[Symbol, str, str]]:
        """Each network, with the lines that lead to it and those that pass beneath it."""
        children: dict[Symbol, list[Symbol]] = {}
        unpushed = [name for name in self.networks if not set(self.callers[name]) - {name}]
        for root in (*([top] if top else []), *unpushed, *self.networks):
            if root in children:
                continue
            self._claim(root, children)
            pending = [(root, "", "")]
            while pending:
                name, lead, indent = pending.pop()
                yield name, lead, indent + "│" * bool(children[name])
                indent = indent[: 2 * _DEEPEST_INDENT]
                for child in reversed(children[name]):
                    branch, below = ("╰─", "  ") if child is children[name][-1] else ("├─", "│ ")
                    pending.append((child, indent + branch, indent + below))

    def _claim(self, root: Symbol, children: dict[Symbol, list[Symbol]]) -> None:
        children[root] = []
        waiting = deque([root])
        while waiting:
            name = waiting.popleft()
            children[name] = [each for each in self.callees[name] if each not in children]
            children.update((each, []) for each in children[name])
            waiting += children[name]


def _networks_entered(grammar: Grammar, network: Network) -> Iterator[Symbol]:
    if network.states[0].of_rules:  # Their arcs are slow to make, and stay within their network.
        outlines = (each for state in network.states for each in state.outlines())
        yield from (subjects[0] for kind, subjects, _ in outlines if kind == "PUSH" and subjects[0] in grammar.networks)
        return
    for arc in (arc for state in network.states for arc in state.arcs):
        yield from (grammar.network_of(name).name for name in arc.pushes if name in grammar.states)
        homes = (grammar.network_of(name).name for name in arc.targets if name in grammar.states)
        yield from (home for home in homes if home is not network.name)
