"""Words that behave alike, so that a few can stand for a whole lexicon.

Reading every entry of a large dictionary takes seconds, so entries are grouped by their text, and few are read.
"""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from functools import cache, cached_property, lru_cache
from itertools import product
from typing import NamedTuple

from atncore.lexicon.dictionary import dictionary_files
from atncore.lexicon.entries import Compound, Entry
from atncore.lexicon.lexicon import Lexicon
from atncore.lexicon.morphology import NUMBER, Features
from atncore.lexicon.senses import Sense
from atncore.lisp.values import Value, fold
from atncore.world import World

_HEADWORD = re.compile(r"(?:\s|;[^\r\n]*+)*\(\s*[^\s()]+")
_COMMENT = re.compile(r";[^\r\n]*")
# A list with up to four levels of lists within it.
_LIST = re.compile(r"\((?:[^()]++|" * 4 + r"\([^()]*+\)" + r")*+\)" * 4)
_NAME = re.compile(r"[^\s()|]+")
_SOME_NUMBERS = (2, 1, 12, 1990)
COMMON_CLASSES = 8
_FEW = 60
_BESIDE = 2
# Where paradigms are large, only the commonest class of a category is inflected in full.
_FORMS_OF_FIRST, _FORMS_OF_OTHERS = 600, 14
_GLOSS = re.compile(r"\(GLOSS [^()]*\)")
_latest: dict[object, WordClasses] = {}


class WordClass(NamedTuple):
    """`word` has the sense. `headwords` are those whose entries have the same text as its own."""

    word: Value
    sense: Sense
    headwords: tuple[Value, ...]

    def with_root(self, root: Value) -> WordClass:
        return self._replace(sense=self.sense._replace(root=root))


class _Group(NamedTuple):
    """`text` is that of the entries less their headword, or empty if the lexicon is not kept as such text."""

    words: tuple[Value, ...]
    text: str


def word_classes(world: World) -> WordClasses:
    """The classes of the world's lexicon as it now stands. The last ones found are kept."""
    lexicon = world.lexicon
    stamp = (type(lexicon), world.store.stamp(lexicon.table), lexicon.keeps_case)
    classes = _latest.get(stamp)
    if classes is None or stamp[1] is None:
        _latest.clear()
        classes = _latest[stamp] = WordClasses(world.fork().lexicon)
    return classes


