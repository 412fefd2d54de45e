"""After any run of edits, the verdict from rerunning some sentences is that of a fresh load and a full run.

ATN_SEEDS=2000 runs more grammars.
"""

import os
import random
from itertools import product

import pytest

from atncore.compiler.search import engine
from atncore.editing.revision import revised
from atncore.project import find_project
from atncore.suites.files import read_suite
from atncore.suites.items import Item
from atncore.suites.rerunning import LoggedRun
from atncore.suites.results import SuiteSettings, run_suite
from atncore.world import load_world
from tests.atncore.compiler.random_grammars import LEXICON
from tests.benchmarks.seeded_edits import UNDONE

SEEDS = int(os.environ.get("ATN_SEEDS", 14))
SETTINGS = SuiteSettings(max_steps=20_000)
ITEMS = [Item(" ".join(words)) for length in (1, 2) for words in product("abcdez", repeat=length)]
STATES = 9
BODIES = ("t", "nil", "(cat n)", "(wrd c)", "(eq $f 'a)", "(eq (getf num) 'pl)", "(hold 'x 'k)")
PICKS = (
    "(if (eq (nextwrd) 'c) nil x)",
    "(or (getf num) x)",
    "(if (atom x) x (cons (car x) (cdr x)))",
    "(or (getr f 1) x)",
)
# What each definition may be changed to. `(car $f)` is an error once F holds a word.
DEFINITIONS = {
    "(defun inner ()": (*BODIES, "(car $f)", "(fail state)", "(wrd z)"),
    "(defun note ()": ("(setr g 1)", "(setr f 'a)", "(setr f 'b)", "nil"),
    "(defun label ()": ("1", "2", "$f"),
    "(defun pick (x &optional y)": (
        "x",
        "(and (neq x 'b) x)",
        "(or y x)",
        "(if (cat v) 'a x)",
        "(or x (label))",
        *PICKS,
    ),
    "(defmacro check ()": ("t", "'(inner)", "'(cat v)", "'(or (cat n) (to s8))"),
}
CALLS = ("(pick lex)", "(pick $f 'a)", "(eq (pick $r) $r)")
CALLING = ("(setr f (pick lex))", "(addr r (pick $f *))")
OWLS = """
(defun is-bird (word) (eq word 'owl))
(defstate s (wrd the t (to s/the)) (push cry t (to s/end)))
(defstate s/the (cat n (is-bird *) (to s/end)))
(defstate s/end (pop 'ok))
(defstate cry (wrd hoot t (to s/end)))
"""
OWL_ITEMS = [Item(each) for each in ("the owl", "the fox", "hoot", "fox", "yelp")]


def edited(world, text):
    return revised(world, [world.grammar_sources[0].with_text(text)])


def random_arc(chance, state):
    """Sparse grammars, where the look-ahead closes many states. Arcs that read nothing lead onwards, so none loops."""
    test = chance.choice(("t", "t", "t", "(outer)", "(inner)", "(check)", "(car $f)", *BODIES[2:6], *CALLS))
    acts = chance.choice(("", "(setr f lex)", "(addr r *)", "(addr r (label))", "(when $r (note))", *CALLING))
    anywhere, later = f"s{chance.randrange(STATES)}", [f"s{each}" for each in range(state + 1, STATES)]
    heads = ("cat n", "cat v", "cat p", "wrd a", "wrd z", "root be")
    arcs = [f"({chance.choice(heads)} {test} {acts} (to {anywhere}))"] * 3 + [f"(pop (list {state} $f $r) {test})"]
    if later:
        one, other = chance.choice(later), chance.choice(later)
        arcs += [f"(jump {one} {test})", f"(push {one} {test} {acts} (to {other}))", f"(vir k t (to {one}))"]
    return chance.choice(arcs)


def random_grammar(chance):
    arcs = [" ".join(random_arc(chance, state) for _ in range(2 if state else 4)) for state in range(STATES)]
    states = "".join(f"(defstate s{state} {each})\n" for state, each in enumerate(arcs))
    kinds = {head: bodies[0] for head, bodies in DEFINITIONS.items()}
    if chance.random() < 0.5:
        del kinds["(defmacro check ()"]
    definitions = "".join(f"{head} {body})\n" for head, body in kinds.items())
    return f"(defun outer () (inner))\n(defun check () t)\n{definitions}{states}"


