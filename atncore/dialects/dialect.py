"""What a notation provides, and all that the rest of the program may ask of it. The defaults are the native one's."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from importlib import import_module
from typing import TYPE_CHECKING

from atncore.diagnostics import AtnError, Diagnostic
from atncore.dialects.arcs import ArcLowering
from atncore.grammar.model import Grammar, State
from atncore.lexicon.files import load_dictionary
from atncore.lexicon.lexicon import Lexicon
from atncore.lisp.context import GLOBALS, Context
from atncore.lisp.reader import REGISTER_SYNTAX, Reader, Syntax
from atncore.lisp.store import Store
from atncore.lisp.values import NIL, Located, Symbol, T, Value, head_name, symbol
from atncore.lisp.vocabulary import Vocabulary
from atncore.machine.events import Listener
from atncore.sources import Source

if TYPE_CHECKING:
    from random import Random

    from atncore.dialects.rule_writer import RuleWriter
    from atncore.dialects.writer import Writer

DOLLAR_MACRO = symbol("*DOLLARMACRO*")


class Dialect:
    name: str
    vocabulary: Vocabulary
    base_syntax: Syntax = REGISTER_SYNTAX
    lowering: type[ArcLowering] = ArcLowering
    lexicon: type[Lexicon] = Lexicon
    # Named, not imported, so that parsing does not load it.
    writer_class = "atncore.dialects.writer:Writer"
    # The state to start in when none is asked for, if the grammar has it.
    usual_start: Symbol | None = None
    # A state is a bare (name arc…) list at the top level, and not a DEFSTATE that any Lisp form may hold.
    bare_states = False
    # Lexical entries may stand in a grammar file, as DEFW and DEFP.
    allows_words_in_grammar = True
    # The name of a form, such as (FINIS), that ends a file's content.
    end_mark: str | None = None
    has_semantic_network = False
    # Left recursion is parsed unasked.
    left_recursion = False
    # The notation's own arcs need the interpreter, so no one arc is to blame when a grammar is not memoised.
    needs_interpreter = False

    def writer(self, sample: str = "") -> Writer:
        """The writer of new text, in the letter case of the sample."""
        module, name = self.writer_class.split(":")
        writer: type[Writer] = getattr(import_module(module), name)
        return writer(sample)

    def rule_writer(self) -> RuleWriter | None:
        """What edits the files, if they hold rules and not states."""
        return None

    def findings(self, sources: Sequence[Source], start: State | None) -> Iterable[Diagnostic] | None:
        """What `check` reports, if the notation looks for faults in its own terms, and not in those of arcs."""
        return None

    def sentence_maker(
        self, sources: Sequence[Source], start: State, random: Random, max_depth: int
    ) -> Callable[[int], list[str] | None] | None:
        """A better way to generate than by walking the networks. Given a length to aim at, it gives words to try."""
        return None

    def native_text(self, grammar: Grammar, sources: Sequence[Source]) -> str:
        """The grammar in the native notation."""
        raise AtnError("only a rule grammar can be converted", hint="give a .cfg, .pcfg or .fcfg file")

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

    def needs_fresh_load(self, source: Source) -> bool:
        """Whether one part of the file changes how another reads, so that an edit must load all of it again."""
        return "dollarmacro" in source.text.lower()

    def states_read_alone(self, source: Source) -> bool:
        """Whether the plain reader, given one state of the file, yields the same arcs as `forms` does."""
        return True

    def is_clearly_state(self, form: Value) -> bool:
        """Whether a bare list, where a state may stand, is beyond doubt a state."""
        return head_name(form) not in ("", *self.lowering.kinds)

    def load_lexicon(self, context: Context, source: Source) -> None:
        load_dictionary(context, source)

    def sentence(self, line: str) -> str:
        """The part of an input line that is to be parsed."""
        return line

    def listeners(self, grammar: Grammar) -> list[Listener]:
        """Readers of events that every run of this grammar needs."""
        return []

    def all_parses(self, store: Store) -> bool:
        """Whether the grammar has asked for every parse, where the user has not said how many."""
        return False

    def reply(self, parses: Sequence[Value], output: str) -> str | None:
        """The answer in plain words, in a notation whose grammars answer."""
        return None
