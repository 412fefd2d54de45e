"""The work done on a state or a function is kept under its fingerprint, across edits and, on disk, across starts."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping
from functools import cached_property, lru_cache
from typing import TYPE_CHECKING, Any, TypeVar

from atncore.compiler.passes.effects import Lisp
from atncore.compiler.passes.fingerprints import Fingerprint, Fingerprints
from atncore.grammar.model import Grammar, State
from atncore.grammar.operations import Push, flattened
from atncore.lisp.values import Symbol

if TYPE_CHECKING:
    from atncore.compiler.passes.stored import StoredWork

_Work = TypeVar("_Work")
# A smaller grammar is compiled about as fast as the cache is opened.
_FEWEST_STATES_STORED = 60
_MOST_KEPT = 5000
_MOST_STATES_REMEMBERED = 1024
# Each piece of work, with the parts of the definition that it was made for. The most lately used is last.
_kept: dict[Hashable, tuple[Any, list[Any]]] = {}
# The project's grammar as it was before any edit, which is the one that an earlier start may have worked on.
_first: dict[Hashable, Reuse] = {}


class Reuse:
    def __init__(self, grammar: Grammar, lisp: Lisp) -> None:
        self.fingerprints = Fingerprints(lisp)
        self.settings = lisp.context.vocabulary, lisp.keep_case, lisp.volatile
        self._project = lisp.context.folder, self.settings
        self.grammar = grammar
        # Kept by the `first`: the latest exact slice and those that have gone on from it, each with its fingerprints.
        self.slices: list[tuple[dict[Symbol, Fingerprint], Any]] = []
        self._lisp = lisp

    def made(
        self,
        kind: str,
        owner: State | Symbol,
        make: Callable[[], _Work],
        still_holds: Callable[[_Work], bool] | None = None,
    ) -> tuple[_Work, Mapping[int, Any]]:
        """What `make` gives for this state or function, or gave for one with the same fingerprint.

        In that case it may hold the other's arcs, PUSHes and places. The mapping has this one's, by the ids of those.
        """
        fingerprint = self.fingerprints.of(owner)
        if fingerprint is None:
            return make(), {}
        key, parts = (kind, self.settings, fingerprint), self._parts(owner)
        work, old_parts = _kept.pop(key, (None, parts))
        if work is None and self.stored is not None:
            work = self.stored.get(kind, [fingerprint], parts)
        if work is None or (still_holds is not None and not still_holds(work)):
            work, old_parts = make(), parts
            if self.stored is not None:
                self.stored.put(kind, [fingerprint], parts, work)
        _kept[key] = work, old_parts
        if len(_kept) > _MOST_KEPT:
            for older in list(_kept)[: _MOST_KEPT // 4]:
                _kept.pop(older, None)
        if old_parts is parts:
            return work, {}
        return work, {id(old): new for old, new in zip(old_parts, parts, strict=True) if old is not new and old}

    @cached_property
    def stored(self) -> StoredWork | None:
        states = self.grammar.states.values()
        if len(states) < _FEWEST_STATES_STORED or any(state.of_rules for state in states):
            return None
        from atncore.compiler.passes.stored import StoredWork

        if self._project not in _first:
            _first.clear()
            _first[self._project] = self
        return StoredWork(self._lisp)

    @property
    def first(self) -> Reuse:
        return _first.get(self._project, self)

    def _parts(self, owner: State | Symbol) -> list[Any]:
        return [self._lisp.place_of(owner)] if isinstance(owner, Symbol) else _parts_of(owner)


@lru_cache(maxsize=_MOST_STATES_REMEMBERED)
def _parts_of(state: State) -> list[Any]:
    return [state.span, *state.arcs, *[arc.span for arc in state.arcs], *pushes_of(state)]


def pushes_of(state: State) -> list[Push]:
    return [each for arc in state.arcs for each in flattened(arc.operations) if isinstance(each, Push)]
