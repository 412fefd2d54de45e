"""GATN's lexicon: ("word" ((ctgy . n) (feature . value)…)…). Words are strings, and keep their letter case."""

from __future__ import annotations

import re
from bisect import bisect_right
from collections.abc import Container, Iterator

from atncore.diagnostics import AtnError, Diagnostic
from atncore.dialects.listed_words import ListedLexicon
from atncore.lexicon.entries import Compound, Entry, Listing
from atncore.lexicon.lexicon import FORMS_LISTED, Lexicon
from atncore.lexicon.morphology import (
    ADJECTIVE,
    NOUN,
    TENSE,
    VERB,
    Features,
    candidate_roots,
    inflected_forms,
    likely_paradigm,
)
from atncore.lexicon.senses import Rewrites, Sense
from atncore.lisp.context import Console
from atncore.lisp.library.trees import leaves
from atncore.lisp.printer import show_brief
from atncore.lisp.values import NIL, Dotted, Located, Symbol, T, Value, as_list, dotted, fold, plain, span_of, symbol
from atncore.scanning.language import spelling
from atncore.scanning.tokens import Token

CTGY, ROOT, NUM, SING, PLUR, PRES, PAST = map(symbol, ("CTGY", "ROOT", "NUM", "SING", "PLUR", "PRES", "PAST"))
_PPRT, _PRESPRT, _MULTI_START, _MULTI_REST = map(symbol, ("PPRT", "PRESPRT", "MULTI-START", "MULTI-REST"))
_DEFAULTS: dict[Symbol, Features] = {NOUN: {NUM: SING}, VERB: {TENSE: PRES}}
# What belongs to one form of a word, and so is not taken from its root's entry.
_NOT_INHERITED = (TENSE, _PPRT, _PRESPRT)
# For each ending: the category of the stem, that of the form, and the form's features.
_ENDINGS: dict[str, tuple[tuple[Symbol, Symbol, Features], ...]] = {
    "s": ((VERB, VERB, {TENSE: PRES}), (NOUN, NOUN, {NUM: PLUR})),
    "ed": ((VERB, VERB, {TENSE: PAST, _PPRT: T}),),
    "ing": ((VERB, VERB, {_PRESPRT: T}), (VERB, ADJECTIVE, {})),
}
# The features that name an irregular form, each with the regular ending that it replaces.
_IRREGULAR = {NOUN: ((PLUR, "s"),), VERB: ((PAST, "ed"), (PRES, "s"))}
# Endings that make a word of its own from a listed stem: the category of the stem, and that of the word.
_DERIVATIONS = {
    "er": ((ADJECTIVE, ADJECTIVE), (VERB, NOUN)),
    "est": ((ADJECTIVE, ADJECTIVE),),
    "ment": ((VERB, NOUN),),
    "ness": ((ADJECTIVE, NOUN),),
    "less": ((NOUN, ADJECTIVE),),
    "ive": ((VERB, ADJECTIVE),),
    "ize": ((ADJECTIVE, VERB),),
}
_NATIVE_FEATURES = {"SG": (NUM, SING), "3SG": (NUM, SING), "PL": (NUM, PLUR), "PRESENT": (TENSE, PRES)}
_NATIVE_FLAGS = {"PASTPART": _PPRT, "PRESPART": _PRESPRT}
_WORD = re.compile(r"""[,:;.!?()\[\]{}'/"“”‘’]|[^\s,:;.!?()\[\]{}'/"“”‘’\ufeff\u200b]+""")
_CASELESS_CALL = re.compile(r"\s*\(:\s(.*)\)\s*", re.DOTALL)
ENTRY_EXAMPLE = '("geese" ((ctgy . n) (root . "goose") (num . plur)))'
_ENTRY_HINT = f"an entry looks like {ENTRY_EXAMPLE}"


def read_entry(console: Console, located: Located) -> Entry:
    form, span = located
    if not isinstance(form, tuple) or len(form) < 2 or isinstance(form[0], tuple | Dotted):
        raise AtnError(f"{show_brief(form)} is not a lexical entry", span, _ENTRY_HINT, "malformed-entry")
    word, listings = spelling(str(form[0])), []
    for index, pairs in enumerate(form[1:], 1):
        if not isinstance(pairs, tuple) or not all(isinstance(pair, tuple | Dotted) and pair for pair in pairs):
            message = f"{show_brief(pairs)} is not a list of (feature . value) pairs"
            raise AtnError(message, span_of(form, index), _ENTRY_HINT, "malformed-entry")
        features = dict(reversed([_pair(console, pairs, place) for place in range(len(pairs))]))
        category = features.get(CTGY)
        if isinstance(category, Symbol):
            root = features.get(ROOT) or word
            listings.append(Listing(category, None, root, {ROOT: root, **_DEFAULTS.get(category, {}), **features}))
        else:
            message = f'this sense of "{word}" has no category, so it is left out'
            console.warn(Diagnostic("warning", "malformed-entry", span_of(form, index), message, "add (ctgy . …)"))
    return Entry(word, tuple(listings), {}, (), form)


