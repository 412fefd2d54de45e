"""Scroll bars as thin as the panes' borders."""

from __future__ import annotations

from rich.color import Color
from rich.segment import Segment, Segments
from rich.style import Style
from textual.scrollbar import ScrollBarRender

_GREY = Color.parse("grey50")


class ThinScrollBar(ScrollBarRender):
    @classmethod
    def render_bar(
        cls,
        size: int = 25,
        virtual_size: float = 50,
        window_size: float = 20,
        position: float = 0,
        thickness: int = 1,
        vertical: bool = True,
        back_color: Color = _GREY,
        bar_color: Color = _GREY,
    ) -> Segments:
        hidden = virtual_size - window_size
        length = max(round(size * window_size / virtual_size), 1) if window_size and hidden > 0 else 0
        start = round((size - length) * min(position / hidden, 1)) if length else 0

        def cells(glyph: str, count: int, meta: dict[str, str]) -> list[Segment]:
            return [
                Segment(glyph * (thickness if vertical else 1), Style(color=bar_color, bgcolor=back_color, meta=meta))
            ] * count

        bar = cells(" ", start, {"@mouse.down": "scroll_up"})
        bar += cells("┃" if vertical else "━", length, {"@mouse.down": "grab"})
        bar += cells(" ", size - len(bar), {"@mouse.down": "scroll_down"})
        return Segments(bar, new_lines=True) if vertical else Segments([*bar, Segment.line()] * thickness)
