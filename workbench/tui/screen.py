"""The main screen. It puts the parts together, passes keys and typed lines to them, and redraws them afterwards."""

from __future__ import annotations

import inspect
from collections.abc import Awaitable, Callable
from typing import ClassVar

from textual import events
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal
from textual.content import Content
from textual.geometry import Size
from textual.screen import Screen
from textual.widgets import Input, TextArea

from atncore.diagnostics import AtnError
from atncore.grammar.model import Arc, State
from workbench.commands import readtext
from workbench.commands.completion import Completion, completions
from workbench.session import Session
from workbench.tui import bars
from workbench.tui.controls import Controls
from workbench.tui.frontend import ScreenFrontend
from workbench.tui.layout import PaneLayout
from workbench.tui.pane import Action, Pane, PaneContext
from workbench.tui.panes import PANES
from workbench.tui.panes.start import examples
from workbench.tui.prompt import Prompt
from workbench.tui.rows import Part
from workbench.tui.runner import Job, Runner, analysis_named
from workbench.tui.shown import ShownGrammar
from workbench.tui.views import Bar

ACTIONS = (*Controls.ACTIONS, *(action for pane in PANES for action in pane.ACTIONS))
_BAR_ROWS = 5
# Letters that follow each other within so many seconds are taken for one word.
_WITHIN_A_WORD = 0.6


