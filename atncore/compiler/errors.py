"""The exceptions by which compiled code gives up, and how they are told from bugs in the compiler."""

from __future__ import annotations

from collections.abc import Iterator
from types import FrameType

from atncore.diagnostics import AtnError, LimitReached
from atncore.lisp.context import Context
from atncore.lisp.evaluator import Exit
from atncore.lisp.values import Symbol
from atncore.sources import Span

# The globals of generated code have this name, for the place in the grammar of each of its lines.
SPANS = "__spans__"
_GENERATED = "atncore.compiler.<generated>"


class NeedsInterpreter(Exception):
    """Only the interpreter can go on from here."""


class Unpredictable(Exception):
    """The chart has reached something that the real search must do for itself, such as a side effect."""


class ChartTooLarge(Exception):
    """The memo keys take too many values for the budget."""


class NeedsChart(Exception):
    """The grammar or the sentence has something that the search from the words up does not cater for."""


class MoveLimitReached(Exception):
    """Backtracking has gone on long enough for a chart to be worth making."""


class NewlyVolatile(Exception):
    """The grammar changes a global that it was compiled to take as constant."""

    def __init__(self, name: object) -> None:
        self.name = name


# Compiled code does not check a builtin's arguments, so a Lisp error such as (+ 'a 1) comes as one of Python's.
_WRONG_VALUES = (TypeError, ValueError, LookupError, AttributeError, ArithmeticError)
_GIVING_UP = (NeedsInterpreter, Unpredictable, ChartTooLarge, NeedsChart, MoveLimitReached, NewlyVolatile)
FAILURES = (*_GIVING_UP, AtnError, Exit, RecursionError, MemoryError, *_WRONG_VALUES)


def raise_if_bug(error: Exception) -> None:
    """Every `except FAILURES` calls this, so that a fault of the compiler's is not hidden by a slower search."""
    if isinstance(error, _WRONG_VALUES) and not _is_lisp_error(error):
        raise error


def raise_if_limit_or_bug(error: Exception) -> None:
    """For a search that goes on past any other failure."""
    if isinstance(error, LimitReached):
        raise error
    raise_if_bug(error)


def _is_lisp_error(error: Exception) -> bool:
    """Tells by where it was raised. The interpreter takes a builtin's Python errors for the grammar's, too."""
    frames = [frame for frame, _ in _frames(error)]
    modules = [_GENERATED if SPANS in frame.f_globals else frame.f_globals["__name__"] for frame in frames]
    ours = max(index for index, module in enumerate(modules) if module.startswith("atncore.compiler."))
    if _GENERATED not in modules or not modules[ours].startswith((_GENERATED, "atncore.compiler.runtime.")):
        return False
    if isinstance(error, AttributeError) and isinstance(error.obj, Context):
        return False  # A builtin was compiled although it needs the interpreter.
    if ours + 1 < len(modules):
        return modules[ours + 1].startswith("atncore.")  # A builtin was given a wrong value.
    if isinstance(error, KeyError):
        return modules[ours] == _GENERATED and isinstance(error.args[0], Symbol)  # A global is unset.
    # A function that was passed to MAPCAR or the like was given the wrong number of arguments.
    return isinstance(error, TypeError | IndexError) and frames[ours].f_code.co_name in ("calling", "<lambda>")


def span_of_error(error: Exception) -> Span | None:
    """The place in the grammar of the innermost generated line that the error passed through."""
    span = None
    for frame, line in _frames(error):
        if SPANS in frame.f_globals:
            span = frame.f_globals[SPANS][line - 1] or span
    return span


def _frames(error: Exception) -> Iterator[tuple[FrameType, int]]:
    from traceback import walk_tb  # Few runs have an error, and it is slow to import.

    return walk_tb(error.__traceback__)
