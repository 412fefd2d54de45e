"""NETEDI: the arcs and states that add a phrase to a network, and no other path.

Each of the phrase's paths follows the arcs that are there for as long as they lead to states that nothing else
enters, and branches off into new states. New states that turn out alike are then made one.
"""

from __future__ import annotations

import itertools
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from atncore.diagnostics import AtnError, Diagnostic
from atncore.editing import likeness, rules
from atncore.editing.cautions import cautions
from atncore.editing.indentation import NESTING_ARCS
from atncore.editing.patches import Edit, Patch, edit_of
from atncore.editing.phrases import Element, Path, Phrase, PhraseWord, Subnetwork, WrittenArc, read_phrase
from atncore.editing.states import adding_arcs, adding_states, is_editable, written
from atncore.editing.uses import all_uses
from atncore.effects.walker import Mentions
from atncore.grammar.model import Arc, Grammar, State
from atncore.lisp.values import Form, Symbol, Value, fold, symbol, symbols_in
from atncore.wording import counted
from atncore.world import World

_ANY_TARGET = symbol("SOMEWHERE")
_BLOCKING = ("FAIL", "POP!")
_TEMPLATE_MARKS = ("+", "#", "*", "@", ".")


class Addition(NamedTuple):
    """`arcs` are the new ones, each as its state's name and its number there once the edit is made."""

    edit: Edit
    states: tuple[Symbol, ...]
    arcs: tuple[tuple[Symbol, int], ...]
    warnings: tuple[Diagnostic, ...]
    # In a rule grammar, `arcs` has one for each new rule.
    of_rules: bool = False

    def new_parts(self, grammar: Grammar) -> list[State | Arc]:
        arcs = (grammar.states[state].arcs[number - 1] for state, number in self.arcs)
        return [*(grammar.states[name] for name in self.states), *arcs]

    def summary(self) -> str:
        if not self.arcs:
            return "the network already has this phrase"
        if self.of_rules:
            return counted(len(self.arcs), "new rule")
        counts = ((len(self.arcs), "arc"), (len(self.states), "state"))
        return " and ".join(counted(count, f"new {noun}") for count, noun in counts if count)


class _PlannedState:
    """A state that gains arcs; `state` is None if it is new. `exits` maps an arc's text to its element and target."""

    def __init__(self, state: State | None = None) -> None:
        self.state = state
        self.name = state.name if state else None
        self.exits: dict[str, tuple[Element | None, _PlannedState | None]] = {}


def add_phrase(world: World, state: State, text: str, target: Symbol | None = None) -> Addition:
    """In a rule grammar the text may also be a whole rule for the state's symbol, and so can have features."""
    if writer := world.dialect.rule_writer():
        is_rule = re.match(rf"\s*{re.escape(state.name.name)}([\[/].*)?\s->\s", text)
        endings = [text.strip()] if is_rule else rules.phrase_endings(world, writer, read_phrase(world, text, target))
        edit = rules.add_rules(world, writer, state, endings)
        states, arcs = rules.new_parts(world, edit, state)
        return Addition(edit, tuple(states), tuple((arc.state, arc.number) for arc in arcs), (), of_rules=True)
    return _Planner(world, state, read_phrase(world, text, target)).addition(" ".join(text.split()))


