"""Which columns of a CSV file hold numbers, and how those are written."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple

from atncore.database.columns import MIXED

NO_NUMBER = frozenset(
    ("", "NA", "N/A", "n/a", "NULL", "null", "NaN", "nan", "-", "#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NUM!")
)
_SIGN = re.compile("[$€£¥₹%]")
# As an East Asian keyboard types them.
_FULL_WIDTH = str.maketrans("０１２３４５６７８９．，＋－−％＄￥￡", "0123456789.,+--%$¥£")
# A leading zero marks a code, such as a postcode, which stays text.
_WHOLE = r"[+-]?(?:0|[1-9][0-9]{0,17})"
_ONLY_WHOLE_NUMBERS = re.compile(rf"{_WHOLE}(?:\0{_WHOLE})*+")


class _Notation(NamedTuple):
    """A way to write numbers: `pattern` matches a column of them, and `plain` translates it for SQLite."""

    pattern: re.Pattern[str]
    plain: dict[int, str | None]


def _notation(separators: str, point: str) -> _Notation:
    grouped = rf"|[+-]?[1-9][0-9]{{0,2}}(?:[{separators}][0-9]{{3}})+" * bool(separators)
    fraction = rf"[{point}][0-9]+"
    number = rf"(?:(?:{_WHOLE}{grouped})(?:{fraction})?|[+-]?{fraction})(?:[eE][+-][0-9]{{1,2}})?"
    plain = {**dict.fromkeys(map(ord, separators)), **({ord(point): "."} if point != "." else {})}
    return _Notation(re.compile(rf"(?:{number}\0)*+"), plain)


_PLAIN = _notation("", ".")
_ENGLISH = _notation(", ", ".")
_CONTINENTAL = _notation(". ", ",")


def is_number(cell: str) -> bool:
    bare = _SIGN.sub("", cell.translate(_FULL_WIDTH)).strip() + "\0"
    return bool(_ENGLISH.pattern.fullmatch(bare) or _CONTINENTAL.pattern.fullmatch(bare))


class ColumnGuess:
    """The notations that fit all of a column's cells so far, the likeliest first. Its numbers may share one sign."""

    def __init__(self, cells: Sequence[str], delimiter: str) -> None:
        self._notations = [_PLAIN, _CONTINENTAL, _ENGLISH] if delimiter == ";" else [_PLAIN, _ENGLISH, _CONTINENTAL]
        self._mostly_numbers = False
        sign = _SIGN.search("".join(each for each in cells if each not in NO_NUMBER).translate(_FULL_WIDTH))
        self._sign = sign[0] if sign else ""
        self.narrow(cells)

    @property
    def is_text(self) -> bool:
        """Once it is, no later cell can change that."""
        return not self._notations

    @property
    def type(self) -> str:
        return "NUMERIC" if self._notations else MIXED if self._mostly_numbers else "TEXT"

    def narrow(self, cells: Sequence[str]) -> bool:
        """Whether these cells change how the column is read."""
        before = self._notations
        if not before or _ONLY_WHOLE_NUMBERS.fullmatch("\0".join(cells)):  # Those fit every notation.
            return False
        distinct = set(cells) - NO_NUMBER
        text = "\0".join([*self._bare(list(distinct)), ""])
        self._notations = [each for each in before if each.pattern.fullmatch(text)]
        if not self._notations:
            self._mostly_numbers = 2 * len(list(filter(is_number, distinct))) >= len(distinct)
        return self._notations[:1] != before[:1]

    def values(self, cells: Sequence[str]) -> Sequence[str | None]:
        """As SQLite is to be given them. It makes numbers of text itself, in a NUMERIC column."""
        if not self._notations:
            return [each or None for each in cells] if "" in cells else cells
        plain = self._bare(cells)
        if self._notations[0].plain:
            plain = "\0".join(plain).translate(self._notations[0].plain).split("\0")
        if NO_NUMBER.isdisjoint(cells):
            return plain
        return [None if cell in NO_NUMBER else number for cell, number in zip(cells, plain, strict=False)]

    def _bare(self, cells: Sequence[str]) -> Sequence[str]:
        if not "".join(cells).isascii():
            cells = [each.translate(_FULL_WIDTH) for each in cells]
        return [each.replace(self._sign, "").strip() for each in cells] if self._sign else cells


def guess_columns(columns: Sequence[Sequence[str]], delimiter: str) -> list[ColumnGuess]:
    """If one column must have a decimal comma, then 1.300 in another is a whole number."""
    guesses = [ColumnGuess(cells, delimiter) for cells in columns]
    if any(each._notations == [_CONTINENTAL] for each in guesses):
        for each in guesses:
            each._notations.sort(key=lambda notation: notation is not _CONTINENTAL)
    return guesses
