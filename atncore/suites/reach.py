"""Which sentences an edit can affect, going by where their searches went before it.

A search goes exactly as before until it runs something that was edited: an arc that is open at a word where its state
was entered, or a function that now gives another value. But an edit may also let a state begin in a new way. The
look-ahead may then let the search into states that it was kept out of, so an arc that leads to one of those counts as
edited.
"""

from __future__ import annotations

from collections.abc import Sequence, Set
from typing import NamedTuple

from atncore.compiler.entries import Entries
from atncore.compiler.passes import effects
from atncore.compiler.passes.fingerprints import Code
from atncore.compiler.passes.lookahead import Openings
from atncore.compiler.passes.steps import Steps
from atncore.compiler.program import program_for
from atncore.graphs import closure
from atncore.lisp.nodes import Lambda
from atncore.lisp.values import Symbol, Value, fold
from atncore.suites.replay import CallReplay
from atncore.world import World

_READING = effects.REGISTERS | effects.WORD | effects.STAR | effects.SENSE | effects.HELD_FEATURES | effects.STORE


class _Version:
    """The grammar on one side of the edit. `arcs` has the steps of each state's edited arcs."""

    def __init__(self, world: World) -> None:
        program = program_for(world)
        self.states, self.lowered, self.lookahead = world.grammar.states, program.lowered, program.lookahead
        self.prints = program.lowered.reuse.fingerprints
        self.known = program.known_words(world)
        self.arcs: dict[Symbol, list[Steps]] = {}

    def codes(self, name: Symbol) -> list[Code]:
        return [self.prints.heading(self.states[name]), *map(self.prints.arc, self.states[name].arcs)]

    def callers_of(self, functions: Set[Symbol]) -> set[Symbol]:
        """These functions, and all that may lead to one of them."""
        callers: dict[Symbol, list[Symbol]] = {}
        known = self.prints.callable | functions
        for name in self.prints.callable if functions else ():
            for callee in self.prints.function(name).names & known:
                callers.setdefault(callee, []).append(name)
        return closure(functions, callers.get)

    def conduct(self, function: Symbol) -> tuple[object, int] | None:
        """What a caller's code counts on, even if it makes no call: the arguments, and all effects but reading."""
        body = self.lowered.lisp.body(function) if function in self.prints.callable else None
        if not isinstance(body, Lambda):
            return None
        required, _, most = body.parameters
        return (len(required), most), self.lowered.lisp.function_effects(function) & ~_READING

    def touched_at(self, opens: Openings) -> set[Symbol]:
        """The states that have an edited arc which is open at such a word."""
        may_matter = self.lookahead.may_matter
        return {name for name, arcs in self.arcs.items() if any(may_matter(each, opens) for each in arcs)}


class _Verdict(NamedTuple):
    """For a word: the states that go differently when entered at it, and those that may now lead on to it."""

    touched: set[Symbol]
    letting_in: set[Symbol]


