"""Misspelt words: the known words that are one typing mistake away, and the correction of a question."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice, product
from typing import NamedTuple

from atncore.database.query import Misfit
from atncore.diagnostics import Cancelled
from atncore.lisp.budget import Budget
from atncore.lisp.values import Value
from atncore.parsing import Outcome
from atncore.world import World

# A shorter word is one mistake away from too many others.
_LENGTHS_CORRECTED = range(3, 31)
_MAX_CORRECTIONS = 3
_MAX_SENTENCES_TRIED = 24
_MAX_WORDS_SAMPLED = 4000
_MAX_LETTERS = 80


class Correction(NamedTuple):
    typed: str
    read_as: str

    def __str__(self) -> str:
        return f'I read "{self.typed}" as "{self.read_as}".'


def one_mistake_away(world: World, typed: str) -> list[str]:
    """The known words, inflected or not, with one letter more, fewer or changed, or two swapped."""
    words = [str(word) for word in (*world.grammar_words, *world.lexicon.words())]
    letters = sorted(filter(str.isalpha, set("".join(words[:_MAX_WORDS_SAMPLED]).lower())))[:_MAX_LETTERS]
    return [each for each in dict.fromkeys(_one_edit_away(typed, letters)) if _is_known(world, each)]


def respelled(world: World, sentence: str, start: Value | None, budget: Budget) -> tuple[str, tuple[Correction, ...]]:
    """The sentence with its unknown words corrected, if all the corrections that give a query give the same one."""
    unknown = world.unknown_tokens(world.scan(sentence))
    texts = [token.text for token in unknown]
    if not 0 < len(texts) <= _MAX_CORRECTIONS or not all(map(_may_be_misspelt, texts)):
        return sentence, ()
    choices = [one_mistake_away(world, text if world.lexicon.keeps_case else text.lower()) for text in texts]
    by_query: dict[Value, tuple[str, tuple[Correction, ...]]] = {}
    for words in islice(product(*choices), _MAX_SENTENCES_TRIED):
        corrected = sentence
        for token, word in reversed(list(zip(unknown, words, strict=True))):
            at = corrected.find(token.text, token.start)
            corrected = corrected[:at] + word + corrected[at + len(token.text) :]
        if (query := _query_of(world.fork(), corrected, start, budget)) is not None:
            by_query.setdefault(query, (corrected, tuple(map(Correction, texts, words))))
    return next(iter(by_query.values())) if len(by_query) == 1 else (sentence, ())


def _may_be_misspelt(text: str) -> bool:
    """A code such as A7 is never corrected: its neighbour is another thing."""
    return len(text) in _LENGTHS_CORRECTED and text.replace("'", "").isalpha()


def _query_of(world: World, sentence: str, start: Value | None, budget: Budget) -> Value | None:
    from atncore.questions.answering import Answerer  # `why` uses this module, and needs no database.

    outcome = Outcome(world, sentence, start=start, budget=budget)
    try:
        found = Answerer(world, budget).interpret(outcome.parses())
    except Misfit:
        return None
    if isinstance(outcome.error, Cancelled):
        raise outcome.error
    return found and found.query


def _is_known(world: World, text: str) -> bool:
    word = world.lexicon.word_for(text)
    return world.lexicon.knows(word) or word in world.grammar_words


def _one_edit_away(word: str, letters: list[str]) -> Iterator[str]:
    """Two letters swapped is the likeliest mistake, so those come first."""
    cuts = [(word[:cut], word[cut:]) for cut in range(len(word) + 1)]
    yield from (before + after[1:2] + after[:1] + after[2:] for before, after in cuts)
    for before, after in cuts:
        # Few slips add a first letter, and "neither", "never" and "none" would all become their opposites.
        if before or after[:1] == after[1:2]:
            yield before + after[1:]
        for letter in letters:
            yield from (before + letter + after, before + letter + after[1:])
