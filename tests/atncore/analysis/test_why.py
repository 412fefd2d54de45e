import pytest

from atncore.analysis.corpus import readable_items
from atncore.analysis.time_limit import TimeLimit
from atncore.analysis.why import why
from atncore.diagnostics import Cancelled
from atncore.lisp.printer import show
from atncore.lisp.values import symbol
from atncore.parsing import Outcome
from atncore.project import bundled_names, find_project
from atncore.suites.items import Item
from atncore.world import load_world


@pytest.fixture(scope="module")
def tutorial():
    return load_world(find_project(["tutorial"]))


def test_a_false_test_is_cut_down_to_its_clause_with_the_values(tutorial):
    answer = why(tutorial, "Ada sees a foxes")
    assert (answer.status, answer.position, answer.stopped_early) == ("failed", 3, False)
    assert list(map(str, answer.networks)) == ["SENTENCE", "NOUN-PHRASE"]
    assert set(map(str, answer.expected.categories)) == {"N", "ADJ"}
    reason = '`(eq $number (getf number))` is false: NUMBER is SG, set by "a"; "foxes" has NUMBER PL'
    assert list(map(str, answer.obstacles)) == [f"NP/DET, arc 2: {reason}"]
    assert (answer.repairs[0].kind, repr(answer.repairs[0].arc)) == ("test", "NP/DET, arc 2")
    assert show(answer.repairs[0].parse) == "(S (NP (NAME ADA)) (VP (V SEE) (NP (DET A) (N FOX))))"


def test_several_unknown_words_get_their_categories_together(tutorial):
    answer = why(tutorial, "The badgers chased a tiny mouse.")
    (repair,) = answer.repairs
    assert repair.message == 'give "badgers" the category N; "tiny" the category ADJ; "mouse" the category N'
    assert (repair.kind, repair.position, repair.category) == ("word", 1, symbol("N"))
    assert show(repair.parse) == "(S (NP (DET THE) (N BADGER)) (VP (V CHASE) (NP (DET A) (ADJ TINY) (N MOUSE))))"
    assert answer.arcs == []


def test_made_up_words_take_the_features_of_known_ones_that_agree(tutorial):
    repair = next(each for each in why(tutorial, "these wugs blick").repairs if each.kind == "word")
    assert show(repair.parse) == "(S (NP (DET THESE) (N WUGS)) (VP (V BLICK)))"


def test_a_value_is_traced_through_liftr(tutorial):
    assert 'NUMBER is PL, set by "otters"' in str(why(tutorial, "the otters waits").obstacles[0])


@pytest.mark.parametrize(
    ("sentence", "kind", "position"),
    [
        ("the waits", "insert", 1),
        ("the heron .", "insert", 2),
        ("the the heron waits", "delete", 1),
        ("the herno waits", "replace", 1),
        ("the wombat waits", "word", 1),
    ],
)
def test_the_first_repair(tutorial, sentence, kind, position):
    first = why(tutorial, sentence).repairs[0]
    assert (first.kind, first.position) == (kind, position)


def test_a_word_that_occurs_twice_gets_its_category_in_both_places(world_of):
    world = world_of("(defstate s (and (cat n) (cat v) (cat n t (to e)))) (defstate e (pop t))", "(a x *) (b v *)")
    assert [each.message for each in why(world, "a b a").repairs] == ['give "a" the category N']


@pytest.mark.parametrize("name", bundled_names())
def test_each_changed_sentence_gives_the_parse_that_its_repair_shows(name):
    world = load_world(find_project([name]))
    shortened = [item.sentence.split(None, 1)[-1] for item in readable_items(world.project) if item.grammatical]
    starred = [item.sentence for item in readable_items(world.project) if not item.grammatical]
    sentences = [*starred[:3], *shortened[:3]][:: 3 if name == "english" else 1]
    repairs = [
        each
        for sentence in sentences
        for each in why(world, sentence, seconds=0.8 if name in ("english", "turkish") else 0.3).repairs
    ]
    assert repairs
    for repair in (each for each in repairs if each.kind in ("insert", "delete", "replace")):
        (parse,) = Outcome(world.fork(), repair.sentence, engine="interpret").first(1)
        assert show(parse) == show(repair.parse)


def test_words_left_over_and_what_did_parse(tutorial):
    answer = why(tutorial, "the heron waits the")
    assert answer.complete_at == 3
    assert [(str(each.state), each.start, each.end) for each in answer.constituents] == [("NP", 0, 2)]
    assert list(map(str, answer.expected.categories)) == ["PREP"]


def test_a_pop_refused_for_a_held_item(world_of):
    world = world_of("(defstate s (cat n t (hold (list 'np *)) (to e))) (defstate e (pop t))", "(dog n *)")
    assert str(why(world, "dog").obstacles[0]) == "E, arc 1: cannot pop while the NP (NP DOG) is still held"


def test_an_action_that_fails_its_arc_is_explained_and_waived(world_of):
    grammar = "(defstate s (cat n t (unless (getf tame) (fail 'arc)) (setr x *) (to e))) (defstate e (pop $x))"
    repair = why(world_of(grammar, "(fox n *)"), "fox").repairs[0]
    assert repair.message == 'waive the test at S, arc 1: `(getf tame)` is false: "fox" lacks TAME'
    assert show(repair.parse) == "FOX"


def test_the_clause_is_found_inside_a_function(world_of):
    grammar = "(defun ok () (and (getf noun) (getf tame))) (defstate s (cat n (ok) (to e))) (defstate e (pop t))"
    (obstacle,) = why(world_of(grammar, "(fox n * features (noun))"), "fox").obstacles
    assert str(obstacle.reason) == '`(getf tame)`, in OK, is false: "fox" lacks TAME'


