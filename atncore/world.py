"""A loaded grammar: its store, and the dialect through which the store is read."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from pathlib import Path

from atncore.compiler.commands import SWITCHES
from atncore.database.commands import ANSWERING, database_of
from atncore.diagnostics import AtnError, Diagnostic
from atncore.dialects import detect_dialect, dialect_named
from atncore.dialects.defining import NOTATION
from atncore.dialects.dialect import Dialect
from atncore.files import read_source
from atncore.grammar.model import Grammar, State
from atncore.lexicon.lexicon import GUESS_UNKNOWN_WORDS, PRESERVE_CASE
from atncore.lisp.budget import DEFAULT_MAX_STEPS, Budget, collector_paused
from atncore.lisp.context import GLOBALS, Console
from atncore.lisp.library.numbers import RANDOM, RANDOM_STATE
from atncore.lisp.reader import read_all
from atncore.lisp.store import Store
from atncore.lisp.values import NIL, Located, Symbol, T, Value
from atncore.lisp.vocabulary import Vocabulary
from atncore.machine.configuration import Configuration
from atncore.machine.environment import INITIAL_STATE, Environment, no_state
from atncore.machine.events import Listener
from atncore.machine.interpreter import Machine
from atncore.machine.left_recursion import LEFT_RECURSION, SearchGuide
from atncore.machine.tracing import TRACES, tracer
from atncore.machine.transfers import USE_ALL_WORDS
from atncore.machine.word_tests import AGAIN
from atncore.project import Project
from atncore.scanning.language import Language, checked_tag, set_language
from atncore.scanning.tokens import Token, TokenizedSentence
from atncore.sources import Source

# A smaller grammar is read about as fast as the cache is opened.
_FEWEST_CHARACTERS_STORED = 50_000


class World(Environment):
    """The environment of a project, with the files that it was read from and the notation that they are in."""

    def __init__(self, dialect: Dialect, project: Project, vocabulary: Vocabulary) -> None:
        super().__init__(_first_store(project, dialect), vocabulary, dialect.lexicon, project.folder)
        self.dialect = dialect
        self.project = project
        self.grammar_sources: tuple[Source, ...] = ()
        self.lexicon_sources: tuple[Source, ...] = ()
        # Weights can be large, and most runs need none, so they are read when this is first called.
        self.weights_sources: Callable[[], tuple[Source, ...]] = tuple
        # What loading found wrong; only a tolerant load leaves errors here.
        self.diagnostics: list[Diagnostic] = []

    def start_state(self, asked: Value | None = None) -> State:
        return super().start_state(asked or self.project.start)

    def default_start(self, grammar: Grammar) -> Symbol:
        states, usual = grammar.states, self.dialect.usual_start
        if self.grammar_sources and not states:
            raise no_state(f"{self.grammar_sources[0].name} defines")
        return usual if usual and usual in states else super().default_start(grammar)

    def scan(self, line: str) -> list[Token]:
        if database := database_of(self.store):
            from atncore.database.names import learn_names

            learn_names(self.store, database, line)
        if isinstance(line, TokenizedSentence):
            return line.with_origins(super().scan(line))
        return super().scan(self.dialect.sentence(line))

    def listeners(self) -> list[Listener]:
        listeners = self.dialect.listeners(self.grammar)
        return [*listeners, tracer] if self.store.table(TRACES) else listeners

    def search_guide(self, budget: Budget, console: Console, is_watched: bool) -> SearchGuide | None:
        if not self.left_recursion:
            return None
        from atncore.compiler.search.pruning import ChartGuide

        return ChartGuide(self, budget, console, is_watched)

    def machine(self, budget: Budget | None = None, console: Console | None = None) -> Machine:
        machine = Machine(self, budget, console)
        machine.listeners += self.listeners()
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
        # A limit that is lowered for sentences does not stop a load.
        budget = budget or Budget(max(DEFAULT_MAX_STEPS, self.project.max_steps or 0))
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


@collector_paused()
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
    python = [functions] if functions else []
    if project.functions:
        from atncore.python_functions import file_vocabulary

        python += (file_vocabulary(read(path)) for path in project.functions)
    vocabulary = Vocabulary(dialect.name, dialect.vocabulary, *python) if python else dialect.vocabulary
    world = World(dialect, project, vocabulary)
    world.grammar_sources, world.lexicon_sources = grammars, lexicons
    world.weights_sources = cache(lambda: tuple(map(read, project.weights)))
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

    if project.database:
        from atncore.database.connection import Database

        database = Database(project.database, project.folder)
        world.store.put(ANSWERING, "database", database)
        attempt(database.open)
    attempt(dialect.prepare, Machine(world, console=console), grammars)
    for source in lexicons:
        attempt(dialect.load_lexicon, Machine(world, console=console), source)
    if sum(len(each.text) for each in grammars) >= _FEWEST_CHARACTERS_STORED and not dialect.base_syntax.has_rules:
        from atncore.dialects.stored_forms import read_ahead

        read_ahead(grammars, dialect.syntax(world.store), project.folder)
    for source in grammars:
        attempt(load_grammar, source)
    for text in project.setup:
        attempt(load_grammar, Source("<eval in atn.toml>", text))
    world.diagnostics += [*console.warnings[already_warned:], *world.grammar.faults]
    for severity, code, span, message, hint in world.diagnostics:
        if severity == "error" and not tolerant:
            raise AtnError(message, span, hint, code)
    return world


def _first_store(project: Project, dialect: Dialect) -> Store:
    store = Store()
    store.put(NOTATION, "lowering", dialect.lowering)
    set_language(store, Language(checked_tag(project.language) if project.language else "", project.segment))
    settings = {
        INITIAL_STATE: NIL,
        AGAIN: NIL,
        **SWITCHES,
        USE_ALL_WORDS: T,
        PRESERVE_CASE: T if project.preserve_case else NIL,
        GUESS_UNKNOWN_WORDS: T if project.guess_unknown_words else NIL,
    }
    if project.left_recursion or dialect.left_recursion:
        settings[LEFT_RECURSION] = T
    for name, value in settings.items():
        store.put(GLOBALS, name, value)
    if project.seed is not None:
        store.put(RANDOM, RANDOM_STATE, project.seed)
    return store
