"""A parse drawn as a linguist draws one, or as an outline where that would not fit.

The pieces are tagged `phrase`, `word`, `feature`, `empty`, `changed` or `line`; a label's subject is its TreeNode.
"""

from __future__ import annotations

from collections.abc import Container
from itertools import accumulate

from workbench.draw.nodes import TreeNode, centres, depth_heights
from workbench.draw.picture import Picture, Piece, text_width

WIDEST_TREE = 2000
_DEEPEST_INDENT = 24


def tree_picture(root: TreeNode, width: int | None = None, changed: Container[TreeNode] = ()) -> Picture:
    """Top-down if that fits the width. The topmost `changed` nodes stand in «guillemets»."""
    labels = {node: _lines(node, changed) for node in root.walk()}
    for gap in (2, 1):
        columns, needed = centres(root, lambda node: max(text_width(each.text) for each in labels[node]), gap)
        if needed <= (WIDEST_TREE if width is None else width):
            return _top_down(labels, columns)
    return outline_picture(root, changed)


def outline_picture(root: TreeNode, changed: Container[TreeNode] = ()) -> Picture:
    """A node a row, with a phrase's words beside it. Very deep rows show their depth in place of indentation."""
    rows = []
    pending = [(root, "", "")]
    while pending:
        node, lead, indent = pending.pop()
        row = [Piece(0, lead, "line"), _label(node, node.label, changed)._replace(column=len(lead))]
        rows.append(row)
        children = sorted(node.children, key=lambda child: child.index)  # Rows run down, even in a mirrored tree.
        if not any(child.is_phrase for child in children):
            for child in children:
                row.append(_label(child, child.label, changed)._replace(column=row[-1].end + 1))
            continue
        if node.depth and node.depth % _DEEPEST_INDENT == 0:
            indent = f"⋯{node.depth} "
        for child in reversed(children):
            branch, below = ("╰─", "  ") if child is children[-1] else ("├─", "│ ")
            pending.append((child, indent + branch, indent + below))
    return Picture(rows)


def _label(node: TreeNode, text: str, changed: Container[TreeNode]) -> Piece:
    if node in changed:
        return Piece(0, text if node.parent in changed else f"«{text}»", "changed", node)
    return Piece(0, text, node.kind, node)


def _lines(node: TreeNode, changed: Container[TreeNode]) -> list[Piece]:
    name, *features = node.lines
    return [_label(node, name, changed), *(Piece(0, each, "feature") for each in features)]


def _top_down(labels: dict[TreeNode, list[Piece]], columns: dict[TreeNode, int]) -> Picture:
    tops = [0, *accumulate(height + 1 for height in depth_heights(columns))]
    rows: list[list[Piece]] = [[] for _ in range(tops[-1] - 1)]
    for node, column in columns.items():
        top, below = tops[node.depth], tops[node.depth + 1] - 1
        for y, line in enumerate(labels[node], top):
            rows[y].append(line._replace(column=column - (max(text_width(line.text), 1) - 1) // 2))
        if node.children:
            for y in range(top + len(labels[node]), below):
                rows[y].append(Piece(column, "│", "line"))
            rows[below].append(_branches(column, [columns[child] for child in node.children]))
    return Picture(rows)


def _branches(stem: int, ends: list[int]) -> Piece:
    if len(ends) == 1:
        return Piece(stem, "│", "line")
    marks = dict.fromkeys(ends, "┬") | {ends[0]: "╭", ends[-1]: "╮", stem: "┼" if stem in ends else "┴"}
    return Piece(ends[0], "".join(marks.get(column, "─") for column in range(ends[0], ends[-1] + 1)), "line")
