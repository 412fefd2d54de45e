"""Which candidates can follow a prefix, by up to three means.

The quick chart settles most. The interpreter tries those that it left in doubt. In a small grammar, a thorough chart
then drops those that lead to no sentence.
"""

from __future__ import annotations

from atncore.analysis.completion.arcs import SingleArcs
from atncore.analysis.completion.candidates import Candidates
from atncore.analysis.completion.chart import PrefixChart
from atncore.analysis.completion.configurations import Configurations
from atncore.analysis.completion.lexicon_words import Words
from atncore.analysis.completion.word_sets import WordSet
from atncore.diagnostics import AtnError, LimitReached
from atncore.effects.walker import Mentions
from atncore.grammar import operations as ops
from atncore.grammar.model import State
from atncore.lisp.budget import Budget
from atncore.lisp.declarations import Use
from atncore.machine import events
from atncore.world import World

# For following paths to the end of a sentence. Where tests read whole constituents, the paths seldom run out, and
# only the early dead ends are worth seeking.
_EFFORT, _EFFORT_IF_ENDLESS = 4000, 300
_READING = (*ops.WORD_MATCHES, ops.NeedInput, ops.Advance, ops.Goto)


class PrefixSearch:
    def __init__(
        self, world: World, start: State, budget: Budget, candidates: Candidates, arcs: SingleArcs, knows_all: bool
    ) -> None:
        """`knows_all` says that no word but the candidates could come later. Only then can a dead end be shown."""
        self.world, self.start, self.budget, self.candidates, self.arcs = world, start, budget, candidates, arcs
        self.is_thorough = knows_all and arcs.is_small
        self.mentions = Mentions(world.machine())

    def viable(self, prefix: Words, wanted: WordSet) -> WordSet:
        if not wanted:
            return 0
        candidates = self.candidates
        chart = self._chart(prefix, wanted & ~candidates.unread)
        found, doubtful = chart.viable, (chart.doubtful | wanted & candidates.unread) & ~chart.viable
        while doubtful:
            bit = doubtful.bit_length() - 1
            alike = candidates.as_typed.wholly_alike(bit) & candidates.as_read.wholly_alike(bit) & doubtful
            if self._interpreter_goes_on(prefix + candidates.all[bit].typed):
                found |= alike
            doubtful ^= alike
        if found and self.is_thorough:
            chart = self._chart(prefix, found, _EFFORT_IF_ENDLESS if self.arcs.may_be_endless else _EFFORT)
            return chart.viable | chart.doubtful
        return found

    def _chart(self, prefix: Words, wanted: WordSet, effort: int = 0) -> PrefixChart:
        chart = PrefixChart(Configurations(self.world, self.candidates, self.arcs, self.budget, effort), wanted)
        chart.fill(self.start.name, prefix)
        return chart

    def _interpreter_goes_on(self, words: Words) -> bool:
        mark = self.world.store.mark
        try:
            return any(map(self._is_at_the_end, self.world.machine(self.budget).events(words, self.start)))
        except LimitReached:
            raise
        except AtnError:
            return False  # The sentence would end in that error too.
        finally:
            self.world.store.rewind(mark)

    def _is_at_the_end(self, event: events.Event) -> bool:
        """Whether the parser has accepted all the words, or has been stopped for want of another."""
        rest = event.configuration.input.rest
        if not isinstance(event, events.ArcBlocked):
            return isinstance(event, events.Parsed)
        if not isinstance(event.operation, ops.Test):
            return rest is None and isinstance(event.operation, _READING)
        uses = self.mentions.uses(self.mentions.node(event.operation.expression))
        if rest is None:
            return Use.PEEKS in uses or Use.PEEKS_AHEAD in uses
        return rest.rest is None and Use.PEEKS_AHEAD in uses
