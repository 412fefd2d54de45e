"""The current sentence's parses in order of score."""

from __future__ import annotations

from atncore.diagnostics import AtnError, Cancelled
from atncore.lisp.values import Value, equal
from atncore.ranking.outcome import DerivedOutcome
from workbench.reports.lines import ReportLine
from workbench.reports.ranking import contrast_lines
from workbench.session.attempt import Attempt
from workbench.session.interrupts import InterruptibleBudget
from workbench.session.parse_order import ParseOrder

# How far down the search's own order a ranked parse is looked for.
_MOST_PARSES_SEARCHED = 2_000


class RankedParses(ParseOrder):
    """`index` is the one on show."""

    def __init__(self, attempt: Attempt) -> None:
        self.attempt = attempt
        self.index = 0
        self._outcome = self._searching = attempt.derived_outcome("ranking", best=True)

    @property
    def found(self) -> int:
        return len(self._outcome.found)

    def seek(self, index: int) -> bool:
        """After ^C the search must begin again, but what it found stays on show meanwhile."""
        if index < self.found:
            return True
        if isinstance(self._searching.error, Cancelled):
            self._searching = self.attempt.derived_outcome("ranking", best=True)
        outcome = self._searching
        if isinstance(outcome.budget, InterruptibleBudget):
            outcome.budget.restart_clock()
        if outcome.reach(index + 1):
            self._outcome = outcome
        elif outcome.error:
            raise outcome.error
        return index < self.found

    def value(self, index: int) -> Value:
        return self._outcome.found[index]

    def score(self, index: int) -> float:
        return self._outcome.scores[index]

    def contrast(self, index: int) -> list[ReportLine]:
        """What put the best parse ahead of this one or, for the best itself, ahead of the second."""
        other = index or 1
        return list(contrast_lines(self._outcome, other)) if self.seek(other) else []

    def search_index(self) -> int:
        """Where the parse on show comes in the search's own order, which is the order that can be stepped through."""
        wanted = self.value(self.index)
        for index in range(_MOST_PARSES_SEARCHED):
            if not self.attempt.seek(index):
                break
            if equal(self.attempt.value(index), wanted):
                return index
        message = f"this parse is not among the first {self.attempt.found:,} that the search finds"
        raise self.attempt.error or AtnError(message, hint=":ambiguity picks a parse by its choices")

    def _derived(self, index: int, wanted: str) -> DerivedOutcome:
        if not self.seek(index):
            raise AtnError(f"the sentence has no parse {index + 1:,}")
        return self._outcome
