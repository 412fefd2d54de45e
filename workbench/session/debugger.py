"""The cursor on the current sentence's run, and every way of moving it. Going back only moves the cursor."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from itertools import count
from typing import Literal, NamedTuple

from atncore.debugging.amendments import Amendment
from atncore.debugging.breakpoints import Target
from atncore.debugging.recording import MAX_RECORDED_STEPS, Recording
from atncore.debugging.run import Run, RunHistory, Transcript
from atncore.diagnostics import AtnError, Cancelled
from atncore.lisp.values import NIL, Value
from atncore.machine.events import Event, Parsed, Pushed
from atncore.machine.tracing import tracer
from atncore.world import World
from workbench.session.attempt import STEPS_BEFORE_COMPILING, STEPS_IF_SLOW, Attempt
from workbench.session.breakpoints import Breakpoint, Breakpoints, set_traces
from workbench.session.console import SessionConsole
from workbench.session.interrupts import InterruptibleBudget, Interrupts
from workbench.session.loaded_project import LoadedProject
from workbench.session.settings import Settings
from workbench.session.signals import Signal

FORWARDS, BACKWARDS = 1, -1
Reason = Literal["step", "breakpoint", "interrupt", "start", "parse", "end"]
_SECONDS_TO_PAUSE = 0.08
_STEPS_BETWEEN_UPDATES = 2048


class Stop(NamedTuple):
    """Why the cursor is where it is. `error` is what the breakpoint's condition raised."""

    reason: Reason
    breakpoint: Breakpoint | None = None
    error: AtnError | None = None


