"""One sentence through the compiled engine, which makes attempts of rising cost until one can finish.

First comes plain backtracking, for a while; then the search that the chart leads; last, the interpreter. Each starts
from the beginning with the store put back, and passes over the parses and the printing that have been seen.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import islice
from typing import TYPE_CHECKING

from atncore.compiler.backtracking import OutOfFuel, OutOfSteps, backtrack
from atncore.compiler.moves import ChartTooLarge, NewlyVolatile, Unpredictable
from atncore.compiler.program import program_for, with_volatile
from atncore.compiler.run import Replay, Run
from atncore.compiler.source import span_of_error
from atncore.diagnostics import AtnError, Cancelled, LimitReached
from atncore.grammar.model import State
from atncore.lisp.context import Budget, Console
from atncore.lisp.values import Value
from atncore.world import World

if TYPE_CHECKING:
    from atncore.compiler.chart import Chart

# Under this limit of steps, it costs little to let the interpreter have its own try, and name any loop.
_FEW_STEPS = 100_000


def fuel_for(length: int) -> float:
    """The moves that backtracking may make: about what the chart would cost, which grows with the square."""
    return 600 + length * length / 8


class Compiled:
    """`route` names the attempts made so far: "backtracking", "chart" or "interpreter"."""

    def __init__(self, world: World, words: Sequence[Value], start: State, budget: Budget, console: Console) -> None:
        self.route: list[str] = []
        self._world = world
        self._words = tuple(words)
        self._start = start
        self._budget = budget
        self._console = Replay(console)
        self._spent_before = budget.spent
        self._program = program_for(world)
        self._chart: Chart | None = None
        self._unchartable = False

    def __iter__(self) -> Iterator[Value]:
        delivered, fuel, failure = 0, fuel_for(len(self._words)), None
        while failure is None:
            run = None
            try:
                if self._chart is None and fuel:
                    self.route.append("backtracking")
                    run = self._run()
                    moves = run.first_moves(self._words, self._start.name)
                    parses = backtrack(moves, self._budget, len(self._words), fuel)
                else:
                    from atncore.compiler.guided import follow

                    self.route.append("chart")
                    chart = self._charted()
                    run, parses = chart.run, follow(chart, len(self._words))
                for parse in islice(parses, delivered, None) if delivered else parses:
                    delivered += 1
                    yield parse
                return
            except OutOfFuel:
                fuel = 0
            except NewlyVolatile as change:
                self._program, self._chart = with_volatile(self._world, change.name), None
            except OutOfSteps as stop:
                if self._budget.spent <= self._budget.max_steps or self._budget.max_steps > _FEW_STEPS:
                    raise stop.limit from None
                failure = stop
            except Cancelled:
                raise
            except (ChartTooLarge, Unpredictable):
                fuel, self._chart, self._unchartable = float("inf"), None, True
                self._refund()
            except Exception as error:
                failure = error
            if failure is not None:
                self._refund()
            if run is not None:
                run.undo()
            self._console.rewind()
        yield from self._interpreted(delivered, failure)

    def count(self) -> int | None:
        spent = self._budget.spent
        try:
            return self._charted().count()
        except Exception:  # The real search will meet the same trouble in its turn, or show that it need not.
            self._budget.spent = spent
            self._budget.check()
            return None

    def _run(self) -> Run:
        return Run(self._program, self._world, self._budget, self._console)

    def _charted(self) -> Chart:
        from atncore.compiler.chart import Chart

        if self._unchartable:
            raise ChartTooLarge
        if self._chart is None:
            run, self._unchartable = self._run(), True
            self._chart = Chart(run, run.first_moves(self._words, self._start.name), len(self._words))
            self._unchartable = False
        return self._chart

    def _refund(self) -> None:
        """The next attempt has the steps that the interpreter would have had. Time is not given back."""
        self._budget.spent = min(self._budget.spent, self._spent_before)
        self._budget.check()

    def _interpreted(self, delivered: int, failure: Exception) -> Iterator[Value]:
        self.route.append("interpreter")
        try:
            parses = self._world.machine(self._budget, self._console).parses(self._words, self._start)
            yield from islice(parses, delivered, None)
        except LimitReached as limit:
            if isinstance(limit, Cancelled) or type(failure) is not AtnError:
                raise
            failure.span = failure.span or span_of_error(failure)  # The interpreter could not get that far.
            raise failure from None
