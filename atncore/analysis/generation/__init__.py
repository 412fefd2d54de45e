"""Sentences that a grammar accepts.

The interpreter takes a random walk, choosing each word when an arc needs one (`walker`). Estimates of length steer it
towards a POP, or towards an arc to be covered (`guide`). Each sentence is then parsed, to be sure of it.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from itertools import islice, product, takewhile
from random import Random
from typing import NamedTuple

from atncore.analysis.generation.guide import GenerationGuide
from atncore.analysis.generation.walker import RandomWalker
from atncore.analysis.paths import Parses, arcs_on, private_copy, words_of
from atncore.analysis.time_limit import TimeLimit
from atncore.diagnostics import AtnError, Cancelled, LimitReached
from atncore.grammar.model import Arc
from atncore.lisp.printer import show_bare
from atncore.lisp.values import Value
from atncore.machine.events import Parsed, SenseChosen
from atncore.machine.interpreter import Machine
from atncore.parsing import Outcome
from atncore.world import World

DEFAULT_MAX_LENGTH, DEFAULT_MAX_DEPTH = 20, 12
_STEPS_OF_A_WALK, _STEPS_OF_A_PARSE = 6000, 200_000
# Generation gives up after so many steps with no sentence to show for them. A walk counts as at least a few hundred.
_MAX_WASTED_STEPS, _MIN_STEPS = 300_000, 300
_REPEATS_REFUSED = 20
_FAILURES_BEFORE_WALKING = 200
_ROUNDS_OF_WALKS = (1, 3, 8, 24)
_STEPS_OF_A_SEARCH = 500_000
_PARSES_COVERING = 20
_USUAL_LENGTH = 9
_MAX_EXAMPLES = 80


class Cover(NamedTuple):
    """`missed` are the arcs for which no sentence was found."""

    sentences: list[str]
    missed: list[Arc]


class Generator:
    """The same seed, grammar and bounds give the same sentences."""

    def __init__(
        self,
        world: World,
        seed: int = 0,
        max_length: int = DEFAULT_MAX_LENGTH,
        max_depth: int = DEFAULT_MAX_DEPTH,
        time_limit: TimeLimit | None = None,
    ) -> None:
        self.world = private_copy(world)
        self.time_limit = time_limit or TimeLimit()
        self._random, self._max_length, self._max_depth = Random(seed), max_length, max_depth
        self._last_error: AtnError | None = None
        self._wasted_steps = 0
        self._examples: Sequence[str] = ()

    @cached_property
    def guide(self) -> GenerationGuide:
        return GenerationGuide(self.world, self._random, self._max_length, self._max_depth)

    def imitate(self, examples: Sequence[str]) -> None:
        """Favour the arcs that these sentences take. In a large grammar, most others are rare constructions."""
        self._examples = examples
        for sentence in examples[:: 1 + len(examples) // _MAX_EXAMPLES]:
            for parsed in self._parses(sentence, 1):
                self.guide.seen.update(arc for arc, _ in arcs_on(parsed))
                for at in (each.configuration for each in parsed.path() if isinstance(each, SenseChosen)):
                    if at.arc is not None:
                        self.guide.words_seen.setdefault(at.arc, []).append(at.input.item)

    def sentences(self) -> Iterator[str]:
        """Without end. They repeat only once new ones have become hard to find."""
        seen: set[str] = set()
        failures = repeats = 0
        world = self.world
        make = world.dialect.sentence_maker(world.grammar_sources, world.start_state(), self._random, self._max_depth)
        while not self._must_give_up():
            length = self._random.randint(2, _USUAL_LENGTH)
            sentence = self._made(make, length) if make and failures < _FAILURES_BEFORE_WALKING else self._walk(length)
            if sentence is None or not (sentence in seen or self._is_accepted(sentence)):
                failures += 1
            elif sentence not in seen or repeats >= _REPEATS_REFUSED:
                if sentence not in seen:
                    repeats = 0
                seen.add(sentence)
                failures = self._wasted_steps = 0
                yield sentence
            else:
                repeats += 1
        cause = f"; the last error was: {self._last_error}" if self._last_error else ""
        message = f"found no sentence of at most {self._max_length} words in {failures} tries{cause}"
        raise AtnError(message, hint="--max-length and --max-depth raise the bounds; `atn check` may find the cause")

    def cover(self) -> Cover:
        """Few sentences whose parses, between them, take every arc for which one could be found.

        In a large grammar the walks miss many rare constructions, so the examples fill in what they can.
        """
        found: dict[str, set[Arc]] = {}
        missing = set(self.world.grammar.arcs())
        self._walk_to_arcs(missing, found)
        for sentence in takewhile(lambda _: missing and not self.time_limit.expired, self._examples):
            self._note_coverage(sentence, missing, found)
        self._walk_to_arcs(missing, found)
        return Cover(_fewest(found), [arc for arc in self.world.grammar.arcs() if arc in missing])

    def _walk_to_arcs(self, missing: set[Arc], found: dict[str, set[Arc]]) -> None:
        guide, start = self.guide, self.world.start_state().name
        self._wasted_steps = 0
        for walks, goal in product(_ROUNDS_OF_WALKS, self.world.grammar.arcs()):
            if goal in missing and self._wasted_steps < _STEPS_OF_A_SEARCH and not self.time_limit.expired:
                guide.set_goal(goal)
                guide.uncovered = frozenset(missing)
                for attempt in range(walks):
                    if goal in missing and guide.leads_to_goal(start):
                        self._note_coverage(self._walk(attempt % _USUAL_LENGTH), missing, found)
        guide.set_goal(None)

    def _note_coverage(self, sentence: str | None, missing: set[Arc], found: dict[str, set[Arc]]) -> None:
        if sentence is not None and sentence not in found:
            found[sentence] = {arc for each in self._parses(sentence, _PARSES_COVERING) for arc, _ in arcs_on(each)}
            missing -= found[sentence]

    def _must_give_up(self) -> bool:
        return self._wasted_steps > _MAX_WASTED_STEPS or self.time_limit.expired

    def _made(self, make: Callable[[int], list[str] | None], length: int) -> str | None:
        try:
            words = make(min(length, self._max_length))
        except AtnError as error:
            self._last_error, words = error, None
        return " ".join(words) if words and len(words) <= self._max_length else None

    def _walk(self, length: int) -> str | None:
        self.guide.target_length = length
        self.guide.forget_a_little()
        walker, words = RandomWalker(self.world, self.guide, self.time_limit.budget(_STEPS_OF_A_WALK)), None
        try:
            words = walker.sentence()
        except Cancelled:
            raise
        except AtnError as error:
            if not isinstance(error, LimitReached):
                self._last_error = error
            walker.give_up()
        self._wasted_steps += max(walker.budget.spent, _MIN_STEPS)
        self.world.store.rewind(0)
        if self.guide.goal and walker.taken.isdisjoint(self.guide.uncovered) and not self.guide.builds_replies:
            return None
        typed = [self._spelled(each) for word in words or () for each in self._as_typed(word)]
        return " ".join(typed) if 0 < len(typed) <= self.guide.max_length else None

    def _as_typed(self, word: Value) -> list[Value]:
        """A word that stands for a compound is written as its phrase."""
        phrase = self.guide.classes.phrase_for(word)
        return [self.guide.random.choice(place) for place in phrase] if phrase else [word]

    def _spelled(self, word: Value) -> str:
        text, lexicon = show_bare(word), self.world.lexicon
        return text.lower() if lexicon.word_for(text.lower()) == word else text

    def _is_accepted(self, sentence: str) -> bool:
        """Rules have no side effects to take back, and thousands of them are too slow for the interpreter."""
        if self.world.start_state().of_rules:
            return bool(Outcome(self.world, sentence, budget=self.time_limit.budget()).first(1))
        return bool(self._parses(sentence, 1))

    def _parses(self, sentence: str, most: int) -> list[Parsed]:
        machine = Machine(self.world, self.time_limit.budget(_STEPS_OF_A_PARSE))
        run = Parses(machine, words_of(self.world, sentence))
        parses = list(islice(run, most))
        self._last_error = run.error or self._last_error
        if not parses:  # An error will probably come again, so it counts for more.
            self._wasted_steps += machine.budget.spent * (10 if run.error else 1)
        self.world.store.rewind(0)
        return parses


def _fewest(found: dict[str, set[Arc]]) -> list[str]:
    """Take the sentence that adds the most, again and again; then drop any that the others make needless."""
    chosen: list[str] = []
    missing = set[Arc]().union(*found.values())
    while missing:
        chosen.append(max(found, key=lambda each: (len(found[each] & missing), -len(each))))
        missing -= found[chosen[-1]]
    for sentence in chosen[::-1]:
        if found[sentence] <= set[Arc]().union(*(found[each] for each in chosen if each != sentence)):
            chosen.remove(sentence)
    return chosen
