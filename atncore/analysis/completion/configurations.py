"""The configurations of a completion, and the edges between them.

A configuration is a continuation, a place in the input and a memo key, as in the parser's chart. Each of its arcs runs
once for each way in which the words not yet typed can answer its tests, and so each edge holds for a set of candidates.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Sequence
from typing import Any, NamedTuple, TypeAlias

from atncore.analysis.completion.arcs import GuardRecord, Probe, SingleArcs
from atncore.analysis.completion.candidates import Candidates
from atncore.analysis.completion.constants import stored_words
from atncore.analysis.completion.lexicon_words import Words
from atncore.analysis.completion.open_input import OpenInput
from atncore.analysis.completion.stand_ins import ANYTHING, NotTyped, StandIn, WatchedRun
from atncore.analysis.completion.word_sets import WordSet, WordSets
from atncore.bit_masks import without
from atncore.compiler.errors import FAILURES, NeedsInterpreter, raise_if_limit_or_bug
from atncore.compiler.registers import Registers
from atncore.compiler.runtime.moves import ACCEPT, CUT, PUSHED, Code, Continuation, Move
from atncore.compiler.runtime.positions import InputPosition
from atncore.lisp.budget import Budget
from atncore.lisp.context import Console
from atncore.lisp.values import Symbol, Value
from atncore.world import World

# In the thorough search, one run of an arc can see this many of the later words.
_LATER_WORDS = 4
# What a run comes to if it needs a word that nothing stands in for, or if it needs the interpreter.
GETS_PAST, IN_DOUBT = "gets past", "in doubt"
# The stages of the input.
IN_PREFIX, AT_CANDIDATE, AFTER_CANDIDATE = STAGES = range(3)
# A position in the prefix, or the candidate's. A later place is just the set of words that may be there.
Place: TypeAlias = InputPosition | WordSet
_KeyedMove: TypeAlias = tuple[Move, Any]


class OpenConfiguration:
    """`edges` has each outcome with the candidates that have it, or None for all. It is whole for those `covered`."""

    __slots__ = ("covered", "edges", "key", "named", "payload", "place", "registers", "stage", "target")

    def __init__(
        self, target: Continuation, place: Place, registers: Registers, payload: Any, key: Hashable, stage: int
    ) -> None:
        self.target, self.place, self.registers, self.payload = target, place, registers, payload
        self.key, self.stage = key, stage
        self.covered: WordSet = 0
        self.edges: dict[Edge, WordSet | None] = {}
        self.named: dict[WordSets, WordSet] = {}  # Its own word, those in its key, and those in their features.


class Waiting:
    """A caller, between its PUSH and the POP."""

    __slots__ = ("after", "key", "registers")

    def __init__(self, after: Continuation, registers: Registers, key: Hashable) -> None:
        self.after, self.registers, self.key = after, registers, key


class PushEdge(NamedTuple):
    callee: OpenConfiguration
    caller: Waiting


class PopEdge:
    __slots__ = ("key", "payload", "place")

    def __init__(self, place: Place, payload: Any, key: Hashable) -> None:
        self.place, self.payload, self.key = place, payload, key


Edge: TypeAlias = OpenConfiguration | PushEdge | PopEdge | str


class OutOfEffort(Exception):
    pass


class Configurations:
    """With some `effort`, counted in runs of code and in items, the search is thorough."""

    def __init__(self, world: World, candidates: Candidates, arcs: SingleArcs, budget: Budget, effort: int) -> None:
        program = arcs.program
        self._arcs, self._slice, self._stored_words = arcs, program.slice(), stored_words(world)
        self._is_thorough, self._effort = effort > 0, effort
        self._every_candidate = candidates.as_read.everything
        self._expanding = candidates.expanding if arcs.is_small else 0
        self._any_word = self._every_candidate & ~candidates.skipped & ~candidates.expanding
        self._run = WatchedRun(world, program.lowered, program.known_words(world), program.at_state, budget, Console())
        self._input = OpenInput(self._run, candidates, _LATER_WORDS if self._is_thorough else 0)
        self._known: dict[Hashable, Any] = {}  # Configurations, callers and results, by their keys.

    def firsts(self, start: Symbol, prefix: Words) -> list[OpenConfiguration] | None:
        """None if only the interpreter can read the prefix."""
        entry, top = self._arcs.program.entry(start), {"level": (ACCEPT, None), "top": True}
        try:
            return [self._new(entry, each, top, None, None) for each in self._input.firsts(prefix)]
        except FAILURES as error:
            raise_if_limit_or_bug(error)
            return None

    def resumed(self, waiting: Waiting, pop: PopEdge) -> OpenConfiguration:
        found: OpenConfiguration | None = self._known.get((waiting, pop))
        if found is None:
            found = self._new(waiting.after, pop.place, waiting.registers, pop.payload, (waiting.key, pop.key))
            self._known[waiting, pop] = found
        return found

    def expand(self, configuration: OpenConfiguration, words: WordSet) -> None:
        """See that the configuration's edges are known for these candidates."""
        self._spend()
        if configuration.covered is self._every_candidate or not (words := without(words, configuration.covered)):
            return
        place, later = configuration.place, [self._any_word] * (len(self._input.later) - 1)
        if not isinstance(place, int | StandIn) and self._expand_for_all(configuration, place):
            return
        try:
            probes = self._arcs.probes(configuration.target, "held" in configuration.registers)
        except FAILURES as error:
            raise_if_limit_or_bug(error)
            configuration.edges[IN_DOUBT], probes = None, []
        for probe, opening in probes:
            if isinstance(place, int):
                if place & opening:
                    choices = [self._every_candidate, place & opening, *later[1:]] if later else [self._every_candidate]
                    self._try(configuration, probe, self._input.later[0], choices)
            elif wanted := words & opening if place is self._input.read else words:
                if self._is_thorough:
                    self._try(configuration, probe, place, [wanted, *later])
                else:
                    self._try_in_parts(configuration, probe, place, wanted)
        configuration.covered = self._every_candidate if isinstance(place, int) else configuration.covered | words

    def _expand_for_all(self, configuration: OpenConfiguration, position: InputPosition) -> bool:
        """In most of the prefix, the state's own code never looks at the candidate."""
        self._input.choose([self._any_word] * len(self._input.later))
        moves = self._moves(configuration, configuration.target.code, position, is_strict=True, are_keyed=True)
        if isinstance(moves, str) or any(each.asked for each in self._input.stand_ins):
            return False
        for move, key in moves:
            self._add_move(configuration, move, key, [self._every_candidate])
        configuration.covered = self._every_candidate
        return True

    def _try_in_parts(
        self, configuration: OpenConfiguration, probe: Probe, position: InputPosition, words: WordSet
    ) -> None:
        """Many configurations agree in the few registers that one test reads, and so share its record."""
        guards, rest = probe.guards
        if rest is None and position is not self._input.read:
            guards, rest = [], probe
        for guard in guards:
            key = (guard.probe, *map(configuration.registers.get, guard.registers))
            if position is self._input.read:
                record = self._arcs.guard_record(key)
            else:
                record = self._known.get((position, key)) or self._known.setdefault((position, key), GuardRecord())
            if untried := without(words, record.tried):
                for moves, (alike,) in self._runs(configuration, guard.probe, position, [untried], are_keyed=False):
                    if moves is IN_DOUBT:
                        record.doubtful |= alike
                    elif moves:
                        record.passing |= alike
                record.tried |= untried
            if words & record.doubtful:
                self._add_edge(configuration, IN_DOUBT, words & record.doubtful)
            if not (words := words & record.passing):
                return
        if rest is not None:
            self._try(configuration, rest, position, [words])
            return
        # After the "do" of "don't", the next word is known already, and may be refused.
        if expanding := words & self._expanding:
            self._try(configuration, probe, position, [expanding])
        if single := without(words, self._expanding):
            self._add_edge(configuration, GETS_PAST, single)

    def _try(
        self, configuration: OpenConfiguration, probe: Probe, position: InputPosition, choices: list[WordSet]
    ) -> None:
        for moves, alike in self._runs(configuration, probe, position, choices, are_keyed=True):
            if isinstance(moves, str):
                self._add_edge(configuration, moves, alike[0])
            else:
                for move, key in moves:
                    self._add_move(configuration, move, key, alike)

    def _runs(
        self,
        configuration: OpenConfiguration,
        probe: Probe,
        position: InputPosition,
        choices: list[WordSet],
        are_keyed: bool,
    ) -> Iterator[tuple[list[_KeyedMove] | str, list[WordSet]]]:
        """Run the probe for every choice of the candidate and of the later words, but once for those that are alike."""
        pending, own_code = [choices], configuration.target.code
        while pending:
            choices = pending.pop()
            self._input.choose(choices)
            moves = self._moves(configuration, probe.code or own_code, position, is_strict=True, are_keyed=are_keyed)
            if moves is GETS_PAST:
                lenient = probe.lenient_code or own_code
                moves = self._moves(configuration, lenient, position, is_strict=False, are_keyed=are_keyed)
            alike = self._alike(configuration, probe, choices, moves if are_keyed and isinstance(moves, list) else ())
            for index, words in enumerate(alike):
                if words is not choices[index] and (others := choices[index] ^ words):
                    pending.append([*alike[:index], others, *choices[index + 1 :]])
            yield moves, alike

    def _spend(self) -> None:
        self._run.budget.spend()
        if self._is_thorough:
            self._effort -= 1
            if self._effort < 0:
                raise OutOfEffort

    def _moves(
        self, configuration: OpenConfiguration, code: Code, position: InputPosition, is_strict: bool, are_keyed: bool
    ) -> list[_KeyedMove] | str:
        """A cut is left out, since what it would drop depends on the words to come."""
        self._spend()
        self._run.is_strict = is_strict
        try:
            found = []
            for move in code(position, configuration.registers, configuration.payload):
                move = move[3] if move[0] is CUT else move
                if move and (move[0].resumes or not move[0].special):
                    found.append((move, are_keyed and self._key(configuration, move)))
            return found
        except NotTyped:
            return GETS_PAST
        except FAILURES as error:
            raise_if_limit_or_bug(error)
            return IN_DOUBT
        finally:
            self._run.is_strict = False

    def _key(self, source: OpenConfiguration, move: Move) -> Any:
        """For a PUSH, the keys of the callee and of the caller."""
        target, _, registers, payload = move
        if target.resumes:
            return self._slice.result_keys[source.target.state](*payload)
        if target.key is None:  # The rest of an arc that has a side effect, or the arcs that a KEEP puts off.
            raise NeedsInterpreter
        if payload is not PUSHED:
            return target.key(registers)
        after, caller = registers["level"]
        after.key = after.key or self._slice.key_while_waiting(after.push)
        return target.key(registers), after.key(caller)

    def _alike(
        self, configuration: OpenConfiguration, probe: Probe, choices: list[WordSet], moves: Sequence[_KeyedMove]
    ) -> list[WordSet]:
        """Of each choice, the words for which the last run holds."""
        alike, asked = choices.copy(), [each for each in self._input.stand_ins if each.asked]
        for each in asked:
            compared = 0
            if each.is_taken:
                if moves and not each.names.isdisjoint(_atoms([key for _, key in moves])):
                    each.asked.add(ANYTHING)  # The word is kept for a later test.
                compared = self._compared_with(each, configuration, probe, asked)
            alike[each.choice] &= each.alike(probe, compared)
        return alike

    def _compared_with(
        self, stand_in: StandIn, configuration: OpenConfiguration, probe: Probe, asked: list[StandIn]
    ) -> WordSet:
        """Beside its constants, the words that the probe may have compared the stand-in with."""
        sets, place = stand_in.sets, configuration.place
        assert sets is not None
        found = sets.involving(self._stored_words) if probe.reads_store else 0
        if not probe.compares_values:
            return found
        if sets not in configuration.named:
            seen = set(_atoms([configuration.key, None if isinstance(place, int | StandIn) else place.item]))
            senses = [self._run.lexicon.senses(word) for word in seen if sets.has(word)]
            configuration.named[sets] = sets.involving(seen.union(_atoms(senses)))
        others = [(each.value, each.senses) for each in asked if each.choice != stand_in.choice]
        return found | configuration.named[sets] | (sets.involving(_atoms(others)) if others else 0)

    def _add_move(self, source: OpenConfiguration, move: Move, key: Any, alike: Sequence[WordSet]) -> None:
        target, position, registers, payload = move
        words, place = alike[0], self._place_of(position, alike)
        if target.resumes:
            return self._add_edge(source, self._pop(source, place, payload, key), words)
        if place is self._input.read or isinstance(place, int):
            assert target.state is not None
            opening = self._arcs.opening(target.state, "held" in registers)
            if not isinstance(place, int):
                words &= opening
            elif not place & opening:
                return None
            if not words:
                return None
        identity = (target, place, key[0] if payload is PUSHED else key)
        if identity not in self._known:
            self._known[identity] = self._new(target, place, registers, payload, identity[2])
        if payload is not PUSHED:
            return self._add_edge(source, self._known[identity], words)
        after, caller = registers["level"]
        waiting = self._known.setdefault((after.push or after, key[1]), Waiting(after, caller, key[1]))
        return self._add_edge(source, PushEdge(self._known[identity], waiting), words)

    def _place_of(self, position: InputPosition, alike: Sequence[WordSet]) -> Place:
        if not isinstance(position, StandIn) or position is self._input.read:
            return position
        return alike[position.choice] if 0 < position.choice < len(alike) else self._any_word

    def _pop(self, source: OpenConfiguration, place: Place, payload: Any, key: Hashable) -> PopEdge:
        identity = (self._slice.result_keys[source.target.state], place, key)
        pop: PopEdge = self._known.get(identity) or self._known.setdefault(identity, PopEdge(place, payload, key))
        return pop

    def _add_edge(self, source: OpenConfiguration, outcome: Edge, words: WordSet) -> None:
        before = source.edges.get(outcome, 0)
        source.edges[outcome] = None if before is None or words is self._every_candidate else before | words

    def _new(
        self, target: Continuation, place: Place, registers: Registers, payload: Any, key: Any
    ) -> OpenConfiguration:
        stage = AFTER_CANDIDATE if isinstance(place, int) else AT_CANDIDATE if place is self._input.read else IN_PREFIX
        return OpenConfiguration(target, place, registers, payload, key, stage)


def _atoms(parts: list[Any]) -> Iterator[Value]:
    """The leaves of some memo keys or senses. This uses up the list."""
    for part in parts:
        if type(part) is Symbol:
            yield part
        elif part and part is not True:
            if isinstance(part, tuple | frozenset):
                parts += part
            elif isinstance(part, dict):
                parts += part.values()
            else:
                yield part
