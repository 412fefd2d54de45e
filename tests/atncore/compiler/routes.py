"""The tests' one way into the compiled engine: it forces a route, says which was taken, and puts in bugs."""

from contextlib import contextmanager

import pytest

from atncore.compiler import program
from atncore.compiler.codegen.source import PythonSource
from atncore.compiler.errors import NeedsInterpreter
from atncore.compiler.findings import obstacles
from atncore.compiler.passes import slicing
from atncore.compiler.runtime.functions import NAMESPACE
from atncore.compiler.search import engine as search
from atncore.compiler.search import pruning, tabled
from atncore.grammar.operations import Pop, flattened

ROUTES = ("as it comes", "backtracking", "chart", "interpreter")
AS_IT_COMES, BACKTRACKING, CHART, INTERPRETER = ROUTES
TABLED = "tabled"  # It serves only for the first parse.
BOTTOM_UP = "bottom-up"  # For the first parse and the count, where there are no tests.
TABLES = "chart, with every state a table"


def _refuse(*arguments):
    raise NeedsInterpreter


@contextmanager
def forced(route):
    """Skips the attempts that come before the route. The chart prunes the interpreter from its first step."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(pruning, "STEPS_BEFORE_PRUNING", 0)
        if route == TABLES:
            patch.setattr(program, "_ARCS_IN_A_TABLE", 0)
            patch.setattr(program, "_programs", {})
        if route == TABLED:
            patch.setattr(search, "_FEWEST_STATES_TABLED", 0)
            patch.setattr(tabled, "_MOVES_FOR_A_STATE_AND_WORD", 100)
            patch.setattr(search, "move_limit_for", lambda *sizes: 1)
        elif route != AS_IT_COMES:
            patch.setattr(search, "_LONGEST_DIRECT", -1)
            patch.setattr(search, "_LONGEST_BOTTOM_UP", -1)
            patch.setattr(search, "move_limit_for", lambda *sizes: 0 if route in (CHART, TABLES) else 10**6)
        if route == INTERPRETER:
            patch.setattr(search.Compiled, "_attempt", _refuse)
        yield


def attempts(outcome):
    """The names of the attempts that the engine has made so far."""
    return outcome._search.route


def has_interpreted_arcs(world):
    """Whether `check` notes that some arc is interpreted, or a POP holds an item, which is not compiled either."""
    popping = [arc for arc in world.grammar.arcs() if any(isinstance(each, Pop) for each in flattened(arc.operations))]
    holds_on_pop = any(arc.span and "(hold " in arc.span.text for arc in popping)
    return holds_on_pop or any("interpreted" in each.consequence for each in obstacles(world))


# Bugs put in on purpose. Each affects the grammars that are loaded after it.


def _raising(error):
    def broken(*arguments):
        raise error

    return broken


def break_runtime(monkeypatch, function, error):
    monkeypatch.setitem(NAMESPACE, function, _raising(error))


def break_generated_code(monkeypatch, right, wrong):
    emit = PythonSource.emit
    monkeypatch.setattr(PythonSource, "emit", lambda source, text: emit(source, text.replace(right, wrong)))


def break_translation(monkeypatch, error):
    monkeypatch.setattr(PythonSource, "emit", _raising(error))


def break_memo_key(monkeypatch, error):
    monkeypatch.setattr(slicing, "observer", lambda observations: _raising(error))
