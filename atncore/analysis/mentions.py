"""What an expression names and touches, itself and through the functions that it calls."""

from __future__ import annotations

import re
from collections.abc import Iterator
from enum import Enum, auto
from typing import NamedTuple

from atncore.diagnostics import AtnError
from atncore.lisp import nodes
from atncore.lisp.context import FUNCTIONS, Context
from atncore.lisp.expander import LAMBDA, Expression
from atncore.lisp.functions import Definition, Kind
from atncore.lisp.nodes import CallBuiltin, Constant, Node
from atncore.lisp.values import NIL, Form, Symbol, Value, as_list, span_of, symbols_in
from atncore.lisp.vocabulary import Effect
from atncore.sources import Span


class Use(Enum):
    READS = auto()
    READS_ABOVE = auto()
    READS_ALL = auto()
    SETS = auto()
    SENDS = auto()
    LIFTS = auto()
    GOES_TO = auto()
    JUMPS_TO = auto()
    PUSHES = auto()
    STARTS_AT = auto()
    TAGS = auto()
    FAILS = auto()
    NAMES_STATE = auto()
    POPS = auto()
    HOLDS = auto()
    CALLS = auto()
    DEFINES = auto()
    CATEGORY = auto()
    WORD = auto()
    PEEKS = auto()
    PEEKS_AHEAD = auto()
    REWRITES_INPUT = auto()
    READS_STACK = auto()
    VARIABLE = auto()
    BINDS = auto()
    WRITES = auto()
    EVALUATES = auto()
    QUOTES = auto()
    FAULT = auto()


class Mention(NamedTuple):
    """`name` is None where it is known only when the grammar runs."""

    use: Use
    name: Value
    node: Node

    @property
    def span(self) -> Span | None:
        """Where the name is written or, failing that, the call."""
        form = self.node.form
        if isinstance(form, Form):
            return next((span_of(form, n) for n, item in enumerate(form) if item is self.name), form.span)
        span = self.node.span  # A macro made the call, as BUILDQ does, and its text may hold the name.
        found = span and list(re.finditer(rf"(?<![^\s()$']){re.escape(str(self.name))}(?![^\s()])", span.text, re.I))
        return (
            Span(span.source, span.start + found[-1].start(), span.start + found[-1].end()) if span and found else span
        )


def _table(uses: dict[Use, str]) -> dict[str, Use]:
    return {name: use for use, names in uses.items() for name in names.split()}


# Builtins whose first argument is the name in question.
_NAMING = _table(
    {
        Use.READS: "%GETR %NULLR",
        Use.READS_ABOVE: "%GETR-AT %GETR-NEAREST",
        Use.SETS: "%SETR %ADDR %ADDL",
        Use.SENDS: "%SENDR",
        Use.LIFTS: "%LIFTR",
        Use.GOES_TO: "%TO",
        Use.JUMPS_TO: "%JUMP",
        Use.PUSHES: "%PUSHATN",
        Use.TAGS: "%RESUMETAG",
        Use.FAILS: "%FAIL",
        Use.NAMES_STATE: "%SUSPEND",
    }
)
_TOUCHING = _table(
    {
        Use.PEEKS: "* LEX %WRD %CAT %ROOT %GETF",
        Use.PEEKS_AHEAD: "NEXTWRD STRING AGAIN",
        Use.READS_ALL: "ALIST ALIST-STACK SENDLIST LIFTLIST",
        Use.READS_STACK: "STACK ARC-STACK POPSTACK",
        Use.POPS: "POPATN",
        Use.EVALUATES: "EVAL SET SYMBOL-VALUE",
    }
)
_APPLIERS = ("FUNCALL", "APPLY", "MAPCAR", "MAPC", "MAPCAN", "MAPLIST", "SOME", "EVERY", "REMOVE-IF", "REMOVE-IF-NOT")
_COMPARISONS = ("EQ", "EQL", "EQUAL", "MEMQ", "MEMBER", "OVERLAP", "STRING=", "STRING-EQUAL")


def builtin_name(node: Node) -> str:
    return node.builtin.name.name if isinstance(node, CallBuiltin) else ""


def is_current_word(node: Node) -> bool:
    return builtin_name(node) in ("*", "LEX")


def constant(node: Node) -> Value:
    """The node's value if it is plain from the text, and otherwise None."""
    if builtin_name(node) == "%VALUE-OR-NAME":
        node = node.children[0]
    return node.value if isinstance(node, Constant) else None


