"""The one Session, which the prompt, the panes and the commands all work through. It knows no UI library."""

from workbench.session.front import Front
from workbench.session.session import Session, Settings
from workbench.session.workspace import Workspace

__all__ = ["Front", "Session", "Settings", "Workspace"]
