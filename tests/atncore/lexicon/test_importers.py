import pytest

from atncore.diagnostics import AtnError
from atncore.lexicon.importers import import_words


@pytest.fixture
def imported(tmp_path):
    def run(name, content, **options):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return import_words(str(tmp_path / name), **options)

    return run


TABLE = "word,pos,plural,features\nketch,Noun,,\nfoot,noun,feet,\ncafé,n.,,sort=place\n"
ENTRIES = ["(ketch n -es)", "(foot n irr)", "(feet n (foot (number pl)))", "(café n -s features ((sort place)))"]


@pytest.mark.parametrize(
    "content",
    [
        TABLE,
        TABLE.replace(",", "\t").encode("utf-16"),
        TABLE.replace(",", ";").replace("\n", "\r\n").encode("cp1252"),
        "\ufeffsep=;\n" + TABLE.replace(",", ";"),
        "My words, draft 2\n,,,\n" + TABLE.replace("word,pos", '"Word", Part of speech') + ",,,\n",
    ],
)
def test_a_word_list_reads_the_same_however_it_was_saved(imported, content):
    assert imported("list.csv", content).entries == ENTRIES


def test_a_list_without_a_header(imported):
    assert imported("list.tsv", "moor\tv\ts-ed\ttrans\naft\tpreposition\n").entries == [
        "(moor v s-ed features (trans))",
        "(aft prep *)",
    ]
    assert imported("list.txt", "gull\nnil\n", category="n").entries == ["(gull n -s)", "(nil n -s)"]


def test_imported_entries_load_and_inflect(imported, words):
    table = 'word,class,past,past participle,gloss\nsink,vt,sank,sunk,"go (down)"\nlife raft,n\n";",punct\n'
    lexicon = words("\n".join(imported("list.csv", table).entries))
    assert [lexicon.feature(word, "TNS") for word in ("sinks", "sank", "sunk")] == ["PRESENT", "PAST", "NIL"]
    assert lexicon.feature("sinking", "GLOSS") == '"go (down)"'
    assert lexicon.readings("life rafts") == [(2, "(LIFE-RAFTS)")]
    assert lexicon.senses("life-rafts") == ["N LIFE-RAFT"] and lexicon.senses(";") == ["PUNCT ;"]


def test_a_bad_row_is_skipped_with_its_line(imported):
    result = imported("list.csv", "word,category,paradigm\ngull,n,#NAME?\ntern,n,s\nauk\n")
    assert result.entries == ["(tern n -s)"]
    assert [(each.span.line, "formula" in each.message) for each in result.warnings] == [(2, True), (4, False)]


def test_words_that_the_lexicon_has_are_left_out(imported, words):
    result = imported("list.csv", "in,n\nsail,n\nsail,v\n", lexicon=words("(in prep *) (sail n -s)").lexicon)
    assert (result.entries, result.known) == (["(sail v s-ed)"], 2)


def conllu(*rows):
    fields = (row.split() for row in rows)
    lines = (f"{n} {f[0]} {f[1]} {f[2]} _ {f[3]} {f[4]} {f[5]} _ _" for n, f in enumerate(fields, 1))
    return "# text\n" + "".join(line.replace(" ", "\t") + "\n" for line in lines)


def test_an_english_treebank(imported):
    treebank = conllu(
        "Gulls gull NOUN Number=Plur 2 nsubj",
        "stole steal VERB Tense=Past|VerbForm=Fin 0 root",
        "the the DET _ 4 det",
        "peaches peach NOUN Number=Plur 2 obj",
    )
    assert imported("bank.conllu", treebank).entries == [
        "(gull n -s)",
        "(steal v irr features ((takes (np))))",
        "(stole v (steal (tns past)))",
        "(steals v (steal (tns present) (number 3sg)))",
        "(stealing v (steal prespart))",
        "(the det *)",
        "(peach n -es)",
    ]


def test_another_language_has_its_forms_listed(imported):
    assert imported("bank.conllu", conllu("talot talo NOUN Case=Nom|Number=Plur 0 root")).entries == [
        "(talot n (talo (case nom) (number pl)))"
    ]


def test_lift(imported):
    def entry(word, body):
        return f'<entry><lexical-unit><form lang="sw"><text>{word}</text></form></lexical-unit>{body}</entry>'

    sense = """<sense><grammatical-info value="Noun"><trait name="Noun class" value="7"/></grammatical-info>
               <gloss lang="en"><text>book</text></gloss></sense>"""
    entries = (
        entry("kitabu", sense) + entry("ki", '<trait name="morph-type" value="prefix"/>' + sense) + entry("na", "")
    )
    result = imported("words.lift", f'<?xml version="1.0" encoding="UTF-8"?>\n<lift>{entries}</lift>')
    assert result.entries == ['(kitabu n * features ((noun-class 7) (gloss "book")))']
    assert len(result.warnings) == 1


@pytest.mark.parametrize(
    ("name", "content", "complaint"),
    [
        ("a.conllu", "# text\n1\tgull\n", "a.conllu:2:1: this line is not CoNLL-U"),
        ("a.lift", "<lift>\n<entry></lift>", "a.lift:2:1: this is not XML"),
        ("a.lift", '<!DOCTYPE lift [<!ENTITY a "b">]><lift/>', "defines XML entities"),
        ("a.csv", "gull\n", "has no category"),
        ("a.csv", "", "holds no words"),
        ("a.xlsx", "PK", "save it as CSV"),
    ],
)
def test_a_file_that_cannot_be_imported_says_why(imported, name, content, complaint):
    with pytest.raises(AtnError, match=complaint):
        imported(name, content)


WORDNET = """<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE LexicalResource SYSTEM "http://globalwordnet.github.io/schemas/WN-LMF-1.1.dtd">
<LexicalResource xmlns:dc="https://globalwordnet.github.io/schemas/dc/">
<Lexicon id="tiny" label="Tiny" language="en" email="" license="" version="1">
<LexicalEntry id="a"><Lemma writtenForm="goose" partOfSpeech="n"/><Form writtenForm="geese"/></LexicalEntry>
<LexicalEntry id="b"><Lemma writtenForm="Oslo" partOfSpeech="n"/></LexicalEntry>
<LexicalEntry id="c"><Lemma writtenForm="throw" partOfSpeech="v"/><Form writtenForm="threw"/>
<Form writtenForm="thrown"/><Sense id="c1" synset="s" subcat="f"/></LexicalEntry>
<LexicalEntry id="d"><Lemma writtenForm="dim" partOfSpeech="s"/><Form writtenForm="dimmer"/></LexicalEntry>
<Synset id="s" ili="" partOfSpeech="v"/>
<SyntacticBehaviour id="f" subcategorizationFrame="Somebody ----s something"/>
</Lexicon></LexicalResource>"""


def test_an_installed_wordnet(tmp_path, monkeypatch):
    monkeypatch.setenv("WN_DATA_DIR", str(tmp_path))
    wn = pytest.importorskip("wn")
    wn.config.data_directory = tmp_path
    with pytest.raises(AtnError, match="wn download"):
        import_words("wordnet")
    (tmp_path / "tiny.xml").write_text(WORDNET)
    wn.add(tmp_path / "tiny.xml", progress_handler=None)
    assert import_words("wordnet:tiny").entries == [
        "(goose n irr)",
        "(geese n (goose (number pl)))",
        "(Oslo npr *)",
        "(throw v irr features ((takes (np))))",
        "(threw v (throw (tns past)))",
        "(thrown v (throw pastpart))",
        "(throws v (throw (tns present) (number 3sg)))",
        "(throwing v (throw prespart))",
        "(dim adj er-est)",
    ]
