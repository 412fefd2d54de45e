"""Renaming a state or a register everywhere. Words, categories and comments that are spelt the same stay."""

from __future__ import annotations

from collections.abc import Iterator

from atncore.diagnostics import AtnError, did_you_mean
from atncore.editing.outline import outline
from atncore.editing.patches import Edit, Patch, edit_of
from atncore.editing.revision import fragment_settings, revised, start_setting
from atncore.editing.states import written
from atncore.editing.uses import all_uses, subject_of
from atncore.effects.walker import Mention, Mentions, constant
from atncore.lisp.declarations import Use
from atncore.lisp.printer import show_readable
from atncore.lisp.values import Form, Symbol, T, fold, head_name, symbol
from atncore.machine.tracing import Subject
from atncore.sources import Source, Span
from atncore.world import World

_DATA = (Use.WORD, Use.CATEGORY, Use.FEATURE, Use.HOLDS)


def name_in(world: World, text: str) -> Symbol:
    """The name of a state or register that the text spells."""
    if writer := world.dialect.rule_writer():
        text = text.strip().strip("|")
        writer.check_name(text)
        return symbol(text)
    forms = world.read(text.strip().removeprefix("$").removeprefix("'"), "<name>")
    name = forms[0].value if len(forms) == 1 else None
    if not isinstance(name, Symbol) or name is T or name.name == "*":
        raise AtnError(f"{text.strip() or 'nothing'} cannot be a name", hint="a name is one word, such as np/det")
    return name


def rename(world: World, subject: Subject, old: Symbol, new: Symbol, project_file: Source | None = None) -> Edit:
    uses = [each for each in all_uses(world) if each.subject == subject]
    own = [each.span for each in uses if each.name is old]
    as_rules = world.dialect.rule_writer() is not None
    if subject == "state" and not as_rules:
        written(world, world.grammar.state(old))
    elif not own:
        raise AtnError(f"no register is named {old}", hint=did_you_mean(old, {each.name for each in uses}))
    clash = next((each.span for each in uses if each.name is new and new is not old), None)
    if clash or (subject == "state" and new is not old and new in world.grammar.states):
        raise AtnError(f"{new} already names a {subject}", clash, "choose another name")
    if subject == "register" and world.vocabulary.unset_variable and new in world.vocabulary.variables:
        raise AtnError(f"{new} is a variable of the parser", hint="choose another name")
    if project_file and subject == "state":
        settings = (start_setting(project_file), *fragment_settings(project_file))
        own += [each for each in settings if each and world.grammar.name_for(each.text) is old]
    if as_rules:
        return edit_of(f"rename {old} to {new}", [Patch(span, new.name) for span in own])
    patches = [Patch(span, _spelt_like(world, span, new)) for span in own]
    if subject == "state" and new is not old:
        patches += _in_relations(world, old, new)
    edit = edit_of(f"rename {old} to {new}", patches)
    if new is not old:
        after = revised(world, edit.sources)
        if subject == "state":
            _verify_states(world, after, old, new)
        _verify_code(world, after, subject, old, new)
    return edit


def _in_relations(world: World, old: Symbol, new: Symbol) -> Iterator[Patch]:
    """A name in a DEFRELATION stands for a state and for a category alike, so it stays for a category that has it."""
    forms = (each.located.value for source in world.grammar_sources for each in outline(world, source))
    for form in (each for each in forms if head_name(each) == "DEFRELATION" and len(each) > 1):
        is_list = isinstance(form[1], Form)
        holder, places = (form[1], range(len(form[1]))) if is_list else (form, [1])
        for span in (holder.item_span(place) for place in places if holder[place] is old):
            text = _spelt_like(world, span, new)
            if old in world.lexicon.categories():
                text = f"{span.text} {text}" if is_list else f"({span.text} {text})"
            yield Patch(span, text)


def _spelt_like(world: World, span: Span, name: Symbol) -> str:
    text = show_readable(name)
    if text.startswith("|") or span.text.isupper():
        return text
    if span.text.islower() and fold(text.lower()) == text:
        return text.lower()
    return world.dialect.writer(span.source.text).name(name)


def _verify_code(world: World, after: World, subject: Subject, old: Symbol, new: Symbol) -> None:
    """Refuse unless the expanded code changes in the name alone. A macro may build a name, or use it twice."""
    earlier, later = _reached(world), _reached(after)
    variables = {each.name for each in earlier if each.use is Use.WRITES}

    def naming(mentions: list[Mention], name: Symbol) -> list[Mention]:
        found = [each for each in mentions if each.name is name and subject_of(world, each) == subject]
        return [each for each in found if each.use is not Use.VARIABLE or name not in variables]

    for mention in naming(earlier, new):
        raise AtnError(f"{new} already names a {subject}", mention.span, "choose another name")
    hint = "change the name there by hand first"
    for mention in naming(later, old):
        raise AtnError(f"a macro names the {subject} {old} here, in a way that cannot be renamed", mention.span, hint)
    was_data, is_data = _as_data(earlier, new), _as_data(later, new)
    if len(is_data) > len(was_data):
        known = {each.node.span.line for each in was_data if each.node.span}
        place = next((each for each in is_data if each.node.span and each.node.span.line not in known), is_data[0])
        raise AtnError(f"a macro uses {old} here both as a {subject} and as data", place.node.span, hint)


def _reached(world: World) -> list[Mention]:
    mentions = Mentions(world.fork().machine())
    return mentions.following(mentions.of_grammar(world.grammar), Use.CALLS, Use.QUOTES)


def _as_data(mentions: list[Mention], name: Symbol) -> list[Mention]:
    """Where the name is a word, a category, a feature or a quoted symbol."""
    named = [each for each in mentions if each.name is name]
    return [each for each in named if each.use in _DATA or (each.use is Use.QUOTES and constant(each.node) is name)]


def _verify_states(world: World, after: World, old: Symbol, new: Symbol) -> None:
    for arc in after.grammar.arcs():
        if old in (*arc.targets, *arc.pushes):
            message = f"{arc.state} leads to {old} by an arc that a macro or a function makes"
            raise AtnError(
                message, after.grammar.state(arc.state).span, "change the name there and in the state itself"
            )
    start = world.start_state().name
    try:
        starts_alike = after.start_state().name is (new if start is old else start)
    except AtnError:
        starts_alike = False
    if not starts_alike:
        hint = f'name the start in atn.toml, as start = "{start.name.lower()}", and leave out --start'
        raise AtnError(f"parsing would no longer start at the state that is now {start}", hint=hint)
