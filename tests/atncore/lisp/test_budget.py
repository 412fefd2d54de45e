import weakref
from concurrent.futures import ThreadPoolExecutor

import pytest

from atncore.lisp.budget import Budget, Charging, charge_steps, collector_paused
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


def test_cyclic_garbage_from_a_pause_is_collected_in_the_end(monkeypatch):
    class Cycle:
        def __init__(self):
            self.itself = self

    monkeypatch.setattr("atncore.lisp.budget._AGED_BETWEEN_COLLECTIONS", 5000)
    with collector_paused():
        first = weakref.ref(Cycle())
        kept = [[] for _ in range(1000)]
    for _ in range(8):
        with collector_paused():
            kept += [[] for _ in range(1000)]
    assert first() is None
