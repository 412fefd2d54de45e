"""Words in both directions, for any lexicon: a form's analyses, and a root's forms. Listed forms are included."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from atncore.diagnostics import AtnError
from atncore.lexicon.lexicon import Lexicon
from atncore.lexicon.morphology import TENSE, TNS, regular_morphemes
from atncore.lexicon.roots import VARIANT
from atncore.lexicon.senses import Sense
from atncore.lisp.printer import show
from atncore.lisp.values import NIL, Symbol, T, Value, fold, symbol
from atncore.morphology.conditions import has_features
from atncore.morphology.declared import DeclaredMorphology
from atncore.morphology.explaining import FormFailure, WordDerivation, derivations, failures
from atncore.morphology.interface import GLOSS, Features, Morpheme, WordAnalysis, gloss_of, root_gloss
from atncore.morphology.notation import feature_value


def analyses(lexicon: Lexicon, word: Value) -> list[WordAnalysis]:
    """One for each sense of the word, in their order."""
    return [analysis_of(lexicon, word, sense) for sense in lexicon.senses(word)]


def analysis_of(lexicon: Lexicon, word: Value, sense: Sense) -> WordAnalysis:
    """A form that no rule gave is one morpheme, glossed with its root and its features."""
    made = lexicon.regular_analyses(word) if lexicon.knows(word) else lexicon.guessed_analyses(word)
    found = next((analysis for each, analysis in made if each == sense), None)
    if found:
        return found._replace(features=_shown(lexicon, {**sense.features, **found.features}))
    form, root = lexicon.roots.small(word), lexicon.roots.small(sense.root)
    listings = (listing for entry, listing in lexicon.roots.listed_forms(root) if entry.word == word)
    own = next((each.features for each in listings if each.features.items() <= sense.features.items()), {})
    meaning = root_gloss(root, sense.features)
    morphemes = () if own or not lexicon.inflects_english else regular_morphemes(form, root, meaning, sense.features)
    gloss = ".".join(filter(None, [meaning, gloss_of(_shown(lexicon, own))]))
    return WordAnalysis(
        form, root, sense.category, _shown(lexicon, sense.features), morphemes or (Morpheme(form, gloss),)
    )


def inflections(lexicon: Lexicon, root: Value, wanted: Features) -> Iterator[WordAnalysis]:
    """The forms of a root that have the wanted features: listed ones first, then those of its paradigm."""
    headword = lexicon.roots.small(root)
    listed = [root, *(entry.word for entry, _ in lexicon.roots.listed_forms(headword))]
    wanted = {TNS if name is TENSE and not lexicon.morphologies else name: value for name, value in wanted.items()}
    seen = set()
    for analysis in _listed_then_regular(lexicon, listed, headword, wanted):
        key = (analysis.form, analysis.category, frozenset(analysis.features.items()))
        if key not in seen:
            seen.add(key)
            yield analysis


def derivations_of(lexicon: Lexicon, word: Value) -> list[WordDerivation]:
    form = lexicon.roots.small(word)
    return [each for morphology in descriptions(lexicon) for each in derivations(morphology, form, lexicon.roots)]


def failures_of(lexicon: Lexicon, word: Value) -> list[FormFailure]:
    """Why a word that has no analysis has none."""
    form = lexicon.roots.small(word)
    return [each for morphology in descriptions(lexicon) for each in failures(morphology, form, lexicon.roots)]


def corrections(lexicon: Lexicon, word: Value) -> list[str]:
    """The forms that the rules give in place of a word that breaks them: evler for evlar."""
    meant = dict.fromkeys(each.correction for each in failures_of(lexicon, word) if each.correction)
    return [each for each in meant if lexicon.knows(lexicon.word_for(each))]


def descriptions(lexicon: Lexicon) -> list[DeclaredMorphology]:
    return [each for each in lexicon.morphologies if isinstance(each, DeclaredMorphology)]


def wanted_features(texts: Iterable[str]) -> Features:
    """Typed features, such as case=dat, case=nom|acc or pastpart."""
    wanted: dict[Symbol, Value] = {}
    for text in texts:
        name, sign, value = text.partition("=")
        if not name or (sign and not all(value.split("|"))):
            raise AtnError(f"{text} is no feature", hint="write it like case=dat, with no blanks")
        wanted[symbol(fold(name))] = feature_value(value) if sign else T
    return wanted


def feature_texts(lexicon: Lexicon, features: Features) -> dict[str, str | bool | list[str]]:
    """Names as the description spells them, and values in small letters. A set is a list."""
    spellings = {name: text for each in lexicon.morphologies for name, text in each.spellings.items()}
    return {spellings.get(name) or str(name).lower(): _value_text(value) for name, value in features.items()}


def features_line(lexicon: Lexicon, features: Features) -> str:
    """As `atn inflect` takes them: case=dat number=sing|plur animate."""
    return " ".join(
        name if value is True else f"{name}={'|'.join(value) if isinstance(value, list) else value}"
        for name, value in feature_texts(lexicon, features).items()
    )


def _listed_then_regular(
    lexicon: Lexicon, listed: list[Value], headword: str, wanted: Features
) -> Iterator[WordAnalysis]:
    for word in dict.fromkeys(listed):
        regular = [sense for sense, _ in lexicon.regular_analyses(word)]
        for sense in lexicon.senses(word) if lexicon.knows(word) else ():
            is_own = sense not in regular and lexicon.roots.small(sense.root) == headword
            if is_own and has_features(sense.features, wanted):
                yield analysis_of(lexicon, word, sense)
    for analysis in lexicon.regular_forms(headword, wanted):
        yield analysis._replace(features=_shown(lexicon, analysis.features))


def _shown(lexicon: Lexicon, features: Features) -> Features:
    """TENSE and TNS are one feature, so it is shown under one name."""
    twin: Symbol = TNS if lexicon.morphologies else TENSE
    hidden = {GLOSS, VARIANT, *(name for each in lexicon.morphologies for name in each.hidden)}
    hidden |= {twin} if TNS in features and TENSE in features else set()
    return {name: value for name, value in features.items() if name not in hidden and value is not NIL}


def _value_text(value: Value) -> str | bool | list[str]:
    if isinstance(value, tuple):
        return [each if isinstance(each, str) else show(each).lower() for each in value]
    return True if value is T else value if isinstance(value, str) else str(value).lower()
