from collections import Counter
from itertools import product

import pytest

from atncore import load
from atncore.analysis.completion import lexicon_words, next_words, search, word_sets
from atncore.lisp.budget import Budget
from atncore.parsing import Outcome
from tests.atncore.compiler.random_grammars import LEXICON
from tests.benchmarks.bench_completion_exactness import MAKERS, compare

ENGINES = pytest.mark.parametrize("engine", ["interpret", "compile"])
GRAMMAR = """
(defstate s (phrase (if only) t (to s)) (push np t (to s/np)))
(defstate s/np (cat v (eq $number (getf agrees)) (to s/v)))
(defstate s/v (and (wrd at t) (cat number t (to s/v))) (pop 'ok))
(defstate np (wrd an (memq (nextwrd) '(owl)) (to np/det)) (wrd the t (to np/det)))
(defstate np/det (cat n t (liftr number (getf number)) (to np/n)))
(defstate np/n (pop 'np))
"""
WORDS = """
(owl n -s) (fox n -es) (barn-owl n *) ((barn owl) barn-owl)
(hoots v * features ((agrees sg))) (hoot v * features ((agrees pl)))
"""


@ENGINES
@pytest.mark.parametrize(
    ("prefix", "words"),
    [
        ("", "an if the"),
        ("if", "only"),
        ("an", "owl"),
        ("the", "barn barn-owl fox foxes owl owls"),
        ("the barn", "owl"),
        ("the owls", "hoot"),
        ("the owl hoots", "at"),
        ("the hoots", ""),
    ],
)
def test_the_next_words_obey_the_tests(world_of, engine, prefix, words):
    assert next_words(world_of(GRAMMAR, WORDS), prefix, Budget(), engine=engine).next == words.split()


@ENGINES
def test_a_whole_sentence_a_number_and_a_begun_word(world_of, engine):
    def after(prefix, **options):
        return next_words(world_of(GRAMMAR, WORDS), prefix, Budget(), engine=engine, **options)

    assert after("the owl hoots").complete and not after("the owl").complete
    assert after("the owl hoots at").numbers and not after("the").numbers
    assert after("the", starting="Ow").next == ["owl", "owls"]


@ENGINES
@pytest.mark.parametrize("in_classes", [False, True])
def test_every_word_of_every_sentence_is_offered(world_of, monkeypatch, engine, in_classes):
    if in_classes:
        monkeypatch.setattr(word_sets, "_MOST_TRIED_SINGLY", 0)
    world = world_of(GRAMMAR, WORDS)
    rows = product(["an", "the", "if only the"], ["owl", "owls", "fox", "foxes", "barn owl"], ["hoot", "hoots"])
    sentences = [
        words for row in rows if Outcome(world, " ".join(row)).status == "parsed" for words in [" ".join(row).split()]
    ]
    assert len(sentences) > 8
    for words in sentences:
        for count, word in enumerate(words):
            assert word in next_words(world, " ".join(words[:count]), Budget(), engine=engine).next


def test_side_effects_are_obeyed_and_leave_nothing(world_of):
    world = world_of("(setq n 0) (defstate s (wrd a (< (setq n (+ n 1)) 3) (to s)) (wrd b t (to s)) (pop n))")
    assert next_words(world, "a", Budget()).next == ["a", "b"]
    assert next_words(world, "a a", Budget()).next == ["b"]
    assert world.evaluate_text("n") == 0


def test_a_left_recursive_rule_grammar(tmp_path):
    (tmp_path / "g.cfg").write_text("S -> S 'and' S | 'Yes' | 'not' S\n")
    found = load(tmp_path / "g.cfg").complete("not Yes")
    assert (found.complete, found.next) == (True, ["and"])


def test_a_word_that_only_a_later_test_refuses_is_not_offered(world_of):
    grammar = """
    (defstate s (push np t (setr subject *) (to s/np)))
    (defstate s/np (cat v t (setr verb (getf agrees)) (to s/v)))
    (defstate s/v (wrd loudly t (to s/v)) (wrd now t (to s/end)))
    (defstate s/end (pop 'ok (eq $verb $subject)))
    (defstate np (wrd the t (to np/det)) (wrd no t (to np/never)))
    (defstate np/det (cat n t (setr number (getf number)) (to np/n)))
    (defstate np/never (cat n (getf fabulous) (to np/n)))
    (defstate np/n (pop $number))
    """
    world = world_of(grammar, WORDS)
    assert next_words(world, "the owls", Budget()).next == ["hoot"]
    assert next_words(world, "", Budget()).next == ["the"]
    assert next_words(world, "the owls hoots", Budget()).next == []


