"""Values to and from those of `sexpdata`, the library's exchange type, at any depth."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import sexpdata

from atncore.lisp.values import MAX_VALUE_SIZE, NIL, QUOTE, Char, Dotted, Value, dotted, fold, symbol, too_large, truth

_DOT = symbol(".")
_END = object()


def to_sexpdata(value: Value) -> Any:
    """Lists become lists and NIL the empty one. A dotted list has the symbol . before its tail, as `loads` gives."""
    return _converted(value, _our_parts, _their_atom, list)


def from_sexpdata(data: Any) -> Value:
    """Symbols are folded to upper case, as the reader folds them. True is T; False and None are NIL."""
    return _converted(data, _their_parts, _our_atom, _our_list)


def _converted(
    tree: Any,
    parts: Callable[[Any], Sequence[Any] | None],
    atom: Callable[[Any], Any],
    join: Callable[[list[Any]], Any],
) -> Any:
    stack: list[tuple[Iterator[Any], list[Any]]] = [(iter((tree,)), [])]
    for _ in range(2 * MAX_VALUE_SIZE):
        remaining, made = stack[-1]
        item = next(remaining, _END)
        if item is _END:
            stack.pop()
            if not stack:
                return made[0]
            stack[-1][1].append(join(made))
        elif (inner := parts(item)) is None:
            made.append(atom(item))
        else:
            stack.append((iter(inner), []))
    raise too_large()


def _our_parts(value: Value) -> Sequence[Value] | None:
    if isinstance(value, Dotted):
        return (*value.items, _DOT, value.tail)
    return value if isinstance(value, tuple) else None


def _their_atom(value: Value) -> Any:
    if isinstance(value, Char):
        return value.text
    return value if isinstance(value, int | float | str) else sexpdata.Symbol(str(value))


def _their_parts(data: Any) -> Sequence[Any] | None:
    if isinstance(data, sexpdata.Quoted):
        return (sexpdata.Symbol(QUOTE.name), data.x)
    if isinstance(data, sexpdata.Delimiters):
        return list(data.I)
    return data if isinstance(data, list | tuple) else None


def _our_atom(data: Any) -> Value:
    if isinstance(data, sexpdata.Symbol):
        name = fold(str(data))
        return NIL if name == "NIL" else symbol(name)
    if data is None or isinstance(data, bool):
        return truth(data)
    if isinstance(data, str):
        return str(data)
    if isinstance(data, int):
        return int(data)
    if isinstance(data, float) and math.isfinite(data):
        return float(data)
    raise TypeError(f"{data!r} has no Lisp value")


def _our_list(items: list[Value]) -> Value:
    return dotted(items[:-2], items[-1]) if len(items) > 2 and items[-2] is _DOT else tuple(items)
