"""Categories and words that the grammar asks for and that nothing supplies."""

from __future__ import annotations

from collections.abc import Iterator

from atncore.analysis.check.survey import Survey
from atncore.analysis.word_classes import word_classes
from atncore.diagnostics import Diagnostic, did_you_mean
from atncore.grammar.model import Arc
from atncore.grammar.operations import MatchCategory, MatchHeld, flattened
from atncore.lexicon.guessing import CATEGORIES_IN_TEXT, GUESSED_CATEGORIES
from atncore.lexicon.lexicon import GUESS_UNKNOWN_WORDS, USE_WORD_LIST
from atncore.lexicon.morphology import NUMBER
from atncore.lisp.context import GLOBALS
from atncore.lisp.declarations import Use
from atncore.lisp.printer import show
from atncore.lisp.values import NIL, Form, Symbol, Value, as_list, fold, span_of, symbol
from atncore.sources import Span


def unknown_categories(survey: Survey) -> Iterator[Diagnostic]:
    asked = [(category, _span_in(arc, category)) for arc, category in _on_arcs(survey, MatchCategory)]
    asked += [(each.name, each.span) for each in survey.written if each.use is Use.CATEGORY]
    known = word_classes(survey.world).categories if asked and not _lexicon_is_damaged(survey) else []
    if not known:  # With no lexicon at all, there is nothing to compare.
        return
    store = survey.world.store
    guessed = [*GUESSED_CATEGORIES] if store.get(GLOBALS, GUESS_UNKNOWN_WORDS, NIL) is not NIL else []
    if store.get(GLOBALS, USE_WORD_LIST, NIL) is not NIL:  # Such a grammar is meant for runs that guess, too.
        guessed += CATEGORIES_IN_TEXT
    for category, span in asked:
        if category not in known and category is not NUMBER and category not in guessed:
            hint = did_you_mean(category, known) or f"the lexicon has {', '.join(sorted(map(str, known))[:20])}"
            yield Diagnostic("warning", "unknown-category", span, f"no word has the category {category}", hint)


def _lexicon_is_damaged(survey: Survey) -> bool:
    spans = (each.span for each in survey.world.diagnostics if each.severity == "error")
    return any(span and span.source in survey.world.lexicon_sources for span in spans)


def never_held(survey: Survey) -> Iterator[Diagnostic]:
    held = survey.named(Use.HOLDS)
    if not survey.lost and None not in held and not survey.damaged and not survey.named(Use.EVALUATES):
        for arc, category in _on_arcs(survey, MatchHeld):
            if category not in held:
                message = f"nothing holds an item of the category {category}"
                yield Diagnostic(
                    "warning", "never-held", _span_in(arc, category), message, did_you_mean(category, held)
                )


def unmatchable_words(survey: Survey) -> Iterator[Diagnostic]:
    """Bars keep small letters, but a typed word is read in capitals."""
    for arc in () if survey.world.lexicon.keeps_case else survey.grammar.arcs():
        for word in arc.words:
            if isinstance(word, Symbol) and word.name != fold(word.name):
                hint = f"write {show(symbol(fold(word.name)))}"
                yield Diagnostic("warning", "unmatchable-word", arc.span, f"no typed word is {show(word)}", hint)


def _on_arcs(survey: Survey, kind: type[MatchCategory | MatchHeld]) -> Iterator[tuple[Arc, Value]]:
    for arc in survey.grammar.arcs():
        for operation in flattened(arc.operations):
            if isinstance(operation, kind):
                yield from ((arc, category) for category in operation.categories)


def _span_in(arc: Arc, category: Value) -> Span | None:
    pending = [arc.form]
    for form in pending:
        if isinstance(form, Form):
            if len(form) > 1 and str(form[0]) in ("CAT", "VIR") and category in as_list(form[1]):
                return span_of(form[1], form[1].index(category)) if isinstance(form[1], Form) else span_of(form, 1)
            pending += form
    return arc.span
