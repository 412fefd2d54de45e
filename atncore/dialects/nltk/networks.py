"""Rules as networks. The rules for one symbol become one network, in which rules that begin alike share their arcs.

    NP -> Det N | Det N PP | Name

    NP ──PUSH Det──▶ NP.Det ──PUSH N──▶ NP.N ──PUSH PP──▶ NP.end ──POP
     │                                   └──POP             ▲
     └──PUSH Name───────────────────────────────────────────┘

Each rule has one arc that no other takes: its last, or a POP. The register DAUGHTERS gathers the tree. A state's arcs
are made when they are first asked for, since a sentence visits few states of a large grammar.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any

from atncore.diagnostics import Diagnostic
from atncore.dialects.nltk.prefixes import Prefix, prefix_tree
from atncore.dialects.nltk.reader import START, Production, item_text, word_of
from atncore.grammar import operations as ops
from atncore.grammar.model import Arc, ArcOutline, State
from atncore.lisp.expander import Expression
from atncore.lisp.store import Store
from atncore.lisp.values import QUOTE, Symbol, T, Value, symbol
from atncore.sources import Span

PUSH, WRD, POP, TO, GETR, CONS, STAR = map(symbol, ("PUSH", "WRD", "POP", "TO", "GETR", "CONS", "*"))
DAUGHTERS = symbol("DAUGHTERS")
GATHER = ops.Act(Expression((symbol("ADDR"), DAUGHTERS, STAR)))
MAY_POP = ops.MayPop()
_MOST_RULES_SHOWN = 4
# The score of a rule whose probability is 0: less than the logarithm of any float.
_IMPOSSIBLE = -1000.0


class RuleArc(Arc):
    """`rules` are all those that take the arc. It stands at the first of them, and is the `own` arc of at most one."""

    __slots__ = ("dot", "lowering", "own", "rules")
    dot: int
    lowering: RuleLowering
    rules: Sequence[Production]
    own: Production | None

    @property
    def rule(self) -> str | None:
        return self.own.text if self.own and not self.own.is_start else None

    def rules_text(self) -> str:
        return ";  ".join(rule.text for rule in self.rules[:_MOST_RULES_SHOWN])

    def conditions(self) -> list[str]:
        """The features that its rules ask for or, on a rule's own arc, give."""
        index = 0 if self.own else self.dot + 1
        texts = dict.fromkeys(rule.written[index] for rule in self.rules if rule.written and not rule.is_start)
        return list(texts) if any("[" in text or "/" in text for text in texts if text[0] not in "'\"") else []

    def refusal(self, registers: Mapping[Symbol, Value], star: Value) -> str | None:
        return self.lowering.refusal(self, registers, star)


class RuleState(State):
    """The state after the first `dot` items of each of `rules`. It is its own definition, as it depends on no other.

    An edit makes every state again, so each begins as no more than its prefix.
    """

    __slots__ = ("lowering", "prefix")
    of_rules = True
    written = False
    defaults = ()

    def __init__(self, prefix: Prefix, lowering: RuleLowering) -> None:
        self.name = prefix.name
        self.network = lowering.name
        self.prefix = prefix
        self.lowering = lowering

    def __getattr__(self, attribute: str) -> Any:
        """Called only while the slot is empty."""
        if attribute == "arcs":
            self.arcs = self.lowering.arcs(self)
            return self.arcs
        if attribute == "span":
            return self.lowering.span_of(self.prefix)
        raise AttributeError(attribute)

    def lowered(self, store: Store) -> tuple[State, Sequence[Diagnostic]]:
        return self, ()

    @property
    def dot(self) -> int:
        return self.prefix.dot

    @property
    def rules(self) -> list[Production]:
        return self.lowering.rules_at(self.prefix.rules)

    @property
    def words(self) -> tuple[Value, ...]:
        return self.prefix.words

    @property
    def is_plain(self) -> bool:
        return self.lowering.is_plain

    @property
    def is_constituent(self) -> bool:
        return self.lowering.name.name != START

    @property
    def tested_registers(self) -> tuple[Symbol, ...]:
        return self.lowering.tested_registers

    def outlines(self) -> list[ArcOutline]:
        return self.prefix.outlines()

    def rules_text(self) -> str:
        if not self.rules:
            return f"# The rules for {self.network} end at {self.name}." if self.dot else f"# {self.name} has no rules."
        lines = []
        for rule in self.rules:
            left = rule.written[0] if rule.written else rule.left
            items = [*rule.items[: self.dot], "•", *rule.items[self.dot :]] if self.dot else list(rule.items)
            weight = [] if rule.probability is None else [f"[{rule.probability:g}]"]
            lines.append(" ".join([left, "->", *items, *weight]))
        return "\n".join(lines)


