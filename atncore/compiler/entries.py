"""Where a sentence's search went, and so whether an edit can have changed its result."""

from __future__ import annotations

import threading
from collections import defaultdict
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

from atncore.compiler.codegen.source import Line, PythonSource
from atncore.compiler.runtime.run import CompiledRun
from atncore.lisp.store import Store
from atncore.lisp.values import NIL, Symbol, Value

ENTRY_LOG = "entry log"


class Entries(NamedTuple):
    """`states` has those that were entered at each word, the words that compounds and substitutes gave included."""

    states: dict[Value, set[Symbol]]
    functions: set[Symbol]
    has_chart: bool


class _EntryLog(threading.local):
    """What this thread's compiled searches have run. The interpreter keeps no log, and says so."""

    def __init__(self) -> None:
        self.clear()

    def clear(self) -> None:
        self.states: dict[Value, set[Symbol]] = defaultdict(set)
        self.functions: set[Symbol] = set()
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
        _log.states[position.item].add(state)
        return code(position, registers, payload)

    return logged


def log_calls(function: Symbol, source: PythonSource) -> None:
    """Make the function's code begin by logging the call. A wrapper would cost more than most functions do."""
    header = next(index for index, line in enumerate(source.lines) if line.text.startswith("def "))
    if "(pos" in source.lines[header].text:  # Any other only hands the sentence to the interpreter.
        source.lines.insert(header + 1, Line(1, f"pos.run.called.add({source.constant(function)})", source.span))


def note_run(run: CompiledRun) -> None:
    run.called = _log.functions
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
    entered = Entries(_log.states, _log.functions, _log.has_chart) if _log.is_whole else None
    _log.clear()
    return entered
