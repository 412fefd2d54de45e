"""Features for a new rule, taken from the symbol's rule that is most like it.

Beside `NP[NUM=?n] -> Det[NUM=?n] N[NUM=?n]`, the new rule `NP -> Det N Adj` keeps those features. Adj gets `NUM=?n`
too, if its own rules give it a NUM.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from difflib import SequenceMatcher

from atncore.dialects.nltk.networks import RuleState
from atncore.dialects.nltk.reader import Production, word_of
from atncore.grammar.model import Grammar
from atncore.lisp.values import symbol

_MOST_LEFT_SIDES = 6
_MOST_RULES_READ = 200
_PAIR = re.compile(r"([\w-]+)\s*=\s*(\?\w+)?")
_INNER_LIST = re.compile(r"(?<=[=\s])\w*\[[^][]*\]")


def featured_rules(grammar: Grammar, left: str, items: Sequence[str]) -> list[str]:
    """The strictest first. The `items` are names, and words in their quotes. A grammar with no features gives none."""
    rules = [rule for rule in _rules_of(grammar, left) if rule.written and rule.right]
    if all(map(_is_word, items)):
        lefts = Counter(rule.written[0] for rule in rules if word_of(rule.right[0]) is not None)
        return [f"{each} -> {' '.join(items)}" for each, _ in lefts.most_common(_MOST_LEFT_SIDES)]
    if not rules:
        return []
    model = max(rules, key=lambda rule: (len(_kept(rule, items)), "/" not in rule.text, -len(rule.right)))
    kept = _kept(model, items)
    variables = {name: value for text in model.written for name, value in _features(text).items() if value}
    agreeing = [kept.get(place) or _agreeing(grammar, item, variables) for place, item in enumerate(items)]
    free = [kept.get(place, item) for place, item in enumerate(items)]
    return [f"{model.written[0]} -> {' '.join(each)}" for each in (agreeing, free)]


def _rules_of(grammar: Grammar, name: str) -> list[Production]:
    state = grammar.states.get(symbol(name))
    return state.rules[:_MOST_RULES_READ] if isinstance(state, RuleState) else []


def _is_word(item: str) -> bool:
    return item[0] in "'\""


def _kept(rule: Production, items: Sequence[str]) -> dict[int, str]:
    """By their places among the items, the texts of the categories that the rule has too, in the same order."""
    blocks = SequenceMatcher(None, items, rule.right, autojunk=False).get_matching_blocks()
    return {mine + step: rule.items[theirs + step] for mine, theirs, size in blocks for step in range(size)}


def _features(category: str) -> dict[str, str]:
    """Each outermost feature, with its value if that is a variable."""
    changes = 1
    while changes:
        category, changes = _INNER_LIST.subn("", category)
    return dict(_PAIR.findall(category))


def _agreeing(grammar: Grammar, item: str, variables: dict[str, str]) -> str:
    own = {name for rule in _rules_of(grammar, item) for name in _features(rule.written[0])}
    shared = [f"{name}={value}" for name, value in variables.items() if name in own]
    return f"{item}[{', '.join(shared)}]" if shared else item