@dataclass(eq=False)
class Debugger:
    """Each move runs the parser only as far as it must, shows any new output, and emits `moved`."""

    _loaded: LoadedProject
    _breakpoints: Breakpoints
    _console: SessionConsole
    _interrupts: Interrupts
    _settings: Settings

    def __post_init__(self) -> None:
        self.attempt: Attempt | None = None
        self.cursor = -1
        self.stop = Stop("end")
        self.parse_index = 0
        self.capacity = MAX_RECORDED_STEPS
        self.moved: Signal[[]] = Signal()
        self.finished: Signal[[Attempt]] = Signal()
        self._history: RunHistory | None = None
        self._breakpoints.changed.connect(self._follow_traces)

    @property
    def current(self) -> Attempt:
        if self.attempt is None:
            raise AtnError("no sentence has been parsed yet", hint="type one, or use :debug SENTENCE")
        return self.attempt

    @property
    def recording(self) -> Recording:
        return self.attempt.run.recording if self.attempt else Recording()

    @property
    def event(self) -> Event | None:
        return self.recording.get(self.cursor)

    @property
    def here(self) -> Event:
        event = self.current.run.recording.get(self.cursor)
        if event is None:
            raise AtnError("there is no recorded step to look at")
        return event

    @property
    def paused(self) -> bool:
        """Whether the cursor is in the midst of a run, where Lisp is evaluated at that step."""
        return self.stop.reason not in ("parse", "end") and self.event is not None

    @property
    def notice(self) -> str | None:
        first, capacity = self.recording.first, self.recording.capacity
        return f"Steps before {first:,} are dropped: a recording keeps at most {capacity:,}." if first else None

    def world_here(self) -> World:
        """A scratch world as it was at the cursor, good until the next call or move."""
        assert self._history is not None
        return self._history.world_at(self.here)

    # Starting

    def load(self, text: str, start: Value | None = None, wanted: int | None = 1, called: bool = False) -> None:
        """Make this the current sentence, with the cursor before its first step."""
        world = self._loaded.world.fork()
        if self._settings.guess:
            from atncore.ranking.outcome import guessing

            world = guessing(world)
        self._set_traces(world)
        run = Run(world, text, start, self._budget(), Transcript(self._ask), capacity=self.capacity)
        self._replace(Attempt(run, self._interrupts, self._settings, wanted, called), -1)

    def fork(self, amendment: Amendment) -> None:
        """Replay the run up to the amendment, in silence, and make the change there."""
        old = self.current
        run = old.run.forked(amendment, self._budget())
        new = Attempt(run, self._interrupts, self._settings, old.wanted, old.called)
        with self._interrupts.listening():
            while len(new.run.recording) <= amendment.step + 1:
                if self._interrupts.requested or not new.run.advance():
                    new.close()
                    raise new.run.error or Cancelled("stopped; the run is as it was")
                new.freeze_recording()
        new.run.console.release(new.run.recording[amendment.step + 1].printed)
        old.retract(self._loaded.world.store)
        self._replace(new, amendment.step + 1)
        self._follow_traces()
        self._stop_here(Stop("step"))

    def _replace(self, attempt: Attempt, cursor: int) -> None:
        old, self.attempt, self.cursor = self.attempt, attempt, cursor
        self.stop, self.parse_index, self._history = Stop("start"), 0, RunHistory(attempt.run)
        self._breakpoints.forget_hits_from(cursor)
        if old is not None:
            old.close()

    def _budget(self) -> InterruptibleBudget:
        return InterruptibleBudget(self._interrupts, self._settings, _SECONDS_TO_PAUSE)

    def _ask(self, question: str) -> str | None:
        self._show_output(self.current.run.console.size)
        return self._console.ask(question)

    def _set_traces(self, world: World) -> None:
        """The machine prints the trace lines, but the stopping is done here."""
        set_traces(world.store, [trace._replace(condition=None) for trace in self._breakpoints.traces()])

    def _follow_traces(self) -> None:
        if self.attempt is not None:
            self._set_traces(self.attempt.run.world)
            listeners = self.attempt.run.machine.listeners
            if self._breakpoints.traces() and tracer not in listeners:
                listeners.insert(0, tracer)

    # Moving

    def step(self, direction: int = FORWARDS, steps: int = 1) -> None:
        goal = self.cursor + direction * steps
        self.travel(lambda event: event.step == goal, direction)

    def step_over(self, direction: int = FORWARDS) -> None:
        """To the next step at this level or above, passing over any PUSH."""
        depth = self.here.configuration.depth
        self.travel(lambda event: event.configuration.depth <= depth and not isinstance(event, Pushed), direction)

    def step_out(self, direction: int = FORWARDS) -> None:
        depth = self.here.configuration.depth
        self.travel(lambda event: event.configuration.depth < depth, direction)

    def run_to(self, target: Target, direction: int = FORWARDS) -> None:
        self.travel(target.concerns, direction)

    def proceed(self, direction: int = FORWARDS) -> None:
        """Continue to a breakpoint, a parse or an end."""
        watched = any(point.enabled for point in self._breakpoints)
        if direction == FORWARDS and not watched and not self.current.finished:
            self.run_through()
        else:
            self.travel(None, direction)

    def run_through(self, is_slow: bool = False) -> None:
        """To the verdict, past any breakpoint. If the interpreter is slow to give it, the compiled engine does."""
        attempt, give_up = self.current, self.cursor + (STEPS_IF_SLOW if is_slow else STEPS_BEFORE_COMPILING)
        with self._interrupts.listening():
            stop = self._search((lambda event: event.step > give_up) if attempt.may_compile else None, FORWARDS, [])
            if stop.reason == "step":
                attempt.compile_verdict()
                stop = Stop("end")
                if isinstance(attempt.error, Cancelled):
                    attempt.compiled, stop = None, Stop("interrupt")
            self._stop_here(stop)

    def travel(self, arrives: Callable[[Event], bool] | None, direction: int = FORWARDS) -> None:
        """To the nearest event that passes the test, unless a breakpoint, a parse or an end comes first."""
        points = [point for point in self._breakpoints if point.enabled and point.stops]
        with self._interrupts.listening():
            self._stop_here(self._search(arrives, direction, points))

    def go_to(self, step: int) -> None:
        """To any step, past any breakpoint, running on if it has not yet been reached."""
        attempt, interrupts, stop = self.current, self._interrupts, Stop("step")
        recording = attempt.run.recording
        with interrupts.listening():
            attempt.resume()
            while step >= len(recording) and not interrupts.requested and attempt.run.advance():
                attempt.freeze_recording()
            if step >= len(recording):
                stop = Stop("end" if attempt.run.ended else "interrupt")
            self.cursor = min(max(step, recording.first), len(recording) - 1)
            self._stop_here(stop)

    def next_parse(self) -> bool:
        """As `show_parse`, but a search that must go on stops at any breakpoint on the way."""
        attempt = self.current
        index = self.parse_index + attempt.finished
        if (
            index < attempt.found
            or attempt.compiled
            or not any(each.enabled and each.stops for each in self._breakpoints)
        ):
            return self.show_parse(index)
        if latest := attempt.event_of(index - 1):
            self.cursor = max(self.cursor, latest.step)
        self.travel(None)
        return self.stop.reason != "end"

    def show_parse(self, index: int) -> bool:
        """Make that parse the current one, searching on for it if need be. False if there are not so many."""
        attempt = self.current
        with self._interrupts.listening():
            if index < 0 or not attempt.seek(index):
                return False
            event = attempt.event_of(index)
            if event is not None and event.step >= self.recording.first:
                self.cursor = event.step
            self._stop_here(Stop("parse"), index)
        return True

    def _search(self, arrives: Callable[[Event], bool] | None, direction: int, points: list[Breakpoint]) -> Stop:
        attempt, interrupts = self.current, self._interrupts
        reach = attempt.run.reach
        attempt.resume()
        if direction == FORWARDS:
            self.cursor = max(self.cursor, self.recording.first - 1)
        for step in count(self.cursor + direction, direction):
            event = reach(step)
            if event is None:
                break
            self.cursor = step
            for point in points:
                if point.target.concerns(event) and (verdict := self._stops(point, event)):
                    return Stop("breakpoint", point, verdict if isinstance(verdict, AtnError) else None)
            if type(event) is Parsed and direction == FORWARDS and (attempt.finished or self._has_wanted_parses()):
                return Stop("parse")
            if arrives is not None and arrives(event):
                return Stop("step")
            if interrupts.requested:
                return Stop("interrupt")
            if not step % _STEPS_BETWEEN_UPDATES:
                attempt.freeze_recording()
                self._show_output(event.printed)
        return Stop("end" if direction == FORWARDS else "start")

    def _has_wanted_parses(self) -> bool:
        wanted = self.current.wanted
        last = self.current.event_of(wanted - 1) if wanted else None
        return last is not None and last.step <= self.cursor

    def _stops(self, point: Breakpoint, event: Event) -> bool | AtnError:
        if point.skip:
            for earlier in self.recording.after(point.seen.complete_to - 1):
                if earlier.step >= event.step or self._interrupts.requested:
                    break
                point.seen.complete_to = earlier.step
                if point.target.concerns(earlier):
                    self._verdict(point, earlier)
        verdict = self._verdict(point, event)
        return point.seen.count_before(event.step) >= point.skip if verdict is True else verdict

    def _verdict(self, point: Breakpoint, event: Event) -> bool | AtnError:
        """A condition is evaluated once for each step, on a copy of the store."""
        if event.step not in point.seen.verdicts:
            assert self._history is not None
            verdict: bool | AtnError = True
            if point.condition is not None:
                self._show_output(event.printed)
                budget = InterruptibleBudget(self._interrupts, self._settings)
                try:
                    value = self._history.value(point.condition, event, budget, self._console)
                    verdict = value is not NIL
                except Cancelled:
                    return False
                except AtnError as error:
                    verdict = error
            point.seen.note(event.step, verdict)
        return point.seen.verdicts[event.step]

    # Stopping

    def _stop_here(self, stop: Stop, parse_index: int | None = None) -> None:
        attempt, event = self.current, self.event
        self.stop = stop
        if parse_index is None and isinstance(event, Parsed):
            parse_index = self.recording.parses.index(event)
        if parse_index is not None:
            self.parse_index = parse_index
        if stop.reason == "end" and attempt.run.ended:
            self._show_output(attempt.run.console.size)
        else:
            self._show_output(event.printed if event else 0)
        finishes = not attempt.finished and (stop.reason in ("parse", "end") or self._has_wanted_parses())
        if finishes:
            if not self._has_wanted_parses() and attempt.hit_limit and attempt.may_compile:
                attempt.compile_verdict()
            if attempt.compiled and not self._has_wanted_parses() and not self._breakpoints.traces():
                self._console.write(attempt.compiled.console.text[attempt.run.console.released :])
                attempt.printed_already = attempt.compiled.console.size
            attempt.finish(self._loaded.world.store)
        self.moved.emit()
        if finishes:
            self.finished.emit(attempt)

    def _show_output(self, size: int) -> None:
        console = self.current.run.console
        console.release(min(size, self.current.printed_already))
        self._console.write(console.release(size))
        while console.warnings:
            self._console.report(console.warnings.pop(0))
