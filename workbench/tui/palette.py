"""Every command, pane and state, found by a few letters."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable
from typing import ClassVar, NamedTuple

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.fuzzy import FuzzySearch
from textual.widgets import Input

from workbench.draw.picture import text_width
from workbench.tui.dialogs import Popup
from workbench.tui.rows import row
from workbench.tui.views import ListView

_MOST_LISTED = 1000


def letters_in_order(query: str) -> Callable[[str], object]:
    """A quick test of a name. Only one that passes it need be scored, which is slow."""
    return re.compile("".join(f"[^{each}]*+{each}" for each in map(re.escape, query)), re.IGNORECASE).match


class PaletteEntry(NamedTuple):
    name: str
    key: str
    help: str
    run: Callable[[], object]


class Palette(Popup[Callable[[], object]]):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("ctrl+p", "dismiss(None)"),
        *(Binding(key, f"move({rows})") for key, rows in [("up", -1), ("down", 1), ("pageup", -10), ("pagedown", 10)]),
    ]

    def __init__(self, entries: Iterable[PaletteEntry]) -> None:
        super().__init__()
        self._entries = list(entries)
        self._fuzzy = FuzzySearch()
        self.list = ListView(always_shaded=True)
        self.list.can_focus = False

    def compose(self) -> ComposeResult:
        with self.frame("Commands", keys="Enter runs · Esc closes"):
            yield Input(placeholder="a command, a pane or a state", select_on_focus=False, compact=True)
            yield self.list

    def on_mount(self) -> None:
        self.set_focus(self.query_one(Input))
        self._show("")

    def on_input_changed(self, event: Input.Changed) -> None:
        self._show(event.value.strip().lower().lstrip(":"))

    def _show(self, query: str) -> None:
        def in_help(entry: PaletteEntry) -> bool:
            return all(word in entry.help.lower() for word in query.split())

        def score(entry: PaletteEntry) -> float:
            name = entry.name.lower()
            likeness = self._fuzzy.match(query, name)[0]
            return 1000 * (name == query) + 100 * (query in name) + 50 * in_help(entry) + likeness

        found = self._entries
        if query:
            letters = letters_in_order(query)
            found = [each for each in found if letters(each.name) or in_help(each)]
            if len(found) > _MOST_LISTED:
                found.sort(key=lambda each: (query not in each.name.lower(), len(each.name)))
            found = sorted(found[:_MOST_LISTED], key=score, reverse=True)
        rows = [
            row(
                (f" {each.name}{' ' * (18 - text_width(each.name))} ", "strong"),
                (f"{each.key:<5}", "key"),
                (each.help, "muted"),
                subject=each,
            )
            for each in found[:_MOST_LISTED]
        ]
        self.list.show(rows, width=0)
        self.list.put_cursor(0)

    def action_move(self, rows: int) -> None:
        self.list.action_move(rows)

    def on_input_submitted(self) -> None:
        self.on_list_view_chosen()

    def on_list_view_chosen(self) -> None:
        entry = self.list.subject
        self.dismiss(entry.run if isinstance(entry, PaletteEntry) else None)
