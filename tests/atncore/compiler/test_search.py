"""Errors, limits, depth, edits and threads."""

import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

from atncore.compiler.findings import obstacles
from atncore.diagnostics import Cancelled
from atncore.lisp.budget import Budget
from atncore.lisp.printer import show
from atncore.lisp.values import symbol
from atncore.parsing import Outcome

DOUBLING = "(defstate s (wrd a t (addr way 1)) (wrd a t (addr way 2)) (pop $way {test}))"


@pytest.mark.parametrize(
    ("grammar", "complaint"),
    [
        ("(defstate s\n (wrd a t\n (setr x (car *))))", "test.atn:3:10: CAR needs a list"),
        ("(defun f (x)\n (+ x 1))\n(defstate s (wrd a (f *)))", "test.atn:2:2: + needs a number"),
        ("(defstate s (jump next (missing)))\n(defstate next (wrd b))", "no function is named MISSING"),
        ("(defstate s (jump next unset))\n(defstate next (wrd b))", "the variable UNSET has no value"),
        ("(defun f (x) x) (defstate s (jump next (f)))\n(defstate next (wrd b))", "F takes 1 argument"),
        ("(defstate s (push next unset (to s)))\n(defstate next (wrd b))", "the variable UNSET has no value"),
        ("(defstate s (jump u)) (defstate u (jump v unset)) (defstate v (wrd b))", "the variable UNSET has no value"),
        ("(defun f (x) x) (defstate s (push next (f) (to s)))\n(defstate next (wrd b))", "F takes 1 argument"),
        ("(defun f (x) x) (defstate s (wrd a (mapcar 'f '(1) '(2))))", "F takes 1 argument"),
        ("(defstate s (wrd a (funcall (lambda (x) x))))", "takes 1 argument"),
        ("(defstate s (wrd a (mapcar 'cons '(1))))", "CONS takes 2 arguments"),
        ("(defstate s (wrd a (member 'b *)))", "MEMBER needs a list"),
        ("(defstate s (wrd a t (to nowhere)))", "no state is named NOWHERE"),
        ("(defstate s (push nowhere t (to s)))", "no state is named NOWHERE"),
        ("(defstate s (push s t (to s)) (wrd b))", "left recursion through S → S"),
        ("(defstate s (jump u t (addr seen 1))) (defstate u (jump s))", "a cycle that reads nothing through"),
        ("(defstate s (jump s (setr n (1+ (or $n 0)))))", "a cycle that reads nothing through S"),
        ("(defstate s (jump s t (princ 1)))", "a cycle that reads nothing through S"),
        ("(defstate s (tst spin (loop) (to s)))", "limit of 150,000 steps"),
        ("(defun f (x) (f x)) (defstate s (tst deep (f 1) (to s)))", "calls nest past the limit"),
        ("(defstate s (jump s t (setr x (buildq (@ + + (a)) x x))))", "limit of 150,000 steps"),
    ],
)
def test_errors_and_limits_are_the_interpreters(world_of, grammar, complaint):
    world = world_of(grammar)
    compiled, interpreted = (
        Outcome(world, "a", engine=each, budget=Budget(150_000)) for each in ("compile", "interpret")
    )
    assert (compiled.status, compiled.message) == (interpreted.status, interpreted.message)
    assert complaint in compiled.message
    assert compiled.console.text == interpreted.console.text


def test_a_parse_before_a_loop_or_an_error_is_found(world_of):
    for trouble in ("(push s t (to s))", "(jump s (car 'a))"):
        outcome = Outcome(world_of(f"(defstate s (pop 'done) {trouble})"), "", budget=Budget(5000))
        assert (outcome.first(1), outcome.status) == ([symbol("DONE")], "parsed")
        assert outcome.count() is None


@pytest.mark.parametrize(
    ("arc", "loop"),
    [
        ("(push u t (to stuck))", "left recursion"),
        ("(push u (princ 1) (to stuck))", "left recursion"),
        ("(jump u)", "a cycle"),
    ],
)
def test_a_loop_is_named_though_each_round_reads_a_word(world_of, arc, loop):
    grammar = f"(defstate u (wrd a t (to end)) {arc}) (defstate end (pop 1)) (defstate stuck (wrd b))"
    outcome = Outcome(world_of(grammar), "a")
    assert outcome.first(None) and loop in outcome.message


def test_a_state_may_have_no_arcs(world_of):
    assert obstacles(world_of("(defstate s (pop t) (jump e)) (defstate e)")) == []


def test_an_error_beyond_the_interpreters_reach_is_still_placed(world_of):
    grammar = "(defstate s (push u t (to s)) (wrd a t (to last)))\n(defstate last (wrd a) (pop (car 'x)))\n"
    world = world_of(grammar + "(defstate u (wrd a) (wrd a) (wrd b t (to end))) (defstate end (pop 1))")
    outcome = Outcome(world, "a " * 40, budget=Budget(150_000))
    assert outcome.status == "error" and "test.atn:2" in outcome.message


