"""A large grammar's compiled clauses, in the user's cache. Compiling them takes a third of a first question's time.

The file is named after the text of every function, so a clause's own text is key enough, and grammars that differ only
in their arcs or words share it. Each question adds one record, since a record for each clause would cost far more.
"""

from __future__ import annotations

from itertools import count, takewhile

from atncore.cache_files import digest_of
from atncore.compiler.codegen.source import Bytecode
from atncore.compiler.passes.lowering import LoweredGrammar
from atncore.compiler.passes.stored import StoredWork
from atncore.lisp.expander import Expression
from atncore.lisp.values import Symbol, symbol

# A clause's code, and whether it sets registers.
Translated = tuple[Bytecode, bool]
_FEWEST_WORTH_STORING = 10


class StoredClauses:
    """It keeps nothing for a small grammar, nor for one with macros, whose text does not show what a clause does."""

    def __init__(self, lowered: LoweredGrammar) -> None:
        self._prints = prints = lowered.reuse.fingerprints
        self._file: StoredWork | None = None
        self._known: dict[str, Translated] = {}
        self._new: dict[str, Translated] = {}
        self._records = 0
        if lowered.reuse.stored is not None and not prints.has_macros:
            texts = [prints.function(name).text for name in sorted(prints.callable, key=str)]
            if None not in texts:
                self._file = file = StoredWork(lowered.lisp, digest_of(map(str, texts)))
                for record in takewhile(bool, (file.get(str(number), (), ()) for number in count())):
                    self._known |= record
                    self._records += 1

    def key_for(self, expression: Expression) -> str | None:
        """None for one that no file holds, such as a draft."""
        return self._prints.expression(expression).text if self._file and expression.span else None

    def get(self, key: str | None) -> Translated | None:
        return self._known.get(key) if key else None

    def add(self, key: str | None, translated: Translated) -> None:
        if key and all(map(_is_plain, translated[0].constants.values())):
            self._new[key] = translated

    def save(self) -> None:
        if self._file and len(self._new) >= _FEWEST_WORTH_STORING:
            record, self._new = self._new, {}
            self._file.put(str(self._records), (), (), record)
            self._records += 1


def _is_plain(value: object) -> bool:
    """Whether another process can make it again. One that it cannot would lose the whole record."""
    if type(value) is Symbol:
        return value is symbol(value.name)
    if isinstance(value, tuple | frozenset):
        return type(value) in (tuple, frozenset) and all(map(_is_plain, value))
    return type(value) in (str, int, float)
