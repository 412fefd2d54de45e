"""What the compiler can tell a grammar's author: which arcs defeat memoisation, and which switches are wrong."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from itertools import dropwhile
from typing import NamedTuple

from atncore.compiler.errors import NeedsInterpreter
from atncore.compiler.passes import effects
from atncore.compiler.passes.analyses import tested_parts
from atncore.compiler.passes.simplify import Primitive, Unsupported
from atncore.compiler.passes.steps import KEEPS, ArcStep, Steps
from atncore.compiler.program import Program, program_for
from atncore.diagnostics import Diagnostic
from atncore.grammar import operations as ops
from atncore.grammar.model import Arc, Grammar
from atncore.lisp import nodes
from atncore.lisp.context import GLOBALS
from atncore.lisp.declarations import Use
from atncore.lisp.values import NIL, Symbol, symbol
from atncore.lisp.vocabulary import Effect
from atncore.machine.environment import Environment

_CONSEQUENCES = {
    "interpreted": "a sentence that reaches it is interpreted",
    "visited": "every path that reaches it is followed",
    "apart": "no two of its parses are merged",
    "cut": "this network is searched by backtracking",
}
_FAIL_SWITCHES = {"ARC": "ATNFAILARC?", "STATE": "ATNFAILSTATE?", "PUSH": "ATNFAILPUSH?", "TOP": "ATNFAIL?"}


class MemoObstacle(NamedTuple):
    """`cause` reads like "it calls PRINT"."""

    arc: Arc
    cause: str
    consequence: str

    @property
    def diagnostic(self) -> Diagnostic:
        message = f"{self.arc.label} in {self.arc.state} is not memoised: {self.cause}, so {self.consequence}"
        return Diagnostic("note", "not-memoised", self.arc.span, message)


def obstacles(environment: Environment) -> list[MemoObstacle]:
    """The arcs that defeat memoisation, each with its first cause."""
    program, found = program_for(environment), dict[Arc, MemoObstacle]()
    for arc, step in _steps(program):
        if getattr(step.operation, "final", False):
            found.setdefault(arc, MemoObstacle(arc, "it is a POP!", _CONSEQUENCES["cut"]))
        elif step.effects & (effects.EFFECT | effects.UNSUPPORTED | effects.CUTS):
            for cause, kind in filter(None, map(_cause, program.lowered.lisp.reachable(step.node))):
                found.setdefault(arc, MemoObstacle(arc, cause, _CONSEQUENCES[kind]))
    for arc in filter(partial(_looks_back, program), program.grammar.arcs()):
        found.setdefault(
            arc, MemoObstacle(arc, "it drops its state's other arcs after a PUSH", _CONSEQUENCES["interpreted"])
        )
    with suppress(NeedsInterpreter, RecursionError):
        for place, callee in () if program.lowered.is_plain else tested_parts(program.lowered, exact=True).seen_whole:
            if _is_recursive(program.grammar, callee):
                tester = program.grammar.states[place[0]].arcs[place[1]]
                cause = f"it tests the whole of a tree that {callee} pops"
                found.setdefault(tester, MemoObstacle(tester, cause, _CONSEQUENCES["apart"]))
    return list(found.values())


def _looks_back(program: Program, arc: Arc) -> bool:
    later = dropwhile(
        lambda step: not isinstance(step.operation, ops.Push), program.lowered.arcs(arc.state)[arc.number - 1]
    )
    return any(step.effects & (effects.FAILS_STATE | KEEPS) for step in later)


def _is_recursive(grammar: Grammar, state: Symbol) -> bool:
    """Otherwise it pops too few different trees for that to matter."""
    reached = [state]
    for name in reached:
        for arc in grammar.states[name].arcs if name in grammar.states else ():
            if state in arc.pushes:
                return True
            reached += [each for each in {*arc.targets, *arc.pushes} if each not in reached]
    return False


def _cause(node: nodes.Node) -> tuple[str, str] | None:
    if isinstance(node, Unsupported) and not node.faulty:
        return node.reason, "interpreted"
    if isinstance(node, nodes.Assign) and not node.local:
        return f"it sets the global {node.name}", "visited"
    if isinstance(node, nodes.CallBuiltin) and node.builtin.effect is Effect.WRITES:
        name = node.builtin.name.name
        return "it prints" if Use.PRINTS in node.builtin.does else f"it calls {name.lstrip('%')}", "visited"
    if isinstance(node, Primitive) and node.name == "%FAIL" and node.operand in ("PUSH", "TOP"):
        return f"it fails the {node.operand}", "cut" if node.operand == "PUSH" else "visited"
    return None


def wrong_switches(environment: Environment) -> Iterator[Diagnostic]:
    """The switches promise that a feature is unused. The compiler finds that out for itself, and trusts none."""
    settings = environment.store.table(GLOBALS)
    off = [name for name in _FAIL_SWITCHES.values() if settings.get(symbol(name)) is NIL]
    program = program_for(environment)
    for arc, step in _steps(program) if off else ():
        failures = (
            each for each in program.lowered.lisp.reachable(step.node) if getattr(each, "name", None) == "%FAIL"
        )
        needed = {name for each in failures for name in _switches_for(each)}
        for name in (each for each in off if each in needed):
            yield _ignored(f"{name} is NIL, but this arc has such a FAIL", arc)
    if settings.get(symbol("ATNSIMPLECAT?"), NIL) is not NIL:
        for word in environment.lexicon.words():
            categories = [sense.category for sense in environment.lexicon.senses(word)]
            if len(set(categories)) < len(categories):
                yield _ignored(f"ATNSIMPLECAT? is on, but {word} has two senses in one category", None)
                break


def _switches_for(failure: nodes.Node) -> tuple[str, ...]:
    return ("ATNFAIL?", _FAIL_SWITCHES[failure.operand]) if isinstance(failure, Primitive) else ()


def _ignored(message: str, arc: Arc | None) -> Diagnostic:
    return Diagnostic(
        "warning", "wrong-switch", arc.span if arc else None, message, "the switch is ignored, so no parse is lost"
    )


def _flattened(steps: Steps) -> Iterator[ArcStep]:
    for step in steps:
        yield from (each for part in step.parts for each in _flattened(part)) if step.parts else [step]


def _steps(program: Program) -> Iterator[tuple[Arc, ArcStep]]:
    for name, state in program.grammar.states.items():
        for arc, steps in zip(state.arcs, program.lowered.arcs(name), strict=True):
            yield from ((arc, step) for step in _flattened(steps))
