"""Commands for real text: the best parses, fragments, dependencies, error mining, and scores against a treebank."""

from __future__ import annotations

from itertools import islice
from pathlib import Path

from atncore.analysis.mining import Judge, Mine, sentences_to_mine
from atncore.corpora.lines import Lines
from atncore.diagnostics import AtnError, Cancelled
from atncore.ranking.outcome import DerivedOutcome, guessing
from atncore.treebanks.conllu import read_treebank
from atncore.treebanks.evaluation import TreebankScores, compared
from workbench.commands.registry import command, number
from workbench.draw.dependencies import dependency_picture, diagram_of
from workbench.reports.evaluation import treebank_lines
from workbench.reports.lines import plain_text
from workbench.reports.mining import mining_lines
from workbench.reports.ranking import fragment_lines, ranking_lines
from workbench.session import Session
from workbench.session.breakpoints import set_traces

_SENTENCES_SCORED, _SENTENCES_MINED = 100, 500
_SUSPECTS_LISTED = 15


@command("best [SENTENCE]", "rank", analysis=True)
def best(session: Session, _: str) -> None:
    """Show a sentence's parses by score, and the choices that made the first beat the others."""
    if session.frontend.has_panes:
        session.analyses.rank()
        session.analyses.asked = "tree"
    else:
        session.say(plain_text(ranking_lines(session.debugger.current.derived_outcome("ranking", best=True))))


@command("fragments [SENTENCE]", analysis=True)
def fragments(session: Session, _: str) -> None:
    """List the whole constituents that best cover a sentence with no parse."""
    session.analyses.tell("fragments", list(fragment_lines(_robust_outcome(session, "fragments"))))


def _robust_outcome(session: Session, wanted: str) -> DerivedOutcome:
    outcome = session.debugger.current.derived_outcome(wanted, best=True, robust=True)
    outcome.analysis()
    if session.interrupted:
        raise Cancelled("stopped")
    return outcome


@command("dependencies [SENTENCE]", analysis=True)
def dependencies(session: Session, _: str) -> None:
    """Draw the dependency tree of a sentence's best parse, or of its fragments."""
    outcome = _robust_outcome(session, "dependency tree")
    if not outcome.reach(1) and not outcome.fragments:
        raise outcome.error or AtnError("the sentence has no words")
    session.say(str(dependency_picture(diagram_of(outcome))))


def _file_and_number(text: str, usual: int) -> tuple[Lines, int]:
    name, _, last = text.rpartition(" ")
    name, most = (name, number(last)) if name and last.isdecimal() else (text, usual)
    return Lines.of_file(Path(name.strip("\"' ")).expanduser()), most


@command("mine FILE [N]", analysis=True)
def mine(session: Session, text: str) -> None:
    """List the words, word sequences and states that make a file's first 500 sentences fail, or N."""
    lines, most = _file_and_number(text, _SENTENCES_MINED)
    world, found = session.world.fork(), Mine()
    set_traces(world.store, ())
    world = guessing(world) if session.settings.guess else world
    judge = Judge(session.settings.engine)
    for sentence in islice(filter(None, sentences_to_mine(lines, world)), most):
        found.add(judge.verdict(world, sentence, session.budget()))
        if session.interrupted:
            raise Cancelled("stopped")
    if not found.statuses:
        raise AtnError(f"{lines.name} has no sentence to mine")
    session.analyses.tell("mine", list(mining_lines(found, _SUSPECTS_LISTED)))


@command("treebank FILE [N]", analysis=True)
def treebank(session: Session, text: str) -> None:
    """Score the first 100 sentences of a CoNLL-U file, or N, and list those with errors."""
    lines, most = _file_and_number(text, _SENTENCES_SCORED)
    world, scores, comparisons = guessing(session.world.fork()), TreebankScores(), []
    set_traces(world.store, ())
    for sentence in islice(read_treebank(lines, with_trees=True), most):
        outcome = DerivedOutcome(world, sentence, best=True, robust=True, budget=session.budget())
        comparisons.append(compared(outcome, sentence))
        if session.interrupted:
            raise Cancelled("stopped")
        scores.add(comparisons[-1])
    session.analyses.tell("treebank", list(treebank_lines(scores, comparisons)))


@command("miss N")
def miss(session: Session, text: str) -> None:
    """Open a sentence that :treebank listed in the debugger, and draw its tree beside the gold one."""
    lines = session.analyses.sentence_lines("treebank")
    if number(text) > len(lines):
        raise AtnError(f"there is no miss {text}", hint=":treebank lists them")
    line = lines[number(text) - 1]
    if not session.frontend.has_panes:
        session.say(str(line.parse))
    session.begin(line.sentence or "")
    session.debugger.go_to(0)
    session.announcer.announce()
