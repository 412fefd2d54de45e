"""States as tables of arcs, where Python for the whole state would not pay.

A state of a large grammar may have thousands of arcs, of which a word opens a few. A table finds those by the word and
by the look-ahead, and each arc is translated only when it is first taken. A table gives the same moves, in the same
order, as the state's own Python would.
"""

from __future__ import annotations

from collections.abc import Hashable
from functools import partial
from typing import Any, Protocol, TypeAlias

from atncore.compiler.passes.lookahead import Lookahead
from atncore.compiler.passes.lowering import LoweredGrammar
from atncore.compiler.passes.outlines import head_of_arc
from atncore.compiler.registers import Registers, hand_down
from atncore.compiler.runtime.moves import ACCEPT, PUSHED, Code, Continuation, Move
from atncore.compiler.runtime.positions import InputPosition
from atncore.grammar.model import Arc, ArcOutline, State
from atncore.grammar.operations import Push
from atncore.lisp.values import NIL, Symbol, Value


class Linker(Protocol):
    """What a table needs of its program."""

    lowered: LoweredGrammar
    lookahead: Lookahead
    has_labels: bool

    def at_state(self, name: Symbol) -> Continuation: ...

    def entry(self, name: Symbol) -> Continuation: ...

    def standing_for(self, state: Continuation) -> Continuation: ...

    def arc_code(self, arc: Arc) -> Code: ...

    def after_push(self, state: Symbol, push: Push) -> Continuation | None: ...

    def label_of_push(self, state: State, index: int) -> tuple[Any, ...]: ...


# An arc's index, its kind and subjects, and the two continuations that it needs: for a PUSH, the state that it calls
# and the rest of the arc; otherwise its target, if that is known.
_Row: TypeAlias = tuple[int, str, tuple[Value, ...], Any, Any]
# All that the chart of a plain grammar needs to know of a level: whether it is the top.
_BARE_LEVELS: tuple[Registers, Registers] = {"level": (ACCEPT, None)}, {"level": (ACCEPT, None), "top": True}


