"""Commands that ask the grammar questions."""

from __future__ import annotations

import re
from itertools import islice
from pathlib import Path

from atncore.analysis.ambiguity import Ambiguity
from atncore.analysis.arc_order import advise
from atncore.analysis.check import check as find_faults
from atncore.analysis.corpus import corpus_of, items_of, readable_items
from atncore.analysis.coverage import measure_coverage
from atncore.analysis.generation import Generator
from atncore.analysis.hits import hits_in
from atncore.diagnostics import AtnError
from atncore.suites.items import Item
from workbench.commands import registry
from workbench.commands.breakpoints import read_breakpoint
from workbench.commands.registry import command, number, split_first_word
from workbench.reports.ambiguity import ambiguity_lines, choose
from workbench.reports.check import finding_lines
from workbench.reports.coverage import advice_lines, cover_lines, coverage_lines
from workbench.reports.hits import hit_lines
from workbench.reports.lines import plain_text
from workbench.reports.why import why_lines
from workbench.session import Session

_LONGER_SECONDS = 15.0


def _corpus(session: Session, name: str = "") -> list[Item]:
    return list(items_of(corpus_of(session.project, [Path(name).expanduser()] if name else [])))


@command("why [SENTENCE]", analysis=True)
def why(session: Session, _: str) -> None:
    """Explain why a sentence failed, with repairs that were tried; or why it parsed."""
    session.analyses.tell("why", why_lines(session.analyses.explain()))


@command("why-more [SENTENCE]", analysis=True)
def why_more(session: Session, _: str) -> None:
    """Search for repairs for longer, and list every obstacle and repair."""
    session.analyses.tell("why", why_lines(session.analyses.explain(_LONGER_SECONDS), None, None))


@command("check", analysis=True)
def check(session: Session, _: str) -> None:
    """Find faults in the grammar and its lexicon without parsing."""
    findings = find_faults(session.world)
    session.analyses.tell("check", list(finding_lines(findings)))
    if any(finding.severity == "error" for finding in findings):
        session.console.failures += 1


@command("coverage [FILE]", "profile", analysis=True)
def coverage(session: Session, name: str) -> None:
    """Count how the suite, or a file of sentences, uses each arc, and where steps are wasted."""
    results = session.analyses
    results.coverage = measure_coverage(session.world, _corpus(session, name), results.time_limit())
    results.tell("coverage", list(coverage_lines(results.coverage, all_unused=session.frontend.has_panes)))


@command("advise [FILE]", analysis=True)
def advise_on_order(session: Session, name: str) -> None:
    """Try other orders of arcs on the suite, and say what each saves and changes."""
    results, items = session.analyses, _corpus(session, name)
    found = results.coverage = measure_coverage(session.world, items, results.time_limit())
    lines = list(advice_lines(advise(session.world, items, found, results.time_limit()), found))
    results.tell("coverage", [*lines, *(coverage_lines(found, all_unused=True) if session.frontend.has_panes else ())])


@command("hits [N|STATE|REGISTER|WORD] [if TEST]", analysis=True)
def hits(session: Session, text: str) -> None:
    """List the suite's sentences that hit a breakpoint.

    Give a breakpoint's number, or describe one as for :break; with neither, the newest is meant. Put `in FILE` first
    to run over a file of sentences. :hit N then opens one of the sentences at that moment.
    """
    parts = re.fullmatch(r"(?:in\s+(\S+)\s+)?(.*)", f"{text} ", re.DOTALL)
    assert parts is not None
    name, text, points = parts[1] or "", parts[2].strip(), list(session.breakpoints)
    if text.isdecimal() or (points and not text):
        point = session.breakpoints.numbered(number(text)) if text else points[-1]
        target, condition, skip = point.target, point.condition, point.skip
    else:
        target, condition, skip = read_breakpoint(session, text)
    results, items = session.analyses, _corpus(session, name)
    found = list(hits_in(session.world, items, target, condition, skip, results.time_limit()))
    results.tell("hits", list(hit_lines(target, condition, found, len(items))))


@command("hit N")
def hit(session: Session, text: str) -> None:
    """Open a sentence that :hits listed, at its first hit."""
    lines = session.analyses.sentence_lines("hits")
    if number(text) > len(lines):
        raise AtnError(f"there is no hit {text}", hint=":hits lists them")
    line = lines[number(text) - 1]
    session.begin(line.sentence or "")
    session.debugger.go_to(line.step or 0)
    session.announcer.announce()


@command("ambiguity [SENTENCE]", analysis=True)
def ambiguity(session: Session, _: str) -> None:
    """List the few choices that tell a sentence's parses apart."""
    results, attempt = session.analyses, session.debugger.current
    results.ambiguity = Ambiguity(results.world_before(attempt), attempt.text, results.time_limit())
    _show_choices(session, results.ambiguity)


def _open_ambiguity(session: Session) -> Ambiguity:
    found = session.analyses.ambiguity
    if found is None or found.sentence != session.debugger.current.text:
        raise AtnError("there are no choices on show", hint=":ambiguity lists them")
    return found


def _show_choices(session: Session, found: Ambiguity) -> None:
    session.analyses.tell("ambiguity", list(ambiguity_lines(found)))
    if found.answers:
        session.debugger.show_parse(found.remaining[0])
        if not found.questions():
            session.say(":keep stores this parse in the suite.")


@command("choose CHOICE")
def choose_parses(session: Session, names: str) -> None:
    """Keep the parses that agree with choices that :ambiguity listed, such as 1a 2c."""
    found = _open_ambiguity(session)
    choose(found, names)
    _show_choices(session, found)


@command("unchoose")
def unchoose(session: Session, _: str) -> None:
    """Take back the last choice."""
    found = _open_ambiguity(session)
    del found.answers[-1:]
    _show_choices(session, found)


@command("keep")
def keep(session: Session, _: str) -> None:
    """Store the one parse that the choices have left in the suite."""
    found = _open_ambiguity(session)
    if found.questions() or not found.remaining:
        raise AtnError(f"{len(found.remaining):,} parses are left", hint=":choose narrows them down to one")
    session.debugger.show_parse(found.remaining[0])
    registry.run(session, "add parse")


@command("generate [N|cover] [SEED]", analysis=True)
def generate(session: Session, text: str) -> None:
    """Print sentences that the grammar accepts or, with cover, a few that take every arc."""
    count, rest = split_first_word(text.lower())
    seed, _ = split_first_word(rest)
    results = session.analyses
    most = 0 if count == "cover" else number(count or "10")
    generator = Generator(session.world, number(seed or "0", 0), time_limit=results.time_limit())
    generator.imitate([item.sentence for item in readable_items(session.project) if item.grammatical])
    cover = None if most else generator.cover()
    # Nothing is said until the end, as the screen may start an analysis again.
    for sentence in list(cover.sentences if cover else islice(generator.sentences(), most)):
        session.say(sentence)
    if cover:
        session.say(plain_text(cover_lines(cover, session.grammar)))
