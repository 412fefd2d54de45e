"""The Python for calls to builtins. The parser's own, and the commonest of Lisp's, are written out in place."""

from __future__ import annotations

from typing import TYPE_CHECKING

from atncore.compiler.passes import effects
from atncore.compiler.passes.simplify import BY_IDENTITY, Primitive, standard_name
from atncore.lisp import nodes
from atncore.lisp.declarations import Use
from atncore.lisp.nodes import CallBuiltin, Constant, Node
from atncore.lisp.values import NIL, Symbol, Value
from atncore.lisp.vocabulary import Builtin, Effect

if TYPE_CHECKING:
    from atncore.compiler.codegen.expressions import Expressions

# `{0}` and so on are the arguments; `{it}` is the operand, as a constant; `{key}` is the operand, as a string.
_TEMPLATES = {
    "*": "{star}",
    "LEX": "{pos}.item",
    "FEATURES": "{features}",
    "NEXTWRD": "({pos}.rest or {pos}).item",
    "STRING": "{pos}.words[{pos}.index + 1:]",
    "%GETF": "{sense}.get({it}, NIL)",
    "%FEATURE": "feature({pos}, {it}, {0}, {1})",
    "%CATEGORY-OF": "category_of({pos}, {it}, {0})",
    "%GETR": "{regs}.get({key}, NIL)",
    "%GETR-AT": "register_above({regs}, {key}, {0})",
    "%SENDR": "send({regs}, {key}, {0})",
    "%LIFTR": "lift({regs}, {key}, {0}, {1})",
    "HOLD-COUNT": "len({regs}.get('held', NIL))",
    "HOLD": "hold({pos}, {regs}, {all})",
}
_QUICKER = ("CADR", "CADDR", "CONS", "APPEND")
_PARTS = {"CAR": ("[0]", " and {}"), "CDR": ("[1:]", "")}
_SIFTING = {"INTERSECTION": True, "SET-DIFFERENCE": False}
_FEW_ITEMS = 32
_SETTERS = ("%SETR", "%ADDR", "%ADDL")
_MEMBERS = ("MEMBER", "MEMQ")
_PREDICATES = ("NOT", "IS", "PUSHED", "%NULLR", "%CAT", "%WRD", "%ROOT", "EQ", "NEQ", "%ONE-OF")


def _name_of(node: Node) -> str | None:
    if isinstance(node, CallBuiltin):
        return None if node.builtin.yields or node.builtin.effect is not Effect.PURE else standard_name(node.builtin)
    return node.name if isinstance(node, Primitive) else None


def _all_symbols(node: Node) -> bool:
    items = node.value if isinstance(node, Constant) else None
    return isinstance(items, tuple) and all(isinstance(each, Symbol) or each is NIL for each in items)


def _is_symbolic(value: Value, depth: int = 0) -> bool:
    """True of a shallow tree of symbols. To compare anything with one, Python's == does what EQUAL does."""
    if isinstance(value, tuple):
        return depth < 8 and all(_is_symbolic(each, depth + 1) for each in value)
    return isinstance(value, Symbol)


def one_of(code: Expressions, text: str, items: tuple[Value, ...]) -> str:
    if len(items) == 1 and (isinstance(items[0], Symbol) or items[0] is NIL):
        return f"({text} is {code.source.constant(items[0])})"
    return f"({text} in {code.source.constant(items)})"


def has_category(code: Expressions, categories: tuple[Value, ...]) -> str:
    if len(categories) == 1 and isinstance(categories[0], Symbol):
        return f"({code.source.constant(categories[0])} in {code.place.pos}.categories)"
    wanted = frozenset(each for each in categories if not isinstance(each, tuple))
    return f"(not {code.source.constant(wanted)}.isdisjoint({code.place.pos}.categories))"


def _position_of(code: Expressions, word: Node) -> str | None:
    """The position that has looked the word up already, if it is this one or the next."""
    name, pos = _name_of(word), code.place.pos
    return pos if name == "LEX" else f"({pos}.rest or {pos})" if name == "NEXTWRD" else None


def gives_truth(node: Node) -> bool:
    """Whether its value is always T or NIL."""
    if isinstance(node, nodes.And | nodes.Or):
        return all(map(gives_truth, node.children[-1:] if isinstance(node, nodes.And) else node.children))
    return _name_of(node) in (*_PREDICATES, "%CATEGORY-OF")


