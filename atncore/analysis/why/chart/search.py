"""Earley's algorithm over the arcs' operations. A search may build on an earlier one, and then adds only what is new.

A cut that reaches beyond its state is ignored, and so is a form that only the interpreter can run. So the search may
find a parse that the interpreter does not.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterable
from typing import Any

from atncore.analysis.why.change import TrialChange
from atncore.analysis.why.chart.items import (
    ArcPlace,
    Operations,
    PopResult,
    SearchReach,
    SenseRead,
    SharedLevel,
    StateVisit,
    open_at_word,
)
from atncore.analysis.why.chart.tables import GrammarTables
from atncore.compiler.errors import FAILURES, NeedsInterpreter, NewlyVolatile, raise_if_limit_or_bug
from atncore.compiler.registers import Registers, hand_down, register_key, take_back, without_held
from atncore.compiler.runtime.moves import Transfer
from atncore.compiler.runtime.positions import InputPosition
from atncore.grammar import operations as ops
from atncore.grammar.model import Arc, State
from atncore.lisp.budget import Budget, Charging
from atncore.lisp.expander import Expression
from atncore.lisp.values import NIL, Symbol, Value

_new = tuple.__new__  # Several times faster than a NamedTuple's own constructor.
_STEPS_FOR_AN_ITEM = 8
_MOST_ROUNDS = 8


class EarleySearch:
    """`parse` is where the first parse popped. `stopped` has the places at which given operations ran out."""

    def __init__(self, tables: GrammarTables, change: TrialChange, base: EarleySearch | None = None) -> None:
        self.tables = tables
        tables.searches.add(self)
        self.parse: ArcPlace | None = None
        self.stopped: list[ArcPlace] = []
        self.reach = SearchReach(len(change.words))
        self.visits: dict[Hashable, StateVisit] = {}
        self.levels: dict[Hashable, SharedLevel] = {}
        # Whether it met a form that only the interpreter can run.
        self.is_inexact = False
        self.shares_levels: bool = base.shares_levels if base else True
        # Noted only by a search from the start: where each test was false, and where an arc came to its next word.
        self.refusals: dict[ops.Operation, list[ArcPlace]] = defaultdict(list)
        self.arrivals: dict[InputPosition, list[ArcPlace]] = defaultdict(list)
        self.first_false: dict[ops.Operation, set[Expression]] = defaultdict(set)
        self.ran: dict[ops.Operation, None] = {}
        # What later searches found to lead nowhere, and the levels that they searched in full, as the grammar stands.
        self.dead_ends: dict[Hashable, SearchReach] = {}
        self.finished: dict[Hashable, SharedLevel] = {}
        self._change = change
        self._waived = change.waived
        self._changed_state = (arc := change.arc) and arc.state
        # The change may have made the grammar left-recursive.
        self._may_run_away = change.is_to_grammar and not tables.world.left_recursion
        self._base = base or self
        self._reached: set[SearchReach] = set()
        # What this search has added to the levels of earlier ones, which it must not change.
        self._more_callers: dict[SharedLevel, list[ArcPlace]] = {}
        self._more_results: dict[SharedLevel, dict[Hashable, PopResult]] = {}
        self._agenda: list[Any] = []
        self._next: list[Any] = []
        self._committed: set[ops.Operation] = set()
        self._leaving_state = False

    def start(self, state: State, positions: Iterable[InputPosition]) -> list[StateVisit]:
        return [
            self._entry(state, each, {"top": True}, SharedLevel(state.name, each, self.reach)) for each in positions
        ]

    def run(self, seeds: Iterable[StateVisit | ArcPlace], budget: Budget) -> None:
        """Depth first, so the parse is the interpreter's first, unless the grammar is left-recursive."""
        agenda, following = self._agenda, self._next
        agenda += reversed(list(seeds))
        with Charging(budget):
            while agenda and self.parse is None:
                budget.spend(_STEPS_FOR_AN_ITEM)
                item = agenda.pop()
                if type(item) is StateVisit:
                    self._visit(item)
                elif type(item) is ArcPlace:
                    self._follow(*item)
                else:
                    item[0](*item[1:])
                agenda += reversed(following)
                following.clear()
        for reach in self._reached:
            self.reach.words_left = min(self.reach.words_left, reach.words_left)
            self.reach.states |= reach.states
            self.reach.refused |= reach.refused
        if self.parse is None and self._base is not self and not self.is_inexact and self._is_unchanged(self.reach):
            self._base.dead_ends |= {key: self.reach for key, e in self.visits.items() if not self._has_new_word(e)}
            self._base.finished |= self.levels

    def _is_unchanged(self, reach: SearchReach) -> bool:
        """Whether what a search found holds both with this one's change and without it."""
        return self._waived not in reach.refused and self._changed_state not in reach.states

    def _has_new_word(self, visit: StateVisit) -> bool:
        """Whether a register holds a word whose senses are assumed, so that a later test may look them up."""
        senses = self._change.senses
        return bool(senses) and any(type(each) is Symbol and each in senses for each in visit.registers.values())

    # States

    def _visit(self, visit: StateVisit) -> None:
        state, position, registers, _ = visit
        arcs = self.tables.arcs_at(state, position)
        if state.name is self._changed_state:
            arcs = self._change.arcs_in(state.arcs)
        key = (state, position, self.tables.keys.of_registers(registers))
        if key in self.visits or key in self._base.visits:
            return
        if (reach := self._base.dead_ends.get(key)) and self._is_unchanged(reach) and not self._has_new_word(visit):
            self._reached.add(reach)
            return
        self.visits[key] = visit
        self.reach.states.add(state.name)
        self.reach.words_left = min(self.reach.words_left, len(position.words) - position.index)
        if self._change.added and _times_here(visit) > _MOST_ROUNDS:  # The new arc has made a loop, and is no use.
            self._agenda.clear()
            self.reach.states.add(self._change.added.state)  # So no other search takes these for dead ends.
            return
        rewritten, self._leaving_state = self._change.rewritten, False
        for arc in arcs:
            operations = rewritten[1] if rewritten and arc is rewritten[0] else arc.operations
            kept = self._follow(visit, arc, operations, 0, position, registers, position.item, None, NIL, 1, ())
            if self._leaving_state:
                break
            registers = kept or registers

    def _enter(self, name: Symbol, position: InputPosition, by: ArcPlace) -> None:
        state = self.tables.states.get(name)
        if state is not None:
            self._next.append(_new(StateVisit, (state, position, by.registers, by)))

    def _entry(self, state: State, position: InputPosition, registers: Registers, level: SharedLevel) -> StateVisit:
        registers["level"] = level
        for name, expression in state.defaults:
            if register_key(name) not in registers:
                try:
                    code = self.tables.codes[expression].run
                    registers[register_key(name)], _ = code(position, registers, NIL, position.word.features, NIL)
                except FAILURES as error:
                    self._note_failure(error)
        return StateVisit(state, position, registers, None)

    # Arcs

    def _follow(
        self,
        visit: StateVisit,
        arc: Arc | None,
        operations: Operations,
        index: int,
        position: InputPosition,
        registers: Registers,
        star: Value,
        sense: Any,
        features: Value,
        matched: int,
        read: Any,
    ) -> Registers | None:
        """Do the operations, and note what comes next. If the arc is a DO, gives the registers that it keeps."""
        codes, is_copy = self.tables.codes, False
        skips_actions = arc is not None and arc.number and visit.state.is_plain
        while index < len(operations):
            operation: Any = operations[index]
            kind = type(operation)
            index += 1
            value, leaving = NIL, None
            if kind is ops.Test or kind is ops.Act or kind is ops.Pop:
                if not skips_actions:
                    self.ran[operation] = None
                    try:
                        seen = sense.features if sense else position.word.features
                        for clause in codes.clauses.get(operation.expression) or codes.clauses_of(operation.expression):
                            code, sets = codes[clause]
                            if sets and not is_copy:
                                registers, is_copy = registers.copy(), True
                            value, star = code(position, registers, star, seen, features)
                            if value is NIL:
                                if self._base is self:
                                    self.first_false[operation].add(clause)
                                break
                    except Transfer as transfer:
                        leaving = transfer
                    except FAILURES as error:
                        if not self._note_failure(error):
                            return None
                        if kind is not ops.Pop:
                            continue
                        value = NIL
                if leaving is None and (kind is ops.Act or (kind is ops.Test and value is not NIL)):
                    continue
                if kind is not ops.Pop or leaving is not None:
                    self.reach.refused.add(operation)
                if operation is self._waived and (leaving is None or leaving.kind == "%FAIL"):
                    if _times_here(visit):  # The test was what ended that loop.
                        return None
                    continue
                if kind is ops.Test and leaving is None and self._base is not self:
                    return None
            elif kind is ops.MatchWords:
                ahead = position
                for words in operation.places:
                    if ahead.rest is None or ahead.item not in words:
                        return None
                    ahead = ahead.rest
                matched = len(operation.places)
                continue
            elif kind is ops.MatchCategory or kind is ops.MatchRoot:
                word = position.word
                senses = word.with_roots(operation.roots) if kind is ops.MatchRoot else None
                for each in word.in_categories(operation.categories) if senses is None else senses:
                    more = (*read, _new(SenseRead, (position.item, each)))
                    self._follow(
                        visit, arc, operations, index, position, registers, each.root, each, features, matched, more
                    )
                return None
            fields = (visit, arc, operations, index, position, registers, star, sense, features, matched, read)
            place = _new(ArcPlace, fields)
            if leaving is not None:
                self._transfer(place, operation, leaving)
            elif kind is ops.Pop:
                self._next.append((self._pop, place, value))
            elif kind is ops.Keep:
                return registers
            elif _GO_ON[kind](self, place, operation):
                continue
            return None
        fields = (visit, arc, operations, index, position, registers, star, sense, features, matched, read)
        if arc is None:
            self.stopped.append(_new(ArcPlace, fields))
        return None

    def _note_failure(self, error: Exception) -> bool:
        """True if the form is one for the interpreter. An error in a trial just fails the arc."""
        raise_if_limit_or_bug(error)
        needs_interpreter = isinstance(error, NeedsInterpreter | NewlyVolatile | KeyError)  # The last is a variable.
        self.is_inexact |= needs_interpreter
        return needs_interpreter

    def _transfer(self, place: ArcPlace, operation: ops.Operation, leaving: Transfer) -> None:
        """A TO, JUMP, POPATN or FAIL within an expression."""
        if leaving.kind == "%FAIL":
            self._leaving_state |= leaving.value != "ARC"
            self._refuse(place, operation)
        elif leaving.kind != "POPATN":
            self._go_to(place, ops.Goto(leaving.value, leaving.kind == "%TO", None))
        elif self._may_pop(place, operation):
            self._next.append((self._pop, place, leaving.value))

    # Each of these says whether the arc goes on from the same place.

    def _refuse(self, place: ArcPlace, operation: ops.Operation) -> bool:
        if self._base is self:
            self.refusals[operation].append(place)
        return False

    def _go_to(self, place: ArcPlace, goto: ops.Goto) -> bool:
        self.is_inexact |= goto.items is not None
        if not (goto.advances and place.matched):
            self._enter(goto.state, place.position, place)
            return False
        last = place.position.after(place.matched - 1)
        for position in last.following:
            self._enter(goto.state, position, place)
        return False

    def _advance(self, place: ArcPlace, operation: ops.Advance) -> bool:
        last = place.position.after(place.matched - 1)
        if self._base is self and place.matched and last.rest is not None:
            self.arrivals[last.rest].append(place)
        self._next += [at_word(place, each) for each in (last.following if place.matched else (last,))]
        return False

    def _match_held(self, place: ArcPlace, match: ops.MatchHeld) -> bool:
        for item in place.registers.get("held", ()):
            if item[1] in match.categories and (match.levels is None or item[3] <= match.levels):
                registers = without_held(place.registers, item)
                self._follow(*place._replace(registers=registers, star=item[0], features=item[2], matched=0))
        return False

    def _may_pop(self, place: ArcPlace, operation: ops.Operation) -> bool:
        registers = place.registers
        if "held" in registers and not registers["held"][0][3]:
            return False
        return "top" not in registers or place.position.may_end

    def _select(self, place: ArcPlace, select: ops.Select) -> bool:
        self._committed.discard(select)
        for part in select.parts:
            if select not in self._committed:
                self._follow(*place.before(part))
        return False

    def _commit(self, place: ArcPlace, commit: ops.Commit) -> bool:
        self._committed.add(commit.select)
        return True

    def _unread(self, place: ArcPlace, operation: ops.Operation) -> bool:
        """What is put on the input is nearly always consumed by the same arc."""
        last = place.operations[-1]
        self.is_inexact |= place.arc is not None and not (isinstance(last, ops.Goto) and last.advances)
        return True

    def _needs_interpreter(self, place: ArcPlace, operation: ops.Operation) -> bool:
        self.is_inexact = True
        return False

    # Levels

    def _push_in_turn(self, place: ArcPlace, push: ops.Push) -> bool:
        state = self.tables.states.get(push.state)
        if state is not None:
            self._next.append((self._push, place, state))
        return False

    def _push(self, caller: ArcPlace, state: State) -> None:
        sent: Registers = {"level": (None, caller.registers)}
        hand_down(caller.registers, sent)
        _, registers = sent.pop("level")
        if registers is not caller.registers:
            caller = caller._replace(registers=registers)
        keys = self.tables.keys
        key = (state, caller.position, keys.of_registers(sent), self.shares_levels or keys.of_registers(registers))
        level = self.levels.get(key) or self._base.levels.get(key)
        if level is None and (finished := self._base.finished.get(key)) and self._is_unchanged(finished.reach):
            level = finished
            self._reached.add(level.reach)
        if level is None:
            if self._may_run_away and open_at_word(caller).count(state.name) > 1:
                return
            level = self.levels[key] = SharedLevel(state.name, caller.position, self.reach)
            level.callers.append(caller)
            self._next.append(self._entry(state, caller.position, sent, level))
            return
        (level.callers if level.reach is self.reach else self._more_callers.setdefault(level, [])).append(caller)
        results = (*level.results.values(), *self._more_results.get(level, {}).values())
        self._next += [(self._return, caller, each) for each in results]

    def _pop(self, place: ArcPlace, value: Value) -> None:
        registers, keys = place.registers, self.tables.keys
        if "top" in registers:
            self.parse = self.parse or place
            return
        level = registers["level"]
        held = tuple(each[4] for each in registers["held"]) if "held" in registers else ()
        key = (place.position, keys.of_value(value), held, keys.of_value(registers.get("lifts")))
        results = level.results if level.reach is self.reach else self._more_results.setdefault(level, {})
        if key not in results and key not in level.results:
            result = results[key] = PopResult(value, place)
            self._next += [(self._return, e, result) for e in (*level.callers, *self._more_callers.get(level, ()))]

    def _return(self, caller: ArcPlace, result: PopResult) -> None:
        value, popping = result
        registers = caller.registers
        if "lifts" in popping.registers or "held" in registers:
            registers = registers.copy()
            take_back(registers, popping.registers)
        self._follow(*caller[:4], popping.position, registers, value, None, NIL, 0, (*caller.read, result))


def _times_here(visit: StateVisit) -> int:
    """How often the level has been in this state before, since it last read a word."""
    by, times = visit.by, 0
    while by is not None and by.visit.position is visit.position:
        times += by.visit.state is visit.state
        by = by.visit.by
    return times


def at_word(place: ArcPlace, position: InputPosition) -> ArcPlace:
    """The place, once the parser has advanced to the position."""
    return _new(ArcPlace, (*place[:4], position, place.registers, position.item, None, NIL, 1, place.read))


_GO_ON: dict[type, Any] = {
    ops.Test: EarleySearch._refuse,
    ops.Goto: EarleySearch._go_to,
    ops.Advance: EarleySearch._advance,
    ops.MatchHeld: EarleySearch._match_held,
    ops.NeedInput: lambda search, place, operation: place.position.rest is not None,
    ops.MayPop: EarleySearch._may_pop,
    ops.Push: EarleySearch._push_in_turn,
    ops.Select: EarleySearch._select,
    ops.Commit: EarleySearch._commit,
    ops.CallWith: EarleySearch._needs_interpreter,
    ops.Unread: EarleySearch._unread,
}
