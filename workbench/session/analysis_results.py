"""The session's latest answers from each analysis. Commands make them, and the panes show them."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import nullcontext
from typing import TYPE_CHECKING

from atncore.analysis.ambiguity import Ambiguity
from atncore.analysis.corpus import readable_items
from atncore.analysis.coverage import Coverage
from atncore.analysis.time_limit import TimeLimit
from atncore.analysis.why import why
from atncore.analysis.why.answer import Explanation
from atncore.diagnostics import AtnError
from atncore.lisp.budget import collector_paused
from atncore.lisp.printer import show_readable
from atncore.world import World
from workbench.reports.lines import ReportLine, plain_text
from workbench.session.attempt import Attempt
from workbench.session.console import SessionConsole
from workbench.session.debugger import Debugger
from workbench.session.interrupts import Interrupts
from workbench.session.loaded_project import LoadedProject
from workbench.session.parse_order import ParseOrder

if TYPE_CHECKING:
    from workbench.session.ranked_parses import RankedParses


class AnalysisResults:
    """`reports` holds each pane's lines, under its name. `asked` is the pane that a command wants shown."""

    def __init__(
        self, loaded: LoadedProject, debugger: Debugger, console: SessionConsole, interrupts: Interrupts
    ) -> None:
        self._loaded = loaded
        self._debugger = debugger
        self._console = console
        self._interrupts = interrupts
        self.reports: dict[str, Sequence[ReportLine]] = {}
        self.asked: str | None = None
        self.coverage: Coverage | None = None
        self.ambiguity: Ambiguity | None = None
        self._explained: tuple[Attempt, Explanation] | None = None
        # Whether the user has asked for parses in order of score. It holds for later sentences too.
        self.by_score = False
        self._ranked: RankedParses | None = None
        self._search_index = 0
        loaded.changed.connect(self._forget)
        debugger.moved.connect(self._follow_debugger)

    def _follow_debugger(self) -> None:
        """A command that goes to another parse of the search means to show that one."""
        if self.explanation is None:
            self._explained = None  # It would keep an earlier grammar alive.
        if self.ranked and self._debugger.parse_index != self._search_index:
            self.by_score = False

    @property
    def ranked(self) -> RankedParses | None:
        """The current sentence's parses by score, if they are wanted and have been ranked."""
        ranked = self._ranked
        return ranked if self.by_score and ranked and ranked.attempt is self._debugger.attempt else None

    def rank(self) -> None:
        """Put the best parse on show."""
        from workbench.session.ranked_parses import RankedParses

        ranked = RankedParses(self._debugger.current)
        if not ranked.seek(0):
            raise AtnError("the sentence has no parse", hint=":fragments covers it with whole constituents")
        self._ranked, self._search_index, self.by_score = ranked, self._debugger.parse_index, True

    @property
    def shown_parse(self) -> tuple[ParseOrder, int]:
        """The parses in the order that is on show, and the place of the current one."""
        ranked = self.ranked
        return (ranked, ranked.index) if ranked else (self._debugger.current, self._debugger.parse_index)

    def _forget(self) -> None:
        self.coverage = self.ambiguity = None
        self.reports = {name: lines for name, lines in self.reports.items() if name == "why"}

    @property
    def explanation(self) -> Explanation | None:
        """Why the current sentence parsed or failed, if that has been asked."""
        explained = self._explained
        return explained[1] if explained and explained[0] is self._debugger.attempt else None

    def explain(self, seconds: float | None = None) -> Explanation:
        attempt = self._debugger.current
        answer = self.explanation
        if answer is None or seconds is not None:
            # A longer search has its garbage collected as it goes.
            with collector_paused(leaves_cycles=True) if seconds is None else nullcontext():
                world, suite = self.world_before(attempt), readable_items(self._loaded.project)
                answer = why(world, attempt.text, suite, seconds, self.time_limit())
            self._explained = (attempt, answer)
        return answer

    def world_before(self, attempt: Attempt) -> World:
        """The world as it was before the sentence ran, with the sentence's start state."""
        world = attempt.run.origin.fork()
        if attempt.run.start is not None:
            world.project = world.project._replace(start=show_readable(attempt.run.start))
        return world

    def time_limit(self) -> TimeLimit:
        """Unlimited, but for ^C."""
        return TimeLimit(is_cancelled=lambda: self._interrupts.requested)

    def sentence_lines(self, name: str) -> list[ReportLine]:
        """Those lines of a report that stand for a sentence, which commands number from 1."""
        return [line for line in self.reports.get(name, ()) if line.sentence]

    def tell(self, name: str, lines: Sequence[ReportLine]) -> None:
        """With panes, the first line is said and the named pane shows them all."""
        self.reports = {**self.reports, name: lines}
        self.asked = name
        said = lines[:1] if self._console.frontend.has_panes else lines
        self._console.write_line(plain_text(said))
