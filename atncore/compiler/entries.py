"""Where a sentence's search went, and so whether an edit can have changed its result."""

from __future__ import annotations

import threading
from collections import defaultdict
from collections.abc import Callable, Iterable
from functools import cache
from typing import Any, NamedTuple

from atncore.compiler.runtime.run import CompiledRun
from atncore.lisp.store import Store
from atncore.lisp.values import NIL, Symbol, Value

ENTRY_LOG = "entry log"
_LONGEST_CALLS_KEPT = 300_000
_TAKES_MORE = 4  # inspect.CO_VARARGS, without that module's slow import.
# Three items for each call: the words of the input, the index of the current one, and all else that was handed over.
Calls = list[Any]


class Entries(NamedTuple):
    """`states` has those that were entered at each word, the words that compounds and substitutes gave included.

    `functions` are those that arcs called. `calls` has the calls, if equal values from them give the same search.
    """

    states: dict[Value, tuple[Symbol, ...]]
    functions: tuple[Symbol, ...]
    calls: dict[Symbol, Calls] | None
    has_chart: bool


class _EntryLog(threading.local):
    """What this thread's compiled searches have run. The interpreter keeps no log, and says so."""

    def __init__(self) -> None:
        self.clear()

    def clear(self) -> None:
        self.states: dict[Value, set[Symbol]] = defaultdict(set)
        self.calls: dict[Symbol, Calls] = defaultdict(list)
        self.runs: list[CompiledRun] = []
        self.has_chart = False
        self.is_whole = True


_log = _EntryLog()


def keep_entry_log(store: Store) -> None:
    """From now on this store's grammar is compiled to code that logs, which is a little slower."""
    store.put(ENTRY_LOG, "kept", True)


def keeps_entry_log(store: Store) -> bool:
    return bool(store.get(ENTRY_LOG, "kept"))


def logging_entry(state: Symbol, code: Callable[[Any, Any, Any], Any]) -> Callable[[Any, Any, Any], Any]:
    def logged(position: Any, registers: Any, payload: Any) -> Any:
        position.run.entered[position.item].add(state)
        return code(position, registers, payload)

    return logged


def logging_calls(name: Symbol, function: Callable[..., Value]) -> Callable[..., Value]:
    """What a call hands over is read off the function's code, which spares analysing it again after each edit."""
    code = function.__code__
    if not code.co_argcount:  # It only hands the sentence to the interpreter.
        return function
    own = code.co_varnames[1 : code.co_argcount]
    handed = [each if each == "regs" else f"argument{number}" for number, each in enumerate(own)]
    handed += ["*rest"] if code.co_flags & _TAKES_MORE else []
    logged: Callable[..., Value] = _call_logger(tuple(handed))(name, function)
    return logged


@cache
def _call_logger(parameters: tuple[str, ...]) -> Any:
    """The parameters are written out, since one wrapper for any number of them would cost more than most functions.

    The log outlives the program, so it keeps no position, and no way back to a calling level.
    """
    passed = "".join(f"{each}, " for each in parameters)
    kept = passed.replace("regs", "regs | {'level': None}")
    logging = f"pos.run.calls[name].extend((pos.words, pos.index, ({kept})))"
    return eval(f"lambda name, function: lambda pos, {passed}: {logging} or function(pos, {passed})")


def note_run(run: CompiledRun) -> None:
    run.entered, run.calls = _log.states, _log.calls
    _log.runs.append(run)


def note_words(words: Iterable[Value]) -> None:
    """The look-ahead is asked about a word even if no state is then entered there."""
    for word in (*words, NIL):
        _log.states.setdefault(word, set())


def note_chart() -> None:
    _log.has_chart = True


def note_unlogged_search() -> None:
    _log.is_whole = False


def take_entries() -> Entries | None:
    """What has been run since the last call, or None if some search did not log it."""
    note_words(position.item for run in _log.runs for position in run.rewritten.values())
    # A chart makes one call for many paths, whose arguments may differ where the function did not look.
    is_partial = _log.has_chart or any(run.has_compared_lists for run in _log.runs)
    calls = None if is_partial or sum(map(len, _log.calls.values())) > _LONGEST_CALLS_KEPT else _log.calls
    states = {word: tuple(each) for word, each in _log.states.items()}  # Sets would take ten times the memory.
    entered = Entries(states, tuple(_log.calls), calls, _log.has_chart) if _log.is_whole else None
    _log.clear()
    return entered
