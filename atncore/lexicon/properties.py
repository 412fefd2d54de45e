"""In the thesis a word's entry is its property list, so GET reads entries and PUTPROP makes them."""

from __future__ import annotations

from atncore.lexicon import dictionary
from atncore.lexicon.entries import FEATURES, SUBSTITUTE, Entry, faults
from atncore.lexicon.lexicon import Lexicon
from atncore.lexicon.morphology import PARADIGMS
from atncore.lisp.values import Symbol, Value, as_list, plain, symbol

_PLAIN_WORD = symbol("*")


def written_properties(lexicon: Lexicon, word: Value) -> list[tuple[Value, Value]]:
    """The names and values in a word's entries. Of two with one name the later stands, but FEATURES add up."""
    if lexicon.table != dictionary.WORDS:
        return []
    found: dict[Value, Value] = {}
    for entry in lexicon.entries(word):
        if isinstance(entry, Entry):
            for name, value in zip(entry.form[1::2], map(plain, entry.form[2::2]), strict=False):
                found[name] = (*found.get(name, ()), *as_list(value)) if name is FEATURES else value
    return list(found.items())


def adopt_property(lexicon: Lexicon, word: Value, name: Value, value: Value) -> None:
    """Add a property to the word's entry, if it is one that only a dictionary would have."""
    is_lexical = isinstance(name, Symbol) and (name in (*PARADIGMS, FEATURES, SUBSTITUTE) or value is _PLAIN_WORD)
    is_word = isinstance(word, Symbol) and word is symbol(word.name)
    if is_lexical and is_word and lexicon.table == dictionary.WORDS and not any(faults((word, name, value))):
        dictionary.add_definition(lexicon.store, (word, name, value))
