"""A state's arcs as code to be run one at a time, each with the words that it can begin with or that it names."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator
from functools import cached_property
from itertools import takewhile
from typing import NamedTuple

from atncore.analysis.completion.word_sets import WordSet, WordSets
from atncore.compiler.passes import effects
from atncore.compiler.passes.analyses import tested_parts
from atncore.compiler.passes.effects import Lisp
from atncore.compiler.passes.lookahead import IF_HOLDING, Start
from atncore.compiler.passes.outlines import stands_alone
from atncore.compiler.passes.simplify import Primitive, standard_name
from atncore.compiler.passes.steps import ArcStep, Steps, effects_of
from atncore.compiler.program import Program
from atncore.compiler.runtime.moves import Code, Continuation
from atncore.grammar import operations as ops
from atncore.grammar.model import Arc
from atncore.graphs import closure
from atncore.lisp.declarations import READING, Use
from atncore.lisp.expander import Expression
from atncore.lisp.library import comparing, strings
from atncore.lisp.nodes import And, CallBuiltin, CallFunction, Constant, Lambda, Node, Or
from atncore.lisp.values import NIL, Symbol, T, Value, symbols_in
from atncore.lisp.vocabulary import Effect

_BUILDING = frozenset(("LIST", "CONS", "APPEND", "%SPLICE"))
_SPELLING = (strings.__name__, comparing.__name__)
_CHECKS = (ops.MayPop, ops.NeedInput)
_CHANGES = effects.SETS | effects.SETS_STAR | effects.TRANSFERS | effects.ORDERED | effects.CUTS
_OF_REGISTERS = frozenset((*READING, Use.READS_STACK, Use.READS_ALL))
_SUCCEED = ArcStep(ops.Pop(Expression(NIL)), Constant(NIL), 0)
_MOST_GUARD_RECORDS = 20_000
_MOST_ARCS_IF_SMALL = 500


class Guard(NamedTuple):
    """A test, as a probe that has a move if it holds. It reads no other registers than these."""

    probe: Probe
    registers: tuple[str, ...]


class GuardRecord:
    """Of the candidates that a guard has been `tried` with, those `passing`, and those that are `doubtful`."""

    __slots__ = ("doubtful", "passing", "tried")

    def __init__(self) -> None:
        self.tried = self.passing = self.doubtful = 0


class Probe:
    """Code, and what can be known before it runs of how it tells words apart.

    The code is that of a `part` of an arc, or of what follows the arc's `push`. With no arc, it is a whole state's.
    """

    def __init__(
        self, arcs: SingleArcs, steps: Steps, arc: Arc | None = None, part: str = "whole", push: ops.Push | None = None
    ) -> None:
        self._arcs, self._steps, self._arc, self._part, self._push = arcs, steps, arc, part, push
        self.names: set[Value] = set()  # The words and roots among its constants.
        self.categories: set[Value] = set()
        self.letters: set[int] = set()  # The places of the letters that it asks for.
        self.spells = False  # It may read the whole of a word's spelling.
        self.looks_up = False  # It calls a builtin that may find out anything about a word.
        self.compares_values = False  # It may compare a word with something that is not a constant.
        self.reads_store = bool(effects_of(steps) & effects.STORE)
        self._named: dict[WordSets, WordSet] = {}
        self._note_steps(steps)

    def named(self, sets: WordSets) -> WordSet:
        """The words that it may tell apart by their spelling or their root."""
        if sets not in self._named:
            self._named[sets] = sets.involving(self.names) | sets.not_symbols
        return self._named[sets]

    @cached_property
    def code(self) -> Code | None:
        """None where the continuation's own code serves."""
        if self._arc is None or self._push:
            return None
        return self._arcs.program.variant_code(self._arc, self._part, self._steps)

    @cached_property
    def lenient_code(self) -> Code | None:
        """The same, but each test of the words further on is taken to pass."""
        if self._arc is None:
            return None
        lisp = self._arcs.program.lowered.lisp
        steps = tuple(
            step._replace(node=_lenient(lisp, step.node, True)) if isinstance(step.operation, ops.Test) else step
            for step in self._steps
        )
        return self._arcs.program.variant_code(self._arc, f"{self._part}, lenient", steps, self._push)

    @cached_property
    def guards(self) -> tuple[list[Guard], Probe | None]:
        """The arc's first tests, each by itself, and then the rest of it.

        There is no rest if the arc reads a word and goes to a state that wants another: only its tests then matter.
        """
        steps, arc = self._steps, self._arc
        if arc is None or self._push:
            return [], self
        if self._reads_and_wants_more():
            last_test = max(index for index, step in enumerate(steps[:-1]) if step.operation)
            guard = self._guard(steps[: last_test + 1], "match and tests")
            return ([guard], None) if guard else ([], self)
        first = next((index for index, step in enumerate(steps) if not isinstance(step.operation, _CHECKS)), 0)
        if not steps or not isinstance(steps[first].operation, ops.Test):
            return [], self
        test = steps[first]
        parts = test.node.children if isinstance(test.node, And) else (test.node,)
        found = (self._guard((test._replace(node=each),), f"test {number}") for number, each in enumerate(parts))
        guards = [*filter(None, takewhile(bool, found))]
        if not guards:
            return [], self
        others = (test._replace(node=And(*parts[len(guards) :])),) if parts[len(guards) :] else ()
        rest = (*steps[:first], *others, *steps[first + 1 :])
        return guards, Probe(self._arcs, rest, arc, f"after {len(guards)} tests")

    def _reads_and_wants_more(self) -> bool:
        steps, lowered = self._steps, self._arcs.program.lowered
        match [step.operation for step in steps if step.operation and not isinstance(step.operation, ops.Test)]:
            case [first, ops.Goto(advances=True, state=target)] if isinstance(first, ops.WORD_MATCHES):
                if effects_of(steps) & effects.TRANSFERS or target not in lowered.grammar.states:
                    return False
                return any(
                    arc and isinstance(arc[0].operation, (*ops.WORD_MATCHES, ops.Push)) for arc in lowered.arcs(target)
                )
        return False

    def _guard(self, steps: Steps, part: str) -> Guard | None:
        """None unless the steps depend on nothing but the words and this level's registers."""
        lisp = self._arcs.program.lowered.lisp
        nodes = [node for step in steps for node in lisp.reachable(step.node)]
        reading = [node for node in nodes if isinstance(node, Primitive) and not _OF_REGISTERS.isdisjoint(node.uses)]
        if (
            any(lisp.effects(step.node) & _CHANGES for step in steps)
            or any(node.name not in ("%GETR", "%NULLR") for node in reading)
            or any(isinstance(node, CallBuiltin) and node.builtin.effect is not Effect.PURE for node in nodes)
        ):
            return None
        registers = tuple(dict.fromkeys(node.operand for node in reading))
        return Guard(Probe(self._arcs, (*steps, _SUCCEED), self._arc, part), registers)

    def _note_steps(self, steps: Steps) -> None:
        for step in steps:
            match step.operation:
                case ops.MatchWords(places=places):
                    self.names.update(*places)
                case ops.MatchRoot(roots=roots):
                    self.names.update(roots)
                case ops.MatchCategory(categories=categories):
                    self.categories.update(categories)
            for part in step.parts:
                self._note_steps(part)
            for node in self._arcs.program.lowered.lisp.reachable(step.node):
                self._note(node)

    def _note(self, node: Node) -> None:
        if isinstance(node, Constant):
            self.names.update(symbols_in(node.value))
        elif isinstance(node, Primitive) and node.name in ("%CAT", "%CATEGORY-OF"):
            self.categories.update(node.operand)
        elif isinstance(node, Primitive) and node.name in ("%WRD", "%ROOT", "IS"):
            self.names.update(symbols_in(node.operand))
        elif isinstance(node, CallBuiltin):
            name = standard_name(node.builtin)
            variables = [each for each in node.children if type(each) is not Constant]
            place = getattr(node.children[-1], "value", None) if name == "GETCHAR" else None
            if isinstance(place, int) and place > 0:
                self.letters.add(place)
            elif node.builtin.run.__module__ in _SPELLING:
                self.spells = True
            self.looks_up |= node.builtin.effect is not Effect.PURE
            self.compares_values |= len(variables) > 1 and name not in _BUILDING


