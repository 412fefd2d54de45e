import pytest

from atncore.diagnostics import AtnError
from atncore.parsing import Outcome

DICTIONARY = """= BIRDS (AND * THEIR; DOINGS =
(OWL (N) ()) (SANG (V) INTRANS (TENSE PAST)) (CALL (N V) NIL)
(FINIS) (NOT READ"""
END = "(E ((POP (GETR X)))) (NP ((CAT N) (SETR X *) (LIFTR UP (GETR DOWN)) (TO E)))"


@pytest.mark.parametrize(
    ("states", "sentence", "parses"),
    [
        ("(S ((CAT V) (GETF INTRANS *) (SETR X (GETF TENSE *)) (TO E)))", "(SANG)", ["PAST"]),
        ("(S ((CAT V) (GETF INTRANS *) (TO E)))", "call", []),
        ("(S ((CAT N) (TO E)))", "OWLS", []),
        ("(S ((SETR X NIL) (AND (SETR Y NIL) (SETR X 1)) (JUMP E)))", "", ["1"]),
        ("(S ((SETR X 1)) ((SETR X 2) (GETR Y)) ((JUMP E)))", "", ["1"]),
        ("(S ((EQ * (QUOTE BY)) (SETR X *) (TO E)))", "BY", ["BY"]),
        ("(S ((OR (CAT V) (CAT N)) (COND ((CAT V) (TO E)))) ((SETR X 2) (TO E)))", "OWL", ["2"]),
        ("(S ((SENDR DOWN 1) (JUMP A))) (A ((PUSH NP) (SETR X (LIST * (GETR UP))) (JUMP E)))", "OWL", ["(OWL 1)"]),
        ("(S ((PUSH NP) (SETR A *) (PUSH NP) (SETR X (BUILDQ (+ *) A)) (JUMP E)))", "OWL CALL", ["(OWL CALL)"]),
        ("(S ((PUSH NP) (SETR X *) (TO E)))", "OWL", ["OWL"]),
        ("(S ((PUSH TWO) (SETR X *) (JUMP E))) (TWO ((POP 1)) ((POP 2)))", "", ["1", "2"]),
    ],
)
def test_arcs(world_of, parse, states, sentence, parses):
    assert parse(world_of(f"{END} {states} (FINIS) ) not read", DICTIONARY), sentence) == parses


def test_a_deck_may_hold_the_dictionary_and_the_states(world_of, parse):
    world = world_of(
        f"(CAT (N) ()) (OWL (N) ()) (FINIS) STATES (S ((PUSH NP) (SETR X *) (JUMP E))) {END} (FINIS) (OWL)"
    )
    assert parse(world, "(OWL)") == ["OWL"]


@pytest.mark.parametrize("engine", ["interpret", "compile"])
def test_the_trace_shows_only_the_level_that_turned_it_on(world_of, engine):
    states = """(S ((TRACEON)) ((PUSH VP) (JUMP E)) ((PUSH NP) (SETR X (LIST *)) (SETR F T) (JUMP A)))
                (A ((TRACEOFF) (JUMP E))) (VP ((CAT V) (TO E)))"""
    outcome = Outcome(world_of(states + END, DICTIONARY), "(OWL)", engine=engine)
    assert outcome.status == "parsed"
    assert outcome.console.text.replace("\nWITH REGS\n", " ").splitlines() == [
        "(TRACE ON IN STATE S) (* OWL)",
        "(PUSHING TO VP SUBNETWORK) (* OWL)",
        "(RETURNING FROM PUSH TO VP SUBNETWORK) (* OWL)",
        "(PUSHING TO NP SUBNETWORK) (* OWL)",
        "(RETURNING FROM PUSH TO NP SUBNETWORK) (UP)",
        "(* OWL)",
        "(LEAVING STATE S AND ENTERING STATE A) (UP)",
        "(X OWL)",
        "(F . *T*)",
        "(* (NIL . ))",
    ]


@pytest.mark.parametrize(
    ("grammar", "dictionary", "message"),
    [
        ("(S ((POP T)))\n= NO END\n", "", "2:1: this comment is never closed"),
        ("(S ((POP T))\n (CAT N T (TO S))) (FINIS)", "", "2:2: (CAT N T (TO S)) is not an ATNL arc"),
        ("(S ((CAT N T) (TO S)))", "", "CAT takes one argument"),
        ("(S ((POP T)))\n((TO S))", "", "2:1: this arc stands outside any state"),
        ("(S ((POP T)))", "(OWL (N))\n(HOOT)", "2:1: (HOOT) is not an ATNL dictionary entry"),
    ],
)
def test_faults_are_named_at_their_line(world_of, grammar, dictionary, message):
    with pytest.raises(AtnError) as caught:
        world_of(grammar, dictionary)
    assert message in str(caught.value)


def test_a_push_inside_another_form_is_refused_by_name(world_of):
    outcome = Outcome(world_of("(S ((OR (PUSH S) T) (POP T)))"), "")
    assert outcome.status == "error"
    assert "PUSH inside another form is not supported" in outcome.message
