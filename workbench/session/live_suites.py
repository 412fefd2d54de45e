"""The project's suites, kept running in the background: what each edit gained, lost and changed."""

from __future__ import annotations

import threading
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from math import inf
from pathlib import Path
from typing import Generic, NamedTuple, TypeVar

from atncore.corpora.memory import find_memory
from atncore.diagnostics import AtnError, Cancelled
from atncore.files import read_bytes, read_source
from atncore.lisp.budget import Budget
from atncore.lisp.context import GLOBALS
from atncore.lisp.values import NIL
from atncore.machine.word_tests import AGAIN
from atncore.project import Project
from atncore.suites.baseline import Baseline, as_baseline, baseline_path, read_baseline, write_baseline
from atncore.suites.comparison import BaselineChange, Kind, changes_between
from atncore.suites.files import read_suite, suites_of
from atncore.suites.rerunning import LoggedRun
from atncore.suites.results import ItemResult, SuiteSettings
from atncore.world import World, load_world
from workbench.session.attempt import EFFECTS
from workbench.session.breakpoints import set_traces
from workbench.session.interrupts import InterruptibleBudget, Interrupts
from workbench.session.loaded_project import LoadedProject
from workbench.session.settings import Settings
from workbench.session.signals import Signal

MARKS: dict[Kind, str] = {"gained": "+", "lost": "−", "changed": "~"}
# The edited grammar's own sentence comes first, and a burst of edits needs only one run.
_SECONDS_BEFORE_A_RUN = 0.1
_SECONDS_BETWEEN_CHECKS = 0.05
_SECONDS_FOR_A_KEY = 0.15
_Read = TypeVar("_Read")


class SuiteRun(NamedTuple):
    """`changes` are from the baseline or, for a suite that has none, from its first run in this session."""

    path: Path
    results: list[ItemResult]
    changes: list[BaselineChange]
    has_baseline: bool


class Report(NamedTuple):
    """`latest` is what changed since the run before this one. `faults` are the files that could not be read."""

    runs: tuple[SuiteRun, ...] = ()
    latest: tuple[BaselineChange, ...] = ()
    faults: tuple[AtnError, ...] = ()

    @property
    def results(self) -> list[ItemResult]:
        return [result for run in self.runs for result in run.results]

    @property
    def changes(self) -> list[BaselineChange]:
        return [change for run in self.runs for change in run.changes]


class _Pass:
    """One pass over the suites, on a world of its own. Any thread may cancel it."""

    def __init__(self, project: Project, world: World, settings: Settings) -> None:
        self.paths = suites_of(project)
        self.world = world.fork()
        self.forms = settings.forms
        self.settings = SuiteSettings(settings.engine, settings.max_steps, settings.timeout)
        self.awaited, self.finished = threading.Event(), threading.Event()
        self.cancelled = False
        self.rests_until = 0.0
        self._budget = Budget()

    def prepare(self, earlier: Iterable[LoggedRun]) -> LoggedRun:
        """Drop the user's traces, and whatever the sentences typed so far have taught the grammar."""
        world = self.world
        if find_memory(world):
            self.settings = self.settings._replace(remembers=True)
            paths = (*world.project.grammars, *world.project.lexicons)
            texts = dict(zip(paths, (*world.grammar_sources, *world.lexicon_sources), strict=False))
            with suppress(AtnError):
                self.world = load_world(
                    world.project, read=lambda path: texts.get(path) or read_source(path), tolerant=True
                )
                for form in self.forms:
                    self.world.evaluate_text(form)
        set_traces(self.world.store, ())
        self.world.store.put(GLOBALS, AGAIN, NIL)
        self.world.store.remove(*EFFECTS)
        return LoggedRun(self.world, self.settings, earlier)

    def budget(self) -> Budget:
        """For the next sentence, once it may begin."""
        while (rest := self.rests_until - time.monotonic()) > 0 and not self.awaited.wait(rest):
            pass
        self._budget = Budget(self.settings.max_steps, self.settings.timeout)
        if self.cancelled:
            raise Cancelled("stopped")
        return self._budget

    def cancel(self) -> None:
        self.cancelled = self._budget.cancelled = True
        self.awaited.set()


class _Rereader(Generic[_Read]):
    """Reads for a suite only if the bytes of `file_of` it have changed. A long suite takes longer than most reruns."""

    def __init__(self, read: Callable[[Path], _Read], file_of: Callable[[Path], Path] = Path) -> None:
        self._read, self._file_of = read, file_of
        self._known: dict[Path, tuple[bytes, _Read]] = {}

    def read(self, suite: Path) -> _Read:
        content, known = self._content(suite), self._known.get(suite)
        if known and known[0] == content:
            return known[1]
        found = self._read(suite)
        if content is not None and content == self._content(suite):
            self._known[suite] = content, found
        return found

    def _content(self, suite: Path) -> bytes | None:
        with suppress(AtnError):  # Such as for a folder.
            return read_bytes(self._file_of(suite))
        return None


