import pytest

from atncore.analysis.why import why
from atncore.editing.netedi import add_phrase
from atncore.editing.revision import revised
from atncore.editing.states import add_arc, delete_arc
from atncore.lisp.printer import show
from atncore.parsing import Outcome
from atncore.project import find_project
from atncore.suites.items import Item
from atncore.world import load_world

SECONDS = 20  # Every search here ends long before.


def without_arc(name, state, number):
    world = load_world(find_project([name]))
    arc = world.grammar.state(world.grammar.name_for(state)).arcs[number - 1]
    return revised(world, delete_arc(world, arc).sources)


def first_parse(world, edit, sentence):
    return [show(each) for each in Outcome(revised(world, edit.sources), sentence, engine="interpret").first(1)]


def assert_each_gives_its_parse(world, sentence, arcs):
    assert arcs
    for arc in arcs:
        assert first_parse(world, add_arc(world, arc.state, arc.text), sentence) == [show(arc.parse)]
        assert first_parse(world, add_phrase(world, arc.state, arc.phrase).edit, sentence)


@pytest.mark.parametrize(
    ("state", "number", "sentence", "text"),
    [
        ("s", 1, "Ada waits", "(push np t (setr subject *) (to s/np))"),
        ("s/verb", 1, "Ada sees Omar", "(push np t (setr object *) (to s/vp))"),
        ("np/det", 1, "the old fox sees the small boat", "(cat adj t (addr words (buildq (adj *))) (to np/det))"),
        ("pp/np", 1, "Ada waits near Omar", "(pop (buildq (prepositional-phrase + +) prep object) t)"),
    ],
)
def test_a_deleted_arc_is_proposed_again(state, number, sentence, text):
    world = without_arc("tutorial", state, number)
    arcs = why(world, sentence, seconds=SECONDS).arcs
    assert (str(arcs[0].state), arcs[0].text) == (state.upper(), text)
    assert_each_gives_its_parse(world, sentence, arcs[:3])


def test_two_things_in_a_row_make_one_arc(world_of):
    grammar = """(defstate s (push np t (setr who *) (to s/np)))
                 (defstate s/np (cat v t (setr verb *) (to s/v)))
                 (defstate s/v (pop (list $who $verb)))
                 (defstate np (cat n t (setr noun *) (to np/n)))
                 (defstate np/n (pop $noun))"""
    world = world_of(grammar, "(owl n *) (hoots v *) (tall adj *)")
    arcs = why(world, "tall though owl hoots", seconds=SECONDS).arcs
    assert arcs[0].summary == "from S, CAT ADJ then WRD THOUGH, to S"
    assert_each_gives_its_parse(world, "tall though owl hoots", arcs[:2])


def test_the_suite_decides_between_two_places(world_of):
    grammar = """(defstate s (push np t (to s/np)))
                 (defstate s/np (cat v t (to s/v)))
                 (defstate s/v (push np t (to e)) (pop t))
                 (defstate e (pop t))
                 (defstate np (cat n t (to np/n)))
                 (defstate np/n (pop t))"""
    world = world_of(grammar, "(owl n *) (sees v *) (now adv *)")
    best = why(world, "now owl sees", [Item("owl sees now owl")], SECONDS).arcs[0]
    assert (str(best.state), best.mends) == ("NP", ["owl sees now owl"])
    best = why(world, "now owl sees", [Item("owl sees now owl", False)], SECONDS).arcs[0]
    assert (str(best.state), best.lets_in) == ("S", [])


@pytest.mark.parametrize(
    ("grammar", "lexicon"),
    [
        ("(s (cat n t (setr a *) (to e))) (e (pop a t))", '("owl" ((ctgy . n))) ("old" ((ctgy . adj)))'),
        (
            "(defun types (w) (case w (owl '(n)) (old '(adj))))"
            "(defnode s (cat n e (setr a *))) (defnode e (up (getr a)))",
            "",
        ),
    ],
)
def test_an_arc_is_written_in_the_notation_of_its_file(world_of, grammar, lexicon):
    world = world_of(grammar, lexicon) if lexicon else world_of(grammar)
    arcs = why(world, "old owl", seconds=SECONDS).arcs
    assert arcs[0].summary == "from S, CAT ADJ, to S"
    assert_each_gives_its_parse(world, "old owl", arcs[:1])


