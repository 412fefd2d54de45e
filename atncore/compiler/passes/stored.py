"""A large grammar's code, look-ahead and slice in the user's cache, under digests of all that they were made from."""

from __future__ import annotations

import io
import marshal
import pickle
from collections.abc import Iterable, Sequence
from contextlib import suppress
from functools import lru_cache
from pathlib import Path
from types import BuiltinFunctionType, CodeType, FunctionType
from typing import Any

from atncore.cache_files import CacheFile, digest_of
from atncore.compiler.passes.effects import Lisp
from atncore.compiler.passes.fingerprints import Fingerprint
from atncore.files import cache_home
from atncore.lisp.context import GLOBALS
from atncore.lisp.values import Char, Dotted, Form, Symbol, symbol
from atncore.lisp.vocabulary import Builtin, Vocabulary
from atncore.sources import Span


class StoredWork:
    """Work may hold some `parts` of the definitions that it is for. Those are stored as their places in that list."""

    def __init__(self, lisp: Lisp, shared_by: bytes = b"") -> None:
        context = lisp.context
        self._file = _file_for(cache_home(), context.folder, shared_by)
        self._builtins = _builtins_of(context.vocabulary)
        names = [sorted(map(repr, each)) for each in (lisp.volatile, context.store.table(GLOBALS))]
        self._settings = repr((self._builtins.digest, lisp.keep_case, names))

    def get(self, kind: str, fingerprints: Iterable[Fingerprint], parts: Sequence[Any]) -> Any:
        content = self._file.get(self._key(kind, fingerprints))
        if content is None:
            return None
        reader = _Reader(io.BytesIO(content))
        reader.tables = {_part.__name__: parts, _builtin.__name__: self._builtins.listed}
        return reader.load()

    def put(self, kind: str, fingerprints: Iterable[Fingerprint], parts: Sequence[Any], work: object) -> None:
        if not self._file.has_room:
            return
        buffer = io.BytesIO()
        writer = _Writer(buffer)
        writer.parts, writer.builtins = _numbers(parts), self._builtins.numbers
        with suppress(pickle.PicklingError, RecursionError):
            writer.dump(work)
            self._file.put(self._key(kind, fingerprints), buffer.getvalue())

    def _key(self, kind: str, fingerprints: Iterable[Fingerprint]) -> bytes:
        texts, context = [kind, self._settings], set[str]()
        for each in fingerprints:
            texts.append(each.text)
            context |= each.context
        return digest_of([*texts, "", *sorted(context)])


@lru_cache(maxsize=4)
def _file_for(home: Path, project_folder: Path | None, shared_by: bytes) -> CacheFile:
    return CacheFile("clauses" if shared_by else "programs", project_folder, shared_by)


class _Builtins:
    """Most have no name in Python, so they are stored by number."""

    def __init__(self, vocabulary: Vocabulary) -> None:
        operators = vocabulary.operators
        own = [each for each in operators.values() if isinstance(each, Builtin)]
        self.listed = [*own, *[each.run for each in own]]
        self.numbers = _numbers(self.listed)
        described = [f"{name} {each.usage} {each.run.__module__}" for name, each in operators.items()]
        self.digest = digest_of([vocabulary.topic, *described, *map(str, vocabulary.variables)])


_builtins_of = lru_cache(maxsize=4)(_Builtins)


def _numbers(values: Sequence[Any]) -> dict[int, int]:
    return {id(value): number for number, value in enumerate(values)}


def _part() -> None:
    """Stands for the look-up of a part, as `_builtin` does for that of a builtin."""


def _builtin() -> None:
    pass


class _Writer(pickle.Pickler):
    """It refuses whatever another process could not make again exactly."""

    parts: dict[int, int]
    builtins: dict[int, int]

    def reducer_override(self, value: Any) -> Any:
        if isinstance(value, Symbol):
            is_portable = value is symbol(value.name)
        elif id(value) in self.parts:
            return _part, (self.parts[id(value)],)
        elif id(value) in self.builtins:
            return _builtin, (self.builtins[id(value)],)
        elif isinstance(value, CodeType):
            return marshal.loads, (marshal.dumps(value),)
        elif isinstance(value, FunctionType | BuiltinFunctionType | type):
            is_portable = "<" not in value.__qualname__
        else:
            is_portable = isinstance(value, tuple | Char | Dotted) and not isinstance(value, Form | Span)
        if not is_portable:
            raise pickle.PicklingError
        return NotImplemented


class _Reader(pickle.Unpickler):
    tables: dict[str, Sequence[Any]]

    def find_class(self, module: str, name: str) -> Any:
        return self.tables[name].__getitem__ if module == __name__ else super().find_class(module, name)
