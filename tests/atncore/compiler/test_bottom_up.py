"""The search from the words up gives the interpreter's first parse and its count, or leaves them to the chart."""

import math
import os
import random
from collections import Counter

import pytest

from atncore.compiler.search import engine
from atncore.lisp.budget import Budget
from atncore.lisp.printer import show
from atncore.parsing import Outcome
from tests.atncore.compiler.routes import BOTTOM_UP, attempts

SEEDS = int(os.environ.get("ATN_SEEDS", 20))
MOST_PARSES = 30
LEXICON = "(a n -s) (b n -s v -s) (as v *) (c adj *)"
WORDS = ["a", "b", "as", "c"]
LIST = """
(defstate list (push list t (addr all *) (to more)) (wrd (a b) t (addr all *) (to end)))
(defstate more (wrd (a b) t (addr all *) (to end)))
(defstate end (pop $all))
"""


def random_networks(rng):
    """They share states, and have loops and JUMPs. Every arc leaves its mark in the parse."""
    names = [f"s{number}" for number in range(7)]

    def arc(index, number):
        mark, target = f"(addr all '{names[index]}-{number})", rng.choice(names[2:])
        later = rng.choice(names[index + 1 :] or names)
        return rng.choice(
            [
                f"(wrd ({' '.join(rng.choices(WORDS, k=2))}) t {mark} (addr all *) (to {target}))",
                f"(cat {rng.choice(['n', 'v', '(v n)'])} t {mark} (addr all *) (to {target}))",
                *[f"(push {rng.choice(names[:3])} t {mark} (addr all *) (to {target}))"] * 2,
                f"(jump {later} t {mark})" if index > 2 or rng.random() < 0.2 else f"(wrd a t {mark} (to {target}))",
                *[f"(pop (cons '{names[index]}-{number} $all))"] * (4 if index > 4 else index > 2),
            ]
        )

    return "\n".join(
        f"(defstate {name} {' '.join(arc(index, number) for number in range(rng.randrange(2, 5)))})"
        for index, name in enumerate(names)
    )


def answers(world, sentence, engine, **options):
    outcome = Outcome(world, sentence, engine=engine, budget=Budget(5000), **options)
    parses = [show(each) for each in outcome.first(MOST_PARSES)]
    count = outcome.count() if len(parses) < MOST_PARSES else None
    return (outcome.status, parses, count, outcome.message), outcome


def test_random_networks(world_of):
    seen = Counter()
    for seed in range(SEEDS):
        rng = random.Random(seed)
        world = world_of(random_networks(rng), LEXICON, left_recursion=True)
        for length in (0, 1, 2, 2, 3, 3, 4):
            sentence, start = " ".join(rng.choices(WORDS, k=length)), rng.choice(["s0", "s0", "s1"])
            expected, _ = answers(world, sentence, "interpret", start=start)
            if "steps" in (expected[3] or ""):
                continue
            assert answers(world, sentence, "compile", start=start)[0] == expected, (seed, sentence)
            first = Outcome(world, sentence, start=start)
            if first.status != "limit" and attempts(first) == [BOTTOM_UP]:
                seen[first.status] += 1
    assert min(seen["parsed"], seen["failed"]) >= SEEDS // 3, seen


def test_a_large_grammar_needs_no_option(world_of, monkeypatch):
    monkeypatch.setattr(engine, "_MOST_STATES_BACKTRACKED", 0)
    outcome = Outcome(world_of(LIST.replace("(push list", "(push more")), "a b")
    assert [show(each) for each in outcome.first(None)] == ["((A) B)"] and attempts(outcome) == [BOTTOM_UP]


def test_left_recursion_that_is_not_allowed_is_still_named(world_of, monkeypatch):
    monkeypatch.setattr(engine, "_MOST_STATES_BACKTRACKED", 0)
    outcome = Outcome(world_of(LIST), "a b", budget=Budget(2000))
    assert outcome.status == "limit" and "--left-recursion" in outcome.error.hint


@pytest.mark.parametrize(
    ("more", "lexicon", "sentence"),
    [
        ("", "((a b) a)", "a b a"),
        ("", "(c substitute ((a b)))", "c a"),
        ("(setq use-all-words? nil)", "", "a b d"),
        ("(defstate more (push missing t (to end)))", "", "a b"),
        ("(defstate end (pop $all) (jump end t))", "", "a"),
        ("(defstate more (push end t (to end)) (wrd b t (to end)))", "", "a b"),
    ],
    ids=["compound", "substitute", "words left", "undefined state", "cycle of jumps", "empty network"],
)
def test_what_is_left_to_the_chart(world_of, more, lexicon, sentence):
    world = world_of(LIST, lexicon, left_recursion=True)
    world.evaluate_text(more or "nil")
    compiled, outcome = answers(world, sentence, "compile")
    assert compiled == answers(world, sentence, "interpret")[0] and "chart" in attempts(outcome)


def test_the_work_is_charged(world_of):
    pairs = LIST.replace("(defstate more (wrd (a b) t", "(defstate more (push list t")
    world = world_of(pairs, left_recursion=True)
    ample, short = Outcome(world, "a " * 40), Outcome(world, "a " * 40, budget=Budget(1000))
    assert ample.count() == math.comb(78, 39) // 40 and attempts(ample) == [BOTTOM_UP] and ample.budget.spent > 1000
    assert short.count() == ample.count() and short.budget.spent <= 1000


def test_the_chart_builds_the_later_parses_of_small_states(world_of):
    """Their own code builds the parses, although tables filled the chart."""
    pairs = LIST.replace("(defstate more (wrd (a b) t", "(defstate more (push list t")
    world = world_of(pairs, left_recursion=True)
    compiled, outcome = answers(world, "a b a b", "compile")
    assert compiled == answers(world, "a b a b", "interpret")[0] and attempts(outcome) == [BOTTOM_UP, "chart"]
