"""The quick way to apply the commonest edit, one that changes only whole states.

Just those states are read and lowered. All else in the file moves to its new place, and a state that has moved is
read again only when something first looks inside its arcs.
"""

from __future__ import annotations

import threading
from collections.abc import Sequence
from typing import Any

from atncore.diagnostics import AtnError, Diagnostic
from atncore.dialects.defining import written_items
from atncore.editing.outline import network_option
from atncore.editing.patches import changed_stretch
from atncore.grammar.definitions import INTERRUPTS, NAMED_ARCS, NETWORKS, STATES, StateDefinition
from atncore.grammar.model import Arc, State
from atncore.lexicon.dictionary import WORDS
from atncore.lisp.context import FUNCTIONS, GLOBALS
from atncore.lisp.expander import Expression
from atncore.lisp.functions import Definition
from atncore.lisp.reader import Reader
from atncore.lisp.store import Store
from atncore.lisp.values import Form, Symbol, Value, head_name
from atncore.scanning.language import language_of, set_language
from atncore.sources import Source, Span
from atncore.world import World


class _Relocation:
    """Maps places in the old text, outside the changed stretch, to places in the new."""

    def __init__(self, old: Source, new: Source) -> None:
        self.old, self.new = old, new
        self.start, self.end, new_end = changed_stretch(old.text, new.text)
        self.shift = new_end - self.end

    def span(self, span: Span) -> Span:
        if span.source is not self.old:
            return span
        start = span.start + self.shift if span.start >= self.end else span.start
        return Span(self.new, start, span.end + self.shift if span.end > self.start else span.end)

    def value(self, value: Value) -> Value:
        """The value with its places updated; the same object, if none of it was read from the file."""
        if not isinstance(value, tuple):
            return value
        items = tuple(map(self.value, value))
        if isinstance(value, Form) and value.span.source is self.old:
            form = Form(items)
            form.span = self.span(value.span)
            shift = form.span.start - value.span.start
            form.bounds = [(start + shift, end + shift) for start, end in value.bounds]
            return form
        return value if all(new is old for new, old in zip(items, value, strict=True)) else items


class _StateLowerer:
    """Lowers a state from its text. It holds no more of the world than that needs, so old worlds can be freed."""

    def __init__(self, world: World) -> None:
        self.lowering, self.syntax = world.dialect.lowering, world.dialect.syntax(world.store)
        self.stamp = world.store.stamp(NAMED_ARCS)
        self.lock = threading.Lock()
        self.store = Store()
        set_language(self.store, language_of(world.store))
        for table in (NAMED_ARCS, GLOBALS):
            for key, value in world.store.table(table).items():
                self.store.put(table, key, value)

    def arcs(self, store: Store, name: Symbol, span: Span, faults: list[Diagnostic]) -> tuple[Arc, ...]:
        form = next(iter(Reader(span.source, self.syntax, span.start))).value
        return self.lowering(store, name, span).arcs(written_items(form, 1 if form[0] is name else 2), faults)

    def definition(self, name: Symbol, span: Span, like: State, arcs: Sequence[Arc] | None = None) -> StateDefinition:
        """`arcs` are those of the same text in its old place."""
        shift = span.start - like.span.start if like.span else 0
        moved: list[_MovedArc] = []
        moved += (_MovedArc(arc, shift, span, self, moved) for arc in arcs or ())
        network, defaults, lowered_before = like.network, like.defaults, arcs is not None

        def lower(store: Store, faults: list[Diagnostic]) -> State:
            unchanged = lowered_before and store.stamp(NAMED_ARCS) is self.stamp
            own = tuple(moved) if unchanged else self.arcs(store, name, span, faults)
            return State(name, own, span, True, network, defaults)

        return StateDefinition(name, span, lower)


class _MovedArc(Arc):
    """An unchanged arc in a new place. Its `form` and `operations` hold places, so they are lowered on first use."""

    __slots__ = ("_lowerer", "_siblings", "_state_span", "pops", "pushes", "words")

    def __init__(
        self, arc: Arc, shift: int, state_span: Span, lowerer: _StateLowerer, siblings: list[_MovedArc]
    ) -> None:
        self.state, self.number, self.kind, self.label = arc.state, arc.number, arc.kind, arc.label
        self.targets = arc.targets
        self.pops, self.pushes, self.words = arc.pops, arc.pushes, arc.words  # type: ignore[misc]
        self.span = arc.span and Span(state_span.source, arc.span.start + shift, arc.span.end + shift)
        self._lowerer, self._siblings, self._state_span = lowerer, siblings, state_span

    def __getattr__(self, name: str) -> Any:
        """Python calls this only while the slot is empty."""
        if name not in ("form", "operations"):
            raise AttributeError(name)
        lowerer = self._lowerer
        with lowerer.lock:
            if self._siblings:
                lowered = lowerer.arcs(lowerer.store, self.state, self._state_span, [])
                for arc, fresh in zip(self._siblings, lowered, strict=True):
                    arc.form, arc.operations = fresh.form, fresh.operations
                self._siblings.clear()
        return object.__getattribute__(self, name)


