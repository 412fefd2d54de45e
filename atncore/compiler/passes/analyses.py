"""Getting a grammar's data-flow analysis the quickest way: from the user's cache, by going on from one that was made
before an edit, or afresh.
"""

from __future__ import annotations

from atncore.compiler.passes.fingerprints import Fingerprint
from atncore.compiler.passes.flow import Flow
from atncore.compiler.passes.lowering import LoweredGrammar
from atncore.compiler.passes.reuse import Reuse
from atncore.compiler.passes.tested import TestedParts, parts_of
from atncore.lisp.values import Symbol

_Prints = dict[Symbol, Fingerprint]
# With a greater share of its states edited, a grammar is analysed about as fast afresh.
_MOST_EDITED = 0.4
_MOST_ADAPTED = 8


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
    reuse.first.slices = [(prints, parts)]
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


def _after_edit(lowered: LoweredGrammar, prints: _Prints) -> TestedParts | None:
    from atncore.compiler.passes.reflow import parts_after_edit

    first = lowered.reuse.first
    if not first.slices and (unedited := _prints_of(first)) and (stored := _stored(first, unedited)):
        first.slices = [(unedited, stored)]
    history = first.slices[:]
    if not history or len(_edited(history[0][0], prints)) > _MOST_EDITED * len(prints):
        return None
    # Go back to before any edit that has since been edited again, so that a test which was taken out leaves no trace.
    while _edited(history[0][0], history[-1][0]) & _edited(history[-1][0], prints):
        history.pop()
    before, earlier = history[-1]
    parts = parts_after_edit(lowered, earlier, _edited(before, prints))
    if parts is not None and before != prints:
        first.slices = [history[0], *history[1:][-_MOST_ADAPTED:], (prints, parts)]
    return parts


def _edited(before: _Prints, after: _Prints) -> set[Symbol]:
    return {name for name in before.keys() | after.keys() if before.get(name) != after.get(name)}
