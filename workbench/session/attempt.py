"""The current sentence: its recorded run, its parses, and its effects on the session's store."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Literal

from atncore.database.commands import database_of
from atncore.debugging.run import Run
from atncore.diagnostics import AtnError, Cancelled, LimitReached
from atncore.lisp.budget import Budget
from atncore.lisp.heap import HEAP
from atncore.lisp.store import Change, Store
from atncore.lisp.values import Value
from atncore.machine.events import Parsed
from atncore.machine.tracing import TRACES
from atncore.parsing import Outcome, Status
from atncore.scanning.tokens import Token
from atncore.world import World
from workbench.draw.exports import has_branches
from workbench.session.breakpoints import set_traces
from workbench.session.interrupts import InterruptibleBudget, Interrupts
from workbench.session.parse_order import ParseOrder
from workbench.session.settings import Settings

if TYPE_CHECKING:  # These are imported only where a database or a derivation is used.
    from atncore.questions.question import Response
    from atncore.questions.spelling import Correction
    from atncore.ranking.outcome import DerivedOutcome

# After so many steps of the interpreter, the compiled engine is asked for the parse instead.
STEPS_BEFORE_COMPILING = 30_000
# Or after so many, if the sentence was slow before an edit.
STEPS_IF_SLOW = 1000
_STEPS_BETWEEN_FREEZES = 40_000
# Marks a store that has a run's effects. Forks inherit the mark, and a fresh load has none.
EFFECTS = ("session", "effects")


class Attempt(ParseOrder):
    """It is `finished` once the user has been given the `wanted` number of parses (None for all), or the lack of one.

    Where the interpreter is too slow, `compiled` gives the verdict and the parses, and the run stays where it got to.
    """

    def __init__(
        self, run: Run, interrupts: Interrupts, settings: Settings, wanted: int | None = 1, called: bool = False
    ) -> None:
        self.run = run
        self._wanted = wanted
        # Whether a typed call to PARSE began it, so that it ends as that function does.
        self.called = called
        self.finished = False
        self.announced = self.told_of_dropping = False
        self.compiled: Outcome | None = None
        # How much of the run's output the compiled engine has shown ahead of it.
        self.printed_already = 0
        # Where there is a database: the words that were put right, and what came of the question.
        self.corrections: tuple[Correction, ...] = ()
        self.response: Response | None = None
        self._interrupts = interrupts
        self._settings = settings
        self._frozen_at = 0
        self._compiled_parses: list[Value] = []
        self._effects: list[Change] = []
        self._verdict: tuple[Status, str | None] | None = None

    @property
    def wanted(self) -> int | None:
        """A GATN may ask for all parses itself, even in mid-run."""
        world = (self.compiled or self.run).world
        if not self.finished and not self.called and world.dialect.all_parses(world.store):
            self._wanted = None
        return self._wanted

    @property
    def text(self) -> str:
        return self.run.sentence

    @property
    def tokens(self) -> list[Token]:
        return self.run.tokens

    @property
    def unknown_tokens(self) -> list[Token]:
        return self.run.origin.unknown_tokens(self.tokens)

    @property
    def status(self) -> Status | Literal["running"]:
        return self._verdict[0] if self._verdict else "running"

    @property
    def error(self) -> AtnError | None:
        """What ended the search, which may be after some parses."""
        if self.response and self.response.error:
            return self.response.error
        return self.compiled.error if self.compiled else self.run.error

    @property
    def reply(self) -> str | None:
        """The answer of a grammar that answers, unless it gave a tree."""
        return self._verdict[1] if self._verdict else None

    @property
    def found(self) -> int:
        return max(len(self.run.recording.parses), len(self._compiled_parses))

    def value(self, index: int) -> Value:
        event = self.event_of(index)
        return self._compiled_parses[index] if event is None else event.value

    def event_of(self, index: int) -> Parsed | None:
        """The step that gave a parse, if the recording has come so far."""
        parses = self.run.recording.parses
        return parses[index] if 0 <= index < len(parses) else None

    @property
    def may_compile(self) -> bool:
        return self._settings.engine == "compile" and not self.run.amendments

    def seek(self, index: int, steps: int | None = STEPS_BEFORE_COMPILING) -> bool:
        """Search on, past any breakpoint, for that parse. The compiled engine takes over after `steps`, if given."""
        run, interrupts = self.run, self._interrupts
        give_up = len(run.recording) + steps if steps is not None and self.may_compile else None
        self.resume()
        while len(run.recording.parses) <= index and (give_up is None or self.compiled is None):
            if interrupts.requested:
                raise Cancelled("stopped")
            if not run.advance() or (give_up is not None and len(run.recording) > give_up):
                break
            self.freeze_recording()
        if self.found <= index and give_up is not None and (not run.ended or self.hit_limit):
            self.search_compiled(index + 1)
        return index < self.found

    @property
    def hit_limit(self) -> bool:
        return isinstance(self.run.error, LimitReached) and not isinstance(self.run.error, Cancelled)

    def search_compiled(self, count: int | None) -> None:
        """Have the compiled engine find so many parses. After ^C it must begin again, but what it found is kept."""
        if self.compiled is None or isinstance(self.compiled.error, Cancelled):
            self.compiled = self.outcome()
        self.compiled.reach(count)
        self._compiled_parses = max(self.compiled.found, self._compiled_parses, key=len)

    def compile_verdict(self) -> None:
        self.search_compiled(1)
        if not isinstance(self.error, Cancelled):
            self.search_compiled(self.wanted)

    def count(self) -> int:
        if self.run.amendments or (self.run.ended and self.run.error is None):
            while self.seek(self.found, None):
                pass
            count, error = self.found, self.run.error
        else:
            outcome = self.outcome()
            count, error = outcome.count() or 0, outcome.error
        if error is not None:
            raise error
        return count

    def outcome(self, budget: Budget | None = None) -> Outcome:
        """The sentence run afresh, with no recording and no traces."""
        world, budget = self._quiet_world(), budget or InterruptibleBudget(self._interrupts, self._settings)
        return Outcome(world, self.text, start=self.run.start, engine=self._settings.engine, budget=budget)

    def derived_outcome(self, wanted: str, best: bool = False, robust: bool = False) -> DerivedOutcome:
        """The sentence run afresh, with derivations. `wanted` says what for."""
        from atncore.ranking.outcome import DerivedOutcome

        if self.run.amendments:
            raise AtnError(f"a run that you have changed has no {wanted}", hint="type the sentence again")
        world, budget = self._quiet_world(), InterruptibleBudget(self._interrupts, self._settings)
        start, engine = self.run.start, self._settings.engine
        return DerivedOutcome(world, self.text, best=best, robust=robust, start=start, engine=engine, budget=budget)

    def _derived(self, index: int, wanted: str) -> DerivedOutcome:
        outcome = self.derived_outcome(wanted)
        if not outcome.reach(index + 1):
            raise outcome.error or AtnError(f"the sentence has no parse {index + 1:,}")
        return outcome

    def _quiet_world(self) -> World:
        world = self.run.origin.fork()
        set_traces(world.store, ())
        world.store.open_journal()
        return world

    def resume(self) -> None:
        for budget in (self.run.machine.budget, self.compiled and self.compiled.budget):
            if isinstance(budget, InterruptibleBudget):
                budget.restart_clock()

    def freeze_recording(self) -> None:
        """Exempt a long recording from garbage collection: one pass over it would take seconds."""
        if len(self.run.recording) > self._frozen_at + _STEPS_BETWEEN_FREEZES:
            self._frozen_at = len(self.run.recording)
            HEAP.freeze()

    def close(self) -> None:
        self.run.close()
        if self._frozen_at:
            HEAP.unfreeze()

    def finish(self, store: Store) -> None:
        """Give the session's store the effects of the run as far as its verdict. Later steps never reach that store."""
        run, compiled = self.run, self.compiled
        last = self.event_of(self.wanted - 1) if self.wanted else None
        error = None if last else self.error
        if compiled and not last:
            journal, output = compiled.world.store.journal or [], compiled.console.text
        else:
            journal = (run.world.store.journal or [])[: last.mark if last else None]
            output = run.console.text[: last.printed if last else None]
        if database_of(store) and (self.found or error is None) and not self.called:
            journal = self._answer(journal)
            error = (self.response and self.response.error) or error
        status: Status = "parsed" if self.found and not (self.response and self.response.misfit) else "failed"
        if error is not None:
            status = "limit" if isinstance(error, LimitReached) else "error"
        values = [self.value(0)] if self.found else []
        reply = None if any(map(has_branches, values)) else run.world.dialect.reply(values, output)
        if self.response:
            reply = self.response.reply(self.corrections, [token.text for token in self.unknown_tokens])
        self.finished, self._verdict = True, (status, reply)
        latest = {(table, key): after for table, key, _, after in journal if table != TRACES}
        store.open_journal()
        for (table, key), value in latest.items():
            store.put(table, key, value)
        self._effects, store.journal = store.journal or [], None
        store.put(*EFFECTS, self._effects)

    def _answer(self, effects: list[Change]) -> list[Change]:
        """Put the parses to the database. Gives the run's effects with those on the dialogue, to be undone as one."""
        from atncore.questions.question import respond

        world = self.run.origin.fork()
        world.store.open_journal()
        for table, key, _, after in effects:
            world.store.put(table, key, after)
        with self._interrupts.listening():
            self.response = respond(world, self._parses(), InterruptibleBudget(self._interrupts, self._settings))
        return world.store.journal or []

    def _parses(self) -> Iterator[Value]:
        index = 0
        while index < self.found or (self.found and self.seek(index)):
            yield self.value(index)
            index += 1

    def retract(self, store: Store) -> None:
        """Take this run's effects out of a store, so that it can be run again. What has changed since is left."""
        if store.get(*EFFECTS) is self._effects:
            for table, key, before, after in self._effects:
                if store.get(table, key, after) is after:
                    store.put(table, key, before)
            store.remove(*EFFECTS)
