"""The suites' sentences by section, with those that fail or have changed on top, and a changed parse as a tree diff."""

from __future__ import annotations

from collections.abc import Container, Iterable, Iterator
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

from textual.app import ComposeResult
from textual.message import Message

from atncore.suites.comparison import KINDS, BaselineChange, Tally, changes_text
from atncore.suites.items import Item
from atncore.suites.results import ItemResult, parses_text
from workbench.draw.diff import difference_picture
from workbench.draw.nodes import tree_of
from workbench.reports.suites import notes_on, parse_value, section_name
from workbench.session.live_suites import MARKS, Report
from workbench.tui.dialogs import ChoiceDialog
from workbench.tui.pane import Action, Pane
from workbench.tui.rows import Part, Row, row, row_width
from workbench.tui.views import ListView, RowsView

_FEWEST_LIST_ROWS = 3
_COLOURS = {"gained": "good", "lost": "bad", "changed": "warning"}


class SuiteLine(NamedTuple):
    suite: Path
    result: ItemResult
    change: BaselineChange | None


class SuitePane(Pane):
    TITLE = "Suite"
    WIDE = True
    ACTIONS = (
        Action("show-suite", "Show the suite, and what has changed in it", "ctrl+t", "suite"),
        Action("add-sentence", "Add the current sentence to the suite, with its verdict or its parse", "ctrl+l"),
        Action("debug-item", "Open the sentence in the debugger", "d", "debug", "suite"),
        Action("why-item", "Ask why the sentence fails, or why it parses", "w", "why", "suite"),
        Action("add-sentence", "Add the current sentence to the suite", "plus", "add", "suite"),
        Action("accept", "Store the present results as the baseline", "", "accept", "suite"),
        Action("rerun-suite", "Read the suite's files and run them again", "r", "rerun", "suite"),
    )

    class Updated(Message):
        """A run in the background has ended."""

    def compose(self) -> ComposeResult:
        self.list, self.difference = ListView(always_shaded=True), RowsView()
        self.difference.display = False
        self._listed: Report | None = None
        self._told_of: object = None
        yield self.list
        yield self.difference

    def on_mount(self) -> None:
        self.session.suites.watch(lambda: self.post_message(self.Updated()))

    def on_suite_pane_updated(self) -> None:
        latest = self.session.suites.report.latest
        if latest and latest is not self._told_of:
            self._told_of = latest
            self.frontend.write(
                f"Suite, after this edit: {changes_text(each.kind for each in latest)} (^T shows them)\n"
            )
        self.host.redraw()

    def status(self) -> Iterable[Part]:
        report, running = self.session.suites.report, self.session.suites.running
        if not (report.runs or report.faults or running):
            return ()
        tally, kinds = Tally(report.results), [change.kind for change in report.changes]
        parts: list[Part] = [("suite", "muted")]
        if report.runs:
            parts.append((f" {tally.passed}/{tally.total}", "good" if tally.passed == tally.total else "bad"))
        parts += [(f" {MARKS[kind]}{kinds.count(kind)}", _COLOURS[kind]) for kind in KINDS if kind in kinds]
        return [*parts, (" unreadable" if report.faults else "", "error"), (" running…" if running else "", "muted")]

    def redraw(self) -> None:
        report = self.session.suites.report
        if self.session.suites.running and not (report.runs or report.faults):
            self.list.show([row((" The suite is being run for the first time…", "hint"))])
            self._listed = None
        elif self.has_changed("headings", self.list.room) or report is not self._listed:
            chosen, self._listed = self.list.subject, report
            rows = list(_rows(report, self.list.room))
            self.list.show(rows)
            lines = [(index, pieces[0].subject) for index, pieces in enumerate(rows) if pieces and pieces[0].subject]
            kept = [index for index, line in lines if self.list.has_focus and _same_item(line, chosen)]
            self.list.put_cursor(kept[0] if kept else lines[0][0] if lines else 0)
        since = "the baseline" if any(run.has_baseline for run in report.runs) else "the start"
        changes = changes_text(change.kind for change in report.changes)
        self.caption = f"Suite · {changes} since {since}" if report.runs else "Suite"
        self._draw_difference()

    def _draw_difference(self) -> None:
        line = self.list.subject
        pair = line.change.differing_parses if isinstance(line, SuiteLine) and line.change else None
        if not self.has_changed("difference", pair, self.size):
            return
        self.difference.display = pair is not None
        if pair is not None:
            old, new = (tree_of(parse_value(parse)) for parse in pair)
            picture = difference_picture(old, new, self.list.room)
            self.difference.show([row(("── before ┊ now " + "─" * max(self.list.room - 17, 0), "line")), *picture.rows])
            self.difference.styles.height = max(min(len(picture.rows) + 1, self.size.height - _FEWEST_LIST_ROWS), 1)
        self.call_after_refresh(lambda: self.list.put_cursor(self.list.cursor))

    def on_list_view_cursor_moved(self) -> None:
        self._draw_difference()

    def on_list_view_chosen(self) -> None:
        if isinstance(line := self.list.subject, SuiteLine):
            self.tabs.jump_to("tree" if line.result.behaviour.parses else "network")
            self._run_on_item("parse")

    def _run_on_item(self, command: str) -> None:
        if isinstance(line := self.list.subject, SuiteLine):
            self.host.perform(command, line.result.item.sentence)

    def do_show_suite(self, argument: str) -> None:
        self.tabs.open("suite")

    def do_debug_item(self, argument: str) -> None:
        if isinstance(self.list.subject, SuiteLine):
            self.tabs.jump_to("network")
            self._run_on_item("debug")

    def do_why_item(self, argument: str) -> None:
        self._run_on_item("why")

    def do_rerun_suite(self, argument: str) -> None:
        self.runner.submit(self.session.suites.note_change)

    async def do_add_sentence(self, argument: str) -> None:
        attempt = self.session.debugger.current
        verdicts = {"It is grammatical": "good", "It is ungrammatical: mark it *": "bad"}
        if attempt.found:
            answer = (
                "reply" if attempt.reply is not None else f"parse (number {self.session.analyses.shown_parse[1] + 1})"
            )
            verdicts |= {f"It must have this {answer}": "parse", "It must have as many parses as now": "count"}
        chosen = await self.app.push_screen_wait(ChoiceDialog("Add to the suite", list(verdicts), attempt.text))
        if chosen is not None:
            self.host.perform("add", verdicts[chosen])


