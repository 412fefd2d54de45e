"""What is shared, among parses and among arcs, does not show in the results."""

import pytest

from atncore.lisp.printer import show
from atncore.parsing import Outcome
from tests.atncore.compiler.routes import CHART, attempts, forced

ATTACHMENT = """
(defstate np (wrd (box shelf) t (setr noun *) (to np/n)))
(defstate np/n
  (push pp t {sending} (addr pps *) (to np/n))
  (push gap t (setr first *) (to np/gap)))
(defstate np/gap (push gap t (setr same (eq * $first)) (to np/end)))
(defstate np/end (pop (list $noun $same $pps)))
(defstate gap (pop (list lex)))
(defstate pp (wrd on t {holding} (to pp/p)))
(defstate pp/p (push np t (setr object *) (to pp/np)))
(defstate pp/np (vir k t (setr held *) (to pp/np)) (pop (list $host $held $object)))
"""


def both(world, sentence):
    compiled, interpreted = (Outcome(world, sentence, engine=engine) for engine in ("compile", "interpret"))
    assert list(map(show, compiled.first(None))) == list(map(show, interpreted.first(None)))
    return compiled


@pytest.mark.parametrize(("sending", "holding", "phrases"), [("(sendr host $noun)", "", 6), ("", "(hold * 'k)", 4)])
def test_every_parse_is_built_from_shared_constituents(world_of, sending, holding, phrases):
    world = world_of(ATTACHMENT.format(sending=sending, holding=holding))
    outcome = both(world, " on ".join((["box", "shelf"] * 4)[: phrases + 1]))
    assert outcome.status == "parsed" and len(outcome.found) > 100


def test_constituents_are_shared_by_the_direct_search(world_of):
    grammar = ATTACHMENT.format(sending="", holding="").replace("(push gap t (setr first *) (to np/gap))", "(pop $pps)")
    outcome = both(world_of(grammar), "box" + " on box" * 7)
    assert attempts(outcome) == ["direct", "direct"] and len(outcome.found) == 429


def test_arcs_with_one_template_keep_their_own_words_states_and_labels(world_of):
    arcs = " ".join(f"(wrd w{n} t (setr label 'w{n + 1}) (to w{n % 2}))" for n in range(40))
    world = world_of(f"(defstate s {arcs}) (defstate w0 (pop (list 0 $label))) (defstate w1 (pop (list 1 $label)))")
    with forced(CHART):
        assert [show(*both(world, f"w{n}").found) for n in (0, 1, 38)] == ["(0 W1)", "(1 W2)", "(0 W39)"]


def test_a_test_may_count_the_held_items(world_of):
    grammar = """
    (defstate s (wrd a (< (hold-count) 2) (hold * 'k) (to s/a)) (wrd b t (to end)))
    (defstate s/a (push s t (to s/held)))
    (defstate s/held (vir k t (to end)))
    (defstate end (pop t))
    """
    with forced(CHART):
        assert [both(world_of(grammar), each).status for each in ("a a b", "a a a b")] == ["parsed", "failed"]


@pytest.mark.parametrize(
    ("before", "within", "value", "pops_first"),
    [
        ("", "", "(buildq (@ (+) +) noun pps)", False),
        ("(setr pps '(first))", "", "(list lex $pps $pps)", True),
        ("(setr pps 'atom)", "", "$pps", False),
        ("", "(liftr lifted *)", "(list $lifted $pps)", True),
        ("(sendr host *)", "", "$pps", False),
    ],
)
def test_the_rounds_of_a_gathering_loop_are_shared(world_of, before, within, value, pops_first):
    arcs = ["(push pp (wrd on) (addr pps *) (to np/n))", f"(pop {value})"]
    grammar = f"""
    (defstate np (wrd (box shelf) t (setr noun *) {before} (to np/n)))
    (defstate np/n {" ".join(arcs[::-1] if pops_first else arcs)})
    (defstate pp (wrd (on in) t {within} (to pp/p)))
    (defstate pp/p (push np t (setr object *) (to pp/np)))
    (defstate pp/np (pop (list $host $object)))
    """
    world = world_of(grammar)
    outcome = both(world, "box on shelf" + " on box" * 6)
    assert attempts(outcome) == ["direct", "direct"] and len(outcome.found) == 429
    assert not both(world, "box on shelf in box").found
