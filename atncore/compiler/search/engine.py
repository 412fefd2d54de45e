"""One sentence through the compiled engine, which makes attempts of rising cost until one can finish.

    direct        backtracking by Python calls, for a limited number of moves, if no side effect or cut is reached
    tabled        the same for the first parse of a large grammar, with a table of what each PUSH gave
    bottom-up     in their stead, for the count and the first parse of a large or left-recursive grammar with no tests
    backtracking  depth-first search on a stack of its own, which allows side effects, cuts and any depth
    chart         that search again, once a chart has been filled to keep it out of dead ends
    interpreter   for what is not compiled, and to report errors and loops; a chart still prunes it

Each starts from the beginning with the store put back, and passes over the parses and the printing already seen.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from math import inf
from typing import TYPE_CHECKING, NamedTuple

from atncore.compiler import errors
from atncore.compiler.entries import keeps_entry_log, note_unlogged_search
from atncore.compiler.errors import FAILURES, ChartTooLarge, MoveLimitReached, NeedsInterpreter, raise_if_bug
from atncore.compiler.passes.effects import TABLES
from atncore.compiler.program import program_for, with_volatile
from atncore.compiler.runtime.moves import Move
from atncore.compiler.runtime.run import CompiledRun
from atncore.compiler.search.console import RestartableConsole
from atncore.compiler.search.depth_first import depth_first
from atncore.compiler.search.direct import direct_search
from atncore.compiler.search.meter import Meter, OutOfSteps
from atncore.compiler.search.nodes import ChartNode, ResultNode
from atncore.compiler.search.pauses import Pauses
from atncore.diagnostics import AtnError, Cancelled, LimitReached
from atncore.grammar.model import State
from atncore.lisp.budget import Budget, collector_paused
from atncore.lisp.context import Console
from atncore.lisp.values import Value
from atncore.machine.environment import Environment

if TYPE_CHECKING:  # The chart and the slicer are imported only when a sentence needs them.
    from atncore.compiler.search.chart import Chart

# Under this limit of steps, it costs little to let the interpreter have its own try, and name any loop.
_FEW_STEPS = 100_000
_LONGEST_DIRECT = 200
# From the words up, every stretch of a list is a list. So that is quadratic where the chart may be linear.
_LONGEST_BOTTOM_UP = 100
_MOST_STATES_BACKTRACKED = 2000
_MOVES_PER_PARSE = 12
_FEW_MOVES = 1000
# A longer sentence seldom has so few parses that building them all is the quick way to count.
_LONGEST_COUNTED_DIRECTLY = 60
# Slicing a state, and translating it for the chart, take at least as long as this many moves.
_MOVES_TO_PREPARE_A_STATE = 50
_MOST_MOVES_TO_PREPARE = 100_000
# A small grammar's chart costs too little for a table to gain on it.
_FEWEST_STATES_TABLED = 50
# The moves for each word that are made without a table, once the grammar is sliced.
_MOVES_BEFORE_TABLING = 12


def move_limit_for(length: int, states: int, slicing_left: float) -> int:
    """The moves that backtracking may make: about what the chart would cost, which grows with the length squared."""
    # Each register is followed through each state, so slicing grows faster than the grammar.
    preparing = min(states * (_MOVES_TO_PREPARE_A_STATE + states // 2), _MOST_MOVES_TO_PREPARE)
    return 150 + int(slicing_left * preparing) + states * length // 2 + length * length // 64


class _Forest(NamedTuple):
    """The chart of the whole sentence. `root` has a child for each of the `first_moves`."""

    chart: Chart
    root: ChartNode
    first_moves: list[Move]


class Compiled:
    def __init__(
        self, environment: Environment, words: Sequence[Value], start: State, budget: Budget, console: Console
    ) -> None:
        self.route: list[str] = []  # The attempts made so far.
        self.expected: int | None = 1  # How many parses are about to be asked for; None for all.
        self._environment = environment
        self._words = tuple(words)
        self._start = start
        self._budget = budget
        self._console = console
        self._spent_before = budget.spent
        self._program = program = program_for(environment)
        self._move_limit: float = move_limit_for(len(words), len(program.grammar.states), program.slicing_left)
        self._may_search_directly = len(words) <= _LONGEST_DIRECT
        # Backtracking never comes back from left recursion, and would translate too much of a very large grammar.
        self._only_charts = program.lowered.left_recursion or len(program.grammar.states) > _MOST_STATES_BACKTRACKED
        if self._only_charts:
            self._move_limit, self._may_search_directly = 0, False
        self._may_table = self._may_search_directly and len(program.grammar.states) >= _FEWEST_STATES_TABLED
        self._may_go_bottom_up = self._only_charts and len(words) <= _LONGEST_BOTTOM_UP
        self._every_parse: list[Value] | None = None
        self._forest: _Forest | None = None
        self._may_chart = True
        self._count: int | None = None
        self._run: CompiledRun | None = None  # That of the latest attempt on the stack.
        self._pauses = Pauses(environment.store)
        self._given = 0  # How many parses have been yielded.

    def __iter__(self) -> Iterator[Value]:
        self._update_program()
        self._pauses.start(TABLES in self._program.lowered.lisp.volatile)
        parses = self._parses()
        while self.expected is not None and (parse := next(parses, None)) is not None:
            self._given += 1
            if self._given != self.expected:
                yield parse
                continue
            self._pauses.pause()
            yield parse
            if self._pauses.resume(self._given) and self._update_program():
                parses = self._parses()
        for parse in parses:  # All that are left have been asked for, so there will be no more pauses.
            self._given += 1
            yield parse

    def _parses(self) -> Iterator[Value]:
        """Those after the ones already given."""
        if not self._given and (found := self._search_bottom_up()) is not None:
            yield from found
            if len(found) == self._count:
                return
        while (found := self._search_directly(None if self._given else self.expected)) is not None:
            yield from found[self._given :]
            if found is self._every_parse:
                return
        found = self._build_every_parse() if self.expected is None and not self._move_limit else None
        yield from self._search_on_stack() if found is None else found[self._given :]

    def _update_program(self) -> bool:
        """True if other sentences have shown that a global changes, which the work so far took to be constant."""
        program = program_for(self._environment)
        if program.lowered.lisp.volatile <= self._program.lowered.lisp.volatile:
            return False
        self._program, self._may_search_directly = program, False
        self._forest = self._every_parse = self._count = None
        return True

    def count(self) -> int | None:
        """The number of parses, if it can be had with no side effect."""
        if not program_for(self._environment).lowered.lisp.volatile <= self._program.lowered.lisp.volatile:
            return None
        if self._count is None:
            self._search_bottom_up()
        found = self._search_directly(None) if len(self._words) <= _LONGEST_COUNTED_DIRECTLY else self._every_parse
        if found is not None:
            return len(found)
        spent = self._budget.spent
        try:
            return self._count_in_chart()
        except FAILURES as error:  # The real search will meet the same trouble in its turn, or show that it need not.
            raise_if_bug(error)
            self._refund(spent)
            return None

    def _count_in_chart(self) -> int | None:
        if self._count is None:
            from atncore.compiler.search.counting import count_parses

            with collector_paused():
                chart, root, _ = self._fill_chart()
                self._count = count_parses(chart, root)
        return self._count

    def _search_bottom_up(self) -> list[Value] | None:
        """The first parse if there is one, or None if another attempt is needed. It also counts the parses."""
        program, budget = self._program, self._budget
        if not self._may_go_bottom_up or not program.lowered.is_plain or keeps_entry_log(self._environment.store):
            return None
        from atncore.compiler.search.bottom_up import BottomUpSearch

        self.route.append("bottom-up")
        spent = budget.spent
        try:
            with collector_paused():
                run = program.new_run(self._environment, budget, self._console)
                search = BottomUpSearch(program, run, self._words, self._start.name)
                found = [search.first_parse()] if search.count else []
        except FAILURES as error:
            raise_if_bug(error)
            self._may_go_bottom_up = False
            self._refund(spent)
            return None
        self._count = search.count
        return found

    def _search_directly(self, most: int | None) -> list[Value] | None:
        """The first parses, or None if another attempt is needed."""
        if self._every_parse is not None or not self._may_search_directly:
            return self._every_parse
        budget, program, found = self._budget, self._program, None
        spent = budget.spent
        steps_left = budget.max_steps - spent - 4 * len(self._words)
        allowed_moves, tables = int(min(self._move_limit, steps_left)), most == 1 and self._may_table
        if tables and program.is_sliced:
            allowed_moves = min(allowed_moves, _MOVES_BEFORE_TABLING * (len(self._words) + 2))
        self.route.append("direct")
        try:
            if allowed_moves > 0:
                run = program.new_run(self._environment, budget, self._console)
                try:
                    found = direct_search(program, run, self._words, self._start.name, most, allowed_moves)
                except MoveLimitReached:
                    if not tables or allowed_moves == steps_left:
                        raise
                    found = self._search_with_table(steps_left)
        except MoveLimitReached:
            if allowed_moves >= self._move_limit:
                self._move_limit = 0  # The limit is used up: go straight to the chart.
        except FAILURES as error:
            raise_if_bug(error)
        if found is None:
            self._may_search_directly = False
            self._refund(spent)
        elif len(found) != most:
            self._every_parse = found
        return found

    def _search_with_table(self, steps_left: int) -> list[Value]:
        from atncore.compiler.search.tabled import tabled_move_limit, tabled_search

        self.route.append("tabled")
        self._move_limit = 0  # Whatever comes of this, plain backtracking has had its turn.
        program = self._program
        allowed_moves = min(tabled_move_limit(program, len(self._words)), steps_left // 2)
        run = program.new_run(self._environment, self._budget, self._console)
        with collector_paused():
            return tabled_search(program, run, self._words, self._start.name, allowed_moves)

    def _build_every_parse(self) -> list[Value] | None:
        """Direct search again, if the chart shows that there are so many parses that it would be mostly at work."""
        if len(self._words) > _LONGEST_DIRECT or self._only_charts or not (count := self.count()):
            return None
        budget, spent = self._budget, self._budget.spent
        allowed_moves = _MOVES_PER_PARSE * count
        if self._program.slice().reads_upper_levels or not _FEW_MOVES < allowed_moves < budget.max_steps - spent:
            return None
        from atncore.compiler.search.sharing import Sharing

        self.route.append("direct")
        run = self._program.new_run(self._environment, budget, self._console)
        try:
            with collector_paused(), Sharing(run, allowed_moves):
                return direct_search(self._program, run, self._words, self._start.name, None, allowed_moves)
        except FAILURES as error:
            raise_if_bug(error)
            self._refund(spent)
            return None

    def _search_on_stack(self) -> Iterator[Value]:
        """The parses after those already given, by as many attempts as it takes."""
        if not isinstance(self._console, RestartableConsole):
            self._console = RestartableConsole(self._console)
        console, budget = self._console, self._budget
        while True:
            self._start_again(console)
            try:
                self._run, parses = self._attempt()
                no_dead_ends = self._forest is not None and not self._forest.root.is_flagged
                paid = budget.spent
                for parse, _ in self._pauses.passing_over(parses, self._given):
                    if no_dead_ends and self.expected:  # Paging ends when it is told to, so a parse costs one step.
                        paid = budget.spent = min(budget.spent, paid + 1)
                    yield parse
                return
            except Cancelled:
                self._pauses.catch_up()
                raise
            except (OutOfSteps, *FAILURES) as error:
                raise_if_bug(error)
                self._pauses.catch_up()
                failure = error
            if not self._prepare_retry(failure):
                self._start_again(console)
                yield from self._interpret(failure)
                return

    def _start_again(self, console: RestartableConsole) -> None:
        if self._run is not None:
            self._run.undo()
        console.rewind()
        self._pauses.rewind()

    def _attempt(self) -> tuple[CompiledRun, Iterator[tuple[Value, ResultNode]]]:
        if self._forest is None and self._move_limit:
            self.route.append("backtracking")
            run = self._program.new_run(self._environment, self._budget, self._console)
            moves = self._program.first_moves(run, self._words, self._start.name)
            return run, depth_first(moves, Meter(self._budget, len(self._words), self._move_limit))
        self.route.append("chart")
        chart, root, moves = self._fill_chart()
        if chart.has_loop:
            if root.is_flagged or chart.has_cuts:
                raise NeedsInterpreter("only the interpreter can name this loop, or end it")
            self._count_in_chart()  # This refuses a sentence that has infinitely many parses.
        chart.run.console = self._console
        return chart.run, depth_first(moves, Meter(self._budget, len(self._words)), chart, root.children or ())

    def _prepare_retry(self, failure: Exception) -> bool:
        """Change the plan so that the next attempt does not fail in the same way. False if it must be interpreted."""
        budget = self._budget
        match failure:
            case MoveLimitReached():
                self._move_limit = 0
                return True
            case errors.NewlyVolatile():
                self._program, self._forest = with_volatile(self._environment, {failure.name}), None
                return True
            case ChartTooLarge() | errors.Unpredictable() if not self._program.lowered.left_recursion:
                self._move_limit, self._forest, self._may_chart = inf, None, False
                self._refund(self._spent_before)
                return True
            case OutOfSteps() if budget.spent <= budget.max_steps or budget.max_steps > _FEW_STEPS:
                raise failure.limit from None
        self._refund(self._spent_before)
        return False

    def _fill_chart(self) -> _Forest:
        from atncore.compiler.search.chart import Chart

        if not self._may_chart:
            raise ChartTooLarge
        if self._forest is None:
            self._may_chart = False  # If filling it fails, it is not tried again.
            run = self._program.new_run(self._environment, self._budget, self._console)
            chart = Chart(run, self._program.slice(), len(self._words))
            moves = self._program.first_moves(run, self._words, self._start.name)
            self._forest = _Forest(chart, chart.node_for(self._program.entry(self._start.name), moves), moves)
            self._may_chart = True
        return self._forest

    def _refund(self, spent: int) -> None:
        """Give back the steps of a failed attempt, so that the next has all that the interpreter would have had."""
        self._budget.spent = min(self._budget.spent, spent)
        self._budget.check()

    def _interpret(self, failure: Exception) -> Iterator[Value]:
        from atncore.compiler.search.pruning import pruned_machine

        self.route.append("interpreter")
        note_unlogged_search()
        try:
            machine = pruned_machine(self._environment, self._budget, self._console)
            yield from self._pauses.passing_over(machine.parses(self._words, self._start), self._given)
        except LimitReached as limit:
            if isinstance(limit, Cancelled) or type(failure) is not AtnError:
                raise
            # Compiled code met an error further on than the interpreter could get.
            failure.span = failure.span or errors.span_of_error(failure)
            raise failure from None
