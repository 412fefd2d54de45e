"""What a notation is made of. The defaults are those of the native one."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from atncore.dialects.arcs import ArcLowering
from atncore.lexicon.files import load_dictionary
from atncore.lexicon.lexicon import Lexicon
from atncore.lisp.context import GLOBALS, Context
from atncore.lisp.reader import REGISTER_SYNTAX, Reader, Syntax
from atncore.lisp.store import Store
from atncore.lisp.values import NIL, Located, Symbol, T, Value, symbol
from atncore.lisp.vocabulary import Vocabulary
from atncore.machine.core import Listener
from atncore.sources import Source

if TYPE_CHECKING:
    from atncore.world import World

DOLLAR_MACRO = symbol("*DOLLARMACRO*")


class Dialect:
    name: str
    vocabulary: Vocabulary
    base_syntax: Syntax = REGISTER_SYNTAX
    lowering: type[ArcLowering] = ArcLowering
    lexicon: type[Lexicon] = Lexicon
    # The state to start in when none is asked for, if the grammar has it.
    usual_start: Symbol | None = None

    def syntax(self, store: Store) -> Syntax:
        dollar_is_on = store.get(GLOBALS, DOLLAR_MACRO, T) is not NIL
        return self.base_syntax if dollar_is_on else self.base_syntax.without("GETR")

    def prepare(self, context: Context, grammars: tuple[Source, ...]) -> None:
        """Set up what the notation takes for granted, before the files are loaded."""

    def forms(self, context: Context, source: Source) -> Iterator[Located]:
        """The Lisp forms that a grammar file stands for. Each is evaluated before the next is read."""
        reader = Reader(source, self.syntax(context.store))
        for form in reader:
            yield form
            reader.syntax = self.syntax(context.store)

    def load_lexicon(self, context: Context, source: Source) -> None:
        load_dictionary(context, source)

    def sentence(self, line: str) -> str:
        """The part of an input line that is to be parsed."""
        return line

    def listeners(self, world: World) -> list[Listener]:
        """Readers of events that every run of this grammar needs."""
        return []

    def all_parses(self, store: Store) -> bool:
        """Whether the grammar has asked for every parse, where the user has not said how many."""
        return False

    def reply(self, parses: Sequence[Value], output: str) -> str | None:
        """The answer in plain words, in a notation whose grammars answer."""
        return None
