"""Scrolling views that draw only the rows in sight."""

from __future__ import annotations

import sys
from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

from rich.segment import Segment
from rich.style import Style
from textual import events
from textual.binding import Binding, BindingType
from textual.geometry import Offset, Region, Size
from textual.message import Message
from textual.scroll_view import ScrollView
from textual.strip import Strip
from textual.widget import Widget

from workbench.draw.picture import Picture, Piece, clipped
from workbench.tui.rows import Row, as_strip, row_width
from workbench.tui.themes import tag_style

_PAN_STEPS = {"left": (-8, 0), "right": (8, 0), "up": (0, -3), "down": (0, 3)}


def _clipped(strip: Strip, width: int, base: Style, dark: bool) -> Strip:
    if strip.cell_length <= width or strip.crop(width).text.isspace():
        return strip
    return Strip.join([strip.crop(0, width - 1), Strip([Segment("…", base + tag_style("muted", dark))])])


class RowsView(ScrollView, can_focus=True):
    """`rows` may be a lazy sequence of any length, if its `width` is given. A width of 0 clips them to the view."""

    ALLOW_SELECT = False
    # The rows from this one on do not scroll sideways.
    pinned_from = sys.maxsize

    def __init__(self, id: str | None = None) -> None:
        super().__init__(id=id)
        self._base, self._window_width = Style(), 0
        self._frame = (Offset(), 0, True)
        self.rows: Sequence[Row] = []
        self._revealed: Region | None = None
        self._painted: dict[int, tuple[Row, str]] = {}

    def show(self, rows: Sequence[Row], width: int | None = None) -> None:
        self.rows = rows
        size = Size(max(map(row_width, rows), default=0) if width is None else width, len(rows))
        if size != self.virtual_size:
            # Assigning to it would lay out the whole screen again.
            self.set_reactive(RowsView.virtual_size, size)
            self._fit_scrollbars()
        self.repaint_changes()

    def _fit_scrollbars(self) -> None:
        (width, height), needed = self.container_size, self.virtual_size
        if not (width and height):
            return
        self.show_horizontal_scrollbar = needed.width > width - 1
        self.show_vertical_scrollbar = needed.height > height - self.show_horizontal_scrollbar
        if self.show_horizontal_scrollbar:
            self.horizontal_scrollbar.window_virtual_size = needed.width
            self.horizontal_scrollbar.window_size = width - 1
        if self.show_vertical_scrollbar:
            self.vertical_scrollbar.window_virtual_size = needed.height
            self.vertical_scrollbar.window_size = height - self.show_horizontal_scrollbar
        self.scroll_x, self.scroll_y = min(self.scroll_x, self.max_scroll_x), min(self.scroll_y, self.max_scroll_y)

    def repaint_changes(self) -> None:
        """Most steps change a few rows of a few panes, and painting is most of a step's cost."""
        (width, height), top = self.size, self.scroll_offset.y
        changed = [Region(0, y, width, 1) for y in range(height) if self._painted.get(y) != self._content(top + y)]
        if changed:
            self.refresh(*changed)

    def _content(self, index: int) -> tuple[Row, str]:
        return (self.shown_row(index), self.row_tag(index)) if index < len(self.rows) else ([], "")

    @property
    def text(self) -> str:
        return str(Picture(self.rows))

    @property
    def room(self) -> int:
        """The columns that rows can fill, with a scroll bar beside them."""
        return max(self.size.width - 1, 10)

    def reveal(self, region: Region) -> None:
        """Scroll no further than is needed, favouring the region's top left corner."""
        self._revealed = region
        self._fit_scrollbars()
        window = self.scrollable_content_region
        if not window:
            return
        x = min(max(self.scroll_offset.x, region.right - window.width), region.x)
        y = min(max(self.scroll_offset.y, region.bottom - window.height), region.y)
        self.scroll_to(max(x, 0), max(y, 0), animate=False, force=True)

    def on_resize(self) -> None:
        if self._revealed is not None:
            self.reveal(self._revealed)

    def reveal_end(self) -> None:
        self.reveal(Region(0, len(self.rows) - 1, 0, 1))

    def row_tag(self, index: int) -> str:
        """A tag for the whole row."""
        return ""

    def shown_row(self, index: int) -> Row:
        return self.rows[index]

    def render_lines(self, crop: Region) -> list[Strip]:
        # Textual works each of these out afresh, so they are asked for once and not for each line.
        self._base, self._window_width = self.rich_style, self.scrollable_content_region.width
        self._frame = (self.scroll_offset, self.size.width, self.app.current_theme.dark)
        return super().render_lines(crop)

    def render_line(self, y: int) -> Strip:
        offset, full_width, dark = self._frame
        pieces, tag = self._painted[y] = self._content(offset.y + y)
        left = 0 if y >= self.pinned_from else offset.x
        base = self._base + tag_style(tag, dark)
        strip, width = as_strip(pieces, base, dark), self._window_width
        if not self.virtual_size.width:
            strip = _clipped(strip, width, base, dark)
        return strip.crop_extend(left, left + full_width, base)

    def place_of(self, event: events.MouseEvent) -> tuple[int, int] | None:
        """The column and row under the mouse."""
        offset = event.get_content_offset(self)
        return None if offset is None else (offset.x + self.scroll_offset.x, offset.y + self.scroll_offset.y)


@dataclass
class SubjectMessage(Message):
    subject: object


