"""The categories and words that would have let the parser go on at a position.

They are named by the heads of the arcs that were tried there, and by tests that look at the word.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from atncore.analysis.why.observation import Observation, Refusal, first_heads
from atncore.analysis.word_classes import COMMON_CLASSES, word_classes
from atncore.diagnostics import AtnError
from atncore.effects.walker import Mentions
from atncore.grammar import operations as ops
from atncore.lexicon.senses import Sense
from atncore.lisp.budget import Budget
from atncore.lisp.declarations import Use
from atncore.lisp.evaluator import evaluate_now
from atncore.lisp.nodes import Node
from atncore.lisp.values import NIL, Symbol, Value
from atncore.machine.configuration import Input
from atncore.machine.events import Event
from atncore.machine.interpreter import Machine
from atncore.world import World

# A word that no lexicon has, to which a trial can give any senses.
BLANK = Symbol("‹blank›")
_POINTS_TRIED = 3


class Expected(NamedTuple):
    categories: tuple[Value, ...]
    words: tuple[Value, ...]


class Expectations:
    def __init__(self, world: World, mentions: Mentions, observation: Observation) -> None:
        self.world = world
        self.mentions = mentions
        self.observation = observation

    def at(self, position: int) -> Expected:
        """What a test names counts only if the test would have passed with it."""
        categories, words = dict(self.observation.matched[position]), dict[Value, None]()
        for head, event in self.observation.heads[position].items():
            if isinstance(head, ops.MatchCategory):
                categories |= dict.fromkeys(head.categories)
            elif isinstance(head, ops.MatchRoot):
                words |= dict.fromkeys(head.roots)
            elif isinstance(head, ops.MatchWords) and event.configuration.input.item not in head.places[0]:
                words |= dict.fromkeys(head.places[0])
        for node, points in self._tests_before_heads(position):
            for use, name in self._named_by(node, points[0]):
                found = categories if use is Use.CATEGORY else words
                is_new = not isinstance(name, tuple) and name not in found
                passes = (self._would_pass(node, point, use, name) for point in points[:_POINTS_TRIED])
                if is_new and any(passes):
                    found[name] = None
        return Expected(tuple(categories), tuple(words))

    def _tests_before_heads(self, position: int) -> Iterator[tuple[Node, list[Refusal]]]:
        for test, points in self.observation.refusals.items():
            here = [point for point in points if point.position == position and not head_matched(point.event, test)]
            if here and isinstance(test, ops.Test):
                yield self.mentions.node(test.expression), here

    def _named_by(self, test: Node, point: Refusal) -> list[tuple[Use, Value]]:
        """A test that looks at the word but names none, such as LEX, wants the categories that its arc leads to."""
        named = [(use, name) for use, name, _ in self.mentions.reached(test) if use in (Use.CATEGORY, Use.WORD)]
        arc = point.event.configuration.arc
        if not named and arc is not None and Use.PEEKS in self.mentions.uses(test):
            for head in first_heads(self.world.grammar, arc):
                if isinstance(head, ops.MatchCategory):
                    named += [(Use.CATEGORY, each) for each in head.categories]
        return list(dict.fromkeys(named))

    def _would_pass(self, node: Node, point: Refusal, use: Use, name: Value) -> bool:
        configuration = point.event.configuration
        word = name if use is Use.WORD else BLANK
        cell = configuration.input
        classes = word_classes(self.world).of(name, COMMON_CLASSES) if use is Use.CATEGORY else []
        senses = tuple(each.sense for each in classes) or (Sense(name, BLANK, {}),)
        machine = Machine(self.world, Budget(5000))
        machine.restore(configuration._replace(input=Input(word, cell.rest or cell, cell.position, True), star=word))
        try:
            with self.world.lexicon.assuming({BLANK: senses}):
                return evaluate_now(machine, node) is not NIL
        except AtnError:
            return False
        finally:
            self.world.store.rewind(0)


def head_matched(event: Event, test: ops.Operation) -> bool:
    """Whether the arc had matched a word, a held item or a constituent when the test stopped it."""
    configuration = event.configuration
    if configuration.sense is not None or not configuration.matched:
        return True
    latest = None
    for operation in ops.flattened(configuration.arc.operations) if configuration.arc else ():
        if operation is test:
            break
        if not isinstance(operation, ops.Test | ops.Act | ops.NeedInput):
            latest = operation
    return isinstance(latest, ops.MatchWords | ops.MatchHeld | ops.Unread)
