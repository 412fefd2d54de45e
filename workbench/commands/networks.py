"""Edits to the networks by command: arcs, states, names, and NETEDI."""

from __future__ import annotations

import re

from atncore.diagnostics import AtnError, did_you_mean
from atncore.editing import renaming, states
from atncore.editing.examples import read_example
from atncore.editing.netedi import add_phrase
from atncore.editing.patches import Edit, edit_of
from atncore.editing.phrases import state_for
from atncore.editing.uses import NameUse, all_uses
from atncore.grammar.model import Arc, State
from atncore.lisp.values import Symbol
from atncore.machine.tracing import Subject
from atncore.wording import counted
from workbench.commands.registry import command, number, usage_error
from workbench.session import Session
from workbench.session.editing import previews

_MOST_CHANGES_LISTED = 12


def state_named(session: Session, text: str) -> State:
    """* is the selected state."""
    world = session.editor.world()
    if text == "*":
        return session.selected_state or world.start_state()
    return world.grammar.state(state_for(world, text))


def _arc(session: Session, state_text: str, number_text: str) -> Arc:
    state = state_named(session, state_text)
    if number(number_text) > len(state.arcs):
        raise AtnError(f"{state.name} has no arc {number_text}", hint=f"it has {len(state.arcs)}")
    return state.arcs[number(number_text) - 1]


def _words(text: str, count: int, name: str) -> list[str]:
    if len(text.split()) != count:
        raise usage_error(name)
    return text.split()


def carry_out(session: Session, edit: Edit) -> None:
    session.editor.apply(edit)
    if edit.revisions:
        deletes = session.frontend.has_panes and edit.description.startswith("delete")
        session.announce_edit(f"Done: {edit.description}." + (" ^Z takes it back." if deletes else ""))
    else:
        session.say("No change.")


@command("add-arc STATE [N] ARC")
def add_arc(session: Session, text: str) -> None:
    """Add an arc to a state, as its last or as number N. In a rule grammar, give a right side: Det Adj N."""
    found = re.fullmatch(r"(\S+)\s+(?:([0-9]+)\s+)?(\S.*)", text, re.DOTALL)
    if found is None:
        raise usage_error("add-arc")
    state, place = state_named(session, found[1]), number(found[2]) if found[2] else None
    carry_out(session, states.add_arc(session.world, state, found[3], place))
    arcs = session.grammar.state(state.name).arcs
    session.selected = arcs[-1 if state.of_rules else (place or 0) - 1]


@command("delete-arc STATE N")
def delete_arc(session: Session, text: str) -> None:
    """Delete a state's arc number N."""
    arc = _arc(session, *_words(text, 2, "delete-arc"))
    carry_out(session, states.delete_arc(session.world, arc))


@command("move-arc STATE N M")
def move_arc(session: Session, text: str) -> None:
    """Make a state's arc number N its arc number M."""
    state, old, new = _words(text, 3, "move-arc")
    arc = _arc(session, state, old)
    carry_out(session, states.move_arc(session.world, arc, number(new)))


@command("add-state NEW [STATE]")
def add_state(session: Session, text: str) -> None:
    """Add a state with no arcs, after another: by default after the selected one."""
    if len(text.split()) > 2:
        raise usage_error("add-state")
    new, beside = (*text.split(), "*")[:2]
    state, name = state_named(session, beside), renaming.name_in(session.world, new)
    carry_out(session, states.add_state(session.world, name, state))
    session.selected = session.grammar.state(name)


@command("delete-state STATE")
def delete_state(session: Session, text: str) -> None:
    """Delete a state, and list the arcs that still lead to it."""
    state = state_named(session, text)
    if len(session.grammar.states) == 1 or state is session.world.start_state():
        raise AtnError(f"{state.name} is where parsing starts, so it stays")
    carry_out(session, states.delete_state(session.world, state))
    for arc in session.grammar.arcs():
        if state.name in (*arc.targets, *arc.pushes):
            session.warn(f"{arc} still leads to {state.name}")


def uses_named(session: Session, text: str) -> list[NameUse]:
    """`$name` is a register alone; a bare name may be a state, a register or both."""
    world = session.editor.world()
    name, uses = renaming.name_in(world, text), all_uses(world)
    name = world.grammar.name_for(text) if world.dialect.rule_writer() else name
    found = [each for each in uses if each.name is name and (each.subject == "register" or not text.startswith("$"))]
    if not found:
        hint = did_you_mean(name, {each.name for each in uses})
        raise AtnError(f"no state or register is named {name}", hint=hint)
    return found


