"""Weights files: a version line, weights written by hand, and then the sections that training writes.

    version 1
    -1.5  arc np/n push pp/
    [choices]
    0.25  sense saw v
    [tags] NOUN VERB
    w saw<TAB>NOUN -12 VERB 12

Features are named by states, labels and words, never by their place in a file, so edits to the grammar leave them be.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import lru_cache, partial
from typing import NamedTuple

from atncore.diagnostics import AtnError, did_you_mean
from atncore.ranking.classifier import Classifier, Perceptron
from atncore.ranking.word_model import MOVES, WordModel
from atncore.sources import Source, Span

FORMAT_VERSION = 1
# Scores are kept as whole numbers of these units.
UNITS = 10**9
CHOICES, TRUST, STATES = "choices", "trust", "states"
WORD_MODEL = ("tags", "moves", "relations")
TRUSTED = ("grammar", "model")
FEATURE_KINDS = ("arc", "word", "sense", "root", "pair", "length", "first", "guessed", "predicted")
CROSSING, SAME_HEAD, SAME_RELATION = "predicted crossing", "predicted head", "predicted relation"
# What a word model's predictions are worth before a file adds to them.
UNTRAINED = {CROSSING: -2 * UNITS, SAME_HEAD: UNITS, SAME_RELATION: UNITS // 2}
_HIGHEST_WEIGHT = 1e6
_HEADER = re.compile(r"^[ \t]*\[(\w+)\]([^\t\r\n]*)(?:\r\n|\r|\n|\Z)", re.MULTILINE)


class Weights(NamedTuple):
    """`choices` score derivations. `trust` says whom to believe where the grammar and the word model differ.

    `states` gives the shortlists. It was learned from what certain choices prefer, so it is there only with just those.
    """

    choices: Mapping[str, int] = {}
    word_model: WordModel | None = None
    trust: Classifier | None = None
    has_pairs: bool = False
    states: Classifier | None = None


class Section(NamedTuple):
    """`name` is empty for what comes before the first heading."""

    name: str
    classes: tuple[str, ...]
    heading: Span
    body: Span


@lru_cache(maxsize=4)
def read_weights(sources: tuple[Source, ...]) -> Weights:
    """Choices add up over the files. Of any other section, the last counts."""
    choices: dict[str, int] = {}
    classifiers: dict[str, Classifier] = {}
    sections = [section for source in sources for section in sections_of(source)]
    for section in sections:
        if section.name in ("", CHOICES):
            for feature, weight, _ in weighted_features(section):
                choices[feature] = choices.get(feature, 0) + weight
        else:
            classifiers[section.name] = _classifier(section)
    parts = [classifiers[name] for name in WORD_MODEL if name in classifiers]
    if parts and len(parts) < len(WORD_MODEL):
        wanted = ", ".join(f"[{name}]" for name in WORD_MODEL)
        raise AtnError(f"{sources[-1].name} needs all of the sections {wanted}, or none", hint="run atn train again")
    if parts:
        choices |= {feature: weight + choices.get(feature, 0) for feature, weight in UNTRAINED.items()}
    has_pairs = any(feature.startswith("pair ") for feature in choices)
    listing = next((each.body.source for each in reversed(sections) if each.name == STATES), None)
    states = classifiers[STATES] if listing and _has_all_choices(listing, sections) else None
    return Weights(choices, WordModel(*parts) if parts else None, classifiers.get(TRUST), has_pairs, states)


def may_have_shortlists(sources: tuple[Source, ...]) -> bool:
    """Whether shortlists in the last of the files would be used."""
    sections = [section for source in sources for section in sections_of(source)]
    return read_weights(sources).word_model is not None and _has_all_choices(sources[-1], sections)


def _has_all_choices(source: Source, sections: Sequence[Section]) -> bool:
    others = (each for each in sections if not each.name or (each.name == CHOICES and each.body.source != source))
    return not any(any(weighted_features(each)) for each in others)


def sections_of(source: Source) -> list[Section]:
    headings = list(_HEADER.finditer(source.text))
    ends = [*(each.start() for each in headings), len(source.text)]
    sections = [Section("", (), Span(source, 0, 0), Span(source, 0, ends[0]))]
    _check_version(sections[0].body)
    known = (CHOICES, *WORD_MODEL, TRUST, STATES)
    for heading, end in zip(headings, ends[1:], strict=True):
        name, span = heading[1].lower(), Span(source, *heading.span(1))
        if name not in known:
            raise _fault(f"there is no section [{name}]", span, did_you_mean(name, known))
        sections.append(Section(name, tuple(heading[2].split()), span, Span(source, heading.end(), end)))
    return sections


def _lines(body: Span) -> Iterator[Span]:
    """Those that are neither blank nor comments."""
    for line in re.finditer(r"[^\s][^\r\n]*", body.text):
        if line[0][0] not in "#;":
            yield Span(body.source, body.start + line.start(), body.start + line.end())


def _check_version(body: Span) -> None:
    line = next(_lines(body), Span(body.source, 0, 0))
    found = re.fullmatch(r"version\s*=?\s*([0-9]{1,9})\s*(#.*)?", line.text, re.IGNORECASE)
    if found is None:
        raise _fault("a weights file opens with its version", line, f"add the line: version {FORMAT_VERSION}")
    if int(found[1]) > FORMAT_VERSION:
        message = f"these weights are of version {found[1]}, and this program reads up to {FORMAT_VERSION}"
        raise _fault(message, line, "upgrade the workbench")


def weighted_features(section: Section) -> Iterator[tuple[str, int, Span]]:
    for line in list(_lines(section.body))[0 if section.name else 1 :]:
        number, *words = re.sub(r"\s#\s.*", "", line.text).lower().split()
        try:
            weight = float(number.replace("−", "-"))
        except ValueError:
            raise _fault("expected a weight, and then a feature", line, "for example: -1.5 sense saw n") from None
        if not abs(weight) <= _HIGHEST_WEIGHT:
            raise _fault(f"a weight lies between -{_HIGHEST_WEIGHT:,.0f} and {_HIGHEST_WEIGHT:,.0f}", line, None)
        if not words or words[0] not in FEATURE_KINDS:
            hint = (words and did_you_mean(words[0], FEATURE_KINDS)) or f"the kinds are {', '.join(FEATURE_KINDS)}"
            raise _fault("expected a kind of feature after the weight", line, hint)
        yield " ".join(words), round(weight * UNITS), line


def _classifier(section: Section) -> Classifier:
    fixed = {"moves": MOVES, TRUST: TRUSTED}.get(section.name, section.classes)
    if not section.classes or section.classes != fixed or len(set(fixed)) < len(fixed):
        raise _fault("this heading does not list the section's classes", section.heading, "run atn train again")
    rows = dict(line.partition("\t")[::2] for line in section.body.text.splitlines())
    return Classifier(section.classes, rows, partial(_damaged_row, section.body))


def _damaged_row(body: Span, feature: str) -> AtnError:
    line = next((each for each in _lines(body) if each.text.startswith(feature + "\t")), body)
    return _fault("expected classes and whole numbers after the tab", line, "run atn train again")


def _fault(message: str, span: Span, hint: str | None) -> AtnError:
    return AtnError(message, span, hint, "malformed-weights")


def choices_section(choices: Mapping[str, float]) -> str:
    rounded = ((feature, round(weight, 2)) for feature, weight in sorted(choices.items()))
    return "".join([f"[{CHOICES}]\n", *(f"{weight:6.2f}  {feature}\n" for feature, weight in rounded if weight)])


def classifier_section(name: str, learner: Perceptron) -> str:
    return section_of_rows(name, learner.classes, learner.rows())


def section_of_rows(name: str, classes: Sequence[str], rows: Mapping[str, str]) -> str:
    return "".join([f"[{name}] {' '.join(classes)}\n", *(f"{feature}\t{row}\n" for feature, row in rows.items())])


def with_sections(old: Source | None, sections: Sequence[str], replaced: Iterable[str]) -> str:
    """The text of a file in which these sections replace those named. What was written by hand stays."""
    if old is None or not old.text.strip():
        kept = [f"version {FORMAT_VERSION}\n# Your own weights go here. Training rewrites only the sections.\n"]
    else:
        by_hand, *trained = sections_of(old)
        kept = [by_hand.body.text]
        kept += (f"[{old.text[each.heading.start : each.body.end]}" for each in trained if each.name not in replaced)
    return "\n\n".join(each.rstrip() for each in (*kept, *sections)) + "\n"
