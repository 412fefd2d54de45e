"""One thing changed, for a trial: a test, an action, an arc, a word's senses or the input."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import NamedTuple

from atncore.diagnostics import AtnError, Cancelled, LimitReached
from atncore.grammar.model import Arc
from atncore.grammar.operations import Operation
from atncore.lexicon.senses import Sense
from atncore.lisp.values import Value

_BLOCKING = ("FAIL", "POP!")


class TrialChange(NamedTuple):
    """`words` are the whole input. The `waived` test always passes. `senses` replace those of the lexicon.

    `rewritten` is an arc, with the operations that replace its own. The `added` arc joins those of its state.
    """

    words: tuple[Value, ...]
    waived: Operation | None = None
    senses: Mapping[Value, tuple[Sense, ...]] = {}
    rewritten: tuple[Arc, tuple[Operation, ...]] | None = None
    added: Arc | None = None

    @property
    def arc(self) -> Arc | None:
        return self.rewritten[0] if self.rewritten else self.added

    @property
    def is_to_grammar(self) -> bool:
        return self.waived is not None or self.arc is not None

    def arcs_in(self, arcs: Sequence[Arc]) -> Sequence[Arc]:
        """The arcs of the changed state. A new one goes last, but before any that would block it."""
        if self.added is None:
            return arcs
        place = next((index for index, arc in enumerate(arcs) if arc.kind in _BLOCKING), len(arcs))
        return (*arcs[:place], self.added, *arcs[place:])


class Undecided(Exception):
    """The trial ran out of steps or time."""


@contextmanager
def trial_errors() -> Iterator[None]:
    """A limit leaves a trial undecided. An error fails it: a test often guards an action that would go wrong."""
    try:
        yield
    except Cancelled:
        raise
    except LimitReached:
        raise Undecided from None
    except AtnError:
        pass
