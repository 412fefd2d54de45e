"""Arcs in outline: what each reads and where it leads, without its actions.

A grammar is *plain* if its arcs have no tests, and actions that only build structure. Its outlines then say all that
decides which paths there are, so a chart can be filled from them, with no slicing and no generated code.
"""

from __future__ import annotations

from atncore.compiler.passes import effects
from atncore.compiler.passes.effects import Lisp
from atncore.compiler.passes.simplify import Primitive, standard_name
from atncore.compiler.passes.steps import KEEPS, Steps, effects_of, push_ahead
from atncore.grammar import operations as ops
from atncore.grammar.model import ArcOutline
from atncore.lisp.nodes import CallBuiltin, Constant, Node
from atncore.lisp.values import Symbol

_BUILDING_PRIMITIVES = frozenset(("%GETR", "%SETR", "%ADDR", "%ADDL", "*", "LEX", "LIST"))
_BUILDING_BUILTINS = frozenset(("CONS", "%SPLICE"))


def outline_of(steps: Steps) -> ArcOutline | None:
    """None unless the arc is plain."""
    if not all(_only_builds(node) for step in steps for node in step.node.walk()):
        return None
    match [step.operation for step in steps if step.operation is not None]:
        case [ops.MatchWords(places=[words]), ops.Goto(advances=True, state=target)]:
            return ArcOutline("WRD", words, target) if all(isinstance(each, Symbol) for each in words) else None
        case [ops.MatchCategory(categories=categories), ops.Goto(advances=True, state=target)]:
            return ArcOutline("CAT", categories, target)
        case [ops.Push(state=callee), ops.Goto(state=target)] if steps[0].operation is not None:
            return ArcOutline("PUSH", (callee,), target)
        case [ops.Goto(advances=False, state=target)]:
            return ArcOutline("JUMP", (), target)
        case [ops.MayPop(), ops.Pop(final=False)]:
            return ArcOutline("POP", (), None)
    return None


def head_of_arc(first: ops.Operation | None) -> ArcOutline:
    """As much of any arc's outline as its first operation tells."""
    match first:
        case ops.MatchWords(places=[words, *_]):
            return ArcOutline("WRD", words, None)
        case ops.Push(state=callee):
            return ArcOutline("PUSH", (callee,), None)
    return ArcOutline("other", (), None)


def stands_alone(steps: Steps) -> bool:
    """Whether the arc can be run apart from the state's others: it drops none of them, and has no side effect."""
    return not effects_of(steps) & (effects.ORDERED | effects.FAILS_STATE | KEEPS)


def callees_of_loop(lisp: Lisp, state: Symbol, rest: Steps, arcs: tuple[Steps, ...]) -> list[Symbol] | None:
    """The states that these arcs push to, if the others just POP, and the `rest` of one just gathers and comes back."""
    if not rest or not isinstance(last := rest[-1].operation, ops.Goto) or last.state is not state:
        return None
    for operation, node, _, _ in rest[:-1]:
        if operation is not None or not isinstance(node, Primitive) or node.name not in ("%ADDR", "%ADDL"):
            return None
        if lisp.effects(node.children[0]) & effects.SETS or not all(map(_only_builds, node.walk())):
            return None
    callees = []
    for steps in arcs:
        count = push_ahead(lisp, steps)
        if count is not None and isinstance(push := steps[count].operation, ops.Push):
            callees.append(push.state)
        elif outline_of(steps) != ArcOutline("POP", (), None) or effects_of(steps) & effects.SETS:
            return None
    return callees


def _only_builds(node: Node) -> bool:
    if isinstance(node, Primitive):
        return node.name in _BUILDING_PRIMITIVES
    if isinstance(node, CallBuiltin):
        return standard_name(node.builtin) in _BUILDING_BUILTINS
    return isinstance(node, Constant)
