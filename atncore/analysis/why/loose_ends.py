"""What a grammar has and does not use, or uses and does not have. A lost arc or action usually leaves such a trace."""

from __future__ import annotations

from collections import defaultdict
from functools import cache, cached_property

from atncore.analysis.why.names import INPUT_VERBS, REGISTER_VERBS, NameUsage
from atncore.effects.walker import Mention, Mentions
from atncore.grammar import operations as ops
from atncore.grammar.model import Arc, State
from atncore.graphs import closure
from atncore.lisp.declarations import OF_REGISTERS, Use
from atncore.lisp.functions import Kind
from atncore.lisp.values import Symbol, Value, symbols_in
from atncore.world import World

_MOST_STATES_EXPANDED = 60


class LooseEnds:
    """Unlike `check`, it need not be sure, and looks only at the networks that it is asked about."""

    def __init__(self, world: World, mentions: Mentions) -> None:
        self.grammar = world.grammar
        self.mentions = mentions
        self._start = world.start_state().name
        self._names: dict[tuple[Arc, Use], set[Value]] = {}
        self._given = cache(self._find_given)
        self._names_in_function = cache(self._find_in_function)
        # With macros, or with registers as variables, the text does not tell.
        has_macros = any(each.kind is Kind.MACRO for each in mentions.functions.values())
        is_plain = not has_macros and world.vocabulary.unset_variable is None
        self._is_large = is_plain and len(world.grammar.states) > _MOST_STATES_EXPANDED
        self.names_by = cache(self._find_names)
        self._read: dict[Symbol, set[Value]] = {}
        self._unset: dict[Symbol, list[Symbol]] = {}

    def home(self, state: Symbol) -> Symbol:
        return self.grammar.network_of(state).name

    @cached_property
    def pushers(self) -> dict[Symbol, list[Arc]]:
        """By network, the arcs that push to one of its states."""
        found = defaultdict(list)
        for arc in self.grammar.arcs():
            for name in arc.pushes:
                if name in self.grammar.states:
                    found[self.home(name)].append(arc)
        return found

    @cached_property
    def unentered(self) -> list[State]:
        """The states that no arc of another state leads or pushes to."""
        named = {name for arc in self.grammar.arcs() for name in (*arc.targets, *arc.pushes) if name is not arc.state}
        return [state for name, state in self.grammar.states.items() if name not in named and name is not self._start]

    @cached_property
    def dead_ends(self) -> set[Symbol]:
        """The states from which no path leads to a POP."""
        before = defaultdict(list)
        for arc in self.grammar.arcs():
            for name in arc.targets:
                before[name].append(arc.state)
        final = (name for name, state in self.grammar.states.items() if state.final)
        return self.grammar.states.keys() - closure(final, before.__getitem__)

    @cached_property
    def categories(self) -> set[Value]:
        """Those that some arc reads."""
        operations = (each for arc in self.grammar.arcs() for each in ops.flattened(arc.operations))
        return {category for each in operations if isinstance(each, ops.MatchCategory) for category in each.categories}

    @cached_property
    def usage(self) -> NameUsage:
        return NameUsage(self.grammar)

    def _find_names(self, operation: ops.Operation, use: Use) -> set[Value]:
        if self._is_large and use in OF_REGISTERS and (expression := ops.expression_of(operation)):
            return self._written(expression.form, use)
        return {each.name for each in self.mentioned_by(operation) if each.use is use and each.name is not None}

    def registers_read_by(self, operation: ops.Operation) -> set[Symbol]:
        return self.names_by(operation, Use.READS)

    def words_named_by(self, operation: ops.Operation) -> set[Value]:
        return self.names_by(operation, Use.WORD)

    def registers_read_in(self, network: Symbol) -> set[Value]:
        if network not in self._read:
            self._read[network] = self.names_in(network, Use.READS)
        return self._read[network]

    def arcs_of(self, network: Symbol) -> list[Arc]:
        return [arc for state in self.grammar.networks[network].states for arc in state.arcs]

    def mentioned_by(self, operation: ops.Operation) -> tuple[Mention, ...]:
        expression = ops.expression_of(operation)
        return self.mentions.reached(self.mentions.node(expression)) if expression else ()

    def names(self, arc: Arc, use: Use) -> set[Value]:
        """The registers that the arc uses so."""
        if (arc, use) not in self._names:
            if self._is_large:
                self._names[arc, use] = self._written(arc.form, use)
            else:
                self._names[arc, use] = {e for each in ops.flattened(arc.operations) for e in self.names_by(each, use)}
        return self._names[arc, use]

    def _written(self, form: Value, use: Use) -> set[Value]:
        """Expanding all of a large grammar is slow, so its text is read."""
        written = self.usage.written_in(form)
        called = written[Use.CALLS] & self._touching_registers
        return written[use].union(*(self._names_in_function(name, use) for name in called))

    def looks_at(self, operation: ops.Operation) -> set[Use]:
        """Whether it reads *, the sense or the input."""
        expression = ops.expression_of(operation)
        if expression is None or not self._is_large:
            return {each.use for each in self.mentioned_by(operation)}
        names = set(symbols_in(expression.form))
        return {use for use, naming in self._naming_input.items() if not naming.isdisjoint(names)}

    @cached_property
    def _naming_input(self) -> dict[Use, set[Value]]:
        return {use: closure(verbs, self._callers.__getitem__) for use, verbs in INPUT_VERBS.items()}

    def _find_in_function(self, name: Symbol, use: Use) -> set[Value]:
        body = self.mentions.body(name)
        return self.mentions.names(body, use) if body else set()

    @cached_property
    def _touching_registers(self) -> set[Value]:
        return closure(REGISTER_VERBS, self._callers.__getitem__)

    @cached_property
    def _callers(self) -> dict[Value, list[Value]]:
        """For each symbol, the functions whose text has it."""
        callers = defaultdict(list)
        for name, definition in self.mentions.functions.items():
            for each in set(symbols_in(definition.expression.form)):
                callers[each].append(name)
        return callers

    def names_in(self, network: Symbol, use: Use) -> set[Value]:
        return {name for arc in self.arcs_of(network) for name in self.names(arc, use)}

    def unset_registers(self, network: Symbol) -> list[Symbol]:
        """Those that the network reads, and that nothing gives it."""
        if network not in self._unset:
            read = (name for name in self.registers_read_in(network) if isinstance(name, Symbol))
            self._unset[network] = sorted((name for name in read if self.is_unset(network, name)), key=str)
        return self._unset[network]

    def is_unset(self, network: Symbol, register: Symbol) -> bool:
        """Whether nothing sets the register in the network, sends it there or lifts it there."""
        if any(name is register for state in self.grammar.networks[network].states for name, _ in state.defaults):
            return False
        return register not in self._given(network)

    def _find_given(self, network: Symbol) -> set[Value]:
        return {name for arc, use in self._find_givers(network) for name in self.names(arc, use)}

    def _find_givers(self, network: Symbol) -> list[tuple[Arc, Use]]:
        """The arcs that could give the network a register, each with the way in which it would."""
        pushed = (name for arc in self.arcs_of(network) for name in arc.pushes if name in self.grammar.states)
        return [
            *((arc, Use.SENDS) for arc in self.pushers[network]),
            *((arc, Use.LIFTS) for lower in dict.fromkeys(map(self.home, pushed)) for arc in self.arcs_of(lower)),
            *((arc, Use.SETS) for each in {network, *self._entering[network]} for arc in self.arcs_of(each)),
        ]

    @cached_property
    def _entering(self) -> dict[Symbol, set[Symbol]]:
        """By network, those that go on into it at the same level, and so bring their registers."""
        found = defaultdict(set)
        for arc in self.grammar.arcs():
            for name in arc.targets:
                if name in self.grammar.states:
                    found[self.home(name)].add(self.home(arc.state))
        return found
