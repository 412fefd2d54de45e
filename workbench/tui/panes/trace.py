"""The run, a step a row, with failed branches folded. Its cursor is the debugger's."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from itertools import chain, islice
from typing import ClassVar

from textual import events as input_events
from textual.app import ComposeResult
from textual.binding import Binding, BindingType

from atncore.debugging.descriptions import KINDS, describe, kind_of
from atncore.machine import events
from atncore.wording import counted
from workbench.draw.picture import printable, wrapped
from workbench.tui.dialogs import TextDialog
from workbench.tui.folding import FilteredSteps, FoldedSteps
from workbench.tui.pane import Action, Pane
from workbench.tui.rows import Part, Row, row, row_width
from workbench.tui.views import RowsView

_TAGS = {"state": "strong", "register": "register", "hold": "push", "push": "push", "pop": "pop", "fail": "bad"}
_TAGS |= {"parse": "path", "word": "word"}
_DEEPEST_INDENT = 6
_MOST_ROWS_A_STEP = 4
# A filter that is fewer steps behind than this catches up at once; otherwise, on the session's thread.
_QUICK_CATCH_UP = 10_000


def _step_lines(text: str, width: int) -> list[str]:
    lines = wrapped(printable(text), max(width, 20))
    if len(lines) > _MOST_ROWS_A_STEP:
        lines[_MOST_ROWS_A_STEP - 1 :] = [lines[_MOST_ROWS_A_STEP - 1] + " …"]
    return lines


class TraceView(RowsView):
    """Holds only the rows in sight."""

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding(key, f"press({key!r})") for key in ("up", "down", "left", "right", "pageup", "pagedown", "home", "end")
    ]

    def __init__(self, on_press: Callable[[str], None]) -> None:
        super().__init__()
        self._on_press = on_press
        self.current_step = 0

    def row_tag(self, index: int) -> str:
        if self.rows[index][0].subject != self.current_step:
            return ""
        return "selected" if self.has_focus else "shaded"

    def action_press(self, key: str) -> None:
        self._on_press(key)


class TracePane(Pane):
    TITLE = "Trace"
    PLACE = "trace"
    ACTIONS = (
        Action("search", "Go to the next step whose line holds a text", "slash", "search", "trace"),
        Action("search-on", "Go to the next match", "n", "", "trace"),
        Action("search-back", "Go to the previous match", "p", "", "trace"),
        Action("filter", "Show only the steps of some states, registers or kinds", "f", "filter", "trace"),
        Action("unfold", "Unfold all failed branches, or fold them; → and ← do so for one", "u", "unfold", "trace"),
    )

    def compose(self) -> ComposeResult:
        self.view = TraceView(self.press)
        self.lines = FoldedSteps(self.session.debugger.recording)
        self._filter, self._sought, self._folds = "", "", True
        self._steps: list[int] = []
        yield self.view

    @property
    def is_empty(self) -> bool:
        return self.session.attempt is None

    def redraw(self) -> None:
        debugger = self.session.debugger
        recording, cursor = debugger.recording, debugger.cursor
        if recording.get(cursor) is None:
            self.view.show([row((" The parser's steps will be listed here.", "hint"))], width=0)
            return
        if recording is not self.lines.recording or self._filter != getattr(self.lines, "text", ""):
            self.lines, self._steps = (
                FilteredSteps(recording, self._filter) if self._filter else FoldedSteps(recording),
                [],
            )
        lines, height = self.lines, max(self.view.size.height, 1)
        lines.cursor, lines.enabled = cursor, self._folds and not self._filter
        self.view.current_step = cursor
        lines.open_furthest()
        if isinstance(lines, FilteredSteps) and not self.runner.working:
            self._catch_up(lines)
        margin = min(2, (height - 1) // 2)
        place = self._steps.index(cursor) if cursor in self._steps else height
        self._show(cursor, min(max(place, margin), height - 1 - margin))
        only = f"only {self._filter}" if self._filter else ""
        since = f"from step {recording.first:,}" if recording.first else ""
        attempt = debugger.current
        is_cut_short = attempt.compiled is not None and not attempt.run.ended and not debugger.paused
        self.caption = " · ".join(filter(None, [only, since, "only the start of a long search" * is_cut_short]))

    def _catch_up(self, lines: FilteredSteps) -> None:
        if len(lines.recording) - lines.read_to < _QUICK_CATCH_UP:
            lines.catch_up(lambda: False)
        else:
            self.runner.submit(lambda: self._read_on(lines))

    def _read_on(self, lines: FilteredSteps) -> None:
        lines.catch_up(lambda: self.session.interrupted)
        if self.session.interrupted:
            self._filter = ""

    def _show(self, anchor: int, place: int) -> None:
        """Put a step on a row of the view, and fill the rest."""
        height = max(self.view.size.height, 1)
        below = list(islice(self.lines.after(anchor), height - 1))
        above = list(islice(self.lines.before(anchor), max(place, height - 1 - len(below))))
        self._steps = [*reversed(above), anchor, *below][:height]
        depths = [self.lines.recording[step].configuration.depth for step in self._steps]
        outermost = min(depths) if max(depths) > _DEEPEST_INDENT else 0
        groups = [self._rows(step, outermost) for step in self._steps]
        # A step may take several rows, so steps are dropped from the top until the anchor is whole.
        dropped: list[Row] = []
        while anchor in self._steps[1:] and sum(map(len, groups[: self._steps.index(anchor) + 1])) > height:
            del self._steps[0]
            dropped = groups.pop(0)
        rows = [each for group in groups for each in group][:height]
        self.view.show([*dropped, *rows][-height:], width=0)  # The end of a dropped step fills any rows left over.

    def _rows(self, step: int, outermost: int) -> list[Row]:
        """Deep in the stack, rows give their level's number, and are indented from the `outermost` in sight.

        The reason for a failure, and the current step, go on in the rows beneath where they do not fit.
        """
        recording, cursor = self.lines.recording, self.lines.cursor
        event, hidden = recording[step], self.lines.hidden_after(step)
        depth, kind = event.configuration.depth, kind_of(event)
        indent = "┆ " * min(depth - outermost, _DEEPEST_INDENT)
        if outermost or depth > _DEEPEST_INDENT:
            indent = f"┆{depth:<2} {indent}" if outermost else f"{indent[:-4]}┆{depth:<3}"
        abandoned = hidden or (recording.failed(step) and (recording.branch_end(step) or 0) < cursor)
        tag = "muted" if abandoned or step > cursor else _TAGS.get(kind, "")
        parts: list[Part] = [
            (f"{step:>{len(str(len(recording)))}}", "current" if step == cursor else "line"),
            ("▸" if step == cursor else " ", "current"),
            (indent, "line"),
            ("⊞ " if hidden else "✗ " if kind == "fail" else "", "bad" if kind == "fail" else "muted"),
        ]
        text, ending = describe(event), ""
        if hidden == 1 and isinstance(recording[step + 1], events.ArcBlocked):
            ending = "✗ " + describe(recording[step + 1]).removeprefix("blocked: ")
        elif hidden:
            ending = f"✗ failed after {counted(hidden, 'step')}"
        whole = row(*parts, (text, tag), (ending and f" {ending}", "muted"), subject=step)
        room = self.view.size.width - row_width(row(*parts))
        if row_width(whole) <= self.view.size.width or not (ending or kind == "fail" or step == cursor):
            return [whole]
        first, *more = ((line, tag) for line in _step_lines(text, room))
        more += [(line, "muted") for line in _step_lines(ending, room) if ending]
        margin = (" " * (len(str(len(recording))) + 1) + indent).ljust(row_width(row(*parts)))
        return [row(*parts, first, subject=step), *(row((margin, "line"), each, subject=step) for each in more)]

    def press(self, key: str) -> None:
        """The move is worked out when its turn comes, so keys that come quickly all count."""
        debugger, lines = self.session.debugger, self.lines

        def move() -> None:
            cursor = lines.cursor = debugger.here.step
            rows = max(self.view.size.height - 1, 1) if key.startswith("page") else 1
            goal: int | None
            if key == "right" and lines.hidden_after(cursor):
                lines.opened.add(cursor)
                return
            if key == "left":
                goal = lines.branch_around(cursor)
                lines.opened.discard(goal or 0)
            elif key in ("home", "end"):
                goal = 0 if key == "home" else len(lines.recording) - 1
            else:
                steps = lines.before(cursor) if key.endswith("up") else lines.after(cursor)
                passed = list(islice(steps, rows))
                goal = passed[-1] if passed else None
            if goal is not None:
                debugger.go_to(goal)

        if debugger.event:
            self.runner.submit(move)

    def on_click(self, event: input_events.Click) -> None:
        place = self.view.place_of(event) if event.widget is self.view else None
        if place and place[1] < len(self.view.rows) and isinstance(step := self.view.rows[place[1]][0].subject, int):
            self.runner.submit(lambda: self.session.debugger.go_to(step))
            if event.chain == 2:
                self.lines.opened ^= {step}

    def on_mouse_scroll_down(self) -> None:
        if len(self._steps) > 3:
            self._show(self._steps[3], 0)

    def on_mouse_scroll_up(self) -> None:
        if self._steps:
            self._show(self._steps[0], 3)

    def do_unfold(self, argument: str) -> None:
        self._folds = not self._folds
        self.lines.opened.clear()

    async def do_filter(self, text: str) -> None:
        message = f"Name states, registers or kinds, or leave it empty to show all.\nThe kinds: {' '.join(KINDS)}"
        answer: str | None = text
        if not text:
            answer = await self.app.push_screen_wait(TextDialog("Filter the trace", message, self._filter))
        self._filter = self._filter if answer is None else answer.strip()

    async def do_search(self, text: str) -> None:
        question = TextDialog("Search the trace", "Afterwards, n and p go to the next match and the previous.")
        if text := text or await question.answered():
            self._sought = text
            self.do_search_on("")

    def do_search_on(self, argument: str) -> None:
        self.runner.submit(lambda: self._search(forwards=True))

    def do_search_back(self, argument: str) -> None:
        self.runner.submit(lambda: self._search(forwards=False))

    def _search(self, forwards: bool) -> None:
        debugger, sought = self.session.debugger, self._sought.casefold()
        recording, cursor = debugger.recording, debugger.cursor
        steps: Iterator[events.Event] = chain(recording.after(cursor), islice(recording, cursor + 1 - recording.first))
        if not forwards:
            steps = chain(recording.before(cursor), islice(recording.before(len(recording)), len(recording) - cursor))
        for event in steps if sought else ():
            if self.session.interrupted:
                return
            if sought in describe(event).casefold():
                debugger.go_to(event.step)
                return
        self.session.say(f"No step's line holds “{self._sought}”." if sought else "Press / to search.")
