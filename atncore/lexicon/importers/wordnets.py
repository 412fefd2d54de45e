"""The open classes of a WordNet that the user has installed with the `wn` package."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Any

from atncore.diagnostics import AtnError
from atncore.lexicon.importers import lexemes
from atncore.lexicon.importers.lexemes import Lexeme, lexeme_of, takes

_CATEGORIES = {"n": "n", "v": "v", "a": "adj", "s": "adj", "r": "adv"}
# What follows the verb in a sentence frame, with OBJECT for "somebody" or "something".
_FRAMES = {
    **dict.fromkeys(("", "PP"), lexemes.INTRANSITIVE),
    **dict.fromkeys(("OBJECT", "OBJECT PP"), lexemes.TRANSITIVE),
    **{f"{word} OBJECT": takes(word) for word in ("to", "on")},
    **{f"OBJECT {word} OBJECT": takes("np", word) for word in ("to", "from", "with", "of", "on")},
    "OBJECT OBJECT": lexemes.DITRANSITIVE,
    "Adjective": takes("adj"),
    "Adjective/Noun": [*takes("adj"), *takes("nominal")],
    "OBJECT Adjective/Noun": takes("np", "adj"),
    "that CLAUSE": takes("that"),
    "to INFINITIVE": takes("inf"),
    "OBJECT to INFINITIVE": takes("np", "inf"),
    "OBJECT INFINITIVE": takes("np", "base"),
    "whether INFINITIVE": takes("wh"),
    "VERB-ing": takes("ing"),
}


def read_wordnet(specifier: str) -> Iterator[Lexeme]:
    """With no specifier, such as `oewn:2024`, every English WordNet that is installed is read."""
    try:
        import wn
    except ImportError:
        raise AtnError("reading a WordNet needs wn", hint="pip install 'atn-workbench[formats]'") from None
    try:
        wordnet = wn.Wordnet(specifier, expand="") if specifier else wn.Wordnet(lang="en", expand="")
        is_english = all(lexicon.language.split("-")[0] == "en" for lexicon in wordnet.lexicons())
        words = wordnet.words()
    except wn.Error as error:
        hint = "install one with `python -m wn download oewn:2024`"
        raise AtnError(f"cannot open {specifier or 'an English WordNet'}: {error}", hint=hint) from None
    for word in words:
        if word.pos in _CATEGORIES:
            yield _lexeme(word, is_english)


def _lexeme(word: Any, is_english: bool) -> Lexeme:
    lemma, *forms = (str(form).replace("_", " ") for form in word.forms())
    is_name = is_english and word.pos == "n" and lemma[:1].isupper()
    lexeme = lexeme_of(lemma, "npr" if is_name else _CATEGORIES[word.pos])
    if not is_english:
        lexeme.paradigm, lexeme.forms = "*", [(form, "") for form in forms]
        return lexeme
    lexeme.forms = [(form, inflection) for form in forms for inflection in _inflections(form, forms, word.pos)]
    if word.pos == "v":
        complements = (_complement(frame) for sense in word.senses() for frame in sense.frames())
        lexeme.features = [name for each in complements for name in _FRAMES.get(each, ())]
    return lexeme


def _inflections(form: str, forms: list[str], part_of_speech: str) -> list[str]:
    """WordNet lists irregular forms without saying which is which, so their endings have to tell."""
    head = form.split()[0] if part_of_speech == "v" else form
    if part_of_speech == "n":
        return [lexemes.PLURAL]
    if part_of_speech != "v":
        return [lexemes.SUPERLATIVE if head.endswith("st") else lexemes.COMPARATIVE]
    if head.endswith(("ing", "s")):
        return [lexemes.PRESENT_PARTICIPLE if head.endswith("ing") else lexemes.THIRD_SINGULAR]
    pasts = [each for each in forms if not each.endswith(("ing", "s"))]
    participles = [each for each in pasts if re.search(r"(en|[wro]n|ain|one|rne|un[gk]?|um)$", each)]
    if participles and len(participles) < len(pasts):
        return [lexemes.PAST_PARTICIPLE if form in participles else lexemes.PAST]
    return [lexemes.PAST, lexemes.PAST_PARTICIPLE]


def _complement(frame: str) -> str:
    after_verb = re.split(r"-{2,}\w*|%s", frame)[-1]
    return re.sub(r"(?i)some(body|thing)", "OBJECT", after_verb).strip()
