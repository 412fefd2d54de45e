"""A text as numbered, highlighted rows, wrapped to a width."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterable, Iterator, Mapping

from atncore.grammar.model import Arc, State
from atncore.sources import LINE_BREAK, Source
from workbench.draw.highlight import Highlight
from workbench.draw.picture import text_width
from workbench.tui.rows import LazyRows, Part, Row, row

# For a text in which each line can be coloured alone, when it comes into sight.
LineHighlighter = Callable[[str], Iterable[Highlight]]


class SourceListing(LazyRows):
    """Rows are made as they come into sight. `marks`, `subject_of` and `current` go by line, counted from 1."""

    def __init__(self, source: Source, highlights: Iterable[Highlight] | LineHighlighter, width: int) -> None:
        self.source, self.width = source, width
        self.marks: Mapping[int, str] = {}
        self.subject_of: Callable[[int], object] = lambda line: None
        self.current = range(0)
        self._highlighter = highlights if callable(highlights) else None
        self._highlights = [] if callable(highlights) else list(highlights)
        self._ends = [each.end for each in self._highlights]
        self._digits = len(str(len(source.line_starts)))
        self._room = max(width - self._digits - 3, 12)
        self._stretches: list[tuple[int, int, int, int]] = []
        for line, (start, text) in enumerate(zip(source.line_starts, LINE_BREAK.split(source.text), strict=True), 1):
            fits = len(text) <= self._room and text.isascii() and text.isprintable()
            self._stretches += [(line, start, start + len(text), 0)] if fits else self._wrapped(line)

    def _wrapped(self, line: int) -> Iterator[tuple[int, int, int, int]]:
        """The line, start, end and indent of each row. It breaks before a bracket if it can, else at a blank."""
        _, start, end = self.source.line_span(line)
        text, room, indent = self.source.text, self._room, 0
        hanging = min(end - start - len(text[start:end].lstrip()) + 4, room // 2)
        while end - start > 2 * room or text_width(_spaced(text[start:end])) > room - indent:
            stop = min(start + room - indent, end)
            while stop > start + 1 and text_width(_spaced(text[start:stop])) > room - indent:
                stop -= 1
            blanks = (text.rfind(each, (start + stop) // 2, stop + 1) for each in (" (", " "))
            stop = next((at for at in blanks if at > start), stop)
            yield line, start, stop, indent
            start, indent = stop + (text[stop : stop + 1] == " "), hanging
        yield line, start, end, indent

    def lines_of(self, subject: State | Arc | None) -> range:
        span = subject.span if subject else None
        if span is None or span.source is not self.source:
            return range(0)
        return range(span.line, self.source.line_at(max(span.end - 1, span.start)) + 1)

    def rows_of(self, lines: range) -> range:
        return range(bisect_left(self._stretches, (lines.start,)), bisect_left(self._stretches, (lines.stop,)))

    def __len__(self) -> int:
        return len(self._stretches)

    def row_at(self, index: int) -> Row:
        line, start, end, indent = self._stretches[index]
        here, opens = line in self.current, not indent
        gutter: list[Part] = [
            (self.marks.get(line, " ") if opens else " ", "mark"),
            (f"{line if opens else '':>{self._digits}}", "current" if here else "line"),
            ("▸ " if here and opens and line == self.current.start else "┃ " if here else "  ", "current"),
        ]
        return row(*gutter, " " * indent, *self._parts(line, start, end), subject=self.subject_of(line))

    def _highlights_after(self, line: int, offset: int) -> Iterator[Highlight]:
        if self._highlighter is None:
            return map(self._highlights.__getitem__, range(bisect_right(self._ends, offset), len(self._ends)))
        shift, found = self.source.line_starts[line - 1], self._highlighter(self.source.line_text(line))
        return (Highlight(start + shift, end + shift, tag) for start, end, tag in found if end + shift > offset)

    def _parts(self, line: int, done: int, stop: int) -> Iterator[Part]:
        text = self.source.text
        for start, end, tag in self._highlights_after(line, done):
            if start >= stop:
                break
            start, end = max(start, done), min(end, stop)
            yield from (_spaced(text[done:start]), (_spaced(text[start:end]), tag))
            done = end
        yield _spaced(text[done:stop])


def _spaced(text: str) -> str:
    return text.replace("\t", "    ")
