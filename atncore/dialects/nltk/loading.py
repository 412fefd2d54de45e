"""From rule files to the states in the store."""

from __future__ import annotations

from collections.abc import Sequence

from atncore.diagnostics import AtnError, Diagnostic
from atncore.dialects.nltk.networks import RuleLowering
from atncore.dialects.nltk.reader import Production, RuleFile, read_files
from atncore.grammar.definitions import NETWORKS, STATES, StateDefinition
from atncore.grammar.model import State
from atncore.lisp.budget import collector_paused
from atncore.lisp.context import Context
from atncore.lisp.store import Store
from atncore.sources import Source, Span


class _Made(StateDefinition):
    """A state that is there already, and depends on nothing in the store."""

    __slots__ = ("state",)

    def __init__(self, state: State) -> None:
        self.name, self.span, self.state = state.name, state.span, state

    def lowered(self, store: Store) -> tuple[State, list[Diagnostic]]:
        return self.state, []


@collector_paused()
def define_rules(context: Context, sources: Sequence[Source]) -> None:
    """The start symbol's network is defined first, which makes it the place where parsing starts."""
    files = read_files(sources)
    rules = [rule for file in files for rule in file.rules]
    faults = [fault for file in files for fault in file.faults]
    for fault in faults:
        context.console.warn(fault)
    if not rules:
        if faults:
            return
        raise AtnError(f"{sources[0].name} has no rules", hint="write one such as S -> NP VP", code="undefined-state")
    start = start_of(files, rules)
    lowering = RuleLowering
    states: list[State] = []
    if files[0].has_features:
        from atncore.dialects.nltk.feature_networks import FeatureLowering, start_states

        lowering, states = FeatureLowering, [*start_states(start, rules)]
    for name, (span, own) in _by_symbol(start, rules).items():
        states += lowering(name).states(own, span)
    for state in states:
        context.store.put(STATES, state.name, _Made(state))
        if state.name is state.network:
            context.store.put(NETWORKS, state.name, state.span)


def start_of(files: Sequence[RuleFile], rules: Sequence[Production]) -> Production:
    """The last %start line, or else the first rule."""
    return next((file.start for file in reversed(files) if file.start), rules[0])


def _by_symbol(start: Production, rules: list[Production]) -> dict[str, tuple[Span, list[Production]]]:
    """Each symbol's place and rules. One with no rules stands where it is first used, and matches nothing."""
    distinct = _distinct(rules)
    own: dict[str, list[Production]] = {start.left: []}
    for rule in distinct:
        own.setdefault(rule.left, []).append(rule)
    symbols = {name: (found[0].span if found else start.span, found) for name, found in own.items()}
    for rule in distinct:
        for item in rule.right:
            if item not in symbols and item[0] != "'":
                symbols[item] = (rule.span, [])
    return symbols


def _distinct(rules: list[Production]) -> list[Production]:
    """A rule that is written twice gives one tree. The likelier of the two counts."""
    kept: dict[object, Production] = {}
    for rule in rules:
        key = rule.identity
        earlier = kept.setdefault(key, rule)
        if earlier is not rule and (rule.probability or 0) > (earlier.probability or 0):
            kept[key] = rule
    return list(kept.values())
