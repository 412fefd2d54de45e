"""Known words that are spelled like an unknown one."""

from __future__ import annotations

from collections.abc import Iterator
from difflib import SequenceMatcher

from atncore.diagnostics import near_spellings
from atncore.world import World

_LONGEST_WORD = 30
_MOST_LETTERS = 80
_MOST_COMPARED = 4000
_MOST_SPELLINGS = 3


def spelled_like(world: World, text: str) -> list[str]:
    """Those one slip of the fingers away, inflected forms among them; failing any, the nearest headwords."""
    lexicon, typed = world.lexicon, text if world.lexicon.keeps_case else text.lower()
    if not 1 < len(typed) <= _LONGEST_WORD or not any(map(str.isalpha, typed)):
        return []
    words = [str(word) for word in (*lexicon.words(), *world.grammar_words)]
    letters = sorted(filter(str.isalpha, set("".join(words[:_MOST_COMPARED]).lower())))[:_MOST_LETTERS]
    slips = [each for each in dict.fromkeys(_slips(typed, letters)) if _is_known(world, each)]
    slips.sort(key=lambda each: -SequenceMatcher(None, typed, each).ratio() - (sorted(each) == sorted(typed)))
    if slips:
        return slips[:_MOST_SPELLINGS]
    alike = [word.lower() for word in words if len(words) <= _MOST_COMPARED or word[:1].lower() == typed[0].lower()]
    return near_spellings(typed.lower(), set(alike[:_MOST_COMPARED]), _MOST_SPELLINGS)


def _is_known(world: World, text: str) -> bool:
    word = world.lexicon.word_for(text)
    return world.lexicon.knows(word) or word in world.grammar_words


def _slips(word: str, letters: list[str]) -> Iterator[str]:
    for cut in range(len(word) + 1):
        before, after = word[:cut], word[cut:]
        yield before + after[1:]
        yield before + after[1:2] + after[:1] + after[2:]
        for letter in letters:
            yield from (before + letter + after, before + letter + after[1:])
