"""An arc as the compiler sees it: its operations, with their expressions simplified and analysed."""

from __future__ import annotations

from typing import NamedTuple

from atncore.compiler.passes import effects
from atncore.compiler.passes.effects import Lisp
from atncore.compiler.passes.simplify import Primitive, Unsupported
from atncore.grammar import operations as ops
from atncore.lisp.expander import Expression
from atncore.lisp.nodes import Constant, Node, Progn
from atncore.lisp.values import NIL, eq

# Beside the effects of expressions: the step drops the untried parts of a SELECT, or the state's later arcs.
COMMITS, KEEPS = 1 << 20, 1 << 21
_IMPURE = effects.SETS | effects.SETS_STAR | effects.TRANSFERS | effects.ORDERED | effects.SUSPECT
UNSKIPPABLE = effects.ORDERED | effects.TRANSFERS | effects.CUTS | effects.SUSPECT
_NO_EXPRESSION = Constant(NIL)
_COMPILED = (
    *(ops.MatchWords, ops.MatchCategory, ops.MatchRoot, ops.MatchHeld, ops.NeedInput, ops.Test, ops.Act, ops.Push),
    *(ops.MayPop, ops.Pop, ops.Advance, ops.Goto, ops.Keep, ops.Select, ops.Commit),
)


class ArcStep(NamedTuple):
    """An action has no `operation`. A Select's `effects` are those of all its `parts`."""

    operation: ops.Operation | None
    node: Node
    effects: int
    parts: tuple[tuple[ArcStep, ...], ...] = ()


Steps = tuple[ArcStep, ...]


def effects_of(steps: Steps) -> int:
    total = 0
    for step in steps:
        total |= step.effects
    return total


def action(lisp: Lisp, node: Node, known: int | None = None) -> Steps:
    """A form whose value is not wanted. A move that stands alone becomes the operation that it amounts to."""
    if isinstance(node, Constant):
        return ()
    if isinstance(node, Progn):
        return tuple(step for child in node.children for step in action(lisp, child))
    if isinstance(node, Primitive) and node.name in ("%TO", "%JUMP"):
        return (ArcStep(ops.Goto(node.operand, node.name == "%TO", node.span), _NO_EXPRESSION, 0),)
    if isinstance(node, Primitive) and node.name == "POPATN":
        value = node.children[0]
        if not lisp.effects(value) & (effects.SETS | effects.TRANSFERS | effects.ORDERED):
            return ArcStep(ops.MayPop(), _NO_EXPRESSION, 0), ArcStep(
                ops.Pop(Expression(value.form)), value, lisp.effects(value)
            )
    return (ArcStep(None, node, lisp.effects(node) if known is None else known),)


def lower(lisp: Lisp, operations: tuple[ops.Operation, ...]) -> Steps:
    steps: list[ArcStep] = []
    for operation in operations:
        expression = ops.expression_of(operation)
        if type(operation) not in _COMPILED or (isinstance(operation, ops.Goto) and operation.items):
            return (*steps, ArcStep(None, Unsupported("it puts values on the input"), effects.UNSUPPORTED))
        if isinstance(operation, ops.Select):
            parts = tuple(lower(lisp, part) for part in operation.parts)
            steps.append(
                ArcStep(operation, _NO_EXPRESSION, effects_of(tuple(each for p in parts for each in p)), parts)
            )
        elif expression is None:
            kind = COMMITS if isinstance(operation, ops.Commit) else KEEPS if isinstance(operation, ops.Keep) else 0
            steps.append(ArcStep(operation, _NO_EXPRESSION, kind))
        elif isinstance(operation, ops.Act):
            steps += action(lisp, *lisp.analysed(expression))
        else:
            node, used = lisp.analysed(expression, isinstance(operation, ops.Test))
            if not (isinstance(operation, ops.Test) and isinstance(node, Constant) and node.value is not NIL):
                is_cut = isinstance(operation, ops.Pop) and operation.final
                steps.append(ArcStep(operation, node, used | effects.CUTS if is_cut else used))
    return tuple(steps)


def lifts_ahead(lisp: Lisp, steps: Steps) -> int:
    """How many of the first steps lift a pure value by one level."""
    for index, (operation, node, _, _) in enumerate(steps):
        if operation is not None or not isinstance(node, Primitive) or node.name != "%LIFTR":
            return index
        value, levels = node.children
        if not isinstance(levels, Constant) or not eq(levels.value, 1) or lisp.effects(value) & _IMPURE:
            return index
    return len(steps)


def goto_ahead(steps: Steps, words_matched: int) -> ops.Goto | None:
    """The arc's move, if the steps before it need not be run where the look-ahead would refuse it.

    They are run on an arc that takes the word, so that an error in them is seen.
    """
    for index, (operation, _, used, _) in enumerate(steps):
        if isinstance(operation, ops.Goto):
            return None if index and operation.advances and words_matched else operation
        if used & (UNSKIPPABLE | effects.HOLDS) or not (operation is None or isinstance(operation, ops.Test)):
            return None
    return None


def push_ahead(lisp: Lisp, steps: Steps) -> int | None:
    """How many steps stand before a PUSH, if they are only tests and then SENDRs, all of them pure."""
    sending = False
    for index, (operation, node, used, _) in enumerate(steps):
        if isinstance(operation, ops.Push):
            return index
        if operation is None and isinstance(node, Primitive) and node.name == "%SENDR":
            sending = True
            if lisp.effects(node.children[0]) & _IMPURE:
                return None
        elif sending or not isinstance(operation, ops.Test) or used & _IMPURE:
            return None
    return None
