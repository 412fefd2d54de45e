"""The data-flow analysis after an edit. It goes on from the one before, and follows only the states that it must.

What was demanded of each state, POP and held item still is. The edited states are followed, to meet those demands and
to make their own. Another state is followed only when a new demand reaches it. So nothing that an edit took out of a
test is given up, which is safe: a memo key may have more in it than it needs.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Set
from typing import TypeVar

from atncore.compiler.passes.flow import VALUE, Flow, PopExit, StateEntry, may_hold
from atncore.compiler.passes.lowering import LoweredGrammar
from atncore.compiler.passes.terms import Term
from atncore.compiler.passes.tested import Places, Seen, TestedParts, parts_of
from atncore.lisp.values import Symbol, Value

_Key = TypeVar("_Key")


class _TooFarReaching(Exception):
    """The edit changes something that the earlier analysis relied on throughout."""


def parts_after_edit(lowered: LoweredGrammar, earlier: TestedParts, edited: Set[Symbol]) -> TestedParts | None:
    """None if the grammar must be analysed afresh. The `edited` states include those that were added or removed."""
    if any(arc[0] in edited for arc, _ in earlier.seen_whole):  # Such a test is too costly to keep in vain.
        return None
    try:
        flow = _FlowAfterEdit(lowered, earlier, edited)
    except _TooFarReaching:
        return None
    new, states = parts_of(flow), lowered.grammar.states
    saved = {push: places for push, places in earlier.saved.items() if push[0] not in edited}
    sources = {place: earlier.sources.get(place, set()) | each for place, each in new.sources.items()}
    return new._replace(
        live=_merged(earlier.live, new.live),
        saved=_merged(saved, new.saved),
        popped=_merged(flow.popped_before, new.popped),
        held=earlier.held | new.held,
        seen_whole=earlier.seen_whole + new.seen_whole,
        sources=earlier.sources | sources,
        holders=new.holders | earlier.holders & states.keys(),
    )


def _merged(old: dict[_Key, Places], new: dict[_Key, Places]) -> dict[_Key, Places]:
    def union(one: Places, other: Places) -> Places:
        return one | {place: seen | one.get(place, seen) for place, seen in other.items()}

    return old | {key: union(old.get(key, {}), places) for key, places in new.items()}


class _FlowAfterEdit(Flow):
    def __init__(self, lowered: LoweredGrammar, earlier: TestedParts, edited: Set[Symbol]) -> None:
        self._earlier = earlier
        self._edited = edited
        self.popped_before: dict[Symbol, Places] = {}
        super().__init__(lowered)

    def _follow_grammar(self) -> None:
        earlier = self._earlier
        self.unset_is_not_nil, self.lifted_far = set(earlier.unset_is_not_nil), set(earlier.lifted_far)
        self.looks_up, self.deepest_vir = earlier.looks_up, earlier.deepest_vir
        self.homes = {name: home for name, home in earlier.homes.items() if name is not home}
        self.ways_out = {name: ways for name, ways in earlier.ways_out.items() if name not in self._edited}
        for name in self.lowered.grammar.states:
            if name in self._edited:
                self._follow_state(name)
        homes = set(earlier.homes.values())
        if len(set(map(self.home, homes))) < len(homes) or self.lifted_far != earlier.lifted_far:
            raise _TooFarReaching
        if not all(self._surely_lifts(*each) for each in earlier.sure_lifts):
            raise _TooFarReaching
        self.popped_before = {self.home(home): places for home, places in earlier.popped.items()}
        self._meet_earlier_demands()

    def _meet_earlier_demands(self) -> None:
        """So far, only the edited states have been followed."""
        for place, arrivals in list(self._arrivals.items()):
            for location, seen in self._earlier.live.get(place, {}).items():
                self._demand([each(location) for each in arrivals], seen)
        for name, pops in self._pops.items():
            for part, seen in self.popped_before.get(self.home(name), {}).items():
                self._demand([value if part == VALUE else locations[part] for value, locations in pops], seen)
        for category, parts in self._earlier.held.items():
            for index, seen in enumerate(parts, 1):
                self._demand([each[index] for each in self.holds if may_hold(each[0], category)], seen)

    def _demand(self, terms: list[Term], seen: Seen) -> None:
        for term in terms:
            for observation in seen:
                self.demands.demand(term, observation)

    def _follow_others(self, names: Iterable[Symbol]) -> None:
        """What their own tests demand has been met already."""
        for name in sorted(names, key=str):
            if name not in self.followed and name in self.lowered.grammar.states:
                with self.demands.ignoring_tests():
                    self._follow_state(name)

    def _arrivals_at(self, place: Symbol | StateEntry) -> Iterable[Callable[[Hashable], Term]]:
        self._follow_others(self._earlier.sources.get(place, ()))
        return super()._arrivals_at(place)

    def _pops_of(self, home: Symbol) -> list[PopExit]:
        popping = [name for name, ways in self.ways_out.items() if any(to is None for to, _ in ways)]
        self._follow_others(name for name in popping if self.home(name) is home)
        return super()._pops_of(home)

    def _every_hold(self) -> list[tuple[Term, Term, Term]]:
        self._follow_others(self._earlier.holders)
        return self.holds

    def _seen_on_arrival(self, place: Symbol | StateEntry, location: Hashable) -> Seen:
        return self._earlier.live.get(place, {}).get(location, frozenset())

    def _seen_in_result(self, home: Symbol, part: Hashable) -> Seen:
        return self.popped_before.get(home, {}).get(part, frozenset())

    def _seen_in_held(self, category: Value, index: int) -> Seen:
        return self._earlier.held[category][index - 1] if category in self._earlier.held else frozenset()
