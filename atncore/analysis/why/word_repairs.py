"""The jobs that change a word: give it another category, or insert, delete or replace it."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import cache, partial
from itertools import islice
from os.path import commonprefix

from atncore.analysis.why.change import TrialChange
from atncore.analysis.why.chart.items import ArcPlace, Operations, ParseRoute
from atncore.analysis.why.evidence import Evidence, cost_of
from atncore.analysis.why.expectations import BLANK
from atncore.analysis.why.loose_ends import LooseEnds
from atncore.analysis.why.repairs import Kind, RepairSearch, SuccessfulTrial, Target
from atncore.analysis.why.word_evidence import WordEvidence, is_mark
from atncore.analysis.word_classes import COMMON_CLASSES, WordClass
from atncore.grammar import operations as ops
from atncore.lexicon.morphology import ROOT_FEATURES
from atncore.lexicon.senses import Sense
from atncore.lisp.declarations import Use
from atncore.lisp.values import Value

_SHORTEST_STEM, _LONGEST_ENDING = 3, 3
_MAX_WORDS_BACK = 24
_MAX_WORDS_TRIED = 60
_ENOUGH_AT_A_POSITION = 4
_WORDS_SEEN_BESIDE = 6
_LONGEST_PHRASE, _FURTHEST_LOOK = 3, 2
_ANY = (Use.PEEKS, None)
# What is added to a job's rank.
_PER_DISTANCE, _FOR_THE_FURTHEST_WORD, _FOR_A_KNOWN_WORD = 0.9, -0.4, 5.0
_FOR_EDITS, _FOR_CATEGORIES, _FOR_ANOTHER_FORM, _FOR_DELETING = -2.0, -1.5, -1.0, 0.5
_FOR_A_CATEGORY, _FOR_A_NAMED_WORD, _FOR_REPLACING, _PER_WORD_SEEN = 0.9, 2.5, 6.0, 0.3
# A rare category is seldom the missing word's, so the common ones are tried at other positions first.
_FOR_RARITY = 0.8
# If the suite calls this very sentence good, it needs no other words; if bad, its words need no other senses.
_FOR_AGAINST_JUDGMENT = 3.0
# A category's words are tried in batches: first the commonest, from the suite and the lexicon, and then other classes.
_BATCH_ENDS, _FOR_A_BATCH, _FROM_THE_SUITE = (COMMON_CLASSES, 20, 60), (0.0, 1.5, 2.5), 6


class WordRepairs:
    """`spellings` has the position of each unknown word, with the known ones that are spelled like it."""

    def __init__(
        self, search: RepairSearch, loose_ends: LooseEnds, evidence: WordEvidence, spellings: dict[int, list[Value]]
    ) -> None:
        self.search = search
        self.chart = search.chart
        self.observation = search.observation
        self.words = search.chart.words
        self.lexicon = search.trials.world.lexicon
        self.loose_ends = loose_ends
        self.evidence = evidence
        self.spellings = spellings
        self._named_by = cache(self._find_named_by)
        self._waiting = cache(self._find_waiting)
        self._grammar_words = loose_ends.grammar.words
        self._visit_order = {id(visit): number for number, visit in enumerate(self.chart.visits)}
        self._solved: dict[tuple[Kind, int], list[Value]] = defaultdict(list)

    def queue(self) -> None:
        """A test that looks ahead may fail on the word after the furthest one. An unknown word comes before all."""
        last = min(self.observation.furthest + 1, len(self.words))
        for position in range(last, max(-1, last - _MAX_WORDS_BACK), -1):
            if not self.observation.is_silent(position - 1) and (not self.spellings or position in self.spellings):
                self._add(position, _FOR_EDITS, partial(self._queue_edits, position))
            if self._has_word_at(position) and (position in self.spellings or not is_mark(self.words[position])):
                self._add(position, _FOR_CATEGORIES, partial(self._queue_categories, position), "lexicon")

    def _add(self, position: int, cost: float, job: Callable[[], None], target: Target = "sentence") -> None:
        place = _PER_DISTANCE * self.observation.distance(position) + (position > self.observation.furthest)
        if self.spellings and position not in self.spellings:
            cost += _FOR_A_KNOWN_WORD
        if self.evidence.suite.judgment is (target == "sentence"):
            cost += _FOR_AGAINST_JUDGMENT
        self.search.add(target, place + cost, job)

    def _queue_edits(self, position: int) -> None:
        """Itself a job, so that nothing is worked out for a position that the search has no time for."""
        add, words, evidence = partial(self._add, position), self.words, self.evidence
        splits = Evidence.SPLITS_A_PAIR.cost * evidence.pairs.are_seen(words, position)
        if self._has_word_at(position):
            add(_FOR_DELETING + splits, partial(self._edit, "delete", position, None, anew=True))
            for word in self.spellings.get(position) or evidence.relatives(words[position]):
                add(_FOR_ANOTHER_FORM, partial(self._edit, "replace", position, word, related=True))
            add(_FOR_A_NAMED_WORD, partial(self._queue_completions, position))
        for place, word in enumerate(evidence.pairs.between(words, position)[:_WORDS_SEEN_BESIDE]):
            add(splits + place * _PER_WORD_SEEN, partial(self._insert_known, position, word))
        for category in self._categories_at(position):
            cost = splits + _FOR_RARITY * evidence.of_new_word(category)[Evidence.RARE_CATEGORY]
            for batch, later in enumerate(_FOR_A_BATCH):
                add(cost + later, partial(self._edit_by_class, "insert", position, category, batch))
        add(splits + _FOR_A_NAMED_WORD, partial(self._queue_named_words, position))

    def _queue_completions(self, position: int) -> None:
        for at, word in islice(self.evidence.classes.completions(self.words, position), _MAX_WORDS_TRIED):
            self._add(position, _FOR_A_NAMED_WORD, partial(self._edit, "insert", at, word, anew=True))

    def _queue_categories(self, position: int) -> None:
        word = self.words[position]
        own = {sense.category for sense in self.lexicon.senses(word)}
        for category in self._categories_at(position):
            cost = _FOR_A_CATEGORY + cost_of(self.evidence.of_category(word, category))
            cost += _FOR_THE_FURTHEST_WORD * (position == self.observation.furthest)
            if category not in own:
                self._add(position, cost, partial(self._give_category, position, category), "lexicon")
            for batch, later in enumerate(_FOR_A_BATCH):
                if category in own:
                    replace = partial(self._edit_by_class, "replace", position, category, batch)
                    self._add(position, _FOR_REPLACING + later, replace)
                else:
                    self._add(position, cost + later, partial(self._give_class, position, category, batch), "lexicon")

    def _categories_at(self, position: int) -> list[Value]:
        """At the end, many states do not PUSH, and so do not show what they want."""
        if self.search.trials.needs_interpreter or position == len(self.words):
            return list(self.evidence.arcs_naming)
        return [name for use, name in self._waiting(position) if use is Use.CATEGORY]

    def _queue_named_words(self, position: int) -> None:
        if self.search.trials.needs_interpreter:
            named = sorted(self.loose_ends.grammar.words, key=str)
        else:
            named = [name for use, name in self._waiting(position) if use is Use.WORD]
        for word in named:
            self._add(position, _FOR_A_NAMED_WORD, partial(self._edit, "insert", position, word))
            if self._has_word_at(position):
                related = _share_a_stem(str(self.words[position]), str(word))
                replace = partial(self._edit, "replace", position, word, related)
                self._add(position, _FOR_ANOTHER_FORM if related else _FOR_REPLACING, replace)

    def _find_waiting(self, position: int) -> dict[tuple[Use, Value], list[ArcPlace]]:
        """For each category and word, the arcs that stopped at the position, or by looking at it, for want of that."""
        chart, waiting = self.chart, defaultdict[tuple[Use, Value], list[ArcPlace]](list)
        for back in range(min(position, _LONGEST_PHRASE) + 1):
            for visit in chart.visits_at[position - back]:
                for arc in visit.state.arcs:
                    for wanted in self._wanted_by(arc.operations, 0, back, position):
                        waiting[wanted].append(visit.start_of(arc, arc.operations))
        for place in chart.arrivals_at(position):
            for wanted in self._wanted_by(place.operations, place.index, 0, position):
                waiting[wanted].append(place)
        for back in range(min(position, _FURTHEST_LOOK) + 1):
            for test, places in chart.refusals_at[position - back].items():
                looking = [each for each in places if back or not each.sense]
                for wanted in self._named_by(test, back > 0) if looking else ():
                    waiting[wanted] += looking
        return dict(waiting)

    def _wanted_by(self, operations: Operations, index: int, back: int, position: int) -> list[tuple[Use, Value]]:
        """What the head at the index wants at the position, if it begins `back` words before."""
        head = operations[index] if index < len(operations) else None
        if type(head) is ops.MatchWords and back < len(head.places):
            typed = zip(head.places, self.words[position - back : position], strict=False)
            return [(Use.WORD, e) for e in head.places[back]] if all(word in words for words, word in typed) else []
        if type(head) is ops.MatchCategory and not back:
            return [(Use.CATEGORY, each) for each in head.categories]
        if back or head is None:
            return []
        # An arc's later part may begin with a test, a PUSH or a SELECT, for which any word may do.
        return (
            [(Use.WORD, e) for e in head.roots]
            if type(head) is ops.MatchRoot
            else [_ANY] * (index > 0 or type(head) is ops.Select)
        )

    def _find_named_by(self, test: ops.Operation, ahead: bool) -> list[tuple[Use, Value]]:
        """A test that asks the lexicon for a feature may be made true by any word."""
        mentions = self.loose_ends.mentioned_by(test)
        uses = {each.use for each in mentions}
        if uses.isdisjoint((Use.PEEKS_AHEAD,) if ahead else (Use.PEEKS, Use.READS_STAR, Use.READS_SENSE)):
            return []
        named = {
            (e.use, e.name): None for e in mentions if e.use in (Use.CATEGORY, Use.WORD) and type(e.name) is not tuple
        }
        if ahead:
            named |= {
                (Use.WORD, e.name): None for e in mentions if e.use is Use.QUOTES and e.name in self._grammar_words
            }
        return [*named, _ANY] if Use.FEATURE in uses or not named else [*named]

    def _route(self, change: TrialChange, position: int, keeps_word: bool = False) -> ParseRoute | None:
        """Only those arcs are tried again that the new word may satisfy, or that the old one may have stopped."""
        repeats = keeps_word and self.words.count(self.words[position]) > 1
        if position >= len(self.words) or repeats or self._is_rewritten(change.words, position):
            return self.search.route(change)
        new = change.words[position]
        senses, old = change.senses.get(new) or self.lexicon.senses(new), self.lexicon.senses(self.words[position])
        categories = {each.category for each in senses}
        wanted = [_ANY, *((Use.CATEGORY, each) for each in categories ^ {each.category for each in old if keeps_word})]
        if not keeps_word:
            wanted += [(Use.WORD, each) for each in {new, self.words[position], *(sense.root for sense in senses)}]
            wanted += [(Use.CATEGORY, each.category) for each in old]
        waiting = self._waiting(position)
        places = {(id(place.visit), place.arc): place for each in wanted for place in waiting.get(each, ())}
        return self.search.route(change, sorted(places.values(), key=lambda each: self._visit_order[id(each.visit)]))

    def _is_rewritten(self, words: Sequence[Value], position: int) -> bool:
        """Whether the word may be the end of a compound."""
        return any(self.lexicon.has_readings(each) for each in words[max(0, position - 1) : position])

    # The jobs

    def _edit(self, kind: Kind, position: int, word: Value, related: bool = False, anew: bool = False) -> None:
        change = TrialChange(edited(self.words, kind, position, word))
        if change.words and (route := self.search.route(change) if anew else self._route(change, position)):
            self._keep(SuccessfulTrial(kind, position, change, route, word=word, related=related))

    def _insert_known(self, position: int, word: Value) -> None:
        """A word that the suite has beside one of its new neighbours."""
        change = TrialChange(edited(self.words, "insert", position, word))
        if route := self._route(change, position):
            category = next((each.sense.category for each in route.senses if each.word == word), None)
            self._keep(SuccessfulTrial("insert", position, change, route, category, word))

    def _edit_by_class(self, kind: Kind, position: int, category: Value, batch: int) -> None:
        """Put in some word of the category. One trial covers the batch, by a blank word that has all its senses."""
        classes = self._classes(category, batch)
        while classes and not self._is_solved(kind, position, category):
            senses = {BLANK: tuple(each.sense for each in classes)}
            route = self._route(TrialChange(edited(self.words, kind, position, BLANK), senses=senses), position)
            if route is None:
                return
            # The real word has other senses too, and may be ruled out by a test that names it.
            model = _class_read(route, BLANK, classes)
            change = TrialChange(edited(self.words, kind, position, model.word))
            if route := self.search.route(change):
                self._keep(SuccessfulTrial(kind, position, change, route, category, model.word))
            classes = [each for each in classes if each is not model]

    def _give_category(self, position: int, category: Value) -> None:
        """Give the word a category that it lacks, with its own roots and features, or those of the word list."""
        word = self.words[position]
        own = self.lexicon.senses(word)
        if all(sense.category != category for sense in own):
            classes = [_recategorised(word, sense, category) for sense in own]
            classes += self.evidence.listed_classes(word, category)
            if found := try_classes(word, classes, partial(self._route_with, word)):
                route, model = found
                change = TrialChange(self.words, senses={word: (model.sense, *own)})
                self._keep(SuccessfulTrial("word", position, change, route, category, word))
            elif self.evidence.of_category(word, category)[Evidence.FEATURES_FIT]:
                self._change_category(position, category)

    def _change_category(self, position: int, category: Value) -> None:
        """A test may refuse the word for a category that it has by mistake."""
        word = self.words[position]
        own = self.lexicon.senses(word)
        for wrong in own:
            senses = (_recategorised(word, wrong, category).sense, *(each for each in own if each is not wrong))
            change = TrialChange(self.words, senses={word: senses})
            if route := self.search.route(change):
                self._keep(SuccessfulTrial("word", position, change, route, category, word, lost=wrong.category))
                return

    def _give_class(self, position: int, category: Value, batch: int) -> None:
        """Give the word the category, with the features of some class. A word of that class can then replace it."""
        if category in self._solved["word", position]:
            return
        word, senses = self.words[position], self.lexicon.senses
        kin = [WordClass(e, sense, ()) for e in self.evidence.relatives(word) if not batch for sense in senses(e)]
        classes = [*(each for each in kin if each.sense.category == category), *self._classes(category, batch)]
        if classes and not (classes := [each for each in classes if is_mark(each.word) == is_mark(word)]):
            return
        own = senses(word)
        # A category that no word has yet is tried once, with no features.
        featureless = [WordClass(word, Sense(category, word, {}), ())] if batch == 0 else []
        # The word is its own root, unless tests want the model's, as they may for a form of "be".
        rooted = [each.with_root(word) for each in classes]
        inflected = [each for each in classes if each.word != each.sense.root and len(each.headwords) <= 1]
        if found := try_classes(word, [*rooted, *inflected] or featureless, partial(self._route_with, word)):
            route, model = found
            change = TrialChange(self.words, senses={word: (model.sense, *own)})
            self._keep(SuccessfulTrial("word", position, change, route, category, model.word))
            if classes:
                change = TrialChange(edited(self.words, "replace", position, model.word))
                self._keep(SuccessfulTrial("replace", position, change, route, category, model.word))

    def _route_with(self, word: Value, classes: list[WordClass]) -> ParseRoute | None:
        """Add the classes' senses to the word, wherever it occurs."""
        senses = (*(each.sense for each in classes), *self.lexicon.senses(word))
        return self._route(TrialChange(self.words, senses={word: senses}), self.words.index(word), keeps_word=True)

    def _keep(self, success: SuccessfulTrial) -> None:
        self.search.found.append(success)
        if success.category is not None:
            self._solved[success.kind, success.position].append(success.category)

    def _has_word_at(self, position: int) -> bool:
        return position < len(self.words) and not self.observation.is_silent(position)

    def _classes(self, category: Value, batch: int) -> list[WordClass]:
        classes = self.evidence.classes.of(category, _BATCH_ENDS[batch])
        if batch:
            return classes[_BATCH_ENDS[batch - 1] :]
        return [*(WordClass(*each, ()) for each in self.evidence.suite.commonest(category)[:_FROM_THE_SUITE]), *classes]

    def _is_solved(self, kind: Kind, position: int, category: Value) -> bool:
        """Whether there is already such a repair, or enough others like it."""
        found = self._solved[kind, position]
        return category in found or len(set(found)) >= _ENOUGH_AT_A_POSITION


