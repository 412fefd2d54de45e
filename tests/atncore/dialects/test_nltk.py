import math
from itertools import islice

import pytest

from atncore.analysis.check import check
from atncore.analysis.generation import Generator
from atncore.analysis.why import why
from atncore.derivations.surface import surface_tree
from atncore.diagnostics import AtnError
from atncore.editing import renaming, states
from atncore.editing.formatting import formatted_file
from atncore.editing.netedi import add_phrase
from atncore.lisp.values import symbol
from atncore.parsing import Outcome
from atncore.project import find_project
from atncore.ranking.contrast import advantages
from atncore.ranking.outcome import DerivedOutcome
from atncore.world import load_world

PLAIN = """\
# Otters
S -> NP VP
NP -> Det N | "Otto"
VP -> 'dives' | VP 'again'
Det -> 'the'
N -> 'otter'
"""


@pytest.mark.parametrize(
    "saved",
    [
        PLAIN.replace("\n", "\r\n"),
        PLAIN.replace("\n", "\r"),
        PLAIN.replace("| ", "\\\n   | ").replace("# Otters", "# A comment is not continued \\"),
        PLAIN.replace("S -> NP VP\n", "") + "\n  S ->NP  VP\n%start S",
    ],
)
def test_files_as_people_save_them(rule_world, parse, saved):
    assert parse(rule_world(saved, "otters.txt"), "Otto dives again") == ["(S (NP Otto) (VP (VP dives) again))"]


def test_features_are_seen_after_a_comment_whatever_ends_it(rule_world, parse):
    assert parse(rule_world("# One\rS -> A[F=1]\rA -> 'a'", "test.fcfg"), "a") == ["(S (A a))"]


def test_case_counts_and_only_blanks_cut(rule_world):
    assert Outcome(rule_world(PLAIN), "otto dives.").unknown_words == ["otto", "dives."]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("S->NP", "2:6: expected -> .*blank before the arrow"),
        ("S → NP", "2:3: .*the arrow is written ->"),
        ("S -> NP # why", "2:9: .*a line of its own"),
        ("S -> 'a", "2:6: this ' is never closed"),
        ("S -> NP [1.5]", "2:10: 1.5 is not a probability"),
        ("%begin S", "2:1: the only directive"),
        ("S[A=1, A=2] -> 'a'", "2:8: the feature A is given twice"),
        ("S[A=b c] -> 'a'", "2:6: expected a comma"),
        ("S[A=" + "[B=" * 50, "limit of 40"),
        ("S[A=1] -> NP [NUM=sg]", "2:14: .*no blank between"),
        ("S[A=1] ->\n|", "3:1: .*end its line with"),
    ],
)
def test_errors_name_the_place_and_the_cause(rule_world, line, message):
    with pytest.raises(AtnError, match=message):
        rule_world(f"NP -> 'a'\n{line}\n")


def test_probabilities_rank_the_parses(rule_world):
    world = rule_world("S -> A [0.25] | B [0.75]\nA -> 'x' [1.0]\nB -> 'x' [.5] | 'x' 'y' [.5]", "test.pcfg")
    outcome = DerivedOutcome(world, "x", best=True)
    assert [str(tree[1][0]) for tree in outcome.first(None)] == ["B", "A"]
    assert outcome.scores == pytest.approx([math.log(0.375), math.log(0.25)])
    weightiest = advantages(outcome.ranker, *outcome.derivations)[0]
    assert (weightiest.feature, weightiest.side) == ("the rule S -> A", 1)


def test_rules_that_come_to_the_same_give_one_tree(rule_world, parse):
    world = rule_world("A[F=?x] -> B[F=?x]\nA[F=1] -> B[F=1]\nB[F=1] -> 'one'\nB -> 'any'")
    assert parse(world, "one") == ["(A[F=1] (B[F=1] one))"]
    assert parse(world, "any") == ["(A[F=?f] (B any))", "(A[F=1] (B any))"]


def test_values_are_concatenated(rule_world):
    world = rule_world("%start S\nS[Q=(?a + and + ?b)] -> A[Q=?a] A[Q=?b]\nA[Q=(x, 'Y=1')] -> 'a'\nA[Q=z] -> 'b'")
    assert str(Outcome(world, "a b").first(1)[0][0]) == "S[Q=(x,'Y=1',and,z)]"


def test_lambda_terms_are_reduced(rule_world):
    pytest.importorskip("nltk")
    world = rule_world(
        "%start S\nS[M=<?q(?p)>] -> Q[M=?q] V[M=?p]\n"
        "Q[M=<\\P.all x.(otter(x) -> P(x))>] -> 'all'\n"
        "V[M=<\\y.exists x.eat(y,x)>] -> 'eat'\n"
        "S[M=<?p(?free)>] -> V[M=?p]"
    )
    assert str(Outcome(world, "all eat").first(1)[0][0]) == "S[M=<all x.(otter(x) -> exists z1.eat(x,z1))>]"
    assert str(Outcome(world, "eat").first(1)[0][0]) == "S[M=<exists x.eat(?m,x)>]"