class ListView(RowsView):
    """Rows with a cursor. Build each with `row(..., subject=thing)`, and the messages give the thing back."""

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("up", "move(-1)"),
        Binding("down", "move(1)"),
        Binding("pageup", "page(-1)"),
        Binding("pagedown", "page(1)"),
        Binding("home", "jump(0)"),
        Binding("end", "jump(-1)"),
        Binding("enter", "choose"),
    ]

    class CursorMoved(SubjectMessage):
        """The user moved the cursor."""

    class Chosen(SubjectMessage):
        """Enter, or a double click."""

    class GutterClicked(SubjectMessage):
        """A click in the first two columns, where breakpoints are marked."""

    def __init__(self, id: str | None = None, always_shaded: bool = False) -> None:
        super().__init__(id)
        self.cursor = 0
        self._always_shaded = always_shaded

    @property
    def subject(self) -> object:
        pieces = self.rows[self.cursor] if self.cursor < len(self.rows) else []
        return pieces[0].subject if pieces else None

    def show(self, rows: Sequence[Row], width: int | None = None) -> None:
        self.cursor = max(min(self.cursor, len(rows) - 1), 0)
        super().show(rows, width)

    def put_cursor(self, index: int, showing: int | None = None) -> None:
        """The view scrolls to the cursor, or to the row `showing`."""
        self.cursor = max(min(index, len(self.rows) - 1), 0)
        margin = min(2, max(self.size.height - 1, 0) // 2)
        shown = self.cursor if showing is None else showing
        self.reveal(Region(self.scroll_offset.x, shown - margin, 0, 2 * margin + 1))
        self.repaint_changes()

    def row_tag(self, index: int) -> str:
        if index != self.cursor:
            return ""
        return "selected" if self.has_focus else "shaded" if self._always_shaded else ""

    def action_move(self, rows: int) -> None:
        self.action_jump(max(self.cursor + rows, 0))

    def action_page(self, direction: int) -> None:
        self.action_move(direction * max(self.size.height - 1, 1))

    def action_jump(self, index: int) -> None:
        self.put_cursor(len(self.rows) if index < 0 else index)
        self.post_message(self.CursorMoved(self.subject))

    def action_choose(self) -> None:
        self.post_message(self.Chosen(self.subject))

    def on_click(self, event: events.Click) -> None:
        place = self.place_of(event)
        if place is not None and place[1] < len(self.rows):
            self.action_jump(place[1])
            if place[0] < 2:
                self.post_message(self.GutterClicked(self.subject))
            elif event.chain == 2:
                self.action_choose()

    def on_focus(self) -> None:
        self.refresh()

    def on_blur(self) -> None:
        self.refresh()


class PictureView(RowsView):
    """A drawing in which one subject is selected. Its pane decides where each arrow key leads."""

    BINDINGS: ClassVar[list[BindingType]] = [
        *(Binding(key, f"arrow('{key}')") for key in ("up", "down", "left", "right", "enter")),
        *(Binding(f"shift+{key}", f"pan({x}, {y})") for key, (x, y) in _PAN_STEPS.items()),
    ]

    selected: object = None

    @dataclass
    class Pressed(Message):
        """An arrow key or Enter."""

        key: str

    @dataclass
    class SubjectClicked(SubjectMessage):
        column: int
        row: int
        twice: bool

    def shown_row(self, index: int) -> Row:
        selected = self.selected if index < self.pinned_from else None
        pieces = [self._picked(piece) if piece.subject is selected else piece for piece in self.rows[index]]
        return pieces if index >= self.pinned_from else list(map(self._unless_cut, pieces))

    def _unless_cut(self, piece: Piece) -> Piece:
        """A label that the view's edge would cut shows an ellipsis there."""
        left = self.scroll_offset.x
        right = left + self.room
        if (left <= piece.column and piece.end <= right) or not any(map(str.isalnum, piece.text)):
            return piece
        if piece.column < left < piece.end:
            return piece._replace(column=left, text="…")
        return piece._replace(text=clipped(piece.text, right - piece.column)) if left <= piece.column < right else piece

    def _picked(self, piece: Piece) -> Piece:
        """A selected label is underlined, as colour alone must not tell it."""
        if piece.subject is None or piece.tag == "lit" or not any(map(str.isalnum, piece.text)):
            return piece
        is_remark = piece.tag.startswith(("test", "action"))
        return piece._replace(tag=piece.tag + (" selected" if is_remark else " picked"))

    def action_arrow(self, key: str) -> None:
        self.post_message(self.Pressed(key))

    def action_pan(self, x: int, y: int) -> None:
        self.scroll_to(self.scroll_x + x, self.scroll_y + y, animate=False)

    def on_click(self, event: events.Click) -> None:
        place = self.place_of(event)
        subject = None if place is None else Picture(self.rows[place[1] : place[1] + 1]).subject_at(place[0], 0)
        if place is not None and subject is not None:
            self.post_message(self.SubjectClicked(subject, *place, event.chain == 2))


class Bar(Widget):
    """A few fixed rows. A click on a piece whose subject is a typed command runs it."""

    ALLOW_SELECT = False

    @dataclass
    class CommandClicked(Message):
        line: str

    def __init__(self, id: str | None = None) -> None:
        super().__init__(id=id)
        self.rows: list[Row] = []

    @property
    def text(self) -> str:
        return str(Picture(self.rows))

    def show(self, *rows: Row) -> None:
        if list(rows) != self.rows:
            self.rows = list(rows)
            self.refresh()

    def render_line(self, y: int) -> Strip:
        pieces, base = self.rows[y] if y < len(self.rows) else [], self.rich_style
        width, dark = self.size.width, self.app.current_theme.dark
        return _clipped(as_strip(pieces, base, dark), width, base, dark).crop_extend(0, width, base)

    def subject_at(self, event: events.MouseEvent) -> object:
        offset = event.get_content_offset(self)
        return None if offset is None else Picture(self.rows).subject_at(*offset)

    def on_click(self, event: events.Click) -> None:
        if isinstance(line := self.subject_at(event), str):
            self.post_message(self.CommandClicked(line))
