"""The lexicon as the parser sees it: a cheap view of the store, with the answers remembered."""

from __future__ import annotations

from collections.abc import Callable, Container, Iterable, Iterator, Mapping
from contextlib import contextmanager
from itertools import chain, islice
from typing import TypeAlias

from atncore.lexicon import dictionary
from atncore.lexicon.entries import Compound, Entry, implied_compound, key_of, read_entry, words_of
from atncore.lexicon.memo import JUNCTION, NO_WORD, LexiconMemo, OwnEntries, WordDescription, memo_for, remember
from atncore.lexicon.morphology import (
    NUMBER,
    ROOT_FEATURES,
    Features,
    candidate_roots,
    inflected_forms,
    inflections,
    likely_paradigm,
    regular_morphemes,
    written_paradigm,
)
from atncore.lexicon.roots import DictionaryRoots
from atncore.lexicon.senses import NO_REWRITES, Rewrites, Sense, merged_features
from atncore.lisp.context import GLOBALS
from atncore.lisp.store import Store
from atncore.lisp.values import NIL, Symbol, T, Value, symbol
from atncore.morphology.conditions import has_features
from atncore.morphology.interface import Morphology, WordAnalysis, root_gloss
from atncore.scanning.language import Language, language_of, spelling
from atncore.scanning.punctuation import typed_number
from atncore.scanning.scanner import Scanner
from atncore.scanning.segmentation import LONGEST_WORD, Junction, phrase_lengths, words_from
from atncore.scanning.shapes import SHAPES, shape_of
from atncore.scanning.tokens import Token

PRESERVE_CASE = symbol("*PRESERVE-CASE*")
GUESS_UNKNOWN_WORDS = symbol("*GUESS-UNKNOWN-WORDS*")
USE_WORD_LIST = symbol("*USE-WORD-LIST*")

FORMS_LISTED = 42
_WORD_TYPES = (Symbol, str, int, float)
_NO_ENTRIES = OwnEntries((), {})

# The number of words replaced, and the words that replace them.
Reading: TypeAlias = tuple[int, tuple[Value, ...]]


