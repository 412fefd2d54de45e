"""The editor pane. It also watches the disk, and asks before unsaved edits would be lost."""

from __future__ import annotations

import textwrap
import time
from collections.abc import Iterable
from functools import partial

from textual.app import ComposeResult
from textual.screen import ModalScreen
from textual.timer import Timer

from atncore.analysis.check import QUICK, check
from atncore.diagnostics import AtnError, Diagnostic
from atncore.editing.completion import Completer
from atncore.editing.formatting import file_syntax
from atncore.editing.outline import outline
from atncore.editing.patches import Edit, Revision, changed_stretch, with_endings_of
from atncore.sources import Source, Span
from atncore.wording import counted
from atncore.world import World
from workbench.session.editing.documents import Document
from workbench.session.editing.editor import Editor
from workbench.tui.editing.area import MARKS, CodeArea
from workbench.tui.editing.structure import StructuralEdits
from workbench.tui.pane import Action
from workbench.tui.rows import Part, Row, row, row_width
from workbench.tui.runner import in_background
from workbench.tui.views import Bar

_SECONDS_OF_QUIET = 0.35
_SECONDS_BETWEEN_DISK_CHECKS = 1
_MOST_SECONDS_UNKEPT = 2


class EditorPane(StructuralEdits):
    TITLE = "Editor"
    WIDE = True
    EDITS = True
    RESTORED = False
    ACTIONS = (
        Action("edit", "Edit the selected state or arc; in the editor, apply what was typed", "f2", "edit"),
        Action("phrase", "NETEDI: add a phrase from the selected state, with a preview", "f3", "phrase"),
        Action("save", "Apply and save the edits", "ctrl+s", "save"),
        Action("external", "Open $EDITOR at the selected state or arc", "f4"),
        Action("undo", "Take back the last edit", "ctrl+z"),
        Action("redo", "Make the last undone edit again", "ctrl+y"),
        Action("edit", "Apply what was typed, and parse the sentence again", "f2", "apply", "editor"),
        Action("prompt", "Apply what was typed, and go to the prompt", "escape", "apply and leave", "editor"),
        Action("next-finding", "Go to the next marked line", "shift+f2", "next mark", "editor"),
        *StructuralEdits.ACTIONS,
    )
    DEFAULT_CSS = """
    EditorPane CodeArea { height: 1fr; }
    EditorPane Bar { background: $panel; padding: 0 1; }
    """

    def compose(self) -> ComposeResult:
        self.area, self.note = CodeArea(show_line_numbers=True), Bar()
        self.document: Document | None = None
        self._source: Source | None = None
        self._followed: object = None
        self._line_to_reveal: int | None = None
        self._checking = False
        self._kept_at = 0.0
        self._pause: Timer | None = None
        yield self.area
        yield self.note

    def on_mount(self) -> None:
        self.set_interval(_SECONDS_BETWEEN_DISK_CHECKS, self._watch_disk)
        if self.editor.recovery.leftovers():
            self.call_after_refresh(self.runner.submit, self.session.questions.offer_recovery)

    def status(self) -> Iterable[Part]:
        if self.editor.fault:
            return [("✗ does not load", "error")]
        return [("● unsaved", "changed")] if self.editor.unsaved else ()

    async def may_quit(self) -> bool:
        if not self.editor.unsaved:
            return True
        while isinstance(self.app.screen, ModalScreen):
            await self.app.screen.dismiss(None)
        return bool(await self.runner.result_of(self.session.questions.may_quit))

    def _watch_disk(self) -> None:
        idle = not self.runner.busy and self.app.screen is self.screen
        if idle and (
            self.session.loaded.may_have_changed
            or any(each.may_have_changed for each in self.editor.documents.values())
        ):
            self.runner.submit(self.session.questions.look_at_disk)

    # Showing the text

    def notice_change(self) -> None:
        if self.is_mounted and self.frontend.to_edit and not self.runner.working:
            span, self.frontend.to_edit = self.frontend.to_edit, None
            self.open_at(span)

    def open_at(self, span: Span) -> None:
        if span.source.name not in self.editor.documents:
            raise AtnError(f"that was defined in {span.source.name}, not in a file")
        self._followed = self._selection()
        self._go_to(span)
        self.tabs.open("editor")

    def _selection(self) -> object:
        return repr(self.shown.selected)

    def _selection_counts(self) -> bool:
        """A run that ends leaves its last arc selected, which is no reason to lose the writer's place."""
        last_of_run = self.shown.current_arc or self.shown.current_state
        return self.session.debugger.paused or self.shown.selected is not last_of_run

    def _go_to(self, span: Span) -> None:
        span = self.session.launcher.in_present_text(span)
        self._show(self.editor.documents[span.source.name])
        self.area.move_cursor((span.line - 1, span.column - 1))
        self._line_to_reveal = span.line - 1
        # The move has queued a scroll of its own, and this must come after it.
        self.area.call_after_refresh(self._reveal_line)

    def on_resize(self) -> None:
        self.area.call_after_refresh(self._reveal_line)

    def _reveal_line(self) -> None:
        """Near the top, so that the state beginning there is in sight. It waits until the editor has its room."""
        if self._line_to_reveal is not None and self.area.size:
            line, self._line_to_reveal = self._line_to_reveal, None
            self.area.scroll_to(0, max(line - 2, 0), animate=False, immediate=True)
            self.area.scroll_cursor_visible()

    def redraw(self) -> None:
        documents, selected = self.editor.documents, self.shown.selected
        gone = self.document is None or documents.get(self.document.name) is not self.document
        if gone or (self._followed != self._selection() and not self.area.has_focus and self._selection_counts()):
            span = selected.span if selected and selected.span and selected.span.source.name in documents else None
            self._go_to(span or Span(self.session.world.grammar_sources[0], 0, 0))
        self._followed = self._selection()
        if self.document:
            self._show(self.document)
            self._check()
        self._show_note()

    def _show(self, document: Document) -> None:
        area, world, latest = self.area, self.session.world, document.latest
        is_lexicon = all(document.name != each.name for each in world.grammar_sources)
        area.syntax = file_syntax(world.dialect, is_lexicon)
        area.bare_states = world.dialect.bare_states and not is_lexicon
        if is_lexicon or area.completer is None or area.completer.world is not world:
            area.completer = None if is_lexicon else Completer(world)
        if document is not self.document or self._source is None or self._source.text != latest.text:
            earlier = self._source if self.document is document else None
            place, scrolled = area.cursor_location, area.scroll_offset
            area.put(latest.text)
            area.show_findings([])
            if earlier:
                changed = Span(latest, changed_stretch(earlier.text, latest.text)[0], 0)
                area.scroll_to(*scrolled, animate=False, immediate=True)
                area.move_cursor((changed.line - 1, changed.column - 1) if area.has_focus else place)
        self.document, self._source = document, latest
        state = "changed on disk too" if document.conflict else "unsaved" if document.unsaved else ""
        self.caption = " · ".join(filter(None, [document.title, "bundled" if document.bundled else "", state]))

    def _show_note(self) -> None:
        """A hint that does not fit gets rows of its own."""
        pieces = self.area.offer_row() or self._finding_row()
        rows, width = [pieces], self.note.size.width
        if pieces[-1].tag == "hint" and row_width(pieces) > width > 20:
            lines = textwrap.wrap(pieces[-1].text, width, subsequent_indent="  ", max_lines=3, placeholder=" …")
            rows = [pieces[:-1], *(row((line, "hint")) for line in lines)]
        self.note.styles.height = len(rows)
        self.note.show(*rows)

    def _finding_row(self) -> Row:
        """What is wrong on the cursor's line or, failing that, the first error."""
        findings, (line, column) = self.area.findings, self.area.cursor_location
        errors = (findings[each] for each in sorted(findings) if findings[each].severity == "error")
        finding = findings.get(line) or next(errors, None)
        if finding is None or finding.span is None:
            marked = f" · {counted(len(findings), 'marked line')}" if findings else ""
            typed = " · not applied yet" if self.document and self.document.draft else ""
            return row((f"line {line + 1}, column {column + 1}{marked}{typed}", "muted"))
        mark, tag = MARKS[finding.severity]
        place = "" if line in findings else f"line {finding.span.line}: "
        hint = f"  {finding.hint}" if finding.hint else ""
        return row((f"{mark} {place}", tag), finding.message, (hint, "hint"))

    # Typing

    def on_text_area_changed(self) -> None:
        document, shown = self.document, self._source
        if document is None or shown is None:
            return
        source = document.source
        text = with_endings_of(source.text, self.area.code, source.newline)
        if text != shown.text:
            document.draft = None if text == source.text else source.with_text(text)
            self._source = document.latest
            if self._pause:
                self._pause.stop()
            if time.monotonic() > self._kept_at + _MOST_SECONDS_UNKEPT:
                self._keep()
            self._pause = self.set_timer(_SECONDS_OF_QUIET, self._paused)

    def _keep(self) -> None:
        self._kept_at = time.monotonic()
        self.editor.keep_unsaved()

    def _paused(self) -> None:
        self._pause = None
        self._keep()
        self.host.redraw()

    def on_text_area_selection_changed(self) -> None:
        self._show_note()

    def on_code_area_completions_changed(self) -> None:
        self._show_note()

    def on_descendant_blur(self) -> None:
        """Going elsewhere in the workbench applies the text. Going to another window, or to a dialog, does not."""
        if self.app.app_focus and self.screen.focused is not self.area:
            self._apply()

    def _apply(self, then_show_fault: bool = False) -> None:
        def apply() -> None:
            if any(each.draft for each in self.editor.documents.values()) and self.editor.apply_drafts():
                self.session.announce_edit("Applied.")
            fault = self.editor.fault
            if then_show_fault and fault and fault.span and fault.span.source.name in self.editor.documents:
                self.frontend.to_edit = fault.span

        if any(each.draft for each in self.editor.documents.values()) or then_show_fault:
            self.area.history.clear()
            self.runner.submit(apply)

    def _check(self) -> None:
        ready = not (self._checking or self._pause)
        if ready and self._source and self.has_changed("findings", self._source, self.session.grammar):
            self._checking = True
            self.run_worker(self._mark_findings(self._source, self.session.world.fork()))

    async def _mark_findings(self, source: Source, world: World) -> None:
        texts = [each for each in self.editor.documents.values() if each.latest is not each.running]
        edit = Edit("", tuple(Revision(each.running, each.latest) for each in texts))
        found = await in_background(partial(_findings, self.editor, world, edit))
        self._checking = False
        if self.area.completer:
            self.run_worker(in_background(self.area.completer.prepare))
        if source is self._source:
            findings = [found.diagnostic] if isinstance(found, AtnError) else found
            self.area.show_findings([each for each in findings if each.span and each.span.source.name == source.name])
            self._show_note()
        if not self.runner.working:
            self._check()

    # Commands

    def do_edit(self, name: str) -> None:
        fault, selected = self.editor.fault, self.shown.selected
        if name:
            self.runner.command(f"editstate {name}")
        elif self.area.has_focus:
            self._apply(then_show_fault=True)
        elif fault and fault.span and fault.span.source.name in self.editor.documents:
            self.open_at(fault.span)
        elif selected and selected.span and not self.tabs.is_visible("editor"):
            self.open_at(selected.span)
        else:
            self.tabs.open("editor")

    def do_save(self, folder: str) -> None:
        self._apply()
        self.runner.command(f"save {folder}")

    def do_external(self, name: str) -> None:
        if self.area.has_focus and self._source and not name:
            span = self._source.line_span(self.area.cursor_location[0] + 1)
            self.runner.submit(lambda: self.session.launcher.edit_outside(span))
        else:
            self.runner.command(f"external {name}")

    def do_undo(self, argument: str) -> None:
        """Typing that is not applied yet goes back a little at a time."""
        if self.area.has_focus and self.document and self.document.draft and self.area.history.undo_stack:
            self.area.undo()
        else:
            self.area.history.clear()
            self.runner.command("undo")

    def do_redo(self, argument: str) -> None:
        if self.area.has_focus and self.area.history.redo_stack:
            self.area.redo()
        else:
            self.runner.command("redo")

    def do_next_finding(self, argument: str) -> None:
        lines = sorted(self.area.findings)
        line = next((each for each in lines if each > self.area.cursor_location[0]), next(iter(lines), None))
        if line is not None and (span := self.area.findings[line].span):
            self.area.move_cursor((line, span.column - 1), center=True)


def _findings(editor: Editor, world: World, edit: Edit) -> list[Diagnostic]:
    if edit.revisions:
        return check(editor.tried(edit, world), QUICK)
    findings = check(world, QUICK)
    if not any(each.severity == "error" for each in world.diagnostics):
        for source in world.grammar_sources:
            outline(world, source)  # Read now, so that the first edit need not.
    return findings
