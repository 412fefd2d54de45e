"""What was typed, and what the session and the grammar printed."""

from __future__ import annotations

from collections import deque

from rich.cells import chop_cells
from textual.app import ComposeResult

from workbench.draw.picture import printable, text_width
from workbench.tui.front import MOST_LINES_KEPT
from workbench.tui.pane import Action, Pane
from workbench.tui.rows import Row, row
from workbench.tui.views import RowsView


class OutputPane(Pane):
    TITLE = "Output"
    PLACE = "output"
    ACTIONS = (Action("clear", "Empty the Output pane", "c", "clear", "output"),)

    def compose(self) -> ComposeResult:
        self.view = RowsView()
        self.lines: deque[tuple[str, str]] = deque(maxlen=MOST_LINES_KEPT)
        self._rows: list[Row] = []
        self._shown: tuple[int, int, str] = (0, 0, "")
        yield self.view

    def follow(self) -> None:
        front = self.workbench.front
        new = [front.unshown.popleft() for _ in range(len(front.unshown))]
        self.lines += new
        width = front.columns = self.view.room if self.view.size.width else front.columns
        shown = (width, self.view.size.height, front.open_line)
        if not new and shown == self._shown:
            return
        if width != self._shown[0]:
            self._rows, new = [], list(self.lines)
        self._shown = shown
        self._rows += [row((piece, tag)) for line, tag in new for piece in _wrapped(line, width)]
        del self._rows[: -2 * MOST_LINES_KEPT]
        self.view.show(self._rows + [row(front.open_line)] * bool(front.open_line), width=0)
        self.view.reveal_end()

    def do_clear(self, argument: str) -> None:
        self.workbench.front.unshown.clear()
        self.lines.clear()
        self._shown = (0, 0, "")


def _wrapped(line: str, width: int) -> list[str]:
    """Broken at blanks where it can be, with the later rows indented."""
    line, pieces = printable(line.expandtabs()), []
    while text_width(line) > width:
        head = chop_cells(line[: 2 * width], width)[0]
        head = head[: head.rindex(" ")] if " " in head[width // 2 :] else head
        pieces.append(head)
        line = "  " + line[len(head) :].lstrip()
    return [*pieces, line]