class EditReach:
    """Both worlds have the same lexicon and the same globals. `functions` are those that differ."""

    def __init__(self, before: World, after: World) -> None:
        old, new = self._old, self._new = _Version(before), _Version(after)
        self.has_macros = old.prints.has_macros or new.prints.has_macros
        self.functions = changed = _changed_functions(old, new)
        # The log misses calls that were skipped as harmless, which the new function may not be. In a chart it also
        # misses those on paths that were merged, which matter if the function can set a register.
        alike = {name: conduct for name in changed if (conduct := new.conduct(name)) and conduct == old.conduct(name)}
        acting = {name for name, (_, does) in alike.items() if does}
        self._acting, self._unlogged, self._callers = (
            old.callers_of(each) | new.callers_of(each) for each in (acting, changed - alike.keys(), changed)
        )
        self._whole_states: set[Symbol] = set()
        self._states_in_charts: set[Symbol] = set()
        edited = [name for name in old.states.keys() | new.states.keys() if self._compare(name)]
        # How a state begins also rests on which words are named, and on whether the states that it calls have defaults.
        if before.grammar_words != after.grammar_words or self._whole_states:
            edited = list(old.states.keys() | new.states.keys())
        new.lookahead.take_over(old.lookahead, edited)
        # A word that an arc names is not unknown, and may be cut out of a longer stretch of text.
        named, lexicon = after.grammar_words ^ before.grammar_words, after.lexicon
        self._named = {fold(str(word)) for word in named if not (lexicon.lists(word) and lexicon.knows(word))}
        self._sources = self._sources_of({name for name in edited if not new.lookahead.is_within(old.lookahead, name)})
        self._replay = CallReplay(before, after)
        self._by_word: dict[Value, _Verdict] = {}
        self._by_marks: dict[object, _Verdict] = {}

    def includes(self, sentence: str, entered: Entries, spare_steps: int) -> bool:
        """`spare_steps` may be spent on calling edited functions."""
        if any(word in fold(sentence) for word in self._named):
            return True
        for word, states in entered.states.items():
            touched, letting_in = self._by_word.get(word) or self._examine(word)
            if not touched.isdisjoint(states) or (entered.has_chart and not self._states_in_charts.isdisjoint(states)):
                return True
            if letting_in and not all(map(letting_in.isdisjoint, entered.states.values())):
                return True
        if not (called := self._callers.intersection(entered.functions)):
            return False
        if entered.calls is None or called & self._unlogged:
            return True
        return not self._replay.gives_the_same({name: entered.calls[name] for name in called}, spare_steps)

    def _compare(self, name: Symbol) -> bool:
        """Note what is edited in the state, and say whether anything is, there or in a function that it may call."""
        old, new = self._old.states.get(name), self._new.states.get(name)
        if old is new and not self._callers and not self.has_macros:
            return False
        if old is None or new is None or old.of_rules or new.of_rules:
            self._whole_states.add(name)
            return True
        codes, new_codes = self._old.codes(name), self._new.codes(name)
        if not self._is_same(codes[0], new_codes[0]):
            self._whole_states.add(name)
            return True
        if any(self._acting & code.names for code in codes):
            self._states_in_charts.add(name)
        gone, added = self._differing(codes[1:], new_codes[1:])
        for version, state, indices in ((self._old, old, gone), (self._new, new, added)):
            if indices:
                version.arcs[name] = [version.lowered.steps(state.arcs[each]) for each in indices]
        return bool(gone or added) or any(self._callers & code.names for code in codes)

    def _is_same(self, old: Code, new: Code) -> bool:
        return old.text is not None and old.text == new.text and self._unlogged.isdisjoint(old.names)

    def _differing(self, old: Sequence[Code], new: Sequence[Code]) -> tuple[list[int], list[int]]:
        """The indices in each, less those of some arcs that are the same, and in the same order."""
        gone, added, next_new = [], list[int](), 0
        for index, code in enumerate(old):
            found = next((each for each in range(next_new, len(new)) if self._is_same(code, new[each])), None)
            if found is None:
                gone.append(index)
            else:
                added += range(next_new, found)
                next_new = found + 1
        return gone, [*added, *range(next_new, len(new))]

    def _sources_of(self, widened: set[Symbol]) -> dict[Symbol, set[Symbol]]:
        """For each state that may be open to more words than it was, those that have an arc to it."""
        if not widened:
            return {}
        old = self._old
        opened = old.lookahead.leading_to(widened)
        sources = {name: set[Symbol]() for name in opened}
        for state in old.states.values():
            for arc in state.arcs:
                hidden = old.prints.arc(arc).names if self.has_macros else ()
                for target in opened.intersection((*arc.targets, *arc.pushes, *hidden)):
                    sources[target].add(state.name)
        return sources

    def _examine(self, word: Value) -> _Verdict:
        old, new = self._old.known[word].opens, self._new.known[word].opens
        if (old.marks, new.marks) not in self._by_marks:
            opened = (sources for name, sources in self._sources.items() if old[name] < new[name])
            touched = self._whole_states | self._old.touched_at(old) | self._new.touched_at(new)
            self._by_marks[old.marks, new.marks] = _Verdict(touched, set().union(*opened))
        return self._by_word.setdefault(word, self._by_marks[old.marks, new.marks])


def _changed_functions(old: _Version, new: _Version) -> set[Symbol]:
    def is_same(name: Symbol) -> bool:
        text = old.prints.function(name).text
        return text is not None and text == new.prints.function(name).text

    in_both = old.prints.callable & new.prints.callable
    return (old.prints.callable | new.prints.callable) - {name for name in in_both if is_same(name)}