def test_each_constituent_has_its_own_stored_variables(rule_world):
    pytest.importorskip("nltk")
    world = rule_world(
        "%start S\nS[M=<eat(?a,?b)>, STORE=(?s+?t)] -> NP[M=?a, STORE=?s] 'eats' NP[M=?b, STORE=?t]\n"
        "NP[M=<@x>, STORE=(<bo(?n,@x)>)] -> N[M=?n]\n"
        "N[M=<otter>] -> 'otter'"
    )
    label = "S[M=<eat(@x2,@x3)>,STORE=(<bo(otter,@x2)>,<bo(otter,@x3)>)]"
    assert str(Outcome(world, "otter eats otter").first(1)[0][0]) == label


def test_discourse_representations_are_merged(rule_world):
    pytest.importorskip("nltk")
    world = rule_world(
        "%start S\nS[M=<app(?q,?p)>] -> Q[M=?q] V[M=?p]\n"
        "Q[M=<\\P.(DRS([x],[otter(x)])+P(x))>] -> 'one'\n"
        "V[M=<\\y.([x],[eat(y,x)])>] -> 'eats'"
    )
    assert str(Outcome(world, "one eats").first(1)[0][0]) == "S[M=<([x,z1],[otter(x), eat(x,z1)])>]"


def test_the_surface_tree_begins_at_the_start_category(rule_world):
    world = rule_world("%start S[+A]\nS[A=?a] -> V[A=?a]\nV[+A] -> 'dive'")
    derivation, *_ = (outcome := DerivedOutcome(world, "dive")).first(1) and outcome.derivations
    assert str(surface_tree(derivation, world.grammar, outcome.tokens)) == "(S, (V, dive))"


def test_generation_passes_features_down(rule_world):
    words = "".join(f"W[N={number}] -> 'w{number}'\n" for number in range(12))
    world = rule_world("S -> P[N=?n] P[N=?n] P[N=?n] P[N=?n]\nP[N=?n] -> W[N=?n]\n" + words)
    sentences = [each.split() for each in islice(Generator(world).sentences(), 12)]
    assert sorted(sentences) == sorted([f"w{number}"] * 4 for number in range(12))


def test_generation_gives_up_on_rules_that_never_end(rule_world):
    with pytest.raises(AtnError, match="found no sentence"):
        next(Generator(rule_world("S[+A] -> S 'a'"), max_depth=5000).sentences())


@pytest.mark.parametrize(
    ("sentence", "reason"),
    [
        ("the otters dives", "NP and VP disagree in NUM (in AGR): pl against sg"),
        ("these otter dives", "Det and Nom disagree in NUM: pl against sg"),
        ("she chases they", "the rule for VP wants NP with CASE acc, but this one has nom"),
    ],
)
def test_why_names_the_feature(sentence, reason):
    answer = why(load_world(find_project(["agreement"])), sentence, seconds=0.2)
    assert answer.obstacles[0].reason == reason


@pytest.mark.parametrize(
    ("extra", "codes"),
    [
        ("", []),
        ("NP -> det N", ["undefined-category"]),
        ("# check: ignore undefined-category\nNP -> det N", []),
        ("Spare -> 'two words'", ["never-matches", "unreachable-category"]),
        ("N -> Loop\nLoop -> 'a' Loop", ["dead-end"]),
        ("N -> Gap NP\nGap ->\nNP -> N", ["cycle"]),
        ('Det -> "the"', ["duplicate-rule"]),
        ("N -> A[F=1]\nA[F=2, f=2] -> 'a'", ["never-matches", "feature-case"]),
    ],
)
def test_check(rule_world, extra, codes):
    assert [each.code for each in check(rule_world(PLAIN + extra))] == codes


def edited(edit):
    return edit.sources[0].text


def test_netedi_writes_rules(rule_world):
    world = rule_world(PLAIN)
    addition = add_phrase(world, world.grammar.state(symbol("NP")), "&det [old] &N")
    assert addition.summary() == "1 new rule"
    assert edited(addition.edit) == PLAIN.replace('"Otto"\n', "\"Otto\"\nNP -> Det 'old' N\n")


def test_arcs_stand_for_rules(rule_world):
    world = rule_world(PLAIN)
    inner, first = (world.grammar.state(symbol(name)) for name in ("NP.Det", "NP"))
    assert "\nNP -> Det N N\nNP -> Det\n" in edited(states.add_arc(world, inner, "N N | N |"))
    assert edited(states.delete_arc(world, first.arcs[0])) == PLAIN.replace("Det N | ", "")
    assert edited(states.delete_state(world, world.grammar.state(symbol("N")))) == PLAIN.replace("N -> 'otter'\n", "")
    assert [arc.span.line for arc in first.arcs] == [3, 3]


def test_renaming_leaves_words_features_and_comments(rule_world):
    world = rule_world("%start S\n# N\nS -> N[N=N] S/N 'N'\nN[F=N[]] ->")
    edit = renaming.rename(world, "state", symbol("N"), renaming.name_in(world, "Noun"))
    assert edited(edit) == "%start S\n# N\nS -> Noun[N=N] S/Noun 'N'\nNoun[F=Noun[]] ->"


def test_fmt(rule_world):
    world = rule_world("#  kept\n  S  ->A|\"it's\"  'a  b'[.5] |  \nA -> \\\n  'a'")
    text = formatted_file(world.grammar_sources[0], world.dialect).text
    assert text == "#  kept\nS -> A | \"it's\" 'a  b' [.5] |\nA -> \\\n  'a'\n"


def test_a_foreign_file_with_no_rules_is_known_by_its_suffix(rule_world):
    with pytest.raises(AtnError, match="this is a TDL grammar"):
        rule_world("; No lexical rules yet.", "lrules.tdl")
