"""What the shape of an unknown word says about it."""

from __future__ import annotations

from collections.abc import Iterator, Set
from typing import NamedTuple
from weakref import WeakKeyDictionary, WeakValueDictionary

from atncore.lexicon.morphology import (
    ADJECTIVE,
    ADVERB,
    COMPARATIVE,
    NOUN,
    ROOT_FEATURES,
    SUPERLATIVE,
    VERB,
    Features,
    candidate_roots,
    inflections,
    likely_paradigm,
)
from atncore.lexicon.word_list import is_listed_name, listed_senses
from atncore.lisp.values import Symbol, symbol
from atncore.scanning.tokens import Token

GUESSED, PROPER_NOUN = symbol("GUESSED"), symbol("NPR")

_FUNCTION_CLASSES = frozenset(map(symbol, ("AUX", "CONJ", "DET", "NUM", "PREP", "PRO", "QUANT", "SUB", "WHADV")))
_PUNCTUATION, _PREFIX = symbol("PUNCT"), symbol("PREFIX")
# What `guess` may give, and what a grammar that uses the word list may get besides.
GUESSED_CATEGORIES = (NOUN, VERB, ADJECTIVE, ADVERB, PROPER_NOUN)
CATEGORIES_IN_TEXT = (_PUNCTUATION, _PREFIX)
_SHORTEST_STEM = 3
_DERIVATIONS = (
    (("LY", "WARDS", "WISE"), (ADVERB,)),
    (("TION", "SION", "MENT", "NESS", "ITY", "ISM", "IST", "SHIP", "HOOD", "ANCE", "ENCE", "OGY", "OR"), (NOUN,)),
    (("OUS", "FUL", "LESS", "ABLE", "IBLE", "ISH"), (ADJECTIVE,)),
    (("AL", "IC", "IVE", "ARY", "IAN", "ANT", "ENT"), (ADJECTIVE, NOUN)),
    (("IZE", "ISE", "IFY"), (VERB,)),
)
# Stems that English seldom ends a word with, but for a silent E.
_BEFORE_SILENT_E = ("AT", "IZ", "IS", "OS", "US", "V", "C", "U", "DG", "AG", "RG", "UR", "ID", "UT", "BL", "PL", "TL")


class Typing(NamedTuple):
    """What a word's spelling showed, before its case was folded and its hyphen dropped."""

    capital: bool = False
    opens_sentence: bool = False
    hyphen: bool = False


_PLAINLY = Typing()
_twins: WeakValueDictionary[tuple[str, Typing], Symbol] = WeakValueDictionary()
_typings: WeakKeyDictionary[Symbol, Typing] = WeakKeyDictionary()


def twin(word: Symbol, typing: Typing) -> Symbol:
    """A symbol that prints as the word does, and tells the guesser how it was typed."""
    made = _twins.setdefault((word.name, typing), Symbol(word.name))
    _typings[made] = typing
    return made


def typing_of(word: Symbol) -> Typing:
    return _typings.get(word, _PLAINLY)


def noting_hyphen(token: Token) -> Token:
    """The token, with a twin for its word if a hyphen stands in it or after it."""
    word, text = token.word, token.text
    if isinstance(word, Symbol) and (token.hyphen or ("-" in text and text.replace("-", "").isalpha())):
        return token._replace(word=twin(word, typing_of(word)._replace(hyphen=True)))
    return token


def guess(word: Symbol) -> Iterator[tuple[Symbol, str, Features]]:
    """The category, root and features of each sense that the word may have, the likeliest first."""
    name = word.name
    if not any(map(str.isalpha, name)):
        return
    typing = typing_of(word)
    if typing.capital:
        yield PROPER_NOUN, name, ROOT_FEATURES[NOUN]
    if typing.opens_sentence or not typing.capital:
        yield from guess_from_ending(name)


def guess_in_text(word: Symbol) -> Iterator[tuple[Symbol, str, Features]]:
    """As `guess`, for a word that the word list lacks too. It may be punctuation, or a name typed with no capital."""
    if not any(map(str.isalnum, word.name)):
        yield _PUNCTUATION, word.name, {}
        return
    guessed = list(guess(word))
    yield from guessed
    if all(category is not PROPER_NOUN for category, _, _ in guessed):
        yield PROPER_NOUN, word.name, ROOT_FEATURES[NOUN]
    if typing_of(word).hyphen:
        yield _PREFIX, word.name, {}


