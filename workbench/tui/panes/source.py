"""The file that holds the selected state or arc, with the arc being tried marked."""

from __future__ import annotations

from pathlib import Path

from textual.app import ComposeResult
from textual.geometry import Region

from atncore.grammar.model import Arc, Grammar, State
from atncore.sources import Source
from workbench.draw.highlight import highlights
from workbench.tui.listing import Listing
from workbench.tui.pane import Action, Pane
from workbench.tui.views import ListView


class Listings:
    """The grammar's files, each listed once for as long as the grammar and the width stay the same."""

    def __init__(self, pane: Pane) -> None:
        self._pane = pane
        self._listings: dict[Source, Listing] = {}
        self._listed_for: object = None

    def of_selection(self, width: int) -> Listing:
        workbench, session = self._pane.workbench, self._pane.session
        span = workbench.selected.span if workbench.selected else None
        source = span.source if span else session.world.grammar_sources[0]
        if (workbench.grammar, width) != self._listed_for:
            self._listed_for, self._listings = (workbench.grammar, width), {}
        if source not in self._listings:
            listing = self._listings[source] = Listing(source, highlights(source.text, session.syntax), width)
            listing.subjects = _subjects(listing, workbench.grammar)
        listing, marks = self._listings[source], workbench.breakpoint_marks().items()
        listing.marks = {line: mark for subject, mark in marks for line in listing.lines_of(subject)[:1]}
        arc, state = workbench.current_arc, workbench.current_state
        listing.current = listing.lines_of(arc) or listing.lines_of(state)[:1]
        return listing

    def focus(self, listing: Listing, height: int) -> range:
        """The rows of the selected state or, if they are too many, of the selected arc."""
        workbench = self._pane.workbench
        rows, whole = (
            listing.rows_of(listing.lines_of(each)) for each in (workbench.selected, workbench.selected_state)
        )
        return whole if rows.start in whole and len(whole) <= height else rows


class SourceView(ListView):
    """Moving its cursor selects the state or arc on that line."""

    def __init__(self, pane: Pane) -> None:
        super().__init__(always_lit=True)
        self._pane = pane
        self.file_name = ""
        self._listings = Listings(pane)
        self._followed: object = None

    def follow(self) -> None:
        selected, height = self._pane.workbench.selected, self.size.height
        listing = self._listings.of_selection(self.room if height else 200)
        self.file_name = Path(listing.source.name).name
        rows = self._listings.focus(listing, height)
        if moved := rows and (listing, selected, self.size) != self._followed:
            self._followed = (listing, selected, self.size)
            self.cursor = listing.rows_of(listing.lines_of(selected)).start
        self.show(listing, width=0)
        if moved:
            self.reveal(Region(0, rows.start - max(height - len(rows), 0) // 3, 0, height))

    def on_list_view_moved(self, event: ListView.Moved) -> None:
        if isinstance(event.subject, State | Arc):
            self._followed = (self.rows, event.subject, self.size)
            self._pane.workbench.select(event.subject)

    def on_list_view_gutter_clicked(self, event: ListView.GutterClicked) -> None:
        if event.subject:
            self._pane.workbench.perform("toggle-break")


class SourcePane(Pane):
    TITLE = "Source"
    FOLLOWS_STEPS = True
    ACTIONS = (
        Action("toggle-break", "Set or clear a breakpoint on this line's state or arc", "b", "break", "source"),
        Action("run-here", "Run to the selected state or arc", "r", "run to", "source"),
    )

    def compose(self) -> ComposeResult:
        self.list = SourceView(self)
        yield self.list

    def follow(self) -> None:
        self.list.follow()
        self.caption = self.list.file_name

    def on_list_view_chosen(self) -> None:
        self.workbench.open_pane("network")


def _subjects(listing: Listing, grammar: Grammar) -> dict[int, State | Arc]:
    """A state's first line stands for the state, and any other for the arc that is written there."""
    states = grammar.states.values()
    subjects: dict[int, State | Arc] = {line: state for state in states for line in listing.lines_of(state)}
    subjects |= {line: arc for arc in grammar.arcs() for line in listing.lines_of(arc)}
    return subjects | {line: state for state in states for line in listing.lines_of(state)[:1]}
