"""The file that holds the selected state or arc, with the arc being tried marked."""

from __future__ import annotations

from textual.app import ComposeResult
from textual.geometry import Region

from atncore.grammar.model import Arc, Grammar, State
from atncore.sources import Source
from workbench.draw.highlight import highlights
from workbench.tui.listing import Listing
from workbench.tui.pane import Action, Pane
from workbench.tui.views import ListView


class SourceView(ListView):
    """Moving its cursor selects the state or arc on that line."""

    def __init__(self, pane: Pane, id: str | None = None) -> None:
        super().__init__(id, always_lit=True)
        self._pane = pane
        self.file_name = ""
        self._listings: dict[Source, Listing] = {}
        self._listed_for: object = None
        self._followed: object = None

    def follow(self) -> None:
        workbench, selected = self._pane.workbench, self._pane.workbench.selected
        span = selected.span if selected else None
        listing = self._listing_of(span.source if span else self._pane.session.world.grammar_sources[0])
        marks = workbench.breakpoint_marks().items()
        listing.marks = {line: mark for subject, mark in marks for line in listing.lines_of(subject.span)[:1]}
        arc, state = workbench.current_arc, workbench.current_state
        listing.current = listing.lines_of(arc and arc.span) or listing.lines_of(state and state.span)[:1]
        self.file_name = listing.source.name.rpartition("/")[2]
        self.show(listing, width=0)
        rows = listing.rows_of(listing.lines_of(span))
        if rows and (listing, selected, self.size) != self._followed:
            self._followed, self.cursor = (listing, selected, self.size), rows.start
            state = workbench.selected_state
            whole = listing.rows_of(listing.lines_of(state and state.span))
            rows = whole if rows.start in whole and len(whole) <= self.size.height else rows
            self.reveal(Region(0, rows.start - max(self.size.height - len(rows), 0) // 3, 0, self.size.height))

    def _listing_of(self, source: Source) -> Listing:
        grammar, width = self._pane.workbench.grammar, self.room if self.size.width else 200
        if (grammar, width) != self._listed_for:
            self._listed_for, self._listings = (grammar, width), {}
        if source not in self._listings:
            spans = highlights(source.text, self._pane.session.syntax)
            listing = self._listings[source] = Listing(source, spans, width)
            listing.subjects = _subjects(listing, grammar)
        return self._listings[source]

    def on_list_view_moved(self, event: ListView.Moved) -> None:
        if isinstance(event.subject, State | Arc):
            self._followed = (self.rows, event.subject, self.size)
            self._pane.workbench.select(event.subject)

    def on_list_view_gutter_clicked(self, event: ListView.GutterClicked) -> None:
        if event.subject:
            self._pane.workbench.perform("toggle-break")

    def on_resize(self) -> None:
        self._pane.workbench.follow_pane(self._pane)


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
    subjects: dict[int, State | Arc] = {line: state for state in states for line in listing.lines_of(state.span)}
    subjects |= {line: arc for arc in grammar.arcs() for line in listing.lines_of(arc.span)}
    return subjects | {line: state for state in states for line in listing.lines_of(state.span)[:1]}
