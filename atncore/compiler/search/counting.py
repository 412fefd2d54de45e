"""Counting parses without building them: a fold over the chart, children first, that adds choices and multiplies
a constituent's count by that of what follows it.
"""

from __future__ import annotations

from atncore.compiler.search.chart import Chart
from atncore.compiler.search.nodes import CUTS, CUTS_BELOW, FLAG_BITS, OPAQUE, CallNode, ChartNode, ResultNode

_NODES_PER_CHECK = 256


def count_parses(chart: Chart, root: ChartNode) -> int | None:
    """None if side effects or cuts leave the number to the real search."""
    if root.outcomes & OPAQUE:
        return None
    if not root.outcomes >> FLAG_BITS:
        return 0
    if root.outcomes & (CUTS | CUTS_BELOW):
        return None
    if chart.has_loop:
        return None if chart.has_cuts else chart.count_paths(root)
    for index, node in enumerate(chart.finished):
        if index % _NODES_PER_CHECK == 0:
            chart.run.budget.check()
        node.counts = _through(node) if isinstance(node, CallNode) else _among(node.children or [])
    return sum(root.counts.values())


def _among(children: list[ChartNode]) -> dict[ResultNode, int]:
    live = [each.counts for each in children if each.counts]
    if len(live) == 1:
        return live[0]
    total: dict[ResultNode, int] = {}
    for counts in live:
        if total.keys().isdisjoint(counts):
            total |= counts
        else:
            for result, count in counts.items():
                total[result] = total.get(result, 0) + count
    return total


def _through(call: CallNode) -> dict[ResultNode, int]:
    total: dict[ResultNode, int] = {}
    so_far = total.get
    for popped, ways in (call.callee.counts if call.ways is None else call.ways).items():
        for result, count in call.returns[popped].counts.items():
            total[result] = so_far(result, 0) + ways * count
    return total
