"""Getting a grammar's data-flow analysis the quickest way: from the user's cache, by going on from one that was made
before an edit, or afresh.
"""

from __future__ import annotations

from collections.abc import Hashable

from atncore.compiler.passes.fingerprints import Fingerprint
from atncore.compiler.passes.flow import Flow
from atncore.compiler.passes.lowering import LoweredGrammar
from atncore.compiler.passes.reuse import Reuse
from atncore.compiler.passes.tested import TestedParts, parts_of
from atncore.lisp.values import Symbol

_Prints = dict[Symbol, Fingerprint]
# With a greater share of its states edited, a grammar is analysed about as fast afresh.
_MOST_EDITED = 0.4
# The latest exact analysis. Each edited grammar starts from it, so a test that was tried and taken out leaves no trace.
_latest: dict[Hashable, tuple[_Prints, TestedParts]] = {}


def tested_parts(lowered: LoweredGrammar, exact: bool = False) -> TestedParts:
    """Unless they must be `exact`, they may include some that only an earlier version of the grammar tested."""
    reuse = lowered.reuse
    prints = _prints_of(reuse) if reuse.stored else None
    if not prints or reuse.stored is None:
        return analyse(lowered)
    parts = _stored(reuse, prints)
    if parts is None and not exact and (adapted := _after_edit(lowered, prints)) is not None:
        return adapted
    if parts is None:
        parts = analyse(lowered)
        reuse.stored.put("slice", prints.values(), (), parts)
    _remember(reuse, prints, parts)
    return parts


def analyse(lowered: LoweredGrammar) -> TestedParts:
    return parts_of(Flow(lowered))


def _prints_of(reuse: Reuse) -> _Prints | None:
    states = reuse.grammar.states
    found = {name: each for name, state in states.items() if (each := reuse.fingerprints.of(state))}
    return found if len(found) == len(states) else None


def _stored(reuse: Reuse, prints: _Prints) -> TestedParts | None:
    parts: TestedParts | None = reuse.stored.get("slice", prints.values(), ()) if reuse.stored else None
    return parts


def _remember(reuse: Reuse, prints: _Prints, parts: TestedParts) -> None:
    _latest.clear()
    _latest[reuse.project] = prints, parts


def _after_edit(lowered: LoweredGrammar, prints: _Prints) -> TestedParts | None:
    from atncore.compiler.passes.reflow import parts_after_edit

    reuse = lowered.reuse
    if reuse.project not in _latest and (first := _prints_of(reuse.first)) and (parts := _stored(reuse.first, first)):
        _remember(reuse, first, parts)
    before, earlier = _latest.get(reuse.project, ({}, None))
    edited = {name for name in before.keys() | prints.keys() if before.get(name) != prints.get(name)}
    if earlier is None or len(edited) > _MOST_EDITED * len(prints):
        return None
    return parts_after_edit(lowered, earlier, edited)
