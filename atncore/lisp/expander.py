"""Forms to nodes: macros are expanded, and special forms checked, once."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

from atncore.diagnostics import AtnError, Diagnostic, LimitReached
from atncore.lisp import nodes, sharing
from atncore.lisp.context import FUNCTIONS, GLOBALS, Context
from atncore.lisp.declarations import OF_REGISTERS, Use
from atncore.lisp.functions import Definition, Kind
from atncore.lisp.nodes import CallBuiltin, Constant, Node
from atncore.lisp.parameters import simplify, variable_name
from atncore.lisp.printer import show_brief
from atncore.lisp.values import NIL, QUOTE, Dotted, Form, Symbol, T, Value, as_list, is_keyword, plain, span_of, symbol
from atncore.lisp.vocabulary import Builtin, Macro, UnknownOperator
from atncore.sources import Span

MAX_EXPANSION = 200_000
_USER_MACRO_COST = 20
LAMBDA, LABEL, PROGN, IF = map(symbol, ("LAMBDA", "LABEL", "PROGN", "IF"))
# For macros: with a name after it, the variable if the text around binds one, and otherwise the name itself.
LOCAL_OR_QUOTED = Symbol("local-or-quoted")
# For GETF: (FEATURE_OR_PROPERTY name word) is a word's feature or, failing that, a property in a variable's list.
FEATURE_OR_PROPERTY = Symbol("feature-or-property")

_Kinds = dict[Symbol, Kind | None]

# Every name that any form binds. A free variable outside this set needs no search of its callers.
BOUND_NAMES: set[Symbol] = set()


class Expression:
    """A form in a grammar or a function. It is expanded when first needed, so macros may be defined after it."""

    __slots__ = ("_expanded", "form", "span", "warnings")

    def __init__(self, form: Value, span: Span | None = None) -> None:
        self.form = form
        self.span = span_of(form) or span
        self.warnings: Sequence[Diagnostic] = ()
        self._expanded: tuple[object, Node, _Kinds | None] | None = None

    def node(self, context: Context, keep: bool = True) -> Node:
        """An expansion that is made ahead of its time must not be kept, since a macro may read a global."""
        stamp, expanded = context.store.stamp(FUNCTIONS), self._expanded
        if expanded is not None and expanded[0] is stamp:
            return expanded[1]
        if expanded is not None and _have_kinds(context, expanded[2]):
            self._expanded = (stamp, *expanded[1:])
            return expanded[1]
        expander = Expander(context, lasting=True)
        node = expander.expand_whole(self.form, self.span)
        if keep or not expander.ran_user_macro:
            self._expanded = (stamp, node, None if expander.ran_user_macro else expander.kinds)
            self.warnings = expander.warnings
        return node


def _have_kinds(context: Context, kinds: _Kinds | None) -> bool:
    """Unless it ran a macro, an expansion rests only on what kind of function each operator was, if any."""
    find = context.store.table(FUNCTIONS).get
    return kinds is not None and all(((found := find(name)) and found.kind) is kind for name, kind in kinds.items())


class Lexical(NamedTuple):
    """What the text around a form has bound."""

    names: frozenset[Symbol] = frozenset()
    blocks: Mapping[Value, Symbol] = {}
    tags: Mapping[Value, tuple[Symbol, int]] = {}
    # For a variable that LET bound to an entry of a list, as by ASSOC: the place that holds the list.
    holders: Mapping[Symbol, Value] = {}
    # The variables whose lists are held elsewhere too, where no change can follow.
    shared: frozenset[Symbol] = frozenset()

    def binding(self, *names: Symbol) -> Lexical:
        BOUND_NAMES.update(names)
        holders = {name: place for name, place in self.holders.items() if name not in names and place not in names}
        return self._replace(names=self.names.union(names), holders=holders, shared=self.shared.difference(names))


class Expander:
    """A `lasting` expansion is cached, so users' macros run on a fork: when it happens must not show."""

    def __init__(self, context: Context, lasting: bool = False) -> None:
        self.context = context
        self.span: Span | None = None
        self.returned_from: set[Symbol] = set()
        # Where the form may not mean what it would in Common Lisp.
        self.warnings: list[Diagnostic] = []
        self._macro_context = None if lasting else context
        self._size = 0
        self.ran_user_macro = False
        self.kinds: _Kinds = {}

    def expand_whole(self, form: Value, span: Span | None = None) -> Node:
        self.span = span
        try:
            return self.expand(form, Lexical())
        except RecursionError:
            raise LimitReached("this form nests, or its macros expand, past the limit of depth", span) from None

    def expand(self, form: Value, lexical: Lexical, span: Span | None = None) -> Node:
        outer = self.span
        span = self.span = span_of(form) or span or outer
        try:
            node = self._expand(self.without_macro(form), lexical)
        except LimitReached:
            raise
        except AtnError as error:
            error.span = error.span or span
            node = nodes.Faulty(error)
        self.span = outer
        if not isinstance(node.form, Form):
            node.form, node.span = form, span
        return node

    def items(self, form: Value, lexical: Lexical, start: int = 1) -> list[Node]:
        return [self.expand(form[n], lexical, span_of(form, n)) for n in range(start, len(form))]

    def body(self, form: Value, lexical: Lexical, start: int) -> Node:
        steps = self.items(form, lexical, start)
        return steps[0] if len(steps) == 1 else nodes.Progn(*steps)

    def operator(self, head: Value) -> Definition | Builtin | Macro | None:
        if isinstance(head, Symbol):
            found: Definition | None = self.context.store.get(FUNCTIONS, head)
            self.kinds[head] = found.kind if found else None
            return found or self.context.vocabulary.operators.get(head)
        return head if isinstance(head, Builtin) else None

    def internal(self, name: str, *arguments: Node) -> Node:
        builtin = self.context.vocabulary.operators[symbol(name)]
        assert isinstance(builtin, Builtin)
        return CallBuiltin(builtin, *arguments)

    def without_macro(self, form: Value) -> Value:
        """The form, expanded until it is no longer a call to a macro."""
        while (expansion := self.expanded_once(form)) is not None:
            form = expansion
        return form

    def expanded_once(self, form: Value) -> Value | None:
        """What a call to a macro stands for, or None if the form is no such call."""
        self._size += 1
        if self._size > MAX_EXPANSION:
            raise LimitReached(f"macros expand this past the limit of {MAX_EXPANSION:,} forms", self.span)
        operator = self.operator(form[0]) if isinstance(form, tuple) and form else None
        if isinstance(operator, Macro):
            try:
                return operator.run(form)
            except (ValueError, IndexError, TypeError):
                raise _misshapen(form, operator.usage) from None
            except UnknownOperator as unknown:
                part = unknown.part
                is_users = isinstance(part, tuple) and part and isinstance(self.operator(part[0]), Definition)
                if not is_users or (expansion := self.expanded_once(part)) is None:
                    raise
                return _replacing(form, part, expansion)
        if isinstance(operator, Definition) and operator.kind is Kind.MACRO:
            from atncore.lisp.evaluator import call_now

            self._size += _USER_MACRO_COST
            self.ran_user_macro = True
            self._macro_context = self._macro_context or self.context.fork()
            return call_now(self._macro_context, operator, (form,))
        return None

    def _expand(self, form: Value, lexical: Lexical) -> Node:
        if isinstance(form, Symbol):
            return self._variable(form, lexical)
        if isinstance(form, Dotted):
            raise AtnError(f"{show_brief(form)} is a dotted list, not a call", hint="to mean the word, write \\.")
        if not isinstance(form, tuple) or form is NIL:
            return Constant(form)
        head = form[0]
        if head is sharing.SET_PART:
            return self._set_part(form[1], form[2], lexical)
        if head is sharing.ITEM_OF:
            return self.expand(form[2], lexical)
        if head is FEATURE_OR_PROPERTY:
            return self._feature_or_property(form[1], form[2], lexical)
        if head is LOCAL_OR_QUOTED:
            return nodes.Read(form[1], True) if form[1] in lexical.names else Constant(form[1])
        if isinstance(head, Symbol) and head in SPECIAL_FORMS:
            special = SPECIAL_FORMS[head]
            try:
                return special.expand(self, form, lexical)
            except (ValueError, IndexError, TypeError):
                raise _misshapen(form, special.usage) from None
        if isinstance(head, tuple) and head and head[0] in (LAMBDA, LABEL):
            return self.internal("%FUNCALL", *self.items(form, lexical, 0))
        operator = self.operator(head)
        if isinstance(operator, Builtin):
            return self._builtin_call(operator, form, lexical)
        if not isinstance(head, Symbol):
            raise AtnError(f"{show_brief(head)} is not a function", hint="is a quote missing, or a ( doubled?")
        if isinstance(operator, Definition) and operator.kind is Kind.FEXPR:
            return nodes.CallFunction(head, Constant(form[1:]))
        return nodes.CallFunction(head, *self.items(form, lexical))

    def _warn(self, message: str, hint: str) -> None:
        self.warnings.append(Diagnostic("warning", "not-common-lisp", self.span, message, hint))

    def _set_part(self, name: Symbol, value: Value, lexical: Lexical) -> Node:
        if name in lexical.shared and name not in lexical.holders:
            message = f"this gives {name} a new list, and the list that it came from stays as it was"
            self._warn(message, "lists never change in place: give the new list back, and set the other place to it")
        return self._expand(sharing.setting_part(name, value, lexical.holders.get(name)), lexical)

    def _feature_or_property(self, name: Symbol, word: Value, lexical: Lexical) -> Node:
        def feature(of: Value) -> Value:
            return (symbol("%FEATURE"), (QUOTE, name), of, NIL)

        if name in lexical.names or name in self.context.store.table(GLOBALS):
            hint = f"write (getf '{name} …) for the feature, or (getf (identity {name}) …) for a property list"
            self._warn(f"GETF reads the feature {name}, although {name} is a variable too", hint)
        if name not in lexical.names:
            return self._expand(feature(word), lexical)
        key = Symbol("key")
        either = (symbol("OR"), feature(key), (symbol("%PROPERTY-IF-LIST"), name, key))
        return self._expand((symbol("LET"), ((key, word),), either), lexical)

    def _comparison(self, builtin: Builtin, form: Value, lexical: Lexical) -> Node | None:
        """EQ of tails, which are copies here."""
        if sharing.are_tails_of_one_list(form[1], form[2]):
            equal = self.internal("EQUAL", *self.items(form, lexical))
            return equal if builtin.name.name == "EQ" else self.internal("NOT", equal)
        if any(map(sharing.is_always_a_tail, form[1:])) and all(map(sharing.is_shared, form[1:])) and T not in form:
            self._warn("the tail of a list is a copy here, so it is EQ to no other list", "use EQUAL")
        return None

    def _builtin_call(self, builtin: Builtin, form: Value, lexical: Lexical) -> Node:
        if (
            builtin.name.name in ("EQ", "NEQ")
            and len(form) == 3
            and (tails := self._comparison(builtin, form, lexical))
        ):
            return tails
        if builtin.quoting:
            node = CallBuiltin(builtin, Constant(form))
        elif len(form) - 1 < builtin.fewest or (builtin.most is not None and len(form) - 1 > builtin.most):
            raise _misshapen(form, builtin.usage)
        else:
            node = CallBuiltin(builtin, *self.items(form, lexical))
            if builtin.name.name[0] == "%" and any(map(_is_computed_name, builtin.names, node.children)):
                raise AtnError(f"{builtin.name} is internal, and needs a quoted name", code="bad-call")
        if isinstance(form, Form) and form.span.source is self.context.typed_source:
            self.context.typed_calls.add(node)
        return node

    def _variable(self, name: Symbol, lexical: Lexical) -> Node:
        if name is T or is_keyword(name):
            return Constant(name)
        local = name in lexical.names
        variable = None if local else self.context.vocabulary.variables.get(name)
        return CallBuiltin(variable.getter) if variable else nodes.Read(name, local)


