"""Known words that are spelled like an unknown one."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from difflib import SequenceMatcher
from itertools import islice, product

from atncore.diagnostics import near_spellings
from atncore.lexicon.word_forms import corrections
from atncore.questions.spelling import one_mistake_away
from atncore.scanning.tokens import Token
from atncore.world import World

_LONGEST_WORD = 30
_MAX_COMPARED = 4000
_MAX_SPELLINGS = 3
_MAX_SENTENCES = 9
_MARKS_AROUND = re.compile(r"(\W*)(.*?)(\W*)", re.DOTALL)


def spelled_like(world: World, text: str) -> list[str]:
    """The known words, inflected or not, that are one typing mistake away; if none is, the nearest headwords."""
    typed = text if world.lexicon.keeps_case else text.lower()
    if not 1 < len(typed) <= _LONGEST_WORD or not any(map(str.isalpha, typed)):
        return []
    if meant := _retyped(world, text) or corrections(world.lexicon, world.lexicon.word_for(text)):
        return meant[:_MAX_SPELLINGS]
    words = [str(word) for word in (*world.lexicon.words(), *world.grammar_words)]
    near = one_mistake_away(world, typed)
    # Two letters swapped is the likeliest mistake.
    near.sort(
        key=lambda each: (sorted(each) == sorted(typed), SequenceMatcher(None, typed, each).ratio()), reverse=True
    )
    if near:
        return near[:_MAX_SPELLINGS]
    alike = [word.lower() for word in words if len(words) <= _MAX_COMPARED or word[:1].lower() == typed[0].lower()]
    return near_spellings(typed.lower(), set(alike[:_MAX_COMPARED]), _MAX_SPELLINGS)


def _retyped(world: World, text: str) -> list[str]:
    """The word in other letter case. A mark that clings to it is set apart if it is known, or else left out."""

    def is_known(text: str) -> bool:
        return bool(text) and not world.unknown_tokens(world.scan(text))

    found = _MARKS_AROUND.fullmatch(text)
    assert found is not None
    before, word, after = found.groups()
    cased = dict.fromkeys(
        (word, word.lower(), word.capitalize(), word.upper()) if world.lexicon.keeps_case else (word,)
    )
    return [" ".join(filter(is_known, (before, each, after))) for each in cased if each != text and is_known(each)]


def respellings(
    tokens: Sequence[Token], unknown: Sequence[tuple[Token, list[str]]]
) -> Iterator[tuple[int, tuple[str, ...]]]:
    """The sentence with all its unknown words put right, where that takes more than one word for another.

    Each has the position of the first, and a text for every token. An unknown mark is left out.
    """
    near = {token.word: spellings if any(map(str.isalnum, token.text)) else [""] for token, spellings in unknown}
    places = [place for place, token in enumerate(tokens) if token.word in near]
    for chosen in islice(product(*near.values()), _MAX_SENTENCES):
        if len(places) > 1 or " " in "".join(chosen):
            new = dict(zip(near, chosen, strict=True))
            yield places[0], tuple(new.get(token.word, token.text) for token in tokens)
