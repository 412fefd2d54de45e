"""A bug in the compiled engine is raised. If the interpreter took over in silence, no test would ever see it."""

import pytest

from atncore.compiler.passes import reuse
from atncore.lisp.printer import show
from atncore.parsing import Outcome
from tests.atncore.compiler import routes
from tests.atncore.compiler.routes import AS_IT_COMES, CHART, INTERPRETER, ROUTES, attempts, forced

GRAMMAR = """
(defstate s (push low t (setr r *) (to end)))
(defstate low (wrd a t (setr r (list 'word *)) (to low)) (pop $r))
(defstate end (pop $r (cadr $r)))
"""
# Python's own errors. Compiled code reports a fault of the grammar by other means.
ERRORS = (TypeError, KeyError, IndexError, AttributeError, ValueError, AssertionError)
QUESTIONS = {"first": lambda outcome: outcome.first(1), "count": Outcome.count}


@pytest.fixture(autouse=True)
def nothing_kept(monkeypatch):
    """Sound code from another test must not stand in for the broken code, nor the other way round."""
    monkeypatch.setattr(reuse, "_kept", {})


@pytest.fixture(params=QUESTIONS)
def ask(request, world_of):
    def ask(route):
        with forced(route):
            return QUESTIONS[request.param](Outcome(world_of(GRAMMAR), "a"))

    return ask


@pytest.mark.parametrize("route", ROUTES)
def test_without_a_bug_the_sentence_parses(world_of, route):
    with forced(route):
        outcome = Outcome(world_of(GRAMMAR), "a")
        assert list(map(show, outcome.first(None))) == ["(WORD A)"]
    assert route in (AS_IT_COMES, attempts(outcome)[-1])


@pytest.mark.parametrize("route", ROUTES)
def test_a_bug_in_the_runtime(ask, route, monkeypatch):
    for error in ERRORS:
        routes.break_runtime(monkeypatch, "cadr", error("injected"))
        with pytest.raises(error, match="injected"):
            ask(route)


@pytest.mark.parametrize("route", ROUTES)
@pytest.mark.parametrize(("wrong", "error"), [("cdar(", NameError), ("cadr(1, ", TypeError), ("cadr((", SyntaxError)])
def test_a_bug_in_generated_code(ask, route, monkeypatch, wrong, error):
    routes.break_generated_code(monkeypatch, "cadr(", wrong)
    with pytest.raises(error):
        ask(route)


@pytest.mark.parametrize("route", ROUTES)
def test_a_bug_in_the_translator(ask, route, monkeypatch):
    routes.break_translation(monkeypatch, KeyError("injected"))
    with pytest.raises(KeyError, match="injected"):
        ask(route)


@pytest.mark.parametrize("route", [CHART, INTERPRETER])
def test_a_bug_in_the_memo_key(ask, route, monkeypatch):
    routes.break_memo_key(monkeypatch, KeyError("injected"))
    with pytest.raises(KeyError, match="injected"):
        ask(route)


@pytest.mark.parametrize(
    "form",
    [
        "(cadr $x)",
        "(+ $x 1)",
        "(addr x (car $x))",
        "(getr r $x)",
        "(mapcar #'cons (list $x))",
        "(mapcar (lambda (a b) a) (list $x))",
        "(apply (lambda (a) a) (list $x $x))",
        "(reduce #'car (list $x $x))",
        "(dotimes (i $x))",
        "never-set",
    ],
)
def test_a_fault_of_the_grammar_is_not_taken_for_a_bug(world_of, form):
    world = world_of(f"(defstate s (jump end t (setr x 'a))) (defstate end (pop 1 {form}))")
    expected = Outcome(world, "", engine="interpret")
    assert expected.status == "error"
    for route in ROUTES:
        with forced(route):
            outcome = Outcome(world, "")
            assert (outcome.count(), outcome.message) == (None, expected.message), route
