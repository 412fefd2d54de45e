"""Counting the paths through a chart that has loops.

With left recursion a node may lead back to itself, so nodes have no order for folding. But a node with one of its
results, which is one way to span some words, depends only on smaller parts, unless there are infinitely many parses.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import TypeAlias

from atncore.compiler.search.nodes import CallNode, ChartNode, ResultNode
from atncore.diagnostics import LimitReached
from atncore.grammar.model import Grammar
from atncore.lisp.budget import Budget
from atncore.machine.left_recursion import infinitely_many_parses

_Part: TypeAlias = tuple[ChartNode, ResultNode]
_PARTS_PER_CHECK = 1024


def count_paths(root: ChartNode, result: ResultNode, grammar: Grammar, budget: Budget) -> int:
    """Raises LimitReached if there are infinitely many. Each count is kept in its node."""
    if result in root.counts:
        return root.counts[result]
    path = {(root, result): None}
    tasks, parts = [_count(root, result)], 0
    while tasks:
        for part in tasks[-1]:
            if part in path:
                cycle = list(path)
                raise _cycle_through(cycle[cycle.index(part) :], grammar)
            path[part], parts = None, parts + 1
            if not parts % _PARTS_PER_CHECK:
                budget.check()
            tasks.append(_count(*part))
            break
        else:
            tasks.pop()
            path.popitem()
    return root.counts[result]


def _count(node: ChartNode, result: ResultNode) -> Iterator[_Part]:
    """Yields each part that must be counted first."""
    bit, total = result.outcomes, 0
    if type(node) is CallNode:
        callee = node.callee
        popped_bits = callee.outcomes
        for popped, after in node.returns.items():
            if after.outcomes & bit and popped_bits & popped.outcomes:
                if popped not in callee.counts:
                    yield callee, popped
                if result not in after.counts:
                    yield after, result
                total += callee.counts[popped] * after.counts[result]
    else:
        for child in node.children or ():
            if child.outcomes & bit:
                if result not in child.counts:
                    yield child, result
                total += child.counts[result]
    if node.counts:
        node.counts[result] = total
    else:
        node.counts = {result: total}


def _cycle_through(parts: list[_Part], grammar: Grammar) -> LimitReached:
    """The cycle is named by the states that it pushes to or, if it stays in one level, by those that it enters."""
    nodes = [node for node, _ in parts]
    pairs = zip(nodes, [*nodes[1:], nodes[0]], strict=True)
    calls = [node for node, then in pairs if isinstance(node, CallNode) and node.callee is then]
    places = [call.callee.source for call in calls] or [node.source for node in nodes if not node.source.resumes]
    names = [place.state for place in places if place.state]
    last = grammar.state(calls[0].source.state if calls else names[-1])
    arcs = (arc for arc in last.arcs if names[0] in (arc.pushes if calls else arc.targets))
    names = [names[-1], *names]
    return infinitely_many_parses(names, next((arc.span for arc in arcs), last.span))
