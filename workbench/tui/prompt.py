"""READTEXT on the screen: history, completion, bracket matching and line-feed recall."""

from __future__ import annotations

from os.path import commonprefix
from typing import TYPE_CHECKING, cast

from rich.highlighter import Highlighter
from rich.text import Text
from textual import events
from textual.message import Message
from textual.widgets import Input

from workbench.draw.highlight import highlights
from workbench.session import Session, readtext
from workbench.session.completion import Completion, completions
from workbench.tui.themes import tag_style

if TYPE_CHECKING:
    from workbench.tui.screen import WorkbenchScreen

_INVITATION, _GOING_ON = " a sentence, (lisp) or :command", " a bracket is still open; ^C drops the form"
# Nobody types this fast, so a line feed that comes so soon after a letter was pasted.
_PASTED_WITHIN = 0.004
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


class _LispHighlighter(Highlighter):
    def __init__(self, prompt: Prompt) -> None:
        self._prompt = prompt

    def highlight(self, text: Text) -> None:
        plain, dark, cursor = text.plain, self._prompt.app.current_theme.dark, self._prompt.cursor_position
        if plain.startswith(":"):
            text.stylize(tag_style("keyword", dark), 0, len(plain.split()[0]))
        if not (plain.lstrip().startswith("(") or self._prompt.unfinished):
            return
        opened = []
        for start, end, tag in highlights(plain):
            text.stylize(tag_style(tag, dark), start, end)
            if tag == "bracket" and plain[start] == "(":
                opened.append(start)
            elif tag == "bracket" and opened:
                partner = opened.pop()
                for place in (partner, start) if end == cursor else ():
                    text.stylize(tag_style("current selected", dark), place, place + 1)


class Prompt(Input):
    class Offering(Message):
        """The completions on offer, or the need for another line, have changed."""

    def __init__(self, session: Session) -> None:
        super().__init__(placeholder=_INVITATION, select_on_focus=False, compact=True)
        self.highlighter = _LispHighlighter(self)
        self.cursor_blink = False
        self.session = session
        # The earlier lines of a form whose brackets are still open.
        self.unfinished = ""
        self.offered: list[Completion] = []
        self.chosen = -1
        # Down, past the end of the history, leads on to these.
        self.examples: list[str] = []
        self._recalled = 0
        self._draft = ""
        self._last_letter_at = 0.0

    @property
    def _workbench(self) -> WorkbenchScreen:
        return cast("WorkbenchScreen", self.screen)

    def _keep(self, earlier_lines: str) -> None:
        self.unfinished = earlier_lines
        self.placeholder = _GOING_ON if earlier_lines else _INVITATION

    def fill(self, text: str) -> None:
        self.value = text
        self.cursor_position = len(text)

    def abandon(self) -> None:
        self._keep("")
        self._recalled = 0
        self.clear()
        self._offer([])

    def enter(self, line: str) -> None:
        text = self.unfinished + line
        self.abandon()
        if readtext.is_unfinished(self.session, text):
            self._keep(text + "\n")
        else:
            self._workbench.submit(text)
        self.post_message(self.Offering())

    async def action_submit(self) -> None:
        self.enter(self.value)

    async def on_key(self, event: events.Key) -> None:
        if event.key != "tab":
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
        self._keep("".join(each + "\n" for each in earlier) if commented else "")
        self.fill(last if commented else " ".join([*map(str.strip, earlier), last.strip()]) if earlier else last)
        self.post_message(self.Offering())

    def action_complete(self) -> None:
        """Fill in what all completions share; after that, each in turn. On an empty line, Tab goes to the panes."""
        screen, typed = self._workbench, self.value[: self.cursor_position]
        if self.offered:
            self.chosen = (self.chosen + 1) % len(self.offered)
            self.replace(self.offered[self.chosen].text, self.offered[0].start, self.cursor_position)
            self.post_message(self.Offering())
        elif not self.value:
            (screen.desk.zoomed or screen.desk.front_of("main")).take_focus()
        elif not screen.working:
            found = completions(self.session, typed)
            if typed.startswith(":") and " " not in typed:
                names = {each.name for each in screen.ACTIONS if each.name.startswith(typed[1:])}
                found = [Completion(name, 1, "") for name in sorted(names | {each.text for each in found})]
            elif typed.startswith(":pane "):
                found = [Completion(name, 6, "") for name in screen.desk.panes if name.startswith(typed[6:])]
            if found:
                shared = commonprefix([each.text for each in found]) + " " * (len(found) == 1)
                if len(shared) >= len(typed) - found[0].start:
                    self.replace(shared, found[0].start, self.cursor_position)
            self._offer(found if len(found) > 1 else [])

    def _offer(self, found: list[Completion]) -> None:
        if found or self.offered:
            self.offered, self.chosen = found, -1
            self.post_message(self.Offering())
