"""Rows of tagged text: printed plainly by the command line, styled and hit-tested by the panes."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cached_property
from itertools import accumulate, zip_longest
from typing import NamedTuple

# Control codes would move the cursor, so they are shown as their Unicode pictures.
_VISIBLE = {code: 0x2400 + code for code in range(32)} | dict.fromkeys([*range(127, 160), 0x2028, 0x2029], 0xFFFD)
# These are one column wide. Knowing so spares a tree of plain words the slow import of wcwidth.
_LINES = frozenset(map(chr, range(0x2500, 0x2580)))


def printable(text: str) -> str:
    return text if text.isprintable() else text.translate(_VISIBLE)


def text_width(text: str) -> int:
    """The columns that printable text fills on a terminal."""
    if text.isascii() or _LINES.issuperset(each for each in text if each > "~"):
        return len(text)
    from wcwidth import wcswidth

    return max(wcswidth(text), 0)


def clipped(text: str, width: int) -> str:
    if text_width(text) <= width:
        return text
    text = text[: width - 1 if text.isascii() and width else 2 * width]
    while text and text_width(text) >= width:
        text = text[:-1]
    return text + "…"


def wrapped(text: str, width: int, indent: str = "  ") -> list[str]:
    """Printable text in lines, broken at a blank within as few brackets as can be.

    Later lines are indented, and the more for each further bracket that is open, so that nesting can still be seen.
    """
    lines, room = [], max(width, len(indent) + 4)
    margin, depth = indent, 0
    while text_width(text[: 2 * room + 1]) > room:
        stop = room
        while text_width(text[:stop]) > room:
            stop -= 1
        depths = list(accumulate((each == "(") - (each == ")") for each in text[: stop + 1]))
        blanks = [at for at in range(max(stop // 3, len(margin) + 1), len(depths)) if text[at] == " "]
        stop = min(reversed(blanks), key=depths.__getitem__, default=stop)
        lines.append(text[:stop].rstrip())
        depth += depths[stop - 1]
        margin = indent + " " * min(2 * (depth - 1), room // 4)
        text = margin + text[stop:].lstrip()
    return [*lines, text]


class Piece(NamedTuple):
    """Text in one role. `subject` is what it depicts: a tree's node, a state or an arc."""

    column: int
    text: str
    tag: str
    subject: object = None

    @property
    def end(self) -> int:
        return self.column + text_width(self.text)


class Picture:
    """The pieces of each row stand left to right and do not overlap."""

    def __init__(self, rows: Iterable[list[Piece]]) -> None:
        self.rows = list(rows)

    @cached_property
    def width(self) -> int:
        return max((row[-1].end for row in self.rows if row), default=0)

    def subject_at(self, column: int, row: int) -> object:
        pieces = self.rows[row] if 0 <= row < len(self.rows) else []
        return next((piece.subject for piece in pieces if piece.column <= column < piece.end), None)

    def beside(self, other: Picture, column: int) -> Picture:
        """Both pictures, the other starting at the column, with a rule between them."""
        return Picture(
            [*left, Piece(column - 2, "┊", "line"), *(each._replace(column=each.column + column) for each in right)]
            for left, right in zip_longest(self.rows, other.rows, fillvalue=list[Piece]())
        )

    def __str__(self) -> str:
        return "\n".join(map(_row_text, self.rows))


def _row_text(row: list[Piece]) -> str:
    parts, column = [], 0
    for piece in row:
        parts.append(" " * (piece.column - column) + piece.text)
        column = piece.end
    return "".join(parts).rstrip()