def test_a_test_of_words_not_yet_typed_may_pass(world_of):
    grammar = """
    (defstate s (wrd either (memq 'or string) (to s/1)) (wrd no (< (cadr string) 0) (to s/1)))
    (defstate s/1 (cat n t (to s/2)))
    (defstate s/2 (wrd or t (to s/1)) (cat number (< * 0) (to s/2)) (pop 'ok))
    """
    world = world_of(grammar, WORDS)
    assert next_words(world, "", Budget()).next == ["either", "no"]
    assert next_words(world, "either", Budget(), starting="o").next == ["owl", "owls"]
    assert next_words(world, "either owl", Budget()).numbers


def test_words_that_differ_only_in_spelling_are_told_apart(world_of, monkeypatch):
    monkeypatch.setattr(word_sets, "_MOST_TRIED_SINGLY", 0)
    grammar = """
    (defstate s (wrd an (memq (getchar (nextwrd) 1) '(a e i o u)) (to s/1)))
    (defstate s/1 (cat n t (to s/2)))
    (defstate s/2 (pop 'ok))
    """
    world = world_of(grammar, "(owl n *) (fox n *) (elk n *) (wren n *)")
    assert next_words(world, "an", Budget()).next == ["elk", "owl"]


def test_a_word_is_compared_with_an_earlier_one(world_of):
    grammar = """
    (defstate s (cat n t (setr first lex) (to s/1)))
    (defstate s/1 (wrd by t (to s/2)))
    (defstate s/2 (cat n (eq lex $first) (to s/3)))
    (defstate s/3 (pop 'ok))
    """
    assert next_words(world_of(grammar, "(day n *) (step n *) (year n *)"), "step by", Budget()).next == ["step"]


def test_random_grammars_offer_every_word_that_brute_force_finds(world_of):
    total = Counter()
    for seed in range(1, 5):
        total += compare(world_of(MAKERS[seed % 3](seed, wild=False).grammar(), LEXICON), longest=3, longest_prefix=1)
    assert total["missed"] == 0 and total["offered"] > 2 * total["unconfirmed"]


def test_planes_offers_only_what_the_verb_can_take():
    following = load("planes").complete("Did the pilot replace a").next
    assert "radio" in following and not {"tanker", "crew", "hour"} & set(following)


@pytest.mark.parametrize(
    ("prefix", "offered", "dead_ends"),
    [
        ("Show me the radios that the", "mechanics", "pump repairs"),
        ("Show me the radios that the mechanics", "replaced", "logged flew"),
        ("List the crews that", "inspected", "glider pumps"),
        ("Which planes did the mechanics inspect", "in", "radios the"),
    ],
)
def test_planes_offers_only_what_leaves_a_place_for_the_gap(prefix, offered, dead_ends):
    following = load("planes").complete(prefix).next
    assert offered in following and set(dead_ends.split()).isdisjoint(following)


def test_all_the_words_of_a_substitute_must_fit(world_of, monkeypatch):
    monkeypatch.setattr(search, "_EFFORT", 1)
    grammar = "(defstate s (wrd do t (to s/1))) (defstate s/1 (wrd you t (to s/2))) (defstate s/2 (pop t))"
    words = "(don't substitute ((do not))) (dya substitute ((do you)))"
    assert next_words(world_of(grammar, words), "", Budget()).next == ["do", "dya"]


def test_a_lexicons_words_are_kept_until_it_changes(world_of, monkeypatch):
    listings, list_words = [], lexicon_words._list_words
    monkeypatch.setattr(lexicon_words, "_FEWEST_HEADWORDS_STORED", 0)
    monkeypatch.setattr(lexicon_words, "_list_words", lambda lexicon: listings.append(lexicon) or list_words(lexicon))

    def after(prefix, grammar=GRAMMAR, words=WORDS):
        return " ".join(next_words(world_of(grammar, words), prefix, Budget()).next)

    assert after("the") == after("the") == "barn barn-owl fox foxes owl owls"
    assert after("an", GRAMMAR.replace("'(owl)", "'(fox)")) == "fox"
    assert after("the foxes") == "hoot" and len(listings) == 1
    assert after("the", words=WORDS.replace("fox", "box")) == "barn barn-owl box boxes owl owls"
    assert after("the", GRAMMAR + "(defw elk n -s)") == "barn barn-owl elk elks fox foxes owl owls"


def test_kept_words_follow_an_edit_of_the_morphology(tmp_path, monkeypatch):
    monkeypatch.setattr(lexicon_words, "_FEWEST_HEADWORDS_STORED", 0)
    (tmp_path / "g.atn").write_text("(defstate s (cat n (getf plural) (to end))) (defstate end (pop t))")
    (tmp_path / "w.dic").write_text("(ev n *)")
    for suffix in ("ler", "lar", "ler"):
        (tmp_path / "m.morph").write_text(f"version 1\nparadigm n\n  table\n    plural  -{suffix}\n")
        grammar = load(tmp_path / "g.atn", lexicon=[tmp_path / "m.morph", tmp_path / "w.dic"])
        assert grammar.complete("").next == ["ev" + suffix]
