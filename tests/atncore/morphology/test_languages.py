"""The notation on languages of several types. The forms and glosses are model-labelled."""

import random
from itertools import islice

import pytest

from atncore.lexicon.word_forms import analyses, inflections, wanted_features
from atncore.lisp.values import symbol
from atncore.ranking.outcome import guessing

GLOSSED = {
    "finnish": [
        "kadu-n katu-GEN",
        "kuka-ssa kukka-INE",
        "kengä-t kenkä-PL",
        "tyttö-nä=kö tyttö-ESS=Q",
        "reiä-n reikä-GEN",
    ],
    "swahili": ["tu-na-ki-som-a 1PL-PRS-7.OBJ-read-IND", "ha-ku-som-a NEG-PST.NEG.3SG-read-IND"],
    "tagalog": [
        "s<um>ulat <AV>write",
        "s<um>u~sulat <AV>IPFV~write",
        "d<um>a~rating <AV>IPFV~arrive",
        "<um>alis <AV>leave",
    ],
    "german": ["ge-red-et PART.SG-reden-PART.SG", "ge-sung-en PART.SG-singen-PART.SG", "büch-er buch-PL"],
    "russian": ["книг-и книга-GEN.SG", "школ-ою школа-INS.SG", "куск-ов кусок-GEN.PL", "люди человек.NOM.PL"],
    "turkish": [
        "ev-ler-imiz-de=ydi-ler house-PL-POSS.1PL-LOC=COP.PST-3PL",
        "ağz-ı-nda mouth-POSS.3SG-LOC",
        "vakt-i time-ACC",
        "reng-e colour-DAT",
        "kır countryside",
        "kir dirt",
        "ev-de-ki-ni house-LOC-REL-ACC",
        "yaz-dır-ıl-a-ma-dı write-CAUS-PASS-ABIL-NEG-PST.3SG",
        "söyl-üyor-lar-dı tell-PROG-3PL-PST",
        "gel-me-yiz come-NEG.AOR-1PL",
        "gid-eceğ-im go-FUT-1SG",
        "oku-duğ-um-u read-PTCP.PST-POSS.1SG-ACC",
        "hissed-er feel-AOR.3SG",
        "zonguldak-'a Zonguldak-DAT",
    ],
}
STARRED = {
    "finnish": "katun kukkassa kukassä kukana",
    "swahili": "tukusoma hatunasoma haakusoma soma",
    "tagalog": "umsulat sulumat dumadating sasulat",
    "german": "redt singte gesingen gesagen bucher",
    "russian": "книгы кусоков человеки",
    "turkish": "evlar kitapı ağızı bene geler gitiyor gelmezim Ankaraya eviye saatlar",
}


@pytest.mark.parametrize("name", GLOSSED)
def test_forms_are_glossed_and_starred_ones_refused(language, name):
    speaker = language(name)
    for expected in GLOSSED[name]:
        form = expected.split()[0].translate(dict.fromkeys(map(ord, "-=~<>")))
        assert expected in speaker.glosses(form)
    assert [form for form in STARRED[name].split() if speaker.analyses(form)] == []


@pytest.mark.parametrize("name", GLOSSED)
def test_analysis_and_inflection_are_inverse(language, name):
    speaker, chance = language(name), random.Random(12)
    lexicon = speaker.lexicon
    asked = ["", "", "voice=pass", "question", "mood=pot tense=fut", "tense=past person[subj]=2", "verbform=conv"]
    tried = 0
    for root in chance.choices(lexicon.words(), k=30):
        forms = list(islice(inflections(lexicon, root, wanted_features(chance.choice(asked).split())), 60))
        for made in chance.sample(forms, min(3, len(forms))):
            found = speaker.analyses(made.form)
            assert made[:4] in [each[:4] for each in found]
            for each in found:
                again = inflections(lexicon, lexicon.word_for(each.root), each.features)
                assert any(other[:4] == each[:4] for other in again), each
            tried += 1
    assert tried > 10


def test_features_choose_forms(language):
    assert language("russian").forms("школа", "case=loc") == ["школе"]
    assert language("russian").forms("человек", "case=nom") == ["люди", "человек"]
    assert language("german").forms("singen", "tense=past person=3") == ["sang", "sangen"]
    assert language("tagalog").forms("araw") == ["araw", "araw-araw"]
    assert language("swahili").forms("kupenda", "voice=pass tense=pres person=3")[0] == "anapendwa"


def test_a_new_root_gets_the_class_that_its_spelling_suggests(language):
    russian, turkish = language("russian").lexicon, language("turkish").lexicon
    assert [russian.likely_paradigm(word, symbol("N")) for word in ("рука", "стол")] == ["а", "hard"]
    assert [turkish.likely_paradigm(word, symbol("N")) for word in ("bardak", "senet")] == ["*", "unsure"]
    assert turkish.likely_paradigm("keşfetmek", symbol("V")) == "et"


@pytest.mark.parametrize(
    ("name", "form", "cause"),
    [
        ("turkish", "evlar", "ev+lAr gives evler, by HARMONY"),
        ("german", "saget", "sag+t gives sagt, as EPENTHESIS does not apply"),
        ("turkish", "bene", "ben+A is blocked by the listed form bana"),
        ("turkish", "evlerx", "ev-ler is a word, but no affix that can follow is -x"),
        ("swahili", "hatunasoma", "in ha+tu+na+som+a, ha- NEG needs polarity=neg"),
    ],
)
def test_a_failure_names_its_cause(language, name, form, cause):
    assert cause in language(name).failures(form)


@pytest.mark.parametrize(
    ("name", "sentence", "expected"),
    [
        ("turkish", "Ben Bergen'den zıpladım", ["bergen-ABL", "zıplamak-PST-1SG"]),
        ("turkish", "bloglarımızda", ["blog-PL-POSS.1PL-LOC"]),
        ("russian", "флешками", ["флешка-INS.PL"]),
    ],
)
def test_an_unknown_word_is_guessed_by_the_affixes_of_its_own_language(language, name, sentence, expected):
    world = guessing(language(name).world)
    words = [token.word for token in world.unknown_tokens(world.scan(sentence))]
    assert [analyses(world.lexicon, word)[0].gloss for word in words] == expected
