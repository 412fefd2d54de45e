"""What speaks for a change to a word. Most of it is known before the trial, and so orders the search too."""

from __future__ import annotations

import math
import re
from collections import Counter, defaultdict
from collections.abc import Iterable
from difflib import SequenceMatcher
from functools import cache, cached_property
from itertools import product
from os.path import commonprefix

from atncore.analysis.why.answer import Explanation
from atncore.analysis.why.chart import SentenceChart
from atncore.analysis.why.evidence import Evidence, Weighed
from atncore.analysis.why.loose_ends import LooseEnds
from atncore.analysis.why.neighbours import WordPairs
from atncore.analysis.why.repairs import SuccessfulTrial
from atncore.analysis.why.suite_evidence import SuiteEvidence
from atncore.analysis.word_classes import WordClass, WordClasses
from atncore.grammar import operations as ops
from atncore.grammar.model import Arc
from atncore.lexicon.guessing import PROPER_NOUN, guess_from_ending
from atncore.lexicon.morphology import ADJECTIVE, ADVERB, NOUN, VERB
from atncore.lexicon.senses import Sense, merged_features
from atncore.lexicon.word_list import listed_senses
from atncore.lisp.values import Symbol, Value, symbol, symbols_in

_UNRELATED_FORMS = 4
_WORDS_COMPARED = 8
# A respelling that keeps the marks ranks before one that drops them.
_FOR_ALL_AS_TYPED = 0.25
_FEATURE = re.compile(r"[^][,\s]+")
_LISTED_CATEGORIES = (NOUN, VERB, ADJECTIVE, ADVERB)


