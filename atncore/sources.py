"""Users' text files, kept exactly as saved, and places within them."""

from __future__ import annotations

import codecs
import re
from bisect import bisect_right
from functools import cached_property
from typing import Any, NamedTuple

LINE_BREAK = re.compile(r"\r\n|\r|\n")
_MARKS = ((codecs.BOM_UTF8, "utf-8"), (codecs.BOM_UTF16_LE, "utf-16-le"), (codecs.BOM_UTF16_BE, "utf-16-be"))


class Source:
    """A named text. Line endings are left as they are, so `encode` gives back the very bytes."""

    def __init__(self, name: str, text: str, encoding: str = "utf-8", bom: bytes = b"") -> None:
        self.name = name
        self.text = text
        self.encoding = encoding
        self.bom = bom
        # Forms that were read ahead of time, by the syntax and the offset from which a reader would come to each.
        self.forms_at: dict[tuple[object, int], Any] = {}

    def __reduce__(self) -> tuple[Any, ...]:
        return Source, (self.name, self.text, self.encoding, self.bom)

    @classmethod
    def decode(cls, name: str, data: bytes) -> Source:
        """Read UTF-8 or marked UTF-16; failing that, Windows-1252 or Latin-1."""
        candidates = [(bom, encoding) for bom, encoding in _MARKS if data.startswith(bom)]
        for bom, encoding in [*candidates, (b"", "utf-8"), (b"", "cp1252")]:
            try:
                return cls(name, data[len(bom) :].decode(encoding), encoding, bom)
            except UnicodeDecodeError:
                continue
        return cls(name, data.decode("latin-1"), "latin-1")

    def encode(self) -> bytes:
        return self.bom + self.text.encode(self.encoding)

    def with_text(self, text: str) -> Source:
        return Source(self.name, text, self.encoding, self.bom)

    @cached_property
    def newline(self) -> str:
        found = LINE_BREAK.search(self.text)
        return found.group() if found else "\n"

    @cached_property
    def line_starts(self) -> list[int]:
        return [0, *(found.end() for found in LINE_BREAK.finditer(self.text))]

    def line_at(self, offset: int) -> int:
        return bisect_right(self.line_starts, offset)

    def line_text(self, line: int) -> str:
        starts = self.line_starts
        end = starts[line] if line < len(starts) else len(self.text)
        return self.text[starts[line - 1] : end].rstrip("\r\n")

    def line_span(self, line: int) -> Span:
        start = self.line_starts[line - 1]
        return Span(self, start, start + len(self.line_text(line)))


class Span(NamedTuple):
    """A stretch of a source, by character offsets. Lines and columns count from 1."""

    source: Source
    start: int
    end: int

    @property
    def line(self) -> int:
        return self.source.line_at(self.start)

    @property
    def column(self) -> int:
        return self.start - self.source.line_starts[self.line - 1] + 1

    @property
    def text(self) -> str:
        return self.source.text[self.start : self.end]

    def contains(self, other: Span) -> bool:
        return self.source is other.source and self.start <= other.start and other.end <= self.end

    def __str__(self) -> str:
        return f"{self.source.name}:{self.line}:{self.column}"
