"""Which panes are visible, and where. On a small screen the places merge into two groups of tabs.

The room goes to the task in hand: editing, debugging, or reading a result. The focused pane grows, and an empty one
folds.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from textual import events
from textual.app import ComposeResult
from textual.geometry import NULL_OFFSET, NULL_SPACING, Region, Size
from textual.layout import ArrangeResult, Layout, WidgetPlacement
from textual.widget import Widget

from workbench.draw.picture import text_width
from workbench.tui.pane import Pane

ROOMY = Size(100, 24)
_MERGED = {"navigator": "main", "registers": "output", "side": "output", "trace": "output"}
_NAVIGATOR_WIDTH, _SIDE_WIDTH = 20, 30
_FOLDED_HEIGHT = 2
_LEAST_LOWER_ROWS = 4
# `lower_share` is for debugging. These many points go to the main pane while reading or editing, or for its focus.
_READING, _EDITING, _MAIN_FOCUSED = 8, 20, 8
_FOCUSED_LOWER_SHARE = 60


class PaneLayout(Widget):
    """`on_open` is called when a pane has been opened, and `focus_prompt` after a jump."""

    def __init__(self, on_open: Callable[[], None], focus_prompt: Callable[[], None]) -> None:
        super().__init__()
        self._on_open, self._focus_prompt = on_open, focus_prompt
        self.panes: dict[str, Pane] = {}
        self.front: dict[str, str] = {}  # For each group of tabs, the name of the pane in front.
        self.zoomed: Pane | None = None
        self.lower_share = 36  # The lower panes' percentage of the rows.
        self.area = ROOMY
        self.debugging = False
        # False while the mouse is in use, as a pane that grew between two clicks would move what was aimed at.
        self.grows_with_focus = True
        self._grown: Pane | None = None
        self._placed = _FixedRegions()
        # Whether the main pane was brought forward by a run, and not by the user.
        self._main_is_automatic = False

    def compose(self) -> ComposeResult:
        yield from self.panes.values()

    @property
    def layout(self) -> Layout:
        return self._placed

    @property
    def compact(self) -> bool:
        return self.area.width < ROOMY.width or self.area.height < ROOMY.height

    @property
    def visible_panes(self) -> list[Pane]:
        return list(self._placed.regions)

    def is_visible(self, name: str) -> bool:
        return self.panes.get(name) in self._placed.regions

    @property
    def focused_pane(self) -> Pane | None:
        focused = self.screen.focused if self.has_focus_within else None
        holders = focused.ancestors_with_self if focused else []
        return next((each for each in holders if isinstance(each, Pane)), None)

    def focus_main_pane(self) -> None:
        (self.zoomed or self.front_of("main")).take_focus()

    def group_of(self, pane: Pane) -> str:
        return _MERGED.get(pane.PLACE, pane.PLACE) if self.compact else pane.PLACE

    def tabs_of(self, group: str) -> list[Pane]:
        members = [pane for pane in self.panes.values() if self.group_of(pane) == group]
        return [pane for pane in members if pane.has_tab or pane.id == self.front.get(group)]

    def front_of(self, group: str) -> Pane:
        tabs = self.tabs_of(group)
        pane = next((pane for pane in tabs if pane.id == self.front.get(group)), tabs[0])
        self.front[group] = str(pane.id)
        return pane

    def open(self, name: str, focus: bool = True) -> None:
        pane = self.panes[name]
        if pane.PLACE == "main":
            self._main_is_automatic = False
        self.bring_forward(name, wanted=focus)
        if focus:
            pane.take_focus()
        self._on_open()

    def jump_to(self, name: str) -> None:
        """Show the pane that holds something just chosen, and leave the user at the prompt."""
        self._focus_prompt()
        self.open(name, focus=False)

    def open_unless_in_use(self, name: str) -> None:
        """Open a pane without the focus, but not over the editor or over a main pane that has the focus."""
        main = self.front_of("main")
        if self.focused_pane is not main and not main.EDITS:
            self.open(name, focus=False)

    def show_grammar(self) -> None:
        """Bring the network forward, unless the main pane already follows the selection."""
        if not self.front_of("main").FOLLOWS_STEPS and not self.zoomed:
            self.open("network", focus=False)

    @property
    def main_is_replaceable(self) -> bool:
        return not self.zoomed and (self._main_is_automatic or self.front_of("main").id in ("start", "tree"))

    def replace_main(self, name: str) -> None:
        """Show a run's result, which the next run may replace in its turn."""
        self.bring_forward(name)
        self._main_is_automatic = True

    def bring_forward(self, name: str, wanted: bool = False) -> None:
        """If that hides the pane that has the focus, this one takes it. A `wanted` pane is shown even if empty."""
        focused, pane = self.focused_pane, self.panes[name]
        self.front[pane.PLACE] = self.front[self.group_of(pane)] = name
        if not self.compact and pane.PLACE in ("navigator", "registers", "side") and self.front_of("main").WIDE:
            self.front["main"] = "network"
        if self.zoomed:
            self.zoomed = pane
        self.place_panes(pane if wanted else None)
        if focused and focused not in self.visible_panes:
            pane.take_focus()

    def place_panes(self, to_focus: Pane | None = None) -> None:
        focused = to_focus or self.focused_pane
        if self.grows_with_focus:
            self._grown = focused
        regions = {self.zoomed: self.area.region} if self.zoomed else self._split(focused)
        if regions != self._placed.regions:
            self._placed.regions = regions
            for pane in self.panes.values():
                pane.display = pane in regions
            for pane in regions:
                pane.refresh(layout=True)

    def _split(self, focused: Pane | None) -> dict[Pane, Region]:
        in_use, grown = (self.group_of(pane) if pane else "" for pane in (focused, self._grown))
        main, lower = self.area.region.split_horizontal(self.area.height - self._lower_rows(grown))
        if self.compact:
            return {self.front_of("main"): main, self.front_of("output"): lower}

        def is_needed(group: str) -> bool:
            return group == in_use or not self.front_of(group).is_empty

        width, groups = self.area.width, {"output": lower}
        if in_use == "trace" or (is_needed("trace") and not self.front_of("main").EDITS):
            share = {"trace": 75, "output": 30}.get(grown, 60 if self.debugging else 50)
            groups["trace"], groups["output"] = lower.split_vertical(width * share // 100)
        if not self.front_of("main").WIDE:
            navigator = max(_NAVIGATOR_WIDTH, width // 8) + (12 if grown == "navigator" else 0)
            groups["navigator"], main = main.split_vertical(navigator)
            if is_needed("registers") or is_needed("side"):
                side_width = width * 2 // 5 if grown in ("registers", "side") else max(_SIDE_WIDTH, width // 4)
                main, side = main.split_vertical(main.width - side_width)
                rows = side.height // 3 if grown == "side" else side.height * 3 // 4
                rows = rows if is_needed("registers") else _FOLDED_HEIGHT
                rows = rows if is_needed("side") else side.height - _FOLDED_HEIGHT
                groups["registers"], groups["side"] = side.split_horizontal(rows)
        return {self.front_of(group): region for group, region in ({"main": main} | groups).items()}

    def _lower_rows(self, grown: str) -> int:
        share = self.lower_share
        if grown in ("trace", "output"):
            share = max(share, _FOCUSED_LOWER_SHARE)
        elif self.front_of("main").EDITS:
            share -= _EDITING
        else:
            share -= (0 if self.debugging else _READING) + (_MAIN_FOCUSED if grown else 0)
        wanted = 0 if grown else min(self.front_of("output").rows_wanted, self.area.height // 2)
        return max(self.area.height * share // 100, wanted, _LEAST_LOWER_ROWS)

    def on_click(self, event: events.Click) -> None:
        """A click on a tab in a pane's top border."""
        pane = event.widget
        if isinstance(pane, Pane) and event.screen_y == pane.region.y and self.group_of(pane) != "main":
            column = pane.region.x + 2
            for tab in self.tabs_of(self.group_of(pane)):
                column += text_width(tab.TITLE) + 3
                if event.screen_x < column:
                    self.open(str(tab.id))
                    return

    def saved(self) -> dict[str, Any]:
        return {"front": dict(self.front), "lower_share": self.lower_share}

    def restore(self, saved: object) -> None:
        """Takes what is usable, as the file may have been edited."""
        if isinstance(saved, dict):
            if isinstance(front := saved.get("front"), dict):
                known = {group: self.panes.get(str(name)) for group, name in front.items()}
                self.front = {group: str(pane.id) for group, pane in known.items() if pane and pane.RESTORED}
            if isinstance(share := saved.get("lower_share"), int):
                self.lower_share = min(max(share, 10), 80)
        # What was left in front last time is no reason to hide this start's trees.
        self._main_is_automatic = True


class _FixedRegions(Layout):
    name = "fixed-regions"

    def __init__(self) -> None:
        self.regions: dict[Pane, Region] = {}

    def arrange(self, parent: Widget, children: list[Widget], size: Size, greedy: bool = True) -> ArrangeResult:
        return [WidgetPlacement(region, NULL_OFFSET, NULL_SPACING, pane) for pane, region in self.regions.items()]
