"""Every word of a lexicon, with its inflections and their senses.

This takes seconds to find for a large lexicon. It does not depend on the grammar, and is kept in the user's cache.
"""

from __future__ import annotations

import pickle
from collections.abc import Hashable, Iterable, Iterator
from contextlib import suppress
from itertools import islice, product
from typing import NamedTuple

from atncore.cache_files import CacheFile, digest_of
from atncore.lexicon import dictionary
from atncore.lexicon.lexicon import FORMS_LISTED, GUESS_UNKNOWN_WORDS, PRESERVE_CASE, USE_WORD_LIST, Lexicon
from atncore.lexicon.morphology import Features
from atncore.lexicon.senses import Sense
from atncore.lisp.context import GLOBALS
from atncore.lisp.values import NIL, Symbol, Value, symbol
from atncore.world import World

Words = tuple[Value, ...]
_MOST_WORDINGS_OF_A_PHRASE = 200
# Fewer headwords than this are inflected about as fast as the cache is read.
_FEWEST_HEADWORDS_STORED = 150
_latest: dict[Hashable, LexiconWords] = {}


class WordKind:
    """What words have in common if their senses differ only in their roots: each one's category and features."""

    __slots__ = ("senses",)

    def __init__(self, senses: Iterable[Sense]) -> None:
        self.senses: list[tuple[Symbol, Features]] = [(each.category, each.features) for each in senses]


class LexiconWords(NamedTuple):
    """`kinds` and `roots` leave out any word that the lexicon does not know, as its senses may rest on the grammar."""

    words: list[Value]
    kinds: dict[Value, WordKind]
    roots: dict[Value, Words]
    rewritten: set[Value]  # The words that, by themselves, may be read as others.
    compounds: list[tuple[Words, Value]]  # Each wording of a phrase, with the word that it stands for.
    is_cut_short: bool  # Whether some root has more forms than these.

    def describe(self, word: Value, lexicon: Lexicon) -> tuple[WordKind, Words]:
        """The kind and the roots of any word."""
        if word in self.kinds:
            return self.kinds[word], self.roots[word]
        senses = lexicon.senses(word)
        return WordKind(senses), tuple(each.root for each in senses)


def lexicon_words(world: World) -> LexiconWords:
    lexicon, store = world.lexicon, world.store
    switches = [store.get(GLOBALS, name, NIL) is NIL for name in (PRESERVE_CASE, GUESS_UNKNOWN_WORDS, USE_WORD_LIST)]
    if type(lexicon) is not Lexicon:  # Another notation's words may rest on more than the dictionary.
        return _list_words(lexicon)
    settings = repr((lexicon.language, switches))
    stamp = (store.stamp(lexicon.table), settings)
    if stamp not in _latest:
        _latest.clear()
        _latest[stamp] = _stored_words(world, settings)
    return _latest[stamp]


def _stored_words(world: World, settings: str) -> LexiconWords:
    if len(dictionary.keys(world.store)) < _FEWEST_HEADWORDS_STORED:
        return _list_words(world.lexicon)
    sources, definitions = dictionary.contents(world.store)
    if not _is_plain_data(definitions):
        return _list_words(world.lexicon)
    key = digest_of([settings, repr(definitions), *(text for each in sources for text in (each.name, each.text))])
    file = CacheFile("words", world.folder)
    if content := file.get(key):
        stored: LexiconWords = pickle.loads(content)
        return stored
    found = _list_words(world.lexicon)
    with suppress(RecursionError):
        file.put(key, pickle.dumps(found))
    return found


def _is_plain_data(value: object) -> bool:
    """Whether its `repr` says all there is to it. That is not so of a function, or of a symbol from GENSYM."""
    pending = [value]
    for each in pending:
        if isinstance(each, tuple | list):
            pending += each
        elif not isinstance(each, str | int | float) and not (isinstance(each, Symbol) and each is symbol(each.name)):
            return False
    return True


def _list_words(lexicon: Lexicon) -> LexiconWords:
    heads = lexicon.words()
    forms = [[form for form, _ in lexicon.forms(head)] for head in heads]
    words = list(dict.fromkeys([*heads, *(form for each in forms for form in each)]))
    is_cut_short = bool(lexicon.morphologies) and any(len(each) >= FORMS_LISTED for each in forms)
    found = LexiconWords(words, {}, {}, set(), list(dict.fromkeys(_compounds(lexicon, heads))), is_cut_short)
    kinds: dict[Hashable, WordKind] = {}
    for word in filter(lexicon.knows, words):
        senses = lexicon.senses(word)
        key = tuple([(sense.category, *sense.features.items()) for sense in senses]) or word
        found.kinds[word] = kinds.get(key) or kinds.setdefault(key, WordKind(senses))
        found.roots[word] = tuple([sense.root for sense in senses])
        if lexicon.has_readings(word) and lexicon.readings(word, ()):
            found.rewritten.add(word)
    return found


def _compounds(lexicon: Lexicon, heads: list[Value]) -> Iterator[tuple[Words, Value]]:
    for head in filter(lexicon.has_readings, heads):
        for compound in lexicon.find_rewrites(head).compounds:
            for phrase in islice(product(*compound.phrase), _MOST_WORDINGS_OF_A_PHRASE):
                yield phrase, compound.word
