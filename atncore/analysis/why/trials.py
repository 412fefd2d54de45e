"""Parsing with one thing changed. The machine is the real one; only the test, the word or the input differs."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import NamedTuple

from atncore.analysis.why.observation import Site, running_action
from atncore.diagnostics import AtnError, Cancelled, LimitReached
from atncore.grammar.operations import Operation
from atncore.lexicon.lexicon import Sense
from atncore.lisp.context import Budget
from atncore.lisp.values import NIL, Value
from atncore.machine.configuration import Among, Input, Task
from atncore.machine.events import ArcBlocked, Event, Parsed
from atncore.machine.interpreter import Machine
from atncore.world import World


class Change(NamedTuple):
    """`words` are the whole input. `senses` replace those that the lexicon gives these words."""

    words: tuple[Value, ...]
    waived: Operation | None = None
    senses: Mapping[Value, tuple[Sense, ...]] = {}


class Undecided(Exception):
    """The trial ran out of steps or time."""


class Waived(ArcBlocked):
    """On a trial's path: here the arc would have been blocked."""

    __slots__ = ()


class _Trial(Machine):
    waived: Operation | None = None
    _running: Task | None = None

    def block(self, operation: Operation | None = None) -> bool:
        if operation is not None and operation is self.waived:
            self.announce(Waived(operation))
            return True
        return False

    def _resume(self, task: Task) -> bool:
        self._running = task
        return super()._resume(task)

    def fail_from(self, where: Value) -> bool:
        if self.waived and self.arc and running_action(self.arc.operations, self.continuation) is self.waived:
            self.announce(Waived(self.waived))
            self.task, self.reply = self._running, NIL
            return True
        return super().fail_from(where)

    def take_up(self, site: Site, words: Sequence[Value]) -> Iterator[Value]:
        """The parses that go on from the site, where these are now the words."""
        configuration = site.event.configuration
        if self.waived is None:
            configuration = configuration._replace(input=Input.of(words).after(site.position))
        self.words, self.choices, self.trail = tuple(words), site.event.choices, site.event
        self.floor = self.choices.height if self.choices else 0
        self.restore(configuration)
        self.choose(Among.PARTS, [site.continuation])
        return (self.found.pop() for _ in self._search(self.found))


def attempt(world: World, change: Change, budget: Budget) -> Parsed | None:
    """The first parse with the change, from the start. The world is a private copy, and is left as it was."""
    with _trial(world, change, budget) as machine:
        machine.listeners.append(lambda machine, event: None)
        for _ in machine.parses(change.words, world.start_state()):
            assert isinstance(machine.trail, Parsed)
            return machine.trail
    return None


def first_hopeful(world: World, change: Change, sites: Sequence[Site], budget: Budget) -> Event | None:
    """A site from which the changed sentence parses. That spares the search that led up to the change."""
    with _trial(world, change, budget) as machine:
        for site in sites:
            for _ in machine.take_up(site, change.words):
                return site.event
    return None


@contextmanager
def senses_replaced(world: World, senses: Mapping[Value, tuple[Sense, ...]]) -> Iterator[None]:
    usual = world.lexicon.senses
    if senses:
        vars(world.lexicon)["senses"] = lambda word: (not isinstance(word, tuple) and senses.get(word)) or usual(word)
    try:
        yield
    finally:
        vars(world.lexicon).pop("senses", None)


@contextmanager
def _trial(world: World, change: Change, budget: Budget) -> Iterator[_Trial]:
    machine = _Trial(world, budget)
    machine.waived = change.waived
    try:
        with senses_replaced(world, change.senses):
            yield machine
    except Cancelled:
        raise
    except LimitReached:
        raise Undecided from None
    except AtnError:
        pass  # A test often guards an action that would go wrong without it.
    finally:
        world.store.rewind(0)
