"""Each test and action as a Python function of its own, so that a trial can leave out or change just one."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple
from weakref import WeakKeyDictionary, proxy

from atncore.compiler.codegen.expressions import CodePlace, Expressions, bare
from atncore.compiler.codegen.source import Bytecode, PythonSource
from atncore.compiler.errors import NeedsInterpreter
from atncore.compiler.passes import effects
from atncore.compiler.program import Program
from atncore.grammar.model import State
from atncore.grammar.operations import expression_of, flattened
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
        written = (state for state in program.grammar.states.values() if not state.of_rules)
        self._states = {each: state for state in written for each in _expressions_in(state)}
        self._drafts: dict[str, Expression] = {}

    def draft(self, form: Value) -> Expression:
        """The expression for a form that is not in the grammar. Equal forms share one, and so share their code."""
        text = repr(form)
        if text not in self._drafts:
            self._drafts[text] = Expression(form)
        return self._drafts[text]

    def __missing__(self, expression: Expression) -> CompiledExpression:
        """A state's expressions are compiled together, and kept as the engine keeps that state's own code."""
        state = self._states.pop(expression, None)
        together = _expressions_in(state) if state else [expression]
        try:
            if state is None:
                bytecode, sets = self._translated(together)
            else:
                reuse = self._program.lowered.reuse
                (bytecode, sets), _ = reuse.made("expressions", state, lambda: self._translated(together))
            self.update(
                zip(together, map(CompiledExpression, self._program.function_from(bytecode)(), sets), strict=True)
            )
        except (NeedsInterpreter, RecursionError):
            if state is not None:  # Each is then tried by itself.
                for each in together:
                    self._states.pop(each, None)
                return self[expression]
            self[expression] = CompiledExpression(_needs_interpreter, False)
        return self[expression]

    def _translated(self, expressions: list[Expression]) -> tuple[Bytecode, list[bool]]:
        """Its main function gives the functions for the expressions."""
        lisp, source = self._program.lowered.lisp, PythonSource()
        main, *_ = map(source.fresh_global, ("expressions", *_PLACE[2:]))
        names, sets = [], []
        for expression in expressions:
            node, used = lisp.analysed(expression)
            names.append(source.fresh_global("expression"))
            sets.append(bool(used & effects.SETS))
            source.forget_locals()
            with source.block(f"def {names[-1]}({', '.join(_PLACE)}):"):
                # What is written to the store depends on the order of search, which a chart does not keep.
                if used & effects.VOLATILE or used & _WRITES_STORE == _WRITES_STORE:
                    source.emit("raise NeedsInterpreter")
                else:
                    source.emit(f"return ({bare(Expressions(source, lisp, _PLACE).value(node))}), star")
        source.emit(f"def {main}(): return [{', '.join(names)}]")
        return source.assembled(main), sets


def _expressions_in(state: State) -> list[Expression]:
    operations = (each for arc in state.arcs for each in flattened(arc.operations))
    return list(filter(None, map(expression_of, operations)))


def _needs_interpreter(*place: object) -> tuple[Value, Value]:
    raise NeedsInterpreter


_codes: WeakKeyDictionary[Program, CompiledExpressions] = WeakKeyDictionary()


def codes_for(program: Program) -> CompiledExpressions:
    if program not in _codes or len(_codes[program]) > _MOST_DRAFTS_KEPT:
        _codes[program] = CompiledExpressions(program)
    return _codes[program]
