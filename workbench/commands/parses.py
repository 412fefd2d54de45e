"""Commands for the current sentence's parses: paging, counting, comparing and exporting."""

from __future__ import annotations

import os
from pathlib import Path
from typing import TYPE_CHECKING

from atncore.debugging.descriptions import current_word, describe
from atncore.debugging.provenance import Fork, fork_point
from atncore.diagnostics import AtnError
from atncore.files import write_atomically
from atncore.lisp.values import Value
from atncore.wording import counted
from workbench.commands.registry import command, number, split_first_word, usage_error
from workbench.draw.diff import draw_difference
from workbench.draw.exports import ANSWER_FORMATS, GLOSS_FORMATS, NETWORK_FORMATS, SUFFIXES, TREE_FORMATS, export_tree
from workbench.draw.words import sentence_words
from workbench.reports.grammar import shown
from workbench.session import Session

if TYPE_CHECKING:
    from atncore.questions.replies import QueryAnswer


@command("parse SENTENCE")
def parse(session: Session, sentence: str) -> None:
    """Parse a sentence, even one that opens with a bracket or a colon."""
    session.parse(sentence)


def _missing(session: Session) -> AtnError:
    attempt = session.debugger.current
    how_many = f"only {counted(attempt.found, 'parse')}" if attempt.found else "no parse"
    return attempt.error or AtnError(f"the sentence has {how_many}")


def _drawing(session: Session, format: str, width: int | None = None, surface: bool = False) -> str:
    mirrored = session.world.lexicon.language.is_right_to_left
    attempt, (parses, index) = session.debugger.current, session.analyses.shown_parse
    if surface:
        return export_tree(parses.surface_tree(index), format, width, mirrored)
    if not parses.seek(index):
        raise _missing(session)
    words = sentence_words(attempt.run.origin.lexicon, attempt.tokens)
    return export_tree(parses.value(index), format, width, mirrored, words)


def _value(session: Session, index: int) -> Value:
    if not session.debugger.current.seek(index):
        raise _missing(session)
    return session.debugger.current.value(index)


@command("next-parse", "more")
def next_parse(session: Session, _: str) -> None:
    """Find and show the next parse."""
    debugger = session.debugger
    if debugger.next_parse():
        session.announcer.announce()
    elif debugger.current.error:
        raise debugger.current.error
    else:
        session.say("There is no other parse." if debugger.current.found else "No parse.")


@command("previous-parse")
def previous_parse(session: Session, _: str) -> None:
    """Show the parse before this one."""
    if session.debugger.show_parse(session.debugger.parse_index - 1):
        session.announcer.announce()
    else:
        session.say("There is no earlier parse.")


@command("tree [N]")
def tree(session: Session, text: str) -> None:
    """Draw the current parse as a tree, or go to the Nth and draw that."""
    if text and not session.debugger.show_parse(number(text) - 1):
        raise _missing(session)
    session.say(_drawing(session, "tree", session.frontend.width))


@command("gloss [N]")
def gloss(session: Session, text: str) -> None:
    """Show the current parse as interlinear text, or go to the Nth and show that."""
    if text and not session.debugger.show_parse(number(text) - 1):
        raise _missing(session)
    session.say(_interlinear(session, "igt", session.frontend.width))


def _interlinear(session: Session, format: str, width: int | None = None) -> str:
    from workbench.draw.interlinear import export_interlinear

    parses, index = session.analyses.shown_parse
    return export_interlinear([parses.interlinear(index)], format, width)


@command("parses [N]")
def parses(session: Session, text: str) -> None:
    """Print the first 10 parses, or N."""
    attempt, most = session.debugger.current, number(text or "10")
    for index in range(most):
        if session.interrupted or not attempt.seek(index):
            if attempt.error or not index:
                raise _missing(session)
            return
        session.announcer.say_parse(index)
    if attempt.seek(most):
        session.say("There are more.")


@command("complete [PREFIX]", analysis=True)
def complete(session: Session, prefix: str) -> None:
    """List the words that can follow the beginning of a sentence. Tab offers them too."""
    from atncore.analysis.completion import next_words
    from workbench.reports.completion import next_words_text

    found = next_words(session.world, prefix, session.budget(), engine=session.settings.engine)
    session.say(next_words_text(prefix, found, session.frontend.width, most=300))


@command("count")
def count(session: Session, _: str) -> None:
    """Count the parses."""
    total = session.debugger.current.count()
    session.say(counted(total, "parse"))


