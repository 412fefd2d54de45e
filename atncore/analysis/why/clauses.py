"""A false test, cut down to the clause that was false, with the values that made it so.

The test's parts are evaluated again in the configuration where it failed. The search descends through AND, OR, IF,
LET and the user's functions, each time into the part that decided the result.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from atncore.analysis.why.disagreement import ClashTracer, Disagreement, unification_in
from atncore.debugging.provenance import origin
from atncore.diagnostics import AtnError
from atncore.effects.walker import Mentions, builtin_name, constant, is_current_word
from atncore.grammar import operations as ops
from atncore.lisp import nodes
from atncore.lisp.budget import Budget
from atncore.lisp.context import GLOBALS
from atncore.lisp.declarations import Use
from atncore.lisp.evaluator import evaluate_now
from atncore.lisp.functions import Scope
from atncore.lisp.nodes import Node
from atncore.lisp.printer import show_bare, show_brief
from atncore.lisp.values import NIL, Form, Symbol, T, Value
from atncore.machine.events import Event
from atncore.machine.interpreter import Machine
from atncore.scanning.tokens import Token
from atncore.sources import Span
from atncore.world import World

_MAX_CALL_DEPTH = 6
_MAX_FACTS = 4
_CLAUSE_WIDTH = 70
_VALUE_WIDTH = 36


class Clause(NamedTuple):
    """`holds` is the clause's value: a true one can stop an arc, under a NOT. It stands in `function`, if any."""

    text: str
    holds: bool
    span: Span | None
    function: Symbol | None
    facts: tuple[str, ...]
    # Whether it is false because the features of two words clash.
    words_disagree: bool = False

    def __str__(self) -> str:
        place = f", in {self.function}," if self.function else ""
        facts = f": {'; '.join(self.facts)}" if self.facts else ""
        return f"`{self.text}`{place} is {str(self.holds).lower()}{facts}"


class _Subexpression(NamedTuple):
    """A node, with its scope and its truth value. `callers` are the calls that led to it, outermost first."""

    node: Node
    scope: Scope | None = None
    holds: bool = False
    callers: tuple[_Subexpression, ...] = ()

    def at(self, node: Node) -> _Subexpression:
        return self._replace(node=node)


