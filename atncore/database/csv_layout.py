"""What stands above and below the data in a table that people have saved: titles, headers, units, totals and notes."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from itertools import zip_longest

from atncore.database.csv_numbers import NO_NUMBER, is_number

Row = Sequence[str]
_SUMMARY = re.compile(
    r"(?:(?:grand|overall) )?(?:totals?|sum|average|mean|totale|totaal|totalt|summe|gesamt|somme|итого|合計|合计)\s*:?",
    re.IGNORECASE,
)
_FENCE = re.compile(r"(?:`{3,}|~{3,}) ?\w*")
_NOTE = re.compile(r"(?:sources?|notes?)\s*:.*|[*†©#].*", re.IGNORECASE | re.DOTALL)


def header_of(rows: Sequence[Row]) -> tuple[list[str], int]:
    """The names of the columns, and how many of these first rows, none of them blank, stand above the data."""
    start = _title_lines(rows)
    groups: Row = ()
    while _is_above_the_header(rows[start:]):
        groups, start = rows[start], start + 1
    names = _qualified(groups, rows[start])
    while not any(any(cells[len(names) - 1 :]) for cells in rows[start:]):
        names.pop()  # A delimiter at the end of each line makes no column.
    start += 1 + _gives_units(rows[start + 1 :])
    return [name or f"column {number}" for number, name in enumerate(names, 1)], start


def is_summary(row: Row) -> bool:
    """Whether a row is labelled as a total or an average, and has only numbers beside that."""
    label, *others = [cell for cell in row if cell not in NO_NUMBER] or [""]
    return bool(_SUMMARY.fullmatch(label) and others) and all(map(is_number, others))


def is_note(row: Row) -> bool:
    return len(row) > 1 and not any(row[1:]) and bool(_NOTE.fullmatch(row[0]))


def is_fence(row: Row) -> bool:
    """Whether a row opens or closes a block of code in Markdown, as it does in a table copied from there."""
    return not any(row[1:]) and bool(_FENCE.fullmatch(row[0]))


def _title_lines(rows: Sequence[Row]) -> int:
    """A title has only a first cell, and stands above a row that has several and no number."""
    for index, cells in enumerate(rows):
        if any(cells[1:]):
            return 0 if any(map(is_number, cells)) and not _is_above_the_header(rows[index:]) else index
    return 0


def _is_above_the_header(rows: Sequence[Row]) -> bool:
    """Whether the first row has gaps that the second fills with words, as merged cells or a title leave them."""
    if len(rows) < 3 or not any(not above and below for above, below in zip_longest(rows[0], rows[1])):
        return False
    first, second, *data = rows
    if any(map(is_number, second)) or not all(above or below for above, below in zip_longest(first, _trimmed(second))):
        return False
    is_sparse = 2 * sum(map(bool, first)) <= sum(map(bool, second)) and sum(map(bool, second)) > 3
    return is_sparse or any(_heads_numbers(cell, column) for cell, *column in zip(second, *data, strict=False))


def _gives_units(rows: Sequence[Row]) -> bool:
    """Whether the first row has words above numbers, and nothing else."""
    columns = [(cell, column) for cell, *column in zip(*rows, strict=False) if cell not in NO_NUMBER]
    return len(rows) > 1 and 0 < len(columns) < len(rows[0]) and all(_heads_numbers(*each) for each in columns)


def _heads_numbers(cell: str, column: Sequence[str]) -> bool:
    filled = [each for each in column if each not in NO_NUMBER]
    return cell not in NO_NUMBER and not is_number(cell) and bool(filled) and all(map(is_number, filled))


def _qualified(groups: Row, names: Row) -> list[str]:
    """A column takes its group's name if it has none, and as well as its own if another has the same."""
    found, group, counts = [], "", Counter(names)
    for above, name in zip_longest(groups, names, fillvalue=""):
        group = above or group
        found.append(above if not name else f"{group} {name}".strip() if counts[name] > 1 else name)
    return found


def _trimmed(row: Row) -> Row:
    return row[: max(index for index, cell in enumerate(row) if cell) + 1]
