"""What every importer gives, and the entries that it becomes."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from atncore.lexicon import morphology
from atncore.lexicon.morphology import PARADIGMS, inflected_forms, inflections, likely_paradigm, written_paradigm
from atncore.lexicon.writing import word_text
from atncore.lisp.printer import show
from atncore.lisp.values import fold, symbol

OPEN_CLASSES = frozenset({"n", "v", "adj", "adv", "npr"})

# Each inflection of English, as the features that an entry gives it.
PLURAL, THIRD_SINGULAR, PAST = "(number pl)", "(tns present) (number 3sg)", "(tns past)"
PAST_PARTICIPLE, PRESENT_PARTICIPLE, COMPARATIVE, SUPERLATIVE = "pastpart", "prespart", "comparative", "superlative"
_RULES = {
    PLURAL: morphology.PLURAL,
    THIRD_SINGULAR: morphology.THIRD_SINGULAR,
    PAST: morphology.PAST,
    PAST_PARTICIPLE: morphology.PAST,
    PRESENT_PARTICIPLE: morphology.PRESENT_PARTICIPLE,
    COMPARATIVE: morphology.COMPARATIVE,
    SUPERLATIVE: morphology.SUPERLATIVE,
}


def takes(frame: str, after_object: str | None = None) -> list[str]:
    """A verb's frame, as the features of the `english` lexicon. Several are joined when the entry is written."""
    return [f"(takes ({frame}))", *([f"(after-np ({after_object}))"] if after_object else [])]


INTRANSITIVE, TRANSITIVE, DITRANSITIVE = takes("none"), takes("np", "none"), takes("np", "np")
_FRAME = re.compile(r"\((takes|after-np) \(([^()]*)\)\)")
_CATEGORY_NAMES = {
    "n": "noun, common noun, nn, count noun",
    "npr": "proper noun, proper name, name, propn, nnp, nprop",
    "v": "verb, vb",
    "adj": "adjective, jj",
    "adv": "adverb, rb",
    "prep": "preposition, adposition, adp",
    "det": "determiner, article",
    "pro": "pronoun, pron",
    "conj": "conjunction, coordinating conjunction, coordinating connective, cconj",
    "num": "numeral, cardinal numeral",
    "sub": "subordinating conjunction, subordinating connective, sconj",
}
_CATEGORIES = {name: category for category, names in _CATEGORY_NAMES.items() for name in names.split(", ")}
_WITH_FEATURE = {
    "transitive verb": ("v", *TRANSITIVE),
    "vt": ("v", *TRANSITIVE),
    "intransitive verb": ("v", *INTRANSITIVE),
    "vi": ("v", *INTRANSITIVE),
    "ditransitive verb": ("v", *DITRANSITIVE),
    "mass noun": ("n", "(count mass)"),
}


@dataclass(slots=True)
class Lexeme:
    """`forms` pair a spelling with its features, and all features are dictionary text.

    With no `paradigm`, one is chosen to fit the forms. One that is not `listed` has entries only for its forms.
    """

    lemma: str
    category: str
    paradigm: str | None = None
    features: list[str] = field(default_factory=list)
    forms: list[tuple[str, str]] = field(default_factory=list)
    listed: bool = True


def lexeme_of(lemma: str, category: str) -> Lexeme:
    """`category` is any usual name for it, such as "Noun", "n." or "transitive verb"."""
    name = " ".join(category.lower().replace("_", " ").split()).rstrip(".")
    short, *features = _WITH_FEATURE.get(name) or (_CATEGORIES.get(name) or name_text(name),)
    return Lexeme(" ".join(lemma.split()), short, features=features)


def name_text(name: str) -> str:
    """Any text as the name of a category or feature."""
    joined = re.sub(r"[\s()\";|\\“”]+", "-", name.lower()).strip("-")
    return joined if joined[:1].isalpha() and joined not in ("nil", "features", "substitute") else f"|{joined.upper()}|"


def feature_text(name: str, value: str) -> str:
    """A value of one word is a symbol or a number, and any other a string."""
    is_atom = re.fullmatch(r"[-+]?\w[-\w./]*", value)
    return f"({name_text(name)} {value.lower() if is_atom else show(value)})"


