"""--best, --robust, CoNLL-U, eval, train and rank, on a small grammar with marks."""

import gzip
import io
import json
from itertools import product
from pathlib import Path
from xml.etree import ElementTree

import conllu
import pytest

import atncore
from workbench.cli import train
from workbench.cli.main import main

GRAMMAR = """
(defrelation det det) (defrelation prep case)
(defatn s
  ((s/ (push np/ t (setr subject *) (:dep nsubj) (to s/np)))
   (s/np (cat v t (setr verb *) (to s/v)))
   (s/v (push np/ t (setr object *) (:dep obj) (to s/end)))
   (s/end (push pp/ t (addr pps *) (:dep obl) (to s/end)) (pop (buildq (@ (s + + +) +) subject verb object pps)))))
(defatn np
  ((np/ (cat det t (to np/det)))
   (np/det (cat n t (addr parts *) (to np/n)))
   (np/n (pop (cons 'np $parts)) (push pp/ t (addr parts *) (:dep nmod) (to np/n)))))
(defatn pp
  ((pp/ (cat prep t (setr prep *) (to pp/prep)))
   (pp/prep (push np/ t (setr object *) (to pp/np)))
   (pp/np (pop (list $prep $object)))))
"""
LEXICON = "(the det *) (fox n *) (owl n *) (hat n *) (saw v *) (with prep *) (of prep *)"
SENTENCE = "the fox saw the owl with the hat"
HIGH, LOW = "(S (NP FOX) SAW (NP OWL) (WITH (NP HAT)))", "(S (NP FOX) SAW (NP OWL (WITH (NP HAT))))"


def gold(sentence):
    """OF attaches to the noun, and WITH to the verb."""
    low = " of " in sentence
    tags = ["DET", "NOUN", "VERB", "DET", "NOUN", "ADP", "DET", "NOUN"]
    heads = [2, 3, 0, 5, 3, 8, 8, 5 if low else 3]
    relations = ["det", "nsubj", "root", "det", "obj", "case", "det", "nmod:of" if low else "obl"]
    rows = enumerate(zip(sentence.split(), tags, heads, relations, strict=True), 1)
    return "".join(f"{n}\t{form}\t_\t{tag}\t_\t_\t{head}\t{rel}\t_\t_\n" for n, (form, tag, head, rel) in rows) + "\n"


@pytest.fixture
def atn(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    Path("g.atn").write_text(GRAMMAR)
    Path("g.dic").write_text(LEXICON)
    Path("atn.toml").write_text('grammar = "g.atn"\nlexicon = "g.dic"')
    nouns = ["fox", "owl", "hat"]
    sentences = (f"the {a} saw the {b} {p} the {c}" for a, b, c, p in product(nouns, nouns, nouns, ["with", "of"]))
    Path("gold.conllu").write_text("".join(map(gold, sentences)))

    def run(*words):
        status = main(words)
        out, err = capsys.readouterr()
        return err if status == 2 else out

    return run


def parsed(atn, *words):
    return json.loads(atn("parse", "--format", "json", "--parses", "all", *words))


@pytest.mark.parametrize("engine", ["interpret", "compile"])
@pytest.mark.parametrize("line", ["2 arc np/n push pp/", "2 ARC  NP/N PUSH PP/ -> NP/N  # low", "2 pair owl nmod hat"])
def test_weights_written_by_hand_order_only_the_best(atn, engine, line):
    Path("g.weights").write_text(f"\ufeff# mine\r\nVersion 1\r\n\r\n{line}\r\n")
    best = parsed(atn, "--best", "--engine", engine, SENTENCE)
    assert (best["parses"], best["scores"]) == ([LOW, HIGH], [2, 0])
    assert parsed(atn, SENTENCE)["parses"] == [HIGH, LOW]
    result = atncore.load(".").parse(SENTENCE, best=True, engine=engine)
    assert list(result.scores) == [2, 0]


def test_the_best_parse_is_found_without_listing_them_all(atn):
    Path("g.weights").write_text("version 1\n1 arc np/n push pp/")
    record = parsed(atn, "--best", "--parses", "2", "--count", SENTENCE + " with the hat" * 24)
    assert record["scores"] == [25, 25] and record["count"] > 10**12


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1 arc s/", "g.weights:1:1: error: a weights file opens with its version"),
        ("version 2", "of version 2"),
        ("version 1\narc s/ 1", "g.weights:2:1: error: expected a weight"),
        ("version 1\nnan arc s/", "a weight lies between"),
        ("version 1\n1 acr s/", "expected a kind of feature"),
        ("version 1\n[tags] N", "needs all of the sections"),
        ("version 1\n[moves] up down", "does not list the section's classes"),
    ],
)
def test_a_faulty_weights_file_is_refused_with_its_place(atn, text, message):
    Path("g.weights").write_text(text)
    assert message in atn("parse", "--best", SENTENCE)
    assert parsed(atn, SENTENCE)["status"] == "parsed"


