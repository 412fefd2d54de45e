"""Work that is kept across edits and starts is the work that would have been done afresh."""

import pytest

from atncore.compiler import program as programs
from atncore.compiler.passes import analyses, reuse, stored
from atncore.compiler.passes.effects import Lisp
from atncore.compiler.program import Program, program_for
from atncore.compiler.search import engine
from atncore.files import cache_folder
from atncore.lisp.budget import Budget
from atncore.lisp.printer import show
from atncore.lisp.values import symbol
from atncore.parsing import Outcome
from tests.atncore.compiler.random_grammars import LEXICON, GrammarMaker, LevelMaker

GRAMMAR = """
(defun head (x) (car x))
(defun fits (x) (eq (head x) 'a))
(defstate s (cat n t (setr f (list * *)) (setr g '(b)) (to s/n)))
(defstate s/n (push end (fits $f) (to end)))
(defstate end (pop '(1 "a")))
"""


class Starts:
    """Each parse is made as if in a new process. `work` has what was expanded or sliced for the latest one."""

    def __init__(self, world_of):
        self.world_of = world_of
        self.work = []

    def parse(self, text, sentences=("a",), **settings):
        for kept in (reuse._kept, reuse._first):
            kept.clear()
        stored._file_for.cache_clear()
        self.work.clear()
        world = self.world_of(text, LEXICON, **settings)
        outcomes = [Outcome(world, each, budget=Budget(5000)) for each in sentences]
        return [(each.status, *map(show, each.first(3)), each.console.text) for each in outcomes]


@pytest.fixture
def starts(world_of, monkeypatch):
    starts = Starts(world_of)

    def noting(owner, name):
        function = getattr(owner, name)
        monkeypatch.setattr(owner, name, lambda *arguments: starts.work.append(name) or function(*arguments))

    noting(analyses, "analyse")
    noting(Lisp, "_analyse")
    noting(programs, "translate_state")
    noting(programs, "translate_function")
    monkeypatch.setattr(reuse, "_FEWEST_STATES_STORED", 0)
    monkeypatch.setattr(engine, "move_limit_for", lambda *_: 0)
    return starts


def test_a_second_start_does_no_work_again(starts):
    first = starts.parse(GRAMMAR)
    assert first == [("parsed", '(1 "a")', "")] and {"analyse", "translate_state"} <= set(starts.work)
    assert starts.parse("; a remark\n" + GRAMMAR) == first
    assert set(starts.work) <= {"_analyse"} and len(starts.work) <= 3  # One state shows that the grammar has tests.


def test_stored_work_gives_the_same_answers(starts):
    sentences, spared = ("a", "a b", "b c a", "c a d b"), 0
    for text in (maker(seed, wild=seed % 2).grammar() for seed in range(5) for maker in (GrammarMaker, LevelMaker)):
        first, work = starts.parse(text, sentences), len(starts.work)
        assert starts.parse(text, sentences) == first, text
        spared += len(starts.work) < work
    assert spared >= 8


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("(car x)", "(cdr x)"),
        ("(fits $f)", "(fits $g)"),
        ("'a", "'(a)"),
        ("(1 ", "(1.0 "),
        ("'a", "'|a|"),
        ('"a"', '"A"'),
        ("(cat n", "(cat v"),
        ("(defun head", "(defun car (x) 'z) (defun head"),
        ("(defun head (x) (car x))", "(defmacro head (x) ''z)"),
        ("(defun head (x) (car x))", ""),
    ],
)
def test_a_change_to_the_code_is_seen(starts, old, new):
    assert starts.parse(GRAMMAR) != starts.parse(GRAMMAR.replace(old, new))


def test_a_macro_is_known_by_what_it_expands_to(starts):
    text = "(defmacro it () (let ((x (gensym))) `(let ((,x ',wanted)) ,x))) (defstate s (cat n t (to e)))"
    text += "(defstate e (pop (it)))"
    assert [starts.parse(f"{text} (setq wanted {each})")[0][1] for each in (1, 2, 1)] == ["1", "2", "1"]
    assert "translate_state" not in starts.work


