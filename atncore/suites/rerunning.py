"""Running a suite again after an edit: only the sentences that the edit can have reached are parsed."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from atncore.compiler.entries import ENTRY_LOG, Entries, keep_entry_log, take_entries
from atncore.compiler.errors import FAILURES, raise_if_bug
from atncore.database.commands import database_of
from atncore.diagnostics import AtnError
from atncore.grammar.definitions import INTERRUPTS, NETWORKS, STATES
from atncore.lexicon.lexicon import GUESS_UNKNOWN_WORDS
from atncore.lisp.budget import Budget, collector_paused
from atncore.lisp.context import FUNCTIONS, GLOBALS
from atncore.lisp.store import Store
from atncore.lisp.values import NIL, equal
from atncore.machine.tracing import TRACES
from atncore.suites.items import Item
from atncore.suites.reach import EditReach
from atncore.suites.results import ItemResult, SuiteSettings, run_item
from atncore.world import World

# Changes to these tables are examined. A change to any other may reach every sentence.
_EXAMINED = (STATES, NETWORKS, FUNCTIONS, ENTRY_LOG, TRACES)

# An edited function may take about so many steps, and a few times its sentence's, before the sentence is just parsed.
_STEPS_FOR_CALLS, _STEPS_FOR_EACH_SPENT = 2000, 4


class _Logged(NamedTuple):
    result: ItemResult
    entered: Entries
    spare_steps: int


class LoggedRun:
    """Suites run on one world, with where each sentence's search went. `earlier` are such runs before an edit."""

    def __init__(self, world: World, settings: SuiteSettings, earlier: Iterable[LoggedRun] = ()) -> None:
        self._world, self._settings = world.fork(), settings
        self._logged: dict[Item, _Logged] = {}
        self._is_logged = settings.engine == "compile" and not settings.remembers and not world.listeners()
        self._is_logged &= database_of(world.store) is None  # A database may change, and a dialogue has memory.
        # An edit to rules makes every state anew, so a log would spare nothing. It also bars their quickest search.
        self._is_logged &= not any(state.of_rules for state in world.grammar.states.values())
        self.parsed = 0
        if self._is_logged:
            keep_entry_log(self._world.store)
            for run in earlier:
                wanted = {item: each for item, each in run._logged.copy().items() if item not in self._logged}
                if run._settings == settings and wanted:
                    self._logged |= _untouched(wanted, run._world, self._world)

    def results(self, items: Iterable[Item], budget: Callable[[], Budget] | None = None) -> Iterator[ItemResult]:
        """Those of `run_suite`."""
        world = self._world.fork()
        stamps, is_fresh = world.store.stamps(), self._is_logged
        for item in items:
            if is_fresh and item in self._logged:
                yield self._logged[item].result
                continue
            take_entries()
            own = budget() if budget else Budget(self._settings.max_steps, self._settings.timeout)
            with collector_paused():  # The log is kept, so to search it for garbage would be wasted.
                result = run_item(self._settings, world, item, own)
                entered = take_entries()
            self.parsed += 1
            # What EVAL stores shows only when it runs. Later sentences may then depend on this one.
            is_fresh = is_fresh and world.store.stamps() == stamps
            if is_fresh and entered is not None and result.behaviour.parse_count is not None:
                self._logged[item] = _Logged(result, entered, _spare_steps(own))
            yield result


def _spare_steps(budget: Budget) -> int:
    return min(_STEPS_FOR_CALLS + _STEPS_FOR_EACH_SPENT * budget.spent, budget.max_steps - budget.spent)


def _untouched(logged: dict[Item, _Logged], before: World, after: World) -> dict[Item, _Logged]:
    try:
        reach = _reach_of_edit(before, after)
        return {
            item: each
            for item, each in logged.items()
            if reach and not reach.includes(item.sentence, each.entered, each.spare_steps)
        }
    except (AtnError, *FAILURES) as error:  # Such as a missing start state, which each sentence will report.
        raise_if_bug(error)
        return {}


def _reach_of_edit(before: World, after: World) -> EditReach | None:
    """None if any sentence may be affected."""
    if not _is_rest_the_same(before, after):
        return None
    # Words that are guessed change with the words that are named.
    is_guessing = after.store.get(GLOBALS, GUESS_UNKNOWN_WORDS, NIL) is not NIL
    if is_guessing and before.grammar_words != after.grammar_words:
        return None
    reach = EditReach(before, after)
    # The interpreter runs a word's interrupt, and keeps no log.
    if after.store.table(INTERRUPTS) and (reach.functions or reach.has_macros):
        return None
    # A built-in macro may call a function that no text names.
    return None if reach.functions & after.vocabulary.operators.keys() else reach


def _is_rest_the_same(before: World, after: World) -> bool:
    if before.project != after.project or before.vocabulary is not after.vocabulary:
        return False
    if before.start_state().name is not after.start_state().name:
        return False
    tables = (before.store.stamps().keys() | after.store.stamps().keys()).difference(_EXAMINED)
    return all(_is_same_table(before.store, after.store, each) for each in tables)


def _is_same_table(before: Store, after: Store, table: str) -> bool:
    if before.stamp(table) is after.stamp(table):
        return True
    return equal(tuple(before.table(table).items()), tuple(after.table(table).items()))
