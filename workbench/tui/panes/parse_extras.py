"""The views of parses that take more parsing, and so are made by jobs while the Tree pane shows what it has."""

from __future__ import annotations

from collections.abc import Callable
from typing import TypeVar

from atncore.derivations.glosses import InterlinearText
from atncore.lisp.values import Value
from workbench.draw.dependencies import DependencyDiagram
from workbench.reports.lines import ReportLine
from workbench.tui.runner import Runner

_View = TypeVar("_View")


class ParseExtras:
    """Each table is by the parse's index. Its length, the number of views that are ready, tells when to draw again."""

    def __init__(self, runner: Runner) -> None:
        self.surfaces: dict[int, Value] = {}
        self.dependencies: dict[int, DependencyDiagram] = {}
        self.glosses: dict[int, InterlinearText] = {}
        self.contrasts: dict[int, list[ReportLine]] = {}
        self._runner = runner
        self._asked: set[tuple[int, int]] = set()

    def __len__(self) -> int:
        return len(self.surfaces) + len(self.dependencies) + len(self.glosses) + len(self.contrasts)

    def ask(self, table: dict[int, _View], index: int, make: Callable[[int], _View]) -> None:
        """A view is tried only once, so that one which fails is not reported at every redraw."""
        if (id(table), index) not in self._asked:
            self._asked.add((id(table), index))
            self._runner.analyse(lambda: table.update({index: make(index)}))
