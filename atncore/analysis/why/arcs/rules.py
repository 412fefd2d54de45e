"""The missing rule, after Mellish's chart for ill-formed input.

The engine's chart says which constituents the words hold. The start symbol is *needed* over the whole sentence. Where
a rule for a needed symbol is matched from the left and from the right but for one daughter, that daughter is needed
over the words between. Each need gives new rules: the shortest rows of constituents that cover its words.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import takewhile
from typing import NamedTuple

from atncore.analysis.time_limit import TimeLimit
from atncore.analysis.why.arcs.proposal import ArcEvidence, Proposal
from atncore.analysis.why.change import Undecided
from atncore.analysis.why.evidence import Weighed, cost_of
from atncore.dialects.rule_writer import RuleWriter
from atncore.grammar.model import ArcOutline, State
from atncore.lisp.context import Console
from atncore.lisp.values import Symbol, Value
from atncore.ranking.search import DerivationSearch
from atncore.world import World

_MOST_DAUGHTERS = 5
_ROWS_KEPT = 3
_MOST_NEEDS = 3000
_SHARE_FOR_NEEDS = 0.7


class _Need(NamedTuple):
    symbol: Symbol
    start: int
    end: int


class _Daughter(NamedTuple):
    """A constituent, or the word itself."""

    name: Value
    is_word: bool
    end: int


_Row = tuple[_Daughter, ...]


class RuleSearch:
    def __init__(self, world: World, writer: RuleWriter, words: Sequence[Value], overall: TimeLimit) -> None:
        self.world = world
        self.grammar = world.grammar
        self.writer = writer
        self.words = words
        self.tried = 0
        self.stopped_early = False
        self._chart = DerivationSearch(world, words, "compile", overall.budget(), Console(), robust=True)
        self._ends = cache(self._find_ends)
        self._outlines = cache(self._find_outlines)
        self._finishes = cache(self._can_finish)
        self._daughters = cache(self._find_daughters)
        self._rows = cache(self._find_rows)
        # The symbols in use; those that follow one another, or begin a symbol's rule; and those whose rules have words.
        self._used: set[Value] = {world.start_state().name}
        self._pairs: set[tuple[Value, Value]] = set()
        self._lexical: set[Symbol] = set()

    def run(self, time_limit: TimeLimit) -> list[Proposal]:
        """Raises Undecided or LimitReached if there is no time even for the chart."""
        self._survey(time_limit)
        found: list[Proposal] = []
        needs = self._needs(time_limit.share(_SHARE_FOR_NEEDS))
        for need in takewhile(lambda _: not time_limit.expired, sorted(needs, key=lambda e: e.end - e.start)):
            self.tried += 1
            found += (self._proposal(need, row) for row in self._rows(need.start, need.end) if self._is_new(need, row))
        self.stopped_early |= self.tried < len(needs)
        return list({each.text: each for each in sorted(found, key=lambda each: -each.cost)}.values())

    def _survey(self, time_limit: TimeLimit) -> None:
        for name, network in self.grammar.networks.items():
            if time_limit.expired:
                raise Undecided
            last: dict[Symbol | None, Value] = {name: name}
            for state in network.states:
                for kind, subjects, target in self._outlines(state):
                    if kind == "WRD" and state is network.states[0]:
                        self._lexical.add(name)
                    if subjects:
                        self._used.add(subjects[0])
                        self._pairs.add((last[state.name], subjects[0]))
                        last[target] = subjects[0]

    # What the words hold

    def _find_outlines(self, state: State) -> list[ArcOutline]:
        if state.of_rules:
            return state.outlines()
        return [ArcOutline(arc.kind, arc.pushes or arc.words, next(iter(arc.targets), None)) for arc in state.arcs]

    def _find_ends(self, symbol: Symbol, start: int) -> list[int]:
        state = self.grammar.states.get(symbol)
        return sorted(self._chart.fragment_ends(state, start)) if state else []

    def _ends_of(self, arc: ArcOutline, start: int) -> list[int]:
        if arc.kind == "PUSH":
            return self._ends(arc.subjects[0], start)
        return [start + 1] if arc.subjects and arc.subjects[0] in self.words[start : start + 1] else []

    def _can_finish(self, name: Symbol, start: int, end: int) -> bool:
        """Whether the rest of some rule, from this state, covers just these words."""
        return any(
            start == end
            if arc.target is None
            else any(self._finishes(arc.target, each, end) for each in self._ends_of(arc, start) if each <= end)
            for arc in self._outlines(self.grammar.states[name])
        )

    # What they lack

    def _needs(self, time_limit: TimeLimit) -> list[_Need]:
        needs = [_Need(self.world.start_state().name, 0, len(self.words))]
        seen = set(needs)
        for need in needs:
            if time_limit.expired or len(needs) > _MOST_NEEDS:
                self.stopped_early = True
                break
            fresh = [each for each in dict.fromkeys(self._needs_within(need)) if each not in seen]
            seen.update(fresh)
            needs += fresh
        # The start's own network, in a grammar with features, is not a symbol that rules can be written for.
        return [each for each in needs if not str(each.symbol).startswith("%")]

    def _needs_within(self, need: _Need) -> Iterator[_Need]:
        reached = [(need.symbol, need.start)]
        for name, start in reached:
            for arc in self._outlines(self.grammar.states[name]):
                if arc.target is None:
                    continue
                ends = self._ends_of(arc, start)
                reached += [(arc.target, end) for end in ends if end <= need.end and (arc.target, end) not in reached]
                if arc.kind == "PUSH" and arc.subjects[0] in self.grammar.states:
                    lacking = (end for end in range(start + 1, need.end + 1) if end not in ends)
                    joining = (end for end in lacking if self._finishes(arc.target, end, need.end))
                    yield from (_Need(arc.subjects[0], start, end) for end in joining)

    # The new rules

    def _find_daughters(self, start: int) -> list[_Daughter]:
        symbols = (name for name in self.grammar.networks if not str(name).startswith("%"))
        found = [_Daughter(name, False, end) for name in symbols for end in self._ends(name, start) if end > start]
        return [*found, _Daughter(self.words[start], True, start + 1)]

    def _find_rows(self, start: int, end: int) -> list[_Row]:
        """The few likeliest rows for each length."""
        if start == end:
            return [()]
        firsts = (each for each in self._daughters(start) if each.end <= end)
        by_length = defaultdict(list)
        for row in ((first, *rest) for first in firsts for rest in self._rows(first.end, end)):
            by_length[len(row)].append(row)
        lengths = sorted(length for length in by_length if length <= _MOST_DAUGHTERS)[:_ROWS_KEPT]
        ranked = (sorted(by_length[each], key=lambda row: cost_of(self._row_evidence(row))) for each in lengths)
        return [row for rows in ranked for row in rows[:_ROWS_KEPT]]

    def _is_new(self, need: _Need, row: _Row) -> bool:
        """A rule that is there already was stopped by its features, which is for the repairs to tell."""
        state: State | None = self.grammar.states[need.symbol]
        for daughter in row:
            arcs = self._outlines(state) if state else []
            state = next(
                (self.grammar.states[e.target] for e in arcs if e.target and daughter.name in e.subjects), None
            )
        return state is None or all(arc.kind != "POP" for arc in self._outlines(state))

    def _row_evidence(self, row: _Row) -> Weighed:
        return {
            ArcEvidence.DAUGHTERS: len(row),
            ArcEvidence.WORD_DAUGHTERS: sum(each.is_word for each in row),
            ArcEvidence.UNUSED_HEAD: sum(not each.is_word and each.name not in self._used for each in row),
            ArcEvidence.NEW_NEIGHBOURS: sum(
                (a.name, b.name) not in self._pairs for a, b in zip(row, row[1:], strict=False)
            ),
        }

    def _proposal(self, need: _Need, row: _Row) -> Proposal:
        state = self.grammar.states[need.symbol]
        evidence = self._row_evidence(row) | {
            ArcEvidence.WORDS_COVERED: need.end - need.start,
            ArcEvidence.ARCS_BESIDE: math.log(1 + len(state.arcs)),
            ArcEvidence.DEAD_END: not state.arcs,
            ArcEvidence.UNLIKE_RULES: (need.symbol in self._lexical) != row[0].is_word,
        }
        evidence[ArcEvidence.NEW_NEIGHBOURS] += not row[0].is_word and (need.symbol, row[0].name) not in self._pairs
        items = [self.writer.word(each.name) if each.is_word else str(each.name) for each in row]
        elements = [_word_in_phrase(str(each.name)) if each.is_word else f"&{each.name}" for each in row]
        text = f"{need.symbol} -> {' '.join(items)}"
        return Proposal(state, text, " ".join(elements), text, need.start, need.end, evidence, items=tuple(items))


def _word_in_phrase(word: str) -> str:
    return "".join(each if each.isalnum() else f"\\{each}" for each in word)
