"""What a chart holds. Each item notes the way by which it was first reached, so that its route can be read off."""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from typing import NamedTuple, TypeAlias

from atncore.compiler.registers import Registers
from atncore.compiler.runtime.positions import InputPosition
from atncore.grammar.model import Arc, State
from atncore.grammar.operations import Operation
from atncore.lexicon.senses import Sense
from atncore.lisp.values import NIL, Symbol, Value

Operations: TypeAlias = tuple[Operation, ...]


class SharedLevel:
    """A network that was pushed to at one word, with the same registers sent. All such callers share it."""

    __slots__ = ("callers", "looks_up", "reach", "results", "start", "state")

    def __init__(self, state: Symbol, start: InputPosition, reach: SearchReach) -> None:
        self.state = state
        self.start = start
        self.reach = reach
        self.callers: list[ArcPlace] = []
        self.results: dict[Hashable, PopResult] = {}
        self.looks_up = False

    def __getitem__(self, index: int) -> Registers | None:
        """Compiled code finds the caller's registers at `registers["level"][1]`."""
        self.looks_up = True
        return self.callers[0].registers if self.callers else None


class SearchReach:
    """How far a search went: the fewest words that it left unread, the states that it entered and the false tests."""

    __slots__ = ("refused", "states", "words_left")

    def __init__(self, words_left: int) -> None:
        self.words_left = words_left
        self.states: set[Symbol] = set()
        self.refused: set[Operation] = set()


class StateVisit(NamedTuple):
    """The parser is at a state. It came `by` an arc that ended at that place, unless the level has just begun."""

    state: State
    position: InputPosition
    registers: Registers
    by: ArcPlace | None

    @property
    def level(self) -> SharedLevel:
        level: SharedLevel = self.registers["level"]
        return level

    def start_of(self, arc: Arc | None, operations: Operations = ()) -> ArcPlace:
        return ArcPlace(self, arc, operations, 0, self.position, self.registers, self.position.item, None, NIL, 1, ())


class ArcPlace(NamedTuple):
    """The parser is within an arc, before `operations[index]`. `read` has the senses and constituents so far."""

    visit: StateVisit
    arc: Arc | None
    operations: Operations
    index: int  # type: ignore[assignment]
    position: InputPosition
    registers: Registers
    star: Value
    sense: Sense | None
    features: Value
    matched: int
    read: tuple[SenseRead | PopResult, ...]

    def before(self, operations: Operations) -> ArcPlace:
        return self._replace(operations=operations, index=0)

    def within(self, arc: Arc) -> ArcPlace:
        """The same place, with the operations of another arc to come."""
        return ArcPlace(self.visit, arc, arc.operations, 0, *self[4:])

    def route(self) -> Iterator[tuple[ArcPlace, int]]:
        """The end of each arc on the way here, with the depth of its level, in no set order."""
        above = [self]
        while above[-1].visit.level.callers:
            above.append(above[-1].visit.level.callers[0])
        pending: list[tuple[ArcPlace | None, int]] = [(each, depth) for depth, each in enumerate(reversed(above))]
        for place, depth in pending:
            if place is not None:
                yield place, depth
                pending.append((place.visit.by, depth))
                pending += [(each.by, depth + 1) for each in place.read if isinstance(each, PopResult)]


class SenseRead(NamedTuple):
    word: Value
    sense: Sense


class PopResult(NamedTuple):
    """A value that a level popped."""

    value: Value
    by: ArcPlace


class ParseRoute(NamedTuple):
    """The arcs of a parse, in no set order, and the senses that it read. `places` are their ends, if a chart has it."""

    arcs: list[Arc]
    senses: list[SenseRead]
    places: list[ArcPlace]

    @staticmethod
    def to(end: ArcPlace) -> ParseRoute:
        places = [place for place, _ in end.route()]
        senses = [each for place in places for each in place.read if isinstance(each, SenseRead)]
        return ParseRoute([place.arc for place in places if place.arc], senses, places)


def words_left(position: InputPosition) -> int:
    return len(position.words) - position.index


def open_at_word(place: ArcPlace) -> list[Symbol]:
    """The states whose levels are open and have read nothing. To push to one again would be left recursion."""
    begun, level = [], place.visit.level
    while level.start is place.position:
        begun.append(level.state)
        if not level.callers:
            break
        level = level.callers[0].visit.level
    return begun
