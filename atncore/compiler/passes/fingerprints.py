"""Fingerprints of arcs, states and functions. Two with the same one compile alike, wherever they stand in their files.

They are taken from the code as written, which is far quicker than expanding it. A symbol that is a function's name is
then taken for a call, quoted or not. Only code that names a macro is expanded, as its text does not show what it does.
"""

from __future__ import annotations

from collections.abc import Iterable
from enum import Enum
from functools import cache, cached_property, lru_cache
from typing import Any, NamedTuple

from atncore.compiler.passes.effects import Lisp
from atncore.compiler.passes.simplify import standard_name
from atncore.compiler.passes.steps import lower
from atncore.grammar.model import Arc, State
from atncore.grammar.operations import Operation
from atncore.graphs import closure
from atncore.lisp import nodes
from atncore.lisp.context import FUNCTIONS, GLOBALS
from atncore.lisp.expander import Expression
from atncore.lisp.functions import Definition, Kind
from atncore.lisp.values import Char, Dotted, Form, Symbol, symbol
from atncore.lisp.vocabulary import Builtin

_MOST_PARTS = 200_000
_MOST_REMEMBERED = 4096
_UNREAD = frozenset(("span", "form", "size", "immediate"))
_COMPOUNDS = (Operation, nodes.Node, Dotted, Char)
_NO_NAMES: frozenset[Symbol] = frozenset()


class Code(NamedTuple):
    """Some code laid out flat, and the symbols in it. It has no `text` if it holds a value that cannot be written."""

    text: str | None
    names: frozenset[Symbol] = _NO_NAMES


class Fingerprint(NamedTuple):
    """`context` has the text of each function that the code may reach, and the name of each global that it may read."""

    text: str
    context: frozenset[str]


class Fingerprints:
    def __init__(self, lisp: Lisp) -> None:
        self._lisp = lisp
        self._functions: dict[Symbol, Definition] = dict(lisp.context.store.table(FUNCTIONS))
        self._macros = {name for name, each in self._functions.items() if each.kind is Kind.MACRO}
        self.has_macros = bool(self._macros)
        self.callable = self._functions.keys() - self._macros
        self._globals = set(lisp.context.store.table(GLOBALS))
        # A built-in macro may expand to a call of these, which no text shows.
        self._overriding = self._functions.keys() & lisp.context.vocabulary.operators.keys()
        self._function_codes: dict[Symbol, Code] = {}
        self._contexts: dict[Symbol, frozenset[str | None]] = {}
        self._wholes: dict[State | Symbol, Fingerprint | None] = {}

    def of(self, owner: State | Symbol) -> Fingerprint | None:
        """That of a state, or of the function with this name. A state that rules made has none: it has many arcs."""
        if owner not in self._wholes:
            if isinstance(owner, Symbol):
                self._wholes[owner] = self._whole([self.function(owner)])
            elif owner.of_rules:
                return None
            else:
                self._wholes[owner] = self._whole([self.heading(owner), *map(self.arc, owner.arcs)])
        return self._wholes[owner]

    def arc(self, arc: Arc) -> Code:
        written = _written_arc(arc)
        return _flat(lower(self._lisp, arc.operations), expanded=True) if self._has_macro(written) else written

    def expression(self, expression: Expression) -> Code:
        """As written, so it does not show what a macro does."""
        return _flat(expression)

    def heading(self, state: State) -> Code:
        """The state without its arcs."""
        written = _written_heading(state)
        if not self._has_macro(written):
            return written
        return _flat(state.name, [(name, self._lisp.analysed(each)) for name, each in state.defaults], expanded=True)

    def function(self, name: Symbol) -> Code:
        if name not in self._function_codes:
            definition = self._functions[name]
            code = _written_function(definition)
            if definition.scope is None and definition.kind is not Kind.MACRO and self._has_macro(code):
                code = _flat(name, definition.kind, self._lisp.body(name), expanded=True)
            self._function_codes[name] = code
        return self._function_codes[name]

    def _has_macro(self, code: Code) -> bool:
        return self._overrides_by_macro or not self._macros.isdisjoint(code.names)

    @cached_property
    def _overrides_by_macro(self) -> bool:
        return not self._macros.isdisjoint(self._overriding)

    def _whole(self, codes: list[Code]) -> Fingerprint | None:
        names = _NO_NAMES.union(self._overriding, *[code.names for code in codes])
        context: Any = self._globals_among(names).union(*map(self._context_of, names & self.callable))
        texts: Any = [code.text for code in codes]
        return None if None in texts or None in context else Fingerprint("\n".join(texts), context)

    def _context_of(self, name: Symbol) -> frozenset[str | None]:
        if name not in self._contexts:
            reached = [*map(self.function, closure([name], lambda each: self.function(each).names & self.callable))]
            named = _NO_NAMES.union(*[code.names for code in reached])
            self._contexts[name] = self._globals_among(named) | {code.text for code in reached}
        return self._contexts[name]

    def _globals_among(self, names: frozenset[Symbol]) -> frozenset[str | None]:
        return frozenset([f"global {each.name!r}" for each in names & self._globals])


