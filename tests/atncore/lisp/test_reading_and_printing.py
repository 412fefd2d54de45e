import pytest
import sexpdata
from hypothesis import given, settings
from hypothesis import strategies as st

from atncore.diagnostics import AtnError
from atncore.lisp.exchange import from_sexpdata, to_sexpdata
from atncore.lisp.printer import pretty, show, show_bare, show_brief, show_readable
from atncore.lisp.reader import read_all, read_one
from atncore.lisp.values import NIL, Char, T, dotted, equal, plain, symbol
from atncore.sources import Source

seeded = settings(max_examples=150, derandomize=True, deadline=None, database=None)


@pytest.mark.parametrize(
    ("text", "printed"),
    [
        ("np/det", "NP/DET"),
        ("(a (b) () nil)", "(A (B) NIL NIL)"),
        ("|a b|", "|a b|"),
        (r"a\(b", "|A(B|"),
        ("(1 -2 3. .5 1e3 +4)", "(1 -2 3 0.5 1000.0 4)"),
        ("(nan inf 1_000 1+ -)", "(NAN INF 1_000 1+ -)"),
        ("(a . b)", "(A . B)"),
        ("(a . (b c))", "(A B C)"),
        ("(. substitute (nil))", "(. SUBSTITUTE (NIL))"),
        ("'x", "(QUOTE X)"),
        ("‘x", "(QUOTE X)"),
        ("$x", "(GETR X)"),
        ("#'car", "(FUNCTION CAR)"),
        ("`(a ,b ,@c)", "(BACKQUOTE (A (UNQUOTE B) (UNQUOTE-SPLICING C)))"),
        ('"say \\"hi\\""', '"say \\"hi\\""'),
        ("“curly”", '"curly"'),
        (r"(#\a #\( #\space)", r"(#\a #\( #\Space)"),
        ("(a ; note\n #| more |# b)", "(A B)"),
        ("слово", "СЛОВО"),
    ],
)
def test_text_reads_and_prints(text, printed):
    assert show(read_one(text)) == printed


@pytest.mark.parametrize(
    ("text", "place", "cause"),
    [("(a\n (b)", "1:1", "never closed"), ("(a))", "1:4", ")"), ('(a\n  "b)', "2:3", "never closed")],
)
def test_bad_text_names_its_place(text, place, cause):
    with pytest.raises(AtnError) as caught:
        read_all(Source("f", text))
    assert str(caught.value).startswith(f"f:{place}: ")
    assert cause in caught.value.message


def test_items_know_their_places():
    form = read_one("(a\n  (b c))")
    assert (form.item_span(1).line, form.item_span(1).column, form[1].item_span(1).text) == (2, 3, "c")


def test_other_ways_to_print():
    value = read_one('(s "a b" (np (det the) (n heron)) (vp (v waits)))')
    assert show_bare(value) == "(S a b (NP (DET THE) (N HERON)) (VP (V WAITS)))"
    assert show_brief(value, 10) == '(S "a b" …'
    assert pretty(value, 30).splitlines() == ['(S "a b"', "   (NP (DET THE) (N HERON))", "   (VP (V WAITS)))"]


def nested(atoms, pairs):
    def lists(parts):
        proper = st.lists(parts, max_size=4).map(tuple)
        return proper | st.builds(dotted, st.lists(parts, min_size=1, max_size=2), atoms) if pairs else proper

    return st.recursive(atoms, lists, max_leaves=12)


NUMBERS = st.integers() | st.floats(allow_nan=False, allow_infinity=False)
LETTERS = st.text("abAB1.'|\\ ()#$;,é", max_size=5)


@seeded
@given(nested(NUMBERS | LETTERS | LETTERS.map(symbol) | st.sampled_from("a( \n").map(Char), pairs=True))
def test_what_is_printed_readably_reads_back(value):
    assert equal(plain(read_one(show_readable(value))), value)


SHARED_ATOMS = (
    st.from_regex(r"[a-hj-mo-zA-H*/<][a-z0-9*/:<=>+-]{0,6}", fullmatch=True)
    | st.sampled_from(["nil", "t", "1.5", "-2e3"])
    | st.integers().map(str)
    | st.text("ab ();'", max_size=5).map(lambda text: f'"{text}"')
)
SHARED_TEXT = st.recursive(
    SHARED_ATOMS,
    lambda parts: (
        st.builds(str.join, st.sampled_from([" ", "\n", " ; note\n"]), st.lists(parts, max_size=4)).map("({})".format)
        | parts.map("'{}".format)
    ),
    max_leaves=12,
)


@seeded
@given(SHARED_TEXT)
def test_our_reader_and_sexpdatas_agree_on_the_syntax_that_they_share(text):
    assert equal(from_sexpdata(sexpdata.loads(text)), plain(read_one(text)))


@seeded
@given(nested(NUMBERS | LETTERS | st.sampled_from([T, symbol("NP/")]), pairs=True))
def test_values_survive_the_exchange(value):
    assert equal(from_sexpdata(to_sexpdata(value)), value)


def test_the_exchange_takes_any_depth():
    value = NIL
    for _ in range(20_000):
        value = (T, value)
    assert equal(from_sexpdata(to_sexpdata(value)), value)


def test_a_python_object_has_no_lisp_value():
    with pytest.raises(TypeError, match="no Lisp value"):
        from_sexpdata([object()])
