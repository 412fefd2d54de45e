"""NLTK's rule grammars: .cfg, .pcfg and .fcfg. A sentence is cut at blanks, and a parse is the rules' own tree."""

from __future__ import annotations

import re
from collections.abc import Callable, Container, Iterable, Iterator, Sequence
from pathlib import PurePath
from typing import TYPE_CHECKING

from atncore.diagnostics import Diagnostic
from atncore.dialects import is_rule_file
from atncore.dialects.dialect import Dialect
from atncore.dialects.finin import Finin
from atncore.dialects.nltk.loading import define_rules, start_of
from atncore.dialects.nltk.reader import START, read_files
from atncore.grammar.model import Grammar, State
from atncore.lexicon.lexicon import PRESERVE_CASE, Lexicon
from atncore.lexicon.memo import NO_WORD, WordDescription
from atncore.lisp.budget import collector_paused
from atncore.lisp.context import Context
from atncore.lisp.reader import REGISTER_SYNTAX
from atncore.lisp.values import Located, T, Value, symbol
from atncore.scanning.tokens import Token, TokenizedSentence
from atncore.sources import Source

if TYPE_CHECKING:
    from random import Random

    from atncore.dialects.rule_writer import RuleWriter


class RuleLexicon(Lexicon):
    """The words are those in the rules, exactly as they are spelt there."""

    def word_for(self, text: str) -> Value:
        return symbol(text)

    def _look_up(self, word: Value) -> WordDescription:
        return super()._look_up(word) if self.store.table(self.table) else NO_WORD

    def guesses(self, tokens: Iterable[Token]) -> dict[str, list[str]]:
        """A rule asks for a word and not for a category, so a guess is of no use."""
        return {}

    def scan(self, line: str, also_known: Container[Value] = ()) -> list[Token]:
        pieces = enumerate(re.finditer(r"[^\s\ufeff]+", line))
        tokens = [Token(symbol(piece[0]), piece[0], piece.start(), index) for index, piece in pieces]
        return line.with_origins(tokens) if isinstance(line, TokenizedSentence) else tokens


class Nltk(Dialect):
    name = "nltk"
    vocabulary = Finin.vocabulary
    base_syntax = REGISTER_SYNTAX._replace(has_rules=True)
    lexicon = RuleLexicon
    left_recursion = True
    allows_words_in_grammar = False

    def prepare(self, context: Context, grammars: tuple[Source, ...]) -> None:
        """The rules of all the files are read together, since those for one symbol may stand in several."""
        context.set_global(PRESERVE_CASE, T)
        with collector_paused():
            define_rules(context, _rule_files(grammars))

    def forms(self, context: Context, source: Source) -> Iterator[Located]:
        """Only Lisp has forms, such as those in a project's `eval`."""
        is_lisp = not is_rule_file(source) and source.text.lstrip().startswith(("(", ";"))
        return super().forms(context, source) if is_lisp else iter(())

    def needs_fresh_load(self, source: Source) -> bool:
        return True

    def rule_writer(self) -> RuleWriter | None:
        from atncore.dialects.nltk.writer import NltkWriter

        return NltkWriter()

    def findings(self, sources: Sequence[Source], start: State | None) -> Iterable[Diagnostic] | None:
        from atncore.dialects.nltk.checks import rule_findings

        names = [] if start is None else start.arcs[0].pushes if start.name.name == START else [start.network]
        return rule_findings(_rule_files(sources), "".join(map(str, names)))

    def sentence_maker(
        self, sources: Sequence[Source], start: State, random: Random, max_depth: int
    ) -> Callable[[int], list[str] | None] | None:
        from atncore.dialects.nltk.generating import RuleExpander

        files = read_files(_rule_files(sources))
        rules = [rule for file in files for rule in file.rules]
        if not rules or not files[0].has_features:
            return None
        first = start_of(files)
        return RuleExpander(first, rules, random, max_depth) if start.name.name in (START, first.left) else None

    def native_text(self, grammar: Grammar, sources: Sequence[Source]) -> str:
        from atncore.dialects.nltk.converting import native_text

        return native_text(grammar, [PurePath(each.name).name for each in sources])


def _rule_files(sources: Sequence[Source]) -> Sequence[Source]:
    return [each for each in sources if is_rule_file(each)] or sources


DIALECT = Nltk()