def test_rank_names_the_choices_that_decide(atn):
    Path("g.weights").write_text("version 1\n1.5 pair owl with\n-1 arc np/n push pp/")
    lines = [" ".join(line.split()) for line in atn("rank", SENTENCE).splitlines()]
    assert lines[3:] == [
        "Parse 1 leads parse 2 by 0.50:",
        '+1.50 only 1 has pair owl with at "with"',
        '-1.00 only 1 has arc np/n push pp/ at "with the hat"',
    ]


@pytest.mark.parametrize("engine", ["interpret", "compile"])
def test_robust_guesses_words_and_covers_what_does_not_parse(atn, engine):
    assert parsed(atn, "--robust", "--engine", engine, "the vole saw the owl")["status"] == "parsed"
    record = parsed(atn, "--robust", "--engine", engine, "the fox saw the owl the of the hat")
    assert (record["status"], record["parses"]) == ("partial", [])
    pieces = [(each["start"], each["end"], each["network"]) for each in record["fragments"]]
    assert pieces == [(0, 5, "S"), (5, 6, None), (6, 9, "PP")]


def test_past_its_budget_a_sentence_gets_fragments(atn):
    record = parsed(atn, "--robust", "--best", "--max-steps", "2000", SENTENCE + " with the hat" * 60)
    assert record["status"] == "partial" and "2,000 steps" in record["message"]
    assert record["fragments"][0]["network"] == "S"
    assert " ".join(each["text"] for each in record["fragments"]) == record["input"]


def test_every_sentence_of_a_conllu_file_gets_one_tree_over_its_own_tokens(atn):
    text = (
        "# sent_id = a\n1-2\tthefox\n1\tthe\n2\tfox\n2.1\tgone\n3\tsaw\n4\tthe owl\n\n1\tof\n2\t,\n3\towl-fox\n\n1\t?\n"
    )
    Path("in.conllu.gz").write_bytes(gzip.compress(text.encode()))
    for flags in ([], ["--robust"], ["--robust", "--jobs", "2"]):
        trees = conllu.parse(atn("parse", "--input", "in.conllu.gz", "--format", "conllu", *flags))
        forms = [[word["form"] for word in tree] for tree in trees]
        assert forms == [["thefox", "the", "fox", "saw", "the owl"], ["of", ",", "owl-fox"], ["?"]]
        assert [word["head"] for word in trees[0]] == [None, 2, 3, 0, 3]
        assert [[word["head"] for word in tree].count(0) for tree in trees] == [1, 1, 1]


def test_a_contracted_not_is_a_word_of_its_own_where_the_lexicon_lists_it(atn):
    (tree,) = conllu.parse(atn("parse", "-g", "english", "--best", "--format", "conllu", "I can't swim."))
    assert [(word["form"], word["head"]) for word in tree] == [("I", 4), ("ca", 4), ("n't", 4), ("swim", 0), (".", 4)]
    assert [word["lemma"] for word in tree[:2]] == ["I", "can"] and tree[1]["misc"] == {"SpaceAfter": "No"}
    (tree,) = conllu.parse(atn("parse", "--format", "conllu", "the fox can't"))
    assert [word["form"] for word in tree] == ["the", "fox", "can't"]


def test_eval_counts_heads_and_relations_without_subtypes(atn):
    scores = json.loads(atn("eval", "gold.conllu", "--format", "json"))
    assert [scores[key] for key in ("sentences", "words", "coverage", "uas", "las")] == [54, 432, 100, 93.75, 93.75]
    assert scores["oracle"] == {"uas": 100, "las": 100}
    assert scores["by_relation"]["obl"] == {"words": 27, "uas": 100, "las": 100, "precision": 50}
    assert list(scores["by_length"]) == ["6-10"]
    assert "fox (8) is obl of saw (3), and should be nmod of fox (5)" in atn("eval", "gold.conllu", "--errors")


