import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from atncore.diagnostics import AtnError
from atncore.editing import states, words
from atncore.editing.netedi import add_phrase
from atncore.editing.patches import Patch, edit_of, with_endings_of
from atncore.editing.renaming import rename
from atncore.editing.revision import revised
from atncore.editing.uses import all_uses
from atncore.lisp.context import Console
from atncore.lisp.printer import show
from atncore.lisp.values import plain, symbol
from atncore.parsing import Outcome
from atncore.project import Project
from atncore.sources import Source, Span
from atncore.world import load_world

GRAMMAR = """\
; Header
(DefAtn Net
 ((S (wrd a t (setr x *) (to Mid))   ; first
     ;; about the second
     (wrd b t (to mid))
     (pop 'empty))  ; last
  (Mid (cat n t (to end))
       (jump end))))
(defw ship n -s)
(defstate end (pop (wrap $x)))
(defun wrap (x) (list x (buildq (x + #) x x)))
"""
TYPED = ["", "x", " ", "\n", ";", ")(", "))\n(defatn m ((", "(pop 1)", "(new (pop 1))", "(defstate s)", "(end)"]
S, MID, X = map(symbol, ("S", "MID", "X"))


def loaded(*grammars, lexicon="", console=None):
    texts = {f"{n}.atn": text for n, text in enumerate(grammars)}
    project = Project(tuple(texts), ("g.dic",))
    return load_world(project, console, read=lambda name: Source(name, texts.get(name, lexicon)))


def retyped(world, old, new, number=0, console=None):
    source = world.grammar_sources[number]
    assert old in source.text
    return revised(world, [source.with_text(source.text.replace(old, new))], console)


def described(world):
    def place(span):
        return span.source.text, span.start, span.end

    def arc_described(arc):
        shown = (arc.label, arc.targets, arc.pushes, arc.pops, arc.words, place(arc.span))
        return shown, plain(arc.form), place(arc.form.span), [*map(type, arc.operations)]

    return (
        [
            (state.name, state.network, place(state.span), [arc_described(arc) for arc in state.arcs])
            for state in world.grammar.states.values()
        ],
        {name: place(each.expression.span) for name, each in world.store.table("functions").items()},
        [place(each.span) for each in world.lexicon.entries(symbol("SHIP"))],
        {name: place(span) for name, span in world.store.table("networks").items()},
        sorted(map(str, world.lexicon.words())),
        [each.headline() for each in world.diagnostics],
    )


def assert_as_if_fresh(world):
    fresh = loaded(*(each.text for each in world.grammar_sources), lexicon=world.lexicon_sources[0].text)
    assert described(world) == described(fresh)


def random_edit(world, kind, first, second):
    state = list(world.grammar.states.values())[first % len(world.grammar.states)]
    arc = state.arcs[second % len(state.arcs)] if state.arcs else None
    if kind == 0 or arc is None:
        return states.add_arc(
            world, state, f"(wrd w{second} t\n  (to {state.name}))", second % (len(state.arcs) + 1) + 1
        )
    if kind == 1:
        return states.delete_arc(world, arc)
    if kind == 2:
        return states.move_arc(world, arc, first % len(state.arcs) + 1)
    if kind == 3:
        return rename(world, "state", state.name, symbol(f"{state.name}+"))
    if kind == 4:
        return add_phrase(world, state, f"w{first} [w{second}] z").edit
    return words.add_entries(world, f"(w{first} n -s)")


@settings(max_examples=60, deadline=None, derandomize=True)
@given(st.sampled_from(["\n", "\r\n", "\r"]), st.lists(st.tuples(*[st.integers(0, n) for n in (5, 9, 9)]), max_size=6))
def test_edits_keep_comments_and_endings_and_load_as_a_fresh_start_would(newline, steps):
    world = loaded(GRAMMAR.replace("\n", newline), "(defstate other (push net2 t))")
    for step in steps:
        world = revised(world, random_edit(world, *step).sources)
    text = world.grammar_sources[0].text
    assert all(comment in text for comment in ("; Header", "; first", ";; about the second", "; last"))
    assert text.replace(newline, "").isprintable()
    assert_as_if_fresh(world)


