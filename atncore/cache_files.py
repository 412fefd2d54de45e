"""A table of keys and bytes in the user's cache folder, for work that the next start would otherwise do again.

The file is only ever appended to, a record in one write, so processes can share it. Any trouble with it, from a full
disk to damage, costs only the work that was kept there.
"""

from __future__ import annotations

import hashlib
import os
import struct
import sys
import zlib
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path

from atncore.files import STARTED_AT, cache_folder

_MOST_BYTES_IN_A_FILE = 16 * 2**20
_MOST_BYTES = 100 * 2**20
_MOST_FILES = 50
# A record's key, the length of its content, and a checksum of both key and content.
_HEADER = struct.Struct("<32sII")
_BINARY = getattr(os, "O_BINARY", 0)


def digest_of(texts: Iterable[str]) -> bytes:
    return hashlib.sha256("".join([f"{len(text)}:{text}" for text in texts]).encode(errors="surrogatepass")).digest()


class CacheFile:
    """Each project has its own, for each version of this program. A key is a digest of all that a record rests on.

    Projects that give the same `shared_by`, a digest too, have one file between them.
    """

    def __init__(self, kind: str, project_folder: Path | None, shared_by: bytes = b"") -> None:
        version = _version()
        folder = cache_folder(kind, project_folder) if version else None
        name = digest_of([version, shared_by.hex() or str(project_folder and project_folder.resolve())]).hex()[:32]
        self._path = folder and folder / name
        self._records: dict[bytes, tuple[int, bytes | memoryview]] = {}
        self._size = 0
        if self._path is not None:
            with suppress(OSError):
                self._read(self._path)

    @property
    def has_room(self) -> bool:
        return self._path is not None and self._size <= _MOST_BYTES_IN_A_FILE

    def get(self, key: bytes) -> bytes | memoryview | None:
        checksum, content = self._records.get(key, (None, b""))
        return content if checksum == _checksum(key, content) else None

    def put(self, key: bytes, content: bytes) -> None:
        if self._path is None or not self.has_room or len(content) > _MOST_BYTES_IN_A_FILE:
            return
        checksum = _checksum(key, content)
        self._records[key] = checksum, content
        is_first, self._size = not self._size, self._size + _HEADER.size + len(content)
        with suppress(OSError):
            if is_first:
                _make_room(self._path.parent)
            with open(os.open(self._path, os.O_WRONLY | os.O_APPEND | os.O_CREAT | _BINARY, 0o600), "wb", 0) as file:
                file.write(_HEADER.pack(key, len(content), checksum) + content)

    def _read(self, path: Path) -> None:
        with open(path, "rb") as file:
            data = memoryview(file.read(_MOST_BYTES_IN_A_FILE) if _is_private(os.fstat(file.fileno())) else b"")
            is_whole = not file.read(1)
        while self._size + _HEADER.size <= len(data):
            key, length, checksum = _HEADER.unpack_from(data, self._size)
            start = self._size + _HEADER.size
            self._size = start + length
            self._records[key] = checksum, data[start : self._size]
        if is_whole and self._size == len(data):
            os.utime(path)
        else:  # It is full, or nothing after a torn record could be read again.
            self._records, self._size = {}, 0
            path.unlink()


def _checksum(key: bytes, content: bytes | memoryview) -> int:
    return zlib.crc32(content, zlib.crc32(key))


def _is_private(status: os.stat_result) -> bool:
    """The file may hold code, so nobody else may have had a hand in it."""
    return not hasattr(os, "getuid") or (status.st_uid == os.getuid() and not status.st_mode & 0o022)


def _make_room(folder: Path) -> None:
    """Delete the files that have lain longest unread."""
    files, total = sorted(((each.stat(), each) for each in folder.iterdir()), key=lambda each: -each[0].st_mtime), 0
    for count, (status, path) in enumerate(files, 1):
        total += status.st_size
        if total > _MOST_BYTES or count >= _MOST_FILES:
            path.unlink(missing_ok=True)


@cache
def _version() -> str:
    """It changes with Python, and with any file of this package. Empty if one has changed under this process."""
    try:
        files = sorted(_files(os.path.dirname(__file__)))
    except OSError:
        return ""
    is_settled = all(changed_at < STARTED_AT for _, changed_at, *_ in files)
    return repr([sys.version, sys.flags.optimize, *files]) if is_settled else ""


def _files(folder: str) -> Iterator[tuple[str, int, int, int]]:
    for entry in os.scandir(folder):
        if not entry.is_dir():
            status = entry.stat()
            yield entry.path, status.st_ctime_ns, status.st_mtime_ns, status.st_size
        elif entry.name != "__pycache__":
            yield from _files(entry.path)