def splice(fork: World, old: Source, new: Source) -> bool:
    """If only whole states changed, put the new ones in the fork. Otherwise leave it alone, and return False."""
    relocation, states = _Relocation(old, new), list(fork.grammar.states.values())
    own = [state for state in states if state.span and state.span.source is old]
    replaced = _touched(own, relocation)
    if not replaced or not _can_splice(fork, own, old):
        return False
    first, last = _span_of(replaced[0]), _span_of(replaced[-1])
    old_forms = _forms_between(fork, old, first.start, last.end)
    forms = _forms_between(fork, new, first.start, last.end + relocation.shift)
    if not old_forms or [form.span for form in old_forms] != [state.span for state in replaced] or forms is None:
        return False
    bare = old_forms[0][0] is replaced[0].name
    outermost = fork.store.get(NETWORKS, replaced[0].network) or first
    if not fork.dialect.bare_states and outermost.column > 1:
        return False  # It may stand within a function or a condition.
    names = [name for form in forms if (name := _state_named_by(fork, form, bare))]
    others = set(fork.grammar.states).difference(state.name for state in replaced)
    if len(set(names) - others) != len(forms) or any(state.network is not replaced[0].network for state in replaced):
        return False
    lowerer, store, earlier = _StateLowerer(fork), fork.store, dict(fork.store.table(STATES))
    for state in states:
        store.remove(STATES, state.name)
    for state in states:
        if state is replaced[0]:
            for name, form in zip(names, forms, strict=True):
                store.put(STATES, name, lowerer.definition(name, form.span, state))
        elif state.span is None or state.span.source is not old:
            store.put(STATES, state.name, earlier[state.name])
        elif state.name in others:
            store.put(
                STATES, state.name, lowerer.definition(state.name, relocation.span(state.span), state, state.arcs)
            )
    _relocate_other_definitions(store, relocation)
    return True


def _span_of(state: State) -> Span:
    assert state.span is not None
    return state.span


def _touched(states: Sequence[State], relocation: _Relocation) -> Sequence[State]:
    """The shortest run of states whose text holds the changed stretch."""
    starts = [index for index, state in enumerate(states) if _span_of(state).start <= relocation.start]
    ends = [index for index, state in enumerate(states) if _span_of(state).end >= relocation.end]
    return states[min(starts[-1], ends[0]) : max(starts[-1], ends[0]) + 1] if starts and ends else ()


def _can_splice(world: World, states: Sequence[State], source: Source) -> bool:
    """Each state is written out once, with all of its arcs, and reads the same alone as in its file."""
    warnings = (each for each in world.diagnostics if each.span)
    if any(each.code == "duplicate-state" or (each.span and each.span.source is source) for each in warnings):
        return False
    holds_arcs = all(arc.span and _span_of(state).contains(arc.span) for state in states for arc in state.arcs)
    return holds_arcs and all(state.written for state in states) and world.dialect.states_read_alone(source)


def _forms_between(world: World, source: Source, start: int, end: int) -> list[Form] | None:
    reader, forms = Reader(source, world.dialect.syntax(world.store), start), []
    try:
        while reader.offset < end and (located := reader.read()):
            forms.append(located.value)
    except AtnError:
        return None
    return forms if reader.offset == end and all(isinstance(form, Form) for form in forms) else None


def _state_named_by(world: World, form: Form, bare: bool) -> Symbol | None:
    """None wherever there is any doubt that loading the whole file would take this for a state."""
    if not bare:
        return form[1] if head_name(form) == "DEFSTATE" and len(form) > 1 and isinstance(form[1], Symbol) else None
    return form[0] if world.dialect.is_clearly_state(form) and not network_option(form) else None


def _relocate_other_definitions(store: Store, relocation: _Relocation) -> None:
    for name, span in list(store.table(NETWORKS).items()):
        store.put(NETWORKS, name, span and relocation.span(span))
    for table in (NAMED_ARCS, INTERRUPTS):
        for key, value in list(store.table(table).items()):
            if (moved := relocation.value(value)) is not value:
                store.put(table, key, moved)
    # A compound is filed under each of its words, and must stay one object. Holding the old form keeps its id unique.
    compounds: dict[int, tuple[Value, Value]] = {}
    for key, entries in list(store.table(WORDS).items()):
        if isinstance(key, str) and relocation.value(entries) is not entries:
            for _, form in entries:
                compounds.setdefault(id(form), (form, relocation.value(form)))
            store.put(WORDS, key, tuple((number, compounds[id(form)][1]) for number, form in entries))
    for name, function in list(store.table(FUNCTIONS).items()):
        span = function.expression.span
        if span and span.source is relocation.old:
            expression = Expression(relocation.value(function.expression.form), relocation.span(span))
            store.put(FUNCTIONS, name, Definition(name, function.kind, expression, function.scope))