def random_edit(chance, world):
    text = world.grammar_sources[0].text
    if chance.random() < 0.4:
        head = chance.choice([each for each in DEFINITIONS if each in text])
        start = text.index(head)
        return f"{text[:start]}{head} {chance.choice(DEFINITIONS[head])})" + text[text.index("\n", start) :]
    arc = chance.choice(list(world.grammar.arcs()))
    new = random_arc(chance, int(arc.state.name[1:]))
    replacement = chance.choice((new, f"{new} {arc.span.text}", f"{arc.span.text} {new}", ""))
    return text[: arc.span.start] + replacement + text[arc.span.end :]


def test_random_edits(world_of, monkeypatch):
    parsed = changed = 0
    for seed in range(SEEDS):
        monkeypatch.setattr(engine, "move_limit_for", lambda *_, seed=seed: 5000 * (seed % 3))
        chance = random.Random(seed)
        world = world_of(random_grammar(chance), LEXICON)
        run = LoggedRun(world, SETTINGS)
        before = list(run.results(ITEMS))
        for step in range(4):
            text = random_edit(chance, world)
            world = edited(world, text)
            run = LoggedRun(world, SETTINGS, [run])
            after = list(run.results(ITEMS))
            assert after == list(run_suite(world_of(text, LEXICON), ITEMS, SETTINGS)), f"seed {seed}, edit {step}"
            parsed, changed, before = parsed + run.parsed, changed + (after != before), after
    assert changed >= 0.4 * SEEDS and parsed <= 0.75 * 4 * SEEDS * len(ITEMS), (changed, parsed)


