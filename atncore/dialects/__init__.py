"""The notations. Each lowers its text to the one model, and is imported only when a grammar uses it."""

from __future__ import annotations

import re
from collections.abc import Sequence
from importlib import import_module
from typing import TYPE_CHECKING

from atncore.diagnostics import AtnError
from atncore.sources import Source

if TYPE_CHECKING:
    from atncore.dialects.dialect import Dialect

NAMES = ("finin", "woods", "atnl", "gatn")

_NATIVE_MARK = re.compile(r';[^\r\n]*|\#\|.*?\|\#|"[^"\r\n]*"|(\(\s*def(?:atn|state|arc)\s)', re.IGNORECASE | re.DOTALL)


def dialect_named(name: str) -> Dialect:
    if name.lower() not in NAMES:
        raise AtnError(f"no dialect is named {name}", hint=f"the dialects are {', '.join(NAMES)}")
    dialect: Dialect = import_module(f"atncore.dialects.{name.lower()}").DIALECT
    return dialect


def detect_dialect(grammars: Sequence[Source], lexicons: Sequence[Source]) -> Dialect:
    if not grammars or any(map(_is_native, grammars)):
        return dialect_named("finin")
    from atncore.dialects.detection import dialect_of

    return dialect_named(dialect_of(grammars, lexicons))


def _is_native(grammar: Source) -> bool:
    return any(found[1] for found in _NATIVE_MARK.finditer(grammar.text))
