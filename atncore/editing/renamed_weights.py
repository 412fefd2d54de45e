"""Carrying a state's new name into weights files, whose features name arcs by their states."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping

from atncore.editing.patches import Patch
from atncore.lisp.values import Symbol
from atncore.ranking.features import arc_names
from atncore.ranking.shortlists import class_of
from atncore.ranking.weights import CHOICES, STATES, Section, sections_of, weighted_features
from atncore.sources import Span
from atncore.world import World

# What stands before and after the name of an arc, in each kind of feature that has one.
_NAMING_AN_ARC = (
    re.compile(r"(arc |(?:word|first|length) \S+ )(.*)()"),
    re.compile(r"(predicted )(.*?)( is cut short| is \S+| crosses| fits)"),
)


def patches_to_weights(before: World, after: World, old: Symbol, new: Symbol) -> Iterator[Patch]:
    """The two worlds differ only in the name of the state."""
    if not before.project.weights:
        return
    pairs = zip(arc_names(before.grammar).values(), arc_names(after.grammar).values(), strict=True)
    names = {was: now for both in pairs for was, now in zip(*both, strict=True) if was != now}
    for section in (each for source in before.weights_sources() for each in sections_of(source)):
        if section.name in ("", CHOICES):
            yield from _in_choices(section, names)
        elif section.name == STATES:
            yield from _in_shortlists(section, class_of(old), class_of(new))


def _in_choices(section: Section, names: Mapping[str, str]) -> Iterator[Patch]:
    for feature, _, line in weighted_features(section):
        found = next(filter(None, (each.fullmatch(feature) for each in _NAMING_AN_ARC)), None)
        written = re.match(r"\S+\s+(.*?)\s*(\s#\s.*)?$", line.text)
        if found and written and found[2] in names:
            span = Span(line.source, line.start + written.start(1), line.start + written.end(1))
            yield Patch(span, found[1] + names[found[2]] + found[3])


def _in_shortlists(section: Section, old: str, new: str) -> Iterator[Patch]:
    """A state is a class: it stands in the heading, and after the tab of a row."""
    source, start = section.body.source, section.heading.end
    for classes in re.finditer(r"(?:\A\]|\t)[^\r\n]*", source.text[start : section.body.end]):
        if old in classes[0]:
            for found in re.finditer(rf"(?<=[ \t]){re.escape(old)}(?!\S)", classes[0]):
                offset = start + classes.start()
                yield Patch(Span(source, offset + found.start(), offset + found.end()), new)
