import pytest

from atncore.lexicon.commands import LEXICON
from atncore.lexicon.files import load_dictionary
from atncore.lexicon.lexicon import Lexicon
from atncore.lisp.context import Context
from atncore.lisp.printer import show
from atncore.lisp.reader import read_one
from atncore.lisp.store import Store
from atncore.lisp.values import T, symbol
from atncore.sources import Source


class Words:
    """A lexicon, with its answers as text."""

    def __init__(self, text, *switches, folder=None, console=None):
        self.context = Context(Store(), LEXICON, console=console, folder=folder)
        self.lexicon = Lexicon(self.context.store)
        load_dictionary(self.context, Source("words.dic", text))
        for switch in switches:
            self.context.set_global(symbol(switch), T)

    def call(self, text):
        form = read_one(text)
        builtin = LEXICON.operators[form[0]]
        arguments = [form] if builtin.quoting else [quoted[1] for quoted in form[1:]]
        return builtin.run(self.context, *arguments)

    def scan(self, line, also_known=()):
        return " ".join(str(token.word) for token in self.lexicon.scan(line, also_known))

    def senses(self, text):
        return [f"{sense.category} {sense.root}" for sense in self.lexicon.senses(self.lexicon.word_for(text))]

    def feature(self, text, name):
        return show(self.lexicon.feature(self.lexicon.word_for(text), symbol(name)))

    def readings(self, line):
        word, *following = (token.word for token in self.lexicon.scan(line))
        return [(length, show(words)) for length, words in self.lexicon.readings(word, following)]


@pytest.fixture
def words():
    return Words
