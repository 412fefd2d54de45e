"""One sentence through one engine: the lazy outcome that the library, the command line and suites all use."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Literal, Protocol

from atncore.diagnostics import AtnError, LimitReached
from atncore.grammar.model import State
from atncore.lexicon.lexicon import Token
from atncore.lisp.context import Budget, Console
from atncore.lisp.values import Value
from atncore.world import World

Status = Literal["parsed", "failed", "limit", "error"]
Engine = Literal["interpret", "compile"]
DEFAULT_ENGINE: Engine = "interpret"


class Search(Protocol):
    def __iter__(self) -> Iterator[Value]:
        """The parses, in depth-first order. Asked for once."""

    def count(self) -> int | None:
        """The number of parses, if it can be had without building them."""


class Interpreted:
    def __init__(self, world: World, words: Sequence[Value], start: State, budget: Budget, console: Console) -> None:
        self._parses = world.machine(budget, console).parses(words, start)

    def __iter__(self) -> Iterator[Value]:
        return self._parses

    def count(self) -> int | None:
        return None


class Outcome:
    """Nothing is parsed until it is asked for. An error ends the search, and is kept in `error`, not raised."""

    def __init__(
        self,
        world: World,
        sentence: str,
        *,
        start: Value | None = None,
        engine: Engine = DEFAULT_ENGINE,
        budget: Budget | None = None,
        console: Console | None = None,
    ) -> None:
        self.world = world
        self.sentence = sentence
        self.budget = budget or Budget()
        self.console = console or Console()
        self.tokens: list[Token] = []
        self.found: list[Value] = []
        self.error: AtnError | None = None
        self._search: Search | None = None
        self._parses: Iterator[Value] | None = None
        try:
            self.tokens = world.scan(sentence)
            words = [token.word for token in self.tokens]
            self._search = Interpreted(world, words, world.start_state(start), self.budget, self.console)
            self._parses = iter(self._search)
        except AtnError as error:
            self.error = error

    def first(self, most: int | None) -> list[Value]:
        """The first parses, or with None all of them."""
        try:
            while self._parses is not None and (most is None or len(self.found) < most):
                self.found.append(next(self._parses))
        except StopIteration:
            self._parses = None
        except AtnError as error:
            self.error, self._parses = error, None
        return self.found[:most]

    def count(self) -> int | None:
        """The exact number of parses, or None if a limit or an error came first."""
        try:
            count = self._search.count() if self._search and self._parses else None
        except AtnError as error:
            self.error, self._parses = error, None
            return None
        if count is None:
            count = len(self.first(None))
        return None if self.error else count

    @property
    def status(self) -> Status:
        self.first(1)
        if self.error is not None:
            return "limit" if isinstance(self.error, LimitReached) else "error"
        return "parsed" if self.found else "failed"

    @property
    def message(self) -> str | None:
        return None if self.error is None else str(self.error)

    @property
    def unknown_words(self) -> list[str]:
        return list(dict.fromkeys(str(token.word) for token in self.world.unknown_tokens(self.tokens)))

    @property
    def reply(self) -> str | None:
        return self.world.dialect.reply(self.first(1), self.console.text)
