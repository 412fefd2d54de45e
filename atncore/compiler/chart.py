"""The memoised pass. It runs each state once for each word and slice, and notes how the level can end from there.

The first configuration to reach a node stands in for all that share its key, so the code that runs is the same as
in the real search. Nothing that has an effect is run: the node is marked, and the real search has to visit it.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from typing import Any

from atncore.compiler.cells import Cell
from atncore.compiler.moves import CUT, PUSHED, ChartTooLarge, Handover, Move, Point, Registers
from atncore.compiler.run import Run
from atncore.diagnostics import LimitReached

# What may happen from a node: anything at all; the level's other moves are dropped; the same in a level below.
OPAQUE, CUTS, CUTS_BELOW = 1, 2, 4
_FLAGS = 3
_NODES_PER_CHECK = 256


class Node:
    """`outcomes` has a bit for each result that the level can reach from here, and the flags.

    `children` match the moves from here, one for one. An opaque node may have none.
    """

    __slots__ = ("children", "counts", "outcomes", "results")

    def __init__(self) -> None:
        self.outcomes = OPAQUE  # Until it is finished, so that a loop back to it is never skipped.
        self.children: list[Node] | None = None
        self.results: list[Result] | None = None
        self.counts: dict[Result, int] = {}

    @property
    def is_flagged(self) -> bool:
        """The real search has more to do here than to find results."""
        return bool(self.outcomes & (OPAQUE | CUTS))


class Result(Node):
    """The POPs at one cell that no test can tell apart. `payload` is that of the first."""

    __slots__ = ("cell", "payload")
    cell: Cell
    payload: Any


class Call(Node):
    """A PUSH. `returns` has the node in which the caller goes on, for each result of the `callee`."""

    __slots__ = ("callee", "returns", "wanted")
    callee: Node
    returns: dict[Node, Node]
    wanted: dict[int, tuple[int, bool]]


_Visit = Iterator[Any]


class Chart:
    def __init__(self, run: Run, length: int) -> None:
        self.run = run
        self.slice = run.program.slice
        self._deepest = 4000 + 40 * length
        self._nodes: dict[Hashable, Node] = {}
        self._results: dict[Hashable, Result] = {}
        self._by_bit: list[Result] = []
        self._finished: list[Node] = []
        self._unpaid = 0

    def begin(self, first_moves: list[Move]) -> None:
        self.first_moves = first_moves
        self.root = self.node_for(first_moves[0][0], first_moves)

    def node_for(self, point: Point, moves: list[Move]) -> Node:
        """A node whose moves, from this point, have been found by the real search."""
        node, self.run.charting = Node(), True
        visits = [self._visit(node, point, moves)]
        try:
            while visits:
                deeper = next(visits[-1], None)
                if deeper is None:
                    visits.pop()
                elif len(visits) < self._deepest:
                    visits.append(deeper)
                else:
                    raise Handover  # A loop that reads nothing, and keeps changing what a test reads.
        finally:
            self.run.charting = False
        return node

    def node_after(self, after: Point, result: Result, registers: Registers) -> Node:
        """The node in which a caller with these registers goes on from a result."""
        self.run.charting = True
        try:
            moves = self._moves(after, result.cell, registers, result.payload)
        finally:
            self.run.charting = False
        return Node() if moves is None else self.node_for(after, moves)

    def results_of(self, node: Node) -> list[Result]:
        if node.results is not None:
            return node.results
        digits = bin(node.outcomes >> _FLAGS)[:1:-1]
        results, at = [], digits.find("1")
        while at >= 0:
            results.append(self._by_bit[at])
            at = digits.find("1", at + 1)
        node.results = results if node.children is not None else None
        return results

    def _moves(self, point: Point, cell: Cell, registers: Registers, payload: Any) -> list[Move] | None:
        self._unpaid += 1
        if self._unpaid == _NODES_PER_CHECK:
            self._pay()
        try:
            return point.code(cell, registers, payload)
        except LimitReached:
            raise
        except Exception:  # An effect, an error or a handover: each must happen in its turn, if at all.
            return None

    def _pay(self) -> None:
        budget = self.run.budget
        budget.spent += 2 * self._unpaid
        self._unpaid = 0
        if budget.spent > budget.max_steps:
            raise ChartTooLarge
        budget.check()

    def _visit(self, node: Node, point: Point, moves: list[Move]) -> _Visit:
        """Yields the visits that must be finished first."""
        nodes, children, outcomes = self._nodes, [], 0
        for target, cell, registers, payload in moves:
            child: Node | None
            if target.resumes:
                child = self._result(point, cell, payload)
            elif target.special:
                child = self._cut(point, target, payload)
            else:
                key = (target, cell, target.key(registers)) if target.key else None
                child = nodes.get(key)
                if child is None:
                    child = Node()
                    if key is not None:
                        nodes[key] = child
                    following = self._moves(target, cell, registers, payload)
                    if following:
                        yield self._visit(child, target, following)
                    elif following is not None:
                        child.children, child.outcomes = [], 0
                if payload is PUSHED and child.outcomes:
                    callee, child = child, Call()
                    yield self._call(child, callee, *registers["level"])
            children.append(child)
            outcomes |= child.outcomes
        node.children, node.outcomes = children, outcomes
        if outcomes:
            self._finished.append(node)

    def _call(self, call: Call, callee: Node, after: Point, registers: Registers) -> _Visit:
        call.callee, call.returns, call.wanted = callee, {}, {}
        outcomes = callee.outcomes & OPAQUE | CUTS_BELOW * bool(callee.outcomes & (CUTS | CUTS_BELOW))
        for result in self.results_of(callee):
            node = call.returns[result] = Node()
            moves = self._moves(after, result.cell, registers, result.payload)
            if moves:
                yield self._visit(node, after, moves)
            elif moves is not None:
                node.children, node.outcomes = [], 0
            outcomes |= node.outcomes
        call.outcomes = outcomes
        self._finished.append(call)

    def _result(self, point: Point, cell: Cell, payload: Any) -> Result:
        see = self.slice.results[point.state]
        key = (see, cell, see(*payload))
        result = self._results.get(key)
        if result is None:
            result = self._results[key] = Result()
            result.outcomes = 1 << len(self._by_bit) + _FLAGS
            result.cell, result.payload, result.counts = cell, payload, {result: 1}
            self._by_bit.append(result)
        return result

    def _cut(self, point: Point, kind: Point, then: Move | None) -> Node:
        node = Node()
        if kind is CUT:
            node.children = [self._result(point, then[1], then[3])] if then else []
            node.outcomes = CUTS | (node.children[0].outcomes if then else 0)
        return node

    def count(self) -> int | None:
        """The number of parses, unless effects or cuts leave it to the real search."""
        outcomes = self.root.outcomes
        if outcomes & OPAQUE or not outcomes >> _FLAGS:
            return None if outcomes & OPAQUE else 0
        if outcomes & (CUTS | CUTS_BELOW):
            return None
        for index, node in enumerate(self._finished):
            if not index % _NODES_PER_CHECK:
                self.run.budget.check()
            node.counts = _counts_through(node) if isinstance(node, Call) else _counts_among(node.children or [])
        self._finished.clear()
        return sum(self.root.counts.values())


def _counts_among(children: list[Node]) -> dict[Result, int]:
    live = [each.counts for each in children if each.counts]
    if len(live) == 1:
        return live[0]
    total: dict[Result, int] = {}
    for counts in live:
        if total.keys().isdisjoint(counts):
            total |= counts
        else:
            for result, count in counts.items():
                total[result] = total.get(result, 0) + count
    return total


def _counts_through(call: Call) -> dict[Result, int]:
    total: dict[Result, int] = {}
    so_far = total.get
    for popped, ways in call.callee.counts.items():
        for result, count in call.returns[popped].counts.items():
            total[result] = so_far(result, 0) + ways * count
    return total
