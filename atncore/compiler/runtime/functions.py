"""The functions that generated code calls by name."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from atncore.compiler import registers as levels
from atncore.compiler.errors import NeedsInterpreter, Unpredictable
from atncore.compiler.registers import Registers
from atncore.compiler.runtime.moves import CUT, CUT_ALL, PUSHED, Move, Transfer
from atncore.compiler.runtime.positions import InputPosition
from atncore.lexicon.lexicon import Lexicon
from atncore.lisp import values
from atncore.lisp.evaluator import Exit
from atncore.lisp.library import lists
from atncore.lisp.library.searching import SEARCHING
from atncore.lisp.values import NIL, Dotted, Symbol, T, Value, symbol
from atncore.lisp.vocabulary import Builtin, Call
from atncore.machine.word_tests import has_category

_ITEMS_PER_STEP = 32
_SHORT = 100
_MEMQ = getattr(SEARCHING.operators[symbol("MEMQ")], "run", None)


# Lists


def listed(position: InputPosition, value: Value) -> Value:
    """As a list, to be joined to another. Copying a long one costs steps, as it does in the interpreter."""
    if not isinstance(value, tuple):
        return (comparable(position, value),)  # The slice takes no account of a dotted list as an item.
    if len(value) >= _ITEMS_PER_STEP:
        position.run.budget.spend(len(value) // _ITEMS_PER_STEP)
    return value


def cadr(items: Value) -> Value:
    if isinstance(items, tuple):
        return items[1] if len(items) > 1 else NIL
    return lists.car(lists.cdr(items))


def caddr(items: Value) -> Value:
    if isinstance(items, tuple):
        return items[2] if len(items) > 2 else NIL
    return lists.car(lists.cdr(lists.cdr(items)))


def cons(item: Value, items: Value) -> Value:
    return (item, *items) if isinstance(items, tuple) and len(items) < _SHORT else lists.cons(item, items)


def append(*parts: Value) -> Value:
    joined = NIL
    for part in parts:
        if type(part) is not tuple or len(part) > _SHORT:
            return lists.append(*parts)
        joined += part  # Python, like the library, gives the very list when all else is empty.
    return joined


def member(position: InputPosition, item: Value, items: Value, general: Callable[[Value, Value], Value]) -> Value:
    if (type(item) is Symbol or item is NIL) and isinstance(items, tuple):
        return items[items.index(item) :] if item in items else NIL
    return general(comparable(position, item) if general is _MEMQ else item, items)


def is_member(position: InputPosition, item: Value, items: Value, general: Callable[[Value, Value], Value]) -> bool:
    if (type(item) is Symbol or item is NIL) and isinstance(items, tuple):
        return item in items
    return member(position, item, items, general) is not NIL


def sifted(items: Value, others: Value, among: bool, general: Callable[[Value, Value], Value]) -> Value:
    """The items that are, or else that are not, among the others."""
    if not isinstance(items, tuple) or not isinstance(others, tuple) or len(items) + len(others) > _SHORT:
        return general(items, others)
    kept = NIL
    for item in items:
        if type(item) is not Symbol:
            return general(items, others)
        if (item in others) is among:
            kept += (item,)
    return kept


def eq(position: InputPosition, left: Value, right: Value) -> bool:
    if type(left) is Symbol or left is NIL or type(right) is Symbol or right is NIL:
        return left is right
    return values.eq(left if values.is_atom(right) else comparable(position, left), right)


def comparable(position: InputPosition, value: Value) -> Value:
    """The chart lets one list stand for all like it, so it cannot tell whether two are the very same."""
    if value is not NIL and isinstance(value, tuple | Dotted):
        if position.run.charting:
            raise Unpredictable
        position.run.has_compared_lists = True
    return value


def calling(position: InputPosition, builtin: Builtin, *arguments: Value) -> Value:
    """Runs a builtin such as MAPCAR, whose function arguments are Python's."""
    running, value, spend = builtin.run(*arguments), None, position.run.budget.spend
    try:
        while True:
            request = running.send(value)
            if type(request) is not Call or not callable(request.function):
                raise NeedsInterpreter
            spend()
            value = request.function(*request.arguments)
    except StopIteration as done:
        return done.value


def feature(position: InputPosition, name: Symbol, word: Value, category: Value) -> Value:
    if type(word) is not Symbol or (category is not NIL and type(category) is not Symbol):
        lexicon = position.run.lexicon
        may_read_lists = type(lexicon).feature is not Lexicon.feature
        return lexicon.feature(comparable(position, word) if may_read_lists else word, name, category or None)
    return position.run.known[word].asked[name, category]


def category_of(position: InputPosition, categories: tuple[Value, ...], word: Value) -> Value:
    if type(word) is not Symbol:
        return has_category(position.run.lexicon, word, categories)
    return NIL if position.run.known[word].categories.keys().isdisjoint(categories) else T


# Registers and levels


def hold(
    position: InputPosition, registers: Registers, value: Value, category: Value = None, features: Value = NIL
) -> Value:
    if category is None:
        category = value[0] if isinstance(value, tuple) and value else value
    registers["held"] = ((value, category, features, 0, None), *listed(position, registers.get("held", NIL)))
    return value


def transfer(leaving: Transfer, position: InputPosition, registers: Registers, matched: int) -> list[Move]:
    """The moves for a TO, JUMP, POPATN or FAIL that was called from within an expression."""
    kind, value = leaving.kind, leaving.value
    if kind == "%FAIL":
        cut = {"PUSH": CUT, "TOP": CUT_ALL}.get(value)
        return [(cut, position, registers, None)] if cut else []
    if kind == "POPATN":
        still_holding = "held" in registers and not registers["held"][0][3]
        if still_holding or ("top" in registers and not position.may_end):
            return []
        after, caller = registers["level"]
        return [(after, position, caller, (value, registers))]
    ahead = position.after(matched - 1).following if kind == "%TO" and matched else (position,)
    return [(position.run.at_state(value), each, registers, None) for each in ahead if each.opens[value]]


def make_directly(moves: list[Any]) -> bool:
    """In direct code, the way back to a caller is a plain function, and has no `direct`."""
    for target, *arguments in moves:  # noqa: SIM110 (a generator would not let `dead_end` raise StopIteration)
        if getattr(target, "direct", target)(*arguments):
            return True
    return False


_FUNCTIONS: tuple[Any, ...] = (
    isinstance, len, tuple, Exit, NeedsInterpreter, Transfer,
    listed, cadr, caddr, cons, append, member, is_member, sifted, eq, comparable, calling, feature,
    category_of, hold, transfer, make_directly, levels.register_above, levels.nearest_passing, levels.send,
    levels.lift, levels.lift_all, levels.without_held, levels.hand_down, levels.take_back,
)  # fmt: skip
# All that generated code can name, besides its own constants.
NAMESPACE: dict[str, Any] = {"NIL": NIL, "T": T, "CUT": CUT, "CUT_ALL": CUT_ALL, "PUSHED": PUSHED, "__builtins__": {}}
NAMESPACE |= {function.__name__: function for function in _FUNCTIONS}
