"""Changes to text: making them, finding them, and showing them as a diff."""

from __future__ import annotations

import difflib
import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from atncore.sources import LINE_BREAK, Source, Span

_ENDING = re.compile(r"\r\n?|\n")
_LINE = re.compile(r"[^\r\n]*(?:\r\n|\r|\n)|[^\r\n]+")


class Patch(NamedTuple):
    """New text for a span. Its line breaks become those of the file."""

    span: Span
    text: str


class Revision(NamedTuple):
    before: Source
    after: Source


class Edit(NamedTuple):
    """One step of the undo history. With no revisions, there was nothing to change."""

    description: str
    revisions: tuple[Revision, ...]

    @property
    def sources(self) -> list[Source]:
        return [each.after for each in self.revisions]

    def diff(self) -> str:
        return "".join(unified_diff(*each) for each in self.revisions)


def insertion(source: Source, offset: int, text: str) -> Patch:
    return Patch(Span(source, offset, offset), text)


def edit_of(description: str, patches: Iterable[Patch]) -> Edit:
    """The patches may not overlap. Insertions at one place keep their order."""
    by_source: dict[Source, list[Patch]] = {}
    for patch in patches:
        by_source.setdefault(patch.span.source, []).append(patch)
    revisions = (Revision(source, _patched(source, own)) for source, own in by_source.items())
    return Edit(description, tuple(each for each in revisions if each.before.text != each.after.text))


def _patched(source: Source, patches: list[Patch]) -> Source:
    pieces, end = [], 0
    for span, text in sorted(patches, key=lambda each: (each.span.start, each.span.end)):
        pieces += [source.text[end : span.start], with_endings_of(span.text, text, _ending_at(source, span.start))]
        end = span.end
    return source.with_text("".join(pieces) + source.text[end:])


def _ending_at(source: Source, offset: int) -> str:
    found = LINE_BREAK.search(source.text, offset)
    return found.group() if found else source.newline


def with_plain_endings(text: str) -> str:
    return LINE_BREAK.sub("\n", text) if "\r" in text else text


def with_endings_of(original: str, edited: str, newline: str) -> str:
    """The edited text, in which each line that was in the original ends as it did, and new ones as those near them."""
    edited = with_plain_endings(edited)
    if set(LINE_BREAK.findall(original)) <= {newline}:
        return edited.replace("\n", newline)
    old, new = _LINE.findall(original), _LINE.findall(edited)
    plain = [with_plain_endings(line) for line in old]
    head = _shared_length(plain, new)
    tail = _shared_length(plain[head:][::-1], new[head:][::-1])
    near = LINE_BREAK.search("".join(old[head : head + 1]))
    lines = [line.replace("\n", near.group() if near else newline) for line in new]
    middle = difflib.SequenceMatcher(None, plain[head : len(old) - tail], new[head : len(new) - tail])
    blocks = [(0, 0, head), (len(old) - tail, len(new) - tail, tail)]
    blocks += [
        (head + old_start, head + new_start, size) for old_start, new_start, size in middle.get_matching_blocks()
    ]
    for old_start, new_start, size in blocks:
        lines[new_start : new_start + size] = old[old_start : old_start + size]
    return "".join(lines)


def changed_stretch(before: str, after: str) -> tuple[int, int, int]:
    """Where the texts first differ, and where the difference ends in each."""
    start = _shared_length(before, after)
    tail = _shared_length(before[start:][::-1], after[start:][::-1])
    return start, len(before) - tail, len(after) - tail


def _shared_length(left: Sequence[str], right: Sequence[str]) -> int:
    low, high = 0, min(len(left), len(right))
    while low < high:
        middle = (low + high + 1) // 2
        low, high = (middle, high) if left[low:middle] == right[low:middle] else (low, middle - 1)
    return low


def unified_diff(before: Source, after: Source, context: int = 3) -> str:
    """As `diff -u` writes it, so that `patch` can apply it."""
    old, new = _LINE.findall(before.text), _LINE.findall(after.text)
    lines = difflib.unified_diff(old, new, before.name, after.name, n=context)
    return "".join(line if line.endswith(("\n", "\r")) else line + "\n\\ No newline at end of file\n" for line in lines)


def merged(base: str, mine: str, theirs: str) -> str | None:
    """Both sets of changes, or None if they touch the same lines. If `theirs` has new line endings, all get those."""
    ending = _ENDING.search(theirs)
    if ending and ending[0] not in _ENDING.findall(base):
        base, mine = (_ENDING.sub(ending[0], each) for each in (base, mine))
    lines = _LINE.findall(base)
    changes: set[tuple[int, int, str]] = set()
    for version in map(_LINE.findall, (mine, theirs)):
        steps = difflib.SequenceMatcher(None, lines, version).get_opcodes()
        changes |= {(start, end, "".join(version[low:high])) for tag, start, end, low, high in steps if tag != "equal"}
    pieces, done = [], -1
    for start, end, text in sorted(changes):
        if start <= done:
            return None
        pieces += [*lines[max(done, 0) : start], text]
        done = end
    return "".join([*pieces, *lines[max(done, 0) :]])
