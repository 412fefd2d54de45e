"""Derivations from the interpreter, which notes each part and arc on the path that its events make."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from atncore.derivations.model import Closed, Derivation, Opened, ReadWord, Record, Retrieved, TakenArc, derivation_of
from atncore.grammar.model import State
from atncore.grammar.operations import Operation, Push
from atncore.lisp.values import Value
from atncore.machine.configuration import Among, Input, Registers, Task
from atncore.machine.events import Event
from atncore.machine.interpreter import Machine


class _Noted(Event):
    __slots__ = ("record",)

    def __init__(self, record: Record) -> None:
        self.record = record


class DerivingMachine(Machine):
    def derivations(self, words: Sequence[Value], start: State, first_word: int = 0) -> Iterator[Derivation]:
        """The parses' derivations, in depth-first order."""
        self._put_back: set[Input] = set()
        self._start(words, start)
        if first_word:
            assert self.choices is not None
            at = self.choices.configuration._replace(input=self.input.after(first_word))
            self.choices = self.choices._replace(configuration=at)
        for _ in self._search(self.found):
            self.found.pop()
            path = self.trail.path() if self.trail else ()
            records = [event.record for event in path if isinstance(event, _Noted)]
            yield derivation_of([Opened(start.name, first_word), *_as_in_the_chart(reversed(records))])

    def _note(self, record: Record) -> None:
        self.announce(_Noted(record))

    def _note_arc(self) -> None:
        if self.arc is not None:
            self._note(TakenArc(self.arc, (), self.registers))

    def _adopt(self, among: Among, option: Any) -> None:
        super()._adopt(among, option)
        if among is Among.HELD:
            self._note(Retrieved(option.value, option.category, self.depth - option.depth))

    def consume(self) -> bool:
        cell = self.input
        for _ in range(self.matched):
            if cell.rest is None:
                break
            if cell not in self._put_back:
                self._note(ReadWord(cell.item, self.sense, cell.position, _end_of(cell)))
            cell = cell.rest
        return super().consume()

    def unread_star(self) -> None:
        super().unread_star()
        if self.matched:
            self._put_back.add(self.input)

    def go_to(
        self, state: State, advances: bool, items: tuple[Value, ...] = (), operation: Operation | None = None
    ) -> bool:
        moved = super().go_to(state, advances, items, operation)
        if moved:
            self._put_back.update(self.input.after(index) for index in range(len(items)))
            self._note_arc()
        return moved

    def push(self, state: State, opener: Push | Task, registers: Registers | None = None) -> bool:
        pushed = super().push(state, opener, registers)
        self._note(Opened(state.name, self.input.position))
        return pushed

    def pop(self, value: Value, final: bool = False) -> bool:
        self._note_arc()
        self._note(Closed(value, self.input.position))
        return super().pop(value, final)


def _as_in_the_chart(records: Iterable[Record]) -> Iterator[Record]:
    """Where several tokens are read as several words, all but the first word stand at the last token."""
    start = last = -1
    for record in records:
        if isinstance(record, ReadWord):
            yield record._replace(start=last) if record.start == start else record
            start, last = record.start, record.end - 1
        elif isinstance(record, Opened | Closed) and record.position == start:
            yield record._replace(position=last)
        else:
            yield record


def _end_of(word: Input) -> int:
    """The position of the first token that the word does not stand for."""
    cell = word
    while cell.rest is not None and cell.position == word.position:
        cell = cell.rest
    return cell.position