def edited(words: Sequence[Value], kind: Kind, position: int, word: Value) -> tuple[Value, ...]:
    """The words after an insertion, a deletion or a replacement."""
    new = () if kind == "delete" else (word,)
    end = position if kind == "insert" else position + 1
    return (*words[:position], *new, *words[end:])


def _share_a_stem(first: str, second: str) -> bool:
    """Words that only arcs name have no entries to say that they are forms of one root, as "like" and "likes" are."""
    shared = len(commonprefix([first, second]))
    return shared >= _SHORTEST_STEM and max(len(first), len(second)) - shared <= _LONGEST_ENDING


def _recategorised(word: Value, sense: Sense, category: Value) -> WordClass:
    implied = ROOT_FEATURES.get(category, {}) if sense.root == word else {}
    return WordClass(word, Sense(category, sense.root, {**implied, **sense.features}), ())


def try_classes(
    word: Value, classes: list[WordClass], route_with: Callable[[list[WordClass]], ParseRoute | None]
) -> tuple[ParseRoute, WordClass] | None:
    """The route of a parse in which the word has these classes, and the class that it used."""
    while classes and (route := route_with(classes)):
        # A test that looks the word up sees the features of them all, so the class must also do by itself.
        model = _class_read(route, word, classes)
        if len(classes) == 1 or route_with([model]):
            return route, model
        classes = [each for each in classes if each is not model]
    return None


def _class_read(route: ParseRoute, word: Value, classes: list[WordClass]) -> WordClass:
    """The class in whose sense the parse read the word, or the first if no CAT arc read it so."""
    senses = [each.sense for each in route.senses if each.word == word]
    return next((each for sense in senses for each in classes if each.sense is sense), classes[0])
