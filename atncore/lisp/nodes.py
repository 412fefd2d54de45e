"""The small core that every form expands to. The evaluator, the compiler and the checks all read it."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from atncore.diagnostics import AtnError
from atncore.lisp.values import Symbol, Value
from atncore.lisp.vocabulary import Builtin, Effect
from atncore.sources import Span


class Node:
    """`form` and `span` are those of the source. An `immediate` node never suspends, loops or binds."""

    __slots__ = ("children", "form", "immediate", "size", "span")

    def __init__(self, *children: Node, immediate: bool = False) -> None:
        self.children = children
        self.immediate: bool = immediate and all(child.immediate for child in children)
        self.size: int = 1 + sum(child.size for child in children)
        self.form: Value = None
        self.span: Span | None = None

    def walk(self) -> Iterator[Node]:
        pending = [self]
        while pending:
            node = pending.pop()
            yield node
            pending += reversed(node.children)


class Constant(Node):
    __slots__ = ("value",)

    def __init__(self, value: Value) -> None:
        super().__init__(immediate=True)
        self.value = value


class Read(Node):
    """A variable. One that is not `local` is sought in the callers' bindings, then among the globals."""

    __slots__ = ("local", "name")

    def __init__(self, name: Symbol, local: bool) -> None:
        super().__init__(immediate=True)
        self.name = name
        self.local = local


class Assign(Node):
    """Children: the value."""

    __slots__ = ("local", "name")

    def __init__(self, name: Symbol, local: bool, value: Node) -> None:
        super().__init__(value, immediate=True)
        self.name = name
        self.local = local


class If(Node):
    """Children: the test, then, else."""

    __slots__ = ()

    def __init__(self, test: Node, then: Node, otherwise: Node) -> None:
        super().__init__(test, then, otherwise, immediate=True)


class And(Node):
    __slots__ = ()

    def __init__(self, *clauses: Node) -> None:
        super().__init__(*clauses, immediate=True)


class Or(Node):
    __slots__ = ()

    def __init__(self, *clauses: Node) -> None:
        super().__init__(*clauses, immediate=True)


class Progn(Node):
    __slots__ = ()

    def __init__(self, *forms: Node) -> None:
        super().__init__(*forms, immediate=True)


class Let(Node):
    """Children: a value for each name, then the body."""

    __slots__ = ("names",)

    def __init__(self, names: tuple[Symbol, ...], values: list[Node], body: Node) -> None:
        super().__init__(*values, body)
        self.names = names


class Block(Node):
    """Children: the body. `label` is unique to this block."""

    __slots__ = ("label",)

    def __init__(self, label: Symbol, body: Node) -> None:
        super().__init__(body)
        self.label = label


class Return(Node):
    """Children: the value that the labelled block gives."""

    __slots__ = ("label",)

    def __init__(self, label: Symbol, value: Node) -> None:
        super().__init__(value, immediate=True)
        self.label = label


class TagBody(Node):
    """Children: the statements. Gives NIL."""

    __slots__ = ("label",)

    def __init__(self, label: Symbol, statements: list[Node]) -> None:
        super().__init__(*statements)
        self.label = label


class Go(Node):
    """Go on from a statement of the labelled TagBody."""

    __slots__ = ("label", "statement")

    def __init__(self, label: Symbol, statement: int) -> None:
        super().__init__(immediate=True)
        self.label = label
        self.statement = statement


class Parameters(NamedTuple):
    """Arguments after the required ones arrive as one list in `rest`; the body takes optional ones from it."""

    required: tuple[Symbol, ...]
    rest: Symbol | None
    most: int | None


class Lambda(Node):
    """Children: the body."""

    __slots__ = ("parameters",)

    def __init__(self, parameters: Parameters, body: Node) -> None:
        super().__init__(body)
        self.parameters = parameters


class CallBuiltin(Node):
    """Children: the arguments, whose number has been checked."""

    __slots__ = ("builtin",)

    def __init__(self, builtin: Builtin, *arguments: Node) -> None:
        super().__init__(*arguments, immediate=not builtin.yields and builtin.effect is not Effect.SETS)
        self.builtin = builtin


class CallFunction(Node):
    """Children: the arguments. The user's function is looked up when it is called."""

    __slots__ = ("name",)

    def __init__(self, name: Symbol, *arguments: Node) -> None:
        super().__init__(*arguments)
        self.name = name


class Faulty(Node):
    """A form that makes no sense. As in any Lisp, that is an error only if it is reached."""

    __slots__ = ("error",)

    def __init__(self, error: AtnError) -> None:
        super().__init__(immediate=True)
        self.error = error
