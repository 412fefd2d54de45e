"""A loaded grammar: its store, and the dialect through which the store is read."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from pathlib import Path

from atncore.diagnostics import AtnError, Diagnostic, LimitReached
from atncore.dialects import detect_dialect, dialect_named
from atncore.dialects.dialect import Dialect
from atncore.files import read_source
from atncore.grammar.definitions import INTERRUPTS, NAMED_ARCS, STATES, link
from atncore.grammar.model import Grammar, State
from atncore.lexicon.lexicon import GUESS_UNKNOWN_WORDS, PRESERVE_CASE, Token
from atncore.lisp.context import GLOBALS, Budget, Console
from atncore.lisp.library.numbers import RANDOM, RANDOM_STATE
from atncore.lisp.reader import read_all, read_atom
from atncore.lisp.store import Store
from atncore.lisp.values import NIL, Located, T, Value, symbol
from atncore.lisp.vocabulary import Vocabulary
from atncore.machine.configuration import Configuration
from atncore.machine.interpreter import Machine
from atncore.machine.tracing import TRACES, tracer
from atncore.machine.transfers import USE_ALL_WORDS
from atncore.machine.word_tests import AGAIN
from atncore.project import Project
from atncore.sources import Source

MAX_WORDS = 50_000
INITIAL_STATE = symbol("*INITIALSTATE")


class World:
    """Everything that can change is in `store`, so a fork is a whole, independent copy."""

    def __init__(self, dialect: Dialect, project: Project, store: Store, vocabulary: Vocabulary) -> None:
        self.dialect = dialect
        self.project = project
        self.folder = project.folder
        self.store = store
        self.vocabulary = vocabulary
        self.lexicon = dialect.lexicon(store, _GrammarWords(self))
        self.grammar_sources: tuple[Source, ...] = ()
        self.lexicon_sources: tuple[Source, ...] = ()
        # What loading found wrong; only a tolerant load leaves errors here.
        self.diagnostics: list[Diagnostic] = []
        self._linked: tuple[object, object, Grammar] | None = None
        self._known: tuple[Grammar, object, frozenset[Value]] | None = None

    def fork(self, mark: int | None = None) -> World:
        """A copy, as things stand or as they stood at a mark of the journal."""
        fork = World(self.dialect, self.project, self.store.fork(mark), self.vocabulary)
        fork.grammar_sources, fork.lexicon_sources = self.grammar_sources, self.lexicon_sources
        fork.diagnostics, fork._linked, fork._known = self.diagnostics, self._linked, self._known
        return fork

    @property
    def grammar(self) -> Grammar:
        states, arcs, linked = self.store.stamp(STATES), self.store.stamp(NAMED_ARCS), self._linked
        if linked is None or linked[0] is not states or linked[1] is not arcs:
            linked = self._linked = (states, arcs, link(self.store))
        return linked[2]

    @property
    def grammar_words(self) -> frozenset[Value]:
        """The words that are known because an arc or an interrupt names them."""
        grammar, stamp, known = self.grammar, self.store.stamp(INTERRUPTS), self._known
        if known is None or known[0] is not grammar or known[1] is not stamp:
            known = self._known = (grammar, stamp, grammar.words.union(self.store.table(INTERRUPTS)))
        return known[2]

    def start_state(self, asked: Value | None = None) -> State:
        """The state asked for, else the project's, else *INITIALSTATE, else the dialect's usual one, else the first."""
        grammar = self.grammar
        name = asked or self.project.start or self.store.get(GLOBALS, INITIAL_STATE)
        if name:
            name = read_atom(name) if isinstance(name, str) else name
            if name not in grammar.states and name in grammar.networks:
                return grammar.networks[name].states[0]
            return grammar.state(name)
        if self.dialect.usual_start in grammar.states:
            return grammar.state(self.dialect.usual_start)
        for state in grammar.states.values():
            return state
        where = f"{self.grammar_sources[0].name} defines" if self.grammar_sources else "the grammar has"
        raise AtnError(f"{where} no state", hint="define one with DEFSTATE or DEFATN", code="undefined-state")

    def scan(self, line: str) -> list[Token]:
        self.lexicon.arc_words = self.grammar_words
        tokens = self.lexicon.scan(self.dialect.sentence(line), self.lexicon.arc_words)
        if len(tokens) > MAX_WORDS:
            raise LimitReached(f"the sentence has more than the limit of {MAX_WORDS:,} words")
        return tokens

    def unknown_tokens(self, tokens: Sequence[Token]) -> list[Token]:
        known, knows = self.grammar_words, self.lexicon.knows
        return [token for token in tokens if not knows(token.word) and token.word not in known]

    def machine(self, budget: Budget | None = None, console: Console | None = None) -> Machine:
        machine = Machine(self, budget, console)
        machine.listeners += self.dialect.listeners(self)
        if self.store.table(TRACES):
            machine.listeners.append(tracer)
        return machine

    def read(self, text: str, name: str = "<input>") -> list[Located]:
        return read_all(Source(name, text), self.dialect.syntax(self.store))

    def evaluate(
        self,
        form: Located,
        console: Console | None = None,
        *,
        typed: bool = False,
        at: Configuration | None = None,
        budget: Budget | None = None,
    ) -> Value:
        """Only a form that the user `typed` may write files."""
        machine = Machine(self, budget, console)
        machine.typed_source = form.span.source if typed else None
        return machine.evaluate(form.value, form.span, at)

    def evaluate_text(
        self, text: str, console: Console | None = None, *, typed: bool = False, name: str = "<input>"
    ) -> Value:
        value = NIL
        for form in self.read(text, name):
            value = self.evaluate(form, console, typed=typed)
        return value


class _GrammarWords:
    """A live view of them, since the grammar may change under its lexicon."""

    def __init__(self, world: World) -> None:
        self._world = world

    def __contains__(self, word: object) -> bool:
        return word in self._world.grammar_words


def load_world(
    project: Project,
    console: Console | None = None,
    *,
    read: Callable[[Path], Source] = read_source,
    tolerant: bool = False,
    functions: Vocabulary | None = None,
) -> World:
    """Load the lexicons, then the grammar. An editor's `read` gives unsaved text.

    The first error is raised, unless the load is `tolerant`: that goes on, and lists them all in `diagnostics`.
    """
    console = console or Console()
    grammars, lexicons = tuple(map(read, project.grammars)), tuple(map(read, project.lexicons))
    dialect = dialect_named(project.dialect) if project.dialect else detect_dialect(grammars, lexicons)
    vocabulary = Vocabulary(dialect.name, dialect.vocabulary, functions) if functions else dialect.vocabulary
    world = World(dialect, project, _first_store(project), vocabulary)
    world.grammar_sources, world.lexicon_sources = grammars, lexicons
    already_warned = len(console.warnings)

    def attempt(action: Callable[..., object], *arguments: object) -> None:
        try:
            action(*arguments)
        except AtnError as error:
            if not tolerant:
                raise
            world.diagnostics.append(error.diagnostic)

    def load_grammar(source: Source) -> None:
        for form in dialect.forms(Machine(world, console=console), source):
            attempt(world.evaluate, form, console)

    attempt(dialect.prepare, Machine(world, console=console), grammars)
    for source in lexicons:
        attempt(dialect.load_lexicon, Machine(world, console=console), source)
    for source in grammars:
        attempt(load_grammar, source)
    for text in project.setup:
        attempt(load_grammar, Source("<eval in atn.toml>", text))
    world.diagnostics += [*console.warnings[already_warned:], *world.grammar.faults]
    for severity, code, span, message, hint in world.diagnostics:
        if severity == "error" and not tolerant:
            raise AtnError(message, span, hint, code)
    return world


def _first_store(project: Project) -> Store:
    store = Store()
    settings = {
        INITIAL_STATE: NIL,
        AGAIN: NIL,
        USE_ALL_WORDS: T,
        PRESERVE_CASE: T if project.preserve_case else NIL,
        GUESS_UNKNOWN_WORDS: T if project.guess_unknown_words else NIL,
    }
    for name, value in settings.items():
        store.put(GLOBALS, name, value)
    if project.seed is not None:
        store.put(RANDOM, RANDOM_STATE, project.seed)
    return store
