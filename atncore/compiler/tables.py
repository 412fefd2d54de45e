"""States as tables of arcs, where Python for the whole state would not pay.

A state of a large grammar may have thousands of arcs, of which a word opens a few. A table finds those by the word and
by the look-ahead, and each arc is translated only when it is first taken. A table gives the same moves, in the same
order, as the state's own Python would.
"""

from __future__ import annotations

from collections.abc import Hashable
from functools import partial
from typing import Any, Protocol, TypeAlias

from atncore.compiler.passes.lookahead import Lookahead, Openings
from atncore.compiler.passes.lowering import LoweredGrammar
from atncore.compiler.passes.outlines import head_of_arc
from atncore.compiler.registers import Registers, hand_down
from atncore.compiler.runtime.moves import PUSHED, Code, Continuation, Move
from atncore.compiler.runtime.positions import InputPosition
from atncore.grammar.model import Arc, State
from atncore.grammar.operations import Push
from atncore.lisp.values import NIL, Symbol, Value


class Linker(Protocol):
    """What a table needs of its program."""

    lowered: LoweredGrammar
    lookahead: Lookahead

    def at_state(self, name: Symbol) -> Continuation: ...

    def entry(self, name: Symbol) -> Continuation: ...

    def arc_code(self, arc: Arc) -> Code: ...

    def after_push(self, state: Symbol, push: Push) -> Continuation | None: ...

    def label_of_push(self, state: State, index: int) -> tuple[Any, ...]: ...


# An arc's index, its kind and subjects, and the two continuations that it needs: for a PUSH, the state that it calls
# and the rest of the arc; otherwise its target, if that is known.
_Row: TypeAlias = tuple[int, str, tuple[Value, ...], Any, Any]
_WITH_TREES = object()


class ArcTable:
    def __init__(self, state: State, linker: Linker) -> None:
        lowered = linker.lowered
        outlines = lowered.outlines(state.name) if lowered.is_plain else None
        self._outlines = outlines = list(map(head_of_arc, lowered.arcs(state.name))) if outlines is None else outlines
        self._state = state
        # Then the outlines say all, and no arc need be made or translated.
        self._builds_trees = state.is_plain and lowered.is_plain and not getattr(linker, "has_labels", False)
        self._linker = linker
        self._rows: dict[int, _Row] = {}
        self._by_word: dict[Hashable, list[int]] = {}
        self._by_callee: dict[Symbol, list[int]] = {}
        self._others: list[int] = []
        for index, (kind, subjects, _) in enumerate(outlines):
            if kind == "PUSH":
                self._by_callee.setdefault(subjects[0], []).append(index)
            elif kind == "WRD":
                for word in dict.fromkeys(subjects):
                    self._by_word.setdefault(word, []).append(index)
            else:
                self._others.append(index)
        self._open_callees = linker.lookahead.sifter(self._by_callee.keys()) if self._by_callee else None
        # The rows of a state that has only POPs and the like are the same at every word.
        self._fixed_rows = None if self._by_word or self._by_callee else list(map(self._row, self._others))

    def moves(self, position: InputPosition, registers: Registers, payload: Any) -> list[Move]:
        if self._builds_trees:
            return self.bare_moves(position, registers, _WITH_TREES)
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
        """The same moves for a plain grammar's chart, which has no use for values unless it asks `_WITH_TREES`."""
        moves: list[Move] = []
        for _, kind, subjects, target, after in position.opens.rows.get(self) or self._open_rows(position):
            if kind == "PUSH":
                moves.append((target, position, {"level": (after, registers)}, PUSHED))
            elif kind == "POP":
                if position.may_end or "top" not in registers:
                    resume, caller = registers["level"]
                    tree = (self._state.network, *registers.get("read", NIL)) if payload is _WITH_TREES else NIL
                    moves.append((resume, position, caller, (tree, registers)))
            elif kind == "JUMP":
                if position.opens[target.state]:
                    moves.append((target, position, registers, None))
            else:
                own = _having_read(position.item, registers) if payload is _WITH_TREES else registers
                for _ in subjects[:1] if kind == "WRD" else position.word.in_categories(subjects):
                    for ahead in position.following:
                        if ahead.opens[target.state]:
                            moves.append((target, ahead, own, None))
        return moves

    def _open_rows(self, position: InputPosition) -> list[_Row]:
        opens = position.opens
        rows: list[_Row] | None = self._fixed_rows or opens.rows.get(self)
        if rows is None:
            rows = opens.rows[self] = self._find_rows(position.item, opens)
        return rows

    def _find_rows(self, word: Value, opens: Openings) -> list[_Row]:
        indices = [*self._others, *self._by_word.get(word, ())]
        for callee in self._open_callees(opens) if self._open_callees else ():
            indices += self._by_callee[callee]
        indices.sort()
        rows = self._rows
        return [rows.get(index) or rows.setdefault(index, self._row(index)) for index in indices]

    def _row(self, index: int) -> _Row:
        (kind, subjects, target), linker = self._outlines[index], self._linker
        following = target and linker.at_state(target)
        if kind != "PUSH":
            return index, kind, subjects, following, None
        # Most calls are never returned to, so the rest of the arc is not translated yet.
        # A call must be able to tell its callee's node from those that it returns to.
        is_shortcut = following and target is not subjects[0]
        after = Continuation(self._state.name, None if is_shortcut else self._push(index))
        if is_shortcut:
            after.resumes, after.same_as = True, following
        if self._builds_trees:
            after.code = partial(_take_constituent, following)
        else:
            after.load_when_called("code", self._code_after_push, index)
        return index, kind, subjects, linker.entry(subjects[0]), after

    def _push(self, index: int) -> Push:
        return next(each for each in self._state.arcs[index].operations if isinstance(each, Push))

    def _code_after_push(self, index: int) -> Code:
        self._linker.arc_code(self._state.arcs[index])  # This saves the program a search for the arc.
        after = self._linker.after_push(self._state.name, self._push(index))
        assert after is not None
        return after.code


def _having_read(value: Value, registers: Registers) -> Registers:
    return {**registers, "read": (*registers.get("read", NIL), value)}


def _take_constituent(target: Continuation, position: InputPosition, registers: Registers, payload: Any) -> list[Move]:
    assert target.state is not None
    return [(target, position, _having_read(payload[0], registers), None)] if position.opens[target.state] else []
