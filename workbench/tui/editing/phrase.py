"""The NETEDI dialog: a phrase or an example, and as it is typed, all that it would change."""

from __future__ import annotations

import asyncio
from collections.abc import Callable, Coroutine, Iterable, Iterator
from contextlib import suppress
from functools import partial
from os.path import basename
from typing import Any, ClassVar, NamedTuple, cast

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal, Vertical
from textual.geometry import Region
from textual.screen import ModalScreen
from textual.suggester import SuggestFromList
from textual.widgets import Input, Label

from atncore.diagnostics import AtnError, Cancelled
from atncore.editing.examples import Example, read_example
from atncore.editing.netedi import Addition, add_phrase
from atncore.editing.patches import unified_diff
from atncore.editing.phrases import state_for
from atncore.grammar.model import Arc, Network, State
from atncore.suites.comparison import BaselineChange
from atncore.world import World
from workbench.draw.highlight import tagged_parts
from workbench.draw.layout import lay_out
from workbench.draw.network import Diagram
from workbench.draw.picture import printable, wrapped
from workbench.session import Session
from workbench.session.editing import previews
from workbench.tui.editing.chooser import WordChooser
from workbench.tui.rows import Row, joined, row, row_width
from workbench.tui.runner import Runner, in_background
from workbench.tui.views import Bar, RowsView

_SECONDS_OF_QUIET = 0.2
_BESIDE_A_FIELD = 14  # The columns of the frame, a field's label and its cursor.
_FRAME = 4
# In a larger network the new arcs would be lost to sight.
_MOST_ARCS_DRAWN = 20
_DIFF_TAGS = {"+": "good", "-": "bad", "@": "line"}
_NOTATION = (
    ("front", "a word: a WRD arc"),
    ("&NP", "a PUSH to NP, which sets the register NP"),
    ("(:CAT PREP)", "any arc, with its test and actions if you like"),
    ("[very]", "optional"),
    ("(big | so tall)", "alternatives"),
)


class Plan(NamedTuple):
    addition: Addition
    state: State
    world: World
    sentence: tuple[bool, str] | None


