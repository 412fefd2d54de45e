"""atn mine: what to mend first, from the sentences of a corpus that fail."""

from __future__ import annotations

import json
from argparse import ArgumentParser, Namespace
from contextlib import closing

from atncore.analysis.mining import Judge, Mine, sentences_to_mine
from atncore.corpora.lines import Lines
from atncore.corpora.running import Parallelism, answers
from atncore.diagnostics import AtnError
from workbench.cli.options import add_parallel_options, add_run_options, standard_input, world_of
from workbench.cli.progress import Progress
from workbench.commands.quantities import positive
from workbench.prompt.terminal import OK, output
from workbench.reports.lines import plain_text
from workbench.reports.mining import mining_lines


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("files", nargs="*", metavar="FILE", help="a sentence a line, or CoNLL-U (default: standard input)")
    add("--running-text", action="store_true", help="the text is paragraphs, to be cut into sentences")
    add("--top", type=positive, default=15, metavar="N", help="how many to list of each kind (default: %(default)s)")
    add("--format", choices=("text", "json"), default="text", help="default: %(default)s")
    add_run_options(parser)
    add_parallel_options(parser)


def run(arguments: Namespace) -> int:
    files = [standard_input() if name == "-" else Lines.of_file(name) for name in arguments.files or ["-"]]
    world, mine = world_of(arguments), Mine()
    judge = Judge(arguments.engine, arguments.max_steps, arguments.timeout)
    parallelism = Parallelism(arguments.jobs, arguments.scheduler, arguments.eval)
    for lines in files:
        sentences = sentences_to_mine(lines, world, arguments.running_text)
        verdicts = answers(world, judge.verdict, sentences, parallelism)
        with closing(verdicts), Progress(lines) as progress:
            for verdict in verdicts:
                mine.add(verdict)
                progress.advance()
    if not mine.statuses:
        raise AtnError(f"{', '.join(each.name for each in files)} has no sentence to mine")
    if arguments.format == "json":
        (words, sequences), states = mine.suspects(arguments.top), mine.states(arguments.top)
        counts = {status: mine.statuses[status] for status in ("parsed", "failed", "limit", "error")}
        rows = {
            "words": [each._asdict() for each in words],
            "sequences": [each._asdict() for each in sequences],
            "states": [each._asdict() for each in states],
        }
        output(json.dumps({"sentences": mine.statuses.total(), **counts, **rows}, ensure_ascii=False))
    else:
        output(plain_text(mining_lines(mine, arguments.top)))
    return OK
