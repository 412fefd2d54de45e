"""A dependency tree drawn for the terminal, as SVG and for LaTeX."""

from __future__ import annotations

from collections.abc import Container, Sequence
from itertools import accumulate
from typing import NamedTuple

from atncore.derivations.dependencies import ROOT
from atncore.lisp.values import Symbol, Value
from atncore.ranking.outcome import DerivedOutcome
from atncore.ranking.word_model import dependents_of
from workbench.draw import latex, svg
from workbench.draw.picture import Picture, Piece, printable, text_width

_UP, _DOWN, _LEFT, _RIGHT = 1, 2, 4, 8
_LINES = " │││─╯╮┤─╰╭├─┴┬┼"  # Indexed by the sum of the directions that a cell joins.
_LETTER_WIDTH, _WORD_GAP, _ARC_HEIGHT = 9, 22, 26
_EX_PER_LEVEL = 3


class DependencyDiagram(NamedTuple):
    forms: Sequence[str]
    heads: Sequence[int]
    relations: Sequence[str]

    def bottom_up(self) -> list[int]:
        """Each word after its dependents. Words that a faulty tree cuts off from the root come first."""
        dependents = dependents_of(self.heads)
        words = [word for word, head in enumerate(self.heads) if head == ROOT]
        for word in words:
            words += dependents[word]
        return [*sorted(set(range(len(self.heads))).difference(words)), *reversed(words)]


def diagram_of(outcome: DerivedOutcome, index: int = 0) -> DependencyDiagram:
    """That of a parse or, with no parse, of the fragments."""
    tree = outcome.dependency_tree(index)
    return DependencyDiagram(outcome.ranker.forms.texts, tree.heads, tree.relations)


def _levels(spans: Sequence[tuple[int, int]], length: int) -> list[int]:
    """For each span of places in turn, a level from 1, above those of the earlier ones that it overlaps."""
    heights, levels = [0] * length, []
    for start, end in spans:
        levels.append(1 + max(heights[start:end]))
        heights[start:end] = [levels[-1]] * (end - start)
    return levels


def dependency_picture(diagram: DependencyDiagram, marked: Container[int] = ()) -> Picture:
    """A word a row, so that a sentence of any length fits. Each head has one line, with arrows to its dependents."""
    forms, dependents = [printable(form) for form in diagram.forms], dependents_of(diagram.heads)
    heads = [word for word in diagram.bottom_up() if dependents[word]]
    spans = [(min(head, dependents[head][0]), max(head, dependents[head][-1]) + 1) for head in heads]
    levels = _levels(spans, len(forms))
    width = 2 * max(levels, default=0)
    columns = {head: width - 2 * level for head, level in zip(heads, levels, strict=True)}
    cells = [[0] * width for _ in forms]
    for head, (start, end) in zip(heads, spans, strict=True):
        for row in range(start, end):
            cells[row][columns[head]] |= _UP * (row > start) | _DOWN * (row < end - 1)
        for row in (head, *dependents[head]):
            cells[row][columns[head]] |= _RIGHT
            for column in range(columns[head] + 1, width if row == head else columns.get(row, width)):
                cells[row][column] |= _LEFT | _RIGHT
    rows, widest = [], max(map(text_width, forms), default=0)
    for word, form in enumerate(forms):
        marks = [_LINES[cell] for cell in cells[word]]
        if diagram.heads[word] != ROOT:
            marks[columns.get(word, width) - 1] = "▸"
        relation = printable(diagram.relations[word])
        label = (f"«{relation}»", "changed") if word in marked else (relation, "phrase")
        rows.append(
            [Piece(0, "".join(marks), "line"), Piece(width + 1, form, "word"), Piece(width + widest + 3, *label)]
        )
    return Picture(rows)


