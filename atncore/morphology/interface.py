"""What every kind of morphology offers: a form gives its analyses, and a root with features gives its forms.

Forms and roots are plain text in small letters. The lexicon folds them, by its language.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple, Protocol, TypeAlias

from atncore.lisp.values import Symbol, T, Value, symbol

# A value that is a list is a set: the form has any one of them.
Features: TypeAlias = Mapping[Symbol, Value]

GLOSS = symbol("GLOSS")
_LEIPZIG_NAMES = {"SING": "SG", "PLUR": "PL", "DUAL": "DU", "PRES": "PRS", "PAST": "PST"}
# The files, beside dictionaries, that a lexicon is made of.
DESCRIPTION_SUFFIX = ".morph"
TRANSDUCER_SUFFIXES = (".att", ".hfstol")


class DictionaryRoot(NamedTuple):
    """A headword in one category. `paradigm` is the code in its entry, in capitals and without a leading dash."""

    headword: str
    category: Symbol
    paradigm: str
    features: Features


class IrregularForm(NamedTuple):
    form: str
    features: Features


class Roots(Protocol):
    """The dictionary, as a morphology sees it. When guessing, its roots are only `supposed`, and it has any."""

    supposed: bool

    def spelt(self, headword: str) -> Sequence[DictionaryRoot]:
        """The roots with this headword."""

    def among(self, headwords: Iterable[str]) -> list[DictionaryRoot]:
        """The roots with any of these headwords."""

    def any_starts_with(self, start: str, stem_names: tuple[Symbol, ...]) -> bool:
        """Whether a headword, or a stem that one of these features gives, may start so."""

    def with_stem(self, name: Symbol, stem: str) -> Iterable[DictionaryRoot]:
        """The roots in which the feature `name` gives this stem."""

    def stem(self, root: DictionaryRoot, name: Symbol) -> str | None:
        """The stem that the root's feature `name` gives."""

    def blocking(self, root: DictionaryRoot) -> Sequence[IrregularForm]:
        """The forms of the root that have entries of their own, and so block regular ones."""


class Morpheme(NamedTuple):
    """`text` is as the word spells it. `mark` joins it to the rest, as in the Leipzig rules: - = ~, or < for an infix.

    The root's mark is empty. An infix is listed before the morpheme that it splits, `offset` letters into that.
    """

    text: str
    gloss: str
    mark: str = ""
    offset: int = 0


class WordAnalysis(NamedTuple):
    """One reading of a form. It is not `usual` if the same reading has another spelling that comes first."""

    form: str
    root: str
    category: Symbol
    features: Features
    morphemes: tuple[Morpheme, ...]
    usual: bool = True

    @property
    def segmented(self) -> str:
        """The form with its morphemes marked off, such as ev-ler-de or s<um>ulat."""
        return _joined(self.morphemes, glossed=False)

    @property
    def gloss(self) -> str:
        """Such as house-PL-LOC or <AV>write."""
        return _joined(self.morphemes, glossed=True)


class Morphology(Protocol):
    # The features that only steer affixes and rules; and how the names of features are written.
    hidden: frozenset[Symbol]
    spellings: Mapping[Symbol, str]
    # For each category that it inflects, the codes that an entry may give, each with the way that it is written.
    codes: Mapping[Symbol, Mapping[str, str]]

    @property
    def own_roots(self) -> Sequence[str]:
        """Roots that it has without a dictionary. It may give only some."""

    def analyse(self, form: str, roots: Roots) -> list[WordAnalysis]:
        """Every reading of the form."""

    def inflect(self, headword: str, wanted: Features, roots: Roots) -> Iterator[WordAnalysis]:
        """The forms of a root that have the wanted features."""

    def inflects(self, category: Symbol, code: str) -> bool:
        """Whether it has the paradigm that an entry names."""

    def likely_code(self, headword: str, category: Symbol) -> str | None:
        """The paradigm, as an entry writes it, that a new root's spelling suggests."""


def is_morphology_file(name: str) -> bool:
    return name.lower().endswith((DESCRIPTION_SUFFIX, *TRANSDUCER_SUFFIXES))


def gloss_of(features: Features) -> str:
    """The values in capitals, such as GEN.PL or 3SG. Of a set, each is given."""
    gloss = ""
    for name, value in features.items():
        label = "/".join(map(str, value)) if isinstance(value, tuple) else str(name if value is T else value)
        label = _LEIPZIG_NAMES.get(label, label)
        gloss += label if not gloss or gloss[-1].isdigit() else f".{label}"
    return gloss


def root_gloss(headword: str, features: Features) -> str:
    """The root's GLOSS feature, with dots between its words; or else its headword."""
    gloss = features.get(GLOSS)
    words = gloss if isinstance(gloss, tuple) else () if gloss is None else [gloss]
    text = " ".join(word if isinstance(word, str) else str(word).lower() for word in words)
    return ".".join((text or headword).replace("-", " ").split())


def _joined(morphemes: Sequence[Morpheme], glossed: bool) -> str:
    line = ""
    infixes: list[Morpheme] = []
    past_root = False
    for morpheme in morphemes:
        if morpheme.mark == "<":
            infixes.append(morpheme)
            continue
        text = morpheme.gloss if glossed else morpheme.text
        while infixes:
            infix = infixes.pop()
            at, inside = (0, infix.gloss) if glossed else (infix.offset, infix.text)
            text = f"{text[:at]}<{inside}>{text[at:]}"
        line += morpheme.mark + text if past_root else text + morpheme.mark
        past_root = past_root or not morpheme.mark
    return line
