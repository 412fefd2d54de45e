"""The lexicon for a subcommand that needs no grammar."""

from __future__ import annotations

from argparse import Namespace
from pathlib import Path

from atncore.lexicon.lexicon import Lexicon
from atncore.lisp.context import Console
from atncore.project import Project, find_lexicons, nearest_project
from atncore.world import World, load_world
from workbench.cli.options import project_of
from workbench.prompt.terminal import report

_MOST_WARNINGS = 10


def lexicon_of(arguments: Namespace) -> Lexicon:
    return world_with_lexicon(arguments).lexicon


def world_with_lexicon(arguments: Namespace, to_write: str | None = None) -> World:
    """The project may already name the file that is about to be written."""
    if arguments.lexicon and not arguments.grammar and nearest_project() is None:
        settings = {"language": arguments.language, "dialect": arguments.dialect}
        project = Project(lexicons=find_lexicons(arguments.lexicon), preserve_case=arguments.preserve_case)
        project = project._replace(guess_unknown_words=arguments.guess_unknown_words, **settings)
    else:
        project = project_of(arguments)
    if to_write and not (new := Path(to_write).resolve()).exists():
        project = project._replace(lexicons=tuple(each for each in project.lexicons if each.resolve() != new))
    world = load_world(project)
    for form in arguments.eval:
        world.evaluate_text(form, Console(), typed=True, name="<eval>")
    for warning in world.diagnostics[:_MOST_WARNINGS]:
        report(warning)
    return world