class ClauseFinder:
    """It examines one event, at which a test was false or an action failed its arc."""

    def __init__(self, world: World, mentions: Mentions, tokens: Sequence[Token], event: Event) -> None:
        self.mentions = mentions
        self.tokens = tokens
        self.event = event
        self.machine = Machine(world.fork(), Budget(50_000))

    def clause(self, operation: ops.Operation) -> Clause:
        expression = ops.expression_of(operation)
        assert expression is not None
        whole = _Subexpression(self.mentions.node(expression))
        try:
            fails = Use.FAILS in self.mentions.uses(whole.node) or isinstance(operation, ops.Act)
            if fails:
                place = self._failed_agreement(whole) or self._condition_of_fail(whole) or whole
            else:
                place = self._narrowed(whole)
            clash = self._disagreement(place)
            facts = (clash.text,) if clash else tuple(dict.fromkeys(self._facts(place)))[:_MAX_FACTS]
        except AtnError:
            place, facts, clash = whole, (), None
        node = place.node
        text = " ".join(node.span.text.split()) if node.span and _is_written(node) else show_brief(node.form).lower()
        if len(text) > _CLAUSE_WIDTH:
            text = text[: _CLAUSE_WIDTH - 1] + "…"
        function = getattr(place.callers[-1].node, "name", None) if place.callers else None
        return Clause(text, place.holds, node.span or expression.span, function, facts, bool(clash and clash.of_words))

    def _value(self, place: _Subexpression) -> Value:
        self.machine.restore(self.event.configuration)
        return evaluate_now(self.machine, place.node, place.scope)

    # Finding the clause

    def _narrowed(self, place: _Subexpression) -> _Subexpression:
        """The smallest written part that accounts for the place's being true or false."""
        part = self._deciding_part(place)
        if part is None:
            return place
        inner = self._narrowed(part)
        if not _is_written(inner.node) or isinstance(inner.node, nodes.Constant):
            return place
        # A clause about a function's parameters says less than the call does, unless it is one conjunct of several.
        entered = len(part.callers) > len(place.callers)
        if entered and any(isinstance(each, nodes.Read) and each.local for each in inner.node.walk()):
            body = self.mentions.body(getattr(place.node, "name", None))
            if not (body and isinstance(body.children[0], nodes.And)):
                return place
        return inner

    def _deciding_part(self, place: _Subexpression) -> _Subexpression | None:
        node, holds = place.node, place.holds
        if isinstance(node, nodes.And | nodes.Or) and node.children:
            if holds == isinstance(node, nodes.Or):  # One part decides a true OR or a false AND.
                deciding = (each for each in node.children if (self._value(place.at(each)) is not NIL) == holds)
                return place.at(next(deciding, node.children[-1]))
            return place.at(max(reversed(node.children), key=lambda each: self._nearness(place.at(each))))
        if isinstance(node, nodes.If):
            test, then, otherwise = node.children
            passes = self._value(place.at(test)) is not NIL
            branch = then if passes else otherwise
            return place._replace(node=test, holds=passes) if constant(branch) is not None else place.at(branch)
        if builtin_name(node) in ("NOT", "NULL") and isinstance(node.children[0], nodes.And | nodes.Or):
            return place._replace(node=node.children[0], holds=not holds)
        if isinstance(node, nodes.Progn) and node.children:
            return place.at(node.children[-1])
        return self._body_of(place)

    def _body_of(self, place: _Subexpression) -> _Subexpression | None:
        node, callers = place.node, place.callers
        if isinstance(node, nodes.Let):
            names, arguments, body = node.names, node.children[:-1], node.children[-1]
        elif isinstance(node, nodes.CallFunction) and len(callers) < _MAX_CALL_DEPTH:
            function = self.mentions.body(node.name)
            if not isinstance(function, nodes.Lambda) or len(function.parameters.required) != len(node.children):
                return None
            names, arguments, body = function.parameters.required, node.children, function.children[0]
            callers = (*callers, place)
        else:
            return None
        values = {name: self._value(place.at(each)) for name, each in zip(names, arguments, strict=True)}
        return _Subexpression(body, Scope(values, place.scope, self.machine.budget), place.holds, callers)

    def _nearness(self, place: _Subexpression) -> tuple[int, int]:
        """Of alternatives that all failed, the one that compares the most values came nearest to holding."""
        return len(set(self._facts(place._replace(callers=())))), place.node.size

    def _condition_of_fail(self, place: _Subexpression) -> _Subexpression | None:
        """In an action that failed its arc, the last condition on the way there."""
        node = place.node
        if isinstance(node, nodes.If):
            test, then, otherwise = node.children
            passes = self._value(place.at(test)) is not NIL
            inner = self._condition_of_fail(place.at(then if passes else otherwise))
            return inner or self._narrowed(place._replace(node=test, holds=passes))
        if isinstance(node, nodes.Or) and len(node.children) > 1:
            return self._narrowed(place.at(node.children[-2]))
        if isinstance(node, nodes.And) and len(node.children) > 1:
            return self._narrowed(place._replace(node=node.children[-2], holds=True))
        if isinstance(node, nodes.Progn):
            failing = [each for each in node.children if Use.FAILS in self.mentions.uses(each)]
            return self._condition_of_fail(place.at(failing[0])) if failing else None
        body = self._body_of(place) if Use.FAILS in self.mentions.uses(node) else None
        return body and self._condition_of_fail(body)

    def _failed_agreement(self, place: _Subexpression) -> _Subexpression | None:
        """The first AGREE on the way through the code whose features clash."""
        node = place.node
        if Use.FAILS not in self.mentions.uses(node):
            return None
        if call := unification_in(node):
            return place if self._value(place.at(call)) is NIL else None
        if isinstance(node, nodes.If):
            test, then, otherwise = node.children
            return self._failed_agreement(place.at(test)) or self._failed_agreement(
                place.at(otherwise if self._value(place.at(test)) is NIL else then)
            )
        if isinstance(node, nodes.Progn | nodes.And | nodes.Or):
            return next(filter(None, (self._failed_agreement(place.at(each)) for each in node.children)), None)
        body = self._body_of(place)
        return body and self._failed_agreement(body)

    # Describing the values

    def _disagreement(self, place: _Subexpression) -> Disagreement | None:
        call = unification_in(place.node)
        tracer = ClashTracer(self.machine, self.mentions, self._word_at)
        return tracer.explain(call, place.scope, self.event) if call else None

    def _facts(self, place: _Subexpression) -> Iterator[str]:
        """The values that the clause reads, then those that were handed to the functions around it."""
        places = [place, *(call.at(each) for call in reversed(place.callers) for each in call.node.children)]
        features: dict[Value, None] = {}
        for here in places:
            for node in sorted(here.node.walk(), key=lambda each: builtin_name(each) == "%FEATURE"):
                if builtin_name(node) == "%GETF":
                    features[constant(node.children[0])] = None
                elif isinstance(node, nodes.CallFunction) and here is place:
                    inside = self.mentions.reached(node)
                    named = (constant(m.node.children[0]) for m in inside if builtin_name(m.node) == "%GETF")
                    features |= {name: None for name in named if self._feature(name) is not NIL}
                else:
                    yield from self._fact(here.at(node), bool(place.callers) and here is place)
        if features:
            yield f"{self._current_word()} {_describe_features({name: self._feature(name) for name in features})}"

    def _fact(self, place: _Subexpression, in_function: bool) -> Iterator[str]:
        node, name = place.node, builtin_name(place.node)
        configuration = self.event.configuration
        if isinstance(node, nodes.Read) and node.local and in_function and not place.callers[-1].node.children:
            yield f"{node.name} is {show_brief(self._value(place), _VALUE_WIDTH)}"
        elif name in ("%GETR", "%NULLR"):
            yield self._register(constant(node.children[0]))
        elif name in ("%GETR-AT", "%GETR-NEAREST"):
            yield f"{constant(node.children[0])} above is {show_brief(self._value(place), _VALUE_WIDTH)}"
        elif isinstance(node, nodes.Read) and not node.local:
            if node.name in self.machine.store.table(GLOBALS):
                yield f"{node.name} is {show_brief(self._value(place), _VALUE_WIDTH)}"
            elif self.machine.vocabulary.unset_variable:
                yield self._register(node.name)
        elif name == "%FEATURE" and not any(isinstance(each, nodes.Read) and not in_function for each in node.walk()):
            word = self._value(place.at(node.children[1]))
            if word is not NIL:
                having = _describe_features({constant(node.children[0]): self._value(place)})
                yield f"{show_brief(word, _VALUE_WIDTH)} {having}"
        elif name == "%CAT" and configuration.input.rest is not None:
            categories = dict.fromkeys(
                str(each.category) for each in self.machine.lexicon.senses(configuration.input.item)
            )
            yield f"{self._current_word()} is {' or '.join(categories) or 'of no category'}"
        elif name in ("%CAT", "%WRD", "%ROOT") or (
            is_current_word(node) and self._value(place) == configuration.input.item
        ):
            yield f"the word is {self._current_word()}" if configuration.input.rest else "no words are left"
        elif is_current_word(node):
            yield f"{name} is {show_brief(self._value(place), _VALUE_WIDTH)}"

    def _feature(self, name: Value) -> Value:
        sense, word = self.event.configuration.sense, self.event.configuration.input.item
        return sense.features.get(name, NIL) if sense else self.machine.lexicon.feature(word, name)

    def _current_word(self) -> str:
        return self._word_at(self.event) or "the end of the sentence"

    def _word_at(self, event: Event) -> str | None:
        cell = event.configuration.input
        if cell.rest is None:
            return None
        typed = cell.position < len(self.tokens) and self.tokens[cell.position].word == cell.item
        return f'"{self.tokens[cell.position].text if typed else show_bare(cell.item)[:_VALUE_WIDTH]}"'

    def _register(self, name: Value) -> str:
        registers = self.event.configuration.registers
        if name not in registers:
            return f"{name} is not set"
        return f"{name} is {show_brief(registers[name], _VALUE_WIDTH)}{self._origin(name)}"

    def _origin(self, name: Symbol) -> str:
        """The word that gave the register its value, through any copies, SENDR and LIFTR; or else the arc."""
        links = [link for link in origin(self.event, name) if link.register is not None]
        if not links:
            return ""
        event = links[-1].event
        arc = event.configuration.arc
        if arc is None or links[-1].via == "default":
            return ", by default"
        reads_word = event.configuration.sense or any(isinstance(each, ops.MatchWords) for each in arc.operations)
        return f", set by {self._word_at(event)}" if reads_word and event.configuration.matched else f", set at {arc!r}"


def _is_written(node: Node) -> bool:
    """Whether the node stands in the user's text, and was not made by a macro."""
    return isinstance(node.form, Form) or (
        isinstance(node.form, Symbol) and node.span is not None and node.span.text.upper() == node.form.name
    )


def _describe_features(features: dict[Value, Value]) -> str:
    """As "is TRANSITIVE, has NUMBER PL and lacks TNS"."""
    flags = [str(name) for name, value in features.items() if value is T]
    values = [
        f"{name} {show_brief(value, _VALUE_WIDTH)}"
        for name, value in features.items()
        if value is not T and value is not NIL
    ]
    lacking = [str(name) for name, value in features.items() if value is NIL]
    parts = (("is", flags), ("has", values), ("lacks", lacking))
    return " and ".join(f"{verb} {', '.join(names)}" for verb, names in parts if names)
