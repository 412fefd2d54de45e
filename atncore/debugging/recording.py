"""The events of a run, by step number, with the extent of each branch of the search."""

from __future__ import annotations

from array import array
from bisect import bisect_left
from collections.abc import Iterator
from operator import is_

from atncore.machine.events import Event, Parsed

MAX_RECORDED_STEPS = 1_100_000
_OPEN = -1


class Recording:
    """Steps run from `first` to `len - 1`. Past the capacity the oldest are dropped, and `first` rises.

    One thread may read while another adds.
    """

    def __init__(self, capacity: int = MAX_RECORDED_STEPS) -> None:
        self.capacity = capacity
        self.parses: list[Parsed] = []
        # The first step kept, the events from there on, and the last step of the branch that each begins.
        self._kept: tuple[int, list[Event], array[int]] = (0, [], array("q"))
        self._path: list[Event] = []

    @property
    def first(self) -> int:
        return self._kept[0]

    def __len__(self) -> int:
        first, events, _ = self._kept
        return first + len(events)

    def get(self, step: int) -> Event | None:
        first, events, _ = self._kept
        return events[step - first] if 0 <= step - first < len(events) else None

    def __getitem__(self, step: int) -> Event:
        event = self.get(step)
        if event is None:
            raise IndexError(step)
        return event

    def __iter__(self) -> Iterator[Event]:
        return iter(self._kept[1])

    def after(self, step: int) -> Iterator[Event]:
        first, events, _ = self._kept
        return map(events.__getitem__, range(max(step + 1 - first, 0), len(events)))

    def before(self, step: int) -> Iterator[Event]:
        """Newest first."""
        first, events, _ = self._kept
        return map(events.__getitem__, reversed(range(min(step - first, len(events)))))

    def branch_end(self, step: int) -> int | None:
        """The last step that followed on from this one, or None while the search is still within its branch."""
        first, _, ends = self._kept
        end = ends[step - first] if 0 <= step - first < len(ends) else _OPEN
        return None if end == _OPEN else end

    def failed(self, step: int) -> bool:
        """Whether the search has backed out of this step's branch, and found no parse in it."""
        end = self.branch_end(step)
        if end is None:
            return False
        index = bisect_left(self.parses, step, key=lambda parse: parse.step)
        return index == len(self.parses) or self.parses[index].step > end

    def add(self, event: Event) -> None:
        path = self._path
        if path and path[-1] is not event.previous:
            self._back_up_to(event.previous)
        if path and all(map(is_, event.configuration, path[-1].configuration)):
            event.configuration = path[-1].configuration  # One copy for both saves a sixth of the memory.
        path.append(event)
        first, events, ends = self._kept
        ends.append(_OPEN)
        events.append(event)
        if isinstance(event, Parsed):
            self.parses.append(event)
        if len(events) > self.capacity:
            dropped = self.capacity // 24 + 1
            self._kept = (first + dropped, events[dropped:], ends[dropped:])

    def exhaust(self) -> None:
        """The search is over, so every branch has ended."""
        self._back_up_to(None)

    def clear(self) -> None:
        self._kept = (len(self), [], array("q"))
        self._path = []

    def _back_up_to(self, event: Event | None) -> None:
        path, (first, events, ends) = self._path, self._kept
        last = first + len(events) - 1
        # A suspended computation goes on from a branch that had ended.
        reopened: list[Event] = []
        while path and path[-1] is not event:
            if event is not None and event.step > path[-1].step:
                reopened.append(event)
                event = event.previous
            elif (step := path.pop().step) >= first:
                ends[step - first] = last
        if event is not None and not path:
            reopened += event.path()
        for each in reversed(reopened):
            path.append(each)
            if each.step >= first:
                ends[each.step - first] = _OPEN