@pytest.mark.parametrize("make", UNDONE)
def test_random_changes_to_english(make):
    world = load_world(find_project(["english"]))
    items = random.Random(0).sample(list(read_suite(world.project.suites[0])), 2 * SEEDS)
    first, parsed = LoggedRun(world, SETTINGS), 0
    list(first.results(items))
    for seed in range(SEEDS // 4):
        after = revised(world, make(world, random.Random(seed)).sources)
        run = LoggedRun(after, SETTINGS, [first])
        assert list(run.results(items)) == list(run_suite(after, items, SETTINGS)), f"seed {seed}"
        parsed += run.parsed
    assert parsed < SEEDS // 4 * len(items)


@pytest.mark.parametrize(
    ("old", "new", "parsed", "passing"),
    [
        ("(defun", "; a remark\n(defun", 0, ["the owl", "hoot"]),
        ("'owl))", "'fox))", 2, ["the fox", "hoot"]),
        ("(eq word 'owl)", "(and (memq word '(owl wren)) t)", 0, ["the owl", "hoot"]),
        ("(eq word 'owl)", "(or (eq word 'owl) (eq word 'fox))", 1, ["the owl", "the fox", "hoot"]),
        ("(eq word 'owl)", "(or (eq word 'owl) (loop))", 1, ["the owl", "hoot"]),
        ("(is-bird *)", "t", 2, ["the owl", "the fox", "hoot"]),
        ("(wrd hoot", "(cat n t (to s/end)) (wrd hoot", 3, ["the owl", "hoot", "fox"]),
        ("(wrd hoot", "(wrd yelp t (to s/end)) (wrd hoot", 1, ["the owl", "hoot", "yelp"]),
        ("(wrd hoot", "(wrd owl t (to s/end)) (wrd hoot", 1, ["the owl", "hoot"]),
        ("(wrd hoot", "(wrd yelp", 2, ["the owl", "yelp"]),
        ("(defun", "(setq use-all-words nil) (defun", 5, ["the owl", "hoot"]),
    ],
)
def test_only_what_an_edit_can_reach_is_parsed(world_of, old, new, parsed, passing):
    world = world_of(OWLS, "(owl n -s) (fox n -es)")
    first = LoggedRun(world, SETTINGS)
    list(first.results(OWL_ITEMS))
    second = LoggedRun(edited(world, OWLS.replace(old, new)), SETTINGS, [first])
    assert [each.item.sentence for each in second.results(OWL_ITEMS) if not each.problem] == passing
    assert second.parsed == parsed


def test_a_grammar_with_macros_is_not_run_whole(world_of):
    text = OWLS.replace("(defun is-bird (word) (eq word 'owl))", "(defmacro is-bird (word) `(eq ,word 'owl))")
    world = world_of(text, "(owl n -s) (fox n -es)")
    first = LoggedRun(world, SETTINGS)
    list(first.results(OWL_ITEMS))
    second = LoggedRun(edited(world, text.replace("'owl", "'fox")), SETTINGS, [first])
    assert [each.item.sentence for each in second.results(OWL_ITEMS) if not each.problem] == ["the fox", "hoot"]
    assert second.parsed == 2


END = "(defstate end (pop 'ok)) (defstate verb (cat v t (to end))) "
HARD_TO_SEE = {
    "an arc taken out": ("(defstate s (cat v t (to end)) (cat n t (to end)))", "(cat n t (to end))", ""),
    "a call on a path that the chart merged": (
        """(defun note () (setr unread t))
        (defstate s (cat n t (to s/n)) (cat n t (setr r t) (to s/n)))
        (defstate s/n (jump last t (when $r (note))))
        (defstate last (pop 'ok $f))""",
        "unread",
        "f",
    ),
    "a call that was skipped as harmless": (
        "(defun f () 'ok) (defstate s (push verb (f) (to end)) (cat n t (to end)))",
        "() 'ok",
        "() (fail state)",
    ),
    "a function that gives an equal list, but not the same": (
        "(defun f (x) x) (defstate s (cat n t (setr r (list * *)) (to next))) (defstate next (pop 'ok (eq (f $r) $r)))",
        "(x) x",
        "(x) (cons (car x) (cdr x))",
    ),
    "a function that looks at what the chart merged": (
        """(defun f (x) (eq (car x) 'fox))
        (defstate s (cat n t (setr r (list * 1)) (to next)) (cat n t (setr r (list * 2)) (to next)))
        (defstate next (pop 'ok (f $r)))""",
        "(eq (car x) 'fox)",
        "(eql (cadr x) 2)",
    ),
    "a function that sets another register, and gives the same": (
        "(defun f () (setr r 1)) (defstate s (cat n t (f) (to next))) (defstate next (pop 'ok $r))",
        "setr r",
        "setr other",
    ),
    "a function that reads the level above": (
        """(defun f () (or $r t)) (defstate s (jump next t (setr r t))) (defstate next (push noun t (to end)))
        (defstate noun (cat n (f) (to end)))""",
        "(or $r t)",
        "(not (getr r 1))",
    ),
    "a function that closed a state": (
        "(defun f () (cat p)) (defstate s (jump next)) (defstate next (to end (f)))",
        "(cat p)",
        "(cat n)",
    ),
    "a move that a macro hides": (
        "(defmacro on () (list 'jump 'next)) (defstate s (jump end t (on))) (defstate next (cat p t (to end)))",
        "cat p",
        "cat n",
    ),
    "a word that closed a state while some arc named it": (
        "(defstate s (jump next)) (defstate next (to end (and (car lex) (wrd x)))) (defstate other (wrd x))",
        "other (wrd x)",
        "other",
    ),
}


@pytest.mark.parametrize(("text", "old", "new"), HARD_TO_SEE.values(), ids=HARD_TO_SEE)
@pytest.mark.parametrize("moves", [0, 5000])
def test_an_edit_that_is_hard_to_see(world_of, monkeypatch, text, old, new, moves):
    monkeypatch.setattr(engine, "move_limit_for", lambda *_: moves)
    world, items = world_of(text + END, "(owl n -s)"), [Item("owl")]
    first, after = LoggedRun(world, SETTINGS), edited(world, text.replace(old, new) + END)
    before = list(first.results(items))
    assert list(LoggedRun(after, SETTINGS, [first]).results(items)) == list(run_suite(after, items, SETTINGS)) != before


def test_the_calls_of_a_sentence_that_was_spared_serve_for_the_next_edit(world_of):
    texts = [OWLS + "(defun is-owl (word) (eq word 'owl))"]
    texts += [texts[0].replace("(eq word 'owl)", "(is-owl word)", 1)]
    texts += [texts[1].replace("(eq word 'owl)", "(eq word 'fox)")]
    world, runs = world_of(texts[0], "(owl n -s) (fox n -es)"), []
    for text in texts:
        runs.append(LoggedRun(edited(world, text), SETTINGS, runs[-1:]))
        passing = [each.item.sentence for each in runs[-1].results(OWL_ITEMS) if not each.problem]
    assert passing == ["the fox", "hoot"] and [run.parsed for run in runs] == [5, 0, 2]


@pytest.mark.parametrize("test", ["(eval '(is-bird 'owl))", "(eval '(setq seen t))"])
def test_what_the_interpreter_parsed_is_parsed_again(world_of, test):
    world = world_of(OWLS.replace("(is-bird *)", test), "(owl n -s) (fox n -es)")
    first = LoggedRun(world, SETTINGS)
    list(first.results(OWL_ITEMS))
    second = LoggedRun(world, SETTINGS, [first])
    list(second.results(OWL_ITEMS))
    assert second.parsed == (5 if "setq" in test else 2)
