"""The words that can follow a prefix.

A word can follow if some sentence that the grammar accepts begins with the prefix and that word. That cannot be decided
for every ATN, so a word is offered unless it is shown to lead nowhere. `chart.py` has the method.
"""

from __future__ import annotations

import threading
from typing import NamedTuple

from atncore.analysis.completion.arcs import SingleArcs
from atncore.analysis.completion.candidates import Candidates
from atncore.analysis.completion.chart import PrefixChart
from atncore.analysis.completion.configurations import Configurations
from atncore.analysis.completion.lexicon_words import Words
from atncore.analysis.completion.word_sets import WordSet, members, set_of
from atncore.analysis.paths import private_copy
from atncore.compiler.program import program_for
from atncore.database.commands import database_of
from atncore.diagnostics import AtnError, LimitReached
from atncore.effects.walker import Mentions
from atncore.grammar import operations as ops
from atncore.grammar.model import State
from atncore.lisp.budget import Budget, Charging, collector_paused
from atncore.lisp.context import GLOBALS
from atncore.lisp.declarations import Use
from atncore.lisp.values import Value, fold
from atncore.machine import events
from atncore.parsing import Engine, Outcome
from atncore.world import World

# For following paths to the end of a sentence. Where tests read whole constituents, the paths seldom run out, and
# only the early dead ends are worth seeking. In a grammar with more arcs than this, not even those are found in time.
_EFFORT, _EFFORT_IF_ENDLESS, _MOST_ARCS_FOLLOWED = 4000, 300, 500
_MOST_NAMES = 200
_READING = (ops.MatchWords, ops.MatchCategory, ops.MatchRoot, ops.NeedInput, ops.Advance, ops.Goto)
_latest: dict[object, tuple[Candidates, SingleArcs]] = {}
_preparing = threading.Lock()


class NextWords(NamedTuple):
    """`complete` says whether the prefix parses as it is, and `numbers` whether a number can follow."""

    complete: bool
    next: list[str]
    numbers: bool
    unknown_words: list[str]


def next_words(
    world: World,
    prefix: str,
    budget: Budget,
    start: Value | None = None,
    starting: str = "",
    engine: Engine = "compile",
) -> NextWords:
    """Only the words that begin with `starting`, in alphabetical order. Raises AtnError at a limit."""
    world = private_copy(world)
    are_all = _learn_names(world, prefix, starting)
    if prefix.lstrip().startswith("(") and len(world.scan(prefix + ")")) < len(world.scan(prefix)):
        prefix += ")"  # In some notations a sentence is typed as a list.
    words = tuple(token.word for token in world.scan(prefix))
    outcome = Outcome(world.fork(), prefix, start=start, engine=engine, budget=budget)
    complete, letters = outcome.status == "parsed", fold(starting)
    with collector_paused(), _preparing, Charging(budget):
        candidates, arcs = _prepared(world)
        search = _Search(world, world.start_state(start), budget, candidates, arcs, are_all and candidates.are_all)
        wanted = candidates.starting(letters)
        viable = search.viable(words, wanted & ~candidates.skipped | candidates.numbers)
        if viable or complete:
            viable |= wanted & candidates.skipped
        found = dict.fromkeys(candidates.first_words(viable & wanted))
        # The prefix may end in the first words of a compound, whose next word may be no word by itself.
        for taken in range(1, len(words) + 1):
            begun = candidates.begun.get(words[-taken:], ())
            offers = {bit: candidates.spelled(candidates.all[bit].typed[taken]) for bit in begun}
            fitting = set_of(
                (bit for bit, text in offers.items() if fold(text).startswith(letters)), len(candidates.all)
            )
            found |= dict.fromkeys(offers[bit] for bit in members(search.viable(words[:-taken], fitting)))
    return NextWords(complete, sorted(found, key=str.upper), bool(viable & candidates.numbers), outcome.unknown_words)


def _prepared(world: World) -> tuple[Candidates, SingleArcs]:
    """For the grammar and the lexicon as they now stand. The last ones made are kept."""
    program = program_for(world)
    stamp = (program, world.store.stamp(world.lexicon.table), world.store.stamp(GLOBALS))
    if stamp not in _latest:
        _latest.clear()
        candidates = Candidates(world.fork())
        _latest[stamp] = candidates, SingleArcs(program, candidates.as_read)
    return _latest[stamp]


def _learn_names(world: World, prefix: str, starting: str) -> bool:
    """A large column's values have no entries until they are typed. Says whether every value has one."""
    database = database_of(world.store)
    if database is None:
        return True
    from atncore.database.names import learn_names, names_starting, unlisted_columns

    found = [name for _, name in names_starting(world.store, database, starting, _MOST_NAMES)] if starting else []
    learn_names(world.store, database, prefix)
    for name in found:
        learn_names(world.store, database, name)
    return not unlisted_columns(world.store, database)


class _Search:
    def __init__(
        self, world: World, start: State, budget: Budget, candidates: Candidates, arcs: SingleArcs, knows_all: bool
    ) -> None:
        self.world, self.start, self.budget, self.candidates, self.arcs = world, start, budget, candidates, arcs
        self.is_thorough = (
            knows_all and sum(len(each.arcs) for each in world.grammar.states.values()) <= _MOST_ARCS_FOLLOWED
        )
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
            found |= alike * self._interpreter_goes_on(prefix + candidates.all[bit].typed)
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
