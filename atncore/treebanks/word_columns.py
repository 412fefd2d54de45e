"""What CoNLL-U says of each word by itself: its lemma, tags and features, from the sense that the parse chose."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from atncore.derivations.dependencies import is_punctuation
from atncore.derivations.model import Derivation
from atncore.lexicon.importers.lexemes import lexeme_of
from atncore.lexicon.lexicon import Lexicon
from atncore.lexicon.senses import Sense
from atncore.lexicon.word_forms import analysis_of
from atncore.lisp.values import Symbol, Value
from atncore.morphology.interface import Features
from atncore.ranking.forms import Forms
from atncore.scanning.tokens import Token

_UNIVERSAL_TAGS = {
    **{"n": "NOUN", "npr": "PROPN", "v": "VERB", "pro": "PRON", "conj": "CCONJ", "sub": "SCONJ", "number": "NUM"},
    **dict.fromkeys(("prep", "postp", "postposition"), "ADP"),
    **dict.fromkeys(("aux", "cop"), "AUX"),
    **dict.fromkeys(("part", "particle"), "PART"),
    **dict.fromkeys(("intj", "interjection"), "INTJ"),
    **{name: name.upper() for name in ("adj", "adv", "det", "num", "punct")},
}
# The inflectional features of Universal Dependencies.
_UNIVERSAL_FEATURES = {
    name.upper(): name
    for name in (
        *("Animacy", "Aspect", "Case", "Clusivity", "Definite", "Degree", "Evident", "Gender", "Mood", "NounClass"),
        *("Number", "Person", "Polarity", "Polite", "Tense", "VerbForm", "Voice"),
    )
}
_UNIVERSAL_VALUES = {
    "NUMBER": {"SG": "Sing", "DU": "Dual", "PL": "Plur"},
    "GENDER": {"M": "Masc", "F": "Fem", "N": "Neut"},
    "TENSE": {"PRESENT": "Pres", "PRS": "Pres", "PST": "Past", "FUTURE": "Fut"},
}


class WordColumns(NamedTuple):
    lemma: str = "_"
    upos: str = "X"
    xpos: str = "_"
    feats: str = "_"


def word_columns(
    derivations: Iterable[Derivation], lexicon: Lexicon, forms: Forms, tokens: Sequence[Token]
) -> list[WordColumns]:
    """For each form. Nothing is said of one that is several words, or part of one, or that has no one sense."""
    chosen: dict[int, list[Sense | None]] = {}
    for word in (word for derivation in derivations for word in derivation.words()):
        if word.end == word.start + 1:
            chosen.setdefault(word.start, []).append(word.sense)
    columns: dict[int, WordColumns] = {}
    for index, (token, form) in enumerate(zip(tokens, forms.origins, strict=True)):
        taken = chosen.get(index, [None])
        senses = lexicon.senses(token.word) if taken == [None] else taken
        is_one = form not in columns and len(senses) == 1
        columns[form] = _of_sense(lexicon, token, senses[0]) if is_one and senses[0] else WordColumns()
    found = [columns.get(form, WordColumns()) for form in range(len(forms.texts))]
    return [
        each._replace(lemma=text) if is_punctuation(text) else each
        for each, text in zip(found, forms.texts, strict=True)
    ]


def _of_sense(lexicon: Lexicon, token: Token, sense: Sense) -> WordColumns:
    upos = _UNIVERSAL_TAGS.get(lexeme_of("", sense.category.name).category, "X")
    # With no morphology, nothing says which of a word's features are its inflection.
    features = analysis_of(lexicon, token.word, sense).features if lexicon.morphologies else {}
    xpos = "_".join(sense.category.name.split())
    return WordColumns(_lemma(lexicon, token, sense.root, upos), upos, xpos, "|".join(_feats(features)) or "_")


def _lemma(lexicon: Lexicon, token: Token, root: Value, upos: str) -> str:
    """A name keeps its capitals. The root of "two" may be a number, which is a meaning and no lemma."""
    if not isinstance(root, Symbol):
        return lexicon.language.lower(token.text)
    lemma = lexicon.roots.small(root)
    if (lemma, upos) == ("i", "PRON") and lexicon.inflects_english:
        return "I"
    typed = token.text[: len(lemma)]
    return typed if upos == "PROPN" and lexicon.language.lower(typed) == lemma else " ".join(lemma.split()) or "_"


def _feats(features: Features) -> list[str]:
    """Those with a universal name, as in NUMBER or NUMBER[PSOR], in the order that CoNLL-U wants."""
    found = []
    for name, value in features.items():
        base, bracket, layer = name.name.upper().partition("[")
        values = sorted(_values(base, value), key=str.lower)
        if base in _UNIVERSAL_FEATURES and values and (not bracket or _is_plain(layer.removesuffix("]"))):
            found.append(f"{_UNIVERSAL_FEATURES[base]}{bracket}{layer.lower()}={','.join(values)}")
    return sorted(found, key=str.lower)


def _values(name: str, value: Value) -> Iterator[str]:
    for text in dict.fromkeys(str(each).upper() for each in (value if isinstance(value, tuple) else (value,))):
        if _is_plain(text) and text != "T":
            yield _UNIVERSAL_VALUES.get(name, {}).get(text, text.capitalize())


def _is_plain(text: str) -> bool:
    return text.isascii() and text.isalnum()
