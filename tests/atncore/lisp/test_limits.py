import subprocess
import sys
from pathlib import Path

import pytest

from atncore.lisp.budget import MEMORY_VARIABLE, Budget
from atncore.parsing import Outcome

ENGINES = pytest.mark.parametrize("engine", ["interpret", "compile"])
LONG = '(setq text (format nil "~99000a" 1) words (make-list 29000 :initial-element (quote a)))'


def outcome_of(world_of, action, **options):
    outcome = Outcome(world_of(f"{LONG} (defstate s (wrd a t {action} (to s)) (pop 'ok))"), "a", **options)
    assert outcome.status == "limit"
    return outcome


@pytest.mark.skipif(sys.platform != "linux", reason="the caps are Linux's")
def test_every_builtin_ends_on_large_arguments():
    done = subprocess.run([sys.executable, Path(__file__).with_name("sweep.py")], capture_output=True, text=True)
    last = done.stdout.splitlines()[-1]
    assert done.returncode == 0, f"{last}\n{done.stderr[-1000:]}"
    assert int(last.split()[-1]) > 400


@ENGINES
def test_a_run_stops_at_its_limit_of_memory(world_of, monkeypatch, engine):
    monkeypatch.setenv(MEMORY_VARIABLE, "20")
    copies = "(setr x (mapcar (lambda (each) (subseq each 1)) (make-list 29000 :initial-element text)))"
    assert "limit of 20 MB of memory" in outcome_of(world_of, copies, engine=engine).message


@ENGINES
@pytest.mark.parametrize("printer", ["print", "pprint", "princ-to-string", "explode", "error", 'format nil "~a"'])
def test_a_value_too_long_to_print_is_refused(world_of, engine, printer):
    action = f"(setr x ({printer} (make-list 29000 :initial-element text)))"
    assert "20,000,000 characters" in outcome_of(world_of, action, engine=engine).message


@ENGINES
@pytest.mark.parametrize(
    ("value", "steps"),
    [
        ("(make-list 29000 :initial-element words)", 20_000),
        ("(let ((part 'a)) (dotimes (n 60 part) (setq part (list (list 'f part) (list 'g part)))))", 2000),
    ],
    ids=["long", "doubling"],
)
def test_making_features_of_a_vast_list_costs_steps(world_of, engine, value, steps):
    action = f"(setr x (feature-of {value} f))"
    assert "steps" in outcome_of(world_of, action, engine=engine, budget=Budget(steps)).message


@ENGINES
def test_time_runs_out_inside_one_call(world_of, engine):
    action = "(setr x (remove-duplicates (make-list 29000 :initial-element words)))"
    assert "seconds" in outcome_of(world_of, action, engine=engine, budget=Budget(10**12, 0.05)).message
