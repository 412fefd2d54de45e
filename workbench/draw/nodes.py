"""A Lisp value seen as a tree, and where each node stands when the tree is drawn top-down."""

from __future__ import annotations

import re
from collections.abc import Callable, Container, Iterable, Iterator

from atncore.lisp.printer import show
from atncore.lisp.values import MAX_VALUE_SIZE, NIL, Symbol, Value, too_large
from workbench.draw.picture import printable

UNLABELLED = "•"


class TreeNode:
    """A list is labelled by its first item, if that is an atom. `index` is its place in its parent's list."""

    __slots__ = ("children", "depth", "index", "is_feature", "label", "parent", "value")

    def __init__(self, value: Value, parent: TreeNode | None = None, index: int = 0) -> None:
        self.value = value
        self.parent = parent
        self.index = index
        self.depth: int = parent.depth + 1 if parent else 0
        self.is_feature = False
        self.children: list[TreeNode] = []
        head = value[0] if self.is_phrase else value
        self.label = UNLABELLED if self.is_phrase and isinstance(head, tuple) else _label(head)

    @property
    def is_phrase(self) -> bool:
        return isinstance(self.value, tuple) and self.value is not NIL and not self.is_feature

    @property
    def is_empty(self) -> bool:
        """NIL, or a label over nothing: (ADJ) and (DET NIL)."""
        if not self.is_phrase:
            return self.value is NIL
        return self.value[1:] in (NIL, (NIL,)) and not isinstance(self.value[0], tuple)

    @property
    def kind(self) -> str:
        """`feature`, `empty`, `phrase` or `word`."""
        return "feature" if self.is_feature else "empty" if self.is_empty else "phrase" if self.is_phrase else "word"

    @property
    def lines(self) -> list[str]:
        """The label, for a picture. A category such as NP[NUM=sg,+WH] has each feature on a line under its name."""
        return _name_and_features(self.label) if self.is_phrase and "[" in self.label[1:] else [self.label]

    @property
    def path(self) -> tuple[int, ...]:
        """The indexes that lead from the whole value to this one."""
        return tuple(node.index for node in self.lineage() if node.parent)[::-1]

    def lineage(self) -> Iterator[TreeNode]:
        """This node, then its ancestors."""
        node: TreeNode | None = self
        while node:
            yield node
            node = node.parent

    def walk(self) -> Iterator[TreeNode]:
        """This node and all below it, in the order in which they are written."""
        pending = [self]
        while pending:
            node = pending.pop()
            yield node
            pending += reversed(node.children)

    def brackets(self) -> Iterator[tuple[TreeNode, bool]]:
        """Each node as it opens (True) and as it closes (False)."""
        pending = [(self, True)]
        while pending:
            node, opens = pending.pop()
            yield node, opens
            if opens:
                pending.append((node, False))
                pending += [(child, True) for child in reversed(node.children)]


def tree_of(value: Value, keep_empty: bool = True, mirrored: bool = False, words: Container[Value] = ()) -> TreeNode:
    """For a script that runs from the right, a `mirrored` tree has each node's children in reverse.

    Given the sentence's `words`, other symbols are drawn as features: (NU PL) becomes the one node [NU PL].
    """
    root = TreeNode(value)
    pending, parts = [root], 0
    while pending:
        node = pending.pop()
        if node.is_phrase:
            parts += len(node.value)
            if parts > MAX_VALUE_SIZE:
                raise too_large()
            first = 0 if isinstance(node.value[0], tuple) else 1
            children = (TreeNode(node.value[index], node, index) for index in range(first, len(node.value)))
            node.children = [child for child in children if keep_empty or not child.is_empty]
            if mirrored:
                node.children.reverse()
            pending += node.children
    _mark_features(root, words)
    return root


