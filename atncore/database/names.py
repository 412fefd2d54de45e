"""A column's values as words. They become ordinary entries and compounds, so the lexicon needs no rule for them.

A column with few values is listed whole when it is declared. Any other is searched for the phrases of each sentence.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator
from functools import lru_cache, partial
from typing import NamedTuple

from atncore.database.columns import quoted
from atncore.database.commands import NAME_COLUMNS, NAMES
from atncore.database.connection import Database
from atncore.database.query import Misfit, name_key
from atncore.database.sql import table_named
from atncore.diagnostics import did_you_mean
from atncore.lexicon.dictionary import add_definition
from atncore.lisp.budget import Budget
from atncore.lisp.store import Store
from atncore.lisp.values import Symbol, Value, symbol
from atncore.scanning.language import spelling
from atncore.scanning.punctuation import typed_number

MAX_LISTED_VALUES = 2000
MAX_WORDS_IN_A_NAME = 12
MAX_WORDS_SEARCHED = 150
_VALUE = symbol("VALUE")
_SENTENCE_MARKS = "\"'“”‘’()[],;:.!?"


class NameColumn(NamedTuple):
    category: Symbol
    table: str
    column: str

    def selection(self, condition: str) -> str:
        return (
            f"SELECT DISTINCT {quoted(self.column)} FROM {quoted(self.table)} WHERE {quoted(self.column)} {condition}"
        )


def declare_names(
    store: Store, database: Database, category: Symbol, table: Value, column: Value, budget: Budget
) -> None:
    table = table_named(table, database.schema)
    columns = {name_key(each): each for each in database.schema[table]}
    if name_key(column) not in columns:
        raise Misfit(f"{table} has no column {column}", hint=did_you_mean(str(column).lower(), columns.values()))
    declared = NameColumn(category, table, columns[name_key(column)])
    values = _scanned(database, declared, budget, lambda cells: cells, MAX_LISTED_VALUES + 1)
    if values is None:
        rows = database.rows(declared.selection("IS NOT NULL LIMIT ?"), [MAX_LISTED_VALUES + 1], budget)
        values = [value for (value,) in rows]
    is_listed = len(values) <= MAX_LISTED_VALUES
    store.put(NAME_COLUMNS, declared, database.version if is_listed else None)
    if is_listed:
        _define(store, category, values)


def learn_names(store: Store, database: Database, line: str) -> None:
    """Give entries to the names in this line that have none yet."""
    for column in unlisted_columns(store, database):
        _define(store, column.category, _names_in(database, repr(database.version), column, line))


def names_starting(store: Store, database: Database, prefix: str, most: int) -> Iterator[tuple[Symbol, str]]:
    """Names that may have no entry yet, each with its category: up to `most` from each column."""
    pattern = re.sub(r"[\\%_]", r"\\\g<0>", prefix) + "%"
    for column in unlisted_columns(store, database):
        values = _scanned(database, column, Budget(), partial(_starting, prefix.lower()), most)
        if values is None:
            rows = database.rows(column.selection("LIKE ? ESCAPE '\\' LIMIT ?"), [pattern, most], Budget())
            values = [value for (value,) in rows]
        yield from ((column.category, str(value)) for value in values)


def unlisted_columns(store: Store, database: Database) -> list[NameColumn]:
    """A listing is good only until the database changes."""
    declared = store.table(NAME_COLUMNS)
    version = database.version if declared else None
    return [column for column, listed_at in declared.items() if listed_at != version]


@lru_cache(maxsize=64)
def _names_in(database: Database, version: str, column: NameColumn, line: str) -> tuple[Value, ...]:
    """One pass over the column. SQLite ignores the case of English letters only, so the usual cases are all asked."""
    spellings: set[str | int] = set()
    for phrase in _phrases(spelling(line)):
        spellings |= {phrase} if phrase.isascii() else {phrase, phrase.lower(), phrase.upper(), phrase.title()}
        if isinstance(number := typed_number(phrase), int) and abs(number) < 2**63:
            spellings.add(number)
    found = _scanned(database, column, Budget(), partial(_among, {str(each).lower() for each in spellings}), None)
    if found is not None:
        return tuple(found)
    sql = column.selection(f"COLLATE NOCASE IN ({', '.join('?' * len(spellings))})")
    return tuple(value for (value,) in database.rows(sql, list(spellings), Budget()))


def _scanned(
    database: Database, column: NameColumn, budget: Budget, chosen: Callable[[list[str]], list[str]], most: int | None
) -> list[Value] | None:
    """The different values that are chosen from a CSV file's cells. None if a query is the way to find them."""
    batches = database.unconverted_text(column.table, column.column, budget)
    if batches is None:
        return None
    found: dict[Value, None] = {}
    for cells in batches:
        found |= dict.fromkeys(filter(None, map(str.strip, dict.fromkeys(chosen(cells)))))
        if most is not None and len(found) >= most:
            break
    return list(found)[:most]


def _starting(prefix: str, cells: list[str]) -> list[str]:
    return [cell for cell in cells if cell.lstrip().lower().startswith(prefix)]


def _among(spellings: set[str], cells: list[str]) -> list[str]:
    if spellings.isdisjoint(map(str.strip, "\0".join(cells).lower().split("\0"))):
        return []
    return [cell for cell in cells if cell.strip().lower() in spellings]


def _phrases(line: str) -> Iterator[str]:
    words = line.encode(errors="replace").decode().split()[:MAX_WORDS_SEARCHED]
    for start in range(len(words)):
        for end in range(start + 1, min(start + MAX_WORDS_IN_A_NAME, len(words)) + 1):
            phrase = " ".join(words[start:end])
            bare = phrase.strip(_SENTENCE_MARKS)
            yield from filter(None, (phrase, phrase.rstrip("?!,"), bare, bare.removesuffix("'s")))


def _define(store: Store, category: Symbol, values: Iterable[Value]) -> None:
    for value in values:
        texts = str(value).split()
        if not 0 < len(texts) <= MAX_WORDS_IN_A_NAME or store.get(NAMES, (category, value)):
            continue
        store.put(NAMES, (category, value), True)
        name = _word(" ".join(texts))
        add_definition(store, (name, category, (name, (_VALUE, value))))
        # "St. Louis" and "Winston-Salem" are also typed without their marks.
        unmarked = re.sub(r"(?<=\w)(-(?=\w)|[.,](?= |$))", " ", " ".join(texts)).split()
        for phrase in dict.fromkeys([tuple(texts), tuple(unmarked)]):
            if phrase != (" ".join(texts),):
                add_definition(store, (tuple(map(_word, phrase)), name))


def _word(text: str) -> Value:
    number = typed_number(text)
    return text if number is None else number
