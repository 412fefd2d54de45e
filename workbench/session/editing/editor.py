"""A session's files, their unsaved text, and how an edit reaches the running grammar."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import cache
from pathlib import Path

from atncore.diagnostics import AtnError, Diagnostic
from atncore.editing.outline import sources_of
from atncore.editing.patches import Edit, Revision
from atncore.editing.revision import reloaded, revised
from atncore.files import read_source, write_source
from atncore.project import PROJECT_FILE, read_project
from atncore.sources import Source
from atncore.world import World
from workbench.session.console import LoadingConsole, SessionConsole
from workbench.session.editing.copying import copy_project
from workbench.session.editing.documents import Document
from workbench.session.editing.history import History, UndoStep
from workbench.session.editing.recovery import Recovery
from workbench.session.loaded_project import LoadedProject


class Editor:
    """`install` makes an edited world the running one. Its second argument says whether to parse the sentence again."""

    def __init__(self, loaded: LoadedProject, console: SessionConsole, install: Callable[[World, bool], None]) -> None:
        self._loaded = loaded
        self._console = console
        self._install_world = install
        self.history = History()
        self._fault: Diagnostic | None = None
        self.recovery = Recovery(loaded.project)
        self._documents: dict[str, Document] = {}
        self._side_files: set[str] = set()
        self._recovery_works = True

    @property
    def documents(self) -> dict[str, Document]:
        for name, source in sources_of(self._loaded.world).items():
            if name not in self._documents:
                self._documents = self._documents | {name: Document(source)}
            self._documents[name].running = source
        return self._documents

    @property
    def fault(self) -> Diagnostic | None:
        """Why the present text does not load. Meanwhile the last grammar that did goes on running."""
        errors = (each for each in self._loaded.world.diagnostics if each.severity == "error")
        return self._fault or next(
            (each for each in errors if each.span and each.span.source.name in self.documents), None
        )

    @property
    def unsaved(self) -> list[Document]:
        return [each for each in self._documents.values() if each.unsaved]

    def project_file(self) -> Source | None:
        """The project's atn.toml, which becomes a document when an edit first needs it."""
        folder = self._loaded.project.folder
        if folder is None or not (folder / PROJECT_FILE).is_file():
            return None
        name = str(folder / PROJECT_FILE)
        if name not in self._documents:
            self._documents = self._documents | {name: Document(read_source(name))}
        return self._documents[name].source

    def open_weights(self, source: Source) -> None:
        """A weights file becomes a document when an edit first needs it."""
        if source.name not in self._documents:
            self._documents = self._documents | {source.name: Document(source)}

    def side_file(self, path: Path) -> Source:
        """A file that is no part of the grammar, such as a suite, as it is on disk. It may not exist yet."""
        name = str(path)
        if name in self._documents:
            self.notice_outside_changes()
        else:
            document = Document(read_source(name) if path.exists() else Source(name, ""))
            self._documents, self._side_files = self._documents | {name: document}, self._side_files | {name}
        return self._documents[name].source

    # Changing the text

    def world(self) -> World:
        """The grammar to make an edit from, with anything that is being typed in it."""
        self.apply_drafts()
        if self.fault:
            hint = "put it right in the editor, or :undo it"
            raise AtnError(f"the text does not load yet: {self.fault.message}", self.fault.span, hint)
        return self._loaded.world

    def tried(self, edit: Edit, base: World | None = None) -> World:
        """The grammar as it would be. Nothing changes, and nothing is printed."""
        return revised(base or self._loaded.world, edit.sources, None, self._loaded.forms)

    def apply(self, edit: Edit, base: World | None = None, *, reparse: bool = True) -> None:
        """An edit that a command made. If it does not load, it is refused and nothing changes."""
        if not edit.revisions:
            return
        for before, _ in edit.revisions:
            if self.documents[before.name].latest.text != before.text:
                raise AtnError(f"{before.name} has an edit that is not applied yet", hint="put it right, or :undo it")
        world = self._revised(base or self._loaded.world, edit.sources)
        self._record(edit)
        self._install(world, reparse)
        self.keep_unsaved()

    def apply_text(self, edit: Edit) -> bool:
        """An edit that the user typed. It is kept even if it does not load. Gives whether it does."""
        if edit.revisions:
            self._record(edit)
            self._run_present_text()
        return self.fault is None

    def apply_to_side_files(self, edit: Edit) -> None:
        """An edit to files that `side_file` gave. They are saved at once, and again when it is undone."""
        for source in edit.sources:
            write_source(source)
            self._documents[source.name].saved = self._documents[source.name].running = source
        if edit.revisions:
            self._record(edit)

    def apply_drafts(self) -> bool:
        drafts = [(each, draft) for each in self._documents.values() if (draft := each.draft)]
        revisions = tuple(Revision(each.source, draft) for each, draft in drafts if draft.text != each.source.text)
        for document, draft in drafts:
            if document.draft is draft:  # The user may have typed more meanwhile.
                document.draft = None
        return self.apply_text(Edit("edit " + ", ".join(each.title for each, _ in drafts), revisions))

    def undo(self) -> UndoStep | None:
        self.apply_drafts()
        return self._replay(self.history.back())

    def redo(self) -> UndoStep | None:
        self.apply_drafts()
        return self._replay(self.history.forward())

    def reload(self) -> None:
        """Load afresh, keeping unsaved text. What was set at the prompt is forgotten."""
        if self.notice_project_change():
            return
        self.apply_drafts()
        texts = {name: each.source for name, each in self.documents.items()}
        world = reloaded(self._loaded.project, texts, LoadingConsole(self._console), self._loaded.forms)
        self._install(world, reparse=True)

    def notice_project_change(self) -> bool:
        """Load afresh if atn.toml has changed on disk. A file that has left the project is no longer edited."""
        project = self._loaded.changed_project()
        if project is None:
            return False
        self.apply_drafts()
        texts = {name: each.source for name, each in self.documents.items() if each.unsaved}
        world = reloaded(project, texts, LoadingConsole(self._console), self._loaded.forms)
        self._loaded.note_project_file()
        gone = sources_of(self._loaded.world).keys() - sources_of(world).keys()
        for name in gone & texts.keys():
            self._console.report_warning(f"{name} has left the project with unsaved edits; :diff shows them")
        stale = {name for name in sources_of(self._loaded.world) if name not in texts}
        kept = {name: each for name, each in self._documents.items() if name not in stale}
        self._documents = kept | {name: Document(each) for name, each in sources_of(world).items() if name not in kept}
        self.history = History()
        self._install(world, reparse=True)
        return True

    def _replay(self, step: UndoStep | None) -> UndoStep | None:
        if step:
            for swap in step.swaps:
                document = self._documents[swap.file]
                document.source = document.source.with_text(swap.applied_to(document.source.text))
            self._run_present_text()
        return step

    def _record(self, edit: Edit) -> None:
        self.history.record(edit)
        for source in edit.sources:
            self.documents[source.name].source = source

    def _run_present_text(self) -> None:
        for document in (self._documents[name] for name in self._side_files):
            if document.source is not document.running:
                document.running = document.source
                if document.unsaved:
                    with self._console.reporting_faults():
                        self.save(document)
                self._loaded.changed.emit()
        for document in self.documents.values():
            if document.source.text == document.running.text:
                document.source = document.running
        changed = [each.source for each in self._documents.values() if each.source is not each.running]
        self._fault = None
        try:
            world = self._revised(self._loaded.world, changed) if changed else None
        except AtnError as error:
            self._fault = error.diagnostic
            self._console.report(self._fault)
            self._console.write_line("The edit is kept, but the last grammar that loaded is still the one that runs.")
        else:
            if world:
                self._install(world, reparse=True)
        finally:
            self.keep_unsaved()

    def _revised(self, base: World, sources: Iterable[Source]) -> World:
        """Weights are no part of the grammar, so an edit to them loads nothing. The world reads them when it ranks."""
        weights = list(map(str, base.project.weights))
        texts = {name: self._documents[name].source for name in weights if name in self._documents}
        edited = {each.name: each for each in sources}
        texts |= {name: edited.pop(name) for name in weights if name in edited}
        world = revised(base, edited.values(), LoadingConsole(self._console), self._loaded.forms)
        if texts:
            world.weights_sources = cache(lambda: tuple(texts.get(name) or read_source(name) for name in weights))
        return world

    def _install(self, world: World, reparse: bool) -> None:
        self._fault = None
        for document in self._documents.values():
            document.running = document.source
        self._install_world(world, reparse)

    # The disk

    def notice_outside_changes(self) -> list[Document]:
        """Take up each file that changed on disk, unless it has unsaved edits too. Gives those taken up."""
        taken = []
        for document in self.documents.values():
            if document.may_have_changed:
                found = document.conflict = document.changed_on_disk()
                if found and found.text == document.latest.text:
                    document.saved, document.conflict = found, None
                elif found and not document.unsaved:
                    taken.append((document, found))
        self.settle([(document, found, found.text) for document, found in taken], "reload")
        return [document for document, _ in taken]

    def settle(self, outcomes: list[tuple[Document, Source, str]], verb: str) -> None:
        """Resolve changes on disk. Each outcome is a document, its file as it is now, and the text to go on with."""
        revisions = []
        for document, on_disk, text in outcomes:
            document.saved, document.conflict = on_disk, None
            if text != document.source.text:
                revisions.append(Revision(document.source, on_disk.with_text(text)))
        self.apply_text(Edit(f"{verb} {', '.join(each[0].title for each in outcomes)}", tuple(revisions)))
        if outcomes:
            self.keep_unsaved()

    def save(self, document: Document) -> None:
        document.conflict = document.changed_on_disk()
        if document.conflict and document.conflict.text != document.source.text:
            raise AtnError(f"{document.name} has changed on disk, so it is not saved", hint=":save asks what to do")
        if document.bundled:
            raise AtnError(f"{document.title} is bundled, and so is read-only", hint=":save FOLDER copies the project")
        document.conflict = None
        source = document.saved.with_text(document.source.text)
        write_source(source)
        document.saved = source
        self.keep_unsaved()

    def move_to(self, folder: Path) -> None:
        """Copy the project, with its unsaved text, and go on in the copy."""
        loaded = self._loaded
        names = copy_project(loaded.project, {name: each.source for name, each in self.documents.items()}, folder)
        self._documents, self._side_files = {}, set()
        self.keep_unsaved()
        self.history.rename_files({old: new for old, new in names.items() if old in sources_of(loaded.world)})
        loaded.project = read_project(folder / PROJECT_FILE)
        loaded.note_project_file()
        self.recovery = Recovery(loaded.project)
        self._install(loaded.load(), reparse=True)

    def give_up_unsaved(self) -> None:
        self._recovery_works = False
        with suppress(AtnError):
            self.recovery.keep([])

    def keep_unsaved(self) -> None:
        """Write the recovery file. A script gets none."""
        if self._console.frontend.attended and self._recovery_works:
            try:
                self.recovery.keep(self._documents.values())
            except AtnError as error:
                self._recovery_works = False
                self._console.report_warning(f"{error.message}; unsaved edits would not outlive a crash")
