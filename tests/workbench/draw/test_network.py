import random
import re
import shutil
import subprocess
from html import unescape
from itertools import pairwise
from xml.etree import ElementTree

import pytest

from atncore.diagnostics import AtnError
from atncore.lisp.reader import read_one
from atncore.lisp.values import symbol
from workbench.draw.closeup import CloseUp, Surroundings
from workbench.draw.exports import export_networks, export_tree, export_trees
from workbench.draw.grammar_map import GrammarMap
from workbench.draw.layout import lay_out
from workbench.draw.network import Diagram, draw_network
from workbench.draw.pages import PAGE_COLUMNS, PAGE_ROWS, pages
from workbench.draw.picture import Picture, text_width

NOUN_PHRASE = """(defatn np ((np (cat det t (to np/det)) (jump np/det))
                             (np/det (cat adj t (to np/det)) (cat n t (to np/n)))
                             (np/n (pop 1))))"""
AWKWARD = '<b>&amp;"$x_1%]{\\'
OPENINGS = {"─": "LR", "│": "UD", "╭": "RD", "╮": "LD", "╰": "UR", "╯": "UL", "├": "UDR", "┤": "UDL"}
OPENINGS |= {"┬": "LRD", "┴": "LRU", "┼": "UDLR"}
STEPS = {"L": (-1, 0, "R"), "R": (1, 0, "L"), "U": (0, -1, "D"), "D": (0, 1, "U")}


def only_network(world):
    [network] = world.grammar.networks.values()
    return network


def random_grammar(seed, size):
    chance = random.Random(seed)
    states = [
        f"(q{n} {' '.join(f'(cat c t (to q{chance.randrange(size)}))' for _ in range(chance.randint(1, 5)))} (pop 1))"
        for n in range(size)
    ]
    return f"(defatn net ({' '.join(states)}))"


def states_reached_by_eye(lines, x, y):
    """Follows the drawn line from the end of a label, as a reader would, to every arrowhead that it joins."""
    found, seen, pending = set(), set(), [(x, y, "R")]
    while pending:
        x, y, heading = pending.pop()
        across, down, behind = STEPS[heading]
        x, y = x + across, y + down
        glyph = lines[y][x]
        if glyph == "▶":
            found.add(re.match(r"..\s(\w+)", lines[y][x:])[1])
        elif glyph == "◀":
            found.add(re.search(r"(\w+)\s.$", lines[y][:x])[1])
        elif glyph == "│" and across:
            pending.append((x, y, heading))
        elif glyph != " " and (x, y) not in seen:
            assert behind in OPENINGS[glyph]
            seen.add((x, y))
            pending += [(x, y, onward) for onward in OPENINGS[glyph] if onward != behind]
    return found


def test_a_network_shows_order_loops_and_final_states(world_of):
    assert draw_network(only_network(world_of(NOUN_PHRASE, ""))).splitlines() == [
        "  ╭────╮          ╭────────╮       ╔══════╗",
        " ▷│ NP │        ╭▶│ NP/DET │◀───╮╭▶║ NP/N ║",
        "  ╰┬───╯        │ ╰┬───────╯    ││ ╚╤═════╝",
        "   ├─1 CAT DET ─┤  ├─1 CAT ADJ ─╯│  ╰─1 POP ↑",
        "   ╰─2 JUMP ────╯  ╰─2 CAT N ────╯",
    ]


@pytest.mark.parametrize("size", [3, 6, 10, 30])
@pytest.mark.parametrize("width", [None, 76])
def test_every_drawn_line_leads_to_its_arcs_target_alone(world_of, size, width):
    for seed in range(8):
        network = only_network(world_of(random_grammar(seed, size), ""))
        diagram = Diagram(lay_out(network, width))
        lines = [line.ljust(diagram.layout.width + 1) for line in str(diagram.picture()).splitlines()]
        assert width is None or diagram.picture().width <= width
        for arc in (arc for state in network.states for arc in state.arcs if arc.targets):
            x, y = diagram.places[arc]
            label = re.match(r"...(\d+) CAT C (→ (\w+))?", lines[y][x:])
            assert int(label[1]) == arc.number
            reached = {label[3]} if label[3] else states_reached_by_eye(lines, x + label.end() - 1, y)
            assert reached == {arc.targets[0].name}


GUARDED = """(defstate s (jump e (memq 'wh $frames) ; a comment
                            (setr mood 'ask))
                        (jump e (and (not (memq 'wh $frames)) ; another
                                     (intersection $frames '(np that whether 日本語))))
                        (wrd a t (to s)))
             (defstate e (push t1 t (to f))) (defstate f (pop $mood)) (defstate t1 (push s t (to t1)) (pop t))"""


@pytest.mark.parametrize("format", ["diagram", "svg", "latex", "dot"])
def test_every_format_shows_tests_as_written_and_the_start_and_actions_on_request(world_of, format):
    networks = [world_of(GUARDED, "").grammar.networks[symbol("S")]]
    plain, full = (unescape(export_networks(networks, format, actions=each)).replace("\\$", "$") for each in (0, 1))
    assert "if (memq 'wh $frames)" in plain and "another" not in plain
    assert "(setr mood 'ask)" in full and "setr" not in plain
    assert {"diagram": "▷", "svg": 'class="start"', "latex": r"\fill", "dot": '"start at S" -> "S"'}[format] in plain


