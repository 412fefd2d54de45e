"""Whether a grammar carries anything over from one sentence to the next, so that their order matters."""

from __future__ import annotations

from functools import lru_cache

from atncore.diagnostics import AtnError
from atncore.effects.walker import Mention, Mentions
from atncore.grammar.model import State
from atncore.lisp.declarations import Use
from atncore.lisp.functions import Kind
from atncore.lisp.nodes import Assign, CallBuiltin, Node
from atncore.python_functions import TOPIC
from atncore.sources import Span
from atncore.world import World

# What only prints or parses leaves nothing that a later sentence could find.
_FORGETFUL = frozenset((Use.PRINTS, Use.PARSES))
_MOST_REMEMBERED = 20_000


@lru_cache(maxsize=2)
def _found_with(kinds: frozenset[object]) -> dict[Node | State, tuple[Mention, ...]]:
    return {}


class _Writes(Mentions):
    """Just the mentions that bear on memory. They are asked for after every edit, which leaves most code as it was."""

    def __init__(self, world: World) -> None:
        super().__init__(world.machine(), into_eval=False)
        kinds = {name: each.kind for name, each in self.functions.items()}
        self._found = {} if Kind.MACRO in kinds.values() else _found_with(frozenset(kinds.items()))
        if len(self._found) > _MOST_REMEMBERED:
            self._found.clear()

    def own(self, node: Node) -> tuple[Mention, ...]:
        found = self._found.get(node)
        if found is None:
            wanted = (each for each in super().own(node) if each.use in (Use.CALLS, Use.BINDS, Use.WRITES))
            found = self._found[node] = tuple(wanted)
        return found

    def in_state(self, state: State) -> tuple[Mention, ...]:
        if state not in self._found:
            self._found[state] = tuple(each for root in self.of_states([state]) for each in self.own(root))
        return self._found[state]


def memory_refusal(cause: str, span: Span | None = None) -> AtnError:
    message = f"this grammar keeps memory between sentences, so they cannot be parsed in parallel: {cause}"
    hint = "run without --jobs and --scheduler, or keep the value in a register or a LET variable"
    return AtnError(message, span, hint, "keeps-memory")


def find_memory(world: World) -> AtnError | None:
    """The refusal for the first such form that an arc can reach. What EVAL does shows only when it runs."""
    mentions = _Writes(world)
    states = (state for state in world.grammar.states.values() if not state.of_rules)  # Rules have no code to write.
    reached = [each for state in states for each in mentions.in_state(state)]
    functions = dict.fromkeys(name for use, name, _ in reached if use is Use.CALLS)
    reached += mentions.following([*mentions.interrupts, *filter(None, map(mentions.body, functions))], Use.CALLS)
    bound = {name for use, name, node in reached if use is Use.BINDS and not isinstance(node, Assign)}
    # The user's Python cannot reach the store, and each worker has its own copy of it.
    python = [each for base in world.vocabulary.bases if base.topic == TOPIC for each in base.operators.values()]
    for use, name, node in reached:
        if use is not Use.WRITES:
            continue
        if isinstance(node, Assign) and name not in bound:
            return memory_refusal(f"it sets the global {name}", node.span)
        if isinstance(node, CallBuiltin) and node.builtin in python:
            continue
        if isinstance(node, CallBuiltin) and _FORGETFUL.isdisjoint(node.builtin.does):
            called = node.builtin.name.name.lstrip("%")
            cause = "it changes the semantic network" if called == "NETWORK" else f"it calls {called}"
            return memory_refusal(cause, node.span)
    return None