def _lenient(lisp: Lisp, test: Node, hoped: bool) -> Node:
    """The test, with each part that looks ahead replaced by the truth value that is hoped for."""
    looks_ahead = any(
        isinstance(each, Primitive) and each.name in ("NEXTWRD", "STRING") for each in lisp.reachable(test)
    )
    if not looks_ahead:
        return test
    if isinstance(test, And | Or):
        return type(test)(*(_lenient(lisp, each, hoped) for each in test.children))
    if isinstance(test, Primitive) and test.name == "NOT":
        return Primitive("NOT", test.operand, _lenient(lisp, test.children[0], not hoped))
    if lisp.effects(test) & (effects.SETS | effects.SETS_STAR | effects.TRANSFERS):
        return test
    if isinstance(test, CallFunction) and not test.children and not lisp.is_recursive(test.name):
        function = lisp.body(test.name)
        if isinstance(function, Lambda) and not any(function.parameters[:2]):
            return _lenient(lisp, function.children[0], hoped)
    return Constant(T if hoped else NIL)


class SingleArcs:
    """The probes of a program, made as they are needed. Their sets of words are those of `sets`."""

    def __init__(self, program: Program, sets: WordSets) -> None:
        self.program = program
        # In a larger grammar there is no time to seek dead ends beyond the candidate.
        self.is_small = sum(len(state.arcs) for state in program.grammar.states.values()) <= _MOST_ARCS_IF_SMALL
        self._sets = sets
        self._probes: dict[tuple[object, bool], list[tuple[Probe, WordSet]]] = {}
        self._of_arcs: dict[Symbol, list[Probe]] = {}
        self._opening: dict[bool, dict[Symbol, WordSet]] = {False: {}, True: {}}  # By whether anything is held.
        self._guard_records: dict[Hashable, GuardRecord] = {}

    @cached_property
    def may_be_endless(self) -> bool:
        """Whether some test reads a whole constituent, so that there is no end to the memo keys."""
        lowered = self.program.lowered
        return lowered.tested_registers is None and bool(tested_parts(lowered, exact=True).seen_whole)

    def guard_record(self, key: Hashable) -> GuardRecord:
        """At the candidate a guard does not depend on the prefix, so what is found is kept for the next."""
        if len(self._guard_records) > _MOST_GUARD_RECORDS:
            self._guard_records.clear()
        return self._guard_records.get(key) or self._guard_records.setdefault(key, GuardRecord())

    def probes(self, target: Continuation, holding: bool) -> list[tuple[Probe, WordSet]]:
        """Probes that together give the continuation's moves, each with the words at which it may give any."""
        key = (target.push or target, holding)
        if key not in self._probes:
            self._probes[key] = list(self._find_probes(target, holding))
        return self._probes[key]

    def opening(self, state: Symbol, holding: bool) -> WordSet:
        """The words at which a path can leave the state: the compiler's look-ahead, for all words at once."""
        known, lookahead = self._opening[holding], self.program.lookahead
        if state not in known:

            def leads_to(name: Symbol) -> set[Symbol]:
                return {each.then for each in lookahead.starts(name) if each.then and each.then not in known}

            above: dict[Symbol, set[Symbol]] = {name: set() for name in closure([state], leads_to)}
            for name in above:
                for each in leads_to(name):
                    above[each].add(name)
            known |= {name: self._sets.everything if lookahead.must_be_entered(name) else 0 for name in above}
            pending = dict.fromkeys(above)
            while pending:
                name, _ = pending.popitem()
                if (found := known[name] | self._starting(lookahead.starts(name), holding)) != known[name]:
                    known[name] = found
                    pending |= dict.fromkeys(above[name])
        return known[state]

    def _starting(self, starts: Iterable[Start], holding: bool) -> WordSet:
        found = 0
        for start in starts:
            if holding or start.opening != IF_HOLDING:
                words = self.opening(start.then, holding) if start.then else self._sets.everything
                for marks in start.marks:
                    marked = 0
                    for mark in marks:
                        marked |= self._sets.marked(mark)
                    words &= marked
                found |= words
        return found

    def _find_probes(self, target: Continuation, holding: bool) -> Iterator[tuple[Probe, WordSet]]:
        program, name = self.program, target.state
        assert name is not None
        state = program.grammar.state(name)
        arcs = list(zip(state.arcs, program.lowered.arcs(name), strict=True))
        pushing = [(arc, steps) for arc, steps in arcs if any(step.operation is target.push for step in steps)]
        if target is program.at_state(name) and all(stands_alone(steps) for _, steps in arcs):
            if name not in self._of_arcs:
                self._of_arcs[name] = [Probe(self, steps, arc) for arc, steps in arcs]
            for probe, (_, steps) in zip(self._of_arcs[name], arcs, strict=True):
                yield probe, self._starting(program.lookahead.starts_of_arc(steps), holding)
        elif target.push and pushing and stands_alone(pushing[0][1]):
            yield Probe(self, pushing[0][1], pushing[0][0], push=target.push), self._sets.everything
        else:
            defaults = [ArcStep(None, *program.lowered.lisp.analysed(each)) for _, each in state.defaults]
            yield Probe(self, (*defaults, *(step for _, steps in arcs for step in steps))), self._sets.everything