def _mark_features(root: TreeNode, words: Container[Value]) -> None:
    """A value with none of the words, such as a logical form, is left alone."""
    leaves = [node for node in root.walk() if isinstance(node.value, Symbol) and not node.is_empty] if words else []
    features = {node for node in leaves if node.value not in words}
    if len(features) == len(leaves):
        return
    for node in root.walk():
        if node.children and features.issuperset(node.children):
            node.label, node.children, node.is_feature = f"[{' '.join(map(_label, node.value))}]", [], True
        elif node in features:
            node.label, node.is_feature = f"[{node.label}]", True


def _label(atom: Value) -> str:
    return printable(atom.name if isinstance(atom, Symbol) and atom.name.strip() else show(atom))


def _name_and_features(label: str) -> list[str]:
    opening = label.index("[", 1)
    features, start, depth = [], opening + 1, 0
    for mark in re.compile(r"""'[^']*'|"[^"]*"|[][(){},]""").finditer(label, opening):
        depth += (mark[0] in "[({") - (mark[0] in "])}")
        if not depth or (depth == 1 and mark[0] == ","):
            features.append(label[start : mark.start()])
            start = mark.end()
        if not depth:
            break
    is_category = not depth and all(re.match(r"[+-]\w|[^=]+(=|->)", each) for each in features)
    return [label[:opening] + label[start:], *features] if is_category else [label]


def depth_heights(nodes: Iterable[TreeNode]) -> list[int]:
    """For each depth, the most lines in a label there. The nodes come in written order."""
    heights: list[int] = []
    for node in nodes:
        heights += [1] * (node.depth == len(heights))
        heights[node.depth] = max(heights[node.depth], len(node.lines))
    return heights


class _Outline:
    """The left and right edges of a subtree at each depth, deepest first, each relative to a shared shift."""

    __slots__ = ("edges", "shift")

    def __init__(self) -> None:
        self.edges: list[list[int]] = []
        self.shift = 0

    def adjoin(self, other: _Outline, gap: int) -> int:
        """Take in a subtree as near on the right as it can stand, and give its offset. Costs the lesser depth."""
        shared = range(-1, -1 - min(len(self.edges), len(other.edges)), -1)
        offset = gap + self.shift - other.shift + max(self.edges[at][1] - other.edges[at][0] for at in shared)
        other.shift += offset
        if len(other.edges) > len(self.edges):
            for at in shared:
                other.edges[at][0] = self.edges[at][0] + self.shift - other.shift
            self.edges, self.shift = other.edges, other.shift
        else:
            for at in shared:
                self.edges[at][1] = other.edges[at][1] + other.shift - self.shift
        return offset


def centres(root: TreeNode, measure: Callable[[TreeNode], int], gap: int) -> tuple[dict[TreeNode, int], int]:
    """Each node's middle column, in written order, and the tree's width. Subtrees nest as closely as they can."""
    nodes = list(root.walk())
    outlines: dict[TreeNode, _Outline] = {}
    offsets = {root: 0}
    for node in reversed(nodes):
        outline = outlines.pop(node.children[0]) if node.children else _Outline()
        if node.children:
            places = [0, *(outline.adjoin(outlines.pop(child), gap) for child in node.children[1:])]
            middle = places[-1] // 2
            # A branch one column off the stem looks like a slip, so the stem moves over it.
            middle = next((place for place in places[1:-1] if abs(place - middle) <= 1), middle)
            offsets.update((child, place - middle) for child, place in zip(node.children, places, strict=True))
            outline.shift -= middle
        width = max(measure(node), 1)
        left = -((width - 1) // 2) - outline.shift
        # A leaf also keeps the place below it clear, or it would seem to head a neighbour's branches.
        outline.edges += [[left, left + width] for _ in range(1 if node.children else 2)]
        outlines[node] = outline
    whole = outlines[root]
    leftmost = min(left for left, _ in whole.edges)
    columns: dict[TreeNode, int] = {}
    for node in nodes:
        columns[node] = -leftmost - whole.shift if node is root else columns[node.parent or root] + offsets[node]
    return columns, max(right for _, right in whole.edges) - leftmost
