"""What a breakpoint is set on, and the events that it concerns."""

from __future__ import annotations

from typing import Literal, NamedTuple

from atncore.lisp.printer import show
from atncore.lisp.values import Value
from atncore.machine import events
from atncore.machine.events import Event
from atncore.machine.registers import STAR

Kind = Literal["state", "arc", "register", "word"]
KINDS: tuple[Kind, ...] = ("state", "arc", "register", "word")


class Target(NamedTuple):
    """An arc is named by its state, and its number there. A state or a register may be *, for all."""

    kind: Kind
    name: Value
    arc: int = 0

    def __str__(self) -> str:
        return f"{self.kind} {show(self.name)}" + (f" {self.arc}" if self.kind == "arc" else "")

    def concerns(self, event: Event) -> bool:
        kind, name, number = self
        if isinstance(event, events.StateEntered):
            at = event.configuration
            if kind == "word":
                return bool(at.input.item == name) and _is_new_word(event)
            return kind == "state" and at.state is not None and (name is STAR or at.state.name is name)
        if kind == "arc" and isinstance(event, events.ArcTried):
            arc = event.configuration.arc
            return arc is not None and arc.state is name and arc.number == number
        if kind == "register" and isinstance(event, events.RegisterSet):
            return (name is STAR or event.register is name) and event.how is not events.Setting.DEFAULT
        if kind == "word" and isinstance(event, events.ReadingChosen):
            return bool(event.typed == name != event.configuration.input.item)
        return False


def _is_new_word(event: Event) -> bool:
    """Whether this is the first state on its path to see the current word."""
    for each in event.previous.path() if event.previous else ():
        if isinstance(each, events.StateEntered):
            earlier, now = each.configuration.input, event.configuration.input
            return earlier.position != now.position or earlier.item is not now.item
    return True
