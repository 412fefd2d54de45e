"""A text area that knows Lisp: colours, brackets, indentation, completion, and marks in the gutter."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import accumulate
from os.path import commonprefix

from rich.segment import Segment
from rich.text import Text
from textual import events
from textual.message import Message
from textual.strip import Strip
from textual.widgets import TextArea
from textual.widgets.text_area import DocumentNavigator, Location

from atncore.diagnostics import Diagnostic
from atncore.editing.completion import Completer, Completions
from atncore.editing.indentation import indentation_at, matching_bracket
from atncore.editing.patches import changed_stretch, with_plain_endings
from atncore.lisp.reader import REGISTER_SYNTAX
from workbench.draw.highlight import Highlight, highlights
from workbench.tui.editing.long_text import LongDocument, UnwrappedDocument
from workbench.tui.rows import Row, row
from workbench.tui.themes import tag_style

# TextArea would break lines at some of these, and a terminal would obey others. Each is shown as a stand-in.
_UNSHOWABLE = [*range(9), 11, 12, *range(14, 32), *range(127, 160), 0x2028, 0x2029]
_STAND_INS = {code: 0x2400 + code if code < 32 else 0x10F000 + index for index, code in enumerate(_UNSHOWABLE)}
_BLOCK_LINES = 40
_MOST_LOOKED_BACK = 8000
_MOST_OFFERED = 60
MARKS = {"error": ("✗", "error"), "warning": ("!", "warning"), "note": ("·", "muted")}
_NO_COMPLETIONS = Completions(0, "", [])
# These are done at once. As bindings they would be overtaken by letters that were typed ahead.
_KEYS = {
    **{key: f"cursor_{key}" for key in ("up", "down", "left", "right")},
    "home": "cursor_line_start",
    "end": "cursor_line_end",
    "backspace": "delete_left",
    "delete": "delete_right",
}


class CodeArea(TextArea):
    """`opening` is text that is taken to stand before the area's own, such as the state that an arc is for."""

    DEFAULT_CSS = """
    CodeArea, CodeArea:focus { border: none; padding: 0; background: $background; scrollbar-size: 1 1; }
    """

    class CompletionsChanged(Message):
        """The completions on offer have changed."""

    def __init__(self, show_line_numbers: bool = False) -> None:
        self.syntax = REGISTER_SYNTAX
        self.bare_states = False
        self.opening = ""
        self.completer: Completer | None = None
        self.findings: dict[int, Diagnostic] = {}
        self.offered = _NO_COMPLETIONS
        self._chosen = -1
        self._originals: dict[int, int] = {}
        self._blocks: dict[int, list[Highlight]] = {}
        self._lines: list[str] = []
        self._whole = ("", [0])
        super().__init__(soft_wrap=not show_line_numbers, show_line_numbers=show_line_numbers)
        self.cursor_blink = self.highlight_cursor_line = False
        self.indent_width = 8
        if not self.soft_wrap:
            self.document = LongDocument("")
            self.wrapped_document = UnwrappedDocument(self.document, tab_width=self.indent_width)
            self.navigator = DocumentNavigator(self.wrapped_document)

    # The text

    @property
    def text(self) -> str:
        """Textual asks for it for each row that it draws."""
        return self._text_and_starts()[0]

    @text.setter
    def text(self, text: str) -> None:
        self.put(text)

    def put(self, text: str) -> None:
        self._originals = {shown: code for code, shown in _STAND_INS.items() if chr(code) in text}
        text = with_plain_endings(text)
        for shown, code in self._originals.items():
            text = text.replace(chr(code), chr(shown))
        start, end, new_end = changed_stretch(self.text, text)  # To lay out a long file afresh is slow.
        self.replace(text[start:new_end], self._location_of(start), self._location_of(end))
        self.history.clear()
        self.move_cursor((0, 0))

    @property
    def code(self) -> str:
        """The text, with plain line endings, as it is to be saved."""
        return self.text.translate(self._originals) if self._originals else self.text

    def _text_and_starts(self) -> tuple[str, list[int]]:
        lines = self.document.lines
        if lines != self._lines:  # Quick, as the lines that have not changed are the same objects.
            self._lines, self._blocks = list(lines), {}
            self._whole = ("\n".join(lines), [0, *accumulate(len(line) + 1 for line in lines)])
        return self._whole

    def _offset_of(self, location: Location) -> int:
        return self._text_and_starts()[1][location[0]] + location[1]

    def _location_of(self, offset: int) -> Location:
        text = self._text_and_starts()[0]
        return text.count("\n", 0, offset), offset - text.rfind("\n", 0, offset) - 1

    # Drawing

    def show_findings(self, findings: Sequence[Diagnostic]) -> None:
        """Each line is marked with its most severe finding."""
        ranked = sorted(findings, key=lambda each: list(MARKS).index(each.severity), reverse=True)
        self.findings = {each.span.line - 1: each for each in ranked if each.span}
        self.notify_style_update()
        self.refresh()

    def get_line(self, line_index: int) -> Text:
        line, dark = super().get_line(line_index), self.app.current_theme.dark
        offset = self._offset_of((line_index, 0))
        for start, end, tag in self._highlights_near(line_index):
            if end > offset and start < offset + len(line):
                line.stylize(tag_style(tag, dark), max(start - offset, 0), end - offset)
        finding = self.findings.get(line_index)
        if finding and finding.span and finding.severity != "note":
            start = finding.span.column - 1
            line.stylize("underline", start, start + max(len(finding.span.text), 1))
        return line

    def _highlights_near(self, line_index: int) -> list[Highlight]:
        """A block of lines at a time, read from the top-level form that it begins in."""
        block = line_index // _BLOCK_LINES
        if block not in self._blocks:
            text, starts = self._text_and_starts()
            low, high, beyond = (starts[min((block + n) * _BLOCK_LINES, len(starts) - 1)] for n in range(3))
            start = text.rfind("\n(", 0, low) + 1
            start = low if low - start > _MOST_LOOKED_BACK else start
            found = (Highlight(a + start, b + start, tag) for a, b, tag in highlights(text[start:beyond], self.syntax))
            self._blocks[block] = [each for each in found if each.end > low and each.start < high]
        return self._blocks[block]

    def render_line(self, y: int) -> Strip:
        strip, finding = super().render_line(y), self.findings.get(y + self.scroll_offset.y)
        if finding is None or not self.show_line_numbers:
            return strip
        mark, tag = MARKS[finding.severity]
        style, place = self.rich_style + tag_style(tag, self.app.current_theme.dark), self.gutter_width - 2
        return Strip.join([strip.crop(0, place), Strip([Segment(mark, style)]), strip.crop(place + 1)])

    def find_matching_bracket(self, bracket: str, search_from: Location) -> Location | None:
        """That of the bracket under the cursor or, as when one has just been typed, of the ) before it."""
        text, offset = self._text_and_starts()[0], self._offset_of(search_from)
        if bracket not in ("(", ")") and text[offset - 1 : offset] == ")":
            offset -= 1
        partner = matching_bracket(text, offset, self.syntax)
        return None if partner is None else self._location_of(partner)

    def offer_row(self) -> Row:
        if not self.offered.names:
            return []
        shown = self.offered.names[max(self._chosen - 2, 0) :][:_MOST_OFFERED]
        chosen = self.offered.names[self._chosen] if self._chosen >= 0 else None
        names = ((f" {name} ", "lit" if name == chosen else "") for name in shown)
        return row(("Tab ", "key"), (f"{self.offered.kind}:", "muted"), *names)

    # Keys

    async def on_key(self, event: events.Key) -> None:
        if event.key in ("tab", "enter", *_KEYS):
            event.stop()
            event.prevent_default()
        if event.key in _KEYS:
            await self.run_action(_KEYS[event.key])
        if event.key == "tab":
            self._tab()
        elif event.key == "enter":
            self._offer(_NO_COMPLETIONS)
            self.enter()
        elif event.is_printable or event.key == "backspace":
            self.call_later(self._suggest)
        else:
            self._offer(_NO_COMPLETIONS)

    def enter(self) -> None:
        start, end = sorted(self.selection)
        following = self.document[end[0]][end[1] :]
        blanks = len(following) - len(following.lstrip())
        before = self.document[start[0]][: start[1]].rstrip()
        text = "\n" + " " * self._indentation(start)
        self.replace(text, (start[0], len(before)), (end[0], end[1] + blanks), maintain_selection_offset=False)

    def _indentation(self, location: Location) -> int:
        text = self.opening + self._text_and_starts()[0][: self._offset_of(location)]
        return indentation_at(text, len(text), self.syntax, self.bare_states)

    def _tab(self) -> None:
        """Complete the name before the cursor. At the start of a line, or with a selection, indent."""
        start, end = sorted(self.selection)
        if start != end or not self.document[end[0]][: end[1]].strip():
            for number in range(start[0], end[0] + (end[1] > 0 or start == end)):
                line = self.document[number]
                blanks = len(line) - len(line.lstrip())
                self.replace(" " * self._indentation((number, 0)), (number, 0), (number, blanks))
            if start == end:
                self.move_cursor((end[0], self._indentation((end[0], 0))))
            return
        found = self.offered if self._chosen >= 0 else self._completions()
        if found.names:
            place = self._location_of(found.start)
            shared = commonprefix(found.names)
            extends = self._chosen < 0 and (len(shared) > end[1] - place[1] or len(found.names) == 1)
            chosen = -1 if extends else (self._chosen + 1) % len(found.names)
            self.replace(shared if extends else found.names[chosen], place, end, maintain_selection_offset=False)
            self._offer(found if len(found.names) > 1 else _NO_COMPLETIONS, chosen)

    def _completions(self, automatic: bool = False) -> Completions:
        if self.completer is None:
            return _NO_COMPLETIONS
        text = self.opening + self._text_and_starts()[0][: self._offset_of(self.cursor_location)]
        found = self.completer.complete(text, len(text), but_words=automatic)
        typed = text[found.start :]
        if automatic and (found.names == [typed] or (not typed and found.kind in ("function", "variable"))):
            return _NO_COMPLETIONS
        return found._replace(start=found.start - len(self.opening))

    def _suggest(self) -> None:
        self._offer(self._completions(automatic=True))

    def _offer(self, found: Completions, chosen: int = -1) -> None:
        if found.names or self.offered.names:
            self.offered, self._chosen = found, chosen
            self.post_message(self.CompletionsChanged())

    def on_click(self) -> None:
        self._offer(_NO_COMPLETIONS)
