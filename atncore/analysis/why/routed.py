"""The interpreter with one thing changed, and kept to the routes that a chart found, so that it meets no dead end."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any

from atncore.analysis.why.change import TrialChange, trial_errors
from atncore.analysis.why.chart.items import ArcPlace, words_left
from atncore.analysis.why.observation import running_action
from atncore.grammar.model import Arc, State
from atncore.grammar.operations import Operation
from atncore.lisp.budget import Budget
from atncore.lisp.values import NIL, Value
from atncore.machine.configuration import Among, Configuration, Task
from atncore.machine.events import ArcBlocked, Parsed
from atncore.machine.interpreter import Machine
from atncore.machine.left_recursion import SearchGuide
from atncore.world import World

_MAX_IDLE_STATES = 60


class RoutedMachine(Machine):
    """With no `ends`, it may go anywhere. Once no more than `watched` words are left, it tries every arc of a state."""

    def __init__(
        self, world: World, budget: Budget, change: TrialChange, ends: Iterable[ArcPlace] = (), watched: int = -1
    ) -> None:
        super().__init__(world, budget)
        self.change = change
        self._watched = watched
        self._running: Task | None = None
        self._routes: dict[tuple[State | None, int, int], set[Arc | None]] = defaultdict(set)
        for place, depth in (each for end in ends for each in end.route()):
            self._routes[place.visit.state, words_left(place.visit.position), depth].add(place.arc)

    def _find_guide(self) -> SearchGuide | None:
        """The engine's chart knows nothing of a change to the grammar."""
        return None if self.change.is_to_grammar or self._routes else super()._find_guide()

    def choose(self, among: Among, options: Sequence[Any], configuration: Configuration | None = None) -> None:
        if among is Among.ARCS and self.state:
            options = self._arcs_to_try(self.state, options)
        super().choose(among, options, configuration)

    def _arcs_to_try(self, state: State, arcs: Sequence[Arc]) -> Sequence[Arc]:
        if self.change.is_to_grammar and self.idle > _MAX_IDLE_STATES:  # The change has made a loop.
            return ()
        if self.change.added and self.change.added.state is state.name:
            arcs = self.change.arcs_in(arcs)
        if not self._routes:
            return arcs
        left = sum(1 for _ in self.input.cells())
        on_route = self._routes.get((state, left, self.depth), ())
        if on_route and left <= self._watched:
            return arcs
        return [arc for arc in arcs if arc in on_route or (on_route and arc.kind == "DO")]

    def _adopt(self, among: Among, option: Any) -> None:
        super()._adopt(among, option)
        if self.change.rewritten and option is self.change.rewritten[0]:
            self.continuation = self.change.rewritten[1]

    def block(self, operation: Operation | None = None) -> bool:
        if operation is None or operation is not self.change.waived:
            return super().block(operation)
        self.announce(ArcBlocked(operation))
        return True

    def _resume(self, task: Task) -> bool:
        self._running = task
        return super()._resume(task)

    def fail_from(self, where: Value) -> bool:
        """In a waived action, FAIL returns NIL and the action goes on."""
        waived = self.change.waived
        if waived and self.arc and running_action(self.arc.operations, self.continuation) is waived:
            self.announce(ArcBlocked(None))
            self.task, self.reply = self._running, NIL
            return True
        return super().fail_from(where)


def attempt(
    world: World, change: TrialChange, budget: Budget, end: ArcPlace | None = None, start: State | None = None
) -> Parsed | None:
    """The first parse with the change. The world is a private copy, and is left as it was.

    Each use of a waiver is on the parse's path, as an arc that was blocked.
    """
    machine = RoutedMachine(world, budget, change, [end] if end else ())
    machine.listeners.append(lambda machine, event: None)  # A machine keeps its path only if it has a listener.
    try:
        with trial_errors(), world.lexicon.assuming(change.senses):
            for _ in machine.parses(change.words, start or world.start_state()):
                assert isinstance(machine.trail, Parsed)
                return machine.trail
    finally:
        world.store.rewind(0)
    return None
