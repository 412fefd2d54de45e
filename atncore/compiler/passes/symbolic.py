"""Running an arc on terms in place of values, to learn what each test, register and POP is made from."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from typing import TYPE_CHECKING

from atncore.compiler.passes import effects
from atncore.compiler.passes.observations import ATOM, CAR, TRUTH
from atncore.compiler.passes.simplify import Callback, Primitive, Unsupported, standard_name
from atncore.compiler.passes.terms import GIVEN, NOTHING, Applied, Known, OneOf, Term
from atncore.lisp import nodes
from atncore.lisp.nodes import And, CallBuiltin, Constant, If, Node, Or, Progn
from atncore.lisp.values import NIL, Symbol
from atncore.lisp.vocabulary import Effect
from atncore.machine.registers import NEAREST, TOP

if TYPE_CHECKING:
    from atncore.compiler.passes.flow import Flow

# A location is a register's key, or (SENT, key), (LIFTED, key) or (ABOVE, key, level), or STAR or FEATURES.
SENT, LIFTED, ABOVE, STAR, FEATURES = "sent", "lifted", "above", "*", "features"
# For a level that is worked out as the arc runs, and for the nearest value that passes a test.
ANY_LEVEL, PASSING = "any", "passing"
_ACTS = effects.SETS | effects.SETS_STAR | effects.TRANSFERS | effects.ORDERED
_QUANTIFIERS = ("SOME", "EVERY", "NOTANY", "NOTEVERY", "MEMBER-IF", "MEMBER-IF-NOT")
_SEARCHES = ("FIND", "ASSOC", "MEMBER", "REMOVE", "COUNT", "POSITION")
_FINDING = ("FIND-IF", "FIND-IF-NOT", "ASSOC-IF")
_SIFTING = ("REMOVE-IF", "REMOVE-IF-NOT", "MEMBER-IF", "MEMBER-IF-NOT")
_JUDGING = ("EVERY", "NOTANY", "NOTEVERY", "COUNT-IF", "COUNT-IF-NOT", "POSITION-IF", "POSITION-IF-NOT")


class Locations(dict[Hashable, Term]):
    """The term in each location, at some step of an arc. `surely_lifted` are the registers that every path lifts."""

    def __init__(self, at_start: Callable[[Hashable], Term]) -> None:
        self.at_start = at_start
        self.surely_lifted: frozenset[str] = frozenset()

    def __missing__(self, location: Hashable) -> Term:
        return self.at_start(location)

    def snapshot(self) -> Locations:
        copy = Locations(self.at_start)
        copy.update(self)
        copy.surely_lifted = self.surely_lifted
        return copy


class Evaluation:
    """Gives the term of an expression, and updates `locations` as it would. `guards` are the tests on the way there.

    Inside a loop, a block or a function value, the order of evaluation is not followed. There, a register is taken to
    have any of the values that it is ever given, and `unordered` gathers every test.
    """

    def __init__(self, flow: Flow, source: Symbol, locations: Locations) -> None:
        self.flow = flow
        self.source = source
        self.locations = locations
        self.guards: tuple[Term, ...] = ()
        self.variables: dict[Symbol, Term] = {}
        self.blocks: dict[Symbol, OneOf] = {}
        self.calls: dict[Symbol, tuple[list[OneOf], OneOf]] = {}
        self.unordered: OneOf | None = None

    def term(self, node: Node) -> Term:
        match node:
            case Constant():
                return Known(node.value)
            case Primitive():
                return self._primitive(node)
            case CallBuiltin() if node.builtin.yields:
                return self._unordered(node, lambda: self._higher_order(node))
            case CallBuiltin():
                name, arguments = standard_name(node.builtin), self._terms(node)
                if node.builtin.effect is Effect.WRITES or name in ("ERROR", "%NO-CLAUSE"):
                    return self._demand_guards()
                if node.builtin.effect is Effect.READS and effects.TABLES in self.flow.lisp.volatile:
                    return self._demand_guards()
                # An atom that is spliced is a list of one, but any path into an atom sees all of it.
                return Applied("APPEND" if name == "%SPLICE" else name, *arguments)
            case nodes.Read() if node.local:
                return self.variables[node.name]
            case nodes.Read():
                return self._demand_guards() if node.name in self.flow.lisp.volatile else GIVEN
            case If():
                test = self._test(node.children[0])
                return OneOf(*(self._guarded(each, (test,)) for each in node.children[1:]), tests=[test])
            case And() | Or():
                tests: tuple[Term, ...] = ()
                for child in node.children[:-1]:
                    tests += (self._noted(self._guarded(child, tests)),)
                return OneOf(
                    *(tests if isinstance(node, Or) else ()), self._guarded(node.children[-1], tests), tests=tests
                )
            case Progn():
                return self._terms(node)[-1]
            case nodes.CallFunction():
                return self._call(node.name, self._terms(node))
            case nodes.Let():
                bound = {name: self.term(each) for name, each in zip(node.names, node.children, strict=False)}
                return self._binding(bound, node.children[-1])
            case nodes.Assign():
                value = self.term(node.children[0])
                if not node.local:
                    return self._demand_guards()
                variable = self.variables[node.name]
                assert isinstance(variable, OneOf)
                self.flow.demands.extend(variable, value, self.guards)
                return value
            case nodes.Block():
                result = self.blocks[node.label] = OneOf()
                self.flow.demands.extend(result, self._unordered(node, lambda: self.term(node.children[0])))
                return result
            case nodes.Return():
                self.flow.demands.extend(self.blocks[node.label], self.term(node.children[0]), self.guards)
            case nodes.TagBody():
                self._unordered(node, lambda: Applied("LIST", *self._terms(node)))
            case Unsupported():
                self._demand_guards()
        return NOTHING

    def _terms(self, node: Node) -> list[Term]:
        return [self.term(child) for child in node.children]

    def _test(self, node: Node) -> Term:
        return self._noted(self.term(node))

    def _noted(self, test: Term) -> Term:
        if self.unordered is not None:
            self.flow.demands.extend(self.unordered, test)
        return test

    def _guarded(self, node: Node, tests: tuple[Term, ...]) -> Term:
        outer, self.guards = self.guards, self.guards + tests
        term = self.term(node)
        self.guards = outer
        return term

    def _binding(self, bound: dict[Symbol, Term], body: Node) -> Term:
        assigned = {each.name for each in body.walk() if isinstance(each, nodes.Assign)}
        bound = {name: OneOf(term) if name in assigned else term for name, term in bound.items()}
        outer, self.variables = self.variables, self.variables | bound
        term = self.term(body)
        self.variables = outer
        return term

    def _demand_guards(self) -> Term:
        """For a form that changes the search or has a side effect: the tests that lead to it are always needed."""
        for guard in self.guards:
            self.flow.demands.demand(guard, TRUTH)
        return GIVEN

    def _unordered(self, node: Node, evaluate: Callable[[], Term]) -> Term:
        if self.unordered is not None:
            return OneOf(evaluate(), tests=[self.unordered])
        if self.flow.lisp.effects(node) & (effects.SETS | effects.SETS_STAR):
            for each in self.flow.lisp.reachable(node):
                if isinstance(each, Primitive) and each.name in _WRITTEN:
                    for location in _WRITTEN[each.name](each.operand):
                        self.locations[location] = OneOf(self.locations[location])
        outer, tests = self.guards, OneOf()
        self.unordered, self.guards = tests, (*outer, tests)
        term = evaluate()
        self.unordered, self.guards = None, outer
        return OneOf(term, tests=[tests])

    def _write(self, location: Hashable, value: Term, surely: bool = True) -> Term:
        old = self.locations[location]
        if self.unordered is not None and isinstance(old, OneOf):
            self.flow.demands.extend(old, value, self.guards)
        else:
            self.locations[location] = value if surely and not self.guards else OneOf(old, value, tests=self.guards)
        return value

    # Functions

    def _call(self, name: Symbol, arguments: list[Term]) -> Term:
        lisp = self.flow.lisp
        if name in self.calls:
            parameters, result = self.calls[name]
            body = lisp.body(name)
            for parameter, argument in zip(parameters, _spread(body, arguments), strict=False):
                if isinstance(argument, Applied) and argument.name == "CDR":  # It will walk down the whole list.
                    argument = Applied("some items", *argument.arguments)
                self.flow.demands.extend(parameter, argument, self.guards)
            if lisp.function_effects(name) & _ACTS:
                self._demand_guards()
            return result
        if lisp.function_effects(name) & _ACTS:
            if lisp.is_recursive(name):
                return self._unordered(nodes.CallFunction(name), lambda: self._enter(name, arguments))
            return self._enter(name, arguments)
        if lisp.function_effects(name) & effects.LOOKS_UP:
            self.flow.looks_up = True
        # A pure function is looked into only if a test can see its value.
        inner = Evaluation(self.flow, self.source, self.locations.snapshot())
        inner.calls = self.calls
        return OneOf(later=lambda: [inner._enter(name, arguments)])

    def _enter(self, name: Symbol, arguments: list[Term]) -> Term:
        body, result, outer = self.flow.lisp.body(name), OneOf(), self.calls
        self.flow.spend(body.size)
        if not isinstance(body, nodes.Lambda):
            return self._demand_guards()
        if not self.flow.lisp.is_recursive(name):
            return self._apply(body, _spread(body, arguments))
        parameters = [OneOf(each) for each in _spread(body, arguments)]
        self.calls = outer | {name: (parameters, result)}
        self.flow.demands.extend(result, self._apply(body, parameters))
        self.calls = outer
        return result

    def _apply(self, function: nodes.Lambda, parameters: Sequence[Term]) -> Term:
        required, rest, _ = function.parameters
        names = (*required, *filter(None, [rest]))
        return self._binding(dict(zip(names, parameters, strict=True)), function.children[0])

    def _invoke(self, function: Node, arguments: list[Term]) -> Term:
        if isinstance(function, nodes.Lambda):
            return self._apply(function, _spread(function, arguments))
        if isinstance(function, Callback):
            if isinstance(function.function, Symbol):
                return self._call(function.function, arguments)
            builtin = function.function
            fits = builtin.fewest <= len(arguments) and (builtin.most is None or len(arguments) <= builtin.most)
            return Applied(standard_name(builtin) if fits and not builtin.yields else "unknown", *arguments)
        return self.term(function)

    def _is_pure(self, node: Node) -> bool:
        leaves = any(isinstance(each, nodes.Assign | nodes.Return | nodes.Go) for each in node.walk())
        return not leaves and not self.flow.lisp.effects(node) & _ACTS

    def _higher_order(self, node: CallBuiltin) -> Term:
        name, (first, *others) = standard_name(node.builtin), node.children
        if name == "FUNCALL":
            return self._invoke(first, [self.term(each) for each in others])
        if len(others) == 1 and name in ("MAPCAR", "SOME", *_FINDING[:2], *_SIFTING, *_JUDGING):
            items = self.term(others[0])
            value = self._invoke(first, [Applied("each item", items)])
            in_any_order = [self._invoke(first, [Applied("any item", items)])] if self._is_pure(node) else []
            if not in_any_order:
                self._noted(Applied("LENGTH", items))
                self._noted(GIVEN if name == "MAPCAR" else value)
            if name == "MAPCAR":
                return Applied("mapped", value, items, *in_any_order)
            in_order = _outcome_of_search(name, items, value)
            if in_any_order and name in _QUANTIFIERS:
                return Applied("or if tested", in_order, OneOf(tests=[*in_any_order, items]))
            return in_order
        options = {str(getattr(key, "value", "")): each for key, each in zip(others[1::2], others[2::2], strict=False)}
        plain = options.keys() <= {":KEY", ":TEST"} and len(others) == 1 + 2 * len(options)
        functions = all(isinstance(each, nodes.Lambda | Callback) for each in options.values())
        if name in _SEARCHES and plain and functions and self._is_pure(node):
            wanted, items = self.term(first), self.term(others[0])
            item = Applied("each item", items)
            item = Applied("CAR", item) if name == "ASSOC" else item
            pair = [wanted, self._invoke(options[":KEY"], [item]) if ":KEY" in options else item]
            matches = self._invoke(options[":TEST"], pair) if ":TEST" in options else Applied("EQUAL", *pair)
            return _outcome_of_search(f"{name}-IF", items, matches)
        anything = OneOf()
        whole = self._noted(Applied("unknown", anything))
        for child in node.children:
            term = self._invoke(child, _Any(whole)) if isinstance(child, nodes.Lambda | Callback) else self.term(child)
            self.flow.demands.extend(anything, term)
        return whole

    # The parser's own functions

    def _primitive(self, node: Primitive) -> Term:
        name, key, flow = node.name, node.operand, self.flow
        if name == "%GETR-NEAREST":
            return self._nearest(node)
        arguments = self._terms(node)
        match name:
            case "%GETR":
                return self.locations[key]
            case "*":
                return self.locations[STAR]
            case "FEATURES":
                return self.locations[FEATURES]
            case "%NULLR":
                flow.unset_is_not_nil.add(key)
                return Applied("NOT", self.locations[key])
            case "%GETR-AT":
                return self._above(key, arguments[0])
            case "%SETR":
                return self._write(key, arguments[0])
            case "SET*":
                return self._write(STAR, arguments[0])
            case "%SENDR":
                return self._write((SENT, key), arguments[0])
            case "%ADDR" | "%ADDL":
                parts = (self.locations[key], arguments[0])
                return self._write(key, Applied("APPEND", *(parts if name == "%ADDR" else parts[::-1])))
            case "%LIFTR":
                return self._lift(key, *arguments)
            case "HOLD":
                self._demand_guards()
                return self._hold(*arguments)
            case "%TO" | "%JUMP":
                flow.go(self.source, key, self.locations)
                return self._demand_guards()
            case "POPATN":
                flow.pop(self.source, arguments[0], self.locations)
                return self._demand_guards()
            case "%FAIL":
                return self._demand_guards()
        return Applied(name, *arguments) if arguments or name == "LIST" else GIVEN

    def _hold(self, value: Term, category: Term | None = None, features: Term = NOTHING) -> Term:
        if category is None:
            self.flow.demands.demand(value, (CAR, *ATOM))  # The value's head is its category.
        else:
            self.flow.demands.demand(category, ATOM)
        self.flow.holds.append((category or GIVEN, value, features))
        return value

    def _lift(self, key: str, value: Term, levels: Term) -> Term:
        if isinstance(levels, Known) and type(levels.value) is int and levels.value == 1:
            if not self.guards:
                self.locations.surely_lifted |= {key}
        else:
            self.flow.lifted_far.add(key)
            self.flow.demands.demand(levels, ATOM)
            self._write(key, value, surely=False)
        return self._write((LIFTED, key), value, surely=False)

    def _above(self, key: str, levels: Term) -> Term:
        self.flow.looks_up = True
        level = levels.value if isinstance(levels, Known) else NIL
        if type(level) is int and level >= 0:
            return self.locations[(ABOVE, key, level) if level else key]
        if level is not TOP:
            self.flow.unset_is_not_nil.add(key)
        self.flow.demands.demand(levels, ATOM)
        return OneOf(
            self.locations[key], self.locations[ABOVE, key, level if level is TOP or level is NEAREST else ANY_LEVEL]
        )

    def _nearest(self, node: Primitive) -> Term:
        self.flow.looks_up = True
        self.flow.unset_is_not_nil.add(node.operand)
        candidate = OneOf(self.locations[node.operand], self.locations[ABOVE, node.operand, PASSING])
        star = self.locations[STAR]
        self.locations[STAR] = candidate
        self.flow.demands.demand(candidate, TRUTH)
        passes = self._unordered(node, lambda: self.term(node.children[0]))
        self.locations[STAR] = star
        return OneOf(candidate, tests=[passes])


_WRITTEN: dict[str, Callable[[str], list[Hashable]]] = {
    **dict.fromkeys(("%SETR", "%ADDR", "%ADDL"), lambda key: [key]),
    "%SENDR": lambda key: [(SENT, key)],
    "%LIFTR": lambda key: [key, (LIFTED, key)],
    "SET*": lambda key: [STAR],
}


class _Any(list[Term]):
    """Any number of arguments, each of them this term."""

    def __init__(self, term: Term) -> None:
        super().__init__([term, term])


def _outcome_of_search(name: str, items: Term, matches: Term) -> Term:
    given = matches if name == "SOME" else Applied("each item" if name in _FINDING else "some items", items)
    return OneOf(Applied("LENGTH", items), GIVEN if name in _JUDGING else given, tests=[matches])


def _spread(function: Node, arguments: list[Term]) -> list[Term]:
    """A term for each parameter."""
    required, rest, _ = function.parameters if isinstance(function, nodes.Lambda) else ((), None, None)
    if isinstance(arguments, _Any):
        return arguments[:1] * (len(required) if rest is None else len(required) + 1)
    given = [*arguments, *[NOTHING] * len(required)][: len(required)]
    return given if rest is None else [*given, Applied("LIST", *arguments[len(required) :])]
