"""Values that are made from others: tuples, sets, their concatenations and unions, and lambda terms."""

from __future__ import annotations

import re
from collections.abc import Sequence, Set
from dataclasses import dataclass
from functools import lru_cache
from itertools import count
from typing import Any

from atncore.diagnostics import AtnError, LimitReached, missing_package
from atncore.features.printing import value_text
from atncore.features.structures import FeatureStructure, FeatureTerm, FeatureVariable, atoms_of, with_atoms

MAX_ITEMS = 10_000
_FEATURE_VARIABLE = re.compile(r"\?\w+")
# The names that NLTK gives to variables when it must rename them.
_FRESH_VARIABLE = re.compile(r"\b(z|F|e0)\d+\b")
OWN_VARIABLE = re.compile(r"(?<![\w@])@\w+")
# A box of Discourse Representation Theory, or the + that joins two.
_DRT = re.compile(r"\(\s*\[|[\s)]\+|\+[\s(?]")


@dataclass(frozen=True)
class Collection:
    """An atom with items: a tuple, in "()", or a set, in "{}". Two unify only if they are equal."""

    brackets: str
    items: tuple[Any, ...]

    def __str__(self) -> str:
        return _enclosed(self.brackets, ",", [value_text(each) for each in self.items])


@dataclass(frozen=True)
class Collecting:
    """Makes a Collection. With "+" as its separator, the items of collections of its kind are spliced in."""

    brackets: str
    separator: str

    def apply(self, arguments: Sequence[Any]) -> Collection:
        items: list[Any] = []
        for each in arguments:
            splices = self.separator == "+" and isinstance(each, Collection) and each.brackets == self.brackets
            items += each.items if splices else [each]
        if len(items) > MAX_ITEMS:
            raise LimitReached(f"a feature's value has more than the limit of {MAX_ITEMS:,} items")
        return Collection(self.brackets, tuple(sorted(set(items), key=value_text) if self.brackets == "{}" else items))

    def text(self, arguments: Sequence[str]) -> str:
        return _enclosed(self.brackets, self.separator, arguments)


def _enclosed(brackets: str, separator: str, items: Sequence[str]) -> str:
    return "{/}" if brackets == "{}" and not items else brackets[0] + separator.join(items) + brackets[1]


@dataclass(frozen=True)
class Formula:
    """An expression of logic. As an operator, it puts its arguments in place of its ?variables, and is reduced."""

    source: str
    variables: tuple[str, ...] = ()

    def __str__(self) -> str:
        return f"<{self.source}>"

    def apply(self, arguments: Sequence[Any]) -> Formula:
        return _reduced(self, tuple(arguments))

    def text(self, arguments: Sequence[str]) -> str:
        """Reduced as far as the arguments that are known allow."""
        written = {
            name: f"({each[1:-1]})" if each.startswith("<") else each
            for name, each in zip(self.variables, arguments, strict=True)
        }
        text = _FEATURE_VARIABLE.sub(lambda found: written.get(found[0], found[0]), self.source)
        is_logic = all(each.startswith(("<", "?")) for each in arguments)
        return str(_reduced(Formula(text), ())) if is_logic else f"<{text}>"


def formula(text: str) -> Formula | FeatureTerm:
    """What stands between < and >."""
    source = str(_expression(text, _is_drt(text)))
    names = tuple(dict.fromkeys(_FEATURE_VARIABLE.findall(source)))
    return FeatureTerm(Formula(source, names), tuple(map(FeatureVariable, names))) if names else Formula(source)


def own_variables(value: Any) -> list[str]:
    """The @variables in an atom, or in the operator of a term."""
    if isinstance(value, Collection):
        return [name for each in value.items for name in own_variables(each)]
    return OWN_VARIABLE.findall(value.source) if isinstance(value, Formula) else []


def renamed_apart(structure: FeatureStructure, taken: Set[str]) -> FeatureStructure:
    """With new names for its @variables, which belong to one constituent. As in NLTK, @x becomes @x2, or else @x3."""
    old = dict.fromkeys(name for each in atoms_of(structure) for name in own_variables(each))
    new: dict[str, str] = {}
    for name in old:
        stem, used = name.rstrip("0123456789"), {*taken, *old, *new.values()}
        new[name] = next(f"{stem}{number}" for number in count(2) if f"{stem}{number}" not in used)

    def renamed(value: Any) -> Any:
        if isinstance(value, Collection):
            return Collecting(value.brackets, ",").apply(list(map(renamed, value.items)))
        if isinstance(value, Formula):
            return Formula(OWN_VARIABLE.sub(lambda name: new[name[0]], value.source), value.variables)
        return value

    return with_atoms(structure, renamed) if new else structure


def _is_drt(text: str) -> bool:
    return _DRT.search(text) is not None


@lru_cache(maxsize=1 << 14)
def _expression(text: str, is_drt: bool) -> Any:
    logic = _logic()
    try:
        if is_drt:
            from nltk.sem.drt import DrtExpression

            return DrtExpression.fromstring(text)
        return logic.Expression.fromstring(text)
    except (logic.LogicalExpressionException, ValueError, AssertionError) as error:
        raise AtnError(f"<{text}> is not an expression of logic", hint=str(error).splitlines()[0]) from None
    except RecursionError:
        raise LimitReached("an expression of logic nests past the limit of depth") from None


@lru_cache(maxsize=1 << 14)
def _reduced(template: Formula, arguments: tuple[Any, ...]) -> Formula:
    is_drt = any(_is_drt(each.source) for each in (template, *arguments) if isinstance(each, Formula))
    expression, logic = _expression(template.source, is_drt), _logic()
    for name, argument in zip(template.variables, arguments, strict=True):
        if not isinstance(argument, Formula):
            shown = value_text(argument)
            raise AtnError(f"{name} is {shown}, but {template} needs an expression of logic", hint=f"write <{shown}>")
        expression = expression.replace(logic.Variable(name), _expression(argument.source, is_drt))
    try:
        text = str(expression.simplify())
    except (RecursionError, ValueError):
        raise LimitReached(f"{template} is not reduced within the limit of depth") from None
    # NLTK numbers them through the whole process, which would make a parse depend on those before it.
    numbers: dict[str, int] = {}
    return Formula(_FRESH_VARIABLE.sub(lambda name: name[1] + str(numbers.setdefault(name[0], len(numbers) + 1)), text))


def _logic() -> Any:
    try:
        from nltk.sem import logic
    except ModuleNotFoundError as error:
        raise missing_package("a lambda term", str(error.name).partition(".")[0]) from None
    return logic
