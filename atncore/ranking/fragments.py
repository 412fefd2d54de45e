"""The best cover of a sentence by whole constituents: the one with the fewest pieces.

Where there is a word model, a constituent counts only if it starts where a predicted phrase does, and crosses none.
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
_RERANKED = 2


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
        return [_derived(ranker, states, search, *each) for each in _fewest_spans(ranker, states, search, start, end)]
    except Cancelled:
        raise
    except LimitReached:
        return None


def _fewest_spans(
    ranker: Ranker, states: Sequence[State], search: DerivationSearch, first: int, last: int
) -> Iterator[tuple[int, int]]:
    """Of covers with as many pieces, that with the fewest bare tokens wins, and then that with longer pieces first."""
    # For each position, the best cover from there on: how many pieces and bare tokens it has, and where its first ends.
    best = {last: (0, 0, last)}
    for start in reversed(range(first, last)):
        ends = _ends(ranker, states, search, start) if _may_open_phrase(ranker, start) else set()
        options = [(best[end][0] + 1, best[end][1], -end) for end in ends if end <= last]
        pieces, bare, end = min([*options, (best[start + 1][0] + 1, best[start + 1][1] + 1, -start - 1)])
        best[start] = (pieces, bare, -end)
    while first < last:
        yield first, best[first][2]
        first = best[first][2]


def _may_open_phrase(ranker: Ranker, token: int) -> bool:
    spans = ranker.features.spans
    return spans is None or ranker.forms.origins[token] in spans.phrase_starts


def _ends(ranker: Ranker, states: Sequence[State], search: DerivationSearch, start: int) -> set[int]:
    ends = {end for each in states for end in search.fragment_ends(each, start, ranker.cover_shortlist) if end > start}
    spans = ranker.features.spans
    return {end for end in ends if spans is None or not spans.fit(*ranker.forms.span(start, end)).extra_heads}


def _derived(ranker: Ranker, states: Sequence[State], search: DerivationSearch, start: int, end: int) -> Fragment:
    wanted = (start, end, ranker.features, _RERANKED, ranker.cover_shortlist)
    found = [each for state in states for each in search.fragments(state, *wanted)]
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