def _is_computed_name(use: Use | None, argument: Node) -> bool:
    """A register or a feature is looked up by its hash, which for a vast list would take for ever."""
    is_key = use in OF_REGISTERS or use is Use.FEATURE
    return is_key and not (isinstance(argument, Constant) and isinstance(argument.value, Symbol))


def _replacing(form: Value, part: Value, replacement: Value) -> Value:
    if form is part:
        return replacement
    items = tuple(_replacing(each, part, replacement) for each in form) if isinstance(form, tuple) else ()
    return items if any(new is not form[index] for index, new in enumerate(items)) else form


def _misshapen(form: Value, usage: str) -> AtnError:
    return AtnError(f"{show_brief(form)} has the wrong arguments", span_of(form), f"write {usage}", "bad-call")


_Expand = Callable[[Expander, Value, Lexical], Node]


class SpecialForm(NamedTuple):
    expand: _Expand
    usage: str


SPECIAL_FORMS: dict[Symbol, SpecialForm] = {}


def _special(usage: str) -> Callable[[_Expand], _Expand]:
    def register(expand: _Expand) -> _Expand:
        SPECIAL_FORMS[symbol(usage[1:].split()[0].upper())] = SpecialForm(expand, usage)
        return expand

    return register


@_special("(quote form)")
def _quote(expander: Expander, form: Value, lexical: Lexical) -> Node:
    """The form itself, unevaluated; also written 'form."""
    _, quoted = form
    return Constant(plain(quoted))


