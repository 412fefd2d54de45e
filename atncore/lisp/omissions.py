"""Names from MacLisp and Common Lisp that this Lisp leaves out, so that a call is refused with the reason."""

from __future__ import annotations

from atncore.lisp.values import Symbol

_OMISSIONS = {
    "there are no multiple values: give a list, and take it apart with DESTRUCTURING-BIND": (
        "multiple-value-bind multiple-value-list multiple-value-setq multiple-value-call nth-value"
    ),
    "there are no arrays: use a list or a hash table": "array store make-array aref svref vector",
    "there are no structures or classes: use a list, or a symbol's properties": (
        "defstruct defclass defmethod defgeneric"
    ),
    "an error ends the sentence, and cannot be caught": "errset ignore-errors handler-case unwind-protect",
    "define a macro with DEFMACRO; SETF accepts one that expands to a place": "macrolet defsetf",
    "there are no streams: (format nil …) makes a string, and atn.toml lists the files to load": (
        "open close load require with-open-file with-output-to-string with-input-from-string read read-line"
    ),
}


def lacking(name: Symbol) -> str | None:
    """Why there is no such function, and what to use instead."""
    return next((reason for reason, names in _OMISSIONS.items() if name.name.lower() in names.split()), None)
