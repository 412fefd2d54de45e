"""Commands for the project's suites: running them, adding the current sentence, and accepting changes."""

from __future__ import annotations

import os
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

from atncore.diagnostics import AtnError
from atncore.editing.patches import Edit, Revision
from atncore.editing.words import is_bundled
from atncore.lisp.printer import show
from atncore.lisp.values import NIL
from atncore.suites.comparison import Tally, changes_text
from atncore.suites.files import read_suite, suites_of
from atncore.suites.items import SUFFIX, Item, with_item
from workbench.commands.registry import command, usage_error
from workbench.reports.suites import notes_on, section_name, tally_table, version_hint
from workbench.session import Session
from workbench.session.live_suites import Report

_MOST_LISTED = 30
_READ_ONLY = "`atn init` starts a project of your own, and :save copies this one"


@command("suite", "test")
def suite(session: Session, _: str) -> None:
    """Run the suites, and list the sentences that fail or have changed."""
    report = _fresh_report(session)
    findings = list(_findings(report))
    sections: defaultdict[str, Tally] = defaultdict(Tally)
    for run in report.runs:
        for result in run.results:
            sections[section_name(run.path, result, len(report.runs) > 1)].add(result)
    total = Tally(report.results)
    lines = findings[:_MOST_LISTED]
    if len(findings) > _MOST_LISTED:
        lines.append(f"… and {len(findings) - _MOST_LISTED:,} more")
    for run in report.runs:
        lines += [version_hint(run.path.name, each) for each in run.results if each.item.wants_version_2][:1]
    if not session.frontend.has_panes:
        lines += tally_table(sections, total)
    changes = changes_text(change.kind for change in report.changes)
    session.say("\n".join([*lines, f"{total.passed:,} of {total.total:,} pass; {changes}"]))
    if total.passed < total.total:
        session.console.failures += 1


@command("add [good|bad|parse|count]")
def add(session: Session, verdict: str) -> None:
    """Add the current sentence to the suite, and save that.

    It is added as the grammar judges it, unless you say that it is good or bad. With parse, the parse on show is
    expected of it; with count, its number of parses. A sentence that a suite already has is changed in place.
    """
    item = _item(session, verdict.lower())
    path = _suite_for(session, item)
    editor = session.editor
    before = editor.side_file(path)
    editor.apply_to_side_files(Edit(f"add a sentence to {path.name}", (Revision(before, with_item(before, item)),)))
    session.say(f"In {path.name}: {item.text()}")
    session.suites.note_change()


@command("accept")
def accept(session: Session, _: str) -> None:
    """Store what the suites' sentences do now as their baseline."""
    if any(is_bundled(os.fspath(path)) for path in suites_of(session.project)):
        raise AtnError("a bundled suite is read-only", hint=_READ_ONLY)
    _fresh_report(session)
    for path in session.suites.accept():
        session.say(f"Stored the baseline in {path.name}")


def _fresh_report(session: Session) -> Report:
    suites = session.suites
    suites.note_change()
    report = suites.current()
    for fault in report.faults:
        session.report(fault.diagnostic)
    if not report.runs:
        raise AtnError("there is no suite to run", hint=":add starts one with the current sentence")
    return report


def _findings(report: Report) -> Iterator[str]:
    for run in report.runs:
        changes = {change.result.item: change for change in run.changes}
        for result in sorted(run.results, key=lambda each: not each.problem):
            if result.problem or result.item in changes or result.untested or result.item.doubt:
                notes = "; ".join(notes_on(result, changes.get(result.item)))
                yield f"{run.path.name}:{result.item.line}: {result.item.marked}\n    {notes}"


def _item(session: Session, verdict: str) -> Item:
    if verdict not in ("", "good", "bad", "parse", "count"):
        raise usage_error("add")
    attempt = session.debugger.current
    if verdict in ("good", "bad"):
        return Item(" ".join(attempt.text.split()), verdict == "good")
    item = Item(" ".join(attempt.text.split()), attempt.seek(0))
    if not item.grammatical and (verdict or attempt.error or attempt.unknown_tokens):
        cause = (
            "ends in an error" if attempt.error else "has an unknown word" if attempt.unknown_tokens else "has no parse"
        )
        raise AtnError(f"the sentence {cause}", hint="say which it is: :add good, or :add bad")
    if verdict == "count":
        return item._replace(parse_count=attempt.count())
    if verdict == "parse":
        if attempt.response and attempt.response.answer:
            rows = attempt.response.answer.rows
            return item._replace(rows=tuple(tuple(NIL if cell is None else cell for cell in row) for row in rows))
        if attempt.reply is not None:
            return item._replace(reply=attempt.reply)
        parses, index = session.analyses.shown_parse
        return item._replace(parses=(show(parses.value(index)),))
    return item


def _suite_for(session: Session, item: Item) -> Path:
    """The suite that has the sentence; else the last one; else a new one beside the grammar."""
    project = session.project
    own = [path for path in suites_of(project) if path.suffix == SUFFIX and not is_bundled(os.fspath(path))]
    for path in filter(os.path.isfile, own):
        if any(each.sentence == item.sentence for each in read_suite(path)):
            return path
    if own:
        return own[-1]
    if project.bundled or project.folder is None:
        raise AtnError("a bundled suite is read-only", hint=_READ_ONLY)
    if project.suites:
        raise AtnError(f"the project lists no {SUFFIX} file", hint="add one to the suites of atn.toml")
    return project.folder / (Path(project.name).stem + SUFFIX)
