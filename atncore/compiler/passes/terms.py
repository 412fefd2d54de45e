"""Terms say how a value is made from others. Demands travel backwards through them, from tests to registers.

If a test looks at the CADR of (LIST a b), it needs b and not a. A term's `needs` is that rule: given an observation of
its value, it gives the observations of other terms that decide it. To ask for too much is safe, and only costs speed.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager

from atncore.compiler.passes.observations import (
    ANY,
    ATOM,
    CAR,
    CDR,
    EACH,
    LAST,
    LENGTH,
    SHAPE,
    TRUTH,
    WHOLE,
    Observation,
    among_items,
    widened,
)
from atncore.grammar.model import Arc
from atncore.lisp.library.lists import ORDINALS
from atncore.lisp.values import NIL, Symbol, Value, is_atom

Needs = Iterable[tuple["Term", Observation]]
_MOST_OBSERVATIONS = 60


class Term:
    """A plain Term needs nothing: its value follows from the input position. `seen` is what tests observe of it."""

    __slots__ = ("seen",)

    def __init__(self) -> None:
        self.seen: set[Observation] = set()

    def needs(self, observation: Observation) -> Needs:
        return ()


GIVEN = Term()


class Known(Term):
    __slots__ = ("value",)

    def __init__(self, value: Value) -> None:
        super().__init__()
        self.value = value


class OneOf(Term):
    """One of the `options`, as the truth of the `tests` decides. `later` gives more options, when they are needed."""

    __slots__ = ("later", "options", "tests")

    def __init__(
        self, *options: Term, tests: Sequence[Term] = (), later: Callable[[], Iterable[Term]] | None = None
    ) -> None:
        super().__init__()
        self.options = list(options)
        self.tests = list(tests)
        self.later = later

    def needs(self, observation: Observation) -> Needs:
        if self.later is not None:
            later, self.later = self.later, None
            self.options += later()
        needs = [(each, observation) for each in self.options]
        return needs + [(each, TRUTH) for each in self.tests] if self.tests else needs


class Applied(Term):
    """A builtin's value. One that has no rule here may depend on the whole of each argument."""

    __slots__ = ("arguments", "name")

    def __init__(self, name: str, *arguments: Term) -> None:
        super().__init__()
        self.name = name
        self.arguments = arguments

    def needs(self, observation: Observation) -> Needs:
        name, arguments = self.name, self.arguments
        if name in _READS_ONLY:
            return [(each, _READS_ONLY[name]) for each in arguments]
        needs = _RULES[name](arguments, observation) if name in _RULES else _selection(name, arguments, observation)
        return [(each, WHOLE) for each in arguments] if needs is None else needs


class Demands:
    """A worklist that spreads each test's observation back to every term that the tested value is made from."""

    def __init__(self) -> None:
        # The arc whose tests are being noted, and then the one whose demands are being spread.
        self.arc: Arc | None = None
        self._tests: list[tuple[Term, Observation, Arc | None]] = []
        self._pending: list[tuple[Term, Observation]] = []

    def demand(self, term: Term, observation: Observation) -> None:
        self._tests.append((term, observation, self.arc))

    @contextmanager
    def ignoring_tests(self) -> Iterator[None]:
        count, arc = len(self._tests), self.arc
        yield
        del self._tests[count:]
        self.arc = arc

    def extend(self, term: OneOf, option: Term, tests: Sequence[Term] = ()) -> None:
        """Add an option to a term that may have been demanded already."""
        term.options.append(option)
        term.tests += tests
        self._pending += [(option, each) for each in term.seen] + [(each, TRUTH) for each in tests if term.seen]

    def settle(self) -> None:
        for term, observation, arc in self._tests:
            self.arc = arc
            self._pending.append((term, observation))
            self._spread()

    def _spread(self) -> None:
        pending = self._pending
        while pending:
            term, observation = pending.pop()
            seen = term.seen
            if observation in seen or WHOLE in seen or term is GIVEN:
                continue
            observation = WHOLE if len(seen) >= _MOST_OBSERVATIONS else widened(observation)
            if observation not in seen:
                seen.add(observation)
                pending += term.needs(observation)


def _items(term: Term) -> tuple[Term, ...] | None:
    """The items of a list whose length is known."""
    if isinstance(term, Known) and isinstance(term.value, tuple):
        return tuple(map(Known, term.value))
    return term.arguments if isinstance(term, Applied) and term.name == "LIST" else None


