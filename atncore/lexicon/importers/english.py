"""Choosing the English paradigm that fits a word's spelling and its attested forms."""

from __future__ import annotations

from dataclasses import replace

from atncore.lexicon import morphology
from atncore.lexicon.importers.lexemes import (
    COMPARATIVE,
    PAST,
    PAST_PARTICIPLE,
    PLURAL,
    PRESENT_PARTICIPLE,
    SUPERLATIVE,
    THIRD_SINGULAR,
    Lexeme,
)
from atncore.lexicon.morphology import PARADIGMS, inflected_forms, inflections, likely_paradigm
from atncore.lisp.values import fold, symbol

_RULES = {
    PLURAL: morphology.PLURAL,
    THIRD_SINGULAR: morphology.THIRD_SINGULAR,
    PAST: morphology.PAST,
    PAST_PARTICIPLE: morphology.PAST,
    PRESENT_PARTICIPLE: morphology.PRESENT_PARTICIPLE,
    COMPARATIVE: morphology.COMPARATIVE,
    SUPERLATIVE: morphology.SUPERLATIVE,
}


def with_english_paradigm(lexeme: Lexeme) -> Lexeme:
    """The lexeme with its paradigm settled, and only the forms that need entries of their own."""
    category, forms = symbol(fold(lexeme.category)), lexeme.forms
    if not lexeme.listed or category not in PARADIGMS or (" " in lexeme.lemma and category is not morphology.NOUN):
        return replace(lexeme, paradigm="*")
    likely = likely_paradigm(lexeme.lemma, category)
    codes = [lexeme.paradigm] if lexeme.paradigm else [likely, *PARADIGMS[category]]
    paradigm = max(codes, key=lambda code: sum(_is_regular(lexeme, code, form) for form in forms))
    regular = {form for form in forms if _is_regular(lexeme, paradigm, form)}
    irregular = {inflection for _, inflection in forms if inflection in _RULES} - {each for _, each in regular}
    if lexeme.paradigm != "IRR" and (lexeme.paradigm or not irregular):
        return replace(lexeme, paradigm=paradigm, forms=[form for form in forms if form not in regular])
    # An irregular word inherits no rule, so the forms that are seldom irregular are spelt out.
    absent = {THIRD_SINGULAR, PRESENT_PARTICIPLE} - {inflection for _, inflection in forms}
    usual = [form for form in regular_forms(replace(lexeme, paradigm=likely)) if form[1] in absent]
    return replace(lexeme, paradigm="IRR", forms=[*forms, *usual])


def regular_forms(lexeme: Lexeme) -> list[tuple[str, str]]:
    ruled = inflected_forms(lexeme.lemma, symbol(fold(lexeme.category)), lexeme.paradigm)
    return [(form, name) for form, made in ruled for name, features in _RULES.items() if features == made]


def _is_regular(lexeme: Lexeme, paradigm: str, form: tuple[str, str]) -> bool:
    rules = inflections(symbol(fold(lexeme.category)), paradigm)
    return any(_RULES.get(form[1]) == made and fold(form[0]) in spell(fold(lexeme.lemma)) for spell, made, _ in rules)
