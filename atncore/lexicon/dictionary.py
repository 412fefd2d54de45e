"""How entries are kept in the store: whole files, read only where they are looked up, and single definitions."""

from __future__ import annotations

import re
from bisect import bisect_right
from collections.abc import Iterator, Mapping, Sequence

from atncore.lexicon.entries import ENGLISH_CODES, ParadigmCodes, filed_under
from atncore.lisp.reader import Reader, Syntax
from atncore.lisp.store import Store
from atncore.lisp.values import Symbol, Value, fold
from atncore.morphology.interface import Morphology
from atncore.scanning.language import Language, language_of
from atncore.sources import Source

# A word's key gives its definitions, each with the number of files that were loaded before it.
WORDS = "words"
_FILES, _MORPHOLOGIES, _MORPHOLOGY_SOURCES = ("files",), ("morphologies",), ("morphology sources",)
_WORD = re.compile(r'[^\s()"]+')
_MOST_ATOMS = 5000

# No quote or $ prefixes: in a dictionary they are letters like any other.
DICTIONARY_SYNTAX = Syntax()


class DictionaryFile:
    """A file whose entries have been checked, with the offsets of those that concern each word."""

    __slots__ = ("_atoms", "_mentions", "first", "further", "source")

    def __init__(self, source: Source, first: dict[str, int], further: dict[str, list[int]]) -> None:
        self.source = source
        self.first = first
        self.further = further
        self._atoms: dict[str, Value] = {}
        self._mentions: dict[re.Pattern[str], dict[str, list[str]]] = {}

    def forms(self, key: str) -> Iterator[Value]:
        if len(self._atoms) > _MOST_ATOMS:
            self._atoms = {}
        if key in self.first:
            for offset in (self.first[key], *self.further.get(key, ())):
                yield next(iter(Reader(self.source, DICTIONARY_SYNTAX, offset, self._atoms))).value

    def mentions(self, mark: re.Pattern[str], language: Language) -> dict[str, list[str]]:
        """For each word that stands after the mark in some entry, the keys of those entries. No entry is read."""
        if mark not in self._mentions:
            found: dict[str, list[str]] = {}
            text = self.source.text
            marks = [each.end() for each in mark.finditer(text)]
            keys = {start: key for key, start in self.first.items()} if marks else {}
            keys |= {start: key for key, starts in self.further.items() for start in starts}
            starts, end = [*sorted(keys), len(text)], 0
            for position in marks:
                if end < position and (index := bisect_right(starts, position, hi=len(keys))):
                    end = starts[index]
                    for word in set(_WORD.findall(text[position:end].replace("\\", ""))):
                        found.setdefault(language.fold(word), []).append(keys[starts[index - 1]])
            self._mentions[mark] = found
        return self._mentions[mark]


def dictionary_files(store: Store) -> tuple[DictionaryFile, ...]:
    files: tuple[DictionaryFile, ...] = store.get(WORDS, _FILES, ())
    return files


def add_file(store: Store, file: DictionaryFile) -> None:
    """A file that was loaded before under the same name is replaced."""
    files = {each.source.name: each for each in (*dictionary_files(store), file)}
    store.put(WORDS, _FILES, tuple(files.values()))


def morphologies(store: Store) -> tuple[Morphology, ...]:
    """The project's own descriptions and transducers."""
    return tuple(morphology_files(store).values())


def morphology_files(store: Store) -> Mapping[str, Morphology]:
    files: Mapping[str, Morphology] = store.get(WORDS, _MORPHOLOGIES, {})
    return files


def set_morphology_files(store: Store, files: Mapping[str, Morphology], added: Source) -> None:
    store.put(WORDS, _MORPHOLOGIES, files)
    store.put(WORDS, _MORPHOLOGY_SOURCES, {**store.get(WORDS, _MORPHOLOGY_SOURCES, {}), added.name: added})


def contents(store: Store) -> tuple[list[Source], list[tuple[str, object]]]:
    """All that the dictionary is made of: its files, and the single definitions under each key."""
    sources = [*(file.source for file in dictionary_files(store)), *store.get(WORDS, _MORPHOLOGY_SOURCES, {}).values()]
    return sources, [(key, filed) for key, filed in list(store.table(WORDS).items()) if isinstance(key, str)]


def paradigm_codes(store: Store) -> ParadigmCodes:
    """Those of the project's descriptions or, if it has none, those of English."""
    codes: dict[Symbol, dict[str, str]] = {}
    for morphology in morphologies(store):
        for category, named in morphology.codes.items():
            codes.setdefault(category, {}).update(named)
    return codes or ENGLISH_CODES


def add_definition(store: Store, form: Value) -> None:
    for key in filed_under(form, language_of(store)):
        earlier = store.get(WORDS, key, ())
        if all(form is not each for _, each in earlier):
            store.put(WORDS, key, (*earlier, (len(dictionary_files(store)), form)))


def forms_for(store: Store, key: str) -> list[Value]:
    """The entries and compounds filed under a key, in the order that they were given."""
    return forms_among(dictionary_files(store), store.get(WORDS, key, ()), key)


def forms_among(files: Sequence[DictionaryFile], definitions: Sequence[tuple[int, Value]], key: str) -> list[Value]:
    placed = [(number, form) for number, file in enumerate(files, 1) if key in file.first for form in file.forms(key)]
    if definitions:
        placed = sorted([*placed, *definitions], key=lambda each: each[0])
    return [form for _, form in placed]


def keys(store: Store) -> list[str]:
    filed = [key for file in dictionary_files(store) for key in file.first]
    filed += [fold(root) for morphology in morphologies(store) for root in morphology.own_roots]
    return list(dict.fromkeys([*filed, *(key for key in list(store.table(WORDS)) if isinstance(key, str))]))
