"""Faults that can be found without parsing. Each pass is a function from a Survey to its findings."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence

from atncore.analysis.check.arcs import repeated_arcs, second_destinations
from atncore.analysis.check.categories import never_held, unknown_categories, unmatchable_words
from atncore.analysis.check.forms import bad_calls, unbound_variables, undefined_functions
from atncore.analysis.check.loops import empty_loops, left_recursion
from atncore.analysis.check.memoisation import not_memoised
from atncore.analysis.check.morphology import unusable_morphology
from atncore.analysis.check.ranking import idle_marks, idle_weights
from atncore.analysis.check.registers import unset_registers, unused_registers
from atncore.analysis.check.silencing import is_silenced
from atncore.analysis.check.states import dead_ends, undefined_states, unreachable_states
from atncore.analysis.check.survey import Survey
from atncore.diagnostics import Diagnostic
from atncore.world import World

Pass = Callable[[Survey], Iterable[Diagnostic]]

UNDEFINED_NAMES: tuple[Pass, ...] = (undefined_states, undefined_functions)
# Fast enough to run while one types.
QUICK: tuple[Pass, ...] = (
    *UNDEFINED_NAMES,
    bad_calls,
    unbound_variables,
    unreachable_states,
    dead_ends,
    repeated_arcs,
    second_destinations,
    left_recursion,
    empty_loops,
    unset_registers,
    unused_registers,
    unknown_categories,
    never_held,
    unmatchable_words,
)
EVERY: tuple[Pass, ...] = (*QUICK, not_memoised, unusable_morphology, idle_marks, idle_weights)


def check(world: World, passes: Sequence[Pass] = EVERY) -> list[Diagnostic]:
    """What loading and the passes found, in the order of the files. The world should be from a tolerant load."""
    survey = Survey(world)
    found = world.dialect.findings(world.grammar_sources, survey.start)
    if found is None:
        found = (finding for each in passes for finding in each(survey))
    findings = dict.fromkeys([*world.diagnostics, *found])
    files = {source.name: n for n, source in enumerate((*world.grammar_sources, *world.lexicon_sources))}

    def place(finding: Diagnostic) -> tuple[int, int, str]:
        span = finding.span
        return (files.get(span.source.name, len(files)), span.start, finding.code) if span else (-1, 0, finding.code)

    return sorted((finding for finding in findings if not is_silenced(finding)), key=place)
