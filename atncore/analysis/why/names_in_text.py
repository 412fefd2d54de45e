"""The registers and features that code names, read from its text.

Expanding all of a large grammar would take a sixth of `why`'s time. So the walker is asked about one sample call of
each operator, and its answer serves for all such calls.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from functools import cache
from typing import NamedTuple

from atncore.effects.walker import Mentions
from atncore.lisp.declarations import OF_REGISTERS, Use
from atncore.lisp.expander import Expression
from atncore.lisp.functions import Kind
from atncore.lisp.values import QUOTE, Symbol, Value, symbol

_OF_NAMES = (*OF_REGISTERS, Use.FEATURE)
_OF_INTEREST = frozenset((*_OF_NAMES, Use.READS_STAR, Use.READS_SENSE, Use.PEEKS))
_NAME, _FUNCTION = symbol("SOME-NAME"), symbol("SOME-FUNCTION")

Names = dict[Use, set[Value]]
_Mentioned = frozenset[tuple[Use, Value]]
_NOTHING: _Mentioned = frozenset()


class NamingCall(NamedTuple):
    """A call whose first argument is a name, for these `uses`. It lies in `parent`, and at `path` in the whole."""

    call: Value
    uses: list[Use]
    parent: Value
    path: tuple[int, ...]


class _Text(NamedTuple):
    mentioned: _Mentioned
    calls: list[NamingCall]


class NamesInText:
    def __init__(self, mentions: Mentions) -> None:
        self._mentions = mentions
        self._node = cache(lambda form: mentions.node(Expression(form)))
        self._walked = cache(self._walk)
        self._sample = cache(self._find_sample)
        self._call = cache(self._find_call)
        self._text = cache(self._read)

    def of(self, forms: Iterable[Value]) -> Names:
        """By use, with what the functions that they call name. A use with no name has an empty set."""
        names: Names = defaultdict(set)
        for use, name in _NOTHING.union(*[self._text(form).mentioned for form in forms]):
            named = names[use]
            if name is not None and name is not _NAME:
                named.add(name)
        return names

    def calls_in(self, form: Value) -> list[NamingCall]:
        """Equal forms share them."""
        return self._text(form).calls

    def _read(self, whole: Value) -> _Text:
        mentioned, calls = set(self._walked(whole) if type(whole) is Symbol else ()), []
        pending: list[tuple[Value, Value, tuple[int, ...]]] = [(whole, None, ())] if isinstance(whole, tuple) else []
        for form, parent, path in pending:
            if not form or (operator := form[0]) is QUOTE:
                continue
            first = 0
            if type(operator) is Symbol:
                sample, uses = self._call(operator, len(form), len(form) > 1 and type(form[1]) is Symbol)
                mentioned |= self._walked(form) if sample is None else sample
                first = 2 if uses else 1
                if uses:
                    calls.append(NamingCall(form, uses, parent, path))
                    for use in uses:
                        mentioned.add((use, form[1]))
            for index in range(first, len(form)):
                if isinstance(item := form[index], tuple):
                    pending.append((item, form, (*path, index)))
                elif type(item) is Symbol and not (first and sample is None):
                    mentioned |= self._walked(item)
        return _Text(frozenset(mentioned), calls)

    def _find_call(self, operator: Symbol, length: int, opens_with_name: bool) -> tuple[_Mentioned | None, list[Use]]:
        """With what a call of that length does with the register or feature that it names first."""
        sample = self._sample(operator, length, opens_with_name)
        return sample, [use for use in _OF_NAMES if (use, _NAME) in (sample or ())]

    def _find_sample(self, operator: Symbol, length: int, opens_with_name: bool) -> _Mentioned | None:
        """None if no sample can stand for the call: it is a user's macro, or has a shape of its own, as BUILDQ has."""
        definition = self._mentions.functions.get(operator)
        if definition and definition.kind is Kind.MACRO:
            return None
        if definition and definition.kind is Kind.EXPR and length > 1:  # Its arguments name nothing.
            return self._sample(operator, 1, False)
        sample = (operator, *[_NAME] * opens_with_name, *[(_FUNCTION,)] * (length - 1 - opens_with_name))
        own = {each[:2] for each in self._mentions.own(self._node(sample))}
        evaluates_the_rest = length <= 2 or (Use.CALLS, _FUNCTION) in own
        return self._walk(sample) if evaluates_the_rest and (Use.FAULT, None) not in own else None

    def _walk(self, form: Value) -> _Mentioned:
        reached = self._mentions.reached(self._node(form))
        return frozenset(e[:2] for e in reached if e.use in _OF_INTEREST and not isinstance(e.name, tuple))
