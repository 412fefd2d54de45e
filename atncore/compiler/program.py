"""A grammar as compiled code. It runs the passes, and translates and links each state when a search first enters it."""

from __future__ import annotations

import threading
from collections.abc import Callable, Hashable, Mapping
from contextlib import suppress
from typing import TYPE_CHECKING, Any

from atncore.compiler.codegen.expressions import translate_function
from atncore.compiler.codegen.source import Bytecode
from atncore.compiler.codegen.states import Translation, translate_entry, translate_state
from atncore.compiler.codegen.templates import shape_of, with_blanks
from atncore.compiler.entries import (
    keeps_entry_log,
    logging_calls,
    logging_entry,
    note_chart,
    note_run,
    note_words,
)
from atncore.compiler.errors import SPANS, NeedsInterpreter
from atncore.compiler.passes.effects import Lisp
from atncore.compiler.passes.lookahead import Lookahead
from atncore.compiler.passes.lowering import LoweredGrammar
from atncore.compiler.passes.outlines import stands_alone
from atncore.compiler.passes.steps import Steps
from atncore.compiler.runtime.moves import ACCEPT, Code, Continuation, Move
from atncore.compiler.runtime.positions import chain, readings
from atncore.compiler.runtime.run import CompiledRun
from atncore.compiler.runtime.words import KnownWords
from atncore.grammar.definitions import INTERRUPTS
from atncore.grammar.model import Arc, ArcOutline, State
from atncore.grammar.operations import Push, flattened
from atncore.lexicon.lexicon import GUESS_UNKNOWN_WORDS, PRESERVE_CASE
from atncore.lisp.budget import Budget, collector_paused
from atncore.lisp.context import FUNCTIONS, GLOBALS, Console, Context
from atncore.lisp.values import NIL, Symbol, Value
from atncore.machine.environment import Environment

if TYPE_CHECKING:
    from atncore.compiler.passes.slicing import PlainSlice, Slice
    from atncore.compiler.tables import ArcTable

_PROGRAMS_KEPT = 6
_STATES_KEPT = 15_000  # A program keeps its grammar alive, at about 2 kB for each state.
_SLICING_AFTER_AN_EDIT = 0.15
_ARCS_IN_A_TABLE = 24
_AfterPushes = dict[tuple[Symbol, Push], Continuation | None]
_programs: dict[tuple[object, ...], Program] = {}
# Forks share programs, and may run in other threads.
_translating = threading.RLock()


def program_for(environment: Environment) -> Program:
    return _programs.get(_identity(environment)) or _remember(environment, frozenset())


def with_volatile(environment: Environment, names: set[object]) -> Program:
    """The program, made anew in the knowledge that parsing changes these globals."""
    return _remember(environment, program_for(environment).lowered.lisp.volatile | names)


def _identity(environment: Environment) -> tuple[object, ...]:
    store = environment.store
    keep_case = store.get(GLOBALS, PRESERVE_CASE, NIL) is not NIL
    stamps = store.stamp(FUNCTIONS), store.stamp(INTERRUPTS), keeps_entry_log(store)
    return environment.grammar, *stamps, environment.vocabulary, keep_case, environment.left_recursion


def _remember(environment: Environment, volatile: frozenset[object]) -> Program:
    with _translating:
        program = Program(environment, volatile)
        while len(_programs) >= _PROGRAMS_KEPT or _other_states_kept(program) > _STATES_KEPT:
            del _programs[next(iter(_programs))]
        _programs[_identity(environment)] = program
    return program


def _other_states_kept(program: Program) -> int:
    return sum(len(each.states) for each in {each.grammar for each in _programs.values()} - {program.grammar})


