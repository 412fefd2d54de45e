import pytest

from atncore.diagnostics import AtnError
from atncore.lisp.context import Console
from atncore.lisp.printer import show
from atncore.parsing import Outcome

LEXICON = """
("owl" ((ctgy . adj))) ("owl" ((ctgy . n)))
("goose" ((ctgy . n) (plur . "geese"))) ("geese" ((ctgy . n) (root . "goose") (num . plur)))
("hop" ((ctgy . v) (intrans . t))) ("hope" ((ctgy . v))) ("know" ((ctgy . v) (stative . t)))
("fly" ((ctgy . v) (past . "flew") (pastp . "flown") (intrans . t)))
("flew" ((ctgy . v) (root . "fly") (tense . past)))
("Loch" ((ctgy . multi-start) (multi-rest . ("Ness")))) ("Loch Ness" ((ctgy . npr)))
(wren ((ctgy . n)))
(lark n -s)
"""
END = "(e (pop x t))"
ANY = "(all (to (all) t (addr x *)) (pop x t))"


@pytest.mark.parametrize(
    ("states", "sentence", "parses"),
    [
        ("(s (jump all t))", "Owl’s x-ray, (a/b)", ['("owl" "\'" "s" "x-ray" "," "(" "a" "/" "b" ")")']),
        ("(s (jump e t (setr x 'a nil '((b))) (addl x 1 2)))", "", ["(1 2 A B)"]),
        ("(s (jump e t (setq parser:*parse-trees* t) (setr x '((a))) (addr x '((b)))))", "", ["((A) (B))"]),
        ("(s (jump e t (setr string 1) (setr state 2) (setr x string state unset)))", "", ["(1 2)"]),
        ("(s (cat n t (setr x * lex (getf num)) (to e)))", "geese", ['("goose" "geese" PLUR)']),
        ("(s (cat n t (jump all)))", "owls x", ['("owl" "x")']),
        ("(s (cat npr t (setr x *) (to e)))", "Loch Ness", ['"Loch Ness"']),
        ('(s (wrd ("a" "b") t (to all 1)))', "b c", ['(1 "c")']),
        ('(s (wrd "a" t (to s)) (pop 1 t))', "a A", []),
        ("(s (wrd a t (to s)) (pop 1 t))", "a A", ["1"]),
        ("(s (tst x t (jump e)) (push e t (jump e)) (call e 1 t x (jump e)) (to (e) t))", "", []),
        ("(s (call one '(p q) t x (jump all))) (one (to (e) t (setr x *)))", "a b", ['(P "a" Q "b")']),
        (
            "(s (rcall all '(p q) t * (setr y *) (to n))) (n (to (e) t (setr x y *)))",
            "a b",
            ['(P Q "b")', '(P "b")', '"b"'],
        ),
        ("(s (push one t (jump all))) (one (to (e) t (setr x 'got)))", "a b", ['(GOT "b")']),
        ("(s (push n t (sendr y 1 2) (to e))) (n (to (n) t (liftr x y (getr y 2))) (pop 0 t))", "a", ["(1 2 1 2)"]),
        ("(s (to (n) t (setr y 7))) (n (push m t (setr x *) (to e))) (m (to (e) t (setr x (getr y 1))))", "a b", ["7"]),
        ("(s (to (v) t (hold 'k *))) (v (vir k t (jump all)))", "a b", ['("a" "b")']),
        ("(s (cat n t (hold *) (to v))) (v (vir n t (setr x *) (to e)))", "owl", ['"owl"']),
        ("(s (group (jump e nil) (jump e t (setr x 1)) (jump e t (setr x 2))) (jump e t (setr x 3)))", "", ["1", "3"]),
        ("(s (to (s) (not (endofsentence)) (addr x *)) (to (e) (endofsentence)))", "a . b .", ['("a" "." "b")']),
        ('(s (jump e t (setr x (overlap \'(a "b" c) \'("A" b)) (disjoint "a" "A") (* 2 3))))', "", ['(A "b" T 6)']),
        ("(^^ defun f () (cl:find 1 '(1))) (s (jump e t (setr x (f))))", "", ["1"]),
    ],
)
def test_arcs(world_of, parse, states, sentence, parses):
    assert parse(world_of(f"{END} {ANY} {states}", LEXICON), sentence) == parses