def _pair(console: Console, pairs: Value, place: int) -> tuple[Symbol, Value]:
    pair = plain(pairs[place])
    if isinstance(pair, Dotted):
        return pair.items[0], dotted(pair.items[1:], pair.tail)
    name, value = pair[0], pair[1:]
    if len(value) == 1 and isinstance(value[0], Symbol) and len(value[0].name) > 1 and value[0].name[0] == ".":
        mended = symbol(value[0].name[1:])
        message = f"{show_brief(pair)} lacks a space after its dot, and is read as ({name} . {mended})"
        console.warn(Diagnostic("warning", "damaged-pair", span_of(pairs, place), message))
        return name, NIL if mended.name == "NIL" else mended
    return name, value[0] if name in (CTGY, ROOT) and len(value) == 1 else value


def _stems(word: str, ending: str) -> list[str]:
    """What the word may be a regular form of, the likeliest first."""
    stem = word.removesuffix(ending)
    others = [word[: len(root) - 1] + root[-1].lower() for root in candidate_roots(word.upper()) if word.isascii()]
    with_e = [] if ending == "s" or stem.endswith("e") else [stem + "e"]
    return list(dict.fromkeys([*with_e, stem, *others]))


def _guessed_stem(word: str, ending: str) -> str:
    from atncore.lexicon.guessing import guess_from_ending

    if word.endswith("oes"):
        return word[:-2]
    return next((root for _, root, _ in guess_from_ending(word) if root != word), word.removesuffix(ending))


def _ending_of(word: str) -> str | None:
    fitting = (ending for ending in _ENDINGS if word.endswith(ending) and len(word) > len(ending) + 1)
    return next(fitting, None) if word.isalpha() and not word.endswith("ss") else None


