import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from atncore.diagnostics import AtnError
from atncore.editing.examples import read_example
from atncore.editing.netedi import add_phrase
from atncore.editing.revision import revised
from atncore.lisp.printer import show
from atncore.lisp.values import symbol
from atncore.parsing import Outcome
from atncore.project import Project, find_project
from atncore.sources import Source
from atncore.world import load_world

LONGEST = 5


def loaded(grammar, lexicon="", dialect=None):
    texts = {"g.atn": grammar, "g.dic": lexicon}
    return load_world(Project(("g.atn",), ("g.dic",), dialect=dialect), read=lambda name: Source(name, texts[name]))


def with_phrase(world, state, phrase):
    return revised(world, add_phrase(world, world.grammar.state(symbol(state)), phrase).edit.sources)


def parses(world, sentence):
    return [show(each) for each in Outcome(world, sentence).first(None)]


def network_of(world):
    return {
        state.name.name: [(None, None) if arc.pops else (str(arc.form[1]), arc.targets[0].name) for arc in state.arcs]
        for state in world.grammar.states.values()
    }


def language(network, state, length=LONGEST):
    found = set()
    for word, target in network[state]:
        if word is None:
            found.add(())
        elif length:
            found |= {(word, *rest) for rest in language(network, target, length - 1)}
    return found


WORDS = st.sampled_from("ABC")
STATES = st.sampled_from(["Q0", "Q1", "Q2", "Q3", "Q4"])
ARCS = st.lists(st.one_of(st.tuples(WORDS, STATES), st.tuples(WORDS, STATES), st.just((None, None))), max_size=2)
ELEMENTS = st.one_of(
    WORDS.map(lambda word: (word, [(word,)])),
    WORDS.map(lambda word: (word, [(word,)])),
    WORDS.map(lambda word: (f"[{word}]", [(word,), ()])),
    st.tuples(WORDS, WORDS, WORDS).map(lambda three: ("({} | {} {})".format(*three), [three[:1], three[1:]])),
)


@settings(max_examples=250, deadline=None, derandomize=True)
@given(st.lists(ARCS, min_size=5, max_size=5), STATES, st.lists(ELEMENTS, min_size=1, max_size=3), st.none() | STATES)
def test_a_phrase_adds_exactly_its_own_paths(arcs, start, elements, target):
    def arc_text(word, to):
        return f"(wrd {word} t (to {to}))" if word else "(pop 'done)"

    states = [f"(q{n} {' '.join(arc_text(*arc) for arc in own)}) ; {n}" for n, own in enumerate(arcs)]
    world = loaded("(defatn net (" + "\n".join(states) + "\n))")
    phrase = " ".join(text for text, _ in elements) + (f" -> {target}" if target else "")
    paths = [()]
    for _, choices in elements:
        paths = [path + choice for path in paths for choice in choices]
    if target and () in paths:
        return
    # The reference: each path as a chain of its own, which shares nothing.
    expected = network_of(world)
    for number, path in enumerate(paths):
        names = [start, *(f"{number}.{n}" for n in range(len(path)))]
        names[-1] = target or names[-1]
        for word, here, there in zip(path, names, names[1:], strict=False):
            expected.setdefault(here, []).append((word, there))
        if not target:
            expected.setdefault(names[-1], []).append((None, None))
    after = with_phrase(world, start, phrase)
    private = [start, "Q0"]
    for state in private:
        assert language(network_of(after), state) == language(expected, state)
    assert not add_phrase(after, after.grammar.state(symbol(start)), phrase).edit.revisions


@pytest.fixture(scope="module")
def tutorial():
    return load_world(find_project(["tutorial"]))


def test_words_and_a_push(tutorial):
    world = with_phrase(tutorial, "PP", "in front of &NP")
    assert parses(world, "ada waits in front of omar") == [
        "(S (NP (NAME ADA)) (VP (V WAIT) (PP IN FRONT OF (NP (NAME OMAR)))))"
    ]
    assert "(pp/of (push np t (setr np *) (to pp/of-np)))" in world.grammar_sources[0].text


def test_a_phrase_that_the_network_has_adds_nothing(tutorial):
    addition = add_phrase(tutorial, tutorial.grammar.state(symbol("PP")), "((:CAT PREP) &NP)")
    assert (addition.edit.revisions, addition.summary()) == ((), "the network already has this phrase")


def test_a_push_is_not_shared_if_its_register_is_read(tutorial):
    world = with_phrase(tutorial, "S", "&np ! (:pop (list 'cry $np))")
    assert parses(world, "ada !") == ["(CRY (NP (NAME ADA)))"]


def test_a_state_that_others_enter_is_copied():
    world = loaded("(defstate s (wrd a t (to x)) (wrd b t (to x))) (defstate x (wrd c t (to e))) (defstate e (pop 1))")
    world = with_phrase(world, "S", "a d")
    assert [bool(parses(world, each)) for each in ("a d", "b d", "a c", "b c")] == [True, False, True, True]


def test_a_state_that_a_function_goes_to_is_not_shared():
    world = loaded(
        "(defstate s (wrd a t (to x)) (wrd b t (on))) (defun on () (to x)) (defstate x (wrd c t (to e)))"
        "(defstate e (pop 1))"
    )
    assert not parses(with_phrase(world, "S", "a d"), "b d")


