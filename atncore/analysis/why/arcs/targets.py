"""The states that a new arc might lead to."""

from __future__ import annotations

import math
from collections import defaultdict
from functools import cache
from typing import NamedTuple

from atncore.analysis.why.arcs.parts import Head, reads_of, stem_of
from atncore.analysis.why.arcs.proposal import ArcEvidence
from atncore.analysis.why.evidence import Weighed, cost_of
from atncore.analysis.why.loose_ends import LooseEnds
from atncore.grammar.model import State
from atncore.graphs import closure
from atncore.lisp.values import Symbol, Value

_MOST_TARGETS = 80


class Destination(NamedTuple):
    name: Symbol
    evidence: Weighed
    cost: float


class Targets:
    """Each list has the likeliest first."""

    def __init__(self, loose_ends: LooseEnds) -> None:
        self.loose_ends = loose_ends
        self.grammar = grammar = loose_ends.grammar
        self.from_state = cache(self._find_from_state)
        self.after = cache(self._find_after)
        self._places = {name: place for place, name in enumerate(grammar.states)}
        self._linked: dict[Symbol, set[Symbol]] = defaultdict(set)
        self._jumps: dict[Symbol, list[Symbol]] = defaultdict(list)
        # For each state, what the arcs to it read last, with the states that they come from.
        self._entered_by: dict[Symbol, dict[tuple[str, Value], set[Symbol]]] = defaultdict(lambda: defaultdict(set))
        for arc in grammar.arcs():
            for target in (each for each in arc.targets if each in grammar.states):
                self._linked[arc.state].add(target)
                self._linked[target].add(arc.state)
                self._jumps[arc.state] += [target] * (arc.kind == "JUMP")
                for read in reads_of(arc):
                    self._entered_by[target][read].add(arc.state)
        self._after_jumps = cache(lambda name: closure([name], self._jumps.__getitem__))
        self._joined_to = cache(lambda name: closure([name], self._linked.__getitem__))

    def _find_from_state(self, state: State) -> list[Destination]:
        """Outside a DEFATN, a lost arc may have been all that held two networks together."""
        unentered, network = set(self.loose_ends.unentered), self.grammar.network_of(state.name)
        own, near = set(network.states), {name for arc in state.arcs for name in arc.targets}
        joined, here, targets = self._joined_to(network.states[0].name), self._places[state.name], []
        for name, each in self.grammar.states.items():
            is_loose = each in unentered and (each.network is None or each is not network.states[0])
            if each.network is state.network or name in joined or (is_loose and _share_a_prefix(each, state)):
                place, entries = self._places[name], self._entered_by[name].values()
                evidence: Weighed = {
                    ArcEvidence.UNENTERED: is_loose,
                    ArcEvidence.OTHER_NETWORK: each not in own and name not in near and not is_loose,
                    ArcEvidence.SHARED_TARGET: name in near,
                    ArcEvidence.READS_UNSET: bool(self.loose_ends.unset_at(name)),
                    ArcEvidence.LOOP: each is state,
                    ArcEvidence.STATES_AWAY: math.log(max(1, abs(place - here))),
                    ArcEvidence.BACKWARDS: place < here,
                    ArcEvidence.WAYS_IN: math.log(1 + len(set().union(*entries))),
                }
                targets.append(Destination(name, evidence, cost_of(evidence)))
        return sorted(targets, key=lambda each: each.cost)[:_MOST_TARGETS]

    def _find_after(self, state: State, head: Head, is_whole_arc: bool) -> list[Destination]:
        read, targets = (head.kind, head.subject), []
        ending = f"/{stem_of(head.subject)}"
        for target in self.from_state(state):
            name, evidence, cost = target
            if head.kind == "JUMP" and state.name in self._after_jumps(name):
                continue  # That would close a loop that reads nothing.
            entered_by = self._entered_by[name]
            more: Weighed = {}
            if read in entered_by:
                more = {ArcEvidence.USUAL_TARGET: 1, ArcEvidence.COPY: is_whole_arc and state.name in entered_by[read]}
            elif entered_by and all(kind != head.kind for kind, _ in entered_by):
                more = {ArcEvidence.ODD_ENTRY: 1}
            if name.name.endswith(ending) and not more.get(ArcEvidence.COPY):
                more[ArcEvidence.NAMED_AFTER] = 1
            targets.append(Destination(name, evidence | more, cost + cost_of(more)) if more else target)
        return sorted(targets, key=lambda each: each.cost)


def _share_a_prefix(first: State, second: State) -> bool:
    """As VP/VERB and VP/END do, although they may stand in different DEFATNs."""
    return first.name.name.partition("/")[0] == second.name.name.partition("/")[0]
