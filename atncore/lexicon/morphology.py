"""The regular paradigms of English, which english.morph declares, for roots in upper case."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from functools import lru_cache, partial
from pathlib import Path
from typing import NamedTuple

from atncore.files import read_source
from atncore.lisp.values import Symbol, T, fold, symbol
from atncore.morphology.building import spell
from atncore.morphology.conditions import PARADIGM, has_features
from atncore.morphology.declared import DeclaredMorphology
from atncore.morphology.interface import Features as Features
from atncore.morphology.interface import Morpheme
from atncore.morphology.patterns import BOUNDARY
from atncore.morphology.reader import read_description

NOUN, VERB, ADJECTIVE, ADVERB = symbol("N"), symbol("V"), symbol("ADJ"), symbol("ADV")
NUMBER, TNS, TENSE = symbol("NUMBER"), symbol("TNS"), symbol("TENSE")

_PRESENT = symbol("PRESENT")
ROOT_FEATURES: dict[Symbol, Features] = {
    NOUN: {NUMBER: symbol("SG")},
    VERB: {TNS: _PRESENT, symbol("UNTENSED"): T},
}
PLURAL: Features = {NUMBER: symbol("PL")}
THIRD_SINGULAR: Features = {TNS: _PRESENT, NUMBER: symbol("3SG")}
PAST: Features = {TNS: symbol("PAST"), symbol("PASTPART"): T}
PRESENT_PARTICIPLE: Features = {symbol("PRESPART"): T}
COMPARATIVE: Features = {symbol("COMPARATIVE"): T}
SUPERLATIVE: Features = {symbol("SUPERLATIVE"): T}

_ENGLISH = DeclaredMorphology(read_description(read_source(Path(__file__).with_name("english.morph"))))
# No rule of English spelling changes an ending.
_ENDINGS = tuple({affix.shape.suffix for slot in _ENGLISH.description.slots.values() for affix in slot.affixes})
# A + in a word, as in C++, is no boundary.
_PLUS = "\N{FULLWIDTH PLUS SIGN}"
_FORMS_REMEMBERED = 64


class Inflection(NamedTuple):
    """`spell` takes a root in upper case and gives each accepted spelling, the usual one first."""

    spell: Callable[[str], list[str]]
    features: Features
    ending: str


def _spellings(suffix: str, code: str, root: str) -> list[str]:
    word = root.lower().replace(BOUNDARY, _PLUS) + BOUNDARY + suffix
    spellings = spell(word, {PARADIGM: symbol(code)}, _ENGLISH.description.rules)
    return [fold(each.word.replace(BOUNDARY, "").replace(_PLUS, BOUNDARY)) for each in spellings]


def _paradigms() -> dict[Symbol, dict[str, tuple[Inflection, ...]]]:
    description = _ENGLISH.description
    found: dict[Symbol, dict[str, tuple[Inflection, ...]]] = {
        category: dict.fromkeys(codes, ()) for category, codes in _ENGLISH.codes.items()
    }
    for (category, code), paradigm in description.paradigms.items():
        cells = description.slots[paradigm.slots[0].name].affixes
        found[category][code] = tuple(
            Inflection(partial(_spellings, cell.shape.suffix, code), cell.features, fold(cell.shape.suffix))
            for cell in cells
        )
    return found


PARADIGMS = _paradigms()


def inflections(category: Symbol, paradigm: str | None) -> tuple[Inflection, ...]:
    return PARADIGMS.get(category, {}).get(paradigm or "*", ())


@lru_cache(maxsize=_FORMS_REMEMBERED)  # A new word is asked about as it is typed, as a name, and by the guesser.
def candidate_roots(word: str) -> tuple[str, ...]:
    """Every root that some paradigm might turn into this upper-case word."""
    form = word.lower().replace(BOUNDARY, _PLUS)
    stems = _ENGLISH.possible_stems(form) if form.endswith(_ENDINGS) else ()
    return tuple([fold(stem.replace(_PLUS, BOUNDARY)) for stem in stems])


def regular_morphemes(form: str, root: str, root_gloss: str, features: Features) -> tuple[Morpheme, ...]:
    """The stem and the ending of a form in small letters, if it is a regular one with these features."""
    for (_, code), paradigm in _ENGLISH.description.paradigms.items():
        for cell in _ENGLISH.description.slots[paradigm.slots[0].name].affixes:
            ending = cell.shape.suffix
            if has_features(features, cell.features) and fold(form) in _spellings(ending, code, root):
                return Morpheme(form.removesuffix(ending), root_gloss), Morpheme(ending, cell.gloss, "-")
    return ()


def _ends_in_consonant_y(root: str) -> bool:
    return root.endswith("Y") and root[-2:-1] not in "AEIOU"


def inflected_forms(root: str, category: Symbol, paradigm: str | None) -> Iterator[tuple[str, Features]]:
    """The usual spelling of each form. Endings are in lower case unless the root is all capitals."""
    for spellings, features, _ in inflections(category, paradigm):
        capitals = root.upper()
        form = spellings(capitals)[0]
        dropped = next(count for count in range(3) if form.startswith(capitals[: len(capitals) - count]))
        ending = form[len(capitals) - dropped :]
        yield root[: len(root) - dropped] + (ending if root == capitals else ending.lower()), features


def likely_paradigm(root: str, category: Symbol) -> str:
    """The paradigm that a regular word of this spelling would follow."""
    root = root.upper()
    takes_es = root.endswith(("S", "X", "Z", "CH", "SH")) or _ends_in_consonant_y(root)
    if category is NOUN:
        return "ES" if takes_es else "S"
    if category is VERB:
        return "ES-ED" if takes_es else "S-D" if root.endswith("E") else "S-ED"
    syllables = len(re.findall("[AEIOUY]+", root.removesuffix("E")))
    if category is ADJECTIVE and syllables <= 1 + _ends_in_consonant_y(root):
        return "R-ST" if root.endswith("E") else "ER-EST"
    return "*"


def written_paradigm(category: Symbol, paradigm: str) -> str:
    """The code as dictionaries write it."""
    return "-" * (category is NOUN and paradigm in ("S", "ES")) + paradigm.lower()
