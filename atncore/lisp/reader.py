"""Text to forms, each with its place."""

from __future__ import annotations

import math
import re
import unicodedata
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

from atncore.diagnostics import AtnError
from atncore.lisp.values import NIL, Char, Form, Located, Value, dotted, fold, span_of, symbol
from atncore.sources import Source, Span

MAX_NESTING = 150
MAX_DIGITS = 4000

CHARACTER_NAMES = {"SPACE": " ", "NEWLINE": "\n", "TAB": "\t", "RETURN": "\r"}
_NUMBER = re.compile(r"([+-]?[0-9]+)\.?|[+-]?(?:[0-9]*\.[0-9]+(?:[eE][+-]?[0-9]+)?|[0-9]+[eE][+-]?[0-9]+)")
_ESCAPE = re.compile(r"\\(.)", re.DOTALL)
_NAME_PART = re.compile(r"\|((?:[^|\\]|\\.)*)\||\\(.)|([^|\\]+)", re.DOTALL)
_DOT = symbol(".")
_BACKQUOTE, _UNQUOTE = "BACKQUOTE", "UNQUOTE"


class Syntax(NamedTuple):
    """What a notation adds to Lisp's syntax."""

    # A prefix pattern and the operator that it stands for: ("'", "QUOTE") reads 'x as (QUOTE X).
    prefixes: tuple[tuple[str, str], ...] = ()
    comment: str = r";[^\r\n]*|\#\|.*?\|\#"
    # The notation's files are lines such as S -> NP VP, and only what is typed at the prompt is Lisp.
    has_rules: bool = False

    def without(self, operator: str) -> Syntax:
        return self._replace(prefixes=tuple(each for each in self.prefixes if each[1] != operator))


LISP_SYNTAX = Syntax(
    (("['‘’]", "QUOTE"), (r"\#['‘’]", "FUNCTION"), ("`", _BACKQUOTE), (",[@.]", "UNQUOTE-SPLICING"), (",", _UNQUOTE))
)
REGISTER_SYNTAX = LISP_SYNTAX._replace(prefixes=(*LISP_SYNTAX.prefixes, (r"\$(?![(0-9])", "GETR")))


def _operand(prefix: str) -> str:
    """What must follow a prefix. A quote or a comma before a blank is a word, but ,@ is none."""
    return r"\s*[^\s)]" if prefix == "UNQUOTE-SPLICING" else r"[^\s)]"


def is_rule_text(text: str, syntax: Syntax) -> bool:
    return syntax.has_rules and not re.match(r"\s*[($]", text)


@cache
def token_pattern(syntax: Syntax) -> re.Pattern[str]:
    """Matches blanks and then one token; `lastgroup` names its kind. Highlighters and formatters share it."""
    prefixes = "".join(rf"|(?P<prefix{n}>{text})(?={_operand(name)})" for n, (text, name) in enumerate(syntax.prefixes))
    return re.compile(
        rf"""[\s\ufeff\u200b\x1a]*+(?:(?P<open>\()|(?P<close>\))|(?P<comment>{syntax.comment})
        |(?P<string>"(?:[^"\\]|\\.)*+"|[“”](?:[^“”"\\]|\\.)*+[“”"])|(?P<char>\#\\(?:\w+|.)){prefixes}
        |(?P<atom>(?:[^\s()";|\\“”\u200b]++|\\.|\|(?:[^|\\]|\\.)*+\|)++)|(?P<stray>.))""",
        re.VERBOSE | re.DOTALL,
    )


def parse_number(text: str) -> int | float | None:
    found = _NUMBER.fullmatch(text) if len(text) <= MAX_DIGITS else None
    if found is None:
        return None
    if found[1]:
        return int(found[1])
    return float(text) if math.isfinite(float(text)) else None


def read_atom(text: str) -> Value:
    if "|" in text or "\\" in text:
        parts = _NAME_PART.findall(text)
        return symbol("".join(_ESCAPE.sub(r"\1", barred) + escaped + fold(bare) for barred, escaped, bare in parts))
    number = parse_number(text)
    if number is not None:
        return number
    name = fold(text)
    return NIL if name == "NIL" else symbol(name)


def as_typed(form: Value, index: int) -> Value:
    """An item of a list, with its symbols in the letter case that they were written in."""
    item, span = form[index], span_of(form, index)
    if isinstance(item, tuple):
        return tuple(as_typed(item, each) for each in range(len(item)))
    if span is not None and item is symbol(fold(span.text)):
        return symbol(unicodedata.normalize("NFC", span.text))
    return item


def read_all(source: Source, syntax: Syntax = REGISTER_SYNTAX) -> list[Located]:
    return list(Reader(source, syntax))


def read_one(text: str, syntax: Syntax = REGISTER_SYNTAX, name: str = "<input>") -> Value:
    """The one form that the text holds."""
    forms = read_all(Source(name, text), syntax)
    if len(forms) != 1:
        raise AtnError(f"expected one form, found {len(forms)}", forms[1].span if forms else None, code="syntax")
    return forms[0].value


class _Open:
    """A list, or a prefix such as a quote, that is still being read."""

    __slots__ = ("bounds", "items", "prefix", "start")

    def __init__(self, start: int, prefix: str | None = None) -> None:
        self.start = start
        self.prefix = prefix
        self.items: list[Value] = []
        self.bounds: list[tuple[int, int]] = []


