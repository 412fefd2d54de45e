"""One word of look-ahead, like the FIRST sets of an LL parser: a state is entered only if it can use the next word.

A word is described by its marks: its categories, and its root and spelling if some arc names them. A state is open
to a word if an arc matches one of those marks, or can POP, or leads by JUMP or PUSH to a state that is open. An arc
that might have a side effect or an error before it reads the word is always tried, so that neither is lost.
"""

from __future__ import annotations

import threading
from collections.abc import Callable, Iterable, Sequence, Set
from functools import cached_property, reduce
from operator import or_
from typing import NamedTuple

from atncore.bit_masks import set_of
from atncore.compiler.passes import effects
from atncore.compiler.passes.lowering import LoweredGrammar
from atncore.compiler.passes.simplify import Primitive
from atncore.compiler.passes.steps import UNSKIPPABLE, Steps, push_ahead
from atncore.grammar import operations as ops
from atncore.grammar.model import ArcOutline
from atncore.graphs import closure
from atncore.lisp.nodes import And, CallFunction, Lambda, Node, Or
from atncore.lisp.values import Symbol, Value

NEVER, IF_HOLDING, ALWAYS = 0, 1, 2
_MOST_REMEMBERED = 1_000_000
_NO_STATES: frozenset[Symbol] = frozenset()
# A category, a word or a root, after "CAT", "WRD" or "ROOT".
Mark = tuple[str, Value]


class Start(NamedTuple):
    """One way for an arc to begin. The word must have a mark from each set in `marks`.

    If it has, the state `then` decides, where the arc leads there without reading. Otherwise the answer is `opening`.
    """

    marks: tuple[frozenset[Mark], ...]
    then: Symbol | None = None
    opening: int = ALWAYS

    def fits(self, marks: frozenset[Mark]) -> bool:
        return not any(map(marks.isdisjoint, self.marks))


_ANYTHING = Start(())


class _Answers(NamedTuple):
    """What a state's starts took from the rest of the grammar: which words are named, which states must be entered."""

    words: dict[Value, bool]
    states: dict[Symbol, bool]


class _Summary(NamedTuple):
    """A state's starts: the bit mask of the `corners` that it leads to whatever the word is, and the `others`.

    Every state that it leads to is among the first `corners_needed` of the left corners.
    """

    at_least: int
    corners: int
    corners_needed: int
    others: Sequence[Start]


class OpenCorners(NamedTuple):
    """Among the first `seen` of the left corners, the bit masks of those that are open, and of those ALWAYS so."""

    seen: int = 0
    open: int = 0
    always: int = 0

    def opening(self, corners: int) -> int:
        return ALWAYS if corners & self.always else IF_HOLDING if corners & self.open else NEVER


_ALWAYS_OPEN = _Summary(ALWAYS, 0, 0, ())


class _LeftCorners:
    """The states that others lead to without reading, indexed so that a word finds the open ones from below.

    A word opens few of a large grammar's states, and those are all that it visits. Left recursion needs no care.
    """

    def __init__(self) -> None:
        self.numbers: dict[Symbol, int] = {}  # In the order in which they were added.
        self._by_mark: dict[Mark | None, list[tuple[Symbol, Start]]] = {}
        # For each state, those that lead to it: whatever the word is, or only if it has some marks.
        self._above: dict[Symbol, set[Symbol]] = {}
        self._above_if: dict[Symbol, list[tuple[Symbol, Start]]] = {}
        self._upwards: dict[Symbol, int] = {}

    def add(self, starts: dict[Symbol, list[Start]]) -> None:
        """These states lead only to each other, and to those already here."""
        self._upwards.clear()
        for name, own in starts.items():
            for start in own:
                if start.then is None:
                    for mark in start.marks[-1] if start.marks else (None,):
                        self._by_mark.setdefault(mark, []).append((name, start))
                elif start.marks:
                    self._above_if.setdefault(start.then, []).append((name, start))
                else:
                    self._above.setdefault(start.then, set()).add(name)
        for name in starts:
            self.numbers[name] = len(self.numbers)

    def mask_of(self, names: Iterable[Symbol]) -> int:
        return set_of(map(self.numbers.__getitem__, names), len(self.numbers))

    def open_to(self, marks: frozenset[Mark]) -> OpenCorners:
        def above(name: Symbol) -> Set[Symbol]:
            fitting = {each for each, start in self._above_if.get(name, ()) if start.fits(marks)}
            return fitting | self._above.get(name, _NO_STATES)

        def upwards(names: list[Symbol]) -> int:
            if self._above_if:
                return self.mask_of(closure(names, above))
            return reduce(or_, map(self.upwards, names), 0)

        seeds = [each for mark in (None, *marks) for each in self._by_mark.get(mark, ()) if each[1].fits(marks)]
        always = upwards([name for name, start in seeds if start.opening == ALWAYS])
        holding = upwards([name for name, start in seeds if start.opening == IF_HOLDING])
        return OpenCorners(len(self.numbers), always | holding, always)

    def upwards(self, name: Symbol) -> int:
        """The mask of the state, and of all that lead to it whatever the word is."""
        if name not in self._upwards:
            self._upwards[name] = self.mask_of(closure([name], self._above.get))
        return self._upwards[name]