def test(code: Expressions, node: Node) -> str | None:
    """A condition that saves making T or NIL, if there is one."""
    name, (pos, regs, *_), source = _name_of(node), code.place, code.source
    if isinstance(node, Primitive):
        if name == "NOT":
            condition = code.test(node.children[0])
            plain = condition.endswith(" is not NIL)") and not any(
                map(condition.count, (" and ", " or ", " if ", "(not "))
            )
            return condition.removesuffix("not NIL)") + "NIL)" if plain else f"(not {condition})"
        if name == "IS":
            return f"({code.value(node.children[0])} is {source.constant(node.operand)})"
        if name == "PUSHED":
            return f"('top' not in {regs})"
        if name == "%NULLR":
            return f"({regs}.get({source.literal(node.operand)}) is NIL)"
        if name == "%CAT":
            return has_category(code, node.operand)
        if name == "%WRD":
            return one_of(code, f"{pos}.item", node.operand)
        if name == "%CATEGORY-OF" and (at := _position_of(code, node.children[0])):
            return f"(not {at}.categories.keys().isdisjoint({source.constant(node.operand)}))"
        if name == "%ROOT":
            return f"{pos}.word.has_root({', '.join(map(source.constant, node.operand))})"
    elif name in ("EQ", "NEQ"):
        same = "eq({}, {}, {})".format(pos, *code.values(node.children))
        return same if name == "EQ" else f"(not {same})"
    elif name == "EQUAL" and any(isinstance(each, Constant) and _is_symbolic(each.value) for each in node.children):
        return "({} == {})".format(*code.values(node.children))
    elif name in (*_MEMBERS, "%ONE-OF") and isinstance(node, CallBuiltin):
        item, items = node.children
        if _all_symbols(items) and isinstance(items, Constant):
            return one_of(code, code.value(item), items.value)
        general = source.constant(node.builtin.run, name.lower().removeprefix("other "))
        if isinstance(item, Constant) and isinstance(item.value, Symbol):  # Common enough to be worth saving a call.
            wanted, listed, text = source.constant(item.value), source.fresh("items"), code.value(items)
            otherwise = f"is_member({pos}, {wanted}, {listed}, {general})"
            return f"({wanted} in {listed} if isinstance({listed} := {text}, tuple) else {otherwise})"
        return "is_member({}, {}, {}, {})".format(pos, *code.values(node.children), general)
    return None


def statement(code: Expressions, node: Node) -> bool:
    """Emit a call that sets a register, if this is one."""
    if not isinstance(node, Primitive) or node.name not in _SETTERS:
        return False
    new = _new_value(code, node)
    code.source.emit(f"{code.place.regs}[{code.source.literal(node.operand)}] = {new}")
    return True


def _new_value(code: Expressions, node: Primitive) -> str:
    new = code.value(node.children[0])
    if node.name == "%SETR":
        return new
    if code.lisp.effects(node.children[0]) & effects.SETS:
        new = code.named(new)
    old = _listed_register(code, node.operand)
    return f"{old} + {new}" if node.name == "%ADDR" else f"{new} + {old}"


def value(code: Expressions, node: Primitive | CallBuiltin) -> str:
    name, source, place = _name_of(node), code.source, code.place
    if name in _PREDICATES:
        return f"(T if {test(code, node)} else NIL)"
    if name == "LIST":
        items = code.values(node.children)
        return f"({items[0]},)" if len(items) == 1 else f"({', '.join(items)})" if items else "NIL"
    if isinstance(node, CallBuiltin):
        return _builtin_call(code, node)
    if name == "%GETR" and node.operand in source.gathered:
        return source.gathered[node.operand]
    if name == "%FEATURE" and (at := _position_of(code, node.children[0])):
        category = node.children[1]
        if isinstance(category, Constant) and (category.value is NIL or type(category.value) is Symbol):
            return f"{at}.word.asked[{source.constant(node.operand)}, {source.constant(category.value)}]"
    if name in _TEMPLATES:
        template, arguments, operand = _TEMPLATES[name], code.values(node.children), node.operand
        it = source.constant(operand) if "{it}" in template else None
        return template.format(*arguments, it=it, key=repr(operand), all=", ".join(arguments), **place._asdict())
    if name in _SETTERS:
        new = code.kept(_new_value(code, node))
        source.emit(f"{place.regs}[{source.literal(node.operand)}] = {new}")
        return new
    if name == "SET*":
        source.emit(f"{place.star} = {code.value(node.children[0])}")
        return place.star
    if name == "%GETR-NEAREST":
        return _nearest(code, node)
    given = code.value(node.children[0]) if node.children else source.constant(node.operand)
    source.emit(f"raise Transfer({source.literal(node.name)}, {given})")
    return "NIL"


