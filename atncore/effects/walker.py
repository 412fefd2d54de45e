"""What an expression names and touches, itself and through the functions that it calls.

The walker reads expanded code, so it sees through macros. Of a builtin, it knows what the builtin declares.
"""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable, Iterator
from functools import cached_property
from typing import NamedTuple

from atncore.diagnostics import AtnError, Diagnostic
from atncore.grammar.definitions import INTERRUPTS
from atncore.grammar.model import Grammar, State
from atncore.grammar.operations import expression_of, flattened
from atncore.lisp import nodes
from atncore.lisp.context import FUNCTIONS, Context
from atncore.lisp.declarations import OF_REGISTERS, OF_STATES, Use
from atncore.lisp.expander import LAMBDA, Expression
from atncore.lisp.functions import Definition, Kind
from atncore.lisp.nodes import CallBuiltin, Constant, Node
from atncore.lisp.values import NIL, Form, Symbol, Value, as_list, span_of, symbol, symbols_in, unquoted
from atncore.lisp.vocabulary import Effect
from atncore.sources import Span

_FUNCTION_PARAMETERS = ("function", "test", "predicate")
_COMPARISONS = ("EQ", "EQL", "EQUAL", "MEMQ", "MEMBER", "OVERLAP", "STRING=", "STRING-EQUAL")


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


def builtin_name(node: Node) -> str:
    return node.builtin.name.name if isinstance(node, CallBuiltin) else ""


def is_current_word(node: Node) -> bool:
    return builtin_name(node) in ("*", "LEX")


def constant(node: Node) -> Value:
    """The node's value if it is plain from the text, and otherwise None."""
    if builtin_name(node) == "%VALUE-OR-NAME":
        node = node.children[0]
    return node.value if isinstance(node, Constant) else None


def function_places(call: CallBuiltin) -> list[int]:
    """Which of the call's arguments are functions that the builtin calls."""
    builtin, given = call.builtin, call.children
    if not builtin.yields and " f]" not in builtin.usage:  # Some keep a function, to call it later.
        return []
    parameters = builtin.usage.strip("()").split()[1:]
    if parameters and parameters[0].startswith("[") and len(given) == builtin.fewest:
        del parameters[0]  # It is optional, and was left out.
    places = [n for n, word in enumerate(parameters[: len(given)]) if word in _FUNCTION_PARAMETERS]
    keywords = set(re.findall(r"\[(:\S+) F\]", builtin.usage.upper()))
    for place in range(builtin.fewest, len(given) - 1, 2) if keywords else ():
        keyword = constant(given[place])
        if isinstance(keyword, Symbol) and keyword.name.removesuffix("-NOT") in keywords:
            places.append(place + 1)
    return places


def _named_arguments(call: CallBuiltin) -> Iterator[tuple[Use, Value, int]]:
    """Each argument that is declared to be a name: its use, its value if that is plain or else None, and its place."""
    builtin, uses = call.builtin, call.builtin.names
    if not uses:
        return
    arguments = list(map(constant, call.children))
    if builtin.quoting:
        arguments = list(arguments[0][1:])
    if builtin.usage.endswith("…)"):
        uses += uses[-1:] * (len(arguments) - len(uses))
    for place, use in enumerate(uses):
        if use is not None:
            yield use, arguments[place] if place < len(arguments) else NIL, place


