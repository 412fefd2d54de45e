"""The words and numbers that a grammar holds in its code or its variables, and so may tell apart from others."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import partial
from typing import NamedTuple

from atncore.compiler.passes.lowering import LoweredGrammar
from atncore.compiler.program import program_for
from atncore.effects.walker import Mentions
from atncore.grammar.model import State
from atncore.grammar.operations import MatchRoot, flattened
from atncore.lisp.context import GLOBALS
from atncore.lisp.declarations import Use
from atncore.lisp.library.tables import PROPERTIES
from atncore.lisp.nodes import Constant, Node
from atncore.lisp.values import Symbol, Value, symbols_in
from atncore.world import World


class Constants(NamedTuple):
    """`words` are those that the input is tested for. `names` are all that a word or a root may be compared with."""

    words: list[Value]
    names: list[Value]
    numbers: list[int]


def constants_of(world: World) -> Constants:
    """Finding them expands all the code, so those of each state and function are kept as its compiled code is."""
    lowered, mentions = program_for(world).lowered, Mentions(world.machine())

    def of_function(name: Symbol) -> Constants:
        return _mentioned(mentions, [mentions.node(mentions.functions[name].expression)])

    finders = {name: partial(of_function, name) for name in mentions.functions}
    of_states = {state: partial(_of_state, lowered, mentions, state) for state in world.grammar.states.values()}
    parts = [lowered.reuse.made("constants", *each)[0] for each in (*of_states.items(), *finders.items())]
    found = _mentioned(mentions, mentions.interrupts)
    found.numbers.extend(_whole_numbers(world.store.table(GLOBALS).values()))
    for part in parts:
        found.words.extend(part.words)
        found.names.extend(part.names)
        found.numbers.extend(part.numbers)
    return found


def stored_words(world: World) -> set[Value]:
    """Those in variables, and those that have properties."""
    return {*symbols_in(tuple(world.store.table(GLOBALS).values())), *world.store.table(PROPERTIES)}


def _of_state(lowered: LoweredGrammar, mentions: Mentions, state: State) -> Constants:
    found = _mentioned(mentions, mentions.of_states([state]))
    operations = (each for arc in state.arcs for each in flattened(arc.operations))
    found.names.extend(root for each in operations if isinstance(each, MatchRoot) for root in each.roots)
    if not state.is_plain:
        nodes = (node for arc in lowered.arcs(state.name) for step in arc for node in lowered.lisp.reachable(step.node))
        found.numbers.extend(set(_whole_numbers(node.value for node in nodes if isinstance(node, Constant))))
    return found


def _mentioned(mentions: Mentions, code: list[Node]) -> Constants:
    named = [(use, name) for node in code for use, name, _ in mentions.own(node) if isinstance(name, Symbol | str)]
    return Constants([name for use, name in named if use is Use.WORD], [*{name for _, name in named}], [])


def _whole_numbers(values: Iterable[Value]) -> Iterator[int]:
    return (each for value in values for each in (value if isinstance(value, tuple) else (value,)) if type(each) is int)
