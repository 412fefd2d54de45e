"""The morphology that a description declares.

To inflect, it walks the slots from the stem outwards and builds each word. To analyse, it peels off what might be
affixes, undoes the rules on what is left, looks that up, and builds forwards to see whether the form comes out. So the
two directions cannot disagree, and no list of forms is ever made.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property, lru_cache
from typing import NamedTuple

from atncore.diagnostics import LimitReached
from atncore.lisp.values import Symbol, symbol
from atncore.morphology.building import (
    MisplacedAffix,
    Morph,
    Spelling,
    WordPlan,
    attach,
    fits,
    misfit,
    morphemes,
    spell,
    underlying,
)
from atncore.morphology.conditions import CATEGORY, PARADIGM, ROOT, all_hold, has_features
from atncore.morphology.description import IRREGULAR, UNNAMED, MorphDescription, Paradigm
from atncore.morphology.interface import GLOSS, DictionaryRoot, Features, IrregularForm, Roots, WordAnalysis
from atncore.morphology.network import END, SlotNetwork
from atncore.morphology.patterns import AT_WORD_EDGE, BOUNDARY, PatternItem, abstract_letters, expression
from atncore.morphology.rules import AffixSpeller, rules_to_undo
from atncore.morphology.segmenting import Layer, Segmenter
from atncore.morphology.stems import StemFinder

MAX_LETTERS = 100
MAX_READINGS = 20_000


class BuiltWord(NamedTuple):
    """A plan with its pieces, and the spellings that the rules make of them."""

    plan: WordPlan
    morphs: list[Morph]
    spellings: list[Spelling]


class DeclaredMorphology:
    def __init__(self, description: MorphDescription) -> None:
        self.description = description
        self.network = SlotNetwork(description)
        self.speller = AffixSpeller(description.rules)
        self.hidden = description.hidden
        self.spellings: Mapping[Symbol, str] = description.spellings
        self.codes: Mapping[Symbol, Mapping[str, str]] = _codes(description)
        self._unshown = description.hidden | {CATEGORY, PARADIGM, ROOT, GLOSS}
        self._finders: dict[int, StemFinder] = {}
        self.own_roots: Sequence[str] = ()
        self._starts = list(dict.fromkeys(self.network.starts.values()))

    def analyse(self, form: str, roots: Roots) -> list[WordAnalysis]:
        """Those with the fewest morphemes come first."""
        found: list[WordAnalysis] = []
        for word, index in self.readings(form, roots):
            if (analysis := self.analysis(word, index)) not in found:
                found.append(analysis)
        return sorted(found, key=lambda each: len(each.morphemes))

    def inflect(self, headword: str, wanted: Features, roots: Roots) -> Iterator[WordAnalysis]:
        for root in roots.spelt(headword):
            yield from self.forms(root, wanted, roots)

    def forms(self, root: DictionaryRoot, wanted: Features, roots: Roots) -> Iterator[WordAnalysis]:
        """As `inflect`, for one root, which need not be in the dictionary."""
        from atncore.morphology.planning import Planner  # Every start loads this module, and few inflect.

        paradigm = self.paradigm_of(root)
        bare = paradigm and self._bare(root, paradigm)
        if paradigm is None or bare is None:
            return
        state = self.network.starts[paradigm.category, paradigm.code]
        for plan in Planner(self.network, wanted).plans(bare, state):
            word = self.build(plan, roots)
            if isinstance(word, BuiltWord) and not self.blocker(plan, roots):
                analyses = (self.analysis(word, index) for index in range(len(word.spellings)))
                yield from (each for each in analyses if each.form and not abstract_letters(each.form))

    def inflects(self, category: Symbol, code: str) -> bool:
        return (category, code) in self.description.paradigms

    def likely_code(self, headword: str, category: Symbol) -> str | None:
        paradigm = self.likely_paradigm(headword, category)
        return paradigm.written if paradigm else None

    def paradigm_of(self, root: DictionaryRoot) -> Paradigm | None:
        return self.description.paradigms.get((root.category, root.paradigm))

    def likely_paradigm(self, headword: str, category: Symbol) -> Paradigm | None:
        """The first class whose `guess` fits the spelling; else the first with no `guess` whose citation form does."""
        paradigms = [each for each in self.description.paradigms.values() if each.category is category]
        for paradigm in paradigms:
            if any(re.search(_guess_expression(pattern), headword) for pattern in paradigm.guesses):
                return paradigm
        fitting = [each for each in paradigms if not each.guesses and self._stem_of(headword, each)]
        unnamed = [each for each in fitting if each.code == UNNAMED]
        return min(unnamed or fitting, key=lambda each: len(self._stem_of(headword, each) or ""), default=None)

    # Forwards

    def build(self, plan: WordPlan, roots: Roots) -> BuiltWord | MisplacedAffix:
        morphs = self._with_stem(plan, roots)
        if isinstance(morphs, MisplacedAffix):
            return morphs
        fault = misfit(plan, morphs)
        return fault or BuiltWord(plan, morphs, spell(underlying(morphs), plan.features, self.description.rules))

    def blocker(self, plan: WordPlan, roots: Roots) -> IrregularForm | None:
        """The listed form that takes the place of this one."""
        if plan.category is plan.root.category:
            for irregular in roots.blocking(plan.root):
                if has_features(plan.features, irregular.features):
                    return irregular
        return None

    def analysis(self, word: BuiltWord, index: int) -> WordAnalysis:
        plan, spelt = word.plan, word.spellings[index].word
        features = {name: value for name, value in plan.features.items() if name not in self._unshown}
        usual = index == 0 and all(affix.usual for affix, _ in plan.affixes)
        pieces = morphemes(plan, word.morphs, spelt)
        return WordAnalysis(spelt.replace(BOUNDARY, ""), plan.root.headword, plan.category, features, pieces, usual)

    def _bare(self, root: DictionaryRoot, paradigm: Paradigm) -> WordPlan | None:
        """None if the headword is not in the paradigm's citation form."""
        stem = self._stem_of(root.headword, paradigm)
        features = {**paradigm.features, **root.features, **_identity(paradigm), ROOT: root.headword}
        return WordPlan(root, stem, root.category, features) if stem else None

    def _with_stem(self, plan: WordPlan, roots: Roots) -> list[Morph] | MisplacedAffix:
        for alternant in self.description.stems:
            if alternant.name in plan.root.features and all_hold(alternant.conditions, plan.features):
                morphs = attach(plan, roots.stem(plan.root, alternant.name) or plan.stem)
                around = alternant.surroundings
                if around is None or (not isinstance(morphs, MisplacedAffix) and fits(around, morphs, -1)):
                    return morphs
        return attach(plan, plan.stem)

    def _stem_of(self, headword: str, paradigm: Paradigm) -> str | None:
        """The headword less the affix of its citation form."""
        for prefix, suffix in self._citations(paradigm):
            if headword.startswith(prefix) and headword.endswith(suffix) and len(headword) > len(prefix + suffix):
                return headword.removeprefix(prefix).removesuffix(suffix)
        return None

    def _citations(self, paradigm: Paradigm) -> list[tuple[str, str]]:
        if not paradigm.citation:
            return [("", "")]
        spellings = self.speller.spellings
        return [
            (prefix, suffix)
            for shape in paradigm.citation
            for prefix in (spellings(shape.prefix) if abstract_letters(shape.prefix) else [shape.prefix])
            for suffix in (spellings(shape.suffix) if abstract_letters(shape.suffix) else [shape.suffix])
        ]

    # Backwards

    @cached_property
    def _segmenter(self) -> Segmenter:
        return Segmenter(self.network, self.speller)

    def readings(self, form: str, roots: Roots) -> Iterator[tuple[BuiltWord, int]]:
        """The words that are spelt as the form, each with the number of that spelling."""
        for plan in self.candidates(form, roots):
            word = self.build(plan, roots)
            if isinstance(word, BuiltWord):
                forms = [each.word.replace(BOUNDARY, "") for each in word.spellings]
                if form in forms and not self.blocker(plan, roots):
                    yield word, forms.index(form)

    def candidates(self, form: str, roots: Roots, lenient: bool = False) -> Iterator[WordPlan]:
        """The plans that might be spelt as the form. If `lenient`, the conditions of affixes are not applied."""
        layers = self._layers(form)
        count = 0
        for text, state, finder in self._stem_places(layers):
            for root in finder.roots(text, roots):
                paradigm = finder.paradigms.get((root.category, root.paradigm))
                bare = paradigm and self._bare(root, paradigm)
                for plan in _plans(bare, state, text, layers, lenient) if bare else ():
                    if (count := count + 1) > MAX_READINGS:
                        message = f"{form} can be cut into morphemes in more than {MAX_READINGS:,} ways"
                        raise LimitReached(message, hint="look for affixes that `then` lets repeat")
                    yield plan

    def possible_stems(self, form: str) -> list[str]:
        """The stems that the form might be made from, in the dictionary or not. The longest come first."""
        texts = dict.fromkeys(text for text, _, _ in self._stem_places(self._layers(form)))
        return list(dict.fromkeys(stem for text in texts for stem in self._finder_for_all.stems(text)))

    @cached_property
    def _finder_for_all(self) -> StemFinder:
        """It undoes the rules of every paradigm, so one ending is worked on once."""
        return StemFinder({}, rules_to_undo(self.description.rules, {}), (), ())

    def _layers(self, form: str) -> dict[str, Layer]:
        return self._segmenter.layers(form) if len(form) <= MAX_LETTERS and BOUNDARY not in form else {}

    def _stem_places(self, layers: Mapping[str, Layer]) -> Iterator[tuple[str, int, StemFinder]]:
        """Each part of the form that may be a stem, with the state at which its paradigm would start."""
        for text, layer in layers.items():
            for state in self._starts:
                if state in layer.reached.states:
                    yield text, state, self._finders.get(state) or self._make_finder(state)

    def _make_finder(self, state: int) -> StemFinder:
        every = self.description.paradigms
        paradigms = {key: every[key] for key, start in self.network.starts.items() if start == state}
        identities = [_identity(paradigm) for paradigm in paradigms.values()]
        shared = {name: value for name, value in identities[0].items() if all(e[name] is value for e in identities)}
        citations = list(dict.fromkeys(each for paradigm in paradigms.values() for each in self._citations(paradigm)))
        stem_names = tuple(stem.name for stem in self.description.stems)
        finder = StemFinder(paradigms, rules_to_undo(self.description.rules, shared), citations, stem_names)
        return self._finders.setdefault(state, finder)


