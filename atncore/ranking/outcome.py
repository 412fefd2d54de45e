"""An outcome with derivations: in order of score if asked, and with fragments where nothing parses."""

from __future__ import annotations

import time
from collections.abc import Iterator, Sequence
from functools import cached_property, partial
from itertools import filterfalse, islice

from atncore.derivations.model import Derivation, keeps_to
from atncore.diagnostics import Cancelled, LimitReached
from atncore.grammar.model import State
from atncore.lexicon.lexicon import GUESS_UNKNOWN_WORDS
from atncore.lisp.budget import DEFAULT_MAX_STEPS, Budget, collector_paused
from atncore.lisp.context import GLOBALS, Console
from atncore.lisp.values import NIL, Symbol, T, Value
from atncore.parsing import DEFAULT_ENGINE, Engine, Outcome, Search, Status
from atncore.ranking.features import LEFT_OUT, Features
from atncore.ranking.fragments import Fragment, best_cover, fragment_states
from atncore.ranking.ranker import Ranker
from atncore.ranking.search import DerivationSearch
from atncore.ranking.shortlists import extended
from atncore.ranking.trees import whole_tree
from atncore.ranking.weights import CROSSING, UNITS, Weights, read_weights
from atncore.ranking.word_model import Prediction
from atncore.world import World

# The limits of a robust run, unless others are set: for the sentence as a whole, and then for each stretch of it.
# The steps run out in about half the time, so that only a very slow or busy machine gives other answers.
ROBUST_STEPS, ROBUST_SECONDS = 120_000, 2.5
_STRETCH_STEPS = 12_000
# The time for all the stretches, as a share of that for the whole.
_SHARE_FOR_STRETCHES = 0.4
_FOR_NEAREST = {CROSSING: -4, LEFT_OUT: -1}


def weights_of(world: World) -> Weights:
    return read_weights(world.weights_sources())


def guessing(world: World) -> World:
    """The world, or if it does not guess unknown words, a fork of it that does."""
    if world.store.get(GLOBALS, GUESS_UNKNOWN_WORDS, NIL) is NIL:
        world = world.fork()
        world.store.put(GLOBALS, GUESS_UNKNOWN_WORDS, T)
        world.project = world.project._replace(guess_unknown_words=True)
    return world


