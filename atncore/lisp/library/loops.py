"""DO, DOLIST, DOTIMES and the common clauses of LOOP."""

from __future__ import annotations

from atncore.diagnostics import AtnError
from atncore.lisp.library.arguments import a_list
from atncore.lisp.library.forms import (
    BLOCK,
    GO,
    IF,
    LET,
    PROGN,
    RETURN_FROM,
    SETQ,
    TAGBODY,
    name_in,
    nested_lets,
    operator,
    parts,
    progn,
    quoted,
)
from atncore.lisp.library.lists import LISTS
from atncore.lisp.library.numbers import NUMBERS
from atncore.lisp.library.places import psetq
from atncore.lisp.printer import show_brief
from atncore.lisp.values import NIL, Symbol, T, Value, as_list, span_of, symbol, truth
from atncore.lisp.vocabulary import Vocabulary

LOOPS = Vocabulary("Loops")

_PLUS, _MINUS = operator(NUMBERS, "+"), operator(NUMBERS, "-")
_NTH, _APPEND, _LIST, _CAR, _CDR = (operator(LISTS, name) for name in ("nth", "append", "list", "car", "cdr"))
_BOUNDS = {"TO": "<=", "UPTO": "<=", "BELOW": "<", "DOWNTO": ">=", "ABOVE": ">"}
_GATHERERS = {
    "COLLECT": ("COLLECT", "COLLECTING"),
    "APPEND": ("APPEND", "APPENDING", "NCONC", "NCONCING"),
    "SUM": ("SUM", "SUMMING"),
    "COUNT": ("COUNT", "COUNTING"),
    "MAX": ("MAXIMIZE", "MAXIMIZING"),
    "MIN": ("MINIMIZE", "MINIMIZING"),
}
_KNOWN_CLAUSES = (
    "for, with, repeat, while, until, do, collect, append, sum, count, maximize, minimize, when, unless, always, "
    "never, thereis, return and finally"
)


@LOOPS.function("(%has-item n list)")
def _has_item(index: Value, items: Value) -> Value:
    return truth(index < len(a_list("this loop", items)))


def _repeating(*statements: Value) -> Value:
    top = Symbol("top")
    return (TAGBODY, top, *statements, (GO, top))


def _do(form: Value, in_order: bool) -> Value:
    if isinstance(form[1], Symbol):
        form = (form[0], (form[1:4],), (form[4],), *form[5:])
    variables, ending = [as_list(each) for each in parts(form[1])], parts(form[2])
    bindings = tuple((name_in(each[0]), each[1] if len(each) > 1 else NIL) for each in variables)
    steps = [part for each in variables if len(each) > 2 for part in (each[0], each[2])]
    step = NIL if not steps else (SETQ, *steps) if in_order else psetq((NIL, *steps))
    if ending:
        leave = (IF, ending[0], (RETURN_FROM, NIL, progn(ending[1:])), NIL)
        body = _repeating(leave, *form[3:], (PROGN, step))
    else:
        body = (TAGBODY, *form[3:])  # MacLisp runs the body once when there is no end test.
    return (BLOCK, NIL, nested_lets(bindings, body) if in_order else (LET, bindings, body))


@LOOPS.macro("(do ((variable first [next])...) (test result...) statement...)")
def do(form: Value) -> Value:
    """Step the variables together until the test is true. Also (do variable first next test statement...)."""
    return _do(form, in_order=False)


@LOOPS.macro("(do* ((variable first [next])...) (test result...) statement...)")
def do_star(form: Value) -> Value:
    """DO, stepping the variables one after another."""
    return _do(form, in_order=True)


