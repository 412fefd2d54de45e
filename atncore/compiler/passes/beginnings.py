"""A plain grammar's outlines, indexed by what each network can begin with, for a search from the words up."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator
from graphlib import CycleError, TopologicalSorter
from typing import TypeAlias, TypeVar

from atncore.compiler.errors import NeedsChart
from atncore.grammar.model import ArcOutline, Grammar
from atncore.lisp.values import Symbol

_MOST_JUMPS = 500
_Key = TypeVar("_Key")

# What an arc reads: a network, by its name, or a word or a category, after "WRD" or "CAT".
Item: TypeAlias = Hashable
# A state, and the index of one of its arcs.
ArcPlace: TypeAlias = tuple[Symbol, int]


def add_counts(total: dict[_Key, int], counts: dict[_Key, int], times: int) -> None:
    if times == 1 and total.keys().isdisjoint(counts.keys()):
        total |= counts
    else:
        for key, count in counts.items():
            total[key] = total.get(key, 0) + times * count


class IndexedState(dict[Item, list[tuple[int, "IndexedState"]]]):
    """A state within one network, with those that it JUMPs to. For each item, it has where the arcs that read it lead.

    Arcs are numbered in the order in which they are tried. `pops` has the numbers of the POPs.
    """

    __slots__ = ("network", "pops", "state")
    __hash__, __eq__ = object.__hash__, object.__eq__  # type: ignore[assignment]
    network: Symbol
    state: Symbol
    pops: tuple[int, ...]


class Beginnings:
    """Of the networks that the start leads to. Raises NeedsChart if one may be empty, or a loop has to be reported."""

    def __init__(
        self,
        grammar: Grammar,
        outlines: Callable[[Symbol], list[ArcOutline] | None],
        start: Symbol,
        left_recursion: bool,
    ) -> None:
        self._states, self._outlines_of = grammar.states, outlines
        self.entries: dict[Symbol, IndexedState] = {}
        self.above: dict[Item, dict[Item, int]] = {}
        self.after: dict[Item, IndexedState] = {}
        self._after_first: dict[Item, list[IndexedState]] = defaultdict(list)
        networks = [start]
        for network in networks:
            if network not in self.entries:
                entry = self.entries[network] = self._places_of(network, networks)
                if entry.pops:
                    raise NeedsChart
                for item, steps in entry.items():
                    self._after_first[item] += [place for _, place in steps]
        if not left_recursion:
            try:
                TopologicalSorter[Item](self.entries).prepare()
            except CycleError:
                raise NeedsChart from None

    def _places_of(self, network: Symbol, pushed: list[Symbol]) -> IndexedState:
        places = {network: IndexedState()}
        pending = [network]
        for state in pending:
            place = places[state]
            place.network, place.state, place.pops = network, state, ()
            for number, (kind, subjects, target) in enumerate(self._outlines(state)):
                if target is None:
                    place.pops += (number,)
                    continue
                after = places.get(target)
                if after is None:
                    after = places[target] = IndexedState()
                    pending.append(target)
                if kind == "PUSH":
                    pushed += subjects
                    place.setdefault(subjects[0], []).append((number, after))
                else:
                    for each in dict.fromkeys(subjects) if kind == "WRD" else subjects:
                        place.setdefault((kind, each), []).append((number, after))
        return places[network]

    def _outlines(self, name: Symbol) -> list[ArcOutline]:
        state = self._states.get(name)
        return state.outlines() if state and state.is_plain else [outline for outline, _ in self.arcs_from(name)]

    def arcs_from(self, state: Symbol) -> Iterator[tuple[ArcOutline, tuple[ArcPlace, ...]]]:
        """Each arc that reads or pops, in order, with its place after those of the JUMPs that lead to it."""
        pending: list[tuple[ArcOutline, tuple[ArcPlace, ...]]] = [(ArcOutline("JUMP", (), state), ())]
        jumps = 0
        while pending:
            outline, way = pending.pop()
            if outline.kind != "JUMP":
                yield outline, way
                continue
            jumps, target = jumps + 1, outline.target
            if jumps > _MOST_JUMPS or target is None or target not in self._states:
                raise NeedsChart
            outlines = self._outlines_of(target) or ()
            pending += reversed([(each, (*way, (target, index))) for index, each in enumerate(outlines)])

    def find_above(self, item: Item, below: tuple[Item, ...] = ()) -> dict[Item, int]:
        """The item, and the networks that can be made of it alone, each with its number of ways."""
        if item in below:  # There may be infinitely many parses.
            raise NeedsChart
        found = {item: 1}
        for place in self._after_first.get(item, ()):
            if place.pops:
                network = place.network
                add_counts(found, self.above.get(network) or self.find_above(network, (*below, item)), len(place.pops))
        self.above[item] = found
        return found

    def find_after(self, item: Item) -> IndexedState:
        """One place for all the networks that have begun with the item."""
        places = [*filter(None, self._after_first.get(item, ()))]
        merged = places[0] if len(places) == 1 else IndexedState()
        for place in places if len(places) > 1 else ():
            for each, steps in place.items():
                merged[each] = merged.get(each, []) + steps
        self.after[item] = merged
        return merged