def _same_item(one: object, other: object) -> bool:
    return isinstance(one, SuiteLine) and isinstance(other, SuiteLine) and one.result.item == other.result.item


def _rows(report: Report, width: int) -> Iterator[Row]:
    yield from (row((f" {fault}", "bad")) for fault in report.faults)
    lines: list[SuiteLine] = []
    for run in report.runs:
        changes = {change.result.item: change for change in run.changes}
        lines += (SuiteLine(run.path, result, changes.get(result.item)) for result in run.results)
    if not lines:
        yield row((" No sentences yet. Parse one, and press ^L to add it to the suite.", "hint"))
        return
    yield from _heading("All", [line.result for line in lines], width)
    latest = {change.result.item for change in report.latest}
    notable = [line for line in lines if line.change or line.result.problem]
    yield from map(_sentence, sorted(notable, key=lambda line: _urgency(line, latest)))
    for name, group in groupby(lines, lambda line: section_name(line.suite, line.result, len(report.runs) > 1)):
        members = list(group)
        yield from ([], *_heading(name, [line.result for line in members], width))
        yield from map(_sentence, members)


def _urgency(line: SuiteLine, latest: Container[Item]) -> tuple[bool, bool, bool]:
    """Failures come first, and among them and among the rest, what the last edit changed."""
    return not line.result.problem, line.result.item not in latest, not line.change


def _heading(name: str, results: list[ItemResult], width: int) -> list[Row]:
    """The figures go beneath the name if they do not fit beside it."""
    tally = Tally(results)
    shares = {"coverage": tally.coverage, "overgeneration": tally.overgeneration}
    figures = "".join(f"   {label} {' '.join(share.split())}" for label, share in shares.items() if share != "-")
    whole = row((f" {name}", "heading"), (figures, "muted"))
    return [whole] if row_width(whole) <= width else [whole[:1], row((" " + figures, "muted"))]


def _sentence(line: SuiteLine) -> Row:
    _, result, change = line
    behaviour = result.behaviour
    plain = parses_text(behaviour.parse_count) if behaviour.parses else ""
    sign = (" ✗", "bad") if result.problem else (" ✓", "good")
    return row(
        (" ·", "warning") if result.item.doubt or result.untested else sign,
        (f"{MARKS[change.kind]} ", _COLOURS[change.kind]) if change else "  ",
        result.item.marked,
        ("   " + ("; ".join(notes_on(result, change)) or plain), "warning" if result.problem or change else "muted"),
        subject=line,
    )
