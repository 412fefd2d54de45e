"""What could come next at the prompt: commands, states, registers, functions and words."""

from __future__ import annotations

import re
import threading
from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import NamedTuple

from atncore.diagnostics import AtnError
from atncore.editing.uses import all_uses
from atncore.lisp.budget import Budget
from atncore.lisp.context import FUNCTIONS, GLOBALS
from atncore.lisp.expander import SPECIAL_FORMS
from atncore.lisp.values import Symbol, Value, fold
from workbench.commands import registry
from workbench.session import Session

MAX_COMPLETIONS = 200
_SECONDS_TO_WAIT, _SECONDS_TO_SEARCH = 2, 10
_SEARCHER = "next words"
_LAST_NAME = re.compile(r"[^\s()'`,\"$]*$")


class Completion(NamedTuple):
    """`text` replaces what was typed from `start` on."""

    text: str
    start: int
    kind: str


def completions(session: Session, typed: str) -> list[Completion]:
    """For the text before the cursor, in alphabetical order."""
    if re.fullmatch(r"\s*:\S*", typed):
        start = typed.index(":") + 1
        candidates: Iterable[tuple[str, str]] = [(each.name, each.summary) for each in registry.listed()]
    else:
        start = len(typed) - len(next(_LAST_NAME.finditer(typed[-200:]))[0])
        candidates = _candidates(session, typed[:start], fold(typed[start:]))
    prefix = fold(typed[start:])
    found = {text: kind for text, kind in candidates if fold(text).startswith(prefix)}
    return [Completion(text, start, found[text]) for text in sorted(found)[:MAX_COMPLETIONS]]


def register_names(session: Session) -> set[Symbol]:
    """Those that the grammar names, and those that are set at the cursor."""
    event = session.debugger.event
    names = {name for at in event.configuration.upwards() for name in at.registers} if event else set()
    return names.union(use.name for use in all_uses(session.world) if use.subject == "register")


def _candidates(session: Session, before: str, prefix: str) -> Iterator[tuple[str, str]]:
    world, opening = session.world, before.lstrip()
    if opening.startswith(":") and "(" not in opening and not opening.endswith("$"):
        command = registry.named(opening[1:].split()[0]) if opening[1:].strip() else None
        usage = command.usage if command else ""
        yield from ((each, "") for each in re.findall(r"[a-z][a-z-]+", usage))
        kinds = {each.lower() for each in re.findall(r"[A-Z]+", usage)}
    elif before.endswith("$"):
        kinds = {"register"}
    elif before.endswith("("):
        kinds = {"function"}
    else:
        kinds = {"state", "register", "variable"} if opening.startswith(("(", ":")) else {"word"}
        kinds |= {"word"} if re.match(r"\((parse|showword|def)", opening, re.IGNORECASE) else set()
    if "command" in kinds:
        yield from ((each.name, each.summary) for each in registry.listed())
    if kinds & {"state", "name"}:
        yield from _named([*session.grammar.states], "state")
    if kinds & {"network", "name"}:
        yield from _named([*session.grammar.networks], "network")
    if "register" in kinds:
        yield from _named(register_names(session), "register")
    if "variable" in kinds:
        yield from _named([*world.vocabulary.variables, *world.store.table(GLOBALS)], "variable")
    if "function" in kinds:
        yield from _named([*SPECIAL_FORMS, *world.store.table(FUNCTIONS)], "function")
        operators = world.vocabulary.operators.items()
        yield from ((name.name.lower(), each.usage) for name, each in operators if not name.name.startswith("%"))
    if kinds & {"word", "sentence"}:
        following = _next_words(session, before, prefix) if kinds == {"word"} else []
        yield from ((word, "can come next") for word in following) if following else _words(session, prefix)


def _named(names: Iterable[Value], kind: str) -> Iterator[tuple[str, str]]:
    return ((str(name).lower(), kind) for name in names)


def _next_words(session: Session, before: str, starting: str) -> list[str]:
    """No words, if a large grammar is too slow to say. The search goes on a while, to make the next one quick."""
    from atncore.analysis.completion import next_words

    world, found = session.world.fork(), list[str]()

    def search() -> None:
        with suppress(AtnError):
            found.extend(next_words(world, before, Budget(timeout=_SECONDS_TO_SEARCH), starting=starting).next)

    if not any(each.name == _SEARCHER for each in threading.enumerate()):
        thread = threading.Thread(target=search, name=_SEARCHER, daemon=True)
        thread.start()
        thread.join(_SECONDS_TO_WAIT)
    return found.copy()


def _words(session: Session, prefix: str) -> Iterator[tuple[str, str]]:
    """Inflected forms too, once the roots are few enough to inflect at once."""
    lexicon, stem = session.world.lexicon, prefix[: max(len(prefix) - 3, 2)]
    words = [word for word in (*lexicon.words(), *session.world.grammar_words) if fold(str(word)).startswith(stem)]
    if len(words) <= MAX_COMPLETIONS:
        words += [form for word in words for form, _ in lexicon.forms(word)]
    return ((str(word) if lexicon.keeps_case else str(word).lower(), "word") for word in words)
