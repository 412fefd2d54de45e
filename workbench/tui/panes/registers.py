"""The push stack with each level's registers, and the hold list."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from textual.app import ComposeResult
from textual.geometry import Region

from atncore.debugging.breakpoints import Target
from atncore.debugging.descriptions import changed_registers, current_word
from atncore.debugging.provenance import ProvenanceStep, origin
from atncore.grammar.model import Arc, State
from atncore.lisp.printer import show_brief, show_readable
from atncore.lisp.values import NIL, Symbol, Value
from atncore.machine.events import Event
from workbench.draw.matrix import matrix_of
from workbench.draw.picture import printable, text_width, wrapped
from workbench.tui.pane import Action, Pane
from workbench.tui.rows import Part, Row, row, row_width
from workbench.tui.shown import mark_of
from workbench.tui.views import Bar, ListView

_MOST_LEVELS = 40
_LONGEST_OPENED = 3000


class Register(NamedTuple):
    name: Symbol
    levels_up: int


class RegistersPane(Pane):
    TITLE = "Registers"
    PLACE = "registers"
    ACTIONS = (
        Action("register-origin", "Print the register's value and where it came from", "o", "origin", "registers"),
        Action("watch-register", "Watch the register", "w", "watch", "registers"),
        Action("break-on-register", "Set or clear a breakpoint on the register", "b", "", "registers"),
        Action("set-register", "Give the register another value, which forks the run", "equals_sign", "", "registers"),
    )

    def compose(self) -> ComposeResult:
        self.list, self.origin = ListView(), Bar("origin")
        self._opened: object = None  # The subject of the row whose value is shown whole.
        yield self.list
        yield self.origin

    @property
    def is_empty(self) -> bool:
        return not self.session.debugger.paused

    def redraw(self) -> None:
        """The value under the cursor opens in place, while the pane has the focus."""
        event, earlier, subject = self.session.debugger.event, self._opened, self.list.subject
        self._opened = subject if self.list.has_focus else None
        rows = list(self._rows(event)) if event else [row((" No sentence yet.", "hint"))]
        self.list.show(rows, width=0)
        places = [index for index, pieces in enumerate(rows) if pieces[0].subject == subject]
        if places and self._opened != earlier and not isinstance(subject, State | Arc):
            self.list.put_cursor(places[0])
            self.list.reveal(Region(0, self.list.cursor, 0, len(places)))
        self._show_origin()

    def _rows(self, event: Event) -> Iterator[Row]:
        here, changed = event.configuration, changed_registers(event)
        for up, at in enumerate(islice(here.upwards(), _MOST_LEVELS)):
            doing = f" {at.arc.label}" if at.arc else ""
            heading = ("↑ " if up else "▸ ") + str(at.state or "the start")
            yield row((heading, "heading" if up else "current"), (doing, "muted"), subject=at.arc or at.state)
            entries = [(name, value, "") for name, value in at.registers.items()]
            entries += [(name, value, "↓") for name, value in at.sends.items()]
            entries += [(name, value, "↑") for (name, _), value in at.lifts.items()]
            width = max((text_width(name.name + arrow) for name, _, arrow in entries), default=0)
            for name, value, arrow in entries:
                is_new = name in changed and not up and not arrow
                # Values stand in a column, but for one that would be cut, and has much room to gain.
                room, padding = self.list.room - width - 3, width - text_width(name.name + arrow)
                padding = 0 if padding > 2 and len(show_brief(value, room + 2)) > room else padding
                point = self.session.breakpoints.on(Target("register", name))
                label: list[Part] = [
                    (mark_of(point) if point else " ", "mark"),
                    ("»" if is_new else " ", "changed"),
                    (name.name + arrow + " " * (1 + padding), "register"),
                ]
                subject = (name, up, arrow) if arrow else Register(name, up)
                yield from self._value_rows(label, value, "changed" if is_new else "", subject)
            if not up:
                yield from self._value_rows(["  ", ("*" + " " * max(width, 1), "register")], at.star, "muted", "*")
                for number, item in enumerate(here.held[:_MOST_LEVELS]):
                    label = [("  held ", "push"), (show_brief(item.category, 12), "register"), " "]
                    yield from self._value_rows(label, item.value, "", ("held", number))
        if here.depth >= _MOST_LEVELS:
            yield row((f"… and {here.depth + 1 - _MOST_LEVELS:,} levels more", "hint"))

    def _value_rows(self, label: list[Part], value: Value, tag: str, subject: object) -> Iterator[Row]:
        room, tag = max(self.list.room - row_width(row(*label)), 8), tag or ("empty" if value is NIL else "")
        if matrix := matrix_of(value):
            # One that has no room beside its name goes below it.
            indent = row_width(row(*label)) if text_width(matrix[0]) <= room else 0
            yield row(*label, (matrix.pop(0) if indent else "", tag), subject=subject)
            yield from (row(" " * (indent or 4), (line, tag), subject=subject) for line in matrix)
            return
        brief = show_brief(value, room)
        if subject != self._opened or (whole := show_brief(value, _LONGEST_OPENED)) == brief:
            yield row(*label, (brief, tag), subject=subject)
            return
        yield row(*label, subject=subject)
        for line in wrapped(printable(whole), self.list.room - 4):
            yield row("    ", (line, tag), subject=subject)

    def _links(self) -> list[ProvenanceStep]:
        event, register = self.session.debugger.event, self.list.subject
        return origin(event, *register) if event and isinstance(register, Register) else []

    def _show_origin(self) -> None:
        links = self._links() if self.list.has_focus else []
        rows = [_link_row(link) for link in links]
        if len(rows) > 2:
            del rows[2:-1]
        self.origin.show(*rows, row(("Enter goes there" if rows else "", "hint")))

    def on_list_view_cursor_moved(self, event: ListView.CursorMoved) -> None:
        if isinstance(event.subject, State | Arc):
            self.host.select(event.subject)
        self.host.redraw_pane(self)

    def on_list_view_chosen(self) -> None:
        """Goes to the step that set the register. From that step, it goes to where the value came from."""
        debugger = self.session.debugger
        step = next((link.event.step for link in self._links() if link.event.step != debugger.cursor), None)
        if step is not None:
            self.runner.submit(lambda: debugger.go_to(step))

    def on_list_view_gutter_clicked(self) -> None:
        self.do_break_on_register("")

    def do_register_origin(self, argument: str) -> None:
        if isinstance(register := self.list.subject, Register):
            self.host.submit(f":origin {show_readable(register.name)} {register.levels_up}")

    def do_watch_register(self, argument: str) -> None:
        if isinstance(register := self.list.subject, Register):
            self.host.perform("watch", f"(getr {show_readable(register.name).lower()})")

    def do_break_on_register(self, argument: str) -> None:
        if isinstance(register := self.list.subject, Register):
            self.runner.submit(lambda: self.session.breakpoints.toggle(Target("register", register.name)))

    def do_set_register(self, argument: str) -> None:
        if isinstance(register := self.list.subject, Register):
            opening = "liftr" if register.levels_up else "setr"
            self.host.perform("prompt", f"({opening} {show_readable(register.name).lower()} ")


def _link_row(link: ProvenanceStep) -> Row:
    at = link.event.configuration
    arc = f" {at.arc.number}" if at.arc else ""
    return row((f"← {link.via} ", "keyword"), f"{at.state}{arc}", (" at ", "muted"), (current_word(at), "word"))
