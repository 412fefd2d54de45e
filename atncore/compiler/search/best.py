"""The best parses, as a fold over the chart.

A goal is a node and a result that it can reach. Its edges are the ways to begin: some moves, or for a PUSH a result of
the network called. Viterbi's fold gives each goal its best path. Every other path leaves the best ones at some edge, so
the next best is found from those before it (Lawler's method), and the parses are never listed.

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
from atncore.compiler.search.labelled import Replay, TokenPositions, following, labelled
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
        self._labelled = twin = labelled(program)
        run = program.new_run(environment, budget, Console())
        # A TO inside an expression finds its state through the run, which serves both programs.
        run.at_state = lambda name: (program if run.charting else twin).at_state(name)
        self._reads_all_words = not run.may_end
        run.may_end = run.may_end or with_fragments
        self._chart = Chart(run, program.slice(), len(words))
        self._positions = TokenPositions(chain(run, tuple(words), len(words) + 1, None))
        if shortlist:
            for position, token in self._positions.starts.items():
                position.opens = NarrowedOpenings(position.opens, shortlist, token)
        self._roots: dict[tuple[Symbol, int], ChartNode] = {}
        self._rankings: dict[Scorer, _Ranking] = {}
        self._forest = _LabelledForest()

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
        goals = [(root, result) for result in results]
        # A plain grammar's chart is filled by other code than is replayed, and only the fold checks that they match.
        only = None if self._program.lowered.is_plain else _only_path(goals)
        replay = Replay(self._positions, self._forest.moves[root])
        for path in [only] if only else self._rankings[scorer].paths(goals):
            yield derivation_of([Opened(state, span[0] if span else 0), *replay.records(path)])

    def _root(self, state: Symbol, start: int) -> ChartNode:
        root = self._roots.get((state, start))
        if root is None:
            registers = {"level": (ACCEPT, None), "top": True}
            positions = list(readings(self._positions.typed[start]))
            entry, twin = self._program.entry(state), self._labelled.entry(state)
            root = self._chart.node_for(entry, [(entry, each, registers, None) for each in positions])
            self._roots[state, start] = root
            self._forest.moves[root] = [(twin, each, registers, None, None, ()) for each in positions]
        if root.outcomes & (OPAQUE | CUTS | CUTS_BELOW):
            raise NeedsInterpreter("the chart cannot see every path")
        return root


def first_states(
    environment: Environment, words: Sequence[Value], start: Symbol, budget: Budget
) -> set[tuple[Symbol, int]] | None:
    """As `states_entered` gives them for the first parse. Tabled search finds that for much less than a chart."""
    program = program_for(environment)
    if program.lowered.left_recursion or program.lowered.tested_registers is not None:
        raise NeedsInterpreter("the chart is the only way, or for rules the better one")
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


def _only_path(goals: list[_Goal]) -> str | None:
    """The path, if there is just one, as there often is on a shortlist. Then nothing need be scored."""
    if len(goals) != 1:
        return None
    path, pending = "", goals.copy()
    others: Sequence[object]
    while pending:
        node, result = pending.pop()
        while node is not result:
            if isinstance(node, CallNode):
                popped, *others = _results_leading_to(node, result)
                pending.append((node.resumption(popped), result))
                node, result = node.callee, popped
            else:
                children, wanted = node.children or [], result.outcomes
                index, *others = [index for index, child in enumerate(children) if child.outcomes & wanted]
                node, path = children[index], path + chr(index)
            if others:
                return None
    return path


def _results_leading_to(call: CallNode, result: ResultNode) -> list[ResultNode]:
    """Those of the network called, from which the caller can go on to this result."""
    if call.ways is not None:
        raise NeedsInterpreter("the network that is called has a cut")
    wanted, given = result.outcomes, call.callee.outcomes
    return [popped for popped, after in call.returns.items() if after.outcomes & wanted and popped.outcomes & given]


class _LabelledForest:
    """The labelled moves of the nodes that lie on some path. They are found as the nodes are reached."""

    def __init__(self) -> None:
        # A move that leads to each node. As in the chart, the first stands in for all the others.
        self.arrivals: dict[ChartNode, LabelledMove] = {}
        self.moves: dict[ChartNode, list[LabelledMove]] = {}

    def moves_from(self, node: ChartNode) -> list[LabelledMove]:
        """One for each of its children."""
        moves = self.moves.get(node)
        if moves is None:
            moves = self.moves[node] = following(self.arrivals[node])
        if len(moves) != len(node.children or ()):
            raise NeedsInterpreter("the chart does not match the search")
        return moves


class _Ranking:
    def __init__(self, forest: _LabelledForest, positions: TokenPositions, scorer: Scorer, budget: Budget) -> None:
        self._forest = forest
        self._positions = positions
        self._scorer = scorer
        self._budget = budget
        self._moves: dict[ChartNode, list[tuple[int, str, ChartNode]]] = {}
        self._edges: dict[_Goal, list[_Edge]] = {}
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
                for edge in self._edges[goal]:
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
        best, edges_of, opened = self._best, self._edges, set[_Goal]()
        # A goal is put here twice: to find its edges, and with those, to choose once the goals that they leave are met.
        pending: list[tuple[_Goal, list[_Edge] | None]] = [(first, None)]
        while pending:
            goal, edges = pending.pop()
            if edges is not None:
                best[goal] = self._way_by(edges[0]) if len(edges) == 1 else min(map(self._way_by, edges))
            elif goal not in best:
                if goal in opened:
                    raise NeedsInterpreter("only the interpreter can name a loop")
                opened.add(goal)
                self._budget.spend()
                edges = edges_of[goal] = self._new_edges(*goal)
                pending.append((goal, edges))
                for edge in edges:
                    for left in edge[2]:
                        pending.append((left, None))

    def _way_by(self, edge: _Edge) -> _Way:
        cost, path, goals = edge
        for goal in goals:
            more = self._best[goal]
            cost, path = cost + more[0], path + more[1]
        return cost, path

    def _new_edges(self, node: ChartNode, result: ResultNode) -> list[_Edge]:
        if isinstance(node, CallNode):
            return self._edges_of_call(node, result)
        edges: list[_Edge] = []
        known, wanted = self._moves, result.outcomes
        for cost, path, child in known.get(node) or self._scored_moves(node):
            if child.outcomes & wanted:
                # Most nodes leave no choice, and so need be no goals of their own.
                while type(child) is ChartNode and len(only := known.get(child) or self._scored_moves(child)) == 1:
                    more, choice, child = only[0]
                    cost, path = cost + more, path + choice
                edges.append((cost, path, () if child is result else ((child, result),)))
        return edges

    def _scored_moves(self, node: ChartNode) -> list[tuple[int, str, ChartNode]]:
        scored, scorer, arrivals = [], self._scorer, self._forest.arrivals
        moves = self._forest.moves_from(node)
        # An arc scores at its first move, since arcs that push may share the nodes that they return to.
        is_in_mid_arc = node in arrivals and arrivals[node][0].resumes
        for index, child in enumerate(node.children or ()):
            if child.outcomes:
                move, score = moves[index], 0
                arrivals.setdefault(child, move)
                _, _, _, _, arc, parts = move
                if arc is not None:
                    score = 0 if is_in_mid_arc else scorer.of_arc(arc)
                    if parts:
                        for part in self._positions.located(parts):
                            score += scorer.of_word(arc, part) if isinstance(part, ReadWord) else 0
                scored.append((-score, chr(index), child))
        self._moves[node] = scored
        return scored

    def _edges_of_call(self, call: CallNode, result: ResultNode) -> list[_Edge]:
        arrivals, start_of, callee = self._forest.arrivals, self._positions.start_of, call.callee
        target, position, registers, _, arc, _ = arrivals[call]
        assert arc is not None
        arrivals.setdefault(callee, (target, position, registers, None, None, ()))
        edges: list[_Edge] = []
        start, (resume, caller) = start_of(position), registers["level"]
        for popped in _results_leading_to(call, result):
            after = call.resumption(popped)
            arrivals.setdefault(after, (resume, popped.position, caller, popped.payload, None, ()))
            score = self._scorer.of_phrase(arc, start, start_of(popped.position))
            edges.append((-score, "", ((callee, popped), (after, result))))
        return edges