class DerivedOutcome(Outcome):
    """`derivations` go with the parses in `found`. So do `scores`, if the `best` come first."""

    def __init__(
        self,
        world: World,
        sentence: str,
        *,
        best: bool = False,
        robust: bool = False,
        weights: Weights | None = None,
        start: Value | None = None,
        engine: Engine = DEFAULT_ENGINE,
        budget: Budget | None = None,
        console: Console | None = None,
    ) -> None:
        self.best = best
        self.robust = robust
        self.derivations: list[Derivation] = []
        self.scores: list[float] = []
        self._weights = weights
        self._engine = engine
        self._start: State | None = None
        self._derivation_search: DerivationSearch | None = None
        budget = budget or Budget()
        if robust:
            world = guessing(world)
            _prepare(world, engine, self._weights)
            steps = ROBUST_STEPS if budget.max_steps == DEFAULT_MAX_STEPS else budget.max_steps
            budget.restart(steps, budget.timeout or ROBUST_SECONDS)
        super().__init__(world, sentence, start=start, engine=engine, budget=budget, console=console)

    @cached_property
    def ranker(self) -> Ranker:
        return Ranker(self.world, self.sentence, self.tokens, self._weights or weights_of(self.world))

    def reach(self, count: int | None) -> bool:
        with collector_paused():
            return super().reach(count)

    @property
    def status(self) -> Status:
        status = super().status
        if self.robust and self.found and status == "limit":
            return "parsed"
        return "partial" if self.fragments else status

    @cached_property
    def fragments(self) -> list[Fragment]:
        """The best cover, if the run is robust and found no parse. An error in the grammar stays an error."""
        if not self.robust or self.reach(1) or self._start is None or isinstance(self.error, Cancelled):
            return []
        if self.error is not None and not isinstance(self.error, LimitReached):
            return []
        words = [token.word for token in self.tokens]
        deadline: float | None = None

        def search_up_to(end: int) -> DerivationSearch | None:
            nonlocal deadline
            deadline = deadline or time.monotonic() + _SHARE_FOR_STRETCHES * (self.budget.timeout or ROBUST_SECONDS)
            seconds = deadline - time.monotonic()
            if seconds <= 0 or self.budget.cancelled:
                return None
            budget = Budget(min(_STRETCH_STEPS, self.budget.max_steps), seconds)
            return DerivationSearch(self.world, words[:end], self._engine, budget, Console(), robust=True)

        if self.error:  # The chart that passed the budget is let go, and the error's frames hold it too.
            self._derivation_search = self.error.__traceback__ = self.error.__context__ = None
        states = fragment_states(self.world, self._start)
        with collector_paused():
            return best_cover(self.ranker, states, self._derivation_search, search_up_to)

    def dependency_tree(self, index: int = 0) -> Prediction:
        """The tree of that parse or, with no parse, of the fragments. Its words are `ranker.forms.texts`."""
        return whole_tree(self.ranker, self.analysis(index), is_parse=bool(self.found))

    def analysis(self, index: int = 0) -> list[Derivation]:
        """That parse alone or, with no parse, those of the fragments."""
        if self.reach(index + 1):
            return [self.derivations[index]]
        return [each.derivation for each in self.fragments if each.derivation]

    def states_searched(self) -> set[tuple[Symbol, int]]:
        """Those that the chart has entered so far, each with its token."""
        return self._derivation_search.entered() if self._derivation_search else set()

    def nearest(self, tree: Prediction, most: int) -> list[Derivation]:
        """Parses whose phrases cross this tree the least, however far down the order they come."""
        if self._derivation_search is None or self._start is None:
            return []
        scorer = Features(self.world.grammar, self.ranker.forms, _FOR_NEAREST, tree)
        try:
            return list(islice(self._derivation_search.parses(self._start, scorer), most))
        except LimitReached:
            return []

    def _new_search(self, engine: Engine, words: Sequence[Value], start: State) -> Search:
        self._start = start
        self._derivation_search = DerivationSearch(self.world, words, engine, self.budget, self.console, self.robust)
        scored = _scored(self._derivation_search, start, self.ranker if self.best else None)
        counter = super()._new_search(engine, words, start)
        return _ValueSearch(scored, self.derivations, self.scores, counter)


def _prepare(world: World, engine: Engine, weights: Weights | None) -> None:
    """Do what is done only once for a grammar, so that it does not count against the first sentence's time."""
    if weights is None:
        weights_of(world)
    if engine == "compile":
        from atncore.compiler.program import program_for

        with collector_paused():
            program_for(world).slice()


def _scored(search: DerivationSearch, start: State, ranker: Ranker | None) -> Iterator[tuple[int | None, Derivation]]:
    if ranker is None:
        yield from ((None, each) for each in search.parses_in_order(start))
        return
    shorter, lowest = None, None
    for number, shortlist in enumerate([*ranker.shortlists, None]):
        if number == 1 and shortlist:
            first = search.first_states(start)
            if first is None:
                return
            shortlist = ranker.shortlists[1] = extended(shortlist, first)
        derivations = search.parses(start, ranker.features, shortlist)
        if shorter:
            derivations = filterfalse(partial(keeps_to, shorter), derivations)
        for index, (score, derivation) in enumerate(ranker.reranked(derivations, ranker.most_reranked)):
            if not index:  # What a longer list adds loses just so much that no score rises.
                ranker.losses[number] = 0 if lowest is None else max(0, score - lowest)
            lowest = score - ranker.losses[number]
            yield lowest, derivation
        shorter = shortlist


class _ValueSearch:
    """Gives the derivations' values, and adds each derivation and score to its list."""

    expected: int | None = None

    def __init__(
        self,
        scored: Iterator[tuple[int | None, Derivation]],
        derivations: list[Derivation],
        scores: list[float],
        counter: Search,
    ) -> None:
        self._scored = scored
        self._derivations = derivations
        self._scores = scores
        self._counter = counter

    def __iter__(self) -> Iterator[Value]:
        for score, derivation in self._scored:
            self._derivations.append(derivation)
            if score is not None:
                self._scores.append(score / UNITS)
            yield derivation.value

    def count(self) -> int | None:
        return self._counter.count()
