"""The right sides of one symbol's rules, as a tree of their prefixes. It is the shape of the symbol's network.

It has no places in a file, so an edit to a grammar makes new trees only for the symbols whose rules have changed.
"""

from __future__ import annotations

from functools import lru_cache
from weakref import WeakValueDictionary

from atncore.grammar.model import ArcOutline
from atncore.lisp.values import Symbol, symbol

RightSides = tuple[tuple[str, ...], ...]
_POP_OUTLINE = ArcOutline("POP", (), None)


class Prefix:
    """The first `dot` items of the `rules`, which are given by their indices. `following` is keyed by the next item.

    Rules with nothing left to tell them apart end at one that they share, whose `dot` is -1.
    """

    __slots__ = ("_outlines", "dot", "following", "name", "pop_at", "rules", "words")

    def __init__(self, name: Symbol, dot: int, rules: list[int]) -> None:
        self.name = name
        self.dot = dot
        self.rules = rules
        self.following: dict[str, Prefix] = {}
        self.pop_at = 0 if dot < 0 else None  # How many of those come before a rule that ends here, if one does.
        self.words: tuple[Symbol, ...] = ()
        self._outlines: list[ArcOutline] | None = None

    def branches(self, rights: RightSides) -> dict[str | None, list[int]]:
        """The rules by their next item, or by None if they end here, in the order of the file."""
        branches: dict[str | None, list[int]] = {}
        for index in self.rules:
            right = rights[index]
            branches.setdefault(right[self.dot] if self.dot < len(right) else None, []).append(index)
        return branches

    def outlines(self) -> list[ArcOutline]:
        if self._outlines is None:
            outlines = [ArcOutline(*_head_of(item), after.name) for item, after in self.following.items()]
            if self.pop_at is not None:
                outlines.insert(self.pop_at, _POP_OUTLINE)
            self._outlines = outlines
        return self._outlines


class PrefixTree:
    """Make one with `prefix_tree`. The first of the `prefixes` is the empty one, which has the symbol's name."""

    def __init__(self, name: str, rights: RightSides, has_features: bool) -> None:
        self.rights = rights
        self._name, self._has_features = name, has_features
        self._names: dict[str, int] = {}
        prefixes, last = [Prefix(symbol(name), 0, list(range(len(rights))))], None
        for prefix in prefixes:
            for item, branch in prefix.branches(rights).items():
                if item is None:
                    prefix.pop_at = len(prefix.following)
                elif self._ends_at_once(prefix, item, branch):
                    last = last or Prefix(self._name_after("end"), -1, [])
                    prefix.following[item] = last
                else:
                    after = prefix.following[item] = Prefix(self._name_after(item.lstrip("'")), prefix.dot + 1, branch)
                    prefixes.append(after)
            prefix.words = tuple([symbol(item[1:]) for item in prefix.following if item[0] == "'"])
        self.prefixes = [*prefixes, last] if last else prefixes

    def _ends_at_once(self, prefix: Prefix, item: str, branch: list[int]) -> bool:
        """With features, only the rules for a lone word do, since their labels are known beforehand."""
        if self._has_features:
            return item[0] == "'" and all(len(self.rights[each]) == 1 for each in branch)
        return len(branch) == 1 and len(self.rights[branch[0]]) == prefix.dot + 1

    def _name_after(self, item: str) -> Symbol:
        """It is named after the item that leads to it. No symbol has a dot in its name, so no two names meet."""
        item = item if item.replace("_", "").isalnum() else "".join(filter(str.isalnum, item)) or "mark"
        count = self._names[item] = self._names.get(item, 0) + 1
        return symbol(f"{self._name}.{item}" if count == 1 else f"{self._name}.{item}.{count}")


# Each lasts as long as a grammar that has it, as the one that is being edited does.
_trees: WeakValueDictionary[tuple[str, RightSides, bool], PrefixTree] = WeakValueDictionary()


def prefix_tree(name: str, rights: RightSides, has_features: bool) -> PrefixTree:
    key = name, rights, has_features
    return _trees.get(key) or _trees.setdefault(key, PrefixTree(*key))


@lru_cache(maxsize=1 << 14)
def _head_of(item: str) -> tuple[str, tuple[Symbol]]:
    return ("WRD", (symbol(item[1:]),)) if item[0] == "'" else ("PUSH", (symbol(item),))
