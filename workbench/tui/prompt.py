"""READTEXT on the screen: history, completion, bracket matching and line-feed recall."""

from __future__ import annotations

import asyncio
from collections.abc import Awaitable, Callable
from functools import partial
from os.path import commonprefix
from typing import cast

from rich.highlighter import Highlighter
from rich.text import Text
from textual import events
from textual.message import Message
from textual.widgets import Input

from atncore.diagnostics import AtnError
from workbench.commands import readtext
from workbench.commands.completion import Completion
from workbench.draw.highlight import highlights
from workbench.session import Session
from workbench.tui.runner import in_background
from workbench.tui.themes import tag_style

_PLACEHOLDER = " a sentence, (lisp) or :command"
_PLACEHOLDER_WITHIN_FORM = " a bracket is still open; ^C drops the form"
# Nobody types this fast, so a line feed that comes so soon after a letter was pasted.
_PASTED_WITHIN = 0.004
# Seconds for which letters typed after Tab wait, so that they come after what it fills in.
_KEYS_WAIT_FOR_TAB = 0.1
# These are done at once. As bindings they would be overtaken by letters that were typed ahead.
_KEYS = {
    "enter": "submit",
    "tab": "complete",
    "up": "history(-1)",
    "down": "history(1)",
    "left": "cursor_left",
    "right": "cursor_right",
    "home": "home",
    "end": "end",
    "backspace": "delete_left",
    "ctrl+u": "delete_left_all",
    "ctrl+w": "delete_left_word",
}


class Prompt(Input):
    """`submit` is given each finished line. Tab calls `complete` with what is typed, or `leave` if nothing is."""

    class OfferChanged(Message):
        """The completions on offer, or the need for another line, have changed."""

    def __init__(
        self,
        session: Session,
        submit: Callable[[str], None],
        complete: Callable[[str], list[Completion]],
        leave: Callable[[], None],
    ) -> None:
        super().__init__(placeholder=_PLACEHOLDER, select_on_focus=False, compact=True)
        self._submit, self._complete, self._leave = submit, complete, leave
        self.highlighter = cast(Highlighter, self._highlighted)  # Input only ever calls it.
        self.cursor_blink = False
        self.session = session
        # The earlier lines of a form whose brackets are still open.
        self.unfinished = ""
        self.offered: list[Completion] = []
        self.chosen = -1
        # Down, past the end of the history, leads on to these.
        self.examples: list[str] = []
        self._awaited: str | None = None  # What was typed at the last Tab, if that was the last key.
        self._recalled = 0
        self._draft = ""
        self._last_letter_at = 0.0

    def _highlighted(self, text: Text) -> Text:
        plain, dark = text.plain, self.app.current_theme.dark
        if plain.startswith(":"):
            text.stylize(tag_style("keyword", dark), 0, len(plain.split()[0]))
        if not (plain.lstrip().startswith("(") or self.unfinished):
            return text
        opened = []
        for start, end, tag in highlights(plain):
            text.stylize(tag_style(tag, dark), start, end)
            if tag == "bracket" and plain[start] == "(":
                opened.append(start)
            elif tag == "bracket" and opened:
                partner = opened.pop()
                if end == self.cursor_position:
                    for place in (partner, start):
                        text.stylize(tag_style("current selected", dark), place, place + 1)
        return text

    def _set_unfinished(self, earlier_lines: str) -> None:
        self.unfinished = earlier_lines
        self.say_where_keys_go(None)

    def say_where_keys_go(self, place: str | None) -> None:
        """While a pane has the focus, the prompt must not invite typing."""
        usual = _PLACEHOLDER_WITHIN_FORM if self.unfinished else _PLACEHOLDER
        self.placeholder = f" keys go to {place} · Esc comes back here" if place else usual

    def fill(self, text: str) -> None:
        self.value = text
        self.cursor_position = len(text)

    def abandon(self) -> None:
        self._set_unfinished("")
        self._recalled = 0
        self.clear()
        self._offer([])

    def enter(self, line: str) -> None:
        text = self.unfinished + line
        self.abandon()
        if self.session.loaded.is_unfinished(text):
            self._set_unfinished(text + "\n")
        else:
            self._submit(text)
        self.post_message(self.OfferChanged())

    async def action_submit(self) -> None:
        self.enter(self.value)

    async def on_key(self, event: events.Key) -> None:
        if event.key != "tab":
            self._awaited = None
            self._offer([])
        if event.key in _KEYS:
            event.stop()
            await self.run_action(_KEYS[event.key])
        elif event.key == "ctrl+j":
            event.stop()
            if event.time - self._last_letter_at < _PASTED_WITHIN:
                self.enter(self.value)
            else:
                self.insert_text_at_cursor(readtext.recalled(self.session, self.value[: self.cursor_position]))
        elif event.is_printable:
            self._last_letter_at = event.time

    def on_paste(self, event: events.Paste) -> None:
        """Each whole line is entered, and what follows the last is left to edit."""
        event.prevent_default()
        event.stop()
        *lines, rest = event.text.replace("\r\n", "\n").replace("\r", "\n").replace("\t", " ").split("\n")
        for line in lines:
            self.insert_text_at_cursor(line)
            if self.value.strip():
                self.enter(self.value)
        self.replace(rest, *sorted(self.selection))

    def action_history(self, direction: int) -> None:
        history = self.session.history
        if not self._recalled:
            self._draft = self.value
        self._recalled = place = min(max(self._recalled + direction, -len(history)), len(self.examples))
        line = history[place] if place < 0 else self.examples[place - 1] if place else self._draft
        *earlier, last = line.split("\n")
        # A comment would swallow what follows it, were the lines joined.
        commented = any(";" in each for each in earlier)
        self._set_unfinished("".join(each + "\n" for each in earlier) if commented else "")
        self.fill(last if commented else " ".join([*map(str.strip, earlier), last.strip()]) if earlier else last)
        self.post_message(self.OfferChanged())

    async def action_complete(self) -> None:
        """Fill in what all completions share; after that, each in turn. On an empty line, Tab goes to the panes."""
        if self.offered:
            self.chosen = (self.chosen + 1) % len(self.offered)
            self.replace(self.offered[self.chosen].text, self.offered[0].start, self.cursor_position)
            self.post_message(self.OfferChanged())
        elif not self.value:
            self._leave()
        else:
            self._awaited = typed = self.value[: self.cursor_position]
            search = asyncio.ensure_future(in_background(partial(self._complete, typed)))
            await asyncio.wait([search], timeout=_KEYS_WAIT_FOR_TAB)
            if search.done():
                await self._take(typed, search)
            else:
                self.screen.run_worker(self._take(typed, search))

    async def _take(self, typed: str, search: Awaitable[list[Completion] | AtnError]) -> None:
        """Completions that come late are dropped if another key has been pressed."""
        found = await search
        if self._awaited is not typed or typed != self.value[: self.cursor_position] or isinstance(found, AtnError):
            return
        if found:
            shared = commonprefix([each.text for each in found]) + (" " if len(found) == 1 else "")
            if len(shared) >= len(typed) - found[0].start:
                self.replace(shared, found[0].start, self.cursor_position)
        self._offer(found if len(found) > 1 else [])

    def _offer(self, found: list[Completion]) -> None:
        if found or self.offered:
            self.offered, self.chosen = found, -1
            self.post_message(self.OfferChanged())
