"""Lisp to Python. Each method emits the statements that it needs, and gives a Python expression."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeVar

from atncore.compiler.codegen import open_coding
from atncore.compiler.codegen.source import Line, PythonSource
from atncore.compiler.passes import effects
from atncore.compiler.passes.effects import Lisp
from atncore.compiler.passes.simplify import Callback, Primitive, ReadOrName, Unsupported, is_nil
from atncore.lisp import nodes
from atncore.lisp.nodes import And, Constant, If, Node, Or, Progn
from atncore.lisp.values import NIL, Symbol, T

_Text = TypeVar("_Text")


class CodePlace(NamedTuple):
    """The Python expressions that hold the parser's configuration, at some place in the generated code."""

    pos: str = "pos"
    regs: str = "regs"
    star: str = "pos.item"
    sense: str = "pos.word.features"
    features: str = "NIL"

    def implicit(self, used: int) -> list[str]:
        """The arguments that a function with these effects takes before its own."""
        wanted = (effects.REGISTERS, effects.STAR, effects.SENSE, effects.HELD_FEATURES)
        return [self.pos, *(name for trait, name in zip(wanted, self[1:], strict=True) if used & trait)]


class Expressions:
    def __init__(self, source: PythonSource, lisp: Lisp, place: CodePlace) -> None:
        self.source = source
        self.lisp = lisp
        self.place = place
        self.variables: dict[Symbol, str] = {}
        # The block that Python's `return` leaves, and the TagBody that its `continue` repeats.
        self.returns: Symbol | None = None
        self.loop: Symbol | None = None
        self.counters: dict[Symbol, str] = {}

    def value(self, node: Node) -> str:
        source = self.source
        match node:
            case Constant():
                return source.constant(node.value)
            case Primitive() | nodes.CallBuiltin():
                return open_coding.value(self, node)
            case nodes.Read() if node.local:
                return self.variables[node.name]
            case ReadOrName() if node.name not in self.lisp.volatile:
                return "{0}.run.globals.get({1}, {1})".format(self.place.pos, source.constant(node.name))
            case nodes.Read():
                reader = "volatile({})" if node.name in self.lisp.volatile else "globals[{}]"
                return f"{self.place.pos}.run.{reader.format(source.constant(node.name))}"
            case nodes.CallFunction() if not self.lisp.takes(node.name, len(node.children)):
                source.emit("raise NeedsInterpreter('a wrong number of arguments')")
            case nodes.CallFunction():
                return self._call(node.name, self.values(node.children))
            case If():
                return self._conditional(node, self.value)
            case And() | Or():
                return self._chain(node)
            case Progn():
                for child in node.children[:-1]:
                    self.statement(child)
                return self.value(node.children[-1])
            case nodes.Let():
                return self._let(node, self.value)
            case nodes.Assign():
                value = self.value(node.children[0])
                if not node.local:
                    return self.kept(f"{self.place.pos}.run.assign({source.constant(node.name)}, {value})")
                source.emit(f"{self.variables[node.name]} = {value}")
                return self.variables[node.name]
            case nodes.Lambda():
                return self.function(source.fresh("function"), node, [])
            case Callback():
                return self._callback(node)
            case nodes.Block():
                return self._block(node)
            case nodes.TagBody():
                self._statements(node)
            case nodes.Return() if node.label is self.returns:
                source.emit(f"return {self.value(node.children[0])}")
            case nodes.Return():
                source.emit(f"raise Exit({source.constant(node.label, 'BLOCK')}, {self.value(node.children[0])})")
            case nodes.Go() if node.label is self.loop:
                source.emit(f"{self.counters[node.label]} = {node.statement}")
                source.emit("continue")
            case nodes.Go():
                source.emit(f"raise Exit({source.constant(node.label, 'TAGS')}, {node.statement})")
            case Unsupported():
                source.emit(f"raise NeedsInterpreter({source.literal(node.reason)})")
        return "NIL"

    def test(self, node: Node) -> str:
        """A Python condition that holds if the value is not NIL."""
        if isinstance(node, Constant):
            return str(node.value is not NIL)
        if isinstance(node, And | Or):
            pieces = [self._piece(self.test, child) for child in node.children]
            if not any(lines for lines, _ in pieces[1:]):
                self.source.insert(pieces[0][0])
                return "(" + (" and " if isinstance(node, And) else " or ").join(text for _, text in pieces) + ")"
            return self._chain_of_statements(pieces, "if {}:" if isinstance(node, And) else "if not {}:")
        if isinstance(node, If):
            return self._conditional(node, self.test)
        if isinstance(node, nodes.Let):
            return self._let(node, self.test)
        return open_coding.test(self, node) or f"({self.value(node)} is not NIL)"

    def statement(self, node: Node) -> None:
        if isinstance(node, Progn):
            for child in node.children:
                self.statement(child)
        elif isinstance(node, If | And | Or):
            test, then, otherwise = as_conditional(node)
            condition = self.test(test)
            if is_nil(then):
                condition, then, otherwise = f"not {condition}", otherwise, then
            with self.source.block(f"if {bare(condition)}:"):
                self.statement(then)
            if not is_nil(otherwise):
                with self.source.block("else:"):
                    self.statement(otherwise)
        elif not open_coding.statement(self, node):
            text = self.value(node)
            if not text.isidentifier():
                self.source.emit(text)

    def values(self, arguments: Sequence[Node]) -> list[str]:
        """To keep Lisp's order, an argument is saved in a variable if a later one needs statements of its own."""
        pieces = [self._piece(self.value, each) for each in arguments]
        last = max((index for index, (lines, _) in enumerate(pieces) if lines), default=0)
        texts = []
        for index, (lines, text) in enumerate(pieces):
            self.source.insert(lines)
            texts.append(self.kept(text) if index < last and not isinstance(arguments[index], Constant) else text)
        return texts

    def kept(self, text: str, hint: str = "value") -> str:
        name = self.source.fresh(hint)
        self.source.emit(f"{name} = {bare(text)}")
        return name

    def named(self, text: str) -> str:
        return text if text.isidentifier() else self.kept(text)

    def function(self, name: str, node: nodes.Lambda, implicit: list[str], counted: bool = False) -> str:
        source, (required, rest, most), body = self.source, node.parameters, node.children[0]
        inner = Expressions(source, self.lisp, self.place)
        own = {each: source.fresh(each.name.lower()) for each in (*required, *filter(None, [rest]))}
        inner.variables = self.variables | own
        parameters = [
            *implicit,
            *(own[each] for each in required),
        ]
        if rest:
            parameters.append(f"*{own[rest]}")
        assigned = {each.name for each in body.walk() if isinstance(each, nodes.Assign) and each.local}
        outer = [self.variables[each] for each in self.variables if each in assigned and each not in own]
        if not implicit and self.lisp.effects(body) & effects.SETS_STAR:
            outer.append(self.place.star)
        with source.block(f"def {name}({', '.join(parameters)}):"):
            if outer:
                source.emit(f"nonlocal {', '.join(outer)}")
            if counted:
                source.emit("pos.run.budget.spend()")
            if rest and most is not None:
                source.emit(f"if len({own[rest]}) > {most - len(required)}: raise NeedsInterpreter")
            if isinstance(body, nodes.Block):
                inner.returns, body = body.label, body.children[0]
                if _leaves_from_within_a_function(body, inner.returns):
                    inner.returns, body = None, node.children[0]
            inner.give(body)
        return name

    def give(self, node: Node) -> None:
        """Return the value from the Python function."""
        while isinstance(node, If):
            with self.source.block(f"if {bare(self.test(node.children[0]))}:"):
                self.give(node.children[1])
            node = node.children[2]
        if isinstance(node, nodes.Let):
            self._let(node, self.give)
        else:
            self.source.emit(f"return {bare(self.value(node))}")

    def _piece(self, translate: Callable[[Node], str], node: Node) -> tuple[list[Line], str]:
        with self.source.aside() as lines:
            return lines, translate(node)

    def _call(self, name: Symbol, arguments: list[str]) -> str:
        implicit = self.place.implicit(self.lisp.function_effects(name))
        return f"{self.source.link('function', name)}({', '.join(map(bare, [*implicit, *arguments]))})"

    def _callback(self, node: Callback) -> str:
        if isinstance(node.function, Symbol):
            return f"(lambda *given: {self._call(node.function, ['*given'])})"
        return open_coding.callback(self, node.function)

    def _conditional(self, node: Node, translate: Callable[[Node], str]) -> str:
        condition = self.test(node.children[0])
        then, otherwise = (self._piece(translate, each) for each in node.children[1:])
        if not then[0] and not otherwise[0]:
            return f"({then[1]} if {bare(condition) if ' if ' not in condition else condition} else {otherwise[1]})"
        result = self.source.fresh("value")
        for header, (lines, text) in ((f"if {bare(condition)}:", then), ("else:", otherwise)):
            with self.source.block(header):
                self.source.insert(lines)
                self.source.emit(f"{result} = {bare(text)}")
        return result

    def _chain(self, node: Node) -> str:
        if isinstance(node, Or) and open_coding.gives_truth(node.children[0]):
            first, *rest = node.children
            return self._conditional(If(first, Constant(T), Or(*rest) if rest[1:] else rest[0]), self.value)
        if isinstance(node, And):
            *tests, last = node.children
            return self._conditional(If(And(*tests) if len(tests) > 1 else tests[0], last, Constant(NIL)), self.value)
        pieces = [self._piece(self.value, child) for child in node.children]
        if any(lines for lines, _ in pieces[1:]):
            return self._chain_of_statements(pieces, "if {} is NIL:")
        self.source.insert(pieces[0][0])
        name = self.source.fresh("first")
        tries = "".join(f"{name} if ({name} := {bare(text)}) is not NIL else " for _, text in pieces[:-1])
        return f"({tries}{pieces[-1][1]})"

    def _chain_of_statements(self, pieces: list[tuple[list[Line], str]], going_on: str) -> str:
        self.source.insert(pieces[0][0])
        result = self.kept(pieces[0][1])
        for lines, text in pieces[1:]:
            with self.source.block(going_on.format(result)):
                self.source.insert(lines)
                self.source.emit(f"{result} = {bare(text)}")
        return result

    def _let(self, node: nodes.Let, translate: Callable[[Node], _Text]) -> _Text:
        pairs = zip(node.names, node.children, strict=False)
        bound = {name: self.kept(self.value(child), name.name.lower()) for name, child in pairs}
        outer, self.variables = self.variables, self.variables | bound
        text = translate(node.children[-1])
        self.variables = outer
        return text

    def _block(self, node: nodes.Block) -> str:
        result = self.source.fresh("value")
        with self.source.block("try:"):
            self.source.emit(f"{result} = {bare(self.value(node.children[0]))}")
        self._catch(self.source.constant(node.label, "BLOCK"), result)
        return result

    def _catch(self, label: str, result: str) -> None:
        with self.source.block("except Exit as leaving:"):
            self.source.emit(f"if leaving.label is not {label}: raise")
            self.source.emit(f"{result} = leaving.value")

    def _statements(self, node: nodes.TagBody) -> None:
        source = self.source
        targets = {each.statement for each in node.walk() if isinstance(each, nodes.Go) and each.label is node.label}
        if not targets:
            return self.statement(Progn(*node.children))
        starts, outer = sorted({0, *targets}), self.loop
        self.loop, self.counters[node.label] = node.label, self.kept("0", "tag")
        with source.block("while True:"):
            source.emit(f"{self.place.pos}.run.budget.spend({1 + node.size // 4})")
            with source.block("try:"):
                for start, end in zip(starts, [*starts[1:], None], strict=True):
                    with source.block(f"if {self.counters[node.label]} <= {start}:"):
                        self.statement(Progn(*node.children[start:end]))
                source.emit("break")
            self._catch(source.constant(node.label, "TAGS"), self.counters[node.label])
        self.loop = outer
        return None


