"""The values of marks that are Lisp forms, such as (:dep (if $owner 'nmod:poss 'det)).

Most depend on a register or two that hold names, so each answer is remembered for as long as the store is unchanged.
"""

from __future__ import annotations

from collections.abc import Hashable
from functools import lru_cache

from atncore.derivations.model import TakenArc
from atncore.effects.walker import Mentions
from atncore.lisp.declarations import Use
from atncore.lisp.expander import Expression
from atncore.lisp.values import NIL, Symbol, Value, span_of
from atncore.machine.configuration import Configuration
from atncore.machine.environment import Environment
from atncore.machine.interpreter import Machine

_HARMLESS = (Use.READS, Use.CALLS, Use.QUOTES, Use.VARIABLE)
_MOST_REMEMBERED = 10_000


@lru_cache(maxsize=2)
def _memo_for(stamps: tuple[object, ...]) -> dict[Hashable, Value]:
    return {}


class ComputedMarks:
    def __init__(self, environment: Environment) -> None:
        self._environment = environment
        self._memo = _memo_for(tuple(environment.store.stamps().values()))

    def value_of(self, form: Value, step: TakenArc) -> Value:
        memo, place = self._memo, (step.arc, id(form))  # The arc keeps the form alive.
        if len(memo) > _MOST_REMEMBERED:
            memo.clear()
        read: Value = memo.get(place)
        if read is None:
            read = memo[place] = self._registers_read(form)
        values = [step.registers.get(name) for name in read or ()]
        if read is False or not all(map(_is_names, values)):
            return self._evaluated(form, step)
        value = memo.get(key := (place, *values))
        return memo.setdefault(key, self._evaluated(form, step)) if value is None else value

    def _registers_read(self, form: Value) -> Value:
        """False if the form does more than read them."""
        mentions = Mentions(Machine(self._environment))
        reached = mentions.reached(mentions.node(Expression(form)))
        is_plain = all(use is Use.BINDS or (use in _HARMLESS and name is not None) for use, name, _ in reached)
        return is_plain and tuple({name for use, name, _ in reached if use is Use.READS})

    def _evaluated(self, form: Value, step: TakenArc) -> Value:
        at = Configuration.at_start()._replace(registers=step.registers)
        return Machine(self._environment).evaluate(form, span_of(form) or step.arc.span, at)


def _is_names(value: Value) -> bool:
    if isinstance(value, tuple):
        return all(type(each) is Symbol or each is NIL for each in value)
    return value is None or type(value) is Symbol
