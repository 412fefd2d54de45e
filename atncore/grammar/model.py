"""Networks, states and arcs. They are made from text and never changed."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import NamedTuple

from atncore.diagnostics import AtnError, Diagnostic, did_you_mean
from atncore.grammar.operations import MatchWords, Operation, Pop, Push, flattened
from atncore.lisp.expander import Expression
from atncore.lisp.printer import show_brief
from atncore.lisp.reader import read_atom
from atncore.lisp.values import Symbol, Value, fold
from atncore.sources import Span


class Arc:
    """`kind` and `label` are for people: "CAT" and "CAT DET". Only `operations` says what the arc does.

    `number` counts from 1 within the state. `targets` are the states that its text may go TO or JUMP to.
    """

    __slots__ = ("form", "kind", "label", "number", "operations", "span", "state", "targets")

    def __init__(
        self,
        state: Symbol,
        number: int,
        kind: str,
        label: str,
        operations: tuple[Operation, ...],
        targets: tuple[Symbol, ...],
        form: Value,
        span: Span | None,
    ) -> None:
        self.state = state
        self.number = number
        self.kind = kind
        self.label = label
        self.operations = operations
        self.targets = targets
        self.form = form
        self.span = span

    @property
    def pushes(self) -> tuple[Symbol, ...]:
        return tuple(each.state for each in flattened(self.operations) if isinstance(each, Push))

    @property
    def pops(self) -> bool:
        return any(isinstance(each, Pop) for each in flattened(self.operations))

    @property
    def words(self) -> tuple[Value, ...]:
        matches = (each for each in flattened(self.operations) if isinstance(each, MatchWords))
        return tuple(word for each in matches for place in each.places for word in place)

    @property
    def rule(self) -> str | None:
        """In a grammar that is written as rules, the text of the one rule that ends with this arc."""
        return None

    def rules_text(self) -> str:
        """In a grammar that is written as rules, the first few that take this arc, on one line."""
        return ""

    def conditions(self) -> list[str] | None:
        """What a diagram shows in place of the arc's code, if the notation made that code."""
        return None

    def refusal(self, registers: Mapping[Symbol, Value], star: Value) -> str | None:
        """Why the arc's test was false, if the notation made that test and can say it better than its code does."""
        return None

    def __repr__(self) -> str:
        return f"{self.state}, arc {self.number}"


class ArcOutline(NamedTuple):
    """What an arc reads, and where it leads. The `subjects` are a WRD's words, a CAT's categories or a PUSH's state."""

    kind: str
    subjects: tuple[Value, ...]
    target: Symbol | None


class State:
    """A state that a macro or function made is not `written`: its span is that of the call.

    `defaults` are the registers that a PUSH to it sets. `network` is None outside a DEFATN.
    """

    __slots__ = ("arcs", "defaults", "name", "network", "span", "written")
    # Whether it stands for a place in some rules, such as S -> NP • VP.
    of_rules = False

    def __init__(
        self,
        name: Symbol,
        arcs: tuple[Arc, ...],
        span: Span | None,
        written: bool = True,
        network: Symbol | None = None,
        defaults: tuple[tuple[Symbol, Expression], ...] = (),
    ) -> None:
        self.name = name
        self.arcs = arcs
        self.span = span
        self.written = written
        self.network = network
        self.defaults = defaults

    @property
    def words(self) -> tuple[Value, ...]:
        return tuple(word for arc in self.arcs for word in arc.words)

    @property
    def final(self) -> bool:
        return any(arc.pops for arc in self.arcs)

    @property
    def is_plain(self) -> bool:
        """Whether the notation vouches that the arcs have no tests, and only build a tree.

        That is a list of the network's name, and then each word and constituent that the level has read.
        """
        return False

    @property
    def is_constituent(self) -> bool:
        """False in a network that the notation has put above the start, only to check what that gives."""
        return True

    @property
    def tested_registers(self) -> tuple[Symbol, ...] | None:
        """If the notation vouches that tests see only the atoms in these, and the first item of what is popped."""
        return None

    def outlines(self) -> list[ArcOutline]:
        """If it is `of_rules`: one for each way to go on, which is one arc if it `is_plain`. They are quick to make."""
        raise NotImplementedError

    def rules_text(self) -> str:
        """The rules that pass through it, if it is `of_rules`."""
        return ""

    def __repr__(self) -> str:
        return self.name.name


class Network(NamedTuple):
    """A DEFATN. Loose states are grouped by where they lead, and such a network has no span."""

    name: Symbol
    states: tuple[State, ...]
    span: Span | None


class Grammar:
    """The states as they stand at one moment, in order of definition. `faults` are the arcs that were left out."""

    def __init__(
        self,
        states: Mapping[Symbol, State],
        network_spans: Mapping[Symbol, Span | None],
        faults: tuple[Diagnostic, ...] = (),
    ) -> None:
        self.faults = faults
        self.states = states
        self._network_spans = network_spans

    def state(self, name: Value, span: Span | None = None) -> State:
        found = (self.states.get(name) or self._by_spelling.get(name.name)) if isinstance(name, Symbol) else None
        if found is None:
            shown = name if isinstance(name, Symbol | str) else show_brief(name)
            raise AtnError(f"no state is named {shown}", span, did_you_mean(shown, self.states), "undefined-state")
        return found

    def name_for(self, text: str) -> Value:
        """The name that a user means by this text. Rules keep small letters in their names, as in Det."""
        name, found = read_atom(text), self._by_spelling.get(text)
        if found is None and name not in self.states and isinstance(name, Symbol):
            found = self._by_spelling.get(name.name)
        return found.name if found else name

    @cached_property
    def _by_spelling(self) -> dict[str, State]:
        """The states that rules made, by their names both as written and as Lisp reads them."""
        made = [state for state in self.states.values() if state.of_rules]
        return {fold(state.name.name): state for state in made} | {state.name.name: state for state in made}

    def arcs(self) -> Iterator[Arc]:
        for state in self.states.values():
            yield from state.arcs

    @cached_property
    def words(self) -> frozenset[Value]:
        """The words that stand on WRD and PHRASE arcs."""
        return frozenset(word for state in self.states.values() for word in state.words)

    @cached_property
    def networks(self) -> Mapping[Symbol, Network]:
        members: dict[Symbol, list[State]] = {}
        for name, state in self.states.items():
            members.setdefault(self._homes[name], []).append(state)
        return {name: Network(name, tuple(states), self._network_spans.get(name)) for name, states in members.items()}

    def network_of(self, state: Symbol) -> Network:
        return self.networks[self._homes[self.state(state).name]]

    @cached_property
    def _homes(self) -> dict[Symbol, Symbol]:
        """A loose state joins the first network that leads to it without a PUSH, or founds one."""
        homes = {name: state.network for name, state in self.states.items() if state.network}
        if len(homes) == len(self.states):
            return homes
        entered = {target for arc in self.arcs() for target in arc.targets if target is not arc.state}
        pushed = {target for arc in self.arcs() for target in arc.pushes}
        first = next(iter(self.states), None)
        founders = [name for name in self.states if name is first or name in pushed or name not in entered]
        for name in (*homes, *founders, *self.states):
            home = homes.setdefault(name, name)
            pending = [name]
            while pending:
                for target in (target for arc in self.states[pending.pop()].arcs for target in arc.targets):
                    if target in self.states and target not in homes:
                        homes[target] = home
                        pending.append(target)
        return homes
