"""The dependencies of a derivation, as its arcs' marks give them.

Each level gathers its parts as members. When it ends, one member becomes its head, and the others are attached.
"""

from __future__ import annotations

import unicodedata
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from atncore.derivations import marks
from atncore.derivations.computed_marks import ComputedMarks
from atncore.derivations.marks import Segment, ways_through
from atncore.derivations.model import Derivation, Part, ReadWord, Retrieved, TakenArc
from atncore.grammar import operations as ops
from atncore.lisp.values import NIL, Symbol, Value, head_name
from atncore.machine.environment import Environment

ROOT = -1
_NEXT, _PREVIOUS = "next", "previous"
# A word with one of these relations is the last choice for a missing head.
_FUNCTION_WORDS = ("case", "cc", "mark", "punct")


class Dependency(NamedTuple):
    """How a token depends on another. The relation is None if the grammar left it open.

    A link that is not `firm` is only a default, as for punctuation, which weights may overrule.
    """

    head: int
    relation: str | None = None
    firm: bool = True


class Dependencies(NamedTuple):
    """`head` is the derivation's own head, if it read anything. Every other token in it has a link."""

    head: int | None
    links: dict[int, Dependency]


def is_punctuation(text: str) -> bool:
    return all(unicodedata.category(each)[0] == "P" and each not in "#%&@§" for each in text)


def dependencies_of(
    derivation: Derivation,
    environment: Environment,
    texts: Sequence[str],
    head_of_span: Callable[[int, int], int] = min,
) -> Dependencies:
    """`head_of_span` picks the head among the tokens of a compound, given their start and end."""
    reader = _MarkReader(environment, texts, head_of_span)
    head, links = reader.read(derivation), reader.links
    span = range(derivation.start, derivation.end)
    if head is None and span:
        head = span[0]
    for token in span:
        if head is not None and token != head and token not in links:
            links[token] = Dependency(head, "punct" if is_punctuation(texts[token]) else None, firm=False)
    for token in sorted(links):  # Every conjunct depends on the first, however the networks nest.
        while (link := links.get(token)) and link.relation == "conj" and link.head > token:
            above = links.pop(link.head, None)
            links[link.head] = link._replace(head=token)
            if above:
                links[token] = above
            else:
                head = token
                del links[token]
        if link and link.relation == "conj" and link.head in links and links[link.head].relation == "conj":
            links[token] = links[link.head]
    return Dependencies(head, links)


@dataclass(slots=True, eq=False)
class _Member:
    """A part of a level. `token` is its head, or None if it has no words of its own."""

    token: int | None
    relation: str | None = None
    target: str | None = None
    is_dependent: bool = False
    firm: bool = True
    # The relation that the phrase gave itself, with :AS.
    own_relation: str | None = None


@dataclass(slots=True)
class _Level:
    members: list[_Member] = field(default_factory=list)
    head: _Member | None = None
    relation: str | None = None
    fillers: list[_Member] = field(default_factory=list)