def test_a_faulty_treebank_is_refused_with_its_place(atn):
    Path("bad.conllu").write_text(gold(SENTENCE) + gold(SENTENCE).replace("\t0\t", "\t9\t"))
    assert "bad.conllu:12:1: error: this word has no HEAD" in atn("eval", "bad.conllu")


def test_trained_weights_survive_an_edit_and_keep_those_written_by_hand(atn):
    Path("g.weights").write_text("version 1\n0.01 sense fox n  # mine\n")
    assert "comes first in 54; before training it did in 27" in atn("train", "gold.conllu", "--jobs", "2")
    assert "0.01 sense fox n  # mine" in Path("g.weights").read_text()
    Path("g.atn").write_text(GRAMMAR.replace("(np/n (pop", "(np/n (wrd too) (pop"))
    assert json.loads(atn("eval", "gold.conllu", "--format", "json"))["las"] == 100


def test_training_on_the_parses_chosen_in_a_suite(atn):
    Path("a.suite").write_text(f"{SENTENCE} => {LOW}\n*fox the\n")
    atn("train", "a.suite")
    assert parsed(atn, "--best", "the owl saw the fox with the hat")["parses"][0].endswith("(NP FOX (WITH (NP HAT))))")


def test_training_never_overwrites_another_kind_of_file(atn):
    assert "opens with its version" in atn("train", "gold.conllu", "-o", "g.atn")
    assert Path("g.atn").read_text() == GRAMMAR


def test_a_word_model_joins_the_fragments(atn, monkeypatch):
    monkeypatch.setattr(train, "_FEWEST_FOR_A_WORD_MODEL", 50)
    assert "word model: learned from 48 sentences" in atn("train", "gold.conllu", "--passes", "3")
    Path("g.atn").write_text(GRAMMAR.replace("(cat v t", "(cat v nil"))
    scores = json.loads(atn("eval", "gold.conllu", "--format", "json"))
    assert (scores["coverage"], scores["las"]) == (0, 100)


def test_shortlists_put_unlikely_parses_last_until_a_weight_is_written_by_hand(atn, monkeypatch):
    monkeypatch.setattr(train, "_FEWEST_FOR_A_WORD_MODEL", 50)
    assert "they need a word model" in atn("train", "gold.conllu", "--only", "states")
    atn("train", "gold.conllu", "--passes", "3")
    assert "shortlists: learned for" in atn("train", "gold.conllu", "--only", "states")
    trained = Path("g.weights").read_text().partition("[states]")[0]
    listing = "[states] s/end\nw with\ts/end -99\n"
    Path("g.weights").write_text(trained + listing)
    ranked = atn("rank", SENTENCE)
    assert ranked.index(LOW) < ranked.index(HIGH) and 'the unlikely state S/END  at "with"' in ranked
    Path("g.weights").write_text(trained.replace("version 1", "version 1\n0.01 sense fox n") + listing)
    ranked = atn("rank", SENTENCE)
    assert ranked.index(HIGH) < ranked.index(LOW)


def test_the_prompt_ranks_and_covers(atn, monkeypatch):
    script = f":best {SENTENCE}\n:fragments saw the owl\n"
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(script.encode())))
    said = atn("repl")
    assert "No weight tells parse 2 from parse 1" in said and '"the owl" is NP' in said


def test_a_states_new_name_reaches_the_weights_and_a_copy_of_the_project_keeps_them(atn, monkeypatch):
    weights = "version 1\r\n2  ARC np/n push pp/  # low\r\n1 sense np/n n\r\n[choices]\r\n"
    weights += "1 predicted np/det cat n -> np/n is obj\r\n[states] np/n np/n2\r\nw np/n\tnp/n2 3 np/n 4\r\n"
    Path("g.weights").write_bytes(weights.encode())
    script = f":rename np/n np/noun\n:best {SENTENCE}\n:undo\n:best {SENTENCE}\n:redo\n:save copy\n"
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(script.encode())))
    said = atn("repl")
    assert said.index("only 1 has  arc np/noun push pp/") < said.index("only 1 has  arc np/n push pp/")
    assert Path("copy/g.weights").read_bytes().decode() == (
        "version 1\r\n2  arc np/noun push pp/  # low\r\n1 sense np/n n\r\n[choices]\r\n"
        "1 predicted np/det cat n -> np/noun is obj\r\n[states] np/noun np/n2\r\nw np/n\tnp/n2 3 np/noun 4\r\n"
    )
    assert atn("parse", "-g", "copy", "--best", "--format", "sexp", SENTENCE).startswith(LOW)


