"""Each test and action as a Python function of its own, compiled when a search first comes to it.

A sentence comes to few of a large grammar's expressions, and a trial changes just one. So this is much less work
than compiling whole states.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple
from weakref import WeakKeyDictionary, proxy

from atncore.compiler.codegen.expressions import CodePlace, Expressions, bare
from atncore.compiler.codegen.source import PythonSource
from atncore.compiler.errors import NeedsInterpreter
from atncore.compiler.passes import effects
from atncore.compiler.program import Program
from atncore.lisp.expander import Expression
from atncore.lisp.values import Value

_PLACE = CodePlace("pos", "regs", "star", "sense", "features")
_WRITES_STORE = effects.EFFECT | effects.STORE
_MOST_DRAFTS_KEPT = 20_000


class CompiledExpression(NamedTuple):
    """`run` takes the fields of a `CodePlace`, and gives the value and *. If it `sets`, it changes the registers."""

    run: Callable[..., tuple[Value, Value]]
    sets: bool


class CompiledExpressions(dict[Expression, CompiledExpression]):
    def __init__(self, program: Program) -> None:
        self._program: Program = proxy(program)
        self._drafts: dict[str, Expression] = {}

    def draft(self, form: Value) -> Expression:
        """The expression for a form that is not in the grammar. Equal forms share one, and so share their code."""
        text = repr(form)
        if text not in self._drafts:
            self._drafts[text] = Expression(form)
        return self._drafts[text]

    def __missing__(self, expression: Expression) -> CompiledExpression:
        try:
            code = self._compiled(expression)
        except (NeedsInterpreter, RecursionError):
            code = CompiledExpression(_needs_interpreter, False)
        self[expression] = code
        return code

    def _compiled(self, expression: Expression) -> CompiledExpression:
        lisp, source = self._program.lowered.lisp, PythonSource()
        node, used = lisp.analysed(expression)
        # What is written to the store depends on the order of search, which a chart does not keep.
        if used & effects.VOLATILE or used & _WRITES_STORE == _WRITES_STORE:
            raise NeedsInterpreter
        name = source.fresh_global("expression")
        for each in _PLACE[2:]:
            source.fresh_global(each)
        with source.block(f"def {name}({', '.join(_PLACE)}):"):
            source.emit(f"return ({bare(Expressions(source, lisp, _PLACE).value(node))}), star")
        bytecode = source.assembled(name)
        names = bytecode.namespace({})
        self._program._link(bytecode, names)
        return CompiledExpression(names[name], bool(used & effects.SETS))


def _needs_interpreter(*place: object) -> tuple[Value, Value]:
    raise NeedsInterpreter


_codes: WeakKeyDictionary[Program, CompiledExpressions] = WeakKeyDictionary()


def codes_for(program: Program) -> CompiledExpressions:
    if program not in _codes or len(_codes[program]) > _MOST_DRAFTS_KEPT:
        _codes[program] = CompiledExpressions(program)
    return _codes[program]
