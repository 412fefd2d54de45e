"""Help, settings, and the commands that concern no run."""

from __future__ import annotations

from argparse import ArgumentTypeError
from itertools import groupby

from atncore.diagnostics import AtnError, did_you_mean
from atncore.lisp.expander import SPECIAL_FORMS
from atncore.lisp.reader import read_atom
from workbench.commands import registry
from workbench.commands.quantities import seconds
from workbench.commands.registry import command, number, split_first_word, usage_error
from workbench.draw.exports import TREE_FORMATS
from workbench.reports.grammar import FORMATS, shown
from workbench.session import Session

_OPENING = """\
Type a sentence to parse it, (Lisp) to evaluate it, or a :command. An empty line repeats the last sentence.
Ctrl+J takes the next character of the last sentence, Tab completes, and Ctrl+C pauses a run."""
_SWITCH = ("on", "off")
_CHOICES = {"engine": ("interpret", "compile"), "format": TREE_FORMATS, "guess": _SWITCH, "learner": _SWITCH}


@command("show [NAME] [text|diagram]")
def show(session: Session, text: str) -> None:
    """Print a state or a network, by default the selected state, and select it."""
    words = text.split()
    format = words.pop().lower() if words and words[-1].lower() in FORMATS else "text"
    if len(words) > 1:
        raise usage_error("show")
    name = words[0] if words else f"|{session.selected_state or session.world.start_state()}|"
    grammar, key = session.grammar, session.grammar.name_for(name)
    session.say(shown(grammar, name, format, session.frontend.width))
    session.selected = grammar.states.get(key) or grammar.networks[key].states[0]


@command("learn WORD")
def learn(session: Session, word: str) -> None:
    """Add a word to the lexicon by answering the learner's questions."""
    session.learner.learn(word)


@command("set [engine|format|guess|learner|max-steps|timeout] [VALUE]")
def change_setting(session: Session, text: str) -> None:
    """Show the settings, or change one for the sentences that follow."""
    settings = session.settings
    name, value = split_first_word(text.lower())
    if value and name in _CHOICES:
        if value not in _CHOICES[name]:
            raise AtnError(f"{name} is one of {', '.join(_CHOICES[name])}")
        setattr(settings, name, value == "on" if _CHOICES[name] is _SWITCH else value)
    elif value and name == "max-steps":
        settings.max_steps = number(value)
    elif value and name == "timeout":
        try:
            settings.timeout = None if value == "none" else seconds(value)
        except ArgumentTypeError as error:
            raise AtnError(str(error)) from None
    values = {
        "engine": settings.engine,
        "format": settings.format,
        "guess": "on" if settings.guess else "off",
        "learner": "on" if settings.learner else "off",
        "max-steps": f"{settings.max_steps:,}",
        "timeout": f"{settings.timeout:g}" if settings.timeout else "none",
    }
    if name and name not in values:
        raise AtnError(f"there is no setting {name}", hint=did_you_mean(name, values))
    session.say("\n".join(f"{key} {each}" for key, each in values.items() if name in ("", key)))


@command("help [COMMAND|FUNCTION]", "h", "?")
def help(session: Session, name: str) -> None:
    """List the commands, or explain a command or a Lisp function."""
    vocabulary, key = session.world.vocabulary, read_atom(name.strip("()"))
    variable = vocabulary.variables.get(key)
    operator = vocabulary.operators.get(key) or (variable.getter if variable else None)
    is_command = name.lower().removeprefix(":") in registry.COMMANDS
    if not name:
        session.say(_OPENING)
        for topic, members in groupby(registry.listed(), lambda each: registry.TOPICS[each.module]):
            session.say("\n".join([f"\n{topic}", *(f"  :{each.name:<16}{each.summary}" for each in members)]))
    elif key in SPECIAL_FORMS and operator is None and not is_command:
        session.say(f"{key} is a special form, as in Common Lisp.")
    elif is_command or operator is None:
        found = registry.find(name.removeprefix(":"))
        also = "  (also " + ", ".join(f":{each}" for each in found.aliases) + ")" if found.aliases else ""
        session.say(f":{found.name} {found.usage}".rstrip() + f"{also}\n{found.help}")
    if operator is not None and (not is_command or operator.name is key):
        session.say(f"{operator.usage}\n{' '.join((operator.run.__doc__ or '').split())}".rstrip())


@command("quit", "q", "exit")
def leave(session: Session, _: str) -> None:
    """Leave the workbench."""
    session.quitting = session.frontend.has_panes or session.questions.may_quit()  # Panes ask in a dialog.
