"""A large grammar's forms in the user's cache, since to make them again takes a fifth as long as to read them.

A file is stored as a list of its atoms, and then its lists from the innermost out. Each names its items by number.
"""

from __future__ import annotations

import marshal
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any

from atncore.cache_files import CacheFile, digest_of
from atncore.diagnostics import AtnError
from atncore.lisp.reader import Syntax, read_all
from atncore.lisp.values import NIL, Form, Located, Symbol, Value, symbol
from atncore.sources import Source, Span

_ATOMS = (int, float, str)


class _NotStorable(Exception):
    """A dotted pair or a character. They are rare, so such a file is just read each time."""


def read_ahead(sources: Iterable[Source], syntax: Syntax, project_folder: Path | None) -> None:
    """Give each source its forms, for any reader with this syntax to take. One with a fault is left to that reader."""
    file = CacheFile("forms", project_folder)
    for source in (each for each in sources if not each.forms_at):
        key = digest_of([repr(syntax), source.text])
        with suppress(AtnError, _NotStorable):
            stored = file.get(key)
            forms = read_all(source, syntax) if stored is None else _unpacked(stored, source)
            offsets = [0, *[each.span.end for each in forms]]
            source.forms_at = {(syntax, offset): form for offset, form in zip(offsets, forms, strict=False)}
            if stored is None and file.has_room:
                file.put(key, _packed(forms))


def _packed(forms: list[Located]) -> bytes:
    """An atom's number counts back from the end of all the values, so it is known before the lists are."""
    atoms: list[Any] = []
    lists: list[Any] = []
    numbers: dict[int, int] = {}

    def number_of(value: Value) -> int:
        if type(value) is Form:
            lists.append(([*map(number_of, value)], *value.span[1:], value.bounds))
            return len(lists) - 1
        if id(value) not in numbers:
            if not (isinstance(value, Symbol) or value is NIL or type(value) in _ATOMS):
                raise _NotStorable
            atoms.append([value.name] if isinstance(value, Symbol) else value)
            numbers[id(value)] = -len(atoms)
        return numbers[id(value)]

    top = [(number_of(value), span.start, span.end) for value, span in forms]
    return marshal.dumps((atoms[::-1], lists, top))


def _unpacked(stored: bytes | memoryview, source: Source) -> list[Located]:
    atoms, lists, top = marshal.loads(stored)
    values: list[Value] = [NIL] * len(lists) + [symbol(each[0]) if type(each) is list else each for each in atoms]
    value_of, make = values.__getitem__, tuple.__new__
    for number, (items, start, end, bounds) in enumerate(lists):
        form = values[number] = Form(map(value_of, items))
        form.span, form.bounds = make(Span, (source, start, end)), bounds
    return [Located(values[number], Span(source, start, end)) for number, start, end in top]
