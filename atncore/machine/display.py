"""SHOWATN and SHOWSTATE."""

from __future__ import annotations

from atncore.diagnostics import AtnError, did_you_mean
from atncore.grammar.model import Grammar, Network, State
from atncore.lisp.declarations import Use
from atncore.lisp.printer import pretty, show_readable
from atncore.lisp.store import Store
from atncore.lisp.values import NIL, Symbol, Value, symbol
from atncore.lisp.vocabulary import Effect, Vocabulary
from atncore.machine.core import MachineCore
from atncore.machine.registers import STAR
from atncore.sources import Span

DISPLAY = Vocabulary("Showing the grammar")
LAST_NAMED = "last named"


def state_text(state: State) -> str:
    """The state as its author wrote it or, if a macro made it, as it came out."""
    if state.of_rules:
        return state.rules_text()
    if state.written and state.span:
        return _outdented(state.span)
    return pretty((symbol("DEFSTATE"), state.name, *(arc.form for arc in state.arcs)))


def network_text(network: Network) -> str:
    span = network.span
    if network.states[0].of_rules:
        return network.states[0].rules_text()
    if span and all(state.written and state.span and span.contains(state.span) for state in network.states):
        return _outdented(span)
    return "\n".join(map(state_text, network.states))


def find_network(grammar: Grammar, name: Value) -> Network:
    """The network of that name, or the one that has a state of that name."""
    if isinstance(name, Symbol) and name not in grammar.networks:
        name = grammar.name_for(show_readable(name))
    if name in grammar.networks:
        return grammar.networks[name]
    if name in grammar.states:
        return grammar.network_of(name)
    hint = did_you_mean(name, [*grammar.networks, *grammar.states])
    raise AtnError(f"no network or state is named {name}", hint=hint, code="undefined-state")


def named_in(machine: MachineCore, form: Value, kind: str) -> Value:
    """What a SHOW or EDIT call means: its name; for *, the current state; with nothing, the last one of its kind."""
    name = form[1] if len(form) > 1 else last_named(machine.store, kind)
    if name is STAR:
        name = (machine.state or machine.environment.start_state()).name
    return name


def last_named(store: Store, kind: str) -> Value:
    return store.get(LAST_NAMED, kind, STAR)


def remember_named(machine: MachineCore, kind: str, name: Value) -> None:
    machine.store.put(LAST_NAMED, kind, name)


@DISPLAY.function(
    "(showstate [state])", effect=Effect.WRITES, quoting=True, names=(Use.SHOWS_STATE,), does=(Use.PRINTS,)
)
def _showstate(machine: MachineCore, form: Value) -> Value:
    """Prints a state: the one named, * for the current one, or by default the last one shown or edited."""
    state = machine.grammar.state(named_in(machine, form, "state"))
    remember_named(machine, "state", state.name)
    machine.console.write_line(state_text(state))
    return NIL


@DISPLAY.function("(showatn [network-or-state])", effect=Effect.WRITES, quoting=True, does=(Use.PRINTS,))
def _showatn(machine: MachineCore, form: Value) -> Value:
    """Prints a network, chosen as for SHOWSTATE."""
    network = find_network(machine.grammar, named_in(machine, form, "network"))
    remember_named(machine, "network", network.name)
    machine.console.write_line(network_text(network))
    return NIL


def _outdented(span: Span) -> str:
    import textwrap

    return textwrap.dedent("\n".join((" " * (span.column - 1) + span.text).splitlines()))
