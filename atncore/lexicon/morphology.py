"""The regular paradigms of English. A word is analysed by proposing roots and inflecting them again."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Mapping
from typing import NamedTuple, TypeAlias

from atncore.lisp.values import Symbol, T, Value, symbol

Features: TypeAlias = Mapping[Symbol, Value]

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

_ENDINGS = ("S", "ES", "D", "ED", "ING", "R", "ER", "ST", "EST")
_VOWELS = "AEIOU"
# Spelling cannot show stress, so the commonest stressed last syllables are listed.
_STRESSED_LAST = r"[^AEIOU]*(QU)?[AEIOU].|.*((AD|COM|E|O|PER|RE|SUB|TRANS)MIT|(CON|DE|IN|PRE|RE|TRANS)FER|CUR|PEL|TROL)"


class Inflection(NamedTuple):
    """`spell` takes a root in upper case and gives each accepted spelling, the usual one first."""

    spell: Callable[[str], list[str]]
    features: Features


def _may_double(root: str) -> bool:
    stem = root.replace("QU", "Q")
    return len(stem) > 2 and stem[-1] in "BCDFGKLMNPRSTVZ" and stem[-2] in _VOWELS and stem[-3] not in _VOWELS


def _ends_in_consonant_y(root: str) -> bool:
    return root.endswith("Y") and root[-2:-1] not in _VOWELS


def _before_vowel(root: str, ending: str) -> list[str]:
    if root.endswith("E") and ending.startswith("E"):
        return [root + ending[1:]]
    if not _may_double(root):
        return [root + ending]
    if root.endswith("C"):
        return [root + "K" + ending, root + ending]
    spellings = [root + root[-1] + ending, root + ending]
    return spellings if re.fullmatch(_STRESSED_LAST, root) else spellings[::-1]


def _es(root: str) -> list[str]:
    if root.endswith("Y"):
        return [root[:-1] + "IES"]
    spellings = _before_vowel(root, "ES")
    return sorted(spellings, key=len) if root.endswith("S") else spellings


def _ing(root: str) -> list[str]:
    if root.endswith("IE"):
        return [root[:-2] + "YING"]
    if root.endswith(("EE", "OE", "YE")):
        return [root + "ING"]
    if root.endswith(("GE", "UE")):
        return [root[:-1] + "ING", root + "ING"]
    return [root[:-1] + "ING"] if root.endswith("E") else _before_vowel(root, "ING")


def _adding(ending: str) -> Callable[[str], list[str]]:
    return lambda root: [root + ending]


def _changing_y(ending: str) -> Callable[[str], list[str]]:
    return lambda root: [root[:-1] + "I" + ending] if _ends_in_consonant_y(root) else _before_vowel(root, ending)


def _verb(third: Callable[[str], list[str]], past: Callable[[str], list[str]]) -> tuple[Inflection, ...]:
    return Inflection(third, THIRD_SINGULAR), Inflection(past, PAST), Inflection(_ing, PRESENT_PARTICIPLE)


_UNINFLECTED: dict[str, tuple[Inflection, ...]] = {"IRR": (), "*": ()}
_DEGREES = {
    "ER-EST": (Inflection(_changing_y("ER"), COMPARATIVE), Inflection(_changing_y("EST"), SUPERLATIVE)),
    "R-ST": (Inflection(_adding("R"), COMPARATIVE), Inflection(_adding("ST"), SUPERLATIVE)),
    **_UNINFLECTED,
}
PARADIGMS: dict[Symbol, dict[str, tuple[Inflection, ...]]] = {
    NOUN: {"S": (Inflection(_adding("S"), PLURAL),), "ES": (Inflection(_es, PLURAL),), **_UNINFLECTED},
    VERB: {
        "S-ED": _verb(_adding("S"), lambda root: _before_vowel(root, "ED")),
        "ES-ED": _verb(_es, _changing_y("ED")),
        "S-D": _verb(_adding("S"), _adding("D")),
        **_UNINFLECTED,
    },
    ADJECTIVE: _DEGREES,
    ADVERB: _DEGREES,
}


def inflections(category: Symbol, paradigm: str | None) -> tuple[Inflection, ...]:
    return PARADIGMS.get(category, _UNINFLECTED).get(paradigm or "*", ())


def candidate_roots(word: str) -> list[str]:
    """Every root that some paradigm might turn into this upper-case word."""
    roots = []
    for ending in _ENDINGS:
        if word.endswith(ending) and len(word) > len(ending):
            stem = word.removesuffix(ending)
            roots.append(stem)
            if ending == "ING":
                roots += [stem + "E", stem[:-1] + "IE"] if stem.endswith("Y") else [stem + "E"]
            if stem.endswith("I"):
                roots.append(stem[:-1] + "Y")
            if stem.endswith((stem[-1] * 2, "CK")):
                roots.append(stem[:-1])
    return list(dict.fromkeys(roots))


def inflected_forms(root: str, category: Symbol, paradigm: str | None) -> Iterator[tuple[str, Features]]:
    """The usual spelling of each form. Endings are in lower case unless the root is all capitals."""
    for spell, features in inflections(category, paradigm):
        capitals = root.upper()
        form = spell(capitals)[0]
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
