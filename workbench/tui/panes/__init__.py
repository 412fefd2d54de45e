"""Every pane, in the order of their tabs. A new pane needs one line here: its module and its class."""

from pkgutil import resolve_name

from workbench.tui.pane import Pane

_CLASSES = """
    panes.start:StartPane
    panes.network:NetworkPane
    panes.map:MapPane
    panes.source:SourcePane
    editing.pane:EditorPane
    panes.answer:AnswerPane
    panes.tree:TreePane
    panes.why:WhyPane
    panes.analyses:AmbiguityPane
    panes.ranking:FragmentsPane
    panes.ranking:MinePane
    panes.ranking:TreebankPane
    panes.analyses:CheckPane
    panes.analyses:CoveragePane
    panes.analyses:HitsPane
    panes.suite:SuitePane
    editing.lexicon:LexiconPane
    panes.words:WordsPane
    panes.semantics:SemanticsPane
    panes.python:PythonPane
    panes.navigator:NavigatorPane
    panes.output:OutputPane
    panes.trace:TracePane
    panes.registers:RegistersPane
    panes.breakpoints:BreakpointsPane
    panes.untried:UntriedPane
"""
PANES: list[type[Pane]] = [resolve_name(f"workbench.tui.{name}") for name in _CLASSES.split()]
