"""A CSV file copied into an SQLite table."""

from __future__ import annotations

import math
import sqlite3
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice

from atncore.database.columns import quoted
from atncore.database.csv_numbers import ColumnGuess, guess_columns
from atncore.database.csv_reading import Batch, CsvFile, unreadable
from atncore.lisp.budget import Budget

_CELLS_IN_A_STATEMENT = 500
# A saved total is often rounded, or the sum of figures that were.
_TOLERANCE = 0.005


def import_file(file: CsvFile, connection: sqlite3.Connection, budget: Budget, whole: bool = True) -> None:
    """The first rows say which columns hold numbers. If later ones disagree, the file is read a second time."""
    table = quoted(file.path.stem)
    guesses: list[ColumnGuess] = []
    try:
        connection.execute(f"CREATE TABLE {table} (x)")  # This fails if two files have one name.
        is_filled = False
        while not is_filled:
            batches = _stripped(file.batches() if whole else islice(file.batches(), 1))
            first = next(batches)
            guesses = guesses or guess_columns(first, file.delimiter)
            columns = ", ".join(f"{quoted(name)} {each.type}" for name, each in zip(file.names, guesses, strict=True))
            connection.execute(f"DROP TABLE {table}")
            connection.execute(f"CREATE TABLE {table} ({columns})")
            is_filled = True
            for batch in chain([first], batches):
                budget.check()
                changes = [each.narrow(cells) for each, cells in zip(guesses, batch, strict=True)]
                is_filled = is_filled and not any(changes)
                if is_filled:
                    _insert(connection, table, [each.values(cells) for each, cells in zip(guesses, batch, strict=True)])
        if whole:
            _see_to_totals(file, connection, guesses)
    except (sqlite3.Error, UnicodeEncodeError) as error:
        raise unreadable(f"cannot read {file.path} as a table: {error}") from None


def _stripped(batches: Iterable[Batch]) -> Iterator[Batch]:
    return ([list(map(str.strip, column)) for column in batch] for batch in batches)


def _insert(connection: sqlite3.Connection, table: str, columns: Sequence[Sequence[str | None]]) -> None:
    """Many rows to a statement, since each statement costs as much as a few rows."""
    width = len(columns)
    cells: list[str | None] = [None] * (width * len(columns[0]))
    for index, column in enumerate(columns):
        cells[index::width] = column[: len(columns[0])]
    done = 0
    for rows in (max(1, _CELLS_IN_A_STATEMENT // width), 1):
        values, size = ",".join([f"({','.join('?' * width)})"] * rows), rows * width
        starts = range(done, len(cells) - size + 1, size)
        connection.executemany(f"INSERT INTO {table} VALUES {values}", (cells[at : at + size] for at in starts))
        done += len(starts) * size


def _see_to_totals(file: CsvFile, connection: sqlite3.Connection, guesses: Sequence[ColumnGuess]) -> None:
    """A row that is labelled as a total must be one. A last row with no label is dropped if it is one."""
    table, numeric = quoted(file.path.stem), [index for index, each in enumerate(guesses) if not each.is_text]

    def fits(function: str, index: int, value: object, rows: str = "1") -> bool:
        sql = f"SELECT {function}({quoted(file.names[index])}) FROM {table} WHERE {rows}"
        (found,) = connection.execute(sql).fetchone()
        try:
            return math.isclose(found, float(str(value)), rel_tol=_TOLERANCE, abs_tol=0.5 * (function == "avg"))
        except (TypeError, ValueError):
            return False

    for row in file.summaries:
        values = [(index, guesses[index].values([row[index]])[0]) for index in numeric]
        if values and not any(fits(function, *each) for each in values for function in ("total", "avg")):
            message = f'{file.path}: the row "{next(filter(None, row))}" at the foot does not sum up the rows above it'
            raise unreadable(message, "remove it and any subtotals; if it is data, move it up")
    last = connection.execute(f"SELECT _rowid_, * FROM {table} ORDER BY _rowid_ DESC LIMIT 1").fetchone()
    if last and not file.summaries and len(numeric) < len(guesses):
        rowid, *cells = last
        filled = [index for index, cell in enumerate(cells) if cell is not None]
        is_unlabelled = isinstance(rowid, int) and rowid > 2 and filled and set(filled) <= set(numeric)
        if is_unlabelled and all(fits("total", index, cells[index], f"_rowid_ < {rowid}") for index in filled):
            connection.execute(f"DELETE FROM {table} WHERE _rowid_ = ?", (rowid,))
