"""Arcs in outline: what each reads and where it leads, without its actions.

A grammar is *plain* if its arcs have no tests, and actions that only build structure. Its outlines then say all that
decides which paths there are, so a chart can be filled from them, with no slicing and no generated code.
"""

from __future__ import annotations

from typing import NamedTuple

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


class GatheringLoop(NamedTuple):
    """A state with a POP, and an arc such as (push pp (cat p) (addr pps *) (to here)), whose tests read no register."""

    tests: Steps
    callee: Symbol
    register: str
    pop: Steps


def gathering_loop(lisp: Lisp, state: Symbol, arcs: tuple[Steps, ...]) -> GatheringLoop | None:
    for steps, pop in (arcs, arcs[::-1]) if len(arcs) == 2 else ():
        count = push_ahead(lisp, steps)
        if count is None or effects_of(steps[:count]) & effects.REGISTERS:
            continue
        if outline_of(pop) != ArcOutline("POP", (), None) or effects_of(pop) & effects.SETS:
            continue
        match [step.operation or step.node for step in steps[count:]]:
            case [ops.Push(state=callee), Primitive(name="%ADDR") as adding, ops.Goto(state=target)] if target is state:
                if [getattr(each, "name", None) for each in adding.children[0].walk()] == ["LIST", "*"]:
                    return GatheringLoop(steps[:count], callee, adding.operand, pop)
    return None


def _only_builds(node: Node) -> bool:
    if isinstance(node, Primitive):
        return node.name in _BUILDING_PRIMITIVES
    if isinstance(node, CallBuiltin):
        return standard_name(node.builtin) in _BUILDING_BUILTINS
    return isinstance(node, Constant)
