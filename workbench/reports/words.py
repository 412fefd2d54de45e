"""Words as text: analyses, derivations rule by rule, why a form fails, and paradigms."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import islice

from atncore.diagnostics import did_you_mean
from atncore.lexicon.lexicon import Lexicon
from atncore.lexicon.word_forms import analyses, derivations_of, failures_of, features_line, inflections
from atncore.morphology.explaining import WordDerivation
from atncore.morphology.interface import Features, WordAnalysis
from workbench.draw.picture import text_width
from workbench.reports.lines import ReportLine

_MOST_FAILURES = 3
_MOST_FORMS = 1000


def analysis_lines(lexicon: Lexicon, text: str, trace: bool = False) -> Iterator[ReportLine]:
    """A line for each analysis, perhaps with its derivation; or else what is wrong with the form."""
    word = lexicon.word_for(text)
    found = analyses(lexicon, word)
    derivations = derivations_of(lexicon, word) if trace else []
    rows = [(text, *_columns(lexicon, each)) for each in found]
    for analysis, line in zip(found, _aligned(rows), strict=True):
        yield ReportLine(line)
        same = (each for each in derivations if each.analysis[:3] + each.analysis[4:] == analysis[:3] + analysis[4:])
        if derivation := next(same, None):
            yield from _derivation_lines(derivation)
    if not found:
        failures = failures_of(lexicon, word)[:_MOST_FAILURES]
        yield from (ReportLine(f"{text}: {each.message}", "bad", span=each.span) for each in failures)
        if word in lexicon.arc_words:
            yield ReportLine(f"{text}: it has no entry, but the grammar itself names it", "bad")
        elif not failures:
            yield ReportLine(f"{text}: no root in the lexicon has this form", "bad")


def paradigm_lines(lexicon: Lexicon, root: str, wanted: Features) -> Iterator[ReportLine]:
    """The forms of a root. Features that all of them have are given once, at the top."""
    forms = list(islice(inflections(lexicon, lexicon.word_for(root), wanted), _MOST_FORMS + 1))
    if not forms:
        yield ReportLine(no_forms_message(lexicon, root, wanted), "bad")
    for category in dict.fromkeys(each.category for each in forms):
        own = [each for each in forms[:_MOST_FORMS] if each.category is category]
        shared = {
            name: value for name, value in own[0].features.items() if all(e.features.get(name) == value for e in own)
        }
        yield ReportLine(f"{own[0].root}  {category.name.lower()}  {features_line(lexicon, shared)}".rstrip(), "bold")
        rows = []
        for each in own:
            varying = {name: value for name, value in each.features.items() if name not in shared}
            rows.append(("  " + each.form, each.segmented, each.gloss, features_line(lexicon, varying)))
        yield from map(ReportLine, _aligned(rows))
    if len(forms) > _MOST_FORMS:
        yield ReportLine(f"These are the first {_MOST_FORMS:,} forms. Name features to narrow them.", "dim")


def no_forms_message(lexicon: Lexicon, root: str, wanted: Features) -> str:
    word = lexicon.word_for(root)
    forms = list(islice(inflections(lexicon, word, {}), _MOST_FORMS))
    if not forms:
        roots = [each.root for each in analyses(lexicon, word)]
        hint = (
            f"it is a form of {roots[0]}" if roots else did_you_mean(root.lower(), map(str.lower, lexicon.spellings()))
        )
        return f"{root} is no root in the lexicon" + (f" ({hint})" if hint else "")
    message = f"{root} has no form with {features_line(lexicon, wanted)}"
    for name, value in wanted.items():
        if next(inflections(lexicon, word, {name: value}), None) is None:
            values = tuple(dict.fromkeys(each.features[name] for each in forms if name in each.features))
            names = dict.fromkeys(each for form in forms for each in form.features)
            known = features_line(lexicon, {name: values}) if values else " ".join(str(each).lower() for each in names)
            return f"{message} (its forms have {known})" if known else message
    return message


def _columns(lexicon: Lexicon, analysis: WordAnalysis) -> tuple[str, ...]:
    category, features = analysis.category.name.lower(), features_line(lexicon, analysis.features)
    return analysis.segmented, analysis.gloss, analysis.root, category, features


def _derivation_lines(derivation: WordDerivation) -> Iterator[ReportLine]:
    steps = derivation.spelling.steps
    affixes = ", ".join(affix.name for affix in derivation.affixes if affix.gloss or not affix.shape.is_null)
    rows = [("    " + derivation.underlying, affixes), *(("  → " + word, rule.name) for rule, word in steps)]
    spans = [
        next((each.span for each in derivation.affixes if not each.shape.is_null), None),
        *(rule.span for rule, _ in steps),
    ]
    for line, span in zip(_aligned(rows), spans, strict=True):
        yield ReportLine(line, span=span)


def _aligned(rows: Sequence[Sequence[str]]) -> list[str]:
    widths = [max(map(text_width, column)) for column in zip(*rows, strict=True)]
    padded = (
        [cell + " " * (width - text_width(cell)) for cell, width in zip(row, widths, strict=True)] for row in rows
    )
    return ["  ".join(cells).rstrip() for cells in padded]
