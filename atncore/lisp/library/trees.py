"""Functions over every level of a list, at any depth."""

from __future__ import annotations

from collections.abc import Callable, Iterator

from atncore.lisp.library.arguments import a_list, charge, check_length, keywords
from atncore.lisp.library.lists import car, cdr
from atncore.lisp.library.mapping import items_of, like
from atncore.lisp.library.strings import a_character
from atncore.lisp.values import MAX_VALUE_SIZE, NIL, Char, Dotted, Value, dotted, equal, is_atom, too_large, truth
from atncore.lisp.vocabulary import Vocabulary

TREES = Vocabulary("Trees")


def _parts(tree: Value) -> tuple[Value, ...]:
    return (*tree.items, tree.tail) if isinstance(tree, Dotted) else tree


def leaves(tree: Value) -> Iterator[Value]:
    """The atoms of a value from left to right, NIL included."""
    pending = [tree]
    for parts in range(MAX_VALUE_SIZE):
        if not pending:
            charge(parts)
            return
        item = pending.pop()
        if is_atom(item):
            yield item
        else:
            pending += reversed(_parts(item))
    raise too_large()


def rewritten(tree: Value, replacement: Callable[[Value], Value | None]) -> Value:
    """The tree with each part for which there is a replacement replaced, from the top down."""
    stack: list[tuple[Value, Iterator[Value], list[Value]]] = [(NIL, iter((tree,)), [])]
    for parts in range(MAX_VALUE_SIZE):
        original, remaining, made = stack[-1]
        item = next(remaining, None)
        if item is None:
            stack.pop()
            if not stack:
                charge(parts)
                return made[0]
            stack[-1][2].append(dotted(made[:-1], made[-1]) if isinstance(original, Dotted) else tuple(made))
        elif (new := replacement(item)) is not None:
            made.append(new)
        elif is_atom(item):
            made.append(item)
        else:
            stack.append((item, iter(_parts(item)), []))
    raise too_large()


@TREES.function("(flatten tree)")
def flatten(tree: Value) -> Value:
    """A list of the atoms at every level, without NILs."""
    atoms = tuple(atom for atom in leaves(tree) if atom is not NIL)
    check_length(len(atoms))
    return atoms


@TREES.function("(subst new old tree)", "nsubst")
def subst(new: Value, old: Value, tree: Value, *options: Value) -> Value:
    """The tree with each part that is EQUAL to the old replaced by the new."""
    keywords("SUBST", options, "test")
    return rewritten(tree, lambda part: new if equal(old, part) else None)


@TREES.function("(sublis alist tree)", "nsublis")
def sublis(pairs: Value, tree: Value, *options: Value) -> Value:
    """The tree with each atom that is a key of the association list replaced by its value."""
    keywords("SUBLIS", options, "test")
    table = {car(pair): cdr(pair) for pair in reversed(a_list("SUBLIS", pairs)) if is_atom(car(pair))}
    return rewritten(tree, lambda part: table.get(part) if is_atom(part) else None)


@TREES.function("(substitute new old sequence)", "nsubstitute")
def substitute(new: Value, old: Value, sequence: Value, *options: Value) -> Value:
    """SUBST at the top level alone."""
    keywords("SUBSTITUTE", options, "test")
    new = a_character("SUBSTITUTE", new) if isinstance(sequence, str) else new
    return like(sequence, [new if equal(old, item) else item for item in items_of("SUBSTITUTE", sequence)])


def _loosened(part: Value) -> Value | None:
    if isinstance(part, Char):
        return Char(part.text.casefold())
    if isinstance(part, float) and part.is_integer():
        return int(part)
    return part.casefold() if isinstance(part, str) else None


@TREES.function("(equalp x y)")
def equalp(left: Value, right: Value) -> Value:
    """EQUAL, ignoring the case of strings and the type of numbers."""
    return truth(equal(rewritten(left, _loosened), rewritten(right, _loosened)))
