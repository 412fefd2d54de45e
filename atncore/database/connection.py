"""A database, opened read-only for each query, within the run's budget."""

from __future__ import annotations

import math
import sqlite3
from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

from atncore.diagnostics import AtnError, LimitReached
from atncore.files import system_fault
from atncore.lisp.budget import Budget
from atncore.project import table_files

if TYPE_CHECKING:
    from atncore.database.csv_files import CsvDatabase

Cell: TypeAlias = str | int | float | None
Row: TypeAlias = tuple[Cell, ...]
# Each table's columns, with their declared types.
Schema: TypeAlias = Mapping[str, Mapping[str, str]]

MAX_ROWS = 100_000
MAX_CELL_BYTES = 1_000_000
MAX_RESULT_CHARACTERS = 50_000_000
INSTRUCTIONS_PER_STEP = 200
_STEPS_BETWEEN_CHECKS = 50
_SQLITE_HEADER = b"SQLite format 3\0"
_ALLOWED = (sqlite3.SQLITE_SELECT, sqlite3.SQLITE_READ, sqlite3.SQLITE_FUNCTION, sqlite3.SQLITE_RECURSIVE)


class _Opened(NamedTuple):
    """The SQLite file or image that stands for the files, as they were at `version`."""

    version: object
    content: bytes | Path
    schema: Schema
    csv: CsvDatabase | None


class Database:
    """An SQLite file, a CSV file or a folder of CSV files. Any thread may use it, and it follows changes on disk."""

    def __init__(self, path: Path, project_folder: Path | None = None) -> None:
        self.path = path
        self._absolute_path = path.absolute()
        self._project_folder = project_folder
        self._opened: _Opened | None = None

    def open(self) -> None:
        """Raises AtnError now if the files cannot be read."""
        self._current()

    @property
    def schema(self) -> Schema:
        """The columns of each table and view. Until a large CSV file is converted, its first rows give its types."""
        return self._current().schema

    @property
    def version(self) -> object:
        """Equal for as long as the files are unchanged."""
        return self._current().version

    def convert_for(self, sql: str, parameters: Sequence[Cell], budget: Budget) -> bool:
        """If the statement reads a CSV file that has not been converted yet, do that now, and say so."""
        opened, tables = self._current(), set[str | None]()
        if opened.csv is None or not opened.csv.put_off:
            return False

        def note(action: int, table: str | None, *details: str | None) -> int:
            tables.add(table)
            return _authorise(action)

        with closing(_connect(opened.content)) as connection, suppress(sqlite3.Error):
            connection.set_authorizer(note)
            connection.execute(f"EXPLAIN {sql}", parameters)
        if tables.isdisjoint(opened.csv.put_off):
            return False
        with self._reading():
            opened.csv.make_cache(budget)
        self._opened = None
        return True

    def unconverted_text(self, table: str, column: str, budget: Budget) -> Iterator[list[str]] | None:
        """The cells of a column of text, in batches, if they can be had sooner from a CSV file than by a query."""
        _, _, schema, csv = self._current()
        if csv is None or table not in csv.put_off or schema[table][column] == "NUMERIC":
            return None

        def batches() -> Iterator[list[str]]:
            with self._reading():
                yield from csv.cells(table, column, budget)

        return batches()

    def rows(self, sql: str, parameters: Sequence[Cell], budget: Budget) -> list[Row]:
        self.convert_for(sql, parameters, budget)
        stopped: list[LimitReached] = []

        def must_stop() -> bool:
            try:
                budget.spend(_STEPS_BETWEEN_CHECKS)
                budget.check()
            except LimitReached as limit:
                stopped.append(limit)
            return bool(stopped)

        try:
            with closing(_connect(self._current().content)) as connection:
                connection.set_authorizer(_authorise)
                connection.set_progress_handler(must_stop, INSTRUCTIONS_PER_STEP * _STEPS_BETWEEN_CHECKS)
                return _fetch(connection.execute(sql, parameters))
        except sqlite3.Error as error:
            if stopped:
                raise stopped[0] from None
            if getattr(error, "sqlite_errorcode", None) == sqlite3.SQLITE_INTERRUPT:
                raise KeyboardInterrupt from None  # SQLite swallows what a signal raises within its handler.
            raise AtnError(f"the query failed on {self.path}: {error}") from None

    @contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            yield
        except (OSError, UnicodeDecodeError, sqlite3.Error) as error:
            cause = system_fault(error).message.rpartition(": ")[2] if isinstance(error, OSError) else error
            raise AtnError(f"cannot read the database {self.path}: {cause}", code="unreadable-file") from None

    def _current(self) -> _Opened:
        with self._reading():
            files = table_files(self._absolute_path)
            log = Path(f"{self._absolute_path}-wal")
            states = [file.stat() for file in (*files, *[log] * log.exists())]
            version = (files, [(each.st_ino, each.st_size, each.st_mtime_ns, each.st_ctime_ns) for each in states])
            opened = self._opened
            if opened is None or opened.version != version or _is_gone(opened.content):
                csv = self._as_csv(files)
                content = csv.content if csv else files[0].resolve()
                opened = self._opened = _Opened(version, content, _schema_of(content), csv)
        return opened

    def _as_csv(self, files: list[Path]) -> CsvDatabase | None:
        """None for an SQLite file."""
        if not files or not all(file.is_file() for file in files):
            hint = "a database is an SQLite file, a CSV file or a folder of CSV files"
            raise AtnError(f"{self.path} holds no table", hint=hint, code="unreadable-file")
        if len(files) == 1 and _header(files[0]).startswith(_SQLITE_HEADER):
            return None
        if files[0].suffix.lower() in (".sql", ".db", ".sqlite", ".sqlite3", ".xls", ".xlsx", ".ods"):
            hint = "run a script with `sqlite3 new.db < script.sql`, and save a spreadsheet as CSV"
            raise AtnError(f"{self.path} is neither an SQLite database nor CSV", hint=hint, code="unreadable-file")
        from atncore.database.csv_files import CsvDatabase

        return CsvDatabase(files, self._project_folder)


