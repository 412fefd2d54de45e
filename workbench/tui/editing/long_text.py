"""Textual's documents go through every line at each key, and some for each row drawn. These do it less, or quicker."""

from __future__ import annotations

from rich.cells import cell_len
from textual.geometry import Size
from textual.widgets.text_area import Document, Location, WrappedDocument


class LongDocument(Document):
    def get_size(self, tab_width: int) -> Size:
        odd = [cell_len(each.expandtabs(tab_width)) for each in self.lines if "\t" in each or not each.isascii()]
        return Size(max(max(map(len, filter(str.isascii, self.lines)), default=0), *odd, 0), self.line_count)


class UnwrappedDocument(WrappedDocument):
    """Each line is one row, however wide the view is."""

    _lines_laid_out = 0

    @property
    def height(self) -> int:
        return self.document.line_count

    def wrap(self, width: int, tab_width: int | None = None) -> None:
        if self._lines_laid_out != self.height:
            super().wrap(width, tab_width)
            self._lines_laid_out = self.height

    def wrap_range(self, start: Location, old_end: Location, new_end: Location) -> None:
        super().wrap_range(start, old_end, new_end)
        self._lines_laid_out = self.height