class WordEvidence:
    def __init__(
        self,
        answer: Explanation,
        chart: SentenceChart,
        loose_ends: LooseEnds,
        classes: WordClasses,
        pairs: WordPairs,
        suite: SuiteEvidence,
    ) -> None:
        self.words = [token.word for token in answer.tokens]
        self._names = answer.unknown_names
        self._capitals = {token.word for token, _ in answer.unknown if token.text[:1].isupper()}
        self.chart = chart
        self.grammar = loose_ends.grammar
        self._arcs = loose_ends.arcs
        self.classes = classes
        self.lexicon = classes.lexicon
        self.pairs = pairs
        self.suite = suite
        self.relatives = cache(classes.relatives)
        self.of_category = cache(self._find_of_category)
        self._of_entry = cache(self._find_of_entry)
        self.listed = cache(self._find_listed)
        self._size = cache(classes.size)
        self._guessed = cache(self._find_guessed)
        self._has_feature = cache(classes.has_feature)
        heads = (each for arc in self._arcs for each in arc.operations if isinstance(each, ops.MatchCategory))
        self.arcs_naming = Counter(category for head in heads for category in head.categories)

    def of(self, success: SuccessfulTrial) -> Weighed:
        kind, position, words, new = success.kind, success.position, self.words, success.change.words
        if kind == "word":
            borrows = self.lexicon.knows(words[position]) and success.word != words[position]
            beside = self._usual_between(position, success.category)
            return self.of_category(words[position], success.category) | {
                Evidence.BORROWS: borrows,
                Evidence.USUAL_BETWEEN: beside,
            }
        known = kind == "insert" or self.lexicon.knows(words[position])
        related = success.related + _FOR_ALL_AS_TYPED * bool(success.typed)
        follows_stop = 0 < position == len(words) and is_mark(words[-1])
        evidence: Weighed = {
            Evidence.OTHER_FORM if known else Evidence.RESPELLING: related,
            Evidence.DROPS_A_NAME: kind != "insert" and words[position] in self._names,
            Evidence.DROPS_ATTESTED: not known and self.pairs.have(words[position]),
            Evidence.DOUBLED: kind == "delete" and position > 0 and words[position - 1] == words[position],
            Evidence.NAMED_WORD: kind != "delete" and success.category is None and not success.related,
            Evidence.MARK: follows_stop or is_mark(words[position] if kind == "delete" else success.word),
        }
        if success.category is not None:
            evidence |= self.of_new_word(success.category)
        if success.related and known:
            evidence[Evidence.FEATURES_APART] = self._features_apart(words[position], success.word)
        if kind == "replace" and not success.related:
            old = str(words[position])
            evidence[Evidence.BEGINS_ALIKE] = len(commonprefix([old, str(success.word)])) / (len(old) or 1)
            evidence |= self._of_rules(words[position], success.word, success.route.arcs)
        if kind != "delete":
            evidence[Evidence.SEEN_BESIDE] = sum(self.pairs.are_seen(new, position + each) for each in (0, 1))
        parted = (0,) if kind == "insert" else (0, 1)
        return evidence | {Evidence.SPLITS_A_PAIR: sum(self.pairs.are_seen(words, position + each) for each in parted)}

    def _usual_between(self, position: int, category: Value) -> float:
        others = self.pairs.between([*self.words[:position], *self.words[position + 1 :]], position)[:_WORDS_COMPARED]
        return sum(self.lexicon.senses(each)[0].category == category for each in others) / _WORDS_COMPARED

    def _of_rules(self, old: Value, new: Value, route: Iterable[Arc]) -> Weighed:
        """Only their rules and their letters suggest that "el" is a form of "la", where there are no entries."""
        taken = (visit.by.arc for visit in self.chart.visits if visit.by and visit.by.arc)
        pairs = product(_rules_for(old, taken), _rules_for(new, route))
        apart = [len(mine ^ theirs) / 2 for (left, mine), (other, theirs) in pairs if left is other]
        if not apart:
            return {}
        letters = SequenceMatcher(None, str(old), str(new)).ratio()
        return {Evidence.FEATURES_APART: min(apart), Evidence.BEGINS_ALIKE: letters}

    def of_new_word(self, category: Value) -> Weighed:
        """How common a category is in text is judged by the arcs that read it, and the suite's words that have it."""
        uses = self.arcs_naming[category] + self.suite.categories[category] + 1
        most = max((count + self.suite.categories[name] for name, count in self.arcs_naming.items()), default=0) + 1
        return {Evidence.RARE_CATEGORY: math.log(most / uses)}

    def _find_of_category(self, word: Value, category: Value) -> Weighed:
        (of_word, odd_features, beside, kin), size = self._of_entry(word), self._size(category)
        listed = {sense.category for sense in self.listed(word)}
        return {
            **of_word,
            **self.of_new_word(category),
            Evidence.FEATURES_FIT: any(self._has_feature(category, each) for each in odd_features),
            Evidence.FILED_AMONG: sum(category in each for each in beside) / (len(beside) or 1),
            Evidence.NAMED_WITH: word in self._named_with[category],
            Evidence.IN_WORD_LIST: category in listed,
            Evidence.NOT_IN_WORD_LIST: bool(listed) and category in _LISTED_CATEGORIES and category not in listed,
            Evidence.KIN_HAS_IT: category in kin,
            Evidence.CLOSED_CLASS: 0 if self._is_mentioned(word) else math.log(self._largest / (1 + size)),
            Evidence.SHAPE_MISFITS: self._misfit(word, category),
        }

    @cached_property
    def _largest(self) -> int:
        return 1 + max(map(self._size, self.classes.categories), default=0)

    def _is_mentioned(self, word: Value) -> bool:
        return is_mark(word) or word in self.grammar.words or self.pairs.have(word)

    def listed_classes(self, word: Value, category: Value) -> list[WordClass]:
        return [WordClass(word, each, ()) for each in self.listed(word) if each.category == category]

    def _find_listed(self, word: Value) -> list[Sense]:
        if not (self.lexicon.inflects_english and isinstance(word, Symbol)):
            return []
        return [Sense(kind, symbol(root), merged_features(more)) for kind, root, more in listed_senses(word.name)]

    def _misfit(self, word: Value, category: Value) -> int:
        guessed = self._guessed(word)
        if category in guessed or not guessed or (self._is_mentioned(word) and word not in self._names):
            return 0
        return 3 if word in self._names else 1

    def _find_guessed(self, word: Value) -> list[Value]:
        if self.lexicon.knows(word) or not self.lexicon.inflects_english:
            return []
        by_ending = [] if word in self._names else [category for category, _, _ in guess_from_ending(str(word))]
        return [each for each in [PROPER_NOUN] * (word in self._capitals) + by_ending if self._size(each)]

    def _find_of_entry(self, word: Value) -> tuple[Weighed, set[Value], list[set[Value]], set[Value]]:
        """With the features that are odd in its categories, and the categories of its neighbours and other forms."""
        senses, served, failed = self.lexicon.senses, self.suite.words_served[word], self.suite.words_failed[word]
        evidence: Weighed = {
            Evidence.NEW_WORD: not self.lexicon.knows(word),
            Evidence.WORD_SERVES: math.log(1 + served),
            Evidence.WORD_FAILS: failed / (1 + failed + served),
        }
        odd = {name for e in senses(word) for name in e.features if not self._has_feature(e.category, name, word)}
        beside = [{sense.category for sense in senses(each)} for each in self.classes.filed_beside(word)]
        kin = {sense.category for each in self.relatives(word) for sense in senses(each)}
        return evidence, odd, list(filter(None, beside)), kin

    @cached_property
    def _named_with(self) -> dict[Value, set[Value]]:
        found: dict[Value, set[Value]] = defaultdict(set)
        for arc in self._arcs:
            for head, test in zip(arc.operations, arc.operations[1:], strict=False):
                if isinstance(head, ops.MatchCategory) and isinstance(test, ops.Test):
                    for category in head.categories:
                        found[category].update(symbols_in(test.expression.form))
        return found

    def _features_apart(self, old: Value, new: Value) -> int:
        senses = self.lexicon.senses
        alike = [(a.features, b.features) for a in senses(old) for b in senses(new) if a[:2] == b[:2]]
        return min((sum(a.get(e) != b.get(e) for e in {*a, *b}) for a, b in alike), default=_UNRELATED_FORMS)


def _rules_for(word: Value, arcs: Iterable[Arc]) -> list[tuple[Symbol, set[str]]]:
    """The symbol and the features that each rule for the word gives it."""
    own = (arc for arc in dict.fromkeys(arcs) if arc.rule and word in arc.words)
    return [(arc.state, set(_FEATURE.findall(" ".join(arc.conditions() or ())))) for arc in own]


def is_mark(word: Value) -> bool:
    return not any(map(str.isalnum, str(word)))