def dependency_pair(left: DependencyDiagram, right: DependencyDiagram) -> Picture:
    """Two trees side by side. If their words are the same, those that depend differently are marked."""
    links = (zip(each.heads, each.relations, strict=True) for each in (left, right))
    is_comparable = list(left.forms) == list(right.forms)
    differing = [word for word, (one, other) in enumerate(zip(*links, strict=False)) if is_comparable and one != other]
    first = dependency_picture(left, differing)
    return first.beside(dependency_picture(right, differing), first.width + 4)


def _arrow_levels(heads: Sequence[int]) -> dict[int, int]:
    """For each word but the root, how high its arrow is drawn over a row of words. Short ones lie lowest."""
    words = sorted((word for word, head in enumerate(heads) if head != ROOT), key=lambda word: abs(word - heads[word]))
    spans = [(min(word, heads[word]), max(word, heads[word])) for word in words]
    return dict(zip(words, _levels(spans, len(heads)), strict=True))


def dependency_figure(diagram: DependencyDiagram) -> svg.Figure:
    forms, heads, relations = diagram
    widths = [
        max(text_width(printable(each)) for each in pair) * _LETTER_WIDTH + _WORD_GAP
        for pair in zip(forms, relations, strict=True)
    ]
    middles = [end - width // 2 for end, width in zip(accumulate(widths), widths, strict=True)]
    levels = _arrow_levels(heads)
    base = (max(levels.values(), default=0) + 1) * _ARC_HEIGHT + 16
    elements = [svg.text_element(x, base + 18, form, "word") for x, form in zip(middles, forms, strict=True)]
    for word, level in levels.items():
        start, end, top = middles[heads[word]], middles[word], base - level * _ARC_HEIGHT
        step = 8 if end > start else -8
        path = f"M{start + step} {base}L{start + 2 * step} {top}H{end - step}L{end} {base}"
        elements += [
            f'<path class="arrow" d="{path}"/>',
            svg.text_element((start + step + end) // 2, top - 5, relations[word], "feature"),
        ]
    for x in (middles[word] for word, head in enumerate(heads) if head == ROOT):
        elements += [f'<path class="arrow" d="M{x} 18V{base}"/>', svg.text_element(x, 13, "root", "feature")]
    return svg.Figure("tree", elements, sum(widths), base + 24)


def tikz_dependency(diagram: DependencyDiagram) -> str:
    # The package gives \& to its columns, so an ampersand in a word goes by its code.
    words = " \\& ".join("{" + latex.escaped(form).replace("\\&", "\\symbol{38}") + "}" for form in diagram.forms)
    lines = ["\\noindent\\begin{adjustbox}{max width=\\linewidth}", "\\begin{dependency}"]
    lines += ["  \\begin{deptext}[column sep=1em]", f"    {words} \\\\", "  \\end{deptext}"]
    # Left to itself, the package makes an arrow as high as it is long.
    levels = _arrow_levels(diagram.heads)
    top = max(levels.values(), default=0) + 1
    for word, (head, relation) in enumerate(zip(diagram.heads, diagram.relations, strict=True)):
        height = f"[edge height={_EX_PER_LEVEL * levels.get(word, top)}ex]"
        command = f"\\deproot{height}" if head == ROOT else f"\\depedge{height}{{{head + 1}}}"
        lines.append(f"  {command}{{{word + 1}}}{{{latex.escaped(relation)}}}")
    lines += ["\\end{dependency}", "\\end{adjustbox}"]
    return latex.with_preamble("\n".join(lines), "{tikz-dependency}", "{adjustbox}")


def nested(diagram: DependencyDiagram) -> Value:
    """The tree as a list, for formats with no arrows: each relation over its word and the dependents of that."""
    dependents, trees = dependents_of(diagram.heads), dict[int, Value]()
    for word in diagram.bottom_up():
        parts = {each: trees.pop(each) for each in dependents[word]} | {word: Symbol(diagram.forms[word])}
        trees[word] = (Symbol(diagram.relations[word]), *(parts[each] for each in sorted(parts)))
    return next(iter(trees.values()), ())
