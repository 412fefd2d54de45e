"""What editing asks of a notation whose files hold rules, and not states."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple, Protocol

from atncore.grammar.model import Arc, Grammar, State
from atncore.lisp.values import Symbol, Value
from atncore.sources import Source, Span


class SymbolPlace(NamedTuple):
    """A category's name in the text. `within` is its rule's left side, or None on the line that gives the start."""

    name: Symbol
    span: Span
    within: Symbol | None
    is_left_side: bool


class RuleWriter(Protocol):
    """A change is a span, with the text that replaces it."""

    def word(self, word: Value) -> str:
        """A word, as an item of a right side."""

    def check_name(self, name: str) -> None:
        """Raises AtnError if this cannot name a category."""

    def with_features(self, grammar: Grammar, left: Symbol, items: Sequence[str]) -> list[str]:
        """The texts that a new rule might have, with features like those of the grammar's own; the strictest first."""

    def adding(self, grammar: Grammar, state: State, endings: Sequence[str]) -> tuple[Span, str]:
        """New rules: each text is a whole rule, or the rest of one from the state on. Known rules are left out."""

    def removing(self, part: State | Arc) -> Iterable[tuple[Span, str]]:
        """Takes out every rule that passes through the state or arc."""

    def symbols(self, source: Source) -> Iterator[SymbolPlace]:
        """In the order of the text."""

    def formatted(self, source: Source) -> str:
        """The text, laid out afresh. Raises AtnError if it does not read."""
