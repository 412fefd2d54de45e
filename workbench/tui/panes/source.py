"""The file that holds the selected state or arc, with the arc being tried marked."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Sequence
from typing import overload

from textual.app import ComposeResult
from textual.geometry import Region

from atncore.grammar.model import Arc, Grammar, State
from atncore.lisp.reader import Syntax
from atncore.sources import Source
from workbench.draw.highlight import highlights
from workbench.tui.pane import Action, Pane
from workbench.tui.rows import Part, Row, row
from workbench.tui.views import ListView


class SourceRows(Sequence[Row]):
    """A file's lines, highlighted as they come into sight. A row's subject is the state or arc written there."""

    def __init__(self, source: Source, grammar: Grammar, syntax: Syntax) -> None:
        self.source, self.grammar = source, grammar
        self.marks: dict[int, str] = {}
        self.current = range(0)
        self.width = 10 + max(map(len, source.text.expandtabs().splitlines()), default=0)
        self._highlights = list(highlights(source.text, syntax))
        self._ends = [each.end for each in self._highlights]
        self._subjects: dict[int, State | Arc] = {}
        states = list(grammar.states.values())
        for subject in (*states, *grammar.arcs()):
            self._subjects |= dict.fromkeys(self.lines_of(subject), subject)
        for state in states:
            self._subjects |= dict.fromkeys(self.lines_of(state)[:1], state)

    def lines_of(self, subject: State | Arc | None) -> range:
        span = subject.span if subject else None
        if span is None or span.source is not self.source:
            return range(0)
        return range(span.line - 1, self.source.line_at(max(span.end - 1, span.start)))

    def __len__(self) -> int:
        return len(self.source.line_starts)

    @overload
    def __getitem__(self, index: int) -> Row: ...
    @overload
    def __getitem__(self, index: slice) -> Sequence[Row]: ...
    def __getitem__(self, index: int | slice) -> Row | Sequence[Row]:
        if isinstance(index, slice):
            return [self[each] for each in range(len(self))[index]]
        here = index in self.current
        gutter: list[Part] = [
            (self.marks.get(index, " "), "mark"),
            (f"{index + 1:>{len(str(len(self)))}} ", "current" if here else "line"),
            ("▸ " if index in self.current[:1] else "┃ " if here else "  ", "current"),
        ]
        return row(*gutter, *self._parts(index), subject=self._subjects.get(index))

    def _parts(self, index: int) -> list[Part]:
        _, done, stop = self.source.line_span(index + 1)
        stretches: list[tuple[str, str]] = []
        for at in range(bisect_right(self._ends, done), len(self._ends)):
            start, end, tag = self._highlights[at]
            if start >= stop:
                break
            start, end = max(start, done), min(end, stop)
            stretches += [(self.source.text[done:start], ""), (self.source.text[start:end], tag)]
            done = end
        parts: list[Part] = []
        column = 0
        for text, tag in [*stretches, (self.source.text[done:stop], "")]:
            text = (" " * (column % 8) + text).expandtabs()[column % 8 :]
            parts.append((text, tag))
            column += len(text)
        return parts


class SourcePane(Pane):
    TITLE = "Source"
    FOLLOWS_STEPS = True
    ACTIONS = (
        Action("toggle-break", "Set or clear a breakpoint on this line's state or arc", "b", "break", "source"),
        Action("run-here", "Run to the selected state", "r", "run to", "source"),
    )

    def compose(self) -> ComposeResult:
        self.list = ListView(always_lit=True)
        self._rows: SourceRows | None = None
        self._revealed: object = None
        yield self.list

    def follow(self) -> None:
        selected, grammar, world = self.workbench.selected, self.workbench.grammar, self.session.world
        span = selected.span if selected else None
        source = span.source if span else next(iter(world.grammar_sources), Source("", ""))
        rows = self._rows
        if rows is None or rows.source is not source or rows.grammar is not grammar:
            rows = self._rows = SourceRows(source, grammar, world.dialect.syntax(world.store))
        marks = self.workbench.breakpoint_marks()
        rows.marks = {line: mark for subject, mark in marks.items() for line in rows.lines_of(subject)[:1]}
        rows.current = rows.lines_of(self.workbench.current_arc) or rows.lines_of(self.workbench.current_state)[:1]
        self.caption = source.name.rpartition("/")[2]
        self.list.show(rows, rows.width)
        lines = rows.lines_of(selected)
        if lines and (rows, selected, self.list.size) != self._revealed:
            self._revealed = (rows, selected, self.list.size)
            if not (self.list.has_focus and self.list.subject is selected):
                self.list.reveal(Region(0, lines.start, 0, len(lines) + 1))
                self.list.put_cursor(lines.start)

    def on_list_view_moved(self, event: ListView.Moved) -> None:
        if isinstance(event.subject, State | Arc):
            self.workbench.select(event.subject)

    def on_list_view_gutter_clicked(self, event: ListView.GutterClicked) -> None:
        if event.subject:
            self.workbench.perform("toggle-break")

    def on_list_view_chosen(self) -> None:
        self.workbench.open_pane("network")