def guess_for_known(word: Symbol, categories: Set[Symbol]) -> Iterator[tuple[Symbol, str, Features]]:
    """A word of these categories may also be a name by its capital, or a modifier by its hyphen, but nothing else."""
    name, typing = word.name, typing_of(word)
    if PROPER_NOUN not in categories and (typing.capital or (not categories and is_listed_name(name))):
        yield PROPER_NOUN, name, ROOT_FEATURES[NOUN]
    if typing.hyphen and "-" not in name:
        yield _PREFIX, name, {}
    elif typing.hyphen and ADJECTIVE not in categories:  # "a one-way street"
        yield ADJECTIVE, name, {}


def guess_for_listed(word: Symbol, categories: Set[Symbol]) -> Iterator[tuple[Symbol, str, Features]]:
    """The word list has gaps: it may lack a plural, a participle, or the adjective that an ending shows."""
    name = word.name
    if name.endswith("S") and categories == {VERB}:
        yield from (sense for sense in _inflected(name) if sense[0] is NOUN)
    elif name.endswith(("ED", "ING")) and VERB not in categories:
        # The root must be a word: "texting" has one, but "upcoming" has none.
        yield from (sense for sense in _inflected(name) if sense[0] is VERB and listed_senses(sense[1]))
    elif categories == {NOUN} and ADJECTIVE in _derived_categories(name):
        yield ADJECTIVE, name, {}


def may_be_name(categories: Set[Symbol], before: str, text: str, after: str) -> bool:
    """Whether the capital of a known word may make it a name, between these two pieces of text."""
    if categories & _FUNCTION_CLASSES:
        return len(text) > 1 and text.isupper() and not any(each.isupper() for each in (before, after[1:]))  # "the US"
    if PROPER_NOUN in categories or len(text) == 1:
        return False
    opens = not before.strip(".?!")
    if opens and not (NOUN in categories or ADJECTIVE in categories):  # "Merely Browne", "Meet Browne"
        return is_listed_name(text) or not categories
    return not opens or after[:1].isupper() or after in ("'s", "’s") or is_listed_name(text)


def guess_from_ending(name: str) -> Iterator[tuple[Symbol, str, Features]]:
    capitals = name.upper()
    derived = _derived_categories(capitals)
    inflected = [] if derived else list(_inflected(capitals))
    for category, root, features in inflected:
        yield category, root if name == capitals else name[0] + root[1:].lower(), features
    if not inflected:
        categories = derived or (NOUN, VERB, ADJECTIVE)
    else:
        categories = (NOUN, ADJECTIVE) if capitals.endswith("ING") else (ADJECTIVE,) * capitals.endswith("ED")
    for category in categories:
        yield category, name, ROOT_FEATURES.get(category, {})
    if not derived and capitals.endswith(("ER", "EST")) and len(name) > _SHORTEST_STEM + 2:
        yield ADJECTIVE, name, COMPARATIVE if capitals.endswith("ER") else SUPERLATIVE


def _derived_categories(name: str) -> tuple[Symbol, ...]:
    for endings, categories in _DERIVATIONS:
        if name.endswith(endings, _SHORTEST_STEM):
            return categories
    return ()


def _inflected(name: str) -> Iterator[tuple[Symbol, str, Features]]:
    roots = sorted((root for root in candidate_roots(name) if len(root) >= _SHORTEST_STEM), key=_oddness)
    for category in (NOUN, VERB) if roots else ():
        fits = (
            (category, root, inflection.features)
            for root in roots
            for inflection in inflections(category, likely_paradigm(root, category))
            if name.endswith(inflection.ending) and inflection.spell(root)[0] == name
            if category in (_derived_categories(root) or (category,))
        )
        if best := next(fits, None):
            yield best


def _oddness(root: str) -> tuple[bool, int]:
    return root.endswith(_BEFORE_SILENT_E) or root.endswith("I"), len(root)
