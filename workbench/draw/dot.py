"""Graphviz's DOT language."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from atncore.grammar.model import Network
from workbench.draw.cards import remarks
from workbench.draw.nodes import TreeNode
from workbench.draw.picture import printable, wrapped

_ESCAPES = str.maketrans({"\\": "\\\\", '"': '\\"', "&": "&amp;"})
_WIDEST_REMARK = 34


def quoted(*lines: str) -> str:
    return '"' + "\\n".join(printable(line).translate(_ESCAPES) for line in lines) + '"'


def trees_graph(roots: Iterable[TreeNode]) -> str:
    lines = ["graph parse {", "  ordering=out; ranksep=0.3; node [shape=plaintext, height=0.25, width=0.1];"]
    numbers: dict[TreeNode, int] = {}
    for node in (node for root in roots for node in root.walk()):
        number = numbers[node] = len(numbers)
        lines.append(f"  n{number} [label={quoted(*node.lines)}];")
        if node.parent:
            lines.append(f"  n{numbers[node.parent]}:s -- n{number}:n;")
    return "\n".join([*lines, "}"])


def networks_graph(networks: Iterable[Network], actions: bool = False) -> str:
    networks = list(networks)
    lines = ["digraph grammar {", '  rankdir=LR; size="6.5,9"; node [shape=ellipse]; edge [fontsize=10];']
    # Every state is declared first: Graphviz puts a node in the cluster that first names it.
    for number, network in enumerate(networks):
        lines += [f"  subgraph cluster{number} {{", f"    label={quoted(network.name.name)}; color=gray;"]
        for state in network.states:
            lines.append(f"    {quoted(state.name.name)}{' [peripheries=2]' * state.final};")
            if state.final:
                lines.append(f"    {quoted('pop from ' + state.name.name)} [shape=point];")
        start = network.states[0].name.name
        lines += [f"    {quoted('start at ' + start)} [shape=point];", "  }"]
    return "\n".join([*lines, *(line for network in networks for line in _edges(network, actions)), "}"])


def _edges(network: Network, actions: bool) -> Iterator[str]:
    start = network.states[0].name.name
    yield f"  {quoted('start at ' + start)} -> {quoted(start)};"
    for arc in (arc for state in network.states for arc in state.arcs):
        lines = (line.strip() for text, _ in remarks(arc, actions) for line in wrapped(text, _WIDEST_REMARK))
        source, label = arc.state.name, quoted(f"{arc.number} {arc.label}", *lines)
        targets = [target.name for target in dict.fromkeys(arc.targets)]
        if arc.pops:
            targets.append("pop from " + source)
        style = ", style=bold" if arc.pushes else ", style=dashed" if arc.kind == "JUMP" else ""
        for target in targets:
            yield f"  {quoted(source)} -> {quoted(target)} [label={label}{style}];"
        if not targets:
            yield f"  {quoted(source)} -> {quoted(source)} [label={label}, style=dotted, arrowhead=tee];"
