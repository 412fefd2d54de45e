"""What the data-flow analysis found, as plain data that can be stored. The analysis itself is large, and is let go."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from typing import NamedTuple

from atncore.compiler.passes.flow import Flow, StateEntry
from atncore.compiler.passes.lowering import LoweredGrammar
from atncore.compiler.passes.observations import Observation
from atncore.compiler.passes.reuse import pushes_of
from atncore.compiler.passes.terms import Term
from atncore.grammar.model import Grammar
from atncore.grammar.operations import Push
from atncore.lisp.values import Symbol, Value

Seen = frozenset[Observation]
# What tests see of each location that they see at all.
Places = dict[Hashable, Seen]


class TestedParts(NamedTuple):
    """The fields are those of `Flow`. PUSHes and arcs are given by their numbers in the grammar."""

    live: dict[Symbol | StateEntry, Places]
    saved: dict[int, Places]
    popped: dict[Symbol, Places]
    held: dict[Value, tuple[Seen, Seen]]
    homes: dict[Symbol, Symbol]
    unset_is_not_nil: set[str]
    looks_up: bool
    deepest_vir: int
    seen_whole: list[tuple[int | None, Symbol]]


def tested_parts(lowered: LoweredGrammar) -> TestedParts:
    """From the user's cache, if they are there."""
    reuse = lowered.reuse
    fingerprints = [*filter(None, map(reuse.fingerprints.of, lowered.grammar.states.values()))]
    if len(fingerprints) < len(lowered.grammar.states) or reuse.stored is None:
        return analyse(lowered)
    parts: TestedParts | None = reuse.stored.get("slice", fingerprints, ())
    if parts is None:
        parts = analyse(lowered)
        reuse.stored.put("slice", fingerprints, (), parts)
    return parts


def analyse(lowered: LoweredGrammar) -> TestedParts:
    flow, shared = Flow(lowered), dict[Seen, Seen]()

    def places(terms: Iterable[tuple[Hashable, Term]]) -> Places:
        found: Places = {}
        for place, term in terms:
            if term.seen:
                seen = found.get(place, frozenset()).union(term.seen)
                found[place] = shared.setdefault(seen, seen)
        return found

    pushes = enumerate(every_push(lowered.grammar))
    arcs = {arc: number for number, arc in enumerate(lowered.grammar.arcs())}
    return TestedParts(
        {state: places(terms.items()) for state, terms in flow.live.items()},
        {n: places(each for saved in flow.saved[push] for each in saved) for n, push in pushes if push in flow.saved},
        {home: places(terms.items()) for home, terms in flow.popped.items()},
        {name: (frozenset(value.seen), frozenset(features.seen)) for name, (value, features) in flow.held.items()},
        {name: flow.home(name) for name in lowered.grammar.states},
        flow.unset_is_not_nil,
        flow.looks_up,
        flow.deepest_vir,
        [(None if arc is None else arcs[arc], callee) for arc, callee in flow.seen_whole],
    )


def every_push(grammar: Grammar) -> list[Push]:
    return [push for state in grammar.states.values() for push in pushes_of(state)]
