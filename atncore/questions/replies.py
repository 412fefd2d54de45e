"""An answer, and its reply: a number, a list, a table or a plot, as plain text."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple

from atncore.database.connection import Cell, Row
from atncore.database.sql import Statement
from atncore.lisp.values import Value
from atncore.spreadsheets import csv_text
from atncore.wording import counted

MOST_ROWS_SHOWN = 60
# Unasked, a plot is drawn of so many rows.
PLOT_ROWS = range(3, 25)
_BAR_WIDTH = 30
_EIGHTHS = " ▏▎▍▌▋▊▉"


class QueryAnswer(NamedTuple):
    """`reading` is the index of the parse that was answered. `wanted` is the shape that the query asked for."""

    reading: int
    query: Value
    statement: Statement
    rows: list[Row]
    paraphrase: str
    wanted: str | None

    @property
    def columns(self) -> tuple[str, ...]:
        return self.statement.columns

    @property
    def can_plot(self) -> bool:
        """Whether the last column is a function of the others, with numbers as its values."""
        labels = {row[:-1] for row in self.rows}
        are_numbers = all(isinstance(row[-1], int | float | None) for row in self.rows)
        return len(self.columns) > 1 and are_numbers and 0 < len(labels) == len(self.rows)

    @property
    def shape(self) -> str:
        """Whether, number, list, table or plot."""
        if self.wanted in ("whether", "table", "list") or (self.wanted == "plot" and self.can_plot):
            return self.wanted
        if len(self.columns) == 1:
            return "number" if len(self.rows) == 1 and isinstance(self.rows[0][0], int | float) else "list"
        return "plot" if len(self.columns) == 2 and len(self.rows) in PLOT_ROWS and self.can_plot else "table"

    @property
    def reply(self) -> str:
        return "\n".join([f"Understood: {printable(self.paraphrase).removesuffix('.')}.", *self.result_lines()])

    def result_lines(self, most: int = MOST_ROWS_SHOWN) -> list[str]:
        shape, rows = self.shape, self.rows[:most]
        if not rows:
            return ["No." if shape == "whether" else "None."]
        if shape == "plot":
            lines = _plot(self.columns, rows)
        elif shape == "table" or (shape == "whether" and len(self.columns) > 1):
            lines = ["Yes:"] * (shape == "whether") + _table(self.columns, rows)
        else:
            items = (" ".join(map(cell_text, row)) for row in rows)
            lines = ["Yes: " * (shape == "whether") + ", ".join(items)]
        if len(self.rows) > most:
            lines.append(f"… and {counted(len(self.rows) - most, 'more row')}")
        if self.wanted == "plot" and shape != "plot":
            lines.append("(A plot needs a name and a number in each row.)")
        return lines

    def csv(self) -> str:
        return csv_text((self.columns, *self.rows))


def printable(text: str) -> str:
    """Data may hold line breaks, and codes that a terminal would obey."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff\ufffe\uffff]", " ", text)


def cell_text(cell: Cell) -> str:
    if isinstance(cell, float):
        return f"{cell:.2f}".rstrip("0").rstrip(".") if abs(cell) >= 1 else f"{cell:.3g}"
    return "—" if cell is None else printable(str(cell))


def _table(columns: Sequence[str], rows: Sequence[Row]) -> list[str]:
    from wcwidth import wcswidth

    padded = []
    for name, cells in zip(columns, zip(*rows, strict=True), strict=True):
        texts = [printable(name), *map(cell_text, cells)]
        width = max(map(wcswidth, texts))
        texts.insert(1, "─" * width)
        to_the_right = not any(isinstance(cell, str) for cell in cells)
        gaps = [" " * (width - wcswidth(text)) for text in texts]
        padded.append([gap + text if to_the_right else text + gap for gap, text in zip(gaps, texts, strict=True)])
    return ["  ".join(line).rstrip() for line in zip(*padded, strict=True)]


def _plot(columns: Sequence[str], rows: Sequence[Row]) -> list[str]:
    """The table, with a bar for each row. A negative number's bar is shaded."""
    numbers = [row[-1] if isinstance(row[-1], int | float) else 0 for row in rows]
    largest = max(map(abs, numbers)) or 1
    header, rule, *lines = _table(columns, rows)
    for index, number in enumerate(numbers):
        whole, eighths = divmod(round(abs(number) / largest * _BAR_WIDTH * 8), 8)
        bar = "░" * whole if number < 0 else "█" * whole + _EIGHTHS[eighths]
        lines[index] = f"{lines[index]}  {bar}".rstrip()
    return [header, rule, *lines]
