"""Where each pane stands. On a small screen the places merge into two groups of tabs."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from textual import events
from textual.geometry import NULL_OFFSET, NULL_SPACING, Region, Size
from textual.layout import ArrangeResult, Layout, WidgetPlacement
from textual.widget import Widget

from workbench.draw.picture import text_width
from workbench.tui.pane import Pane

ROOMY = Size(100, 24)
_MERGED = {"navigator": "main", "registers": "output", "side": "output", "trace": "output"}
_NAVIGATOR_WIDTH = 18


class Desk(Widget):
    """`front` names the pane in sight in each group. `lower_share` is the lower panes' percentage of the rows."""

    def __init__(self, panes: Sequence[Pane]) -> None:
        super().__init__(*panes)
        self.panes = {str(pane.id): pane for pane in panes}
        self.front: dict[str, str] = {}
        self.zoomed: Pane | None = None
        self.lower_share = 36
        self.area = ROOMY
        self._regions: dict[Pane, Region] = {}
        self._placed = _Placed(self)

    @property
    def layout(self) -> Layout:
        return self._placed

    @property
    def compact(self) -> bool:
        return self.area.width < ROOMY.width or self.area.height < ROOMY.height

    @property
    def in_sight(self) -> list[Pane]:
        return list(self._regions)

    def group_of(self, pane: Pane) -> str:
        return _MERGED.get(pane.PLACE, pane.PLACE) if self.compact else pane.PLACE

    def tabs(self, group: str) -> list[Pane]:
        members = [pane for pane in self.panes.values() if self.group_of(pane) == group]
        return [pane for pane in members if pane.offered or pane.id == self.front.get(group)]

    def front_of(self, group: str) -> Pane:
        tabs = self.tabs(group)
        pane = next((pane for pane in tabs if pane.id == self.front.get(group)), tabs[0])
        self.front[group] = str(pane.id)
        return pane

    def bring_forward(self, pane: Pane) -> None:
        self.front[pane.PLACE] = self.front[self.group_of(pane)] = str(pane.id)
        if not self.compact and pane.PLACE in ("navigator", "registers", "side") and self.front_of("main").WIDE:
            self.front["main"] = "network"
        if self.zoomed:
            self.zoomed = pane
        self.place_panes()

    def place_panes(self) -> None:
        regions = {self.zoomed: self.area.region} if self.zoomed else self._split()
        if regions != self._regions:
            self._regions = regions
            for pane in self.panes.values():
                pane.display = pane in regions
            self._clear_arrangement_cache()
            self.refresh(layout=True)

    def _split(self) -> dict[Pane, Region]:
        width, height = self.area
        main, lower = self.area.region.split_horizontal(height - max(height * self.lower_share // 100, 4))
        if self.compact:
            return {self.front_of("main"): main, self.front_of("output"): lower}
        groups = dict(zip(("trace", "output"), lower.split_vertical(width // 2), strict=True))
        if not self.front_of("main").WIDE:
            groups["navigator"], main = main.split_vertical(max(_NAVIGATOR_WIDTH, width // 8))
            main, side = main.split_vertical(main.width - width // 4)
            groups["registers"], groups["side"] = side.split_horizontal(side.height * 2 // 3)
        return {self.front_of(group): region for group, region in ({"main": main} | groups).items()}

    def region_of(self, pane: Widget) -> Region:
        return self._regions.get(pane, Region()) if isinstance(pane, Pane) else Region()

    def on_click(self, event: events.Click) -> None:
        """A click on a tab in a pane's top border."""
        pane = event.widget
        if isinstance(pane, Pane) and event.screen_y == pane.region.y and self.group_of(pane) != "main":
            column = pane.region.x + 2
            for tab in self.tabs(self.group_of(pane)):
                column += text_width(tab.TITLE) + 3
                if event.screen_x < column:
                    pane.workbench.open_pane(str(tab.id))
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


class _Placed(Layout):
    name = "desk"

    def __init__(self, desk: Desk) -> None:
        self._desk = desk

    def arrange(self, parent: Widget, children: list[Widget], size: Size, greedy: bool = True) -> ArrangeResult:
        return [WidgetPlacement(self._desk.region_of(pane), NULL_OFFSET, NULL_SPACING, pane) for pane in children]