class Openings(dict[Symbol, int]):
    """NEVER, IF_HOLDING or ALWAYS for each state, at words with these marks. Each is worked out when asked for."""

    def __init__(self, marks: frozenset[Mark], work_out: Callable[[Openings, Symbol], int]) -> None:
        self.marks = marks
        self._work_out = work_out
        self.corners = OpenCorners()

    def __missing__(self, state: Symbol) -> int:
        opening = self[state] = self._work_out(self, state)
        return opening


class NarrowedOpenings(Openings):
    """The openings at one token, of only the states that are on a shortlist."""

    def __init__(self, wider: Openings, shortlist: Callable[[Symbol, int], bool], token: int) -> None:
        self.marks, self.corners = wider.marks, wider.corners
        self._wider, self._shortlist, self._token = wider, shortlist, token

    def __missing__(self, state: Symbol) -> int:
        opening = self._wider[state]
        opening = self[state] = opening if opening and self._shortlist(state, self._token) else NEVER
        return opening


class Lookahead:
    def __init__(self, lowered: LoweredGrammar) -> None:
        self.lowered = lowered
        self._starts: dict[Symbol, list[Start]] = {}
        self._openings: dict[frozenset[Mark], Openings] = {}
        self._summaries: dict[Symbol, _Summary] = {}
        self._remembered = 0
        self._corners = _LeftCorners()
        self._indexing = threading.RLock()

    def openings(self, word: Value, senses: tuple[Value, ...]) -> Openings:
        """Words that no arc names share their answers with all others of their categories."""
        marks: list[Mark] = [("CAT", sense.category) for sense in senses]
        marks += [("ROOT", sense.root) for sense in senses if sense.root in self._roots]
        if word in self.lowered.grammar.words:
            marks.append(("WRD", word))
        kind = frozenset(marks)
        if kind not in self._openings:
            self._openings[kind] = Openings(kind, self._on_entry)
        return self._openings[kind]

    @cached_property
    def _roots(self) -> set[Value]:
        states = [each for each in self.lowered.grammar.states.values() if not each.of_rules]
        operations = [each for state in states for arc in state.arcs for each in ops.flattened(arc.operations)]
        return {root for each in operations if isinstance(each, ops.MatchRoot) for root in each.roots}

    def _on_entry(self, openings: Openings, name: Symbol) -> int:
        self._remembered += 1
        best, corners, count, others = self._summaries.get(name) or self._summarise(name)
        found = openings.corners
        if found.seen < count or self._remembered > _MOST_REMEMBERED:
            found = self.open_corners(openings)
        if corners & found.open:
            best = found.opening(corners)
        for marks, then, opening in others:
            if not any(map(openings.marks.isdisjoint, marks)):
                best = max(best, opening if then is None else found.opening(1 << self._corners.numbers[then]))
        return best

    def _summarise(self, name: Symbol) -> _Summary:
        corners, others, count = 0, list[Start](), 0
        for start in [_ANYTHING] if self.must_be_entered(name) else self.starts(name):
            marks, then, opening = start
            if not marks and not then and opening == ALWAYS:
                return self._summaries.setdefault(name, _ALWAYS_OPEN)
            if then and not marks:
                corners |= self.bit_of(then)
            else:
                others.append(start)
                count = max(count, self.bit_of(then).bit_length() if then else 0)
        return self._summaries.setdefault(name, _Summary(NEVER, corners, max(count, corners.bit_length()), others))

    def open_corners(self, openings: Openings) -> OpenCorners:
        """Brings them up to date with the left corners that have been added."""
        with self._indexing:
            if self._remembered > _MOST_REMEMBERED:  # Many words and many states would together fill the memory.
                self._remembered = 0
                for each in list(self._openings.values()):
                    each.clear()
            found = openings.corners = self._corners.open_to(openings.marks)
        return found

    def bit_of(self, name: Symbol) -> int:
        """Make the state a left corner, and give its bit in their masks."""
        if name not in self._corners.numbers:
            self._add_corners(name)
        return 1 << self._corners.numbers[name]

    def _add_corners(self, state: Symbol) -> None:
        numbers, every = self._corners.numbers, self.lowered.grammar.states.items()

        def leads_to(name: Symbol) -> list[Symbol]:
            return [each.then for each in self.starts(name) if each.then and each.then not in numbers]

        with self._indexing:
            # Each addition has every word looked at again. Rules are quick to index, so all are done at once.
            heads = [] if numbers else [name for name, each in every if name is each.network and each.of_rules]
            if new := [name for name in (state, *heads) if name not in numbers]:
                starts = {name: self.starts(name) for name in closure(new, leads_to)}
                if not self.lowered.left_recursion:  # A loop must be entered, to be reported.
                    starts |= {name: [_ANYTHING] for name in starts if name in closure(leads_to(name), leads_to)}
                self._corners.add(starts)

    def may_matter(self, steps: Steps, openings: Openings) -> bool:
        """False if the arc's code does nothing at such a word: it runs no test, and so cannot even meet an error."""
        matches = isinstance(steps[0].operation, ops.WORD_MATCHES) if steps else True
        if not matches and push_ahead(self.lowered.lisp, steps) is None:
            return True
        starts = self.starts_of_arc(steps)
        return any(openings[each.then] if each.then else each.fits(openings.marks) for each in starts)

    def is_within(self, earlier: Lookahead, name: Symbol) -> bool:
        """Whether the state can begin only in ways that it could in the earlier grammar."""
        if self.must_be_entered(name):
            return earlier.must_be_entered(name)
        return set(self.starts(name)) <= set(earlier.starts(name))

    def take_over(self, earlier: Lookahead, edited: Iterable[Symbol]) -> None:
        """Keep the earlier grammar's answers where they still hold. Only the `edited` states may begin differently."""

        def beginning(lookahead: Lookahead, name: Symbol) -> object:
            return lookahead.must_be_entered(name), lookahead.starts(name)

        changed = {name for name in edited if beginning(self, name) != beginning(earlier, name)}
        stale = earlier.leading_to(changed) if changed else changed
        for marks, answers in earlier._openings.copy().items():
            kept = {name: answer for name, answer in answers.copy().items() if name not in stale}
            self._openings.setdefault(marks, Openings(marks, self._on_entry)).update(kept)
            self._remembered += len(kept)

    def leading_to(self, states: Set[Symbol]) -> set[Symbol]:
        """These states, and all that lead to one of them without reading a word."""
        above: dict[Symbol | None, list[Symbol]] = {}
        for name in self.lowered.grammar.states:
            for start in self.starts(name):
                above.setdefault(start.then, []).append(name)
        return closure(states, lambda name: above.get(name, ()))

    def must_be_entered(self, name: Symbol) -> bool:
        """True if the state is undefined, or if setting its default registers may have a side effect or an error."""
        state = self.lowered.grammar.states.get(name)
        if state is None or not state.defaults:
            return state is None
        return any(self.lowered.lisp.analysed(each)[1] & UNSKIPPABLE for _, each in state.defaults)

    def starts(self, name: Symbol) -> list[Start]:
        if name not in self._starts:
            if name not in self.lowered.grammar.states:
                return [_ANYTHING]
            state = self.lowered.grammar.states[name]
            outlines = self.lowered.outlines(name) if state.is_plain else state.outlines() if state.of_rules else None
            if outlines is None:
                (starts, _), _ = self.lowered.reuse.made("starts", state, lambda: self._work_out(name), self._holds)
            else:
                starts = self._starts_of_outlines(outlines)
            self._starts[name] = starts
        return self._starts[name]

    def starts_of_arc(self, steps: Steps) -> list[Start]:
        return self._starts_of(steps, (), _Answers({}, {}))

    def _work_out(self, name: Symbol) -> tuple[list[Start], _Answers]:
        answers = _Answers({}, {})
        return [each for arc in self.lowered.arcs(name) for each in self._starts_of(arc, (), answers)], answers

    def _holds(self, earlier: tuple[list[Start], _Answers]) -> bool:
        (words, states), named = earlier[1], self.lowered.grammar.words
        same_words = all((word in named) == answer for word, answer in words.items())
        return same_words and all(self.must_be_entered(name) == answer for name, answer in states.items())

    def _starts_of_outlines(self, outlines: list[ArcOutline]) -> list[Start]:
        starts: list[Start] = []
        marks: list[Mark] = []
        for kind, subjects, target in outlines:
            if kind == "PUSH":
                starts.append(_ANYTHING if self.must_be_entered(subjects[0]) else Start((), subjects[0]))
            elif subjects:
                marks += [(kind, each) for each in subjects]
            else:
                starts.append(Start((), target))
        return [*starts, Start((frozenset(marks),))] if marks else starts

    def _starts_of(self, steps: Steps, marks: tuple[frozenset[Mark], ...], answers: _Answers) -> list[Start]:
        for operation, node, used, parts in steps:
            match operation:
                case ops.Select():
                    return [each for part in parts for each in self._starts_of(part, marks, answers)]
                case _ if used & UNSKIPPABLE:
                    break
                case ops.MatchWords():
                    return [Start((*marks, _marks("WRD", operation.places[0])))]
                case ops.MatchCategory():
                    return [Start((*marks, _marks("CAT", operation.categories)))]
                case ops.MatchRoot():
                    return [Start((*marks, _marks("ROOT", operation.roots)))]
                case ops.MatchHeld():
                    return [Start(marks, None, IF_HOLDING)]
                case ops.Push():
                    is_forced = answers.states[operation.state] = self.must_be_entered(operation.state)
                    return [Start(marks, None if is_forced else operation.state)]
                case ops.Goto() if not operation.advances:
                    return [Start(marks, operation.state)]
                case ops.Test() | None if not used & effects.HOLDS:
                    needed = self._needed(node, answers) if operation else None
                    marks += (needed,) if needed is not None else ()
                case ops.NeedInput() | ops.Commit():
                    pass
                case _:
                    break
        else:
            return []
        return [Start(marks)]

    def _needed(self, test: Node, answers: _Answers) -> frozenset[Mark] | None:
        """Marks of which the word must have one, for the test to hold."""
        if isinstance(test, Primitive) and test.name == "%CAT":
            return _marks("CAT", test.operand)
        if isinstance(test, Primitive) and test.name == "%WRD":
            answers.words.update({word: word in self.lowered.grammar.words for word in test.operand})
            named = all(isinstance(word, Symbol) and answers.words[word] for word in test.operand)
            return _marks("WRD", test.operand) if named else None
        if isinstance(test, CallFunction) and not self.lowered.lisp.is_recursive(test.name):
            function = self.lowered.lisp.body(test.name)
            return self._needed(function.children[0], answers) if isinstance(function, Lambda) else None
        needs = [self._needed(each, answers) for each in test.children] if isinstance(test, And | Or) else [None]
        known = [each for each in needs if each is not None]
        if isinstance(test, And):
            return min(known, key=len, default=None)
        return frozenset().union(*known) if len(known) == len(needs) else None


def _marks(kind: str, names: tuple[Value, ...]) -> frozenset[Mark]:
    return frozenset((kind, name) for name in names if not isinstance(name, tuple))
