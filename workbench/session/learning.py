"""The new-word learner, put to work on a sentence."""

from __future__ import annotations

from typing import TYPE_CHECKING

from atncore.diagnostics import AtnError
from atncore.grammar.operations import MatchCategory, flattened
from atncore.lexicon.learner import Lesson, learn_word
from atncore.lisp.values import Symbol, Value

if TYPE_CHECKING:
    from workbench.session.session import Session


def learn(session: Session, text: str) -> Lesson | None:
    operations = (each for arc in session.grammar.arcs() for each in flattened(arc.operations))
    named = (name for each in operations if isinstance(each, MatchCategory) for name in each.categories)
    categories = [name for name in dict.fromkeys(named) if isinstance(name, Symbol)]
    lesson = learn_word(session.world.machine(session.budget(), session.console), text, categories)
    if lesson and lesson.entry:
        session.grammar_changed.emit()
        session.taught.emit(lesson.entry)
    return lesson


def learn_unknown_words(session: Session, sentence: str) -> str:
    """The sentence, with any words that the user has put right. Skipping one word skips the rest."""
    asked: set[Value] = set()
    while True:
        world = session.world
        try:
            unknown = world.unknown_tokens(world.scan(sentence))
        except AtnError:
            return sentence
        words = (each for each in unknown if each.word not in asked and any(map(str.isalpha, each.text)))
        token = next((each for each in words if not world.lexicon.senses(each.word)), None)
        lesson = learn(session, token.text) if token else None
        if token is None or lesson is None:
            return sentence
        if lesson.replacement:
            start = sentence.find(token.text, token.start)
            sentence = sentence[:start] + lesson.replacement + sentence[start + len(token.text) :]
        else:
            asked.add(token.word)