class PhraseDialog(ModalScreen[Addition | None]):
    DEFAULT_CSS = """
    PhraseDialog > Vertical { padding: 0 1; background: $background; border: round $primary; border-title-style: bold; }
    PhraseDialog Horizontal { height: 1; }
    PhraseDialog #choosing { height: 2; display: none; }
    PhraseDialog #whole-phrase { display: none; padding-left: 9; }
    PhraseDialog Label { width: 9; color: $text-muted; }
    PhraseDialog #to-label { width: 6; padding-left: 2; }
    PhraseDialog Input { width: 1fr; background: $panel; }
    PhraseDialog RowsView { border-top: solid $border-blurred; border-title-color: $foreground; }
    """
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("escape", "dismiss(None)"),
        Binding("enter", "add", priority=True),
        Binding("up", "app.focus_previous"),
        Binding("down", "app.focus_next"),
        Binding("pageup", "page(-1)"),
        Binding("pagedown", "page(1)"),
        Binding("shift+up", "pan(-3)"),
        Binding("shift+down", "pan(3)"),
    ]

    def __init__(
        self, session: Session, runner: Runner, start: str, words: str, target: str, from_example: bool
    ) -> None:
        super().__init__()
        self._session, self._runner = session, runner
        self._world = session.world.fork()
        names = SuggestFromList([name.name.lower() for name in self._world.grammar.states], case_sensitive=False)
        field = partial(Input, compact=True, select_on_focus=False)
        self.start = field(start, suggester=names, select_on_focus=True)
        self.target = field(target.strip(), "a POP, or name a state", suggester=names, select_on_focus=True)
        self.example = field(words if from_example else "", "words to choose from, one by one")
        self.phrase = field("" if from_example else words, "in front of &NP")
        self.chooser, self.verdict = WordChooser(), Bar()
        self.whole_phrase = Bar("whole-phrase")
        self.diagram, self.effects = RowsView(), RowsView()
        # With the focus, either would swallow what is typed.
        self.diagram.can_focus = self.effects.can_focus = False
        self._first = self.example if from_example else self.phrase
        self.plan: Plan | None = None
        # The suite's changes: None while they are being found, or if there is no suite.
        self.changes: list[BaselineChange] | None = None
        self.settled = False
        self._trying_suite = False

    def compose(self) -> ComposeResult:
        with Vertical() as frame:
            frame.border_title = "NETEDI: add a phrase"
            frame.border_subtitle = "Enter adds · Tab next field · PgUp PgDn, ⇧↑ ⇧↓ scroll · Esc cancels"
            yield Horizontal(Label("From"), self.start, Label("to", id="to-label"), self.target)
            yield Horizontal(Label("Example"), self.example)
            yield Horizontal(Label("←→ word\n↑↓ take"), self.chooser, id="choosing")
            yield Horizontal(Label("Phrase"), self.phrase)
            yield from (self.whole_phrase, self.verdict, self.diagram, self.effects)

    def on_mount(self) -> None:
        self._first.focus()

    def on_unmount(self) -> None:
        self._stop_suite()

    def on_resize(self) -> None:
        self._replan()

    def on_input_changed(self, event: Input.Changed) -> None:
        event.stop()
        if event.input is self.example:
            self._run(self._read_example, "example")
        else:
            self._replan()

    def _run(self, work: Callable[[], Coroutine[None, None, None]], group: str) -> None:
        """Cancels earlier work of that group. It takes a function: a coroutine cancelled before it starts warns."""
        self.run_worker(cast(Any, work), group=group, exclusive=True)

    def on_word_chooser_changed(self) -> None:
        self.phrase.value = self.chooser.phrase

    def action_page(self, direction: int) -> None:
        self.effects.scroll_relative(y=direction * max(self.effects.size.height - 1, 1), animate=False)

    def action_pan(self, rows: int) -> None:
        self.diagram.scroll_relative(y=rows, animate=False)

    async def action_add(self) -> None:
        """In the example's field, Enter goes on to its words."""
        if self.example.has_focus and self.example.value.strip():
            await self._read_example(delay=0)
            self.chooser.focus()
        elif self.phrase.value.strip():
            plan = await in_background(self._planner())
            if isinstance(plan, Plan) and plan.addition.arcs and self.is_current:
                self.dismiss(plan.addition)
        else:
            self.phrase.focus()

    async def _read_example(self, delay: float = _SECONDS_OF_QUIET) -> None:
        await asyncio.sleep(delay)
        text, state = self.example.value, None
        with suppress(AtnError):
            state = self._state(self.start.value)
        found = await in_background(lambda: read_example(self._world, text, state))
        if isinstance(found, AtnError):
            self._show_fault(found)
        elif text == self.example.value and (found.tokens or self.chooser.example.tokens):
            self._offer(found)

    def _offer(self, example: Example) -> None:
        self.query_one("#choosing").display = bool(example.tokens)
        if example != self.chooser.example:
            self.chooser.offer(example)
            self.phrase.value = self.chooser.phrase

    # The preview

    def _state(self, text: str) -> State:
        if not text.strip():
            raise AtnError("name the state that the phrase starts from")
        return self._world.grammar.state(state_for(self._world, text.strip()))

    def _planner(self) -> partial[Plan]:
        def plan(start: str, words: str, target: str) -> Plan:
            state = self._state(start)
            addition = add_phrase(self._world, state, words, self._state(target).name if target.strip() else None)
            world = self._session.editor.tried(addition.edit, self._world)
            sentence = previews.sentence_preview(self._session.attempt, world, self._session.settings.max_steps)
            return Plan(addition, state, world, sentence)

        return partial(plan, self.start.value, self.phrase.value, self.target.value)

    def _replan(self) -> None:
        self.settled = False
        self._show_whole_phrase()
        self._stop_suite()
        self._run(self._preview, "preview")

    def _show_whole_phrase(self) -> None:
        """The field has one line, so a longer phrase is repeated in full beneath it."""
        lines = wrapped(printable(self.phrase.value), max(self.size.width - _BESIDE_A_FIELD, 20))
        self.whole_phrase.display, self.whole_phrase.styles.height = len(lines) > 1, len(lines)
        self.whole_phrase.show(*(row(*tagged_parts(line)) for line in lines))

    def _stop_suite(self) -> None:
        if self._trying_suite:
            self._session.interrupt()

    async def _preview(self) -> None:
        self.plan = self.changes = None
        if not self.phrase.value.strip():
            self._show_start()
            return
        await asyncio.sleep(_SECONDS_OF_QUIET)
        plan = await in_background(self._planner())
        if isinstance(plan, AtnError):
            self._show_start()
            self._show_fault(plan)
        else:
            self.plan = plan
            grammar = plan.world.grammar
            self._draw(grammar.network_of(plan.state.name), plan.addition.new_parts(grammar), plan.state)
            self._show_effects(plan, "Trying the suite…" if plan.addition.arcs else "")
            if plan.addition.arcs:
                self.changes = await self._runner.result_of(lambda: self._try_suite(plan))
                self._show_effects(plan, previews.suite_summary(self.changes))
        self.settled = True

    def _try_suite(self, plan: Plan) -> list[BaselineChange] | None:
        self._trying_suite = True
        try:
            wanted = plan is self.plan and self.is_attached
            return self._session.suites.preview(plan.world) if wanted else None
        except Cancelled:
            return None
        finally:
            self._trying_suite = False

    def _show_start(self) -> None:
        self.effects.border_title = "A phrase is made of"
        self.effects.show([row((f"{text:17}", "key"), meaning) for text, meaning in _NOTATION])
        try:
            state = self._state(self.start.value)
        except AtnError as error:
            self._show_fault(error)
            return
        self._show_verdict(("Type a phrase, or an example to make one from.", "hint"))
        self._draw(self._world.grammar.network_of(state.name), [], state)

    def _show_fault(self, error: AtnError) -> None:
        self._show_verdict((f"✗ {error.message}  ", "bad"), (error.hint or "", "hint"))

    def _show_verdict(self, *parts: tuple[str, str]) -> None:
        rows = _filled(parts, self.size.width - _FRAME)
        self.verdict.styles.height = max(len(rows), 1)
        self.verdict.show(*rows)

    def _draw(self, network: Network, new: list[State | Arc], start: State) -> None:
        title = "The network, with what is new in heavy lines" if new else "The network"
        is_cut_down = bool(new) and sum(len(state.arcs) for state in network.states) > _MOST_ARCS_DRAWN
        if is_cut_down:
            network, title = _only_new(network, new), f"What is new in {network.name}"
        layout = lay_out(network, self.diagram.room)
        diagram = Diagram(layout._replace(start=None) if is_cut_down else layout)
        self.diagram.styles.max_height = layout.height + 3 if is_cut_down else None
        origin: list[State | Arc] = [each for each in network.states if each.name is start.name]
        lit = dict.fromkeys(origin, "current") | dict.fromkeys(new, "added")
        self.diagram.border_title = title
        self.diagram.show(diagram.picture(lit).rows)
        places = [diagram.places[each] for each in new or origin if each in diagram.places]
        if places:
            top, bottom = min(y for _, y in places) - 1, max(y for _, y in places) + 2
            self.diagram.reveal(Region(0, max(top, 0), 1, bottom - top))

    def _show_effects(self, plan: Plan, suite: str) -> None:
        unwelcome = any(not each.welcome for each in self.changes or ())
        verdict = [(f"{plan.addition.summary().capitalize()}. ", "strong")]
        if plan.sentence:
            parses, _ = plan.sentence
            verdict.append((f"The sentence would {'parse' if parses else 'not parse'}. ", "good" if parses else "bad"))
        self._show_verdict(*verdict, (suite, "bad" if unwelcome else "good" if self.changes else "muted"))
        self.effects.border_title = "What it would change"
        self.effects.show(list(self._effect_rows(plan)))

    def _effect_rows(self, plan: Plan) -> Iterator[Row]:
        for warning in plan.addition.warnings:
            yield from _filled([(f"! {warning.message}  ", "warning"), (warning.hint or "", "hint")], self.effects.room)
        if plan.sentence and self._session.attempt:
            parts = (f"{self._session.attempt.text} ", "strong"), (plan.sentence[1], "muted")
            yield from _filled(parts, self.effects.room)
        for change in self.changes or ():
            yield row((previews.change_line(change), "good" if change.welcome else "bad"))
        for before, after in plan.addition.edit.revisions:
            lines = unified_diff(before, after, context=1).splitlines()[2:]
            yield row((basename(before.name), "heading"))
            yield from (row((line.expandtabs(), _DIFF_TAGS.get(line[:1], "muted"))) for line in lines)


def _only_new(network: Network, new: list[State | Arc]) -> Network:
    """The new states, and those that have new arcs, with just those arcs."""
    states = []
    for state in network.states:
        arcs = tuple(arc for arc in state.arcs if arc in new)
        if state in new or arcs:
            states.append(state if state in new else State(state.name, arcs, state.span, network=state.network))
    return network._replace(states=tuple(states))


def _filled(parts: Iterable[tuple[str, str]], width: int) -> list[Row]:
    """Each part follows the last if it fits there, and otherwise has rows of its own."""
    rows: list[Row] = []
    for text, tag in parts:
        if rows and row_width(both := joined([rows[-1], row((text, tag))])) <= width:
            rows[-1] = both
        elif text:
            rows += (row((line, tag)) for line in wrapped(printable(text), width) if line.strip())
    return rows