class Mentions:
    """Finds and remembers mentions, for one state of the functions."""

    def __init__(self, context: Context) -> None:
        self.context = context
        self.functions = context.store.table(FUNCTIONS)
        self._own: dict[Node, tuple[Mention, ...]] = {}
        self._all: dict[Node, tuple[Mention, ...]] = {}
        self._uses: dict[Node, frozenset[Use]] = {}
        self._refused: dict[Expression, Node] = {}

    def node(self, expression: Expression) -> Node:
        if expression not in self._refused:
            try:
                return expression.node(self.context)
            except AtnError as error:
                error.span = error.span or expression.span
                self._refused[expression] = nodes.Faulty(error)
        return self._refused[expression]

    def body(self, name: Value) -> Node | None:
        """The Lambda of the user's function of that name."""
        definition: Definition | None = self.functions.get(name)
        return None if definition is None or definition.kind is Kind.MACRO else self.node(definition.expression)

    def own(self, node: Node) -> tuple[Mention, ...]:
        """Those in the node's own text."""
        if node not in self._own:
            self._own[node] = tuple(self._find(node))
        return self._own[node]

    def reached(self, node: Node) -> tuple[Mention, ...]:
        """Those in the node and in every function that it may call."""
        if node not in self._all:
            found, called = list(self.own(node)), set()
            for use, name, _ in found:
                if use in (Use.CALLS, Use.QUOTES) and name in self.functions and name not in called:
                    called.add(name)
                    body = self.body(name)
                    found += self.own(body) if body else ()
            self._all[node] = tuple(found)
        return self._all[node]

    def uses(self, node: Node) -> frozenset[Use]:
        if node not in self._uses:
            self._uses[node] = frozenset(each.use for each in self.reached(node))
        return self._uses[node]

    def names(self, node: Node, *uses: Use) -> set[Value]:
        return {each.name for each in self.reached(node) if each.use in uses}

    def _find(self, root: Node) -> Iterator[Mention]:
        pending = [root]
        while pending:
            node = pending.pop()
            children = node.children
            if isinstance(node, CallBuiltin):
                yield from self._of_builtin(node)
                if builtin_name(node) in _NAMING and children and constant(children[0]) is not None:
                    children = children[1:]
                pending += self._evaluated_later(node)
            elif isinstance(node, Constant):
                yield from self._of_constant(node)
                pending += self._code_in(node)
            else:
                yield from self._of_other(node)
            pending += reversed(children)

    def _of_builtin(self, node: CallBuiltin) -> Iterator[Mention]:
        name, arguments = builtin_name(node), [*map(constant, node.children), NIL, NIL, NIL]
        if name in _NAMING and arguments[0] is not NIL:
            yield Mention(_NAMING[name], arguments[0], node)
        if name in _TOUCHING and node.builtin.effect is not Effect.SETS:
            yield Mention(_TOUCHING[name], None, node)
        elif name == "STRING":
            yield Mention(Use.REWRITES_INPUT, None, node)
        if name in ("%CAT", "%ROOT", "%FEATURE"):
            categories = arguments[0 if name == "%CAT" else 2] or NIL
            yield from (Mention(Use.CATEGORY, each, node) for each in as_list(categories))
        elif name in ("HOLD", "%HOLD"):
            yield Mention(Use.HOLDS, arguments[1] or None, node)
        elif name == "PARSE1" and arguments[1] is not NIL:
            yield Mention(Use.STARTS_AT, arguments[1], node)
        elif name == "PARSE" and len(arguments[0]) > 2 and arguments[0][2] is not NIL:
            yield Mention(Use.STARTS_AT, arguments[0][2], node)
        elif name in _APPLIERS and isinstance(arguments[0], Symbol):
            yield Mention(Use.CALLS, arguments[0], node.children[0])
        if name in ("%WRD", "%ROOT") or (name in _COMPARISONS and any(map(is_current_word, node.children))):
            words = arguments[:1] if name in ("%WRD", "%ROOT") else filter(None, arguments)
            yield from (Mention(Use.WORD, word, node) for each in words for word in as_list(each))
        if node.builtin.effect is Effect.WRITES:
            yield Mention(Use.WRITES, None, node)

    def _evaluated_later(self, node: CallBuiltin) -> list[Node]:
        """The quoted forms that the builtin evaluates."""
        if builtin_name(node) not in ("EVAL", "%GETR-NEAREST") or constant(node.children[-1]) is None:
            return []
        return self._code(node.children[-1])

    def _code_in(self, node: Constant) -> list[Node]:
        if isinstance(node.value, Definition):
            return [self.node(node.value.expression)]
        return self._code(node) if isinstance(node.value, tuple) and node.value[:1] == (LAMBDA,) else []

    def _code(self, quoted: Node) -> list[Node]:
        written = quoted.form
        is_quotation = isinstance(written, Form) and len(written) == 2 and written[1] == constant(quoted)
        return [self.node(Expression(written[1] if is_quotation else constant(quoted), quoted.span))]

    def _of_constant(self, node: Constant) -> Iterator[Mention]:
        if isinstance(node.value, Definition):
            yield Mention(Use.DEFINES, node.value.name, node)
        elif isinstance(node.form, tuple) and len(node.form) == 2 and str(node.form[0]) == "FUNCTION":
            yield Mention(Use.CALLS, node.value, node)
        else:
            yield from (Mention(Use.QUOTES, each, node) for each in dict.fromkeys(symbols_in(node.value)))

    def _of_other(self, node: Node) -> Iterator[Mention]:
        if isinstance(node, nodes.CallFunction):
            yield Mention(Use.CALLS, node.name, node)
        elif isinstance(node, nodes.Read) and not node.local:
            yield Mention(Use.VARIABLE, node.name, node)
        elif isinstance(node, nodes.Assign) and not node.local:
            yield from (Mention(Use.BINDS, node.name, node), Mention(Use.WRITES, node.name, node))
        elif isinstance(node, nodes.Let):
            yield from (Mention(Use.BINDS, each, node) for each in node.names)
        elif isinstance(node, nodes.Lambda):
            yield from (Mention(Use.BINDS, each, node) for each in (*node.parameters.required, node.parameters.rest))
        elif isinstance(node, nodes.Faulty):
            yield Mention(Use.FAULT, None, node)
            yield from (Mention(Use.QUOTES, each, node) for each in symbols_in(node.form))
