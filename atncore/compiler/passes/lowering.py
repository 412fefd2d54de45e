"""The input of every later pass: the grammar, with each state's arcs lowered to steps when they are first needed."""

from __future__ import annotations

from contextlib import suppress
from functools import cached_property
from typing import TYPE_CHECKING

from atncore.compiler.errors import NeedsChart, NeedsInterpreter
from atncore.compiler.passes import effects
from atncore.compiler.passes.effects import Lisp
from atncore.compiler.passes.outlines import outline_of
from atncore.compiler.passes.reuse import Reuse
from atncore.compiler.passes.steps import Steps, lower
from atncore.grammar.definitions import INTERRUPTS
from atncore.grammar.model import Arc, ArcOutline
from atncore.lisp.expander import Expression
from atncore.lisp.values import NIL, QUOTE, Symbol, Value, symbol
from atncore.machine.environment import Environment

if TYPE_CHECKING:
    from atncore.compiler.passes.beginnings import Beginnings


class LoweredGrammar:
    """`interrupts` are the functions that words call as they are read."""

    def __init__(self, environment: Environment, lisp: Lisp) -> None:
        self.grammar = environment.grammar
        self.left_recursion = environment.left_recursion
        self.lisp = lisp
        self.interrupts: dict[Value, Value] = dict(environment.store.table(INTERRUPTS))
        self.reuse = Reuse(self.grammar, lisp)
        self.arcs_by_state: dict[Symbol, tuple[Steps, ...]] = {}
        self._interrupt_calls: dict[Value, Expression] = {}
        self._outlines: dict[Symbol, list[ArcOutline] | None] = {}
        self._beginnings: tuple[Symbol | None, Beginnings | None] = None, None

    def arcs(self, name: Symbol) -> tuple[Steps, ...]:
        if name not in self.arcs_by_state:
            self.arcs_by_state[name] = tuple(map(self.steps, self.grammar.states[name].arcs))
        return self.arcs_by_state[name]

    def steps(self, arc: Arc) -> Steps:
        return lower(self.lisp, arc.operations)

    def outlines(self, name: Symbol) -> list[ArcOutline] | None:
        """None unless the state is plain."""
        if name not in self._outlines:
            state = self.grammar.states[name]
            if state.is_plain:
                return self._outlines.setdefault(name, state.outlines())
            found = [outline_of(steps) for steps in self.arcs(name)]
            outlines = [each for each in found if each is not None]
            self._outlines[name] = outlines if len(outlines) == len(found) and not state.defaults else None
        return self._outlines[name]

    @cached_property
    def is_plain(self) -> bool:
        return all(state.is_plain or self.outlines(name) is not None for name, state in self.grammar.states.items())

    @cached_property
    def only_builds_trees(self) -> bool:
        return all(state.is_plain for state in self.grammar.states.values())

    def beginnings(self, start: Symbol) -> Beginnings:
        """Of a plain grammar. Those of one start serve for every network that it leads to. May raise NeedsChart."""
        first, found = self._beginnings
        if start is not first and (found is None or start not in found.entries):
            from atncore.compiler.passes.beginnings import Beginnings

            found = None
            with suppress(NeedsChart):
                found = Beginnings(self.grammar, self.outlines, start, self.left_recursion)
            self._beginnings = start, found
        if found is None:
            raise NeedsChart
        return found

    @cached_property
    def tested_registers(self) -> tuple[Symbol, ...] | None:
        """All that tests read, if that is known without slicing."""
        declared = {()} if self.is_plain else {state.tested_registers for state in self.grammar.states.values()}
        return declared.pop() if len(declared) == 1 else None

    def pure_interrupt(self, word: Value) -> Value:
        """The word's interrupt, if what it gives depends on the input alone."""
        function = self.interrupts[word]
        if word not in self._interrupt_calls:
            self._interrupt_calls[word] = Expression((symbol("%FUNCALL"), (QUOTE, function), NIL))
        _, used = self.lisp.analysed(self._interrupt_calls[word])
        if used & ~(effects.STORE | effects.SUSPECT):
            raise NeedsInterpreter
        return function