class LiveSuites:
    """`report` is replaced whole, so any thread may read it; `updated` may come on any thread.

    Until `watch` is called, a change only marks the report as stale, and the suites run when it is asked for.
    """

    def __init__(self, loaded: LoadedProject, interrupts: Interrupts, settings: Settings) -> None:
        self._loaded = loaded
        self._interrupts = interrupts
        self._settings = settings
        self.report = Report()
        self.updated: Signal[[]] = Signal()
        self._watched = False
        self._pass: _Pass | None = None
        self._first_runs: dict[Path, Baseline] = {}
        # The latest pass, and the latest preview: an edit is often made just as it was previewed.
        self._logs: dict[str, LoggedRun] = {}
        self._suites = _Rereader(lambda path: list(read_suite(path)))
        self._baselines = _Rereader(read_baseline, baseline_path)
        self._lock = threading.Lock()
        self._not_before = 0.0
        loaded.changed.connect(self.note_change)

    @property
    def running(self) -> bool:
        latest = self._pass
        return latest is not None and bool(latest.paths) and not latest.finished.is_set()

    def watch(self, listener: Callable[[], object]) -> None:
        """From now on, run after every change."""
        self.updated.connect(listener)
        self._watched = True
        self.rerun()

    def note_change(self) -> None:
        if self._watched:
            self.rerun()
        else:
            self.stop()

    @contextmanager
    def waiting(self) -> Iterator[None]:
        """No pass begins unasked until the block has ended, and its result has had time to be drawn."""
        self._not_before = inf
        try:
            yield
        finally:
            self._not_before = time.monotonic() + _SECONDS_BEFORE_A_RUN

    def give_way(self) -> None:
        """The user has pressed a key, so a pass that nobody is waiting for rests until that has been dealt with."""
        if latest := self._pass:
            latest.rests_until = time.monotonic() + _SECONDS_FOR_A_KEY

    def stop(self, successor: _Pass | None = None) -> None:
        with self._lock:
            if self._pass:
                self._pass.cancel()
            self._pass = successor

    def rerun(self) -> _Pass:
        fresh = _Pass(self._loaded.project, self._loaded.world, self._settings)
        self.stop(successor=fresh)
        threading.Thread(target=self._run, args=(fresh,), name="suites", daemon=True).start()
        return fresh

    def current(self) -> Report:
        """The report on the grammar as it stands. This waits for it, until the user interrupts."""
        while True:
            latest = self._pass or self.rerun()
            latest.awaited.set()
            if latest.finished.wait(_SECONDS_BETWEEN_CHECKS) and latest is self._pass:
                return self.report
            if self._interrupts.requested:
                if not self._watched:
                    self.stop()
                raise Cancelled("stopped")

    def preview(self, world: World) -> list[BaselineChange] | None:
        """What the sentences would gain, lose and change in this world. None if there is no suite."""
        runs, trial = self.current().runs, _Pass(self._loaded.project, world, self._settings)
        if not runs:
            return None
        log = self._logs["preview"] = trial.prepare(self._earlier("pass", "preview"))
        changes: list[BaselineChange] = []
        for run in runs:
            items = [result.item for result in run.results]
            results = log.results(items, self._interruptible_budget)
            changes += changes_between(as_baseline(run.results), results)
        return changes

    def accept(self) -> list[Path]:
        """Store the present results as each suite's baseline."""
        report = self.current()
        written = [write_baseline(run.path, as_baseline(run.results)) for run in report.runs]
        runs = tuple(run._replace(changes=[], has_baseline=True) for run in report.runs)
        self.report = report._replace(runs=runs, latest=())
        self.updated.emit()
        return written

    def _earlier(self, *names: str) -> list[LoggedRun]:
        return [run for name in names if (run := self._logs.get(name))]

    def _interruptible_budget(self) -> Budget:
        budget = InterruptibleBudget(self._interrupts, self._settings)
        budget.check()
        return budget

    def _run(self, suite_pass: _Pass) -> None:
        try:
            pause = _SECONDS_BEFORE_A_RUN
            while pause > 0 and not suite_pass.awaited.wait(pause):
                pause = min(self._not_before - time.monotonic(), _SECONDS_BETWEEN_CHECKS)
            with suppress(Cancelled):
                report = self._report_on(suite_pass)
                with self._lock:
                    if suite_pass is self._pass:
                        self.report = report
        finally:
            suite_pass.finished.set()
        if suite_pass is self._pass:
            self.updated.emit()

    def _report_on(self, suite_pass: _Pass) -> Report:
        before = {run.path: run.results for run in self.report.runs}
        runs: list[SuiteRun] = []
        latest: list[BaselineChange] = []
        faults: list[AtnError] = []
        if not suite_pass.paths or suite_pass.cancelled:
            return Report()
        log = self._logs["pass"] = suite_pass.prepare(self._earlier("preview", "pass"))
        self._logs.pop("preview", None)
        for path in suite_pass.paths:
            results, stored = None, None
            try:
                items = self._suites.read(path)
                results = list(log.results(items, suite_pass.budget))
                stored = self._baselines.read(path)
            except Cancelled:
                raise
            except AtnError as error:
                faults.append(error)
            if results is not None:
                first = self._first_runs[path] = {**as_baseline(results), **self._first_runs.get(path, {})}
                changes = changes_between({**first, **(stored or {})}, results)
                runs.append(SuiteRun(path, results, changes, stored is not None))
                latest += changes_between(as_baseline(before.get(path, ())), results)
        return Report(tuple(runs), tuple(latest), tuple(faults))
