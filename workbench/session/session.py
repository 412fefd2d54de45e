"""The Session makes the parts, hands each what it needs, and does the work that takes several of them."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

from atncore.database.commands import database_of
from atncore.diagnostics import AtnError
from atncore.files import clear_drafts
from atncore.grammar.model import Arc, Grammar, State
from atncore.lisp.budget import Budget
from atncore.lisp.context import GLOBALS
from atncore.lisp.printer import show_bare
from atncore.lisp.reader import Syntax
from atncore.lisp.values import NIL, Value, equal
from atncore.machine.word_tests import AGAIN
from atncore.project import Project
from atncore.world import World
from workbench.session.analysis_results import AnalysisResults
from workbench.session.announcements import Announcer
from workbench.session.attempt import Attempt
from workbench.session.breakpoints import Breakpoints, set_traces
from workbench.session.console import SessionConsole
from workbench.session.debugger import Debugger
from workbench.session.editing.counterparts import Counterparts
from workbench.session.editing.editor import Editor
from workbench.session.editing.launcher import EditorLauncher
from workbench.session.editing.questions import Questions
from workbench.session.frontend import Backlog, Frontend
from workbench.session.interrupts import InterruptibleBudget, Interrupts
from workbench.session.learning import Learner
from workbench.session.live_suites import LiveSuites
from workbench.session.loaded_project import LoadedProject
from workbench.session.settings import Settings
from workbench.session.watches import Watches
from workbench.session.workspace import Workspace

if TYPE_CHECKING:
    from atncore.questions.spelling import Correction


class Session:
    """One thread at a time may run commands. Any other may read, and may call `interrupt`."""

    def __init__(self, project: Project, settings: Settings | None = None, workspace: Workspace | None = None) -> None:
        self.settings = settings = settings or Settings()
        self.workspace = workspace = workspace or Workspace()
        self.history = workspace.items("history", str)
        self.selected: State | Arc | None = None
        self.quitting = False

        self.console = console = SessionConsole(lambda text: self.world.read(text))
        self.say, self.report, self.warn = console.write_line, console.report, console.report_warning
        self.interrupts = interrupts = Interrupts()
        self.interrupt = interrupts.request
        self.loaded = loaded = LoadedProject(project, settings.forms, console)
        self.breakpoints = Breakpoints()
        self.debugger = Debugger(loaded, self.breakpoints, console, interrupts, settings)
        self.watches = Watches(workspace.items("watches", str), self.debugger)
        self.announcer = Announcer(loaded, self.debugger, self.watches, console, settings)
        self.editor = Editor(loaded, console, self._install_edited)
        self.launcher = EditorLauncher(self.editor, console, loaded.is_unfinished, self.announce_edit)
        self.questions = Questions(self.editor, loaded, console)
        self.learner = Learner(loaded, self.editor, console, settings, self.budget)

        self.grammar_changed, self.finished = loaded.changed, self.debugger.finished
        self.grammar_changed.connect(self._keep_selection)
        self.debugger.moved.connect(self._follow_cursor)
        self.finished.connect(self._count_failure)
        self.suites = LiveSuites(loaded, interrupts, settings)
        self.analyses = AnalysisResults(loaded, self.debugger, console, interrupts)

        self.breakpoints.restore(workspace.items("breakpoints", dict))
        self.breakpoints.changed.connect(lambda: set_traces(self.world.store, self.breakpoints.traces()))
        self.breakpoints.absorb_loaded(self.world.store)
        for diagnostic in self.world.diagnostics:
            self.report(diagnostic)
        clear_drafts([*project.grammars, *project.lexicons, *project.suites, *filter(None, [workspace.path])])
        if workspace.trouble:
            self.warn(workspace.trouble)

    def __enter__(self) -> Session:
        return self

    def __exit__(self, *exception: object) -> None:
        self.suites.stop()
        self.editor.recovery.close()
        self.save_workspace()

    # The grammar

    @property
    def project(self) -> Project:
        return self.loaded.project

    @property
    def world(self) -> World:
        return self.loaded.world

    @property
    def grammar(self) -> Grammar:
        return self.world.grammar

    @property
    def syntax(self) -> Syntax:
        return self.world.dialect.syntax(self.world.store)

    def replace_world(self, world: World, reparse: bool = True) -> None:
        """Keep the breakpoints, and parse the current sentence again. A paused run stops at the first breakpoint."""
        attempt = self.attempt if reparse else None
        paused = self.debugger.paused
        if attempt is not None:
            attempt.retract(world.store)
        self.loaded.world = world
        self.breakpoints.absorb_loaded(world.store)
        self.grammar_changed.emit()
        if attempt is not None:
            with self.suites.waiting():
                self.debugger.load(attempt.text, attempt.run.start)
                if paused:
                    self.debugger.proceed()
                else:
                    self.debugger.run_through(is_slow=attempt.compiled is not None)
            self.console.end_line()

    def _install_edited(self, world: World, reparse: bool) -> None:
        """Breakpoints and the selection follow their states and arcs. Only warnings that are new are reported."""
        known = {each.message for each in self.world.diagnostics}
        counterparts = Counterparts(self.grammar, world.grammar)
        selected = counterparts.subject(self.selected)
        self.breakpoints.retarget(counterparts.target)
        self.loaded.project = world.project
        self.replace_world(world, reparse)
        if selected and not self.debugger.paused:
            self.selected = selected
        for diagnostic in world.diagnostics:
            if diagnostic.message not in known:
                self.report(diagnostic)

    # The selection

    def _keep_selection(self) -> None:
        """The selection passes to the state of the same name."""
        state = self.selected_state
        self.selected = self.grammar.states.get(state.name) if state else None

    @property
    def selected_state(self) -> State | None:
        return self.grammar.states.get(self.selected.state) if isinstance(self.selected, Arc) else self.selected

    def _follow_cursor(self) -> None:
        if event := self.debugger.event:
            self.selected = event.configuration.arc or event.configuration.state

    # Commands and sentences

    @property
    def attempt(self) -> Attempt | None:
        return self.debugger.attempt

    @property
    def last_sentence(self) -> str:
        """The current sentence, unless Lisp has set AGAIN since. With neither, the last one in the history."""
        again = self.world.store.get(GLOBALS, AGAIN, NIL)
        current = tuple(token.word for token in self.attempt.tokens) if self.attempt else NIL
        if isinstance(again, tuple) and again and not equal(again, current):
            return " ".join(map(show_bare, again))
        if self.attempt is not None:
            return self.attempt.text
        return next((line for line in reversed(self.history) if line[:1] not in "(:$;'`"), "")

    def perform(self, action: Callable[[], object]) -> None:
        """Run one command's work. It can be interrupted, and a fault in it is reported, not raised."""
        with self.interrupts.listening(), self.console.reporting_faults():
            action()
        self.console.end_line()
        self.save_workspace()

    def parse(self, sentence: str, start: Value | None = None, wanted: int | None = 1, called: bool = False) -> None:
        """Run a sentence to its verdict or to a breakpoint, and say which."""
        self.begin(sentence, start, wanted, called)
        self.debugger.proceed()
        self.announcer.announce()

    def make_current(self, sentence: str) -> None:
        """Run a sentence to its verdict, past any breakpoint and without a word, for an analysis of it."""
        self.begin(sentence)
        self.debugger.run_through()

    def begin(self, sentence: str, start: Value | None = None, wanted: int | None = 1, called: bool = False) -> None:
        """Make a sentence the current one, once the learner has asked about its unknown words."""
        fault = next((each for each in self.world.diagnostics if each.severity == "error"), None)
        if fault and not self.grammar.states:
            hint = "F2 opens the editor there" if self.frontend.has_panes else fault.hint
            raise AtnError(f"the grammar did not load: {fault.message}", fault.span, hint)
        sentence, corrections = self._respelled(sentence, start)
        if self.settings.learner and not self.settings.guess and self.frontend.attended:
            sentence = self.learner.learn_unknown_words(sentence)
        self.debugger.load(sentence, start, wanted, called)
        self.debugger.current.corrections = corrections
        self.world.store.put(GLOBALS, AGAIN, tuple(token.word for token in self.debugger.current.tokens))

    def _respelled(self, sentence: str, start: Value | None) -> tuple[str, tuple[Correction, ...]]:
        if database_of(self.world.store) is None:
            return sentence, ()
        from atncore.questions.spelling import respelled

        with self.interrupts.listening():
            return respelled(self.world, sentence, start, self.budget())

    def _count_failure(self, attempt: Attempt) -> None:
        if attempt.status != "parsed":
            self.console.failures += 1

    @property
    def interrupted(self) -> bool:
        return self.interrupts.requested

    def budget(self) -> Budget:
        """For one sentence or form, within a command."""
        return InterruptibleBudget(self.interrupts, self.settings)

    # Talking to the user

    @property
    def frontend(self) -> Frontend:
        return self.console.frontend

    def attach(self, frontend: Frontend) -> None:
        """Show this session there from now on, beginning with whatever has been said so far."""
        earlier, self.console.frontend = self.frontend, frontend
        if isinstance(earlier, Backlog):
            earlier.pass_to(frontend)
        if not frontend.has_panes:  # Panes make the offer once they can show a dialog.
            self.questions.offer_recovery()

    def announce_edit(self, text: str) -> None:
        """Say what was done, and what the current sentence gives now."""
        self.say(text)
        if self.attempt and not self.editor.fault:
            self.announcer.announce()

    def save_workspace(self) -> None:
        self.workspace.data["breakpoints"] = self.breakpoints.saved()
        try:
            self.workspace.save()
        except AtnError as error:
            self.warn(f"{error.message}; breakpoints and history will not be kept")
