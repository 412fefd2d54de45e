"""Derivations in order of score, from the chart where it can give them and otherwise from the interpreter."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import islice
from typing import TYPE_CHECKING

from atncore.compiler.errors import FAILURES, ChartTooLarge, NeedsInterpreter, raise_if_bug
from atncore.derivations.model import Derivation, ReadWord, Scorer, Shortlist, keeps_to, score_of, states_entered
from atncore.derivations.recording import DerivingMachine
from atncore.diagnostics import AtnError, LimitReached
from atncore.grammar.model import Arc, State
from atncore.lisp.budget import Budget
from atncore.lisp.context import GLOBALS, Console
from atncore.lisp.values import NIL, Symbol, Value
from atncore.machine.transfers import USE_ALL_WORDS
from atncore.parsing import Engine
from atncore.world import World

if TYPE_CHECKING:
    from atncore.compiler.search.best import ChartDerivations


class _Unscored:
    """With every score equal, the order is depth-first."""

    def of_arc(self, arc: Arc) -> int:
        return 0

    def of_word(self, arc: Arc, word: ReadWord) -> int:
        return 0

    def of_phrase(self, arc: Arc, start: int, end: int) -> int:
        return 0


class DerivationSearch:
    """Only a `robust` search gives fragments. If its chart passes the budget, the interpreter has no turn."""

    def __init__(
        self, world: World, words: Sequence[Value], engine: Engine, budget: Budget, console: Console, robust: bool
    ) -> None:
        self._world = world
        self._words = words
        self._budget = budget
        self._console = console
        self._robust = robust
        self._may_chart = engine == "compile" and not world.listeners()
        self._charts: dict[Shortlist | None, ChartDerivations] = {}
        self._listed: dict[State, list[Derivation]] = {}
        self._fragments: dict[tuple[State, int], list[Derivation]] = {}

    def parses(self, start: State, scorer: Scorer | None, shortlist: Shortlist | None = None) -> Iterator[Derivation]:
        """With no scorer they come in depth-first order. That order also decides between equal scores."""
        delivered, spent = 0, self._budget.spent
        try:
            if chart := self._charted(shortlist):
                for derivation in chart.ranked(start.name, scorer or _Unscored(), None):
                    if keeps_to(shortlist, derivation):
                        delivered += 1
                        yield derivation
                return
        except FAILURES as error:
            self._recover(error, spent)
        derivations = self._machine().derivations(self._words, start)
        if scorer:
            if start not in self._listed:
                self._listed[start] = list(derivations)
            derivations = iter(_by_score(self._listed[start], scorer))
        yield from islice(filter(partial(keeps_to, shortlist), derivations), delivered, None)

    def parses_in_order(self, start: State) -> Iterator[Derivation]:
        """The same with no scorer. The first is taken from a chart of just its own states, as it is often enough."""
        given, spent = 0, self._budget.spent
        try:
            entered = self._tabled_states(start)
        except FAILURES as error:
            self._refund(error, spent)
        else:
            if entered is None:
                return
            yield next(self.parses(start, None, lambda state, token: (state, token) in entered))
            given = 1
        yield from islice(self.parses(start, None), given, None)

    def first_states(self, start: State) -> set[tuple[Symbol, int]] | None:
        """The states that the first parse in depth-first order enters, each with its token. None if there is none."""
        spent = self._budget.spent
        try:
            return self._tabled_states(start)
        except FAILURES as error:
            self._refund(error, spent)
        first = next(self.parses(start, _Unscored()), None)
        if first is None:
            return None
        return {(start.name, next((word.start for word in first.words()), first.end)), *states_entered(first)}

    def entered(self) -> set[tuple[Symbol, int]]:
        """The states that its charts have entered, each with its token."""
        return {each for chart in self._charts.values() for each in chart.entered()}

    def fragment_ends(self, state: State, start: int, shortlist: Shortlist | None = None) -> set[int]:
        spent = self._budget.spent
        try:
            if chart := self._charted(shortlist):
                return chart.ends(state.name, start)
        except FAILURES as error:
            self._recover(error, spent)
        return {each.end for each in self._listed_fragments(state, start) if keeps_to(shortlist, each)}

    def fragment(
        self, state: State, start: int, end: int, scorer: Scorer, shortlist: Shortlist | None = None
    ) -> Derivation | None:
        """The best derivation of this span."""
        spent = self._budget.spent
        try:
            if chart := self._charted(shortlist):
                return next(chart.ranked(state.name, scorer, (start, end)), None)
        except FAILURES as error:
            self._recover(error, spent)
        listed = [each for each in self._listed_fragments(state, start) if each.end == end]
        return next(filter(partial(keeps_to, shortlist), _by_score(listed, scorer)), None)

    def _tabled_states(self, start: State) -> set[tuple[Symbol, int]] | None:
        if not self._may_chart:
            raise NeedsInterpreter
        from atncore.compiler.search.best import first_states

        return first_states(self._world, self._words, start.name, self._budget)

    def _refund(self, error: Exception, spent: int) -> None:
        raise_if_bug(error)
        self._budget.spent = spent
        self._budget.check()

    def _charted(self, shortlist: Shortlist | None) -> ChartDerivations | None:
        if not self._may_chart:
            return None
        if shortlist not in self._charts:
            from atncore.compiler.search.best import ChartDerivations

            self._charts[shortlist] = ChartDerivations(self._world, self._words, self._budget, self._robust, shortlist)
        return self._charts[shortlist]

    def _recover(self, error: Exception, spent: int) -> None:
        """Make ready for the interpreter, which has all the steps that the chart had."""
        raise_if_bug(error)
        if isinstance(error, ChartTooLarge | LimitReached):
            self._may_chart = False
        if not self._robust:
            self._budget.spent = spent
        self._budget.check()

    def _machine(self) -> DerivingMachine:
        machine = DerivingMachine(self._world, self._budget, self._console)
        machine.listeners += self._world.listeners()
        if self._may_chart:
            from atncore.compiler.search.pruning import ChartGuide

            machine.search_guide = ChartGuide(self._world, self._budget, self._console, is_watched=False)
        return machine

    def _listed_fragments(self, state: State, start: int) -> list[Derivation]:
        """A fragment is only a guess, so it prints nothing and changes nothing."""
        if (state, start) not in self._fragments:
            found = self._fragments[state, start] = []
            world = self._world.fork()
            world.store.put(GLOBALS, USE_ALL_WORDS, NIL)
            try:
                for each in DerivingMachine(world, self._budget).derivations(self._words, state, start):
                    if all(word.end <= each.end for word in each.words()):
                        found.append(each)
            except LimitReached:
                self._budget.check()
            except AtnError:  # A network may well fail to run without the registers that its callers send.
                pass
        return self._fragments[state, start]


def _by_score(derivations: list[Derivation], scorer: Scorer) -> list[Derivation]:
    return sorted(derivations, key=lambda each: -score_of(each, scorer))
