"""The parts of values that tests read.

An observation is a path of selectors into a value, and then what is seen there: ("car", "atom") is a list's head.
Each step of a path also sees whether it has come to NIL or to an atom, and which.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable
from functools import lru_cache, partial
from operator import is_
from typing import Any, TypeAlias

from atncore.compiler.errors import Unpredictable
from atncore.lisp.values import NIL, Dotted, Symbol, Value

# EACH sees the items in order, and ANY as a set.
# Besides these, ("assoc", key) selects a pair, and ("headed", key) the value itself if that is its head.
CAR, CDR, LAST, EACH, ANY = "car", "cdr", "last", "each", "any"
Observation: TypeAlias = tuple[Any, ...]
# TRUTH is whether the value is NIL. SHAPE tells NIL, atoms and lists apart. ATOM also tells which atom it is.
TRUTH, SHAPE, ATOM, LENGTH, WHOLE = (("truth",), ("shape",), ("atom",), ("length",), ("whole",))
Observer: TypeAlias = Callable[[Value], Hashable]

_LONGEST_PATH = 9
_FAR_ALONG = (CDR,) * 5
_MOST_PARTS = 2000
_MOST_REMEMBERED = 512
_ONLY_SYMBOLS = frozenset([Symbol])


def among_items(observation: Observation) -> list[Observation]:
    """What must be observed of a list, to decide this observation of any selection or reordering of its items."""
    selector, rest = observation[0], observation[1:]
    if not rest:
        return [WHOLE if observation == WHOLE else LENGTH]
    if selector == CDR:
        return among_items(rest)
    if selector in (CAR, LAST, EACH, ANY):
        return [(EACH, *rest)]
    if selector[0] == "assoc":
        return [(EACH, ("headed", selector[1]), *rest)]
    return [(EACH, *ATOM), *among_items(rest)]


def widened(observation: Observation) -> Observation:
    """A recursive grammar would make ever longer paths, so past some depth the whole value is observed."""
    if len(observation) > len(_FAR_ALONG) and observation[: len(_FAR_ALONG)] == _FAR_ALONG:
        first, *others = among_items(observation)
        observation = WHOLE if others else _FAR_ALONG[1:] + first
    return observation if len(observation) <= _LONGEST_PATH else observation[: _LONGEST_PATH - 1] + WHOLE


_truth: Observer = partial(is_, NIL)


def _shape(value: Value) -> Hashable:
    return None if value is NIL else isinstance(value, tuple | Dotted)


def _atom(value: Value) -> Hashable:
    if type(value) is Symbol or value is NIL:
        return value
    kind: Hashable = value.__class__
    return True if isinstance(value, tuple | Dotted) else (kind, repr(value) if kind is float else value)


def _whole(value: Value) -> Hashable:
    """The value laid out flat, since Python hashes a nested tuple by recursion."""
    if type(value) is Symbol:
        return value
    parts, seen = [value], list[Hashable]()
    for part in parts:
        if type(part) is Symbol:
            seen.append(part)
        elif isinstance(part, tuple | Dotted):
            items = part if isinstance(part, tuple) else (*part.items, part.tail)
            seen.append(len(items) if items is part else -len(items))
            parts += items
            if len(parts) > _MOST_PARTS:
                raise Unpredictable
        else:
            seen.append(_atom(part))
    return tuple(seen)


def _is_headed(value: Value, key: Symbol) -> bool:
    items = value.items if isinstance(value, Dotted) else value
    return isinstance(items, tuple) and items is not NIL and items[0] is key


def _selecting(selector: Any, see: Observer) -> Observer:
    """An observer of lists that have items."""
    if selector == CAR:
        return lambda items: see(items[0])
    if selector == CDR:
        return lambda items: see(items[1:])
    if selector == LAST:
        return lambda items: see(items[-1])
    if selector == EACH:
        return lambda items: tuple(map(see, items))
    if selector == ANY:
        return lambda items: frozenset(map(see, items))
    kind, key = selector
    if kind == "headed":
        return lambda items: (see(items),) if items[0] is key else None
    return lambda items: next(((see(each),) for each in items if _is_headed(each, key)), None)


@lru_cache(maxsize=4096)
def observer(observations: frozenset[Observation]) -> Observer:
    """A function that gives two values the same key only if these observations cannot tell them apart."""
    see = _forgetful_observer(observations)
    return see if see in (_atom, _shape, _truth) else _remembering(see)


def _forgetful_observer(observations: frozenset[Observation]) -> Observer:
    if WHOLE in observations:
        return _whole
    parts = [  # The rest of a list is a new object each time, so it is not worth remembering.
        _selecting(selector, (_forgetful_observer if selector == CDR else observer)(frozenset(rest)))
        for selector, rest in _grouped(each for each in observations if len(each) > 1).items()
    ]
    if LENGTH in observations:
        parts.append(len)
    if not parts:
        return _atom if ATOM in observations else _shape if SHAPE in observations else _truth
    first, second, count = parts[0], parts[-1], len(parts)

    def see(value: Value) -> Hashable:
        if not isinstance(value, tuple):
            return False, _whole(value)
        if not value:
            return None
        if count <= 2:  # The usual cases, without the cost of a loop.
            return (True, first(value)) if count == 1 else (True, first(value), second(value))
        return True, *[part(value) for part in parts]

    return see


def _remembering(see: Observer) -> Observer:
    """A register keeps the very same list through many states, so its key is made once, and shared.

    Lists of features are built again and again, so those are known by their contents too.
    """
    known: dict[int, tuple[Value, Hashable]] = {}
    by_contents: dict[Value, Hashable] = {}

    def key_of(value: Value) -> Hashable:
        if not (isinstance(value, tuple) and _ONLY_SYMBOLS.issuperset(map(type, value))):
            return frozenset((see(value),))  # A frozenset, unlike a tuple, remembers its hash.
        if len(by_contents) >= _MOST_REMEMBERED:
            by_contents.clear()
        return by_contents.get(value) or by_contents.setdefault(value, frozenset((see(value),)))

    def see_once(value: Value) -> Hashable:
        found = known.get(id(value))
        if found is None:
            if len(known) >= _MOST_REMEMBERED:
                known.clear()
            found = known[id(value)] = value, key_of(value)  # The value is kept, so that no other takes its id.
        return found[1]

    return see_once


def _grouped(paths: Iterable[Observation]) -> dict[Any, list[Observation]]:
    groups: dict[Any, list[Observation]] = {}
    for path in paths:
        groups.setdefault(path[0], []).append(path[1:])
    return groups
