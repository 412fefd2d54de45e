"""Dictionary files. Plain entries are checked by one pattern and indexed unread, so a large file loads quickly."""

from __future__ import annotations

import re
from functools import lru_cache

from atncore.diagnostics import AtnError
from atncore.lexicon.dictionary import (
    DICTIONARY_SYNTAX,
    DictionaryFile,
    add_file,
    morphology_files,
    paradigm_codes,
    set_morphology_files,
)
from atncore.lexicon.entries import faults, filed_under
from atncore.lisp.context import Context
from atncore.lisp.reader import Reader
from atncore.lisp.store import Store
from atncore.lisp.values import Value
from atncore.morphology.interface import is_morphology_file
from atncore.scanning.language import language_of
from atncore.sources import Source, Span


def load_dictionary(context: Context, source: Source) -> None:
    """Add a file's entries, or none if one is malformed; or its morphology. A name loaded again replaces itself."""
    if is_morphology_file(source.name):
        _load_morphology(context.store, source)
        return
    codes = paradigm_codes(context.store)
    plain_entries = _plain_entries(tuple((category.name, tuple(named)) for category, named in codes.items()))
    first: dict[str, int] = {}
    further: dict[str, list[int]] = {}
    reader, language = Reader(source, DICTIONARY_SYNTAX), language_of(context.store)
    while True:
        for found in plain_entries.finditer(source.text, reader.offset):
            word, start = found[1], found.start()
            if word is None:
                reader.offset = start
                break
            key = word.upper() if word.isascii() and "I" not in word else language.fold(word)
            if first.setdefault(key, start) != start:
                further.setdefault(key, []).append(start)
        located = reader.read()
        if located is None:
            break
        check_entry(context, *located)
        for key in filed_under(located.value, language):
            if first.setdefault(key, start) != start:
                further.setdefault(key, []).append(start)
    add_file(context.store, DictionaryFile(source, first, further))


def _load_morphology(store: Store, source: Source) -> None:
    """A description may say what a transducer's tags mean, so the transducers are given the meanings afresh."""
    from atncore.morphology.loading import read_morphology, with_tag_meanings

    loaded = {**morphology_files(store), source.name: read_morphology(source)}
    set_morphology_files(store, with_tag_meanings(loaded), source)


def check_entry(context: Context, form: Value, span: Span | None = None) -> None:
    for fault in faults(form, span, paradigm_codes(context.store)):
        if fault.severity == "error":
            raise AtnError(fault.message, fault.span, fault.hint, fault.code)
        context.console.warn(fault)


@lru_cache(maxsize=8)
def _plain_entries(paradigms: tuple[tuple[str, tuple[str, ...]], ...]) -> re.Pattern[str]:
    """Matches an entry in which `faults` would find nothing, giving its word; or else the empty string."""
    special = r'";|\\#“”\u200b\ufeff\x1a'
    letters = rf"[^\s(){special}]*+"
    nested = rf"\([^(){special}]*+\)"
    for _ in range(3):
        nested = rf"\((?:[^(){special}]++|{nested})*+\)"
    regular = "|".join(
        rf"{re.escape(category.lower())}\s++-?(?:{'|'.join(re.escape(code.lower()) for code in codes)})(?=[\s)])"
        for category, codes in paradigms
    )
    inflected = "|".join(re.escape(category) for category, _ in paradigms)
    name = r"(?!(?ai:nil|compounds)\b)[a-zA-Z][a-zA-Z0-9-]*+"
    other = rf"(?!(?ai:{inflected})\s){name}\s++\*(?=[\s)])|{name}\s*+(?!\([\s.]*+(?:(?ai:nil)\s*+)?\)){nested}"
    return re.compile(rf"(?:\s++|;[^\r\n]*+)*+\((?![-+.0-9\s)])({letters})(?:\s++(?:(?ai:{regular})|{other}))++\s*+\)|")
