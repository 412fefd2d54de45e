"""What arcs and actions mean. Every case runs on both engines."""

# ruff: noqa: E501
import pytest

from atncore.lisp.printer import show
from atncore.parsing import Outcome

LEXICON = """
(owl n -s) (mouse n irr) (mice n (mouse (number pl))) (hunt v s-ed n -s features (transitive))
(wound v ((wind (tns past)) (wound (tns present))))
(a w *) (b w *) (c w *) (ab w *) ((a b) ab) (bc substitute ((b c))) (um substitute (nil))
"""
END = "(defstate end (pop $x))"
WORDS = "(defstate words (cat w t (addr x *) (to words)) (pop $x))"

CASES = {
    "senses in order": ("(defstate s (cat v t (setr x (list * (getf tns))) (to end)))", "wound", ["(WIND PAST)", "(WOUND PRESENT)"]),
    "categories in the order written": ("(defstate s (cat (n v) t (setr x (getf number)) (to end)))", "hunts", ["PL", "3SG"]),
    "root": ("(defstate s (root mouse t (setr x (list * lex)) (to end)))", "mice", ["(MOUSE MICE)"]),
    "phrase": ("(defstate s (phrase (c (owl mice) c) t (setr x string) (to end)))", "c mice c", ["(MICE C)"]),
    "phrase past the end": ("(defstate s (phrase (c c) t (to end)))", "c", []),
    "omitted test": ("(defstate s (push words (setr x *) (to end)))", "c c", ["(C C)"]),
    "readings": ("(defstate s (jump words))", "um a b bc", ["(AB B C)", "(A B B C)"]),
    "no destination loops": ("(defstate s (wrd c t (addl x lex)) (pop $x))", "c c", ["(C C)"]),
    "a destination not reached fails": ("(defstate s (wrd c t (and nil (to end))) (pop 'no))", "c", []),
    "to at the end fails": ("(defstate s (to end))", "", []),
    "do keeps registers": ("(defstate s (do init t (setr x 1)) (wrd b t (to end)) (wrd c t (to end)))", "c", ["1"]),
    "and advances": ("(defstate s (and (wrd c) (push words t (setr x *)) (wrd owl t (to end))))", "c b owl", ["(B)"]),
    "select keeps its part's senses": (
        "(defstate s (select (wrd c t (to end)) (cat v t (setr x *) (to end)) (to end)) (to end t (setr x 'later)))",
        "wound",
        ["WIND", "WOUND", "LATER"],
    ),
    "select within and": ("(defstate s (and (select (wrd b) (cat w) (wrd c)) (wrd c t (to end))))", "c c", ["NIL"]),
    "select never tries another": ("(defstate s (select (wrd c t (fail)) (wrd c t (to end))))", "c", []),
    "fail arc leaves other pops": (
        "(defstate s (push words t (or (equal * '(c)) (fail 'arc)) (setr x *) (to words)))",
        "c b",
        ["(C B)"],
    ),
    "pop! commits": (
        "(defstate s (push p t (setr x *) (to end)) (to end t (setr x 'other))) (defstate p (wrd c t (to q)) (wrd c t (to q))) (defstate q (pop! 'p))",
        "c",
        ["P", "OTHER"],
    ),
    "fail state after a pop": (
        "(defstate s (push words t (fail 'state)) (to end t (setr x 'other)))",
        "c",
        [],
    ),
    "fail top keeps earlier parses": ("(defstate s (to end t (setr x 1)) (fail top) (to end t (setr x 2)))", "c", ["1"]),
    "pushatn gives fail": (
        "(defstate s (jump t1 t (setr x (pushatn 'p)))) (defstate t1 (to end)) (defstate p (fail push) (pop 'p))",
        "c",
        ["FAIL"],
    ),
    "pushatn inside a function inside a list": (
        "(defun both () (list 'got (pushatn 'words) lex)) (defstate s (tst x t (setr x (both)) (to t1))) (defstate t1 (to end))",
        "c b owl",
        ["(GOT (C B) OWL)"],
    ),
    "lift across two levels": (
        "(defstate s (push p t (to end))) (defstate p (push q t (to e))) (defstate q (to e t (liftr x 'deep 2))) (defstate e (pop nil))",
        "c",
        ["DEEP"],
    ),
    "send overrides a default": (
        "(defstate s (push p t (sendr m 'sent) (setr x *) (to end))) (defatn n (default-register (m 'm) (k 'k)) ((p (pop (list $m $k)))))",
        "",
        ["(SENT K)"],
    ),
    "vir takes the newest first": (
        "(defstate s (jump v t (hold 1 'k) (hold 2 'k))) (defstate v (vir k t (addr x *) (to v)) (pop $x))",
        "",
        ["(2 1)", "(1 2)"],
    ),
    "an item held above may be taken below": (
        "(defstate s (push v t (! (hold '(np it))) (setr x *) (to end))) (defstate v (vir np t (setr x *) (to end)) (pop 'none))",
        "",
        ["(NP IT)"],
    ),
    "suspended pushes go on oldest first": (
        "(defstate s (push p t (setr x *) (to end)) (push q t (setr x *) (to end)) (jump end t (setr x 'plain)))"
        "(defstate p (pop 'p1 t (suspend)) (pop 'p2)) (defstate q (pop 'q t (suspend)))",
        "",
        ["PLAIN", "P1", "P2", "Q"],
    ),
    "suspend a named push": (
        "(defstate s (push p t (setr x *) (to end)) (jump end t (setr x 'plain)))"
        "(defstate p (push q t (setr x *) (to end)) (pop 'p)) (defstate q (pop 'q t (suspend p)))",
        "",
        ["PLAIN", "Q", "P"],
    ),
    "interrupt runs again on the new word": (
        "(definterrupt owl (lambda (w) (cons 'mice (cdr w)))) (definterupt mice cdr) (defstate s (jump words))",
        "owl c owl",
        ["(C)"],
    ),
    "an arc named before its defarc": ("(defstate s any (pop $x)) (defarc any (cat w t (addr x *)))", "c b", ["(C B)"]),
    "a macro defined after its use": (
        "(defstate s (wrd c t (keep x) (to end))) (defmacro keep (r) `(setr ,r (list 'kept *)))",
        "c",
        ["(KEPT C)"],
    ),
    "a state made by a macro": ("(defmacro word (s w) `(defstate ,s (wrd ,w t (to end)))) (word s c)", "c", ["NIL"]),
    "the parser's variables": (
        "(defstate s (push p t (! (setr k 1)) (sendr m 2) (setr x *) (to end)))"
        "(defstate p (to end t (liftr l 3) (setr x (list state stack alist alist-stack liftlist (car arc) again))))",
        "c",
        ["(P (P) ((M . 2)) (((K . 1))) ((L 3 1)) TO (C))"],
    ),
    "buildq": (
        "(defstate s (to end t (setr k '(1 2)) (setr x (buildq (a + (@ + (b) #) (* . +)) k k (list 3) none))))",
        "c",
        ["(A (1 2) (1 2 B 3) (C))"],
    ),
    "globals outlive backtracking": (
        "(setq n 0) (defstate s (wrd c t (setq n (add1 n)) (fail)) (wrd c t (setr x n) (to end)))",
        "c",
        ["1"],
    ),
    "setting an entry of a register's list": (
        "(defstate s (to end t (setr x '((n 1))) (let ((e (assoc 'n $x))) (setf (cadr e) *))))",
        "c",
        ["((N C))"],
    ),
    "get reads the dictionary": (
        "(putprop 'hunt 1 'rank) (defstate s (cat v t (setr x (list (get * 'features) (get * 'v) (plist *))) (to end)))",
        "hunted",
        ["((TRANSITIVE) S-ED (RANK 1 V S-ED N -S FEATURES (TRANSITIVE)))"],
    ),
    "putprop adds to the dictionary": (
        "(defprop vole -s n) (putprop 'vole '(small) 'features) (defstate s (cat n (getf small) (setr x *) (to end)))",
        "voles",
        ["VOLE"],
    ),
    "putprop on an arc does not": ("(defstate s (to words t (putprop 'vole '* 'w)))", "c vole", []),
    "parse1 within a parse": (
        "(defstate s (to end t (setr x (parse1 '(c b) 'words 'all))))",
        "owl",
        ["((C B))"],
    ),
}  # fmt: skip


@pytest.mark.parametrize("engine", ["interpret", "compile"])
@pytest.mark.parametrize("name", CASES)
def test_parses(world_of, name, engine):
    grammar, sentence, parses = CASES[name]
    outcome = Outcome(world_of(grammar + END + WORDS, LEXICON), sentence, engine=engine)
    assert ([show(parse) for parse in outcome.first(None)], outcome.message) == (parses, None)


def test_one_name_can_be_untraced_after_all_were_traced(world_of):
    grammar = "(defun note () (setr y 2)) (defstate s (to end t (setr x 1) (note)))" + END
    world = world_of(grammar + "(trace-state *) (trace-reg *) (untrace-state end) (untrace-reg x)")
    outcome = Outcome(world, "c")
    outcome.first(1)
    assert outcome.console.text.splitlines() == ["in state S", "setting register Y to 2"]
