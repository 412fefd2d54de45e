"""What an arc does, as a sequence of small operations. Every notation lowers its arcs to these.

An arc that runs out of operations without moving to a state fails.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from atncore.lisp.values import Symbol, Value
from atncore.sources import Span

if TYPE_CHECKING:
    from atncore.lisp.expander import Expression


class Operation:
    __slots__ = ()


class MatchWords(Operation):
    """Each of the next words is one of the alternatives at its place. TO then advances past them all."""

    __slots__ = ("places",)

    def __init__(self, *places: tuple[Value, ...]) -> None:
        self.places = places


class MatchCategory(Operation):
    """A choice point over the current word's senses in these categories; * becomes the root."""

    __slots__ = ("categories",)

    def __init__(self, categories: tuple[Value, ...]) -> None:
        self.categories = categories


class MatchRoot(Operation):
    """A choice point over the current word's senses with these roots; * becomes the root."""

    __slots__ = ("roots",)

    def __init__(self, roots: tuple[Value, ...]) -> None:
        self.roots = roots


# The operations that match the word at hand.
WORD_MATCHES = (MatchWords, MatchCategory, MatchRoot)


class MatchHeld(Operation):
    """A choice point over held items, newest first, held at most `levels` above. * becomes the item."""

    __slots__ = ("categories", "levels")

    def __init__(self, categories: tuple[Value, ...], levels: int | None = None) -> None:
        self.categories = categories
        self.levels = levels


class NeedInput(Operation):
    """Fails at the end of the input."""

    __slots__ = ()


class Test(Operation):
    """Fails if the expression gives NIL."""

    __slots__ = ("expression",)

    def __init__(self, expression: Expression) -> None:
        self.expression = expression


class Act(Operation):
    """Evaluates the expression, which may move the parser and never return."""

    __slots__ = ("expression",)

    def __init__(self, expression: Expression) -> None:
        self.expression = expression


class Push(Operation):
    """Starts a level at the state. The operations after it run for each value popped, which is in *."""

    __slots__ = ("span", "state")

    def __init__(self, state: Symbol, span: Span | None) -> None:
        self.state = state
        self.span = span


class CallWith(Push):
    """A PUSH on other input: the items of `items` replace the current one or, if `own_input`, all the input.

    The value popped goes to `register`, or to * if that is None. Then * is the current item again.
    """

    __slots__ = ("items", "own_input", "register")

    def __init__(
        self, state: Symbol, span: Span | None, items: Expression, register: Symbol | None, own_input: bool
    ) -> None:
        super().__init__(state, span)
        self.items = items
        self.register = register
        self.own_input = own_input


class Unread(Operation):
    """Puts * on the front of the input, where TO will consume it and JUMP will leave it. NIL is not put."""

    __slots__ = ()


class MayPop(Operation):
    """Fails if this level still holds an item, or if it is the top one and words remain."""

    __slots__ = ()


class Pop(Operation):
    """Ends the level with a value. A `final` one cannot be backed into."""

    __slots__ = ("expression", "final")

    def __init__(self, expression: Expression, final: bool = False) -> None:
        self.expression = expression
        self.final = final


class Advance(Operation):
    """Consumes what has been matched, as TO would, and goes on with the arc."""

    __slots__ = ()


class Goto(Operation):
    """TO if it `advances`, else JUMP. The items of `items` are put on the input that is left."""

    __slots__ = ("advances", "items", "span", "state")

    def __init__(self, state: Symbol, advances: bool, span: Span | None, items: Expression | None = None) -> None:
        self.state = state
        self.advances = advances
        self.span = span
        self.items = items


class Keep(Operation):
    """Goes on to the state's next arc, keeping the registers and held items as they now are."""

    __slots__ = ()


class Select(Operation):
    """A choice point over the parts. It ends its sequence: what follows it is part of each part."""

    __slots__ = ("parts",)

    def __init__(self, parts: tuple[tuple[Operation, ...], ...]) -> None:
        self.parts = parts


class Commit(Operation):
    """Drops the untried parts of the Select."""

    __slots__ = ("select",)

    def __init__(self, select: Select) -> None:
        self.select = select


def flattened(operations: tuple[Operation, ...]) -> Iterator[Operation]:
    """The operations, and those in the parts of a Select, each once."""
    return _with_parts(operations) if Select in map(type, operations) else iter(operations)


def _with_parts(operations: tuple[Operation, ...]) -> Iterator[Operation]:
    seen: set[Operation] = set()
    pending = list(reversed(operations))
    while pending:
        operation = pending.pop()
        if operation not in seen:
            seen.add(operation)
            yield operation
            if isinstance(operation, Select):
                pending += reversed([each for part in operation.parts for each in part])


def expression_of(operation: Operation) -> Expression | None:
    if isinstance(operation, Test | Act | Pop):
        return operation.expression
    return operation.items if isinstance(operation, CallWith | Goto) else None
