"""The interpreter, kept out of dead ends by a chart, so that a form that is not compiled costs only the paths to it.

Before the interpreter enters a state, its configuration is turned into a move and looked up in the chart. The state is
skipped if the chart shows that nothing can come of it, at this level or in its callers.
The same question ends left recursion.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple, TypeVar

from atncore.compiler.errors import FAILURES, NeedsInterpreter, raise_if_bug
from atncore.compiler.passes.effects import TABLES
from atncore.compiler.passes.simplify import SETTINGS
from atncore.compiler.program import program_for, with_volatile
from atncore.compiler.registers import Registers, register_key
from atncore.compiler.runtime.moves import ACCEPT, Continuation
from atncore.compiler.runtime.positions import InputPosition, chain, prepended, readings
from atncore.compiler.search.nodes import ChartNode, ResultNode
from atncore.diagnostics import Cancelled, LimitReached
from atncore.grammar.definitions import INTERRUPTS, NAMED_ARCS, STATES
from atncore.grammar.operations import Push
from atncore.lisp.budget import Budget
from atncore.lisp.context import FUNCTIONS, GLOBALS, Console
from atncore.machine.configuration import Configuration, Input, Level
from atncore.machine.environment import Environment
from atncore.machine.interpreter import Machine
from atncore.machine.left_recursion import Repetition

# Most sentences are over before a chart would pay.
STEPS_BEFORE_PRUNING = 3000
# Someone who watches a search wants to see its dead ends, unless there is no end to them.
_STEPS_BEFORE_PRUNING_IN_VIEW = 30_000
_MOST_CHARTS = 8
_Answer = TypeVar("_Answer")


def pruned_machine(environment: Environment, budget: Budget, console: Console) -> Machine:
    machine = Machine(environment, budget, console)
    machine.search_guide = ChartGuide(environment, budget, console, is_watched=False)
    return machine


class ChartGuide:
    """A `SearchGuide` for one run. If no chart can be had, it lets the interpreter go on as it would have."""

    def __init__(self, environment: Environment, budget: Budget, console: Console, is_watched: bool) -> None:
        self._environment, self._budget, self._console = environment, budget, console
        self._length = 0
        self._spent_before = budget.spent
        self._is_watched = is_watched
        self._charts_left = _MOST_CHARTS
        self._pruner: _Pruner | None = None
        self._changing: set[object] = set()

    def check_start(self, start: Configuration) -> None:
        self._length = sum(1 for _ in start.input)
        if self._environment.left_recursion and (limit := self._ask(lambda pruner: pruner.endless_cycle(start))):
            raise limit

    def may_enter(self, configuration: Configuration) -> bool:
        patience = _STEPS_BEFORE_PRUNING_IN_VIEW if self._is_watched else STEPS_BEFORE_PRUNING
        if self._budget.spent - self._spent_before < patience:
            return True
        return self._ask(lambda pruner: pruner.may_matter(configuration)) is not False

    def may_repeat(self, below: Configuration, repetition: Repetition) -> bool | None:
        return self._ask(lambda pruner: pruner.may_repeat(below, repetition))

    def _ask(self, question: Callable[[_Pruner], _Answer]) -> _Answer | None:
        if not self._charts_left:
            return None
        try:
            changed = set() if self._pruner is None else self._pruner.changed_since()
            if changed is not None:
                self._charts_left -= 1
                self._changing |= changed
                self._pruner = _Pruner(self._environment, self._budget, self._console, self._length, self._changing)
            return None if self._pruner is None else question(self._pruner)
        except Cancelled:
            raise
        except FAILURES as error:
            raise_if_bug(error)
            self._charts_left = 0
            return None


class _Caller(NamedTuple):
    """One of the interpreter's levels, as compiled code would return from it."""

    level: Level  # Kept alive, since it is looked up by its id.
    after: Continuation | None
    registers: Registers
    leads_on: dict[tuple[ResultNode, int], bool | None]