def test_effects_happen_once_though_the_search_starts_again(world_of):
    world = world_of("(setq n 0) (defstate s (pop (princ (incf n))) (pop (princ (incf n))) (pop (eval '(princ n))))")
    outcome = Outcome(world, "")
    assert (outcome.first(1), outcome.console.text) == ([1], "1")
    assert (outcome.first(None), outcome.console.text, world.evaluate_text("n")) == ([1, 2, 2], "122", 2)


def test_a_global_is_read_afresh_for_each_sentence(world_of):
    world = world_of("(setq open t) (defstate s (pop 1 open))")
    assert Outcome(world, "").status == "parsed"
    world.evaluate_text("(setq open nil)")
    assert Outcome(world, "").status == "failed"


@pytest.mark.parametrize("test", ["(equal $way '(3))", "(progn (setq n 1) nil)"])
def test_an_exponential_search_can_be_stopped(world_of, test):
    world, sentence = world_of(DOUBLING.format(test=test.replace("'(3)", "string"))), "a " * 40
    assert "20,000 steps" in (outcome := Outcome(world, sentence, budget=Budget(20_000))).status + outcome.message
    assert "seconds" in (outcome := Outcome(world, sentence, budget=Budget(10**9, 0.05))).status + outcome.message
    outcome = Outcome(world, sentence, budget=Budget(10**9))
    outcome.budget.cancelled = True
    assert outcome.status == "limit" and isinstance(outcome.error, Cancelled)


def test_a_deep_sentence_takes_linear_steps_and_no_recursion(world_of):
    world = world_of(
        "(defstate s (wrd very t (to more)) (wrd good t (to end)))"
        "(defstate more (push s t (setr rest *) (to end))) (defstate end (pop (list 'very $rest)))"
    )
    limit = sys.getrecursionlimit()
    for sentence, count in (("very " * 5000 + "good", 1), ("very " * 5000, 0)):
        outcome = Outcome(world, sentence, budget=Budget(80_000))
        assert (len(outcome.first(None)), outcome.error) == (count, None)
        assert Outcome(world, sentence, budget=Budget(80_000)).count() == count
    assert sys.getrecursionlimit() == limit


def test_a_traced_run_is_interpreted(world_of):
    outcome = Outcome(world_of("(defstate s (pop 1)) (trace-state s)"), "")
    assert outcome.status == "parsed" and "in state S" in outcome.console.text


def test_an_edit_is_seen(world_of):
    world = world_of("(defun f () 1) (defstate s (wrd a t (to end))) (defstate end (pop (f)))")
    assert Outcome(world, "a").first(1) == [1]
    world.evaluate_text("(defstate end (pop (list (f)))) (defun f () 1)")
    assert Outcome(world, "a").first(1) == [(1,)]
    world.evaluate_text("(defun f () 2)")
    assert Outcome(world, "a").first(1) == [(2,)]


def test_a_new_word_is_seen(world_of):
    world = world_of("(defstate s (cat n) (pop 1))")
    assert Outcome(world, "dog").status == "failed"
    world.evaluate_text("(defw dog n -s)")
    assert Outcome(world, "dog").status == "parsed"


def test_nothing_is_guessed_about_a_word_that_an_arc_names(world_of):
    world = world_of("(defstate s (wrd perhaps nil) (cat (n v adj adv npr)) (pop 1))", guess_unknown_words=True)
    assert [Outcome(world, word).status for word in ("perhaps", "blickets")] == ["failed", "parsed"]


def test_forks_share_a_program_between_threads(world_of):
    world = world_of(DOUBLING.format(test="(evenp (length $way))"))
    with ThreadPoolExecutor(4) as pool:
        counts = pool.map(lambda length: Outcome(world.fork(), "a " * length).count(), range(30))
    assert list(counts) == [0 if length % 2 else 2**length for length in range(30)]


@pytest.mark.parametrize(
    "name", ["a'\"\nimport os #", "pos", "regs", "moves", "None", "{0}", "имя", "1", "\\\\", "\u2028x"]
)
def test_users_text_is_never_code(world_of, name):
    it = f"|{name}|"
    world = world_of(
        f"(defun {it} ({it}) (list {it} '{it} (getr {it})))"
        f"(defstate {it} (wrd (a {it}) t (setr {it} *) (to {it})) (pop ({it} 1)))"
    )
    compiled, interpreted = (Outcome(world, "a", engine=each) for each in ("compile", "interpret"))
    assert list(map(show, compiled.first(1))) == list(map(show, interpreted.first(1))) != []
    assert compiled._search.route == ["direct"]
