"""atn parse: its options, and the loop over the sentences."""

from __future__ import annotations

import os
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Iterable
from contextlib import closing
from functools import partial
from typing import Any

from atncore.corpora.lines import Lines
from atncore.corpora.running import Parallelism, answers
from atncore.diagnostics import AtnError
from atncore.world import World
from workbench.cli.answers import FORMATS, TREES, ParseRequest, answer
from workbench.cli.options import add_parallel_options, add_run_options, standard_input, world_of
from workbench.cli.progress import Progress
from workbench.commands.quantities import positive
from workbench.prompt.terminal import FAILED, OK, output, remark, terminal_width


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("sentences", nargs="*", metavar="SENTENCE", help="default: each line of standard input")
    add("--input", metavar="FILE", help="parse each line of this file, or each sentence of a .conllu; may be gzipped")
    add("--running-text", action="store_true", help="the input is paragraphs: cut them into sentences")
    add("--parses", type=_number_or_all, metavar="N|all", help="how many parses to print (default: 1)")
    add("--count", action="store_true", help="count the parses, without building them where that can be done")
    add("--format", choices=FORMATS, default="tree", help="default: %(default)s")
    add("--tree", choices=TREES, default="built", help="which tree to show (default: what the grammar built)")
    add("--best", action="store_true", help="give the parses in order of score")
    add("--robust", action="store_true", help="guess unknown words, and give fragments where nothing parses")
    add_run_options(parser)
    add_parallel_options(parser)


def run(arguments: Namespace) -> int:
    if arguments.sentences and arguments.input:
        raise AtnError("give sentences or --input, not both")
    world = world_of(arguments)
    request = _request(arguments)
    if request.needs_derivations:
        from workbench.cli.analyses import prepared

        world = prepared(world, request.robust)
    lines = _lines(arguments)
    sentences = (line for line in _sentences(arguments, world, lines) if line is None or line.strip())
    parallelism = Parallelism(arguments.jobs, arguments.scheduler, arguments.eval)
    status, any_parsed = OK, False
    figures: list[Any] = []
    work, to_screen = partial(answer, request), sys.stdout.isatty()
    with closing(answers(world, work, sentences, parallelism)) as results, Progress(lines) as progress:
        for number, result in enumerate(results, 1):
            if to_screen or result.remarks:
                progress.clear()
            output(_with_ids(result.text, number) if arguments.format == "conllu" else result.text, end="")
            if result.remarks:
                remark(result.remarks)
            figures += result.figures
            status = status if result.status in ("parsed", "partial") else FAILED
            any_parsed = any_parsed or result.status == "parsed"
            progress.advance()
    if status != OK and not any_parsed and arguments.format != "json" and (hint := _likely_slip(arguments, world)):
        remark(f"   hint: {hint}")
    if figures:
        from workbench.draw.svg import document

        print(document(figures))
    return status


def _with_ids(trees: str, number: int) -> str:
    from atncore.treebanks.conllu import with_ids

    return with_ids(trees, number)


def _likely_slip(arguments: Namespace, world: World) -> str | None:
    """Why no sentence at all may have parsed."""
    sentences = arguments.sentences
    if len(sentences) == 1 and os.path.isfile(sentences[0]):
        return f"to parse the lines of that file, write --input {sentences[0]}"
    if len(sentences) > 1 and not any(" " in each for each in sentences):
        return "each argument is a sentence, so put quotes round one of several words"
    has_rules = world.dialect.rule_writer() is not None
    if not (world.lexicon_sources or world.grammar_words or any(world.lexicon.words())):
        return "a word goes in quotes, as in N -> 'dog'" if has_rules else "no lexicon is loaded; name one with -l"
    if has_rules and len(sentences) == 1:
        typed = world.unknown_tokens(world.scan(sentences[0]))
        plain = world.scan(" ".join(token.text.lower().strip(",.;:!?") for token in typed))
        if len(world.unknown_tokens(plain)) < len(plain):
            return "in a rule grammar, letter case counts, and a sentence is cut only at blanks"
    return None


def _number_or_all(text: str) -> int | str:
    return "all" if text.lower() == "all" else 0 if text == "0" else positive(text)


def _request(arguments: Namespace) -> ParseRequest:
    counts_only = arguments.count and arguments.format != "json"
    parses = (0 if counts_only else 1) if arguments.parses is None else arguments.parses
    return ParseRequest(
        arguments.format,
        None if isinstance(parses, str) else parses,
        arguments.count,
        arguments.engine,
        arguments.max_steps,
        arguments.timeout,
        terminal_width(),
        headed=arguments.format == "tree" and parses != 0 and (len(arguments.sentences) != 1 or arguments.running_text),
        up_to_grammar=arguments.parses is None and not counts_only,
        best=arguments.best,
        robust=arguments.robust,
        tree=arguments.tree,
    )


def _sentences(arguments: Namespace, world: World, lines: Iterable[str | None]) -> Iterable[str | None]:
    if isinstance(lines, Lines) and lines.name.lower().removesuffix(".gz").endswith((".conllu", ".conll")):
        from atncore.treebanks.conllu import read_treebank

        return read_treebank(lines)
    if not arguments.running_text:
        return lines
    from atncore.scanning.sentences import SentenceCutter

    lexicon = world.lexicon
    cutter = SentenceCutter(lexicon.language, lambda text: lexicon.lists(lexicon.word_for(text)))
    # Each argument is a paragraph.
    return cutter.sentences([part for each in lines for part in (each, "")] if arguments.sentences else lines)


def _lines(arguments: Namespace) -> Iterable[str | None]:
    if arguments.sentences:
        return list(arguments.sentences)
    if arguments.input not in (None, "-"):
        return Lines.of_file(arguments.input)
    if sys.stdin is None:
        raise AtnError("there is no sentence to parse", hint="give one as an argument, or a file with --input")
    if sys.stdin.isatty():
        remark("Type a sentence a line; Ctrl+D ends.")
    return standard_input()
