"""Lambda lists: all that follows the required parameters is rewritten as LETs around the body."""

from __future__ import annotations

from atncore.diagnostics import AtnError
from atncore.lisp.nodes import Parameters
from atncore.lisp.printer import show_brief
from atncore.lisp.values import NIL, Dotted, Symbol, T, Value, as_list, span_of, symbol, truth
from atncore.lisp.vocabulary import Vocabulary

PARAMETERS = Vocabulary("Parameters")
ALL_ARGUMENTS = symbol("%ARGUMENTS")
_OPTIONAL, _REST, _BODY, _KEY, _AUX = map(symbol, ("&OPTIONAL", "&REST", "&BODY", "&KEY", "&AUX"))
_OTHER_KEYS = symbol("&ALLOW-OTHER-KEYS")
_LET, _IF, _LAMBDA = map(symbol, ("LET", "IF", "LAMBDA"))
_TAIL, _FIRST, _KEYED, _COUNT, _APPLY = map(symbol, ("%TAIL", "%FIRST", "%KEYED", "%COUNT", "%APPLY"))


def variable_name(name: Value) -> Symbol:
    if not isinstance(name, Symbol) or name is T or name.name.startswith(":"):
        raise AtnError(f"{show_brief(name)} cannot be a variable", span_of(name))
    return name


def simplify(parameters: Value, body: Value) -> tuple[Parameters, Value]:
    if isinstance(parameters, Symbol):  # A LEXPR: the name gets the number of arguments.
        return Parameters((), ALL_ARGUMENTS, None), (_LET, ((parameters, (_COUNT, ALL_ARGUMENTS)),), body)
    if isinstance(parameters, Dotted):
        parameters = (*parameters.items, _REST, parameters.tail)
    sections: dict[Value, list[Value]] = {marker: [] for marker in (None, _OPTIONAL, _REST, _KEY, _AUX)}
    section = sections[None]
    for item in as_list(parameters):
        if isinstance(item, Symbol) and item.name.startswith("&"):
            if item is _OTHER_KEYS:
                continue
            if item is not _BODY and item not in sections:
                raise AtnError(f"{item} is not supported in a parameter list", span_of(parameters))
            section = sections[_REST if item is _BODY else item]
        else:
            section.append(item)

    more = Symbol("more")
    optional = sections[_OPTIONAL]
    remainder = (_TAIL, more, len(optional))
    bindings = [each for n, item in enumerate(optional) for each in _defaulted(item, (_TAIL, more, n))]
    bindings += [(name, remainder) for name in sections[_REST]]
    for item in sections[_KEY]:
        bindings += _defaulted(item, (_KEYED, remainder, symbol(f":{as_list(item)[0]}")))
    for binding in reversed([*bindings, *sections[_AUX]]):
        body = (_LET, (binding,), body)

    required = []
    for item in sections[None]:
        if isinstance(item, tuple | Dotted):
            pattern, item = item, Symbol("parts")
            body = (_APPLY, (_LAMBDA, pattern, body), item)
        required.append(variable_name(item))
    most = None if sections[_REST] or sections[_KEY] else len(required) + len(optional)
    return Parameters(tuple(required), more if bindings else None, most), body


def _defaulted(item: Value, supplied: Value) -> list[Value]:
    """Bindings for `name` or `(name default flag)`, given a form whose list opens with the argument, if any."""
    name, default, flag = (*as_list(item), NIL, NIL)[:3]
    binding = (name, (_IF, supplied, (_FIRST, supplied), default))
    return [binding] if flag is NIL else [binding, (flag, (symbol("%GIVEN"), supplied))]


@PARAMETERS.function("(%tail list n)")
def _tail(items: Value, count: int) -> Value:
    return items[count:]


@PARAMETERS.function("(%first list)")
def _first(items: Value) -> Value:
    return items[0]


@PARAMETERS.function("(%count list)")
def _count(items: Value) -> Value:
    return len(items)


@PARAMETERS.function("(%given list)")
def _given(items: Value) -> Value:
    return truth(items)


@PARAMETERS.function("(%keyed arguments keyword)")
def _keyed(items: Value, keyword: Symbol) -> Value:
    return next((items[n + 1 :] for n in range(0, len(items) - 1, 2) if items[n] is keyword), NIL)


@PARAMETERS.macro("(arg n)")
def _arg(form: Value) -> Value:
    """The nth argument, from 1, of a function whose parameter list is one name."""
    _, number = form
    return (_FIRST, (_TAIL, ALL_ARGUMENTS, (symbol("SUB1"), number)))


@PARAMETERS.macro("(listify n)")
def _listify(form: Value) -> Value:
    """The first n arguments, or with a negative n the last, of a function whose parameter list is one name."""
    _, count = form
    return (symbol("%END"), ALL_ARGUMENTS, count)


@PARAMETERS.function("(%end list n)")
def _end(items: Value, count: int) -> Value:
    return items[count:] if count < 0 else items[:count]


@PARAMETERS.macro("(destructuring-bind (parameter…) list form…)")
def _destructuring_bind(form: Value) -> Value:
    """Binds the parameters, which may nest, to the items of the list."""
    return (_APPLY, (_LAMBDA, form[1], *form[3:]), form[2])
