"""Which candidates can follow a prefix: Earley's algorithm, with a set of candidates on every item.

The input is the prefix, then a position for the candidate, then positions for any later words. An *item* is a
configuration within one call of a network, with the candidates that can reach it. A candidate is dropped from every
set as soon as it is known to be viable.

The quick search lets nothing stand in for the later words, and a candidate is viable once a path gets past it and asks
for more. The thorough search follows the paths to the end of some sentence, for as long as its effort allows.
"""

from __future__ import annotations

from collections import deque

from atncore.analysis.completion.configurations import (
    AT_CANDIDATE,
    GETS_PAST,
    STAGES,
    Configurations,
    OpenConfiguration,
    OutOfEffort,
    PopEdge,
    PushEdge,
    Waiting,
)
from atncore.analysis.completion.lexicon_words import Words
from atncore.analysis.completion.word_sets import WordSet
from atncore.lisp.values import Symbol


class _Call:
    """A network from one configuration on: its items, its results and its callers, each for some candidates."""

    __slots__ = ("callers", "items", "pops")

    def __init__(self) -> None:
        self.items: dict[OpenConfiguration, WordSet] = {}
        self.pops: dict[PopEdge, WordSet] = {}
        self.callers: dict[tuple[_Call, Waiting], WordSet] = {}


class PrefixChart:
    def __init__(self, configurations: Configurations, wanted: WordSet) -> None:
        self.doubtful: WordSet = 0  # A path for these met something that only the interpreter can run.
        self._wanted = self._undecided = wanted
        self._configurations = configurations
        self._calls: dict[OpenConfiguration, _Call] = {}
        self._top = _Call()
        # The candidates that have newly reached each item, and those items, for each stage of the input.
        self._news: dict[tuple[_Call, OpenConfiguration], WordSet] = {}
        self._agendas = [deque[tuple[_Call, OpenConfiguration]]() for _ in STAGES]

    @property
    def viable(self) -> WordSet:
        return self._wanted ^ self._undecided

    def fill(self, start: Symbol, prefix: Words) -> None:
        firsts = self._configurations.firsts(start, prefix)
        if firsts is None:
            self.doubtful = self._wanted
        for first in firsts or ():
            self._reach(self._top, first, self._wanted)
        try:
            while self._undecided and (agenda := next(filter(None, self._agendas), None)):
                # At the candidate depth comes first, to find viable words early. Later on, a path may be endless.
                call, configuration = item = agenda.pop() if agenda is self._agendas[AT_CANDIDATE] else agenda.popleft()
                if words := self._news[item] & self._undecided:
                    self._configurations.expand(configuration, words)
                del self._news[item]
                if words:
                    self._follow(call, configuration, words)
        except OutOfEffort:
            for words in self._news.values():
                self._undecided &= ~words

    def _reach(self, call: _Call, configuration: OpenConfiguration, words: WordSet) -> None:
        before = call.items.get(configuration, 0)
        after = before | words
        if after != before:
            call.items[configuration], item = after, (call, configuration)
            if item not in self._news:
                self._agendas[configuration.stage].append(item)
            self._news[item] = self._news.get(item, 0) | after ^ before

    def _follow(self, call: _Call, configuration: OpenConfiguration, reaching: WordSet) -> None:
        for outcome, having in configuration.edges.items():
            words = reaching if having is None else reaching & having
            if not words:
                continue
            if isinstance(outcome, OpenConfiguration):
                self._reach(call, outcome, words)
            elif isinstance(outcome, PushEdge):
                self._push(call, outcome, words)
            elif isinstance(outcome, PopEdge):
                self._pop(call, outcome, words)
            elif outcome is GETS_PAST:
                self._undecided &= ~words
            else:
                self.doubtful |= words

    def _push(self, call: _Call, push: PushEdge, words: WordSet) -> None:
        callee = self._calls.get(push.callee) or self._calls.setdefault(push.callee, _Call())
        callee.callers[call, push.caller] = callee.callers.get((call, push.caller), 0) | words
        self._reach(callee, push.callee, words)
        for pop, popping in callee.pops.items():
            if both := words & popping:
                self._reach(call, self._configurations.resumed(push.caller, pop), both)

    def _pop(self, call: _Call, pop: PopEdge, words: WordSet) -> None:
        if call is self._top and isinstance(pop.place, int):
            self._undecided &= ~words
        before = call.pops.get(pop, 0)
        call.pops[pop] = after = before | words
        if after != before:
            for (above, waiting), calling in call.callers.items():
                if both := words & calling:
                    self._reach(above, self._configurations.resumed(waiting, pop), both)
