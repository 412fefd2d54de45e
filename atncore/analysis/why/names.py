"""Where the arcs' text names a register or a feature, and which names the grammar has in like places."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator
from enum import Enum, auto
from functools import cache
from typing import NamedTuple

from atncore.grammar import operations as ops
from atncore.grammar.model import Arc, Grammar
from atncore.lisp.declarations import Use
from atncore.lisp.values import QUOTE, Symbol, Value, symbol


class Role(Enum):
    READ = auto()
    SET = auto()
    FEATURE = auto()


_VERBS = {Role.READ: "GETR NULLR", Role.SET: "SETR SETRQ ADDR ADDL AGREE", Role.FEATURE: "GETF CHECKF"}
_ROLES = {symbol(verb): role for role, verbs in _VERBS.items() for verb in verbs.split()}
_USES = {
    verb: Use.READS if role is Role.READ else Use.SETS for verb, role in _ROLES.items() if role is not Role.FEATURE
}
_USES |= {symbol("SENDR"): Use.SENDS, symbol("SENDRQ"): Use.SENDS, symbol("LIFTR"): Use.LIFTS}
_BUILDQ, _ADDING = symbol("BUILDQ"), (symbol("ADDR"), symbol("ADDL"), symbol("AGREE"))
REGISTER_VERBS = (*_USES, _BUILDQ)
_INPUT_VERBS = {Use.READS_STAR: "*", Use.READS_SENSE: "GETF", Use.PEEKS: "LEX WRD CAT"}
INPUT_VERBS = {use: tuple(map(symbol, verbs.split())) for use, verbs in _INPUT_VERBS.items()}
# A call that stands in one of these is no clue to its name.
_CONNECTIVES = frozenset(map(symbol, ("AND", "OR", "IF", "WHEN", "UNLESS", "COND", "PROGN")))
# How much each context counts, from the very form down to the whole grammar.
_SHARES = (0.6, 0.2, 0.15, 0.05)
_LEAST_CHANCE = 0.0005


class NameSite(NamedTuple):
    """The `call` has the name as its first argument. It lies at `path` in its expression, and within `around`."""

    role: Role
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
        return _replaced(self.around, (self.path[-1], 1), None), (self.role, self.around[0], self.path[-1])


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
    """It reads the text alone, which is much quicker than expanding it."""

    def __init__(self, grammar: Grammar) -> None:
        self.grammar = grammar
        self.sites: dict[ops.Operation, list[NameSite]] = defaultdict(list)
        self.given_by = cache(lambda arc: {each.name for each in self.sites_of(arc) if each.role is Role.SET})
        self._written: dict[int, tuple[Value, dict[Use, set[Value]]]] = {}
        self.lifted_from = cache(self._find_lifted)
        self._counts: dict[Hashable, Counter[Symbol]] = defaultdict(Counter)
        for network in grammar.networks.values():
            for operation in (each for state in network.states for arc in state.arcs for each in arc.operations):
                if operation not in self.sites and (expression := ops.expression_of(operation)):
                    self.sites[operation] = list(_sites_in(expression.form, None, ()))
                    for site in self.sites[operation]:
                        for context in self._contexts(site, network.name):
                            self._counts[context][site.name] += 1

    def written_in(self, form: Value) -> dict[Use, set[Value]]:
        if id(form) not in self._written:
            self._written[id(form)] = form, _written_in(form)
        return self._written[id(form)][1]

    def sites_of(self, arc: Arc) -> Iterator[NameSite]:
        return (site for operation in arc.operations for site in self.sites.get(operation, ()))

    def likeness(self, site: NameSite, network: Symbol) -> Likeness:
        counts = tuple(self._counts[each] for each in self._contexts(site, network))
        return Likeness(counts, tuple(each.total() for each in counts), site.name)

    @staticmethod
    def _contexts(site: NameSite, network: Symbol) -> tuple[Hashable, ...]:
        form, outline = site.contexts
        return (0, form), (1, outline), (site.role is Role.FEATURE, network), site.role is Role.FEATURE

    def _find_lifted(self, state: Symbol) -> set[Symbol]:
        states = self.grammar.network_of(state).states if state in self.grammar.states else ()
        return {name for each in states for arc in each.arcs for name in self.written_in(arc.form)[Use.LIFTS]}


def _written_in(whole: Value) -> dict[Use, set[Value]]:
    """The registers that the text names, by their use; and the heads of its forms, as calls."""
    found: dict[Use, set[Value]] = defaultdict(set)
    forms = [whole] if isinstance(whole, tuple) else []
    for form in forms:
        if form and form[0] is not QUOTE:
            forms += [each for each in form if isinstance(each, tuple)]
            if type(form[0]) is Symbol:
                found[Use.CALLS].add(form[0])
                if form[0] is _BUILDQ:
                    found[Use.READS].update(each for each in form[2:] if type(each) is Symbol)
                elif form[0] in _USES and len(form) > 1 and type(form[1]) is Symbol:
                    found[_USES[form[0]]].add(form[1])
                    if len(form) == 2 or form[0] in _ADDING:
                        found[Use.READS].add(form[1])
    return found


def _sites_in(form: Value, parent: Value, path: tuple[int, ...]) -> Iterator[NameSite]:
    if not isinstance(form, tuple) or not form or form[0] is QUOTE:
        return
    role = _ROLES.get(form[0]) if isinstance(form[0], Symbol) else None
    if role and len(form) > 1 and isinstance(form[1], Symbol):
        stands_alone = role is Role.SET or parent is None or isinstance(parent[0], tuple) or parent[0] in _CONNECTIVES
        yield NameSite(role, form[1], form, form if stands_alone else parent, path)
    for index, item in enumerate(form):
        if isinstance(item, tuple):
            yield from _sites_in(item, form, (*path, index))


def _replaced(form: Value, path: tuple[int, ...], new: Value) -> Value:
    if not path:
        return new
    return (*form[: path[0]], _replaced(form[path[0]], path[1:], new), *form[path[0] + 1 :])
