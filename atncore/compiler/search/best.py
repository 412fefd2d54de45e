"""The best parses, as a fold over the chart.

A goal is a node and a result that it can reach. Its edges are the ways to begin: a move, or for a PUSH a result of the
network called. Viterbi's fold gives each goal its best path. Every other path leaves the best ones at some edge, so the
next best is found from those before it (Lawler's method), and the parses are never listed.

A path is the string of the moves' indices. Strings compare in depth-first order, which therefore breaks ties.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from heapq import heappop, heappush
from typing import TypeAlias

from atncore.compiler.codegen.labels import LabelledMove
from atncore.compiler.errors import NeedsInterpreter
from atncore.compiler.passes.lookahead import NarrowedOpenings
from atncore.compiler.program import program_for
from atncore.compiler.runtime.moves import ACCEPT
from atncore.compiler.runtime.positions import chain, readings
from atncore.compiler.search.chart import Chart
from atncore.compiler.search.labelled import LabelledProgram, Replay, TokenPositions, labelled
from atncore.compiler.search.nodes import CUTS, CUTS_BELOW, OPAQUE, CallNode, ChartNode, ResultNode
from atncore.compiler.search.tabled import states_of_first_parse, tabled_move_limit, tabled_verdict
from atncore.derivations.model import Derivation, Opened, ReadWord, Scorer, Shortlist, derivation_of
from atncore.lisp.budget import Budget
from atncore.lisp.context import Console
from atncore.lisp.values import Symbol, Value
from atncore.machine.environment import Environment

_Goal: TypeAlias = tuple[ChartNode, ResultNode]
# A cost, which is a score negated, and a path. The least is the best.
_Way: TypeAlias = tuple[int, str]
# An edge's own cost and path, and the goals that it leaves.
_Edge: TypeAlias = tuple[int, str, tuple[_Goal, ...]]
# The goals that are still to be met, as a linked list.
_Agenda: TypeAlias = "tuple[_Goal, _Agenda] | None"


class ChartDerivations:
    """One chart, for the parses of a sentence and for its fragments.

    Its methods raise NeedsInterpreter where side effects or cuts leave the answer to a real search.
    """

    def __init__(
        self,
        environment: Environment,
        words: Sequence[Value],
        budget: Budget,
        with_fragments: bool,
        shortlist: Shortlist | None = None,
    ) -> None:
        self._program = program = program_for(environment)
        self._labelled = labelled(program)
        run = program.new_run(environment, budget, Console())
        self._reads_all_words = not run.may_end
        run.may_end = run.may_end or with_fragments
        self._chart = Chart(run, program.slice(), len(words))
        self._positions = TokenPositions(chain(run, tuple(words), len(words) + 1, None))
        if shortlist:
            for position, token in self._positions.starts.items():
                position.opens = NarrowedOpenings(position.opens, shortlist, token)
        self._roots: dict[tuple[Symbol, int], ChartNode] = {}
        self._rankings: dict[Scorer, _Ranking] = {}
        self._forest = _LabelledForest(self._labelled)

    def entered(self) -> set[tuple[Symbol, int]]:
        """Every state that the search has entered so far, with its token."""
        starts = self._positions.starts
        return {(state, starts[position]) for state, position in self._chart.places() if position in starts}

    def ends(self, state: Symbol, start: int) -> set[int]:
        """Where the fragments that start here can end."""
        results, starts = self._chart.results_of(self._root(state, start)), self._positions.starts
        return {starts[each.position] for each in results if each.position in starts}

    def ranked(self, state: Symbol, scorer: Scorer, span: tuple[int, int] | None) -> Iterator[Derivation]:
        """The derivations of the sentence, or of the fragment with this span, best first."""
        root = self._root(state, span[0] if span else 0)
        results = self._chart.results_of(root)
        if span:
            results = [each for each in results if self._positions.starts.get(each.position) == span[1]]
        elif self._reads_all_words:
            results = [each for each in results if each.position.rest is None]
        if scorer not in self._rankings:
            self._rankings[scorer] = _Ranking(self._forest, self._positions, scorer, self._chart.run.budget)
        replay = Replay(self._labelled, self._positions, self._forest.moves[root])
        for path in self._rankings[scorer].paths([(root, result) for result in results]):
            yield derivation_of([Opened(state, span[0] if span else 0), *replay.records(path)])

    def _root(self, state: Symbol, start: int) -> ChartNode:
        root = self._roots.get((state, start))
        if root is None:
            registers = {"level": (ACCEPT, None), "top": True}
            positions = list(readings(self._positions.typed[start]))
            entry, twin = self._program.entry(state), self._labelled.entry(state)
            root = self._chart.node_for(entry, [(entry, each, registers, None) for each in positions])
            self._roots[state, start] = root
            self._forest.moves[root] = [LabelledMove(twin, each, registers, None) for each in positions]
        if root.outcomes & (OPAQUE | CUTS | CUTS_BELOW):
            raise NeedsInterpreter("the chart cannot see every path")
        return root


def first_states(
    environment: Environment, words: Sequence[Value], start: Symbol, budget: Budget
) -> set[tuple[Symbol, int]] | None:
    """As `states_entered` gives them for the first parse. Tabled search finds that for much less than a chart."""
    program = program_for(environment)
    if program.lowered.left_recursion:
        raise NeedsInterpreter
    run = program.new_run(environment, budget, Console())
    typed = chain(run, tuple(words), len(words) + 1, None)
    moves = [(program.entry(start), each, {"top": True}, None) for each in readings(typed)]
    limit = min(tabled_move_limit(program, len(words)), (budget.max_steps - budget.spent) // 2)
    last = tabled_verdict(program, run, moves, limit)
    if last is None:
        return None
    starts = TokenPositions(typed).starts
    entered = states_of_first_parse(program, run, moves, last)
    return {(state, starts[position]) for state, position in entered if position in starts}


class _LabelledForest:
    """The labelled moves of the nodes that lie on some path. They are found as the nodes are reached."""

    def __init__(self, program: LabelledProgram) -> None:
        self._program = program
        # A move that leads to each node. As in the chart, the first stands in for all the others.
        self.arrivals: dict[ChartNode, LabelledMove] = {}
        self.moves: dict[ChartNode, list[LabelledMove]] = {}

    def children(self, node: ChartNode) -> list[tuple[LabelledMove, ChartNode]]:
        if node not in self.moves:
            self.moves[node] = self._program.following(self.arrivals[node])
        moves, children = self.moves[node], node.children or ()
        if len(moves) != len(children):
            raise NeedsInterpreter("the chart does not match the search")
        for move, child in zip(moves, children, strict=True):
            self.arrivals.setdefault(child, move)
        return list(zip(moves, children, strict=True))


class _Ranking:
    def __init__(self, forest: _LabelledForest, positions: TokenPositions, scorer: Scorer, budget: Budget) -> None:
        self._forest = forest
        self._positions = positions
        self._scorer = scorer
        self._budget = budget
        self._moves: dict[ChartNode, list[tuple[int, str, ChartNode]]] = {}
        self._best: dict[_Goal, _Way] = {}

    def paths(self, goals: list[_Goal]) -> Iterator[str]:
        """The paths that meet any of the goals, best first."""
        # A path's cost and text; how much of the text is fixed; and the goals for the rest, which is their best.
        queue: list[tuple[int, str, int, _Agenda]] = []
        for goal in goals:
            self._fold(goal)
            heappush(queue, (*self._best[goal], 0, (goal, None)))
        while queue:
            cost, path, fixed, agenda = heappop(queue)
            yield path
            self._budget.spend(len(path))
            while agenda is not None:
                goal, later = agenda
                agenda, best, before = later, self._best[goal], fixed
                for edge in self._edges(goal):
                    way, rest = self._way_by(edge), later
                    for left in reversed(edge[2]):
                        rest = (left, rest)
                    if way == best:
                        agenda, fixed = rest, before + len(edge[1])
                    else:
                        other = path[:before] + way[1] + path[before + len(best[1]) :]
                        heappush(queue, (cost - best[0] + way[0], other, before + len(edge[1]), rest))

    def _fold(self, first: _Goal) -> None:
        """Find the best way to meet the goal, and so every goal under it."""
        best, opened = self._best, dict[_Goal, list[_Edge]]()
        pending = [first]
        while pending:
            goal = pending[-1]
            if goal in best:
                pending.pop()
            elif goal in opened:
                best[pending.pop()] = min(map(self._way_by, opened.pop(goal)))
            else:
                self._budget.spend()
                edges = opened[goal] = self._edges(goal)
                unmet = [left for edge in edges for left in edge[2] if left not in best]
                if not opened.keys().isdisjoint(unmet):
                    raise NeedsInterpreter("only the interpreter can name a loop")
                pending += unmet

    def _way_by(self, edge: _Edge) -> _Way:
        cost, path, goals = edge
        for goal in goals:
            more = self._best[goal]
            cost, path = cost + more[0], path + more[1]
        return cost, path

    def _edges(self, goal: _Goal) -> list[_Edge]:
        node, result = goal
        wanted = result.outcomes
        if isinstance(node, CallNode):
            return self._edges_of_call(node, result)
        moves = self._moves.get(node) or self._scored_moves(node)
        return [
            (cost, path, () if child is result else ((child, result),))
            for cost, path, child in moves
            if child.outcomes & wanted
        ]

    def _scored_moves(self, node: ChartNode) -> list[tuple[int, str, ChartNode]]:
        scored, scorer = [], self._scorer
        # An arc scores at its first move, since arcs that push may share the nodes that they return to.
        is_in_mid_arc = node in self._forest.arrivals and self._forest.arrivals[node].target.resumes
        for index, (move, child) in enumerate(self._forest.children(node)):
            if child.outcomes:
                score = 0
                if move.arc is not None:
                    words = (each for each in self._positions.parts_of(move) if isinstance(each, ReadWord))
                    score = sum(scorer.of_word(move.arc, word) for word in words) if move.parts else 0
                    score += 0 if is_in_mid_arc else scorer.of_arc(move.arc)
                scored.append((-score, chr(index), child))
        self._moves[node] = scored
        return scored

    def _edges_of_call(self, call: CallNode, result: ResultNode) -> list[_Edge]:
        if call.ways is not None:
            raise NeedsInterpreter("the network that is called has a cut")
        arrivals, start_of, callee = self._forest.arrivals, self._positions.start_of, call.callee
        target, position, registers, _, arc, _ = arrivals[call]
        assert arc is not None
        if callee not in arrivals:
            arrivals[callee] = LabelledMove(target, position, registers, None)
        edges: list[_Edge] = []
        start = start_of(position)
        for popped, after in call.returns.items():
            if after.outcomes & result.outcomes and popped.outcomes & callee.outcomes:
                after = call.resumption(popped)
                if after not in arrivals:
                    resume, caller = registers["level"]
                    arrivals[after] = LabelledMove(resume, popped.position, caller, popped.payload)
                score = self._scorer.of_phrase(arc, start, start_of(popped.position))
                edges.append((-score, "", ((callee, popped), (after, result))))
        return edges
