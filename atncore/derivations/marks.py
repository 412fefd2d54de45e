"""Marks: actions such as (:head) and (:dep obj), which do nothing in a parse and are read from its derivation."""

from __future__ import annotations

from collections.abc import Iterator
from functools import lru_cache
from math import isfinite
from typing import NamedTuple

from atncore.diagnostics import AtnError
from atncore.grammar import operations as ops
from atncore.grammar.model import Arc
from atncore.lisp.context import Context
from atncore.lisp.printer import show_brief
from atncore.lisp.values import NIL, Symbol, Value, as_list, head_name, plain, span_of, symbol
from atncore.lisp.vocabulary import Effect, Vocabulary

MARKS = Vocabulary("Dependencies and scores")
# The store's table of default marks: (relation, target), by category or by the state pushed to.
RELATIONS = "relations"
MARK_NAMES = (":HEAD", ":DEP", ":AS", ":RELABEL", ":GROUP", ":MOVED", ":SCORE")
HEAD, DEP, AS, RELABEL, GROUP, MOVED, SCORE = MARK_NAMES

_ARCS_REMEMBERED = 20_000
_HIGHEST_SCORE = 1e9
_TAKES_A_PART = (ops.MatchWords, ops.MatchCategory, ops.MatchRoot, ops.MatchHeld, ops.Push)


def _define(usage: str, fewest: int, most: int, help_text: str) -> None:
    def expand(form: Value) -> Value:
        if not fewest <= len(form) - 1 <= most or (head_name(form) == SCORE and not _is_score(form[1])):
            raise ValueError
        # Never evaluated here, but `check` and renaming see the registers that a computed relation reads.
        computed = [each for each in form[1:] if isinstance(each, tuple) and each]
        return (symbol("AND"), NIL, *computed) if computed else NIL

    expand.__doc__ = help_text
    MARKS.macro(usage)(expand)


def _is_score(value: Value) -> bool:
    return isinstance(value, int | float) and abs(value) <= _HIGHEST_SCORE and isfinite(value)


_define("(:head [relation])", 0, 1, "Marks the arc's part as the head. The head so far depends on it, as the relation.")
_define(
    "(:dep [relation [target]])", 0, 2, "Marks the arc's part as a dependent: of the head, or of NEXT or PREVIOUS part."
)
_define("(:as relation)", 1, 1, "Says how this whole phrase depends on the level above, unless that level says.")
_define("(:relabel old new)", 2, 2, "Gives a new relation, or HEAD, to the level's latest part with the old one.")
_define("(:group [relation])", 0, 1, "Closes the level's parts so far into one: a dependent, or else the head.")
_define("(:moved [relation])", 0, 1, "Marks the arc's part as a filler, which depends where a VIR arc takes it.")
_define("(:score number)", 1, 1, "Adds the number to the score of every parse that takes the arc.")


@MARKS.function("(defrelation categories-or-states relation [target])", effect=Effect.WRITES, quoting=True)
def _defrelation(context: Context, form: Value) -> Value:
    """Words of these categories, and phrases pushed for at these states, are dependents unless their arc says."""
    names = as_list(plain(form[1])) if len(form) in (3, 4) else ()
    if not names or not all(isinstance(each, Symbol) for each in (*names, *form[2:])):
        hint = "write (defrelation prep case), or (defrelation (adv deg) advmod)"
        raise AtnError(f"{show_brief(form)} needs names and a relation", span_of(form), hint, "syntax")
    for name in names:
        context.store.put(RELATIONS, name, tuple(form[2:]))
    return form[2]


class Segment(NamedTuple):
    """The stretch of an arc that takes one part: all of it, or one arc of an AND. `taking` matches or pushes."""

    taking: ops.Operation | None
    marks: tuple[Value, ...]
    holds: bool


@lru_cache(maxsize=_ARCS_REMEMBERED)
def ways_through(arc: Arc) -> tuple[tuple[Segment, ...], ...]:
    """The arc's segments. Only a SELECT has more than one way through it."""
    return tuple(_ways(arc.operations, Segment(None, (), False)))


def _ways(operations: tuple[ops.Operation, ...], segment: Segment) -> Iterator[tuple[Segment, ...]]:
    done: list[Segment] = []
    for operation in operations:
        if isinstance(operation, ops.Select):
            yield from ((*done, *way) for part in operation.parts for way in _ways(part, segment))
            return
        if isinstance(operation, ops.Advance):
            done.append(segment)
            segment = Segment(None, (), False)
        elif isinstance(operation, _TAKES_A_PART):
            segment = segment._replace(taking=operation)
        elif mark := _mark_in(operation):
            segment = segment._replace(marks=(*segment.marks, mark))
        elif isinstance(operation, ops.Act) and head_name(operation.expression.form) == "HOLD":
            segment = segment._replace(holds=True)
    yield (*done, segment)


def _mark_in(operation: ops.Operation) -> Value:
    form = operation.expression.form if isinstance(operation, ops.Act) else NIL
    return form if head_name(form) in MARK_NAMES else NIL


def marks_of(arc: Arc) -> Iterator[Value]:
    return filter(None, map(_mark_in, ops.flattened(arc.operations)))


@lru_cache(maxsize=_ARCS_REMEMBERED)
def has_marks(arc: Arc) -> bool:
    return any(marks_of(arc))


@lru_cache(maxsize=_ARCS_REMEMBERED)
def marks_read_registers(arc: Arc) -> bool:
    return any(isinstance(each, tuple) for mark in marks_of(arc) for each in mark[1:])


def written_score(arc: Arc) -> float:
    scores = (mark[1] for mark in marks_of(arc) if head_name(mark) == SCORE and len(mark) == 2)
    return float(sum(filter(_is_score, scores)))
