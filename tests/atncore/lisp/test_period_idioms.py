"""What programs from MacLisp's and Common Lisp's textbooks lean on."""

# ruff: noqa: E501
import pytest

from atncore.diagnostics import AtnError

CASES = {
    "(de twice (x) (list x x)) (df as-is (l) l) (dm head (f) (cons 'car (cdr f))) (head (twice (as-is a b)))": "(A B)",
    "(def one (lambda (x) (list x))) (def all (nlambda (l) l)) (one (all p q))": "((P Q))",
    "(defprop wrap (lambda (x) (list x)) expr) (defprop owl bird isa) (wrap (get 'owl 'isa))": "(BIRD)",
    "((label size (lambda (l) (if l (add1 (size (cdr l))) 0))) '(a b c))": "3",
    "(defun ends n (list (listify 1) (listify -2))) (ends 1 2 3)": "((1) (2 3))",
    "(list (apply 'and '(1 2)) (apply 'and '(nil 2)) (apply 'and nil) (apply #'or '(nil 3)))": "(2 NIL T 3)",
    "(defmacro kinds (x) `(get ,x 'kinds)) (push 'a (kinds 'owl)) (setf (car (kinds 'owl)) 'b) (kinds 'owl)": "(B)",
    "(defmacro a (x) `(b ,x)) (defmacro b (x) x) (list (macroexpand-1 '(a 1)) (macroexpand '(a 1)))": "((B 1) 1)",
    "(let ((p '(:case nom))) (setf (getf p :case) 'acc (getf p :num) 'pl) (list p (getf p :case) (getf p :x 0)))": "((:NUM PL :CASE ACC) ACC 0)",
    "(setq seen '((a . 1) (b . 1))) (let ((e (assoc 'b seen))) (incf (cdr e)) (incf (cdr e)) (list e seen))": "((B . 3) ((A . 1) (B . 3)))",
    "(putprop 'o '((a (b 1))) 'p) (let* ((e (assq 'a (get 'o 'p))) (f (find (cadr e) e))) (setf (cadr f) 2)) (get 'o 'p)": "((A (B 2)))",
    "(setq l '((a 1))) (let ((e (assoc 'a l))) (setq e '(z 1)) (setf (cadr e) 2) (let ((e (car l))) e) (list e l))": "((Z 2) ((A 1)))",
    "(getf (cdr '(np num pl)) 'num)": "PL",
    "(let ((a 1) (l (list 2 3))) (rotatef a (car l) (cadr l)) (list a l))": "(2 (3 1))",
    "(destructuring-bind (a (b) . c) '(1 (2) 3) (list a b c))": "(1 2 (3))",
    "(mapcar (lambda (x) (typecase x (null 0) (symbol 1) (otherwise 2))) '(nil a 5))": "(0 1 2)",
    "(setf (symbol-function 'keep) #'remove-if-not) (keep (complement #'oddp) '(1 2))": "(2)",
    "(defun f () 1) (setf (symbol-function 'g) (symbol-function 'f)) (defun f () 2) (list (f) (g))": "(2 1)",
    "(list (mapcar (constantly 0) '(a b)) (functionp #'car) (functionp 'owl))": "((0 0) T NIL)",
    "(defun f (&key a &allow-other-keys) a) (f :b 1 :a 2)": "2",
    "(list (loop for x in '(2 7 3) maximize x) (loop for x in '(2 7) minimize x) (loop for c across \"ab\" count c))": "(7 2 2)",
    "(setplist 'owl '(legs 2 eyes 2)) (getl 'owl '(eyes tail))": "(EYES 2)",
    "(list (sassq 'a '((a 1)) nil) (sassoc 'b nil (lambda () 0)) (sortcar '((2) (1)) 'lessp))": "((A 1) 0 ((1) (2)))",
    "(let ((l '(a b c))) (list (ldiff l (memq 'c l)) (ldiff l nil)))": "((A B) (A B C))",
    "(tyo (getcharn 'owl 2)) (assert t) (list (isqrt 10) (signum -4))": "W(3 -1)",
}


@pytest.mark.parametrize(("program", "expected"), CASES.items())
def test_idiom(run, program, expected):
    assert run(program) == expected


@pytest.mark.parametrize(
    ("program", "message"),
    [
        ("(defstruct node kids)", "DEFSTRUCT is not supported"),
        ("(multiple-value-bind (a b) (floor 7 2) b)", "MULTIPLE-VALUE-BIND is not supported"),
        ("(assert (= 1 2))", r"assertion is false: \(= 1 2\)"),
        ("(etypecase 1 (symbol 0))", "not of type"),
        ("(defun kind (x) x) (setf (kind 1) 2)", "cannot set"),
        ("(defmacro again (x) `(again ,x)) (setf (again 1) 2)", "past the limit"),
        ("(funcall 'if 1 2)", "IF is a macro"),
    ],
)
def test_refusal(run, program, message):
    with pytest.raises(AtnError, match=message):
        run(program)