@settings(max_examples=300, deadline=None, derandomize=True)
@given(st.integers(0, len(GRAMMAR)), st.integers(0, 12), st.sampled_from(TYPED))
def test_any_typing_loads_as_a_fresh_start_would_or_is_refused_as_one_would_be(start, length, typed):
    world, text = loaded(GRAMMAR), GRAMMAR[:start] + typed + GRAMMAR[start + length :]
    try:
        loaded(text)
    except AtnError:
        with pytest.raises(AtnError):
            retyped(world, GRAMMAR, text)
    else:
        assert_as_if_fresh(retyped(world, GRAMMAR, text))


def test_an_error_in_a_state_that_has_moved_is_placed_where_it_now_is():
    world = loaded("(defstate s (jump e))\n(defstate e (pop (f)))\n(defun f ()\n (car 1))")
    world = retyped(retyped(world, "(jump e)", "\n(jump e)"), "(jump e)", "\n(jump e)")
    outcome = Outcome(world, "", engine="interpret")
    assert (outcome.status, str(outcome.error.span)) == ("error", "0.atn:6:2")


def test_an_arc_moves_with_its_comments():
    world = loaded(GRAMMAR)
    text = states.move_arc(world, world.grammar.state(S).arcs[1], 3).sources[0].text
    assert "   ; first\n     (pop 'empty)  ; last\n     ;; about the second\n     (wrd b t (to mid)))\n" in text


def test_a_new_arc_leaves_the_comment_beside_the_old_one():
    world = loaded(GRAMMAR)
    text = states.add_arc(world, world.grammar.state(S), "(jump end)").sources[0].text
    assert text == GRAMMAR.replace("(pop 'empty))  ; last", "(pop 'empty)  ; last\n     (jump end))")


def test_deleting_an_arc_takes_its_line():
    world = loaded(GRAMMAR)
    text = states.delete_arc(world, world.grammar.state(MID).arcs[1]).sources[0].text
    assert text == GRAMMAR.replace("\n       (jump end)", "")


def test_a_state_comes_out_and_goes_back_unchanged():
    span = loaded(GRAMMAR).grammar.state(MID).span
    assert states.outdented(span) == "(Mid (cat n t (to end))\n     (jump end))"
    assert not states.replace_text(span, states.outdented(span), "").revisions


def test_new_text_may_end_in_a_comment():
    world = loaded(GRAMMAR)
    edit = states.replace_text(world.grammar.state(MID).span, "(mid (pop 1)) ; why", "")
    assert revised(world, edit.sources).grammar.state(MID).final


def test_mixed_line_endings_stay_on_untouched_lines():
    assert with_endings_of("a\r\nb\nc\rd", "a\nnew\nb\nc\nd", "\r\n") == "a\r\nnew\nb\nc\rd"


def test_a_default_arc_and_a_made_state_are_refused():
    world = loaded(
        "(defatn n (default-arc (wrd um t)) ((s (pop 1))))\n(defmacro m (x) (list 'defstate x '(pop 2)))\n(m made)"
    )
    with pytest.raises(AtnError, match="default arc"):
        states.delete_arc(world, world.grammar.state(S).arcs[0])
    with pytest.raises(AtnError, match=r"0.atn:3:1: MADE was made by a macro"):
        states.add_arc(world, world.grammar.state(symbol("MADE")), "(pop 3)")
    assert retyped(world, "(pop 1)", "\n(pop 1)").grammar.state(symbol("MADE")).span.line == 4


def test_renaming_a_register_leaves_variables_and_templates():
    text = rename(loaded(GRAMMAR), "register", X, symbol("HEAD")).sources[0].text
    expected = GRAMMAR.replace("setr x", "setr head").replace("$x", "$head").replace("#) x x", "#) head x")
    assert text == expected


def test_renaming_a_state_leaves_words_and_categories():
    world = loaded("(defstate n (cat n t (to n)) (wrd (to n)) (push n (cat n) (fail 'n)) (pop 'n))(trace-state n)")
    assert rename(world, "state", symbol("N"), symbol("M")).sources[0].text == (
        "(defstate m (cat n t (to m)) (wrd (to n)) (push m (cat n) (fail 'm)) (pop 'n))(trace-state m)"
    )


def test_a_name_in_use_is_refused():
    with pytest.raises(AtnError, match="MID already names a state"):
        rename(loaded(GRAMMAR), "state", S, MID)


def test_uses_have_roles_and_places():
    uses = [each for each in all_uses(loaded(GRAMMAR)) if each.name is MID]
    assert [(each.role, each.span.line, str(each.within)) for each in uses] == [
        ("goes to", 3, "S"),
        ("goes to", 5, "S"),
        ("defines", 7, "MID"),
    ]


