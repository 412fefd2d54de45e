"""Tabled search gives the interpreter's first parse, although its table lets one caller's value stand for another's."""

import gc

import pytest

from atncore.lisp.printer import show
from atncore.parsing import Outcome
from tests.atncore.compiler.routes import TABLED, attempts, forced

# Both callers of LIST/ send it a label that no test reads. Only the second is followed by the right word.
GRAMMAR = """
(defstate s
  (push list/ t (sendr label 'first) (to s/stop))
  (push list/ t (sendr label 'second) (setr tree *) (to s/go)))
(defstate s/stop (wrd (stop go) (eq * 'stop) (to s/end)))
(defstate s/go (wrd go t (to s/end)))
(defstate s/end (pop $tree))
(defstate list/ (wrd a t (to list/a)))
(defstate list/a
  (push list/ t (sendr label) (addr items *) (to list/more))
  (pop (list $label)))
(defstate list/more
  (push list/ t (sendr label 'last) (addr items *) (to list/end))
  (pop (cons $label $items)))
(defstate list/end (pop (cons $label $items)))
"""


def test_a_value_from_the_table_is_built_again_for_its_real_caller(world_of):
    world = world_of(GRAMMAR)
    with forced(TABLED):
        outcome = Outcome(world, "a a a a go")
        assert outcome.first(1) == Outcome(world, "a a a a go", engine="interpret").first(1)
        assert show(outcome.found[0]) == "(SECOND (SECOND (SECOND (SECOND))))"
        assert attempts(outcome) == ["direct", TABLED]
        assert outcome.first(None) == Outcome(world, "a a a a go", engine="interpret").first(None)


def test_a_sentence_with_very_many_partial_parses_is_rejected_with_no_chart(world_of):
    with forced(TABLED):
        outcome = Outcome(world_of(GRAMMAR), "a " * 25)
        assert (outcome.status, attempts(outcome)) == ("failed", ["direct", TABLED])


def test_the_table_is_freed_without_the_garbage_collector(world_of):
    world = world_of(GRAMMAR)
    with forced(TABLED):
        assert Outcome(world, "a " * 25).status == "failed"
        gc.collect()
        gc.disable()
        try:
            assert Outcome(world, "a " * 25).status == "failed"
            assert gc.collect() < 100
        finally:
            gc.enable()


@pytest.mark.parametrize(
    ("label", "below", "tree"),
    [
        ("'same", "$label", "(SAME)"),
        ("'other", "$label", "(OTHER)"),
        ("'same", "(getr own 1)", "(SECOND)"),
        ("'same", "(above)", "(SECOND)"),
    ],
)
def test_a_value_from_the_table_stands_only_if_nothing_of_its_caller_is_in_it(world_of, label, below, tree):
    world = world_of(f"""
        (defun above () (getr own 1))
        (defstate s (jump s/first t (setr own 'first)) (jump s/second t (setr own 'second)))
        (defstate s/first (push word/ t (sendr label 'same) (to s/stop)))
        (defstate s/second (push word/ t (sendr label {label}) (setr tree *) (to s/go)))
        (defstate s/stop (wrd (stop go) (eq * 'stop) (to s/end)))
        (defstate s/go (wrd go t (to s/end)))
        (defstate s/end (pop $tree))
        (defstate word/ (wrd a t (to word/a)))
        (defstate word/a (pop (list {below})))""")
    with forced(TABLED):
        outcome = Outcome(world, "a go")
        assert ([*map(show, outcome.first(1))], attempts(outcome)) == ([tree], ["direct", TABLED])
