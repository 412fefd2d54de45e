"""Edits to rule files. Only the lines that change are written anew."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby

from atncore.diagnostics import AtnError
from atncore.dialects.nltk.networks import RuleArc, RuleState
from atncore.dialects.nltk.new_rules import featured_rules
from atncore.dialects.nltk.reader import START, Production, RuleFile, has_features, item_text, read_rules
from atncore.dialects.rule_writer import SymbolPlace
from atncore.grammar.model import Arc, Grammar, State
from atncore.lisp.values import Symbol, Value, symbol
from atncore.sources import LINE_BREAK, Source, Span

# Small enough that the probabilities of a symbol's rules still add up, as NLTK reckons.
_NEW_PROBABILITY = "[0.001]"
_PROBABILITY = re.compile(r"\[[\d.]+\](?=[^'\"]*$)")
_ARROW_OUTSIDE_WORDS = re.compile(r"""(?:[^'"]|'[^']*'|"[^"]*")*?(?<![^\s\]])->""")
_SKIPPED = r"""%\s*start|"[^"]*"|'[^']*'|(?P<arrow>->)"""
_PLAIN_TOKEN = re.compile(rf"{_SKIPPED}|\[[\d.]+\]|(?P<name>[\w/][\w/^<>-]*)")
# Within brackets, a name is a category only after a slash or before a bracket.
_FEATURE_TOKEN = re.compile(
    rf"{_SKIPPED}|<.*?(?<!-)>|\?\w+|\(\d+\)|(?P<open>\[)|(?P<close>\])|(?P<name>(?:\w|-(?!>))+)"
)


class NltkWriter:
    def word(self, word: Value) -> str:
        if "'" in str(word) and '"' in str(word):
            raise AtnError(f"a rule cannot hold the word {word}, which has both kinds of quote in it")
        return item_text(f"'{word}")

    def check_name(self, name: str) -> None:
        if not re.fullmatch(r"\w[\w-]*", name):
            raise AtnError(f"{name} cannot name a category", hint="use letters, digits, - and _")

    def with_features(self, grammar: Grammar, left: Symbol, items: Sequence[str]) -> list[str]:
        return featured_rules(grammar, left.name, items)

    def adding(self, grammar: Grammar, state: State, endings: Sequence[str]) -> tuple[Span, str]:
        first = grammar.network_of(state.name).states[0]
        assert isinstance(state, RuleState) and isinstance(first, RuleState) and first.span
        if state.dot < 0 or first.name.name == START:
            raise AtnError(f"no rule can go on from {state.name}", hint="add it to a category, such as NP")
        source = (first.rules[-1].span if first.rules else first.span).source
        file = _read(source)
        opening = "".join(f"{item} " for item in (state.rules[0].items[: state.dot] if state.dot else ()))
        weighted = any(rule.probability is not None for rule in file.rules)
        known, lines = {rule.text for rule in first.rules}, []
        for ending in endings:
            is_whole = bool(_ARROW_OUTSIDE_WORDS.match(ending))
            typed = Source("<rule>", ending if is_whole else f"{first.name} -> {ending}")
            for rule in _read(typed, file.has_features).rules:
                text = rule.text if is_whole else f"{first.name} -> {opening}{' '.join(rule.items)}".rstrip()
                if text not in known:
                    known.add(text)
                    lines.append(f"{text} {_probability(rule) or _NEW_PROBABILITY}" if weighted else text)
        anchor = first.rules[-1] if first.rules else file.rules[-1]
        line_break = LINE_BREAK.search(source.text, _line_of(file, anchor)[-1].span.end)
        end = line_break.start() if line_break else len(source.text)
        return Span(source, end, end), "".join("\n" + line for line in lines)

    def removing(self, part: State | Arc) -> Iterable[tuple[Span, str]]:
        assert isinstance(part, RuleState | RuleArc)
        gone = {rule.span for rule in part.rules if not rule.is_start}
        if not gone:
            raise AtnError(f"{part!r} is not written in any rule", hint="delete an arc that leads to it")
        for source in {span.source for span in gone}:
            for line in _lines(_read(source)):
                kept = [rule for rule in line if rule.span not in gone]
                if not kept:
                    yield _whole_line(_span_of(line)), ""
                elif len(kept) < len(line):
                    yield _span_of(line), _line_text(kept)

    def symbols(self, source: Source) -> Iterator[SymbolPlace]:
        file = read_rules(source, has_features(source))
        tokens = _FEATURE_TOKEN if file.has_features else _PLAIN_TOKEN
        lines = sorted([*_lines(file), *([[file.start]] if file.start else [])], key=lambda line: line[0].span.start)
        for line in lines:
            within = None if line[0] is file.start else symbol(line[0].left)
            depth, is_first, (_, start, end) = 0, within is not None, _span_of(line)
            for token in tokens.finditer(source.text, start, end):
                depth += (token.lastgroup == "open") - (token.lastgroup == "close")
                is_nested = source.text[token.start() - 1] == "/" or source.text.startswith("[", token.end())
                if token.lastgroup == "name" and (not depth or is_nested):
                    yield SymbolPlace(symbol(token[0]), Span(source, *token.span()), within, is_first)
                    is_first = False

    def formatted(self, source: Source) -> str:
        """One blank stands between items. Comments, and rules that run over several lines, stay as they are."""
        pieces, done = [], 0
        for line in _lines(_read(source)):
            span = _span_of(line)
            if not LINE_BREAK.search(span.text):
                pieces += [source.text[done : span.start].rstrip(" \t"), _line_text(line)]
                done = span.end
        text = re.sub(r"[ \t]+(?=[\r\n]|\Z)", "", "".join(pieces) + source.text[done:])
        return text if not text or text.endswith(("\n", "\r")) else text + source.newline


def _read(source: Source, with_features: bool | None = None) -> RuleFile:
    file = read_rules(source, has_features(source) if with_features is None else with_features)
    for _, code, span, message, hint in file.faults:
        raise AtnError(message, span, hint, code)
    return file


def _lines(file: RuleFile) -> list[list[Production]]:
    """The alternatives of each line."""
    return [list(line) for _, line in groupby(file.rules, key=lambda rule: rule.line_start)]


def _line_of(file: RuleFile, rule: Production) -> list[Production]:
    return [each for each in file.rules if each.line_start == rule.line_start]


def _span_of(line: list[Production]) -> Span:
    return line[0].span._replace(end=line[-1].span.end)


def _whole_line(span: Span) -> Span:
    line_break = LINE_BREAK.search(span.source.text, span.end)
    return Span(span.source, span.start - span.column + 1, line_break.end() if line_break else len(span.source.text))


def _probability(rule: Production) -> str:
    return _PROBABILITY.findall(rule.span.text)[-1] if rule.probability is not None else ""


def _line_text(line: list[Production]) -> str:
    parts = [line[0].written[0] if line[0].written else line[0].left, "->"]
    for rule in line:
        # A word keeps the quotes that it was written with.
        items = [f'"{item[1:-1]}"' if f'"{item[1:-1]}"' in rule.span.text else item for item in rule.items]
        items = [new if old[0] == "'" else old for old, new in zip(rule.items, items, strict=True)]
        parts += [*items, _probability(rule), "|"]
    return " ".join(filter(None, parts[:-1]))
