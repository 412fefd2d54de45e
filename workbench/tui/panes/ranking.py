"""The panes of :fragments, :mine and :treebank."""

from __future__ import annotations

from workbench.tui.pane import Action
from workbench.tui.panes.report import ReportPane, SentencesPane


class FragmentsPane(ReportPane):
    TITLE = "Fragments"
    WHEN_EMPTY = ":fragments covers a sentence that has no parse with whole constituents."


class MinePane(ReportPane):
    TITLE = "Mine"
    WHEN_EMPTY = ":mine FILE lists the words and states that make a corpus fail."
    ACTIONS = (Action("why-example", "Ask why the example fails", "enter", "why", "mine"),)

    do_why_example = ReportPane.follow_line


class TreebankPane(SentencesPane):
    TITLE = "Treebank"
    WHEN_EMPTY = ":treebank FILE lists the sentences whose trees differ from those of a CoNLL-U file."
    PICTURE_SHARE = 0.7
    ACTIONS = (Action("open-miss", "Open the sentence in the debugger", "enter", "debug", "treebank"),)

    do_open_miss = SentencesPane.follow_line
