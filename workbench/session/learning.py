"""The new-word learner, put to work on a sentence."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

from atncore.diagnostics import AtnError
from atncore.editing.words import add_entries
from atncore.grammar.operations import MatchCategory, flattened
from atncore.lexicon.dictionary import WORDS
from atncore.lexicon.learner import Lesson, learn_word
from atncore.lisp.budget import Budget
from atncore.lisp.values import Symbol, Value, span_of
from workbench.session.console import SessionConsole
from workbench.session.editing.editor import Editor
from workbench.session.loaded_project import LoadedProject
from workbench.session.settings import Settings


@dataclass
class Learner:
    loaded: LoadedProject
    editor: Editor
    console: SessionConsole
    settings: Settings
    budget: Callable[[], Budget]

    def learn(self, text: str) -> Lesson | None:
        world = self.loaded.world
        if writer := world.dialect.rule_writer():
            hint = f"give it one, as with :add-arc N {writer.word(text)}"
            raise AtnError("in a rule grammar, a word is known by its rules", hint=hint)
        operations = (each for arc in world.grammar.arcs() for each in flattened(arc.operations))
        named = (name for each in operations if isinstance(each, MatchCategory) for name in each.categories)
        categories = [name for name in dict.fromkeys(named) if isinstance(name, Symbol)]
        lesson = learn_word(world.machine(self.budget(), self.console), text, categories)
        if lesson and lesson.guess:
            self.settings.guess = True
            self.console.write_line("Unknown words are now guessed. :set guess off ends that.")
        if lesson and lesson.entry:
            self.loaded.changed.emit()
            self._add_to_lexicon_file(lesson.entry)
        return lesson

    def learn_unknown_words(self, sentence: str) -> str:
        """The sentence, with any words that the user has put right. Skipping one word skips the rest."""
        if self.loaded.world.dialect.rule_writer():
            return sentence
        asked: set[Value] = set()
        while True:
            world = self.loaded.world
            try:
                unknown = world.unknown_tokens(world.scan(sentence))
            except AtnError:
                return sentence
            words = (each for each in unknown if each.word not in asked and any(map(str.isalpha, each.text)))
            token = next((each for each in words if not world.lexicon.senses(each.word)), None)
            lesson = self.learn(token.text) if token else None
            if token is None or lesson is None or lesson.guess:
                return sentence
            if lesson.replacement:
                start = sentence.find(token.text, token.start)
                sentence = sentence[:start] + lesson.replacement + sentence[start + len(token.text) :]
            else:
                asked.add(token.word)

    def _add_to_lexicon_file(self, entry: str) -> None:
        """The entry is already in the store, so it is taken out of a copy, and the edit is applied to that."""
        before = self.loaded.world.fork()
        for key, definitions in list(before.store.table(WORDS).items()):
            span = span_of(definitions[-1][1]) if isinstance(key, str) else None
            if span and span.source.name not in self.editor.documents and span.text in entry:
                before.store.put(WORDS, key, definitions[:-1])
                if len(definitions) == 1:
                    before.store.remove(WORDS, key)
        try:
            self.editor.apply(add_entries(before, entry), before, reparse=False)
        except AtnError as error:
            self.console.report_warning(f"the word is known for now, but will not be saved: {error.message}")
