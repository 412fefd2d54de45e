"""Parts from which macros build their expansions."""

from __future__ import annotations

from atncore.lisp.values import NIL, QUOTE, Symbol, Value, fold, in_place_of, symbol
from atncore.lisp.vocabulary import Vocabulary

BLOCK, FUNCTION, GO, IF, LAMBDA, LET, OR, PROGN, RETURN_FROM, SETQ, TAGBODY = map(
    symbol,
    ("BLOCK", "FUNCTION", "GO", "IF", "LAMBDA", "LET", "OR", "PROGN", "RETURN-FROM", "SETQ", "TAGBODY"),
)


def operator(vocabulary: Vocabulary, name: str) -> Value:
    """The builtin itself, for the head of an expansion, where a user's function of that name cannot displace it."""
    return vocabulary.operators[symbol(fold(name))]


def quoted(value: Value) -> Value:
    return (QUOTE, value)


def parts(form: Value) -> tuple[Value, ...]:
    """A piece of a macro's call that has to be a list."""
    if not isinstance(form, tuple):
        raise ValueError
    return form


def name_in(form: Value) -> Symbol:
    """A piece of a macro's call that has to be a symbol."""
    if not isinstance(form, Symbol):
        raise ValueError
    return form


def progn(body: Value) -> Value:
    return body[0] if len(body) == 1 else (PROGN, *body) if body else NIL


def nested_lets(bindings: Value, body: Value) -> Value:
    for binding in reversed(bindings):
        body = (LET, (binding,), body)
    return body


def with_head(form: Value, head: Value) -> Value:
    return in_place_of(form, (head, *form[1:]))