def test_a_states_new_name_reaches_the_list_of_fragments(atn, monkeypatch):
    Path("atn.toml").write_text('grammar = "g.atn"\nlexicon = "g.dic"\nfragments = ["pp/", "np/"]')
    script = ":rename np/ noun/\n:fragments saw the owl\n:save\n"
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(script.encode())))
    assert '"the owl" is NP' in atn("repl")
    assert Path("atn.toml").read_text().endswith('fragments = ["pp/", "noun/"]')


def test_check_finds_marks_and_weights_that_do_nothing(atn):
    Path("g.weights").write_text("version 1\n1 arc np/n push pp/\n1 first of np/n push pp")
    Path("g.atn").write_text(
        GRAMMAR.replace("(:dep obj)", "(when t (:dep obj))").replace("$object))", "$object) (:head))")
    )
    findings = [json.loads(line) for line in atn("check", "--format", "json").splitlines()]
    assert [(each["code"], each["line"]) for each in findings] == [
        ("idle-mark", 6),
        ("idle-mark", 15),
        ("idle-weight", 3),
    ]


def test_a_dependency_tree_in_each_picture(atn):
    def drawn(format):
        return atn("parse", "--robust", "--tree", "dependencies", "--format", format, "the fox saw the owl <&")

    assert drawn("tree").splitlines()[:5] == [
        "  ╭▸ the  det",
        "╭▸╰─ fox  nsubj",
        "├─── saw  root",
        "│ ╭▸ the  det",
        "├▸╰─ owl  obj",
    ]
    assert "\\depedge[edge height=3ex]{3}{2}{nsubj}" in drawn("latex")
    assert "{\\textless{}} \\& {\\symbol{38}}" in drawn("latex")
    assert {"nsubj", "<", "&"} <= set(ElementTree.fromstring(drawn("svg")).itertext())


def test_a_word_with_letters_is_never_punctuation(atn):
    Path("g.weights").write_text("version 1\n[tags] PUNCT X\n[moves] shift left right\n[relations] punct dep\n")
    (tree,) = conllu.parse(atn("parse", "--robust", "--format", "conllu", "zorb , of 3"))
    assert [word["upos"] for word in tree] == ["X", "PUNCT", "ADP", "NUM"]
    assert [word["form"] for word in tree if word["deprel"] == "punct"] == [","]


def test_conllu_has_the_lemma_tags_and_features_of_the_chosen_senses(atn):
    (tree,) = conllu.parse(atn("parse", "-g", "turkish", "--format", "conllu", "Ali'nin evini gördük."))
    assert [(word["lemma"], word["upos"], word["deprel"]) for word in tree] == [
        *(("Ali", "PROPN", "nmod:poss"), ("ev", "NOUN", "obj"), ("görmek", "VERB", "root"), (".", "PUNCT", "punct"))
    ]
    assert tree[1]["feats"] == {
        "Case": "Acc",
        "Number": "Sing",
        "Number[psor]": "Sing",
        "Person": "3",
        "Person[psor]": "3",
    }


@pytest.mark.parametrize(
    ("rules", "sentence", "said", "unsaid"),
    [
        ("S -> N\nN -> owl", "owl", "a word goes in quotes", "-l"),
        ("S -> 'owls' 'hoot'", "Owls hoot.", "letter case counts", "guessed"),
        ("S -> 'owls' 'hoot'", "foxes bark", "not in the lexicon", "letter case"),
        ("S -> (D) N", "owl", "optional part", "Traceback"),
    ],
)
def test_the_usual_slips_with_a_rule_grammar_are_named(atn, capsys, rules, sentence, said, unsaid):
    Path("g.cfg").write_text(rules)
    assert main(["parse", "-g", "g.cfg", "--guess-unknown-words", sentence])
    text = capsys.readouterr().err
    assert said in text
    assert unsaid not in text
