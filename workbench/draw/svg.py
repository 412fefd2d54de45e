"""Scalable Vector Graphics."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from html import escape
from itertools import accumulate
from math import dist
from typing import NamedTuple

from workbench.draw.cards import BOX_HEIGHT
from workbench.draw.layout import Layout, PlacedCard, Point
from workbench.draw.network import arc_tag
from workbench.draw.nodes import TreeNode, centres, depth_heights
from workbench.draw.picture import printable, text_width

_MARGIN = 16
_CELL_WIDTH, _CELL_HEIGHT = 9, 20
_LETTER_WIDTH, _LINE_HEIGHT, _BRANCH_HEIGHT = 11, 18, 30
_RADIUS = 6
_PAGE_WIDTH = 620  # In pixels: the text of an A4 or a letter page. A wider picture is scaled down to it.
_NOT_XML = dict.fromkeys([*range(0xD800, 0xE000), 0xFFFE, 0xFFFF], 0xFFFD)
_HEAD = """<style>
text { font: 15px "DejaVu Sans Mono", Menlo, Consolas, monospace; fill: #1c2430 }
.tree text { font: 15px Georgia, "DejaVu Serif", serif; text-anchor: middle }
.tree .word { font-style: italic; fill: #0b5cad } .tree .empty, .tree .feature, .jump { fill: #66707d }
.title, .state { font-weight: bold } .state { text-anchor: middle } .push { fill: #7b3fb5 } .pop { fill: #1a7f45 }
.test { fill: #945500 } .action { fill: #48525f } .start { fill: #1c2430 }
path { fill: none; stroke: #48525f; stroke-width: 1.2 } .gap { stroke: white; stroke-width: 6 }
.box { fill: #eef3fa; stroke: #1c2430; stroke-width: 1.2 } .arrow { marker-end: url(#head) }
</style>
<defs><marker id="head" viewBox="0 0 8 8" refX="8" refY="4" markerWidth="7" markerHeight="7" orient="auto">\
<polygon points="0,0 8,4 0,8" fill="#48525f"/></marker></defs>
<rect width="100%" height="100%" fill="white"/>"""


SHARED_STYLE = f'<svg width="0" height="0">{_HEAD}</svg>'


class Figure(NamedTuple):
    kind: str
    elements: list[str]
    width: int
    height: int


def document(figures: Iterable[Figure], fit_page: bool = False, styled: bool = True) -> str:
    """The figures, one under another. In a web page that has `SHARED_STYLE` once, they need not be `styled`."""
    body, width, top = [], 0, _MARGIN
    for figure in figures:
        body += [f'<g class="{figure.kind}" transform="translate({_MARGIN} {top})">', *figure.elements, "</g>"]
        width, top = max(width, figure.width), top + figure.height + _MARGIN
    width += 2 * _MARGIN
    scale = min(_PAGE_WIDTH / width, 1) if fit_page else 1
    size = f'width="{round(width * scale)}" height="{round(top * scale)}"'
    opening = f'<svg xmlns="http://www.w3.org/2000/svg" {size} viewBox="0 0 {width} {top}">'
    return "\n".join([opening, _HEAD if styled else "", *body, "</svg>"])


def tree_figure(root: TreeNode) -> Figure:
    columns, width = centres(root, lambda node: max(map(text_width, node.lines)) * _LETTER_WIDTH, 2 * _LETTER_WIDTH)
    tops = [0, *accumulate(height * _LINE_HEIGHT + _BRANCH_HEIGHT for height in depth_heights(columns))]
    elements = []
    for node, x in columns.items():
        y = tops[node.depth]
        for number, line in enumerate(node.lines):
            elements.append(text_element(x, y + 15 + number * _LINE_HEIGHT, line, "feature" if number else node.kind))
        if node.parent:
            above = tops[node.depth - 1] + len(node.parent.lines) * _LINE_HEIGHT + 3
            elements.append(f'<path d="M{columns[node.parent]} {above}L{x} {y}"/>')
    return Figure("tree", elements, width, tops[-1] - _BRANCH_HEIGHT + 2)


def network_figure(title: str, layout: Layout) -> Figure:
    elements = [text_element(0, 12, title, "title")]
    wires: dict[object, list[str]] = {}
    for route in layout.routes:
        *corners, (x, y) = route.corners
        corners.append((x + (1 if route.wire.forward else -1), y))
        wires.setdefault(route.wire, []).append(_rounded([_middle(corner) for corner in corners]))
    for paths in wires.values():
        # A white band under each wire breaks those that it crosses, so only lines that join touch.
        elements.append(f'<path class="gap" d="{"".join(paths)}"/>')
        elements += [f'<path class="arrow" d="{path}"/>' for path in paths]
    for placed in layout.cards:
        elements += _card(placed)
        if placed.card.state is layout.start:
            x, y = _middle((placed.column, placed.row + 1))
            elements.append(f'<polygon class="start" points="{x - 13},{y - 7} {x - 1},{y} {x - 13},{y + 7}"/>')
    return Figure("network", elements, layout.width * _CELL_WIDTH, (layout.height + 1) * _CELL_HEIGHT)


def _card(placed: PlacedCard) -> Iterator[str]:
    card, column, row = placed
    x, y = _middle((column, row + 1))
    width = (card.box_width - 1) * _CELL_WIDTH
    for offset, each in enumerate(card.exits):
        stem, level = _middle((column + 1, row + BOX_HEIGHT + offset))
        if not each.remark:
            yield f'<path d="{_rounded([(stem, y), (stem, level), (stem + _CELL_WIDTH + 2, level)])}"/>'
        text = each.label.lstrip()
        left = column + each.indent + len(each.label) - len(text)
        yield text_element(left * _CELL_WIDTH, level + 5, text, each.remark or arc_tag(each.arc))
    for inset in (0, 3)[: 1 + card.state.final]:
        size = f'width="{width - 2 * inset}" height="{36 - 2 * inset}" rx="{10 - inset}"'
        yield f'<rect class="box" x="{x + inset}" y="{y - 18 + inset}" {size}/>'
    yield text_element(x + width // 2, y + 5, card.title, "state")


def _middle(cell: Point) -> Point:
    return cell[0] * _CELL_WIDTH + _CELL_WIDTH // 2, (cell[1] + 1) * _CELL_HEIGHT + _CELL_HEIGHT // 2


def _rounded(corners: list[Point]) -> str:
    points = list(dict.fromkeys(corners))
    path = "M{} {}".format(*points[0])
    for before, corner, after in zip(points, points[1:], points[2:], strict=False):
        path += f"L{_toward(corner, before)}Q{corner[0]} {corner[1]} {_toward(corner, after)}"
    return path + "L{} {}".format(*points[-1])


def _toward(start: Point, end: Point) -> str:
    share = min(_RADIUS / dist(start, end), 0.5)
    return " ".join(f"{one + (other - one) * share:g}" for one, other in zip(start, end, strict=True))


def text_element(x: int, y: int, text: str, style: str) -> str:
    return f'<text class="{style}" x="{x}" y="{y}">{escape(printable(text).translate(_NOT_XML))}</text>'
