"""From rule files to the states in the store."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from functools import partial
from itertools import chain
from operator import attrgetter

from atncore.diagnostics import AtnError
from atncore.dialects.nltk.networks import RuleLowering, RuleState
from atncore.dialects.nltk.reader import Production, RuleFile, read_files
from atncore.grammar.definitions import NETWORKS, STATES
from atncore.lisp.budget import collector_paused
from atncore.lisp.context import Context
from atncore.sources import Source

_LEFT, _RIGHT = attrgetter("left"), attrgetter("right")


@collector_paused()
def define_rules(context: Context, sources: Sequence[Source]) -> None:
    """The start symbol's network is defined first, which makes it the place where parsing starts."""
    files = read_files(sources)
    rules, placed = [*chain.from_iterable(file.unplaced for file in files)], partial(_placed, files)
    faults = [fault for file in files for fault in file.faults]
    for fault in faults:
        context.console.warn(fault)
    if not rules:
        if faults:
            return
        raise AtnError(f"{sources[0].name} has no rules", hint="write one such as S -> NP VP", code="undefined-state")
    start = start_of(files)
    lowering = RuleLowering
    networks: list[list[RuleState]] = []
    if files[0].has_features:
        from atncore.dialects.nltk.feature_networks import FeatureLowering, start_states

        lowering, networks = FeatureLowering, [*filter(None, [start_states(start, rules)])]
    for name, own in _by_symbol(start, rules).items():
        networks.append(lowering(name, own, (placed(own[0]) if own else start).span, placed).states())
    # A symbol with no rules stands where it is first used, and matches nothing.
    for name, rule in _undefined(start, rules).items():
        networks.append(lowering(name, [], placed(rule).span, placed).states())
    context.store.put_all(STATES, {state.name: state for states in networks for state in states})
    context.store.put_all(NETWORKS, {states[0].name: states[0].span for states in networks})


def start_of(files: Sequence[RuleFile]) -> Production:
    """The last %start line, or else the first rule."""
    named = (file.start for file in reversed(files) if file.start)
    return next(chain(named, (_placed(files, rule) for file in files for rule in file.unplaced)))


def _placed(files: Sequence[RuleFile], rule: Production) -> Production:
    for file in files:
        if found := file.placed(rule):
            return found
    raise LookupError(rule)


def _by_symbol(start: Production, rules: list[Production]) -> dict[str, list[Production]]:
    own: dict[str, list[Production]] = defaultdict(list, {start.left: []})
    for rule in rules:
        own[rule.left].append(rule)
    return {name: _distinct(each) for name, each in own.items()}


def _undefined(start: Production, rules: list[Production]) -> dict[str, Production]:
    """The symbols that have no rules, each with the first rule that uses it."""
    used = set(chain.from_iterable(map(_RIGHT, rules))).difference([start.left], map(_LEFT, rules))
    undefined, first_uses = {item for item in used if item[0] != "'"}, dict[str, Production]()
    for rule in rules if undefined else ():
        if not undefined.isdisjoint(rule.right):
            first_uses |= {item: rule for item in rule.right if item in undefined and item not in first_uses}
    return first_uses


def _distinct(rules: list[Production]) -> list[Production]:
    """A rule that is written twice gives one tree. The likelier of the two counts."""
    if len(set(map(_RIGHT, rules))) == len(rules):
        return rules
    kept: dict[object, Production] = {}
    for rule in rules:
        key = rule.identity
        earlier = kept.setdefault(key, rule)
        if earlier is not rule and (rule.probability or 0) > (earlier.probability or 0):
            kept[key] = rule
    return list(kept.values())
