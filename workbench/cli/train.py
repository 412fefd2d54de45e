"""atn train: learns weights from treebanks, or from the parses that suites expect."""

from __future__ import annotations

import os
from argparse import ArgumentParser, Namespace
from collections import Counter
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from contextlib import closing
from functools import partial
from itertools import islice
from pathlib import Path
from random import Random
from typing import Any, TypeVar

from atncore.corpora.lines import Lines
from atncore.corpora.running import Parallelism, answers
from atncore.diagnostics import AtnError
from atncore.files import read_source, write_atomically
from atncore.project import Project, is_bundled
from atncore.ranking.weights import (
    CHOICES,
    STATES,
    TRUST,
    WORD_MODEL,
    choices_section,
    classifier_section,
    may_have_shortlists,
    section_of_rows,
    with_sections,
)
from atncore.ranking.word_model import words_of
from atncore.sources import Source
from atncore.suites.files import read_suite, suites_in
from atncore.suites.items import Item
from atncore.treebanks.choice_training import (
    Dispute,
    RivalParse,
    chosen_rightly,
    contrasted,
    fit_choices,
    fit_trust,
    lesson_from,
)
from atncore.treebanks.conllu import ConlluSentence, is_treebank, read_treebank
from atncore.treebanks.evaluation import Trial
from atncore.treebanks.state_training import fit_states, state_lessons
from atncore.treebanks.word_training import TrainingSentence, train_word_model
from atncore.wording import counted
from atncore.world import World
from workbench.cli.analyses import prepared
from workbench.cli.options import add_parallel_options, add_run_options, world_of
from workbench.cli.progress import Progress
from workbench.commands.quantities import positive
from workbench.prompt.terminal import OK, output, remark

# A word model that has seen fewer sentences than this knows less than the grammar does.
_FEWEST_FOR_A_WORD_MODEL = 500
# One sentence in this many is kept from the word model, so that the choices learn how far to trust it on new text.
_ONE_HELD_OUT_IN = 10
# A small grammar's whole chart is cheap, so it is given no shortlists unasked.
_FEWEST_STATES_FOR_SHORTLISTS = 50
# They are learned from so many sentences, of up to this length. More would add much time and little else.
_SENTENCES_FOR_SHORTLISTS, _LONGEST_FOR_SHORTLISTS = 4000, 30
_Item = TypeVar("_Item")


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("files", nargs="+", metavar="FILE", help="treebanks (.conllu, or .conllu.gz), or suites with expected parses")
    add("-o", "--output", metavar="FILE", help="default: the project's weights file")
    add("--only", choices=("words", "choices", "states"), help="train just the word model, choices or shortlists")
    add("--passes", type=positive, default=8, metavar="N", help="of the word model over its sentences (default: 8)")
    add_run_options(parser)
    add_parallel_options(parser)


def run(arguments: Namespace) -> int:
    world = world_of(arguments)
    path = Path(arguments.output) if arguments.output else _own_weights(world.project)
    if not os.path.isdir(path.parent):
        raise AtnError(f"cannot save {path}: there is no folder {path.parent}", code="unwritable-file")
    is_in_use = not arguments.output or _is_among(path, world.project.weights)
    treebanks = [name for name in arguments.files if is_treebank(name)]
    suites = suites_in(Path(name) for name in arguments.files if not is_treebank(name))
    items = [item for suite in suites for item in read_suite(suite) if item.parses]
    is_large = len(list(islice(_sentences(treebanks), _FEWEST_FOR_A_WORD_MODEL))) == _FEWEST_FOR_A_WORD_MODEL
    if arguments.only in ("words", "states") and not is_large:
        raise AtnError(f"a word model needs a treebank of at least {_FEWEST_FOR_A_WORD_MODEL} sentences")
    # This also refuses a file that is not one of weights, before any time is spent.
    replaced = {None: (CHOICES, TRUST, STATES), "states": (STATES,)}.get(arguments.only, (CHOICES, TRUST))
    text = with_sections(read_source(path) if os.path.exists(path) else None, (), replaced)
    if is_large and arguments.only in (None, "words"):
        text = with_sections(Source(str(path), text), _word_sections(world, treebanks, arguments.passes), WORD_MODEL)
        write_atomically(path, text.encode())
    elif treebanks and not arguments.only:
        remark(f"no word model is learned from fewer than {_FEWEST_FOR_A_WORD_MODEL} sentences")
    if arguments.only in (None, "choices"):
        draft = _use_weights(world, path, text)
        sentences = islice(_sentences(treebanks), 0, None, _ONE_HELD_OUT_IN if is_large else 1)
        text = with_sections(draft, _choice_sections(arguments, world, [*items, *sentences], is_large), ())
        write_atomically(path, text.encode())
    needs_shortlists = is_large and len(world.grammar.states) >= _FEWEST_STATES_FOR_SHORTLISTS
    needs_shortlists &= world.dialect.rule_writer() is None  # A rule grammar's chart is filled from tables.
    if arguments.only == "states" or (needs_shortlists and not arguments.only):
        draft = _use_weights(world, path, text)
        if may_have_shortlists(world.weights_sources()):
            write_atomically(path, with_sections(draft, [_state_section(arguments, world, treebanks)], ()).encode())
        elif arguments.only:
            hint = f"they need a word model, and no weights of choices but those trained into {path}"
            raise AtnError("shortlists would not be used with these weights", hint=hint)
    output(f"wrote {path}")
    if not is_in_use:
        remark(f'   hint: name it in atn.toml, as weights = "{path.name}", or give it to --weights')
    return OK


