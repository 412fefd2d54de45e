import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from atncore.diagnostics import AtnError
from atncore.sources import Source
from atncore.suites.files import items_in
from atncore.suites.items import Item, with_item
from atncore.suites.tsdb import read_profile


def read(text):
    return list(items_in(text.split("\n"), "owls.suite"))


@pytest.mark.parametrize(
    ("text", "item"),
    [
        ("  owls   hoot ", Item("owls hoot")),
        ("* owls hoots  # agreement => 3", Item("owls hoots", False)),
        ("owl #1 hoots => 2  # two", Item("owl #1 hoots", parse_count=2)),
        ("owls=>0", Item("owls", False, 0)),
        ("owls => 1 (NP\n   (N OWL 'S ,))", Item("owls", True, 1, ("(NP (N OWL 'S ,))",))),
        ("owls => OWL", Item("owls", parses=("OWL",))),
        ("who? => “an owl”", Item("who?", reply="an owl")),
        ("\\* a \\=> b", Item("* a => b")),
    ],
)
def test_a_line(text, item):
    assert read(text) == [item._replace(line=1)]


def test_sections_and_lines():
    items = read("# A suite\nowls\n\n## Verbs ##\n#####\nowls hoot")
    assert [(item.section, item.line) for item in items] == [("", 2), ("Verbs", 6)]


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("owls\nowls => (NP\nowls)", "owls.suite:2:9: this ( is never closed"),
        ("owls =>", "owls.suite:1:6: nothing follows"),
        ("owls => an owl", "owls.suite:1:9: an is no count"),
        ("*owls => 2", "marked * is expected to have no parse"),
        ("*", "no sentence"),
    ],
)
def test_a_malformed_line_is_located(text, complaint):
    with pytest.raises(AtnError) as raised:
        read(text)
    assert complaint in str(raised.value)


@settings(derandomize=True, database=None, deadline=None)
@given(st.text('ab *#\\=>("'), st.booleans(), st.none() | st.text('a "#\\'))
def test_an_item_survives_being_written(sentence, grammatical, reply):
    item = Item(" ".join(sentence.split()) or "a", grammatical, reply=reply, line=1)
    assert read(item.text()) == [item]


def test_adding_an_item_replaces_its_sentence_or_appends():
    source = Source("owls.suite", "# Owls\r\nowls => (A\r\n  B)  # kept\r\nhoot")
    assert with_item(source, Item("owls", False)).text == "# Owls\r\n*owls  # kept\r\nhoot"
    assert with_item(source, Item("new", parse_count=1)).text == source.text + "\r\nnew => 1\r\n"


def test_tsdb_item_files_of_both_schemas():
    long = "1@@@@1@S@Owls \\s night.@@@@1@2@@me@\n2@@@@1@S@Owl hoot.@@@@0@2@@me@\n3@@@@1@S@Skip.@@@@2@1@@me@"
    assert [item.marked for item in read(long)] == ["Owls @ night.", "*Owl hoot."]
    assert read("7@@@@1@NP@An owls@0@2@@me@") == [Item("An owls", False, section="NP", line=1)]


def test_a_tsdb_profile_is_sectioned_by_phenomenon(tmp_path):
    pytest.importorskip("delphin")
    (tmp_path / "relations").write_text(
        "item:\n  i-id :integer :key\n  i-category :string\n  i-input :string\n  i-wf :integer\n\n"
        "phenomenon:\n  p-id :integer :key\n  p-name :string\n\n"
        "item-phenomenon:\n  i-id :integer :key\n  p-id :integer :key\n"
    )
    for name, text in {"item": "1@S@Owl hoot.@0\n", "phenomenon": "4@Agreement\n", "item-phenomenon": "1@4\n"}.items():
        (tmp_path / name).write_text(text)
    assert list(read_profile(tmp_path)) == [Item("Owl hoot.", False, section="Agreement", line=1)]
