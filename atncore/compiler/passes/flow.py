"""Data-flow analysis of the whole grammar: which parts of which registers a later test can read.

1. Each arc is run on terms in place of values (`symbolic.py`). A term says how a value is made from others.
2. The arcs are joined up: a register on arrival at a state is one of the terms that the arcs leading there leave in it.
   The same goes for what is sent down by a PUSH, popped, lifted or held.
3. Each test demands the truth of its term, and demands spread backwards (`terms.py`) until nothing changes.

What has then been demanded of a state's terms is its slice.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Iterator
from typing import Any, NamedTuple

from atncore.compiler.errors import NeedsInterpreter
from atncore.compiler.passes.effects import ORDERED
from atncore.compiler.passes.lowering import LoweredGrammar
from atncore.compiler.passes.observations import TRUTH, WHOLE, Observation
from atncore.compiler.passes.steps import Steps
from atncore.compiler.passes.symbolic import (
    ABOVE,
    FEATURES,
    LIFTED,
    SENT,
    STAR,
    Evaluation,
    Locations,
)
from atncore.compiler.passes.terms import GIVEN, NOTHING, Demands, Known, Needs, OneOf, Term
from atncore.compiler.registers import register_key
from atncore.grammar import operations as ops
from atncore.grammar.model import Arc
from atncore.lisp.values import Symbol, Value

_MOST_NODES = 2_000_000
VALUE = "value"


class StateEntry(NamedTuple):
    """The way into a state by a PUSH, before its default registers are set."""

    state: Symbol


class PopExit(NamedTuple):
    """A POP, with its value."""

    value: Term
    locations: Locations


# The state that a move leads to, or None for a POP; and the registers that are surely lifted on the way.
WayOut = tuple[Symbol | None, frozenset[str]]


class Flow:
    """The terms of the whole grammar, joined up through moves, PUSH, POP and the hold list."""

    def __init__(self, lowered: LoweredGrammar) -> None:
        self.lowered = lowered
        self.lisp = lowered.lisp
        self.demands = Demands()
        # The category, value and features of each HOLD.
        self.holds: list[tuple[Term, Term, Term]] = []
        # The registers for which some test can tell unset from NIL, and those lifted by other than one level.
        self.unset_is_not_nil: set[str] = set()
        self.lifted_far: set[str] = set()
        self.looks_up = False
        # Each arc that tests the whole of a popped value, with the state that it was pushed for.
        self.seen_whole: list[tuple[Arc | None, Symbol]] = []
        self.deepest_vir = 0
        # The terms on arrival at each state; those kept across each PUSH; those popped; those held, by category.
        self.live: dict[Symbol | StateEntry, dict[Hashable, Term]] = {}
        self.saved: dict[ops.Push | None, list[list[tuple[Hashable, Term]]]] = {}
        self.popped: dict[Symbol, dict[Hashable, Term]] = {}
        self.held: dict[Value, tuple[Term, Term]] = {}
        # What the analysis of an edited grammar needs: the states followed, those that lead to each place or hold an
        # item, and each (callee, register) that was found to be surely lifted.
        self.followed: set[Symbol] = set()
        self.sources: dict[Symbol | StateEntry, set[Symbol]] = {}
        self.holders: set[Symbol] = set()
        self.ways_out: dict[Symbol, list[WayOut]] = {}
        self.sure_lifts: set[tuple[Symbol, str]] = set()
        self.homes: dict[Symbol, Symbol] = {}
        self._arrivals: dict[Symbol | StateEntry, list[Callable[[Hashable], Term]]] = {}
        self._pops: dict[Symbol, list[PopExit]] = {}
        self._size = 0
        self._follow_grammar()
        self.demands.settle()

    def _follow_grammar(self) -> None:
        for name in self.lowered.grammar.states:
            self._follow_state(name)

    def _follow_state(self, name: Symbol) -> None:
        self.followed.add(name)
        self.ways_out[name], holds = [], len(self.holds)
        self._enter(name)
        for arc, steps in zip(self.lowered.grammar.states[name].arcs, self.lowered.arcs(name), strict=True):
            self.demands.arc = arc
            self._follow(name, steps, self._at(name))
        if len(self.holds) > holds:
            self.holders.add(name)

    def spend(self, nodes: int) -> None:
        self._size += nodes
        if self._size > _MOST_NODES:
            raise NeedsInterpreter

    def home(self, state: Symbol) -> Symbol:
        """The representative of the states that moves connect to this one. They share one memo key for results."""
        while state in self.homes:
            state = self.homes[state]
        return state

    def go(self, source: Symbol, target: Symbol, locations: Locations) -> None:
        self.ways_out[source].append((target, locations.surely_lifted))
        self._arrive(source, target, locations.snapshot().__getitem__)
        if self.home(target) is not self.home(source):
            self.homes[self.home(target)] = self.home(source)

    def pop(self, source: Symbol, value: Term, locations: Locations) -> None:
        self.ways_out[source].append((None, locations.surely_lifted))
        self._pops.setdefault(source, []).append(PopExit(value, locations.snapshot()))

    def _arrive(self, source: Symbol, place: Symbol | StateEntry, term_in: Callable[[Hashable], Term]) -> None:
        self.sources.setdefault(place, set()).add(source)
        self._arrivals.setdefault(place, []).append(term_in)

    # The joins between states, and what is known to be seen there from the start. `reflow.py` overrides these.

    def _arrivals_at(self, place: Symbol | StateEntry) -> Iterable[Callable[[Hashable], Term]]:
        return self._arrivals.get(place, ())

    def _pops_of(self, home: Symbol) -> list[PopExit]:
        return [each for name, pops in self._pops.items() if self.home(name) is home for each in pops]

    def _every_hold(self) -> list[tuple[Term, Term, Term]]:
        return self.holds

    def _seen_on_arrival(self, place: Symbol | StateEntry, location: Hashable) -> Iterable[Observation]:
        return ()

    def _seen_in_result(self, home: Symbol, part: Hashable) -> Iterable[Observation]:
        return ()

    def _seen_in_held(self, category: Value, index: int) -> Iterable[Observation]:
        return ()

    # Following arcs

    def _at(self, place: Symbol | StateEntry) -> Locations:
        live = self.live.setdefault(place, {})

        def on_arrival(location: Hashable) -> Term:
            if location in (STAR, FEATURES):
                return GIVEN
            if location not in live:
                live[location] = OneOf(later=lambda: [each(location) for each in self._arrivals_at(place)])
                live[location].seen.update(self._seen_on_arrival(place, location))
            return live[location]

        return Locations(on_arrival)

    def _enter(self, name: Symbol) -> None:
        locations = self._at(StateEntry(name))
        for register, expression in self.lowered.grammar.states[name].defaults:
            key, (node, used) = register_key(register), self.lisp.analysed(expression)
            self.unset_is_not_nil.add(key)
            if used & ORDERED:
                self.demands.demand(locations[key], TRUTH)
            locations[key] = OneOf(locations[key], Evaluation(self, name, locations).term(node))
        self._arrive(name, name, locations.__getitem__)

    def _follow(self, state: Symbol, steps: Steps, locations: Locations) -> None:
        for operation, node, _, parts in steps:
            term = Evaluation(self, state, locations).term(node)
            match operation:
                case ops.Test():
                    self.demands.demand(term, TRUTH)
                case ops.MatchCategory() | ops.MatchRoot():
                    locations[STAR] = GIVEN
                case ops.Advance():
                    locations[STAR] = locations[FEATURES] = GIVEN
                case ops.MatchHeld():
                    self.deepest_vir = max(self.deepest_vir, operation.levels or 0)
                    items = [self._held(category) for category in operation.categories]
                    locations[STAR], locations[FEATURES] = (OneOf(*(item[n] for item in items)) for n in (0, 1))
                case ops.Push():
                    locations = self._push(state, operation, locations)
                case ops.Pop():
                    return self.pop(state, term, locations)
                case ops.Goto():
                    return self.go(state, operation.state, locations)
                case ops.Keep():
                    return self.go(state, state, locations)
                case ops.Select():
                    for part in parts:
                        self._follow(state, part, locations.snapshot())
        return None

    def _held(self, category: Value) -> tuple[Term, Term]:
        def part(index: int) -> Term:
            term = OneOf(later=lambda: [each[index] for each in self._every_hold() if may_hold(each[0], category)])
            term.seen.update(self._seen_in_held(category, index))
            return term

        return self.held.setdefault(category, (part(1), part(2)))

    def _push(self, state: Symbol, push: ops.Push, before: Locations) -> Locations:
        callee, saved = push.state, list[tuple[Hashable, Term]]()
        self.saved.setdefault(push, []).append(saved)

        def below(location: Any) -> Term:
            if isinstance(location, str):
                return before[SENT, location]
            if location[0] != ABOVE:
                return NOTHING
            _, key, level = location
            if isinstance(level, int):
                return before[key if level == 1 else (ABOVE, key, level - 1)]
            return OneOf(before[key], before[location])

        def options(location: Any) -> Iterator[Term]:
            if isinstance(location, str):
                yield self.result(callee, (LIFTED, location))
                if self._surely_lifts(callee, location):
                    return
            elif location[0] == LIFTED and location[1] in self.lifted_far:
                yield self.result(callee, location)
            saved.append((location, OneOf(before[location])))
            yield saved[-1][1]

        def on_return(location: Any) -> Term:
            if location in (STAR, FEATURES) or (isinstance(location, tuple) and location[0] == SENT):
                return NOTHING
            return terms.setdefault(location, OneOf(later=lambda: options(location)))

        terms: dict[Hashable, Term] = {}
        self._arrive(state, StateEntry(callee), below)
        after = Locations(on_return)
        after[STAR], after.surely_lifted = _Popped(self, callee), before.surely_lifted
        return after

    def result(self, callee: Symbol, part: Hashable) -> Term:
        home = self.home(callee)
        results = self.popped.setdefault(home, {})
        if part not in results:
            results[part] = OneOf(
                later=lambda: [value if part == VALUE else at[part] for value, at in self._pops_of(home)]
            )
            results[part].seen.update(self._seen_in_result(home, part))
        return results[part]

    def _surely_lifts(self, callee: Symbol, key: str) -> bool:
        """True if every path to a POP lifts the register, so that the caller's earlier value cannot be read."""
        reached = [callee]
        for state in reached:
            for to, lifted in self.ways_out.get(state, ()):
                if key not in lifted and to not in reached:
                    if to is None:
                        return False
                    reached.append(to)
        self.sure_lifts.add((callee, key))
        return True


def may_hold(category: Term, wanted: Value) -> bool:
    return not isinstance(category, Known) or category.value == wanted


class _Popped(Term):
    __slots__ = ("callee", "flow")

    def __init__(self, flow: Flow, callee: Symbol) -> None:
        super().__init__()
        self.flow = flow
        self.callee = callee

    def needs(self, observation: Observation) -> Needs:
        if observation == WHOLE:
            self.flow.seen_whole.append((self.flow.demands.arc, self.callee))
        return [(self.flow.result(self.callee, VALUE), observation)]
