import gzip
import json
from pathlib import Path
from xml.etree import ElementTree

import pytest

from workbench.cli.main import main


@pytest.fixture
def atn(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    Path("atn.toml").write_text('grammar = ["owls.atn"]\nlexicon = ["owls.dic"]\n')
    Path("owls.atn").write_text("(defstate s (cat n t (setr n *) (to e))) (defstate e (pop (list 'np $n)))")
    Path("owls.dic").write_text("(owl n -s) (mice n (mouse))")
    Path("owls.suite").write_text("## Nouns\nowls => (NP OWL)\nmice\n*owls owls\n")

    def run(*words):
        status = main(words)
        return status, "".join(capsys.readouterr())

    return run


def test_a_change_fails_until_it_is_accepted(atn):
    assert atn("test", "--accept")[0] == 0
    Path("owls.dic").write_text("(owl n -s) (mice n (rodent))")
    status, text = atn("test", "--junit", "report.xml")
    assert status == 1 and "changed owls.suite:3: mice" in text and "«RODENT»" in text
    assert ElementTree.parse("report.xml").getroot().get("failures") == "1"
    assert atn("test", "--accept")[0] == 0
    assert atn("test") == atn("test", "--jobs", "2")
    assert "3 passed; since the baseline: no change" in atn("test")[1]


def test_known_failures_pass_only_on_request(atn):
    Path("owls.suite").write_text("owls\nbats\n")
    assert [atn("test", *flags)[0] for flags in (["--allow-known"], ["--accept"], [], ["--allow-known"])] == [
        1,
        1,
        1,
        0,
    ]
    Path("owls.dic").write_text("(owl n -s) (bat n -s)")
    status, text = atn("test", "--format", "json")
    assert (status, [json.loads(line)["change"] for line in text.splitlines()]) == (0, [None, "gained"])


def test_a_suite_that_cannot_be_read_is_bad_usage(atn):
    Path("owls.suite").write_text("owls => (NP\n")
    assert [atn("test", *names)[0] for names in ([], ["absent.suite"])] == [2, 2]


def test_imports_add_to_a_lexicon_and_make_a_suite(atn):
    Path("more.csv").write_text("word,pos\nowl,noun\nfinch,noun\n")
    Path("item").write_text("1@@@@1@NP@finches@@@@1@1@@me@\n2@@@@1@NP@finchs@@@@0@1@@me@\n")
    status, text = atn("import", "more.csv", "-g", ".", "-o", "owls.dic")
    assert status == 0 and text.endswith("Skipped: nothing\nWords imported: 1. Already known: 1.\n")
    assert atn("import", "item", "-o", "finches.suite")[0] == 0
    assert Path("finches.suite").read_text().endswith("## NP\nfinches\n*finchs\n")
    assert [atn("test", name)[0] for name in ("item", "finches.suite")] == [0, 0]


def test_coverage_names_the_arcs_that_no_parse_uses(atn):
    with_a_spare_arc = "(defstate e (wrd hoot t (to e)) (pop (list 'np $n)))"
    assert "WRD HOOT" not in atn("test", "--eval", with_a_spare_arc)[1]
    status, text = atn("test", "--coverage", "--eval", with_a_spare_arc)
    assert status == 0 and "WRD HOOT" in text


def test_item_files_are_read_as_their_profile_would_be(atn):
    items = "1@@@@1@NP@owls\r@@@@1@1@@me@\n2@@@@1@@owls owls@@@@3@2@a\rb@me@\n3@@@@1@NP@mice@@@@2@1@@me@\n"
    Path("item").write_bytes(items.encode())
    Path("item.gz").write_bytes(gzip.compress(items.encode()))
    for name in ("item", "item.gz"):
        text = atn("import", name)[1]
        assert "## NP\nowls\n\n## Uncategorised\n*owls owls\n" in text and "i-wf is 2: 1 (mice)" in text
        assert atn("test", name)[0] == 0


def test_a_list_is_imported_into_the_grammars_own_paradigms(atn):
    Path("xx.morph").write_text(
        "paradigm n fem\n guess a #\n slots pl?\nparadigm n masc\n slots pl?\nslot pl\n -k PL number=pl"
    )
    Path("more.csv").write_text("word,pos,paradigm\nlupa,noun\nlupo,noun\npoeta,noun,masc\nmano,noun,s\n")
    text = atn("import", "more.csv", "-g", ".", "-l", "xx.morph")[1]
    assert "(lupa n fem)\n(lupo n masc)\n(poeta n masc)\n" in text and "use one of fem masc" in text


def test_the_project_may_already_name_the_file_to_import_into(atn):
    Path("atn.toml").write_text('grammar = ["xx.atn"]\nlexicon = ["xx.dic"]\n')
    Path("xx.atn").write_text("(defstate s (cat n t (to e))) (defstate e (pop 'ok))")
    Path("more.csv").write_text("word,pos\nlupa,noun\n")
    assert atn("import", "more.csv", "-g", ".", "-o", "xx.dic")[0] == 0
    assert atn("parse", "lupa")[0] == 0


def test_affixes_from_lift_become_a_morphology(atn):
    entry = """<entry><lexical-unit><form lang="sw"><text>{}</text></form></lexical-unit>
        <trait name="morph-type" value="{}"/><sense><grammatical-info value="Noun">{}</grammatical-info>
        <gloss lang="en"><text>{}</text></gloss></sense></entry>"""
    traits = '<trait name="Noun-slot" value="class"/><trait name="inflection-feature" value="[number:pl class:7/8]"/>'
    entries = [
        ("tabu", "stem", '<trait name="class" value="7/8"/>', "book"),
        ("toto", "stem", '<trait name="class" value="1/2"/>', "child"),
        ("vi-", "prefix", traits, "class 8"),
        ("-um-", "infix", "", "X"),
    ]
    Path("atn.toml").unlink()  # Its English words have no paradigm in the new morphology, and would be warned of.
    Path("sw.lift").write_text(f"<lift>{''.join(entry.format(*each) for each in entries)}</lift>")
    status, text = atn("import", "sw.lift", "-o", "sw.dic", "--affixes", "sw.morph")
    assert status == 0 and "(-um-)" in text
    (analysis,) = json.loads(atn("analyse", "-l", "sw.dic", "-l", "sw.morph", "--format", "json", "vitabu")[1])[
        "analyses"
    ]
    assert (analysis["root"].lower(), analysis["gloss"]) == ("tabu", "class.8-book")
    assert atn("analyse", "-l", "sw.dic", "-l", "sw.morph", "vitoto")[0] == 1
    assert atn("import", "sw.lift", "--affixes", "sw.morph")[0] == 2
