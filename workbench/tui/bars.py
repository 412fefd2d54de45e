"""The single rows around the panes: status, tabs, the input, the prompt's label and the keys."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from textual.content import Content

from atncore.diagnostics import Cancelled
from atncore.lisp.printer import show_brief
from workbench.commands import readtext
from workbench.draw.picture import clipped, printable, text_width
from workbench.session import Session
from workbench.tui.layout import PaneLayout
from workbench.tui.pane import Action, Pane, key_name
from workbench.tui.prompt import Prompt
from workbench.tui.rows import Part, Row, joined, row, row_width
from workbench.tui.runner import Runner

_VERDICTS = {"failed": "✗ no parse", "limit": "✗ stopped at a limit", "error": "✗ error"}
_MOST_UNFINISHED_LINES = 6


def _window(items: Sequence[Row], centre: int, width: int) -> Row:
    """As many items as fit around the centre one, with an arrow on each side that has more."""
    start, end = centre, centre + 1
    room = width - 4 - row_width(items[centre])
    for index in (index for distance in range(1, len(items)) for index in (centre + distance, centre - distance)):
        if index in (start - 1, end) and 0 <= index < len(items) and row_width(items[index]) <= room:
            start, end, room = min(start, index), max(end, index + 1), room - row_width(items[index])
    before, after = "‹ " if start else "", " ›" if end < len(items) else ""
    return joined([row((before, "muted")), *items[start:end], row((after, "muted"))])


def status(session: Session, segments: list[list[Part]], progress: list[Part], width: int) -> Row:
    """On a narrow screen the segments are left out, last first."""
    name: Part = (f" {clipped(printable(session.project.name or 'atn'), 24)} ", "badge")
    if session.settings.engine == "interpret":
        segments = [*segments, [("compiler off", "muted")]]
    for shown in (segments[:count] for count in range(len(segments), -1, -1)):
        left = [name, *(part for segment in shown for part in ("  ", *segment))]
        if (gap := width - row_width(row(*left, *progress, " "))) > 1:
            break
    return row(*left, " " * max(gap, 1), *progress, " ")


def run_status(session: Session, runner: Runner, asking: bool, playing: bool) -> list[Part]:
    debugger, attempt = session.debugger, session.attempt
    steps = len(debugger.recording)
    if asking:
        return [("waiting for your answer", "muted")]
    if runner.slow:
        # A search by the compiled engine, or an analysis, adds no steps; the seconds show that it is alive.
        seconds = f"{runner.seconds} s · " if runner.seconds else ""
        progress = f"{steps:,} steps · ^C pauses" if steps and not runner.analysing else "^C stops"
        return [("⟳ analysing " if runner.analysing else "⟳ running ", "current"), (seconds + progress, "muted")]
    if attempt is None:
        return [("ready", "muted")]
    fork: Part = ("⑂ with your changes  " if attempt.run.amendments else "", "warning")
    if debugger.paused and debugger.event:
        doing = "▶ playing" if playing else "‖ paused"
        where = f" at {debugger.event.configuration.state or 'the start'}, step {debugger.cursor:,}"
        if attempt.finished or debugger.cursor < steps - 1:
            where += f" of {steps - 1:,}{'' if attempt.finished else ' so far'}"
        return [fork, (doing, "current"), where]
    verdict: Part = (_VERDICTS.get(attempt.status, "✗ no parse"), "bad")
    if isinstance(attempt.error, Cancelled):
        verdict = ("■ stopped", "warning")
    if attempt.found:
        number = session.analyses.shown_parse[1] + 1
        verdict = (f"✓ parse {number:,}{' by score' if session.analyses.ranked else ''}", "good")
    # The compiled engine gave the verdict, so the steps are only those that the interpreter had taken by then.
    return [fork, verdict, ("" if attempt.compiled else f" · {steps:,} steps", "muted")]


def tabs(layout: PaneLayout, width: int) -> Row:
    panes, front = layout.tabs_of("main"), layout.front_of("main")
    gap = " " if sum(text_width(pane.TITLE) + 2 for pane in panes) <= width else ""
    items = [
        row(
            (f"▸{pane.TITLE}{gap}", "heading selected") if pane is front else (f" {pane.TITLE}{gap}", "muted"),
            subject=f"pane {pane.id}",
        )
        for pane in panes
    ]
    if row_width(whole := joined(items)) <= width:
        return whole
    return _window(items, panes.index(front), width)


def pane_title(layout: PaneLayout, pane: Pane) -> Content:
    """The main pane has its tabs in a bar, and any other in its border."""
    caption, group = printable(pane.caption), layout.group_of(pane)
    if group == "main":
        return Content.styled(caption or pane.TITLE, "bold")
    members = layout.tabs_of(group)
    front = Content.styled(f"▸{pane.TITLE}" if len(members) > 1 else pane.TITLE, "bold")
    titles = (front if tab is pane else Content.styled(f" {tab.TITLE}", "dim") for tab in members)
    return Content("  ").join(titles) + Content.styled(f" · {caption}" if caption else "", "dim")


def pane_keys(actions: Sequence[Action], width: int) -> str:
    """The labelled keys that fit, and the key that lists the rest."""
    labels = [f"{key_name(each.key)} {each.label}" for each in actions if each.key and each.label]
    if len(labels) < len(actions):
        labels.append("^K more")
    while len(labels) > 1 and text_width(" · ".join(labels)) > width:
        labels[-2:] = ["^K more"]
    return " · ".join(labels)


def words(session: Session, lit: range, width: int) -> Row:
    """The sentence, with the current word or the selected constituent in brackets."""
    attempt, event = session.attempt, session.debugger.event
    if attempt is None:
        return []
    tokens, reading = attempt.tokens, ""
    place = event.configuration.input if event and session.debugger.paused and not lit else None
    if place is not None:
        lit = range(place.position, place.position + 1)
        if place.rest and (place.position >= len(tokens) or tokens[place.position].word != place.item):
            reading = f" → {show_brief(place.item, 30)}"
    near = range(max(lit.start - width, 0), min(lit.start + width, len(tokens) + (len(tokens) in lit)))
    items = []
    for index in near:
        text = tokens[index].text if index < len(tokens) else "end"
        if index in lit:
            text = ("[" if index == lit.start else "") + text + (reading + "]" if index == lit.stop - 1 else "")
        tag = "lit" if index in lit else "good" if place and index < lit.start else ""
        previous = tokens[index - 1] if 0 < index < len(tokens) else None
        touches = previous and tokens[index].start == previous.start + len(previous.text)
        items.append(row(("" if touches else " ", tag if index in lit[1:] else ""), (text, tag)))
    return _window(items, min(lit.start - near.start, len(items) - 1), width) if items else []


def unfinished_lines(prompt: Prompt) -> list[Row]:
    """What has been typed of a form whose brackets are still open."""
    lines = prompt.unfinished.splitlines()
    rows = [row((" .. " if number else " >> ", "heading"), printable(line)) for number, line in enumerate(lines)]
    return rows[-_MOST_UNFINISHED_LINES:]


def prompt_label(session: Session, prompt: Prompt) -> Row:
    text = ".. " if prompt.unfinished else readtext.prompt_text(session)
    tag = "current" if session.debugger.paused else "heading"
    return row(" ", (text, tag if prompt.screen.focused is prompt else "line"))


def choices(prompt: Prompt, width: int) -> Row:
    """The completions on offer, if there are several."""
    offered, chosen = prompt.offered, prompt.chosen
    items = [row((f" {each.text} ", "lit" if index == chosen else "")) for index, each in enumerate(offered)]
    return _window(items, max(chosen, 0), width) if items else []


def keys(actions: Iterable[Action], width: int) -> Row:
    """Function keys in order, then the others. Where there is no room, those that were listed last are left out."""
    shown: list[Action] = []
    for action in (each for each in actions if each.key and each.label and not each.pane):
        width -= text_width(key_name(action.key) + action.label) + 3
        if width >= -1:
            shown.append(action)
    shown.sort(key=lambda each: (not each.key[1:].isdecimal(), each.name == "palette", len(each.key), each.key))
    return joined(
        row(" ", (key_name(each.key), "key"), (f" {each.label} ", "muted"), subject=each.name) for each in shown
    )