class ArcTable:
    def __init__(self, state: State, linker: Linker) -> None:
        lowered = linker.lowered
        self._outlines = outlines = _outlines_of(state, lowered)
        self._state = state
        self._builds_trees = state.is_plain and lowered.is_plain and not linker.has_labels
        self._linker = linker
        self._rows: list[_Row | None] = [None] * len(outlines)
        self._by_word: dict[Hashable, list[int]] = {}
        self._pushes: dict[int, int] = {}  # The bit of each one's callee, among the left corners.
        self._callees = 0
        self._others: list[int] = []
        for index, (kind, subjects, _) in enumerate(outlines):
            if kind == "PUSH" and not linker.lookahead.must_be_entered(subjects[0]):
                bit = self._pushes[index] = linker.lookahead.bit_of(subjects[0])
                self._callees |= bit
            elif kind == "WRD":
                for word in dict.fromkeys(subjects):
                    self._by_word.setdefault(word, []).append(index)
            else:
                self._others.append(index)
        self._corners_needed = self._callees.bit_length()
        # By the mask of the callees that are open, and with the word if an arc names it.
        self._open: dict[Hashable, list[_Row]] = {}
        self._bare_moves: dict[tuple[int, bool, bool], list[Move]] = {}

    def moves(self, position: InputPosition, registers: Registers, payload: Any) -> list[Move]:
        if self._builds_trees:
            return self._tree_moves(position, registers)
        moves: list[Move] = []
        for index, kind, _, target, after in self._open_rows(position):
            if kind != "PUSH":
                moves += self._linker.arc_code(self._state.arcs[index])(position, registers, payload)
            elif position.opens[target.state] > ("held" not in registers):
                below = {"level": (after, registers)}
                hand_down(registers, below)
                move: Any = (target, position, below, PUSHED, *self._linker.label_of_push(self._state, index))
                moves.append(move)
        return moves

    def bare_moves(self, position: InputPosition, registers: Registers, payload: Any) -> list[Move]:
        """The same moves for a plain grammar's chart, which has no use for values.

        So a move that reads nothing is the same at every position, and has None for one. Lists of those are kept.
        """
        seen, corners, _ = position.opens.corners
        is_top = "top" in registers
        known = self._bare_moves.get((corners & self._callees, is_top, position.may_end))
        if known is not None and seen >= self._corners_needed and position.item not in self._by_word:
            return known
        moves: list[Any] = []
        level, is_fixed = _BARE_LEVELS[is_top], True
        for _, kind, subjects, target, after in self._open_rows(position):
            if kind == "PUSH":
                moves.append((target, None, {"level": (after, level)}, PUSHED))
            elif kind == "POP":
                moves += [(ACCEPT, None, None, (NIL, level))] * (position.may_end or not is_top)
            else:
                is_fixed = False
                senses = position.word.in_categories(subjects) if kind == "CAT" else (None,)
                aheads = (position,) if kind == "JUMP" else position.following
                moves += [(target, ahead, level, None) for _ in senses for ahead in aheads if ahead.opens[target.state]]
        if is_fixed:
            self._bare_moves[position.opens.corners.open & self._callees, is_top, position.may_end] = moves
        return moves

    def _tree_moves(self, position: InputPosition, registers: Registers) -> list[Move]:
        """For a state that only builds a tree, the outlines say all. No arc need be made or translated."""
        moves: list[Move] = []
        for _, kind, _, target, after in self._open_rows(position):
            if kind == "PUSH":
                moves.append((target, position, {"level": (after, registers)}, PUSHED))
            elif kind == "WRD":
                own = _having_read(position.item, registers)
                moves += [(target, ahead, own, None) for ahead in position.following if ahead.opens[target.state]]
            elif position.may_end or "top" not in registers:
                resume, caller = registers["level"]
                moves.append((resume, position, caller, ((self._state.network, *registers.get("read", ())), registers)))
        return moves

    def _open_rows(self, position: InputPosition) -> list[_Row]:
        seen, corners, _ = position.opens.corners
        if seen < self._corners_needed:
            corners = self._linker.lookahead.open_corners(position.opens).open
        corners &= self._callees
        key = (corners, position.item) if position.item in self._by_word else corners
        rows = self._open.get(key)
        if rows is None:
            pushes = [index for index, bit in self._pushes.items() if bit & corners] if corners else ()
            indices, made = sorted([*pushes, *self._others, *self._by_word.get(position.item, ())]), self._rows
            rows = self._open[key] = [made[index] or self._row(index) for index in indices]
        return rows

    def _row(self, index: int) -> _Row:
        (kind, subjects, target), linker = self._outlines[index], self._linker
        following = linker.at_state(target) if target else None
        if kind == "PUSH":
            row: _Row = index, kind, subjects, linker.entry(subjects[0]), self._after_push(index, following)
        else:
            row = index, kind, subjects, following, None
        self._rows[index] = row
        return row

    def _after_push(self, index: int, following: Continuation | None) -> Continuation:
        # A call must be able to tell its callee's node from those that it returns to.
        if following is None or following.state is self._outlines[index].subjects[0]:
            after = Continuation(self._state.name, self._push(index))
        else:
            after = Continuation(self._state.name)
            after.resumes, after.same_as = True, following
        if following and self._builds_trees:
            after.code, after.same_as = partial(_take_constituent, following), self._linker.standing_for(following)
        else:  # Most calls are never returned to, so the rest of the arc is not translated yet.
            after.load_when_called("code", self._code_after_push, index)
        return after

    def _push(self, index: int) -> Push:
        return next(each for each in self._state.arcs[index].operations if isinstance(each, Push))

    def _code_after_push(self, index: int) -> Code:
        self._linker.arc_code(self._state.arcs[index])  # This saves the program a search for the arc.
        after = self._linker.after_push(self._state.name, self._push(index))
        assert after is not None
        return after.code


def _outlines_of(state: State, lowered: LoweredGrammar) -> list[ArcOutline]:
    if lowered.is_plain:
        return lowered.outlines(state.name) or []
    if state.of_rules:  # Lowering thousands of arcs would tell no more.
        return [head_of_arc(arc.operations[0]) for arc in state.arcs]
    return [head_of_arc(steps[0].operation if steps else None) for steps in lowered.arcs(state.name)]


def _having_read(value: Value, registers: Registers) -> Registers:
    return {**registers, "read": (*registers.get("read", ()), value)}


def _take_constituent(target: Continuation, position: InputPosition, registers: Registers, payload: Any) -> list[Move]:
    assert target.state is not None
    return [(target, position, _having_read(payload[0], registers), None)] if position.opens[target.state] else []
