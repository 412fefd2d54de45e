"""One sentence to its finished text. This runs in worker processes too, so all that goes in and out is plain data."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, NamedTuple, cast

from atncore.diagnostics import LimitReached
from atncore.lisp.budget import DEFAULT_MAX_STEPS, Budget
from atncore.lisp.printer import show
from atncore.parsing import DEFAULT_ENGINE, Engine, Outcome
from atncore.questions.asking import ask, ask_with_derivations
from atncore.world import World
from workbench.draw.exports import GLOSS_FORMATS, PRINTED_FORMATS, export_trees, has_branches

if TYPE_CHECKING:  # A plain parse does not import what derivations need.
    from atncore.ranking.outcome import DerivedOutcome
    from workbench.cli.analyses import DerivedViews

FORMATS = ("tree", "sexp", "json", "brackets", "penn", "latex", "svg", "dot", "conllu", *GLOSS_FORMATS)
TREES = ("built", "surface", "dependencies")
# What a grammar prints would spoil the other formats, so with those it goes to standard error.
_READ_BY_PEOPLE = ("tree", "sexp")
_A_LINE_EACH = ("sexp", "brackets")
_MOST_CHARACTERS_QUOTED = 200


class ParseRequest(NamedTuple):
    """`parses` is None for all. If it is `up_to_grammar`, a GATN may ask for all. `headed` shows the sentence."""

    format: str = "json"
    parses: int | None = 1
    counting: bool = False
    engine: Engine = DEFAULT_ENGINE
    max_steps: int = DEFAULT_MAX_STEPS
    timeout: float | None = None
    width: int | None = None
    headed: bool = False
    up_to_grammar: bool = False
    best: bool = False
    robust: bool = False
    tree: str = "built"

    @property
    def needs_derivations(self) -> bool:
        return self.best or self.robust or self.tree != "built" or self.format in ("conllu", *GLOSS_FORMATS)


class Answer(NamedTuple):
    """`text` is for standard output and `remarks` for standard error. `figures` go into the run's one SVG file."""

    status: str
    text: str
    remarks: str = ""
    figures: tuple[Any, ...] = ()


def answer(request: ParseRequest, world: World, sentence: str) -> Answer:
    outcome = _outcome(request, world, sentence)
    outcome.reach(request.parses)
    if request.up_to_grammar and world.dialect.all_parses(world.store):
        request = request._replace(parses=None)
        outcome.reach(None)
    count = outcome.count() if request.counting else None
    write = _as_json if request.format == "json" else _as_text
    try:
        return write(request, outcome, count)
    except LimitReached as too_large_to_print:
        outcome.error = too_large_to_print
        return write(request._replace(parses=0), outcome, count)


def _outcome(request: ParseRequest, world: World, sentence: str) -> Outcome:
    engine, budget = request.engine, Budget(request.max_steps, request.timeout)
    if not request.needs_derivations:
        return ask(world, sentence, engine=engine, budget=budget)
    return ask_with_derivations(world, sentence, best=request.best, robust=request.robust, engine=engine, budget=budget)


def _views(request: ParseRequest, outcome: Outcome) -> DerivedViews | None:
    if not request.needs_derivations:
        return None
    from workbench.cli.analyses import DerivedViews

    return DerivedViews(cast("DerivedOutcome", outcome), request.parses, request.tree)


def _as_json(request: ParseRequest, outcome: Outcome, count: int | None) -> Answer:
    import json

    views = _views(request, outcome)
    record: dict[str, object] = {
        "input": outcome.sentence,
        "status": outcome.status,
        "parses": [show(value) for value in (views.trees() if views else outcome.first(request.parses))],
        "output": outcome.console.text,
        "unknown_words": outcome.unknown_words,
    }
    optional = {"count": count, "reply": outcome.reply, "message": outcome.message}
    record |= {key: value for key, value in optional.items() if value is not None} | outcome.answer_fields
    record |= views.record() if views else {}
    if guesses := outcome.world.lexicon.guesses(outcome.tokens):
        record["guessed_words"] = guesses
    # Some readers of lines also break them at these three characters.
    breaks = {code: f"\\u{code:04x}" for code in (0x85, 0x2028, 0x2029)}
    line = json.dumps(record, ensure_ascii=False)
    return Answer(outcome.status, (line if line.isascii() else line.translate(breaks)) + "\n")


