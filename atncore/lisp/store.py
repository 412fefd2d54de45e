"""The one home of all that outlives backtracking: globals, definitions, words, the semantic network."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping
from typing import Any, NamedTuple

_ABSENT = object()


class Change(NamedTuple):
    table: str
    key: Hashable
    before: Any
    after: Any


class Store:
    """Named tables of immutable values. With a journal open, any earlier moment can be forked."""

    def __init__(self) -> None:
        self._tables: dict[str, dict[Any, Any]] = {}
        self._stamps: dict[str, object] = {}
        # A table's token for caches: the same object for as long as the table is unchanged, in forks too.
        # Every sentence asks for a dozen, so it is the dict's own method.
        self.stamp: Callable[[str], object] = self._stamps.get
        self.journal: list[Change] | None = None

    def table(self, name: str) -> Mapping[Any, Any]:
        """A live view, in order of insertion."""
        return self._tables.setdefault(name, {})

    def get(self, table: str, key: Hashable, default: Any = None) -> Any:
        rows = self._tables.get(table)
        return default if rows is None else rows.get(key, default)

    def put(self, table: str, key: Hashable, value: Any) -> None:
        if self.journal is not None:
            self.journal.append(Change(table, key, self.get(table, key, _ABSENT), value))
        self._write(table, key, value)

    def put_all(self, table: str, rows: Mapping[Any, Any]) -> None:
        if self.journal is not None:
            self.journal += [Change(table, key, self.get(table, key, _ABSENT), value) for key, value in rows.items()]
        self._tables.setdefault(table, {}).update(rows)
        self._stamps[table] = object()

    def remove(self, table: str, key: Hashable) -> None:
        self.put(table, key, _ABSENT)

    def stamps(self) -> dict[str, object]:
        return self._stamps.copy()

    def open_journal(self) -> None:
        self.journal = []

    @property
    def mark(self) -> int:
        """The present moment in the journal."""
        return len(self.journal or ())

    def fork(self, mark: int | None = None) -> Store:
        """An independent copy, as things stand or as they stood at the mark. It has no journal."""
        fork = Store()
        fork._tables = {name: rows.copy() for name, rows in self._tables.copy().items()}
        fork._stamps.update(self._stamps)
        if mark is not None:
            fork._undo((self.journal or [])[mark:])
        return fork

    def rewind(self, mark: int) -> None:
        """Take back every change since the mark."""
        if self.journal is not None:
            self._undo(self.journal[mark:])
            del self.journal[mark:]

    def _undo(self, changes: list[Change]) -> None:
        earliest = {(table, key): before for table, key, before, _ in reversed(changes)}
        for (table, key), before in earliest.items():
            self._write(table, key, before)

    def _write(self, table: str, key: Hashable, value: Any) -> None:
        rows = self._tables.setdefault(table, {})
        if value is _ABSENT:
            rows.pop(key, None)
        else:
            rows[key] = value
        self._stamps[table] = object()
