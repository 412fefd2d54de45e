"""Seeded grammars and sentences, on which the engines are compared."""

import random

LEXICON = """
(a n * features ((num sg) (takes (x y))))
(b n * v ((be (tns past)) (bee (tns present) (num pl))) features ((takes (y))))
(c v * p * features ((num pl) odd))
(d p * features ((num sg)))
(e substitute ((a b) nil (c)))
((a d) c)
((d d d) b)
"""
WORDS = "aaabbbcccddde"
CATEGORIES = ("n", "v", "p", "(n v)", "(p n)")
ATOM_REGISTERS, LIST_REGISTERS = ("f", "g", "h"), ("r", "s", "u")
ATOMS = ("'x", "'y", "'sg", "'pl", "'a", "'be", "nil", "t", "1")
FUNCTIONS = """
(setq switch t tally 0)
(defun head-of (tree) (if (consp (car tree)) (head-of (car tree)) (car tree)))
(defun without (item items)
  (cond ((null items) nil)
        ((equal item (car items)) (without item (cdr items)))
        (t (cons (car items) (without item (cdr items))))))
(defun lookup (key pairs &optional (otherwise 'y))
  (dolist (pair pairs otherwise) (when (and (consp pair) (eq (car pair) key)) (return (atom-in (cdr pair))))))
(defun atom-in (x) (if (atom x) x (atom-in (car x))))
(defun safe (x) (if (listp x) x (list x)))
(defun pairs (x) (remove-if-not #'consp x))
(defun tree () (buildq (node (f +) + (@ (more) +)) f r s))
(defun note (x) (setr g x) (addr s (list 'g x)) x)
(defun insist (x) (or x (fail)))
(defun agrees () (or (null $f) (eq $f (getf num))))
(defun swap (x) (prog (n) (setq n 0) again (when (< n (length x)) (setr h $f) (setr f $g) (incf n) (go again))))
(defun peek () (atom-in outer))
(defun shadowing (outer) (peek))
"""
INTERRUPTS = (
    "(definterupt d (lambda (words) (if (eq (cadr words) 'b) (cons 'b (cons 'c (cddr words))) words)))",
    "(definterupt (c) (lambda (words) (if (eq (cadr words) 'c) (cdr words) words)))",
)


