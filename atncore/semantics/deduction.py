"""DEDUCE: matching by reduction and paths, and backward chaining through if-then rules.

Goals are tabled, and worked on until none gives anything new, so circular rules come to an end.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple, TypeAlias

from atncore.diagnostics import AtnError, LimitReached
from atncore.lisp.context import Budget
from atncore.lisp.values import Symbol, symbol
from atncore.semantics.network import BELIEFS, Network
from atncore.semantics.nodes import EXISTS, FORALL, Kind, Node, Nodes, newest_first
from atncore.semantics.paths import Walker

ANT, AND_ANT, CQ, ARG, MIN, MAX = map(symbol, ("ANT", "&ANT", "CQ", "ARG", "MIN", "MAX"))
MAX_GROWTH = 20
_UNSUPPORTED = (EXISTS, *map(symbol, ("THRESH", "PEVB", "DCQ", "DEFAULT")))
_DCQ = symbol("DCQ")

Bindings: TypeAlias = Mapping[Node, Node]


class Rule(NamedTuple):
    """If all the conditions hold, so does the conclusion. `obstacle` names what, if anything, we cannot use."""

    conditions: Nodes
    conclusion: Node
    source: Node
    obstacle: str | None


class Goal(NamedTuple):
    pattern: Node
    bindings: frozenset[tuple[Node, Node]]


class Deduction:
    def __init__(self, network: Network, budget: Budget) -> None:
        self.network = network
        self.budget = budget
        self.walker = Walker(network, budget)
        beliefs = list(network.store.table(BELIEFS))
        budget.spend(len(beliefs) // 8)
        self.rules = [rule for node in beliefs if _is_rule(node) for rule in self._rules_in(node, (), node, None)]
        self._deepest = MAX_GROWTH + max((node.depth for node in beliefs), default=0) if self.rules else 0
        self._goals: dict[Goal, None] = {}

    def instances(self, pattern: Node) -> Nodes:
        """The instances of the pattern that are believed or follow. Those that follow become believed."""
        self._prove([pattern])
        matches = list(self._matches(pattern, {}))
        if self.network.believes_top_nodes:
            return newest_first(fact for fact, _ in matches)
        return newest_first(self.network.believe(self._instance(pattern, bindings)) for _, bindings in matches)

    def denials(self, pattern: Node) -> Nodes:
        """The negations, (min 0 max 0 arg …), of instances of the pattern."""
        zero = self.network.existing(0)
        return self.instances(self.network.draft({MIN: zero, MAX: zero, ARG: (pattern,)})) if zero else ()

    def draw_all_conclusions(self) -> None:
        self._prove([rule.conclusion for rule in self.rules])

    # Rules

    def _rules_in(self, node: Node, conditions: Nodes, source: Node, obstacle: str | None) -> Iterator[Rule]:
        """A rule as clauses with one conclusion each. One that concludes a rule adds its conditions to that one's."""
        self.budget.spend()
        wires = node.wires
        if not _is_rule(node):
            yield Rule(conditions, node, source, obstacle)
            return
        if node.depth > 2 * MAX_GROWTH:
            raise LimitReached(f"the rule {source} nests deeper than the limit of {2 * MAX_GROWTH}")
        obstacle = obstacle or next((str(each) for each in _UNSUPPORTED if each in wires), None)
        if ARG in wires and not _is_conjunction(node):
            obstacle = obstacle or "MIN and MAX"
        needed = (*conditions, *wires.get(AND_ANT, ())[::-1])
        alternatives: list[Nodes] = [(each,) for each in wires.get(ANT, ())[::-1]]
        for alternative in alternatives or [()]:
            for conclusion in (*wires.get(CQ, ()), *wires.get(_DCQ, ()), *wires.get(ARG, ()))[::-1]:
                yield from self._rules_in(conclusion, (*needed, *alternative), source, obstacle)

    def _prove(self, patterns: Sequence[Node]) -> None:
        self._goals.update((Goal(pattern, frozenset()), None) for pattern in patterns)
        progress = None
        while self.rules and progress != (progress := (self.network.clock, len(self._goals))):
            for goal in reversed(list(self._goals)):
                for rule in self.rules:
                    self._apply(rule, goal)

    def _apply(self, rule: Rule, goal: Goal) -> None:
        self.budget.spend()
        seed = self._seed(rule.conclusion, goal)
        if seed is None:
            return
        if rule.obstacle:
            hint = "DEDUCE uses rules made of FORALL, ANT, &ANT and CQ"
            message = f"the rule {rule.source} bears on this, but {rule.obstacle} rules are not supported"
            raise AtnError(message, hint=hint, code="unsupported")
        solutions = [seed]
        remaining = list(rule.conditions)
        while remaining and solutions:
            known = solutions[0].keys()
            condition = min(remaining, key=lambda each: (not each.free & known, len(each.free - known)))
            remaining.remove(condition)
            for bindings in solutions:
                relevant = frozenset(pair for pair in bindings.items() if pair[0] in condition.free)
                self._goals[Goal(condition, relevant)] = None
            solutions = [found for bindings in solutions for _, found in self._matches(condition, bindings)]
        for bindings in solutions:
            if rule.conclusion.free <= bindings.keys():
                self.budget.spend(4)
                if self.network.believe(self._instance(rule.conclusion, bindings)).depth > self._deepest:
                    message = f"the rule {rule.source} builds ever deeper nodes, past the limit of {MAX_GROWTH} levels"
                    raise LimitReached(message)

    def _seed(self, conclusion: Node, goal: Goal) -> Bindings | None:
        """What the goal's known nodes say of a conclusion's variables; None if it cannot answer the goal."""
        seed: Bindings = {}
        given = dict(goal.bindings)
        for relation, wanted in goal.pattern.wires.items():
            offered = conclusion.wires.get(relation, ())
            if self.walker.has_path(relation) or relation is FORALL:
                continue
            if not offered:
                return None
            for target in (given.get(each, each) for each in wanted):
                if target.free:
                    continue
                options = [found for each in offered for found in self._unify(each, target, seed)]
                if not options:
                    return None
                if len(options) == 1 and target.born:
                    seed = options[0]
        return seed

    # Matching

    def _matches(self, pattern: Node, bindings: Bindings) -> Iterator[tuple[Node, Bindings]]:
        """Each belief that has, or is inferred to have, at least the pattern's arcs; oldest first."""
        pairs = [(relation, part) for relation, parts in pattern.wires.items() for part in parts]
        for fact in self._candidates(pairs, bindings)[::-1]:
            self.budget.spend()
            solutions = [bindings]
            for relation, part in pairs:
                if self.walker.has_path(relation):
                    targets = newest_first(self.walker.follow(relation, [fact]))
                else:
                    targets = fact.wires.get(relation, ())
                solutions = self._extended(solutions, part, targets)
            yield from ((fact, each) for each in solutions)

    def _candidates(self, pairs: list[tuple[Symbol, Node]], bindings: Bindings) -> Nodes:
        known = [(relation, bindings.get(part, part)) for relation, part in pairs]
        pools = [
            self.walker.follow(relation, [part], backwards=True)
            if self.walker.has_path(relation)
            else self.network.sources(part, relation)
            for relation, part in known
            if part.born and not part.free
        ]
        pool = min(pools, key=len) if pools else self.network.store.table(BELIEFS)
        self.budget.spend(len(pool) // 8)
        return newest_first(node for node in pool if not node.free and self.network.believes(node))

    def _extended(self, solutions: list[Bindings], part: Node, targets: Nodes) -> list[Bindings]:
        self.budget.spend(len(solutions) * len(targets) // 2)
        return [found for known in solutions for target in targets[::-1] for found in self._unify(part, target, known)]

    def _unify(self, pattern: Node, node: Node, bindings: Bindings) -> list[Bindings]:
        """The ways in which the pattern is exactly the node. As in SNePS, no two variables stand for one node."""
        if pattern.kind is Kind.VARIABLE and pattern not in bindings:
            return [] if node.free or node in bindings.values() else [{**bindings, pattern: node}]
        if bindings.get(pattern, pattern) is node:
            return [bindings]
        if (
            not pattern.wires
            or pattern.wires.keys() != node.wires.keys()
            or (not pattern.free and pattern.born and node.born)
        ):
            return []
        solutions = [bindings]
        for relation, parts in pattern.wires.items():
            if len(parts) != len(node.wires[relation]):
                return []
            for part in parts:
                solutions = self._extended(solutions, part, node.wires[relation])
        return solutions

    def _instance(self, pattern: Node, bindings: Bindings) -> Node:
        if not pattern.wires or not pattern.free:
            return bindings.get(pattern, pattern)
        self.budget.spend()
        return self.network.build(
            {
                relation: tuple(self._instance(part, bindings) for part in parts)
                for relation, parts in pattern.wires.items()
            }
        )


def _count(node: Node, relation: Symbol) -> str:
    return " ".join(map(str, node.wires.get(relation, ())))


def _is_conjunction(node: Node) -> bool:
    return _count(node, MIN) == str(len(node.wires[ARG]))


def _is_rule(node: Node) -> bool:
    """A negation is no rule: it is matched like any other proposition."""
    wires = node.wires
    if ARG in wires:
        return (MAX in wires and _count(node, MAX) != "0") or any(each in wires for each in _UNSUPPORTED)
    return CQ in wires or _DCQ in wires
