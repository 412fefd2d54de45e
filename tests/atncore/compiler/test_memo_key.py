"""Each part of the chart's keys has a grammar whose answer, or whose cost, depends on that part.

In most of them two paths meet, and differ only in the part. The first fails later on, so a chart that took the two
for one would lose the parse of the second. tests/benchmarks/mutate_memo_key.py removes each part in turn, and checks
that the test of the same name fails.
"""

import math

import pytest

from atncore.lisp.budget import Budget
from atncore.lisp.printer import show
from atncore.parsing import Outcome
from tests.atncore.compiler.routes import CHART, INTERPRETER, TABLED, attempts, forced

END = "(defstate end (pop 'ok))"


def either(first, second, state="s", then="meet"):
    """A state with two arcs that differ only in their actions."""
    return f"(defstate {state} (jump {then} t {first}) (jump {then} t {second}))"


def pushing(state, callee, then="end", actions=""):
    return f"(defstate {state} (push {callee} t {actions} (to {then})))"


def popping(state, test):
    return f"(defstate {state} (pop 'ok {test}))"


def read_from_below(test):
    """The paths differ in R, which is read only by the test, two levels down."""
    paths = either("(setr r 'bad)", "(setr r 'good)")
    return paths + pushing("meet", "middle") + pushing("middle", "low") + popping("low", test)


def unset_from_below(test):
    """The middle level leaves R unset, or sets it to NIL and so hides the R of the top level."""
    paths = "(defstate s (jump top t (setr r 'good)))" + pushing("top", "middle") + either("(setr r nil)", "", "middle")
    return paths + pushing("meet", "low") + popping("low", test)


def taking(test, category="k"):
    return f"(defstate meet (vir {category} {test} (to end)))"


# Each has exactly one parse of the empty sentence.
ONE_PARSE = {
    "state": "(defstate s (jump no) (jump end))" + popping("no", "$r"),
    "own-registers": either("(setr r 'bad)", "(setr r 'good)") + popping("meet", "(eq $r 'good)"),
    "own-unset": either("", "(setr r nil)") + popping("meet", "(nullr r)"),
    "entry-registers": """
        (defstate s (push low t (sendr r 'bad) (to end)) (push low t (sendr r 'good) (to end)))
        (defatn low (default-register (r 'bad)) ((low (pop 'ok (eq $r 'good)))))""",
    "above-numbered": read_from_below("(eq (getr r 2) 'good)"),
    "above-top": read_from_below("(eq (getr r 'top) 'good)"),
    "above-nearest": read_from_below("(eq (getr r 'nearest) 'good)"),
    "above-passing": read_from_below("(getr r 'nearest '(eq * 'good))"),
    "above-computed": read_from_below("(eq (getr r (if $near 1 2)) 'good)"),
    "above-computed-unset": unset_from_below("(getr r (if $near 1 'nearest))"),
    "sends": either("(sendr r 'bad)", "(sendr r 'good)") + pushing("meet", "low") + popping("low", "(eq $r 'good)"),
    "sends-register": either("(sendr q t)", "(sendr r t)")
    + pushing("meet", "low")
    + popping("low", "(and $r (not $q))"),
    "lifts": pushing("s", "low", "back")
    + either("(liftr r 'bad)", "(liftr r 'good)", "low", "end")
    + popping("back", "(eq $r 'good)"),
    "lifts-register": pushing("s", "low", "back")
    + either("(liftr q t)", "(liftr r t)", "low", "end")
    + popping("back", "(and $r (not $q))"),
    "lifts-level": pushing("s", "middle", "back")
    + pushing("middle", "low")
    + either("(liftr r t 3)", "(liftr r t 2)", "low", "end")
    + popping("back", "$r"),
    "lifts-order": pushing("s", "low", "back")
    + either("(liftr r 'good) (liftr r 'bad 'top)", "(liftr r 'bad 'top) (liftr r 'good)", "low", "end")
    + popping("back", "(eq $r 'good)"),
    "held": either("(hold 1 'k)", "") + popping("meet", "t"),
    "held-category": either("(hold 1 'm)", "(hold 1 'k)") + taking("t"),
    "held-value": either("(hold 'bad 'k)", "(hold 'good 'k)") + taking("(eq * 'good)"),
    "held-features": either("(hold 1 'k 'bad)", "(hold 1 'k 'good)") + taking("(eq features 'good)"),
    "held-level": """
        (defstate s (jump top t (hold 1 'k))) (defstate top (push middle t (to end)) (push meet t (to end)))"""
    + pushing("middle", "meet")
    + taking("t", "(k 1)"),
    # The lowest level takes either item, but the middle level can pop only if its own was taken.
    "held-place": """
        (defstate s (jump top t (hold 1 'k))) (defstate back (vir k t (to end)))
        (defstate middle (jump inner t (hold 1 'k))) (defstate meet (vir k t (to end)))"""
    + pushing("top", "middle", "back")
    + pushing("inner", "meet"),
    "waiting-arc": "(defstate s (push end t (to no)) (push end t (to end)))" + popping("no", "$r"),
    "waiting-registers": either("(setr r 'bad)", "(setr r 'good)")
    + pushing("meet", "end", "back")
    + popping("back", "(eq $r 'good)"),
    "result-value": pushing("s", "low", "back", "(setr r *)")
    + "(defstate low (pop 'bad) (pop 'good))"
    + popping("back", "(eq $r 'good)"),
    "result-held": "(defstate s (jump top t (hold 1 'k))) (defstate low (pop 1) (vir k t (to end)))"
    + pushing("top", "low"),
    # A test of truth sees NIL as a test of atoms sees any list.
    "result-network": """
        (defstate s (push one t (setr r *) (to true)) (push two t (setr r *) (to null)))
        (defstate one (pop nil)) (defstate two (pop '(x)))
        (defstate true (pop 'ok $r)) (defstate null (pop 'ok (neq $r (getr unset))))""",
}
ONE_PARSE["result-lifts"] = ONE_PARSE["lifts"]

