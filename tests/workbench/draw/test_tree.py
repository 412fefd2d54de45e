import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from atncore.diagnostics import LimitReached
from atncore.lisp.reader import read_one
from atncore.lisp.values import symbol
from workbench.draw.diff import changed_nodes, draw_difference
from workbench.draw.highlight import highlights
from workbench.draw.nodes import TreeNode, tree_of
from workbench.draw.picture import text_width
from workbench.draw.tree import tree_picture

SENTENCE = read_one("(s (np (det the) (n owl)) (vp (v sleeps)))")
ATOMS = st.sampled_from(
    [symbol(name) for name in ("A", "NP", "日本語", "ŊAŊA", "E\u0301\u0323", "[/B]", "LONGER-WORD")]
)
VALUES = st.recursive(ATOMS, lambda inner: st.lists(inner, max_size=4).map(tuple), max_leaves=30)


def drawn(value, width=None):
    return str(tree_picture(tree_of(value), width))


def test_a_tree_is_drawn_top_down():
    assert drawn(SENTENCE).splitlines() == [
        "       S",
        "   ╭───┴────╮",
        "   NP       VP",
        " ╭─┴──╮     │",
        "DET   N     V",
        " │    │     │",
        "THE  OWL  SLEEPS",
    ]


@pytest.mark.parametrize(
    ("label", "lines"),
    [
        ("S[+INV,AGR=[NUM=sg,PER=3]]/NP[+WH]", ["S/NP[+WH]", "+INV", "AGR=[NUM=sg,PER=3]"]),
        ("V[SEM=<see(x,y)>,W='a,]']", ["V", "SEM=<see(x,y)>", "W='a,]'"]),
        ("S[/NP]", ["S[/NP]"]),
        ("X[a=1", ["X[a=1"]),
    ],
)
def test_features_stand_under_their_category(label, lines):
    assert [line.strip() for line in drawn((symbol(label), symbol("w"))).splitlines()] == [*lines, "│", "w"]


def test_a_tree_too_wide_becomes_an_outline():
    assert drawn(SENTENCE, 10) == "S\n├─NP\n│ ├─DET THE\n│ ╰─N OWL\n╰─VP\n  ╰─V SLEEPS"


@settings(derandomize=True, database=None, max_examples=60, deadline=None)
@given(VALUES)
def test_labels_never_touch_and_each_hangs_from_its_branch(value):
    root = tree_of(value)
    picture = tree_picture(root)
    seen = set()
    for y, row in enumerate(picture.rows):
        assert all(left.end < right.column for left, right in zip(row, row[1:], strict=False))
        for piece in row:
            assert piece.column >= 0
            if isinstance(piece.subject, TreeNode):
                seen.add(piece.subject)
                middle = piece.column + (text_width(piece.text) - 1) // 2
                assert picture.subject_at(middle, y) is piece.subject
                if y:
                    [branch] = [each for each in picture.rows[y - 1] if each.column <= middle < each.end]
                    assert branch.text[middle - branch.column] in "│╭╮┬┼"
    assert seen == set(root.walk())


def test_a_path_leads_to_the_nodes_value():
    value = read_one("(s ((a b) c) d)")
    for node in tree_of(value).walk():
        part = value
        for index in node.path:
            part = part[index]
        assert part is node.value


def test_a_deep_value_is_drawn_in_bounded_width():
    value = symbol("END")
    for _ in range(5000):
        value = (symbol("S"), symbol("WORD"), value)
    lines = drawn(value).splitlines()
    assert len(lines) == 10_000 - 1
    assert max(map(len, lines)) < 80


def test_a_value_of_shared_parts_past_the_limit_is_refused(monkeypatch):
    monkeypatch.setattr("workbench.draw.nodes.MAX_VALUE_SIZE", 1000)
    value = symbol("A")
    for _ in range(60):
        value = (symbol("B"), value, value)
    with pytest.raises(LimitReached):
        drawn(value)


def test_control_codes_are_shown_not_sent():
    assert drawn(symbol("A\x1b[2J\n")) == "A␛[2J␊"


def test_empty_branches_can_be_left_out():
    root = tree_of(read_one("(np (n owl) (det nil) (adj))"), keep_empty=False)
    assert [node.label for node in root.walk()] == ["NP", "N", "OWL"]


def test_only_the_moved_phrase_differs():
    low = read_one("(vp (v saw) (np (n owl) (pp with glasses)))")
    high = read_one("(vp (v saw) (np (n owl)) (pp with glasses))")
    assert sorted(node.label for node in changed_nodes(tree_of(low), tree_of(high))) == sorted(
        ["PP", "WITH", "GLASSES"] * 2
    )
    assert draw_difference(low, high).count("«") == draw_difference(low, high, 30).count("«PP»") == 2
    assert not changed_nodes(tree_of(low), tree_of(low))


def test_highlighting_takes_unfinished_text():
    text = "(cat n (eq $v 'be) (setr x 12) (to s:end)) ; why\n\"open"
    found = [(text[start:end], tag) for start, end, tag in highlights(text) if tag != "bracket"]
    assert found == [
        *[("cat", "arc"), ("eq", "function"), ("$", "register"), ("v", "register"), ("'", "quote")],
        *[("be", "constant"), ("setr", "function"), ("x", "register"), ("12", "number"), ("to", "arc")],
        *[("s:end", "name"), ("; why", "comment"), ('"', "error")],
    ]
