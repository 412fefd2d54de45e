"""One state at reading size: where it lies in its network, what leads to it, and each arc with its test and target.

It fits any width, as long text is wrapped. The pieces have the tags and subjects of `network.py`.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence

from atncore.grammar.model import Arc, Network, State
from workbench.draw.cards import ranks, remarks
from workbench.draw.network import BOXES, arc_tag
from workbench.draw.picture import Piece, clipped, printable, text_width, wrapped

_STEM, _LABEL = 3, 5
_ARROW = "─▶ "
_WIDEST_LABEL = 22
_HEAVY = str.maketrans("─├╰", "━┝┕")


class Surroundings:
    """What a close-up needs to know of the whole network. It is worked out once."""

    def __init__(self, network: Network) -> None:
        self.states = {state.name: state for state in network.states}
        self.start = network.states[0]
        self.ranked = [(rank, state) for rank, states in enumerate(ranks(network)) for state in states]
        self.index = {state: index for index, (_, state) in enumerate(self.ranked)}
        # For each state, one arc from each other state that leads to it.
        self.entries: dict[State, dict[State, Arc]] = {state: {} for state in network.states}
        for state in network.states:
            for arc in state.arcs:
                for target in filter(None, map(self.states.get, arc.targets)):
                    if target is not state:
                        self.entries[target].setdefault(state, arc)

    def overview(self, centre: State, width: int) -> list[Piece]:
        """A mark for each state, from the start onwards, with a gap between ranks."""
        here = self.index[centre]
        place = f"  state {here + 1:,} of {len(self.ranked):,}"
        count = max((width - len(place) - 4) // 2, 1)
        first = max(min(here - count // 2, len(self.ranked) - count), 0)
        near = {*self.entries[centre], *(self.states.get(name) for arc in centre.arcs for name in arc.targets)}
        pieces = [Piece(1, "‹" if first else "▷", "line")]
        for index in range(first, min(first + count, len(self.ranked))):
            rank, state = self.ranked[index]
            if index > first and rank != self.ranked[index - 1][0]:
                pieces.append(Piece(pieces[-1].end, "─", "line"))
            mark, tag = ("◉", "current") if state is centre else ("•", "arc") if state in near else ("∘", "muted")
            pieces.append(Piece(pieces[-1].end, mark, tag, state))
        more = "›" if first + count < len(self.ranked) else ""
        return [*pieces, Piece(pieces[-1].end, more + place, "muted")]


class CloseUp:
    """`places` gives the row of the state and of each of its arcs, and `heights` how many rows each takes."""

    def __init__(
        self, around: Surroundings, state: State, width: int, notes: Mapping[Arc, str], actions: bool = False
    ) -> None:
        self.state, self._around, self._width = state, around, width
        self.rows = list(self._head())
        self.places: dict[State | Arc, int] = {state: 0}
        self.heights: dict[State | Arc, int] = {state: len(self.rows)}
        labels = [f"{arc.number} {printable(arc.label)} {notes.get(arc, '')}".rstrip() for arc in state.arcs]
        ends = [self._end(arc) for arc in state.arcs]
        remarked = [remarks(arc, actions) for arc in state.arcs]
        texts = [text for each in remarked for text, _ in each]
        self._end_width = min(max((text_width(text) for text, _ in ends), default=0), width * 2 // 5)
        widths = (text_width(label) for label, own in zip(labels, remarked, strict=True) if own)
        self._label_width = max((each for each in widths if each <= _WIDEST_LABEL), default=0)
        wanted = _LABEL + self._label_width + max(map(text_width, texts), default=0) + 5
        self._arrow = min(width - self._end_width - len(_ARROW), max(wanted, _LABEL + _WIDEST_LABEL + 2))
        for arc, label, end, own in zip(state.arcs, labels, ends, remarked, strict=True):
            self.places[arc] = len(self.rows)
            self.rows += self._arc_rows(arc, label, end, own)
            self.heights[arc] = len(self.rows) - self.places[arc]

    def _head(self) -> Iterator[list[Piece]]:
        state = self.state
        title = clipped(printable(state.name.name), self._width // 2)
        shape = BOXES["final" if state.final else "plain"]
        north_west, level, north_east, side, south_west, south_east, stem = list(shape)
        inner = text_width(title) + 2
        top = [Piece(2, north_west, "box", state), Piece(3, level, "box", state)]
        top.append(Piece(4, level * (inner - 1) + north_east, "box", state))
        middle = [Piece(1, "▷", "line")] if state is self._around.start else []
        middle += [Piece(2, side, "box", state), Piece(3, f" {title} ", "state", state)]
        middle.append(Piece(3 + inner, side, "box", state))
        floor = (stem if state.arcs else level) + level * (inner - 1)
        bottom = [Piece(2, south_west + floor + south_east, "box", state)]
        self._add_entries([middle, bottom], 4 + inner)
        yield from (top, middle, bottom)

    def _add_entries(self, rows: list[list[Piece]], left: int) -> None:
        """The states that lead here, as many as fit beside the box."""
        entries = list(self._around.entries[self.state].items())
        if not entries:
            return
        rows[0].append(Piece(left, "◀─ from", "line"))
        for pieces in rows:
            column, right = left + 8, self._width - (len(" +999 more") if pieces is rows[-1] else 0)
            while entries and column + text_width(name := printable(entries[0][0].name.name)) <= right:
                pieces.append(Piece(column, name, "target", entries.pop(0)[1]))
                column = pieces[-1].end + 2
        if entries:
            rows[-1].append(Piece(column, f"+{len(entries)} more", "muted"))

    def _end(self, arc: Arc) -> tuple[str, State | None]:
        """What stands at the arrow's head, and the state that a click there selects."""
        names = [printable(name.name) + " ↺" * (name is arc.state) for name in dict.fromkeys(arc.targets)]
        return ", ".join(names), self._around.states.get(arc.targets[0]) if names else None

    def _arc_rows(
        self, arc: Arc, label: str, end: tuple[str, State | None], texts: Sequence[tuple[str, str]]
    ) -> list[list[Piece]]:
        number, _, name = (label + " ↑" * arc.pops).partition(" ")
        left = _LABEL + len(number) + 1
        rows = [[Piece(left, line, arc_tag(arc), arc)] for line in wrapped(name, self._arrow - left - 1)]
        rows[0].insert(0, Piece(_LABEL, number + " ", "number", arc))
        column, target_lines = _LABEL + self._label_width + 3, wrapped(end[0], self._end_width) if end[0] else []
        fits_beside = texts and column + text_width(texts[0][0]) < (self._arrow if target_lines else self._width)
        if fits_beside and len(rows) == 1 and rows[0][-1].end < column:
            rows[0].append(Piece(column, *texts[0], arc))
            texts = texts[1:]
        # Below the arrow's row, text may run on under the targets, unless they need those rows too.
        room = (self._arrow if len(target_lines) > 1 else self._width) - left - 2
        rows += [[Piece(left + 2, line, tag, arc)] for text, tag in texts for line in wrapped(text, room)]
        rows += [[] for _ in target_lines[len(rows) :]]
        if target_lines:
            start = min(rows[0][-1].end + 1, self._arrow)
            rows[0].append(Piece(start, "─" * (self._arrow - start) + _ARROW, "line", arc))
        for pieces, line in zip(rows, target_lines, strict=False):
            pieces.append(Piece(self._arrow + len(_ARROW), line, "target", end[1]))
        last = arc is self.state.arcs[-1]
        rows[0][:0] = [Piece(_STEM, "╰" if last else "├", "line", arc), Piece(_STEM + 1, "─", "line", arc)]
        for pieces in rows[1:]:
            pieces.insert(0, Piece(_STEM, " " if last else "│", "line"))
        return rows

    def mark_place(self, subject: State | Arc) -> tuple[int, int]:
        """The column and row of a breakpoint's mark."""
        return _STEM + isinstance(subject, Arc), self.places[subject]

    def row(
        self, index: int, lit: Mapping[State | Arc, str], marks: Mapping[State | Arc, str], current: State | None
    ) -> list[Piece]:
        """One row, lit and marked as `Diagram.picture` would have it."""
        pieces = []
        for piece in self.rows[index]:
            subject = piece.subject
            if isinstance(subject, State | Arc):
                if subject in marks and subject in self.places and (piece.column, index) == self.mark_place(subject):
                    piece = piece._replace(text=marks[subject], tag="mark")
                elif subject is current and piece.tag == "state":
                    piece = piece._replace(text="▸" + piece.text[1:], tag="lit")
                elif subject in lit and not (piece.tag == "target" and isinstance(subject, State)):
                    text = piece.text.translate(_HEAVY) if piece.tag == "line" else piece.text
                    is_remark = piece.tag in ("test", "action")
                    piece = piece._replace(text=text, tag=f"{piece.tag} " * is_remark + lit[subject])
            pieces.append(piece)
        return pieces