@pytest.mark.parametrize(
    ("word", "senses"),
    [
        ("owl", ["N owl NUM=SING"]),
        ("owls", ["N owl NUM=PLUR"]),
        ("hopped", ["V hop TENSE=PAST PPRT=T INTRANS=T"]),
        ("hoped", ["V hope TENSE=PAST PPRT=T"]),
        ("hoping", ["V hope TENSE=PRES PRESPRT=T", "ADJ hoping"]),
        ("flies", ["V fly TENSE=PRES INTRANS=T"]),
        ("flew", ["V fly TENSE=PAST INTRANS=T"]),
        ("perches", ["V perch TENSE=PRES", "N perch NUM=PLUR"]),
        ("WREN", ["N WREN NUM=SING"]),
        ("larks", ["N lark NUM=PLUR"]),
        ("wren", []),
    ],
)
def test_senses(world_of, word, senses):
    def described(sense):
        features = {str(name): value for name, value in sense.features.items()}
        names = [name for name in ("NUM", "TENSE", "PPRT", "PRESPRT", "INTRANS") if name in features]
        return " ".join([f"{sense.category} {sense.root}", *(f"{name}={features[name]}" for name in names)])

    assert [described(sense) for sense in world_of(END, LEXICON).lexicon.senses(word)] == senses


@pytest.mark.parametrize(
    ("form", "words"),
    [
        ("(verbize 'fly)", "flies"),
        ("(verbize 'p1 'prog \"hop\")", "am hopping"),
        ("(verbize 'past 'pl 'neg \"flew\")", "did not fly"),
        ("(verbize 'perf 'pass 'futr 'neg \"fly\")", "will not have been flown"),
        ('(verbize \'past "can" "fly")', "could fly"),
        ('(verbize \'futr "must" "go")', "will have to go"),
        ('(verbize \'prog "know")', "knows"),
        ('(verbize nil \'act "go")', "goes"),
        ("(verbize 'p2 'past \"be\")", "were"),
        ("(verbize 'inf 'neg \"have\")", "not to have"),
        ("(list (wordize 'plur \"goose\") (wrdize 'sing \"geese\") (wordize 'pl 'finch))", "geese goose finches"),
    ],
)
def test_word_forms(world_of, form, words):
    assert " ".join(world_of(END, LEXICON).evaluate_text(form)) == words


def test_the_reply_is_the_value_popped_or_else_what_was_printed(world_of):
    world = world_of("""(s (wrd "a" t (setr x 'i "do") (to e)) (wrd "b" t (format t " no~%more") (to e)))""" + END)
    assert [Outcome(world, each).reply for each in "abc"] == ["I do", "no more", ""]


def test_the_colon_call_ignores_letter_case(world_of, parse):
    world = world_of(ANY, LEXICON)
    assert show(world.evaluate_text("(: OWLS FLEW)")) == '("owls" "flew")'
    assert parse(world, "(: OWLS FLEW)") == ['("owls" "flew")']


def test_curly_quotes_stray_lines_and_damaged_pairs(world_of, parse):
    grammar = ":ld /some/file.cl ; (\n(s (wrd “’” t (setr x ‘a) (to n))) (n (cat n t (addr x (getf num)) (to e)))" + END
    world = world_of(grammar, '("ox" ((ctgy . n) (num .plur)))')
    assert parse(world, "' ox") == ["(A PLUR)"]
    assert [(each.code, each.span.line) for each in world.diagnostics] == [("damaged-pair", 1), ("skipped-line", 1)]


def test_a_grammar_with_no_assert_believes_what_it_builds(world_of):
    grammar = """(s (wrd a t (to new)) (wrd any t (to old)))
      (new (cat n t (setr x (build member- (build class (findorbuild lex (^ (getr *))))))
                    (build agent (^ x) etime (build before *now) = etm) (to e)))
      (old (cat n t (setr y (find member- (deduce member %y class (tbuild lex (^ (getr *))))))
                    (setr x (and y (geta before (geta etime (eval (buildq (deduce agent +) y)))))) (to e)))"""
    world = world_of(grammar + END, LEXICON)
    assert [Outcome(world, each).reply for each in ("any owl", "a owl", "any owl", "any goose")] == [
        "",
        "B1",
        "NOW",
        "",
    ]


@pytest.mark.parametrize(
    ("grammar", "lexicon", "message"),
    [
        ("(s (pop t t)\n (call s * t (to s)))", "", "2:2: this CALL arc names no register"),
        ("(s (to (s) t) ; the end of\n a comment)", "", "2:2: A stands where an arc should"),
        ("(s (to (s a b) t))", "", "is not (state) or (state form)"),
        ("(^^ define a)", '("a" ((ctgy . n)))\n("b" (ctgy . n))', "2:6: (CTGY . N) is not a list of (feature . value)"),
    ],
)
def test_faults_are_named_at_their_line(world_of, grammar, lexicon, message):
    with pytest.raises(AtnError) as caught:
        world_of(grammar, lexicon)
    assert message in str(caught.value)


def test_showword_reads_this_lexicon(world_of):
    console = Console()
    world_of(END, LEXICON).evaluate_text("(showword hope owls owk)", console)
    entry, regular, unknown = console.text.splitlines()
    assert entry == '("hope" ((ctgy . v)))'
    assert regular.startswith("; owls is a N form of owl: ") and "(NUM . PLUR)" in regular
    assert unknown == "; owk is not in the lexicon (did you mean owl?)"
