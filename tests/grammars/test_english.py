from collections import Counter

import pytest

from atncore.lexicon.word_list import listed_senses
from atncore.lisp.printer import show
from atncore.lisp.values import NIL, symbol
from atncore.parsing import Outcome
from atncore.project import find_project
from atncore.suites.files import read_suite, suites_of
from atncore.suites.results import SuiteSettings, run_suite
from atncore.world import load_world
from tests.atncore.compiler.routes import TABLED, attempts, forced

PROJECT = find_project(["english"], [])
ITEMS = [item for path in suites_of(PROJECT) for item in read_suite(path)]
OPEN_CLASSES = {symbol(name) for name in ("N", "V", "ADJ", "ADV")}


@pytest.fixture(scope="module")
def world():
    return load_world(PROJECT)


@pytest.fixture(scope="module")
def results(world):
    return list(run_suite(world, ITEMS, SuiteSettings("compile")))


def first_parse(world, sentence):
    (parse,) = Outcome(world, sentence).first(1)
    return parse


def roles(parse):
    return {str(part[0]): part for part in parse[1:] if str(part[0]) not in ("TYPE", "AUX")}


def test_the_suite_passes(results):
    assert [(result.item.sentence, result.problem) for result in results if result.problem] == []


def test_no_sentence_is_rejected_for_an_unknown_word(results):
    assert [result.unknown_words for result in results if result.unknown_words] == []


def test_a_fronted_adjective_compares_no_lists_by_identity_and_so_needs_no_slower_search(world):
    with forced(TABLED):
        outcome = Outcome(world, "Tired of waiting, Tom left.")
        assert (outcome.status, attempts(outcome)) == ("parsed", ["direct", TABLED])


def test_no_parse_is_found_twice(results):
    repeated = [each.item.sentence for each in results if len(set(each.behaviour.parses)) < len(each.behaviour.parses)]
    assert repeated == []


def test_the_suite_is_broad_and_a_third_of_it_is_ungrammatical():
    kinds = Counter(item.grammatical for item in ITEMS)
    assert len({item.sentence for item in ITEMS}) >= 800
    assert kinds[False] * 3 >= len(ITEMS)


def test_the_interpreter_agrees(world, results):
    sample = results[::12]
    interpreted = run_suite(world, [result.item for result in sample], SuiteSettings("interpret"))
    assert [result.behaviour for result in interpreted] == [result.behaviour for result in sample]


@pytest.mark.parametrize(
    ("plain", "rearranged"),
    [
        ("She thanked him.", "He was thanked by her."),
        ("Tom gave Lucy a ring.", "Tom gave a ring to Lucy."),
        ("Tom gave Lucy a ring.", "Lucy was given a ring by Tom."),
        ("Tom gave Lucy a ring.", "A ring was given to Lucy by Tom."),
        ("Tom relies on Lucy.", "Lucy is relied on by Tom."),
        ("Tom threw away the key.", "The key was thrown away by Tom."),
        ("Tom threw away the key.", "Tom threw the key away."),
        ("Lucy persuaded Tom to sing.", "Tom was persuaded by Lucy to sing."),
        ("Lucy believes Tom to sing.", "Tom is believed by Lucy to sing."),
        ("That Tom lied is obvious.", "It is obvious that Tom lied."),
        ("Lucy hates that song.", "That song, Lucy hates."),
        ("Lucy thinks that Tom bought what?", "What does Lucy think that Tom bought?"),
        ("The nurse offered the guests soup.", "The guests were offered soup by the nurse."),
        ("The noise frightened Tom.", "Tom was frightened by the noise."),
        ("Lucy took care of Tom.", "Tom was taken care of by Lucy."),
        ("Tom sent the key that he found to Lucy.", "Tom sent to Lucy the key that he found."),
        ("Tom spoke to whom?", "To whom did Tom speak?"),
    ],
)
def test_rearranged_sentences_have_the_same_roles(world, plain, rearranged):
    assert roles(first_parse(world, rearranged)) == roles(first_parse(world, plain))


