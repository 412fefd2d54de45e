import gc
import sys
import weakref
from concurrent.futures import ThreadPoolExecutor

import pytest

from atncore.lisp.budget import Budget, Charging, charge_steps, collector_paused
from atncore.lisp.heap import HEAP
from atncore.parsing import Outcome

COSTLY = """
(setq long (loop for n below 5000 collect n))
(defstate s (wrd a (intersection long (list *)) (to s)) (wrd a t (to s)) (pop 'done))
"""


@pytest.mark.parametrize("engine", ["interpret", "compile"])
def test_going_through_a_long_list_costs_the_run_that_does_it(world_of, engine):
    other = Budget()
    with Charging(other):
        outcome = Outcome(world_of(COSTLY), "a", engine=engine)
        assert outcome.status == "parsed"
    assert outcome.budget.spent > 2000
    assert other.spent == 0


def test_another_thread_does_not_charge_this_run():
    budget = Budget()
    with Charging(budget), ThreadPoolExecutor(1) as pool:
        pool.submit(charge_steps, 100).result()
        charge_steps(7)
    charge_steps(100)
    assert budget.spent == 7


class Cycle:
    def __init__(self):
        self.itself = self


@pytest.fixture
def small_heap(monkeypatch):
    monkeypatch.setattr("atncore.lisp.heap._AGED_BETWEEN_COUNTS", 1500)
    monkeypatch.setattr("atncore.lisp.heap._BLOCKS_BETWEEN_COLLECTIONS", 4000)
    monkeypatch.setattr("atncore.lisp.heap.HEAP._fewest_blocks", sys.maxsize)


def test_what_is_freed_after_a_pause_calls_for_no_collection(small_heap):
    before = gc.get_stats()[2]["collections"]
    for _ in range(20):
        with collector_paused():
            made = [[] for _ in range(1000)]
        made.clear()
    assert gc.get_stats()[2]["collections"] == before


def test_cyclic_garbage_from_a_pause_is_collected_in_the_end(small_heap):
    with collector_paused():
        first = weakref.ref(Cycle())
        kept = [[] for _ in range(1000)]
    for _ in range(16):
        with collector_paused():
            kept += [[] for _ in range(1000)]
    assert first() is None


def test_collections_that_are_put_off_wait_to_be_asked_for(small_heap):
    thresholds = gc.get_threshold()
    with HEAP.collections_put_off():
        HEAP.collect_if_grown()
        with collector_paused():
            first = weakref.ref(Cycle())
            kept = [[] for _ in range(1000)]
        for _ in range(16):
            with collector_paused():
                kept += [[] for _ in range(1000)]
        assert first() is not None
        HEAP.collect_if_grown(4000)
        assert first() is None
    assert gc.get_threshold() == thresholds


def test_a_fork_is_freed_without_the_collector(world_of):
    world = world_of("(defstate s (wrd a t (to s)) (pop 'done))")
    with collector_paused():
        fork = world.fork()
        assert next(iter(fork.grammar_words)) in fork.lexicon.arc_words
        gone = weakref.ref(fork.store)
        del fork
        assert gone() is None


def test_a_pause_that_leaves_cycles_frees_them_without_a_full_collection():
    before = gc.get_stats()[2]["collections"]
    with collector_paused(leaves_cycles=True):
        first = weakref.ref(Cycle())
    assert first() is None and gc.get_stats()[2]["collections"] == before
