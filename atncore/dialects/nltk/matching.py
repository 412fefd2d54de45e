"""Rules with features, matched a daughter at a time.

A level keeps one value, `RuleMatches`: the rules that fit the daughters so far, each with what its variables stand
for. As in NLTK, features go upwards only, so a constituent is the same whoever asks for it. Its label is a symbol
that spells its features, such as NP[NUM=sg]. Every value here is interned, and each step is worked out once.
"""

from __future__ import annotations

from collections.abc import Iterable
from functools import cached_property, lru_cache
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary, WeakValueDictionary

from atncore.diagnostics import AtnError
from atncore.dialects.nltk.reader import Production, read_rules
from atncore.features.reading import CategoryReader
from atncore.features.structures import TYPE, FeatureStructure, FeatureTerm, FeatureVariable, feature_structure
from atncore.features.terms import OWN_VARIABLE, renamed_apart
from atncore.features.unification import differ_in_an_atom, unify_parts
from atncore.lisp.values import NIL, Symbol, Value, symbol
from atncore.sources import Source

# The two features of a pattern: the values of the rule's variables, and the category in which they stand.
BINDINGS, CATEGORY = "bindings", "category"
NO_BINDINGS = feature_structure({})
_REMEMBERED = 1 << 16


def variable_paths(description: Any, path: tuple[str, ...] = ()) -> Iterable[tuple[str, tuple[str, ...]]]:
    """Each ?variable in a category, with the features that lead to it."""
    if type(description) is dict:
        for name, value in description.items():
            if type(value) is not Symbol:
                yield from variable_paths(value, (*path, name))
    elif type(description) is FeatureTerm:
        for argument in description.arguments:
            yield from variable_paths(argument, path)
    elif type(description) is FeatureVariable:
        if isinstance(description.name, str):
            yield description.name, path
        yield from variable_paths(description.value, path)


class Category:
    """One category of a rule. Its structures are made when they are first needed."""

    def __init__(self, description: Any) -> None:
        self.description = description

    @cached_property
    def alone(self) -> FeatureStructure:
        return feature_structure(self.description)

    @cached_property
    def pattern(self) -> FeatureStructure:
        variables = {name: FeatureVariable(name) for name, _ in variable_paths(self.description)}
        return feature_structure({BINDINGS: variables, CATEGORY: self.description})

    def under(self, bindings: FeatureStructure) -> FeatureStructure:
        """The category, with the values in place of its variables."""
        return _instance(self.pattern, bindings) if bindings is not NO_BINDINGS else self.alone

    def bound_to(self, found: FeatureStructure, bindings: FeatureStructure) -> FeatureStructure | None:
        """The bindings once this category has been unified with another, if it can be."""
        return None if differ_in_an_atom(self.alone, found) else _bound(self.pattern, bindings, found)


@lru_cache(maxsize=_REMEMBERED)
def _instance(pattern: FeatureStructure, bindings: FeatureStructure) -> FeatureStructure:
    instance = unify_parts(pattern, {BINDINGS: bindings}, keep=CATEGORY)
    assert instance is not None, "a pattern's variables are free"
    return instance


@lru_cache(maxsize=_REMEMBERED)
def _bound(pattern: FeatureStructure, bindings: FeatureStructure, found: FeatureStructure) -> FeatureStructure | None:
    return unify_parts(pattern, {BINDINGS: bindings, CATEGORY: found}, keep=BINDINGS)


_categories: WeakValueDictionary[str, Category] = WeakValueDictionary()


def category_for(text: str, description: Any) -> Category:
    return _categories.get(text) or _categories.setdefault(text, Category(description))


class FeatureRule:
    """`categories` has the left side first, and None for each word."""

    def __init__(self, rule: Production) -> None:
        self.text = rule.text
        self.written = rule.written
        self.left = rule.left
        self.right = rule.right
        self.categories = [
            None if description is None else category_for(text, description)
            for text, description in zip(rule.written, rule.categories, strict=True)
        ]

    def mother(self, bindings: FeatureStructure) -> FeatureStructure:
        assert self.categories[0] is not None
        return self.categories[0].under(bindings)

    def instance(self, bindings: FeatureStructure) -> list[FeatureStructure]:
        """All its categories under the bindings. A variable that has no value stands as its name."""
        categories = [each for each in self.categories if each]
        for name in dict.fromkeys(name for each in categories for name, _ in variable_paths(each.description)):
            if bindings.get(name) is None:
                named = feature_structure({BINDINGS: {name: name}})
                bindings = unify_parts(named, {BINDINGS: bindings}, keep=BINDINGS) or bindings
        return [each.under(bindings) for each in categories]


