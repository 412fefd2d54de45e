import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from atncore.lisp.values import symbol

DICTIONARY = """('s poss *) (n't neg *) (did v *) (mr. title *) (don't substitute ((do not))) (ann npr *) (x-ray n -s)
                ((per cent.) percent) ($ sign *) (... punct *)"""


@pytest.mark.parametrize(
    ("line", "scanned"),
    [
        ("Mr. Lee?", "MR. LEE ?"),
        ("don't, don’t", "DON'T , DON'T"),
        ("Ann's Zed’s", "ANN 'S ZED 'S"),
        ("didn't", "DID N'T"),
        ("o'clock!", "O'CLOCK !"),
        ("'Ann'", "' ANN '"),
        ("wing-tip x-rays.", "WING TIP X-RAYS ."),
        ("3.5? 3. -2 B-52 $1,200", "3.5 ? 3 . -2 B 52 $ 1200"),
        ("1_000 nan nil", "1_000 NAN NIL"),
        ("per cent.", "PER CENT."),
        ("well....", "WELL ... ."),
        ("cafe\u0301!", "CAFÉ !"),
        ("हिन्दी। ¿qué?", "हिन्दी । ¿ QUÉ ?"),
        ("\ufeffa\u00a0b\t", "A B"),
        ("", ""),
    ],
)
def test_scanning(words, line, scanned):
    assert words(DICTIONARY).scan(line) == scanned


def test_words_of_the_grammar_count_as_known_each_time_that_they_are_given(words):
    lexicon = words("")
    assert lexicon.scan("e-mail") == "E MAIL"
    assert lexicon.scan("e-mail", {symbol("E-MAIL")}) == "E-MAIL"
    assert lexicon.scan("e-mail") == "E MAIL"


def test_numbers_keep_their_type(words):
    lexicon = words("")
    assert [lexicon.senses(text) for text in ("1", "1.0", "٤")] == [["NUMBER 1"], ["NUMBER 1.0"], ["NUMBER 4"]]


def test_tokens_point_at_their_text(words):
    lexicon = words(DICTIONARY).lexicon

    @settings(derandomize=True, database=None, deadline=None)
    @given(st.text() | st.text("Ann's-.1,’ t"))
    def check(line):
        end = 0
        for token in lexicon.scan(line):
            assert token.text and token.start >= end and line.startswith(token.text, token.start)
            end = token.start + len(token.text)
            lexicon.senses(token.word)

    check()


def test_case_is_preserved_on_request(words):
    lexicon = words("(Sie pro *) (sie pro *) (Paris npr *) (walk v s-ed) (ran v (run))", "*PRESERVE-CASE*")
    assert lexicon.scan("Walked Sie sie Walked") == "walked Sie sie Walked"
    assert [lexicon.senses(text) for text in ("Sie", "paris", "walked", "Walked", "ran")] == [
        ["PRO Sie"],
        [],
        ["V walk"],
        [],
        ["V run"],
    ]
    assert [str(form) for form, _ in lexicon.lexicon.forms(symbol("walk"))] == ["walks", "walked", "walking"]


@pytest.mark.parametrize(
    ("line", "guessed"),
    [
        ("the Zorble", ["NPR ZORBLE"]),
        ("Zorbs", ["NPR ZORBS", "N ZORB", "V ZORB"]),
        ("the glimly", ["ADV GLIMLY"]),
        ("the florbations", ["N FLORBATION"]),
        ("the florbated", ["V FLORBATE", "ADJ FLORBATED"]),
        ("the glipped", ["V GLIP", "ADJ GLIPPED"]),
        ("the snarfous", ["ADJ SNARFOUS"]),
    ],
)
def test_guesses(words, line, guessed):
    lexicon = words("(the det *)", "*GUESS-UNKNOWN-WORDS*").lexicon
    *_, token, _ = tokens = lexicon.scan(line + "!")
    senses = lexicon.senses(token.word)
    assert lexicon.guesses(tokens) == {token.text.upper(): [each.split()[0] for each in guessed]}
    assert [f"{sense.category} {sense.root}" for sense in senses] == guessed
    assert all(symbol("GUESSED") in sense.features for sense in senses)
    assert not lexicon.knows(token.word)


def test_nothing_is_guessed_unasked_or_about_the_words_of_arcs(words):
    assert words("").senses("glimly") == []
    guessing = words("", "*GUESS-UNKNOWN-WORDS*")
    guessing.lexicon.arc_words = {symbol("ONLY")}
    assert guessing.senses("only") == []
