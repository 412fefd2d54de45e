"""Lisp source cut into stretches to colour, by the reader's own token pattern."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

from atncore.lisp.reader import REGISTER_SYNTAX, Syntax, is_rule_text, parse_number, token_pattern

_ARC_WORDS = "WRD CAT ROOT PHRASE PUSH POP POP! JUMP TO VIR TST DO FAIL SELECT CALL RCALL MEM GROUP"
_REGISTER_WORDS = "SETR GETR SENDR LIFTR ADDR ADDL NULLR SETRQ SENDRQ"
_HEADS = dict.fromkeys(_ARC_WORDS.split(), "arc") | dict.fromkeys(_REGISTER_WORDS.split(), "function")
_PLAIN_KINDS = {"open": "bracket", "close": "bracket", "char": "string", "stray": "error"}
# The parts of lines such as NP[NUM=?n] -> 'the' N[NUM=?n]. Each group is named by its tag.
_RULE_TOKEN = re.compile(
    r"""(?P<comment>^[ \t]*\#[^\r\n]*)|(?P<keyword>^[ \t]*%[ \t]*\w*)|(?P<name>^[ \t]*[\w^]+(?:-\w+)*)|(?P<arc>->|\|)
    |(?P<string>'[^'\r\n]*'|"[^"\r\n]*")|(?P<number>\[[\d.]+\])|(?P<register>\?\w+)""",
    re.MULTILINE | re.VERBOSE,
)


class Highlight(NamedTuple):
    """`tag` is bracket, comment, string, number, constant, quote, register, arc, keyword, function, name or error."""

    start: int
    end: int
    tag: str


def highlights(text: str, syntax: Syntax = REGISTER_SYNTAX) -> Iterator[Highlight]:
    """In order, for any text, finished or not. Plain atoms are left out."""
    if is_rule_text(text, syntax):
        yield from rule_highlights(text)
        return
    previous = ""
    match, end = token_pattern(syntax).match, 0
    while token := match(text, end):
        kind = token.lastgroup or ""
        start, end = token.span(kind)
        word = token[kind].upper()
        if kind == "atom":
            tag = _atom_tag(word, previous)
        elif kind.startswith("prefix"):
            tag = "register" if word == "$" else "quote"
        else:
            tag = _PLAIN_KINDS.get(kind, kind)
        if tag:
            yield Highlight(start, end, tag)
        if kind != "comment":
            previous = "(" + word if previous == "(" and kind == "atom" else word


def rule_highlights(text: str) -> Iterator[Highlight]:
    return (Highlight(*token.span(), str(token.lastgroup)) for token in _RULE_TOKEN.finditer(text))


def _atom_tag(word: str, previous: str) -> str:
    """`previous` is the token before, with its bracket if it opened a list."""
    if previous == "(":
        return _HEADS.get(word) or ("keyword" if word.startswith("DEF") else "function")
    if previous == "$" or word == "*" or (previous[:1] == "(" and _HEADS.get(previous[1:]) == "function"):
        return "register"
    if previous.startswith("(DEF") or previous in ("(TO", "(JUMP", "(PUSH", "(CALL"):
        return "name"
    if word in ("T", "NIL") or previous in ("'", "‘", "’"):
        return "constant"
    return "" if parse_number(word) is None else "number"


def tagged_parts(text: str, syntax: Syntax = REGISTER_SYNTAX) -> list[tuple[str, str]]:
    """The whole text in stretches, each with its tag or an empty one."""
    parts, done = [], 0
    for start, end, tag in highlights(text, syntax):
        parts += [(text[done:start], ""), (text[start:end], tag)]
        done = end
    return [*parts, (text[done:], "")]
