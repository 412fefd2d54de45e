"""The networks and their states, with a fuzzy search."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from textual import events
from textual.app import ComposeResult
from textual.fuzzy import FuzzySearch
from textual.widgets import Input

from atncore.grammar.model import Arc, Network, State
from workbench.tui.palette import letters_in_order
from workbench.tui.pane import Action, Pane
from workbench.tui.rows import LazyRows, Row, row
from workbench.tui.views import ListView

_MOST_FOUND = 300


class NavigatorPane(Pane):
    TITLE = "States"
    PLACE = "navigator"
    ACTIONS = (
        Action("find-state", "Find a state or a network by a few of its letters", "ctrl+f"),
        Action("find-state", "Find a state or a network", "slash", "find", "states"),
        Action("toggle-break", "Set or clear a breakpoint on the selected state", "b", "", "states"),
    )

    def compose(self) -> ComposeResult:
        self.search, self.list = Input(placeholder="find…", compact=True), ListView(always_shaded=True)
        self.search.display = False
        self._fuzzy = FuzzySearch()
        self._everything: list[Network | State] = []
        yield self.search
        yield self.list

    def redraw(self) -> None:
        grammar, selected, query = self.shown.grammar, self.shown.selected_state, self.search.value
        if self.has_changed("everything", grammar):
            self._everything = []
            for network in grammar.networks.values():
                self._everything += [network, *network.states]
            self._places = {each: index for index, each in enumerate(self._everything) if isinstance(each, State)}
        if self.has_changed("members", grammar, query):
            self._members = self._found(query) if query else self._everything
        self.list.show(_Rows(self._members, self.shown.breakpoint_marks(), self.shown.current_state), width=0)
        on_its_heading = isinstance(self.list.subject, Network) and self.list.subject.states[0] is selected
        moved = self.has_changed("cursor", selected, query, self.list.size)
        if moved and selected and not query and not (on_its_heading and self.list.has_focus):
            self.list.put_cursor(self._places[selected])

    def _found(self, query: str) -> list[Network | State]:
        letters = letters_in_order(query)
        likely = sorted((each for each in self._everything if letters(each.name.name)), key=_name_length)
        return sorted(likely[:_MOST_FOUND], key=lambda each: -self._fuzzy.match(query, each.name.name)[0])

    def do_find_state(self, argument: str) -> None:
        self.tabs.open("states")
        self.search.display, self.search.value = True, argument
        self.search.focus()

    def on_input_changed(self, event: Input.Changed) -> None:
        event.stop()
        self.list.put_cursor(0)
        self.redraw()

    def on_input_submitted(self, event: Input.Submitted) -> None:
        event.stop()
        self._open(self.list.subject)

    def on_input_blurred(self) -> None:
        self.search.display, self.search.value = False, ""

    def on_key(self, event: events.Key) -> None:
        if self.search.has_focus and event.key in ("up", "down"):
            event.stop()
            self.list.action_move(1 if event.key == "down" else -1)

    def on_list_view_cursor_moved(self, event: ListView.CursorMoved) -> None:
        self._select(event.subject)

    def on_list_view_chosen(self, event: ListView.Chosen) -> None:
        self._open(event.subject)

    def on_list_view_gutter_clicked(self, event: ListView.GutterClicked) -> None:
        if isinstance(event.subject, State):
            self.host.perform("toggle-break")

    def _open(self, subject: object) -> None:
        self._select(subject)
        self.tabs.jump_to("source" if self.tabs.is_visible("source") else "network")

    def _select(self, subject: object) -> None:
        if isinstance(subject, Network | State):
            if not self.tabs.compact:
                self.tabs.show_grammar()
            self.host.select(subject.states[0] if isinstance(subject, Network) else subject)


def _name_length(member: Network | State) -> int:
    return len(member.name.name)


class _Rows(LazyRows):
    def __init__(
        self, members: Sequence[Network | State], marks: Mapping[State | Arc, str], current: State | None
    ) -> None:
        self._members, self._marks, self._current = members, marks, current

    def __len__(self) -> int:
        return len(self._members)

    def row_at(self, index: int) -> Row:
        member = self._members[index]
        if isinstance(member, Network):
            return row((member.name.name, "heading"), subject=member)
        here = member is self._current
        name = (member.name.name, "current" if here else "")
        return row((self._marks.get(member, " "), "mark"), ("▸" if here else " ", "current"), name, subject=member)