@_special("(function name)")
def _function(expander: Expander, form: Value, lexical: Lexical) -> Node:
    """The function of that name, or the closure of a LAMBDA; also written #'name."""
    _, name = form
    return Constant(name) if isinstance(name, Symbol) else expander.expand(name, lexical)


@_special("(lambda (parameter…) form…)")
def _lambda(expander: Expander, form: Value, lexical: Lexical) -> Node:
    """A function with no name. Parameters may include &optional, &rest, &key and &aux."""
    parameters, body = simplify(form[1], (PROGN, *form[2:]))
    names = (*parameters.required, *filter(None, [parameters.rest]))
    inner = lexical.binding(*names)
    return nodes.Lambda(
        parameters, expander.expand(body, inner._replace(shared=inner.shared.union(parameters.required)))
    )


@_special("(if test then else…)")
def _if(expander: Expander, form: Value, lexical: Lexical) -> Node:
    """THEN if the test is not NIL; otherwise the ELSE forms."""
    branches = []
    while True:  # A long COND is a long chain, which must not cost a Python frame for each link.
        branches.append([expander.expand(form[n], lexical, span_of(form, n)) for n in (1, 2)])
        following = form[3] if len(form) == 4 else NIL
        if not (isinstance(following, tuple) and len(following) > 2 and following[0] is IF):
            break
        form = following
    node = expander.body(form, lexical, 3) if len(form) > 3 else Constant(NIL)
    for test, then in reversed(branches):
        node = nodes.If(test, then, node)
        node.span = test.span
    return node