class WordClasses:
    def __init__(self, lexicon: Lexicon) -> None:
        self.lexicon = lexicon
        self._classes: dict[tuple[Value, int | None], list[WordClass]] = {}
        self._names_in = cache(self._find_names_in)

    @property
    def categories(self) -> list[Value]:
        return list(self._by_category)

    def size(self, category: Value) -> int:
        return sum(len(group.words) for group in self._by_category.get(category, ()))

    def of(self, category: Value, most: int | None = None) -> list[WordClass]:
        """A class for each set of features in the category, commonest first."""
        if (category, most) not in self._classes:
            classes: dict[str, WordClass] = {}
            numbers = [_Group((each,), "") for each in _SOME_NUMBERS if category is NUMBER]
            few = self.size(category) <= _FEW
            for number, (words, _) in enumerate((*self._by_category.get(category, ()), *numbers)):
                for word, sense in self._forms(words[0], category, _FORMS_OF_OTHERS if number else _FORMS_OF_FIRST):
                    key = repr(word) if isinstance(word, int) else repr(sorted(map(repr, sense.features.items())))
                    # Among few entries, tests may well name a root, as in (eq $verb 'be).
                    if few and len(words) == 1:
                        key += str(sense.root)
                    first = classes.setdefault(key, WordClass(word, sense, ()))
                    classes[key] = first._replace(headwords=(*first.headwords, *words))
                if most is not None and len(classes) >= most:
                    break
            self._classes[category, most] = list(classes.values())[:most]
        return self._classes[category, most]

    def has_feature(self, category: Value, name: Value, besides: Value = None) -> bool:
        """Whether the category's commoner classes have it, or its entries name it. One word's own do not count."""
        common = (each for each in self.of(category, COMMON_CLASSES) if each.headwords != (besides,))
        if any(name in each.sense.features for each in common):
            return True
        return self._names_in(category)[fold(str(name))] > (besides is not None)

    def _find_names_in(self, category: Value) -> Counter[str]:
        texts = "".join([group.text * min(2, len(group.words)) for group in self._by_category.get(category, ())])
        return Counter(texts.replace("(", " ").replace(")", " ").split())

    def form_like(self, headword: Value, model: Sense) -> Value | None:
        """The form of the headword that has just the features of the model."""
        forms = self._forms(headword, model.category, _FORMS_OF_OTHERS, model.features)
        return next((form for form, sense in forms if sense.features == model.features), None)

    def _forms(
        self, word: Value, category: Value, most: int, wanted: Features | None = None
    ) -> list[tuple[Value, Sense]]:
        """The word and its regular inflections, in the category."""
        forms = [*((word, sense) for sense in self.lexicon.senses(word)), *self.lexicon.forms(word, most, wanted)]
        return [(form, sense) for form, sense in forms if sense.category == category]

    def relatives(self, word: Value) -> list[Value]:
        """The other forms of the word's roots: "sees" and "saw" for "see"."""
        lexicon = self.lexicon
        roots = dict.fromkeys([sense.root for sense in lexicon.senses(word)] or [word])
        marks = re.compile("|".join(rf"\({re.escape(fold(str(root)))}[ )]" for root in roots))
        naming = [group for group in self._groups if not group.text or marks.search(group.text)]
        listed = (each for group in naming for each in group.words)
        irregular = [each for each in listed if any(sense.root in roots for sense in lexicon.senses(each))]
        regular = dict.fromkeys(form for root in roots for form in self._nearest_forms(root, word))
        found = dict.fromkeys([*roots, *regular, *irregular])
        return [form for form in found if form != word and lexicon.senses(form)]

    def _nearest_forms(self, root: Value, word: Value) -> list[Value]:
        """Of a large paradigm, those that differ from the word in the fewest features."""
        forms = self.lexicon.forms(root, _FORMS_OF_FIRST)
        if len(forms) > _FEW and (senses := self.lexicon.senses(word)):
            forms.sort(key=lambda pair: min(len(pair[1].features.items() ^ each.features.items()) for each in senses))
        return [form for form, _ in forms[:_FEW]]

    def phrase_for(self, word: Value) -> tuple[tuple[Value, ...], ...]:
        """The compound that the word stands for, if there is one."""
        openers = (group.words[0] for group in self._compounds if f" {word})" in group.text)
        entries = (each for opener in openers for each in self.lexicon.entries(opener))
        return next((each.phrase for each in entries if isinstance(each, Compound) and each.word == word), ())

    def completions(self, words: tuple[Value, ...], position: int) -> Iterator[tuple[int, Value]]:
        """Each word that would complete a compound around the position, with the place to insert it."""
        word = words[position]
        naming = [group.words[0] for group in self._compounds if fold(str(word)) in group.text]
        naming += [group.words[0] for group in self._groups if not group.text]
        openers = filter(self.lexicon.has_readings, dict.fromkeys((word, *naming)))
        for phrase in (each.phrase for opener in openers for each in self.lexicon.find_rewrites(opener).compounds):
            for gap, start in product(range(len(phrase)), range(max(0, position + 2 - len(phrase)), position + 1)):
                rest, typed = phrase[:gap] + phrase[gap + 1 :], words[start : start + len(phrase) - 1]
                if len(typed) == len(rest) and all(map(tuple.__contains__, rest, typed)):
                    yield start + gap, phrase[gap][0]

    def filed_beside(self, word: Value) -> list[Value]:
        """The headwords just before and after the word's own, in the order of the lexicon's files."""
        if word not in self._headwords:
            return []
        place = self._headwords.index(word)
        return self._headwords[max(0, place - _BESIDE) : place] + self._headwords[place + 1 : place + 1 + _BESIDE]

    @cached_property
    def _headwords(self) -> list[Value]:
        return self.lexicon.words()

    @cached_property
    def _compounds(self) -> list[_Group]:
        return [group for group in self._groups if group.text.startswith("((") or ") ((" in group.text]

    @cached_property
    def _by_category(self) -> dict[Value, list[_Group]]:
        found: dict[Value, list[_Group]] = {}
        # Reading an entry is slow. Once each name in an outline has been met twice, it is known which are categories.
        met: Counter[str] = Counter()
        known: dict[str, Value] = {}
        of_outline: dict[object, list[Value]] = {}
        for group in self._groups:
            outline = _outline(group.text)
            if not outline:
                of_outline[outline] = list(dict.fromkeys(self._categories_of(group.words[0])))
            elif outline not in of_outline:
                if any(name not in known and met[name] < 2 for name in outline):
                    known |= {str(each): each for each in self._categories_written(group.words[0])}
                    met.update(set(outline))
                of_outline[outline] = [known[name] for name in dict.fromkeys(outline) if name in known]
            for category in of_outline[outline]:
                found.setdefault(category, []).append(group)
        return found

    def _categories_written(self, word: Value) -> Iterator[Value]:
        """Much quicker than `_categories_of`, which also asks whether the word is a form of another."""
        entries = (each for each in self.lexicon.entries(word) if isinstance(each, Entry))
        return (listing.category for each in entries for listing in each.listings)

    def _categories_of(self, word: Value) -> Iterator[Value]:
        """A headword may be a bound root, which has no sense until it has affixes."""
        lexicon = self.lexicon
        yield from (sense.category for sense in lexicon.senses(word))
        if lexicon.morphologies:
            yield from (root.category for root in lexicon.roots.spelt(lexicon.roots.small(word)))

    @cached_property
    def _groups(self) -> list[_Group]:
        """Largest first."""
        lexicon = self.lexicon
        texts = {} if lexicon.keeps_case else _entry_texts(lexicon)
        named = {str(word): word for word in self._headwords}
        alike: dict[str, list[Value]] = defaultdict(list)
        for key, text in texts.items():
            alike[text].append(named.get(key) or lexicon.word_for(key.lower()))
        defined = lexicon.store.table(lexicon.table)
        groups = [_Group(tuple(words), text) for text, words in alike.items()]
        groups += [_Group((word,), "") for name, word in named.items() if name not in texts or name in defined]
        return sorted(groups, key=lambda group: -len(group.words))


def _entry_texts(lexicon: Lexicon) -> dict[str, str]:
    """For each key, its entries without their headwords, comments, glosses and layout."""
    texts: dict[str, str] = defaultdict(str)
    tidied = cache(lambda rest: _GLOSS.sub("", _tidied(rest)) if lexicon.morphologies else _tidied(rest))
    for file in dictionary_files(lexicon.store):
        text, further = file.source.text, file.further
        starts = sorted({*file.first.values(), *(each for more in further.values() for each in more)})
        ends = dict(zip(starts, [*starts[1:], None], strict=False))
        for key, first in file.first.items():
            for start in (first, *further.get(key, ())) if key else ():
                headword = _HEADWORD.match(text, start)
                texts[key] += tidied(text[headword.end() if headword else start : ends[start]])
    return texts


def _tidied(text: str) -> str:
    return " ".join(fold(_COMMENT.sub("", text) if ";" in text else text).split()) + " "


@lru_cache(maxsize=20_000)
def _outline(text: str) -> tuple[str, ...]:
    """The entry without its lists, which leaves its categories and paradigms."""
    changes = 1
    while changes and "(" in text:
        text, changes = _LIST.subn(" ", text)
    return tuple(_NAME.findall(text))
