"""The text of a .cfg, .pcfg or .fcfg file, read as NLTK reads it."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from functools import cached_property, lru_cache
from itertools import accumulate, chain
from pathlib import PurePath
from typing import Any, NamedTuple

from atncore.diagnostics import AtnError, Diagnostic
from atncore.lisp.values import Symbol
from atncore.sources import Source, Span

START = "%start"
_NOWHERE = Source("", "")
_CONTINUATION = re.compile(r"^[^\S\n]*#.*|(\\[^\S\n]*(?:\n|\Z))", re.MULTILINE)
_NAME = re.compile(r"([\w/][\w/^<>-]*)\s*")
_ARROW = re.compile(r"\s*->\s*")
_BLANKS = re.compile(r"\s*")
_WORD = re.compile(r"""("[^"]*"|'[^']*')\s*""")
_PROBABILITY = re.compile(r"\[([\d.]+)\]\s*")
_START = re.compile(r"%\s*start\s+")
# A rule with nothing but names and words in it, as nearly all in a large grammar are.
_PLAIN_RULE = re.compile(r"""([\w/][\w/^<>-]*+)\s*+->((?:\s++(?:[\w/][\w/^<>-]*+|"[^"\s]*+"|'[^'\s]*+'))*+)""")
_COMMENTS_AND_WORDS = re.compile(r"""^\s*#.*|"[^"\n]*"|'[^'\n]*'""", re.MULTILINE)
_OTHER_ARROW = re.compile(r"\s*(?:→|⟶|-->|=>|::=|:|=|—>|–>)")


class Production(NamedTuple):
    """One right side. A word in `right` has a ' before it, which no name can begin with.

    `span` is the line, or just the alternative if the line has several. In a feature grammar, `categories` has the
    description of the left side and of each item on the right, with None for a word; `written` has their texts.
    """

    left: str
    right: tuple[str, ...]
    span: Span
    line_start: int
    probability: float | None = None
    categories: tuple[Any, ...] = ()
    written: tuple[str, ...] = ()

    @property
    def items(self) -> tuple[str, ...]:
        """The texts of the right side."""
        return self.written[1:] if self.written else tuple(map(item_text, self.right))

    @property
    def text(self) -> str:
        return " ".join([self.written[0] if self.written else self.left, "->", *self.items])

    @property
    def is_start(self) -> bool:
        """Whether it is the rule that a feature grammar may be given above its start category."""
        return self.left == START

    @property
    def identity(self) -> object:
        """Equal for two rules that are written alike."""
        return self.written or self[:2]


class RuleFile:
    """`start` is the %start line, as a rule with no right side. `faults` are the lines that were left out.

    The `unplaced` rules have offsets from the start of their line, and no source. So a line that an edit has only moved
    is not read again, and `placed` need be called only for the few rules that are looked at.
    """

    def __init__(self, source: Source, has_features: bool) -> None:
        self.source, self.has_features = source, has_features
        self.start: Production | None = None
        self.faults: list[Diagnostic] = []
        reader, known = _RuleReader(source, has_features), _lines_last_read(source.name, has_features)
        texts = reader.text.split("\n")
        self._begins = [0, *accumulate([len(text) + 1 for text in texts[:-1]])]
        lines = list(map(known.get, texts))
        for index in [index for index, line in enumerate(lines) if line is None]:
            lines[index] = self._read_line(reader, texts[index], self._begins[index])
        known.clear()
        known.update(zip(texts, lines, strict=True))
        self._lines = [line or () for line in lines]
        self.unplaced = list(chain.from_iterable(self._lines))

    def _read_line(self, reader: _RuleReader, line: str, offset: int) -> tuple[Production, ...] | None:
        """None for a line that must be read every time."""
        text = line.strip()
        if not text or text[0] == "#":
            return ()
        indent = len(line) - len(line.lstrip())
        if not self.has_features and (plain := _PLAIN_RULE.fullmatch(text)):
            right = tuple(["'" + each[1:-1] if each[0] in "'\"" else each for each in plain[2].split()])
            return (Production(plain[1], right, Span(_NOWHERE, indent, indent + len(text)), indent),)
        begin, end = offset + indent, offset + indent + len(text)
        try:
            if text[0] != "%":
                return tuple([_moved(rule, _NOWHERE, -offset) for rule in reader.rules(begin, end)])
            self.start = reader.start(begin, end)
        except AtnError as error:
            self.faults.append(error.diagnostic)
        return None

    @cached_property
    def rules(self) -> list[Production]:
        lines = zip(self._begins, self._lines, strict=True)
        return [_moved(rule, self.source, begin) for begin, line in lines for rule in line]

    def placed(self, rule: Production) -> Production | None:
        """The unplaced rule where it first stands, if it is one of this file's."""
        begin = self._first_begins.get(id(rule))
        return None if begin is None else _moved(rule, self.source, begin)

    @cached_property
    def _first_begins(self) -> dict[int, int]:
        lines = zip(self._begins[::-1], self._lines[::-1], strict=True)
        return {id(rule): begin for begin, line in lines for rule in line}


