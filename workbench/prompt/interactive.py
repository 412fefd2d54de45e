"""READTEXT at a terminal: history, completion, bracket matching and line-feed recall."""

from __future__ import annotations

import signal
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress

from prompt_toolkit import PromptSession
from prompt_toolkit.completion import CompleteEvent, Completer, Completion
from prompt_toolkit.document import Document
from prompt_toolkit.filters import is_searching
from prompt_toolkit.history import InMemoryHistory
from prompt_toolkit.key_binding import KeyBindings, KeyPressEvent

from atncore.sources import Span
from workbench.commands.completion import completions
from workbench.commands.readtext import execute, prompt_text, recalled, run_command
from workbench.prompt.editing import MATCHING_BRACKETS, STYLE, edit_text
from workbench.prompt.plain import Printing
from workbench.session import Session


@contextmanager
def _keys_kept_as_typed() -> Iterator[None]:
    """Between prompts a terminal would turn an Enter that was typed ahead into a line feed, which here recalls."""
    if sys.platform == "win32":
        yield
        return
    import termios

    usual, kept = termios.tcgetattr(sys.stdin), termios.tcgetattr(sys.stdin)
    kept[0] &= ~termios.ICRNL
    kept[3] &= ~termios.ECHO
    termios.tcsetattr(sys.stdin, termios.TCSANOW, kept)
    try:
        yield
    finally:
        with suppress(termios.error):
            termios.tcsetattr(sys.stdin, termios.TCSANOW, usual)


@contextmanager
def _pausing_on_interrupt(session: Session) -> Iterator[None]:
    """Meanwhile ^C asks the session to pause. A second one, if that has not been heeded, ends the program."""

    def interrupt(*_: object) -> None:
        if session.interrupted:
            raise KeyboardInterrupt
        session.interrupt()

    earlier = signal.signal(signal.SIGINT, interrupt)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, earlier)


class _Completer(Completer):
    def __init__(self, session: Session) -> None:
        self._session = session

    def get_completions(self, document: Document, complete_event: CompleteEvent) -> Iterable[Completion]:
        typed = document.text_before_cursor
        for text, start, kind in completions(self._session, typed):
            yield Completion(text, start - len(typed), display_meta=kind)


class Interactive(Printing):
    attended = True

    def __init__(self, session: Session) -> None:
        self._session = session
        self._questions: PromptSession[str] = PromptSession(style=STYLE, key_bindings=self._recall_key())
        self._prompt: PromptSession[str] = PromptSession(
            history=InMemoryHistory(session.history),
            completer=_Completer(session),
            complete_in_thread=True,
            complete_while_typing=False,
            key_bindings=self._keys(),
            input_processors=[MATCHING_BRACKETS],
            multiline=True,
            style=STYLE,
            reserve_space_for_menu=4,
        )

    def ask(self, question: str) -> str | None:
        try:
            return self._questions.prompt(question)
        except (EOFError, KeyboardInterrupt):
            return None

    def ask_for_text(self, span: Span, name: str, is_unfinished: Callable[[str], bool]) -> str | None:
        return edit_text(self._session, span, name)

    @_keys_kept_as_typed()
    def run(self, session: Session) -> None:
        while not session.quitting:
            try:
                text = self._prompt.prompt(prompt_text(session))
            except KeyboardInterrupt:
                continue
            except EOFError:
                run_command(session, "quit")
                continue
            for line in self._inputs(text):
                with _pausing_on_interrupt(session):
                    execute(session, line)

    def _inputs(self, text: str) -> Iterator[str]:
        """Pasted text may hold several."""
        gathered = ""
        for line in text.splitlines():
            gathered += line + "\n"
            if gathered.strip() and not self._session.loaded.is_unfinished(gathered):
                yield gathered
                gathered = ""
        if gathered.strip() or not text.strip():
            yield gathered

    def _keys(self) -> KeyBindings:
        keys = self._recall_key()

        @keys.add("enter", filter=~is_searching)
        def enter(event: KeyPressEvent) -> None:
            buffer = event.current_buffer
            if self._session.loaded.is_unfinished(buffer.text):
                before = buffer.document.text_before_cursor
                buffer.insert_text("\n" + "  " * max(before.count("(") - before.count(")"), 0))
            else:
                buffer.validate_and_handle()

        return keys

    def _recall_key(self) -> KeyBindings:
        keys = KeyBindings()

        @keys.add("c-j", filter=~is_searching)
        def line_feed(event: KeyPressEvent) -> None:
            buffer = event.current_buffer
            buffer.insert_text(recalled(self._session, buffer.document.text_before_cursor))

        return keys
