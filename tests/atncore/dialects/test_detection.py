import pytest

from atncore.dialects import detect_dialect
from atncore.sources import Source

STATES = "(s (cat n t (setr x *) (to e))) (e (pop (getr x) t))"


@pytest.mark.parametrize(
    ("dialect", "grammars", "lexicon"),
    [
        ("finin", [""], ""),
        ("finin", ["(defun f (x) (let ((y x)) (pop y)))"], ""),
        ("finin", ["(defun f () (and (cat n) t))", "(DEFSTATE s (pop t))"], ""),
        ("woods", [STATES], ""),
        ("woods", [f"({STATES})"], ""),
        ("woods", [f"; not (defstate x), nor (call x) #!\n{STATES}"], ""),
        ("woods", [f"(defun overlap (a b) (cond ((eq a b) t))) {STATES}"], ""),
        ("woods", ['(s (wrd "." t (to s)) (pop t t))'], "(dog n -s)"),
        ("woods", ["(s (cat n t (to e))"], ""),
        ("atnl", ["(S ((CAT N) (TO E))) (E ((POP T)))"], ""),
        ("atnl", ['(S = A (COMMENT; WITH " =\n ((PUSH NP) (JUMP E)))'], ""),
        ("atnl", ["(DEFUN F () T) (S ((POP (F))))"], ""),
        ("atnl", ["(FINIS)"], ""),
        ("atnl", [""], "(OWL (N)) (FINIS)"),
        ("gatn", [""], '("dog" ((ctgy . n)))'),
        ("gatn", [STATES], '("dog" ((CTGY . n)))'),
        ("gatn", [f"(^^ define lex) {STATES}"], ""),
        ("gatn", ["(s (to (s) t) (pop t t))"], "(dog n -s)"),
        ("gatn", ["(s (group (jump s t)))"], ""),
        ("gatn", ['(s (wrd "a" t (to s)) (pop t t))'], ""),
        ("gatn", ["(s (wrd a t (addr seen *) (to s)) (pop seen t))"], ""),
    ],
)
def test_the_dialect_is_told_from_the_text(dialect, grammars, lexicon):
    assert detect_dialect([Source("g", text) for text in grammars], [Source("l", lexicon)]).name == dialect
