"""The best cover of a sentence by whole constituents: the one with the fewest pieces.

Where there is a word model, a constituent counts only if it starts where a predicted phrase does, and crosses none.
None is looked for at a phrase that lies within one that was found further left.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from atncore.derivations.dependencies import is_punctuation
from atncore.derivations.model import Derivation
from atncore.diagnostics import Cancelled, LimitReached
from atncore.grammar.model import State
from atncore.ranking.ranker import Ranker
from atncore.ranking.search import DerivationSearch
from atncore.world import World

# A sentence that is too much for one chart is covered in stretches of up to this many tokens.
_LONGEST_STRETCH = 16


class Fragment(NamedTuple):
    """The tokens from `start` up to `end`. A token that belongs to no constituent has no derivation."""

    start: int
    end: int
    derivation: Derivation | None = None


def fragment_states(world: World, start: State) -> list[State]:
    """Those that the project names, or else the start and every state that is pushed to."""
    if world.project.fragments:
        return [world.start_state(name) for name in world.project.fragments]
    states = world.grammar.states
    pushed = {name for arc in world.grammar.arcs() for name in arc.pushes}
    return [start, *(state for name, state in states.items() if name in pushed and state is not start)]


def best_cover(
    ranker: Ranker,
    states: Sequence[State],
    search: DerivationSearch | None,
    search_up_to: Callable[[int], DerivationSearch | None],
) -> list[Fragment]:
    """`search` is the whole sentence's, unless it passed its budget. `search_up_to` makes one while there is time."""
    whole = _cover(ranker, states, search, 0, len(ranker.tokens))
    if whole is not None:
        return whole
    fragments: list[Fragment] = []
    for start, end in _stretches(ranker):
        cover = _cover(ranker, states, search_up_to(end), start, end)
        fragments += cover or (Fragment(each, each + 1) for each in range(start, end))
    return fragments


def _cover(
    ranker: Ranker, states: Sequence[State], search: DerivationSearch | None, start: int, end: int
) -> list[Fragment] | None:
    """None if the search passes its budget."""
    if search is None:
        return None
    try:
        ends = _ends_by_start(ranker, states, search, start, end)
        while True:
            cover = [_derived(ranker, states, search, *each) for each in _fewest_spans(ends, start, end)]
            # A constituent that has infinitely many derivations has no best one.
            lost = [each for each in cover if not each.derivation and each.end > each.start + 1]
            if not lost:
                return cover
            for each in lost:
                ends[each.start].remove(each.end)
    except Cancelled:
        raise
    except LimitReached:
        return None


def _fewest_spans(ends: dict[int, list[int]], first: int, last: int) -> Iterator[tuple[int, int]]:
    """Of covers with as many pieces, that with the fewest bare tokens wins, and then that with longer pieces first."""
    # For each position, the best cover from there on: how many pieces and bare tokens it has, and where its first ends.
    best = {last: (0, 0, last)}
    for start in reversed(range(first, last)):
        options = [(best[end][0] + 1, best[end][1], -end) for end in ends.get(start, ())]
        pieces, bare, end = min([*options, (best[start + 1][0] + 1, best[start + 1][1] + 1, -start - 1)])
        best[start] = (pieces, bare, -end)
    while first < last:
        yield first, best[first][2]
        first = best[first][2]


def _ends_by_start(
    ranker: Ranker, states: Sequence[State], search: DerivationSearch, first: int, last: int
) -> dict[int, list[int]]:
    """Where the constituents that count can end."""
    spans, forms, shortlist = ranker.features.spans, ranker.forms, ranker.cover_shortlist
    found: dict[int, list[int]] = {}
    covered = 0  # The forms before this one are in some constituent, or have been passed.
    for start in range(first, last):
        if spans and spans.phrase_ends.get(forms.origins[start], 0) <= covered:
            continue
        ends = {end for each in states for end in search.fragment_ends(each, start, shortlist) if start < end <= last}
        found[start] = [end for end in ends if spans is None or not spans.fit(*forms.span(start, end)).extra_heads]
        covered = max([covered, *(forms.origins[end - 1] + 1 for end in found[start])])
    return found


def _derived(ranker: Ranker, states: Sequence[State], search: DerivationSearch, start: int, end: int) -> Fragment:
    of_each = (search.fragment(state, start, end, ranker.features, ranker.cover_shortlist) for state in states)
    found = [each for each in of_each if each]
    best = max(ranker.reranked(iter(found), len(found)), key=lambda each: each.score, default=None)
    return Fragment(start, end, best and best.derivation)


def _stretches(ranker: Ranker) -> Iterator[tuple[int, int]]:
    """Each ends at the last punctuation in its second half, if there is any."""
    start, tokens = 0, ranker.tokens
    while start < len(tokens):
        end = min(start + _LONGEST_STRETCH, len(tokens))
        if end < len(tokens):
            later_half = range(end, end - _LONGEST_STRETCH // 2, -1)
            end = next((each for each in later_half if is_punctuation(tokens[each - 1].text)), end)
        yield start, end
        start = end
