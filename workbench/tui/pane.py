"""What a pane is. To add one, subclass Pane and list it in `panes/__init__.py`."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, ClassVar, Literal, NamedTuple, cast

from textual.widget import Widget

from atncore.grammar.model import Arc, Network, State
from workbench.tui.rows import Part

if TYPE_CHECKING:
    from workbench.session import Session
    from workbench.tui.screen import WorkbenchScreen

Place = Literal["navigator", "main", "registers", "side", "trace", "output"]
_KEY_NAMES = {
    "slash": "/",
    "colon": ":",
    "left_parenthesis": "(",
    "left_square_bracket": "[",
    "right_square_bracket": "]",
    "equals_sign": "=",
    "number_sign": "#",
    "plus": "+",
    "minus": "-",
    "escape": "Esc",
    "delete": "Del",
    "up": "↑",
    "down": "↓",
}


class Action(NamedTuple):
    """Something to do: typed as `:name`, listed in the palette and the help, and perhaps bound to a key.

    It calls its owner's method `do_name(argument)`, which may be async. With no such method, it runs the
    session's command of that name. The key works anywhere, or only in the `pane` named; if there is a `label`,
    the footer or that pane's border shows it.
    """

    name: str
    help: str
    key: str = ""
    label: str = ""
    pane: str = ""


def key_name(key: str) -> str:
    """As the footer and the help write it."""
    *modifiers, last = key.split("+")
    last = _KEY_NAMES.get(last, last.capitalize() if modifiers or len(last) > 1 else last)
    return "".join({"ctrl": "^", "shift": "⇧"}.get(each, f"{each}+") for each in modifiers) + last


class Overlay(NamedTuple):
    """What a pane adds to the network diagram.

    `lit` parts are drawn heavy and `tinted` ones only coloured, each by a tag of `themes.py`. `notes` follow
    arcs' labels. `network` is shown in place of the selected one, as for a preview.
    """

    title: str = ""
    lit: Mapping[State | Arc, str] = {}
    tinted: Mapping[State | Arc, str] = {}
    notes: Mapping[Arc, str] = {}
    network: Network | None = None


class Pane(Widget):
    """Its name, in `:pane NAME`, is its title in lower case. A `WIDE` one takes the whole width of the screen.

    One that `FOLLOWS_STEPS` stays in front while the user steps. One that is `RESTORED` may be in front at the start.
    """

    TITLE: ClassVar[str]
    PLACE: ClassVar[Place] = "main"
    WIDE: ClassVar[bool] = False
    FOLLOWS_STEPS: ClassVar[bool] = False
    RESTORED: ClassVar[bool] = True
    ACTIONS: ClassVar[Sequence[Action]] = ()

    def __init__(self, session: Session) -> None:
        super().__init__(id=self.TITLE.lower())
        self.session = session
        # Shown in the top border.
        self.caption = ""
        self.border_shown = ("", "")

    @property
    def workbench(self) -> WorkbenchScreen:
        return cast("WorkbenchScreen", self.screen)

    @property
    def offered(self) -> bool:
        """Whether the pane has a tab just now. It can always be opened by name."""
        return True

    def follow(self) -> None:
        """Show the session as it now is. Called while the pane is in sight, after each command and resize."""

    def notice_change(self) -> None:
        """Called at the start and after each command, in sight or not, so it must be quick."""

    def status(self) -> Iterable[Part]:
        """A segment of the status bar."""
        return ()

    def overlay(self) -> Overlay | None:
        return None

    async def may_quit(self) -> bool:
        """Called in a worker, so it can wait for a dialog."""
        return True

    def on_resize(self) -> None:
        self.call_after_refresh(self.workbench.follow_pane, self)

    def take_focus(self) -> None:
        for widget in self.query(Widget):
            if widget.focusable and widget.display:
                widget.focus(scroll_visible=False)
                return