@lru_cache(maxsize=16)
def _lines_last_read(file_name: str, has_features: bool) -> dict[str, tuple[Production, ...] | None]:
    """The unplaced rules of each line, by its text."""
    return {}


def _moved(rule: Production, source: Source, shift: int) -> Production:
    span = Span(source, rule.span.start + shift, rule.span.end + shift)
    return Production(rule.left, rule.right, span, rule.line_start + shift, *rule[4:])


def word_of(item: str) -> str | None:
    """The word, if this item of a right side is one."""
    return item[1:] if item[0] == "'" else None


def item_text(item: str) -> str:
    """An item of a right side, as it is written."""
    word = word_of(item)
    return item if word is None else f'"{word}"' if "'" in word else f"'{word}'"


def has_features(source: Source) -> bool:
    """Only a .fcfg file, or one with features in brackets, reads A/B as a slash category."""
    marks = r"[\[/]" if PurePath(source.name).suffix.lower() == ".fcfg" else r"\w\[(?![\d.]+\])"
    if not ("[" in source.text or "/" in source.text) or not re.search(marks, source.text):
        return False
    return bool(re.search(marks, _COMMENTS_AND_WORDS.sub("", _joined_lines(source.text))))


def read_files(sources: Sequence[Source]) -> list[RuleFile]:
    """The files of one grammar. If any has features, all are read so."""
    with_features = any(map(has_features, sources))
    return [read_rules(source, with_features) for source in sources]


@lru_cache(maxsize=2)
def read_rules(source: Source, with_features: bool) -> RuleFile:
    return RuleFile(source, with_features)


def _joined_lines(text: str) -> str:
    """The text with the same offsets, but with LF ending each line, and blanks where a line is continued."""
    text = text.replace("\r\n", " \n").replace("\r", "\n").replace("\ufeff", " ").replace("\x1a", " ")
    if "\\" not in text:
        return text
    return _CONTINUATION.sub(lambda found: " " * len(found[1]) if found[1] else found[0], text)


