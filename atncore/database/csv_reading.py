"""One CSV file, as people save it, read a batch of rows at a time."""

from __future__ import annotations

import codecs
import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import chain, islice
from pathlib import Path
from typing import TextIO

from atncore.database.csv_layout import header_of, is_fence, is_note, is_summary
from atncore.diagnostics import AtnError
from atncore.lisp.budget import collector_paused

# A list of cells for each column. They may still have blanks round them.
Batch = list[list[str]]
_BATCH_CHARACTERS = 2**16
_FIRST_ROWS, _LAST_ROWS = 16, 6
_NO_BREAK_SPACE = re.compile("[\u00a0\u2007\u202f]")
_MARKS = ((codecs.BOM_UTF8, "utf-8-sig"), (codecs.BOM_UTF16_LE, "utf-16"), (codecs.BOM_UTF16_BE, "utf-16"))


class CsvFile:
    """Once all its `batches` have been read, `summaries` has the rows of totals that were left out at its foot."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.summaries: list[Sequence[str]] = []
        self._encoding = _encoding(path)
        self.delimiter = _delimiter(path, self._encoding)
        with self._open() as stream:
            first = list(islice(self._rows(stream, 0), _FIRST_ROWS))
        if first and is_fence(first[0][1]):
            first = [(line, cells) for line, cells in first if not is_fence(cells)]
        if not first:
            raise unreadable(f"{path} is empty", "its first line names the columns")
        if "\0" in "".join(first[0][1]):
            raise unreadable(f"{path} is neither SQLite nor plain text", "save it as CSV")
        self.names, count = header_of([cells for _, cells in first])
        self._lines_above = first[count - 1][0]

    def batches(self) -> Iterator[Batch]:
        """There is at least one, though it may have no rows."""
        held: list[Batch] = []
        for batch in self._all_batches():
            held.append(batch)
            if len(held) > 2:
                yield held.pop(0)
        last: Batch = [[cell for batch in held for cell in batch[index]] for index in range(len(self.names))]
        summaries = []
        for _ in range(min(_LAST_ROWS, len(last[0]))):
            row = [column[-1].strip() for column in last]
            if not (is_fence(row) or (len(last[0]) > 1 and (is_summary(row) or is_note(row)))):
                break
            summaries += [row] * is_summary(row)
            last = [column[:-1] for column in last]
        self.summaries = list(summaries)
        yield last

    def _open(self) -> TextIO:
        return open(self.path, encoding=self._encoding)

    def _all_batches(self) -> Iterator[Batch]:
        with self._open() as stream:
            line = len(list(islice(stream, self._lines_above)))
            while text := _with_plain_spaces(stream.read(_BATCH_CHARACTERS) + stream.readline()):
                count = text.count("\n")
                batch = self._split(text, count)
                if batch is None:
                    batch, count = self._parse(text, stream, line)
                line += count
                yield batch

    def _split(self, text: str, lines: int) -> Batch | None:
        """Most text can be cut at every delimiter, which is twice as fast as parsing it."""
        mark, width = self.delimiter, len(self.names)
        if '"' in text:
            unquoted = _unquoted(text, mark)
            if unquoted is None:
                return None
            text = unquoted
        cells = text.replace("\n", f"{mark}\n{mark}").split(mark)[:-1]
        if (
            not text.endswith("\n")
            or len(cells) != lines * (width + 1)
            or cells[width :: width + 1].count("\n") != lines
        ):
            return None
        batch = [cells[index :: width + 1] for index in range(width)]
        return None if _may_have_blank_row(batch) else batch

    def _parse(self, text: str, stream: TextIO, before: int) -> tuple[Batch, int]:
        """The rows that begin in the text, and how many lines they take. A quoted cell may run on into the stream."""
        lines, width = io.StringIO(text).readlines(), len(self.names)
        with suppress(csv.Error), collector_paused():
            rows = list(csv.reader(lines, delimiter=self.delimiter, skipinitialspace=True, strict=True))
            if set(map(len, rows)) == {width}:
                cells = list(chain.from_iterable(rows))
                if not _may_have_blank_row(batch := [cells[index::width] for index in range(width)]):
                    return batch, len(lines)
        rows, line = [], before
        for line, cells in self._rows(chain(lines, stream), before, until=before + len(lines)):
            if any(cells[width:]):
                hint = f'put "quotes" round a cell that holds {self.delimiter!r}, and remove notes above the header'
                raise unreadable(f"{self.path}:{line}: this row has {len(cells)} cells, and the header {width}", hint)
            rows.append((cells + [""] * width)[:width])
        return [[row[index] for row in rows] for index in range(width)], max(len(lines), line - before)

    def _rows(self, lines: Iterable[str], before: int, until: float = float("inf")) -> Iterator[tuple[int, list[str]]]:
        """Those that are not blank, each with the number of its last line."""
        reader = csv.reader(
            map(_with_plain_spaces, lines), delimiter=self.delimiter, skipinitialspace=True, strict=True
        )
        try:
            while before + reader.line_num < until and (row := next(reader, None)) is not None:
                cells = list(map(str.strip, row))
                if any(cells) and cells[0] not in ("\x1a", "sep="):
                    yield before + reader.line_num, cells
        except csv.Error as error:
            place = f"{self.path}:{before + reader.line_num}"
            raise unreadable(f"{place}: {error}", 'look for a " that is never closed') from None


def _unquoted(text: str, delimiter: str) -> str | None:
    """None if some quotes do more than stand round a plain cell. Bytes are used because they translate faster."""
    if not delimiter.isascii():
        return None
    data, mark = text.encode(), delimiter.encode()
    flat = mark + data.replace(b"\n", mark)
    outline = flat.translate(None, bytes(set(range(256)) - {*mark, *b'"'}))
    pairs = outline.count(b'""')
    if outline.count(b'"') == 2 * pairs and flat.count(mark + b'"') == flat.count(b'"' + mark) == pairs:
        return data.translate(None, b'"').decode()
    return None


def _with_plain_spaces(text: str) -> str:
    """Text from a web page has no-break spaces, which nobody types in a question."""
    return text if text.isascii() else _NO_BREAK_SPACE.sub(" ", text)


def _may_have_blank_row(batch: Batch) -> bool:
    return all(min(column)[:1] <= " " for column in batch)


def _encoding(file: Path) -> str:
    with open(file, "rb") as stream:
        start = stream.read(4)
    for encoding in (*(encoding for mark, encoding in _MARKS if start.startswith(mark)), "utf-8", "cp1252"):
        with suppress(UnicodeDecodeError), open(file, encoding=encoding, newline="") as text:
            while text.read(2**20):
                pass
            return encoding
    return "latin-1"


def _delimiter(file: Path, encoding: str) -> str:
    """The mark that the most of the first lines have. Of two that tie, the one that comes in an earlier line."""
    with open(file, encoding=encoding) as stream:
        lines = [re.sub(r'"[^"]*"', "", line) for line in islice(filter(str.strip, stream), 20)]
    if declared := re.fullmatch(r"sep=(.)\n?", "".join(lines[:1])):
        return declared[1]

    def use(mark: str) -> tuple[int, list[int]]:
        return sum(mark in line for line in lines), [line.count(mark) for line in lines]

    return max(",;\t|", key=use)


def unreadable(message: str, hint: str | None = None) -> AtnError:
    return AtnError(message, hint=hint, code="unreadable-file")
