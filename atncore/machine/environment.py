"""What an engine is handed: a store, and the grammar, lexicon and functions that go with it."""

from __future__ import annotations

from collections.abc import Sequence
from copy import copy
from pathlib import Path
from typing import Self

from atncore.diagnostics import AtnError
from atncore.grammar.definitions import INTERRUPTS, NAMED_ARCS, STATES, link
from atncore.grammar.model import Grammar, State
from atncore.lexicon.lexicon import Lexicon
from atncore.lisp.budget import Budget
from atncore.lisp.context import GLOBALS, Console
from atncore.lisp.reader import read_atom
from atncore.lisp.store import Store
from atncore.lisp.values import NIL, Symbol, Value, symbol
from atncore.lisp.vocabulary import Vocabulary
from atncore.machine.events import Listener
from atncore.machine.left_recursion import LEFT_RECURSION, SearchGuide
from atncore.scanning.scanner import MAX_WORDS, too_many_words
from atncore.scanning.tokens import Token

INITIAL_STATE = symbol("*INITIALSTATE")


class Environment:
    """Everything that can change is in `store`, so a fork is a whole, independent copy."""

    def __init__(self, store: Store, vocabulary: Vocabulary, lexicon: type[Lexicon], folder: Path | None) -> None:
        self.store = store
        self.vocabulary = vocabulary
        self._linked = _Linked(store)
        self.lexicon = lexicon(store, self._linked)
        # The only folder whose files the grammar may read.
        self.folder = folder

    def fork(self, mark: int | None = None) -> Self:
        """A copy, as things stand or as they stood at a mark of the journal."""
        fork = copy(self)
        fork.store = self.store.fork(mark)
        fork._linked = copy(self._linked)
        fork._linked.store = fork.store
        fork.lexicon = type(self.lexicon)(fork.store, fork._linked)
        return fork

    @property
    def grammar(self) -> Grammar:
        return self._linked.grammar()

    @property
    def grammar_words(self) -> frozenset[Value]:
        """The words that are known because an arc or an interrupt names them."""
        return self._linked.words()

    @property
    def left_recursion(self) -> bool:
        return self.store.get(GLOBALS, LEFT_RECURSION, NIL) is not NIL

    def search_guide(self, budget: Budget, console: Console, is_watched: bool) -> SearchGuide | None:
        """What keeps the interpreter out of dead ends, in a grammar that would otherwise have too many."""
        return None

    def start_state(self, asked: Value | None = None) -> State:
        """The state or network asked for, else that in *INITIALSTATE, else the default."""
        grammar = self.grammar
        name = asked or self.store.get(GLOBALS, INITIAL_STATE) or self.default_start(grammar)
        name = read_atom(name) if isinstance(name, str) else name
        if isinstance(name, Symbol) and name not in grammar.states and name in grammar.networks:
            return grammar.networks[name].states[0]
        return grammar.state(name)

    def default_start(self, grammar: Grammar) -> Symbol:
        for name in grammar.states:
            return name
        raise no_state("the grammar has")

    def scan(self, line: str) -> list[Token]:
        self.lexicon.arc_words = self.grammar_words
        tokens = self.lexicon.scan(line, self.lexicon.arc_words)
        if len(tokens) > MAX_WORDS:
            raise too_many_words()
        return tokens

    def unknown_tokens(self, tokens: Sequence[Token]) -> list[Token]:
        known, knows = self.grammar_words, self.lexicon.knows
        return [token for token in tokens if not knows(token.word) and token.word not in known]

    def listeners(self) -> list[Listener]:
        """The readers of events that every parse has, such as the traces that are switched on."""
        return []


def no_state(subject: str) -> AtnError:
    return AtnError(f"{subject} no state", hint="define one with DEFSTATE or DEFATN", code="undefined-state")


class _Linked:
    """The grammar as the store now has it. To the lexicon it is a live view of the words that the grammar names.

    It does not hold the environment, so that a fork, with its copy of every table, is freed as soon as it is let go.
    """

    def __init__(self, store: Store) -> None:
        self.store = store
        self._grammar: tuple[object, object, Grammar] | None = None
        self._words: tuple[Grammar, object, frozenset[Value]] | None = None

    def grammar(self) -> Grammar:
        states, arcs, linked = self.store.stamp(STATES), self.store.stamp(NAMED_ARCS), self._grammar
        if linked is None or linked[0] is not states or linked[1] is not arcs:
            linked = self._grammar = (states, arcs, link(self.store))
        return linked[2]

    def words(self) -> frozenset[Value]:
        grammar, stamp, known = self.grammar(), self.store.stamp(INTERRUPTS), self._words
        if known is None or known[0] is not grammar or known[1] is not stamp:
            known = self._words = (grammar, stamp, grammar.words.union(self.store.table(INTERRUPTS)))
        return known[2]

    def __contains__(self, word: object) -> bool:
        return word in self.words()
