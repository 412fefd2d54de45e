"""One run of a sentence through the interpreter, and what its events showed."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from atncore.analysis.paths import TAKING, Parses
from atncore.grammar import operations as ops
from atncore.grammar.model import Arc, Grammar
from atncore.lisp.values import Symbol, Value
from atncore.machine import events
from atncore.machine.events import Event
from atncore.machine.interpreter import Machine

_MATCHES = (ops.MatchCategory, ops.MatchWords, ops.MatchRoot)
_MAX_WORDS_BACK = 30


class Refusal(NamedTuple):
    """An event at which a test was false, or an action failed its arc."""

    event: Event

    @property
    def position(self) -> int:
        return self.event.configuration.input.position


class Constituent(NamedTuple):
    state: Symbol
    start: int
    end: int
    value: Value


class Observation:
    """`parse` is the first parse, if there is one. With none, and no `error`, the search was complete."""

    def __init__(self, machine: Machine, words: Sequence[Value]) -> None:
        self.words = tuple(words)
        self._lexicon = machine.lexicon
        self.furthest = 0
        # By position: the states entered, the arc heads that did not match the word,
        # and the categories that did. A head is the part of an arc that names a category, a word or a root.
        self.entered: dict[int, list[Event]] = defaultdict(list)
        self.heads: dict[int, dict[ops.Operation, Event]] = defaultdict(dict)
        self.matched: dict[int, dict[Value, None]] = defaultdict(dict)
        # Where each test was false, and each action failed its arc.
        self.refusals: dict[ops.Operation, list[Refusal]] = defaultdict(list)
        self.refused_pops: list[Event] = []
        # The arcs that were taken, on any path.
        self.taken: set[Arc] = set()
        self.constituents: dict[tuple[int, int], Constituent] = {}
        machine.listeners.append(self._hear)
        run = Parses(machine, words)
        self.parse = next(iter(run), None)
        self.error = run.error
        machine.store.rewind(0)

    def is_silent(self, position: int) -> bool:
        """Whether the word there is read as nothing, as a full stop often is."""
        return 0 <= position < len(self.words) and (1, ()) in self._lexicon.readings(self.words[position], ())

    def words_back(self, position: int) -> int:
        """How many words the position lies before the furthest one."""
        start = max(position, self.furthest - _MAX_WORDS_BACK)
        return sum(not self.is_silent(each) for each in range(start, self.furthest))

    def distance(self, position: int) -> float:
        """It grows by one as the words back double. About half of all faults lie at the furthest word."""
        return math.log2(1 + self.words_back(position))

    def step_at(self, state: Symbol | None, position: int) -> int | None:
        """That of the first visit to the state, or to any state, at the position."""
        visits = ((each.configuration.state, each.step) for each in self.entered.get(position, ()))
        return next((step for at, step in visits if at and state in (None, at.name)), None)

    def _hear(self, machine: Machine, event: Event) -> None:
        configuration = event.configuration
        position = configuration.input.position
        if isinstance(event, TAKING) and configuration.arc:
            self.taken.add(configuration.arc)
        if isinstance(event, events.ArcBlocked):
            self._blocked(machine, event, position)
        elif isinstance(event, events.StateEntered):
            self.entered[position].append(event)
            self.furthest = max(self.furthest, position)
        elif isinstance(event, events.SenseChosen) and configuration.sense:
            self.matched[position][configuration.sense.category] = None
        elif isinstance(event, events.Popped) and configuration.level:
            start = configuration.level.caller.input.position
            if start < position:
                found = Constituent(configuration.level.state, start, position, event.value)
                self.constituents.setdefault((start, position), found)

    def _blocked(self, machine: Machine, event: events.ArcBlocked, position: int) -> None:
        operation, arc = event.operation, event.configuration.arc
        self.furthest = max(self.furthest, position)
        if isinstance(operation, _MATCHES):
            self.heads[position].setdefault(operation, event)
        elif isinstance(operation, ops.NeedInput) and arc is not None:
            for head in first_heads(machine.grammar, arc):
                self.heads[position].setdefault(head, event)
        elif isinstance(operation, ops.MayPop):
            self.refused_pops.append(event)
        elif isinstance(operation, ops.Test):
            self.refusals[operation].append(Refusal(event))
        elif operation is None and arc is not None:
            action = running_action(arc.operations, machine.continuation)
            if action is not None:
                self.refusals[action].append(Refusal(event))


def first_heads(grammar: Grammar, arc: Arc) -> Iterator[ops.Operation]:
    """The heads that could match the arc's first word, in it or beyond its PUSH or JUMP, whatever the tests say."""
    pending, seen = [arc.operations], {arc.state}
    for operations in pending:
        first = next((each for each in operations if not isinstance(each, ops.Test | ops.Act | ops.NeedInput)), None)
        if isinstance(first, _MATCHES):
            yield first
        elif isinstance(first, ops.Select):
            pending += first.parts
        elif isinstance(first, ops.Push | ops.Goto) and _stays_at_word(first) and first.state not in seen:
            seen.add(first.state)
            if first.state in grammar.states:
                pending += [each.operations for each in grammar.states[first.state].arcs]


def _stays_at_word(move: ops.Push | ops.Goto) -> bool:
    return ops.expression_of(move) is None and not (isinstance(move, ops.Goto) and move.advances)


def running_action(operations: tuple[ops.Operation, ...], to_come: tuple[ops.Operation, ...]) -> ops.Operation | None:
    """The action or test that stands just before the operations to come."""
    parts = [part for each in operations if isinstance(each, ops.Select) for part in each.parts]
    for sequence in (operations, *parts):
        index = len(sequence) - len(to_come)
        if index > 0 and sequence[index:] == to_come and isinstance(sequence[index - 1], ops.Act | ops.Test):
            return sequence[index - 1]
    return None