@LOOPS.macro("(dolist (variable list [result]) statement...)")
def dolist(form: Value) -> Value:
    """Run the statements for each item."""
    variable, source, *result = parts(form[1])
    items, index = Symbol("items"), Symbol("index")
    leave = (IF, (operator(LOOPS, "%has-item"), index, items), NIL, (RETURN_FROM, NIL, progn(result)))
    # A fresh binding each time round, so that a function made in the body keeps its own item.
    body = (LET, ((name_in(variable), (_NTH, index, items)),), (TAGBODY, *form[2:]))
    loop = _repeating(leave, body, (SETQ, index, (_PLUS, index, 1)))
    return (BLOCK, NIL, (LET, ((items, source), (index, 0), (variable, NIL)), loop))


@LOOPS.macro("(dotimes (variable n [result]) statement...)")
def dotimes(form: Value) -> Value:
    """Run the statements for each number from 0 up to but not including n."""
    variable, count, *result = parts(form[1])
    limit = Symbol("limit")
    variables = ((limit, count), (variable, 0, (_PLUS, variable, 1)))
    return do((NIL, variables, ((operator(NUMBERS, ">="), variable, limit), *result), *form[2:]))


@LOOPS.macro("(loop clause...)")
def loop(form: Value) -> Value:
    """Repeat forms until RETURN, or follow clauses such as: for x in list when test collect x."""
    if all(isinstance(each, tuple) for each in form[1:]):
        return (BLOCK, NIL, _repeating(progn(form[1:]) if len(form) > 1 else (PROGN,)))
    return _Loop(form).expansion()


