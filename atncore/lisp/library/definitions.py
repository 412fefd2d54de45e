"""The older Lisps' ways to define a function, rewritten to DEFUN."""

from __future__ import annotations

from atncore.lisp.library.forms import LAMBDA, name_in, operator, parts, quoted
from atncore.lisp.library.tables import TABLES
from atncore.lisp.values import Value, in_place_of, symbol
from atncore.lisp.vocabulary import Vocabulary

DEFINITIONS = Vocabulary("Older definitions")

DEFUN, _EXPR, _FEXPR, _MACRO = map(symbol, ("DEFUN", "EXPR", "FEXPR", "MACRO"))
_KIND_OF = {
    **{LAMBDA: _EXPR, symbol("DE"): _EXPR},
    **{symbol("NLAMBDA"): _FEXPR, symbol("DF"): _FEXPR},
    **{_MACRO: _MACRO, symbol("DM"): _MACRO},
}


@DEFINITIONS.macro("(de name (parameter...) form...)", "df", "dm", "macro")
def de(form: Value) -> Value:
    """DEFUN. DF defines a FEXPR, and DM or MACRO a macro."""
    return in_place_of(form, (DEFUN, (name_in(form[1]), _KIND_OF[form[0]]), *form[2:]))


@DEFINITIONS.macro("(def name (lambda (parameter...) form...))")
def franz_def(form: Value) -> Value:
    """Franz Lisp's DEFUN. NLAMBDA defines a FEXPR, and MACRO a macro."""
    _, name, function = form
    if parts(function)[0] not in _KIND_OF:
        raise ValueError
    return (DEFUN, (name_in(name), _KIND_OF[function[0]]), *function[1:])


@DEFINITIONS.macro("(defprop symbol value indicator)")
def defprop(form: Value) -> Value:
    """PUTPROP with nothing evaluated. A LAMBDA under EXPR, FEXPR or MACRO defines a function."""
    _, owner, value, indicator = form
    if indicator in (_EXPR, _FEXPR, _MACRO) and isinstance(value, tuple) and value[:1] == (LAMBDA,):
        return (DEFUN, (name_in(owner), indicator), *value[1:])
    return (operator(TABLES, "%defprop"), quoted(owner), quoted(value), quoted(indicator))