@pytest.mark.parametrize(
    ("sentence", "part"),
    [
        ("Time flies like an arrow.", "(V FLY)"),
        ("It is going to rain.", "(V RAIN)"),
        ("Tom kept asking questions.", "(V ASK)"),
        ("We met last week.", "(MOD (NP (DET LAST) (N WEEK)))"),
        ("She's taken the train.", "(AUX PRESENT PERFECT)"),
        ("We went home and had a meal.", "(V HAVE)"),
        ("Tom is easy to please.", "(V PLEASE) (OBJ (NP (NAME TOM)))"),
        ("Tom is eager to please.", "(SUBJ (NP (NAME TOM))) (V PLEASE)"),
        ("Tom left after thanking Lucy.", "(SUBJ (NP (NAME TOM))) (V THANK)"),
        ("What does Tom want to eat?", "(V EAT) (OBJ (NP (DET WHAT)))"),
        ("What is happening?", "(SUBJ (NP (DET WHAT))) (V HAPPEN)"),
        ("Tom needs something to read.", "(V READ) (OBJ (NP (PRO SOMETHING)))"),
        ("Tom told the guests that Lucy had left.", "(COMP (S (AUX PAST PERFECT)"),
        ("Tom feeds the horse every day.", "(MOD (NP (DET EVERY) (N DAY)))"),
        ("Tom sold it for ten dollars.", "(MOD (PP FOR"),
        ("Tom was angry and left.", "(SUBJ (NP (NAME TOM))) (V LEAVE)"),
        ("Lucy likes the way Tom sings.", "(V SING) (MOD (ADV HOW))"),
        ("We had snow last winter.", "(MOD (NP (DET LAST) (N WINTER)))"),
        ("Tom must speak more slowly.", "(MOD (ADV SLOWLY (DEG MORE)))"),
        ("What is the horse called?", "(TYPE WH)"),
        ("Tom smiles when you sing, dance, or swim.", "(SUB WHEN (OR"),
        ("Once you begin, you must sing.", "(SUB ONCE"),
        ("The river rose.", "(V RISE)"),
        ("It cost 1.2 million dollars.", "(QUANT 1200000)"),
        ("It cost $4.35 billion.", "(QUANT 4350000000)"),
        ("The wall is 6 m high.", "(QUANT 6) (N M)"),
        ("They raised $5 m.", "(QUANT 5000000)"),
        ("He mimicked her.", "(V MIMIC)"),
        ("What did Lucy buy and Tom sell?", "(V SELL) (OBJ (NP (DET WHAT)))"),
    ],
)
def test_the_likely_reading_comes_first(world, sentence, part):
    assert part in show(first_parse(world, sentence))


@pytest.mark.parametrize("phrase", ["in the park", "that the dog saw", "watching men", "and dogs"])
def test_forty_ambiguous_words_stay_within_the_limit(world, phrase):
    sentence = " ".join(["I saw the man", *[phrase] * (35 // len(phrase.split()))])
    assert Outcome(world, sentence).status == "parsed"
    assert Outcome(world, sentence + " the").status == "failed"


@pytest.fixture(scope="module")
def guessing():
    return load_world(PROJECT._replace(guess_unknown_words=True))


def test_guessing_lets_no_starred_sentence_pass(guessing):
    starred = [item.sentence for item in ITEMS if not item.grammatical]
    assert [sentence for sentence in starred if Outcome(guessing, sentence).status != "failed"] == []


@pytest.mark.parametrize(
    ("sentence", "part"),
    [
        ("Council approves plan", "(SUBJ (NP (N COUNCIL) (NU SG))) (V APPROVE) (OBJ (NP (N PLAN)"),
        ("Mayor to visit zoo", "(V VISIT) (OBJ (NP (N ZOO)"),
        ("Went home early.", "(SUBJ (NP PRO)) (V GO)"),
        ("They gave the go-ahead.", "(N (GO AHEAD))"),
        ("It was an all-out war.", "(ADJ (ALL OUT))"),
        ("Vasco da Gama sailed.", "(NAME VASCO DA GAMA)"),
    ],
)
def test_what_only_real_text_may_have(world, guessing, sentence, part):
    assert part in show(first_parse(guessing, sentence))
    assert Outcome(world, sentence).status == "failed"


def test_a_listed_adjective_in_ing_is_given_no_made_up_verb(guessing):
    assert "(PRED (ADJ UPCOMING))" in show(first_parse(guessing, "The vote is upcoming."))


def test_gaps_within_gaps_stay_well_within_the_limit(world):
    outcome = Outcome(world, "which people are hard" + " to find more hard to show people" * 3 + " the")
    assert outcome.status == "failed"
    assert outcome.budget.spent < 100_000


def test_attachments_are_counted_without_being_built(world):
    counts = [Outcome(world, "I saw the man" + " in the park" * phrases).count() for phrases in (1, 2, 3, 12)]
    assert counts == [2, 5, 14, 742_900]  # Catalan numbers


def entries(world):
    return [(word, sense) for word in world.lexicon.words() for sense in world.lexicon.senses(word)]


def test_the_lexicon_is_broad(world):
    assert len({sense.root for _, sense in entries(world) if sense.category in OPEN_CLASSES}) >= 3000


def test_no_common_word_is_hidden_by_a_phrase_that_has_it(world):
    """A word of a phrase counts as known, so it is not looked for in the word list."""
    bare = [word for word in world.lexicon.words() if not world.lexicon.senses(word)]
    hidden = {str(word) for word in bare if not any(world.lexicon.find_rewrites(word).substitutes)}
    open_words = {word for word in hidden if {sense[0] for sense in listed_senses(word)} & OPEN_CLASSES}
    assert open_words == {"ACCORDING", "AGO", "FRO", "INSOFAR", "IRRESPECTIVE", "LIEU", "PURSUANT"}  # Never alone.


def test_every_frame_in_the_lexicon_is_a_preposition_or_is_named_by_the_grammar(world):
    grammar = " ".join(path.read_text("utf-8") for path in PROJECT.grammars)
    named = set(grammar.upper().replace("'", " ").replace("(", " ").replace(")", " ").split())
    listed = entries(world)
    prepositions = {str(word) for word, sense in listed if str(sense.category) == "PREP"}
    frames = set()
    for _, sense in listed:
        for feature in ("TAKES", "AFTER-NP", "ADJ-TAKES", "NOUN-TAKES"):
            frames.update(map(str, sense.features.get(symbol(feature), NIL)))
    assert len(frames) > 30
    assert frames - named - prepositions == set()
