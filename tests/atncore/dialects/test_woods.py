import pytest

from atncore.diagnostics import AtnError
from atncore.parsing import Outcome

LEXICON = "(the det *) (owl n -s features ((habitat barn wood))) (hoot v s-ed) (old adj *)"
END = "(e (pop (getr x) t))"


@pytest.mark.parametrize(
    ("states", "sentence", "parses"),
    [
        ("(s (mem (a the) t (setr x *) (to e)))", "the", ["THE"]),
        ("(s (tst any (catcheck * n) (setrq x (a b)) (to e)))", "owls", ["(A B)"]),
        ("(s (tst any (catcheck (nextwrd) 'v) (to n))) (n (cat v t (setr x *) (to e)))", "the hoots", ["HOOT"]),
        ("(s (cat n (checkf habitat wood) (setr x 1) (to e)) (cat n (checkf number 'sg) (to e)))", "owls", ["1"]),
        ("(s (cat n (nullr x) (setr x 1) (to e)))", "owl", ["1"]),
        ("(s (cat n t (abort) (to e)) (cat n t (setr x 2) (to e)))", "owl", ["2"]),
        ("(s (cat n t (setr x *) (jump n))) (n (wrd owls t (to e)))", "owls", ["OWL"]),
        ("(s (cat n t (hold np *) (to v))) (v (vir np t (setr x *) (to e)) (jump e t))", "owl", ["OWL"]),
        ("(s (cat n t (hold (buildq (np *))) (to v))) (v (vir np t (setr x *) (to e)))", "owl", ["(NP OWL)"]),
        ("(s (push n t (setr x *) (sendrq y down) (! (sendr z 1)) (to e))) (n (pop (list $y $z) t))", "", ["(DOWN 1)"]),
        ("(s (jump e t (setrq y (b)) (setr x (buildq (@ (a #) + (+)) (+ 1 1) y y))))", "", ["(A 2 B (B))"]),
        ("(* a remark) (s (* another) (jump e t (* and one more) (setr x 1)))", "", ["1"]),
        ("(defun is (w c) (catcheck w c)) (s (tst x (is * 'adj) (to e)))", "old", ["NIL"]),
        ("(list (wrd ('s \\, nil) t (addr x *) (to list)) (jump e t))", "'s , nil", ["('S , NIL)"]),
    ],
)
def test_arcs(world_of, parse, states, sentence, parses):
    assert parse(world_of(f"{states} {END}", LEXICON), sentence) == parses


def test_the_states_may_stand_in_one_list(world_of, parse):
    world = world_of(f"((s (cat n t (setr x *) (to e)))\n {END})", LEXICON)
    assert parse(world, "owls") == ["OWL"]
    assert [state.span.line for state in world.grammar.states.values()] == [1, 2]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("(s (cat n t (to s)))\n(pop t t)", "2:1: this arc stands outside any state"),
        ("(s (cat n t (to s))\n   (cta n t (to s)))", "2:5: CTA is not a kind of arc (did you mean CAT?)"),
        ("(s (wrd 'the t (to s)))", "leave out the quote"),
    ],
)
def test_faults_are_named_at_their_line(world_of, text, message):
    with pytest.raises(AtnError) as caught:
        world_of(text)
    assert message in str(caught.value)


def test_a_bare_name_is_a_variable_only_where_one_is_bound(world_of):
    grammar = """(defun is (pl) (checkf number pl))
    (s (cat n (is 'sg) (setr x 'one) (to end)) (cat n (checkf number pl) (setr x 'many) (to end)))
    (end (pop (getr x) t))"""
    world = world_of(grammar, "(owl n -s)")
    assert [str(*Outcome(world, word).first(None)) for word in ("owl", "owls")] == ["ONE", "MANY"]


def test_a_numbered_state_is_refused_by_name(world_of):
    with pytest.raises(AtnError, match="a number as the name of a state"):
        world_of("(1 (pop t t))")