class RuleMatch(NamedTuple):
    rule: FeatureRule
    bindings: FeatureStructure


class RuleMatches:
    """The rules whose first `dot` items have been found. Make one with `rule_matches`."""

    def __init__(self, matches: tuple[RuleMatch, ...], dot: int) -> None:
        self.matches = matches
        self.dot = dot

    @cached_property
    def waiting(self) -> dict[str | None, list[RuleMatch]]:
        """The matches by the item that they need next; those that are complete, by None."""
        waiting: dict[str | None, list[RuleMatch]] = {}
        for match in self.matches:
            right = match.rule.right
            waiting.setdefault(right[self.dot] if self.dot < len(right) else None, []).append(match)
        return waiting

    @lru_cache(maxsize=4 * _REMEMBERED)  # noqa: B019 (the cache is what keeps recent matches interned)
    def after_category(self, label: Symbol) -> Value:
        """The matches that go on with a constituent that has this label, or NIL."""
        found, kept = features_of(label), []
        for rule, bindings in self.waiting.get(str(dict(found.root.atoms).get(TYPE)), ()):
            wanted = rule.categories[self.dot + 1]
            assert wanted is not None
            if "@" in label.name:
                found = renamed_apart(features_of(label), set(OWN_VARIABLE.findall(f"{rule.text} {bindings}")))
            if bound := wanted.bound_to(found, bindings):
                kept.append(RuleMatch(rule, bound))
        return _interned(tuple(kept), self.dot + 1) if kept else NIL

    def after_word(self, word: Value) -> Value:
        kept = self.waiting.get(f"'{word}")
        return _interned(tuple(kept), self.dot + 1) if kept else NIL

    @cached_property
    def mothers(self) -> dict[str, Symbol]:
        """The label that each complete rule gives, by the rule's text.

        Two rules that are the same once their variables have values give one tree, as they do in NLTK.
        """
        mothers: dict[str, Symbol] = {}
        earlier: dict[FeatureStructure, list[RuleMatch]] = {}
        for rule, bindings in self.waiting.get(None, ()):
            mother = rule.mother(bindings)
            rivals = earlier.setdefault(mother, [])
            if not any(rival.instance(theirs) == rule.instance(bindings) for rival, theirs in rivals):
                rivals.append(RuleMatch(rule, bindings))
                mothers[rule.text] = label_of(mother)
        return mothers

    def __repr__(self) -> str:
        shown = []
        for rule, bindings in self.matches:
            left, *right = (
                str(category.under(bindings)) if category else text
                for category, text in zip(rule.categories, rule.written, strict=True)
            )
            shown.append(" ".join([left, "->", *right[: self.dot], "•", *right[self.dot :]]))
        return "{" + "; ".join(shown) + "}"


_matches: WeakValueDictionary[tuple[tuple[RuleMatch, ...], int], RuleMatches] = WeakValueDictionary()


def _interned(matches: tuple[RuleMatch, ...], dot: int) -> RuleMatches:
    return _matches.get((matches, dot)) or _matches.setdefault((matches, dot), RuleMatches(matches, dot))


_rules: WeakValueDictionary[str, FeatureRule] = WeakValueDictionary()


def rule_matches(rules: Iterable[Production]) -> RuleMatches:
    """The rules, with nothing found yet."""
    shared = (_rules.get(rule.text) or _rules.setdefault(rule.text, FeatureRule(rule)) for rule in rules)
    return _interned(tuple(RuleMatch(rule, NO_BINDINGS) for rule in dict.fromkeys(shared)), 0)


@lru_cache(maxsize=1 << 14)
def written_matches(texts: tuple[str, ...]) -> RuleMatches:
    """The same, for rules that a native grammar gives as strings."""
    file = read_rules(Source("<rules>", "\n".join(texts)), with_features=True)
    for fault in file.faults:
        raise AtnError(fault.message, hint=fault.hint)
    return rule_matches(file.rules)


_labelled: WeakKeyDictionary[Symbol, FeatureStructure] = WeakKeyDictionary()


@lru_cache(maxsize=_REMEMBERED)
def label_of(category: FeatureStructure) -> Symbol:
    label = symbol(str(category))
    _labelled[label] = category
    return label


def features_of(label: Symbol) -> FeatureStructure:
    """What a label spells. One that no rule made, as in a native grammar, is read."""
    found = _labelled.get(label)
    if found is None:
        try:
            description, _ = CategoryReader(Source("<label>", label.name), label.name).category(0, len(label.name))
        except AtnError as error:
            raise AtnError(f"{label} is not a category: {error.message}") from None
        found = feature_structure(description)
    return found
