"""LaTeX: trees for the forest package, networks for TikZ."""

from __future__ import annotations

from workbench.draw.cards import BOX_HEIGHT
from workbench.draw.layout import Layout
from workbench.draw.nodes import UNLABELLED, TreeNode
from workbench.draw.picture import printable

_DEEPEST_INDENT = 30
_NAMED = {"\\": "backslash", "~": "asciitilde", "^": "asciicircum", "<": "less", ">": "greater", "|": "bar"}
_SYMBOLS = {UNLABELLED: "bullet", "↑": "uparrow", "→": "rightarrow", "…": "ldots"}
_ESCAPES = str.maketrans(
    {each: "\\" + each for each in "#$%&_{}"}
    | {each: f"\\text{name}{{}}" for each, name in _NAMED.items()}
    | {each: f"$\\{name}$" for each, name in _SYMBOLS.items()}
)


def escaped(text: str) -> str:
    return printable(text).translate(_ESCAPES)


def with_preamble(body: str, *packages: str) -> str:
    """The text, after comments that say what the document's preamble needs."""
    lines = [f"\\usepackage{each}" for each in packages]
    if any(character > "\xff" for character in body):
        lines += ["\\usepackage{fontspec} % Use XeLaTeX or LuaLaTeX, and fonts that have these letters."]
        lines += ["\\setmainfont{DejaVu Serif}", "\\setmonofont{DejaVu Sans Mono}"]
        if "\\textsc" in body:
            lines += ["\\renewcommand{\\textsc}[1]{{\\footnotesize\\uppercase{#1}}} % DejaVu has no small capitals."]
    return "".join(f"% {line}\n" for line in lines) + body


def forest(root: TreeNode) -> str:
    parts = ["\\begin{forest}"]
    for node, opens in root.brackets():
        if not opens:
            parts.append("]")
        elif node.is_phrase or node.is_feature or node is root:
            name, *features = map(escaped, node.lines)
            label = "".join([name, *(f"\\\\{{\\scriptsize {each}}}" for each in features)])
            parts.append(f"\n{'  ' * min(node.depth + 1, _DEEPEST_INDENT)}[{{{label}}}")
        else:
            parts.append(f" [{{\\textit{{{escaped(node.label)}}}}}")
    return with_preamble("".join(parts) + "\n\\end{forest}", "[linguistics]{forest}")


def tikz(title: str, layout: Layout) -> str:
    lines = [
        "\\noindent\\begin{tikzpicture}[x=3.72pt, y=-8.4pt, font=\\ttfamily\\fontsize{7}{8}\\selectfont,",
        "  >=stealth, rounded corners=2pt, inner sep=0pt]",
        f"  \\node[anchor=west] at (0,-1) {{{escaped(title)}}};",
    ]
    wires: dict[object, list[str]] = {}
    for route in layout.routes:
        wires.setdefault(route.wire, []).append(" -- ".join(f"({x},{y})" for x, y in dict.fromkeys(route.corners)))
    for paths in wires.values():
        lines.append(f"  \\draw[white, line width=3pt] {' '.join(paths)};")
        lines += [f"  \\draw[->] {path};" for path in paths]
    for card, x, y in layout.cards:
        for row, each in enumerate(card.exits, y + BOX_HEIGHT):
            if not each.remark:
                lines.append(f"  \\draw ({x + 1},{y + 1}) |- ({x + 2},{row});")
            text = each.label.lstrip()
            left = x + each.indent + len(each.label) - len(text) - 0.5
            lines.append(f"  \\node[anchor=west] at ({left},{row}) {{{escaped(text)}}};")
        if card.state is layout.start:
            corners = f"({x - 2.6},{y + 0.6}) -- ({x - 1},{y + 1}) -- ({x - 2.6},{y + 1.4})"
            lines.append(f"  \\fill[sharp corners] {corners} -- cycle;")
        style = "fill=white, rounded corners=5pt" + ", double" * card.state.final
        lines.append(f"  \\draw[{style}] ({x - 1},{y + 0.2}) rectangle ({x + card.box_width},{y + 1.8});")
        lines.append(f"  \\node at ({x + (card.box_width - 1) / 2},{y + 1}) {{{escaped(card.title)}}};")
    lines += [f"  \\path (0,{layout.height + 1});", "\\end{tikzpicture}"]
    return with_preamble("\n".join(lines), "{tikz}")
