"""What the lexicons of ATNL and GATN share: each word's senses are listed, and a later entry replaces an earlier."""

from __future__ import annotations

from collections.abc import Mapping

from atncore.lexicon import dictionary
from atncore.lexicon.entries import Compound, Entry
from atncore.lexicon.lexicon import Lexicon, Sense
from atncore.lisp.store import Store
from atncore.lisp.values import Symbol, Value

# For each file's name, its entries by word.
_LISTED = "listed words"


def is_native_entry(form: Value) -> bool:
    """The learner and the importers write native entries, so those may stand among the others."""
    return isinstance(form, tuple) and len(form) > 1 and isinstance(form[1], Symbol)


def list_entries(store: Store, name: str, entries: Mapping[Value, Entry]) -> None:
    """Loading a name again replaces what it gave before."""
    store.put(_LISTED, name, entries)
    store.remove(dictionary.WORDS, _LISTED)  # This changes the stamp by which lexicons remember their answers.


class ListedLexicon(Lexicon):
    def listed_entry(self, word: Value) -> Entry | None:
        files = reversed(list(self.store.table(_LISTED).values()))
        return next((entries[word] for entries in files if word in entries), None)

    def listed_words(self) -> list[Value]:
        return [word for entries in list(self.store.table(_LISTED).values()) for word in entries]

    def listed_senses(self, word: Value) -> tuple[Sense, ...]:
        entry = self.listed_entry(word)
        return tuple(Sense(each.category, each.root, each.features) for each in entry.listings) if entry else ()

    def entries(self, word: Value) -> tuple[Entry | Compound, ...]:
        entry = self.listed_entry(word) if isinstance(word, Symbol | str | int | float) else None
        return (entry,) if entry else super().entries(word)
