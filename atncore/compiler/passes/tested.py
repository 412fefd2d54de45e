"""What the data-flow analysis found, as plain data that can be stored. The analysis itself is large, and is let go."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from typing import NamedTuple

from atncore.compiler.passes.flow import Flow, StateEntry, WayOut
from atncore.compiler.passes.observations import Observation
from atncore.compiler.passes.reuse import pushes_of
from atncore.compiler.passes.terms import Term
from atncore.lisp.values import Symbol, Value

Seen = frozenset[Observation]
# What tests see of each location that they see at all.
Places = dict[Hashable, Seen]


class TestedParts(NamedTuple):
    """The fields are those of `Flow`. A PUSH or an arc is given by its state, and its index there."""

    live: dict[Symbol | StateEntry, Places]
    saved: dict[tuple[Symbol, int], Places]
    popped: dict[Symbol, Places]
    held: dict[Value, tuple[Seen, Seen]]
    homes: dict[Symbol, Symbol]
    unset_is_not_nil: set[str]
    looks_up: bool
    deepest_vir: int
    seen_whole: list[tuple[tuple[Symbol, int], Symbol]]
    sources: dict[Symbol | StateEntry, set[Symbol]]
    holders: set[Symbol]
    ways_out: dict[Symbol, list[WayOut]]
    sure_lifts: set[tuple[Symbol, str]]
    lifted_far: set[str]


def parts_of(flow: Flow) -> TestedParts:
    states, shared = flow.lowered.grammar.states, dict[Seen, Seen]()

    def places(terms: Iterable[tuple[Hashable, Term]]) -> Places:
        found: Places = {}
        for place, term in terms:
            if term.seen:
                seen = found.get(place, frozenset()).union(term.seen)
                found[place] = shared.setdefault(seen, seen)
        return found

    pushes = {push: (name, index) for name in flow.followed for index, push in enumerate(pushes_of(states[name]))}
    return TestedParts(
        {state: places(terms.items()) for state, terms in flow.live.items()},
        {at: places(each for saved in flow.saved.get(push, ()) for each in saved) for push, at in pushes.items()},
        {home: places(terms.items()) for home, terms in flow.popped.items()},
        {name: (frozenset(value.seen), frozenset(features.seen)) for name, (value, features) in flow.held.items()},
        {name: flow.home(name) for name in (*states, *flow.homes, *flow.popped)},
        flow.unset_is_not_nil,
        flow.looks_up,
        flow.deepest_vir,
        [((arc.state, states[arc.state].arcs.index(arc)), callee) for arc, callee in flow.seen_whole if arc],
        flow.sources,
        flow.holders,
        flow.ways_out,
        flow.sure_lifts,
        flow.lifted_far,
    )
