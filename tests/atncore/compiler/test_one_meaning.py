"""Every route through the compiled engine gives the interpreter's parses, order, count, printing and store.

ATN_SEEDS=5000 runs more grammars.
"""

import os
from collections import Counter
from typing import NamedTuple

import pytest

from atncore.lisp.budget import Budget
from atncore.lisp.printer import show
from atncore.lisp.values import symbol
from atncore.lisp.vocabulary import Builtin, Effect
from atncore.parsing import Outcome
from tests.atncore.compiler.random_grammars import (
    LEXICON,
    NOT_COMPILED,
    AgreementMaker,
    GrammarMaker,
    LevelMaker,
    near_miss,
    sample_sentence,
)
from tests.atncore.compiler.routes import (
    CHART,
    INTERPRETER,
    ROUTES,
    TABLED,
    TABLES,
    attempts,
    forced,
    has_interpreted_arcs,
)

SEEDS = int(os.environ.get("ATN_SEEDS", 200))
SEEDS_PER_TEST = 40
MOST_PARSES = 100
# A sentence that takes the interpreter longer is skipped.
INTERPRETED_STEPS = 2000
COMPILED_STEPS = 20_000


class Behaviour(NamedTuple):
    status: str
    message: str | None
    parses: list[str]
    count: int | None
    printed_by_first: str
    printed: str
    memory: object


def behaviour(outcome):
    outcome.first(1)
    printed_by_first = outcome.console.text
    parses = [show(parse) for parse in outcome.first(MOST_PARSES)]
    count = outcome.count() if len(parses) < MOST_PARSES else None
    memory = outcome.world.evaluate_text("(list tally (get 'a 'seen))")
    return Behaviour(outcome.status, outcome.message, parses, count, printed_by_first, outcome.console.text, memory)


class WatchedBudget(Budget):
    ran_out = False

    def check(self):
        self.ran_out |= self.spent > self.max_steps
        super().check()


def may_fall_back(outcome):
    """The interpreter takes over for an error, a loop, a form that is not compiled, or if the steps run out."""
    texts = [state.span.text for state in outcome.world.grammar.states.values()]
    not_compiled = any(form in text for text in texts for form in NOT_COMPILED) or has_interpreted_arcs(outcome.world)
    if outcome.status == "error" or not_compiled or outcome.budget.ran_out:
        return True
    outcome.first(None)  # The chart sees a loop that lies beyond the parses asked for.
    return "a cycle that reads nothing" in (outcome.message or "")


def assert_every_route_behaves(world, sentence, expected, routes):
    if expected.status != "error":
        with forced(TABLED):
            outcome = Outcome(world.fork(), sentence, budget=Budget(COMPILED_STEPS))
            assert list(map(show, outcome.first(1))) == expected.parses[:1], TABLED
    for route in routes:
        with forced(route):
            outcome = Outcome(world.fork(), sentence, budget=WatchedBudget(COMPILED_STEPS))
            assert behaviour(outcome) == expected, route
            if route != INTERPRETER and INTERPRETER in attempts(outcome):
                assert may_fall_back(outcome), route
            if route == CHART and expected.count is not None:
                assert Outcome(world.fork(), sentence, budget=Budget(COMPILED_STEPS)).count() == expected.count


