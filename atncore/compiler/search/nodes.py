"""The chart as data: a packed forest. A path from a node to a result is one way to finish the node's level."""

from __future__ import annotations

from typing import Any

from atncore.compiler.registers import Registers
from atncore.compiler.runtime.moves import Continuation
from atncore.compiler.runtime.positions import InputPosition

# The low bits of a node's `outcomes` are flags. Each higher bit stands for one result of its network.
OPAQUE = 1  # A side effect, an error or a loop may come, which the chart cannot see past.
CUTS = 2  # The level's untried moves may be dropped.
CUTS_BELOW = 4  # The same, in a level that this one pushes to.
FLAG_BITS = 3
_NO_PATHS: dict[ResultNode, int] = {}


class ChartNode:
    """All the configurations that have the same continuation, input position and memo key."""

    __slots__ = ("children", "counts", "dependents", "number", "outcomes", "results", "source")
    number: int  # Its place in the order of expansion.

    def __init__(self, source: Continuation) -> None:
        self.source = source
        self.outcomes = OPAQUE  # What the level can come to from here.
        # A node for each move from here, in order. None if the moves are not known.
        self.children: list[ChartNode] | None = None
        self.results: list[ResultNode] | None = None  # The results in `outcomes`, once they have been asked for.
        self.counts = _NO_PATHS  # The number of paths to each result, once they have been counted.
        # While `outcomes` may still grow, the nodes that must be told: its parents, and the calls that wait for it.
        self.dependents: list[ChartNode] | None = None

    @property
    def is_flagged(self) -> bool:
        """The real search has more to do here than to find results."""
        return bool(self.outcomes & (OPAQUE | CUTS))


class ResultNode(ChartNode):
    """A complete constituent: the POPs at one position that no test can tell apart. `payload` is the first one's."""

    __slots__ = ("payload", "position")
    position: InputPosition
    payload: Any


class Returns(dict[ResultNode, ChartNode]):
    """Where a caller goes on from each result. `dead` is the bit mask of the results from which it gets nowhere."""

    __slots__ = ("dead",)

    def __init__(self) -> None:
        self.dead = 0


class CallNode(ChartNode):
    """A PUSH: a path through it is a path from the `callee` to a result, and then one from that result's return.

    Its `source` is the rest of the arc that pushes.
    """

    __slots__ = ("callee", "caller", "plans", "resumptions", "returns", "ways")

    def __init__(self, source: Continuation, caller: Registers, callee: ChartNode, returns: Returns) -> None:
        self.source = source
        self.outcomes = 0
        self.children = self.results = self.dependents = None
        self.counts = _NO_PATHS
        self.caller = caller
        self.callee = callee
        self.returns = returns  # Callers that no test can tell apart share it.
        # How often each result really comes, if the callee has cuts and has been searched to find out.
        self.ways: dict[ResultNode, int] | None = None
        # The depth-first search's notes, by the outcomes that the caller wants.
        self.plans: dict[int, tuple[int, bool]] | None = None
        self.resumptions: dict[ResultNode, ChartNode] | None = None

    def resumption(self, popped: ResultNode) -> ChartNode:
        """The node for the rest of the arc. If that is the `same_as` a state, `returns` has only the state's node."""
        after = self.returns[popped]
        if self.source.same_as is self.source:
            return after
        self.resumptions = self.resumptions or {}
        if popped not in self.resumptions:
            node = self.resumptions[popped] = ChartNode(self.source)
            node.children, node.outcomes = [after], after.outcomes
        return self.resumptions[popped]
