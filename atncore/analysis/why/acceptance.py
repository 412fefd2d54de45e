"""Explaining a sentence that parses: the arcs on its path, and which of them no good sentence of the suite takes."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import islice

from atncore.analysis.paths import Parses, arcs_on, words_of
from atncore.analysis.time_limit import TimeLimit
from atncore.analysis.why.answer import ArcTaken, Explanation
from atncore.analysis.why.neighbours import most_similar_first
from atncore.machine.events import ArcTried, Event, Parsed
from atncore.machine.interpreter import Machine
from atncore.suites.items import Item
from atncore.world import World

_PARSES_OF_A_SENTENCE = 10
_STEPS_OF_A_SENTENCE = 100_000


def describe_acceptance(
    world: World, parsed: Parsed, answer: Explanation, suite: Sequence[Item], time_limit: TimeLimit
) -> None:
    taken = arcs_on(parsed)
    others = [item for item in most_similar_first(answer.sentence, suite) if item.grammatical]
    unattested = {arc for arc, _ in taken} if others else set()
    for item in others:
        if not unattested:
            break
        if time_limit.expired:
            answer.stopped_early = True
            break
        run = Parses(Machine(world, time_limit.budget(_STEPS_OF_A_SENTENCE)), words_of(world, item.sentence))
        unattested -= {arc for each in islice(run, _PARSES_OF_A_SENTENCE) for arc, _ in arcs_on(each)}
        world.store.rewind(0)
        answer.compared += 1
    for arc, ending in taken:
        start = _start_of_arc(ending)
        words = answer.text(start.configuration.input.position, ending.configuration.input.position)
        answer.path.append(ArcTaken(arc, start.step, ending.configuration.depth, words, arc in unattested))
    answer.path.sort(key=lambda each: each.step)
    answer.parse = parsed.value


def _start_of_arc(ending: Event) -> Event:
    level = ending.configuration.level
    tries = (each for each in ending.path() if isinstance(each, ArcTried) and each.configuration.level is level)
    return next(tries, ending)
