"""How each dialect writes a new arc or state."""

from __future__ import annotations

import re
from collections.abc import Sequence

from atncore.lisp.printer import show_readable
from atncore.lisp.values import Symbol, Value, fold
from atncore.sources import Source
from atncore.world import World

_COMMENTS_AND_STRINGS = re.compile(r';[^\r\n]*|"[^"]*"')


class Notation:
    """The native notation. New text is in capitals if the file is."""

    loose_state = "defstate "

    def __init__(self, world: World, source: Source) -> None:
        self.world = world
        code = _COMMENTS_AND_STRINGS.sub("", source.text[:20_000])
        self.in_capitals = sum(map(str.isupper, code)) > sum(map(str.islower, code))

    def cased(self, text: str) -> str:
        """Letters such as the German sharp s, which do not survive a change of case, are left alone."""
        other = text.upper() if self.in_capitals else text.lower()
        return other if fold(other) == fold(text) else text

    def name(self, name: Value) -> str:
        text = show_readable(name)
        return text if text.startswith("|") or not isinstance(name, Symbol) else self.cased(text)

    def word(self, word: Value) -> str:
        if not isinstance(word, Symbol) or not self.world.lexicon.keeps_case:
            return self.name(word)
        return word.name if word.name[0].isalpha() and word.name.replace("-", "").isalnum() else f"|{word.name}|"

    def call(self, head: str, *arguments: str) -> str:
        return "(" + " ".join([self.cased(head), *arguments]) + ")"

    def arc(self, kind: str, head: str, rest: Sequence[str], target: Symbol | None) -> str:
        """`rest` is the test and the actions."""
        ending = [self.destination(kind, target)] if target else []
        return self.call(kind, head, *(rest or [self.cased("t")]), *ending)

    def destination(self, kind: str, target: Symbol) -> str:
        return self.call("jump" if kind.upper() == "DO" else "to", self.name(target))

    def keeping(self, register: Symbol) -> list[str]:
        """The test and the action of an arc that puts what it matched in a register."""
        return [self.cased("t"), self.call("setr", self.name(register), "*")]

    def state(self, name: Symbol, arcs: Sequence[str], column: int, in_network: bool) -> str:
        opening = "(" + ("" if in_network else self.cased(self.loose_state)) + self.name(name)
        gap = "\n" + " " * (column + len(opening) + 1)
        return f"{opening} {gap.join(arcs)})" if arcs else opening + ")"


class WoodsNotation(Notation):
    loose_state = ""


class GatnNotation(WoodsNotation):
    def word(self, word: Value) -> str:
        return show_readable(str(word))


class AtnlNotation(WoodsNotation):
    """An arc is a sequence of forms, of which the first is the match."""

    def arc(self, kind: str, head: str, rest: Sequence[str], target: Symbol | None) -> str:
        forms = [each for each in rest if each.upper() != "T"]
        if kind.upper() in ("POP", "JUMP", "TO"):
            forms.append(self.call(kind, head))
        else:
            sends = [each for each in forms if kind.upper() == "PUSH" and each.upper().startswith("(SENDR")]
            match = self.call("eq", "*", self.call("quote", head)) if kind.upper() == "WRD" else self.call(kind, head)
            forms = [*sends, match, *(each for each in forms if each not in sends)]
        return "(" + " ".join([*forms, *([self.destination(kind, target)] if target else [])]) + ")"

    def destination(self, kind: str, target: Symbol) -> str:
        return self.call("jump" if kind.upper() == "PUSH" else "to", self.name(target))


_NOTATIONS = {"woods": WoodsNotation, "gatn": GatnNotation, "atnl": AtnlNotation}


def notation_for(world: World, source: Source) -> Notation:
    return _NOTATIONS.get(world.dialect.name, Notation)(world, source)
