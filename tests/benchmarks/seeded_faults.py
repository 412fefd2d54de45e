"""Faults to seed into a grammar, its lexicon or a sentence, each with a way to tell whether `why` named it.

    fault             what is done                                  the true cause                and, strictly
    deleted arc       an arc of the sentence's parse is taken out   a new arc from its state      that reads the same
    inverted test     a test on the path gives the opposite answer  a repair to that arc          that waives the test
    wrong register    a test reads, or an action sets, another one  a repair to that arc          that restores the name
    wrong feature     a test or an action asks for another feature  a repair to that arc          that restores the name
    dropped sendr     a SENDR is taken out                          a repair to that arc          that sends the same
    missing sense     an entry loses a category, or is taken out    the word gets it back
    wrong category    an entry gets another category                the word gets its own back
    deleted word      a word is left out                            a word is inserted there
    broken agreement  a word is put in another number or person     it is replaced, or a test on  it is replaced
                                                                    the intact path is waived

A wrong register or feature is one that the same file uses elsewhere, so it is never a name that nothing knows.
Each function takes a `Target`, and gives a `Case`, or None if the fault does not apply there.
"""

import re
from typing import NamedTuple

from atncore.analysis.paths import arcs_on
from atncore.analysis.why.arcs.parts import reads_of
from atncore.analysis.word_classes import word_classes
from atncore.diagnostics import AtnError
from atncore.editing.states import delete_arc
from atncore.grammar.operations import Test, flattened
from atncore.lisp.reader import Reader
from atncore.lisp.values import Form, head_name
from atncore.machine.events import SenseChosen

AGREEING = ("NUMBER", "NUM", "PERSON", "AGR", "CASE", "GENDER")
REGISTER = re.compile(r"(?i)(?:\$|\((?:getr|setr|addr|addl) +)([\w-]+)")
FEATURE = re.compile(r"(?i)\((?:getf|checkf) +([\w-]+)")


class Target(NamedTuple):
    """A good sentence, its parse, and an arc of that parse."""

    world: object
    sentence: str
    parsed: object
    arc: object


class Case(NamedTuple):
    """`changed` is the file with the fault in it, if there is one. An answer is true if it names one of the `causes`.

    A cause is a few strings, which `bench_why.py` also makes from each answer.
    """

    changed: object
    sentence: str
    fault: str
    causes: set
    strict_causes: set


def cause(*parts):
    return tuple(map(str, parts))


def patched(source, start, end, text):
    return source.with_text(source.text[:start] + text + source.text[end:])


# In the grammar


def deleted_arc(target, chance):
    arc = target.arc
    try:
        (changed,) = delete_arc(target.world, arc).sources
    except AtnError:
        return None
    state = target.world.grammar.network_of(arc.state).name if arc.rule else arc.state
    fault = f"{arc!r}: {arc.rule or arc.label}, to {[*arc.targets]}"
    reads = [without_features(arc.rule)] if arc.rule else reads_of(arc)
    return Case(changed, target.sentence, fault, {cause("new", state)}, {cause("new", state, e) for e in reads})


def without_features(rule):
    while (plainer := re.sub(r"\[[^][]*\]|/[?\w]+", "", rule)) != rule:
        rule = plainer
    return rule


def in_arc(target, start, end, text, *undoing):
    arc, source = target.arc, target.arc.span.source
    fault = f"{arc!r}: {source.text[start:end][:40]} as {text[:40]}"
    return Case(patched(source, start, end, text), target.sentence, fault, {cause(arc)}, {cause(arc, *undoing)})


def inverted_test(target, chance):
    spans = [each.expression.span for each in flattened(target.arc.operations) if isinstance(each, Test)]
    spans = [span for span in spans if span and target.arc.span.contains(span)]
    if not spans:
        return None
    span = chance.choice(spans)
    return in_arc(target, span.start, span.end, f"(not {span.text})", "test")


def wrong_name(target, chance, pattern, kind):
    source, start, end = target.arc.span
    places = list(pattern.finditer(source.text, start, end))
    if not places:
        return None
    place = chance.choice(places)
    others = sorted(set(pattern.findall(source.text)) - {place[1]})
    return in_arc(target, *place.span(1), chance.choice(others), kind, place[1].upper()) if others else None


