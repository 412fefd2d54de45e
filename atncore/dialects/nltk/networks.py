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
from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache
from typing import Any

from atncore.dialects.nltk.reader import START, Production, item_text, word_of
from atncore.grammar import operations as ops
from atncore.grammar.model import Arc, ArcOutline, State
from atncore.lisp.expander import Expression
from atncore.lisp.values import QUOTE, Symbol, T, Value, symbol
from atncore.sources import Span

PUSH, WRD, POP, TO, GETR, CONS, STAR = map(symbol, ("PUSH", "WRD", "POP", "TO", "GETR", "CONS", "*"))
DAUGHTERS = symbol("DAUGHTERS")
GATHER = ops.Act(Expression((symbol("ADDR"), DAUGHTERS, STAR)))
MAY_POP = ops.MayPop()
_POP_OUTLINE = ArcOutline("POP", (), None)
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
    """The state after the first `dot` items of each of `rules`. `following` has the state after each next item."""

    __slots__ = ("dot", "following", "lowering", "pop_at", "rules")
    of_rules = True

    def __init__(self, name: Symbol, network: Symbol, span: Span | None, dot: int, lowering: RuleLowering) -> None:
        self.name = name
        self.span = span
        self.written = False
        self.network = network
        self.defaults = ()
        self.dot = dot
        self.lowering = lowering
        self.rules: list[Production] = []
        self.following: dict[str, RuleState] = {}
        self.pop_at = 0 if dot < 0 else None  # How many of those come before a rule that ends here, if one does.

    def __getattr__(self, attribute: str) -> Any:
        """Called only while the slot is empty."""
        if attribute != "arcs":
            raise AttributeError(attribute)
        self.arcs = self.lowering.arcs(self)
        return self.arcs

    @property
    def words(self) -> tuple[Value, ...]:
        return tuple([symbol(item[1:]) for item in self.following if item[0] == "'"])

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
        outlines = []
        for item, after in self.following.items():
            kind, subjects = _head_of(item)
            outlines.append(ArcOutline(kind, subjects, after.name))
        if self.pop_at is not None:
            outlines.insert(self.pop_at, _POP_OUTLINE)
        return outlines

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

    def branches(self) -> dict[str | None, list[Production]]:
        """The rules by their next item, or by None if they end here, in the order of the file."""
        branches: dict[str | None, list[Production]] = {}
        for rule in self.rules:
            branches.setdefault(rule.right[self.dot] if self.dot < len(rule.right) else None, []).append(rule)
        return branches


class RuleLowering:
    """Makes the network of one symbol, from rules without features."""

    is_plain = True
    tested_registers: tuple[Symbol, ...] = ()

    def __init__(self, name: str) -> None:
        self.name = symbol(name)
        self._names: dict[str, int] = {}
        self._pop = ops.Pop(Expression((CONS, self.label_form(), (GETR, DAUGHTERS))))

    def label_form(self) -> Value:
        """What gives the label at the shared last state."""
        return (QUOTE, self.name)

    def states(self, rules: list[Production], span: Span) -> list[RuleState]:
        first = RuleState(self.name, self.name, span, 0, self)
        first.rules = rules
        states, last = [first], None
        for state in states:
            for item, branch in state.branches().items():
                if item is None:
                    state.pop_at = len(state.following)
                elif self.ends_at_once(state, branch):
                    last = last or self._state("end", None, -1)
                    state.following[item] = last
                else:
                    after = state.following[item] = self._state(item.lstrip("'"), branch[0].span, state.dot + 1)
                    after.rules = branch
                    states.append(after)
        return [*states, last] if last else states

    def ends_at_once(self, state: RuleState, branch: list[Production]) -> bool:
        """Whether these rules, which have the same next item, go on to the network's shared last state."""
        return len(branch) == 1 and len(branch[0].right) == state.dot + 1

    def _state(self, item: str, span: Span | None, dot: int) -> RuleState:
        """It is named after the item that leads to it. No symbol has a dot in its name, so no two names meet."""
        item = item if item.replace("_", "").isalnum() else "".join(filter(str.isalnum, item)) or "mark"
        count = self._names[item] = self._names.get(item, 0) + 1
        name = f"{self.name.name}.{item}" if count == 1 else f"{self.name.name}.{item}.{count}"
        return RuleState(symbol(name), self.name, span, dot, self)

    def arcs(self, state: RuleState) -> tuple[Arc, ...]:
        arcs: list[RuleArc] = []
        if state.dot < 0:
            arcs.append(self.pop_arc(state, None, (), self._pop))
        for item, rules in state.branches().items():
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
        word, after, span = word_of(item), state.following[item], rules[0].span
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


@lru_cache(maxsize=1 << 14)
def _head_of(item: str) -> tuple[str, tuple[Symbol]]:
    return ("WRD", (symbol(item[1:]),)) if item[0] == "'" else ("PUSH", (symbol(item),))


def score_of(rule: Production) -> float:
    return math.log(rule.probability) if rule.probability else _IMPOSSIBLE


def _scoring(rule: Production | None) -> tuple[ops.Act, ...]:
    if rule is None or rule.probability is None:
        return ()
    return (ops.Act(Expression((symbol(":SCORE"), score_of(rule)))),)


def _forms(actions: tuple[ops.Test | ops.Act, ...]) -> list[Value]:
    return [action.expression.form for action in actions]
