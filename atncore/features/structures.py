"""Feature structures. They are immutable and interned, so two that say the same are one object.

A structure is a table of nodes, numbered breadth first from the root with features in alphabetical order. That gives
each one a single form, whatever its variables were called. Two features share a value by linking to one node.
Unification works on a throwaway copy made of `Cell`s: `thaw` makes the copy, and `freeze` makes a structure of it.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple, Protocol, TypeAlias
from weakref import WeakValueDictionary

from atncore.diagnostics import LimitReached

MAX_DEPTH = 150
# The category's name, and the category that is missing from it, as in NP[NUM=sg] and S/NP.
TYPE, SLASH = "*type*", "*slash*"
# A list is a structure with this feature, and one for each item: "0", "1" and so on.
LENGTH = "*length*"


class FeatureVariable(NamedTuple):
    """In a description, every place that has the same variable has one value: `value`, if any place gives it."""

    name: Hashable
    value: Any = None


class Operator(Protocol):
    def apply(self, arguments: Sequence[Any]) -> Hashable:
        """The atom that these atoms make."""

    def text(self, arguments: Sequence[str]) -> str:
        """The term as it is written."""


class FeatureTerm(NamedTuple):
    """A value made from others, such as a concatenation. It becomes an atom as soon as all its arguments are atoms."""

    operator: Operator
    arguments: tuple[Any, ...]


class Branch(NamedTuple):
    """A node with features. The value of each is in `atoms`, or is the node whose number `links` gives."""

    atoms: tuple[tuple[str, Hashable], ...]
    links: tuple[tuple[str, int], ...]


class NodeLink(NamedTuple):
    """Among the arguments of a frozen term, the number of a node."""

    node: int


# None is a value that is not known yet, and a frozenset is any one of several atoms.
FeatureNode: TypeAlias = Branch | FeatureTerm | frozenset[Hashable] | None


class FeatureStructure:
    """Make one with `feature_structure`."""

    __slots__ = ("__weakref__", "atom_names", "atom_pairs", "nodes")

    def __init__(self, nodes: tuple[FeatureNode, ...]) -> None:
        self.nodes = nodes
        # The root's atomic features. They show most clashes before anything is copied.
        self.atom_pairs = frozenset(self.root.atoms)
        self.atom_names = frozenset(dict(self.root.atoms))

    @property
    def root(self) -> Branch:
        root = self.nodes[0]
        assert isinstance(root, Branch)
        return root

    def names(self) -> list[str]:
        return sorted([*self.atom_names, *dict(self.root.links)])

    def get(self, *path: str) -> Any:
        """The atom, frozenset of atoms or structure at the end of the path; None if it is absent or not known."""
        value: Any = thaw(self)
        for name in path:
            features = content_of(value)
            value = features.get(name) if type(features) is dict else None
        return frozen_value(value)

    def __repr__(self) -> str:
        from atncore.features.printing import structure_text

        return structure_text(self)

    def __reduce__(self) -> tuple[Any, ...]:
        return _interned, (self.nodes,)


_structures: WeakValueDictionary[tuple[FeatureNode, ...], FeatureStructure] = WeakValueDictionary()


def _interned(nodes: tuple[FeatureNode, ...]) -> FeatureStructure:
    return _structures.get(nodes) or _structures.setdefault(nodes, FeatureStructure(nodes))


def atoms_of(structure: FeatureStructure) -> Iterator[Any]:
    """Those at any depth, and the operators of terms."""
    for node in structure.nodes:
        if type(node) is Branch:
            yield from (atom for _, atom in node.atoms)
        elif type(node) is FeatureTerm:
            yield from (each for each in (node.operator, *node.arguments) if type(each) is not NodeLink)


def with_atoms(structure: FeatureStructure, changed: Callable[[Any], Any]) -> FeatureStructure:
    """The structure with each of its `atoms_of` changed."""

    def node_for(node: FeatureNode) -> FeatureNode:
        if type(node) is Branch:
            return Branch(tuple((name, changed(atom)) for name, atom in node.atoms), node.links)
        if type(node) is FeatureTerm:
            arguments = (each if type(each) is NodeLink else changed(each) for each in node.arguments)
            return FeatureTerm(changed(node.operator), tuple(arguments))
        return node

    return _interned(tuple(map(node_for, structure.nodes)))


class Cell:
    """A node that unification may change. Once it has a `forward`, it stands for that cell or atom.

    `content` is None, a frozenset of atoms, a FeatureTerm, or a dict of features. Their values are cells and atoms.
    """

    __slots__ = ("content", "forward")

    def __init__(self, content: Any = None) -> None:
        self.content = content
        self.forward: Any = None


def followed(value: Any) -> Any:
    """The cell or atom that a value now stands for."""
    while type(value) is Cell and value.forward is not None:
        value = value.forward
    return value


def content_of(value: Any) -> Any:
    value = followed(value)
    return value.content if type(value) is Cell else value


def thaw(structure: FeatureStructure) -> Cell:
    cells = [Cell(node) for node in structure.nodes]
    for cell in cells:
        node = cell.content
        if type(node) is Branch:
            features = cell.content = dict(node.atoms)
            for name, number in node.links:
                features[name] = cells[number]
        elif type(node) is FeatureTerm:
            arguments = (cells[each.node] if type(each) is NodeLink else each for each in node.arguments)
            cell.content = FeatureTerm(node.operator, tuple(arguments))
    return cells[0]


def freeze(root: Cell) -> FeatureStructure:
    cells = [followed(root)]
    numbers = {cells[0]: 0}
    nodes: list[FeatureNode] = []
    depth, next_level = 0, 1

    def number_of(cell: Cell) -> int:
        if cell not in numbers:
            numbers[cell] = len(cells)
            cells.append(cell)
        return numbers[cell]

    for cell in cells:
        if len(nodes) == next_level:
            depth, next_level = depth + 1, len(cells)
            if depth > MAX_DEPTH:
                raise _too_deep()
        content = cell.content
        if type(content) is dict:
            atoms, links = [], []
            for pair in sorted(content.items()):
                if type(pair[1]) is not Cell:
                    atoms.append(pair)
                elif type(value := evaluated(pair[1])) is Cell:
                    links.append((pair[0], number_of(value)))
                else:
                    atoms.append((pair[0], value))
            content = Branch(tuple(atoms), tuple(links))
        elif type(content) is FeatureTerm:
            values = map(evaluated, content.arguments)
            content = FeatureTerm(
                content.operator, tuple(NodeLink(number_of(v)) if type(v) is Cell else v for v in values)
            )
        nodes.append(content)
    return _interned(tuple(nodes))


def evaluated(value: Any, depth: int = 0) -> Any:
    """As `followed`, but a term whose arguments are all known gives its atom."""
    while type(value) is Cell:
        if value.forward is None:
            if type(value.content) is not FeatureTerm:
                break
            if depth > MAX_DEPTH:
                raise _too_deep()
            arguments = [evaluated(each, depth + 1) for each in value.content.arguments]
            if Cell in map(type, arguments):
                break
            value.forward = value.content.operator.apply(arguments)
        value = value.forward
    return value


def frozen_value(value: Any) -> Any:
    """An atom, a frozenset of atoms or a structure; None for what is not known yet."""
    value = evaluated(value)
    if type(value) is not Cell:
        return value
    if type(value.content) is dict:
        return freeze(value)
    return None if type(value.content) is FeatureTerm else value.content


def _too_deep() -> LimitReached:
    hint = "does a rule put a value inside itself, again and again?"
    return LimitReached(f"a feature's value nests deeper than the limit of {MAX_DEPTH}", hint=hint)


def feature_structure(description: Mapping[str, Any] | FeatureVariable) -> FeatureStructure:
    """The structure with these features.

    A value is a mapping or a structure, a set of atoms of which any will do, a `FeatureVariable`, a `FeatureTerm`,
    None for one that is not known, or else an atom: any hashable value.
    """
    variables: dict[Hashable, Cell] = {}

    def build(value: Any, depth: int) -> Any:
        if depth > MAX_DEPTH:
            raise _too_deep()
        if isinstance(value, FeatureVariable):
            cell = variables.setdefault(value.name, Cell())
            if value.value is not None:
                cell.forward = build(value.value, depth + 1)
            return cell
        if isinstance(value, FeatureTerm):
            return Cell(FeatureTerm(value.operator, tuple(build(each, depth + 1) for each in value.arguments)))
        if isinstance(value, set | frozenset):
            return next(iter(value)) if len(value) == 1 else Cell(frozenset(value))
        if isinstance(value, FeatureStructure):
            return thaw(value)
        if isinstance(value, Mapping):
            return Cell({name: build(each, depth + 1) for name, each in value.items()})
        return Cell() if value is None else value

    return freeze(build(description, 0))
