"""The search for single changes that make a sentence parse. The likeliest are tried first."""

from __future__ import annotations

import heapq
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import count
from typing import Literal, NamedTuple

from atncore.analysis.allowance import Allowance
from atncore.analysis.why.expectations import BLANK, Expectations
from atncore.analysis.why.observation import Observation, Site
from atncore.analysis.why.trials import Change, Undecided, attempt, first_hopeful
from atncore.analysis.word_classes import WordClass, word_classes
from atncore.lexicon.lexicon import Sense
from atncore.lisp.values import Value
from atncore.machine.events import Event, Parsed, SenseChosen
from atncore.world import World

Kind = Literal["test", "word", "insert", "delete", "replace"]

_FIRST_STEPS, _MORE_STEPS, _MOST_STEPS = 10_000, 6, 2_000_000
_MOST_SITES = 400
_FURTHEST_BACK = 12
# A category's word classes are tried in two helpings, the commonest first.
_COMMON_CLASSES, _ALL_CLASSES = 8, 48
_WORDS_OF_AN_ARC = 60


class Success(NamedTuple):
    """`category` and `word` are what was given, inserted or put in place. A `related` word is a form or a spelling."""

    kind: Kind
    position: int
    change: Change
    parsed: Parsed
    category: Value = None
    word: Value = None
    related: bool = False
    site: Event | None = None


_Job = Callable[[int], Iterator[Success]]


