"""The declared effects of simplified code, as bit flags, through every function that it calls.

They are summed after simplifying, since a branch that is never taken must not count.
"""

from __future__ import annotations

import sys
from collections.abc import Iterator
from types import FrameType
from typing import NamedTuple

from atncore.compiler.passes.simplify import Callback, Primitive, Simplifier, Unsupported, tested
from atncore.diagnostics import LimitReached
from atncore.lisp import nodes
from atncore.lisp.context import FUNCTIONS, GLOBALS, Context
from atncore.lisp.declarations import LEAVING, READING, SETTING, Use
from atncore.lisp.expander import Expression
from atncore.lisp.functions import Definition
from atncore.lisp.nodes import Node
from atncore.lisp.values import Symbol
from atncore.lisp.vocabulary import Effect
from atncore.sources import Span

(
    REGISTERS, SETS, WORD, STAR, SETS_STAR, SENSE, HELD_FEATURES,
    TRANSFERS, FAILS_STATE, CUTS, HOLDS, SUSPECT, STORE, VOLATILE, EFFECT, UNSUPPORTED, LOOKS_UP,
) = (1 << bit for bit in range(17))  # fmt: skip
# What must happen at the moment when the interpreter would do it. All else may be done early, or not at all.
ORDERED = VOLATILE | EFFECT | UNSUPPORTED
# A SUSPECT form looks like a mistake. It is not skipped, so that its error is seen.
# Among the volatile names: property lists, hash tables and counters.
TABLES = "tables"

_FLAGS = {
    **dict.fromkeys((*READING, Use.READS_STACK), REGISTERS),
    **dict.fromkeys(SETTING, REGISTERS | SETS),
    **dict.fromkeys((Use.PEEKS, Use.PEEKS_AHEAD), WORD),
    **dict.fromkeys(LEAVING, TRANSFERS),
    Use.HOLDS: REGISTERS | SETS | HOLDS,
    Use.READS_STAR: STAR,
    Use.SETS_STAR: STAR | SETS_STAR,
    Use.READS_SENSE: SENSE,
    Use.READS_HELD_FEATURES: HELD_FEATURES,
}
_FEW_CALLS = 24
_FAILURES = {"STATE": FAILS_STATE, "PUSH": CUTS, "TOP": CUTS}


class _Own(NamedTuple):
    """What a tree of nodes does, leaving aside the functions that it calls."""

    effects: int
    calls: frozenset[Symbol]
    free: frozenset[Symbol]
    bound: frozenset[Symbol | None]