def _own_weights(project: Project) -> Path:
    path = next((each for each in reversed(project.weights) if not is_bundled(each)), project.usual_weights)
    if path is None:
        raise AtnError("a bundled grammar's weights are not to be changed", hint="name a file of your own with -o")
    if os.path.islink(path) and path not in project.weights:
        raise AtnError(f"{path} is a link", hint="name the file to write with -o")
    return path


def _is_among(path: Path, others: Sequence[Path]) -> bool:
    return any(path.resolve() == each.resolve() for each in others)


def _use_weights(world: World, path: Path, text: str) -> Source:
    """The project's other weights stay in force, and the draft stands for the file that is being trained."""
    draft, others = Source(str(path), text), [each for each in world.project.weights if not _is_among(each, [path])]
    sources = (*map(read_source, others), draft)
    world.project = world.project._replace(weights=(*others, path))
    world.weights_sources = lambda: sources
    return draft


def _sentences(treebanks: Sequence[str]) -> Iterator[ConlluSentence]:
    for name in treebanks:
        yield from read_treebank(Lines.of_file(name), with_trees=True)


def _shown(stage: str, items: Iterable[_Item]) -> Iterator[_Item]:
    """The items, with the stage named and its progress shown."""
    remark(f"{stage}…")
    with Progress() as progress:
        for item in items:
            yield item
            progress.advance()


def _word_sections(world: World, treebanks: Sequence[str], passes: int) -> list[str]:
    sentences = (each for index, each in enumerate(_sentences(treebanks)) if index % _ONE_HELD_OUT_IN)
    examples = [
        TrainingSentence(words_of(each.forms, world.lexicon), each.gold) for each in _shown("reading", sentences)
    ]
    learners = train_word_model(examples, passes, _shown)
    output(f"word model: learned from {counted(len(examples), 'sentence')}")
    return list(map(classifier_section, WORD_MODEL, learners))


def _choice_sections(
    arguments: Namespace, world: World, examples: Sequence[ConlluSentence | Item], with_trust: bool
) -> list[str]:
    if not examples:
        hint = "train on a treebank, or on a suite in which sentences have a parse after =>; :keep stores one"
        raise AtnError(f"{', '.join(arguments.files)} has no parse to learn from", hint=hint)
    statuses: Counter[str] = Counter()
    lessons: list[list[RivalParse]] = []
    disputes: list[Dispute] = []
    with closing(_answers(arguments, world, lesson_from, examples)) as results:
        for lesson in _shown(f"parsing {counted(len(examples), 'sentence')}", results):
            statuses[lesson.status] += 1
            lessons += [contrasted(lesson.candidates)] if lesson.has_choice else []
            disputes += lesson.disputes
    weights = fit_choices(lessons)
    parsed = f"{statuses['parsed']:,} of {counted(len(examples), 'sentence')} parsed"
    output(f"choices: {parsed}, and {len(lessons):,} had better and worse parses")
    if lessons:
        before, after = chosen_rightly(lessons, {}), chosen_rightly(lessons, weights)
        output(f"the best of those parses comes first in {after:,}; before training it did in {before:,}")
    return [choices_section(weights), *([classifier_section(TRUST, fit_trust(disputes))] if with_trust else [])]


def _state_section(arguments: Namespace, world: World, treebanks: Sequence[str]) -> str:
    short = [each.forms for each in _sentences(treebanks) if len(each.forms) <= _LONGEST_FOR_SHORTLISTS]
    sentences = list(map(ConlluSentence, Random(0).sample(short, min(len(short), _SENTENCES_FOR_SHORTLISTS))))
    with closing(_answers(arguments, world, state_lessons, sentences)) as results:
        lessons = [each for some in _shown(f"parsing {counted(len(sentences), 'sentence')}", results) for each in some]
    states, rows = fit_states(lessons)
    if not states:
        raise AtnError("the grammar found nothing in these sentences to learn shortlists from")
    output(f"shortlists: learned for {counted(len(states), 'state')}")
    return section_of_rows(STATES, states, rows)


def _answers(
    arguments: Namespace, world: World, work: Callable[[Trial, World, Any], _Item], examples: Iterable[Any]
) -> Generator[_Item, None, None]:
    trial = Trial(engine=arguments.engine, max_steps=arguments.max_steps, timeout=arguments.timeout)
    parallelism = Parallelism(arguments.jobs, arguments.scheduler, arguments.eval)
    return answers(prepared(world, False), partial(work, trial), examples, parallelism)
