"""atn [PATH]: the workbench."""

from __future__ import annotations

import sys
from argparse import ArgumentParser, Namespace

from atncore.diagnostics import AtnError
from workbench.cli.options import add_grammar_options, add_run_options, project_at_hand
from workbench.cli.terminal import OK


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("path", nargs="?", metavar="PATH", help="a project, a grammar file or a bundled name")
    add_grammar_options(parser)
    add_run_options(parser)


def run(arguments: Namespace) -> int:
    arguments.grammar = [arguments.path] * (arguments.path is not None) + arguments.grammar
    project = project_at_hand(arguments)
    if not (sys.stdin and sys.stdin.isatty() and sys.stdout.isatty()):
        raise AtnError("the workbench needs a terminal", hint="in a pipe or a script, use atn parse or atn repl")
    from workbench.session import Session, Settings, Workspace
    from workbench.tui.app import run as open_workbench

    settings = Settings(arguments.engine, arguments.max_steps, arguments.timeout, tuple(arguments.eval))
    with Session(project, settings, Workspace.of(project)) as session:
        open_workbench(session)
    return OK
