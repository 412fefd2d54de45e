"""The surface tree: a derivation's networks as constituents, over the words as they were typed."""

from __future__ import annotations

from collections.abc import Sequence

from atncore.derivations.model import Derivation, ReadWord
from atncore.grammar.model import Grammar
from atncore.lisp.values import Symbol, Value
from atncore.scanning.segmentation import Junction
from atncore.scanning.tokens import Token, as_written


def surface_tree(derivation: Derivation, grammar: Grammar, tokens: Sequence[Token]) -> Value:
    """Each token is a leaf once, under its category if an arc chose one. A phrase with no token is left out."""
    leaves = _leaves(derivation, tokens)
    trees: dict[int, tuple[Value, ...]] = {}
    for level in reversed(derivation.levels()):
        children: list[Value] = []
        for part in (part for step in level.steps for part in step.parts):
            if isinstance(part, ReadWord):
                children += leaves[id(part)]
            elif isinstance(part, Derivation) and len(trees[id(part)]) > 1:
                children.append(trees[id(part)])
        trees[id(level)] = (grammar.network_of(level.state).name, *children)
    top = derivation if grammar.state(derivation.state).is_constituent else derivation.levels()[1]
    return (*trees[id(top)], *leaves[id(derivation)])


def _leaves(derivation: Derivation, tokens: Sequence[Token]) -> dict[int, list[Value]]:
    """What each word shows. Tokens that no arc read go before the next word or, at the end, to the derivation."""
    leaves: dict[int, list[Value]] = {}
    texts, shown = [token.text + token.hyphen for token in tokens], derivation.start
    for word in derivation.words():
        unread = [Symbol(text) for text in texts[shown : word.start]]
        own = [Symbol(text) for text in texts[max(shown, word.start) : word.end]]
        if len(own) > 1 and isinstance(tokens[word.start].word, Junction):
            own = [Symbol(text) for text in as_written(tokens[max(shown, word.start) : word.end]).split()]
        leaves[id(word)] = [*unread, (word.sense.category, *own)] if own and word.sense else [*unread, *own]
        shown = max(shown, word.end)
    leaves[id(derivation)] = [Symbol(text) for text in texts[shown : derivation.end]]
    return leaves
