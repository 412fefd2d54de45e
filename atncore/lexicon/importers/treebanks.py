"""The words of a CoNLL-U treebank, with the inflections and complements that it shows them with."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from typing import Any

from atncore.diagnostics import AtnError
from atncore.lexicon.importers import lexemes
from atncore.lexicon.importers.lexemes import OPEN_CLASSES, Lexeme, feature_text, is_regular, lexeme_of, merged, takes
from atncore.lexicon.morphology import PARADIGMS
from atncore.sources import Source

_FIELDS = 10
_NOT_WORDS = (None, "_", "X", "SYM")
_CODES = {code for codes in PARADIGMS.values() for code in codes}
_INFLECTIONS: dict[str, Sequence[tuple[dict[str, str], str]]] = {
    "n": [({"Number": "Plur"}, lexemes.PLURAL)],
    "v": [
        ({"VerbForm": "Part", "Tense": "Past"}, lexemes.PAST_PARTICIPLE),
        ({"VerbForm": "Part"}, lexemes.PRESENT_PARTICIPLE),
        ({"VerbForm": "Ger"}, lexemes.PRESENT_PARTICIPLE),
        ({"Tense": "Past"}, lexemes.PAST),
        ({"Tense": "Pres", "Person": "3", "Number": "Sing"}, lexemes.THIRD_SINGULAR),
    ],
    **dict.fromkeys(
        ("adj", "adv"), [({"Degree": "Cmp"}, lexemes.COMPARATIVE), ({"Degree": "Sup"}, lexemes.SUPERLATIVE)]
    ),
}
# For a treebank that has Penn tags and no features.
_PENN_TAGS = {
    "NNS": lexemes.PLURAL,
    "VBZ": lexemes.THIRD_SINGULAR,
    "VBD": lexemes.PAST,
    "VBN": lexemes.PAST_PARTICIPLE,
    "VBG": lexemes.PRESENT_PARTICIPLE,
    **dict.fromkeys(("JJR", "RBR"), lexemes.COMPARATIVE),
    **dict.fromkeys(("JJS", "RBS"), lexemes.SUPERLATIVE),
}
_NUMBERS = {"Sing": "sg", "Plur": "pl"}


def read_treebank(source: Source) -> list[Lexeme]:
    """Where English paradigms do not account for most inflected forms, every form is listed with its own features."""
    by_rule: list[Lexeme] = []
    by_list: list[Lexeme] = []
    for sentence in _sentences(source):
        for token in filter(_is_word, sentence):
            form, lexeme = _form_and_lexeme(token)
            lexeme.features += _frames(token, sentence) if lexeme.category == "v" else []
            features = (token["feats"] or {}).items()
            own = " ".join(feature_text(name, _NUMBERS.get(value, value)) for name, value in features if value)
            uninflected = form == lexeme.lemma and not own
            forms = [] if uninflected else [(form, own)]
            by_list.append(Lexeme(lexeme.lemma, lexeme.category, "*", lexeme.features, forms, uninflected))
            lexeme.forms += ((form, inflection) for inflection in _inflection(token, lexeme.category))
            by_rule.append(lexeme if lexeme.category in OPEN_CLASSES else by_list[-1])
    by_rule = merged(by_rule)
    inflected = [(lexeme, form) for lexeme in by_rule if lexeme.category in _INFLECTIONS for form in lexeme.forms]
    regular = sum(any(is_regular(lexeme, code, form) for code in _CODES) for lexeme, form in inflected)
    has_the = any(lexeme.lemma == "the" and lexeme.category == "det" for lexeme in by_rule)
    return by_rule if 2 * regular >= len(inflected) or has_the else [_with_frames(each) for each in merged(by_list)]


def _with_frames(lexeme: Lexeme) -> Lexeme:
    """Frames belong to the root, so a root that has some needs an entry."""
    lexeme.listed = lexeme.listed or bool(lexeme.features)
    return lexeme


def _sentences(source: Source) -> Iterator[Any]:
    try:
        from conllu.exceptions import ParseException
        from conllu.parser import DEFAULT_FIELDS, parse_line
    except ImportError:
        raise AtnError("reading CoNLL-U needs conllu", hint="pip install 'atn-workbench[formats]'") from None
    sentence: list[Any] = []
    for number in range(1, len(source.line_starts) + 1):
        line = source.line_text(number).strip(" \t\ufeff\x1a")
        if not line:
            yield sentence
            sentence = []
        elif not line.startswith("#"):
            fields = line.split("\t") if "\t" in line else line.split()
            try:
                if len(fields) != _FIELDS:
                    raise ParseException(f"it has {len(fields)} fields, not {_FIELDS}")
                sentence.append(parse_line("\t".join(field.strip() or "_" for field in fields), DEFAULT_FIELDS))
            except (ParseException, ValueError) as error:
                raise AtnError(f"this line is not CoNLL-U: {error}", source.line_span(number)) from None
    yield sentence


def _is_word(token: Any) -> bool:
    features = token["feats"] or {}
    if not isinstance(token["id"], int) or token["upos"] in _NOT_WORDS or {"Typo", "Foreign"} & set(features):
        return False
    return bool(token["form"]) and not re.fullmatch(r"_|[-+]?[\d.,]*\d", token["form"])


def _form_and_lexeme(token: Any) -> tuple[str, Lexeme]:
    form = token["form"] if token["upos"] == "PROPN" else token["form"].lower()
    lemma = form if token["lemma"] in (None, "_") else token["lemma"]
    return lemma if form.lower() == lemma.lower() else form, lexeme_of(lemma, token["upos"])


def _inflection(token: Any, category: str) -> list[str]:
    if not token["feats"]:
        return [_PENN_TAGS[token["xpos"]]] if token["xpos"] in _PENN_TAGS else []
    return [name for wanted, name in _INFLECTIONS.get(category, ()) if wanted.items() <= token["feats"].items()][:1]


def _frames(verb: Any, sentence: Any) -> list[str]:
    dependents = {token["deprel"]: token for token in sentence if token["head"] == verb["id"]}
    objects = sum(relation in dependents for relation in ("obj", "iobj", "aux:pass"))
    complement = "that" if "ccomp" in dependents else None
    if open_clause := dependents.get("xcomp"):
        marks = {token["form"].lower() for token in sentence if token["head"] == open_clause["id"]}
        verbal = "ing" if open_clause["form"].endswith("ing") else "base"
        complement = "inf" if "to" in marks else {"VERB": verbal, "ADJ": "adj"}.get(open_clause["upos"], "nominal")
    if objects:
        return takes("np", complement or ("np" if objects > 1 else "none"))
    # A participle or a relative clause may have its object elsewhere.
    is_whole = "nsubj" in dependents and verb["deprel"] != "acl:relcl"
    return takes(complement or "none") if complement or is_whole else []
