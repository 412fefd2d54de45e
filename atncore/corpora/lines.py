"""A text of any size, a line at a time, in whatever encoding and line endings it was saved with, gzipped or not."""

from __future__ import annotations

import codecs
import os
import select
import stat
from collections.abc import Iterator
from contextlib import suppress
from io import BufferedIOBase, BufferedReader

from atncore.diagnostics import AtnError
from atncore.files import is_gzipped, not_plain_text, refuse_document, unzipping
from atncore.sources import Source

MAX_LINE_BYTES = 16 * 2**20
_CHUNK_BYTES = 2**16
_OPENING_BYTES = 32
_SECONDS_BEFORE_A_PAUSE = 0.02


class Lines:
    """Iterating gives each line without its ending, or None before waiting for input that has not yet come."""

    def __init__(self, stream: BufferedIOBase, name: str) -> None:
        self.name = name
        self.size: int | None = None
        self.position = 0
        self.typed = stream.isatty()
        self._stream = stream
        with suppress(OSError):
            status = os.fstat(stream.fileno())
            self.size = status.st_size if stat.S_ISREG(status.st_mode) else None

    @classmethod
    def of_file(cls, path: str | os.PathLike[str]) -> Lines:
        try:
            return cls(open(path, "rb"), os.fspath(path))
        except (OSError, ValueError) as error:
            cause = str(getattr(error, "strerror", error)).lower()
            raise AtnError(f"cannot read {os.fspath(path)}: {cause}", code="unreadable-file") from None

    def close(self) -> None:
        self._stream.close()

    def __iter__(self) -> Iterator[str | None]:
        unfinished, after_return = b"", False
        for chunk, read in self._chunks():
            if chunk is None:
                yield None
                continue
            chunk, after_return = chunk.removeprefix(b"\n" * after_return), chunk.endswith(b"\r")
            lines = (unfinished + chunk).splitlines()
            unfinished = lines.pop() if lines and not chunk.endswith((b"\n", b"\r")) else b""
            if len(unfinished) > MAX_LINE_BYTES:
                raise AtnError(f"{self.name} has a line longer than the limit of {MAX_LINE_BYTES >> 20} MB")
            start = self.position
            for number, line in enumerate(lines, 1):
                self.position = start + (read - start) * number // len(lines)
                yield self._decoded(line)
        if unfinished:
            yield self._decoded(unfinished)

    def _decoded(self, line: bytes) -> str:
        try:
            return line.decode().removeprefix("\ufeff")
        except UnicodeDecodeError:
            return Source.decode(self.name, line).text

    def _chunks(self) -> Iterator[tuple[bytes | None, int]]:
        """Each chunk, with UTF-16 turned to UTF-8, and the number of bytes read so far."""
        wide, is_first = None, True
        for chunk, position in self._unzipped() if self._is_gzipped() else self._as_saved():
            if chunk is None:
                yield None, position
                continue
            if is_first and chunk.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
                wide = codecs.getincrementaldecoder("utf-16")("replace")
            elif is_first:
                refuse_document(self.name, chunk)
                if b"\0" in chunk[:4] or b"\0\0\0" in chunk[:_OPENING_BYTES]:
                    raise not_plain_text(self.name)
            is_first = False
            yield wide.decode(chunk).encode() if wide else chunk, position

    def _as_saved(self) -> Iterator[tuple[bytes | None, int]]:
        read = 0
        while True:
            if self.size is None and self._would_wait():
                yield None, read
            chunk = self._stream.read1(_CHUNK_BYTES)
            if not chunk:
                return
            read += len(chunk)
            yield chunk, read

    def _is_gzipped(self) -> bool:
        return self.size is not None and isinstance(self._stream, BufferedReader) and is_gzipped(self._stream.peek(2))

    def _unzipped(self) -> Iterator[tuple[bytes | None, int]]:
        with unzipping(self._stream, self.name) as text:
            while chunk := text.read1(_CHUNK_BYTES):
                yield chunk, self._stream.tell()

    def _would_wait(self) -> bool:
        try:
            return not select.select([self._stream], [], [], _SECONDS_BEFORE_A_PAUSE)[0]
        except (OSError, ValueError):  # Windows cannot watch a pipe.
            return True