class GrammarMaker:
    """A `wild` grammar has effects, cuts and forms that only the interpreter runs."""

    def __init__(self, seed, wild):
        self.random = random.Random(seed)
        self.wild = self.random.choice((0.02, 0.05, 0.15)) if wild else 0
        self.sizes = [self.random.randint(2, 4) for _ in range(self.random.randint(2, 3))]
        self.levels = self.random.random() < 0.4
        self.holds = self.random.random() < 0.5

    def pick(self, *options):
        option = self.random.choice(options)
        return option() if callable(option) else option

    def chance(self, probability):
        return self.random.random() < probability

    def register(self, names):
        name = self.pick(*names)
        if self.levels and self.chance(0.2):
            return f"(getr {name} {self.pick('0', '1', '1', '2', 'top', 'nearest', '(if $f 1 2)', self.nearest)})"
        return f"${name}"

    def nearest(self):
        return self.pick("'nearest '(not (eq * 'x))", "'nearest '*")

    def atom(self, depth=2):
        if depth == 0 or self.chance(0.5):
            register = lambda: self.register(ATOM_REGISTERS)  # noqa: E731
            return self.pick(register, register, register, self.pick(*ATOMS), "(getf num)", "(atom-in *)", "lex")
        atom, items, test = (lambda make=make: make(depth - 1) for make in (self.atom, self.list, self.test))
        return self.pick(
            lambda: f"(atom-in ({self.pick('car', 'cadr', 'third')} {items()}))",
            lambda: f"(atom-in (car (last {items()})))",
            lambda: f"(atom-in (cadr (assoc 'f (pairs {items()}))))",
            lambda: f"(atom-in (cadr (assoc 'f (list (list 'g {atom()}) (list 'f {atom()})))))",
            lambda: f"(head-of {items()})",
            lambda: f"(lookup {self.pick(*ATOMS[:2], chr(39) + 'f', chr(39) + 'g')} {items()})",
            lambda: f"(if {test()} {atom()} {atom()})",
            lambda: f"(or {atom()} {atom()})",
            lambda: f"(let ((v {atom()})) (when {test()} (setq v {atom()})) v)",
            lambda: f"(case {atom()} (x 'y) ((sg pl) 'x) (t {atom()}))",
            lambda: f"(checkf num {self.pick('lex', '(nextwrd)', '$f')})",
            lambda: f"(min 2 (length {items()}))",
            lambda: f"(note {atom()})",
            "(atom-in features)",
        )

    def list(self, depth=2):
        if depth == 0 or self.chance(0.4):
            register = lambda: self.register(LIST_REGISTERS)  # noqa: E731
            return self.pick(register, register, "(safe *)", "(safe *)", "(getf takes)", "'(x (f sg))", "(tree)")
        atom, items = (lambda make=make: make(depth - 1) for make in (self.atom, self.list))
        return self.pick(
            lambda: f"(list {atom()} {items()})",
            lambda: f"(cons {atom()} {items()})",
            lambda: f"(append {items()} {items()})",
            lambda: f"(buildq (@ + ((f +) *) #) r f {items()})",
            lambda: f"(cdr {items()})",
            lambda: f"(safe (cadr {items()}))",
            lambda: f"(reverse {items()})",
            lambda: f"({self.pick('without', 'remove', 'member', 'memq')} {atom()} {items()})",
            lambda: f"(mapcar (lambda (each) (list {atom()} each)) {items()})",
            lambda: f"(intersection {items()} {items()})",
            lambda: f"(member {atom()} {items()} :key #'atom-in)",
            "string",
        )

    def test(self, depth=2):
        if self.chance(self.wild):
            return self.pick("(oddp tally)", "(get 'a 'seen)", "(zerop (random 2))", "(cdr stack)", "(shadowing $f)")
        less = max(0, depth - 1)
        return self.pick(
            lambda: f"(not (eq {self.atom(less)} {self.atom(less)}))",
            lambda: f"(not (equal {self.list(less)} {self.list(less)}))",
            lambda: f"(not (eq {self.list(less)} {self.list(less)}))" if self.chance(0.2) else "switch",
            lambda: f"(not (member {self.atom(less)} {self.list(less)}))",
            lambda: f"(not (nullr {self.pick(*ATOM_REGISTERS)}))",
            lambda: f"(null {self.pick(self.atom(less), self.list(less))})",
            lambda: f"(notany (lambda (each) (eq (atom-in each) {self.atom(less)})) {self.list(less)})",
            lambda: f"(or {self.test(less)} {self.atom(less)})" if depth else "(agrees)",
            lambda: f"(and {self.test(less)} {self.test(less)})" if depth else "(not (root be))",
            lambda: f"(cat {self.pick(*CATEGORIES)})",
            lambda: f"(not (member {self.atom(0)} (mapcar #'atom-in {self.list(less)})))",
            lambda: f"(not (some (lambda (each) (and (consp each) (eq (car each) $f))) {self.list(less)}))",
            lambda: f"(cdr (find {self.atom(0)} (pairs {self.list(less)}) :key #'car :test #'equal))",
            lambda: self.pick("(null stack)", "(or $f stack)" if depth == 2 else "(and stack t)"),
            lambda: self.pick("(not (wrd (a c)))", "(agrees)", "(or (wrd (a b)) (cat p))"),
        )

    def setting(self, verb, suffix=""):
        if self.chance(0.5):
            return f"({verb} {self.pick(*ATOM_REGISTERS)} {self.atom()}{suffix})"
        return f"({verb} {self.pick(*LIST_REGISTERS)} {self.list()}{suffix})"

    def action(self, targets):
        if self.chance(self.wild * 2):
            return self.pick(
                lambda: f"(print {self.atom(1)})",
                lambda: f"(when {self.test(1)} (princ {self.list(1)}))",
                *("(incf tally)", "(putprop 'a (not (get 'a 'seen)) 'seen)", "(setr f (gensym))", "(princ tally)"),
                lambda: f"(unless {self.test(1)} (fail {self.pick('state', 'state', 'push', 'push', 'top', 'n0/0')}))",
                lambda: self.pick("(suspend)", "(setr r (safe (pushatn n1/1)))", "(setq string (cdr string))"),
            )
        return self.pick(
            *[lambda: self.setting("setr")] * 4,
            *[lambda: f"({self.pick('addr', 'addl')} {self.pick(*LIST_REGISTERS)} {self.pick('*', self.atom)})"] * 3,
            lambda: self.setting("sendr"),
            lambda: self.setting("liftr", self.pick(" 0", " 2", " 'top") if self.levels and self.chance(0.5) else ""),
            lambda: self.setting("liftr"),
            lambda: f"(hold {self.list(1)} '{self.pick('k', 'k', 'm')} {self.atom(0)})" if self.holds else "(swap $r)",
            lambda: f"(when {self.test(1)} {self.action(targets)})",
            lambda: f"(cond ({self.test(1)} {self.action(targets)}) (t {self.pick('(fail)', self.moving(targets))}))",
            lambda: self.pick(f"(insist {self.test(1)})", f"(setq * {self.atom(1)})", "(swap $s)"),
            lambda: f"(setr h (if {self.test(1)} 'x {self.moving(targets)}))",
        )

    def moving(self, targets):
        return self.pick(f"(jump {self.pick(*targets)})" if targets else "(fail)", f"(popatn {self.list(0)})")

    def body(self, later):
        test = self.test() if self.chance(0.4) else "t"
        return " ".join([test, *(self.action(later) for _ in range(self.random.randint(0, 2)))])

    def head(self):
        return self.pick(
            *[lambda: f"cat {self.pick(*CATEGORIES)}"] * 6,
            lambda: self.pick("wrd a", "wrd (b c d)", "root (be bee a)", "phrase (a (b c))", "tst any"),
        )

    def arc(self, network, state, nested=False):
        states = [f"n{network}/{each}" for each in range(self.sizes[network])]
        later, anywhere = states[state + 1 :], self.pick(*states, states[-1])
        callees = [f"n{each}/0" for each in range(len(self.sizes)) if each > network]
        onward = self.pick(*later) if later else None
        any_callee = f"n{self.random.randrange(len(self.sizes))}/0"
        options = [
            *[lambda: f"({self.head()} {self.body(later)} (to {anywhere}))"] * 4,
            lambda: f"(and ({self.head()} t) (push {any_callee} {self.body(later)} (addr r *) (to {anywhere})))",
            lambda: (
                f"(and ({self.head()} t {self.setting('setr')}) ({self.head()} {self.body(later)} (to {anywhere})))"
            ),
            lambda: f"({self.popping()} {self.list()} {self.body([])})",
        ]
        if onward:
            options.append(lambda: f"(jump {onward} {self.body(later)})")
            for callee in callees * 2:
                options.append(lambda callee=callee: f"(push {callee} {self.body(later)} (addr s *) (to {onward}))")
        if self.holds:
            options += [lambda: f"(vir {self.pick('k', '(k m)', '(k 1)', '(m 0)')} {self.body(later)} (to {anywhere}))"]
        if not nested and self.chance(0.3):
            parts = lambda: " ".join(self.arc(network, state, True) for _ in range(2))  # noqa: E731
            options += [lambda: f"(select {parts()})", lambda: f"(do it {self.body(later)})"]
        return self.pick(*options)

    def popping(self):
        return "pop!" if self.chance(self.wild * 2) else "pop"

    def grammar(self):
        lines = [FUNCTIONS, self.pick(*INTERRUPTS) if self.chance(0.2) else ""]
        for network, size in enumerate(self.sizes):
            defaults = f"(default-register (f {self.pick(*ATOMS)}) (u (list lex $g)))" if self.chance(0.3) else ""
            lines.append(f"(defatn n{network} {defaults} (")
            for state in range(size):
                arcs = [self.arc(network, state) for _ in range(self.random.randint(2, 4))]
                if state == size - 1:
                    pop = f"({self.popping()} (list $f $r $s $u) {self.body([]) if self.chance(0.5) else ''})"
                    arcs.insert(self.random.randint(0, len(arcs)), pop)
                lines.append(f" (n{network}/{state}\n  " + "\n  ".join(arcs) + ")")
            lines.append("))")
        return "\n".join(lines)

    def sentence(self):
        return " ".join(self.random.choices(WORDS, k=self.random.randint(0, 6)))
