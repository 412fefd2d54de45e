"""Whether a sentence parses with one thing changed: quickly by its chart, and then for certain by the interpreter."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from atncore.analysis.paths import arcs_on
from atncore.analysis.why.change import TrialChange
from atncore.analysis.why.chart import SentenceChart
from atncore.analysis.why.chart.items import ArcPlace, ParseRoute, SenseRead
from atncore.analysis.why.chart.tables import GrammarTables
from atncore.analysis.why.routed import attempt
from atncore.grammar.model import State
from atncore.lisp.budget import Budget
from atncore.lisp.values import Value
from atncore.machine.events import Parsed, SenseChosen


class Trials:
    """They raise Undecided at a limit. If the sentence is `known_to_fail`, a chart that has a parse is not trusted."""

    def __init__(
        self, tables: GrammarTables, words: Sequence[Value], budget: Budget, known_to_fail: bool = False
    ) -> None:
        self.world = tables.world
        self.chart = SentenceChart(tables, words, budget)
        self.words = self.chart.words
        self.needs_interpreter = self.chart.is_inexact or (known_to_fail and self.chart.parse is not None)
        self.count = 0

    def unchanged(self, budget: Budget) -> ParseRoute | None:
        if self.needs_interpreter:
            return self.route(self.chart.unchanged, budget)
        return self.chart.parse and ParseRoute.to(self.chart.parse)

    def route(self, change: TrialChange, budget: Budget, places: Iterable[ArcPlace] | None = None) -> ParseRoute | None:
        """That of a parse with the change, which is yet to be confirmed. See `SentenceChart` for the arguments."""
        self.count += 1
        if not self.needs_interpreter:
            if self.chart.parse:
                search = self.chart.first_parse(change, budget)
            elif change.is_to_grammar:
                search = self.chart.trial(change, budget)
            else:
                search = self.chart.trial_of_input(change, budget, places)
            if not search.is_inexact:
                return search.parse and ParseRoute.to(search.parse)
        parsed = attempt(self.world, change, budget)
        return _route_of(parsed) if parsed else None

    def confirmed(self, change: TrialChange, budget: Budget, start: State | None = None) -> Parsed | None:
        """The interpreter's first parse with the change."""
        search = None if self.needs_interpreter else self.chart.first_parse(change, budget, start)
        if search is None or search.is_inexact:
            return attempt(self.world, change, budget, start=start)
        if search.parse and self.world.left_recursion and not change.is_to_grammar:
            return attempt(self.world, change, budget, start=start)  # The chart's first parse may be a later one.
        return search.parse and attempt(self.world, change, budget, search.parse, start)


def _route_of(parsed: Parsed) -> ParseRoute:
    chosen = (each.configuration for each in parsed.path() if isinstance(each, SenseChosen))
    senses = [SenseRead(each.input.item, each.sense) for each in chosen if each.sense]
    return ParseRoute([arc for arc, _ in arcs_on(parsed)], senses, [])
