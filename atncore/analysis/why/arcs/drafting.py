"""Drafting a new arc: what it reads, and the actions that it takes from the arcs most like it."""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Hashable, Iterator, Sequence, Set
from functools import cache, cached_property, partial

from atncore.analysis.why.arcs.parts import (
    Actions,
    ArcAction,
    Head,
    Model,
    Part,
    models_of,
    read_by,
    reads_of,
    reads_the_same,
    stem_of,
)
from atncore.analysis.why.arcs.proposal import ArcEvidence
from atncore.analysis.why.chart.code import CompiledExpressions
from atncore.analysis.why.chart.items import ArcPlace
from atncore.analysis.why.evidence import Weighed
from atncore.analysis.why.loose_ends import LooseEnds
from atncore.analysis.why.observation import first_heads
from atncore.analysis.word_classes import COMMON_CLASSES, word_classes
from atncore.compiler.registers import registers_among
from atncore.diagnostics import AtnError
from atncore.grammar import operations as ops
from atncore.grammar.model import Arc, State
from atncore.lisp.declarations import Use
from atncore.lisp.expander import Expression
from atncore.lisp.values import NIL, Symbol, Value, fold, symbol
from atncore.world import World

_MOST_MODELS, _MOST_WAYS_TO_ACT = 4, 4
_MOST_WAYS_TO_SEND = 12
_MOST_UNSET = 4
_ANY_TARGET = symbol("SOMEWHERE")
_GETF = re.compile(r"\(getf ([\w-]+)(?: \*)?\)", re.IGNORECASE)
_ADDS_STAR = re.compile(r"\(add[rl] .*\*", re.IGNORECASE)
_OF_THE_MATCH = (Use.READS_STAR, Use.READS_SENSE, Use.PEEKS)


