"""The table of commands. A module adds its own with `@command`, and `readtext` imports each such module."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple, TypeVar

from atncore.diagnostics import AtnError, did_you_mean
from workbench.session import Session

# Each module's heading in the help, in the help's order.
TOPICS = {
    "parses": "Parses",
    "stepping": "Stepping",
    "breakpoints": "Breakpoints and watches",
    "inspecting": "Looking at a stop",
    "analysis": "Asking the grammar",
    "ranking": "Real text",
    "editing": "Editing",
    "networks": "Editing",
    "words": "The lexicon",
    "suites": "Suites",
    "general": "General",
}

_Run = TypeVar("_Run", bound=Callable[[Session, str], object])


class Command(NamedTuple):
    """`run` takes the session and the text after the name. An empty line at a stop runs again one that `repeats`.

    An analysis changes neither the grammar nor the run, so the screen may stop it for a key and start it again.
    """

    name: str
    usage: str
    aliases: tuple[str, ...]
    help: str
    repeats: bool
    is_analysis: bool
    run: Callable[[Session, str], object]

    @property
    def module(self) -> str:
        return self.run.__module__.rpartition(".")[2]

    @property
    def summary(self) -> str:
        return self.help.split("\n")[0]

    @property
    def needs_argument(self) -> bool:
        return bool(self.usage) and not self.usage.startswith("[")

    @property
    def analyses_a_sentence(self) -> bool:
        """It is about the current sentence. One that is given as its argument is made current first."""
        return self.is_analysis and self.usage == "[SENTENCE]"


# By name and by alias.
COMMANDS: dict[str, Command] = {}


def command(usage: str, *aliases: str, repeats: bool = False, analysis: bool = False) -> Callable[[_Run], _Run]:
    """Register a command by a usage line such as "origin REGISTER [LEVEL]". The docstring is its help.

    The prompt completes the usage's small words, and STATE, NETWORK, NAME, REGISTER, WORD and SENTENCE.
    """

    def register(run: _Run) -> _Run:
        name, _, arguments = usage.partition(" ")
        help = "\n".join(line.removeprefix("    ") for line in (run.__doc__ or "").strip().splitlines())
        for key in (name, *aliases):
            if key in COMMANDS:
                raise ValueError(f"two commands are named {key}")
            COMMANDS[key] = Command(name, arguments, aliases, help, repeats, analysis, run)
        return run

    return register


def listed() -> list[Command]:
    """Each once, in the order of TOPICS."""
    return sorted(dict.fromkeys(COMMANDS.values()), key=lambda each: list(TOPICS).index(each.module))


def named(name: str) -> Command | None:
    """By name, by alias, or by a beginning that only one name has."""
    begun = [each for each in listed() if each.name.startswith(name.lower())]
    return COMMANDS.get(name.lower()) or (begun[0] if len(begun) == 1 else None)


def find(name: str) -> Command:
    found = named(name)
    if found is None:
        hint = did_you_mean(f":{name.lower()}", [f":{each.name}" for each in listed()]) or ":help lists them"
        raise AtnError(f"there is no command :{name}", hint=hint)
    return found


def run(session: Session, line: str) -> None:
    name, argument = split_first_word(line)
    found = find(name)
    if argument and not found.usage:
        raise AtnError(f":{found.name} takes no argument")
    if found.needs_argument and not argument:
        raise usage_error(found.name)
    if found.analyses_a_sentence and argument:
        session.make_current(argument)
    found.run(session, argument)


def usage_error(name: str) -> AtnError:
    return AtnError(f"write :{name} {find(name).usage}", hint=f":help {name} tells more", code="usage")


def split_first_word(text: str) -> tuple[str, str]:
    """The first word and the rest. Either may be empty."""
    first = text.split()[0] if text.strip() else ""
    return first, text.strip().removeprefix(first).lstrip()


def number(text: str, least: int = 1) -> int:
    digits = text.replace(",", "")
    if not (digits.isascii() and digits.isdecimal() and len(digits) < 20 and int(digits) >= least):
        raise AtnError(f"{text} is not a whole number" + (f" from {least} up" if least else ""))
    return int(digits)