class Lexicon:
    """Another notation overrides the methods under "Rules", whose answers are remembered until `table` changes.

    Nothing is guessed about `arc_words`, the words that the grammar itself names.
    """

    table = dictionary.WORDS

    def __init__(self, store: Store, arc_words: Container[Value] = ()) -> None:
        self.store = store
        self.arc_words = arc_words
        self._state: tuple[object, object, LexiconMemo] | None = None
        self._assumed: Mapping[Value, tuple[Sense, ...]] = {}

    @contextmanager
    def assuming(self, senses: Mapping[Value, tuple[Sense, ...]]) -> Iterator[None]:
        """Within the block, these words have these senses in place of their own. No entry changes."""
        before, self._assumed = self._assumed, senses
        try:
            yield
        finally:
            self._assumed = before

    def recall(self, stored: Callable[[Value], tuple[Sense, ...] | None]) -> None:
        """Until an entry changes, take a word's senses from here if it has them: they were worked out before."""
        self._memo().stored = stored

    def senses(self, word: Value) -> tuple[Sense, ...]:
        if self._assumed and isinstance(word, _WORD_TYPES) and self._assumed.get(word):
            return self._assumed[word]
        senses, known, _, _, _ = self._look_up(word)
        return senses if known or not senses or word not in self.arc_words else ()

    def feature(self, word: Value, name: Value, category: Value = None) -> Value:
        """The feature's value in the first sense that has it."""
        senses = self.senses(word)
        for sense in senses:
            if name in sense.features and (category is None or sense.category is category):
                return sense.features[name]
        return NIL if senses or category is not None else merged_features(self._own_features(word)).get(name, NIL)

    def knows(self, word: Value) -> bool:
        return self._look_up(word).known

    def lists(self, word: Value) -> bool:
        """Whether the word is known for itself, and not only by its shape."""
        found = self._look_up(word)
        return found.known and not found.shaped

    def has_readings(self, word: Value) -> bool:
        return self._look_up(word).rewrites is not None

    def readings(self, word: Value, following: Iterable[Value]) -> list[Reading]:
        """The alternatives to the word itself: compounds, longest first, then substitutes."""
        if self.language.segment:
            return self._readings_across_cuts([word, *islice(following, 2 * LONGEST_WORD)])
        _, _, rewrites, _, seconds = self._look_up(word)
        if rewrites is None:
            return []
        found: list[Reading] = []
        if rewrites.compounds:
            later = list(islice(following, len(rewrites.compounds[0].phrase) - 1))
            # A word such as OF opens dozens, which nearly all fail at the second word.
            may_match = seconds is None or (later and _untwinned(later[0]) in seconds)
            later = list(map(_untwinned, later)) if may_match else later
            for phrase, replacement, _ in rewrites.compounds if may_match else ():
                if len(phrase) - 1 <= len(later) and all(map(tuple.__contains__, phrase[1:], later)):
                    found += [(len(phrase), (replacement,))] * ((len(phrase), (replacement,)) not in found)
        return found + [(1, phrase) for phrase in rewrites.substitutes]

    def scan(self, line: str, also_known: Container[Value] = ()) -> list[Token]:
        memo = self._memo()
        tokens = self._scanner().scan(line, self, also_known)
        return self._weigh_capitals(tokens, also_known) if memo.keep_case or memo.guessing else tokens

    def guesses(self, tokens: Iterable[Token]) -> dict[str, list[str]]:
        """The categories that were guessed for each unknown word."""
        if not self._memo().guessing:
            return {}
        guessed = {str(token.word): self.senses(token.word) for token in tokens if not self.knows(token.word)}
        return {
            word: list(dict.fromkeys(str(each.category) for each in senses))
            for word, senses in guessed.items()
            if senses
        }

    def entries(self, word: Value) -> tuple[Entry | Compound, ...]:
        """The word's entries, and the compounds that it occurs in, each with its `form` and `span`."""
        if not isinstance(word, _WORD_TYPES):
            return ()
        if not (memo := self._memo()).keep_case:
            return self._filed(key_of(word), memo)
        filed = self._filed(self._key(word))
        return tuple(each for each in filed if spelling(str(word)) in map(str, words_of(each)))

    def forms(self, word: Value, most: int = FORMS_LISTED, wanted: Features | None = None) -> list[tuple[Value, Sense]]:
        """The regular inflections of a root, each in its usual spelling.

        A project's own paradigms may be large: of those it gives the first few, with the wanted features.
        """
        if self.morphologies:
            found = (each for each in self.regular_forms(self.roots.small(word), wanted or {}) if each.usual)
            return [
                (self.roots.word_like(word, each.form), Sense(each.category, word, merged_features(each.features)))
                for each in islice(found, most)
            ]
        return self._english_forms(word)

    def regular_analyses(self, word: Value) -> list[tuple[Sense, WordAnalysis]]:
        """The senses that the project's morphology gives a word, each with its morphemes."""
        form, own = self.roots.small(word), self._own_features(word) if self._is_no_root(word) else {}
        return [
            (Sense(each.category, root, merged_features(own, each.features)), each)
            for morphology in self.morphologies
            for each in morphology.analyse(form, self.roots)
            for root in self.roots.root_words(each.root, word)
        ]

    def guessed_analyses(self, word: Value) -> Iterator[tuple[Sense, WordAnalysis]]:
        """The same for a word that the lexicon lacks, taken for a form of a new root."""
        from atncore.lexicon.guessed_roots import with_new_root
        from atncore.lexicon.guessing import GUESSED, typing_of

        form = self.roots.small(word)
        if isinstance(word, Symbol) and not self.inflects_english and any(map(str.isalpha, form)):
            capital, opens_sentence, _ = typing_of(word)
            for morphology in self.morphologies:
                for each in with_new_root(morphology, form, capital, opens_sentence or not capital):
                    root = self.roots.word_like(word, each.root)
                    yield Sense(each.category, root, merged_features(each.features, {GUESSED: T})), each

    def regular_forms(self, headword: str, wanted: Features) -> Iterator[WordAnalysis]:
        """The forms that morphology gives a root, which is in small letters."""
        for morphology in self.morphologies:
            yield from morphology.inflect(headword, wanted, self.roots)
        for form, sense in self._english_forms(self.word_for(headword)) if self.inflects_english else ():
            if has_features(sense.features, wanted):
                text, gloss = str(form).lower(), root_gloss(headword, sense.features)
                morphemes = regular_morphemes(text, headword, gloss, sense.features)
                yield WordAnalysis(text, headword, sense.category, sense.features, morphemes)

    def likely_paradigm(self, headword: str, category: Symbol) -> str:
        """The code, as an entry writes it, that a new root of this spelling would have."""
        if self.inflects_english:
            return written_paradigm(category, likely_paradigm(headword, category))
        guesses = (each.likely_code(self.language.lower(headword), category) for each in self.morphologies)
        return next(filter(None, guesses), "*")

    @property
    def inflects_english(self) -> bool:
        """It does unless the project declares paradigms of its own."""
        return not any(each.codes for each in self.morphologies)

    @property
    def morphologies(self) -> tuple[Morphology, ...]:
        return dictionary.morphologies(self.store)

    @property
    def roots(self) -> DictionaryRoots:
        memo = self._memo()
        if memo.roots is None:
            memo.roots = DictionaryRoots(self.store, self.language, memo.keep_case)
        return memo.roots

    def categories(self) -> list[Symbol]:
        """Every category that some entry has. This reads the whole dictionary."""
        return list(dict.fromkeys(sense.category for word in self.words() for sense in self.find_senses(word)))

    @property
    def keeps_case(self) -> bool:
        return self._memo().keep_case

    @property
    def language(self) -> Language:
        return language_of(self.store)

    # Rules

    def words(self) -> list[Value]:
        """Every word that has an entry or occurs in a compound, without its regular inflections."""
        keys = dictionary.keys(self.store)
        if not self.keeps_case:
            return [self.word_for(key.lower()) for key in keys if key]
        filed = (word for key in keys for each in self._filed(key) for word in words_of(each))
        return list(dict.fromkeys(filed))

    def spellings(self) -> list[str]:
        """Those of `words`, in alphabetical order. For a large lexicon this is much the quicker."""
        if self.keeps_case:
            return sorted(map(str, self.words()), key=key_of)
        return sorted(filter(None, dictionary.keys(self.store)))

    def word_for(self, text: str) -> Value:
        """The word that typed text stands for."""
        number = typed_number(text)
        if number is not None:
            return number
        memo = self._memo()
        return symbol(spelling(text) if memo.keep_case else memo.language.fold(text))

    def find_senses(self, word: Value) -> tuple[Sense, ...]:
        senses = list(self._listed_senses(word))
        listed = {sense.category for sense in senses}
        if isinstance(word, int | float):
            senses += [Sense(NUMBER, word, merged_features(self._own_features(word)))] * (NUMBER not in listed)
        elif self.inflects_english:
            senses += (sense for sense in self._inflected_senses(word) if sense.category not in listed)
        if self.morphologies and not isinstance(word, int | float):
            senses += (sense for sense, _ in self.regular_analyses(word))
        return tuple(sense for index, sense in enumerate(senses) if sense not in senses[:index])

    def find_rewrites(self, word: Value) -> Rewrites:
        entries = self.entries(word)
        if not entries:
            return NO_REWRITES
        name = self.word_for(str(word)) if isinstance(word, str) and word else _untwinned(word)
        opened = [each for each in entries if isinstance(each, Compound) and name in each.phrase[0]]
        substitutes = (phrase for entry in entries if isinstance(entry, Entry) for phrase in entry.substitutes)
        return Rewrites(tuple(sorted(opened, key=lambda each: -len(each.phrase))), tuple(dict.fromkeys(substitutes)))

    def is_listed(self, word: Value) -> bool:
        """Whether a word counts as known even if it has no senses."""
        return bool(self.entries(word))

    # The workings

    def _memo(self) -> LexiconMemo:
        store, state = self.store, self._state
        words, settings = store.stamp(self.table), store.stamp(GLOBALS)
        if state is None or state[0] is not words or state[1] is not settings:
            names = (PRESERVE_CASE, GUESS_UNKNOWN_WORDS, USE_WORD_LIST)
            switches = (store.get(GLOBALS, name, NIL) is not NIL for name in names)
            kind: type = type(self)
            state = self._state = (words, settings, memo_for(kind, words, self.language, *switches))
        return state[2]

    def _look_up(self, word: Value) -> WordDescription:
        if not isinstance(word, _WORD_TYPES):
            return NO_WORD
        if isinstance(word, Junction):
            return JUNCTION
        memo = self._memo()
        key = (word,) if type(word) is float else word  # To a dict, 1.0 is 1.
        found = memo.words.get(key)
        if found is None:
            found = remember(memo.words, key, self._describe(word, memo))
            if not found.known or isinstance(word, int | float):
                memo.note_stranger(key)
        return found

    def _describe(self, word: Value, memo: LexiconMemo) -> WordDescription:
        if memo.stored and (stored := memo.stored(word)):
            return WordDescription(stored, True, None)
        senses, rewrites = self.find_senses(word), self.find_rewrites(word)
        known = bool(senses) or any(rewrites) or self.is_listed(word)
        if not known and isinstance(word, Symbol) and (shape := shape_of(word.name, self._scanner().shapes)):
            return WordDescription(
                tuple(each._replace(root=word) for each in self._shape_senses(shape)), True, None, shaped=True
            )
        from_list = memo.word_list and not known
        if from_list and isinstance(word, Symbol):
            from atncore.lexicon.word_list import listed_senses

            senses = tuple(
                Sense(kind, symbol(root), merged_features(more)) for kind, root, more in listed_senses(word.name)
            )
            known = bool(senses)
        if memo.guessing and isinstance(word, Symbol) and not self.inflects_english:
            senses = senses if known else tuple(sense for sense, _ in self.guessed_analyses(word))
        elif memo.guessing and isinstance(word, Symbol) and (not known or memo.word_list):
            from atncore.lexicon.guessing import GUESSED, guess, guess_for_known, guess_for_listed, guess_in_text

            if known:
                categories = {sense.category for sense in senses}
                guessed = guess_for_known(word, categories)
                if from_list:
                    guessed = chain(guessed, guess_for_listed(word, categories))
            else:
                guessed = guess_in_text(word) if memo.word_list else guess(word)
            senses += tuple(
                Sense(kind, symbol(root), merged_features(more, {GUESSED: T})) for kind, root, more in guessed
            )
        if not any(rewrites):
            return WordDescription(senses, known, None)
        places = [each.phrase[1:2] for each in rewrites.compounds]
        seconds = tuple(word for place in places for word in place[0]) if all(places) else None
        return WordDescription(senses, known, rewrites, seconds=seconds)

    def _filed(self, key: str, memo: LexiconMemo | None = None) -> tuple[Entry | Compound, ...]:
        memo = memo or self._memo()
        found = memo.entries.get(key)
        if found is None:
            forms = dictionary.forms_for(self.store, key)
            if not forms:
                return ()
            entries = [read_entry(form, memo.keep_case, memo.language) for form in forms]
            # Under one of its parts, a word with blanks is a compound.
            filed = (" " not in key and implied_compound(each, memo.keep_case) or each for each in entries)
            found = remember(memo.entries, key, tuple(filed))
        return found

    def _key(self, word: Value) -> str:
        return self.language.fold(str(word)) if self.keeps_case else key_of(word)

    def _scanner(self) -> Scanner:
        memo = self._memo()
        if memo.scanner is None:
            memo.scanner = Scanner(self.language, tuple(name for name in SHAPES if self._filed(name)))
        return memo.scanner

    def _shape_senses(self, shape: str) -> Iterator[Sense]:
        for entry in self._filed(shape)[:1]:
            yield from self._listed_senses(entry.word)

    def _readings_across_cuts(self, words: list[Value]) -> list[Reading]:
        """Each word that starts at a junction, after its own compounds and substitutes."""
        found: list[Reading] = []
        for count, word in words_from(words[0]):
            compounds, substitutes = self._look_up(word).rewrites or NO_REWRITES
            for phrase, replacement, _ in compounds:
                found += ((count + more, (replacement,)) for more in phrase_lengths(phrase[1:], words[count:]))
            found += ((count, phrase) for phrase in substitutes)
            if word is not words[0]:
                found.append((count, (word,)))
        return list(dict.fromkeys(found))

    def _own(self, word: Value) -> OwnEntries:
        known = self._memo().own if type(word) is Symbol else {}
        found = known.get(word) if known else None
        if found is None:
            entries = tuple([each for each in self.entries(word) if isinstance(each, Entry)])
            if not entries:
                return _NO_ENTRIES
            features = {name: value for entry in entries for name, value in entry.features.items()}
            found = remember(known, word, OwnEntries(entries, features))
        return found

    def _own_entries(self, word: Value) -> tuple[Entry, ...]:
        return self._own(word).entries

    def _own_features(self, word: Value) -> Features:
        return self._own(word).features

    def _root_features(self, root: Value, category: Symbol) -> Features:
        """What a listed form inherits: its root's FEATURES and, if the root has just one such sense, those of that."""
        listings = (each for entry in self._own_entries(root) for each in entry.listings)
        senses = [each.features for each in listings if each.paradigm and each.category is category]
        return {**self._own_features(root), **senses[0]} if len(senses) == 1 else self._own_features(root)

    def _listed_senses(self, word: Value) -> Iterator[Sense]:
        entries, own = self._own(word)
        morphologies = self.morphologies if entries else ()
        for entry in entries:
            for category, paradigm, root, features in entry.listings:
                if morphologies and paradigm and any(each.inflects(category, paradigm) for each in morphologies):
                    continue  # Its paradigm says what the bare headword means, if it is a word at all.
                supplied = ROOT_FEATURES.get(category, {}) if not morphologies or self.inflects_english else {}
                inherited = supplied if paradigm else self._root_features(root, category)
                yield Sense(category, root, merged_features(inherited, own, features))

    def _is_no_root(self, word: Value) -> bool:
        return not any(entry.listings for entry in self._own_entries(word))

    def _english_forms(self, word: Value) -> list[tuple[Value, Sense]]:
        return [
            (symbol(name), Sense(category, root, merged_features(self._own_features(root), of_sense, features)))
            for entry in self._own_entries(word)
            for category, paradigm, root, of_sense in entry.listings
            for name, features in inflected_forms(str(root), category, paradigm)
        ]

    def _inflected_senses(self, word: Value) -> Iterator[Sense]:
        key, memo = self._key(word), self._memo()
        for stem in candidate_roots(key):
            if not (filed := self._filed(stem, memo)):
                continue
            listings = [each for entry in filed if isinstance(entry, Entry) for each in entry.listings]
            for category, paradigm, root, of_sense in listings:
                if memo.keep_case and not str(word).startswith(str(root)[: max(1, len(stem) - 2)]):
                    continue
                for spell, features, ending in inflections(category, paradigm):
                    if not key.endswith(ending):
                        continue
                    usual, *others = spell(stem)
                    if key == usual or (key in others and not self._usually_spells(stem + "E", category, key)):
                        inherited, own = self._own_features(root), self._own_features(word)
                        yield Sense(category, root, merged_features(inherited, of_sense, own, features))

    def _usually_spells(self, root: str, category: Symbol, key: str) -> bool:
        """HOPED is taken for a form of HOP only where there is no HOPE."""
        listings = (each for entry in self._filed(root) if isinstance(entry, Entry) for each in entry.listings)
        paradigms = (each.paradigm for each in listings if each.category is category)
        return any(each.spell(root)[0] == key for paradigm in paradigms for each in inflections(category, paradigm))

    def _weigh_capitals(self, tokens: list[Token], also_known: Container[Value]) -> list[Token]:
        """An unknown word with a capital may be a known one that opens the sentence, or else a name.

        With the word list, a hyphen in or after a word is noted too.
        """
        from atncore.lexicon.guessing import Typing, may_be_name, noting_hyphen, twin

        memo = self._memo()
        uses_word_list = memo.word_list and memo.guessing
        first = next((token for token in tokens if token.text[0].isalnum()), None)
        for index, token in enumerate(tokens):
            word, text = token.word, token.text
            if text[0].isupper() and not self.knows(word) and word not in also_known:
                lowered = self.word_for(self.language.lower(text[0]) + text[1:])
                if token is first and (self.knows(lowered) or lowered in also_known):
                    tokens[index] = token._replace(word=lowered)
                elif memo.guessing and isinstance(word, Symbol):
                    tokens[index] = token._replace(word=twin(word, Typing(True, token is first)))
            elif text[0].isupper() and uses_word_list and word not in also_known:
                before = tokens[index - 1].text if token is not first else ""
                after = tokens[index + 1].text if index + 1 < len(tokens) else ""
                if may_be_name({sense.category for sense in self.senses(word)}, before, text, after):
                    tokens[index] = token._replace(word=twin(word, Typing(True, token is first)))
        return list(map(noting_hyphen, tokens)) if uses_word_list else tokens


def _untwinned(word: Value) -> Value:
    """The word itself, for the twin that stands for it where it has a capital or a hyphen."""
    return symbol(word.name) if isinstance(word, Symbol) else word