# The grammar, the sentence and the number of parses.
CASES = {name: (grammar, "", 1) for name, grammar in ONE_PARSE.items()} | {
    "held-order": (
        either("(hold 'bad 'k) (hold 'good 'k)", "(hold 'good 'k) (hold 'bad 'k)")
        + "(defstate meet (vir k t (setr r *) (to last))) (defstate last (vir k (eq $r 'good) (to end)))",
        "",
        2,
    ),
    "position": ("(defstate s (jump meet) (wrd a t (to meet))) (defstate meet (wrd a t (to end)))", "a a", 1),
    "result-position": (pushing("s", "low") + "(defstate low (pop 1) (wrd a t (to end)))", "a", 1),
    # Only a lower level may pop before the end of the sentence.
    # The test of R keeps the grammar from being searched as a plain one, and the WRD keeps the look-ahead open.
    "top": (
        "(defstate s (jump meet) (push meet t (to last))) (defstate last (wrd a (null $r) (to end)))"
        "(defstate meet (pop 'ok) (wrd a $r (to end)))",
        "a",
        1,
    ),
}


@pytest.mark.parametrize("part", CASES)
def test_paths_that_differ_in_the_part_are_kept_apart(world_of, part):
    grammar, sentence, count = CASES[part]
    world = world_of(grammar + END)
    assert list(map(show, Outcome(world, sentence, engine="interpret").first(None))) == ["OK"] * count
    with forced(CHART):
        listed, counted = Outcome(world, sentence), Outcome(world, sentence)
        assert list(map(show, listed.first(None))) == ["OK"] * count
        assert attempts(listed) == [CHART]
        assert (counted.count(), counted.found) == (count, [])
    with forced(INTERPRETER):
        assert list(map(show, Outcome(world, sentence).first(None))) == ["OK"] * count
    with forced(TABLED):
        assert list(map(show, Outcome(world, sentence).first(1))) == ["OK"]


def doubling(action="", state="s", leave="(pop $way)"):
    """Each A doubles the paths, and each path has its own list in WAY."""
    arcs = (f"(wrd a t (addr way {number}) {action} (to {state}))" for number in (1, 2))
    return f"(defstate {state} {' '.join(arcs)} {leave})"


def nesting(start, bottom):
    """Each A doubles the paths, and they reach the Z at every depth."""
    return f"""(defstate s (jump level t {start})) (defstate level (jump next t (setr r t)))
    (defstate next (wrd a t (to next)) (wrd a t (to deeper)) (wrd z t (to bottom)))
    (defstate deeper (push level t (to end))) (defstate bottom {bottom})"""


# What no test can see is left out of the key. That changes no answer, but without it these pass the limit of steps.
MERGED = {
    "unread-part-of-register": doubling(leave="(pop 1 $way)"),
    "unread-sends": doubling("(sendr way)"),
    "unread-lifts": pushing("s", "low") + doubling("(liftr way)", "low"),
    "unread-held-value": doubling("(hold $way 'k)", leave="(wrd z t (to take))")
    + "(defstate take (vir k t (to take)) (pop 1))",
    "unread-held-level": nesting("(hold 1 'k)", "(vir k t (to end))"),
    "repeats-above": nesting("", "(pop 1 (getr r 'nearest '*))"),
}


@pytest.mark.parametrize("part", MERGED)
def test_paths_that_differ_only_in_what_no_test_reads_are_merged(world_of, part):
    length = 200
    sentence = "a " * length + ("z" if "(wrd z" in MERGED[part] else "")
    orders_of_taking = math.factorial(length) if part == "unread-held-value" else 1
    with forced(CHART):
        outcome = Outcome(world_of(MERGED[part] + END), sentence, budget=Budget(20_000))
        assert outcome.count() == 2**length * orders_of_taking
