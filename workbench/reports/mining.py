"""What error mining found. Choosing an example asks why it failed."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from atncore.analysis.mining import Mine, StuckState, Suspect
from workbench.reports.lines import ReportLine

_INDENT = " " * 6
_TROUBLES = {"limit": "met a limit", "error": "met an error"}


def mining_lines(mine: Mine, most: int) -> Iterator[ReportLine]:
    statuses, (words, sequences) = mine.statuses, mine.suspects(most)
    total = statuses.total()
    others = "".join(f", {statuses[each]:,} {said}" for each, said in _TROUBLES.items() if statuses[each])
    yield ReportLine(f"{statuses['parsed']:,} of {total:,} parsed ({statuses['parsed'] / total:.1%}){others}", "bold")
    sections: dict[str, Sequence[Suspect | StuckState]] = {
        "Words": words,
        "Word sequences": sequences,
        "States in which the parser got furthest": mine.states(most),
    }
    for title, found in sections.items():
        if found:
            yield from (ReportLine(""), ReportLine(title, "bold"))
        for each in found:
            yield ReportLine(f"  {_heading(each)}", "bad")
            yield from (ReportLine(_INDENT + text, sentence=text, command=f"why {text}") for text in each.examples)


def _heading(found: Suspect | StuckState) -> str:
    if isinstance(found, StuckState):
        return f"{found.state}: {found.failed:,} failed, before {'  '.join(found.before)}"
    unknown = " (not in the lexicon)" if found.unknown else ""
    return f"{found.text}{unknown}: in {found.failed:,} failed of {found.sentences:,}, blamed for {found.blame:g}"