class Drafter:
    def __init__(self, world: World, loose_ends: LooseEnds, codes: CompiledExpressions) -> None:
        self._codes = codes
        self._head_evidence = cache(self._find_head_evidence)
        self._actions: dict[Hashable, list[tuple[Actions, Weighed]]] = {}
        self.world = world
        self.grammar = world.grammar
        self.loose_ends = loose_ends
        self.writer = world.dialect.writer(world.grammar_sources[-1].text if world.grammar_sources else "")
        self.can_chain = "AND" in world.dialect.lowering.kinds
        self._models: dict[Symbol, list[Model]] = {}
        self._models_of = cache(lambda arc: list(models_of(arc)))
        self._alike = cache(self._find_alike)
        self._lent = cache(self._find_lent)
        self._written = cache(lambda text: ArcAction(text, ops.Act(self.expression(text))))
        self._popping = cache(lambda text: ops.Pop(self.expression(text)))
        self._head_counts = Counter(each for arc in world.grammar.arcs() for each in reads_of(arc))
        self._lowered: dict[tuple[str, Value], tuple[ops.Operation, ...]] = {}
        self._entries: dict[Value, list[State]] = {}
        self._pushes: dict[tuple[Symbol, State], list[Head]] = {}

    # What an arc could read

    def heads(self, at: ArcPlace) -> Iterator[Head]:
        """Those that match there without a PUSH."""
        yield from (Head("VIR", each) for each in dict.fromkeys(item[1] for item in at.registers.get("held", ())))
        if at.position.rest is not None:
            yield from (Head("CAT", each) for each in self._categories(at.position.item))
            yield Head("WRD", at.position.item)

    def may_begin(self, head: Head, word: Value) -> bool:
        match head.kind:
            case "CAT":
                return head.subject in self._categories(word)
            case "WRD":
                return bool(head.subject == word)
            case "PUSH":
                return self.grammar.states[head.subject] in self.entries_at(word)
        return True

    def head_evidence(self, state: State, head: Head) -> Weighed:
        return self._head_evidence(state, head.kind, head.subject, head.rank)

    def _find_head_evidence(self, state: State, kind: str, subject: Value, rank: int) -> Weighed:
        head = Head(kind, subject)
        evidence: Weighed = {ArcEvidence[kind]: 1, ArcEvidence.LESS_ALIKE: 3 * math.log2(1 + rank)}
        if kind == "WRD":
            evidence[ArcEvidence.FUNCTION_WORD] = not self._categories(subject)
            evidence[ArcEvidence.NAMED_WORD] = subject in self.grammar.words
        elif kind == "CAT":
            evidence[ArcEvidence.UNUSED_HEAD] = subject not in self.loose_ends.categories
        elif kind == "PUSH":
            evidence[ArcEvidence.UNUSED_HEAD] = self.grammar.states[subject] in self.loose_ends.unentered
            evidence[ArcEvidence.INNER_ENTRY] = self.grammar.network_of(subject).states[0].name is not subject
        elif kind == "POP":
            evidence[ArcEvidence.FIRST_POP] = not self.alike(state, head)
        return evidence

    def evidence_of_use(self, state: State, head: Head) -> Weighed:
        """Arcs that read common things often work by chance. They rank lower, but are not tried later."""
        if head.kind == "JUMP":
            return {}
        alike, is_pop = self.alike(state, head), head.kind == "POP"
        return {
            ArcEvidence.USUAL_HEAD: bool(alike) and not is_pop,
            ArcEvidence.COMMON_HEAD: 0 if is_pop else math.log(1 + self._head_counts[head.kind, head.subject]),
            ArcEvidence.SAME_HEAD: any(each.state is state.name for each in alike),
        }

    def alike(self, state: State, head: Head) -> list[Model]:
        """The arcs of the state's network that read the same."""
        return self._alike(self.loose_ends.home(state.name), Head(*head[:2]))

    def _find_alike(self, network: Symbol, head: Head) -> list[Model]:
        return [each for each in self._models_in(network) if reads_the_same(each, head)]

    def _categories(self, word: Value) -> list[Value]:
        return list(dict.fromkeys(sense.category for sense in self.world.lexicon.senses(word)))

    def entries_at(self, word: Value) -> list[State]:
        """The states that can be pushed to, and could begin with the word."""
        if word not in self._entries:
            senses = self.world.lexicon.senses(word)
            own = {word, *(each.category for each in senses), *(each.root for each in senses)}
            self._entries[word] = [state for state, first in self._beginnings.items() if first & own]
        return self._entries[word]

    @cached_property
    def _beginnings(self) -> dict[State, set[Value]]:
        pushed = (self.grammar.states.get(name) for arc in self.grammar.arcs() for name in arc.pushes)
        start = self.world.start_state()
        firsts = (each.states[0] for each in self.grammar.networks.values() if each.states[0] is not start)
        found: dict[State, set[Value]] = {}
        for state in filter(None, dict.fromkeys((*firsts, *pushed))):
            entering = Arc(_ANY_TARGET, 0, "PUSH", "", (ops.Push(state.name, None),), (), NIL, None)
            found[state] = {name for head in first_heads(self.grammar, entering) for name in read_by(head)[1]}
        return found

    def pushes(self, state: State, entry: State) -> list[Head]:
        """With what other arcs send to the entry, those of this network first; and with nothing."""
        network = self.loose_ends.home(state.name)
        if (network, entry) not in self._pushes:
            home = self.loose_ends.home
            arcs = sorted(self.loose_ends.pushers(entry.name), key=lambda arc: home(arc.state) is not network)
            models = (each for arc in arcs for each in self._models_of(arc) if entry.name in each.subjects)
            ways = sorted(
                {_texts(each.sends): each.sends for each in models}.values(), key=partial(self._lacking, network)
            )
            del ways[_MOST_WAYS_TO_SEND:]
            if unset := self.loose_ends.unset_from(entry.name):
                ways.insert(0, (*(ways[0] if ways else ()), *self._for_unset("sendr", unset)))
            distinct = {_texts(sends): sends for sends in (*ways, ())}
            self._pushes[network, entry] = [
                Head("PUSH", entry.name, sends, n) for n, sends in enumerate(distinct.values())
            ]
        return self._pushes[network, entry]

    def _lacking(self, network: Symbol, sends: Actions) -> int:
        """How many of the registers that the sends read are foreign to the network."""
        read = {name for each in sends for name in self._names(each, Use.READS)}
        return len(read - self.loose_ends.names_in(network, Use.READS) - self.loose_ends.names_in(network, Use.SETS))

    # What it could do

    def actions(self, state: State, head: Head, at: ArcPlace, target: Symbol | None) -> list[tuple[Actions, Weighed]]:
        """The likeliest first. A part of a chain that is not the last has no target."""
        key = (state, head.kind, head.subject, at.sense and id(at.sense), target)
        if key not in self._actions:
            self._actions[key] = self._find_actions(state, head, at, target)
        return self._actions[key]

    def _find_actions(
        self, state: State, head: Head, at: ArcPlace, target: Symbol | None
    ) -> list[tuple[Actions, Weighed]]:
        network = self.loose_ends.home(state.name)

        def likeness(model: Model) -> int:
            same_target = target is not None and model.target is target
            same_head = head.kind != "JUMP" and reads_the_same(model, head)
            return 4 * same_target + 3 * same_head + 2 * (model.kind == head.kind) + (model.state is state.name)

        fitting = (each for each in self._lent(network, head.kind) if each.target is target or each.state is state.name)
        models = [
            each
            for each in (*fitting, *(self.alike(state, head) if head.kind != "JUMP" else ()))
            if likeness(each) >= 3
        ]
        models.sort(key=likeness, reverse=True)
        adapted = (actions for each in models[:_MOST_MODELS] for actions in self._adapted(each, head, at))
        lent = list({_texts(actions): actions for actions in adapted}.values())[:_MOST_WAYS_TO_ACT]
        if head.kind == "WRD" and not self.alike(state, head):
            # What is done for one word is seldom right for another, unless it is to put the word in the tree.
            adding = [each for each in lent if all(_ADDS_STAR.match(action.text) for action in each)]
            lent = [*adding, (), *lent]
        elif head.kind in ("JUMP", "WRD"):
            lent.insert(min(len(lent), 1), ())
        else:
            lent.append((self._action("setr", self.writer.name(stem_of(head.subject)), "*"),))
        found: list[tuple[Actions, Weighed]] = [
            (each, {ArcEvidence.LESS_ALIKE: place, ArcEvidence.NO_MODEL: not models})
            for place, each in enumerate(dict.fromkeys(lent))
        ]
        if copied := self._features_copied(network, at):
            found.append(((*lent[-1], *copied), {ArcEvidence.LESS_ALIKE: len(found), ArcEvidence.NO_MODEL: True}))
        wanted = self.loose_ends.unset_from(target) if target else []
        unset = [name for name in wanted if name not in registers_among(at.registers)][:_MOST_UNSET]
        setting = tuple(self._action("setr", self.writer.name(name), self._value_for(name, head, at)) for name in unset)
        if setting:
            both = (*found[0][0], *setting)
            found[:0] = [(each, {ArcEvidence.SETS_UNSET: 1}) for each in ((setting, both) if models else (setting,))]
        return found

    def _features_copied(self, network: Symbol, at: ArcPlace) -> Actions:
        """For each of the sense's features that the network has a register named after."""
        write, read = self.writer, self.loose_ends.names_in(network, Use.READS)
        names = [write.name(name) for name in at.sense.features if name in read] if at.sense else []
        return tuple(self._action("setr", name, write.call("getf", name)) for name in names)

    def _adapted(self, model: Model, head: Head, at: ArcPlace) -> Iterator[Actions]:
        """The model's actions, after any test of its that sets a register, as AGREE does.

        On another category, they are made to name this one. A feature that the word lacks is left out, and then
        given its commonest values.
        """
        actions = (*(each for each in model.tests if self._names(each, Use.SETS)), *model.actions)
        if not reads_the_same(model, head):  # A mark such as (:dep obj) is about what the model reads.
            actions = tuple(each for each in actions if not each.text.startswith("(:"))
        if model.kind != "CAT" or at.sense is None or head.subject in model.subjects:
            yield actions
            return
        write, category, own = self.writer, model.subjects[0], at.sense.features
        label = re.compile(rf"(?<=[('])({re.escape(str(category))})(?= \*)", re.IGNORECASE)
        texts = [label.sub(lambda _: write.name(head.subject), each.text) for each in actions]
        copied = [(text, _GETF.search(text)) for text in texts]
        lacking = {text: fold(found[1]) for text, found in copied if found and symbol(fold(found[1])) not in own}
        yield tuple(self._written(text) for text in texts if text not in lacking)
        for text, name in list(lacking.items())[:1]:
            classes = word_classes(self.world).of(category, COMMON_CLASSES)
            values = (each.sense.features.get(symbol(name)) for each in classes)
            for value in dict.fromkeys(each for each in values if isinstance(each, Symbol)):
                filled = f"'{write.name(value)}".join(_GETF.split(text, maxsplit=1)[::2])
                yield tuple(self._written(filled if e is text else e) for e in texts if e is text or e not in lacking)

    def _names(self, action: ArcAction, use: Use) -> Set[Value]:
        return self.loose_ends.names_by(action.operation, use)

    def _value_for(self, register: Symbol, head: Head, at: ArcPlace) -> str:
        """A feature of the word or another register, if the register is named after one; or else what was read."""
        write = self.writer
        for verb, names in (("getf", at.sense.features if at.sense else ()), ("getr", registers_among(at.registers))):
            for name in sorted(names, key=lambda each: each is not register):
                if register is name or register.name.endswith(f"-{name}"):
                    return write.call(verb, write.name(name))
        return write.cased("t") if head.kind == "JUMP" else "*"

    def pops(self, state: State, at: ArcPlace) -> list[tuple[Part, Weighed]]:
        """Like the network's other POPs; or one that lists the level's registers, or gives one of them."""
        models = sorted(self.alike(state, Head("POP")), key=lambda each: each.state is not state.name)
        parts = [Part(Head("POP", each.subjects[0]), each.actions) for each in models[:_MOST_MODELS]]
        write, network = self.writer, self.loose_ends.home(state.name)
        own, read = self.loose_ends.names_in(network, Use.SETS), self.loose_ends.names_in(network, Use.READS)
        registers = [name for name in registers_among(at.registers) if name in own]
        template = " ".join([write.name(stem_of(network)), *"+" * len(registers)])
        values = [write.call("buildq", f"({template})", *map(write.name, registers))]
        likeliest = sorted(registers, key=lambda name: name not in read)[::-1][:_MOST_MODELS]  # Unread, then latest.
        values += [write.call("getr", write.name(name)) for name in likeliest]
        parts += [Part(Head("POP", value), lifts) for lifts in self._lifts(at) for value in values]
        return [(part, {ArcEvidence.LESS_ALIKE: min(place, _MOST_MODELS)}) for place, part in enumerate(parts)]

    def _lifts(self, at: ArcPlace) -> list[Actions]:
        """For the registers that the callers read: those that nothing gives them, and then all that they do not set."""
        loose_ends, present = self.loose_ends, registers_among(at.registers)
        above = dict.fromkeys(each.visit.state.name for each in at.visit.level.callers)
        unset = list(dict.fromkeys(name for each in above for name in loose_ends.unset_from(each)))
        foreign = [
            name
            for each in above
            for name in loose_ends.read_from(each) - loose_ends.names_in(loose_ends.home(each), Use.SETS)
        ]
        lifted = set().union(*(loose_ends.names(arc, Use.LIFTS) for arc in loose_ends.arcs))
        ways = []
        for wanted in (
            unset,
            [*unset, *sorted((each for each in lifted if each in foreign or each in present), key=str)],
        ):
            values = {name: self._value_for(name, Head("POP"), at) for name in wanted}
            lifts = (
                (self.writer.name(name), *[value] * (name not in present))
                for name, value in values.items()
                if value != "*"
            )
            ways.append(tuple(self._action("liftr", *each) for each in lifts))
        return list(dict.fromkeys(ways))

    def _find_lent(self, network: Symbol, kind: str) -> list[Model]:
        return [each for each in self._models_in(network) if self._may_lend(each, Head(kind))]

    def _may_lend(self, model: Model, head: Head) -> bool:
        """An action on what an arc matched makes sense only where the same sort of thing is matched."""
        if model.kind == "POP" or model.kind == head.kind:
            return model.kind == head.kind
        uses = {use for action in model.actions for use in self.loose_ends.uses_of(action.operation)}
        if head.kind == "JUMP":
            return uses.isdisjoint(_OF_THE_MATCH)
        return Use.READS_STAR in uses and (head.kind == "CAT" or Use.READS_SENSE not in uses)

    def _for_unset(self, verb: str, registers: Sequence[Symbol]) -> Actions:
        return tuple(self._action(verb, self.writer.name(name)) for name in registers[:_MOST_UNSET])

    def _action(self, verb: str, *arguments: str) -> ArcAction:
        return self._written(self.writer.call(verb, *arguments))

    def expression(self, text: str) -> Expression:
        return self._codes.draft(self.world.read(text, "<arc>")[0].value)

    def _models_in(self, network: Symbol) -> list[Model]:
        if network not in self._models:
            self._models[network] = [each for arc in self.loose_ends.arcs_of(network) for each in self._models_of(arc)]
        return self._models[network]

    # Running it, and writing it

    def matching(self, head: Head) -> tuple[ops.Operation, ...] | None:
        """The operations that come before the actions. None if the notation has no such arc."""
        if head.kind == "POP":
            return (ops.MayPop(),)
        key = (head.kind, head.subject)
        if key not in self._lowered:
            try:
                form = self.world.read(self._text(Part(Head(*key), ()), _ANY_TARGET), "<arc>")[0]
                lowering = self.world.dialect.lowering(self.world.store, _ANY_TARGET, form.span)
                self._lowered[key] = lowering.arc(form.value, 1).operations
            except AtnError:
                self._lowered[key] = ()
        if not self._lowered[key]:
            return None
        return (*(each.operation for each in head.sends), *self._lowered[key][:-1])

    def ending(self, part: Part, target: Symbol | None) -> tuple[ops.Operation, ...]:
        """The actions, and the move to the target or on to the next part."""
        kind, subject = part.head[:2]
        last: ops.Operation
        if kind == "POP":
            last = self._popping(subject)
        else:
            last = ops.Goto(target, kind != "JUMP", None) if target else ops.Advance()
        return (*(each.operation for each in part.actions), last)

    def text(self, parts: Sequence[Part], target: Symbol | None) -> str:
        texts = [*(self._text(part, None) for part in parts[:-1]), self._text(parts[-1], target)]
        return self.writer.call("and", *texts) if len(texts) > 1 else texts[0]

    def phrase(self, parts: Sequence[Part], target: Symbol | None) -> str:
        """As NETEDI takes it, which is in native terms whatever the notation."""
        write = self.writer
        if len(parts) > 1:
            return "(:" + self.text(parts, target)[1:]
        kind, subject, rest = self._pieces(parts[0], target)
        arc = write.call(f":{kind}", subject, *rest)
        return arc if target is None or kind == "jump" else f"{arc} -> {write.name(target)}"

    def _text(self, part: Part, target: Symbol | None) -> str:
        kind, subject, rest = self._pieces(part, target)
        return self.writer.arc(kind, subject, rest, None if kind == "jump" else target)

    def _pieces(self, part: Part, target: Symbol | None) -> tuple[str, str, list[str]]:
        (kind, subject, sends, _), write = part.head, self.writer
        if kind == "WRD":
            subject = write.word(subject, self.world.lexicon.keeps_case)
        elif kind != "POP":
            subject = write.name(target if kind == "JUMP" else subject)
        return kind.lower(), subject, [part.test or write.cased("t"), *_texts((*sends, *part.actions))]


def _texts(actions: Actions) -> tuple[str, ...]:
    return tuple(each.text for each in actions)
