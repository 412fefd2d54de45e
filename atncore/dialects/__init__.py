"""The notations. Each lowers its text to the one model, and is imported only when a grammar uses it."""

from __future__ import annotations

from collections.abc import Sequence
from importlib import import_module
from typing import TYPE_CHECKING

from atncore.diagnostics import AtnError
from atncore.sources import Source

if TYPE_CHECKING:
    from atncore.dialects.dialect import Dialect

NAMES = ("finin",)


def dialect_named(name: str) -> Dialect:
    if name.lower() not in NAMES:
        raise AtnError(f"no dialect is named {name}", hint=f"the dialects are {', '.join(NAMES)}")
    dialect: Dialect = import_module(f"atncore.dialects.{name.lower()}").DIALECT
    return dialect


def detect_dialect(grammars: Sequence[Source], lexicons: Sequence[Source]) -> Dialect:
    return dialect_named("finin")