@command("uses STATE|REGISTER")
def list_uses(session: Session, text: str) -> None:
    """List every place that names a state or a register. Write $name for the register alone."""
    for use in uses_named(session, text):
        name = f"${use.name}" if use.subject == "register" else use.name
        role = "defines the state" if use.role == "defines" else f"{use.within or 'the file'} {use.role}"
        session.say(f"{use.span}: {role} {name}")


@command("rename STATE|REGISTER NEW")
def rename(session: Session, text: str) -> None:
    """Rename a state or a register everywhere. Where one name is both, $name is the register."""
    old_text, new_text = _words(text, 2, "rename")
    editor = session.editor
    uses = uses_named(session, old_text)
    subject: Subject = "state" if any(each.subject == "state" for each in uses) else "register"
    old, new = uses[0].name, renaming.name_in(session.world, new_text)
    edit = renaming.rename(session.world, subject, old, new, editor.project_file())
    if subject == "state" and session.world.project.weights:
        edit = _with_weights(session, edit, old, new)
    if subject == "register":
        session.breakpoints.retarget(lambda each: each._replace(name=new) if each[:2] == (subject, old) else each)
    count = sum(each.subject == subject for each in uses)
    carry_out(session, edit._replace(description=f"rename the {subject} {old} to {new} ({counted(count, 'place')})"))


def _with_weights(session: Session, edit: Edit, old: Symbol, new: Symbol) -> Edit:
    from atncore.editing.renamed_weights import patches_to_weights  # It brings in all of the ranking.

    revisions = edit_of("", patches_to_weights(session.world, session.editor.tried(edit), old, new)).revisions
    for before, _ in revisions:
        session.editor.open_weights(before)
    return edit._replace(revisions=edit.revisions + revisions)


@command("phrase STATE PHRASE", "netedi")
def phrase(session: Session, text: str) -> None:
    """NETEDI: add the arcs for a phrase, after a preview of what they would change.

    A word is a WRD arc, &NP is a PUSH that sets the register NP, and (:CAT PREP) is that arc.
    [very] is optional, and (big | so tall) gives alternatives.
    The phrase ends in a POP, or with -> STATE at that state. The Lisp form is (netedi state (phrase…)).
    """
    if len(text.split()) < 2:
        raise usage_error("phrase")
    state_text, words = text.split(None, 1)
    state, editor = state_named(session, state_text), session.editor
    addition = add_phrase(session.world, state, words)
    if not addition.arcs:
        session.say(f"{addition.summary().capitalize()}.")
        return
    world = editor.tried(addition.edit)
    session.say("\n".join(addition.edit.diff().splitlines()))
    for warning in addition.warnings:
        session.report(warning)
    changes = session.suites.preview(world)
    session.say(
        "\n".join([previews.suite_summary(changes), *map(previews.change_line, (changes or [])[:_MOST_CHANGES_LISTED])])
    )
    question, choose = f"Add {addition.summary()}?", session.console.choose
    if session.frontend.attended and choose("NETEDI", question, ("Yes", "No")) != "Yes":
        session.say("No change.")
        return
    editor.apply(addition.edit)
    session.announce_edit(f"Added {addition.summary()}.")


@command("example STATE SENTENCE")
def example(session: Session, text: str) -> None:
    """NETEDI from an example: choose for each word the word itself, its category, or a network."""
    if len(text.split()) < 2:
        raise usage_error("example")
    state_text, rest = text.split(None, 1)
    words, arrow, target = rest.partition(" -> ")
    state = state_named(session, state_text)
    found, elements, position = read_example(session.world, words, state), [], 0
    while position < len(found.tokens):
        options = {choice.label: choice for choice in found.choices[position]}
        answer: str | None = next(iter(options))
        if len(options) > 1:
            answer = session.console.choose("NETEDI", f"Take {found.tokens[position].text} as:", list(options))
        if answer is None:
            session.say("No change.")
            return
        elements.append(options[answer].element)
        position = options[answer].end
    phrase(session, f"{state_text} {' '.join(elements)}{arrow}{target}")