def _codes(description: MorphDescription) -> dict[Symbol, dict[str, str]]:
    codes: dict[Symbol, dict[str, str]] = {}
    for paradigm in description.paradigms.values():
        codes.setdefault(paradigm.category, {})[paradigm.code] = paradigm.written
    return {category: {**named, IRREGULAR: "irr", UNNAMED: UNNAMED} for category, named in codes.items()}


def _identity(paradigm: Paradigm) -> Features:
    code = paradigm.code
    return {CATEGORY: paradigm.category, PARADIGM: int(code) if re.fullmatch("[0-9]{1,9}", code) else symbol(code)}


@lru_cache(maxsize=256)
def _guess_expression(pattern: tuple[PatternItem, ...]) -> str:
    """A pattern may start with # as well as end with it."""
    anchored = pattern[:1] == (AT_WORD_EDGE,)
    return r"\A" + expression(pattern[1:]) if anchored else expression(pattern)


def _plans(start: WordPlan, state: int, text: str, layers: Mapping[str, Layer], lenient: bool) -> Iterator[WordPlan]:
    """Follow the layers outwards. `passed` are the states met since the last letter, which are not entered again."""
    stack: list[tuple[WordPlan, int, str, tuple[int, ...]]] = [(start, state, text, ())]
    while stack:
        plan, state, text, passed = stack.pop()
        reached, onward = layers[text]
        if state == END and not onward:
            yield plan
        moves = [(arc, text, (*passed, state)) for arc in reached.silent.get(state, ()) if arc.target not in passed]
        moves += [(arc, larger, ()) for larger, arcs in onward for arc in arcs.get(state, ())]
        for arc, larger, since in reversed(moves):
            if lenient or arc.affix is None or all_hold(arc.affix.conditions, plan.features):
                stack.append((plan.taking(arc), arc.target, larger, since))
