"""Every pane, in the order of their tabs."""

from workbench.tui.editing.lexicon import LexiconPane
from workbench.tui.editing.pane import EditorPane
from workbench.tui.pane import Pane
from workbench.tui.panes.analyses import AmbiguityPane, CheckPane, CoveragePane, HitsPane
from workbench.tui.panes.breakpoints import BreakpointsPane
from workbench.tui.panes.navigator import NavigatorPane
from workbench.tui.panes.network import NetworkPane
from workbench.tui.panes.output import OutputPane
from workbench.tui.panes.python import PythonPane
from workbench.tui.panes.registers import RegistersPane
from workbench.tui.panes.semantics import SemanticsPane
from workbench.tui.panes.source import SourcePane
from workbench.tui.panes.start import StartPane
from workbench.tui.panes.suite import SuitePane
from workbench.tui.panes.trace import TracePane
from workbench.tui.panes.tree import TreePane
from workbench.tui.panes.untried import UntriedPane
from workbench.tui.panes.why import WhyPane

PANES: tuple[type[Pane], ...] = (
    StartPane,
    NetworkPane,
    SourcePane,
    EditorPane,
    TreePane,
    WhyPane,
    AmbiguityPane,
    CheckPane,
    CoveragePane,
    HitsPane,
    SuitePane,
    LexiconPane,
    SemanticsPane,
    PythonPane,
    NavigatorPane,
    OutputPane,
    TracePane,
    RegistersPane,
    BreakpointsPane,
    UntriedPane,
)
