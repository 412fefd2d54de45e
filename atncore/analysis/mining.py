"""Error mining: the words, word sequences and states that make a corpus fail.

Each failed sentence shares out its blame among its words and sequences, in proportion to how suspect each is so far.
A few rounds of that clear the words that merely stand beside a guilty one (Sagot and de la Clergerie, 2006). A sequence
takes part only if it fails more often than the shorter ones in it (de Kok, Ma and van Noord, 2009).
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from math import log
from typing import NamedTuple, TypeAlias

from atncore.analysis.paths import Parses
from atncore.corpora.lines import Lines
from atncore.lisp.budget import DEFAULT_MAX_STEPS, Budget
from atncore.machine.events import Event, StateEntered
from atncore.machine.interpreter import Machine
from atncore.parsing import DEFAULT_ENGINE, Engine, Outcome
from atncore.scanning.sentences import SentenceCutter
from atncore.treebanks.conllu import is_treebank, read_treebank
from atncore.world import World

Words: TypeAlias = tuple[str, ...]

_LONGEST_SEQUENCE = 3
_ROUNDS = 10
_EXAMPLES = 3
_LEAST_SUSPICION = 0.05
_STEPS_TO_LOCATE = 20_000
# What is kept of a corpus, so that one of any size fits in memory.
_MOST_FAILURES, _MOST_COUNTS = 20_000, 1_000_000


class Verdict(NamedTuple):
    """What became of a sentence. If it failed, the parser got no further than the word at `position`, in `state`."""

    sentence: str
    status: str
    words: Words
    unknown: Words = ()
    state: str | None = None
    position: int = 0


class Suspect(NamedTuple):
    """It is in so many `sentences`, of which some `failed`. `blame` is how many failures are put down to it."""

    text: str
    failed: int
    sentences: int
    blame: float
    unknown: bool
    examples: list[str]


class StuckState(NamedTuple):
    """`before` are the commonest words that the parser could not read from there."""

    state: str
    failed: int
    before: list[str]
    examples: list[str]


class Judge(NamedTuple):
    engine: Engine = DEFAULT_ENGINE
    max_steps: int = DEFAULT_MAX_STEPS
    timeout: float | None = None

    def verdict(self, world: World, sentence: str, budget: Budget | None = None) -> Verdict:
        outcome = Outcome(world, sentence, engine=self.engine, budget=budget or Budget(self.max_steps, self.timeout))
        words = tuple(str(token.word).lower() for token in outcome.tokens)
        if outcome.status != "failed":
            return Verdict(str(sentence), outcome.status, words)
        unknown = tuple(word.lower() for word in outcome.unknown_words)
        return Verdict(str(sentence), "failed", words, unknown, *_furthest_state(world, outcome))


def sentences_to_mine(lines: Lines, world: World, is_running_text: bool = False) -> Iterable[str | None]:
    """As in `lines`, None stands where the next line is not yet at hand."""
    if is_treebank(lines.name):
        return read_treebank(lines)
    if is_running_text:
        lexicon = world.lexicon
        return SentenceCutter(lexicon.language, lambda text: lexicon.lists(lexicon.word_for(text))).sentences(lines)
    return (line for line in lines if line is None or line.strip())


def _furthest_state(world: World, outcome: Outcome) -> tuple[str | None, int]:
    """The first state that was entered at the furthest word. Only the interpreter tells, so it has few steps."""
    state, furthest = None, -1

    def hear(_: Machine, event: Event) -> None:
        nonlocal state, furthest
        at = event.configuration
        if isinstance(event, StateEntered) and at.state and at.input.position > furthest:
            state, furthest = str(at.state.name), at.input.position

    machine = Machine(world.fork(), Budget(_STEPS_TO_LOCATE))
    machine.listeners.append(hear)
    next(iter(Parses(machine, [token.word for token in outcome.tokens])), None)
    return state, max(furthest, 0)


class Mine:
    """Takes verdicts one at a time. A sentence that met a limit or an error counts as failed."""

    def __init__(self) -> None:
        self.statuses: Counter[str] = Counter()
        self._failures: list[Verdict] = []
        self._in_all: Counter[Words] = Counter()
        self._in_failed: Counter[Words] = Counter()

    def add(self, verdict: Verdict) -> None:
        self.statuses[verdict.status] += 1
        if len(self._failures) == _MOST_FAILURES:
            return
        sequences = set(_sequences(verdict.words))
        self._in_all.update(sequences)
        if verdict.status != "parsed":
            self._failures.append(verdict)
            self._in_failed.update(sequences)
        if len(self._in_all) > _MOST_COUNTS + len(self._in_failed):
            commonest = dict(self._in_all.most_common(_MOST_COUNTS // 2))
            self._in_all = Counter({**commonest, **{each: self._in_all[each] for each in self._in_failed}})

    def suspects(self, most: int) -> tuple[list[Suspect], list[Suspect]]:
        """The words, and the sequences of several words, the most suspect first."""
        candidates = [self._candidates(each) for each in self._failures]
        blame = self._blame(candidates)
        unknown = {word for each in self._failures for word in each.unknown}

        def rank(words: Words) -> tuple[float, Words]:
            return -blame[words] / self._in_all[words] * log(1 + self._in_failed[words]), words

        def described(words: Words) -> Suspect:
            holding = [each for each, found in zip(self._failures, candidates, strict=True) if words in found]
            counts = self._in_failed[words], self._in_all[words]
            is_unknown = len(words) == 1 and words[0] in unknown
            return Suspect(" ".join(words), *counts, round(blame[words], 1), is_unknown, _shortest(holding))

        ranked = sorted((words for words in blame if blame[words] >= _LEAST_SUSPICION * self._in_all[words]), key=rank)
        single, several = [each for each in ranked if len(each) == 1], [each for each in ranked if len(each) > 1]
        return list(map(described, single[:most])), list(map(described, several[:most]))

    def states(self, most: int) -> list[StuckState]:
        """A sentence with a word that is neither known nor guessed says nothing about the state that it stopped in."""
        stuck: dict[str, list[Verdict]] = defaultdict(list)
        for each in self._failures:
            if each.state and _word_ahead(each) not in each.unknown:
                stuck[each.state].append(each)
        ranked = sorted(stuck.items(), key=lambda item: (-len(item[1]), item[0]))[:most]
        return [
            StuckState(state, len(verdicts), _commonest(list(map(_word_ahead, verdicts))), _shortest(verdicts))
            for state, verdicts in ranked
        ]

    def _candidates(self, failure: Verdict) -> set[Words]:
        def rate(words: Words) -> float:
            return self._in_failed[words] / self._in_all[words]

        return {
            words
            for words in _sequences(failure.words)
            if len(words) == 1 or (self._in_failed[words] > 1 and rate(words) > max(rate(words[1:]), rate(words[:-1])))
        }

    def _blame(self, candidates: list[set[Words]]) -> dict[Words, float]:
        blame: dict[Words, float] = {words: self._in_failed[words] for found in candidates for words in found}
        for _ in range(_ROUNDS):
            # One sentence more than there are, so that a word seen once is not as suspect as one that always fails.
            suspicion = {words: share / (self._in_all[words] + 1) for words, share in blame.items()}
            blame = dict.fromkeys(blame, 0.0)
            for found in candidates:
                total = sum(suspicion[words] for words in sorted(found))
                for words in found:
                    blame[words] += suspicion[words] / total
        return blame


def _sequences(words: Words) -> Iterator[Words]:
    for length in range(1, _LONGEST_SEQUENCE + 1):
        yield from (words[start : start + length] for start in range(len(words) - length + 1))


def _word_ahead(verdict: Verdict) -> str:
    return verdict.words[verdict.position] if verdict.position < len(verdict.words) else "(the end)"


def _commonest(words: Sequence[str]) -> list[str]:
    return [word for word, _ in Counter(words).most_common(_EXAMPLES)]


def _shortest(verdicts: Sequence[Verdict]) -> list[str]:
    return sorted(dict.fromkeys(each.sentence for each in verdicts), key=len)[:_EXAMPLES]
