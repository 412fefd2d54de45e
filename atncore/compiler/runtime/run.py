"""One attempt at a sentence by compiled code: what the code may touch, and a record of its side effects."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from atncore.compiler.errors import NewlyVolatile, Unpredictable
from atncore.compiler.passes.effects import TABLES
from atncore.compiler.passes.lowering import LoweredGrammar
from atncore.compiler.runtime.words import KnownWords
from atncore.lexicon.properties import written_properties
from atncore.lisp.budget import Budget
from atncore.lisp.context import GLOBALS, Console, Context
from atncore.lisp.store import Change
from atncore.lisp.values import NIL, Symbol, T, Value
from atncore.machine.environment import Environment
from atncore.machine.transfers import USE_ALL_WORDS


class CompiledRun(Context):
    """While `charting`, code runs out of order and for many paths at once, so side effects raise Unpredictable."""

    # Direct code calls this wherever it backtracks. It gives False, or raises StopIteration at the limit of moves.
    dead_end: Callable[[], bool]
    # Code that keeps an entry log adds each state that it enters at a word, and each call that an arc makes.
    entered: dict[Value, set[Symbol]]
    calls: dict[Symbol, list[Any]]
    # Whether it has asked if two lists are the very same.
    has_compared_lists = False
    # If it is set, direct code calls this for a PUSH, with the position, the new level's registers and its entry.
    shared_push: Callable[[Any, Any, Any], bool] | None = None
    # If it is set, direct code asks it how a gathering loop can go round. See `search/sharing.py`.
    shared_rounds: Callable[..., Any] | None = None

    def __init__(
        self,
        environment: Environment,
        lowered: LoweredGrammar,
        known: KnownWords,
        at_state: Callable[[Symbol], Any],
        budget: Budget,
        console: Console,
    ) -> None:
        super().__init__(environment.store, environment.vocabulary, budget, console, environment.folder)
        self.lowered = lowered
        self.known = known
        self.at_state = at_state  # A state's Continuation, for a TO or JUMP inside a function.
        self.lexicon = environment.lexicon
        self.globals = environment.store.table(GLOBALS)
        self.may_end = self.globals.get(USE_ALL_WORDS, T) is NIL
        self.charting = False
        self.rewritten: dict[object, Any] = {}  # The input positions that `prepended` has made.
        self.changes: list[Change] = []

    def outer_properties(self, owner: Value) -> list[tuple[Value, Value]]:
        return written_properties(self.lexicon, owner)

    def volatile(self, name: Symbol) -> Value:
        self._refuse_if_charting()
        return self.globals[name]

    def read(self, function: Callable[..., Value], *arguments: Value) -> Value:
        return function(self, *arguments)

    def read_volatile(self, function: Callable[..., Value], *arguments: Value) -> Value:
        self._refuse_if_charting()
        return function(self, *arguments)

    def output(self, function: Callable[..., Value], *arguments: Value) -> Value:
        self._refuse_if_charting()
        return function(self, *arguments)

    def write(self, function: Callable[..., Value], *arguments: Value) -> Value:
        return self._recorded(TABLES, function, arguments)

    def assign(self, name: Symbol, value: Value) -> Value:
        self._recorded(name, Context.set_global, (name, value))
        return value

    def undo(self) -> None:
        """Put the store back, so that another attempt can start from the beginning."""
        for table, key, before, _ in reversed(self.changes):
            self.store.put(table, key, before)
        self.changes.clear()

    def _refuse_if_charting(self) -> None:
        if self.charting:
            raise Unpredictable

    def _recorded(self, name: object, function: Callable[..., Value], arguments: tuple[Value, ...]) -> Value:
        self._refuse_if_charting()
        if name not in self.lowered.lisp.volatile:
            raise NewlyVolatile(name)
        outer, mark = self.store.journal, len(self.changes)
        self.store.journal = self.changes
        try:
            return function(self, *arguments)
        finally:
            self.store.journal = outer
            if outer is not None:
                outer += self.changes[mark:]
