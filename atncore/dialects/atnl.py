"""ATNL, from Johnson's report: an arc is a sequence of forms, any of which fails it by giving NIL."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import TYPE_CHECKING

from atncore.diagnostics import AtnError
from atncore.dialects.arcs import JUMP, TO, ArcLowering, Operations, Place, destinations, targets_of
from atncore.dialects.atnl_dictionary import ATNL_COMMENT, AtnlLexicon, is_entry, is_finis, load_entries, read_entries
from atncore.dialects.atnl_trace import TRACE_COMMANDS, tracers_for
from atncore.dialects.finin import DEFINING
from atncore.dialects.listed_words import LISTED_WORDS
from atncore.dialects.state_lists import StateListDialect
from atncore.dialects.woods import WOODS, nullr
from atncore.grammar import operations as ops
from atncore.grammar.model import Arc
from atncore.lisp.context import Context
from atncore.lisp.expander import PROGN
from atncore.lisp.printer import show_brief
from atncore.lisp.reader import LISP_SYNTAX, Reader
from atncore.lisp.values import NIL, QUOTE, Located, Symbol, T, Value, head_of, span_of, symbol
from atncore.lisp.vocabulary import Macro, Vocabulary
from atncore.machine.core import Listener
from atncore.machine.registers import STAR, quoted_name
from atncore.machine.vocabulary import COMMON
from atncore.sources import Source

if TYPE_CHECKING:
    from atncore.world import World

ATNL = Vocabulary("ATNL")
_ALWAYS_TRUE = frozenset(map(symbol, ("SETR", "SENDR", "LIFTR", "TRACEON", "TRACEOFF")))
_COMPARISONS = frozenset(map(symbol, ("EQ", "EQUAL")))
_CAT, _WRD, _PUSH, _POP = map(symbol, ("CAT", "WRD", "PUSH", "POP"))
_BRACKETED = re.compile(r"\s*\((.*)\)\s*", re.DOTALL)


def _define_always_true(name: Symbol) -> None:
    native = COMMON.operators[name]
    assert isinstance(native, Macro)

    def expand(form: Value) -> Value:
        if name.name == "SETR" and form[1] is STAR:
            raise AtnError("the * register cannot be set", span_of(form, 1))
        return (PROGN, native.run(form), T)

    expand.__doc__ = f"{native.run.__doc__} Gives T."
    ATNL.macro(native.usage)(expand)


for _name in ("SETR", "SENDR", "LIFTR"):
    _define_always_true(symbol(_name))
ATNL.macro("(nullr register)")(nullr)
ATNL.operators[symbol("%CATCHECK")] = WOODS.operators[symbol("%CATCHECK")]


@ATNL.macro("(cat category)")
def _cat(form: Value) -> Value:
    """True if the word in * has the category."""
    _, _ = form
    return (symbol("%CATCHECK"), STAR, quoted_name(form))


@ATNL.macro("(pop form)")
def _pop(form: Value) -> Value:
    """Gives the value to the level above, where it is put in *."""
    _, value = form
    return (symbol("POPATN"), value)


@ATNL.macro("(push state)")
def _push(form: Value) -> Value:
    """Parses from the state, a level down. The forms after it run for each value popped."""
    hint = "make it one of the arc's own forms" if len(form) == 2 else "to push on a list, use SETQ and CONS"
    raise AtnError("PUSH inside another form is not supported", span_of(form), hint, "unsupported")


def _compared_word(form: Value) -> Value | None:
    """The word of (EQ * (QUOTE word)), or of (WRD word)."""
    if head_of(form) is _WRD and len(form) == 2:
        word = form[1]
    elif head_of(form) in _COMPARISONS and len(form) == 3 and STAR in form[1:]:
        other = form[2] if form[1] is STAR else form[1]
        word = other[1] if head_of(other) is QUOTE and len(other) == 2 else None
    else:
        return None
    return word if isinstance(word, Symbol) else None


class AtnlLowering(ArcLowering):
    def arc(self, written: Value, number: int) -> Arc:
        operations = self.lower(written, Place())
        kind, label = self._title(written)
        return Arc(self.state, number, kind, label, operations, targets_of(operations), written, self.span)

    def _title(self, arc: Value) -> tuple[str, str]:
        """The kind and label of the native arc that is most like this one."""
        for form in arc:
            if head_of(form) in (_CAT, _PUSH):
                return str(form[0]), f"{form[0]} {form[1]}"
            if word := _compared_word(form):
                return "WRD", f"WRD {word}"
        moves = (str(form[0]) for form in arc if head_of(form) in (_POP, TO, JUMP))
        kind = next(moves, "TST" if next(destinations(arc), None) else "DO")
        return kind, kind if kind in ("POP", "TO", "JUMP") else f"{kind} {show_brief(arc[0], 28)}"

    def lower(self, written: Value, place: Place) -> Operations:
        if not isinstance(written, tuple) or not written or (head_of(written) and written[0] not in (T, STAR)):
            hint = "a comment needs an = at each end" if written is symbol("=") else "write ((form…) (form…)…)"
            raise AtnError(f"{show_brief(written)} is not an ATNL arc, which is a list of forms", None, hint)
        operations: list[ops.Operation] = []
        pushed = False
        for index, form in enumerate(written):
            head = head_of(form)
            if head in (_CAT, _PUSH, _POP, TO, JUMP) and len(form) != 2:
                raise AtnError(f"in ATNL, {head} takes one argument", span_of(form))
            if head is _POP:
                return (*operations, ops.MayPop(), ops.Pop(self.expression(form, 1)))
            if head is TO or head is JUMP:
                return (*operations, self.destination(form))
            operations += self._form(written, index, pushed)
            pushed = pushed or head is _PUSH
        return (*operations, *[ops.Keep()] * (next(destinations(written), None) is None))

    def _form(self, arc: Value, index: int, pushed: bool) -> Operations:
        form = arc[index]
        head = head_of(form)
        if head is _PUSH:
            return self.descent(form)
        if head is _CAT and not pushed and isinstance(form[1], Symbol):
            return (ops.MatchCategory((form[1],)),)
        if not pushed and (word := _compared_word(form)):
            return (ops.MatchWords((word,)),)
        if form is T:
            return ()
        return ((ops.Act if head in _ALWAYS_TRUE else ops.Test)(self.expression(arc, index)),)


AtnlLowering.kinds = {}


class Atnl(StateListDialect):
    name = "atnl"
    vocabulary = Vocabulary("ATNL", COMMON, DEFINING, LISTED_WORDS, ATNL, TRACE_COMMANDS)
    base_syntax = LISP_SYNTAX._replace(comment=ATNL_COMMENT)
    lowering = AtnlLowering
    lexicon = AtnlLexicon
    usual_start = symbol("S")

    def prepare(self, context: Context, grammars: tuple[Source, ...]) -> None:
        context.set_global(symbol("*T*"), T)
        for source in grammars:
            if self._opens_with_dictionary(source):
                self.load_lexicon(context, source)

    def _opens_with_dictionary(self, source: Source) -> bool:
        """A whole deck has the dictionary, FINIS, and then the states."""
        try:
            first = Reader(source, self.base_syntax).read()
        except AtnError:
            return False
        if first is None or not is_entry(first.value):
            return False
        return first.value[0] not in self.vocabulary.operators or source.text.upper().count("FINIS") > 1

    def forms(self, context: Context, source: Source) -> Iterator[Located]:
        reader = Reader(source, self.base_syntax)
        if self._opens_with_dictionary(source):
            list(read_entries(reader))
        for located in reader:
            if is_finis(located.value):
                return
            if located.value is symbol("="):
                raise AtnError("this comment is never closed", located.span, "end it with another =", "syntax")
            if located.value is not symbol("STATES"):
                yield from self.top_level(context, located)

    def is_arc(self, form: Value) -> bool:
        return isinstance(form, tuple) and form is not NIL and (head_of(form[0]) is not None or form[0] is T)

    def top_level(self, context: Context, located: Located) -> Iterator[Located]:
        if self.is_arc(located.value):
            hint = "is there one ) too many before it?"
            raise AtnError("this arc stands outside any state", located.span, hint, "malformed-arc")
        return super().top_level(context, located)

    def load_lexicon(self, context: Context, source: Source) -> None:
        load_entries(context, source)

    def sentence(self, line: str) -> str:
        bracketed = _BRACKETED.fullmatch(line)
        return " " * bracketed.start(1) + bracketed[1] if bracketed else line

    def listeners(self, world: World) -> list[Listener]:
        return tracers_for(world.grammar)


DIALECT = Atnl()
