"""READTEXT: what a typed line means. The prompt with no panes and the workbench's prompt both use this."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING

from atncore.diagnostics import AtnError
from atncore.lisp.context import FUNCTIONS, GLOBALS
from atncore.lisp.expander import SPECIAL_FORMS
from atncore.lisp.reader import read_atom
from workbench.commands import registry
from workbench.session.evaluation import evaluate_typed

if TYPE_CHECKING:
    from workbench.session.session import Session

MAX_HISTORY = 1000
_LONGEST_REMEMBERED = 10_000
_COMMAND = re.compile(r":([A-Za-z?].*)", re.DOTALL)


def prompt_text(session: Session) -> str:
    event = session.debugger.event
    if event is None or not session.debugger.paused:
        return ">> "
    return f";BKPT {event.configuration.state} > " if event.configuration.state else ";BKPT > "


def obey(session: Session, line: str) -> None:
    text = line.strip() or _repeated(session)
    if command := _COMMAND.match(text):
        registry.run(session, command[1])
    elif text.upper() == "$P":
        registry.run(session, "continue")
    elif is_lisp(session, text):
        evaluate_typed(session, text)
    elif text and not text.startswith(";"):
        session.parse(text)


def is_lisp(session: Session, text: str) -> bool:
    """A list is, unless the notation brackets its sentences and this one opens with no function.

    At a stop, so is a quoted form, a register, or the name of a variable.
    """
    text, world = text.strip(), session.world
    if text.startswith("("):
        words = world.dialect.sentence(text).split()
        head = read_atom(words[0]) if words and "(" not in words[0] else None
        functions = (SPECIAL_FORMS, world.vocabulary.operators, world.store.table(FUNCTIONS))
        return head is None or any(head in each for each in functions)
    if not text or not session.debugger.paused:
        return False
    if text[0] in "'`" or re.fullmatch(r"\$[^\s\d]\S*", text):
        return True
    name, attempt = read_atom(text), session.debugger.current
    return name in session.world.vocabulary.variables or name in attempt.run.world.store.table(GLOBALS)


def is_unfinished(session: Session, text: str) -> bool:
    """Whether this is Lisp with a bracket still open, so that Enter should begin another line."""
    if not text.lstrip().startswith("("):
        return False
    try:
        session.world.read(text)
    except AtnError as error:
        return error.code == "unclosed" or error.message.startswith('this " is never')
    return False


def last_sentence(session: Session) -> str:
    """That of this session or, at its start, the last in the history."""
    if session.attempt is not None:
        return session.attempt.text
    return next((line for line in reversed(session.history) if line[:1] not in "(:$;'`"), "")


def recalled(session: Session, typed: str) -> str:
    """What a line feed adds to the text before the cursor: the character at that place in the last sentence."""
    return last_sentence(session)[len(typed) : len(typed) + 1]


def remember(session: Session, line: str) -> None:
    line = line.strip()
    if line and len(line) <= _LONGEST_REMEMBERED and session.history[-1:] != [line]:
        session.history.append(line)
        del session.history[:-MAX_HISTORY]


def _repeated(session: Session) -> str:
    """An empty line takes another step, if that is what the last line did. Otherwise it gives the last sentence."""
    command = _COMMAND.match(session.history[-1]) if session.history and session.debugger.paused else None
    if command and getattr(registry.named(command[1].split()[0]), "repeats", False):
        return command[0]
    if session.debugger.paused or not last_sentence(session):
        return ""
    return f":parse {last_sentence(session)}"