class _Loop:
    """Reads LOOP's clauses from left to right, gathering the parts of the expansion."""

    def __init__(self, form: Value) -> None:
        self.form = form
        self.next = 1
        self.bindings: list[Value] = []
        self.body: list[Value] = []
        self.steps: list[Value] = []
        self.final: list[Value] = []
        self.totals: set[Symbol] = set()
        self.total = Symbol("total")
        self.result: Value = NIL
        self.end = Symbol("end")

    def expansion(self) -> Value:
        while self.next < len(self.form):
            self._clause()
        top = Symbol("top")
        statements = (TAGBODY, top, (PROGN, *self.body, *self.steps), (GO, top), self.end)
        return (BLOCK, NIL, nested_lets(self.bindings, (PROGN, statements, *self.final, self.result)))

    def _take(self) -> Value:
        self.next += 1
        return self.form[self.next - 1]

    def _accept(self, *words: str) -> str | None:
        item = self.form[self.next] if self.next < len(self.form) else None
        if isinstance(item, Symbol) and item.name.lstrip(":") in words:
            self.next += 1
            return item.name.lstrip(":")
        return None

    def _forms(self) -> list[Value]:
        start = self.next
        while self.next < len(self.form) and isinstance(self.form[self.next], tuple):
            self.next += 1
        return list(self.form[start : self.next])

    def _kept(self, value: Value) -> Symbol:
        name = Symbol("kept")
        self.bindings.append((name, value))
        return name

    def _while(self, test: Value) -> None:
        self.body.append((IF, test, NIL, (GO, self.end)))

    def _refusal(self) -> AtnError:
        word = show_brief(self.form[self.next])
        return AtnError(
            f"LOOP does not support {word} here", span_of(self.form, self.next), f"it knows {_KNOWN_CLAUSES}"
        )

    def _clause(self) -> None:
        if self._accept("FOR", "AS"):
            self._for(self._take())
        elif self._accept("WITH"):
            self.bindings.append((name_in(self._take()), self._take() if self._accept("=") else NIL))
        elif self._accept("REPEAT"):
            left = self._kept(self._take())
            self._while((operator(NUMBERS, ">="), (SETQ, left, (_MINUS, left, 1)), 0))
        elif self._accept("WHILE"):
            self._while(self._take())
        elif self._accept("UNTIL"):
            self._while((IF, self._take(), NIL, T))
        elif word := self._accept("ALWAYS", "NEVER"):
            leave, self.result = (RETURN_FROM, NIL, NIL), T
            self.body.append((IF, self._take(), NIL, leave) if word == "ALWAYS" else (IF, self._take(), leave, NIL))
        elif self._accept("THEREIS"):
            found = self._kept(NIL)
            self.body.append((IF, (SETQ, found, self._take()), (RETURN_FROM, NIL, found), NIL))
        elif self._accept("FINALLY"):
            self.final += self._forms()
        else:
            self.body.append(self._action())

    def _for(self, pattern: Value) -> None:
        variable = pattern if isinstance(pattern, Symbol) else Symbol("item")
        if word := self._accept("IN", "ACROSS"):
            source = self._take() if word == "IN" else (symbol("COERCE"), self._take(), quoted(symbol("LIST")))
            items, index = self._kept(source), self._kept(0)
            self._while((operator(LOOPS, "%has-item"), index, items))
            self.steps.append((SETQ, index, (_PLUS, index, 1)))
            value: Value = (_NTH, index, items)
        elif self._accept("ON"):
            value = self._kept(self._take())
            self._while(value)
            self.steps.append((SETQ, value, (_CDR, value)))
        elif self._accept("="):
            value = self._take()
            if self._accept("THEN"):
                started = self._kept(NIL)
                value = (IF, started, self._take(), value)
                self.steps.append((SETQ, started, T))
        else:
            value = self._counter()
        self.bindings.append((variable, NIL))
        self.body.append((SETQ, variable, value))
        if variable is not pattern:
            self._destructure(pattern, variable)

    def _destructure(self, pattern: Value, value: Value) -> None:
        if isinstance(pattern, Symbol):
            self.bindings.append((pattern, NIL))
            self.body.append((SETQ, pattern, value))
        elif pattern is not NIL:
            self._destructure(_CAR.run(pattern), (_CAR, value))
            self._destructure(_CDR.run(pattern), (_CDR, value))

    def _counter(self) -> Symbol:
        start = self._accept("FROM", "UPFROM", "DOWNFROM")
        counter = self._kept(self._take() if start else 0)
        bound = self._accept(*_BOUNDS)
        if not start and not bound:
            raise self._refusal()
        down = start == "DOWNFROM" or bound in ("DOWNTO", "ABOVE")
        if bound:
            comparison = ">=" if down and bound == "TO" else _BOUNDS[bound]
            self._while((operator(NUMBERS, comparison), counter, self._kept(self._take())))
        stride = self._kept(self._take()) if self._accept("BY") else 1
        self.steps.append((SETQ, counter, (_MINUS if down else _PLUS, counter, stride)))
        return counter

    def _action(self) -> Value:
        if self._accept("DO", "DOING"):
            return (PROGN, *self._forms())
        if self._accept("RETURN"):
            return (RETURN_FROM, NIL, self._take())
        if word := self._accept("WHEN", "IF", "UNLESS"):
            test, chosen = self._take(), self._actions()
            other = self._actions() if self._accept("ELSE") else NIL
            self._accept("END")
            return (IF, test, other, chosen) if word == "UNLESS" else (IF, test, chosen, other)
        for kind, words in _GATHERERS.items():
            if self._accept(*words):
                return self._gather(kind, self._take())
        raise self._refusal()

    def _actions(self) -> Value:
        actions = [self._action()]
        while self._accept("AND"):
            actions.append(self._action())
        return progn(actions)

    def _gather(self, kind: str, value: Value) -> Value:
        total = name_in(self._take()) if self._accept("INTO") else self.total
        if total is self.total:
            self.result = total
        is_list = kind in ("COLLECT", "APPEND")
        if total not in self.totals:
            self.totals.add(total)
            self.bindings.append((total, 0 if kind in ("SUM", "COUNT") else NIL))
        if kind in ("MAX", "MIN"):
            return (SETQ, total, (IF, total, (operator(NUMBERS, kind), total, value), value))
        addition = {"COLLECT": (_LIST, value), "COUNT": (IF, value, 1, 0)}.get(kind, value)
        return (SETQ, total, (_APPEND if is_list else _PLUS, total, addition))
