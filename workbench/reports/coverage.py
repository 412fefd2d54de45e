"""Which arcs a corpus uses, and where the search wastes its steps."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from textwrap import shorten

from atncore.analysis.arc_order import Advice
from atncore.analysis.coverage import Coverage
from atncore.analysis.generation import Cover
from atncore.grammar.model import Arc, Grammar
from atncore.wording import counted, short_place
from workbench.reports.lines import ReportLine

_MOST_LISTED = 20
_MOST_WASTEFUL = 5


def coverage_lines(coverage: Coverage, *, all_unused: bool = False) -> Iterator[ReportLine]:
    noun, arcs, unused = _units(coverage.grammar, coverage.unused)
    used = arcs - len(unused)
    text = f"Coverage: {used:,} of {counted(arcs, noun)} ({100 * used // max(arcs, 1)}%) are on a parse; "
    text += f"{coverage.accepted:,} of {counted(coverage.sentences, 'sentence')} parsed"
    if coverage.unfinished:
        text += f", and {coverage.unfinished:,} hit a limit or an error"
    yield ReportLine(f"{text}.", "bold")
    most = None if all_unused else _MOST_LISTED
    if unused:
        yield ReportLine("On no parse:", "bold")
    for arc in unused[:most]:
        tried, taken, _, _ = coverage.of(arc)
        fate = f"taken {_times(taken)}, to no end" if taken else f"tried {_times(tried)}" if tried else "never tried"
        yield ReportLine(f"  {_named(arc)}: {fate}", arc=arc)
    if most is not None and len(unused) > most:
        yield ReportLine(f"  … and {len(unused) - most:,} more", "dim")
    if coverage.wasted_steps:
        share = coverage.wasted_steps / coverage.steps
        yield ReportLine(
            f"Backtracking takes back {share:.0%} of {counted(coverage.steps, 'step')}, most of them on:", "bold"
        )
    for arc in coverage.most_wasteful()[:_MOST_WASTEFUL]:
        tried, taken, _, wasted = coverage.of(arc)
        yield ReportLine(
            f"  {wasted / coverage.steps:4.0%} {_named(arc)}: tried {_times(tried)}, taken {taken:,}", arc=arc
        )


def advice_lines(advice: Sequence[Advice], coverage: Coverage) -> Iterator[ReportLine]:
    yield ReportLine("Arc order:" if advice else "No change to the order of arcs was found to save steps.", "bold")
    for arc, before, saved, changed in advice:
        text = f"  In {arc.state}, put arc {arc.number} ({arc.label}) before arc {before.number} ({before.label}): "
        text += f"saves {counted(saved, 'step')} ({saved / coverage.steps:.0%}); "
        if changed:
            yield ReportLine(f'{text}changes {counted(len(changed), "first parse")}, as of "{changed[0]}"', "bad", arc)
        else:
            yield ReportLine(text + "no first parse changes", "good", arc)


def arc_table(coverage: Coverage) -> Iterator[ReportLine]:
    yield ReportLine(f"{'tried':>9}{'taken':>9}{'parsed':>8}{'wasted':>9}  arc", "bold")
    for arc in coverage.grammar.arcs():
        tried, taken, parsed, wasted = coverage.of(arc)
        yield ReportLine(
            f"{tried:9,}{taken:9,}{parsed:8,}{wasted:9,}  {arc!r}: {arc.label}", "plain" if parsed else "bad", arc
        )


def cover_lines(cover: Cover, grammar: Grammar) -> Iterator[ReportLine]:
    noun, arcs, missed = _units(grammar, cover.missed)
    yield ReportLine(
        f"{counted(len(cover.sentences), 'sentence')}, taking {arcs - len(missed):,} of {counted(arcs, noun)}."
    )
    if missed:
        yield ReportLine("No sentence was found for:")
    yield from (ReportLine(f"  {_named(arc)}", arc=arc) for arc in missed[:_MOST_LISTED])
    if len(missed) > _MOST_LISTED:
        yield ReportLine(f"  … and {len(missed) - _MOST_LISTED:,} more", "dim")


def _units(grammar: Grammar, some: Sequence[Arc]) -> tuple[str, int, Sequence[Arc]]:
    """What is counted, how many the grammar has, and those among these arcs. A rule is counted by its own arc."""
    if rules := sum(1 for arc in grammar.arcs() if arc.rule):
        return "rule", rules, sorted((arc for arc in some if arc.rule), key=lambda arc: arc.span[1] if arc.span else 0)
    return "arc", sum(1 for _ in grammar.arcs()), some


def _named(arc: Arc) -> str:
    if arc.rule:
        return f"{shorten(arc.rule, 100, placeholder=' …')} ({short_place(arc.span)})"
    return f"{arc!r}, {arc.label}" + (f" ({short_place(arc.span)})" if arc.span else "")


def _times(count: int) -> str:
    return "once" if count == 1 else f"{count:,} times"
