import pytest

from atncore.derivations.model import ReadWord, Retrieved
from atncore.derivations.surface import surface_tree
from atncore.diagnostics import AtnError
from atncore.lisp.printer import show
from atncore.ranking.outcome import DerivedOutcome

LEXICON = """
(the det *) (dog n -s) (bone n -s) (cat n -s) (york n *) ((new york) york) (see v irr) (sees v (see))
(will aux *) (with prep *) (and conj *) (who wh *) (|'s| poss *) (gonna substitute ((will see))) (um substitute (nil))
"""
GRAMMAR = """
(defrelation det det) (defrelation prep case) (defrelation conj cc next) (defrelation aux aux)
(defatn s
  ((s/ (cat wh t (hold * 'np) (to s/))
       (push np/ t (setr passive nil) (:dep (if $passive 'nsubj:pass 'nsubj)) (to s/np)))
   (s/np (cat aux t (to s/np)) (cat v t (to s/v)) (jump s/end))
   (s/v (push np/ t (:dep obj) (to s/object)) (vir np t (:dep obj) (jump s/end)) (jump s/end))
   (s/object (push np/ t (:relabel obj iobj) (:dep obj) (to s/end)) (jump s/end))
   (s/end (push pp/ t (to s/end)) (wrd |.| t (to s/end)) (pop 's))))
(defatn np
  ((np/ (cat det t (to np/det)) (jump np/det))
   (np/det (cat n t (:head compound) (to np/n)))
   (np/n (pop 'np)
         (jump np/det)
         (cat poss t (:dep case) (:group nmod:poss) (to np/det))
         (and (cat conj) (push np/ t (:dep conj) (to np/end))))
   (np/end (pop 'np))))
(defatn pp
  ((pp/ (cat prep t (:as obl) (to pp/prep)))
   (pp/prep (push np/ t (to pp/np)) (vir np t (jump pp/np)))
   (pp/np (pop 'pp))))
"""


@pytest.fixture(params=["interpret", "compile"])
def derive(request, world_of):
    return lambda sentence, grammar=GRAMMAR, **settings: DerivedOutcome(
        world_of(grammar, LEXICON, **settings), sentence, engine=request.param
    )


def dependencies(outcome, index=0):
    forms, tree = outcome.ranker.forms.texts, outcome.dependency_tree(index)
    links = zip(forms, tree.heads, tree.relations, strict=True)
    return " ".join(form if head < 0 else f"{form}-{relation}-{forms[head]}" for form, head, relation in links)


@pytest.mark.parametrize(
    ("sentence", "expected"),
    [
        ("the dog will see cats .", "the-det-dog dog-nsubj-see will-aux-see see cats-obj-see .-punct-see"),
        ("the cat bone sees", "the-det-bone cat-compound-bone bone-nsubj-sees sees"),
        ("the cat's dog sees", "the-det-cat cat-nmod:poss-dog 's-case-cat dog-nsubj-sees sees"),
        ("dogs see the cat the bone", "dogs-nsubj-see see the-det-cat cat-iobj-see the-det-bone bone-obj-see"),
        ("dog and cat and bone sees", "dog-nsubj-sees and-cc-cat cat-conj-dog and-cc-bone bone-conj-dog sees"),
        ("dogs will", "dogs-nsubj-will will"),
        ("who dogs see", "who-obj-see dogs-nsubj-see see"),
        ("who dogs see cats with", "who-obl-see dogs-nsubj-see see cats-obj-see with-case-who"),
        ("new york um sees", "new-nsubj-sees york-fixed-new um-dep-sees sees"),
    ],
)
def test_marks_give_dependencies(derive, sentence, expected):
    assert dependencies(derive(sentence)) == expected


def test_the_first_conjunct_is_the_head_even_if_the_marks_make_it_the_last(derive):
    grammar = GRAMMAR.replace(
        "(and (cat conj) (push np/ t (:dep conj) (to np/end)))", "(cat conj t (:group conj) (to np/))"
    )
    assert dependencies(derive("the dog and cat and bone sees", grammar)).split() == [
        *("the-det-dog", "dog-nsubj-sees", "and-cc-dog", "cat-conj-dog", "and-cc-cat", "bone-conj-dog", "sees")
    ]


def test_a_computed_relation_sees_the_registers_that_its_arc_leaves(derive):
    assert dependencies(derive("dogs see", GRAMMAR.replace("passive nil", "passive t"))) == "dogs-nsubj:pass-see see"


def test_a_select_uses_the_marks_of_the_arc_that_it_followed(derive):
    grammar = "(defstate s (cat v t (to e))) (defstate e (pop t) (select (cat n t (:dep obj)) (cat wh t (:dep what))))"
    assert dependencies(derive("see who dogs", grammar)) == "see who-what-see dogs-obj-see"


def test_a_derivation_has_spans_senses_and_held_items(derive):
    outcome = derive("who New York gonna")
    assert outcome.status == "parsed"
    parts = [part for _, part in outcome.derivations[0].walk()]
    words = [
        (str(each.word), str(each.sense.category), each.start, each.end) for each in parts if type(each) is ReadWord
    ]
    assert words == [("WHO", "WH", 0, 1), ("YORK", "N", 1, 3), ("WILL", "AUX", 3, 4), ("SEE", "V", 3, 4)]
    assert [str(each.value) for each in parts if type(each) is Retrieved] == ["WHO"]


def test_the_surface_tree_shows_each_token_once_as_typed(derive):
    outcome = derive("um New York gonna The Dog um")
    outcome.reach(1)
    tree = surface_tree(outcome.derivations[0], outcome.world.grammar, outcome.tokens)
    assert show(tree) == "(S (NP um (N New York)) (AUX gonna) (NP (DET The) (N Dog)) um)"


def test_deep_nesting_does_not_fill_the_stack(derive):
    outcome = derive(" and ".join(["dog"] * 1200) + " sees", "(defstate s (wrd sees t (to e)) (to deeper)) \
        (defstate deeper (push s t (to e))) (defstate e (pop t))")  # fmt: skip
    assert outcome.dependency_tree().heads[-1] == 2398


def test_scores_written_on_arcs_order_the_parses(world_of):
    world = world_of("(defstate s (pop 'a t (:score -2)) (pop 'b t (:score 0.5)) (pop 'c))")
    outcome = DerivedOutcome(world, "", best=True)
    assert (show(tuple(outcome.first(None))), outcome.scores) == ("(B C A)", [0.5, 0, -2])


@pytest.mark.parametrize("form", ["(defrelation det)", "(defrelation det (a b))", "(:score high)", "(:as)"])
def test_a_malformed_mark_is_an_error(world_of, form):
    with pytest.raises(AtnError):
        world_of(form)
