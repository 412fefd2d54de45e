import contextlib

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from atncore.diagnostics import AtnError
from atncore.lexicon.dictionary import DICTIONARY_SYNTAX
from atncore.lexicon.entries import faults
from atncore.lexicon.files import load_dictionary
from atncore.lexicon.lexicon import Lexicon
from atncore.lexicon.writing import grind
from atncore.lisp.reader import read_all
from atncore.lisp.values import symbol
from atncore.sources import Source


def test_a_repeated_word_adds_to_its_entry_in_order(words):
    lexicon = words("(bow n -s) (bow v s-ed) (bow n -s features (curved))")
    lexicon.call("(defw bow adj *)")
    load_dictionary(lexicon.context, Source("more.dic", "(bow excl *)"))
    assert lexicon.senses("bow") == ["N BOW", "V BOW", "ADJ BOW", "EXCL BOW"]
    assert lexicon.feature("bowed", "CURVED") == "T"


def test_loading_a_file_again_replaces_it(words):
    lexicon = words("(old adj *)")
    load_dictionary(lexicon.context, Source("words.dic", "(new adj *)"))
    assert lexicon.lexicon.words() == [symbol("NEW")]


def test_readings_come_longest_first_then_substitutes(words):
    lexicon = words("((new york) ny) (new substitute ((fresh) nil)) ((new york (city town)) nyc)")
    assert lexicon.readings("new york town") == [(3, "(NYC)"), (2, "(NY)"), (1, "(FRESH)"), (1, "NIL")]
    assert lexicon.readings("new") == [(1, "(FRESH)"), (1, "NIL")]
    assert lexicon.lexicon.knows(symbol("TOWN")) and not lexicon.lexicon.has_readings(symbol("TOWN"))


def test_definitions(words):
    lexicon = words("")
    for call in (
        "(defw 's poss *)",
        "(defw nil n -s)",
        "(defineword 'oar '(n -s))",
        "(defsub it's (it 's))",
        "(defsubstitute 'um 'nil)",
        "(defp (ice (cream lolly)) treat)",
        "(definephrase '(hot dog) 'snack)",
    ):
        lexicon.call(call)
    assert [lexicon.senses(text) for text in ("'s", "nils", "oars")] == [["POSS 'S"], ["N NIL"], ["N OAR"]]
    assert [lexicon.readings(line) for line in ("it's", "um", "ice lolly", "hot dog")] == [
        [(1, "(IT 'S)")],
        [(1, "NIL")],
        [(2, "(TREAT)")],
        [(2, "(SNACK)")],
    ]


def test_forks_and_rewinds_see_their_own_words(words):
    lexicon = words("(oar n -s)")
    store, mast = lexicon.context.store, symbol("MAST")
    store.open_journal()
    fork = Lexicon(store.fork())
    assert not lexicon.lexicon.knows(mast)
    lexicon.call("(defw mast n -s)")
    assert lexicon.lexicon.knows(mast) and not fork.knows(mast)
    store.rewind(0)
    assert not lexicon.lexicon.knows(mast)


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("(oar n -s)\n(mast n)", "words.dic:2:7: N has no value"),
        ("oar n -s", "words.dic:1:1: OAR is not a dictionary entry"),
        ("(oar n -s (wooden))", "words.dic:1:11: OAR has (WOODEN) where a category belongs"),
        ("((a b) c d)", "a compound is a phrase and then the one word"),
        ("((u . s) us)", "a dot stands before"),
        ("(oar n -s\n(mast n -s)", "words.dic:1:1: this ( is never closed"),
    ],
)
def test_a_malformed_entry_is_located(words, text, complaint):
    with pytest.raises(AtnError) as raised:
        words(text)
    assert complaint in str(raised.value)


def test_a_wrong_paradigm_is_a_warning(words):
    [warning] = words("(oar n s-ed)").context.console.warnings
    assert (warning.code, warning.span.text) == ("unknown-paradigm", "s-ed")


def test_the_quick_index_agrees_with_the_reader(words):
    atoms = st.sampled_from(["n", "v", "p", "-s", "s-ed", "*", "features", "substitute", "nil", ".", "'s", "1", '"a"'])
    lists = st.recursive(atoms, lambda items: st.lists(items, max_size=5).map(lambda each: f"({' '.join(each)})"))
    entries = st.lists(st.tuples(atoms, lists).map(" ".join), max_size=2).map(lambda pairs: f"(w {' '.join(pairs)})")

    @settings(derandomize=True, database=None, deadline=None, max_examples=300)
    @given(entries | lists)
    def check(text):
        found = [fault for form in read_all(Source("", text), DICTIONARY_SYNTAX) for fault in faults(*form)]
        if any(fault.severity == "error" for fault in found):
            with pytest.raises(AtnError):
                words(text)
            return
        lexicon = words(text)
        assert len(lexicon.context.console.warnings) == len(found)
        assert all(map(lexicon.lexicon.knows, lexicon.lexicon.words()))
        with contextlib.suppress(AtnError):
            lexicon.call("(showword w)")

    check()


def test_loaddic_reads_only_within_the_project(words, tmp_path):
    (tmp_path / "project").mkdir()
    (tmp_path / "project/navy.dic").write_text("(oar n -s)")
    (tmp_path / "outside.dic").write_text("(mast n -s)")
    lexicon = words("", folder=tmp_path / "project")
    for call in ("(loaddic navy)", "(loaddic NAVY dic dsk (1 2))", '(loaddic "navy.dic")'):
        assert lexicon.call(call) == "navy.dic"
    assert lexicon.senses("oars") == ["N OAR"]
    with pytest.raises(AtnError, match="outside the project"):
        lexicon.call("(loaddic ../outside)")


def test_grinddic_sorts_with_comments_and_only_for_the_user(words, tmp_path):
    file = tmp_path / "navy.dic"
    file.write_bytes(b"; Ships.\r\n\r\n(oar   n -s) ; wood\r\n; Tall.\r\n(Mast\r\n n -s)((aft deck) poop)\r\n; End\r\n")
    lexicon = words("", folder=tmp_path)
    with pytest.raises(AtnError, match="writes files"):
        lexicon.call("(grinddic navy)")
    lexicon.context.typed_by_user = True
    lexicon.call("(grinddic navy)")
    tidy = "; Ships.\r\n\r\n((aft deck) poop)\r\n; Tall.\r\n(Mast n -s)\r\n(oar n -s)  ; wood\r\n; End\r\n"
    assert file.read_bytes().decode() == tidy == grind(Source("", tidy))


def test_showword(words):
    lexicon = words("(oar n -s)")
    lexicon.call("(showword oar oars oarr)")
    assert lexicon.context.console.text.splitlines() == [
        "(oar n -s)",
        "; regular forms: oars",
        "(oars n (oar (number pl)))  ; by rule",
        "; OARR is not in the lexicon (did you mean OAR?)",
    ]