class GatnLexicon(ListedLexicon):
    _continuations: tuple[object, frozenset[Value]] | None = None

    @property
    def keeps_case(self) -> bool:
        return True

    def word_for(self, text: str) -> Value:
        return spelling(text)

    def words(self) -> list[Value]:
        return list(dict.fromkeys([*self.listed_words(), *(str(each).lower() for each in self._native.words())]))

    def forms(self, word: Value, most: int = FORMS_LISTED, wanted: Features | None = None) -> list[tuple[Value, Sense]]:
        """The regular forms of a listed root, but for those in whose place its entry names another."""
        if not self.listed_entry(word):
            return [(str(form).lower(), _as_gatn(sense)) for form, sense in self._native.forms(symbol(fold(str(word))))]
        found: list[tuple[Value, Sense]] = []
        for category, root, features in self.listed_senses(word):
            if category in _IRREGULAR and root == word and word.isalpha() and word.islower() and word != "be":
                replaced = [ending for name, ending in _IRREGULAR[category] if name in features]
                spellings = inflected_forms(fold(word), category, likely_paradigm(fold(word), category))
                forms = (form.lower() for form, _ in spellings if not form.lower().endswith(tuple(replaced)))
                found += ((form, each) for form in forms for each in self.senses(form) if each.root == word)
        return found

    def scan(self, line: str, also_known: Container[Value] = ()) -> list[Token]:
        call = _CASELESS_CALL.fullmatch(line)
        found = _WORD.finditer(line, *call.span(1)) if call else _WORD.finditer(line)
        ends = [each.end() for each in re.finditer(r"\S+", line)]
        tokens = [Token(spelling(each[0]), each[0], each.start(), bisect_right(ends, each.start())) for each in found]
        for index, token in enumerate(tokens if call else tokens[:1]):
            word = token.word
            if call or word[0].isupper():
                recased = [word[0].lower() + word[1:], word.lower()]
                options = [word, *recased, word.capitalize(), word.upper()] if call else [word, *recased]
                known = (each for each in options if self.knows(each) or each in also_known)
                guessed = (each for each in options[2 if call else 1 :] if self.senses(each))
                tokens[index] = token._replace(word=next(known, None) or next(guessed, word))
        return tokens

    def senses(self, word: Value) -> tuple[Sense, ...]:
        return super().senses(word) or (tuple(self._guessed_senses(word)) if isinstance(word, str) else ())

    def feature(self, word: Value, name: Value, category: Value = None) -> Value:
        return super().feature(self.lexeme(word), name, category)

    def lexeme(self, value: Value) -> Value:
        """The word that a string, a symbol, a node or a set of one of those stands for."""
        atom = next(leaves(value))
        if atom is NIL or isinstance(atom, str):
            return atom
        name = str(atom)
        options = [name, name.lower(), name.capitalize()] if name.isupper() else [name]
        return next(filter(self.knows, options), name.lower() if isinstance(atom, Symbol) else name)

    def entries(self, word: Value) -> tuple[Entry | Compound, ...]:
        entry = self.listed_entry(self.lexeme(word) if isinstance(word, Symbol) else word)
        return (entry,) if entry else self._native.entries(word)

    def is_listed(self, word: Value) -> bool:
        return self.listed_entry(word) is not None

    def find_senses(self, word: Value) -> tuple[Sense, ...]:
        if not isinstance(word, str):
            return ()
        if self.listed_entry(word):
            senses = (each for each in self.listed_senses(word) if each.category is not _MULTI_START)
            return tuple(self._inheriting(word, each) for each in senses)
        native = self._native
        return (
            tuple(self._regular_senses(word))
            or tuple(map(_as_gatn, native.senses(native.word_for(word))))
            or tuple(self._derived_senses(word))
        )

    def find_rewrites(self, word: Value) -> Rewrites:
        openers = [each for each in self.listed_senses(word) if each.category is _MULTI_START]
        phrases = [[word, *map(str, as_list(each.features.get(_MULTI_REST, NIL)))] for each in openers]
        entries = [(phrase, self.listed_entry(" ".join(phrase))) for phrase in phrases if len(phrase) > 1]
        compounds = [Compound(tuple((w,) for w in phrase), each.word, each.form) for phrase, each in entries if each]
        return Rewrites(tuple(sorted(compounds, key=lambda each: -len(each.phrase))), ())

    def knows(self, word: Value) -> bool:
        return super().knows(word) or word in self._continuation_words()

    def _continuation_words(self) -> frozenset[Value]:
        """The words that follow the first in a lexeme of several."""
        stamp = self.store.stamp(self.table)
        if self._continuations is None or self._continuations[0] is not stamp:
            words = (part for word in self.listed_words() if " " in word for part in word.split()[1:])
            self._continuations = (stamp, frozenset(words))
        return self._continuations[1]

    @property
    def _native(self) -> Lexicon:
        return Lexicon(self.store)

    def _inheriting(self, word: str, sense: Sense) -> Sense:
        root = str(sense.root)
        listed = () if root == word else self.listed_senses(root) or self.listed_senses(root.lower())
        above = next((each.features for each in listed if each.category is sense.category), {})
        inherited = {name: value for name, value in above.items() if name not in _NOT_INHERITED}
        return sense._replace(features={**inherited, **sense.features})

    def _regular_senses(self, word: str) -> Iterator[Sense]:
        ending = _ending_of(word)
        for stem_category, category, features in _ENDINGS[ending] if ending else ():
            for stem in _stems(word, ending or ""):
                listed = [each for each in self.listed_senses(stem) if each.category is stem_category]
                uninflected = [each for each in listed if each.features.get(TENSE, PRES) is PRES]
                for sense in uninflected:
                    singular = {NUM: SING} if ending == "s" and NUM in sense.features else {}
                    yield _inflected_sense(
                        word, stem_category, category, sense.root, {**sense.features, **singular, **features}
                    )
                if uninflected:
                    break

    def _derived_senses(self, word: str) -> Iterator[Sense]:
        ending = next((each for each in _DERIVATIONS if word.endswith(each) and len(word) > len(each) + 1), None)
        if ending is None:
            return
        stem = word.removesuffix(ending)
        stems = [stem, stem + "e", re.sub(r"i$", "y", stem), re.sub(r"(.)\1$", r"\1", stem)]
        listed = {sense.category for each in stems for sense in self.listed_senses(each)}
        for stem_category, category in _DERIVATIONS[ending]:
            if stem_category in listed:
                yield Sense(category, word, {**_DEFAULTS.get(category, {}), CTGY: category, ROOT: word})

    def _guessed_senses(self, word: str) -> Iterator[Sense]:
        ending = _ending_of(word)
        if ending and not self.knows(word) and not any(map(self.is_listed, _stems(word, ending))):
            root = _guessed_stem(word, ending)
            for stem_category, category, features in _ENDINGS[ending]:
                yield _inflected_sense(word, stem_category, category, root, {**_DEFAULTS[stem_category], **features})


def _inflected_sense(word: str, stem_category: Symbol, category: Symbol, root: Value, features: Features) -> Sense:
    """A form whose category is not its stem's is a word in its own right."""
    if category is not stem_category:
        return Sense(category, word, {CTGY: category, ROOT: word})
    return Sense(category, root, {**features, CTGY: category, ROOT: root})


def _as_gatn(sense: Sense) -> Sense:
    """A sense from a native entry, with its root as a string and its features under GATN's names too."""
    root, features = str(sense.root).lower(), dict(sense.features)
    features |= dict(_NATIVE_FEATURES[str(each)] for each in sense.features.values() if str(each) in _NATIVE_FEATURES)
    features |= {flag: T for name, flag in _NATIVE_FLAGS.items() if symbol(name) in features}
    return Sense(sense.category, root, {**features, CTGY: sense.category, ROOT: root})
