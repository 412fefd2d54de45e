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
from atncore.lisp.store import Store
from atncore.lisp.values import NIL, Form, Symbol, Value, symbol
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
    """`kinds` and `roots` leave out any word that the lexicon does not list, as its senses may rest on the grammar."""

    words: list[Value]
    kinds: dict[Value, WordKind]
    roots: dict[Value, Words]
    rewritten: dict[Value, bool]  # For each word that has rewrites, whether any is of that word by itself.
    compounds: list[tuple[Words, Value]]  # Each wording of a phrase, with the word that it stands for.
    is_cut_short: bool  # Whether some root has more forms than these.

    def describe(self, word: Value, lexicon: Lexicon) -> tuple[WordKind, Words]:
        """The kind and the roots of any word."""
        if word in self.kinds:
            return self.kinds[word], self.roots[word]
        senses = lexicon.senses(word)
        return WordKind(senses), tuple(each.root for each in senses)

    def plain_senses(self, word: Value) -> tuple[Sense, ...] | None:
        """None unless the word is one of these, and has no rewrites."""
        if type(word) is not Symbol or word not in self.kinds or word in self.rewritten:
            return None
        senses = zip(self.kinds[word].senses, self.roots[word], strict=True)
        return tuple([Sense(category, root, features) for (category, features), root in senses])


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
    key = _digest(world.store, settings) if len(dictionary.keys(world.store)) >= _FEWEST_HEADWORDS_STORED else None
    if key is None:
        return _list_words(world.lexicon)
    file = CacheFile("words", world.folder)
    if content := file.get(key):
        stored: LexiconWords = pickle.loads(content)
        world.lexicon.recall(stored.plain_senses)
        return stored
    found = _list_words(world.lexicon)
    with suppress(RecursionError):
        file.put(key, pickle.dumps(found))
    return found


def _digest(store: Store, settings: str) -> bytes | None:
    """None if a definition holds what another process could not make again, such as a symbol from GENSYM."""
    sources, definitions = dictionary.contents(store)
    texts = [settings, *(text for each in sources for text in (each.name, each.text))]
    pending: list[object] = [*definitions]
    for each in pending:
        if isinstance(each, tuple):
            texts.append(f"{len(each)} items {each.span.text if isinstance(each, Form) else ''}")
            pending += each
        elif isinstance(each, str | int | float) or (isinstance(each, Symbol) and each is symbol(each.name)):
            texts.append(f"{type(each).__name__} {each}")
        else:
            return None
    return digest_of(texts)


def _list_words(lexicon: Lexicon) -> LexiconWords:
    heads = lexicon.words()
    forms = [[form for form, _ in lexicon.forms(head)] for head in heads]
    words = list(dict.fromkeys([*heads, *(form for each in forms for form in each)]))
    is_cut_short = bool(lexicon.morphologies) and any(len(each) >= FORMS_LISTED for each in forms)
    found = LexiconWords(words, {}, {}, {}, list(dict.fromkeys(_compounds(lexicon, heads))), is_cut_short)
    kinds: dict[Hashable, WordKind] = {}
    for word in filter(lexicon.lists, words):
        senses = lexicon.senses(word)
        shared = tuple([(sense.category, *sense.features.items()) for sense in senses]) or word
        key = (shared, repr(shared))  # To a dict, 1.0 is 1.
        found.kinds[word] = kinds.get(key) or kinds.setdefault(key, WordKind(senses))
        found.roots[word] = tuple([sense.root for sense in senses])
        if lexicon.has_readings(word):
            found.rewritten[word] = bool(lexicon.readings(word, ()))
    return found


def _compounds(lexicon: Lexicon, heads: list[Value]) -> Iterator[tuple[Words, Value]]:
    for head in filter(lexicon.has_readings, heads):
        for compound in lexicon.find_rewrites(head).compounds:
            for phrase in islice(product(*compound.phrase), _MOST_WORDINGS_OF_A_PHRASE):
                yield phrase, compound.word