def test_only_new_forms_run_and_the_old_world_stays():
    world, console = loaded("(print 'loading)\n" + GRAMMAR), Console()
    world.evaluate_text("(setq typed 1)")
    after = retyped(world, "(list x", "(list 'new x", console=console)
    assert (console.text, after.evaluate_text("typed")) == ("", 1)
    assert "NEW" in show(Outcome(after, "a").first(1)[0])
    assert "NEW" not in show(Outcome(world, "a").first(1)[0])


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("(defw ship n -s)", ""),
        ("(defun wrap", "(defun wrapped"),
        ("; Header", "(defstate first (pop 1))"),
        ("(Mid", "(m"),
    ],
)
def test_an_edit_takes_back_what_it_removes(old, new):
    assert_as_if_fresh(retyped(loaded(GRAMMAR), old, new))


def test_a_later_file_still_overrides_an_edited_one():
    world = loaded(GRAMMAR, "(defstate mid (pop 'later))")
    assert_as_if_fresh(retyped(world, "(jump end)", "(jump s)"))
    assert_as_if_fresh(retyped(world, "mid", "other", 1))


def test_what_was_computed_at_load_time_is_computed_again():
    world = loaded("(defun two () 2) (defun four () (* 2 (two))) (setq n (four)) (defstate s (pop n))")
    assert retyped(world, "() 2", "() 3").evaluate_text("n") == 6


def test_an_edit_that_does_not_load_says_where():
    with pytest.raises(AtnError, match=r"0.atn:7:9: CTA is not a kind of arc"):
        retyped(loaded(GRAMMAR), "(cat n", "(cta n")


def test_entries_are_added_changed_and_deleted_in_place():
    world = loaded(GRAMMAR, lexicon="; words\r\n(dog n -s) ; barks\r\n(cat n -s)")
    world = revised(world, words.add_entries(world, "((hot dog) hotdog)").sources)
    world = revised(world, words.replace_entry(words.entry_spans(world, "dog")[0], "(dog n -s v s-ed)").sources)
    world = revised(world, words.delete_entries(words.entry_spans(world, "cat")).sources)
    assert world.lexicon_sources[0].text == "; words\r\n(dog n -s v s-ed) ; barks\r\n((hot dog) hotdog)\r\n"
    assert (world.lexicon.knows(symbol("DOGGED")), world.lexicon.knows(symbol("CAT"))) == (True, False)


def test_the_diff_marks_a_missing_last_newline():
    source = Source("a.atn", "one\ntwo")
    assert edit_of("", [Patch(Span(source, 4, 7), "2")]).diff().endswith("+2\n\\ No newline at end of file\n")


def test_in_gatn_a_bare_name_is_a_register_unless_it_is_a_variable_or_a_relation():
    text = "(^^ define {0})\n(^^ defun f ({0}) {0})\n({1} (to ({1} {2}) {2} (setr {2} #!((build {0} ~{2})))))"
    world = load_world(Project(("g",), dialect="gatn"), read=lambda name: Source(name, text.format("x", "a", "x")))
    assert rename(world, "register", X, symbol("Y")).sources[0].text == text.format("x", "a", "y")
    assert rename(world, "state", symbol("A"), symbol("B")).sources[0].text == text.format("x", "b", "x")


@pytest.mark.parametrize(
    ("names", "old", "renamed"),
    [("pp", "pp", "place"), ("(det pp)", "pp", "(det place)"), ("n", "n", "(n place)"), ("(n)", "n", "(n place)")],
)
def test_a_relation_follows_a_renamed_state_and_stays_with_a_category(world_of, names, old, renamed):
    grammar = f"(defrelation {names} obl)\n(defstate s (push {old} t (to s)) (pop t))\n(defstate {old} (pop t))"
    (source,) = rename(world_of(grammar, "(owl n -s)"), "state", symbol(old.upper()), symbol("PLACE")).sources
    assert source.text.startswith(f"(defrelation {renamed} obl)")


def test_a_state_that_an_edit_moves_keeps_its_languages_letter_case(world_of):
    text = "(defstate s (jump w))\n(defstate w (wrd Irmak t (to e)))\n(defstate e (pop 1))"
    world = world_of(text, language="tr")
    moved = revised(world, [world.grammar_sources[0].with_text(text.replace("(jump w)", "(jump w t)"))])
    assert [Outcome(each, "ırmak").status for each in (world, moved)] == ["parsed", "parsed"]