def test_it_leaves_no_side_effect(world_of):
    grammar = "(setq n 0) (defstate s (cat n t (setq n (1+ n)) (print n) (to e))) (defstate e (pop n (> n 5)))"
    world = world_of(grammar, "(fox n *)")
    assert why(world, "fox").repairs[0].parse == 1
    assert world.store.get("globals", symbol("N")) == 0


def test_it_finds_the_test_where_backtracking_would_never_end(tutorial):
    answer = why(tutorial, "Ada saw the heron" + " near the boat" * 18 + " near a boats", seconds=0.3)
    assert (answer.status, answer.position, repr(answer.obstacles[0].arc)) == ("failed", 60, "NP/DET, arc 2")
    assert (answer.stopped_early, answer.repairs[0].kind) == (True, "test")


def test_a_category_that_a_test_refuses_is_replaced(world_of):
    grammar = "(defstate s (cat det (not (cat sub)) (to s/det))) (defstate s/det (cat n t (to e))) (defstate e (pop t))"
    lexicon = "(a det * features (article)) (the sub * features (article)) (if sub *) (fox n *)"
    repairs = why(world_of(grammar, lexicon), "the fox").repairs
    assert 'give "the" the category DET in place of SUB' in [each.message for each in repairs]


def test_a_new_sense_is_seen_by_a_test_that_looks_the_word_up_later(world_of):
    grammar = """(defstate s (cat v t (setr v *) (to s/v))) (defstate s/v (wrd now t (to e)))
                 (defstate e (pop $v (getf alone $v)))"""
    answer = why(world_of(grammar, "(take v *) (wait v * features (alone))"), "zorp now")
    assert 'give "zorp" the category V, like "wait"' in [each.message for each in answer.repairs]


def test_it_stops_early_and_says_so(tutorial):
    assert why(tutorial, "Ada saw the heron" + " near the boat" * 18 + " near a boats", seconds=0.02).stopped_early


def test_it_can_be_cancelled(tutorial):
    with pytest.raises(Cancelled):
        why(tutorial, "the waits", within=TimeLimit(is_cancelled=lambda: True))


def test_an_error_is_the_answer(world_of):
    answer = why(world_of("(defstate s (cat n (frob) (to s)))", "(fox n *)"), "fox")
    assert (answer.status, answer.error.code) == ("error", "undefined-function")


def test_the_suite_tells_a_wrong_entry_from_a_missing_word(world_of):
    grammar = "(defstate s (cat adj) (cat n t (to e))) (defstate e (pop t))"
    world = world_of(grammar, "(red adj *) (owl adj *) (fox n *)")
    assert why(world, "red owl").repairs[0].kind == "insert"
    first = why(world, "red owl", [Item("owl")]).repairs[0]
    assert (first.kind, first.remark) == ("word", 'it also mends "owl"')


def test_a_parse_names_the_arcs_that_no_good_sentence_takes(tutorial):
    answer = why(tutorial, "old otters wait", [Item("otters wait"), Item("old otters wait", False)])
    assert answer.status == "parsed"
    assert [(repr(each.arc), each.words) for each in answer.path if each.unattested] == [("NP/DET, arc 1", "old")]


@pytest.mark.parametrize(
    ("grammar", "lexicon"),
    [
        ("(defstate s (cat v t (to o))) (defstate o (push np lex (to e))) (defstate np (cat n t (to e)))"
         "(defstate e (pop t))", "(see v *) (fox n *)"),
        ("(s (cat v t (to o))) (o (push np t (to e))) (np (cat n t (to e))) (e (pop t t))",
         '("see" ((ctgy . v))) ("fox" ((ctgy . n)))'),
    ],
)  # fmt: skip
def test_what_a_push_wanted_at_the_end_of_the_input(world_of, grammar, lexicon):
    answer = why(world_of(grammar, lexicon), "see")
    assert list(map(str, answer.expected.categories)) == ["N"]
    assert answer.repairs[0].sentence == "see fox"


def test_a_waiver_that_is_needed_very_often_is_put_off_but_still_found(world_of):
    world = world_of("(defstate s (wrd a $allowed (to s)) (wrd b t (to e))) (defstate e (pop t))", "")
    assert [each.kind for each in why(world, "a " * 80 + "b").repairs] == ["test"]


@pytest.mark.parametrize(
    ("name", "sentence", "message"),
    [
        ("planes", "Was the gear replaced in 1974?", 'insert "landing" before "gear"'),
        ("dialogue", "Captain owns an old boat.", 'insert "Okoro" before "owns"'),
    ],
)
def test_the_missing_word_of_a_compound_is_put_back(name, sentence, message):
    assert why(load_world(find_project([name])), sentence, seconds=5).repairs[0].message == message


def test_a_word_gets_the_category_of_the_entries_around_it(world_of):
    grammar = "(defstate s (cat p t (to e)) (cat q t (to e))) (defstate e (pop t))"
    world = world_of(grammar, "(a p *)\n(b p *)\n(c p *)\n(d q *)\n(e q *)\n(odd x *)\n(f q *)\n")
    assert why(world, "odd").repairs[0].message == 'give "odd" the category Q'


def test_a_trial_of_a_category_is_forgotten_by_the_compiled_engine(world_of):
    world = world_of("(defstate s (cat n t (to e))) (defstate e (pop t))", "(a x *) (b n *)")
    assert "word" in [each.kind for each in why(world, "a").repairs]
    assert Outcome(world, "a", engine="compile").status == "failed"


def test_a_waiver_that_opens_a_loop_is_no_repair(world_of):
    answer = why(world_of("(defstate s (jump s $again) (wrd a t (to e))) (defstate e (pop t))", ""), "a a")
    assert answer.status == "failed" and "test" not in [each.kind for each in answer.repairs]
