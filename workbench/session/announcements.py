"""Where the run stands, as plain text that can be pasted into a report."""

from __future__ import annotations

from dataclasses import dataclass

from atncore.debugging.descriptions import describe
from atncore.diagnostics import Cancelled
from atncore.lisp.context import GLOBALS
from atncore.lisp.printer import pretty, show_brief
from atncore.lisp.values import symbol
from atncore.machine import events
from atncore.machine.events import Event
from atncore.machine.transfers import FAIL
from workbench.draw.exports import export_tree
from workbench.session.attempt import Attempt
from workbench.session.console import SessionConsole
from workbench.session.debugger import Debugger
from workbench.session.loaded_project import LoadedProject
from workbench.session.settings import Settings
from workbench.session.watches import Watches

PARSE = symbol("PARSE")
_DEEPEST_INDENT = 12
_WORDS_AROUND = 8
_LONGEST_PARSE = 3000


def step_line(event: Event) -> str:
    indent = "  " * min(event.configuration.depth, _DEEPEST_INDENT)
    return f"{event.step:>5,}  {indent}{describe(event)}"


def marked_input(attempt: Attempt, event: Event) -> str:
    """The sentence near the current word, which is in brackets."""
    remaining = event.configuration.input
    position, words = remaining.position, [token.text for token in attempt.tokens]
    typed = words[position] if position < len(words) and remaining.rest else ""
    if remaining.rest and (not typed or attempt.tokens[position].word != remaining.item):
        typed = f"{typed} → {show_brief(remaining.item, 40)}".lstrip()
    before, after = words[:position], words[position + 1 :]
    if len(before) > _WORDS_AROUND:
        before = ["…", *before[-_WORDS_AROUND:]]
    if len(after) > _WORDS_AROUND:
        after = [*after[:_WORDS_AROUND], "…"]
    return " ".join([*before, f"[{typed}]", *after])


@dataclass
class Announcer:
    loaded: LoadedProject
    debugger: Debugger
    watches: Watches
    console: SessionConsole
    settings: Settings

    def announce(self) -> None:
        """Say where the last move ended."""
        debugger, attempt = self.debugger, self.debugger.current
        stop, event = debugger.stop, debugger.event
        if debugger.notice and (stop.reason == "start" or not attempt.told_of_dropping):
            attempt.told_of_dropping = True
            self.console.write_line(debugger.notice)
        if stop.reason in ("parse", "end"):
            self._announce_verdict(attempt)
        elif event is not None:
            if stop.breakpoint is not None:
                name = event.register if isinstance(event, events.RegisterSet) else event.configuration.state
                self.console.write_line(f";BKPT {name or stop.breakpoint.target.name}")
            if stop.breakpoint is not None and stop.error is not None:
                message = f"the condition of breakpoint {stop.breakpoint.number} failed: {stop.error.message}"
                self.console.report(stop.error.diagnostic._replace(message=message))
            if stop.reason in ("interrupt", "start"):
                self.console.write_line("Paused." if stop.reason == "interrupt" else "This is the first step.")
            if not self.console.frontend.has_panes:
                self.say_position(event)

    def say_position(self, event: Event) -> None:
        self.console.write_line(
            f"step {event.step:,}: {describe(event)}  │ {marked_input(self.debugger.current, event)}"
        )
        for watched in self.watches.values():
            self.console.write_line(f"  {watched.expression} {'failed:' if watched.failed else '='} {watched.shown}")

    def say_parse(self, index: int) -> None:
        if self.console.frontend.has_panes:
            self.console.write_line(
                f"Parse {index + 1}: {show_brief(self.debugger.current.value(index), _LONGEST_PARSE)}"
            )
            return
        if index:
            self.console.write_line(f"Parse {index + 1}:")
        attempt, width = self.debugger.current, self.console.frontend.width
        mirrored = attempt.run.origin.lexicon.language.is_right_to_left
        self.console.write_line(export_tree(attempt.value(index), self.settings.format, width, mirrored))

    def _announce_verdict(self, attempt: Attempt) -> None:
        debugger, first_time = self.debugger, not attempt.announced
        attempt.announced = True
        if first_time:
            for word, categories in attempt.run.origin.lexicon.guesses(attempt.tokens).items():
                self.console.write_line(f"Guessed: {word} is {' or '.join(categories)}")
        if attempt.hit_limit and attempt.compiled and not attempt.compiled.error and debugger.stop.reason == "end":
            self.console.write_line(f"The interpreter {attempt.run.error and attempt.run.error.message}.")
            self.console.write_line("The verdict is the compiled engine's.")
        query_failed = first_time and attempt.response and attempt.response.error
        if attempt.error is not None and (debugger.stop.reason == "end" or query_failed):
            if isinstance(attempt.error, Cancelled):
                self.console.write_line(f"The run was {attempt.error.message}.")
            else:
                self.console.report(attempt.error.diagnostic)
        elif first_time and attempt.called:
            self._answer_call(attempt)
        elif first_time and attempt.reply:
            if attempt.reply.split() != attempt.run.console.text.split():
                self.console.write_line(
                    attempt.reply + " :why tells why." * bool(attempt.response and not attempt.found)
                )
        elif attempt.found and (first_time or debugger.stop.reason == "parse" or attempt.hit_limit):
            self.say_parse(debugger.parse_index)
        elif attempt.found:
            self.console.write_line("There is no other parse.")
        else:
            unknown = " ".join(dict.fromkeys(token.text for token in attempt.unknown_tokens))
            advice = "" if self.console.frontend.has_panes else " :why tells why."
            self.console.write_line("No parse." + (f" Not in the lexicon: {unknown}" if unknown else advice))

    def _answer_call(self, attempt: Attempt) -> None:
        values = tuple(attempt.value(index) for index in range(attempt.found))[: attempt.wanted]
        result = FAIL if not values else values[0] if attempt.wanted == 1 else values
        self.loaded.world.store.put(GLOBALS, PARSE, result)
        self.console.write_line(f"{pretty(result)}\n*")
