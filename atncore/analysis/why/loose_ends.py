"""What a grammar has and does not use, or uses and does not have. A lost arc or action usually leaves such a trace."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Set
from functools import cache, cached_property
from typing import NamedTuple

from atncore.analysis.why.chart.tables import GrammarTables
from atncore.analysis.why.names_in_text import Names, NamesInText
from atncore.effects.walker import Mention, Mentions
from atncore.grammar import operations as ops
from atncore.grammar.model import Arc, State
from atncore.graphs import closure
from atncore.lisp.declarations import Use
from atncore.lisp.values import Symbol, Value

_NONE: frozenset[Value] = frozenset()


class _Links(NamedTuple):
    """By state: the arcs that lead to it, and those that push to it."""

    leading: dict[Symbol, list[Arc]]
    pushing: dict[Symbol, list[Arc]]


class LooseEnds:
    """Unlike `check`, it need not be sure. It leaves out the arcs that rules make, which may be very many."""

    def __init__(self, tables: GrammarTables, mentions: Mentions) -> None:
        self.grammar = tables.world.grammar
        self.mentions = mentions
        self._start = tables.world.start_state().name
        self._clauses_of = tables.codes.clauses_of
        self.in_text = NamesInText(mentions)
        self._in_operation = cache(lambda each: self._names_in([each]))
        self._in_arc = cache(lambda arc: self._names_in(ops.flattened(arc.operations)))
        self._next_to = cache(self._find_next)
        self._onward = cache(lambda name: closure([name], self._next_to) if name in self.grammar.states else ())
        self._in_state = cache(lambda name, use: self._named_in(self.grammar.states[name].arcs, use))
        self._from_state = cache(lambda name, use: _NONE.union(*[self._in_state(e, use) for e in self._onward(name)]))
        self.names_in = cache(lambda network, use: self._named_in(self.arcs_of(network), use))
        self.read_from = cache(self._find_read_from)
        self._given_on_entry = cache(self._find_given_on_entry)
        self.given_by = cache(self._find_given_by_arc)
        self.given_in = cache(self._find_given_in)
        self.unset_at = cache(self._find_unset)
        self.unset_from = cache(self._find_unset_from)

    # States

    def home(self, state: Symbol) -> Symbol:
        return self.grammar.network_of(state).name

    def arcs_of(self, network: Symbol) -> list[Arc]:
        return [arc for state in self.grammar.networks[network].states for arc in state.arcs]

    @cached_property
    def _states(self) -> list[State]:
        return [state for state in self.grammar.states.values() if not state.of_rules]

    @cached_property
    def arcs(self) -> list[Arc]:
        return [arc for state in self._states for arc in state.arcs]

    @cached_property
    def _links(self) -> _Links:
        links = _Links(defaultdict(list), defaultdict(list))
        for arc in self.arcs:
            for found, names in zip(links, (arc.targets, arc.pushes), strict=True):
                for name in names:
                    found[name].append(arc)
        return links

    def pushers(self, state: Symbol) -> list[Arc]:
        """The arcs that push to the state."""
        return self._links.pushing[state]

    def ways_into(self, state: Symbol) -> list[Arc]:
        return [*self._links.leading[state], *self._links.pushing[state]]

    @cached_property
    def unentered(self) -> list[State]:
        """The states that no arc of another state leads or pushes to."""
        named = {name for each in self._links for name, arcs in each.items() if any(e.state is not name for e in arcs)}
        return [state for state in self._states if state.name not in named and state.name is not self._start]

    @cached_property
    def dead_ends(self) -> set[Symbol]:
        """The states from which no path leads to a POP."""
        final = (state.name for state in self._states if state.final)
        return {state.name for state in self._states} - closure(final, self._before)

    @cached_property
    def categories(self) -> set[Value]:
        """Those that some arc reads."""
        operations = (each for arc in self.arcs for each in ops.flattened(arc.operations))
        return {category for each in operations if isinstance(each, ops.MatchCategory) for category in each.categories}

    @cached_property
    def features(self) -> frozenset[Value]:
        """Those that some arc asks for."""
        return self._named_in(self.arcs, Use.FEATURE)

    def _before(self, state: Symbol) -> list[Symbol]:
        return [arc.state for arc in self._links.leading[state]]

    def _find_next(self, state: Symbol) -> set[Symbol]:
        states = self.grammar.states
        return {name for arc in states[state].arcs for name in arc.targets if name in states}

    # What the code names

    def mentioned_by(self, operation: ops.Operation) -> list[Mention]:
        """All that the walker finds. It is slower than the methods below, which tell of registers and features."""
        expression = ops.expression_of(operation)
        nodes = map(self.mentions.node, self._clauses_of(expression) if expression else ())
        return [each for node in nodes for each in self.mentions.reached(node)]

    def _names_in(self, operations: Iterable[ops.Operation]) -> Names:
        return self.in_text.of(each.form for each in map(ops.expression_of, operations) if each)

    def names_by(self, operation: ops.Operation, use: Use) -> Set[Value]:
        return self._in_operation(operation).get(use, _NONE)

    def registers_read_by(self, operation: ops.Operation) -> Set[Symbol]:
        return self.names_by(operation, Use.READS)

    def uses_of(self, operation: ops.Operation) -> Iterable[Use]:
        return self._in_operation(operation).keys()

    def names(self, arc: Arc, use: Use) -> Set[Value]:
        return self._in_arc(arc).get(use, _NONE)

    def _named_in(self, arcs: Iterable[Arc], use: Use) -> frozenset[Value]:
        return _NONE.union(*[self.names(arc, use) for arc in arcs])

    # Where registers come from and go, within a level

    def _find_read_from(self, state: Symbol) -> frozenset[Value]:
        """The registers that are read in the state, or in any that it leads to."""
        return self._from_state(state, Use.READS) | self._read_above

    @cached_property
    def _read_above(self) -> frozenset[Value]:
        return self._named_in(self.arcs, Use.READS_ABOVE)

    def read_after(self, arc: Arc) -> frozenset[Value]:
        return _NONE.union(self.names(arc, Use.READS), *map(self.read_from, arc.targets))

    def _find_given_by_arc(self, arc: Arc) -> frozenset[Value]:
        """The registers that the arc sets, or has lifted to it."""
        return _NONE.union(self.names(arc, Use.SETS), *map(self.lifted_from, arc.pushes))

    def lifted_from(self, state: Symbol) -> frozenset[Value]:
        return self._from_state(state, Use.LIFTS)

    @cached_property
    def unread(self) -> dict[Arc, Set[Value]]:
        """The arcs that set or send registers which nothing then reads, each with those registers."""
        found = {arc: self.names(arc, Use.SETS) - self.read_after(arc) for arc in self.arcs}
        for arc in (each for each in self.arcs if self.names(each, Use.SENDS) and len(each.pushes) == 1):
            found[arc] = found[arc] | self.names(arc, Use.SENDS) - self.read_from(arc.pushes[0])
        return {arc: names for arc, names in found.items() if names}

    @cached_property
    def weight_of_unread(self) -> float:
        """Such an arc tells less in a grammar that has many."""
        return 1 / math.sqrt(max(1, len(frozenset().union(*self.unread.values()))))

    def _given_at(self, state: Symbol) -> frozenset[Value]:
        """The registers that may have a value when the state is entered."""
        return _NONE.union(*map(self._given_on_entry, closure([state], self._before)))

    def _find_given_on_entry(self, state: Symbol) -> frozenset[Value]:
        """What the last step into the state may give. A SENDR may stand on an earlier arc than its PUSH."""
        pushing = self.pushers(state)
        earlier = [each for arc in pushing for each in self._links.leading[arc.state] if not each.pushes]
        return frozenset(name for name, _ in self.grammar.states[state].defaults).union(
            *map(self.given_by, self._links.leading[state]), *[self.names(e, Use.SENDS) for e in (*pushing, *earlier)]
        )

    def _find_given_in(self, network: Symbol) -> frozenset[Value]:
        states = self.grammar.networks[network].states
        return self.names_in(network, Use.SETS).union(*[self._given_on_entry(each.name) for each in states])

    def _find_unset(self, state: Symbol) -> frozenset[Symbol]:
        """The registers that the state reads, although no path to it gives them a value."""
        read = (self.names(arc, Use.READS) - self.given_by(arc) for arc in self.grammar.states[state].arcs)
        return _NONE.union(*read) - self._given_at(state)

    def _find_unset_from(self, state: Symbol) -> list[Symbol]:
        unset = _NONE.union(*map(self.unset_at, self._onward(state)))
        return sorted((name for name in unset if isinstance(name, Symbol)), key=str)
