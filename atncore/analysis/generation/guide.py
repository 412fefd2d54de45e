"""The random choices of generation: which arc to try first, and which words to write."""

from __future__ import annotations

import heapq
import math
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from random import Random

from atncore.analysis.routes import Route, routes_of
from atncore.analysis.word_classes import WordClass, word_classes
from atncore.effects.walker import Mentions
from atncore.grammar import operations as ops
from atncore.grammar.model import Arc
from atncore.lisp.declarations import Use
from atncore.lisp.nodes import Node
from atncore.lisp.values import Value
from atncore.machine.configuration import Configuration
from atncore.machine.interpreter import Machine
from atncore.world import World

_WORDS_TRIED, _WORDS_TRIED_FOR_A_GOAL = 6, 60
# A step along an arc that reads nothing counts as this much of a word.
_FOR_A_STEP = 0.001
_LEARNING_RATE, _FORGETTING_RATE = 0.2, 0.03
# The count given to an arc that no example takes, and the chance of trying the examples' words first.
_UNSEEN, _FAMILIAR = 0.1, 0.7
# The distance along a route, given the distances that are known from other states.
_Measure = Callable[[Route, dict[Value, float]], float]


class GenerationGuide:
    """Before each walk, set `target_length` to the length wanted and `goal` to an arc that it should take, if any."""

    def __init__(self, world: World, random: Random, max_length: int, max_depth: int) -> None:
        self.grammar = world.grammar
        self.random = random
        self.max_length = max_length
        self.max_depth = max_depth
        self.mentions = Mentions(Machine(world))
        self.classes = word_classes(world)
        self.routes = {arc: routes_of(arc, self.mentions) for arc in self.grammar.arcs()}
        self._wordless = {arc for arc in self.routes if self._has_no_words(arc.operations[0])}
        self.builds_replies = any(map(_makes_own_input, self.grammar.arcs()))
        self._to_pop = self._distances(self._words_to_pop)
        self._shortest = {arc: self._least(arc, self._words_to_pop, self._to_pop) for arc in self.grammar.arcs()}
        self._reading = self._distances(_steps_to_a_head) if self.builds_replies else {}
        self._words = sorted(self.grammar.words, key=str)
        self._guessed = {arc: min(words + len(arc.pushes), max_length) for arc, words in self._shortest.items()}
        self._typical = dict(self._guessed)
        # How often example sentences took each arc.
        self.seen = Counter[Arc]()
        self.words_seen: dict[Arc, list[Value]] = {}
        self.target_length = 0
        self.goal: Arc | None = None
        self.uncovered: frozenset[Arc] = frozenset()
        self._to_goal: dict[Value, float] = {}

    def shortest(self, state: Value) -> float:
        """The fewest words from the state to a POP, tests aside."""
        return self._to_pop.get(state, math.inf)

    def set_goal(self, goal: Arc | None) -> None:
        if goal is not self.goal:
            self.goal = goal
            self._to_goal = self._distances(self._words_to_goal) if goal else {}

    def has_read_all(self, at: Configuration) -> bool:
        """In a grammar that builds replies, whether the question is over: no arc ahead, at any level, has a head."""
        if not self.builds_replies or at.state is None:
            return False
        returns = (route.target for each in list(at.upwards())[1:] if each.arc for route in self.routes[each.arc])
        return self._reading.keys().isdisjoint((at.state.name, *returns))

    def leads_to_goal(self, state: Value) -> bool:
        return state in self._to_goal and self.goal is not None and not math.isinf(self._shortest[self.goal])

    # Arcs

    def ordered(self, at: Configuration, seeking: bool) -> Sequence[Arc]:
        """The arcs that can end within the bounds, in a random order. Near the target length, short ones come first."""
        assert at.state is not None
        kept = [arc for arc in at.state.arcs if isinstance(arc.operations[-1], ops.Keep)]
        committed = at.input.position + sum(self._words_after_push(each) for each in list(at.upwards())[1:])
        arcs = [
            arc
            for arc in at.state.arcs
            if arc not in kept
            and committed + self._shortest[arc] < self.max_length + 1
            and (at.depth < self.max_depth or not arc.pushes)
        ]
        least = min((self._typical[arc] for arc in arcs), default=0)
        longer = [arc for arc in arcs if self._typical[arc] > least + 0.5]
        spare = max(0.0, self.target_length - committed - least - at.depth)
        # However many arcs would lengthen the sentence, they share one chance between them.
        for_length = math.log(len(longer) or 1)
        # Length matters less in a state that examples have passed through, since their arcs keep sentences short.
        length_weight = 1 / (1 + sum(self.seen[arc] for arc in arcs) / 3) if committed < self.target_length + 3 else 1
        near_goal = seeking and at.state.name in self._to_goal

        def random_cost(arc: Arc) -> float:
            """With the noise added, an arc's chance of coming first is in proportion to exp(-cost)."""
            if near_goal:
                cost = 1.5 * min(self._least(arc, self._words_to_goal, self._to_goal), 12) - 5 * (arc is self.goal)
            else:
                cost = length_weight * for_length * (arc in longer) - (arc in self.uncovered)
                cost += 2.0 * length_weight * (self._typical[arc] - least) / (1 + 2 * spare)
                cost -= math.log(_UNSEEN + self.seen[arc])
            cost += 0.7 * math.log(arc.number)
            if at.held and isinstance(arc.operations[0], ops.MatchHeld):
                cost -= 2
            return cost + math.log(self.random.expovariate(1) + 1e-12)

        return [*kept, *sorted(arcs, key=random_cost)]

    def learn(self, arc: Arc, words: float) -> None:
        """Tests make some arcs lead to far more words than the network shows. Note how many this one took to a POP."""
        self._typical[arc] += _LEARNING_RATE * (words - self._typical[arc])

    def forget_a_little(self) -> None:
        """So that an arc that was once unlucky is tried again."""
        for arc, guessed in self._guessed.items():
            self._typical[arc] += _FORGETTING_RATE * (guessed - self._typical[arc])

    def _words_after_push(self, caller: Configuration) -> float:
        """The words that a level above must still read, once its PUSH is done."""
        routes = self.routes.get(caller.arc, ()) if caller.arc else ()
        return min((0 if route.target is None else self._to_pop.get(route.target, 0) for route in routes), default=0)

    def _distances(self, measure: _Measure) -> dict[Value, float]:
        """Each state's least distance by the measure, found by relaxing every route until nothing changes."""
        known: dict[Value, float] = {}
        routes = [route for routes in self.routes.values() for route in routes][::-1]
        changed = True
        while changed:
            changed = False
            for route in routes:
                distance = measure(route, known)
                if distance < known.get(route.arc.state, math.inf):
                    known[route.arc.state], changed = distance, True
        return known

    def _least(self, arc: Arc, measure: _Measure, known: dict[Value, float]) -> float:
        return min((measure(route, known) for route in self.routes.get(arc, ())), default=math.inf)

    def _words_to_pop(self, route: Route, known: dict[Value, float]) -> float:
        if route.stops or route.arc in self._wordless:
            return math.inf
        onward = 0 if route.target is None else known.get(route.target, math.inf)
        below = sum(known.get(each.state, math.inf) for each in route.descents)
        if _makes_own_input(route.arc) and not math.isinf(below):
            return _FOR_A_STEP + onward
        own = 0 if self.builds_replies and not _has_head(route.arc) else route.words
        return _FOR_A_STEP + (own + below) + onward

    def _words_to_goal(self, route: Route, known: dict[Value, float]) -> float:
        if route.arc is self.goal:
            return 0
        own = route.words + sum(self.shortest(each.state) for each in route.descents)
        ways = [own + known.get(route.target, math.inf), *(known.get(each.state, math.inf) for each in route.descents)]
        return 0.2 + min(ways)

    # Words

    def phrases_for(self, head: ops.Operation, arc: Arc | None) -> Iterator[Sequence[Value]]:
        most = _WORDS_TRIED_FOR_A_GOAL if arc is self.goal else _WORDS_TRIED
        if isinstance(head, ops.MatchWords):
            yield from dict.fromkeys(tuple(map(self.random.choice, head.places)) for _ in range(most))
        elif isinstance(head, ops.MatchRoot):
            forms = [form for root in head.roots for form in (root, *self.classes.relatives(root))]
            yield from ((form,) for form in self._some(forms, most))
        elif isinstance(head, ops.MatchCategory):
            familiar = self.words_seen.get(arc, []) if arc and self.random.random() < _FAMILIAR else []
            yield from ((word,) for word in self._some(familiar, _WORDS_TRIED // 2))
            yield from ((word,) for word in self._of_categories(head.categories, most))

    def _has_no_words(self, head: ops.Operation) -> bool:
        return isinstance(head, ops.MatchCategory) and not any(self.classes.of(each, 1) for each in head.categories)

    def any_words(self, tests: Iterable[Node]) -> list[Sequence[Value]]:
        """For an arc that takes any word: those that its tests name, then others."""
        named = [each for test in tests for each in self.mentions.reached(test)]
        words = self._some([each.name for each in named if each.use is Use.WORD], _WORDS_TRIED)
        words += self._of_categories([each.name for each in named if each.use is Use.CATEGORY], _WORDS_TRIED)
        words += self._of_categories(self.classes.categories, _WORDS_TRIED) + self._some(self._words, 2)
        return [(word,) for word in words]

    def _of_categories(self, categories: Iterable[Value], most: int) -> list[Value]:
        classes = [each for category in categories for each in self.classes.of(category)]
        likeliest = heapq.nsmallest(most, classes, lambda each: self.random.expovariate(len(each.headwords)))
        return [self._word_of(each) for each in likeliest]

    def _word_of(self, word_class: WordClass) -> Value:
        headword = self.random.choice(word_class.headwords)
        # The class's own word is a form of its first headword, and to inflect that again would be slow.
        form = None if headword is word_class.headwords[0] else self.classes.form_like(headword, word_class.sense)
        return word_class.word if form is None else form

    def _some(self, items: Sequence[Value], most: int) -> list[Value]:
        return self.random.sample(items, min(most, len(items)))


def _makes_own_input(arc: Arc) -> bool:
    """A GATN's CALL reads items of its own making, and so may the arcs with no head in such a grammar."""
    return any(isinstance(each, ops.CallWith) for each in ops.flattened(arc.operations))


def _has_head(arc: Arc) -> bool:
    return any(isinstance(each, ops.WORD_MATCHES) for each in ops.flattened(arc.operations))


def _steps_to_a_head(route: Route, known: dict[Value, float]) -> float:
    below = () if _makes_own_input(route.arc) else (each.state for each in route.descents)
    return 0 if _has_head(route.arc) else 1 + min(known.get(each, math.inf) for each in (route.target, *below))