def _symbol(term: Term) -> Symbol | None:
    return term.value if isinstance(term, Known) and isinstance(term.value, Symbol) else None


def _count(term: Term) -> int | None:
    return term.value if isinstance(term, Known) and type(term.value) is int and 0 <= term.value < 20 else None


def _selection(name: str, arguments: Sequence[Term], observation: Observation) -> Needs | None:
    if re.fullmatch("C[AD]{1,4}R", name):
        return [(arguments[0], (*(CAR if each == "A" else CDR for each in name[-2:0:-1]), *observation))]
    if name.lower() in ORDINALS:
        return [(arguments[0], (CDR,) * ORDINALS.index(name.lower()) + (CAR, *observation))]
    return None


def _of_list(items: Sequence[Term], observation: Observation) -> Needs:
    selector, rest = observation[0], observation[1:]
    if not items or not rest:
        return [(each, WHOLE) for each in items if observation == WHOLE]
    if selector == CDR:
        return _of_list(items[1:], rest)
    if selector in (CAR, LAST, EACH, ANY):
        return [(each, rest) for each in {CAR: items[:1], LAST: items[-1:]}.get(selector, items)]
    if selector[0] == "assoc":
        return [(each, (("headed", selector[1]), *rest)) for each in items]
    if isinstance(items[0], Known) and items[0].value is not selector[1]:
        return ()
    return [(items[0], ATOM), *_of_list(items, rest)]


def _of_joined(parts: Sequence[Term], observation: Observation) -> Iterator[tuple[Term, Observation]]:
    selector, rest = observation[0], observation[1:]
    front = _items(parts[0]) if parts else None
    if len(parts) < 2:
        yield from ((each, observation) for each in parts)
    elif front is not None and not front:
        yield from _of_joined(parts[1:], observation)
    elif front and (selector == CAR or observation in (TRUTH, SHAPE, ATOM)):
        yield from _of_list(front, observation)
    elif front and selector == CDR:
        yield from _of_joined((Applied("LIST", *front[1:]), *parts[1:]), rest)
    elif selector == LAST and _items(parts[-1]):
        yield parts[-1], observation
    elif isinstance(selector, tuple) and selector[0] == "headed":
        if not (front and isinstance(front[0], Known) and front[0].value is not selector[1]):
            yield from _of_joined(parts, (CAR, *ATOM))
            yield from _of_joined(parts, rest)
    else:
        yield from ((each, observation) for each in parts)
        if selector == CDR:  # Where the parts meet is not known, so any later one may come into view sooner.
            yield from _of_joined(parts, rest)


def _of_cons(arguments: Sequence[Term], observation: Observation) -> Needs:
    return _of_joined((Applied("LIST", arguments[0]), arguments[1]), observation)


def _of_some_items(source: Term, observation: Observation) -> Needs:
    return [(source, each) for each in among_items(observation)]


def _of_mapped(arguments: Sequence[Term], observation: Observation) -> Needs:
    """For MAPCAR. The arguments are the function's value for an item, the list, and, if the function is pure, its
    value for an item whose place in the list does not matter.
    """
    if observation[0] == ANY and len(arguments) == 3:
        return [(arguments[2], observation[1:]), (arguments[1], TRUTH)]
    seen = [path[1:] if path[0] == EACH else path for path in among_items(observation) if path != LENGTH]
    return [*((arguments[0], path) for path in seen), (arguments[1], LENGTH)]


def _to_compare_with(other: Term, depth: int = 0) -> list[Observation]:
    """What of a value decides whether it is EQUAL to the other."""
    if isinstance(other, Known) and is_atom(other.value):
        return [ATOM]
    items = _items(other) if depth < 3 else None
    if items is None:
        return [WHOLE]
    paths = ((CDR,) * n + (CAR, *each) for n, item in enumerate(items) for each in _to_compare_with(item, depth + 1))
    return [*paths, (CDR,) * len(items) + ATOM]


def _of_equal(arguments: Sequence[Term], observation: Observation) -> Needs:
    return [(one, each) for one, other in (arguments, arguments[::-1]) for each in _to_compare_with(other)]


def _of_quantifier(arguments: Sequence[Term], observation: Observation) -> Needs:
    """For SOME, EVERY and their like: whether the value is NIL does not depend on the order of the items."""
    in_order, in_any_order = arguments
    return [(in_any_order if observation == TRUTH else in_order, observation)]


