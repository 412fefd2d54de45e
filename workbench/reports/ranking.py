"""The best parses of a sentence, and what made the first beat each of the others."""

from __future__ import annotations

from collections.abc import Iterator

from atncore.lisp.printer import show_brief
from atncore.ranking.contrast import advantages
from atncore.ranking.outcome import DerivedOutcome
from atncore.scanning.tokens import as_written
from atncore.wording import counted
from workbench.reports.lines import ReportLine

PARSES_COMPARED = 3
_WIDTH, _MOST_WORDS = 150, 5
_MOST_ADVANTAGES = 6


def ranking_lines(outcome: DerivedOutcome, most: int = PARSES_COMPARED) -> Iterator[ReportLine]:
    values = outcome.first(most)
    if not values:
        unknown = " ".join(outcome.unknown_words)
        yield ReportLine(outcome.message or "No parse." + f" Not in the lexicon: {unknown}" * bool(unknown), "bad")
        return
    more = outcome.reach(most + 1)
    yield ReportLine(f"{'The best ' * more}{counted(len(values), 'parse')}, in order of score.", "bold")
    for index, value in enumerate(values):
        yield ReportLine(f"{index + 1}. {outcome.scores[index]:.2f}  {show_brief(value, _WIDTH)}", "good", parse=value)
        if index:
            yield from contrast_lines(outcome, index)


def fragment_lines(outcome: DerivedOutcome) -> Iterator[ReportLine]:
    if not outcome.fragments:
        yield ReportLine("The sentence parses whole." if outcome.found else outcome.message or "No parse.")
        return
    yield ReportLine(f"No parse. The best cover has {counted(len(outcome.fragments), 'piece')}.", "bold")
    for start, end, derivation in outcome.fragments:
        words = as_written(outcome.tokens[start:end])
        if derivation is None:
            yield ReportLine(f'  "{words}" belongs to no constituent', "bad")
        else:
            network = outcome.world.grammar.network_of(derivation.state).name
            yield ReportLine(f'  "{words}" is {network}', "good", parse=derivation.value)


def contrast_lines(outcome: DerivedOutcome, index: int) -> Iterator[ReportLine]:
    """The choices that put the first parse ahead of another."""
    found = advantages(outcome.ranker, outcome.derivations[0], outcome.derivations[index])
    number, gap = index + 1, outcome.scores[0] - outcome.scores[index]
    weighed = [each for each in found if each.gain]
    if not weighed:
        yield ReportLine(f"   No weight tells parse {number} from parse 1. One of these could:")
    else:
        yield ReportLine(f"   Parse 1 leads parse {number} by {gap:.2f}:")
    shown = (weighed or found)[:_MOST_ADVANTAGES]
    for gain, side, feature, words in shown:
        text = f"   {gain or 0:+7.2f}  only {number if side else 1} has  {feature}"
        yield ReportLine(text + f'  at "{_shortened(words)}"' * bool(words), "plain" if gain >= 0 else "dim")
    if rest := weighed[len(shown) :]:
        total = sum(each.gain for each in rest)
        yield ReportLine(f"   {total:+7.2f}  {counted(len(rest), 'smaller difference')}", "dim")


def _shortened(text: str) -> str:
    words = text.split()
    return text if len(words) <= _MOST_WORDS else " ".join([*words[:2], "…", *words[-2:]])
