"""Augmented Transition Networks. The names exported here are the whole public library; all else is private."""

from atncore.api import LoadedGrammar, Result, Step, load
from atncore.diagnostics import AtnError

__all__ = ["AtnError", "LoadedGrammar", "Result", "Step", "load"]
