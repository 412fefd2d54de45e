"""An arc taken apart: what it reads, what it sends, what it does and where it leads."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import groupby
from typing import NamedTuple

from atncore.dialects.arcs import destinations
from atncore.grammar import operations as ops
from atncore.grammar.model import Arc
from atncore.lisp.values import Symbol, Value, symbol


class ArcAction(NamedTuple):
    text: str
    operation: ops.Act


Actions = tuple[ArcAction, ...]


class Head(NamedTuple):
    """What an arc reads, such as CAT N. A JUMP has no subject, and that of a POP is the text of its value."""

    kind: str
    subject: Value = None
    sends: Actions = ()
    # How many other ways of sending are likelier.
    rank: int = 0

    @property
    def label(self) -> str:
        return self.kind if self.kind in ("JUMP", "POP") else f"{self.kind} {self.subject}"


class Part(NamedTuple):
    """An arc, or one of those in a chain, without its destination."""

    head: Head
    actions: Actions
    test: str = ""


class Model(NamedTuple):
    """A part of an arc that the grammar has. Only an arc's last part has a `target`."""

    state: Symbol
    kind: str
    subjects: tuple[Value, ...]
    sends: Actions
    actions: Actions
    target: Symbol | None
    tests: Actions


def reads_the_same(model: Model, head: Head) -> bool:
    return model.kind == head.kind and (head.kind in ("JUMP", "POP") or head.subject in model.subjects)


def read_by(operation: ops.Operation) -> tuple[str, tuple[Value, ...]]:
    """The kind of arc whose head the operation is, if any, and what it reads."""
    match operation:
        case ops.MatchCategory():
            return "CAT", operation.categories
        case ops.MatchWords():
            return "WRD", operation.places[0]
        case ops.MatchRoot():
            return "WRD", operation.roots
        case ops.MatchHeld():
            return "VIR", operation.categories
        case ops.Push():
            return "PUSH", (operation.state,)
        case ops.Pop() if operation.expression.span:
            return "POP", (_on_one_line(operation.expression.span.text),)
    return "", ()


def reads_of(arc: Arc) -> list[tuple[str, Value]]:
    """The kind and each subject of the arc's last head."""
    kind, subjects = next((read for each in reversed(arc.operations) if (read := read_by(each))[0]), ("JUMP", (None,)))
    return [(kind, None)] if kind == "POP" else [(kind, each) for each in subjects]


def stem_of(name: Value) -> Symbol:
    """NP, from NP/ or NP:."""
    return symbol(str(name).rstrip("/:") or str(name))


def models_of(arc: Arc) -> Iterator[Model]:
    for is_advance, group in groupby(arc.operations, lambda each: isinstance(each, ops.Advance)):
        operations = list(group)
        last = operations[-1]
        if is_advance or isinstance(last, ops.Select | ops.Keep):
            continue
        place = next((n for n, each in enumerate(operations) if read_by(each)[0]), None)
        kind, subjects = ("JUMP", ()) if place is None else read_by(operations[place])
        split = place if place is not None and kind == "PUSH" else 0
        sends, actions = _written_actions(arc, operations[:split]), _written_actions(arc, operations[split:])
        tests = _written_actions(arc, [ops.Act(each.expression) for each in operations if isinstance(each, ops.Test)])
        target = last.state if isinstance(last, ops.Goto) else None
        yield Model(arc.state, kind, subjects, sends, actions, target, tests)


def _written_actions(arc: Arc, operations: Sequence[ops.Operation]) -> Actions:
    """Those that have a text of their own, and do not move the parser."""
    acts = (each for each in operations if isinstance(each, ops.Act) and not _moves(each.expression.form))
    spans = ((each, each.expression.span) for each in acts)
    return tuple(ArcAction(_on_one_line(span.text), each) for each, span in spans if span and span != arc.span)


@lru_cache(maxsize=4096)
def _moves(form: Value) -> bool:
    return any(destinations([form]))


def _on_one_line(text: str) -> str:
    """A comment or a string needs its line breaks."""
    return text if ";" in text or '"' in text else " ".join(text.split())
