"""Depth-first search on a stack of its own. It runs the grammar's actions, in the interpreter's order.

Without a chart it is plain backtracking. With one, each move is paired with its node, and is made only if that node
can reach an outcome that is wanted: one that leads to a parse, or a side effect. So no dead end is entered.

With a chart it also records the POPs of each level. When the same level is begun again with the very same registers,
as it is for every parse that contains it, the record is replayed. So parses share their constituents.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Sequence
from typing import Any, NamedTuple, Protocol, TypeAlias

from atncore.compiler.errors import NeedsInterpreter
from atncore.compiler.registers import Registers
from atncore.compiler.runtime.moves import ACCEPT, CUT, CUT_ALL, PUSHED, Continuation, Move
from atncore.compiler.runtime.positions import InputPosition
from atncore.compiler.search.meter import Meter
from atncore.compiler.search.nodes import CUTS, CUTS_BELOW, OPAQUE, CallNode, ChartNode, ResultNode
from atncore.lisp.values import Value

_MOST_RECORDED = 300_000
# The search's own moves. The payload of one is a _Recording, now complete; that of the other is a _Replay.
_END_RECORDING, _REPLAY_NEXT = Continuation(None), Continuation(None)
_NO_CHART = (None, None)

_Pop: TypeAlias = tuple[InputPosition, Any, ResultNode]
_ForcedPath: TypeAlias = tuple[tuple[int, ...], ChartNode]


class Guide(Protocol):
    """What the search asks of a chart."""

    has_loop: bool
    levels_are_independent: bool

    def node_for(self, source: Continuation, moves: list[Move]) -> ChartNode: ...

    def results_of(self, node: ChartNode) -> list[ResultNode]: ...


class _Recording(NamedTuple):
    key: Hashable
    pops: list[_Pop]
    registers: Registers  # Kept alive, since the key has the ids of their values.


class _Replay(NamedTuple):
    pops: Iterator[_Pop]
    after: Continuation
    returns: dict[ResultNode, ChartNode]


class _Goal:
    """What a level is being searched for. It is no dataclass, since importing those adds a tenth to every start."""

    __slots__ = ("caller", "forced", "pops", "returns", "wanted")

    def __init__(
        self,
        wanted: int,
        forced: dict[ChartNode, _ForcedPath],
        returns: dict[ResultNode, ChartNode],
        caller: _Goal | None,
        pops: list[_Pop] | None,
    ) -> None:
        self.wanted = wanted  # The bit mask of the level's outcomes that are worth reaching.
        self.forced = forced  # A cache of `_forced_path`, shared by all goals with this mask.
        self.returns = returns  # Where the caller goes on from each result.
        self.caller = caller
        self.pops = pops  # The record of the level's POPs, if one is being made.


def depth_first(
    moves: list[Move], meter: Meter, chart: Guide | None = None, nodes: Sequence[ChartNode] = ()
) -> Iterator[tuple[Value, ResultNode]]:
    """Each value that reaches ACCEPT, with its ResultNode if there is a chart. `nodes` are those of the first moves."""
    recordings: dict[Hashable, _Recording] = {}
    forced_by_mask: dict[int, dict[ChartNode, _ForcedPath]] = {}
    room = _MOST_RECORDED if chart and chart.levels_are_independent else 0
    # An entry is the four fields of a move, then its ChartNode and its level's _Goal, which are None with no chart.
    stack: list[Any]
    if chart is None:
        stack = [move + _NO_CHART for move in moves]
    else:
        top = _Goal(~CUTS_BELOW, {}, {}, None, None)
        stack = [(*move, node, top) for move, node in zip(moves, nodes, strict=True) if node.outcomes]
    stack.reverse()
    take, put = stack.pop, stack.append
    left = batch = meter.batch()

    while stack:
        target, position, registers, payload, node, goal = entry = take()
        while True:  # Goes round again for a move that is to be made at once, and so need not be stacked.
            left -= 1
            if not left:
                meter.check(batch, target, position, registers)
                left = batch = meter.batch()

            if chart is None and not target.special:
                moves = target.code(position, registers, payload)
                if not moves:
                    break
                while len(moves) > 1:
                    put(moves.pop() + _NO_CHART)
                target, position, registers, payload = moves[0]
                continue

            if target is _REPLAY_NEXT:
                pop = next(payload.pops, None)
                if pop is None:
                    break
                put(entry)
                target, node = payload.after, payload.returns.get(pop[2])
                position, payload, _ = pop
            elif target.special:
                if target is ACCEPT:
                    meter.settle(batch - left)
                    batch = left
                    yield payload[0], node
                elif target is CUT_ALL:
                    stack.clear()
                elif target is CUT:
                    _cut_level(stack, registers)
                    if payload:
                        put((*payload, node and node.children[0], goal))
                elif room:  # _END_RECORDING. With no room left, the recording may lack some POPs.
                    recordings[payload.key] = payload
                break
            elif target.resumes:
                if goal.pops is not None and room:
                    goal.pops.append((position, payload, node))
                    room -= 1
                node, goal = goal.returns.get(node), goal.caller
            elif payload is PUSHED:
                assert chart is not None
                wanted, replayable = (
                    node.plans and node.plans.get(goal.wanted) or _plan(chart, node, goal.wanted, position)
                )
                pops: list[_Pop] | None = None
                if replayable and "held" not in registers:
                    after, caller = registers["level"]
                    key = (node.callee, wanted, *[(name, id(it)) for name, it in registers.items() if name != "level"])
                    if key in recordings:
                        replay = _Replay(iter(recordings[key].pops), after, node.returns)
                        put((_REPLAY_NEXT, position, caller, replay, None, goal))
                        break
                    pops = []
                    put((_END_RECORDING, position, caller, _Recording(key, pops, registers), None, goal))
                goal = _Goal(wanted, forced_by_mask.setdefault(wanted, {}), node.returns, goal, pops)
                node = node.callee

            if target.resumes and node and node.source.bare_code:  # The node is that of the state after this move.
                ((target, position, registers, payload),) = target.code(position, registers, payload)

            if node is not None and node.children is not None:
                choices, end = goal.forced.get(node) or goal.forced.setdefault(node, _forced_path(node, goal.wanted))
                if choices:
                    for index in choices:
                        target, position, registers, payload = target.code(position, registers, payload)[index]
                    node = end
                    continue

            assert chart is not None
            moves = target.code(position, registers, payload)
            # The chart stops at a side effect. Now that it has happened, the chart can be carried on from here.
            children = (node and node.children) or _carried_on(chart, target, moves)
            index, wanted = len(moves), goal.wanted
            if index != len(children):
                raise NeedsInterpreter("the chart does not match the search")
            while index:
                index -= 1
                if children[index].outcomes & wanted:
                    put((*moves[index], children[index], goal))
            break
    meter.settle(batch - left)


def _carried_on(chart: Guide, target: Continuation, moves: list[Move]) -> list[ChartNode]:
    children = chart.node_for(target, moves).children or []
    if chart.has_loop and children:
        raise NeedsInterpreter("only the interpreter can end a loop that has side effects")
    return children


def _forced_path(node: ChartNode, wanted: int) -> _ForcedPath:
    """The moves to take for as long as only one is worth taking, up to a PUSH or a POP, and the node reached."""
    choices: list[int] = []
    while node.children and not node.outcomes & (OPAQUE | CUTS):
        live = [index for index, child in enumerate(node.children) if child.outcomes & wanted]
        if len(live) != 1:
            break
        choices += live
        node = node.children[live[0]]
    return tuple(choices), node


def _plan(chart: Guide, call: CallNode, wanted: int, start: InputPosition) -> tuple[int, bool]:
    """The mask of the callee's outcomes after which the caller can still reach one of those `wanted`, and whether
    the callee's POPs may be replayed.

    A POP that has read nothing may not be, since one parse could then hold the same list twice, and EQ would tell.
    """
    results, returns = chart.results_of(call.callee), call.returns
    useless = sum(each.outcomes for each in results if each in returns and not returns[each].outcomes & wanted)
    replayable = not call.callee.outcomes & OPAQUE and all(each.position is not start for each in results)
    call.plans = call.plans or {}
    plan = call.plans[wanted] = (~(useless | CUTS_BELOW), replayable)
    return plan


def _cut_level(stack: list[Any], registers: Registers) -> None:
    """Drop the moves of this level and of those under it. They are the newest on the stack."""
    level = registers["level"]
    while stack:
        target, _, own, payload, _, _ = stack[-1]
        within = (payload[1] if target.resumes else own)["level"]
        while within is not level and within[1] is not None:
            within = within[1]["level"]
        if within is not level:
            return
        stack.pop()
