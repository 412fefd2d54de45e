"""The first screen: what is loaded, and some sentences to try."""

from __future__ import annotations

import weakref
from itertools import islice

from textual import events
from textual.app import ComposeResult

from atncore.diagnostics import AtnError
from atncore.files import read_source
from atncore.project import Project
from atncore.suites.files import items_in, suites_of
from atncore.suites.items import Item, source_lines
from atncore.wording import counted
from workbench.tui.pane import Pane
from workbench.tui.rows import Row, row
from workbench.tui.views import ListView

_MOST_EXAMPLES = 6
_ITEMS_READ = 400
_TIPS = (
    ("Enter", "parses what you type at the prompt; ↓ fills in an example"),
    ("F7", "steps through it, and F6 steps back"),
    ("F9", "stops the parser at the selected state"),
    ("F1", "explains the rest; Tab and Esc go to the panes and back"),
)


def examples(project: Project) -> list[Item]:
    """Sentences from all through the project's suites, and last one that should fail."""
    items: list[Item] = []
    for path in suites_of(project):
        try:
            items += islice(items_in(source_lines(read_source(path)), str(path)), _ITEMS_READ)
        except AtnError:
            continue  # The Suite pane reports it.
    good, bad = ([item for item in items if item.grammatical is kind] for kind in (True, False))
    return good[:: max(len(good) // (_MOST_EXAMPLES - 1), 1)][: _MOST_EXAMPLES - 1] + bad[:1]


class StartPane(Pane):
    TITLE = "Start"

    def compose(self) -> ComposeResult:
        self.list = ListView()
        self._examples = examples(self.session.project)
        yield self.list

    @property
    def has_tab(self) -> bool:
        return self.session.attempt is None

    def redraw(self) -> None:
        project, world, grammar = self.session.project, self.session.world, self.shown.grammar
        if self.has_changed("size", weakref.ref(grammar)):  # Once hidden, it must not keep a large grammar alive.
            arcs = sum(len(state.outlines() if state.is_plain else state.arcs) for state in grammar.states.values())
            sizes = {"network": len(grammar.networks), "state": len(grammar.states), "arc": arcs}
            self._size_text = ", ".join(counted(count, noun) for noun, count in sizes.items())
        errors = sum(each.severity == "error" for each in world.diagnostics)
        gap: list[Row] = [[]] if self.size.height > 15 else []
        rows = [
            *gap,
            row("  ", (project.name, "heading"), "  ", project.description),
            row("  ", (self._size_text, "muted")),
        ]
        if errors:
            rows.append(row("  ", (f"✗ {counted(errors, 'error')} in loading: F2 opens the editor there", "error")))
        elif not (world.lexicon_sources or world.lexicon.words() or world.dialect.rule_writer()):
            rows.append(row("  ", ("No lexicon is loaded. To load one, start with: atn GRAMMAR WORDS.dic", "warning")))
        elif not self._examples:
            rows.append(row("  ", (":generate", "key"), (" lists some sentences that it accepts", "muted")))
        if self._examples:
            rows += [*gap, row("  ", ("Try a sentence", "strong"))]
        first = len(rows)
        room = self.size.height - first - len(_TIPS) - 1 if self.size.height else _MOST_EXAMPLES
        for item in self._examples[: max(room, 3)]:
            remark = "" if item.grammatical else "  should fail"
            rows.append(row(("  › ", "muted"), (item.sentence, "word"), (remark, "hint"), subject=item))
        tips = [(key, text if self._examples else text.partition("; ↓")[0]) for key, text in _TIPS]
        rows += [[], *(row("  ", (f"{key:<6}", "key"), (text, "muted")) for key, text in tips)]
        self.list.show(rows, width=0)
        if self.list.subject is None and not self.list.has_focus:
            self.list.cursor = first

    def on_click(self, event: events.Click) -> None:
        if event.widget is self.list and event.chain == 1:
            self.list.action_choose()

    def on_list_view_chosen(self, event: ListView.Chosen) -> None:
        if isinstance(event.subject, Item):
            self.host.perform("prompt")
            self.host.submit(event.subject.sentence)