def wrong_register(target, chance):
    return wrong_name(target, chance, REGISTER, "register")


def wrong_feature(target, chance):
    return wrong_name(target, chance, FEATURE, "feature")


def dropped_sendr(target, chance):
    forms = [each for each in target.arc.form if isinstance(each, Form) and head_name(each) in ("SENDR", "SENDRQ")]
    if not forms:
        return None
    form = chance.choice(forms)
    return in_arc(target, *form.span[1:], "", "send", form[1]) if target.arc.span.contains(form.span) else None


# In the lexicon


def senses_read(parsed, tokens):
    """The position and sense of each word that a CAT arc read as it was typed."""
    chosen = [each.configuration for each in parsed.path() if isinstance(each, SenseChosen)]
    typed = [each for each in chosen if each.input.position < len(tokens)]
    return [(each.input.position, each.sense) for each in typed if tokens[each.input.position].word == each.input.item]


def in_entry(target, chance, change):
    """`change` takes an entry and the place of a category in it, and gives a stretch of text and its replacement."""
    world = target.world
    tokens = world.scan(target.sentence)
    read = senses_read(target.parsed, tokens)
    if not read:
        return None
    position, sense = chance.choice(read)
    word, right = tokens[position].word, sense.category
    causes = {cause("word", n, right) for n, token in enumerate(tokens) if token.word == word}
    for source in world.lexicon_sources:
        for found in re.finditer(rf"(?im)^\({re.escape(str(word))}\s", source.text):
            entry = next(iter(Reader(source, world.dialect.base_syntax, found.start()))).value
            if place := next((n for n in range(1, len(entry) - 1, 2) if entry[n] == right), None):
                start, end, text = change(entry, place)
                return Case(
                    patched(source, start, end, text), target.sentence, f"{word} {right} {text}", causes, causes
                )
    return None


def missing_sense(target, chance):
    def without(entry, place):
        if sum(str(each) != "FEATURES" for each in entry[1::2]) == 1:
            return entry.span.start, entry.span.end, ""
        return entry.item_span(place).start, entry.item_span(place + 1).end, ""

    return in_entry(target, chance, without)


def wrong_category(target, chance):
    def recategorised(entry, place):
        wrong = chance.choice([each for each in word_classes(target.world).categories if each != entry[place]])
        return *entry.item_span(place)[1:], str(wrong).lower()

    return in_entry(target, chance, recategorised)


# In the sentence


def retyped(tokens, position, *texts):
    return " ".join(
        [*(each.text for each in tokens[:position]), *texts, *(each.text for each in tokens[position + 1 :])]
    )


def deleted_word(target, chance):
    world, sentence = target.world, target.sentence
    tokens = world.scan(sentence)
    position = chance.choice([n for n, token in enumerate(tokens) if token.text[0].isalnum()])
    shorter = retyped(tokens, position)
    if len(world.scan(shorter)) != len(tokens) - 1 or not any(map(str.isalnum, shorter)):
        return None
    return Case(None, shorter, sentence, {cause("insert", position)}, {cause("insert", position)})


def broken_agreement(target, chance):
    world, sentence, parsed, _ = target
    tokens = world.scan(sentence)

    def features(sense, agreeing):
        return {name: value for name, value in sense.features.items() if (str(name) in AGREEING) == agreeing}

    def tense(sense):
        return [value for name, value in sense.features.items() if str(name) in ("TNS", "TENSE")][:1]

    swaps = [
        (position, form)
        for position, sense in senses_read(parsed, tokens)
        for form in word_classes(world).relatives(tokens[position].word)
        for other in world.lexicon.senses(form)
        if (other.category, other.root, tense(other)) == (sense.category, sense.root, tense(sense))
        and features(other, True) != features(sense, True)
    ]
    if not swaps:
        return None
    position, form = chance.choice(swaps)
    replaced, waived = {cause("replace", position)}, {cause(arc, "test") for arc, _ in arcs_on(parsed)}
    return Case(None, retyped(tokens, position, str(form).lower()), sentence, replaced | waived, replaced)


FAULTS = (
    deleted_arc,
    inverted_test,
    wrong_register,
    wrong_feature,
    dropped_sendr,
    missing_sense,
    wrong_category,
    deleted_word,
    broken_agreement,
)