def _is_gone(content: bytes | Path) -> bool:
    return isinstance(content, Path) and not content.exists()


def _header(file: Path) -> bytes:
    with open(file, "rb") as stream:
        return stream.read(20)


def _connect(content: bytes | Path) -> sqlite3.Connection:
    if isinstance(content, bytes):
        connection = sqlite3.connect(":memory:")
        connection.deserialize(content)
    else:
        # To read a file in write-ahead mode SQLite would make a log beside it, unless told that it will not change.
        lacks_log = _header(content)[18:] == b"\2\2" and not Path(f"{content}-wal").exists()
        connection = sqlite3.connect(f"{content.as_uri()}?mode=ro{'&immutable=1' * lacks_log}", uri=True)
    connection.text_factory = lambda data: data.decode(errors="replace")
    connection.setlimit(sqlite3.SQLITE_LIMIT_ATTACHED, 0)
    connection.setlimit(sqlite3.SQLITE_LIMIT_LENGTH, MAX_CELL_BYTES)
    connection.executescript("PRAGMA query_only = ON; PRAGMA trusted_schema = OFF")
    return connection


def _authorise(action: int, *details: str | None) -> int:
    return sqlite3.SQLITE_OK if action in _ALLOWED else sqlite3.SQLITE_DENY


def _schema_of(content: bytes | Path) -> Schema:
    schema = {}
    with closing(_connect(content)) as connection:
        tables = connection.execute("SELECT name FROM sqlite_master WHERE type IN ('table', 'view')").fetchall()
        for (table,) in tables:
            try:
                columns = connection.execute("SELECT name, type FROM pragma_table_xinfo(?)", (table,))
                schema[table] = dict(columns.fetchall())
            except sqlite3.OperationalError:
                continue  # A broken view, or a table that needs an extension, leaves the others usable.
    return schema


def _fetch(cursor: sqlite3.Cursor) -> list[Row]:
    rows: list[Row] = []
    characters = 0
    for row in cursor:
        rows.append(tuple(map(_cell, row)))
        characters += sum(len(cell) for cell in rows[-1] if isinstance(cell, str))
        if len(rows) > MAX_ROWS or characters > MAX_RESULT_CHARACTERS:
            limit = f"{MAX_ROWS:,} rows" if len(rows) > MAX_ROWS else f"{MAX_RESULT_CHARACTERS:,} characters"
            raise LimitReached(f"the answer has more than the limit of {limit}", hint="ask for fewer, or for a count")
    return rows


def _cell(value: Cell | bytes) -> Cell:
    """JSON has neither bytes nor infinity."""
    if isinstance(value, bytes):
        return value.hex()
    return None if isinstance(value, float) and not math.isfinite(value) else value
