"""The store's tables of states, networks, named arcs and interrupts, and the grammar that they add up to."""

from __future__ import annotations

from collections.abc import Callable

from atncore.diagnostics import Diagnostic
from atncore.grammar.model import Grammar, State
from atncore.lisp.context import Context
from atncore.lisp.store import Store
from atncore.lisp.values import Symbol
from atncore.sources import Span

STATES = "states"
NETWORKS = "networks"
NAMED_ARCS = "named arcs"
INTERRUPTS = "interrupts"

Lowering = Callable[[Store, list[Diagnostic]], State]


class StateDefinition:
    """A state as written. It is lowered when first needed, so an arc may be named before its DEFARC.

    The lowering adds a diagnostic for each arc that it has to leave out.
    """

    __slots__ = ("_lower", "_lowered", "name", "span")

    def __init__(self, name: Symbol, span: Span | None, lower: Lowering) -> None:
        self.name = name
        self.span = span
        self._lower = lower
        self._lowered: tuple[object, State, list[Diagnostic]] | None = None

    def lowered(self, store: Store) -> tuple[State, list[Diagnostic]]:
        stamp, cached = store.stamp(NAMED_ARCS), self._lowered
        if cached is None or cached[0] is not stamp:
            faults: list[Diagnostic] = []
            cached = self._lowered = (stamp, self._lower(store, faults), faults)
        return cached[1:]


def define_state(context: Context, definition: StateDefinition) -> None:
    earlier: StateDefinition | None = context.store.get(STATES, definition.name)
    if earlier is not None and earlier.span and earlier.span != definition.span and context.typed_source is None:
        message = f"{definition.name} is defined again, which replaces the state at {earlier.span}"
        context.console.warn(Diagnostic("warning", "duplicate-state", definition.span, message))
    context.store.put(STATES, definition.name, definition)


def link(store: Store) -> Grammar:
    lowered = [definition.lowered(store) for definition in store.table(STATES).values()]
    faults = tuple(dict.fromkeys(fault for _, faults in lowered for fault in faults))
    return Grammar({state.name: state for state, _ in lowered}, dict(store.table(NETWORKS)), faults)