def test_the_look_ahead_follows_the_rest_of_the_grammar(starts):
    text = "(defstate s (jump t1)) (defstate t1 (jump t2 (wrd a))) (defstate t2 (cat n t (to e))) (defstate e (pop 1))"
    assert starts.parse(text + "(defstate names (wrd a))") == starts.parse(text) == [("parsed", "1", "")]
    text = "(defstate s (jump t1)) (defstate t1 (push sub)) (defatn sub {} ((sub (cat p))))"
    assert [starts.parse(text.format(each))[0][1].strip() for each in ("", "(default-register (r (print 7)))")] == [
        "",
        "7",
    ]


def test_letter_case_is_seen_where_it_counts(starts):
    text = "(defstate s (to e (wrd Bob))) (defstate e (pop 1))"
    cases = [(text, False), (text, True), (text.replace("Bob", "bob"), True)]
    found = [starts.parse(each, ["bob"], preserve_case=kept)[0][0] for each, kept in cases]
    assert found == ["parsed", "failed", "parsed"]


def test_kept_code_names_the_states_own_arcs_and_places(world_of):
    def code_and_state(text):
        program = program_for(world_of(text, LEXICON))
        state = program.grammar.states[symbol("S/N")]
        return program.after_push(state.name, reuse.pushes_of(state)[0]).code, state

    (old, _), (new, state) = code_and_state(GRAMMAR), code_and_state("\n\n" + GRAMMAR)
    assert new.__code__ is old.__code__
    assert set(new.__globals__["__spans__"]) <= {None, state.span, state.arcs[0].span}


def test_an_edit_leaves_other_states_compiled(starts, world_of):
    starts.parse(GRAMMAR)
    starts.work.clear()
    assert Outcome(world_of(GRAMMAR.replace("(1 ", "(2 "), LEXICON), "a").first(1) == [(2, "a")]
    assert starts.work.count("translate_state") == 1 and "translate_function" not in starts.work


@pytest.mark.parametrize(
    "damage", [lambda _: b"", lambda whole: whole[:-9], lambda whole: whole.replace(b"regs", b"rags")]
)
def test_a_damaged_file_is_made_again(starts, damage):
    first = starts.parse(GRAMMAR)
    (file,) = cache_folder("programs", None).iterdir()
    file.write_bytes(damage(file.read_bytes()))
    assert starts.parse(GRAMMAR) == first and "translate_state" in starts.work
    assert starts.parse(GRAMMAR) == first and "translate_state" not in starts.work


def test_no_cache_is_used_within_the_projects_folder(starts):
    home = cache_folder("programs", None).parent
    for _ in range(2):
        starts.parse(GRAMMAR, folder=home)
    assert "analyse" in starts.work and not list((home / "programs").iterdir())


def test_a_stored_slice_is_the_one_that_was_made(starts, world_of):
    for text in (maker(seed, wild=seed % 2).grammar() for seed in range(3) for maker in (GrammarMaker, LevelMaker)):
        made, again = (analyses.tested_parts(Program(world_of(text, LEXICON), frozenset()).lowered) for _ in range(2))
        assert made == again and made is not again
    assert starts.work.count("analyse") == 6


def test_an_edit_goes_on_from_the_slice_of_an_earlier_start(starts, world_of):
    starts.parse(GRAMMAR)
    starts.parse(GRAMMAR, sentences=())
    world = world_of(GRAMMAR, LEXICON)
    assert Outcome(world, "").status == "failed"
    program_for(world).lowered.reuse.first.slices.clear()
    assert Outcome(world_of(GRAMMAR.replace("(fits $f)", "(fits $g)"), LEXICON), "a").status == "failed"
    assert "analyse" not in starts.work


def test_a_test_that_was_taken_out_again_leaves_no_trace(starts, world_of):
    def parts(text):
        return analyses.tested_parts(Program(world_of(text, LEXICON), frozenset()).lowered)

    starts.parse(GRAMMAR)
    plain = GRAMMAR.replace("(fits $f)", "(and (fits $f))")
    assert parts(GRAMMAR.replace("(fits $f)", "(fits $g)")).live != parts(plain).live == parts(GRAMMAR).live
    assert starts.work.count("analyse") == 1