class WorkbenchScreen(Screen[None]):
    AUTO_FOCUS = "Prompt"
    BINDINGS: ClassVar[list[BindingType]] = [
        *(
            Binding(
                each.key,
                f"perform({each.name!r}, {each.key!r})",
                priority=each.key.startswith(("f", "ctrl", "shift+f")),
            )
            for each in ACTIONS
            if each.key and not each.pane
        ),
        *(Binding(key, f"press_in_pane({key!r})") for key in {each.key for each in ACTIONS if each.pane and each.key}),
    ]

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session = session
        self.shown = ShownGrammar(session)
        self.runner = Runner(session, self._tick, self._job_done)
        self.frontend = ScreenFrontend(self.app, self.call_later, lambda: session.last_sentence)
        self.tabs = PaneLayout(self.redraw, lambda: self.controls.focus_prompt())
        context = PaneContext(session, self.shown, self.runner, self.frontend, self.tabs, host=self)
        self.panes = self.tabs.panes = {pane.TITLE.lower(): pane(context) for pane in PANES}
        self.shown.overlay_sources = [pane.overlay for pane in self.panes.values()]
        self.prompt = Prompt(session, self.submit, self._completions, self.tabs.focus_main_pane)
        self.prompt.examples = [item.sentence for item in examples(session.project)]
        self.controls = Controls(context, self.tabs, self.prompt, ACTIONS)
        self.bars = {name: Bar(name) for name in ("status", "tabs", "sentence", "prompt-text", "keys")}
        # Faults of the workbench itself. They are shown, and never end it, as that could lose edits.
        self.faults: list[BaseException] = []
        # The panes' parts of the status bar, as they were when no job was running.
        self._segments: list[list[Part]] = []
        self._run_position: object = None
        self._label_width = 0
        # The letters that a pane has just taken for its keys, and when it took the last.
        self._letters_taken, self._letter_time = "", 0.0

    def compose(self) -> ComposeResult:
        yield from (self.bars["status"], self.bars["tabs"], self.tabs, self.bars["sentence"])
        yield Horizontal(self.bars["prompt-text"], self.prompt, id="prompt-line")
        yield self.bars["keys"]

    def on_mount(self) -> None:
        self.session.attach(self.frontend)
        self.tabs.restore(self.session.workspace.data.get("layout"))
        self._fit(self.app.size)
        self._job_done(None)

    def on_unmount(self) -> None:
        self.runner.close()
        self.frontend.close()

    def on_resize(self, event: events.Resize) -> None:
        self._fit(event.size)

    def _fit(self, size: Size) -> None:
        self.tabs.area = Size(size.width, max(size.height - _BAR_ROWS, 0))
        self.tabs.place_panes()
        self.redraw()

    # Commands and keys

    @property
    def is_typing(self) -> bool:
        return isinstance(self.focused, TextArea) or (isinstance(self.focused, Input) and bool(self.focused.value))

    def submit(self, line: str) -> None:
        """The screen's own commands come before the session's."""
        self.controls.stop_playing()
        self.frontend.echo(readtext.prompt_text(self.session), line)
        name, _, argument = line.strip().partition(" ")
        if name.startswith(":") and self._method(name[1:].lower()):
            readtext.remember(self.session, line)
            self.perform(name[1:].lower(), argument.strip())
        elif name.startswith(":") and analysis_named(line.strip()[1:]):
            readtext.remember(self.session, line)
            self.runner.command(line.strip()[1:])
        else:
            self.runner.submit(lambda: readtext.execute(self.session, line))

    def perform(self, name: str, argument: str = "") -> None:
        method = self._method(name)
        self.frontend.answering = False
        if name != "play":
            self.controls.stop_playing()
        if method is None:
            self.runner.command(f"{name} {argument}")
        elif inspect.iscoroutinefunction(method):
            self.run_worker(self._perform_async(method, argument))
        else:
            self._guarded(lambda: method(argument))
            self._redraw_unless_queued()

    def select(self, subject: State | Arc) -> None:
        if not self.runner.working:
            self.session.selected = subject
            self.redraw()

    def _method(self, name: str) -> Callable[[str], object] | None:
        owners = (self.tabs.focused_pane, *self.panes.values(), self.controls)
        methods = (getattr(owner, "do_" + name.replace("-", "_"), None) for owner in owners)
        return next(filter(None, methods), None)

    async def _perform_async(self, method: Callable[[str], Awaitable[object]], argument: str) -> None:
        try:
            await method(argument)
        except Exception as error:
            self._report(error)
        self._redraw_unless_queued()

    def _completions(self, typed: str) -> list[Completion]:
        """The session's completions, with the screen's own commands and the names of its panes."""
        if self.runner.working:
            return []
        if typed.startswith(":pane "):
            start = len(":pane ")
            return [Completion(name, start, "") for name in self.panes if name.startswith(typed[start:])]
        found = completions(self.session, typed)
        if typed.startswith(":") and " " not in typed:
            names = {each.name for each in ACTIONS if each.name.startswith(typed[1:])}
            return [Completion(name, 1, "") for name in sorted(names | {each.text for each in found})]
        return found

    async def action_perform(self, name: str, key: str) -> None:
        if own := self._pane_action(key):
            name = own.name
        if name in ("palette", "help"):
            # The next key waits for the dialog, or letters typed ahead would be commands to the pane beneath.
            await (self.controls.open_palette() if name == "palette" else self.controls.open_help())
        else:
            # Queued behind any letters that the prompt has still to take in.
            self.prompt.call_later(self.perform, name)

    def _pane_action(self, key: object) -> Action | None:
        pane = self.tabs.focused_pane
        return next((each for each in ACTIONS if pane and each.pane == pane.id and each.key == key), None)

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        if action == "perform" and parameters[0] == "menu":
            # In a field with text, ^K deletes to the end of the line, as it does everywhere.
            return not self.is_typing
        return action != "press_in_pane" or self._pane_action(parameters[0]) is not None

    def action_press_in_pane(self, key: str) -> None:
        if action := self._pane_action(key):
            self.perform(action.name)

    def on_key(self, event: events.Key) -> None:
        """A letter that the focused pane has no use for was meant for the prompt, with those just before it."""
        if not event.is_printable or isinstance(self.focused, Input | TextArea):
            self._letters_taken = ""
            return
        earlier = self._letters_taken if event.time - self._letter_time < _WITHIN_A_WORD else ""
        self._letters_taken, self._letter_time = f"{earlier}{event.character}", event.time
        if event.key not in self.active_bindings:
            event.stop()
            self.controls.focus_prompt()
            self.prompt.insert_text_at_cursor(self._letters_taken)
            self._letters_taken = ""

    def on_paste(self, event: events.Paste) -> None:
        if not isinstance(self.focused, Input | TextArea):
            self.controls.focus_prompt()
            self.prompt.on_paste(event)

    def on_bar_command_clicked(self, event: Bar.CommandClicked) -> None:
        name, _, argument = event.line.partition(" ")
        self.perform(name, argument)

    # Redrawing

    def on_descendant_focus(self) -> None:
        self.redraw()

    def on_prompt_offer_changed(self) -> None:
        self._show_bars()

    def _job_done(self, error: BaseException | None) -> None:
        if error is not None:
            self._report(error)
        self.shown.update()
        self._bring_results_forward()
        for pane in self.panes.values():
            self._guarded(pane.notice_change)
        self.redraw()
        if self.session.quitting:
            self.session.quitting = False
            self.perform("quit")

    def _bring_results_forward(self) -> None:
        """A stop shows the network and a parse its tree, unless the user has chosen to look at something else."""
        debugger, attempt, tabs = self.session.debugger, self.session.attempt, self.tabs
        position = attempt and (attempt.text, debugger.cursor, debugger.paused)
        moved, self._run_position = position != self._run_position, position
        if attempt and moved and tabs.main_is_replaceable:
            result = next((name for name, pane in self.panes.items() if pane.shows_result), "tree")
            tabs.replace_main(result if attempt.found and not debugger.paused else "network")
        elif moved and debugger.paused and tabs.focused_pane is not tabs.front_of("main"):
            tabs.show_grammar()
        if tabs.compact and not tabs.zoomed and tabs.focused_pane in (None, tabs.front_of("main")):
            if self.frontend.take_news():
                tabs.bring_forward("output")
            elif moved and tabs.is_visible("output"):
                tabs.bring_forward("trace")

    def _tick(self) -> None:
        self._show_output()
        self._guarded(self.panes["trace"].redraw)
        self._show_bars()

    def redraw(self) -> None:
        if not self.runner.working:
            self.session.workspace.data["layout"] = self.tabs.saved()
            self.tabs.debugging = self.session.debugger.paused
            self.tabs.place_panes()
            for pane in self.tabs.visible_panes:
                self.redraw_pane(pane)
        self._show_bars()

    def _redraw_unless_queued(self) -> None:
        if self.runner.working or not self.runner.busy:
            self.redraw()

    def redraw_pane(self, pane: Pane) -> None:
        if self.runner.working or not pane.is_mounted:
            return
        self._guarded(pane.redraw)
        title, focused = bars.pane_title(self.tabs, pane), pane is self.tabs.focused_pane
        keys = [each for each in ACTIONS if focused and each.pane == pane.id]
        subtitle = bars.pane_keys(keys, pane.size.width - 4)
        if pane.has_changed("border", title.plain, subtitle):
            pane.border_title, pane.border_subtitle = title, Content(subtitle)

    def _show_output(self) -> None:
        if self.panes["output"].is_mounted:
            self.panes["output"].redraw()

    def _show_bars(self) -> None:
        session, width = self.session, self.tabs.area.width
        if not self.runner.working:
            self._segments = [segment for pane in self.panes.values() if (segment := list(pane.status()))]
        progress = bars.run_status(session, self.runner, self.frontend.asking, self.controls.playing)
        self.bars["status"].show(bars.status(session, self._segments, progress, width))
        self.bars["tabs"].show(bars.tabs(self.tabs, width))
        above = bars.unfinished_lines(self.prompt) or [bars.words(session, self.shown.lit_words, width)]
        self.bars["sentence"].styles.height = len(above)
        self.bars["sentence"].show(*above)
        self.bars["keys"].show(bars.choices(self.prompt, width) or bars.keys(ACTIONS, width))
        pane = self.tabs.focused_pane
        self.prompt.say_where_keys_go(f"the {pane.TITLE} pane" if pane else None)
        if not self.runner.working:  # In mid-run the cursor passes states at which it will not stop.
            self._show_prompt_label()

    def _show_prompt_label(self) -> None:
        session = self.session
        label = bars.prompt_label(session, self.prompt)
        # During a pause the label only grows, as each change of its width lays out the screen.
        self._label_width = max(label[-1].end, self._label_width if session.debugger.paused else 0)
        self.bars["prompt-text"].styles.width = self._label_width
        self.bars["prompt-text"].show(label)

    def _guarded(self, action: Job) -> None:
        try:
            action()
        except Exception as error:
            self._report(error)

    def _report(self, error: BaseException) -> None:
        if not isinstance(error, AtnError):
            self.faults.append(error)
            error = AtnError(f"a fault in the workbench: {error!r}", hint="your files and edits are unharmed")
        self.frontend.report(error.diagnostic)
        self._show_output()