class _Pruner:
    """Looks up the interpreter's configurations in a chart, which has a budget of its own."""

    def __init__(
        self, environment: Environment, budget: Budget, console: Console, length: int, changing: set[object]
    ) -> None:
        from atncore.compiler.search.chart import Chart  # Most sentences end before one is needed.

        self._environment = environment
        known = changing <= program_for(environment).lowered.lisp.volatile
        self._program = program_for(environment) if known else with_volatile(environment, changing)
        self._run = self._program.new_run(environment, _ChartBudget(budget), console)
        self._chart = Chart(self._run, self._program.slice(), length)
        self._stamps, self._globals = environment.store.stamps(), dict(environment.store.table(GLOBALS))
        self._end = chain(self._run, (), 1, None)
        self._positions: dict[Input, InputPosition] = {}
        self._callers: dict[int, _Caller] = {}

    def changed_since(self) -> set[object] | None:
        """None if the chart still holds. Otherwise the names that it took to be constant, and that have changed."""
        store = self._environment.store
        before, self._stamps = self._stamps, store.stamps()
        if before == self._stamps:
            return None
        tables = {name for name, stamp in self._stamps.items() if before.get(name) is not stamp}
        compiled_in = tables & {STATES, NAMED_ARCS, FUNCTIONS, INTERRUPTS, self._environment.lexicon.table}
        now, then = store.table(GLOBALS), self._globals
        changed = {name for name in now.keys() | then.keys() if now.get(name) is not then.get(name)}
        if changed & SETTINGS:
            raise NeedsInterpreter
        if tables - compiled_in - {GLOBALS}:
            changed.add(TABLES)
        changed -= self._program.lowered.lisp.volatile
        return changed if changed or compiled_in else None

    def endless_cycle(self, start: Configuration) -> LimitReached | None:
        assert start.state is not None
        entry, top = self._program.entry(start.state.name), self._registers(start)
        root = self._chart.node_for(entry, [(entry, each, top, None) for each in readings(self._position(start.input))])
        try:
            if self._chart.has_loop and not root.is_flagged and not self._chart.has_cuts:
                self._chart.count_paths(root)
        except LimitReached as limit:
            return limit
        return None

    def may_matter(self, configuration: Configuration) -> bool | None:
        assert configuration.state is not None
        node = self._node(self._program.at_state(configuration.state.name), configuration)
        return self._leads_on(node, configuration.level, None)

    def may_repeat(self, below: Configuration, repetition: Repetition) -> bool | None:
        """A round is made if it lets the outermost round pop, so that what then fails is seen to fail.

        Past the usual depth it must lead to a parse, since a cycle that lies on none could go on for ever.
        """
        assert below.state is not None
        node = self._node(self._program.entry(below.state.name), below)
        verdict = self._leads_on(node, below.level, repetition.outermost if repetition.rounds_left > 0 else None)
        return None if verdict and self._chart.has_cuts else verdict

    def _node(self, target: Continuation, configuration: Configuration) -> ChartNode:
        move = (target, self._position(configuration.input), self._registers(configuration), None)
        return self._chart.node_for(target, [move])

    def _leads_on(self, node: ChartNode, level: Level | None, until: Level | None) -> bool | None:
        """Whether a path from the node pops the level `until`, or the top. None if an effect or a cut may come."""
        if node.is_flagged:
            return None
        if not node.outcomes or level is None or level is until:
            return bool(node.outcomes)
        _, after, caller, leads_on = self._caller(level)
        if after is None:
            return None
        for result in self._chart.results_of(node):
            key = (result, id(until))
            if key not in leads_on:
                leads_on[key] = self._leads_on(self._chart.node_after(after, result, caller), level.caller.level, until)
            if leads_on[key] is not False:
                return leads_on[key]
        return False

    def _caller(self, level: Level) -> _Caller:
        if id(level) not in self._callers:
            state, opener = level.caller.state, level.opener
            after = self._program.after_push(state.name, opener) if state and isinstance(opener, Push) else None
            self._callers[id(level)] = _Caller(level, after, self._registers(level.caller), {})
        return self._callers[id(level)]

    def _registers(self, configuration: Configuration) -> Registers:
        level, depth = configuration.level, configuration.depth
        registers: Registers = {register_key(name): value for name, value in configuration.registers.items()}
        if level is None:
            registers |= {"level": (ACCEPT, None), "top": True}
        else:
            _, after, caller, _ = self._caller(level)
            registers["level"] = (after or ACCEPT, caller)
        if configuration.held:
            above = {id(item): place for place, item in enumerate(level.caller.held)} if level else {}
            held = tuple((*item[:3], depth - item.depth, above.get(id(item))) for item in configuration.held)
            if any(levels < 0 or (place is None) != (levels == 0) for *_, levels, place in held):
                raise NeedsInterpreter
            registers["held"] = held
        if configuration.sends:
            registers["sends"] = {register_key(name): value for name, value in configuration.sends.items()}
        if configuration.lifts:
            registers["lifts"] = {(register_key(name), up): value for (name, up), value in configuration.lifts.items()}
        return registers

    def _position(self, at: Input) -> InputPosition:
        """Compiled code applies compounds and interrupts to every later word, so none may have had that done yet."""
        fresh = []
        while at.rest is not None and at not in self._positions:
            if at.rest.settled and at.rest.rest is not None:
                raise NeedsInterpreter
            fresh.append(at)
            at = at.rest
        position = self._positions.get(at, self._end)
        for each in reversed(fresh):
            position = self._positions[each] = prepended((each.item,), position)
        return position


class _ChartBudget(Budget):
    """As many steps as the run has, and the run's own deadline and cancellation."""

    __slots__ = ("_run",)

    def __init__(self, run: Budget) -> None:
        super().__init__(run.max_steps)
        self._run = run

    def check(self) -> None:
        self._run.check()
        super().check()
