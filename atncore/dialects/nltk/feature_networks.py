"""Rules with features as networks. Rules share an arc if their categories have the same name.

The register RULES holds those that still fit (see `matching.py`). An arc fails when none does, and each rule has a POP.
A rule for a lone word is just one arc, which puts its left side in the register LABEL.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from functools import lru_cache

from atncore.dialects.nltk.matching import RuleMatches, rule_matches
from atncore.dialects.nltk.networks import CONS, DAUGHTERS, GETR, STAR, RuleArc, RuleLowering, RuleState
from atncore.dialects.nltk.reader import START, Production, word_of
from atncore.features.printing import MINUS
from atncore.features.structures import SLASH
from atncore.grammar import operations as ops
from atncore.lisp.expander import Expression
from atncore.lisp.values import QUOTE, Symbol, Value, head_of, symbol

RULES, LABEL, RULE_LABEL = map(symbol, ("RULES", "LABEL", "RULE-LABEL"))
MATCH_CATEGORY, MATCH_WORD, SETR, CAR = map(symbol, ("MATCH-CATEGORY", "MATCH-WORD", "SETR", "CAR"))
_SO_FAR = (GETR, RULES)


def _step(rules: Value, is_word: bool) -> Value:
    return (MATCH_WORD, rules, STAR) if is_word else (MATCH_CATEGORY, rules, (CAR, STAR))


def _operations(step: Value) -> tuple[ops.Test, ops.Act]:
    """The test comes first, so that RULES is as it was when the arc is blocked."""
    return ops.Test(Expression(step)), ops.Act(Expression((SETR, RULES, step)))


@lru_cache(maxsize=1 << 12)
def _labelling(label: Symbol) -> ops.Act:
    return ops.Act(Expression((SETR, LABEL, (QUOTE, label))))


@lru_cache(maxsize=1 << 14)
def _labels(rules: RuleMatches, word: str) -> dict[str, Symbol]:
    """Kept, since an edit makes every network again."""
    labels: dict[str, Symbol] = rules.after_word(word).mothers
    return labels


_LATER_STEPS = {is_word: _operations(_step(_SO_FAR, is_word)) for is_word in (False, True)}


class FeatureLowering(RuleLowering):
    is_plain = False
    tested_registers = (RULES, LABEL)

    def label_form(self) -> Value:
        return (GETR, LABEL)

    def item_arcs(self, state: RuleState, item: str, rules: list[Production]) -> Iterator[RuleArc]:
        word = word_of(item)
        if state.prefix.following[item].dot < 0:
            labels = _labels(rule_matches(rules), word)
            for rule in (each for each in rules if each.text in labels):
                yield self.item_arc(state, item, [rule], (_labelling(labels[rule.text]),))
        elif state.dot:
            yield self.item_arc(state, item, rules, _LATER_STEPS[word is not None])
        else:
            test, action = _operations(_step(_rules_at(state, rules), word is not None))
            yield self.item_arc(state, item, rules, (test, action) if word is None else (action,))

    def refusal(self, arc: RuleArc, registers: Mapping[Symbol, Value], star: Value) -> str | None:
        from atncore.dialects.nltk.clashes import why_no_match

        matches = registers.get(RULES) or rule_matches(arc.rules)
        if not isinstance(matches, RuleMatches):
            return None
        if arc.pops:
            fits = any(rule.text == arc.rule for rule, _ in matches.waiting.get(None, ()))
            return "an earlier rule gave the same tree" if fits else "this rule's features did not fit its daughters"
        label = head_of(star) if arc.pushes else None
        return (
            label and why_no_match(matches, label)
        ) or "the rules that go on this way did not fit an earlier daughter"

    def pop_arcs(self, state: RuleState, rules: list[Production]) -> Iterator[RuleArc]:
        fitting = _rules_at(state, rules)
        for rule in rules:
            label = (RULE_LABEL, fitting, rule.text)
            value = (CAR, (GETR, DAUGHTERS)) if rule.is_start else (CONS, label, (GETR, DAUGHTERS))
            yield self.pop_arc(state, rule, (ops.Test(Expression(label)),), ops.Pop(Expression(value)))


def _rules_at(state: RuleState, rules: list[Production]) -> Value:
    """A form for the rules that have fitted so far."""
    return _SO_FAR if state.dot else (QUOTE, rule_matches(rules))


def start_states(start: Production, rules: list[Production]) -> list[RuleState]:
    """A network above the start symbol's, if that might give what the start category excludes, such as S/NP."""
    wanted = start.categories[0]
    mothers = [rule.categories[0] for rule in rules if rule.left == start.left]
    if _has_no_slash(wanted) and len(wanted) == 2 and all(map(_has_no_slash, mothers)):
        return []
    rule = Production(
        START, (start.left,), start.span, start.line_start, None, ({SLASH: MINUS}, wanted), ("start", start.written[0])
    )
    return FeatureLowering(START, [rule], start.span, lambda placed: placed).states()


def _has_no_slash(category: object) -> bool:
    return isinstance(category, dict) and category[SLASH] is MINUS
