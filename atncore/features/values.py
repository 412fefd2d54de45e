"""Lisp values as parts of feature structures, and back. A list of atoms is a set, and a list of lists has features."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache
from typing import Any

from atncore.diagnostics import AtnError
from atncore.features.printing import value_text
from atncore.features.structures import MAX_DEPTH, FeatureStructure, feature_structure
from atncore.features.unification import unify
from atncore.lisp.budget import charge_steps
from atncore.lisp.library.arguments import charge
from atncore.lisp.printer import show_brief
from atncore.lisp.values import NIL, Symbol, Value

FeaturePath = tuple[Symbol, ...]
_NO_FEATURES = feature_structure({})


def unified(paths: Sequence[FeaturePath], values: Sequence[Value]) -> FeatureStructure | None:
    """The structure that has each value at its path, or None if they clash."""
    whole: FeatureStructure | None = _NO_FEATURES
    for path, value in zip(paths, values, strict=True):
        if whole is not None and value is not NIL:
            whole = unify(whole, structure_with(path, value))
    return whole


def structure_with(path: FeaturePath, value: Value) -> FeatureStructure:
    """The structure that has just this value, at the path. NIL says nothing."""
    if value is NIL:
        return _NO_FEATURES
    part = _feature_value(value, 0)
    if path:
        return _under(part, *[name.name for name in path])
    if not isinstance(part, FeatureStructure):
        hint = "give the value its feature, as in (case $case)"
        raise AtnError(f"{show_brief(value)} is no feature structure", hint=hint)
    return part


def value_at(structure: Value, path: FeaturePath) -> Value:
    """An atom, a list of the atoms that it may still be, a structure, or NIL."""
    found = structure_with((), structure).get(*(name.name for name in path))
    return tuple(sorted(found, key=value_text)) if isinstance(found, frozenset) else NIL if found is None else found


@lru_cache(maxsize=1 << 12, typed=True)
def _under(part: Any, first: str, *inner: str) -> FeatureStructure:
    for name in reversed(inner):
        part = {name: part}
    return feature_structure({first: part})


def _feature_value(value: Value, depth: int) -> Any:
    if _is_atom(value) or isinstance(value, FeatureStructure):
        return value
    if isinstance(value, tuple) and all(map(_is_atom, value)):
        charge(len(value))
        return frozenset(value)
    if isinstance(value, tuple) and depth < MAX_DEPTH and all(map(_is_feature, value)):
        charge_steps(1)  # Parts may be shared, so that a short list stands for a vast tree.
        charge(sum(map(len, value)))
        given = {name.name: rest[0] if len(rest) == 1 else tuple(rest) for name, *rest in reversed(value)}
        return feature_structure({name: _feature_value(each, depth + 1) for name, each in given.items() if each != NIL})
    hint = "a value is a name, a whole number, a set like (nom acc), or features like ((person 3) (number sg))"
    raise AtnError(f"{show_brief(value)} cannot be the value of a feature", hint=hint)


def _is_atom(value: Value) -> bool:
    return isinstance(value, Symbol | int | str)


def _is_feature(value: Value) -> bool:
    return isinstance(value, tuple) and len(value) > 1 and isinstance(value[0], Symbol)
