"""FORMAT's control strings."""

from __future__ import annotations

import re
from typing import NamedTuple

from atncore.diagnostics import AtnError
from atncore.lisp.library.arguments import a_list, an_integer, charge, check_string_length
from atncore.lisp.library.strings import capitalized
from atncore.lisp.printer import show, show_bare
from atncore.lisp.values import NIL, Value

_DIRECTIVE = re.compile(r"~((?:'.|[0-9]{0,9})(?:,(?:'.|[0-9]{0,9}))*)([:@]*)(\n\s*|.|$)", re.DOTALL)
_CLOSERS = {"{": "}", "(": ")", "[": "]"}
_MAX_NESTING = 20
_MAX_DIRECTIVES_RUN = 1_000_000


class _Directive(NamedTuple):
    letter: str
    parameters: list[str]
    flags: str
    # What stands between a bracket and its closer, divided at each ~;
    clauses: list[list[str | _Directive]]
    has_default: list[bool]

    def number(self, index: int, default: int) -> int:
        text = self.parameters[index] if index < len(self.parameters) else ""
        number = int(text) if text.isdecimal() else default
        check_string_length(number)
        return number


class _Arguments:
    def __init__(self, values: tuple[Value, ...]) -> None:
        self.values = values
        self.used = 0

    @property
    def exhausted(self) -> bool:
        return self.used >= len(self.values)

    def take(self) -> Value:
        if self.exhausted or self.used < 0:
            raise AtnError("FORMAT has more directives than arguments")
        self.used += 1
        return self.values[self.used - 1]


def formatted(control: str, arguments: tuple[Value, ...], at_line_start: bool) -> str:
    writer = _Writer(at_line_start)
    writer.run(_parsed(control), _Arguments(arguments))
    charge(writer.directives_run + len(writer.text) // 4)
    return writer.text


def _parsed(control: str) -> list[str | _Directive]:
    stack, end = [_Directive("", [], "", [[]], [])], 0
    for found in _DIRECTIVE.finditer(control):
        stack[-1].clauses[-1].append(control[end : found.start()])
        directive, end = _Directive(found[3][:1].upper(), found[1].split(","), found[2], [[]], []), found.end()
        if directive.letter == _CLOSERS.get(stack[-1].letter):
            stack.pop()
        elif directive.letter == ";" and stack[-1].letter == "[":
            stack[-1].clauses.append([])
            stack[-1].has_default.append(":" in directive.flags)
        elif directive.letter != "\n":
            stack[-1].clauses[-1].append(directive)
            if directive.letter in _CLOSERS:
                stack.append(directive)
        if len(stack) > _MAX_NESTING:
            raise AtnError(f"FORMAT's directives nest past the limit of {_MAX_NESTING}")
    if len(stack) > 1:
        raise AtnError(f"FORMAT's ~{stack[-1].letter} has no ~{_CLOSERS[stack[-1].letter]}")
    return [*stack[0].clauses[0], control[end:]]


class _Writer:
    def __init__(self, at_line_start: bool) -> None:
        self.text = ""
        self.began_line = at_line_start
        self.directives_run = 0

    def write(self, text: str) -> None:
        check_string_length(len(self.text) + len(text))
        self.text += text

    def run(self, pieces: list[str | _Directive], arguments: _Arguments) -> bool:
        """False if a ~^ ended it early."""
        self.directives_run += len(pieces)
        if self.directives_run > _MAX_DIRECTIVES_RUN:
            raise AtnError(f"FORMAT ran past the limit of {_MAX_DIRECTIVES_RUN:,} directives")
        for piece in pieces:
            if isinstance(piece, str):
                self.write(piece)
            elif piece.letter == "^":
                if arguments.exhausted:
                    return False
            elif piece.letter == "{":
                self._iterate(piece, arguments)
            elif piece.letter in _CLOSERS:
                if not (self._recase if piece.letter == "(" else self._choose)(piece, arguments):
                    return False
            else:
                self.write(self._simple(piece, arguments))
        return True

    def _simple(self, directive: _Directive, arguments: _Arguments) -> str:
        letter, flags = directive.letter, directive.flags
        if letter in ("A", "S", "C", "W"):
            text = (show if letter in "SW" else show_bare)(arguments.take())
            return (text.rjust if "@" in flags else text.ljust)(directive.number(0, 0))
        if letter in ("D", "F", "$"):
            return _numeral(directive, arguments.take())
        if letter in ("%", "~"):
            return ("\n" if letter == "%" else "~") * directive.number(0, 1)
        if letter == "&":
            return "" if (self.text.endswith("\n") if self.text else self.began_line) else "\n"
        if letter == "T":
            column = 0 if "@" in flags else len(self.text) - self.text.rfind("\n") - 1
            return " " * max(1, directive.number(0, 1) - column)
        if letter == "P":
            arguments.used -= ":" in flags
            return (("y", "ies") if "@" in flags else ("", "s"))[arguments.take() != 1]
        if letter == "*":
            arguments.used += directive.number(0, 1) * (-1 if ":" in flags else 1)
            return ""
        raise AtnError(
            f"FORMAT does not support ~{letter}", hint="it knows ~A ~S ~D ~F ~C ~P ~T ~% ~& ~~ ~* ~^ ~{ ~( and ~["
        )

    def _iterate(self, directive: _Directive, arguments: _Arguments) -> None:
        items = arguments if "@" in directive.flags else _Arguments(a_list("FORMAT's ~{", arguments.take()))
        while not items.exhausted:
            before = items.used
            if ":" in directive.flags:
                self.run(directive.clauses[0], _Arguments(a_list("FORMAT's ~:{", items.take())))
            elif not self.run(directive.clauses[0], items):
                return
            if items.used <= before:
                raise AtnError("FORMAT's ~{ uses no argument, so it would never end")

    def _recase(self, directive: _Directive, arguments: _Arguments) -> bool:
        start = len(self.text)
        finished = self.run(directive.clauses[0], arguments)
        text, flags = self.text[start:].lower(), set(directive.flags)
        if flags == {"@"}:
            text = re.sub(r"[^\W_]", lambda letter: letter[0].upper(), text, count=1)
        elif flags:
            text = text.upper() if "@" in flags else capitalized(text)
        self.text = self.text[:start] + text
        return finished

    def _choose(self, directive: _Directive, arguments: _Arguments) -> bool:
        value, clauses = arguments.take(), directive.clauses
        if "@" in directive.flags:
            arguments.used -= value is not NIL
            return value is NIL or self.run(clauses[0], arguments)
        index = int(value is not NIL) if ":" in directive.flags else an_integer("FORMAT's ~[", value)
        if 0 <= index < len(clauses):
            return self.run(clauses[index], arguments)
        return not any(directive.has_default) or self.run(clauses[-1], arguments)


def _numeral(directive: _Directive, value: Value) -> str:
    width, text = directive.number(0, 0), show_bare(value)
    if directive.letter == "D":
        padding = "".join(directive.parameters[1:2])
        text = f"{value:,}" if ":" in directive.flags and isinstance(value, int) else text
        return text.rjust(width, padding[1] if len(padding) == 2 and padding[0] == "'" else " ")
    if isinstance(value, int | float) and abs(value) < 1e300:
        width, places = (0, directive.number(0, 2)) if directive.letter == "$" else (width, directive.number(1, -1))
        text = str(float(value)) if places < 0 else f"{value:.{places}f}"
    return text.rjust(width)
