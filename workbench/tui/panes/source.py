"""The file that holds the selected state or arc, with the arc being tried marked."""

from __future__ import annotations

import re
from pathlib import Path

from textual.app import ComposeResult
from textual.geometry import Region

from atncore.grammar.model import Arc, Grammar, State
from atncore.lisp.reader import is_rule_text
from atncore.lisp.values import Symbol, symbol
from atncore.sources import Source
from workbench.draw.highlight import highlights, rule_highlights
from workbench.session import Session
from workbench.tui.listing import SourceListing
from workbench.tui.pane import Action, Host, Pane
from workbench.tui.shown import ShownGrammar
from workbench.tui.views import ListView

_MOST_LISTINGS = 40
_LEFT_SIDE = re.compile(r"\s*((?:(?!->)[^\s\[])*)")


class Listings:
    """The grammar's files, each listed once at each width for as long as the grammar stays the same."""

    def __init__(self, session: Session, shown: ShownGrammar) -> None:
        self._session, self._shown = session, shown
        self._listings: dict[tuple[Source, int], SourceListing] = {}
        self._listed_for: object = None

    def of_selection(self, width: int) -> SourceListing:
        shown, session = self._shown, self._session
        span = shown.selected.span if shown.selected else None
        source = span.source if span else session.world.grammar_sources[0]
        if shown.grammar is not self._listed_for or len(self._listings) > _MOST_LISTINGS:
            self._listed_for, self._listings = shown.grammar, {}
        if (source, width) not in self._listings:
            if is_rule_text(source.text, session.syntax):
                listing = SourceListing(source, rule_highlights, width)
                listing.subject_of = _RuleArcs(source, shown.grammar).on_line
            else:
                listing = SourceListing(source, highlights(source.text, session.syntax), width)
                listing.subject_of = _subjects(listing, shown.grammar).get
            self._listings[source, width] = listing
        listing, marks = self._listings[source, width], shown.breakpoint_marks().items()
        listing.marks = {line: mark for subject, mark in marks for line in listing.lines_of(subject)[:1]}
        arc, state = shown.current_arc, shown.current_state
        listing.current = listing.lines_of(arc) or listing.lines_of(state)[:1]
        return listing

    def rows_to_show(self, listing: SourceListing, height: int) -> range:
        """The rows of the selected state or, if they are too many, of the selected arc."""
        rows = listing.rows_of(listing.lines_of(self._shown.selected))
        whole = listing.rows_of(listing.lines_of(self._shown.selected_state))
        return whole if rows.start in whole and len(whole) <= height else rows


class SourceView(ListView):
    """Moving its cursor selects the state or arc on that line."""

    def __init__(self, session: Session, shown: ShownGrammar, host: Host) -> None:
        super().__init__(always_shaded=True)
        self._shown, self._host = shown, host
        self._listings = Listings(session, shown)
        self._followed: object = None

    def redraw(self) -> SourceListing:
        selected, height = self._shown.selected, self.size.height
        listing = self._listings.of_selection(self.room if height else 200)
        rows = self._listings.rows_to_show(listing, height)
        if moved := rows and (listing, selected, self.size) != self._followed:
            self._followed = (listing, selected, self.size)
            self.cursor = listing.rows_of(listing.lines_of(selected)).start
        self.show(listing, width=0)
        if moved:
            self.reveal(Region(0, rows.start - max(height - len(rows), 0) // 3, 0, height))
        return listing

    def on_list_view_cursor_moved(self, event: ListView.CursorMoved) -> None:
        if isinstance(event.subject, State | Arc):
            self._followed = (self.rows, event.subject, self.size)
            self._host.select(event.subject)

    def on_list_view_gutter_clicked(self, event: ListView.GutterClicked) -> None:
        if event.subject:
            self._host.perform("toggle-break")


class SourcePane(Pane):
    TITLE = "Source"
    FOLLOWS_STEPS = True
    ACTIONS = (
        Action("toggle-break", "Set or clear a breakpoint on this line's state or arc", "b", "break", "source"),
        Action("run-here", "Run to the selected state or arc", "r", "run to", "source"),
    )

    def compose(self) -> ComposeResult:
        self.list = SourceView(self.session, self.shown, self.host)
        yield self.list

    def redraw(self) -> None:
        self.caption = Path(self.list.redraw().source.name).name

    def on_list_view_chosen(self) -> None:
        self.tabs.open("network")


def _subjects(listing: SourceListing, grammar: Grammar) -> dict[int, State | Arc]:
    """A state's first line stands for the state, and any other for the arc that is written there."""
    states = grammar.states.values()
    subjects: dict[int, State | Arc] = {line: state for state in states for line in listing.lines_of(state)}
    subjects |= {line: arc for arc in grammar.arcs() for line in listing.lines_of(arc)}
    return subjects | {line: state for state in states for line in listing.lines_of(state)[:1]}


class _RuleArcs:
    """A rule's line stands for the first of its arcs, where it parts from the rules before it.

    To make every arc of a large grammar is slow, so only the networks of the lines in sight are asked.
    """

    def __init__(self, source: Source, grammar: Grammar) -> None:
        self._source, self._networks = source, grammar.networks
        self._asked: set[Symbol] = set()
        self._arcs: dict[int, Arc] = {}

    def on_line(self, line: int) -> Arc | None:
        source = self._source
        while line > 1 and source.line_text(line - 1).rstrip().endswith("\\"):
            line -= 1
        left = found[1] if (found := _LEFT_SIDE.match(source.line_text(line))) else ""
        for name in {symbol(left), symbol(left.partition("/")[0])} - self._asked:
            self._asked.add(name)
            states = self._networks[name].states if name in self._networks else ()
            for arc in (arc for state in states for arc in state.arcs):
                if arc.span and arc.span.source is source:
                    self._arcs.setdefault(arc.span.line, arc)
        return self._arcs.get(line)