class RuleLowering:
    """Makes the network of one symbol, from rules without features.

    `span` is where the symbol is defined, and `placed` gives a rule its place in a file.
    """

    is_plain = True
    tested_registers: tuple[Symbol, ...] = ()

    def __init__(
        self, name: str, rules: list[Production], span: Span, placed: Callable[[Production], Production]
    ) -> None:
        self._tree = prefix_tree(name, tuple([rule.right for rule in rules]), has_features=not self.is_plain)
        self.name = self._tree.prefixes[0].name
        self._unplaced, self._span, self._placed = rules, span, placed

    def states(self) -> list[RuleState]:
        return [RuleState(prefix, self) for prefix in self._tree.prefixes]

    @cached_property
    def _rules(self) -> list[Production]:
        return list(map(self._placed, self._unplaced))

    def rules_at(self, indices: list[int]) -> list[Production]:
        return list(map(self._rules.__getitem__, indices))

    def span_of(self, prefix: Prefix) -> Span | None:
        if prefix.dot < 0:
            return None
        return self._placed(self._unplaced[prefix.rules[0]]).span if prefix.dot else self._span

    def label_form(self) -> Value:
        """What gives the label at the shared last state."""
        return (QUOTE, self.name)

    @cached_property
    def _pop(self) -> ops.Pop:
        return ops.Pop(Expression((CONS, self.label_form(), (GETR, DAUGHTERS))))

    def arcs(self, state: RuleState) -> tuple[Arc, ...]:
        arcs: list[RuleArc] = []
        if state.dot < 0:
            arcs.append(self.pop_arc(state, None, (), self._pop))
        for item, branch in state.prefix.branches(self._tree.rights).items():
            rules = self.rules_at(branch)
            arcs += self.pop_arcs(state, rules) if item is None else self.item_arcs(state, item, rules)
        for number, arc in enumerate(arcs, 1):
            arc.number, arc.dot, arc.lowering = number, state.dot, self
        return tuple(arcs)

    def pop_arcs(self, state: RuleState, rules: list[Production]) -> Iterator[RuleArc]:
        yield self.pop_arc(state, rules[0], (), self._pop)

    def pop_arc(self, state: RuleState, rule: Production | None, tests: tuple[ops.Test, ...], pop: ops.Pop) -> RuleArc:
        scores = _scoring(rule)
        form = (POP, pop.expression.form, tests[0].expression.form if tests else T, *_forms(scores))
        arc = RuleArc(state.name, 0, "POP", "POP", (MAY_POP, *tests, *scores, pop), (), form, rule and rule.span)
        arc.rules, arc.own = [rule] if rule else [], rule
        return arc

    def item_arcs(self, state: RuleState, item: str, rules: list[Production]) -> Iterator[RuleArc]:
        yield self.item_arc(state, item, rules, ())

    def item_arc(
        self, state: RuleState, item: str, rules: list[Production], matching: tuple[ops.Test | ops.Act, ...]
    ) -> RuleArc:
        """`matching` sees that the item fits the rules."""
        word, after, span = word_of(item), state.prefix.following[item], rules[0].span
        kind, subject = (PUSH, symbol(item)) if word is None else (WRD, symbol(word))
        head = ops.Push(subject, span) if word is None else ops.MatchWords((subject,))
        own = rules[0] if after.dot < 0 else None
        gathering = (GATHER, *_scoring(own))
        operations = (head, *matching, *gathering, ops.Goto(after.name, True, span))
        form = (kind, subject, T, *_forms((*matching, *gathering)), (TO, after.name))
        arc = RuleArc(state.name, 0, kind.name, f"{kind} {item_text(item)}", operations, (after.name,), form, span)
        arc.rules, arc.own = rules, own
        return arc

    def refusal(self, arc: RuleArc, registers: Mapping[Symbol, Value], star: Value) -> str | None:
        return None


def score_of(rule: Production) -> float:
    return math.log(rule.probability) if rule.probability else _IMPOSSIBLE


def _scoring(rule: Production | None) -> tuple[ops.Act, ...]:
    if rule is None or rule.probability is None:
        return ()
    return (ops.Act(Expression((symbol(":SCORE"), score_of(rule)))),)


def _forms(actions: tuple[ops.Test | ops.Act, ...]) -> list[Value]:
    return [action.expression.form for action in actions]