class _Planner:
    def __init__(self, world: World, start: State, phrase: Phrase) -> None:
        self.world = world
        self.grammar = world.grammar
        self.start = start
        self.phrase = phrase
        self.writer = world.dialect.writer(written(world, start).span.source.text)
        self.first = self.grammar.network_of(start.name).states[0].name
        self.nodes: dict[Symbol, _PlannedState] = {}
        self.lowered: dict[str, Arc] = {}
        self.mentions = Mentions(world.fork().machine())
        self.uses = all_uses(world)
        self.incoming_arcs = Counter(name for arc in self.grammar.arcs() for name in (*arc.targets, *arc.pushes))
        self.times_named = Counter(
            each.name for each in self.uses if each.subject == "state" and each.role != "defines"
        )
        self.elements = sorted({each for path in phrase.paths for each in path}, key=lambda each: each.span.start)
        self.ending_arcs = [each for each in self.elements if isinstance(each, WrittenArc) and each.ends_phrase]
        self.needed_registers = self._needed_registers()

    def addition(self, label: str) -> Addition:
        added: set[tuple[str, ...]] = set()
        for path in self.phrase.paths:
            key = tuple(self.text(each, _ANY_TARGET) for each in path)
            if key not in added and not self.exists(path):
                added.add(key)
                self.insert(path)
        new = self.name_new_states()
        patches: list[Patch] = []
        arcs = [(name, number) for name, node in new.items() for number in range(1, len(node.exits) + 1)]
        for node in self.nodes.values():
            if node.state and node.exits:
                text, present = written(self.world, node.state), node.state.arcs
                own = range(text.default_arc_count, len(present))
                place = next((index for index in own if present[index].kind in _BLOCKING), len(present))
                patches += adding_arcs(text, self.arc_texts(node), place - text.default_arc_count)
                arcs += [(node.state.name, place + number) for number in range(1, len(node.exits) + 1)]
        if new:
            patches = self.with_states(patches, {name: self.arc_texts(node) for name, node in new.items()})
        edit = edit_of(f"add the phrase {label} to {self.start.name}", patches)
        return Addition(edit, tuple(new), tuple(arcs), tuple(cautions(self.world, self.start, self.phrase, self.arc)))

    def with_states(self, patches: list[Patch], states: dict[Symbol, list[str]]) -> list[Patch]:
        """Add the new states after the last state that gained arcs, joining patches that move the same brackets."""
        grown = [node.state for node in self.nodes.values() if node.state and node.exits]
        more = adding_states(self.world, max(grown, key=lambda each: each.span.start if each.span else 0), states)
        closers = next((each for each in patches if len(more) == 2 and each.span.contains(more[0].span)), None)
        if closers is None or closers.text:
            return patches + more
        arcs, outer = patches[patches.index(closers) + 1], len(more[0].span.text)
        joined = Patch(arcs.span, arcs.text[: len(arcs.text) - outer] + more[1].text)
        return [joined if each is arcs else each for each in patches]

    # The text of an element

    def text(self, element: Element, target: Symbol, *, keeps: bool = True) -> str:
        write = self.writer
        if isinstance(element, PhraseWord):
            return write.arc("wrd", self.word_text(element.word), [], target)
        if isinstance(element, Subnetwork):
            storing = write.storing_in(element.register) if keeps else []
            return write.arc("push", write.name(element.state), storing, target)
        return self.written_text(element.form, None if element.ends_phrase else target)

    def word_text(self, word: Value) -> str:
        return self.writer.word(word, self.world.lexicon.keeps_case)

    def written_text(self, form: Form, target: Symbol | None) -> str:
        kind, head, *rest = (form.item_span(index).text for index in range(len(form)))
        if kind.upper() in NESTING_ARCS:
            parts = [head, *rest]
            for index in range(len(parts) - 1 if kind.upper() == "AND" else 0, len(parts)):
                if target and isinstance(form[index + 1], Form) and len(form[index + 1]) > 1:
                    parts[index] = self.written_text(form[index + 1], target)
            return self.writer.call(kind, *parts)
        if isinstance(form[1], Symbol) and not kind.upper().startswith("POP") and not set(head) & set("|\\"):
            is_word = kind.upper() in ("WRD", "ROOT")
            head = self.word_text(self.world.lexicon.word_for(head)) if is_word else self.writer.name(form[1])
        return self.writer.arc(kind, head, rest, target)

    def arc(self, element: Element, *, keeps: bool = True) -> Arc:
        text = self.text(element, _ANY_TARGET, keeps=keeps)
        if text not in self.lowered:
            try:
                form = self.world.read(text, "<phrase>")[0]
                lowering = self.world.dialect.lowering(self.world.store, self.start.name, form.span)
                self.lowered[text] = lowering.arc(form.value, 1)
            except AtnError as error:
                raise AtnError(error.message, element.span, error.hint, "malformed-arc") from None
        return self.lowered[text]

    def pop_text(self, registers: dict[Element, Symbol | None]) -> str:
        """A POP arc that builds a list of the words on every path, and of the registers that the phrase sets."""
        write = self.writer
        template, fillers = [write.name(symbol(_stem(self.first)[0]))], []
        for element in self.elements:
            register = None if isinstance(element, PhraseWord) else likeness.register_set_to_star(self.arc(element))
            register = registers.get(element) or register
            on_every_path = all(element in path for path in self.phrase.paths)
            if register and (filler := write.name(register)) not in fillers:
                template.append("+")
                fillers.append(filler)
            elif isinstance(element, PhraseWord) and on_every_path and str(element.word) not in _TEMPLATE_MARKS:
                template.append(self.word_text(element.word))
        return write.arc("pop", write.call("buildq", f"({' '.join(template)})", *fillers), [], None)

    # What the network has already

    def _needed_registers(self) -> set[Symbol]:
        """The registers that something reads. If &NP's is not one, an existing PUSH NP that sets another will do."""
        forms = (each.form for each in self.elements if isinstance(each, WrittenArc))
        needed = {name for form in forms for name in symbols_in(form[1 if form[0].name == "POP" else 2 :])}
        if self.phrase.target or self.ending_arcs:
            needed.update(each.name for each in self.uses if each.subject == "register" and each.role != "sets")
        return needed

    def can_stand_for(self, arc: Arc, element: Element, *, or_more_words: bool = False) -> bool:
        if likeness.can_stand_for(arc, self.arc(element), self.mentions, or_more_words=or_more_words):
            return True
        unneeded = isinstance(element, Subnetwork) and element.register not in self.needed_registers
        keeps_value = likeness.register_set_to_star(arc) is not None
        return unneeded and keeps_value and likeness.can_stand_for(arc, self.arc(element, keeps=False), self.mentions)

    def jump_closure(self, names: set[Symbol | None]) -> list[State]:
        states = [self.grammar.states[name] for name in names if name and name in self.grammar.states]
        for state in states:
            targets = (
                self.grammar.states.get(arc.targets[0])
                for arc in state.arcs
                if likeness.is_unconditional_jump(arc, self.mentions)
            )
            states += [each for each in dict.fromkeys(targets) if each and each not in states]
        return states

    def exists(self, path: Path) -> bool:
        # For each number of elements, the states that the network's own arcs reach by them.
        reached: list[set[Symbol | None]] = [{self.start.name}, *(set() for _ in path)]
        for index, element in enumerate(path):
            present = [arc for state in self.jump_closure(reached[index]) for arc in state.arcs]
            arcs = [arc for arc in present if self.can_stand_for(arc, element, or_more_words=True)]
            if isinstance(element, WrittenArc) and element.ends_phrase:
                return any(arc.targets == self.arc(element).targets for arc in arcs)
            reached[index + 1].update(map(likeness.destination, arcs))
            words = [each.word if isinstance(each, PhraseWord) else None for each in path[index:]]
            for arc in present:
                if count := likeness.words_taken(arc, words, self.mentions):
                    reached[index + count].add(likeness.destination(arc))
        states = self.jump_closure(reached[-1])
        if self.phrase.target:
            return any(state.name is self.phrase.target for state in states)
        return any(likeness.is_unconditional_pop(arc, self.mentions) for state in states for arc in state.arcs)

    def has_one_entrance(self, name: Symbol | None) -> bool:
        """Whether one arc alone enters the state, so that what is added there extends only that arc's paths."""
        state = self.grammar.states.get(name) if name else None
        if state is None or state.span is None or self.start.span is None:
            return False
        return (
            self.incoming_arcs[state.name] == 1
            and self.times_named[state.name] <= 1
            and state not in (self.start, self.world.start_state(), self.grammar.network_of(state.name).states[0])
            and state.name is not self.phrase.target
            and not any(state.name in self.arc(each).targets for each in self.ending_arcs)
            and is_editable(self.world, state)
            and state.span.source is self.start.span.source
        )

    # What it gains

    def node(self, name: Symbol) -> _PlannedState:
        return self.nodes.setdefault(name, _PlannedState(self.grammar.state(name)))

    def insert(self, path: Path) -> None:
        target = self.phrase.target
        has_own_end = bool(path) and isinstance(path[-1], WrittenArc) and path[-1].ends_phrase
        inner = path[:-1] if has_own_end or (target and path) else path
        node, registers = self.node(self.start.name), dict[Element, Symbol | None]()
        for element in inner:
            node = self.step(node, element, registers)
        if has_own_end:
            last = self.text(path[-1], _ANY_TARGET)
        elif target and path:
            last = self.text(path[-1], target)
        elif target:
            last = self.writer.arc("jump", self.writer.name(target), [], None)
        else:
            last = self.pop_text(registers)
        node.exits.setdefault(last, (None, None))

    def step(self, node: _PlannedState, element: Element, registers: dict[Element, Symbol | None]) -> _PlannedState:
        for arc in node.state.arcs if node.state else ():
            name = likeness.destination(arc)
            if name and self.can_stand_for(arc, element) and self.has_one_entrance(name):
                registers[element] = None if isinstance(element, PhraseWord) else likeness.register_set_to_star(arc)
                return self.node(name)
        following = node.exits.setdefault(self.text(element, _ANY_TARGET), (element, _PlannedState()))[1]
        assert following is not None
        return following

    def name_new_states(self) -> dict[Symbol, _PlannedState]:
        alike: dict[object, _PlannedState] = {}

        def merged(node: _PlannedState) -> _PlannedState:
            node.exits = {key: (element, after and merged(after)) for key, (element, after) in node.exits.items()}
            shape = tuple((key, after) for key, (_, after) in node.exits.items())
            return node if node.state else alike.setdefault(shape, node)

        named: dict[Symbol, _PlannedState] = {}
        taken = {*self.grammar.states, *self.grammar.networks, *self.incoming_arcs, *self.times_named}

        def name_those_after(node: _PlannedState, labels: Sequence[str]) -> None:
            for element, after in node.exits.values():
                if element is not None and after is not None and after.name is None:
                    path = [*labels, _label(element)]
                    after.name = next(name for name in _candidate_names(self.first, path) if name not in taken)
                    taken.add(after.name)
                    named[after.name] = after
                    name_those_after(after, path)

        for node in self.nodes.values():
            name_those_after(merged(node), [])
        return named

    def arc_texts(self, node: _PlannedState) -> list[str]:
        return [
            self.text(element, after.name) if element is not None and after and after.name else text
            for text, (element, after) in node.exits.items()
        ]


def _stem(first: Symbol) -> tuple[str, str]:
    """NP and the colon, from NP: or NP:START."""
    found = re.match(r"([^/:]+)([/:]?)", first.name)
    return (found[1], found[2] or "/") if found else (first.name, "/")


def _candidate_names(first: Symbol, labels: Sequence[str]) -> Iterator[Symbol]:
    prefix = "".join(_stem(first))
    for count in range(1, min(len(labels), 3) + 1):
        yield symbol(prefix + "-".join(labels[-count:]))
    for number in itertools.count(2):
        yield symbol(f"{prefix}{labels[-1]}-{number}")


def _label(element: Element) -> str:
    """The part of a new state's name that says which element leads to it."""
    if isinstance(element, WrittenArc):
        subject: Value = element.form[1:]
    else:
        subject = element.word if isinstance(element, PhraseWord) else element.register
    while isinstance(subject, tuple) and subject:
        is_arc = len(subject) > 2 and str(subject[0]) in ("WRD", "CAT", "PUSH", "ROOT")
        subject = subject[1] if is_arc else subject[0]
    return re.sub(r"[^\w-]", "", fold(str(subject)))[:16] or "MARK"