def _of_search(by_identity: bool, finds: bool) -> Callable[[Sequence[Term], Observation], Needs]:
    def rule(arguments: Sequence[Term], observation: Observation) -> Needs:
        wanted, source = arguments
        atoms = _items(source) is not None and all(_to_compare_with(each) == [ATOM] for each in _items(source) or ())
        sought = [ATOM] if by_identity else _to_compare_with(wanted)
        yield wanted, ATOM if by_identity or atoms else WHOLE
        if finds and observation == TRUTH:
            yield from ((source, (ANY, *each)) for each in sought)
        else:
            yield from ((source, (EACH, *each)) for each in sought)
            yield from _of_some_items(source, observation)

    return rule


def _of_assoc(arguments: Sequence[Term], observation: Observation) -> Needs:
    key, pairs = arguments
    if _symbol(key):
        return [(pairs, (("assoc", _symbol(key)), *observation))]
    return [(key, WHOLE), (pairs, (EACH, CAR, *WHOLE)), (pairs, (EACH, *observation))]


def _of_nth(arguments: Sequence[Term], observation: Observation) -> Needs:
    index, count = arguments[0], _count(arguments[0])
    return [(index, ATOM), (arguments[1], ((EACH,) if count is None else (CDR,) * count + (CAR,)) + observation)]


def _of_nthcdr(arguments: Sequence[Term], observation: Observation) -> Needs:
    count = _count(arguments[0])
    if count is None:
        return [(arguments[0], ATOM), *_of_some_items(arguments[1], observation)]
    return [(arguments[1], (CDR,) * count + observation)]


def _of_last(arguments: Sequence[Term], observation: Observation) -> Needs:
    if len(arguments) == 1 and observation[0] == CAR:
        return [(arguments[0], (LAST, *observation[1:]))]
    return _of_sublist(arguments, observation)


def _of_sublist(arguments: Sequence[Term], observation: Observation) -> Needs:
    return [*_of_some_items(arguments[0], observation), *((each, ATOM) for each in arguments[1:])]


# What these builtins observe of their arguments is the same, whatever is observed of their value.
_READS_ONLY = {
    **dict.fromkeys(("NOT", "%GIVEN"), TRUTH),
    **dict.fromkeys(("ATOM", "CONSP", "LISTP"), SHAPE),
    **dict.fromkeys(
        ("IS", "EQ", "NEQ", "%ONE-OF", "%FEATURE", "%CATEGORY-OF", "SYMBOLP", "NUMBERP", "STRINGP", "INTEGERP"), ATOM
    ),
    **dict.fromkeys(("LENGTH", "%HAS-ITEM", "%COUNT"), LENGTH),
}
_RULES: dict[str, Callable[[Sequence[Term], Observation], Needs | None]] = {
    "other %CATCHECK": lambda arguments, observation: [(arguments[0], ATOM), (arguments[1], WHOLE)],
    "LIST": _of_list,
    "CONS": _of_cons,
    "APPEND": _of_joined,
    "EQUAL": _of_equal,
    "NTH": _of_nth,
    "NTHCDR": _of_nthcdr,
    "LAST": _of_last,
    "%FIRST": lambda arguments, observation: [(arguments[0], (CAR, *observation))],
    "%TAIL": lambda arguments, observation: _of_nthcdr(arguments[::-1], observation),
    **dict.fromkeys(("ASSOC", "ASSQ"), _of_assoc),
    "MEMBER": _of_search(by_identity=False, finds=True),
    "MEMQ": _of_search(by_identity=True, finds=True),
    "REMOVE": _of_search(by_identity=False, finds=False),
    "REMQ": _of_search(by_identity=True, finds=False),
    **dict.fromkeys(("REVERSE", "BUTLAST"), _of_sublist),
    **dict.fromkeys(("COPY-LIST", "IDENTITY"), lambda arguments, seen: [(each, seen) for each in arguments[:1]]),
    # These are not builtins: `symbolic.py` makes them, for functions that are applied to a list's items.
    "mapped": _of_mapped,
    "each item": lambda arguments, observation: [(arguments[0], (EACH, *observation))],
    "any item": lambda arguments, observation: [(arguments[0], (ANY, *observation))],
    "or if tested": _of_quantifier,
    "some items": _of_sublist,
}
NOTHING = Known(NIL)
