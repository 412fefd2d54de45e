"""What was typed, and what the session and the grammar printed."""

from __future__ import annotations

import re
from collections import deque

from textual.app import ComposeResult
from textual.geometry import Region

from workbench.draw.picture import printable, wrapped
from workbench.tui.frontend import MOST_LINES_KEPT
from workbench.tui.pane import Action, Pane
from workbench.tui.rows import Row, row
from workbench.tui.views import RowsView

_MOST_ERROR_ROWS = 14


class OutputPane(Pane):
    TITLE = "Output"
    PLACE = "output"
    ACTIONS = (Action("clear", "Empty the Output pane", "c", "clear", "output"),)

    def compose(self) -> ComposeResult:
        self.view = RowsView()
        self.lines: deque[tuple[str, str]] = deque(maxlen=MOST_LINES_KEPT)
        self._rows: list[Row] = []
        self._shown: tuple[int, int, str] = (0, 0, "")
        self._last_rows = 0
        yield self.view

    @property
    def rows_wanted(self) -> int:
        """Room for a command's answer, with the command above it and the border."""
        return 3 + sum(len(_wrapped(line, self.frontend.columns)) for line in self.frontend.answer)

    def redraw(self) -> None:
        new = [self.frontend.unshown.popleft() for _ in range(len(self.frontend.unshown))]
        self.lines += new
        width = self.frontend.columns = self.view.room if self.view.size.width else self.frontend.columns
        shown = (width, self.view.size.height, self.frontend.open_line)
        if not new and shown == self._shown:
            return
        if width != self._shown[0]:
            self._rows, new = [], list(self.lines)
        self._shown = shown
        self._rows += [row((piece, tag)) for line, tag in new for piece in _wrapped(line, width)]
        del self._rows[: -2 * MOST_LINES_KEPT]
        self.view.show(self._rows + ([row(self.frontend.open_line)] if self.frontend.open_line else []), width=0)
        if new:
            self._last_rows = _rows_of_last_parse(new, width) or _rows_of_last_error(new[-_MOST_ERROR_ROWS:], width)
        if self.view.size.height < self._last_rows:
            # In a low pane, the first line of an error or a parse matters more than its last.
            self.view.reveal(Region(0, len(self._rows) - self._last_rows, 0, self._last_rows))
        else:
            self.view.reveal_end()

    def do_clear(self, argument: str) -> None:
        self.frontend.unshown.clear()
        self.lines.clear()
        self._shown, self._last_rows = (0, 0, ""), 0


def _rows_of_last_parse(lines: list[tuple[str, str]], width: int) -> int:
    text, _ = lines[-1]
    return len(_wrapped(text, width)) if re.match(r"Parse \d+: ", text) else 0


def _rows_of_last_error(lines: list[tuple[str, str]], width: int) -> int:
    """From its first line to the end; 0 if something has been typed since."""
    rows = 0
    for line, tag in reversed(lines):
        rows += len(_wrapped(line, width))
        if tag in ("bad", "heading"):
            return rows if tag == "bad" and rows <= _MOST_ERROR_ROWS else 0
    return 0


def _wrapped(line: str, width: int) -> list[str]:
    return wrapped(printable(line.expandtabs()), width)
