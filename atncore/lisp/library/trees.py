"""Functions over every level of a list, at any depth."""

from __future__ import annotations

from collections.abc import Callable, Iterator

from atncore.lisp.budget import charge_steps
from atncore.lisp.library.arguments import charge, check_length, equality_key, keywords
from atncore.lisp.library.lists import car, cdr, cons
from atncore.lisp.library.mapping import items_of, keyed
from atncore.lisp.library.searching import TESTS, define_with_keywords, same_by
from atncore.lisp.values import (
    MAX_VALUE_SIZE,
    NIL,
    Char,
    Dotted,
    Symbol,
    Value,
    dotted,
    equal,
    is_atom,
    too_large,
    truth,
)
from atncore.lisp.vocabulary import Calling, Vocabulary

TREES = Vocabulary("Trees")
_FREE_PARTS = 200
_PARTS_GLANCED_AT = 600


def _parts(tree: Value) -> tuple[Value, ...]:
    return (*tree.items, tree.tail) if isinstance(tree, Dotted) else tree


def _counted(parts: int, more: int) -> int:
    """The parts gone through so far. Those of a large value are paid for on the way."""
    if parts + more > MAX_VALUE_SIZE:
        raise too_large()
    if parts + more > _FREE_PARTS:
        charge_steps(1 + more // 2)
    return parts + more


def leaves(tree: Value) -> Iterator[Value]:
    """The atoms of a value from left to right, NIL included."""
    pending, parts = [tree], 0
    while pending:
        item = pending.pop()
        if is_atom(item):
            yield item
        else:
            pending += reversed(_parts(item))
            parts = _counted(parts, len(_parts(item)))


def rewritten(tree: Value, replacement: Callable[[Value], Value | None]) -> Value:
    """The tree with each part for which there is a replacement replaced, from the top down."""
    stack: list[tuple[Value, Iterator[Value], list[Value]]] = [(NIL, iter((tree,)), [])]
    parts = 0
    while True:
        original, remaining, made = stack[-1]
        item = next(remaining, None)
        if item is None:
            stack.pop()
            if not stack:
                return made[0]
            stack[-1][2].append(dotted(made[:-1], made[-1]) if isinstance(original, Dotted) else tuple(made))
        elif (new := replacement(item)) is not None:
            made.append(new)
        elif is_atom(item):
            made.append(item)
        else:
            stack.append((item, iter(_parts(item)), []))
            parts = _counted(parts, len(_parts(item)))


@TREES.function("(flatten tree)")
def flatten(tree: Value) -> Value:
    """A list of the atoms at every level, without NILs."""
    atoms = tuple(atom for atom in leaves(tree) if atom is not NIL)
    check_length(len(atoms))
    return atoms


def _subst(new: Value, old: Value, tree: Value) -> Value:
    if _plainly_lacks(tree, old):
        return tree
    return rewritten(tree, lambda part: new if equal(old, part) else None)


def _plainly_lacks(tree: Value, old: Value) -> bool:
    """A grammar often looks for a marker, such as (GAP), in a small tree that has none. That is quickly seen."""
    marker = old[0] if isinstance(old, tuple) and old else old
    parts = [tree]
    for part in parts:
        if isinstance(part, tuple):
            parts += part
            if len(parts) > _PARTS_GLANCED_AT:
                return False
        elif part is marker or isinstance(part, Dotted):
            return False
    return isinstance(marker, Symbol)


def _sublis(pairs: Value, tree: Value) -> Value:
    table = {equality_key(car(pair)): cdr(pair) for pair in reversed(items_of("SUBLIS", pairs)) if is_atom(car(pair))}
    return rewritten(tree, lambda part: table.get(equality_key(part)) if is_atom(part) else None)


def _replacing(caller: str, pairs: list[tuple[Value, Value]], tree: Value, arguments: tuple[Value, ...]) -> Calling:
    """The tree with each part that matches an old value replaced. As in Common Lisp, a list's tails are parts too."""
    options = keywords(caller, arguments, *TESTS)
    results: list[Value] = []
    pending = [tree]  # None stands for consing the last two results.
    while pending:
        part = pending.pop()
        if part is None:
            results[-2:] = [cons(*results[-2:])]
            continue
        key = yield from keyed(options, part)
        charge_steps(1 + len(part) // 16 if isinstance(part, tuple) else 1)
        for old, new in pairs:
            if (yield from same_by(options, *((old, key) if caller == "SUBST" else (key, old)))):
                results.append(new)
                break
        else:
            if is_atom(part):
                results.append(part)
            else:
                pending += [None, cdr(part), car(part)]
    return results[0]


def _subst_with(new: Value, old: Value, tree: Value, *arguments: Value) -> Calling:
    return (yield from _replacing("SUBST", [(old, new)], tree, arguments))


def _sublis_with(pairs: Value, tree: Value, *arguments: Value) -> Calling:
    listed = [(car(pair), cdr(pair)) for pair in items_of("SUBLIS", pairs)]
    return (yield from _replacing("SUBLIS", listed, tree, arguments))


define_with_keywords(
    "(subst new old tree [:test f] [:key f])",
    "The tree with each part that is EQUAL to the old replaced by the new.",
    _subst,
    _subst_with,
    "nsubst",
    into=TREES,
)
define_with_keywords(
    "(sublis alist tree [:test f] [:key f])",
    "The tree with each atom that is a key of the association list replaced by its value.",
    _sublis,
    _sublis_with,
    "nsublis",
    into=TREES,
)


def _loosened(part: Value) -> Value | None:
    if isinstance(part, Char):
        return Char(part.text.casefold())
    if isinstance(part, float) and part.is_integer():
        return int(part)
    if isinstance(part, str):
        charge(len(part) // 16)
        return part.casefold()
    return None


def loosened(value: Value) -> Value:
    """Values that are EQUALP come out EQUAL."""
    return rewritten(value, _loosened)


@TREES.function("(equalp x y)")
def equalp(left: Value, right: Value) -> Value:
    """EQUAL, ignoring the case of strings and the type of numbers."""
    return truth(equal(loosened(left), loosened(right)))
