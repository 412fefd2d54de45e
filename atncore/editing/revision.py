"""Applying new text to a loaded grammar.

There are three ways, and the quickest that gives what a fresh load would is taken. Changed states alone are spliced
in. Otherwise the file's definitions are removed and made again, while its other forms, which may print or count,
run only if they are new. Failing that, it is a fresh load.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path

from atncore.diagnostics import AtnError, Diagnostic
from atncore.editing.outline import Name, TopForm, outline, sources_of
from atncore.editing.splicing import splice
from atncore.files import read_source
from atncore.grammar.definitions import STATES, StateDefinition
from atncore.grammar.model import State
from atncore.graphs import closure
from atncore.lexicon.dictionary import WORDS
from atncore.lexicon.files import load_dictionary
from atncore.lisp.budget import collector_paused
from atncore.lisp.context import FUNCTIONS, Console
from atncore.lisp.library.trees import leaves
from atncore.lisp.store import Store
from atncore.lisp.values import Located, Symbol, Value, head_name, span_of
from atncore.project import PROJECT_FILE, Project
from atncore.sources import Source, Span
from atncore.world import World, load_world

_WORD_DEFINERS = ("DEFW", "DEFP", "DEFSUB")
Outlines = Mapping[str, Sequence[TopForm]]


def revised(
    world: World, sources: Iterable[Source], console: Console | None = None, later_forms: Sequence[str] = ()
) -> World:
    """A new world with these texts in place of the files of the same names. Raises AtnError if they do not load.

    `later_forms` were evaluated after the world was loaded, and are again if it has to be loaded afresh.
    """
    present = sources_of(world)
    changed = {each.name: each for each in sources if present.get(each.name) is not each}
    with collector_paused():
        updated = _updated(world, changed, console or Console(), later_forms)
        return updated or reloaded(world.project, present | changed, console, later_forms)


def reloaded(
    project: Project, texts: Mapping[str, Source], console: Console | None = None, later_forms: Sequence[str] = ()
) -> World:
    """A fresh load, from the texts where they are given and else from disk."""
    for source in texts.values():
        if Path(source.name).name == PROJECT_FILE and (start := start_setting(source)):
            project = project._replace(start=start.text)
        if Path(source.name).name == PROJECT_FILE and (fragments := fragment_settings(source)):
            project = project._replace(fragments=tuple(each.text for each in fragments))
    fresh = load_world(project, console, read=lambda path: texts.get(str(path)) or read_source(path))
    for name, source in sources_of(fresh).items():
        if name in texts and texts[name] is not source:
            load_dictionary(fresh.machine(console=console), texts[name])
    for text in later_forms:
        with suppress(AtnError):  # It was reported at the start, and no edit to a file could be blamed for it.
            fresh.evaluate_text(text, console, name="<eval>")
    return fresh


def start_setting(project_file: Source) -> Span | None:
    found = re.search(r"""(?im)^[ \t]*start[ \t]*=[ \t]*(["'])(.*?)\1""", project_file.text)
    return Span(project_file, *found.span(2)) if found else None


def fragment_settings(project_file: Source) -> list[Span]:
    found = re.search(r"(?im)^[ \t]*fragments[ \t]*=[ \t]*(\[[^\]]*|.*)", project_file.text)
    names = re.compile(r"""#.*|(["'])(.*?)\1""").finditer(project_file.text, *found.span(1)) if found else ()
    return [Span(project_file, *each.span(2)) for each in names if each[1]]


def _updated(world: World, changed: Mapping[str, Source], console: Console, later_forms: Sequence[str]) -> World | None:
    old_sources = world.grammar_sources
    new_sources = tuple(changed.get(each.name, each) for each in old_sources)
    dictionaries = [each for name, each in changed.items() if all(name != old.name for old in old_sources)]
    if (
        any(each.severity == "error" for each in world.diagnostics)
        or any(each.name not in sources_of(world) for each in dictionaries)
        or any(map(world.dialect.needs_fresh_load, (*old_sources, *new_sources)))
    ):
        return None
    fork, warned = world.fork(), len(console.warnings)
    fork.lexicon_sources = tuple(changed.get(each.name, each) for each in world.lexicon_sources)
    fork.grammar_sources = new_sources
    for source in dictionaries:
        replaced = sources_of(world)[source.name]
        _remove_words(fork.store, [Span(replaced, 0, len(replaced.text))])
        load = world.dialect.load_lexicon if replaced in world.lexicon_sources else load_dictionary
        load(fork.machine(console=console), source)
    pairs = [(old, new) for old, new in zip(old_sources, new_sources, strict=True) if old is not new]
    spliced = not pairs or (len(pairs) == 1 and splice(fork, *pairs[0]))
    redone = set[str]() if spliced else _redefine(fork, old_sources, console, later_forms)
    if redone is None:
        return None
    for _, code, span, message, hint in fork.grammar.faults:
        raise AtnError(message, span, hint, code)

    def still_holds(diagnostic: Diagnostic) -> bool:
        name = diagnostic.span.source.name if diagnostic.span else ""
        return name not in changed and not (name in redone and diagnostic.code == "duplicate-state")

    fork.diagnostics = [*filter(still_holds, world.diagnostics), *console.warnings[warned:]]
    return fork


def _redefine(
    fork: World, old_sources: Sequence[Source], console: Console, later_forms: Sequence[str]
) -> set[str] | None:
    """Gives the names of the files whose definitions were made again, or None if only a fresh load will do."""
    before = {each.name: outline(fork, each) for each in old_sources}
    after = {each.name: outline(fork, each) for each in fork.grammar_sources}
    for old in set(old_sources) - set(fork.grammar_sources):
        if not _run_once_text(after[old.name]).startswith(_run_once_text(before[old.name])):
            return None
    if _loading_depends_on_changes(fork, before, after, later_forms):
        return None
    affected = _affected_files(before, after)
    removed = {name for file in affected for form in before[file] for name in form.defines}
    if _made_by_other_forms(fork, before).intersection(_names(after[file] for file in affected) | removed):
        return None
    earlier_order = list(fork.store.table(STATES))
    for table, key in removed:
        fork.store.remove(table, key)
    defining_words = (form for file in affected for form in before[file] if _repeatable(form) and not form.defines)
    _remove_words(fork.store, [form.located.span for form in defining_words])
    for file in (each for each in after if each in affected):
        already_run = iter([form for form in before[file] if not _repeatable(form)])
        for form in after[file]:
            ran = None if _repeatable(form) else next(already_run, None)
            if ran is None:
                fork.evaluate(form.located, console)
            else:
                _move_made_states(fork.store, ran.located.span, form.located.span)
    _restore_order(fork, after, earlier_order)
    return affected


def _repeatable(form: TopForm) -> bool:
    return bool(form.defines) or head_name(form.located.value) in _WORD_DEFINERS


def _run_once_text(forms: Iterable[TopForm]) -> str:
    return "".join(form.located.span.text + "\0" for form in forms if not _repeatable(form))


def _names(outlines: Iterable[Sequence[TopForm]]) -> set[Name]:
    return {name for forms in outlines for form in forms for name in form.defines}


def _affected_files(before: Outlines, after: Outlines) -> set[str]:
    """The changed files, and those that define a name that one of them does, since the last definition wins."""
    names = {file: _names([before[file], after[file]]) for file in after}
    changed = (file for file in after if after[file] is not before[file])
    return closure(changed, lambda file: (other for other in after if names[other] & names[file]))


def _loading_depends_on_changes(world: World, before: Outlines, after: Outlines, later_forms: Sequence[str]) -> bool:
    """Whether a form that runs at load time may call a function that changed."""
    old, new = _functions(before), _functions(after)
    unchanged = {name for name in old.keys() & new.keys() if old[name].span.text == new[name].span.text}
    altered = {*old, *new} - unchanged
    if not altered:
        return False
    run = [form.located.value for forms in after.values() for form in forms if not _repeatable(form)]
    run += [form.value for text in (*world.project.setup, *later_forms) for form in world.read(text)]
    reached = closure(leaves(tuple(run)), lambda name: leaves(new[name].value) if name in new else ())
    return bool(reached & altered)


def _functions(outlines: Outlines) -> dict[Symbol, Located]:
    forms = (form for each in outlines.values() for form in each)
    return {name: form.located for form in forms for table, name in form.defines if table == FUNCTIONS}


def _made_by_other_forms(world: World, outlines: Outlines) -> set[Name]:
    """The states whose definitions come from a macro or a function, and so cannot be made again."""
    written = _names(outlines.values())
    return {
        (STATES, name)
        for name, definition in world.store.table(STATES).items()
        if (STATES, name) not in written or not definition.lowered(world.store)[0].written
    }


def _remove_words(store: Store, places: Sequence[Span]) -> None:
    """Forget the single definitions that stand at these places, or in these whole files."""
    exact, files = set(places), {each.source for each in places if each.end - each.start == len(each.source.text)}

    def stays(form: Value) -> bool:
        span = span_of(form)
        return span is None or not (span in exact or span.source in files)

    for key, definitions in list(store.table(WORDS).items()):
        if isinstance(key, str) and not all(stays(form) for _, form in definitions):
            kept = tuple(each for each in definitions if stays(each[1]))
            if kept:
                store.put(WORDS, key, kept)
            else:
                store.remove(WORDS, key)


def _move_made_states(store: Store, old: Span, new: Span) -> None:
    """Point the states that an unchanged form made at the form's new place."""
    for name, definition in list(store.table(STATES).items()):
        if old != new and definition.span and old.contains(definition.span):
            shift = new.start - old.start
            place = Span(new.source, definition.span.start + shift, definition.span.end + shift)
            store.put(STATES, name, _MovedDefinition(definition, place))


class _MovedDefinition(StateDefinition):
    __slots__ = ("original",)

    def __init__(self, definition: StateDefinition, place: Span) -> None:
        self.original: StateDefinition = getattr(definition, "original", definition)

        def lower(store: Store, faults: list[Diagnostic]) -> State:
            state, own_faults = self.original.lowered(store)
            faults += own_faults
            return State(state.name, state.arcs, place, state.written, state.network, state.defaults)

        super().__init__(definition.name, place, lower)


def _restore_order(world: World, outlines: Outlines, earlier: Sequence[Symbol]) -> None:
    """States stand in the order of their first definitions, for the first is where parsing starts."""
    files = {file: number for number, file in enumerate(outlines)}
    places: dict[Symbol, tuple[int, int, int]] = {}
    for file, forms in outlines.items():
        for form in forms:
            for index, (table, name) in enumerate(form.defines):
                if table == STATES:
                    places.setdefault(name, (files[file], form.located.span.start, index))
    states = dict(world.store.table(STATES))
    for index, name in enumerate(dict.fromkeys([*earlier, *states])):
        if name in states and name not in places:
            span = states[name].span
            places[name] = (files.get(span.source.name, len(files)), span.start, index) if span else (len(files), 0, 0)
    order = sorted(states, key=places.__getitem__)
    if order != list(states):
        for name in order:
            world.store.remove(STATES, name)
            world.store.put(STATES, name, states[name])
