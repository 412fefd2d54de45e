"""What `why` finds."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import NamedTuple

from atncore.analysis.why.clauses import Clause
from atncore.analysis.why.expectations import Expected
from atncore.analysis.why.observation import Constituent
from atncore.analysis.why.repairs import Kind
from atncore.diagnostics import AtnError
from atncore.grammar.model import Arc, State
from atncore.lisp.printer import show_bare
from atncore.lisp.values import Symbol, Value
from atncore.parsing import Status
from atncore.scanning.tokens import Token


class Obstacle(NamedTuple):
    """A test that blocked an arc, or a POP that was refused."""

    arc: Arc
    step: int | None
    position: int
    reason: Clause | str

    @property
    def words_disagree(self) -> bool:
        return not isinstance(self.reason, str) and self.reason.words_disagree

    @property
    def is_clash(self) -> bool:
        """A rule's arc for a daughter has no test but of its features."""
        return self.words_disagree or bool(self.arc.pushes and self.arc.rules_text())

    def __str__(self) -> str:
        return f"{self.arc!r}: {self.reason}"


class Repair(NamedTuple):
    """`sentence` is what was parsed to give `parse`. `arc` is the one changed, or that read the changed word."""

    kind: Kind
    message: str
    parse: Value
    position: int
    sentence: str
    arc: Arc | None
    step: int | None
    obstacle: Obstacle | None = None
    category: Value = None
    remark: str = ""

    @property
    def changes_arc(self) -> bool:
        return self.kind in ("test", "send", "register", "feature")


class NewArc(NamedTuple):
    """An arc, or a rule, with which the sentence has this `parse`. It reads `words`, at the state's visit at `step`.

    `text` is what the file would hold, and `phrase` the same as NETEDI takes it. The sentences that it `mends` and
    `lets_in` are those of the suite that there was time to try.
    """

    state: State
    text: str
    parse: Value
    summary: str
    phrase: str
    words: str
    step: int | None
    mends: list[str]
    lets_in: list[str]


class UnreadWords(NamedTuple):
    """The words that the grammar could not read, and the state in which it met them."""

    state: Symbol
    text: str


class ArcTaken(NamedTuple):
    """An arc on a parse's path. It is `unattested` if no other grammatical sentence of the suite takes it."""

    arc: Arc
    step: int
    depth: int
    words: str
    unattested: bool


@dataclass
class Explanation:
    """`networks` are those that were open at the furthest `position`, outermost first; `step` is a step there."""

    sentence: str
    status: Status = "failed"
    tokens: list[Token] = field(default_factory=list)
    keeps_case: bool = False
    error: AtnError | None = None
    unknown: list[tuple[Token, list[str]]] = field(default_factory=list)
    # For an unknown word, as typed, the rule of the morphology that it breaks.
    form_failures: dict[str, str] = field(default_factory=dict)
    position: int = 0
    step: int | None = None
    arc: Arc | None = None
    networks: list[Symbol] = field(default_factory=list)
    expected: Expected = Expected((), ())
    # Where a whole sentence ended with words left over.
    complete_at: int | None = None
    obstacles: list[Obstacle] = field(default_factory=list)
    constituents: list[Constituent] = field(default_factory=list)
    repairs: list[Repair] = field(default_factory=list)
    arcs: list[NewArc] = field(default_factory=list)
    # States other than the start from which the sentence does parse.
    parses_from: list[Symbol] = field(default_factory=list)
    stretch: UnreadWords | None = None
    trials: int = 0
    stopped_early: bool = False
    parse: Value | None = None
    path: list[ArcTaken] = field(default_factory=list)
    # How many of the suite's sentences the path was compared with.
    compared: int = 0

    @property
    def unknown_names(self) -> set[Value]:
        """The unknown words that have a capital, although they do not open the sentence."""
        unknown = {token.word for token, _ in self.unknown}
        typed_in_capitals = all(token.text == token.text.upper() for token in self.tokens)
        return {e.word for e in self.tokens[1:] if e.word in unknown and e.text[:1].isupper() and not typed_in_capitals}

    @property
    def ends_in_a_clash(self) -> bool:
        """Whether it is not for want of a further word that the parser stopped."""
        has_words_left = any(map(str.isalnum, self.text(self.position, len(self.tokens))))
        return not has_words_left and bool(self.obstacles) and self.obstacles[0].is_clash

    def spelled(self, word: Value) -> str:
        """As the user would type it."""
        return show_bare(word) if self.keeps_case or isinstance(word, str) else show_bare(word).lower()

    def text(self, start: int, end: int) -> str:
        return " ".join(token.text for token in self.tokens[start:end])
