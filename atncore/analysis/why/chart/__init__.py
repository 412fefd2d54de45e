"""A chart of everything that the parser can reach in a sentence, from which changes are tried.

A trial does not parse the sentence again. It starts at the places where the change first makes a difference, such as
those where a waived test was false, and works out only what follows that the chart lacks. Most trials die within a
word or two, and so take a few hundredths of the time of a parse.

The engine's own chart cannot serve. Its keys and its look-ahead are proved for the grammar as it stands, and it drops
the dead ends, which are just what `why` starts from.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from copy import copy
from functools import cached_property

from atncore.analysis.why.change import TrialChange, Undecided
from atncore.analysis.why.chart.items import ArcPlace, Operations, StateVisit, words_left
from atncore.analysis.why.chart.search import EarleySearch, at_word
from atncore.analysis.why.chart.tables import GrammarTables
from atncore.compiler.errors import FAILURES, raise_if_bug
from atncore.compiler.runtime.moves import Transfer
from atncore.compiler.runtime.positions import InputPosition, chain, readings
from atncore.compiler.runtime.run import CompiledRun
from atncore.compiler.runtime.words import KnownWords
from atncore.diagnostics import Cancelled, LimitReached
from atncore.grammar.model import State
from atncore.grammar.operations import Advance, Operation, Test
from atncore.lisp.budget import Budget
from atncore.lisp.context import Console
from atncore.lisp.expander import Expression
from atncore.lisp.values import NIL, Symbol, Value

_STEPS_FOR_A_TEST = 5000
_MOST_LAST_PLACES = 400


class SentenceChart:
    """If the sentence has a `parse`, the chart is filled only that far. It is not `complete` if the budget ran out."""

    def __init__(self, tables: GrammarTables, words: Sequence[Value], budget: Budget) -> None:
        self.tables = tables
        self.words = tuple(words)
        self.unchanged = TrialChange(self.words)
        self._run = tables.program.new_run(tables.world, budget, Console())
        self._first = chain(self._run, self.words, len(words) + 1, None)
        self._positions = [self._first]
        while (rest := self._positions[-1].rest) is not None:
            self._positions.append(rest)
        self.complete = False
        self._base = EarleySearch(tables, self.unchanged)
        with suppress(Undecided):
            self._from_start(self._base, self._first, budget)
            if any(visit.level.looks_up for visit in self._base.visits.values()):
                self._base = EarleySearch(tables, self.unchanged)
                self._base.shares_levels = False
                self._from_start(self._base, self._first, budget)
            self.complete = True
        self.parse = self._base.parse
        self.refusals = self._base.refusals
        # For each test, the clauses at which it ever stopped.
        self.first_false = self._base.first_false
        self.ran = self._base.ran
        self.levels = self._base.levels.values()
        self.visits = self._base.visits.values()
        self.furthest = len(words) - self._base.reach.words_left

    @property
    def is_inexact(self) -> bool:
        return self._base.is_inexact

    def index_of(self, position: InputPosition) -> int:
        """Where a word is read as others, they count back from the last word that they stand for."""
        return max(0, len(self.words) - words_left(position))

    @cached_property
    def visits_to(self) -> dict[Symbol, list[StateVisit]]:
        """By state, the furthest first."""
        found = defaultdict(list)
        for visit in sorted(self.visits, key=lambda each: words_left(each.position)):
            found[visit.state.name].append(visit)
        return found

    @cached_property
    def visits_at(self) -> dict[int, list[StateVisit]]:
        found = defaultdict(list)
        for visit in self.visits:
            found[self.index_of(visit.position)].append(visit)
        return found

    @cached_property
    def refusals_at(self) -> dict[int, dict[Operation, list[ArcPlace]]]:
        found: dict[int, dict[Operation, list[ArcPlace]]] = defaultdict(lambda: defaultdict(list))
        for test, places in self.refusals.items():
            for place in places:
                found[self.index_of(place.position)][test].append(place)
        return found

    def last_places(self) -> list[ArcPlace]:
        """The states at the furthest word, and the false tests there and just before."""
        refused = [e for at in (0, 1) for places in self.refusals_at[self.furthest - at].values() for e in places]
        return [
            *refused[:_MOST_LAST_PLACES],
            *(e.start_of(None) for e in self.visits_at[self.furthest][:_MOST_LAST_PLACES]),
        ]

    def arrivals_at(self, index: int) -> list[ArcPlace]:
        """The arcs that came to the word with more parts to go."""
        return self._base.arrivals.get(self._positions[index], [])

    def false_clauses(self, test: Operation, place: ArcPlace) -> list[Operation]:
        """The conjuncts of the test that are false at the place, each as a test; or else the test itself."""
        clauses = self.tables.codes.clauses_of(test.expression) if isinstance(test, Test) else ()
        return [Test(each) for each in clauses if not self.holds(each, place)] or [test]

    def holds(self, test: Expression, place: ArcPlace) -> bool:
        self._run.budget = Budget(_STEPS_FOR_A_TEST)
        try:
            sense = place.sense.features if place.sense else place.position.word.features
            code = self.tables.codes[test].run
            return code(place.position, place.registers.copy(), place.star, sense, place.features)[0] is not NIL
        except Transfer:
            return False
        except FAILURES as error:
            raise_if_bug(error)
            return False

    # Trials. They raise Undecided at a limit.

    def trial(
        self, change: TrialChange, budget: Budget, seeds: Iterable[StateVisit | ArcPlace] | None = None
    ) -> EarleySearch:
        """A change to the grammar holds throughout. Any `seeds` are the only places to start from."""
        search, self._run.budget = EarleySearch(self.tables, change, self._base), budget
        self._go(search, self._seeds(change) if seeds is None else seeds, budget)
        return search

    def after(self, places: Iterable[ArcPlace], operations: Operations, budget: Budget) -> list[ArcPlace]:
        """Where the parser can stand once it has done the operations."""
        return self.trial(
            self.unchanged, budget, [ArcPlace(e.visit, None, operations, 0, *e[4:]) for e in places]
        ).stopped

    def trial_of_input(
        self, change: TrialChange, budget: Budget, places: Iterable[ArcPlace] | None = None
    ) -> EarleySearch:
        """A change to the words or their senses. The chart still serves for the words after it.

        With `places`, which lie at or before the first changed word, only their arcs are tried again. It is much
        quicker, but it keeps the paths that looked ahead at the old word and passed.
        """
        old, new = self.words, change.words
        same = [a == b and b not in change.senses for a, b in zip(old, new, strict=False)]
        first = [*same, False].index(False)
        same = [a == b and b not in change.senses for a, b in zip(reversed(old), reversed(new), strict=False)]
        kept = min([*same, False].index(False), len(old) - first, len(new) - first)
        search, self._run.budget = EarleySearch(self.tables, change, self._base), budget
        run, known = self._run_for(change, budget), self._run.known
        self._run.known = run.known  # A test at a later word may look the changed one up.
        try:
            with self.tables.world.lexicon.assuming(change.senses):
                start = chain(run, new, len(new) - kept, self._positions[len(old) - kept])
                self._go(search, self._starts(search, start) if places is None else self._again(places, start), budget)
        finally:
            self._run.known = known
        return search

    def first_parse(self, change: TrialChange, budget: Budget, start: State | None = None) -> EarleySearch:
        """A search from the start that owes nothing to this chart."""
        search = EarleySearch(self.tables, change)
        search.shares_levels = self._base.shares_levels
        with self.tables.world.lexicon.assuming(change.senses):
            first = chain(self._run_for(change, budget), change.words, len(change.words) + 1, None)
            self._from_start(search, first, budget, start)
        return search

    def _seeds(self, change: TrialChange) -> Iterable[ArcPlace]:
        if change.waived is not None:
            return sorted(self.refusals.get(change.waived, ()), key=lambda each: words_left(each.position))
        arc = change.arc
        assert arc is not None
        operations = change.rewritten[1] if change.rewritten else arc.operations
        return [visit.start_of(arc, operations) for visit in self.visits_to.get(arc.state, ())]

    def _again(self, places: Iterable[ArcPlace], start: InputPosition) -> Iterator[ArcPlace]:
        """A place just after an advance goes on from there, and any other from the start of its arc."""
        for place in places:
            visit = place.visit
            if place.index and type(place.operations[place.index - 1]) is Advance:
                position = place.position.after(place.matched)
                yield from (at_word(place, each) for each in readings(start.after(self.index_of(position))))
            elif visit.position.words is self.words:
                for each in readings(start.after(visit.position.index)):
                    yield StateVisit(visit.state, each, *visit[2:]).start_of(place.arc, place.operations)

    def _run_for(self, change: TrialChange, budget: Budget) -> CompiledRun:
        """The program's own table of words must not see assumed senses, since it outlives them."""
        run, program = copy(self._run), self.tables.program
        run.budget, run.rewritten = budget, {}
        if change.senses:
            run.known = KnownWords(run.lexicon, program.lookahead, program.lowered.interrupts)
            run.known.update((e.item, e.word) for e in self._positions if e.item not in change.senses)
        return run

    def _starts(self, search: EarleySearch, first: InputPosition, start: State | None = None) -> Iterator[StateVisit]:
        yield from search.start(start or self.tables.world.start_state(), readings(first))

    def _from_start(
        self, search: EarleySearch, first: InputPosition, budget: Budget, start: State | None = None
    ) -> None:
        self._go(search, self._starts(search, first, start), budget)

    @staticmethod
    def _go(search: EarleySearch, seeds: Iterable[StateVisit | ArcPlace], budget: Budget) -> None:
        """Working out a word's readings runs its interrupt, which may be for the interpreter, or go wrong."""
        try:
            search.run(seeds, budget)
        except Cancelled:
            raise
        except LimitReached:
            raise Undecided from None
        except FAILURES as error:
            raise_if_bug(error)
            search.is_inexact = True
