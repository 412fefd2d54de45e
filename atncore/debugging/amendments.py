"""A change that the user made at a stop, in a form that a replay of the run can make again."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from atncore.lisp.store import Change
from atncore.machine.configuration import Configuration
from atncore.machine.core import MachineCore
from atncore.machine.events import Event

# The other fields hold live parts of one run, which mean nothing to its replay.
_SETTABLE = ("star", "features", "registers", "held", "sends", "lifts")


class Amended(Event):
    """The user evaluated `text` here, and it changed the configuration or the store."""

    __slots__ = ("text",)

    def __init__(self, text: str) -> None:
        self.text = text


class Amendment(NamedTuple):
    """Evaluating `text` just after `step` turned the configuration `before` into `after`, and made the `changes`."""

    step: int
    text: str
    before: Configuration
    after: Configuration
    changes: Sequence[Change] = ()

    @property
    def alters_configuration(self) -> bool:
        return any(getattr(self.before, name) is not getattr(self.after, name) for name in (*_SETTABLE, "input"))

    def apply(self, machine: MachineCore) -> None:
        for name in _SETTABLE:
            if getattr(self.before, name) is not getattr(self.after, name):
                setattr(machine, name, getattr(self.after, name))
        if self.before.input is not self.after.input:
            machine.input = self.after.input
        for table, key, _, value in self.changes:
            machine.store.put(table, key, value)
        machine.announce(Amended(self.text))
