"""Words that behave alike, so that a few can stand for a whole lexicon."""

from __future__ import annotations

import re
from collections.abc import Iterable
from functools import cached_property, lru_cache
from typing import NamedTuple

from atncore.lexicon.dictionary import DictionaryFile, dictionary_files
from atncore.lexicon.lexicon import Lexicon, Sense
from atncore.lexicon.morphology import NUMBER
from atncore.lisp.values import Value
from atncore.world import World

# The headword and the comments: all that differs between entries that are alike.
_PARTICULARS = re.compile(r"\A\(\s*[^\s()]+|;[^\r\n]*")
_SOME_NUMBERS = (2, 1, 12, 1990)
_latest: dict[object, WordClasses] = {}


class WordClass(NamedTuple):
    """`word` has the sense. `fellows` are the entries that read like its own, and give the same form of it."""

    word: Value
    sense: Sense
    fellows: tuple[Value, ...]


def word_classes(world: World) -> WordClasses:
    """The classes of the world's lexicon as it now stands. They take a while to find, so the last ones are kept."""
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
        self._classes: dict[Value, list[WordClass]] = {}

    @cached_property
    def _by_category(self) -> dict[Value, list[list[Value]]]:
        """Groups of entries, largest first, under each category that they have."""
        found: dict[Value, list[list[Value]]] = {}
        for group in sorted(self._entry_groups(), key=lambda group: -len(group)):
            for category in dict.fromkeys(sense.category for sense in self.lexicon.senses(group[0])):
                found.setdefault(category, []).append(group)
        return found

    def prepare(self) -> None:
        """Read the lexicon now, so that the reading is not charged to a later allowance of time."""
        for category in self.categories:
            self.of(category)

    def relatives(self, word: Value) -> list[Value]:
        """The other forms of the word's roots: "sees" and "saw" for "see"."""
        roots = dict.fromkeys(sense.root for sense in self.lexicon.senses(word))
        regular = [form for root in roots for form, _ in self.lexicon.forms(root)]
        found = [*roots, *regular, *(form for root in roots for form in self._irregular.get(root, ()))]
        return [form for form in dict.fromkeys(found) if form != word and self.lexicon.senses(form)]

    @cached_property
    def _irregular(self) -> dict[Value, list[Value]]:
        forms: dict[Value, list[Value]] = {}
        for group in (group for groups in self._by_category.values() for group in groups):
            for root in {sense.root for sense in self.lexicon.senses(group[0])} - {group[0]}:
                forms.setdefault(root, []).extend(group)
        return forms

    @property
    def categories(self) -> list[Value]:
        return list(self._by_category)

    def size(self, category: Value) -> int:
        return sum(map(len, self._by_category.get(category, ())))

    def of(self, category: Value) -> list[WordClass]:
        """A class for each set of features in the category, commonest first."""
        if category not in self._classes:
            classes: dict[str, WordClass] = {}
            groups = [*self._by_category.get(category, ()), *([each] for each in _SOME_NUMBERS if category is NUMBER)]
            for group in groups:
                for word, sense in self.forms(group[0], category):
                    key = repr(sorted(map(repr, sense.features.items())))
                    first = classes.setdefault(key, WordClass(word, sense, ()))
                    classes[key] = first._replace(fellows=(*first.fellows, *group))
            self._classes[category] = list(classes.values())
        return self._classes[category]

    def forms(self, word: Value, category: Value) -> list[tuple[Value, Sense]]:
        """The word and its regular inflections, in the category."""
        forms = [*((word, sense) for sense in self.lexicon.senses(word)), *self.lexicon.forms(word)]
        return [(form, sense) for form, sense in forms if sense.category == category]

    def _entry_groups(self) -> Iterable[list[Value]]:
        lexicon, grouped = self.lexicon, set[str]()
        if not lexicon.keeps_case:
            for file in dictionary_files(lexicon.store):
                grouped.update(file.first)
                yield from ([lexicon.word_for(key) for key in group] for group in _alike(file))
        yield from ([word] for word in lexicon.words() if str(word) not in grouped)


@lru_cache(maxsize=16)
def _alike(file: DictionaryFile) -> list[list[str]]:
    """The file's keys, grouped by the text of their entries: reading each entry would take too long."""
    starts = sorted({*file.first.values(), *(each for more in file.further.values() for each in more)})
    ends = dict(zip(starts, [*starts[1:], None], strict=False))
    groups: dict[tuple[str, ...], list[str]] = {}
    for key, first in file.first.items():
        texts = (file.source.text[start : ends[start]] for start in (first, *file.further.get(key, ())))
        if key:
            groups.setdefault(tuple(_PARTICULARS.sub("", text).strip() for text in texts), []).append(key)
    return list(groups.values())
