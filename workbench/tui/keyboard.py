"""Hands keys to Textual one at a time, so that each goes where the one before it left the focus.

Textual sends a burst of keys to the focused widget at once, and moves the focus only afterwards.
"""

from __future__ import annotations

import asyncio
import time
from collections import deque

from textual import events
from textual.app import App
from textual.message_pump import MessagePump
from textual.widgets import Input, TextArea

Keystroke = events.Key | events.Paste
# A key goes up to its binding, the binding posts a message, and the message's handler moves the focus.
_ROUNDS = 3
_POLL_SECONDS, _MOST_SECONDS_WAITED = 0.05, 2


def letter_after_escape(event: events.Key) -> events.Key | None:
    """To a terminal, Esc and then at once a letter is Alt with that letter. Left so, it would not leave the editor."""
    letter = event.character
    is_letter = letter is not None and letter.isalnum() and event.key.startswith("alt+")
    return events.Key(letter, letter) if letter and is_letter else None


class KeyQueue:
    def __init__(self, app: App[None]) -> None:
        self._app = app
        self._waiting: deque[Keystroke] = deque()
        self._released: Keystroke | None = None
        self._task: asyncio.Task[None] | None = None

    @property
    def busy(self) -> bool:
        return self._task is not None and not self._task.done()

    def holds_back(self, event: Keystroke) -> bool:
        """Whether the key must wait. If so, it is posted to the app again when its turn comes."""
        if event is self._released:
            return False
        if self.busy:
            self._waiting.append(event)
            return True
        if not self._is_text(event):
            self._task = asyncio.create_task(self._release_waiting())
        return False

    def _is_text(self, event: Keystroke) -> bool:
        """Text that is typed into a field cannot move the focus, so nothing need wait for it."""
        return isinstance(event, events.Key) and event.is_printable and isinstance(self._app.focused, Input | TextArea)

    async def _release_waiting(self) -> None:
        await self._until_handled()
        while self._waiting:
            event = self._released = self._waiting.popleft()
            is_text = self._is_text(event)
            self._app.post_message(event)
            await (_caught_up(self._app) if is_text else self._until_handled())

    async def _until_handled(self) -> None:
        for _ in range(_ROUNDS):
            await _caught_up(self._app)
            if self._app.screen_stack:
                for node in (self._app.focused or self._app.screen).ancestors_with_self:
                    await _caught_up(node)


async def _caught_up(node: MessagePump) -> None:
    """Wait until the node has handled the messages that it has now, or has closed."""
    reached = asyncio.get_running_loop().create_future()
    deadline = time.monotonic() + _MOST_SECONDS_WAITED
    if node.call_later(reached.set_result, None):
        while not reached.done() and node.is_running and time.monotonic() < deadline:
            await asyncio.wait([reached], timeout=_POLL_SECONDS)
