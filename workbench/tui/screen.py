"""The main screen. It passes keys and typed lines to the session, and has every pane follow what comes of them."""

from __future__ import annotations

import inspect
from collections.abc import Callable
from typing import ClassVar

from textual import events
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal
from textual.content import Content
from textual.geometry import Size
from textual.screen import Screen

from atncore.diagnostics import AtnError
from atncore.grammar.model import Arc, Grammar, State
from workbench.session import Session, readtext
from workbench.tui import bars, lighting
from workbench.tui.controls import Controls
from workbench.tui.desk import Desk
from workbench.tui.front import ScreenFront
from workbench.tui.pane import Action, Overlay, Pane
from workbench.tui.panes import PANES
from workbench.tui.prompt import Prompt
from workbench.tui.rows import Part
from workbench.tui.runner import Job, Runner
from workbench.tui.views import Bar

ACTIONS = (*Controls.ACTIONS, *(action for pane in PANES for action in pane.ACTIONS))
_BAR_ROWS = 5


class WorkbenchScreen(Screen[None]):
    AUTO_FOCUS = "Prompt"
    ACTIONS = ACTIONS
    BINDINGS: ClassVar[list[BindingType]] = [
        *(
            Binding(each.key, f"perform({each.name!r})", priority=each.key.startswith(("f", "ctrl", "shift+f")))
            for each in ACTIONS
            if each.key and not each.pane
        ),
        *(Binding(key, f"press_in_pane({key!r})") for key in {each.key for each in ACTIONS if each.pane}),
    ]

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session = session
        self.grammar: Grammar = session.grammar
        self.front = ScreenFront(self)
        self.controls = Controls(self)
        self.runner = Runner(self._tick, self._job_done)
        self.desk = Desk([pane(session) for pane in PANES])
        self.prompt = Prompt(session)
        self.bars = {name: Bar(name) for name in ("status", "tabs", "words", "prompt-text", "keys")}
        # The typed words of the constituent that is selected in the tree.
        self.lit_words = range(0)
        # The panes' parts of the status bar, as they were when the session was last at rest.
        self.segments: list[list[Part]] = []
        # Faults of the workbench itself. They are shown, and never end it, as that could lose edits.
        self.faults: list[BaseException] = []
        self._moment: object = None
        self._label_width = 0
        # Whether the main pane is one that the last run brought forward, which the next may replace.
        self._front_is_ours = False

    def compose(self) -> ComposeResult:
        yield from (self.bars["status"], self.bars["tabs"], self.desk, self.bars["words"])
        yield Horizontal(self.bars["prompt-text"], self.prompt, id="prompt-line")
        yield self.bars["keys"]

    def on_mount(self) -> None:
        self.session.attach(self.front)
        self.desk.restore(self.session.workspace.data.get("layout"))
        # A stop usually left the network in front, which is no reason to hide the next start's trees.
        self._front_is_ours = self.desk.front_of("main").id == "network"
        self._fit(self.app.size)
        self._job_done(None)

    def on_unmount(self) -> None:
        self.runner.close()
        self.front.close()
        self.session.interrupt()

    def on_resize(self, event: events.Resize) -> None:
        self._fit(event.size)

    def _fit(self, size: Size) -> None:
        self.desk.area = Size(size.width, max(size.height - _BAR_ROWS, 0))
        self.desk.place_panes()
        self.follow()

    # What the panes share

    @property
    def working(self) -> bool:
        return self.runner.working

    @property
    def selected(self) -> State | Arc | None:
        """The session's selection, as the present grammar has it, or else the start state."""
        chosen = self.session.selected
        state = chosen and self.grammar.states.get(chosen.state if isinstance(chosen, Arc) else chosen.name)
        if state is not None:
            return lighting.counterpart(self.grammar, chosen) or state
        try:
            return self.grammar.states.get(self.session.world.start_state().name)
        except AtnError:
            return next(iter(self.grammar.states.values()), None)

    @property
    def selected_state(self) -> State | None:
        selected = self.selected
        return self.grammar.states[selected.state] if isinstance(selected, Arc) else selected

    @property
    def current_state(self) -> State | None:
        event = self.session.debugger.event
        state = event.configuration.state if event else None
        return state and self.grammar.states.get(state.name)

    @property
    def current_arc(self) -> State | Arc | None:
        event = self.session.debugger.event
        return lighting.counterpart(self.grammar, event.configuration.arc) if event else None

    @property
    def focused_pane(self) -> Pane | None:
        holders = self.focused.ancestors_with_self if self.focused else []
        return next((each for each in holders if isinstance(each, Pane)), None)

    def breakpoint_marks(self) -> dict[State | Arc, str]:
        return lighting.breakpoint_marks(self.grammar, self.session.breakpoints)

    def overlays(self) -> list[Overlay]:
        """Those of the panes or, when there is none, the run's."""
        added = [overlay for pane in self.desk.panes.values() if (overlay := pane.overlay())]
        event = self.session.debugger.event
        if event is None or (added and not self.session.debugger.paused):
            return added
        return [*added, lighting.run_overlay(self.grammar, event)]

    def select(self, subject: State | Arc) -> None:
        if not self.working:
            self.session.select(subject)
            self.follow()

    def is_in_sight(self, name: str) -> bool:
        return self.desk.panes.get(name) in self.desk.in_sight

    def open_pane(self, name: str, focus: bool = True) -> None:
        pane = self.desk.panes[name]
        self._front_is_ours &= pane.PLACE != "main"
        self._put_forward(name)
        if focus:
            pane.take_focus()
        self.follow()

    def show_the_grammar(self) -> None:
        """Bring the network forward, unless the main pane already follows the selection."""
        if not self.desk.front_of("main").FOLLOWS_STEPS and not self.desk.zoomed:
            self.open_pane("network", focus=False)

    def say(self, text: str) -> None:
        self.front.write(text + "\n")
        self._show_output()

    # Doing things

    def submit(self, line: str) -> None:
        """Do what a typed line says. The screen's own commands come before the session's."""
        self.controls.stop_playing()
        self.front.echo(readtext.prompt_text(self.session), line)
        name, _, argument = line.strip().partition(" ")
        if name.startswith(":") and self._method(name[1:].lower()):
            readtext.remember(self.session, line)
            self.perform(name[1:].lower(), argument.strip())
        else:
            self.run_job(lambda: self.session.execute(line))

    def perform(self, name: str, argument: str = "") -> None:
        """Run an Action, or else the session's command of that name."""
        method = self._method(name)
        if name != "play":
            self.controls.stop_playing()
        if method is None:
            self.run_job(lambda: self.session.command(f"{name} {argument}"))
        elif inspect.iscoroutinefunction(method):
            self.run_worker(self._awaited(method, argument))
        else:
            self._guarded(lambda: method(argument))
            self._follow_unless_queued()

    def run_job(self, job: Job, then: Job | None = None) -> None:
        """`job` runs on the session's thread, where ^C can stop it; `then` runs on the screen's."""
        self.runner.submit(lambda: self.session.perform(job), then)

    def _method(self, name: str) -> Callable[[str], object] | None:
        owners = (self.focused_pane, *self.desk.panes.values(), self.controls)
        methods = (getattr(owner, "do_" + name.replace("-", "_"), None) for owner in owners)
        return next(filter(None, methods), None)

    async def _awaited(self, method: Callable[[str], object], argument: str) -> None:
        try:
            if inspect.isawaitable(pending := method(argument)):
                await pending
        except Exception as error:
            self._report(error)
        self._follow_unless_queued()

    def _follow_unless_queued(self) -> None:
        if self.working or not self.runner.busy:
            self.follow()

    async def action_perform(self, name: str) -> None:
        if name in ("palette", "help"):
            # The next key waits for the dialog, or letters typed ahead would be commands to the pane beneath.
            await (self.controls.open_palette() if name == "palette" else self.controls.open_help())
        else:
            # In turn, after any letters that the prompt has still to take in.
            self.prompt.call_later(self.perform, name)

    def _pane_action(self, key: object) -> Action | None:
        pane = self.focused_pane
        return next((each for each in ACTIONS if pane and each.pane == pane.id and each.key == key), None)

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        return action != "press_in_pane" or self._pane_action(parameters[0]) is not None

    def action_press_in_pane(self, key: str) -> None:
        if action := self._pane_action(key):
            self.perform(action.name)

    def on_bar_clicked(self, event: Bar.Clicked) -> None:
        name, _, argument = event.line.partition(" ")
        self.perform(name, argument)

    def on_descendant_focus(self) -> None:
        self.follow()

    # Following the session

    def _job_done(self, error: BaseException | None) -> None:
        if error is not None:
            self._report(error)
        self.grammar = self.session.grammar
        self.lit_words = range(0)
        self._bring_news_forward()
        for pane in self.desk.panes.values():
            self._guarded(pane.notice_change)
        self.follow()
        if self.session.quitting:
            self.session.quitting = False
            self.perform("quit")

    def _bring_news_forward(self) -> None:
        """A stop shows the network and a parse its tree, unless the user has chosen to look at something else."""
        debugger, attempt, front = self.session.debugger, self.session.attempt, self.desk.front_of("main")
        moment = attempt and (attempt.text, debugger.cursor, debugger.paused)
        moved, self._moment = moment != self._moment, moment
        if attempt and moved and not self.desk.zoomed and (front.id in ("start", "tree") or self._front_is_ours):
            result = "semantics" if attempt.reply and self.desk.panes["semantics"].offered else "tree"
            self._put_forward(result if attempt.found and not debugger.paused else "network")
            self._front_is_ours = True
        elif moved and debugger.paused and self.focused_pane is not front:
            self.show_the_grammar()
        if self.desk.compact and not self.desk.zoomed and self.focused_pane in (None, self.desk.front_of("main")):
            if self.front.has_news:
                self._put_forward("output")
            elif moved and self.is_in_sight("output"):
                self._put_forward("trace")

    def _put_forward(self, name: str) -> None:
        """If that hides the pane that has the focus, this one takes it."""
        held, pane = self.focused_pane, self.desk.panes[name]
        self.desk.bring_forward(pane)
        if held and held not in self.desk.in_sight:
            pane.take_focus()

    def _tick(self) -> None:
        self._show_output()
        self._guarded(self.desk.panes["trace"].follow)
        self._show_bars()

    def follow(self) -> None:
        """Redraw what is in sight. While a command runs, this waits for its end."""
        if not self.working:
            self.session.workspace.data["layout"] = self.desk.saved()
            for pane in self.desk.in_sight:
                self.follow_pane(pane)
        self._show_bars()

    def follow_pane(self, pane: Pane) -> None:
        if not self.working and pane.is_mounted:
            self._guarded(pane.follow)
            self._show_border(pane)

    def _show_output(self) -> None:
        output = self.desk.panes["output"]
        if output.is_mounted:
            output.follow()

    def _show_border(self, pane: Pane) -> None:
        title = bars.pane_title(self.desk, pane)
        keys = [each for each in ACTIONS if each.pane == pane.id and each.label and pane is self.focused_pane]
        subtitle = bars.pane_keys(keys, pane.size.width - 4)
        if (title.plain, subtitle) != pane.border_shown:
            pane.border_shown = (title.plain, subtitle)
            pane.border_title, pane.border_subtitle = title, Content(subtitle)

    def _show_bars(self) -> None:
        width, label = self.desk.area.width, bars.prompt_label(self)
        self.bars["status"].show(bars.status(self, width))
        self.bars["tabs"].show(bars.tabs(self.desk, width))
        above = bars.unfinished_lines(self.prompt) or [bars.words(self.session, self.lit_words, width)]
        self.bars["words"].styles.height = len(above)
        self.bars["words"].show(*above)
        self.bars["keys"].show(bars.choices(self.prompt, width) or bars.keys(ACTIONS, width))
        # During a pause the label only grows, as each change of its width lays out the screen.
        self._label_width = max(label[-1].end, self._label_width * self.session.debugger.paused)
        self.bars["prompt-text"].styles.width = self._label_width
        self.bars["prompt-text"].show(label)

    def on_prompt_offering(self) -> None:
        self._show_bars()

    def _guarded(self, action: Job) -> None:
        try:
            action()
        except Exception as error:
            self._report(error)

    def _report(self, error: BaseException) -> None:
        if not isinstance(error, AtnError):
            self.faults.append(error)
            error = AtnError(f"a fault in the workbench: {error!r}", hint="your files and edits are unharmed")
        self.front.report(error.diagnostic)
        self._show_output()
