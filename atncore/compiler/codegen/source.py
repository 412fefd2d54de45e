"""Python text in the making. Users' text enters it only through `constant`, `literal`, `fresh` and `comment`."""

from __future__ import annotations

import keyword
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import cached_property, lru_cache
from types import CodeType
from typing import Any, NamedTuple

from atncore.compiler.errors import SPANS, NeedsInterpreter
from atncore.compiler.runtime.functions import NAMESPACE
from atncore.grammar.operations import Push
from atncore.lisp.values import NIL, Symbol, T, Value
from atncore.sources import Span

_RESERVED = frozenset((*keyword.kwlist, *NAMESPACE, "pos", "regs", "moves", "payload", "leaving", "given", "level"))
_SPELLED = {"*": "star", "?": "_p", ".": "stop", ",": "comma", "+": "plus", "<": "lt", ">": "gt", "=": "eq"}


class Link(NamedTuple):
    """A name that is given its value when the code joins a program. The kinds are those of `Program.link`."""

    kind: str
    name: Symbol


class Line(NamedTuple):
    depth: int
    text: str
    span: Span | None


class Bytecode(NamedTuple):
    """What is kept of a translation. `spans` has the place in the grammar of each line."""

    code: CodeType
    constants: dict[str, Any]
    links: dict[Link, str]
    spans: list[Span | None]
    main: str
    continuations: Mapping[str, tuple[str, Push | None]]

    def namespace(self, filled: Mapping[int, Any]) -> dict[str, Any]:
        """The code's globals, with its functions defined, but not its links. `filled` replaces values, by their ids."""
        names = {**NAMESPACE, **self.constants, SPANS: self.spans}
        if filled:
            names |= {name: filled[id(value)] for name, value in self.constants.items() if id(value) in filled}
            names[SPANS] = [filled.get(id(span), span) for span in self.spans]
        exec(self.code, names)
        return names


class PythonSource:
    """The code of one state, or of one function."""

    def __init__(self) -> None:
        self.lines: list[Line] = []
        self.depth = 0
        self.span: Span | None = None
        self.constants: dict[str, Any] = {}
        self.links: dict[Link, str] = {}
        self.gathered: dict[str, str] = {}  # Variables that stand for registers, for now.
        self._names: dict[int, str] = {}
        self._taken = set(_RESERVED)
        self._globals = set(_RESERVED)

    def emit(self, text: str) -> None:
        self.lines.append(Line(self.depth, text, self.span))

    def comment(self, text: str) -> None:
        self.emit("# " + "".join(each if each.isprintable() else "?" for each in text))

    @contextmanager
    def block(self, header: str) -> Iterator[None]:
        self.emit(header)
        start = len(self.lines)
        self.depth += 1
        yield
        if all(line.text.startswith("#") for line in self.lines[start:]):
            self.emit("pass")
        self.depth -= 1

    @contextmanager
    def aside(self) -> Iterator[list[Line]]:
        """Gathers what is emitted, for `insert` to place later."""
        outer, self.lines = (self.lines, self.depth), []
        self.depth = 0
        try:
            yield self.lines
        finally:
            self.lines, self.depth = outer

    def insert(self, lines: list[Line]) -> None:
        self.lines += [Line(depth + self.depth, text, span) for depth, text, span in lines]

    def fresh(self, hint: str) -> str:
        """An unused identifier that recalls the hint."""
        stem = "".join(c if c.isascii() and c.isalnum() else _SPELLED.get(c, "_") for c in hint[:40]).strip("_")
        stem = stem if stem[:1].isalpha() else f"x{stem}"
        name, number = stem, 1
        while name in self._taken:
            number += 1
            name = f"{stem}_{number}" if stem[-1].isdigit() else f"{stem}{number}"
        self._taken.add(name)
        return name

    def fresh_global(self, hint: str) -> str:
        name = self.fresh(hint)
        self._globals.add(name)
        return name

    def forget_locals(self) -> None:
        self._taken = set(self._globals)

    def constant(self, value: Value, hint: str | None = None) -> str:
        if value is NIL or value is T:
            return "NIL" if value is NIL else "T"
        if id(value) not in self._names:
            name = self._names[id(value)] = self.fresh_global(hint or _hint_for(value))
            self.constants[name] = value
        return self._names[id(value)]

    @staticmethod
    def literal(text: str) -> str:
        return repr(text)

    def link(self, kind: str, name: Symbol) -> str:
        link = Link(kind, name)
        if link not in self.links:
            hint = {"function": f"call_{name.name.lower()}", "state": f"AT_{name.name}", "entry": f"INTO_{name.name}"}
            self.links[link] = self.fresh_global(hint[kind])
        return self.links[link]

    @cached_property
    def text(self) -> str:
        return "".join(f"{'    ' * line.depth}{line.text}\n" for line in self.lines)

    def assembled(self, main: str, continuations: Mapping[str, tuple[str, Push | None]] = {}) -> Bytecode:
        spans = [line.span for line in self.lines]
        return Bytecode(_bytecode(self.text), self.constants, self.links, spans, main, continuations)


@lru_cache(maxsize=4096)
def _bytecode(text: str) -> CodeType:
    """Keyed by text, which an edit to a function seldom changes in its callers."""
    try:
        return compile(text, "<compiled grammar>", "exec")
    except SyntaxError as error:
        if "too many" not in error.msg:  # Python limits the nesting of blocks and of parentheses.
            raise
        raise NeedsInterpreter(error.msg) from None


def _hint_for(value: Value) -> str:
    if isinstance(value, tuple | frozenset):
        names = sorted(map(str, value)) if isinstance(value, frozenset) else value
        return "_".join([*(str(each).upper() for each in names[:3] if isinstance(each, Symbol | str)), "LIST"])
    return value.name.upper() if isinstance(value, Symbol) else "VALUE"