def _nearest(code: Expressions, node: Primitive) -> str:
    source, place = code.source, code.place
    function, candidate = source.fresh("passes"), source.fresh("candidate")
    inner = type(code)(source, code.lisp, place._replace(star=candidate))
    with source.block(f"def {function}({candidate}):"):
        if code.lisp.effects(node.children[0]) & (effects.TRANSFERS | effects.SETS):
            source.emit("raise NeedsInterpreter")
        inner.give(node.children[0])
    return f"nearest_passing({place.regs}, {source.literal(node.operand)}, {function})"


def _builtin_call(code: Expressions, node: CallBuiltin) -> str:
    builtin, name, pos = node.builtin, standard_name(node.builtin), code.place.pos
    arguments = code.values(node.children)
    if builtin.yields:
        return f"calling({', '.join([pos, code.source.constant(builtin, name), *arguments])})"
    if name == "%SPLICE":
        parts = [_listed(code, part, text) for part, text in zip(node.children, arguments, strict=True)]
        return f"({' + '.join(parts)})" if parts else "NIL"
    if name in _PARTS and len(arguments) == 1:  # These are common enough to be worth saving a call.
        items, (selector, long_enough) = code.source.fresh("items"), _PARTS[name]
        is_list = f"isinstance({items} := {arguments[0]}, tuple){long_enough.format(items)}"
        return f"({items}{selector} if {is_list} else {code.source.constant(builtin.run, name.lower())}({items}))"
    if name in _QUICKER:
        return f"{name.lower()}({', '.join(arguments)})"
    function = code.source.constant(builtin.run, name.lower().removeprefix("other "))
    if builtin.effect is Effect.READS:
        reader = "read_volatile({}, {})" if effects.TABLES in code.lisp.volatile else "read({}, {})"
        return f"{pos}.run.{reader.format(function, ', '.join(arguments))}"
    if builtin.effect is Effect.WRITES:
        return f"{pos}.run.{'output' if Use.PRINTS in builtin.does else 'write'}({', '.join([function, *arguments])})"
    if name in _SIFTING and len(arguments) == 2:
        return f"sifted({', '.join(arguments)}, {_SIFTING[name]}, {function})"
    if name in _MEMBERS:
        return f"member({', '.join([pos, *arguments, function])})"
    if name in BY_IDENTITY:
        arguments[0] = f"comparable({pos}, {arguments[0]})"
    return f"{function}({', '.join(arguments)})"


def _listed_register(code: Expressions, register: str) -> str:
    key, (pos, regs, *_) = code.source.literal(register), code.place
    if register in code.source.gathered:
        return code.source.gathered[register]
    items = code.source.fresh("items")  # A short list is common enough to be worth saving a call.
    is_short = f"isinstance({items} := {regs}.get({key}, NIL), tuple) and len({items}) < {_FEW_ITEMS}"
    return f"({items} if {is_short} else listed({pos}, {items}))"


def _listed(code: Expressions, node: Node, text: str) -> str:
    if isinstance(node, Primitive) and node.name == "%GETR" and (code.source.gathered or not text.isidentifier()):
        return _listed_register(code, node.operand)
    return text if _is_list(node) else f"listed({code.place.pos}, {text})"


def _is_list(node: Node) -> bool:
    return isinstance(node.value, tuple) if isinstance(node, nodes.Constant) else _name_of(node) == "LIST"


def callback(code: Expressions, builtin: Builtin) -> str:
    name, pos = standard_name(builtin), code.place.pos
    if builtin.yields:
        return f"(lambda *given: calling({pos}, {code.source.constant(builtin, name)}, *given))"
    function = code.source.constant(builtin.run, name.lower().removeprefix("other "))
    if name in BY_IDENTITY:
        return f"(lambda *given: {function}(comparable({pos}, given[0]), *given[1:]))"
    return function
