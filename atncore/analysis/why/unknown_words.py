"""A sentence with several unknown words, which no change to just one of them can mend."""

from __future__ import annotations

from functools import partial

from atncore.analysis.why.change import TrialChange
from atncore.analysis.why.chart.items import ParseRoute
from atncore.analysis.why.evidence import cost_of
from atncore.analysis.why.repairs import RepairSearch, SuccessfulTrial
from atncore.analysis.why.word_evidence import WordEvidence, is_mark
from atncore.analysis.why.word_repairs import try_classes
from atncore.analysis.word_classes import COMMON_CLASSES, WordClass
from atncore.lisp.values import Value

_MOST_WORDS = 5
# Each trial offers every word this many of its likeliest categories, so the likeliest parse tends to come first.
_WIDTHS = (1, 2, 3, 5, 8)
_RANK = -5.0

_Offers = dict[Value, list[WordClass]]


def queue_unknown_words(search: RepairSearch, evidence: WordEvidence, unknown: list[Value]) -> None:
    if 1 < len(unknown) <= _MOST_WORDS:
        search.add("lexicon", _RANK, partial(_give_categories, search, evidence, unknown))


def _give_categories(search: RepairSearch, evidence: WordEvidence, unknown: list[Value]) -> None:
    for width in _WIDTHS:
        offers = {word: _likeliest_classes(evidence, word, width) for word in unknown}
        if found := _narrowed(search, offers):
            route, chosen = found
            (position, category, model), *others = (
                (search.chart.words.index(word), each.sense.category, each.word) for word, (each,) in chosen.items()
            )
            change = _change(search, chosen)
            search.found.append(SuccessfulTrial("word", position, change, route, category, model, others=tuple(others)))
            return


def _likeliest_classes(evidence: WordEvidence, word: Value, width: int) -> list[WordClass]:
    """Of each category: the word list's senses for the word, and then those of common words, with it as their root."""
    found = []
    for category in sorted(evidence.arcs_naming, key=lambda each: cost_of(evidence.of_category(word, each)))[:width]:
        models = (each for each in evidence.classes.of(category, COMMON_CLASSES) if is_mark(each.word) == is_mark(word))
        found += [*evidence.listed_classes(word, category), *(each.with_root(word) for each in models)]
    return found


def _narrowed(search: RepairSearch, offers: _Offers) -> tuple[ParseRoute, _Offers] | None:
    """With one class for each word. The words are settled in turn, while the later ones keep all theirs."""
    if not all(offers.values()):
        return None

    def route_with(word: Value, classes: list[WordClass]) -> ParseRoute | None:
        return search.route(_change(search, offers | {word: classes}))

    for word in list(offers):
        if (found := try_classes(word, offers[word], partial(route_with, word))) is None:
            return None
        offers[word] = [found[1]]
    route = search.route(_change(search, offers))
    return route and (route, offers)


def _change(search: RepairSearch, offers: _Offers) -> TrialChange:
    senses = {word: tuple(each.sense for each in classes) for word, classes in offers.items()}
    return TrialChange(search.chart.words, senses=senses)