def _as_text(request: ParseRequest, outcome: Outcome, count: int | None) -> Answer:
    from workbench.draw.words import sentence_words

    status, views = outcome.status, _views(request, outcome)
    values = (views.trees() or views.cover()) if views else outcome.first(request.parses)
    mirrored = outcome.world.lexicon.language.is_right_to_left
    marks_features = request.format in PRINTED_FORMATS and request.tree == "built" and outcome.status == "parsed"
    words = sentence_words(outcome.world.lexicon, outcome.tokens) if values and marks_features else ()
    lines: list[str] = []
    remarks = [warning.render() for warning in outcome.console.warnings]
    figures: tuple[Any, ...] = ()
    if request.headed:
        lines.append(f"» {outcome.sentence.strip()}")
    if printed := outcome.console.text:
        (lines if request.format in _READ_BY_PEOPLE else remarks).append(printed.removesuffix("\n"))
    is_question = outcome.world.project.database is not None and request.tree == "built" and status != "partial"
    is_answer = is_question or not any(map(has_branches, values))
    if request.format == "tree" and outcome.reply is not None and is_answer:
        if outcome.reply.split() != printed.split():
            lines.append(outcome.reply)
    elif views and request.format == "conllu":
        lines += views.conllu()
    elif views and request.format in GLOSS_FORMATS:
        lines += views.interlinear(request.format, request.width)
    elif views and values and request.format == "tree":
        lines.append(views.pictures(values, request.width, mirrored))
    elif views and request.tree == "dependencies" and request.format == "latex":
        lines += views.latex()
    elif views and request.tree == "dependencies" and request.format == "svg":
        figures = views.figures()
    elif request.format == "svg":
        from workbench.draw.nodes import tree_of
        from workbench.draw.svg import tree_figure

        figures = tuple(tree_figure(tree_of(value, mirrored=mirrored, words=words)) for value in values)
    elif values:
        lines.append(export_trees(values, request.format, request.width, mirrored, words))
    elif status != "parsed" and not request.counting and request.format in _A_LINE_EACH:
        lines.append("FAIL")
    if request.counting:
        (remarks if request.format in ("svg", "conllu") else lines).append("?" if count is None else str(count))
    # CoNLL-U has the status in a comment, and remarks on a whole corpus would drown its errors.
    is_quiet = request.format == "conllu" and request.robust and status != "error"
    if status != "parsed" and not is_quiet:
        remarks.append(_failure_text(outcome))
    guesses = {} if is_quiet else outcome.world.lexicon.guesses(outcome.tokens)
    remarks += (f"guessed: {word} is {' or '.join(categories)}" for word, categories in guesses.items())
    if request.headed:
        lines.append("")
    return Answer(status, "".join(f"{line}\n" for line in lines), "\n".join(remarks), figures)


def _failure_text(outcome: Outcome) -> str:
    sentence = outcome.sentence.strip()
    if len(sentence) > _MOST_CHARACTERS_QUOTED:
        sentence = sentence[:_MOST_CHARACTERS_QUOTED] + "…"
    if outcome.error is not None:
        return f"{outcome.error.diagnostic.render()}\n   while parsing: {sentence}"
    if outcome.status == "partial":
        return f"no parse, only fragments: {sentence}"
    if outcome.found:
        return f"no reading fits the database: {sentence}\n   {outcome.message}"
    unknown = outcome.unknown_words
    return f"no parse: {sentence}" + (f"\n   not in the lexicon: {' '.join(unknown)}" if unknown else "")
