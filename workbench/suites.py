"""The project's suites, kept running in the background: what each edit gained, lost and changed."""

from __future__ import annotations

import os
import threading
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from atncore.corpora.memory import find_memory
from atncore.diagnostics import AtnError, Cancelled
from atncore.files import read_source
from atncore.lisp.context import Budget
from atncore.machine.tracing import TRACES
from atncore.suites.baseline import Baseline, as_baseline, read_baseline, write_baseline
from atncore.suites.comparison import Change, Kind, Tally, changes_between
from atncore.suites.files import is_profile, items_in
from atncore.suites.items import Item, source_lines
from atncore.suites.results import Result, Settings, run_suite
from atncore.suites.tsdb import read_profile
from atncore.world import World, load_world


class SuiteRun(NamedTuple):
    """`changes` are from the baseline or, for a suite that has none, from its first run in this session."""

    path: Path
    results: list[Result]
    changes: list[Change]
    has_baseline: bool


class Report(NamedTuple):
    """`latest` is what changed since the run before this one. `faults` are the files that could not be read."""

    runs: tuple[SuiteRun, ...] = ()
    latest: tuple[Change, ...] = ()
    faults: tuple[AtnError, ...] = ()

    @property
    def results(self) -> list[Result]:
        return [result for run in self.runs for result in run.results]

    @property
    def changes(self) -> list[Change]:
        return [change for run in self.runs for change in run.changes]

    def summary(self) -> str:
        """For the status bar: `suite 41/43  +2 −1 ~3`."""
        if not self.runs:
            return "suite unreadable" * bool(self.faults)
        tally, counts = Tally(self.results), Counter(change.kind for change in self.changes)
        marks = " ".join(f"{MARKS[kind]}{counts[kind]}" for kind in MARKS if counts[kind])
        return f"suite {tally.passed}/{tally.total}{' !' * bool(self.faults)}  {marks}".rstrip()


MARKS: dict[Kind, str] = {"gained": "+", "lost": "−", "changed": "~"}


class _Attempt:
    """One pass over the suites, which any thread may cancel."""

    def __init__(self) -> None:
        self.sentences = 0
        self.finished = threading.Event()
        self.cancelled = False
        self._budget = Budget()

    def watch(self, budget: Budget) -> None:
        self._budget = budget
        self.sentences += 1
        if self.cancelled:
            raise Cancelled("stopped")

    def cancel(self) -> None:
        self.cancelled = self._budget.cancelled = True


class LiveSuites:
    """`report` is replaced whole, so any thread may read it. `listeners` are called on the background thread."""

    def __init__(self) -> None:
        self.report = Report()
        self.listeners: list[Callable[[], None]] = []
        self._attempt: _Attempt | None = None
        self._previews: set[_Attempt] = set()
        self._first_runs: dict[Path, Baseline] = {}
        self._settings = Settings()
        self._lock = threading.Lock()

    @property
    def running(self) -> bool:
        return self._attempt is not None and not self._attempt.finished.is_set()

    def summary(self) -> str:
        return (self.report.summary() or "suite") + " …" if self.running else self.report.summary()

    def rerun(self, world: World, paths: Sequence[Path], settings: Settings) -> None:
        """Start afresh on a fork of the world, giving up any run under way."""
        attempt = _Attempt()
        with self._lock:
            if self._attempt:
                self._attempt.cancel()
            self._attempt, self._settings = attempt, settings
        arguments = (attempt, world.fork(), tuple(paths), settings)
        threading.Thread(target=self._run, args=arguments, name="suites", daemon=True).start()

    def wait(self) -> Report:
        """The report, once it is of the newest world."""
        while (attempt := self._attempt) and not (attempt.finished.wait(0.1) and attempt is self._attempt):
            pass
        if attempt and attempt.cancelled:
            raise Cancelled("stopped")
        return self.report

    def cancel(self) -> None:
        for attempt in filter(None, (self._attempt, *self._previews)):
            attempt.cancel()

    def preview(self, world: World) -> list[Change]:
        """What the sentences would gain, lose and change if this world replaced the present one. It blocks."""
        attempt = _Attempt()
        self._previews.add(attempt)
        try:
            runs = self.wait().runs
            world, settings = _prepared(world.fork(), self._settings)
            changes: list[Change] = []
            for run in runs:
                results = run_suite(world, [result.item for result in run.results], settings, attempt.watch)
                changes += changes_between(as_baseline(run.results), results)
            return changes
        finally:
            self._previews.remove(attempt)

    def accept(self) -> list[Path]:
        """Store the present results as each suite's baseline."""
        report = self.wait()
        written = [write_baseline(run.path, as_baseline(run.results)) for run in report.runs]
        self.report = report._replace(runs=tuple(run._replace(changes=[], has_baseline=True) for run in report.runs))
        self._announce()
        return written

    def _run(self, attempt: _Attempt, world: World, paths: Sequence[Path], settings: Settings) -> None:
        try:
            with suppress(Cancelled):
                report = self._report_on(attempt, world, paths, settings)
                with self._lock:
                    if attempt is self._attempt:
                        self.report = report
        finally:
            attempt.finished.set()
        if attempt is self._attempt:
            self._announce()

    def _report_on(self, attempt: _Attempt, world: World, paths: Sequence[Path], settings: Settings) -> Report:
        before = {run.path: run.results for run in self.report.runs}
        runs: list[SuiteRun] = []
        latest: list[Change] = []
        faults: list[AtnError] = []
        world, settings = _prepared(world, settings) if paths else (world, settings)
        for path in paths:
            try:
                results = list(run_suite(world, list(_items(path)), settings, attempt.watch))
            except Cancelled:
                raise
            except AtnError as error:
                faults.append(error)
                continue
            try:
                stored = read_baseline(path)
            except AtnError as error:
                faults.append(error)
                stored = None
            first = self._first_runs[path] = {**as_baseline(results), **self._first_runs.get(path, {})}
            runs.append(SuiteRun(path, results, changes_between({**first, **(stored or {})}, results), bool(stored)))
            latest += changes_between(as_baseline(before.get(path, ())), results)
        return Report(tuple(runs), tuple(latest), tuple(faults))

    def _announce(self) -> None:
        for listener in tuple(self.listeners):
            listener()


def _items(path: Path) -> Iterator[Item]:
    return read_profile(path) if is_profile(path) else items_in(source_lines(read_source(path)), os.fspath(path))


def _prepared(world: World, settings: Settings) -> tuple[World, Settings]:
    """Without the user's traces, and without whatever the sentences typed so far have taught the grammar."""
    remembers = find_memory(world) is not None
    if remembers:
        paths = (*world.project.grammars, *world.project.lexicons)
        texts = dict(zip(paths, (*world.grammar_sources, *world.lexicon_sources), strict=False))
        with suppress(AtnError):
            world = load_world(world.project, read=lambda path: texts.get(path) or read_source(path))
    for trace in list(world.store.table(TRACES)):
        world.store.remove(TRACES, trace)
    return world, settings._replace(remembers=remembers)
