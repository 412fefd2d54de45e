import pytest

from atncore.diagnostics import AtnError
from atncore.editing.netedi import add_phrase
from atncore.editing.revision import revised
from atncore.parsing import Outcome

WORDS = "(defun types (w) (case w ((otters fish) '(n v)) ((wet) '(adj)) (t (and (numberp w) '(n)))))\n"
NODES = """
(defnode np (cat adj np (pushr mods *)) (cat n np/n (setr n *)))
(defnode np/n (up `(np ,(getr n) ,(getr mods))))
(defnode s (down np s/np (setr subject *)) (jump s/np (setr subject 'you)))
(defnode s/np (cat v s/v (setr v *)))
(defnode s/v (up (list (getr subject) (getr v))))
"""


def test_the_four_arcs(world_of, parse):
    world = world_of(WORDS + NODES)
    assert parse(world, "wet otters fish") == ["((NP OTTERS WET) FISH)"]
    assert parse(world, "wet wet 3 fish") == ["((NP 3 (WET WET)) FISH)"]
    assert parse(world, "fish") == ["(YOU FISH)"]
    assert Outcome(world, "otters swim").unknown_words == ["SWIM"]
    assert world.lexicon.spellings() == ["FISH", "OTTERS", "WET"]


def test_commands_see_the_old_registers_and_the_first_wins(world_of, parse):
    nodes = """(defnode s (cat n s2 (setr a 1)))
        (defnode s2 (jump s3 (setr a 2) (setr b (getr a)) (setr a 3) (pushr c 'x) (pushr c 'y)))
        (defnode s3 (up (list (getr a) (getr b) (getr c))))"""
    assert parse(world_of(WORDS + nodes), "otters") == ["(2 1 (X Y))"]


def test_only_what_the_nodes_need_is_evaluated(world_of, parse):
    text = """(in-package :book) (load "parser.lisp") (no-such-function)
        (defmacro cat (category next) (error "not ours")) (defmacro getr (key) nil) (defnode 'people "A man?")
        (defvar *words* nil) (push '(otters n) *words*)
        (defun types (w) (cdr (assoc w *words*)))
        (defnode end (up (getr n))) (defnode noun (cat n end (setr n *)))
        (with-parses noun '(otters) (print parse))"""
    assert parse(world_of(text), "otters") == ["OTTERS"]


def test_netedi_writes_nodes(world_of, parse):
    world = world_of(WORDS + NODES)
    edit = add_phrase(world, world.start_state(), "(:cat adj) &np").edit
    assert "(defnode s/adj" in edit.diff()
    assert parse(revised(world, edit.sources), "wet 3") == ["(S (NP 3 NIL))"]


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("#JSGF V1.0;\ngrammar lights;\npublic <order> = (on | off) please;", "JSGF"),
        ("// lights\npublic <order> = on | off;", "JSGF"),
        ("#ABNF 1.0;\nroot $order;\n$order = on | off;", "SRGS"),
        ('<?xml version="1.0"?>\n<grammar root="order"><rule id="order">on</rule></grammar>', "SRGS"),
        ("% otters\n:- table s//0.\ns(N) --> np(N), vp(N).", "DCG"),
        ("<s> ::= <np> <vp>", "BNF"),
        ("# otters\nimport nltk\n", "Python"),
        ("#Unigraph\nSIZE 1188 840\n", "Unitex"),
        ("; types\nnoun := head &\n [ CASE case ].", "TDL"),
        ("(setq otter '((Initial (0)) (Final (1)) (From 0 to 1 by N)))", "Gazdar and Mellish"),
        ("(defnode 'wet \"Does it swim?\" 'otter 'owl)", "chapter 6"),
        ("vars nets;\n[S [[Initial 0] [From 0 to 1 by N]]] -> nets;", "Gazdar and Mellish"),
        ("% otters\n%\ninitial(0,s).\narc(0,1,n,s).", "Gazdar and Mellish"),
        ("initial(1).\nfinal(2).\narc(1,2,n).", "Gazdar and Mellish"),
    ],
)
def test_other_notations_are_refused_by_name(world_of, text, name):
    with pytest.raises(AtnError, match=f"test.atn:.*{name}.*does not read"):
        world_of(text)