def test_a_rule_grammar_gets_a_rule(tmp_path):
    rules = "S -> NP VP\nVP -> V | V NP\nNP -> Det N | NP PP\nPP -> P NP\n"
    words = "Det -> 'the'\nN -> 'owl' | 'barn'\nV -> 'sees'\nP -> 'in'\nAdj -> 'old'\n"
    (tmp_path / "g.cfg").write_text(rules + words)
    world, sentence = load_world(find_project([str(tmp_path / "g.cfg")])), "the owl sees the old barn"
    arcs = why(world, sentence, [Item("the old owl sees")], SECONDS).arcs
    assert arcs[0].text in ("NP -> Det Adj N", "N -> Adj N")
    assert arcs[0].mends == ["the old owl sees"]
    assert_each_gives_its_parse(world, sentence, arcs[:2])
    assert why(world, "the owl sees the vole", seconds=SECONDS).arcs[0].text == "N -> 'vole'"


def test_it_names_another_state_that_the_sentence_parses_from(world_of):
    world = world_of(
        """(defstate np (wrd tea t (to np/e))) (defstate np/e (pop 'np))
           (defstate s (push np t (to s/np))) (defstate s/np (wrd steams t (to s/e))) (defstate s/e (pop 's))"""
    )
    assert list(map(str, why(world, "tea steams").parses_from)) == ["S"]


@pytest.mark.parametrize(
    ("actions", "message"),
    [
        ("(setr number (getf number)) (to s/n))) (defstate s/n (push vp t", "add `(sendr number)` to S/N, arc 1"),
        (
            "(setr person (getf number)) (to s/n))) (defstate s/n (push vp t (sendr number)",
            "change `(setr person (getf number))` to `(setr number (getf number))` at S, arc 1",
        ),
    ],
)
def test_a_register_that_never_arrives_is_blamed_on_the_arc_that_should_give_it(world_of, actions, message):
    grammar = f"""(defstate s (cat n t {actions} (to e)))
                  (defstate vp (cat v (eq $number 'sg) (to e))) (defstate e (pop t))"""
    world = world_of(grammar, "(owl n -s) (hoots v *)")
    assert why(world, "owl hoots").repairs[0].message == message


def test_a_word_that_arcs_name_is_replaced_first_by_one_with_its_stem(world_of):
    world = world_of("(defstate s (wrd (sees likes) t (to e))) (defstate e (pop t)) (defstate x (wrd like t (to x)))")
    assert why(world, "like").repairs[0].sentence == "likes"


def test_a_new_arc_gets_a_test_that_keeps_a_starred_sentence_out(world_of):
    grammar = """(defatn s ((s (push np t (to s/np))) (s/np (cat v t (to s/v))) (s/v (pop t))))
                 (defatn np ((np (cat det t (to np/det)) (cat name t (to np/n)))
                             (np/det (cat n t (to np/n)))
                             (np/n (pop t))))"""
    world = world_of(grammar, "(owl n *) (the det *) (ada name *) (sees v *)")
    suite = [Item("the owl sees the owl"), Item("ada sees ada", False)]
    arc = next(
        each
        for each in why(world, "ada sees the owl", suite, SECONDS).arcs
        if each.summary.startswith("from S/V, PUSH")
    )
    assert arc.text.startswith("(push np (cat det) ")
    assert (arc.mends, arc.lets_in) == (["the owl sees the owl"], [])
    assert_each_gives_its_parse(world, "ada sees the owl", [arc])


def test_a_slip_in_a_features_name_is_put_right(world_of):
    grammar = """(defstate s (cat n t (setr number (getf tense)) (to s/n))
                             (cat pro t (setr number (getf number)) (to s/n)))
                 (defstate s/n (cat v (eq $number 'sg) (to e))) (defstate e (pop t))"""
    first = why(world_of(grammar, "(owl n -s) (hoots v *)"), "owl hoots").repairs[0]
    assert first.message == "change `(setr number (getf tense))` to `(setr number (getf number))` at S, arc 1"


def test_an_arc_that_makes_another_loop_for_ever_is_not_proposed(world_of):
    world = world_of(
        """(defstate s (push pp t (hold *) (to s)) (vir pp t (to s/pp)) (wrd go t (to e)))
           (defstate s/pp (wrd go t (to e))) (defstate e (pop t))
           (defstate pp (wrd in t (to pp/in))) (defstate pp/in (wrd town t (to pp/end))) (defstate pp/end (pop 'pp))"""
    )
    answer = why(world, "town go", seconds=SECONDS)
    assert_each_gives_its_parse(world, "town go", answer.arcs)
    assert "from PP, WRD TOWN, to PP/END" in [each.summary for each in answer.arcs]
    assert "from PP, JUMP, to PP/END" not in [each.summary for each in answer.arcs]