class Reader:
    """Iterates over top-level forms. `syntax` may be changed between them. Readers may share their `atoms`."""

    def __init__(
        self, source: Source, syntax: Syntax = REGISTER_SYNTAX, offset: int = 0, atoms: dict[str, Value] | None = None
    ) -> None:
        self.source = source
        self.syntax = syntax
        self.offset = offset
        self._atoms = {} if atoms is None else atoms

    def __iter__(self) -> Iterator[Located]:
        while (form := self.read()) is not None:
            yield form

    def read(self) -> Located | None:
        ready: Located | None = self.source.forms_at.get((self.syntax, self.offset)) if self.source.forms_at else None
        if ready is not None:
            self.offset = ready.span.end
            return ready
        match, text, atoms = token_pattern(self.syntax).match, self.source.text, self._atoms
        stack: list[_Open] = []
        end = self.offset
        while token := match(text, end):
            kind = token.lastgroup or ""
            start, end = token.span(kind)
            if kind == "atom":
                value = atoms.get(token[kind])
                if value is None:
                    value = atoms[token[kind]] = read_atom(token[kind])
            elif kind == "close":
                if not stack or stack[-1].prefix:
                    raise self._error("this ) closes nothing", start, self._extra_bracket_hint(start))
                start, value = stack[-1].start, self._close(stack.pop(), end)
            elif kind == "comment":
                continue
            elif kind == "open" or kind.startswith("prefix"):
                if len(stack) >= MAX_NESTING:
                    raise self._error(f"lists nest deeper than the limit of {MAX_NESTING}", start)
                opened = _Open(start) if kind == "open" else self._prefix(int(kind[6:]), start, end, stack)
                if opened is not None:
                    stack.append(opened)
                    continue
                value = read_atom(token[kind])
            else:
                value = self._literal(kind, token[kind], start)
            while stack:
                inner = stack[-1]
                inner.items.append(value)
                inner.bounds.append((start, end))
                if inner.prefix is None:
                    break
                start, value = inner.start, self._close(stack.pop(), end)
            else:
                self.offset = end
                return Located(value, Span(self.source, start, end))
        if stack:
            raise self._unclosed(stack)
        return None

    def _prefix(self, number: int, start: int, end: int, stack: list[_Open]) -> _Open | None:
        operator = self.syntax.prefixes[number][1]
        if operator.startswith(_UNQUOTE) and all(each.prefix != _BACKQUOTE for each in stack):
            return None  # Outside a backquote, a comma is a word.
        opened = _Open(start, operator)
        opened.items.append(symbol(operator))
        opened.bounds.append((start, end))
        return opened

    def _close(self, opened: _Open, end: int) -> Value:
        items, bounds = opened.items, opened.bounds
        if not items:
            return NIL
        # Any dot but a bare one before the last item is the word ".".
        if len(items) > 2 and items[-2] is _DOT and bounds[-2][1] - bounds[-2][0] == 1:
            tail = items[-1]
            if not isinstance(tail, tuple):
                return dotted(items[:-2], tail)
            items, bounds = [*items[:-2], *tail], [*bounds[:-2], *getattr(tail, "bounds", ())]
        form = Form(items)
        form.span, form.bounds = Span(self.source, opened.start, end), bounds
        return form

    def _literal(self, kind: str, text: str, start: int) -> Value:
        if kind == "string":
            return unicodedata.normalize("NFC", _ESCAPE.sub(r"\1", text[1:-1]).replace("\r\n", "\n"))
        if kind == "stray":
            raise self._error(f"this {text} is never closed", start, f"to use it as a word, write \\{text}")
        character = text[2:] if len(text) == 3 else CHARACTER_NAMES.get(text[2:].upper())
        if character is None:
            raise self._error(f"no character is named {text}", start)
        return Char(character)

    def _extra_bracket_hint(self, stray: int) -> str:
        """A line that is indented to stand inside the list just closed shows where the slip was made."""
        source, text = self.source, self.source.text
        opened: list[Span] = []
        closed: tuple[Span, Span] | None = None
        for token in token_pattern(self.syntax).finditer(text, text.rfind("\n(", 0, stray) + 1, stray):
            kind = token.lastgroup or ""
            here = Span(source, *token.span(kind))
            if kind == "comment":
                continue
            if closed and here.line > closed[1].line and here.column > closed[0].column and kind != "close":
                return f"the extra one may be on line {closed[1].line}, going by the indentation"
            closed = (opened.pop(), here) if kind == "close" and opened else None
            opened += [here] * (kind == "open")
        return "remove it, or look above for one ) too many"

    def _unclosed(self, stack: list[_Open]) -> AtnError:
        hint = f"the text ends {len(stack)} ) short"
        suspect = self._first_outdented(stack[-1])
        if suspect is not None:
            hint += f"; going by the indentation, one is missing before line {suspect.line}"
        return AtnError(
            "this ( is never closed", Span(self.source, stack[-1].start, stack[-1].start + 1), hint, "unclosed"
        )

    def _first_outdented(self, opened: _Open) -> Span | None:
        """The first list that begins no further right than the list that holds it."""
        pending = [(Span(self.source, opened.start, opened.start), item) for item in reversed(opened.items)]
        while pending:
            holder, item = pending.pop()
            if isinstance(item, Form):
                if item.span.column <= holder.column:
                    return item.span
                pending += [(item.span, each) for each in reversed(item)]
        return None

    def _error(self, message: str, offset: int, hint: str | None = None) -> AtnError:
        return AtnError(message, Span(self.source, offset, offset + 1), hint, "syntax")