class _RuleReader:
    def __init__(self, source: Source, with_features: bool) -> None:
        self.source = source
        self.text = _joined_lines(source.text)
        self.categories = None
        if with_features:
            from atncore.features.reading import CategoryReader

            self.categories = CategoryReader(source, self.text)

    def start(self, begin: int, end: int) -> Production:
        directive = _START.match(self.text, begin, end)
        if directive is None:
            raise self._error("the only directive is %start, with a category", begin, "write, for example, %start S")
        name, category, at = self._category(directive.end(), end)
        if at < end:
            raise self._error("%start takes one category", at)
        return Production(
            name, (), Span(self.source, begin, end), begin, None, (category,), (self.text[directive.end() : end],)
        )

    def rules(self, begin: int, end: int) -> Iterator[Production]:
        text = self.text
        left, mother, at = self._category(begin, end)
        arrow = _ARROW.match(text, at, end)
        if arrow is None:
            raise self._error(f"expected -> after {left}", at, _arrow_hint(left, text[at:end]))
        at, first, left_text = arrow.end(), True, text[begin:at].strip()
        while True:
            opening, right, categories, probability = at, [], [mother], None
            written = [left_text]
            while at < end and text[at] != "|":
                if text[at] in "'\"":
                    word = _WORD.match(text, at, end)
                    if word is None:
                        raise self._error(f"this {text[at]} is never closed", at, """write a word as 'a' or "a\"""")
                    right.append("'" + word[1][1:-1])
                    categories.append(None)
                    written.append(item_text(right[-1]))
                    at = word.end()
                elif self.categories is None and (number := _PROBABILITY.match(text, at, end)):
                    probability, at = self._probability(number), number.end()
                else:
                    name, category, after = self._category(at, end)
                    written.append(text[at:after].strip())
                    at = after
                    right.append(name)
                    categories.append(category)
            start = begin if first else opening
            span = Span(self.source, start, start + len(text[start:at].rstrip()))
            rule = Production(left, tuple(right), span, begin, probability)
            yield rule._replace(categories=tuple(categories), written=tuple(written)) if self.categories else rule
            if at >= end:
                return
            at, first = self._after_blanks(at + 1, end), False

    def _after_blanks(self, at: int, end: int) -> int:
        blanks = _BLANKS.match(self.text, at, end)
        return blanks.end() if blanks else at

    def _probability(self, number: re.Match[str]) -> float:
        if not re.fullmatch(r"\d+\.?\d*|\.\d+", number[1]) or float(number[1]) > 1:
            raise self._error(f"{number[1]} is not a probability", number.start(1), "give a number from 0 to 1")
        return float(number[1])

    def _category(self, at: int, end: int) -> tuple[str, Any, int]:
        """Its name, its description if the grammar has features, and where the next item begins."""
        is_tag = self.categories is not None and self.text[at + 1 : at + 2].isdecimal()
        hint = None if is_tag and self.text[at] == "(" else _STRAY_HINTS.get(self.text[at : at + 1])
        if hint or self.categories is None:
            name = _NAME.match(self.text, at, end)
            if name is None:
                raise self._error(f"expected a category, not {self.text[at:end].split()[0][:20]}", at, hint)
            return name[1], None, name.end()
        from atncore.features.structures import TYPE, FeatureVariable

        category, after = self.categories.category(at, end)
        kind = (category.value if isinstance(category, FeatureVariable) else category).get(TYPE)
        if not isinstance(kind, Symbol):
            hint = "features follow the name with no blank between: NP[NUM=sg]"
            raise self._error("this category has no name of its own", at, hint)
        return kind.name, category, self._after_blanks(after, end)

    def _error(self, message: str, at: int, hint: str | None = None) -> AtnError:
        return AtnError(message, Span(self.source, at, at + 1), hint, "syntax")


_STRAY_HINTS = {
    "#": "a comment needs a line of its own",
    "|": "to go on with the rule above, end its line with \\",
    "(": "there is no mark for an optional part: write the rule both with it and without it",
    **dict.fromkeys("‘’“”", "use straight quotes: 'word'"),
    **dict.fromkeys("*+{", "there is no mark for repetition: write a rule that uses its own left side"),
    **dict.fromkeys(",.;!", "a mark of punctuation is a word, and goes in quotes"),
}


def _arrow_hint(left: str, rest: str) -> str:
    if "->" in left or (left.endswith("-") and rest.startswith(">")):
        return "put a blank before the arrow"
    if _OTHER_ARROW.match(rest):
        return "the arrow is written ->"
    return "a rule is one line, such as S -> NP VP; to continue a line, end it with \\"
