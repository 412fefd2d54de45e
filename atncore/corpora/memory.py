"""Whether a grammar carries anything over from one sentence to the next, so that their order matters."""

from __future__ import annotations

from collections.abc import Iterator

from atncore.diagnostics import AtnError
from atncore.grammar.definitions import INTERRUPTS
from atncore.grammar.operations import expression_of, flattened
from atncore.lisp import nodes
from atncore.lisp.context import FUNCTIONS
from atncore.lisp.expander import LAMBDA, Expression
from atncore.lisp.functions import Closure, Kind
from atncore.lisp.values import Symbol, Value
from atncore.lisp.vocabulary import Effect
from atncore.sources import Span
from atncore.world import World

# These print or parse, and leave nothing that a later sentence could find.
_FORGETFUL = frozenset(
    "PRINT PPRINT PRIN1 PRINC WRITE-LINE TERPRI FRESH-LINE FORMAT SHOWWORD SHOWSTATE SHOWATN PARSE PARSE1".split()  # noqa: SIM905
)


def memory_refusal(cause: str, span: Span | None = None) -> AtnError:
    message = f"this grammar keeps memory between sentences, so they cannot be parsed in parallel: {cause}"
    hint = "run without --jobs and --scheduler, or keep the value in a register or a LET variable"
    return AtnError(message, span, hint, "keeps-memory")


def find_memory(world: World) -> AtnError | None:
    """The refusal for the first such form that an arc can reach. What EVAL does shows only when it runs."""
    reached = list(_reachable(world))
    bound = {name for node, _ in reached for name in _bound_by(node)}
    for node, span in reached:
        if isinstance(node, nodes.Assign) and not node.local and node.name not in bound:
            return memory_refusal(f"it sets the global {node.name}", span)
        if isinstance(node, nodes.CallBuiltin) and node.builtin.effect is Effect.WRITES:
            name = node.builtin.name.name.lstrip("%")
            if name not in _FORGETFUL:
                cause = "it changes the semantic network" if name == "NETWORK" else f"it calls {name}"
                return memory_refusal(cause, span)
    return None


def _reachable(world: World) -> Iterator[tuple[nodes.Node, Span | None]]:
    context, functions = world.machine(), dict(world.store.table(FUNCTIONS))
    operations = (operation for arc in world.grammar.arcs() for operation in flattened(arc.operations))
    pending: list[Value] = [*filter(None, map(expression_of, operations)), *world.store.table(INTERRUPTS).values()]
    pending += (expression for state in world.grammar.states.values() for _, expression in state.defaults)
    for code in pending:
        if isinstance(code, Symbol):
            definition = functions.pop(code, None)
            pending += [definition.expression] if definition and definition.kind is not Kind.MACRO else []
        elif isinstance(code, tuple) and code[:1] == (LAMBDA,):
            pending.append(Expression(code))
        elif isinstance(code, Expression | Closure):
            try:
                root = code.node(context) if isinstance(code, Expression) else code.node
            except AtnError:
                continue
            for node in root.walk():
                yield node, node.span or root.span
                if isinstance(node, nodes.CallFunction):
                    pending.append(node.name)
                elif isinstance(node, nodes.CallBuiltin) and node.builtin.yields:
                    pending += (each.value for each in node.children if isinstance(each, nodes.Constant))


def _bound_by(node: nodes.Node) -> tuple[Symbol | None, ...]:
    if isinstance(node, nodes.Lambda):
        return (*node.parameters.required, node.parameters.rest)
    return node.names if isinstance(node, nodes.Let) else ()