@pytest.mark.parametrize("width", [30, 45, 70, 160])
def test_a_close_up_fits_its_width_and_loses_no_text(world_of, width):
    network = world_of(GUARDED, "").grammar.networks[symbol("S")]
    close_up = CloseUp(Surroundings(network), network.states[0], width, {}, actions=True)
    assert Picture(close_up.rows).width <= width
    assert all(one.end <= other.column for row in close_up.rows for one, other in pairwise(row))
    arc = network.states[0].arcs[1]
    test = "".join(piece.text for row in close_up.rows for piece in row if (piece.subject, piece.tag) == (arc, "test"))
    assert test.replace(" ", "") == "if(and(not(memq'wh$frames))(intersection$frames'(npthatwhether日本語)))"


def test_the_map_lists_every_push(world_of):
    assert str(GrammarMap(world_of(GUARDED, "").grammar).picture(60)).splitlines() == [
        "network  states  pushes to",
        "S             3  T1",
        "╰─T1          1  S",
    ]


def test_each_part_of_a_big_network_fits_a_page_and_only_one_has_the_start(world_of):
    network = only_network(world_of(random_grammar(1, 60), ""))
    layouts = [layout for _, layout in pages([network])]
    assert all(each.width <= PAGE_COLUMNS and each.height <= PAGE_ROWS for each in layouts)
    drawn = [placed.card.state for each in layouts for placed in each.cards]
    assert len(drawn) == 60 and set(drawn) == set(network.states)
    assert export_networks([network], "svg").count('<polygon class="start"') == 1


def test_a_state_taller_than_a_page_goes_on_in_the_next_part(world_of):
    long_test = f"(or {' '.join(f'(eq $last (quote word-{n}))' for n in range(300))})"
    arcs = " ".join(f"(wrd w{n} {long_test if n == 40 else '(null $last)'} (to s))" for n in range(80))
    network = only_network(world_of(f"(defstate s {arcs} (pop t))", ""))
    layouts = [layout for _, layout in pages([network])]
    assert all(each.width <= PAGE_COLUMNS and each.height <= PAGE_ROWS for each in layouts)
    rows = [row for each in layouts for placed in each.cards for row in placed.card.exits]
    assert [row.arc.number for row in rows if not row.remark] == list(range(1, 82))
    assert export_networks([network], "svg").count('<polygon class="start"') == 1


def test_lit_and_marked_parts_differ_in_shape(world_of):
    network = only_network(world_of(NOUN_PHRASE, ""))
    start = network.states[0]
    drawn = str(Diagram(lay_out(network)).picture({start: "current", start.arcs[1]: "path"}, {start.arcs[0]: "●"}))
    assert "┃ NP ┃" in drawn and "━2 JUMP ━" in drawn and "●1 CAT DET ─" in drawn


def test_wide_names_keep_their_boxes_square(world_of):
    top, middle, *_ = draw_network(
        only_network(world_of("(defstate 日本語 (wrd ŋaŋa t (to 日本語)))", ""))
    ).splitlines()
    assert text_width(top) == text_width(middle[: middle.index("◀")])


def test_brackets_escape_what_would_end_them():
    assert export_tree(read_one("(s (np |[/b]| |a b|) (vp))"), "brackets") == r"[S [NP \[/b\] a\ b] [VP]]"


def test_svg_holds_the_words_as_text(world_of):
    trees = export_trees([(symbol("S"), symbol(AWKWARD)), symbol("日本語\0")], "svg")
    assert [each.text for each in ElementTree.fromstring(trees).findall(".//{*}text")] == ["S", AWKWARD, "日本語␀"]
    networks = export_networks(world_of("(defstate |<a&>| (pop 1))", "").grammar.networks.values(), "svg")
    assert "<a&>" in [each.text for each in ElementTree.fromstring(networks).findall(".//{*}text")]


def test_latex_escapes_every_special_character(world_of):
    escaped = r'\textless{}b\textgreater{}\&amp;"\$x\_1\%]\{\textbackslash{}'
    assert f"[{{S}} [{{\\textit{{{escaped}}}}}]]" in export_tree((symbol("S"), symbol(AWKWARD)), "latex")
    picture = export_networks(world_of(NOUN_PHRASE.replace("/", "_"), "").grammar.networks.values(), "latex")
    assert picture.count(r"\draw[->]") == 4 and r"{NP\_DET}" in picture


@pytest.mark.skipif(not shutil.which("dot"), reason="needs Graphviz")
def test_graphviz_reads_the_words_back(world_of):
    def labels(source):
        drawn = subprocess.run(["dot", "-Tsvg"], input=source.encode(), capture_output=True, check=True).stdout
        return {each.text for each in ElementTree.fromstring(drawn).findall(".//{*}text")}

    assert labels(export_tree((symbol("S"), symbol(AWKWARD)), "dot")) == {"S", AWKWARD}
    assert {"NP/DET", "2 JUMP", "1 POP"} <= labels(export_networks([only_network(world_of(NOUN_PHRASE, ""))], "dot"))


def test_an_unknown_format_lists_the_known_ones():
    with pytest.raises(AtnError, match="brackets"):
        export_tree(symbol("S"), "png")