@pytest.mark.parametrize("first_seed", range(0, SEEDS, SEEDS_PER_TEST))
def test_random_grammars(first_seed, world_of):
    seen = Counter()
    for seed in range(first_seed, first_seed + SEEDS_PER_TEST):
        maker = (GrammarMaker, LevelMaker)[seed // 2 % 2](seed, wild=seed % 2)
        world = world_of(maker.grammar(), LEXICON, seed=1)
        routes = (*ROUTES, TABLES) if seed % 5 == 0 else ROUTES
        samples = [sample_sentence(world, maker.random) for _ in range(3)]
        for sentence in map(" ".join, [*samples, near_miss(samples[0], maker.random)]):
            expected = behaviour(Outcome(world.fork(), sentence, engine="interpret", budget=Budget(INTERPRETED_STEPS)))
            seen[expected.status] += 1
            if expected.status == "limit":
                continue
            seen.update(ambiguous=len(expected.parses) > 1)
            try:
                assert_every_route_behaves(world, sentence, expected, routes)
            except Exception as error:
                error.add_note(f"seed {seed}, sentence {sentence!r}")
                raise
    sentences = 4 * SEEDS_PER_TEST
    assert seen["parsed"] >= 0.45 * sentences and seen["ambiguous"] >= 0.3 * sentences, seen
    assert seen["failed"] >= 0.1 * sentences, seen
    assert seen["limit"] + seen["error"] <= 0.3 * sentences, seen


def test_random_grammars_with_agreement(world_of):
    seen = Counter()
    for seed in range(SEEDS // 5):
        maker = AgreementMaker(seed, wild=seed % 4 == 0)
        world = world_of(maker.grammar(), LEXICON, seed=1)
        for sentence in (" ".join(sample_sentence(world, maker.random)) for _ in range(3)):
            expected = behaviour(Outcome(world.fork(), sentence, engine="interpret", budget=Budget(INTERPRETED_STEPS)))
            seen[expected.status] += 1
            if expected.status != "limit":
                assert_every_route_behaves(world, sentence, expected, ROUTES)
    assert seen["parsed"] >= 0.4 * seen.total() and seen["failed"] >= 0.05 * seen.total(), seen


SAMPLES = ("nil", "'a", "2", "2.0", '"ab"', "'(a b c)", "'((a 1) (b . 2))", "'(a . b)")


def test_every_pure_builtin_is_compiled_to_what_it_does(world_of):
    operators = world_of("(defstate s)").vocabulary.operators
    plain = {each.name.name for each in operators.values() if isinstance(each, Builtin) and each.effect is Effect.PURE}
    with_keywords = {"MEMBER", "ASSOC", "REMOVE", "INTERSECTION", "SET-DIFFERENCE"}
    for name in sorted({each for each in plain if each[0] != "%"} | with_keywords):
        arity = getattr(operators[symbol(name)], "fewest", 2) or 2
        call = f"(|{name}| {' '.join(['$x', '$y', '$x'][:arity])})"
        arcs = f"(pop (list {call} (if {call} 1 2)) t (setr x x) (setr y y))"
        world = world_of(f"(defstate s {arcs})")
        for index, x in enumerate(SAMPLES):
            for y in SAMPLES[index % 3 :: 3] if arity > 1 else ["nil"]:
                world.evaluate_text(f"(setq x {x} y {y})")
                both = [Outcome(world, "", engine=engine) for engine in ("compile", "interpret")]
                compiled, interpreted = ((list(map(show, each.first(1))), each.message) for each in both)
                assert compiled == interpreted, (call, x, y)


@pytest.mark.parametrize(
    "form",
    [
        "(let ((x 1)) (list x (setq x 2) x))",
        "(list $r (setr r 1) $r (addr r (setr r 2)) $r)",
        "(let ((n 0)) (mapc (lambda (x) (setq n (+ n x))) '(1 2 3)) n)",
        "(block out (mapc (lambda (x) (when (> x 1) (return-from out x))) '(1 2 3)) 'none)",
        "(loop for x in '(1 2 3 4) when (evenp x) collect (* x x))",
        "(do ((i 0 (1+ i)) (seen nil (cons i seen))) ((= i 3) seen))",
        "(dolist (x '(a b)) (dolist (y '(c b)) (when (eq x y) (return))) (addr r x))",
        "(sort '(3 1 2) #'>)",
        "(reduce 'append '((a) (b)) :initial-value '(c))",
        "(apply #'list 1 '(2 3))",
        "(let ((x '(a))) (list (eq x x) (eq x (append x nil)) (eq x (append nil x)) (eq (list 1) (list 1))))",
        "(list (eq 1 1.0) (equal '(1) '(1.0)) (member 1.0 '(1 a)) (case 1 (1.0 'float) (1 'whole)))",
        "(flet ((twice (x) (list x x))) (twice 'a))",
        "(catch 'out (throw 'out 1))",
        "(eval '(list lex state))",
        "(cond " + " ".join(f"((eq lex '{n}) {n})" for n in range(30)) + " (t 'last))",
        "(list " * 140 + "lex" + ")" * 140,
        "(if lex 1 (progn (setr r 1) " * 60 + "2" + "))" * 60,
        "(and (or) 1)",
        "(list (or (null lex) 1) (or (not (null lex)) (eq lex 'a) 2) (or (and 1 (eq lex 'a)) nil))",
        "(list (intersection '(a b a c) '(c 1 (a) a)) (set-difference '(a b c) '(c 1)) (intersection '(1) '(1.0)))",
        "`(a ,@(list 1 2) . ,lex)",
    ],
)
def test_forms(form, world_of):
    world = world_of(f"(defun f () {form}) (defstate s (pop (list {form} $r)) (pop (list (f) $r)))")
    compiled, interpreted = (Outcome(world, "", engine=engine) for engine in ("compile", "interpret"))
    assert list(map(show, compiled.first(None))) == list(map(show, interpreted.first(None)))
    assert compiled.message == interpreted.message