class Mentions:
    """Finds and remembers mentions, for one state of the functions. `into_eval` includes EVAL's quoted forms."""

    def __init__(self, context: Context, into_eval: bool = True) -> None:
        self.into_eval = into_eval
        self.context = context
        self.functions = context.store.table(FUNCTIONS)
        self._own: dict[Node, tuple[Mention, ...]] = {}
        self._all: dict[Node, tuple[Mention, ...]] = {}
        self._uses: dict[Node, frozenset[Use]] = {}
        # Those of the expressions expanded so far, in order.
        self.warnings: dict[Diagnostic, None] = {}
        self._refused: dict[Expression, Node] = {}

    def node(self, expression: Expression) -> Node:
        if expression not in self._refused:
            try:
                node = expression.node(self.context)
                self.warnings.update(dict.fromkeys(expression.warnings))
                return node
            except AtnError as error:
                error.span = error.span or expression.span
                self._refused[expression] = nodes.Faulty(error)
        return self._refused[expression]

    def body(self, name: Value) -> Node | None:
        """The Lambda of the user's function of that name."""
        definition: Definition | None = self.functions.get(name)
        return None if definition is None or definition.kind is Kind.MACRO else self.node(definition.expression)

    def of_grammar(self, grammar: Grammar) -> list[Node]:
        """The code that a parse starts from: that of the arcs, the default registers and the interrupts."""
        return [*self.of_states(grammar.states.values()), *self.interrupts]

    def of_states(self, states: Collection[State]) -> list[Node]:
        operations = (operation for state in states for arc in state.arcs for operation in flattened(arc.operations))
        expressions = [*filter(None, map(expression_of, operations))]
        expressions += (value for state in states for _, value in state.defaults)
        return [*map(self.node, expressions)]

    @cached_property
    def interrupts(self) -> list[Node]:
        functions = self.context.store.table(INTERRUPTS).values()
        forms = [(symbol("FUNCTION"), each) if isinstance(each, Symbol) else each for each in functions]
        return [self.node(Expression(form)) for form in forms]

    def written(self, grammar: Grammar) -> list[Mention]:
        """Those in the text of every arc, default, interrupt and function."""
        functions = [self.node(definition.expression) for definition in self.functions.values()]
        return [each for root in dict.fromkeys([*self.of_grammar(grammar), *functions]) for each in self.own(root)]

    def own(self, node: Node) -> tuple[Mention, ...]:
        """Those in the node's own text."""
        if node not in self._own:
            self._own[node] = tuple(self._find(node))
        return self._own[node]

    def reached(self, node: Node) -> tuple[Mention, ...]:
        """Those in the node and in every function that it may call."""
        if node not in self._all:
            self._all[node] = tuple(self.following([node], Use.CALLS, Use.QUOTES))
        return self._all[node]

    def following(self, roots: Iterable[Node], *through: Use) -> list[Mention]:
        """Those in the roots, and in every function that is named there, or further on, with one of these uses."""
        found, called = [each for root in roots for each in self.own(root)], set()
        for use, name, _ in found:
            if use in through and name in self.functions and name not in called:
                called.add(name)
                body = self.body(name)
                found += self.own(body) if body else ()
        return found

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
                for use, name, place in _named_arguments(node):
                    pending += self._evaluated_later(node, use, name, place)
                    if name is not None and (use in OF_REGISTERS or use in OF_STATES) and not node.builtin.quoting:
                        # A name is no data, so it is not also a quoted symbol.
                        children = tuple(each for each in children if each not in node.children[place : place + 1])
            elif isinstance(node, Constant):
                yield from self._of_constant(node)
                pending += self._code_in(node)
            else:
                yield from self._of_other(node)
            pending += reversed(children)

    def _of_builtin(self, node: CallBuiltin) -> Iterator[Mention]:
        for use, name, _ in _named_arguments(node):
            if use in (Use.CATEGORY, Use.WORD):
                yield from (Mention(use, each, node) for each in as_list(NIL if name is None else name))
            elif use is Use.HOLDS:
                yield Mention(use, name or None, node)
            elif use in (Use.TRACES_STATE, Use.TRACES_REGISTER) and name is not NIL:
                yield Mention(use, as_list(name)[0], node)
            elif use is not Use.CODE and name is not NIL and not (use is Use.CALLS and name is None):
                yield Mention(use, name, node)
        yield from (Mention(use, None, node) for use in node.builtin.does)
        for function in (node.children[place] for place in function_places(node)):
            if isinstance(constant(function), Symbol):
                yield Mention(Use.CALLS, constant(function), function)
        if builtin_name(node) in _COMPARISONS and any(map(is_current_word, node.children)):
            words = filter(None, map(constant, node.children))
            yield from (Mention(Use.WORD, word, node) for each in words for word in as_list(each))
        if node.builtin.effect is Effect.WRITES:
            yield Mention(Use.WRITES, None, node)

    def _evaluated_later(self, node: CallBuiltin, use: Use, argument: Value, place: int) -> list[Node]:
        """The quoted forms in the argument that the builtin evaluates."""
        if use in (Use.TRACES_STATE, Use.TRACES_REGISTER):  # (name break test)
            return [self.node(Expression(test, span_of(argument, 2))) for test in as_list(argument)[2:]]
        if use is not Use.CODE or argument is None or (Use.EVALUATES in node.builtin.does and not self.into_eval):
            return []
        if node.builtin.quoting:
            return [self.node(Expression(argument))] if isinstance(unquoted(argument), tuple) else []
        return self._code(node.children[place])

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
