import pytest

from atncore.analysis.check import EVERY, QUICK, check
from atncore.project import Project, bundled_names, find_project
from atncore.sources import Source
from atncore.world import load_world

LEXICON = "(dog n -s) (the det *) (bark v s-ed)"


def findings(grammar, lexicon=LEXICON, passes=QUICK):
    texts = {"g.atn": grammar, "g.dic": lexicon}
    project = Project(("g.atn",), ("g.dic",))
    return check(load_world(project, read=lambda name: Source(name, texts[name]), tolerant=True), passes)


@pytest.mark.parametrize("name", bundled_names())
def test_bundled_grammars_are_clean(name):
    world = load_world(find_project([name]), tolerant=True)
    assert [each.headline() for each in check(world)] == []


# Each grammar has one fault, which begins at the «.
FAULTS = [
    ("undefined-state", "(defstate s (cat n t (to «nowhere)) (pop t))"),
    ("undefined-state", "(defstate s (push «np t (to s)) (pop t))"),
    ("undefined-state", "(defstate s (cat n t (if lex (jump «gone) (to s))) (pop t))"),
    ("undefined-state", "(defun f () (pushatn «gone)) (defstate s (pop (f)))"),
    ("undefined-state", "(defstate s (fail «gone (wrd dog)) (pop t))"),
    ("unreachable-state", "(defstate s (pop t)) (defstate «island (cat n t (to island)) (pop t))"),
    ("dead-end", "(defstate s (cat n t (to trap)) (pop t)) (defstate «trap (cat n t (to trap)))"),
    ("dead-end", "(defstate s (push np t (to e)) (pop t)) (defstate e (pop t))"
                 "(defstate «np (and (cat n) (push np t (to e))))"),
    ("left-recursion", "(defstate s «(push s t (to e)) (cat n t (to e))) (defstate e (pop t))"),
    ("left-recursion", "(defstate s (jump a) (cat n t (to e))) (defstate a «(push s t (to e))) (defstate e (pop t))"),
    ("left-recursion", "(defstate s (push opt t (to a)) (cat n t (to e))) (defstate a «(push s t (to e)))"
                       "(defstate opt (cat det t (to e)) (pop nil)) (defstate e (pop t))"),
    ("left-recursion", "(defstate s «(push s (cat n) (to e)) (cat n t (to e))) (defstate e (pop t))"),
    ("left-recursion", "(s «(push s t (to e)) (cat n t (to e))) (e (pop t t))"),
    ("empty-loop", "(defstate s (jump a) (pop t)) (defstate a «(jump s))"),
    ("empty-loop", "(defstate s «(push opt t (to s)) (pop t)) (defstate opt (pop nil))"),
    ("empty-loop", "(defstate s «(jump s (cat n)) (pop t))"),
    ("empty-loop", "(S «((JUMP S)) ((POP T)))"),
    ("unset-register", "(defstate s (pop «$x))"),
    ("unset-register", "(defstate s (pop (buildq (a +) «x)))"),
    ("unset-register", "(defstate s (push np t (setr x *) (to e))) (defstate e (pop $x)) (defstate np (pop «$x))"),
    ("unused-register", "(defstate s (cat n t (setr «x *)) (pop t))"),
    ("unused-register", "(defstate s (push np t (sendr «x 1) (to e))) (defstate e (pop t)) (defstate np (pop t))"),
    ("unknown-category", "(defstate s (cat (n «noun)) (pop t))"),
    ("unknown-category", "(defstate s (pop t (cat «prep)))"),
    ("undefined-function", "(defstate s (pop («frob 1)))"),
    ("undefined-function", "(defun unused () («frob)) (defstate s (pop t))"),
    ("undefined-function", "(defstate s (pop (mapcar #'«frob nil)))"),
    ("duplicate-state", "(defstate s (pop 1)) «(defstate s (pop 2))"),
    ("malformed-arc", "(defstate s («kat n t (setr x *) (to e))) (defstate e (pop $x))"),
    ("bad-call", "(defun f (a) a) (defstate s (pop «(f)))"),
    ("unbound-variable", "(defstate s (pop (list «plural)))"),
    ("never-held", "(defstate s (vir «np t (to s)) (pop t))"),
    ("unmatchable-word", "(defstate s «(wrd |'s| t (to s)) (pop t))"),
]  # fmt: skip


