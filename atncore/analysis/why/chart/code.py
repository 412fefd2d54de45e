"""Each test and action as Python functions of its own, so that a trial can leave out or change just one.

Compiling takes longer than all the runs of a short search. So a clause is compiled only when it is first reached, and
equal clauses share their code.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple
from weakref import WeakKeyDictionary, proxy

from atncore.analysis.why.chart.stored_code import StoredClauses, Translated
from atncore.compiler.codegen.expressions import CodePlace, Expressions, bare
from atncore.compiler.codegen.source import PythonSource
from atncore.compiler.errors import NeedsInterpreter
from atncore.compiler.passes import effects
from atncore.compiler.program import Program
from atncore.lisp.expander import Expression
from atncore.lisp.values import Value, head_name, span_of

_PLACE = CodePlace("pos", "regs", "star", "sense", "features")
_WRITES_STORE = effects.EFFECT | effects.STORE
_MOST_KEPT = 20_000


class CompiledExpression(NamedTuple):
    """`run` takes the fields of a `CodePlace`, and gives the value and *. If it `sets`, it changes the registers."""

    run: Callable[..., tuple[Value, Value]]
    sets: bool


class CompiledExpressions(dict[Expression, CompiledExpression]):
    def __init__(self, program: Program) -> None:
        self._program: Program = proxy(program)
        self.stored = StoredClauses(program.lowered)
        self._keeps_case = program.lowered.lisp.keep_case
        self._shared: dict[object, Expression] = {}
        self.clauses: dict[Expression, list[Expression]] = {}

    def draft(self, form: Value) -> Expression:
        return self._one_for(Expression(form))

    def _one_for(self, expression: Expression) -> Expression:
        """The first that had an equal form. Letter case is not in the form, but in its text."""
        span = span_of(expression.form) if self._keeps_case else None
        return self._shared.setdefault((expression.form, span and span.text), expression)

    def clauses_of(self, expression: Expression) -> list[Expression]:
        """The conjuncts, if it is an AND; or else the whole."""
        if expression not in self.clauses:
            form = expression.form
            is_conjunction = head_name(form) == "AND" and len(form) > 1
            self.clauses[expression] = (
                list(map(self.draft, form[1:])) if is_conjunction else [self._one_for(expression)]
            )
        return self.clauses[expression]

    def __missing__(self, expression: Expression) -> CompiledExpression:
        try:
            self[expression] = self._compiled(expression)
        except (NeedsInterpreter, RecursionError):
            self[expression] = CompiledExpression(_needs_interpreter, False)
        return self[expression]

    def _compiled(self, expression: Expression) -> CompiledExpression:
        key = self.stored.key_for(expression)
        if (translated := self.stored.get(key)) is None:
            translated = self._translated(expression)
            self.stored.add(key, translated)
        return CompiledExpression(self._program.function_from(translated[0]), translated[1])

    def _translated(self, expression: Expression) -> Translated:
        """An error in a trial is never shown, so the code needs no spans."""
        lisp, source = self._program.lowered.lisp, PythonSource()
        node, used = lisp.analysed(expression)
        # What is written to the store depends on the order of search, which a chart does not keep.
        if used & effects.VOLATILE or used & _WRITES_STORE == _WRITES_STORE:
            raise NeedsInterpreter
        main, *_ = map(source.fresh_global, ("expression", *_PLACE[2:]))
        with source.block(f"def {main}({', '.join(_PLACE)}):"):
            source.emit(f"return ({bare(Expressions(source, lisp, _PLACE).value(node))}), star")
        return source.assembled(main)._replace(spans=[None] * len(source.lines)), bool(used & effects.SETS)


def _needs_interpreter(*place: object) -> tuple[Value, Value]:
    raise NeedsInterpreter


_codes: WeakKeyDictionary[Program, CompiledExpressions] = WeakKeyDictionary()


def codes_for(program: Program) -> CompiledExpressions:
    if program not in _codes or len(_codes[program].clauses) > _MOST_KEPT:
        _codes[program] = CompiledExpressions(program)
    return _codes[program]
