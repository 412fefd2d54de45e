"""A derivation: the arcs that one parse took, level by level, with what each of them read.

Positions count the tokens as typed, from 0. Both engines note a path as a flat list of records, and `derivation_of`
nests them.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from itertools import starmap
from typing import NamedTuple, Protocol, TypeAlias

from atncore.grammar.model import Arc
from atncore.lexicon.senses import Sense
from atncore.lisp.values import Symbol, Value


class ReadWord(NamedTuple):
    """A word that an arc consumed, with its sense if the arc chose one.

    A compound spans several tokens. The words of a substitute all span the one token that they stand for.
    """

    word: Value
    sense: Sense | None
    start: int
    end: int


class Retrieved(NamedTuple):
    """An item that a VIR arc took from the hold list. It was held `levels` above."""

    value: Value
    category: Value
    levels: int


@dataclass(slots=True, unsafe_hash=True)  # It is never changed, but a frozen one takes thrice as long to make.
class TakenArc:
    """An arc and its parts. Only an AND or a PHRASE arc has several; a JUMP or a POP has none.

    `registers` are those that the arc left, if its marks need them.
    """

    arc: Arc
    parts: tuple[Part, ...] = ()
    registers: Mapping[Symbol, Value] = field(default_factory=dict, compare=False, repr=False)


class Derivation(NamedTuple):
    """One level of a parse, from the `state` that it began in to the `value` that it popped."""

    state: Symbol
    steps: tuple[TakenArc, ...]
    start: int
    end: int
    value: Value

    def walk(self) -> Iterator[tuple[Arc | None, Part]]:
        """This level and every part under it, each with the arc that took it, in the order of the words."""
        pending: list[tuple[Arc | None, Part]] = [(None, self)]
        while pending:
            arc, part = pending.pop()
            yield arc, part
            if isinstance(part, Derivation):
                pending += [(step.arc, each) for step in reversed(part.steps) for each in reversed(step.parts)]

    def levels(self) -> list[Derivation]:
        """This level and all under it, each before those that it pushed to."""
        return [part for _, part in self.walk() if isinstance(part, Derivation)]

    def words(self) -> list[ReadWord]:
        return [part for _, part in self.walk() if isinstance(part, ReadWord)]


Part: TypeAlias = ReadWord | Retrieved | Derivation


class Opened(NamedTuple):
    state: Symbol
    position: int


class Closed(NamedTuple):
    value: Value
    position: int


# A TakenArc comes after its parts, and has none of its own yet.
Record: TypeAlias = Opened | ReadWord | Retrieved | TakenArc | Closed


def derivation_of(records: Iterable[Record]) -> Derivation:
    """The records run from the top level's Opened to its Closed."""
    levels: list[tuple[Opened, list[TakenArc], list[Part]]] = []
    for record in records:
        if isinstance(record, Opened):
            levels.append((record, [], []))
        elif isinstance(record, TakenArc):
            _, steps, parts = levels[-1]
            steps.append(TakenArc(record.arc, tuple(parts), record.registers) if parts else record)
            parts.clear()
        elif isinstance(record, Closed):
            opened, steps, _ = levels.pop()
            level = Derivation(opened.state, tuple(steps), opened.position, record.position, record.value)
            if not levels:
                return level
            levels[-1][2].append(level)
        else:
            levels[-1][2].append(record)
    raise ValueError("the top level was never closed")


# Whether a search may enter the state before the token with this index.
Shortlist: TypeAlias = Callable[[Symbol, int], bool]


def states_entered(derivation: Derivation) -> list[tuple[Symbol, int]]:
    """Each state after the first, with the token that came next. Those in the middle of a substitute are left out."""
    entered: list[tuple[Symbol, int]] = []
    waiting: list[Symbol] = []
    pending: list[TakenArc | Part] = [*reversed(derivation.steps[1:]), *reversed(derivation.steps[0].parts)]
    position = derivation.start
    while pending:
        part = pending.pop()
        if isinstance(part, TakenArc):
            waiting.append(part.arc.state)
            pending += reversed(part.parts)
        elif isinstance(part, Derivation):
            pending += reversed(part.steps)
        elif isinstance(part, ReadWord):
            entered += [(state, part.start) for state in waiting if part.start >= position]
            waiting, position = [], part.end
    return entered + [(state, derivation.end) for state in waiting if derivation.end >= position]


def keeps_to(shortlist: Shortlist | None, derivation: Derivation) -> bool:
    return shortlist is None or all(starmap(shortlist, states_entered(derivation)))


class Scorer(Protocol):
    """The scores that a chart can add up. They are whole numbers, so that a sum does not depend on its order."""

    def of_arc(self, arc: Arc) -> int: ...

    def of_word(self, arc: Arc, word: ReadWord) -> int: ...

    def of_phrase(self, arc: Arc, start: int, end: int) -> int: ...


def score_of(derivation: Derivation, scorer: Scorer) -> int:
    score = 0
    levels = [derivation]
    for level in levels:
        for step in level.steps:
            score += scorer.of_arc(step.arc)
            for part in step.parts:
                if isinstance(part, ReadWord):
                    score += scorer.of_word(step.arc, part)
                elif isinstance(part, Derivation):
                    score += scorer.of_phrase(step.arc, part.start, part.end)
                    levels.append(part)
    return score
