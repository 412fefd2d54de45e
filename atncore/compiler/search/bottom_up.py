"""The number of parses and the first of them, from the words up, in a grammar with no tests.

There no constituent depends on its caller, so all can be found before any is asked for, and a count is all that need
be kept of each. That costs several times less than the chart, which is left for the later parses and the best.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice
from typing import TypeAlias

from atncore.compiler.errors import NeedsChart
from atncore.compiler.passes.beginnings import IndexedState, Item, add_counts
from atncore.compiler.program import Program
from atncore.compiler.runtime.moves import Move
from atncore.compiler.runtime.run import CompiledRun
from atncore.lisp.values import Symbol, Value

_SUMS_FOR_A_STEP = 16
_Counts: TypeAlias = dict[Item, int]
# An arc, by its place and its number there; the item that it reads, or None for a POP; and the index of the word.
_Taken: TypeAlias = tuple[IndexedState, int, Item, int]


class BottomUpSearch:
    """Raises NeedsChart if the words can be read as others, or some may be left over."""

    def __init__(self, program: Program, run: CompiledRun, words: tuple[Value, ...], start: Symbol) -> None:
        self._program, self._run, self._words, self._start = program, run, words, start
        self._index = program.lowered.beginnings(start)
        # For each word, the stretches that start there: where each ends, and the ways to read it as each item.
        self._stretches: list[dict[int, _Counts]] = [{} for _ in range(len(words) + 1)]
        self._ends: dict[tuple[IndexedState, int], int] = {}
        # For each word, the places reached before it: where their networks began, and in how many ways.
        reached: list[dict[IndexedState, dict[int, int]]] = [{}]
        for item in words:
            word = run.known[item]
            if word.unsettled or run.may_end:
                raise NeedsChart
            read: _Counts = {("CAT", category): len(senses) for category, senses in word.categories.items()}
            read["WRD", item] = 1
            self._add_word(read, reached)
        self.count = self._stretches[0].get(len(words), {}).get(start, 0)

    def _add_word(self, read: _Counts, reached: list[dict[IndexedState, dict[int, int]]]) -> None:
        """Find the constituents that end with it, the shortest first."""
        index, end = self._index, len(reached)
        above, after = index.above, index.after
        here: dict[IndexedState, dict[int, int]] = {}
        popped: list[_Counts | None] = [*[None] * (end - 1), read]
        for start in range(end - 1, -1, -1):
            own = popped[start]
            if own is None:
                continue
            found: _Counts = {}
            for item, count in own.items():
                networks = above.get(item) or index.find_above(item)
                if count == len(own) == 1:
                    found = networks
                else:
                    add_counts(found, networks, count)
            self._stretches[start][end] = found
            for item, count in found.items():
                if place := after[item] if item in after else index.find_after(item):
                    origins = here.setdefault(place, {})
                    origins[start] = origins.get(start, 0) + count
            items, sums = found.keys(), len(found) + len(reached[start])
            for place, origins in reached[start].items():
                if items.isdisjoint(place.keys()):
                    continue
                for item in items & place.keys():
                    count = found[item]
                    for _, target in place[item]:
                        sums += len(origins)
                        if target:
                            totals = here.setdefault(target, {})
                            for origin, ways in origins.items():
                                totals[origin] = totals.get(origin, 0) + count * ways
                        for _ in target.pops:
                            network = target.network
                            for origin, ways in origins.items():
                                if (counts := popped[origin]) is None:
                                    popped[origin] = {network: count * ways}
                                else:
                                    counts[network] = counts.get(network, 0) + count * ways
            self._run.budget.spend(1 + sums // _SUMS_FOR_A_STEP)
        reached.append(here)

    def first_parse(self) -> Value:
        """There must be one."""
        is_a_tree = self._program.lowered.only_builds_trees
        return self._tree(self._first_path()) if is_a_tree else self._built_by_arcs(self._first_path())

    def _first_path(self) -> Iterator[_Taken]:
        """At each place, the first arc from which the level can end where it is `wanted` to, which is a bit mask."""
        entries, stretches = self._index.entries, self._stretches
        place, at, wanted = entries[self._start], 0, 1 << len(self._words)
        callers: list[tuple[IndexedState, int]] = []
        while True:
            first, item, after, ends = place.pops[0] if place.pops and wanted >> at & 1 else None, None, place, 0
            items = place.keys()
            for end, found in stretches[at].items() if items else ():
                if not wanted >> end:
                    break
                for each in items & found.keys():
                    for number, target in place[each]:
                        if (first is None or number <= first) and self._ends_from(target, end) & wanted:
                            ends = (ends if number == first else 0) | 1 << end
                            first, item, after = number, each, target
            assert first is not None
            yield place, first, item, at
            if isinstance(item, Symbol):
                callers.append((after, wanted))
                place, wanted = entries[item], ends
            elif item is not None:
                place, at = after, at + 1
            elif callers:
                place, wanted = callers.pop()
            else:
                return

    def _ends_from(self, place: IndexedState, at: int) -> int:
        """The bit mask of where the level can end."""
        ends = 1 << at if place.pops else 0
        if not place:
            return ends
        if (place, at) not in self._ends:
            for end, found in self._stretches[at].items():
                for item in found.keys() & place.keys():
                    for _, target in place[item]:
                        ends |= self._ends_from(target, end)
            self._ends[place, at] = ends
        return self._ends[place, at]

    def _tree(self, path: Iterator[_Taken]) -> Value:
        levels: list[list[Value]] = [[], [self._program.grammar.states[self._start].network]]
        for _, _, item, at in path:
            if isinstance(item, Symbol):
                levels.append([item])
            else:
                daughter = self._words[at] if item else tuple(levels.pop())
                levels[-1].append(daughter)
        return levels[0][0]

    def _built_by_arcs(self, path: Iterator[_Taken]) -> Value:
        program = self._program
        move: Move = program.first_moves(self._run, self._words, self._start)[0]
        for place, number, _, _ in path:
            _, way = next(islice(self._index.arcs_from(place.state), number, None))
            for state, index in way:
                if move[0].resumes:
                    move = move[0].code(*move[1:])[0]
                move = program.arc_code(program.grammar.states[state].arcs[index])(*move[1:])[0]
        value: Value = move[3][0]
        return value