@lru_cache(maxsize=_MOST_REMEMBERED)
def _written_arc(arc: Arc) -> Code:
    return _flat(arc.operations)


@lru_cache(maxsize=_MOST_REMEMBERED // 4)
def _written_heading(state: State) -> Code:
    return _flat(state.name, state.defaults)


@lru_cache(maxsize=_MOST_REMEMBERED)
def _written_function(definition: Definition) -> Code:
    return _flat(definition.name, definition.kind, definition.expression) if definition.scope is None else Code(None)


def _flat(*roots: object, expanded: bool = False) -> Code:
    """Breadth first, with the length of each list, so that two different trees never give the same text."""
    pending, out = list[Any](roots), list[Any]()
    numbers: dict[Symbol, int] = {}
    bound: set[Symbol | None] = set()
    operations: dict[Operation, int] = {}
    for part in pending:
        kind: Any = type(part)
        if kind is Symbol:
            out.append(numbers.setdefault(part, len(numbers)))
        elif kind is Form or kind is tuple or isinstance(part, tuple | list):
            out.append(~len(part))
            pending += part
            if kind is not Form:
                out += _spellings(part)
            if len(pending) > _MOST_PARTS:
                return Code(None)
        elif isinstance(part, Expression):
            out.append(... if expanded else (part.span and part.span.text,))
            pending += () if expanded else (part.form,)
        elif isinstance(part, Operation) and part in operations:  # A COMMIT leads back to its SELECT.
            out.append([operations[part]])
        elif isinstance(part, _COMPOUNDS):
            out.append({"kind": kind.__name__})
            pending += [getattr(part, name) for name in _fields(kind)]
            if isinstance(part, Operation):
                operations[part] = len(operations)
            else:
                bound.update(_bound_by(part))
        elif isinstance(part, Builtin):
            out.append({standard_name(part): part.usage})
        elif isinstance(part, set | frozenset):
            out.append({"set": sorted(map(repr, part))})
        elif part is None or isinstance(part, str | int | float | Enum):
            out.append({"atom": hex(part) if type(part) is int else part})
        else:
            return Code(None)
    # A symbol from GENSYM is known by its number, unless other code might have it too.
    names = [each.name if each is symbol(each.name) else None for each in numbers]
    if None in names and any(name is None and each not in bound for name, each in zip(names, numbers, strict=True)):
        return Code(None)
    return Code(repr((names, out)), frozenset(numbers))


def _spellings(items: Iterable[object]) -> list[str]:
    """A word's letter case is read from the text. That of a list which was read has all that is within it."""
    return [each.span.text for each in items if type(each) is Form]


def _bound_by(part: object) -> Iterable[Symbol | None]:
    if isinstance(part, nodes.Lambda):
        return *part.parameters.required, part.parameters.rest
    if isinstance(part, nodes.Block | nodes.TagBody):
        return (part.label,)
    return part.names if isinstance(part, nodes.Let) else ()


@cache
def _fields(kind: type) -> list[str]:
    return [name for each in kind.__mro__ for name in vars(each).get("__slots__", ()) if name not in _UNREAD]
