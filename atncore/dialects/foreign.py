"""Notations that are not read. A file in one is refused by name, and not with some puzzling error of Lisp's."""

from __future__ import annotations

import re
from collections.abc import Sequence
from pathlib import PurePath

from atncore.diagnostics import AtnError
from atncore.sources import Source, Span

_AS_RULES = "write its rules in a .cfg file, as S -> NP VP; an optional or repeated part needs a rule of its own"
_MOST_CHARACTERS = 200_000
_AFTER_COMMENTS = r"\A(?:\s*+(?:%|#(?![|'])|:-).*+)*+\s*+"
# What the file is, a pattern that marks it, and what to do.
_NOTATIONS = (
    ("a JSGF grammar", r"^[ \t]*#JSGF\b|^[ \t]*grammar[ \t]+[\w.]+[ \t]*;", _AS_RULES),
    ("an SRGS grammar in ABNF", r"^[ \t]*#ABNF\b|^[ \t]*(?:public[ \t]+|private[ \t]+)?\$[\w-]+[ \t]*=", _AS_RULES),
    ("a JSGF grammar", r"^[ \t]*(?:public[ \t]+)?<[\w.-]+>[ \t]*=", _AS_RULES),
    ("an SRGS grammar in XML", r"\A\s*<(?s:.){0,5000}?(?<=<)(?:\w+:)?grammar\b", _AS_RULES),
    (
        "a Unitex graph",
        r"\A\s*#Unigraph\b|\Ad?\d{10}\s+-1 ",
        "write each box as a state, with a WRD or CAT arc for its words and a PUSH arc for a subgraph",
    ),
    (
        "a TDL grammar",
        r"^[ \t]*:begin[ \t]+:(?:type|instance)\b|^[ \t]*[\w*+-]+[ \t]*:[=<+]\s*(?:[\w*+-]+\s*[&.]|\[|%(?:suf|pre)fix)",
        "types are not supported; rules with features can be written in a .fcfg file",
    ),
    (
        "a network in Gazdar and Mellish's notation",
        r"[(\[]\s*from\s+\S+\s+to\s+\S+\s+by\s|^[ \t]*(?:initial|final)\([\w, ]+\)\.|^[ \t]*from \S+ to \S+ by\s",
        "write (From 0 to 1 by NP) as the arc (push np t (to s/1)) of a state s/0, and Final as a POP arc",
    ),
    ("a Prolog DCG", _AFTER_COMMENTS + r"\w+(?:\(.*\))?[ \t]*-->", _AS_RULES),
    ("a grammar in BNF", _AFTER_COMMENTS + r"(?:<[\w .-]+>|\w+)[ \t]*::=", _AS_RULES),
    (
        "a Python program",
        _AFTER_COMMENTS + r"(?:import \w|from [\w.]+ import )",
        "if it gives rules to NLTK's fromstring, put just those rules in a .cfg, .pcfg or .fcfg file",
    ),
    (
        "a decision tree from chapter 6 of On Lisp",
        r"^\(defnode\s+'",
        "the DEFNODE that is read is that of chapter 23, whose nodes have the arcs CAT, DOWN, JUMP and UP",
    ),
)
# For a file that has nothing else to tell it by, such as one with only comments or settings.
_SUFFIXES = {
    ".jsgf": "JSGF", ".abnf": "ABNF", ".grxml": "XML", ".grf": "Unitex", ".fst2": "Unitex", ".tdl": "TDL",
}  # fmt: skip


def refuse_foreign(grammars: Sequence[Source]) -> None:
    for source in grammars:
        code = re.sub(r"(?m)^[ \t]*;.*", lambda found: " " * len(found[0]), source.text[:_MOST_CHARACTERS])
        for name, pattern, hint in _NOTATIONS:
            if found := re.search(pattern, code, re.MULTILINE | re.IGNORECASE):
                start = found.end() - len(found[0].splitlines()[-1].lstrip())
                raise _refusal(name, hint, Span(source, start, start + 1))
        kind = _SUFFIXES.get(PurePath(source.name).suffix.lower())
        for name, _, hint in _NOTATIONS:
            if kind and kind in name:
                raise _refusal(name, hint, Span(source, 0, 0))


def _refusal(name: str, hint: str, span: Span) -> AtnError:
    return AtnError(f"this is {name}, which the workbench does not read", span, hint, "unsupported-notation")