class RepairSearch:
    def __init__(
        self,
        world: World,
        observation: Observation,
        expectations: Expectations,
        spellings: dict[int, list[Value]],
        allowance: Allowance,
    ) -> None:
        """`spellings` has the position of each unknown word, with the known ones that are spelled like it."""
        self.world = world
        self.observation = observation
        self.words = observation.words
        self.expectations = expectations
        self.spellings = spellings
        self.allowance = allowance
        self.classes = word_classes(world)
        self.found: list[Success] = []
        self.tried = 0
        self.stopped_early = False
        self._queue: list[tuple[float, int, _Job, int]] = []
        self._order = count()

    def run(self) -> list[Success]:
        furthest = self.observation.furthest
        for test, sites in self.observation.refusals.items():
            sites = sorted(sites, key=lambda site: -site.position)
            self._add(0.6 * (furthest - sites[0].position), partial(self._waive, Change(self.words, test), sites))
        for position in range(min(furthest, len(self.words)), max(-1, furthest - _FURTHEST_BACK), -1):
            self._add(furthest - position, partial(self._plan, position))
        while self._queue and not self.allowance.over:
            delay, _, job, steps = heapq.heappop(self._queue)
            try:
                self.found += job(steps)
            except Undecided:
                self.stopped_early |= steps >= _MOST_STEPS
                if steps < _MOST_STEPS:
                    self._add(delay + 2, job, steps * _MORE_STEPS)
        self.stopped_early |= bool(self._queue)
        return self.found

    def _add(self, delay: float, job: _Job, steps: int = _FIRST_STEPS) -> None:
        heapq.heappush(self._queue, (delay, next(self._order), job, steps))

    def _plan(self, position: int, steps: int) -> Iterator[Success]:
        """Queue the changes to one position."""
        delay, at_word = self.observation.furthest - position, position < len(self.words)
        expected = self.expectations.at(position, verified=False)
        if at_word:
            self._add(delay, partial(self._edit, "delete", position, None))
            for word in self.spellings.get(position) or self.classes.relatives(self.words[position]):
                self._add(delay, partial(self._edit, "replace", position, word, related=True))
        for category in expected.categories:
            classes = self.classes.of(category)
            for later, some in enumerate((classes[:_COMMON_CLASSES], classes[_COMMON_CLASSES:_ALL_CLASSES])):
                if some and (not self.spellings or position in self.spellings):
                    self._add(delay + 0.2 + 3 * later, partial(self._insert, position, category, some))
                if at_word and (some or not later):
                    self._add(delay + 0.2 + 3 * later, partial(self._substitute, position, category, some))
        wanted = [(position, word) for word in expected.words[:_WORDS_OF_AN_ARC]]
        wanted += [(at, word) for at, words in self.expectations.phrase_endings(position) for word in words]
        for at, word in wanted:
            self._add(delay + 0.5, partial(self._edit, "insert", at, word, since=position))
            if at < len(self.words):
                self._add(delay + 2.5, partial(self._edit, "replace", at, word, since=position))
        return iter(())

    # The jobs. Each raises Undecided if it needs more steps.

    def _waive(self, change: Change, sites: list[Site], steps: int) -> Iterator[Success]:
        parsed, site = self._parse(change, sites, steps)
        if parsed:
            site = site or sites[0].event
            yield Success("test", site.configuration.input.position, change, parsed, site=site)

    def _edit(
        self, kind: Kind, position: int, word: Value, steps: int, related: bool = False, since: int | None = None
    ) -> Iterator[Success]:
        change = Change(self._edited(kind, position, word))
        parsed, _ = self._parse(change, self._arrivals(position if since is None else since), steps)
        if parsed and change.words:
            yield Success(kind, position, change, parsed, word=word, related=related)

    def _insert(self, position: int, category: Value, classes: list[WordClass], steps: int) -> Iterator[Success]:
        if not self._is_solved("insert", position, category):
            fitting = self._fitting("insert", position, category, classes, steps)
            if fitting is not None:
                yield from self._confirmed("insert", position, category, fitting.word, steps)

    def _substitute(self, position: int, category: Value, classes: list[WordClass], steps: int) -> Iterator[Success]:
        """Give the word the category; and put a word of the category in its place."""
        if self._is_solved("replace", position, category):
            return
        word = self.words[position]
        own = self.world.lexicon.senses(word)
        bare = WordClass(word, Sense(category, word, {}), ())
        fitting = self._fitting("replace", position, category, classes or [bare], steps)
        if fitting is None:
            return
        found = [] if fitting is bare else list(self._confirmed("replace", position, category, fitting.word, steps))
        if all(sense.category != category for sense in own):
            features = {name: value for sense in own for name, value in sense.features.items()}
            sense = Sense(category, word, {**features, **fitting.sense.features})
            change = Change(self.words, senses={word: (sense, *own)})
            parsed, _ = self._parse(change, None, steps * _MORE_STEPS)
            found += [Success("word", position, change, parsed, category, fitting.word)] if parsed else []
        yield from found

    # Their parts

    def _fitting(
        self, kind: Kind, position: int, category: Value, classes: list[WordClass], steps: int
    ) -> WordClass | None:
        """A class whose words fit there. One trial does for them all: its word has every one of their senses."""
        change = Change(self._edited(kind, position, BLANK), senses={BLANK: tuple(each.sense for each in classes)})
        parsed, _ = self._parse(change, self._arrivals(position), steps)
        if parsed is None:
            return None
        chosen = (each.configuration for each in parsed.path() if isinstance(each, SenseChosen))
        sense = next((each.sense for each in chosen if each.input.item is BLANK), None)
        return next((each for each in classes if each.sense is sense), classes[0])

    def _confirmed(self, kind: Kind, position: int, category: Value, word: Value, steps: int) -> Iterator[Success]:
        change = Change(self._edited(kind, position, word))
        parsed, _ = self._parse(change, None, steps * _MORE_STEPS)
        if parsed:
            yield Success(kind, position, change, parsed, category, word)

    def _parse(self, change: Change, sites: Sequence[Site] | None, steps: int) -> tuple[Parsed | None, Event | None]:
        """The sites only screen a change. Its parse always comes from a run of the whole sentence."""
        self.tried += 1
        site = None
        if sites and self.observation.resumable:
            site = first_hopeful(self.world, change, sites[:_MOST_SITES], self.allowance.budget(steps))
            self.stopped_early |= site is None and len(sites) > _MOST_SITES
            if site is None:
                return None, None
        return attempt(self.world, change, self.allowance.budget(steps + 2 * self.observation.steps)), site

    def _arrivals(self, position: int) -> list[Site]:
        """The ways into the position. Where a compound or an AND arc stepped into it, those into an earlier one."""
        while position > 0 and not self.observation.arrivals[position]:
            position -= 1
        return self.observation.arrivals[position] if position else []

    def _edited(self, kind: Kind, position: int, word: Value) -> tuple[Value, ...]:
        new = () if kind == "delete" else (word,)
        return (*self.words[:position], *new, *self.words[position + (kind != "insert") :])

    def _is_solved(self, kind: Kind, position: int, category: Value) -> bool:
        return any((each.kind, each.position, each.category) == (kind, position, category) for each in self.found)
