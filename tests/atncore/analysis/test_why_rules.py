"""`why` on a small feature grammar, as a student meets it."""

import pytest

from atncore.analysis.why import why
from atncore.editing.netedi import add_phrase
from atncore.project import find_project
from atncore.world import load_world
from workbench.reports.why import why_lines

SPANISH = """
S -> NP[NUM=?n] V[NUM=?n] | NP[NUM=?n] V[NUM=?n] '!'
NP[NUM=?n] -> Det[NUM=?n, GEN=?g] N[NUM=?n, GEN=?g]
NP[NUM=sg] -> 'Ana'
Det[NUM=sg, GEN=m] -> 'un' | 'el'
Det[NUM=sg, GEN=f] -> 'una' | 'la'
N[NUM=sg, GEN=m] -> 'búho' | 'ratón'
N[NUM=sg, GEN=f] -> 'rana'
Adj[GEN=m] -> 'viejo'
V[NUM=sg] -> 'canta'
"""
SECONDS = 20


@pytest.fixture
def spanish(tmp_path):
    (tmp_path / "es.fcfg").write_text(SPANISH, encoding="utf-8")
    return load_world(find_project([str(tmp_path / "es.fcfg")]))


@pytest.mark.parametrize(
    ("sentence", "rule"),
    [
        ("el búho viejo canta", "NP[NUM=?n] -> Det[NUM=?n, GEN=?g] N[NUM=?n, GEN=?g] Adj[GEN=?g]"),
        ("la rana viejo canta", "NP[NUM=?n] -> Det[NUM=?n, GEN=?g] N[NUM=?n, GEN=?g] Adj"),
        ("la trucha canta", "N[NUM=sg, GEN=f] -> 'trucha'"),
    ],
)
def test_a_new_rule_has_the_strictest_features_that_fit_and_netedi_adds_it(spanish, sentence, rule):
    new = next(each for each in why(spanish, sentence, seconds=SECONDS).arcs if each.text == rule)
    assert rule in add_phrase(spanish, new.state, new.phrase).edit.sources[0].text.splitlines()


@pytest.mark.parametrize(
    ("typed", "meant"),
    [("El búho canta.", "el búho canta"), ("ana canta!", "Ana canta !"), ("Ana canta!", "Ana canta !")],
)
def test_capitals_and_marks_are_put_right_together_and_call_for_no_rule(spanish, typed, meant):
    answer = why(spanish, typed, seconds=SECONDS)
    assert (answer.repairs[0].sentence, answer.arcs) == (meant, [])


def test_a_clash_is_told_at_its_word_and_mended_by_the_nearest_form(spanish):
    lines = [each.text.strip() for each in why_lines(why(spanish, "la búho canta", seconds=SECONDS))]
    assert lines[0] == 'Stuck at "búho" (word 2) after "la", in S › NP.'
    first = lines.index('1. replace "la" with "el"')
    assert lines[first + 1] == "(S (NP (Det el) (N búho)) (V canta))"


def test_expected_words_keep_their_case(spanish):
    lines = [each.text for each in why_lines(why(spanish, "canta", seconds=SECONDS))]
    assert 'Expected there: "un", "el", "una", "la" or "Ana".' in lines


def test_several_unknown_words_get_a_rule_only_as_a_phrase_of_their_own(spanish):
    assert why(spanish, "la trucha nada", seconds=SECONDS).arcs == []
    assert "NP[NUM=sg] -> 'Don' 'Pedro'" in [
        each.text for each in why(spanish, "Don Pedro canta", seconds=SECONDS).arcs
    ]
