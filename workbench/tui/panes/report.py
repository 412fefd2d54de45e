"""A pane that shows the lines of a report, each of which may lead to an arc, a place, a step or a parse."""

from __future__ import annotations

import textwrap
from collections.abc import Iterator, Sequence

from textual.app import ComposeResult

from workbench.draw.nodes import tree_of
from workbench.draw.picture import Picture
from workbench.draw.tree import tree_picture
from workbench.reports.lines import ReportLine
from workbench.tui.pane import Pane
from workbench.tui.rows import Row, row
from workbench.tui.views import ListView, RowsView

TONE_TAGS = {"plain": "", "bold": "strong", "dim": "muted", "good": "good", "bad": "bad"}
_FEWEST_TREE_ROWS = 5


class ReportPane(Pane):
    """It has a tab while there is a report. Beneath the lines, the selected one's parse is drawn if there is room."""

    WIDE = True
    RESTORED = False
    WHEN_EMPTY = ""
    # The share of its height that the drawing has, however many lines there are.
    PICTURE_SHARE = 0.0
    DEFAULT_CSS = "ReportPane .parse { padding-left: 1; }"

    def compose(self) -> ComposeResult:
        self.list, self.picture = _Lines(always_shaded=True), RowsView()
        self.picture.display, self.picture.classes = False, "parse"
        self._listed: tuple[Sequence[ReportLine], int] = ((), 0)
        yield self.list
        yield self.picture

    @property
    def lines(self) -> Sequence[ReportLine]:
        return self.session.analyses.reports.get(str(self.id), ())

    @property
    def has_tab(self) -> bool:
        return bool(self.lines)

    @property
    def line(self) -> ReportLine:
        subject = self.list.subject
        return subject if isinstance(subject, ReportLine) else ReportLine("")

    def first_choice(self, lines: Sequence[ReportLine]) -> ReportLine | None:
        """The line on which the cursor starts."""
        return next(filter(_leads_somewhere, lines), None)

    def notice_change(self) -> None:
        if self.session.analyses.asked == self.id:
            self.session.analyses.asked = None
            if self.host.is_typing:
                self.tabs.open_unless_in_use(str(self.id))
            else:
                self.tabs.open(str(self.id))

    def redraw(self) -> None:
        lines, (earlier, width) = self.lines, self._listed
        if lines is not earlier or width != self.list.room:
            self._listed = (lines, self.list.room)
            chosen = self.line if lines is earlier else self.first_choice(lines)
            rows = [each for line in lines for each in _wrapped(line, self.list.room)]
            self.list.show(rows or [row((f" {self.WHEN_EMPTY}", "hint"))], width=0)
            place = next((n for n, each in enumerate(rows) if each[0].subject is chosen), 0)
            # A report is read from its top, wherever the cursor starts.
            self.list.put_cursor(place, showing=0 if chosen is self.first_choice(lines) else None)
        self._draw_parse()

    def _draw_parse(self) -> None:
        parse = self.line.parse
        spare = max(self.size.height - len(self.list.rows), round(self.size.height * self.PICTURE_SHARE))
        if self.has_changed("parse", id(parse), self.size, spare):
            self.picture.display = parse is not None and spare >= _FEWEST_TREE_ROWS
            if self.picture.display:
                drawn = parse if isinstance(parse, Picture) else tree_picture(tree_of(parse), self.list.room - 1)
                self.picture.show([[], *drawn.rows])
                self.picture.styles.height = spare

    def on_list_view_cursor_moved(self) -> None:
        self._draw_parse()

    def on_list_view_chosen(self) -> None:
        self.follow_line()

    def follow_line(self, argument: str = "") -> None:
        line = self.line
        if line.command:
            self.host.perform(*line.command.split(" ", 1))
        elif line.arc:
            self.host.select(line.arc)
            self.tabs.jump_to("network")
        else:
            self.edit_source()

    def edit_source(self, argument: str = "") -> None:
        line = self.line
        span = line.span or (line.arc and line.arc.span)
        if span:
            self.runner.submit(lambda: self.frontend.open_editor(span))


class _Lines(ListView):
    """The cursor moves among the lines that lead somewhere, and past the last of them scrolls."""

    def action_move(self, rows: int) -> None:
        firsts = [n for n, each in enumerate(self.rows) if n == 0 or each[0].subject is not self.rows[n - 1][0].subject]
        stops = [n for n in firsts if _leads_somewhere(self.rows[n][0].subject)]
        ahead = [n for n in stops if n > self.cursor] if rows > 0 else [n for n in stops if n < self.cursor][::-1]
        if ahead and abs(rows) == 1:
            self.action_jump(ahead[0])
        else:
            super().action_move(rows)


def _leads_somewhere(line: object) -> bool:
    return isinstance(line, ReportLine) and bool(line.arc or line.span or line.command or line.parse is not None)


def _wrapped(line: ReportLine, width: int) -> Iterator[Row]:
    hanging = " " * (len(line.text) - len(line.text.lstrip()) + 3)
    most = 1 if line.tone == "dim" and line.text.startswith(" ") else None
    for text in textwrap.wrap(
        line.text, max(width - 1, 20), subsequent_indent=hanging, max_lines=most, placeholder=" …"
    ) or [""]:
        yield row(" ", (text, TONE_TAGS[line.tone]), subject=line)


class SentencesPane(ReportPane):
    """A report whose lines open a sentence in the debugger."""

    def follow_line(self, argument: str = "") -> None:
        if self.line.command:
            super().follow_line()
            self.tabs.jump_to("network")
