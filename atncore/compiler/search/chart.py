"""Filling the chart: top-down parsing with memoisation, in which each node is expanded once.

A node is keyed by a continuation, an input position and a memo key (see `passes/slicing.py`). The first configuration
to reach it stands in for all the others, so the code that runs is the same as in the real search.

As in Earley's algorithm, a PUSH predicts a node for the network that it calls, and all its callers share that node.
A POP completes a result. The caller then goes on once from each result, however many paths lead to it.

With left recursion a node may depend on itself; `loops.py` sees to that.

No side effect is run. A node that has one is left OPAQUE, and the real search has to visit it.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator
from itertools import count
from typing import Any, TypeAlias

from atncore.compiler.errors import FAILURES, ChartTooLarge, NeedsInterpreter, raise_if_bug
from atncore.compiler.passes.slicing import LateKeys, PlainSlice, Slice
from atncore.compiler.registers import Registers
from atncore.compiler.runtime.moves import ACCEPT, CUT, PUSHED, Continuation, Move
from atncore.compiler.runtime.positions import InputPosition
from atncore.compiler.runtime.run import CompiledRun
from atncore.compiler.search.depth_first import depth_first
from atncore.compiler.search.forest import count_paths
from atncore.compiler.search.loops import NO_NODE, Loops
from atncore.compiler.search.meter import Meter, OutOfSteps
from atncore.compiler.search.nodes import CUTS, CUTS_BELOW, FLAG_BITS, OPAQUE, CallNode, ChartNode, ResultNode, Returns
from atncore.diagnostics import LimitReached
from atncore.lisp.budget import Budget, collector_paused
from atncore.lisp.values import Symbol

_NODES_PER_CHECK = 256
_STEPS_PER_NODE = 2
# For all the levels with cuts, in one chart.
_STEPS_FOR_CUTS = 200_000
# A recursive call, written as a generator so that Python's stack is no limit. It yields the calls that it makes.
_Task: TypeAlias = Iterator["_Task"]

# Stands for any move that is known to lead nowhere.
_DEAD_END = ChartNode(CUT)
_DEAD_END.children, _DEAD_END.outcomes = [], 0


class Chart:
    def __init__(self, run: CompiledRun, sliced: Slice | PlainSlice, length: int) -> None:
        self.run = run
        self.levels_are_independent = not sliced.reads_upper_levels
        # Whether some node leads back to itself, by left recursion or by a cycle of JUMPs.
        self.has_loop = False
        self.has_cuts = False
        # The nodes that lead anywhere, and are yet to be counted. Loops aside, each comes after all that it needs.
        self.finished: list[ChartNode] = []
        self._slice = sliced
        self._late = LateKeys().key if isinstance(sliced, Slice) else None  # The others' keys cost next to nothing.
        self._length = length
        self._nodes: dict[Hashable, ChartNode] = {}
        self._results: dict[Hashable, ResultNode] = {}
        self._results_by_bit: dict[Hashable, list[ResultNode]] = {}  # A list for each network.
        self._returns: dict[Hashable, Returns] = defaultdict(Returns)
        self._deepest = 4000 + 40 * length
        self._loops = Loops(run.lowered.left_recursion, self._deepest)
        self._numbers = count()
        self._unpaid_nodes = 0
        self._ways: dict[ChartNode, dict[ResultNode, int] | None] = {}
        self._budget_for_cuts = Budget(_STEPS_FOR_CUTS)

    def __del__(self) -> None:
        """Cut the cycles among the nodes, so that they are freed at once. The garbage collector is far slower."""
        for returns in self._returns.values():
            returns.clear()
        for node in self._loops.settled:
            node.children = None
        for result in self._results.values():
            result.counts.clear()

    def node_for(self, source: Continuation, moves: list[Move], here: InputPosition | None = None) -> ChartNode:
        """A new node with these moves from `source`, and the chart filled for all that they lead to."""
        node, deepest = ChartNode(source), self._deepest
        tasks = [self._expand(node, moves, here)]
        self.run.charting = True
        try:
            with collector_paused():
                while tasks:
                    for subtask in tasks[-1]:
                        if len(tasks) >= deepest:
                            raise NeedsInterpreter("a loop reads nothing, and keeps changing what a test reads")
                        tasks.append(subtask)
                        break
                    else:
                        tasks.pop()
        finally:
            self.run.charting = False
        return node

    def node_after(self, after: Continuation, result: ResultNode, registers: Registers) -> ChartNode:
        """The node in which a caller with these registers goes on from a result."""
        node = ChartNode(after)
        self.run.charting = True
        try:
            moves = self._begin(node, result.position, registers, result.payload)
        finally:
            self.run.charting = False
        return self.node_for(after, moves, result.position) if moves else node

    def results_of(self, node: ChartNode) -> list[ResultNode]:
        if node.results is None:
            node.results = self._results_among(node, node.outcomes)
        return node.results

    def places(self) -> Iterator[tuple[Symbol, InputPosition]]:
        """Each state that has been entered, and where."""
        keys: Any = self._nodes
        return ((target.state, position) for target, position, _ in keys)

    def count_paths(self, root: ChartNode) -> int:
        """See `forest.py`. Raises LimitReached if there are infinitely many."""
        run = self.run
        return sum(count_paths(root, each, run.lowered.grammar, run.budget) for each in self.results_of(root))

    def _results_among(self, node: ChartNode, outcomes: int) -> list[ResultNode]:
        if not outcomes >> FLAG_BITS:
            return []
        by_bit = self._results_by_bit[self._slice.result_keys[node.source.state]]
        results, bits = [], outcomes >> FLAG_BITS
        while bits:
            bit = bits.bit_length() - 1
            results.append(by_bit[bit])
            bits ^= 1 << bit
        return results

    def _begin(self, node: ChartNode, position: InputPosition, registers: Registers, payload: Any) -> list[Move] | None:
        """The moves to expand a new node with. Many nodes have none or just a POP, and are finished here.

        The node stays OPAQUE if its code has a side effect or an error, or is not compiled.
        """
        self._unpaid_nodes += 1
        if self._unpaid_nodes == _NODES_PER_CHECK:
            self._pay()
        try:
            moves = (node.source.bare_code or node.source.code)(position, registers, payload)
        except LimitReached:
            raise
        except FAILURES as error:
            raise_if_bug(error)
            return None
        if not moves:
            node.children, node.outcomes = [], 0
        elif len(moves) == 1 and moves[0][0].resumes:
            _, end, _, payload = moves[0]
            result = self._result(node.source, end or position, payload)
            node.children, node.outcomes, node.counts = [result], result.outcomes, result.counts
        else:
            return moves
        return None

    def _pay(self) -> None:
        budget = self.run.budget
        budget.spent += _STEPS_PER_NODE * self._unpaid_nodes
        self._unpaid_nodes = 0
        if budget.spent > budget.max_steps:
            raise ChartTooLarge
        budget.check()

    def _expand(self, node: ChartNode, moves: list[Move], here: Any) -> _Task:
        """Give the node a child for each move, expanding those that are new. A move with no position stays `here`."""
        nodes, loops, late, children, outcomes = self._nodes, self._loops, self._late, [], 0
        first_unsettled, first_news = len(loops.unsettled), len(loops.news)
        oldest_above, loops.oldest = loops.oldest, NO_NODE
        node.outcomes, node.dependents, node.number = 0, [], next(self._numbers)
        for target, position, registers, payload in moves:
            child: ChartNode | None
            position = position or here
            if target.resumes:
                child = self._result(node.source, position, payload)
            elif target.special:
                child = self._cut(node.source, target, payload)
            else:
                make = target.key
                key = make and (target, position, late(make, position, (registers,)) if late else make(registers))
                child = nodes.get(key)
                if child is None:
                    child = ChartNode(target)
                    if key is not None:
                        nodes[key] = child
                    if following := self._begin(child, position, registers, payload):
                        yield self._expand(child, following, position)
                if not child.outcomes and child.dependents is None:
                    children.append(_DEAD_END)
                    continue
                if payload is PUSHED:
                    callee, child = child, _DEAD_END
                    after, caller = registers["level"]
                    after.key = after.key or self._slice.key_while_waiting(after.push)
                    waiting = late(after.key, None, (caller,)) if late else after.key(caller)
                    returns = self._returns[after.same_as, waiting]
                    untried = callee.outcomes & ~returns.dead
                    if untried or callee.dependents is not None:
                        child = call = CallNode(after, caller, callee, returns)
                        if callee.dependents is not None:
                            loops.wait(call, callee)
                        elif untried & (CUTS | OPAQUE) == CUTS:
                            call.ways = self._ways_despite_cuts(callee, (target, position, registers, None))
                        if untried:
                            yield self._complete(call, untried)
                if child.dependents is not None:
                    loops.wait(node, child)
                elif not child.outcomes:
                    child = _DEAD_END
            children.append(child)
            outcomes |= child.outcomes
        node.children = children
        if loops.oldest == NO_NODE:
            node.outcomes, node.dependents, loops.oldest = outcomes, None, oldest_above
            if outcomes:
                self.finished.append(node)
            return
        self.has_loop = True
        loops.unsettled.append(node)
        loops.news.append((node, outcomes))
        if loops.oldest >= node.number:
            for call, untried in loops.pass_round(first_news):
                yield self._complete(call, untried)
        if loops.oldest >= node.number:  # The new results may have led to an older node.
            loops.settle(first_unsettled)
            loops.oldest = NO_NODE
        loops.oldest = min(loops.oldest, oldest_above)

    def _complete(self, call: CallNode, news: int) -> _Task:
        """Carry the caller on from these of the callee's outcomes."""
        after, callee, returns, outcomes = call.source, call.callee, call.returns, news & OPAQUE
        target, caller = after.same_as, call.caller
        if news & (CUTS | CUTS_BELOW) and call.ways is None:
            outcomes |= CUTS_BELOW
        is_all = news == callee.outcomes and callee.dependents is None
        results = (callee.results or self.results_of(callee)) if is_all else self._results_among(callee, news)
        for result in results if call.ways is None else call.ways:
            node = returns.get(result)
            if node is None:
                position, is_new = result.position, True
                if target is after:
                    node = ChartNode(after)
                elif target.state and target.key and position.opens[target.state]:
                    fresh = ChartNode(target)
                    node = self._nodes.setdefault((target, position, target.key(caller)), fresh)
                    is_new = node is fresh
                else:
                    node, is_new = _DEAD_END, False
                returns[result] = node
                if is_new and (moves := self._begin(node, position, caller, result.payload)):
                    yield self._expand(node, moves, position)
                if not node.outcomes and node.dependents is None:
                    returns.dead |= result.outcomes
                    returns[result] = _DEAD_END
            if node.dependents is not None:
                self._loops.wait(call, node)
            outcomes |= node.outcomes
        if call.dependents is None:
            call.outcomes = outcomes
            if outcomes:
                self.finished.append(call)
        elif outcomes:
            self._loops.news.append((call, outcomes))

    def _ways_despite_cuts(self, callee: ChartNode, entry: Move) -> dict[ResultNode, int] | None:
        """What a cut drops depends on the order of search, so this level alone is searched, and its POPs counted."""
        if callee not in self._ways:
            target, position, registers, _ = entry
            alone = (target, position, {**registers, "level": (ACCEPT, registers["level"][1])}, None)
            pops = depth_first([alone], Meter(self._budget_for_cuts, self._length), self, [callee])
            try:
                self._ways[callee] = Counter(result for _, result in pops)
            except (OutOfSteps, NeedsInterpreter):
                self._ways[callee] = None
        return self._ways[callee]

    def _result(self, source: Continuation, position: InputPosition, payload: Any) -> ResultNode:
        see = self._slice.result_keys[source.state]
        key = (see, position, self._late(see, position, payload) if self._late else see(*payload))
        result = self._results.get(key)
        if result is None:
            result = self._results[key] = ResultNode(source)
            by_bit = self._results_by_bit.setdefault(see, [])
            result.outcomes = 1 << (FLAG_BITS + len(by_bit))
            result.position, result.payload, result.counts = position, payload, {result: 1}
            by_bit.append(result)
        return result

    def _cut(self, source: Continuation, kind: Continuation, pop: Move | None) -> ChartNode:
        """The node for a CUT, and for the POP that follows it, if any. That for CUT_ALL stays OPAQUE."""
        node = ChartNode(source)
        if kind is CUT:
            self.has_cuts = True
            node.children, node.outcomes = [], CUTS
            if pop is not None:
                _, position, _, payload = pop
                node.children.append(self._result(source, position, payload))
                node.outcomes |= node.children[0].outcomes
        return node