class _MarkReader:
    def __init__(self, environment: Environment, texts: Sequence[str], head_of_span: Callable[[int, int], int]) -> None:
        self.links: dict[int, Dependency] = {}
        self._computed = ComputedMarks(environment)
        self._defaults = environment.store.table(marks.RELATIONS)
        self._texts = texts
        self._head_of_span = head_of_span
        self._levels: list[_Level] = []
        self._unclaimed = 0  # The first token that no word has had yet.
        self._finished = _Member(None)

    def read(self, derivation: Derivation) -> int | None:
        """The head. Levels are generators, so that deep nesting does not fill Python's stack."""
        under_way = [self._read_level(derivation)]
        while under_way:
            lower = next(under_way[-1], None)
            if lower is None:
                under_way.pop()
            else:
                under_way.append(self._read_level(lower))
        return self._finished.token

    def _read_level(self, derivation: Derivation) -> Iterator[Derivation]:
        """Yields each lower level, whose member is then in `_finished`. Leaves its own there."""
        level = _Level()
        self._levels.append(level)
        for step in derivation.steps:
            if not step.parts and not marks.has_marks(step.arc):
                continue
            for segment, parts in _segments(step):
                member = None
                for part in parts:
                    if isinstance(part, Derivation):
                        yield part
                    member = self._member_for(part)
                    level.members.append(member)
                    if segment.holds and not isinstance(part, Retrieved) and not segment.marks:
                        level.fillers.append(member)
                        member.is_dependent = True
                for mark in segment.marks:
                    self._apply(mark, step, member, level)
        self._levels.pop()
        self._finished = self._close(level)

    def _member_for(self, part: Part) -> _Member:
        """The part as it stands before the marks of its arc."""
        if isinstance(part, Retrieved):
            return self._filler(part.levels)
        name: Symbol | None
        if isinstance(part, Derivation):
            member, name = self._finished, part.state
        else:
            member, name = self._word(part), part.sense and part.sense.category
        if member.own_relation:
            member.relation, member.is_dependent = member.own_relation, True
        elif name in self._defaults:
            relation, *target = map(_name_of, self._defaults[name])
            member.relation, member.target, member.is_dependent = relation, next(iter(target), None), True
        return member

    def _word(self, word: ReadWord) -> _Member:
        start, self._unclaimed = max(word.start, self._unclaimed), max(word.end, self._unclaimed)
        if start >= word.end:
            return _Member(None)
        if word.end - start == 1 and is_punctuation(self._texts[start]) and word.sense is None:
            return _Member(start, "punct", is_dependent=True, firm=False)
        head = self._head_of_span(start, word.end)
        for token in range(start, word.end):
            if token != head:
                self.links[token] = Dependency(
                    head, "punct" if is_punctuation(self._texts[token]) else "fixed", firm=False
                )
        return _Member(head)

    def _filler(self, levels_up: int) -> _Member:
        if levels_up < 0:  # A lower level held it and popped, so its words have been attached there.
            return _Member(None)
        holder = self._levels[max(0, len(self._levels) - 1 - levels_up)]
        if not holder.fillers:
            return _Member(None)
        filler = holder.fillers.pop()
        token, filler.token = filler.token, None
        return _Member(token, filler.relation, own_relation=filler.own_relation)

    def _apply(self, mark: Value, step: TakenArc, member: _Member | None, level: _Level) -> None:
        kind = head_name(mark)
        if kind == marks.SCORE:
            return
        names = [self._value_of(each, step) for each in mark[1:]]
        if None in names:
            return
        first, second = (*names, None, None)[:2]
        if kind == marks.AS:
            level.relation = first
        elif kind == marks.RELABEL:
            found = next((each for each in reversed(level.members) if each.relation == first), None)
            if found and second == "head":
                _make_head(level, found, None)
            elif found:
                found.relation = second
        elif kind == marks.GROUP:
            group = _Member(self._close(level).token, first, is_dependent=bool(first))
            level.members, level.head, level.fillers = [group], None if first else group, []
        elif member and kind == marks.HEAD:
            _make_head(level, member, first)
        elif member:
            member.relation, member.target, member.is_dependent = first or member.relation, second, True
            member.firm = member.relation != "punct" or second is not None
            if kind == marks.MOVED:
                level.fillers.append(member)

    def _value_of(self, form: Value, step: TakenArc) -> str | None:
        if isinstance(form, tuple) and form:
            form = self._computed.value_of(form, step)
        return None if form is NIL else _name_of(form)

    def _close(self, level: _Level) -> _Member:
        """Attach the level's members to its head, and give the member that stands for them all."""
        members = [each for each in level.members if each.token is not None]
        if not members:
            return _Member(None, own_relation=level.relation)
        head = level.head if level.head in members else next((each for each in members if not each.is_dependent), None)
        relation = level.relation
        if head is None:
            head = _promoted(members)
            relation = relation or head.own_relation
        governors: dict[_Member, _Member] = {}
        for index, member in enumerate(members):
            if member is not head:
                governor = above = _target_of(members, index) or head
                while above in governors:
                    above = governors[above]
                governors[member] = head if above is member else governor
        for member, governor in governors.items():
            assert member.token is not None and governor.token is not None
            self.links[member.token] = Dependency(governor.token, member.relation, member.firm)
        return _Member(head.token, own_relation=relation)


def _name_of(value: Value) -> str:
    """CoNLL-U allows no blank in a relation."""
    return "_".join((value.name if isinstance(value, Symbol) else str(value)).lower().split()) or "dep"


def _make_head(level: _Level, member: _Member, relation_of_old: str | None) -> None:
    old = level.head or next((each for each in level.members if not each.is_dependent), None)
    if old is not None and old is not member:
        old.relation, old.target, old.is_dependent = relation_of_old, None, True
    level.head, member.is_dependent, member.relation, member.firm = member, False, None, True


def _promoted(members: list[_Member]) -> _Member:
    words = [each for each in members if each.relation != "punct"] or members
    return next((each for each in reversed(words) if each.relation not in _FUNCTION_WORDS), words[0])


def _target_of(members: list[_Member], index: int) -> _Member | None:
    target = members[index].target
    if target is None:
        return None
    if target in (_NEXT, _PREVIOUS):
        nearest_first = members[index + 1 :] if target == _NEXT else members[:index][::-1]
        return next((each for each in nearest_first if each.target != target and each.relation != "punct"), None)
    nearest_first = [*members[:index][::-1], *members[index + 1 :]]
    return next((each for each in nearest_first if each.relation == target), None)


def _segments(step: TakenArc) -> Iterator[tuple[Segment, Sequence[Part]]]:
    """Each segment of the arc, with its parts. The words of a PHRASE become one, as a compound's are."""
    ways = ways_through(step.arc)
    fitting = (way for way in ways if all(map(_may_take, way, step.parts)))
    way = ways[0] if len(ways) == 1 else next(fitting, ways[0] if ways else ())
    parts = step.parts
    for segment in way:
        count = len(segment.taking.places) if isinstance(segment.taking, ops.MatchWords) else 1
        count = len(parts) if segment is way[-1] else count
        taken, parts = parts[:count], parts[count:]
        if len(taken) > 1 and isinstance(taken[0], ReadWord) and isinstance(taken[-1], ReadWord):
            taken = (taken[0]._replace(end=taken[-1].end),)
        yield segment, taken


def _may_take(segment: Segment, part: Part) -> bool:
    """Tells which arc of a SELECT was followed."""
    match segment.taking, part:
        case ops.MatchWords() as taking, ReadWord():
            return part.word in taking.places[0]
        case ops.MatchCategory() as taking, ReadWord(sense=sense):
            return sense is not None and sense.category in taking.categories
        case ops.MatchRoot() as taking, ReadWord(sense=sense):
            return sense is not None and sense.root in taking.roots
        case ops.Push() as taking, Derivation():
            return part.state is taking.state
        case ops.MatchHeld() as taking, Retrieved():
            return part.category in taking.categories
    return segment.taking is None