def as_conditional(node: Node) -> tuple[Node, Node, Node]:
    """The test and the branches of an IF, or of an AND or OR whose value is not wanted."""
    if isinstance(node, If):
        test, then, otherwise = node.children
        return test, then, otherwise
    *tests, last = node.children
    test = type(node)(*tests) if len(tests) > 1 else tests[0]
    return (test, last, Constant(NIL)) if isinstance(node, And) else (test, Constant(NIL), last)


def bare(text: str) -> str:
    """Without the parentheses around the whole, unless they make a tuple or may be part of a string."""
    if not text.startswith("(") or not text.endswith(")") or text.startswith("(*"):
        return text
    depth, quoted = 0, False
    if "\\" in text or '"' in text:
        return text
    for character in text[:-1]:
        quoted ^= character == "'"
        if not quoted:
            depth += (character in "([{") - (character in ")]}")
            if depth == 0 or (depth == 1 and character in ",:"):
                return text
    return text[1:-1] or text


def _leaves_from_within_a_function(body: Node, label: Symbol | None) -> bool:
    functions = (
        each for each in body.walk() if isinstance(each, nodes.Lambda) or getattr(each, "name", 0) == "%GETR-NEAREST"
    )
    return any(isinstance(each, nodes.Return) and each.label is label for one in functions for each in one.walk())


def translate_function(lisp: Lisp, name: Symbol) -> tuple[PythonSource, str]:
    """The code of one of the grammar's functions, and the name that it defines."""
    source, body = PythonSource(), lisp.body(name)
    python_name, source.span = source.link("function", name), lisp.place_of(name)
    place = CodePlace(star="star", sense="sense", features="features")
    for each in place[2:]:
        source.fresh_global(each)
    source.comment(f"function {name}")
    if isinstance(body, nodes.Lambda):
        implicit = place.implicit(lisp.function_effects(name))
        Expressions(source, lisp, place).function(python_name, body, implicit, lisp.may_run_long(name))
    else:
        with source.block(f"def {python_name}(*given):"):
            source.emit("raise NeedsInterpreter")
    return source, python_name
