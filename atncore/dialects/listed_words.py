"""What the lexicons of ATNL and GATN share: each word's senses are listed, and a later entry replaces an earlier."""

from __future__ import annotations

from collections.abc import Mapping

from atncore.diagnostics import did_you_mean
from atncore.lexicon import dictionary
from atncore.lexicon.entries import Compound, Entry
from atncore.lexicon.lexicon import Lexicon, Sense
from atncore.lisp.library.arguments import a_text
from atncore.lisp.printer import show
from atncore.lisp.reader import as_typed
from atncore.lisp.store import Store
from atncore.lisp.values import NIL, Symbol, Value
from atncore.lisp.vocabulary import Effect, Vocabulary
from atncore.machine.core import MachineCore

LISTED_WORDS = Vocabulary("The lexicon")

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


@LISTED_WORDS.function("(showword word…)", effect=Effect.WRITES, quoting=True)
def _showword(machine: MachineCore, call: Value) -> Value:
    """Print each word's entry as it is written or, for a regular form, the senses that it is given."""
    lexicon, shown = machine.world.lexicon, NIL
    for index in range(1, len(call)):
        word = lexicon.word_for(a_text("SHOWWORD", as_typed(call, index)) or " ")
        lines = [each.span.text if each.span else show(each.form) for each in lexicon.entries(word)]
        for category, root, features in () if lines else lexicon.senses(word):
            pairs = " ".join(f"({name} . {show(value)})" for name, value in features.items())
            lines.append(f"; {word} is a {category} form of {root}: {pairs}")
        shown = word if lines else NIL
        hint = None if lines else did_you_mean(word, lexicon.words())
        machine.console.write_line("\n".join(lines) or f"; {word} is not in the lexicon" + f" ({hint})" * bool(hint))
    return shown
