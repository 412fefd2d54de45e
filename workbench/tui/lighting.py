"""The run and the breakpoints, as marks on the grammar that is on show."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import islice

from atncore.grammar.model import Arc, Grammar, State
from atncore.machine import events
from atncore.machine.events import Event
from workbench.session.breakpoints import Breakpoint
from workbench.tui.pane import Overlay

_MOST_STEPS_LIT = 3000


def counterpart(grammar: Grammar, subject: State | Arc | None) -> State | Arc | None:
    """The state or arc of the same name and number: a run may be older than the grammar."""
    if isinstance(subject, Arc):
        state = grammar.states.get(subject.state)
        return state.arcs[subject.number - 1] if state and subject.number <= len(state.arcs) else None
    return subject and grammar.states.get(subject.name)


def mark_of(point: Breakpoint) -> str:
    return "○" if not point.enabled else "◇" if not point.stops else "◆" if point.condition or point.skip else "●"


def breakpoint_marks(grammar: Grammar, points: Iterable[Breakpoint]) -> dict[State | Arc, str]:
    marks: dict[State | Arc, str] = {}
    for point in points:
        kind, name, number = point.target
        state = grammar.states.get(name) if kind in ("state", "arc") else None
        if state and number <= len(state.arcs):
            marks[state.arcs[number - 1] if number else state] = mark_of(point)
    return marks


def run_overlay(grammar: Grammar, event: Event) -> Overlay:
    """Each network shows the path of its latest visit. The current state's earlier arcs have been given up."""
    at = event.configuration
    visits: dict[object, object] = {}
    path: list[State | Arc | None] = []
    for step in islice(event.path(), _MOST_STEPS_LIT):
        then = step.configuration
        if then.state and then.state.name in grammar.states:
            network = grammar.network_of(then.state.name).name
            if visits.setdefault(network, then.level) is then.level:
                path += [then.arc] if isinstance(step, events.ArcTried) else [then.state]
    failing = isinstance(event, events.ArcBlocked | events.StateFailed)
    tags = dict.fromkeys(path, "path")
    for subject, tag in ((at.state, "current"), (at.arc, "blocked" if failing else "current")):
        tags.pop(subject, None)
        tags[subject] = tag
    lit = {shown: tag for subject, tag in tags.items() if (shown := counterpart(grammar, subject))}
    tried = at.state.arcs[: at.arc.number - 1 if at.arc else None] if at.state and (at.arc or failing) else ()
    return Overlay(lit=lit, tinted={shown: "failed" for arc in tried if (shown := counterpart(grammar, arc))})
