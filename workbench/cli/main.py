"""Finds the subcommand, runs it, and turns whatever stops it into an exit status."""

from __future__ import annotations

import argparse
import atexit
import errno
import gc
import os
import sys
from collections.abc import Sequence
from importlib import import_module

from atncore.diagnostics import AtnError, near_spellings
from atncore.files import system_fault
from atncore.lisp.budget import collector_paused
from atncore.project import bundled_names
from workbench.prompt.terminal import BAD_USAGE, INTERRUPTED, OK, as_text, prepare_streams, report, terminal_width

# Most of a chart is freed when its sentence is done. At Python's usual 700, it would first be searched for garbage.
_OBJECTS_BETWEEN_COLLECTIONS = 10_000

# A subcommand's module in this package has `add_arguments(parser)`, and `run(arguments)` to give the exit status.
TASKS = {
    "Try a grammar": {
        "parse": ("parse", "parse sentences, given as arguments or a line each"),
        "repl": ("repl", "the prompt with no panes; runs piped lines as a script"),
        "complete": ("complete", "list the words that can follow the beginning of a sentence"),
        "generate": ("generate", "print sentences that the grammar accepts"),
        "ambiguity": ("ambiguity", "list the choices that tell the parses of a sentence apart"),
        "why": ("why", "explain why a sentence fails, with repairs that were tried"),
        "hits": ("hits", "list the sentences of a suite or a corpus that hit a breakpoint"),
    },
    "Write one": {
        "init": ("init", "start a project"),
        "check": ("check", "look for faults in the text of the grammar and the lexicon"),
        "show": ("show", "print a network or a state, as text or as a diagram"),
        "phrase": ("phrase", "NETEDI: print, or apply, the diff that adds a phrase to a network"),
        "fmt": ("fmt", "lay out grammar and lexicon files afresh, keeping their comments"),
        "convert": ("convert", "print a .cfg, .pcfg or .fcfg grammar in the native notation"),
        "compile": ("compile", "print the Python that the grammar is compiled to"),
    },
    "Words": {
        "analyse": ("analyse", "give the root, features and morphemes of words"),
        "inflect": ("inflect", "give the forms of a root, or those with the given features"),
        "import": ("importing", "turn a word list, treebank or item file into entries or a suite"),
    },
    "Test and share it": {
        "test": ("test", "run suites, and compare them with their baselines"),
        "coverage": ("coverage", "count how a suite uses each arc, and where steps are wasted"),
        "score": ("score", "run many grammars on one suite, for a table of their scores"),
        "report": ("report", "write a web page of the grammar, its lexicon and its suites"),
    },
    "Real text": {
        "rank": ("rank", "list a sentence's best parses, and say why the first wins"),
        "eval": ("evaluate", "score the grammar against a treebank: coverage, UAS and LAS"),
        "train": ("train", "learn weights from treebanks, or from the parses chosen in a suite"),
        "mine": ("mine", "rank the words, word sequences and states that make a corpus fail"),
    },
}
SUBCOMMANDS = {name: command for commands in TASKS.values() for name, command in commands.items()}
_WORKBENCH = ("launch", "Opens the workbench on PATH, else on the nearest project, else on an example.")
_LEADING_OPTIONS = ("-g", "--grammar", "-l", "--lexicon", "--start", "--dialect", "--eval", "--seed")


def main(argv: Sequence[str] | None = None) -> int:
    prepare_streams()
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    if argv is None:
        atexit.register(gc.freeze)  # Or Python would search the whole grammar for garbage as it exits.
    try:
        try:
            status = _run(list(sys.argv[1:] if argv is None else argv))
        except AtnError as error:
            report(error.diagnostic)
            status = BAD_USAGE
        sys.stdout.flush()
    except KeyboardInterrupt:
        return INTERRUPTED
    except (OSError, UnicodeEncodeError) as error:
        if isinstance(error, OSError) and error.filename is None:
            # It is the output that failed, and Python flushes that again as it exits.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            # Windows reports a closed pipe as an invalid argument.
            if isinstance(error, BrokenPipeError) or (sys.platform == "win32" and error.errno == errno.EINVAL):
                return OK
        report(system_fault(error).diagnostic)
        return BAD_USAGE
    return status


def _run(words: list[str]) -> int:
    if words[:1] == ["help"]:
        words = [*words[1:2], "--help"]
    if words[:1] == ["--version"]:
        from importlib.metadata import version

        print(f"atn {version('atn-workbench')}")
        return OK
    name = _take_subcommand(words)
    if name is None:
        _refuse_misspelt(words)
    module_name, summary = SUBCOMMANDS[name] if name else _WORKBENCH
    parser = argparse.ArgumentParser(
        prog=f"atn {name}" if name else "atn",
        description=summary if name else f"{summary}\n\n{_listing()}",
        # Left to find the width itself, argparse would import much that a parse does not need.
        formatter_class=lambda prog: argparse.RawDescriptionHelpFormatter(prog, 2, 30, terminal_width() or 100),
        allow_abbrev=False,
    )
    with collector_paused():
        from workbench.cli.options import add_grammar_options

        module = import_module(f"workbench.cli.{module_name}")
    if name != "init":
        add_grammar_options(parser)
    module.add_arguments(parser)
    parser.usage = _usage(parser) + ("" if name else "\n       atn COMMAND [options] ...")
    try:
        arguments = _parsed(parser, words)
    except SystemExit as exit:
        return BAD_USAGE if exit.code else OK
    status: int = module.run(arguments)
    return status


def _take_subcommand(words: list[str]) -> str | None:
    """It may follow options that have a value, as in `atn -g english parse`."""
    at = 0
    while at < len(words) and words[at] in _LEADING_OPTIONS:
        at += 2
    return words.pop(at) if at < len(words) and words[at] in SUBCOMMANDS else None


def _usage(parser: argparse.ArgumentParser) -> str:
    shapes = {"?": "[{}]", "*": "[{}...]", "+": "{}..."}
    operands = (each for each in parser._actions if not each.option_strings)
    return " ".join(
        ["%(prog)s [options]", *(shapes.get(str(each.nargs), "{}").format(each.metavar) for each in operands)]
    )


def _parsed(parser: argparse.ArgumentParser, words: list[str]) -> argparse.Namespace:
    """Options may stand among the other arguments, unless a -- ends them."""
    words = [word if os.path.exists(word) else as_text(word) for word in words]
    if "--" in words:
        return parser.parse_args(words)
    return parser.parse_intermixed_args(words)


def _refuse_misspelt(words: list[str]) -> None:
    if words and " " in words[0] and not any(mark in words[0] for mark in "/=") and not os.path.exists(words[0]):
        raise AtnError(f"{words[0]!r} is no command, file or bundled grammar", hint="to parse it, use atn parse")
    if words and words[0].isalpha() and not os.path.exists(words[0]) and words[0] not in bundled_names():
        near = " or ".join(near_spellings(words[0], [*SUBCOMMANDS, *bundled_names()], 2))
        hint = f"did you mean {near}?" if near else "atn --help lists the commands"
        raise AtnError(f"{words[0]} is no command, file or bundled grammar", hint=hint)


def _listing() -> str:
    rows = []
    for task, commands in TASKS.items():
        rows += [f"{task}:", *(f"  {name:11}{summary}" for name, (_, summary) in commands.items())]
    return "\n".join([*rows, "", "atn COMMAND --help tells more; atn --version prints the version."])
