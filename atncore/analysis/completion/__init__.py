"""The words that can follow a prefix.

A word can follow if some sentence that the grammar accepts begins with the prefix and that word. That cannot be decided
for every ATN, so a word is offered unless it is shown to lead nowhere. `search.py` and `chart.py`
have the method.
"""

from __future__ import annotations

import threading
from collections.abc import Iterator
from typing import NamedTuple

from atncore.analysis.completion.arcs import SingleArcs
from atncore.analysis.completion.candidates import Candidates
from atncore.analysis.completion.lexicon_words import Words
from atncore.analysis.completion.search import PrefixSearch
from atncore.analysis.paths import private_copy
from atncore.bit_masks import members, set_of
from atncore.compiler.program import program_for
from atncore.database.commands import database_of
from atncore.lisp.budget import Budget, Charging, collector_paused
from atncore.lisp.context import GLOBALS
from atncore.lisp.values import Value, fold
from atncore.parsing import Engine, Outcome
from atncore.world import World

_MOST_NAMES = 200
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
    has_all_names = _learn_names(world, prefix, starting)
    if prefix.lstrip().startswith("(") and len(world.scan(prefix + ")")) < len(world.scan(prefix)):
        prefix += ")"  # In some notations a sentence is typed as a list.
    words = tuple(token.word for token in world.scan(prefix))
    outcome = Outcome(world.fork(), prefix, start=start, engine=engine, budget=budget)
    complete, letters = outcome.status == "parsed", fold(starting)
    with collector_paused(), _preparing, Charging(budget):
        candidates, arcs = _prepared(world)
        knows_all = has_all_names and candidates.is_exhaustive
        search = PrefixSearch(world, world.start_state(start), budget, candidates, arcs, knows_all)
        wanted = candidates.starting(letters)
        viable = search.viable(words, wanted & ~candidates.skipped | candidates.numbers)
        if viable or complete:
            viable |= wanted & candidates.skipped
        found = dict.fromkeys([*candidates.first_words(viable & wanted), *_within_compounds(search, words, letters)])
    return NextWords(complete, sorted(found, key=str.upper), bool(viable & candidates.numbers), outcome.unknown_words)


def _within_compounds(search: PrefixSearch, words: Words, letters: str) -> Iterator[str]:
    """The prefix may end in the first words of a compound, whose next word may be no word by itself."""
    candidates = search.candidates
    for taken in range(1, len(words) + 1):
        begun = candidates.begun.get(words[-taken:], ())
        offers = {bit: candidates.spelled(candidates.all[bit].typed[taken]) for bit in begun}
        fitting = [bit for bit, text in offers.items() if fold(text).startswith(letters)]
        for bit in members(search.viable(words[:-taken], set_of(fitting, len(candidates.all)))):
            yield offers[bit]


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