class Lisp:
    """A grammar's Lisp in simplified form. `volatile` names the globals, or TABLES, that parsing is known to change."""

    def __init__(self, context: Context, keep_case: bool, volatile: frozenset[object]) -> None:
        self.context = context
        self.keep_case = keep_case
        self.volatile = volatile
        # A macro that reads a volatile global finds it unset, which leaves that form to the interpreter.
        self._for_macros = context.fork() if volatile else context
        for name in volatile:
            self._for_macros.store.remove(GLOBALS, name)
        self._analyses: dict[tuple[Expression, bool], tuple[Node, int]] = {}
        self._bodies: dict[Symbol, Node] = {}
        self._own: dict[Symbol, _Own] = {}
        self._reach: dict[Symbol, _Own] = {}

    def analysed(self, expression: Expression, is_test: bool = False) -> tuple[Node, int]:
        """The expression simplified, and its effects. Many arcs may share one expression."""
        key = (expression, is_test)
        return self._analyses.get(key) or self._analyses.setdefault(key, self._analyse(expression, is_test))

    def _analyse(self, expression: Expression, is_test: bool) -> tuple[Node, int]:
        node = self._simplified(expression, in_function=False)
        node = tested(node) if is_test else node
        own = self._own_of(node)
        if not own.calls:
            return node, own.effects
        called = _union([self._reach_of(name) for name in own.calls])
        for name in called.free & (own.bound | called.bound):
            return Unsupported(f"a function uses its caller's variable {name}"), UNSUPPORTED
        return node, own.effects | called.effects

    def body(self, name: Symbol) -> Node:
        """The function's Lambda, or an Unsupported."""
        if name not in self._bodies:
            self._bodies[name] = self._simplified(self.context.store.get(FUNCTIONS, name).expression, in_function=True)
        return self._bodies[name]

    def place_of(self, name: Symbol) -> Span | None:
        definition: Definition = self.context.store.get(FUNCTIONS, name)
        return definition.expression.span

    def effects(self, node: Node) -> int:
        own = self._own_of(node)
        effects = own.effects
        for name in own.calls:
            effects |= self._reach_of(name).effects
        return effects

    def function_effects(self, name: Symbol) -> int:
        return self._reach_of(name).effects

    def is_recursive(self, name: Symbol) -> bool:
        return name in self._reach_of(name).calls

    def may_run_long(self, name: Symbol) -> bool:
        """False if a call to it can lead to only a few more, and so need not be counted as a step."""
        calls = [name]
        for each in calls:
            calls += (node.name for node in self.body(each).walk() if type(node) is nodes.CallFunction)
            if len(calls) > _FEW_CALLS:
                return True
        return self.is_recursive(name)  # A function that is passed by name may lead back to it.

    def reachable(self, node: Node) -> Iterator[Node]:
        """The nodes of the expression, and of every function that it may call."""
        yield from node.walk()
        calls = self._own_of(node).calls
        for name in sorted(calls.union(*(self._reach_of(each).calls for each in calls)), key=str):
            yield from self.body(name).walk()

    def _simplified(self, expression: Expression, in_function: bool) -> Node:
        simplifier = Simplifier(self.context, self.keep_case, in_function)
        try:
            node = expression.node(self._for_macros, keep=False)
            return simplifier.function(node) if in_function else simplifier.simplify(node)
        except (LimitReached, RecursionError):
            if sum(1 for _ in _frames()) > sys.getrecursionlimit() // 3:
                raise  # It is the search that is deep, so the form must not be remembered as at fault.
            return Unsupported("a form is too large or too deep to compile")

    def takes(self, name: Symbol, count: int) -> bool:
        body = self.body(name)
        required, _, most = body.parameters if isinstance(body, nodes.Lambda) else ((), None, None)
        return len(required) <= count and (most is None or count <= most)

    def _own_of_function(self, name: Symbol) -> _Own:
        if name not in self._own:
            self._own[name] = self._own_of(self.body(name))
        return self._own[name]

    def _reach_of(self, name: Symbol) -> _Own:
        if name not in self._reach:
            reached = [name]
            for each in reached:
                reached += self._own_of_function(each).calls.difference(reached)
            self._reach[name] = _union([self._own[each] for each in reached])
        return self._reach[name]

    def _own_of(self, root: Node) -> _Own:
        effects, calls, free, bound = 0, set(), set(), set[Symbol | None]()
        pending = [root]
        for node in pending:
            pending += node.children
            if type(node) is Primitive:
                effects |= LOOKS_UP * (node.name in ("%GETR-AT", "%GETR-NEAREST"))
                for use in node.uses:
                    effects |= _FAILURES.get(node.operand, 0) if use is Use.FAILS else 0
                    effects |= _FLAGS.get(use, 0)
            elif type(node) is nodes.CallBuiltin:
                if node.builtin.effect is Effect.READS:
                    effects |= STORE | VOLATILE * (TABLES in self.volatile)
                elif node.builtin.effect is Effect.WRITES:
                    effects |= EFFECT | STORE * (Use.PRINTS not in node.builtin.does)
            elif type(node) is nodes.CallFunction:
                calls.add(node.name)
                effects |= SUSPECT * (not self.takes(node.name, len(node.children)))
            elif isinstance(node, nodes.Read):
                if not node.local:
                    free.add(node.name)
                    effects |= STORE | VOLATILE * (node.name in self.volatile)
                    effects |= SUSPECT * (
                        type(node) is nodes.Read and node.name not in self.context.store.table(GLOBALS)
                    )
            elif type(node) is nodes.Assign:
                if not node.local:
                    free.add(node.name)
                    effects |= STORE | EFFECT
            elif type(node) is nodes.Let:
                bound.update(node.names)
            elif type(node) is nodes.Lambda:
                bound.update((*node.parameters.required, node.parameters.rest))
            elif type(node) is Callback and isinstance(node.function, Symbol):
                calls.add(node.function)
            elif isinstance(node, Unsupported):
                effects |= UNSUPPORTED
        return _Own(effects, frozenset(calls), frozenset(free), frozenset(bound))


def _frames() -> Iterator[FrameType]:
    frame: FrameType | None = sys._getframe()
    while frame is not None:
        yield frame
        frame = frame.f_back


def _union(parts: list[_Own]) -> _Own:
    total = parts[0]
    for part in parts[1:]:
        total = _Own(
            total.effects | part.effects, total.calls | part.calls, total.free | part.free, total.bound | part.bound
        )
    return total
