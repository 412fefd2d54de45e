import pytest

from atncore.lisp.values import symbol

PARADIGMS = [
    ("(lamp n -s)", "lamps"),
    ("(lamp n s)", "lamps"),
    ("(box n -es)", "boxes"),
    ("(bus n -es)", "buses"),
    ("(quiz n -es)", "quizzes"),
    ("(city n -es)", "cities"),
    ("(moose n irr)", ""),
    ("(walk v s-ed)", "walks walked walking"),
    ("(walk v -s-ed)", "walks walked walking"),
    ("(play v s-ed)", "plays played playing"),
    ("(hop v s-ed)", "hops hopped hopping"),
    ("(visit v s-ed)", "visits visited visiting"),
    ("(prefer v s-ed)", "prefers preferred preferring"),
    ("(offer v s-ed)", "offers offered offering"),
    ("(panic v s-ed)", "panics panicked panicking"),
    ("(fix v es-ed)", "fixes fixed fixing"),
    ("(try v es-ed)", "tries tried trying"),
    ("(bake v s-d)", "bakes baked baking"),
    ("(agree v s-d)", "agrees agreed agreeing"),
    ("(tie v s-d)", "ties tied tying"),
    ("(big adj er-est)", "bigger biggest"),
    ("(early adv er-est)", "earlier earliest"),
    ("(late adj r-st)", "later latest"),
    ("(under prep s-ed)", ""),
]


@pytest.mark.parametrize(("entry", "forms"), PARADIGMS)
def test_forms_are_generated_and_recognised(words, entry, forms):
    lexicon = words(entry)
    root, category = entry[1:].upper().split()[:2]
    assert [str(form).lower() for form, _ in lexicon.lexicon.forms(symbol(root))] == forms.split()
    for form in forms.split():
        assert lexicon.senses(form) == [f"{category} {root}"]


@pytest.mark.parametrize("word", ["boxs", "lampes", "lamped", "mooses", "bakeed", "bakeing", "tryed", "s", "ing"])
def test_other_paradigms_are_refused(words, word):
    assert words("(box n -es) (lamp n -s) (moose n irr) (bake v s-d) (try v es-ed)").senses(word) == []


def test_an_undoubled_spelling_yields_to_a_root_in_e(words):
    assert words("(hop v s-ed)").senses("hoped") == ["V HOP"]
    assert words("(hop v s-ed) (hope v s-d)").senses("hoping") == ["V HOPE"]


@pytest.mark.parametrize(
    ("word", "feature", "value"),
    [
        ("lamp", "NUMBER", "SG"),
        ("lamps", "NUMBER", "PL"),
        ("walk", "UNTENSED", "T"),
        ("walk", "TENSE", "PRESENT"),
        ("walks", "NUMBER", "3SG"),
        ("walks", "UNTENSED", "NIL"),
        ("walked", "TNS", "PAST"),
        ("walked", "PASTPART", "T"),
        ("walking", "TNS", "NIL"),
        ("walking", "INTRANS", "T"),
        ("ran", "TNS", "PAST"),
        ("ran", "PARTICLE", "(UP OFF)"),
        ("cattle", "NUMBER", "PL"),
        ("bigger", "COMPARATIVE", "T"),
    ],
)
def test_features(words, word, feature, value):
    lexicon = words("""(lamp n -s) (walk v s-ed features (intrans)) (big adj er-est) (cattle n * features ((number pl)))
                       (run v irr features ((particle up off))) (ran v (run (tense past)))""")
    assert lexicon.feature(word, feature) == value


def test_an_entry_hides_morphology_only_in_its_own_category(words):
    lexicon = words("(build v s-ed) (building n -s) (new n -s) (news n *)")
    assert lexicon.senses("building") == ["N BUILDING", "V BUILD"]
    assert lexicon.senses("news") == ["N NEWS"]
