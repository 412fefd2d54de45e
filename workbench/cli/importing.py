"""atn import: other tools' words as dictionary entries, and their test items as a suite."""

from __future__ import annotations

import os
from argparse import ArgumentParser, Namespace
from contextlib import closing
from itertools import islice
from pathlib import Path

from atncore.corpora.lines import Lines
from atncore.diagnostics import AtnError
from atncore.files import read_source, write_source
from atncore.lexicon.importers import FORMATS, format_of, import_words
from atncore.lexicon.importers.encodings import read_text
from atncore.lexicon.importers.report import ImportReport
from atncore.lexicon.writing import with_entries
from atncore.sources import Source
from atncore.suites.files import is_profile
from atncore.suites.interlinear_files import interlinear_format, read_interlinear
from atncore.suites.items import Item, source_lines, suite_text, version_of
from atncore.suites.tsdb import is_item_line, read_item_file, read_profile
from atncore.wording import counted
from workbench.cli.lexicons import world_with_lexicon
from workbench.cli.progress import Progress
from workbench.prompt.terminal import OK, output, remark, report

_MOST_WARNINGS = 10
_SUITE_FORMATS = ("item", "matrix", "toolbox")
_LINES_TO_DETECT = 500


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("source", metavar="SOURCE", help="a file, an [incr tsdb()] profile, `wordnet` or `wordnet:ID`")
    add(
        "--from",
        dest="kind",
        choices=(*FORMATS, *_SUITE_FORMATS),
        help="its format (default: detected; csv covers TSV)",
    )
    add("--category", metavar="NAME", help="the category of words that are given none")
    add("--encoding", metavar="NAME", help="the file's encoding, such as cp1251 (default: detected, or refused)")
    add("--writing-system", metavar="TAG", help="which spelling to take from LIFT (default: the commonest)")
    add("--affixes", metavar="FILE.morph", help="write LIFT's affixes to this new file, and import bare stems")
    add("-o", "--output", metavar="FILE", help="add to this file, in place of printing")
    parser.epilog = "With -g, words are put in the grammar's paradigms, and those that its lexicon has are left out."


def run(arguments: Namespace) -> int:
    kind = arguments.kind or _suite_format(arguments.source)
    is_suite = kind in _SUITE_FORMATS
    if arguments.affixes and os.path.lexists(arguments.affixes):
        raise AtnError(f"{arguments.affixes} exists already, so nothing was imported", hint="name a new file")
    target = arguments.output or ""
    file = read_source(target) if os.path.exists(target) else Source(target, "")
    lines, summary = _suite(arguments, str(kind), file) if is_suite else _dictionary(arguments)
    if arguments.output is None:
        output("\n".join(lines))
    else:
        present = set() if is_suite else set(source_lines(file))
        write_source(with_entries(file, [line for line in lines if line not in present]))
    remark("\n".join(summary))
    return OK


def _suite_format(name: str) -> str | None:
    if not os.path.isfile(name):
        return "item" if is_profile(Path(name)) else None
    if format_of(name) != "csv":
        return None
    with closing(Lines.of_file(name)) as lines:
        opening = list(islice(filter(None, lines), _LINES_TO_DETECT))
    return "item" if opening and is_item_line(opening[0]) else interlinear_format(opening)


def _suite(arguments: Namespace, kind: str, existing: Source) -> tuple[list[str], list[str]]:
    """Glosses need version 2. Sentences that are added to a suite are written in its version."""
    name, account = arguments.source, ImportReport()
    if kind == "item":
        items = _tsdb_items(name, arguments.encoding, account)
    else:
        items = read_interlinear(list(source_lines(read_text(name, arguments.encoding, account))), name, kind, account)
    is_new = not existing.text.strip()
    version = (1 if kind == "item" else 2) if is_new else version_of(existing)
    if kind != "item" and version == 1:
        message = f"{existing.name} cannot hold glosses, so nothing was imported"
        raise AtnError(message, hint="make its first line `# version 2`, or name a new file")
    opening = ["# version 2"] if is_new and version == 2 else []
    summary = f"Sentences: {len(items):,}, of which starred: {sum(not item.grammatical for item in items):,}."
    return [*opening, f"# {_origin(name)}", *suite_text(items, version)], [*account.lines(), summary]


def _tsdb_items(name: str, encoding: str | None, account: ImportReport) -> list[Item]:
    ignored: list[str] = []
    if is_profile(Path(name)):
        items = list(read_profile(Path(name), ignored))
    else:
        items = list(read_item_file(source_lines(read_text(name, encoding, account)), name, ignored))
    account.read.append(f"[incr tsdb()]: {counted(len(items) + len(ignored), 'item')}")
    account.assume("an item is grammatical only if its i-wf is 1")
    for sentence in ignored:
        account.skip("items that are empty, or whose i-wf is 2", sentence)
    return items


def _dictionary(arguments: Namespace) -> tuple[list[str], list[str]]:
    lexicon = None
    if arguments.grammar or arguments.lexicon:
        world = world_with_lexicon(arguments, to_write=arguments.output)
        lexicon = world.dialect.lexicon(world.store, world.grammar_words)
    with Progress(unit="words") as progress:
        imported = import_words(
            arguments.source,
            arguments.kind,
            category=arguments.category,
            lexicon=lexicon,
            language=arguments.language,
            encoding=arguments.encoding,
            writing_system=arguments.writing_system,
            stems=bool(arguments.affixes),
            progress=progress.advance,
        )
    for warning in imported.warnings[:_MOST_WARNINGS]:
        report(warning)
    origin = f"; {_origin(arguments.source)}"
    lines, summary = [origin, *imported.entries], f"Words imported: {imported.words:,}."
    if imported.known:
        summary += f" Already known: {imported.known:,}."
    if imported.affixes and arguments.affixes:
        write_source(with_entries(Source(arguments.affixes, ""), [origin, *imported.affixes]))
        summary += f" The affixes are in {arguments.affixes}."
    elif imported.affixes:
        lines += (f"; {line}" for line in imported.affixes if line and not line.startswith(";"))
        summary += " The affixes are only comments: --affixes FILE.morph makes a morphology of them."
    elif arguments.affixes:
        summary += " There are no affixes."
    return lines, [*imported.report.lines(), summary]


def _origin(name: str) -> str:
    return f"Imported from {' '.join(os.path.basename(os.path.abspath(name)).split())}."
