"""The real search, led by the chart: in the interpreter's order, but only towards a parse or an effect."""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from typing import TYPE_CHECKING, Any

from atncore.compiler.backtracking import Meter
from atncore.compiler.graph import CUTS_BELOW, OPAQUE, Call, Node
from atncore.compiler.moves import ACCEPT, CUT, CUT_ALL, PUSHED, Handover, Move, Point, cut_level
from atncore.lisp.context import Budget

if TYPE_CHECKING:
    from atncore.compiler.chart import Chart

# The payload of one is a level's POPs, being recorded; of the other, an iterator over such a record.
_RECORDED, _REPLAY = Point(None), Point(None)
_MOST_RECORDED = 300_000


def follow(chart: Chart, first: list[Move], nodes: list[Node], budget: Budget, tally: bool = False) -> Iterator[Any]:
    """The values that reach ACCEPT or, for a `tally`, their results in the chart.

    A stack entry is a move, its node, and the goal of its level.

    A goal is the outcomes that are wanted, the caller's `returns`, the caller's goal, and the record of POPs so far.
    A level that is begun again on the same terms replays its record, so parses share their constituents.
    """
    may_share = not chart.slice.looks_up
    records: dict[Hashable, tuple[list[Any], object]] = {}
    recorded, meter = 0, Meter(budget, chart.length)
    goal: Any = (~CUTS_BELOW, None, None, None)
    pairs = zip(first, nodes, strict=True)
    stack: list[Any] = [(*move, child, goal) for move, child in pairs if child.outcomes][::-1]
    take, put = stack.pop, stack.append
    left = allowed = meter.allowance()
    while stack:
        point, cell, registers, payload, node, goal = entry = take()
        while True:
            left -= 1
            if not left:
                meter.charge(allowed, point, cell)
                left = allowed = meter.allowance()
            if point.special:
                if point is ACCEPT:
                    budget.spent += allowed - left
                    allowed, meter.idle = left, 0
                    yield node if tally else payload[0]
                    break
                if point is _REPLAY:
                    popped = next(payload, None)
                    if popped is None:
                        break
                    put(entry)
                    cell, payload, result = popped
                    point, node = node[0], node[1].get(result)
                else:
                    if point is CUT_ALL:
                        return
                    if point is CUT:
                        cut_level(stack, registers)
                        stack += [(*payload, node.children[0], goal)] if payload else []
                    elif recorded <= _MOST_RECORDED:
                        records[node] = payload
                    break
            elif point.resumes:
                _, returns, goal, record = goal
                if record is not None and recorded <= _MOST_RECORDED:
                    record.append((cell, payload, node))
                    recorded += 1
                node = returns.get(node)
            elif payload is PUSHED:
                wanted, shared = node.wanted.get(goal[0]) or _terms_of(chart, node, goal[0], cell)
                record = None
                if shared and may_share and "held" not in registers:
                    after, caller = registers["level"]
                    sent = [(key, id(value)) for key, value in registers.items() if key != "level"]
                    terms = (node.callee, wanted, *sent)
                    if terms in records:
                        put((_REPLAY, cell, caller, iter(records[terms][0]), (after, node.returns), goal))
                        break
                    record = []
                    put((_RECORDED, cell, caller, (record, registers), terms, None))
                goal, node = (wanted, node.returns, goal, record), node.callee

            moves = point.code(cell, registers, payload)
            children = node and node.children
            if children is None:
                children = chart.node_for(point, moves).children
            wanted, index = goal[0], len(moves)
            if index != len(children):
                raise Handover("the chart does not match the search")
            chosen = None
            while index:
                index -= 1
                if children[index].outcomes & wanted:
                    if chosen is not None:
                        put((*chosen, node, goal))
                    chosen, node = moves[index], children[index]
            if chosen is None:
                break
            point, cell, registers, payload = chosen
    budget.spent += allowed - left


def _terms_of(chart: Chart, call: Call, wanted: int, cell: object) -> tuple[int, bool]:
    """All but the results from which the caller gets nowhere; and whether the level's POPs may be replayed.

    Those that read nothing may not, since one parse could then hold the same list twice, and EQ would tell.
    """
    useless = sum(result.outcomes for result, node in call.returns.items() if not node.outcomes & wanted)
    shared = not call.callee.outcomes & OPAQUE and all(each.cell is not cell for each in chart.results_of(call.callee))
    terms = call.wanted[wanted] = (~(useless | CUTS_BELOW), shared)
    return terms
