"""Some 40,000 English roots with their forms, read from the tables of the lemminflect package as they are looked up."""

from __future__ import annotations

import gzip
from bisect import bisect_left
from collections.abc import Iterator
from functools import cache
from importlib.util import find_spec
from pathlib import Path

from atncore.lexicon.morphology import Features
from atncore.lisp.values import Symbol, T, symbol

_NOUN, _VERB, _ADJECTIVE, _ADVERB, _NAME = map(symbol, ("N", "V", "ADJ", "ADV", "NPR"))
_CATEGORIES = {"noun": _NOUN, "verb": _VERB, "adj": _ADJECTIVE, "adv": _ADVERB}
_NUMBER, _TNS, _PRESENT = symbol("NUMBER"), symbol("TNS"), symbol("PRESENT")
_SINGULAR: Features = {_NUMBER: symbol("SG")}
_ALSO_MASS: Features = {symbol("COUNT"): symbol("BOTH")}
_LISTED: Features = {symbol("LISTED"): T}
_DEGREES: tuple[Features, ...] = ({symbol("COMPARATIVE"): T}, {symbol("SUPERLATIVE"): T})
# What the columns of the table of forms stand for, after the root itself.
_COLUMNS: dict[Symbol, tuple[Features, ...]] = {
    _NOUN: (_SINGULAR, {_NUMBER: symbol("PL")}),
    _VERB: (
        {_TNS: _PRESENT, symbol("UNTENSED"): T},
        {_TNS: symbol("PAST")},
        {symbol("PASTPART"): T},
        {symbol("PRESPART"): T},
        {_TNS: _PRESENT, _NUMBER: symbol("3SG")},
    ),
    _ADJECTIVE: ({}, *_DEGREES),
    _ADVERB: ({}, *_DEGREES),
}


def listed_senses(name: str) -> list[tuple[Symbol, str, Features]]:
    """The category, root and features of each sense of a word. It is a name only if it is no common word."""
    common = list(_senses(name.lower()))
    if common:
        return common
    proper = list(_senses(name.capitalize()))
    if any(category is _ADJECTIVE for category, _, _ in proper):  # "Iraqi", "Portuguese"
        return proper
    return [(_NAME, name.upper(), _SINGULAR)] if is_listed_name(name) else proper


def is_listed_name(name: str) -> bool:
    return any(category == "noun" for category, *_ in _rows("infl_lu", name.capitalize()))


def _senses(form: str) -> Iterator[tuple[Symbol, str, Features]]:
    for written_category, roots in _rows("lemma_lu", form):
        for root in roots.split("/"):
            for category, *columns in _rows("infl_lu", root):
                if category == written_category and category in _CATEGORIES:
                    for features in _features(form, root, _CATEGORIES[category], columns):
                        yield _CATEGORIES[category], root.upper(), {**features, **_LISTED}


def _features(form: str, root: str, category: Symbol, columns: list[str]) -> list[Features]:
    forms = [[root], *(column.split("/") for column in columns)]
    if category is _NOUN and form == root:  # A noun that need not be counted is given as its own plural.
        return [{**_SINGULAR, **_ALSO_MASS} if root in forms[1] else _SINGULAR]
    if category is _VERB and forms[2] == [""]:  # A participle is left out where it is the past tense.
        forms[2] = forms[1]
    found = [features for spellings, features in zip(forms, _COLUMNS[category], strict=False) if form in spellings]
    if category is _VERB and form in forms[1] and form in forms[2] and form != root:
        return [{**found[0], **found[1]}]
    return found


def _rows(table: str, word: str) -> Iterator[list[str]]:
    """The other columns of the rows that open with this word."""
    lines = _lines(table)
    at = bisect_left(lines, word + ",")
    while at < len(lines) and lines[at].startswith(word + ","):
        yield lines[at].split(",")[1:]
        at += 1


@cache
def _lines(table: str) -> list[str]:
    """The package is found but never imported, as that would load NumPy."""
    package = find_spec("lemminflect")
    if package is None or package.origin is None:
        return []
    path = Path(package.origin).with_name("resources") / f"{table}.csv.gz"
    return sorted(gzip.decompress(path.read_bytes()).decode("utf-8").splitlines())
