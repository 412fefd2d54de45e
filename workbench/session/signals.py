"""How the parts of the workbench hear of changes."""

from __future__ import annotations

from collections.abc import Callable
from typing import Generic, ParamSpec

_Arguments = ParamSpec("_Arguments")


class Signal(Generic[_Arguments]):
    """Listeners are called in turn, on the thread that made the change."""

    def __init__(self) -> None:
        self._listeners: list[Callable[_Arguments, object]] = []

    def connect(self, listener: Callable[_Arguments, object]) -> None:
        self._listeners.append(listener)

    def emit(self, *arguments: _Arguments.args, **keywords: _Arguments.kwargs) -> None:
        for listener in list(self._listeners):
            listener(*arguments, **keywords)