def parting(session: Session, left: int, right: int) -> Fork | None:
    """Where two parses forked; None if the interpreter cannot come so far."""
    attempt = session.debugger.current
    attempt.seek(max(left, right), None)
    first, second = attempt.event_of(left), attempt.event_of(right)
    return fork_point(first, second) if first and second else None


def _pair(session: Session, text: str, name: str) -> tuple[int, int]:
    given, current = [number(each) - 1 for each in text.split()], session.debugger.parse_index
    if len(given) > 2:
        raise usage_error(name)
    if given:
        left, right = given if len(given) == 2 else (current, given[0])
    else:
        left, right = (current - 1, current) if current else (0, 1)
    if left == right:
        raise AtnError("give two different parses")
    return left, right


@command("compare [N] [M]", "diff-parses")
def compare(session: Session, text: str) -> None:
    """Draw two parses side by side, and tell where they forked."""
    left, right = _pair(session, text, "compare")
    session.say(draw_difference(_value(session, left), _value(session, right), session.frontend.width))
    fork = parting(session, left, right)
    if fork is None:
        session.say("The interpreter did not reach both, so where they forked is not known.")
        return
    at = (fork.shared or fork.left).configuration
    after = f"after step {fork.shared.step:,}, in {at.state}" if fork.shared else "before the first state"
    session.say(f"They fork {after}, at {current_word(at)}:")
    for index, event in ((left, fork.left), (right, fork.right)):
        session.say(f"  parse {index + 1}, step {event.step:,}: {describe(event)}")


@command("goto-fork [N] [M]")
def go_to_fork(session: Session, text: str) -> None:
    """Go to the choice point at which two parses forked."""
    fork = parting(session, *_pair(session, text, "goto-fork"))
    if fork is None:
        raise _missing(session)
    session.debugger.go_to((fork.shared or fork.left).step)
    session.announcer.announce()


def _answer(session: Session) -> QueryAnswer:
    response = session.debugger.current.response
    if response is None or response.answer is None:
        raise AtnError("no database has answered this sentence")
    return response.answer


@command("sql")
def sql(session: Session, _: str) -> None:
    """Show the query that the current question became, and its SQL."""
    from workbench.reports.answers import query_lines, sql_lines

    answer, width = _answer(session), session.frontend.width or 100
    session.say("\n".join([*query_lines(answer, width), *sql_lines(answer, width)]))


@command("export tree|surface-tree|gloss|answer|network|NAME FORMAT|FILE")
def export(session: Session, text: str) -> None:
    """Write the current parse, its answer or a network, to a file, or print it in a format.

    :export tree heron.svg              the format goes by the ending: .svg .dot .tex .brackets .lisp .txt
    :export tree latex                  print it: tree, sexp, brackets, latex, svg or dot
    :export surface-tree heron.tex      the networks over the words as typed
    :export gloss expex                 interlinear text: igt, gb4e or expex; a .tex file is gb4e
    :export answer rows.csv             a database's answer, as .csv or .svg
    :export network np.dot              the selected network, or give a network's name
    """
    subject, target = split_first_word(text)
    if not target or "\0" in target:
        raise usage_error("export")
    is_tree = subject.lower() in ("tree", "surface-tree")
    is_answer = subject.lower() == "answer"
    is_gloss = subject.lower() == "gloss"
    formats = (
        TREE_FORMATS if is_tree else ANSWER_FORMATS if is_answer else GLOSS_FORMATS if is_gloss else NETWORK_FORMATS
    )
    path = None if target.lower() in formats else Path(os.path.expanduser(target.strip("\"'")))
    format = next((each for each in formats if SUFFIXES[each] == path.suffix.lower()), None) if path else target.lower()
    if format is None:
        endings = " ".join(dict.fromkeys(SUFFIXES[each] for each in formats))
        raise AtnError(f"cannot tell the format of {target}", hint=f"use one of {endings}, or {', '.join(formats)}")
    if is_tree:
        drawing = _drawing(session, format, surface=subject.lower() == "surface-tree")
    elif is_gloss:
        drawing = _interlinear(session, format)
    elif is_answer:
        from workbench.draw.answers import export_answer

        drawing = export_answer(_answer(session), format)
    else:
        state = session.selected_state or session.world.start_state()
        name = f"|{state.name}|" if subject.lower() == "network" else subject
        drawing = shown(session.grammar, name, format)
    if path is None:
        session.say(drawing)
    elif os.path.lexists(path) and (session.console.ask(f"Replace {path}? (y/N) ") or "").lower()[:1] != "y":
        session.say(f"{path} is left as it was.")
    else:
        write_atomically(path, (drawing + "\n").encode())
        session.say(f"Wrote {path}")
