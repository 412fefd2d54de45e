"""The registers and features that code names, read from its text.

Expanding all of a large grammar would take a sixth of `why`'s time. So the walker is asked about one sample call of
each operator, and its answer serves for all such calls.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from functools import cache

from atncore.effects.walker import Mentions
from atncore.lisp.declarations import OF_REGISTERS, Use
from atncore.lisp.expander import Expression
from atncore.lisp.functions import Kind
from atncore.lisp.values import QUOTE, Symbol, Value, symbol

_OF_NAMES = (*OF_REGISTERS, Use.FEATURE)
_OF_INTEREST = frozenset((*_OF_NAMES, Use.READS_STAR, Use.READS_SENSE, Use.PEEKS))
_NAME, _FUNCTION = symbol("SOME-NAME"), symbol("SOME-FUNCTION")

Names = dict[Use, set[Value]]
_Mentioned = set[tuple[Use, Value]]


class NamesInText:
    def __init__(self, mentions: Mentions) -> None:
        self._mentions = mentions
        self._node = cache(lambda form: mentions.node(Expression(form)))
        self._walked = cache(self._walk)
        self._sample = cache(self._find_sample)
        self.uses_of_first = cache(self._find_uses_of_first)

    def of(self, forms: Iterable[Value]) -> Names:
        """By use, with what the functions that they call name. A use with no name has an empty set."""
        found: _Mentioned = set()
        pending = list(forms)
        for form in pending:
            if type(form) is Symbol:
                found |= self._walked(form)
            elif isinstance(form, tuple) and form and form[0] is not QUOTE:
                if type(form[0]) is not Symbol:
                    pending += form
                    continue
                opens_with_name = len(form) > 1 and type(form[1]) is Symbol
                sample = self._sample(form[0], len(form), opens_with_name)
                if sample is None:
                    found |= self._walked(form)
                    continue
                uses = self.uses_of_first(form[0], len(form)) if opens_with_name else ()
                found.update(sample, [(use, form[1]) for use in uses])
                pending += form[2:] if uses else form[1:]
        names: Names = defaultdict(set)
        for use, name in found:
            names[use].update(() if name in (None, _NAME) else (name,))
        return names

    def _find_uses_of_first(self, operator: Symbol, length: int) -> list[Use]:
        """What a call of that length does with the register or feature that it names first."""
        return [use for use in _OF_NAMES if (use, _NAME) in (self._sample(operator, length, True) or ())]

    def _find_sample(self, operator: Symbol, length: int, opens_with_name: bool) -> _Mentioned | None:
        """None if no sample can stand for the call: it is a user's macro, or has a shape of its own, as BUILDQ has."""
        definition = self._mentions.functions.get(operator)
        if definition and definition.kind is Kind.MACRO:
            return None
        sample = (operator, *[_NAME] * opens_with_name, *[(_FUNCTION,)] * (length - 1 - opens_with_name))
        own = {each[:2] for each in self._mentions.own(self._node(sample))}
        evaluates_the_rest = length <= 2 or (Use.CALLS, _FUNCTION) in own
        return self._walk(sample) if evaluates_the_rest and (Use.FAULT, None) not in own else None

    def _walk(self, form: Value) -> _Mentioned:
        reached = self._mentions.reached(self._node(form))
        return {(use, name) for use, name, _ in reached if use in _OF_INTEREST and not isinstance(name, tuple)}
