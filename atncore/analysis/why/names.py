"""Where the arcs' text names a register or a feature, and which names the grammar has in like places."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator
from functools import cache
from typing import NamedTuple

from atncore.analysis.why.loose_ends import LooseEnds
from atncore.grammar import operations as ops
from atncore.grammar.model import Arc
from atncore.lisp.declarations import SETTING, Use
from atncore.lisp.values import Symbol, Value, symbol

# A call that does several of these counts for the first. A wrong SENDR is mended by adding another.
_USES = (Use.SENDS, Use.LIFTS, Use.SETS, Use.FEATURE, Use.READS)
# A call that stands in one of these is no clue to its name.
_CONNECTIVES = frozenset(map(symbol, ("AND", "OR", "IF", "WHEN", "UNLESS", "COND", "PROGN")))
# How much each context counts, from the very form down to the whole grammar.
_SHARES = (0.6, 0.2, 0.15, 0.05)
_LEAST_CHANCE = 0.0005


class NameSite(NamedTuple):
    """The `call` has the name as its first argument, for that `use`.

    It lies at `path` in its expression, and within `around`.
    """

    use: Use
    name: Symbol
    call: Value
    around: Value
    path: tuple[int, ...]

    def renamed(self, expression: Value, name: Value) -> Value:
        return _replaced(expression, (*self.path, 1), name)

    @property
    def contexts(self) -> tuple[Hashable, Hashable]:
        """The form around with a hole for the name, and the same in outline."""
        if self.around is self.call:
            rest = self.call[2:]
            return (self.call[0], rest), (self.call[0], *(e[0] if isinstance(e, tuple) and e else e for e in rest))
        return _replaced(self.around, (self.path[-1], 1), None), (self.use, self.around[0], self.path[-1])


class Likeness(NamedTuple):
    """The names that other sites have: in the very same form, in its outline, in the network and anywhere."""

    counts: tuple[Counter[Symbol], ...]
    totals: tuple[int, ...]
    own: Symbol

    @property
    def twins(self) -> list[Symbol]:
        return [name for name, count in self.counts[0].items() if count > (name is self.own)]

    @property
    def has_twin(self) -> bool:
        return self.counts[0][self.own] > 1

    @property
    def has_other_twin(self) -> bool:
        return len(self.counts[0]) > 1

    @property
    def best_chance(self) -> float:
        """About that of the likeliest other name."""
        others = (1 - counts[self.own] / total for counts, total in zip(self.counts[:2], self.totals, strict=False))
        return _SHARES[-1] + sum(share * other for share, other in zip(_SHARES, others, strict=False)) / 2

    def chance(self, name: Symbol) -> float:
        is_own = name is self.own
        shares = zip(_SHARES, self.counts, self.totals, strict=True)
        return _LEAST_CHANCE + sum([share * (counts.get(name, 0) - is_own) / total for share, counts, total in shares])


class NameUsage:
    def __init__(self, loose_ends: LooseEnds) -> None:
        self._in_text = loose_ends.in_text
        self._sites_in = cache(self._find_sites)
        self._counts: dict[Hashable, Counter[Symbol]] = defaultdict(Counter)
        self._total = cache(lambda context: self._counts[context].total())
        networks: dict[Value, list[Symbol]] = defaultdict(list)
        for arc in loose_ends.arcs:
            network = loose_ends.home(arc.state)
            for expression in filter(None, map(ops.expression_of, arc.operations)):
                networks[expression.form].append(network)
        for form, homes in networks.items():
            for site in self._sites_in(form):
                whole, outline, _, anywhere = self._contexts(site, homes[0])
                for context in (whole, outline, anywhere):
                    counts = self._counts[context]
                    counts[site.name] = counts.get(site.name, 0) + len(homes)
                for network in homes:
                    counts = self._counts[anywhere, network]
                    counts[site.name] = counts.get(site.name, 0) + 1

    def sites_in(self, operation: ops.Operation) -> list[NameSite]:
        expression = ops.expression_of(operation)
        return self._sites_in(expression.form) if expression else []

    def sites_of(self, arc: Arc) -> Iterator[NameSite]:
        return (site for operation in arc.operations for site in self.sites_in(operation))

    def likeness(self, site: NameSite, network: Symbol) -> Likeness:
        contexts = self._contexts(site, network)
        return Likeness(tuple(map(self._counts.__getitem__, contexts)), tuple(map(self._total, contexts)), site.name)

    @staticmethod
    def _contexts(site: NameSite, network: Symbol) -> tuple[Hashable, ...]:
        form, outline = site.contexts
        return (0, form), (1, outline), (site.use is Use.FEATURE, network), site.use is Use.FEATURE

    def _find_sites(self, form: Value) -> list[NameSite]:
        found = []
        for call, uses, parent, path in self._in_text.calls_in(form):
            use = uses[0] if len(uses) == 1 else next(filter(uses.__contains__, _USES), uses[0])
            if use in _USES and use is not Use.SENDS:
                is_alone = use in SETTING or parent is None or isinstance(parent[0], tuple) or parent[0] in _CONNECTIVES
                found.append(NameSite(use, call[1], call, call if is_alone else parent, path))
        return found


def _replaced(form: Value, path: tuple[int, ...], new: Value) -> Value:
    if not path:
        return new
    return (*form[: path[0]], _replaced(form[path[0]], path[1:], new), *form[path[0] + 1 :])
