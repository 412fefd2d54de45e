"""The Textual application: the themes, the main screen, and the two keys that work in every dialog."""

from __future__ import annotations

import sys
import time
from contextlib import ExitStack
from typing import ClassVar

from textual import events
from textual.app import App
from textual.binding import Binding, BindingType
from textual.scrollbar import ScrollBar

from atncore.lisp.heap import HEAP
from workbench.session import Session
from workbench.tui.keyboard import KeyQueue, letter_after_escape
from workbench.tui.screen import WorkbenchScreen
from workbench.tui.scrollbars import ThinScrollBar
from workbench.tui.themes import DARK, LIGHT

# How long a job's thread may keep the interpreter from the screen's. A key needs it back dozens of times.
_SWITCH_SECONDS = 0.0005
# A full garbage collection holds up every key, so it waits for a lull, unless the heap has grown very much.
_SECONDS_OF_A_LULL, _BLOCKS_WORTH_A_COLLECTION = 5, 1_000_000


class WorkbenchApp(App[None]):
    TITLE = "atn"
    CSS_PATH = "workbench.tcss"
    ENABLE_COMMAND_PALETTE = False
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("ctrl+q", "quit", priority=True),
        Binding("ctrl+c", "pause", priority=True),
    ]

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session = session
        self.keys = KeyQueue(self)
        self._restoring, self._last_busy = ExitStack(), time.monotonic()
        ScrollBar.renderer = ThinScrollBar
        self.animation_level = "none"
        self.register_theme(DARK)
        self.register_theme(LIGHT)
        self.theme = (LIGHT if session.workspace.data.get("theme") == "light" else DARK).name

    def get_default_screen(self) -> WorkbenchScreen:
        self.workbench = WorkbenchScreen(self.session)
        return self.workbench

    def on_mount(self) -> None:
        self._restoring.callback(sys.setswitchinterval, sys.getswitchinterval())
        sys.setswitchinterval(_SWITCH_SECONDS)
        self._restoring.enter_context(HEAP.collections_put_off())
        self.set_interval(1, self._collect_garbage)

    def on_unmount(self) -> None:
        self._restoring.close()

    def _collect_garbage(self) -> None:
        if self.workbench.runner.busy or self.session.suites.running:
            self._last_busy = time.monotonic()
        is_lull = time.monotonic() - self._last_busy > _SECONDS_OF_A_LULL
        HEAP.collect_if_grown(_BLOCKS_WORTH_A_COLLECTION if is_lull else None)

    async def on_event(self, event: events.Event) -> None:
        if isinstance(event, events.InputEvent):
            self._last_busy = time.monotonic()
        if isinstance(event, events.Key | events.MouseDown):
            self.session.suites.give_way()
        if isinstance(event, events.Key) and not event.is_forwarded and (letter := letter_after_escape(event)):
            await self.on_event(events.Key("escape", None))
            event = letter
        if isinstance(event, events.Key | events.Paste) and not event.is_forwarded and self.keys.holds_back(event):
            return
        if isinstance(event, events.Key | events.MouseDown):
            self.workbench.tabs.grows_with_focus = isinstance(event, events.Key)
        await super().on_event(event)

    async def action_quit(self) -> None:
        self.workbench.perform("quit")

    def action_pause(self) -> None:
        self.workbench.controls.do_pause("")
