"""Running labelled code: the records that a move adds to a derivation, and the replay of a whole path."""

from __future__ import annotations

from collections.abc import Iterable
from functools import lru_cache
from os.path import commonprefix

from atncore.compiler.codegen.labels import NO_LABEL, Consumed, LabelledMove, translate_labelled
from atncore.compiler.codegen.states import Translation, translate_entry
from atncore.compiler.passes.steps import Steps
from atncore.compiler.program import Program
from atncore.compiler.runtime.moves import PUSHED
from atncore.compiler.runtime.positions import InputPosition, readings
from atncore.derivations.marks import marks_read_registers
from atncore.derivations.model import Closed, Opened, ReadWord, Record, Retrieved, TakenArc
from atncore.grammar.model import State
from atncore.lisp.values import Symbol, symbol

_PROGRAMS_KEPT = 1  # Each keeps its grammar alive.


class LabelledProgram(Program):
    """The twin of a program. It shares the passes and the functions, and has its own code for the states."""

    has_labels = True

    def __init__(self, plain: Program) -> None:
        vars(self).update(vars(plain))
        self._forget_code()

    def translate(self, state: State, arcs: tuple[Steps, ...], direct: bool) -> Translation:
        return translate_labelled(self.lowered.lisp, state, arcs)

    def entry_translation(self, name: Symbol, direct: bool = False) -> Translation:
        return translate_entry(self.lowered.lisp, self.grammar.state(name), direct, NO_LABEL)

    def label_of_push(self, state: State, index: int) -> tuple[object, ...]:
        return state.arcs[index], ()


labelled = lru_cache(maxsize=_PROGRAMS_KEPT)(LabelledProgram)


class TokenPositions:
    """Where each input position lies among the tokens as typed."""

    def __init__(self, first: InputPosition) -> None:
        self.typed = [first]
        while (rest := self.typed[-1].rest) is not None:
            self.typed.append(rest)
        self._words = first.words
        # The positions that open a reading of a token. The later words of a substitute do not.
        self.starts = {each: token.index for token in self.typed for each in readings(token)}

    def start_of(self, position: InputPosition) -> int:
        start = self.starts.get(position)
        return self.end_of(position) - 1 if start is None else start

    def end_of(self, position: InputPosition) -> int:
        after = position.rest or position
        while after.words is not self._words and after.rest is not None:
            after = after.rest
        return after.index

    def located(self, parts: Iterable[Consumed | Retrieved]) -> list[ReadWord | Retrieved]:
        located: list[ReadWord | Retrieved] = []
        for part in parts:
            if isinstance(part, Retrieved):
                located.append(part)
                continue
            first, count, sense = part
            for at in map(first.after, range(count)):
                located.append(ReadWord(at.item, sense, self.start_of(at), self.end_of(at)))
        return located


def following(move: LabelledMove) -> list[LabelledMove]:
    return move[0].code(move[1], move[2], move[3])  # type: ignore[return-value]


class Replay:
    """Runs the grammar's actions along paths that start with the same moves. What two begin with alike is run once."""

    def __init__(self, positions: TokenPositions, moves: list[LabelledMove]) -> None:
        self._positions = positions
        self._path = ""
        self._records: list[Record] = []
        # Before each move of the last path: the moves to choose from, and the number of records.
        self._before = [(moves, 0)]

    def records(self, path: str) -> list[Record]:
        """Each character of the path is the index of a move among those that follow."""
        before, records, positions = self._before, self._records, self._positions
        shared, self._path = len(commonprefix([path, self._path])), path
        moves, count = before[shared]
        del before[shared + 1 :], records[count:]
        for choice in path[shared:]:
            move = moves[ord(choice)]
            target, position, registers, payload, arc, parts = move
            if parts:
                records += positions.located(parts)
            if payload is PUSHED:
                assert target.state is not None
                records.append(Opened(target.state, positions.start_of(position)))
            elif arc is not None:
                own = (payload[1] if target.resumes else registers).items() if marks_read_registers(arc) else ()
                named = {_register_name(key): value for key, value in own if key[0] == "$"} if own else {}
                records.append(TakenArc(arc, (), named))
            if target.resumes:
                records.append(Closed(payload[0], positions.start_of(position)))
            if not target.special:
                moves = following(move)
            before.append((moves, len(records)))
        return records


@lru_cache(maxsize=4096)
def _register_name(key: str) -> Symbol:
    return symbol(key[1:])