@_special("(and form…)")
def _and(expander: Expander, form: Value, lexical: Lexical) -> Node:
    """NIL as soon as a form gives NIL; otherwise the last value."""
    return nodes.And(*expander.items(form, lexical))


@_special("(or form…)")
def _or(expander: Expander, form: Value, lexical: Lexical) -> Node:
    """The first value that is not NIL."""
    return nodes.Or(*expander.items(form, lexical))


@_special("(progn form…)")
def _progn(expander: Expander, form: Value, lexical: Lexical) -> Node:
    """Evaluates the forms in order, and gives the last value."""
    return expander.body(form, lexical, 1)


@_special("(let ((name value)…) form…)")
def _let(expander: Expander, form: Value, lexical: Lexical) -> Node:
    """Binds the names, all at once, while the forms are evaluated."""
    bindings = [as_list(binding) for binding in form[1]]
    if any(len(binding) > 2 for binding in bindings):
        raise ValueError
    names = tuple(variable_name(binding[0]) for binding in bindings)
    values = [expander.body(binding, lexical, 1) for binding in bindings]
    inner = lexical.binding(*names)
    found = {each[0]: place for each in bindings if (place := sharing.holder_of(each[-1])) and place not in names}
    shared = inner.shared.union(each[0] for each in bindings if len(each) == 2 and sharing.is_shared(each[1]))
    inner = inner._replace(holders={**inner.holders, **found}, shared=shared)
    return nodes.Let(names, values, expander.body(form, inner, 2))