class Program:
    has_labels = False  # Whether its moves say which arcs made them.

    def __init__(self, environment: Environment, volatile: frozenset[object]) -> None:
        # Translation comes later, when the environment may have changed, so it has a copy of its own.
        context = Context(environment.store.fork(), environment.vocabulary, folder=environment.folder)
        lisp = Lisp(context, context.global_value(PRESERVE_CASE) is not NIL, volatile)
        self.grammar = environment.grammar
        self.lowered = LoweredGrammar(environment, lisp)
        self.lookahead = Lookahead(self.lowered)
        self._functions: dict[Symbol, Callable[..., Value]] = {}
        self._known: tuple[object, object, KnownWords] | None = None
        self._logs_entries = keeps_entry_log(environment.store)
        self._forget_code()

    def _forget_code(self) -> None:
        self._states: dict[Symbol, Continuation] = {}
        self._entries: dict[Symbol, Continuation] = {}
        self._after_pushes: _AfterPushes = {}
        self._tables: dict[Symbol, ArcTable] = {}
        self._popping: Continuation | None = None
        self._arc_codes: dict[Arc, Code] = {}
        self._templates: dict[Hashable, tuple[Bytecode, list[Any]]] = {}
        self._slice: Slice | PlainSlice | None = None

    # Starting a search

    def new_run(self, environment: Environment, budget: Budget, console: Console) -> CompiledRun:
        run = CompiledRun(environment, self.lowered, self.known_words(environment), self.at_state, budget, console)
        if self._logs_entries:
            note_run(run)
        return run

    def first_moves(
        self, run: CompiledRun, words: tuple[Value, ...], start: Symbol, accept: object = ACCEPT
    ) -> list[Move]:
        if self._logs_entries:
            note_words(words)
        entry, top = self.entry(start), {"level": (accept, None), "top": True}
        return [(entry, position, top, None) for position in readings(chain(run, words, len(words) + 1, None))]

    def known_words(self, environment: Environment) -> KnownWords:
        store, known = environment.store, self._known
        stamp, guessing = store.stamp(environment.lexicon.table), store.get(GLOBALS, GUESS_UNKNOWN_WORDS, NIL)
        if known is None or known[0] is not stamp or known[1] is not guessing:
            lexicon = environment.fork().lexicon
            lexicon.arc_words = environment.grammar_words
            known = self._known = (stamp, guessing, KnownWords(lexicon, self.lookahead, self.lowered.interrupts))
        return known[2]

    @property
    def is_sliced(self) -> bool:
        return self._slice is not None

    @property
    def slicing_left(self) -> float:
        """The share of that work which is still to do. After an edit, most of it has been done."""
        return 0 if self.is_sliced else _SLICING_AFTER_AN_EDIT if self.lowered.reuse.first.slices else 1

    def slice(self) -> Slice | PlainSlice:
        """The first call analyses the whole grammar. From then on, each state has its memo key."""
        note_chart()
        if self._slice is None:
            from atncore.compiler.passes.slicing import PlainSlice, Slice  # Most sentences need no chart.

            with _translating, collector_paused():
                sliced = self._slice or (Slice if self.lowered.tested_registers is None else PlainSlice)(self.lowered)
                for continuation in (*self._states.values(), *self._entries.values()):
                    self._prepare_for_chart(continuation, sliced)
                self._slice = sliced
        return self._slice

    def _prepare_for_chart(self, continuation: Continuation, sliced: Slice | PlainSlice) -> None:
        name = continuation.state
        if name is not None and name in self.grammar.states:
            is_entry = continuation is not self._states.get(name, continuation)
            continuation.key = sliced.key_on_entry(name) if is_entry else sliced.key_at(name)
            if self.lowered.is_plain:
                continuation.load_when_called("bare_code", self._bare_code, name)

    # Continuations

    def at_state(self, name: Symbol) -> Continuation:
        return self._states.get(name) or self._new_continuation(self._states, name, self._state_code)

    def entry(self, name: Symbol) -> Continuation:
        """Where a PUSH to the state goes: to code that sets its default registers, if it has any."""
        at_state, state = self.at_state(name), self.grammar.states.get(name)
        if state is None or not state.defaults:
            return at_state
        return self._entries.get(name) or self._new_continuation(self._entries, name, self._entry_code)

    def after_push(self, state: Symbol, push: Push) -> Continuation | None:
        """Where the state's arc goes on with the value popped. There is none if the arc is not compiled that far."""
        if (state, push) not in self._after_pushes:
            if self._is_table(state):
                arcs = self.grammar.states[state].arcs
                self.arc_code(next(arc for arc in arcs if push in flattened(arc.operations)))
            else:
                self.at_state(state).code = self._state_code(state, direct=False)
        return self._after_pushes.setdefault((state, push), None)

    def _new_continuation(
        self, known: dict[Symbol, Continuation], name: Symbol, load: Callable[[Symbol, bool], Any]
    ) -> Continuation:
        with _translating:
            if name not in known:
                continuation = Continuation(name)
                continuation.load_when_called("code", load, name, False)
                continuation.load_when_called("direct", load, name, True)
                if self._slice is not None:
                    self._prepare_for_chart(continuation, self._slice)
                known[name] = continuation
            return known[name]

    # Tables

    def _is_table(self, name: Symbol) -> bool:
        state = self.grammar.state(name)
        if state.is_plain:
            return True
        if state.of_rules:
            return len(state.arcs) >= _ARCS_IN_A_TABLE
        # Arcs written by hand mostly open with a test, which a table cannot look up.
        return len(state.arcs) >= 2 * _ARCS_IN_A_TABLE and all(map(stands_alone, self.lowered.arcs(name)))

    def _table(self, name: Symbol) -> ArcTable:
        if name not in self._tables:
            from atncore.compiler.tables import ArcTable

            self._tables[name] = ArcTable(self.grammar.states[name], self)
        return self._tables[name]

    def standing_for(self, state: Continuation) -> Continuation:
        """In a chart, one state that only pops stands for all those that rules end with."""
        if state.state is None or self.lowered.outlines(state.state) != [ArcOutline("POP", (), None)]:
            return state
        self._popping = self._popping or state
        return self._popping

    def _bare_code(self, name: Symbol) -> Code:
        return self._logged(name, self._table(name).bare_moves)

    def arc_code(self, arc: Arc) -> Code:
        """The moves of one arc of a table."""
        if arc not in self._arc_codes:
            with _translating:
                self._arc_codes[arc] = self._steps_code(arc, self.lowered.steps(arc), self._after_pushes)
        return self._arc_codes[arc]

    def variant_code(self, arc: Arc, variant: str, steps: Steps, after: Push | None = None) -> Code:
        """The moves of an arc that had these steps in place of its own: from its start, or `after` a PUSH.

        `variant` names the way in which the steps were made from the arc's, so that the code can be kept.
        """
        state, continuations = self.grammar.state(arc.state), _AfterPushes()

        def translated() -> Bytecode:
            return _assembled(self.translate(State(arc.state, (arc,), arc.span), (steps,), direct=False))

        with _translating:
            if self._is_table(arc.state):
                code = self._steps_code(arc, steps, continuations)
            else:
                kind = f"{type(self).__name__} arc {state.arcs.index(arc)} {variant}"
                code = self._load(arc.state, False, *self.lowered.reuse.made(kind, state, translated), continuations)
        rest = continuations.get((arc.state, after)) if after else None
        return rest.code if rest else code

    def _steps_code(self, arc: Arc, steps: Steps, after_pushes: _AfterPushes) -> Code:
        shape, fillers = shape_of(steps)
        if shape not in self._templates:
            blank = with_blanks(steps)
            translation = self.translate(State(arc.state, (arc,), arc.span), (blank,), direct=False)
            self._templates[shape] = _assembled(translation), [arc, *shape_of(blank)[1]]
        bytecode, blanks = self._templates[shape]
        filled = dict(zip(map(id, blanks), (arc, *fillers), strict=True))
        code: Code = self._load(arc.state, False, bytecode, filled, after_pushes)
        code.__globals__[SPANS] = [arc.span] * len(bytecode.spans)
        return code

    def label_of_push(self, state: State, index: int) -> tuple[Any, ...]:
        """Any further fields that `translate` would give the move of an arc that begins with a PUSH."""
        return ()

    # Translating and linking

    def translate(self, state: State, arcs: tuple[Steps, ...], direct: bool) -> Translation:
        return translate_state(self.lowered.lisp, state, arcs, direct)

    def translation(self, name: Symbol, direct: bool = False) -> Translation:
        return self.translate(self.grammar.state(name), self.lowered.arcs(name), direct)

    def entry_translation(self, name: Symbol, direct: bool = False) -> Translation:
        return translate_entry(self.lowered.lisp, self.grammar.state(name), direct)

    def translate_now(self, name: Symbol) -> None:
        with suppress(RecursionError, NeedsInterpreter):  # Too deep for Python: the interpreter will have that state.
            self.at_state(name).direct = self._state_code(name, direct=True)

    def _state_code(self, name: Symbol, direct: bool) -> Any:
        with _translating:
            if not direct and self._is_table(name):
                return self._logged(name, self._table(name).moves)
            return self._logged(name, self._linked(self.translation, name, direct))

    def _entry_code(self, name: Symbol, direct: bool) -> Any:
        with _translating:
            return self._logged(name, self._linked(self.entry_translation, name, direct))

    def _logged(self, name: Symbol, code: Code) -> Code:
        return logging_entry(name, code) if self._logs_entries else code

    def _linked(self, translate: Callable[[Symbol, bool], Translation], name: Symbol, direct: bool) -> Any:
        kind, state = f"{type(self).__name__} {translate.__name__} {direct}", self.grammar.state(name)
        bytecode, filled = self.lowered.reuse.made(kind, state, lambda: _assembled(translate(name, direct)))
        return self._load(name, direct, bytecode, filled)

    def _load(
        self,
        name: Symbol,
        direct: bool,
        bytecode: Bytecode,
        filled: Mapping[int, Any],
        after_pushes: _AfterPushes | None = None,
    ) -> Any:
        """`filled` has what stands in place of a template's blanks, or of another state's parts, by their ids."""
        with _translating:
            names = bytecode.namespace(filled)
            self._link(bytecode, names, self._function_for_arcs, filled)
            for label, (function, push) in bytecode.continuations.items():
                if direct:
                    names[label] = names[function]
                    continue
                push = filled.get(id(push), push)
                continuation = names[label] = Continuation(name, push)
                continuation.code = names[function]
                if push is not None:
                    (self._after_pushes if after_pushes is None else after_pushes)[name, push] = continuation
            return names[bytecode.main]

    def function_from(self, bytecode: Bytecode) -> Callable[..., Any]:
        """Code that is no part of the program, but may call its functions."""
        with _translating:
            names = bytecode.namespace({})
            self._link(bytecode, names, self.function)
        function: Callable[..., Any] = names[bytecode.main]
        return function

    def _link(
        self,
        bytecode: Bytecode,
        names: dict[str, Any],
        function: Callable[[Symbol], Any],
        filled: Mapping[int, Any] = {},
    ) -> None:
        finders: dict[str, Any] = {"state": self.at_state, "entry": self.entry, "function": function}
        for (kind, name), identifier in bytecode.links.items():
            names[identifier] = finders[kind](filled.get(id(name), name))

    def _function_for_arcs(self, name: Symbol) -> Callable[..., Value]:
        function = self.function(name)
        return logging_calls(name, function) if self._logs_entries else function

    def function(self, name: Symbol) -> Callable[..., Value]:
        with _translating:
            if name not in self._functions:
                bytecode, filled = self.lowered.reuse.made("function", name, lambda: self._function_bytecode(name))
                names = bytecode.namespace(filled)
                self._functions[name] = names[bytecode.main]  # Before it is linked, since it may call itself.
                try:
                    self._link(bytecode, names, self.function)
                except BaseException:  # Such as RecursionError, deep in direct code: leave nothing half linked.
                    self._functions.clear()
                    raise
            return self._functions[name]

    def _function_bytecode(self, name: Symbol) -> Bytecode:
        source, main = translate_function(self.lowered.lisp, name)
        return source.assembled(main)


def _assembled(translation: Translation) -> Bytecode:
    return translation.source.assembled(translation.main, translation.continuations)
