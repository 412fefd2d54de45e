"""Test items from [incr tsdb()]: a bare `item` file, or a profile's folder."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from pathlib import Path

from atncore.diagnostics import AtnError
from atncore.suites.items import Item

# i-category, i-input and i-wf, by the number of fields: later schemas put i-tokens, i-gloss and i-translation between.
_SHORT_SCHEMA_FIELDS = 12
_SHORT_SCHEMA, _LONG_SCHEMA = (5, 6, 7), (5, 6, 10)
_ESCAPES = {"s": "@", "n": " ", "\\": "\\"}
_IGNORED = "2"


def is_item_line(line: str) -> bool:
    return line.count("@") >= _SHORT_SCHEMA_FIELDS - 1 and line.partition("@")[0].strip("\ufeff ").isdecimal()


def read_item_file(lines: Iterable[str], name: str) -> Iterator[Item]:
    for number, line in enumerate(lines, 1):
        if not line.strip():
            continue
        if not is_item_line(line):
            raise AtnError(f"{name}:{number}: this is no [incr tsdb()] item", hint="its fields are split by @")
        fields = [re.sub(r"\\([sn\\])", lambda found: _ESCAPES[found[1]], each) for each in line.split("@")]
        schema = _SHORT_SCHEMA if len(fields) == _SHORT_SCHEMA_FIELDS else _LONG_SCHEMA
        category, sentence, judgment = (fields[index] for index in schema)
        yield from _item(sentence, judgment, category, number)


def read_profile(folder: Path) -> Iterator[Item]:
    """Items are put in sections by their phenomenon, where the profile records one."""
    try:
        from delphin import exceptions, tsdb
    except ImportError:
        raise AtnError("reading a profile needs PyDelphin", hint="pip install 'atn-workbench[formats]'") from None

    def rows(table: str, *columns: str) -> list[tuple[str, ...]]:
        held = table in profile.schema and any((folder / (table + suffix)).is_file() for suffix in ("", ".gz"))
        return [tuple(field or "" for field in row) for row in profile.select_from(table, columns)] if held else []

    try:
        profile = tsdb.Database(folder)
        names = {row[0]: row[1] for row in rows("phenomenon", "p-id", "p-name")}
        phenomena = {row[0]: names.get(row[1]) for row in rows("item-phenomenon", "i-id", "p-id")}
        items = rows("item", "i-id", "i-input", "i-wf", "i-category")
    except (exceptions.PyDelphinException, OSError, ValueError, LookupError, EOFError) as error:
        raise AtnError(f"{folder} is no [incr tsdb()] profile: {error}") from None
    for number, (identifier, sentence, judgment, category) in enumerate(items, 1):
        yield from _item(sentence, judgment, phenomena.get(identifier) or category, number)


def _item(sentence: str, judgment: str, section: str, line: int) -> Iterator[Item]:
    if sentence.strip() and judgment.strip() != _IGNORED:
        yield Item(" ".join(sentence.split()), judgment.strip() != "0", section=section.strip(), line=line)