@pytest.mark.parametrize(("code", "marked"), FAULTS)
def test_a_fault_is_found_alone_at_its_place(code, marked):
    (found,) = findings(marked.replace("«", ""))
    assert found.code == code
    assert marked.index("«") - found.span.start in (0, -1)


SOUND = [
    "(defstate s (push np t (sendr x 1) (to e))) (defstate e (pop $y)) (defstate np (pop $x t (liftr y 2)))",
    "(defatn n (default-register (x 1)) ((s (pop $x))))",
    "(defun note () (setr x 1)) (defun told () $x) (defstate s (cat n t (note)) (pop (told)))",
    "(defmacro put (r) `(setr ,r *)) (defstate s (cat n t (put x)) (pop $x))",
    "(defun put (r) (eval (list 'setr r 1))) (defstate s (cat n t (put 'x)) (pop $x))",
    "(defstate s (push np t (setr x 1) (to e))) (defstate e (pop t)) (defstate np (pop (getr x 1)))",
    "(defstate s (cat n t (setr x *)) (pop alist))",
    "(defun go-on () (jump e)) (defstate s (tst any t (go-on))) (defstate e (tst end t (popatn 1)))",
    "(defstate s (jump s (null $done) (setr done t)) (pop t))",
    "(defstate s (jump a (cat n)) (pop t)) (defstate a (jump s (not (cat n))) (cat n t (to s)))",
    "(defstate s (push s (null $in) (sendr in t) (to e)) (cat n t (to e))) (defstate e (pop t))",
    "(defstate s (cat det t (setr d t) (to a)) (pop t)) (defstate a (push a $d (to s)) (pop t))",
    "(defstate s (cat n t (hold * 'np)) (vir np t (to s)) (pop t))",
    "(defstate s (cat number) (wrd oops t (to no)) (pop t)) (defstate no (fail top))",
    "(defstate s (pop (let ((where 'np)) (pushatn where)))) (defstate np (pop t))",
    "(setq limit 3) (defstate s (pop (mapcar '(lambda (x) (list x limit)) nil)))",
    "(defstate s (pop $x)) ; check: ignore unset-register",
    "; check: ignore\n(defstate s (pop $x))",
    "; check: ignore-file unset-register\n\n\n(defstate s (pop $x))",
]


@pytest.mark.parametrize("grammar", SOUND)
def test_no_false_alarm(grammar):
    assert [each.headline() for each in findings(grammar)] == []


def test_a_comment_silences_only_its_code_and_its_line():
    grammar = "(defstate s (pop $x) ; check: ignore dead-end\n (pop $y) ; check: ignore\n (pop $z))"
    assert [each.span.line for each in findings(grammar)] == [1, 3]


def test_hints_name_the_near_spelling():
    grammar = (
        "(defstate s (cat dett t (setr subject *) (to s/ned)) (jump s/end)) (defstate s/end (pop (lisst $subjet)))"
    )
    hints = {each.code: each.hint for each in findings(grammar)}
    assert hints["undefined-state"] == "did you mean S/END?"
    assert hints["unknown-category"] == "did you mean DET?"
    assert hints["unset-register"] == "did you mean SUBJECT?"
    assert hints["undefined-function"] == "did you mean LIST?"


def test_text_that_does_not_read_brings_no_train_of_findings():
    grammar = "(defstate s (cat n t (setr x (f)) (to e)))\n(defstate e (pop $x)\n(defun f () 1)"
    assert [each.code for each in findings(grammar)] == ["unclosed"]


def test_a_bare_name_is_a_register_in_a_gatn():
    grammar = "(s (cat n t (setr noun *) (to e))) (e (pop (list noun verb) t))"
    (found,) = findings(grammar, '("dog" ((ctgy . n)))')
    assert (found.code, found.span.text) == ("unset-register", "verb")


@pytest.mark.parametrize(("code", "marked"), [*FAULTS, ("dead-end", "(defstate s (jump e) (pop t)) (defstate e)")])
def test_the_compiler_can_be_asked_about_a_faulty_grammar(code, marked):
    assert {each.code for each in findings(marked.replace("«", ""), passes=EVERY)} - {"not-memoised"} == {code}