def merged(lexemes: Iterable[Lexeme]) -> list[Lexeme]:
    by_name: dict[tuple[str, str], Lexeme] = {}
    for lexeme in lexemes:
        first = by_name.setdefault((lexeme.lemma, lexeme.category), lexeme)
        first.paradigm, first.listed = first.paradigm or lexeme.paradigm, first.listed or lexeme.listed
        first.features = list(dict.fromkeys([*first.features, *lexeme.features]))
        first.forms = list(dict.fromkeys([*first.forms, *lexeme.forms]))
    return list(by_name.values())


def is_regular(lexeme: Lexeme, paradigm: str, form: tuple[str, str]) -> bool:
    rules = inflections(symbol(fold(lexeme.category)), paradigm)
    return any(_RULES.get(form[1]) is made and fold(form[0]) in spell(fold(lexeme.lemma)) for spell, made in rules)


def entries_for(lexeme: Lexeme) -> Iterator[str]:
    paradigm, forms = _inflection(lexeme)
    category, root = symbol(fold(lexeme.category)), _one_word(lexeme.lemma)
    spellings = [lexeme.lemma, *(form for form, _ in forms)]
    if " " in lexeme.lemma and category is morphology.NOUN:
        spellings += (form for form, _ in inflected_forms(lexeme.lemma, category, paradigm))
    for phrase in (spelling for spelling in spellings if " " in spelling):
        yield f"(({' '.join(map(word_text, phrase.split()))}) {_one_word(phrase)})"
    if lexeme.listed:
        features = f" features ({' '.join(_frames_joined(lexeme.features))})" * bool(lexeme.features)
        yield f"({root} {lexeme.category} {written_paradigm(category, paradigm)}{features})"
    for form, inflection in forms:
        if inflection == PAST and (form, PAST_PARTICIPLE) in forms:
            inflection += " " + PAST_PARTICIPLE
        if inflection != PAST_PARTICIPLE or (form, PAST) not in forms:
            yield f"({_one_word(form)} {lexeme.category} ({f'{root} {inflection}'.rstrip()}))"


def _frames_joined(features: list[str]) -> list[str]:
    frames: dict[str, list[str]] = {}
    for frame in filter(None, map(_FRAME.fullmatch, features)):
        frames.setdefault(frame[1], []).append(frame[2])
    if frames.get("after-np") == ["none"]:
        del frames["after-np"]
    joined = [f"({name} ({' '.join(values)}))" for name, values in frames.items()]
    return joined + [feature for feature in features if not _FRAME.fullmatch(feature)]


def _one_word(phrase: str) -> str:
    return word_text("-".join(phrase.split()))


def _inflection(lexeme: Lexeme) -> tuple[str, list[tuple[str, str]]]:
    """The paradigm, and the forms that need entries of their own."""
    category, forms = symbol(fold(lexeme.category)), lexeme.forms
    if not lexeme.listed or category not in PARADIGMS or (" " in lexeme.lemma and category is not morphology.NOUN):
        return "*", forms
    likely = likely_paradigm(lexeme.lemma, category)
    codes = [lexeme.paradigm] if lexeme.paradigm else [likely, *PARADIGMS[category]]
    paradigm = max(codes, key=lambda code: sum(is_regular(lexeme, code, form) for form in forms))
    regular = {form for form in forms if is_regular(lexeme, paradigm, form)}
    irregular = {inflection for _, inflection in forms if inflection in _RULES} - {each for _, each in regular}
    if lexeme.paradigm != "IRR" and (lexeme.paradigm or not irregular):
        return paradigm, [form for form in forms if form not in regular]
    # An irregular word inherits no rule, so the forms that are seldom irregular are spelt out.
    ruled = list(inflected_forms(lexeme.lemma, category, likely))
    absent = {THIRD_SINGULAR, PRESENT_PARTICIPLE} - {inflection for _, inflection in forms}
    usual = [(form, each) for form, made in ruled for each in sorted(absent) if _RULES[each] is made]
    return "IRR", [*forms, *usual]
