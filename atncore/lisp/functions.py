"""Users' functions, and the scopes that hold their variables."""

from __future__ import annotations

from enum import Enum
from typing import TYPE_CHECKING

from atncore.lisp.nodes import Lambda
from atncore.lisp.values import Symbol, Value

if TYPE_CHECKING:
    from atncore.lisp.expander import Expression


class Scope:
    """Bindings. A named function's scope continues its caller's, as in MacLisp; a closure's, its birthplace's."""

    __slots__ = ("owner", "parent", "values")

    def __init__(self, values: dict[Symbol, Value], parent: Scope | None, owner: object) -> None:
        self.values = values
        self.parent = parent
        self.owner = owner


class Closure:
    __slots__ = ("node", "scope")

    def __init__(self, node: Lambda, scope: Scope | None) -> None:
        self.node = node
        self.scope = scope

    def __repr__(self) -> str:
        return "#<FUNCTION LAMBDA>"


class Kind(Enum):
    EXPR = "takes its arguments' values"
    FEXPR = "takes the list of its arguments, unevaluated"
    MACRO = "takes its whole call, and gives the form to evaluate"


class Definition:
    """What DEFUN or DEFMACRO made. `expression` expands to a Lambda."""

    __slots__ = ("expression", "kind", "name", "scope")

    def __init__(self, name: Symbol, kind: Kind, expression: Expression, scope: Scope | None = None) -> None:
        self.name = name
        self.kind = kind
        self.expression = expression
        self.scope = scope

    def __repr__(self) -> str:
        return f"#<FUNCTION {self.name}>"
