"""atn [PATH]: the workbench."""

from __future__ import annotations

import sys
from argparse import ArgumentParser, Namespace
from contextlib import suppress
from pathlib import Path

from atncore.diagnostics import AtnError
from atncore.project import PROJECT_FILE, nearest_project
from workbench.cli.options import add_grammar_options, add_run_options, project_at_hand
from workbench.terminal import OK


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("path", nargs="?", metavar="PATH", help="a project, a grammar file or a bundled name")
    add_grammar_options(parser)
    add_run_options(parser)


def run(arguments: Namespace) -> int:
    if arguments.path is not None:
        alone = not (arguments.grammar or arguments.lexicon)
        arguments.grammar = [_project_with(arguments.path) if alone else arguments.path, *arguments.grammar]
    project = project_at_hand(arguments)
    if not (sys.stdin and sys.stdin.isatty() and sys.stdout.isatty()):
        raise AtnError("the workbench needs a terminal", hint="in a pipe or a script, use atn parse or atn repl")
    from workbench.session import Session, Settings, Workspace
    from workbench.tui.app import run as open_workbench

    settings = Settings(arguments.engine, arguments.max_steps, arguments.timeout, tuple(arguments.eval))
    with Session(project, settings, Workspace.of(project)) as session:
        open_workbench(session)
    return OK


def _project_with(name: str) -> str:
    """A file that belongs to a project opens the project, since alone it would have no words or no states."""
    path = Path(name)
    with suppress(AtnError):
        project = nearest_project(path.resolve().parent) if path.is_file() else None
        if project and project.folder:
            files = (*project.grammars, *project.lexicons, *project.suites)
            if path.resolve() in map(Path.resolve, files):
                return str(project.folder / PROJECT_FILE)
    return name