@_special("(setq name value…)")
def _setq(expander: Expander, form: Value, lexical: Lexical) -> Node:
    """Sets variables. Backtracking does not undo it."""
    steps: list[Node] = []
    for name, value in zip(form[1::2], form[2::2], strict=True):
        local = variable_name(name) in lexical.names
        variable = None if local else expander.context.vocabulary.variables.get(name)
        if variable is None:
            steps.append(nodes.Assign(name, local, expander.expand(value, lexical)))
        elif variable.setter is None:
            raise AtnError(f"{name} belongs to the parser, and cannot be set", hint="choose another name")
        else:
            steps.append(CallBuiltin(variable.setter, expander.expand(value, lexical)))
    return steps[0] if len(steps) == 1 else nodes.Progn(*steps)


@_special("(block name form…)")
def _block(expander: Expander, form: Value, lexical: Lexical) -> Node:
    """Evaluates the forms, which RETURN-FROM may leave early."""
    label = Symbol(show_brief(form[1]))
    body = expander.body(form, lexical._replace(blocks={**lexical.blocks, form[1]: label}), 2)
    return nodes.Block(label, body) if label in expander.returned_from else body


@_special("(return-from name value)")
def _return_from(expander: Expander, form: Value, lexical: Lexical) -> Node:
    """Leaves the block or function of that name."""
    label = lexical.blocks.get(form[1])
    if label is None:
        raise AtnError("there is no PROG or loop to RETURN from" if form[1] is NIL else f"no block is named {form[1]}")
    expander.returned_from.add(label)
    return nodes.Return(label, expander.body(form, lexical, 2))


@_special("(tagbody tag-or-form…)")
def _tagbody(expander: Expander, form: Value, lexical: Lexical) -> Node:
    """Evaluates the forms in order. An atom among them is a tag for GO."""
    label, tags = Symbol("tags"), dict(lexical.tags)
    statements: list[Value] = []
    for item in form[1:]:
        if isinstance(item, tuple | Dotted):
            statements.append(item)
        else:
            tags[item] = (label, len(statements))
    return nodes.TagBody(label, expander.items(statements, lexical._replace(tags=tags), 0))


@_special("(go tag)")
def _go(expander: Expander, form: Value, lexical: Lexical) -> Node:
    """Goes on from the tag, in a PROG or TAGBODY around it."""
    _, tag = form
    if tag not in lexical.tags:
        raise AtnError(f"no PROG around this GO has the tag {show_brief(tag)}")
    return nodes.Go(*lexical.tags[tag])


@_special("(declare anything…)")
def _declare(expander: Expander, form: Value, lexical: Lexical) -> Node:
    """Ignored."""
    return Constant(NIL)


@_special("(defun name (parameter…) form…)")
def _defun(expander: Expander, form: Value, lexical: Lexical) -> Node:
    """Defines a function. FEXPR or MACRO after the name gives it its arguments unevaluated."""
    name, rest, kind = form[1], form[2:], Kind.EXPR
    if isinstance(name, tuple):
        name, rest = name[0], (name[1], *rest)
    elif str(name) in Kind.__members__ and isinstance(rest[0], Symbol):
        name, rest = rest[0], (name, *rest[1:])
    if isinstance(rest[0], Symbol) and rest[0].name in Kind.__members__:
        kind, rest = Kind[rest[0].name], rest[1:]
    return _definition(expander, lexical, name, kind, (LAMBDA, rest[0], (symbol("BLOCK"), name, *rest[1:])))


@_special("(defmacro name (parameter…) form…)")
def _defmacro(expander: Expander, form: Value, lexical: Lexical) -> Node:
    """Defines a macro: its body gives the form to evaluate in place of the call."""
    call = Symbol("call")
    body = (symbol("%APPLY"), (LAMBDA, *form[2:]), (symbol("%TAIL"), call, 1))
    return _definition(expander, lexical, form[1], Kind.MACRO, (LAMBDA, (call,), body))


def _definition(expander: Expander, lexical: Lexical, name: Value, kind: Kind, function: Value) -> Node:
    if variable_name(name) in SPECIAL_FORMS or name.name.startswith("%"):
        raise AtnError(f"{name} is part of the language, and cannot be redefined")
    definition = Constant(Definition(name, kind, Expression(function, expander.span)))
    if not lexical.names:
        return expander.internal("%DEFINE", definition)
    return expander.internal("%DEFINE", definition, nodes.Lambda(nodes.Parameters((), None, 0), Constant(NIL)))