def test_new_states_do_not_gain_default_arcs():
    world = loaded("(defatn n (default-arc (wrd stop t (to e))) ((s (wrd a t (to e))) (e (pop 1)))) ; the end")
    world = with_phrase(world, "S", "b c")
    assert (bool(parses(world, "b c")), bool(parses(world, "b stop"))) == (True, False)


def test_new_arcs_come_before_one_that_fails_the_state():
    world = loaded("(defstate s (wrd a t (to e)) (fail state t)) (defstate e (pop 1))")
    assert parses(with_phrase(world, "S", "b -> e"), "b") == ["1"]


def test_a_new_name_is_none_that_an_arc_already_leads_to():
    world = with_phrase(loaded("(defstate s (wrd z t (to s/a)))"), "S", "a b")
    assert symbol("S/A") not in world.grammar.states


def test_options_do_not_multiply_states():
    world = loaded("(defstate s)")
    assert len(add_phrase(world, world.start_state(), "[a] [b] [c] [d] [e] f").states) == 6


def test_a_phrase_arc_counts_as_having_the_phrase():
    world = loaded("(defstate s (phrase (in front (of to)) t (to e))) (defstate e (pop 1))")
    assert [len(add_phrase(world, world.start_state(), each).arcs) for each in ("in front of", "in front")] == [0, 3]


@pytest.mark.parametrize(
    "word", ["nil", "t", "'s", ",", ".", "3", "$x", "+", "#", ";", "naïve", "мир", "straße", "\\("]
)
@pytest.mark.parametrize("keeps_case", [False, True])
def test_words_that_mean_something_to_lisp(world_of, word, keeps_case):
    world = with_phrase(world_of("(defstate s)", preserve_case=keeps_case), "S", f"a {word} b")
    assert parses(world, f"a {word.removeprefix(chr(92))} b") and not parses(world, "a b")
    assert not add_phrase(world, world.start_state(), f"a {word} b").arcs


def test_closing_punctuation_is_a_word_of_its_own():
    world = with_phrase(loaded("(defstate s)"), "S", "e-mail don't planes?")
    assert world.grammar.words == set(map(symbol, ["E-MAIL", "DON'T", "PLANES", "?"]))
    assert parses(world, "e-mail don't planes?")


@pytest.mark.parametrize(
    ("dialect", "grammar", "lexicon", "line"),
    [
        ("woods", "(S/ (POP 1 T))\n(NP/ (CAT N T (TO E)))\n(E (POP 'X T))\n", "(dog n *)", "(WRD BY T (TO S/BY))"),
        (
            "atnl",
            "(S ((POP 1)))\n(NP ((CAT N) (TO E)))\n(E ((POP (QUOTE X))))\n(FINIS)\n",
            "(DOG (N))",
            "((PUSH NP) (SETR NP *) (JUMP S/NP))",
        ),
        (
            "gatn",
            "(s (pop 1 t))\n(np (cat n t (to e)))\n(e (pop 'x t))\n",
            '("dog" ((ctgy . n)))',
            '(wrd "by" t (to s/by))',
        ),
    ],
)
def test_each_dialect_is_written_in_its_own_way(dialect, grammar, lexicon, line):
    world = loaded(grammar, lexicon, dialect)
    start = world.start_state().name.name
    after = with_phrase(world, start, "by &NP (:cat n)")
    assert line in after.grammar_sources[0].text
    assert parses(after, "by dog dog")
    assert not add_phrase(after, after.start_state(), "by &NP (:cat n)").arcs


@pytest.mark.parametrize(
    ("phrase", "message"),
    [
        ("", "the phrase is empty"),
        ("a [b", "never closed"),
        ("a ) b", "closes nothing"),
        ("&NPP", "no state or network is named NPP"),
        ("(:CATT n)", "CATT is not a kind of arc"),
        ("(:pop 1) a", "more follows it"),
        ("a -> np b", "ends the phrase"),
        ("[a] " * 12, "limit of 512 paths"),
        ("[" * 99, "nests deeper"),
    ],
)
def test_a_bad_phrase_is_refused(tutorial, phrase, message):
    with pytest.raises(AtnError, match=message):
        add_phrase(tutorial, tutorial.start_state(), phrase)


def test_left_recursion_is_warned_of(tutorial):
    addition = add_phrase(tutorial, tutorial.grammar.state(symbol("NP")), "&np and &np")
    assert [each.code for each in addition.warnings] == ["left-recursion"]


def test_a_push_that_would_keep_the_phrase_out_is_warned_of(tutorial):
    warnings = add_phrase(tutorial, tutorial.grammar.state(symbol("PP")), "beside &np").warnings
    assert warnings[0].message == "S/VP pushes to PP only if (CAT PREP), which BESIDE is not"


def test_an_example_offers_words_categories_and_networks(tutorial):
    example = read_example(tutorial, "beside the old garden")
    assert [each.label for each in example.choices[1]] == ["the word the", "any DET", "NP: the old garden"]
    assert example.phrase([0, 2, 0, 0]) == "beside &np"
    assert example.phrase([0, 0, 1, 0]) == "beside the (:cat adj t (setr adj *)) garden"
