"""CSV files as an SQLite database. Small ones are held in memory, and large ones in a cache named by their content.

Making that cache takes a while, so it is put off until a query needs one of the large files.
"""

from __future__ import annotations

import hashlib
import os
import sqlite3
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import closing, suppress
from functools import cache
from pathlib import Path

from atncore.database.csv_reading import CsvFile
from atncore.database.csv_tables import import_file
from atncore.diagnostics import AtnError
from atncore.files import cache_folder
from atncore.lisp.budget import Budget

MAX_BYTES_IN_MEMORY = 2**20
# Part of a cache's name, so that a change to how files are read leaves no old cache in use.
_CACHE_VERSION = b"4"


class CsvDatabase:
    """`content` is an image or a file. An image has only the first rows of the tables that are `put_off`.

    The cache does not lie in the folder `avoid`.
    """

    def __init__(self, files: Sequence[Path], avoid: Path | None) -> None:
        self._files, self._avoid = files, avoid
        self.put_off: dict[str, CsvFile] = {}
        large = [file for file in files if file.stat().st_size > MAX_BYTES_IN_MEMORY]
        self._target = self._cache_file() if large else None
        self.content: bytes | Path
        if self._target and self._target.exists():
            self.content = self._target
            return
        with closing(sqlite3.connect(":memory:")) as connection:
            for file in map(CsvFile, files):
                import_file(file, connection, Budget(), whole=file.path not in large)
                if file.path in large:
                    self.put_off[file.path.stem] = file
            connection.commit()
            self.content = connection.serialize()

    def cells(self, table: str, column: str, budget: Budget) -> Iterator[list[str]]:
        """The text of one column of a table that is put off, in batches."""
        file = self.put_off[table]
        index = file.names.index(column)
        for batch in file.batches():
            budget.check()
            yield batch[index]

    def make_cache(self, budget: Budget) -> None:
        target = self._target
        assert target is not None
        with tempfile.TemporaryDirectory(dir=target.parent) as drafts:
            draft = Path(drafts, "draft")
            with closing(sqlite3.connect(draft)) as connection:
                connection.executescript("PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF")
                for file in self._files:
                    import_file(CsvFile(file), connection, budget)
                connection.commit()
            if self._cache_file() != target:
                raise AtnError(f"{self._files[0]} changed while it was being read", hint="try again")
            draft.replace(target)
        for older in set(target.parent.glob(f"{target.name.partition('-')[0]}-*.sqlite")) - {target}:
            with suppress(OSError):
                older.unlink()

    def _cache_file(self) -> Path:
        place = hashlib.sha256(b"\0".join(os.fsencode(file.resolve()) for file in self._files)).hexdigest()[:16]
        digest = hashlib.sha256(_CACHE_VERSION)
        for file in self._files:
            with open(file, "rb") as stream:
                digest.update(hashlib.file_digest(stream, "sha1").digest())
        folder = cache_folder("tables", self._avoid) or Path(_temporary_folder().name)
        return folder / f"{place}-{digest.hexdigest()[:32]}.sqlite"


@cache
def _temporary_folder() -> tempfile.TemporaryDirectory[str]:
    """It lasts as long as the process."""
    return tempfile.TemporaryDirectory(prefix="atn-")
