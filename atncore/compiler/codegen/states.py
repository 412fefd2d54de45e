"""States to Python: a function for the state, and one for each continuation inside its arcs.

A state's function runs all of its arcs at once, and returns the moves of those that succeed. That is safe while they
have no side effects. So an arc is split at a step that has one, and the rest becomes a continuation that the search
runs in its turn. An arc is split at a PUSH too: the rest is the continuation that takes the popped value.
"""

from __future__ import annotations

from collections.abc import Callable
from contextlib import ExitStack
from typing import NamedTuple

from atncore.compiler.codegen import open_coding
from atncore.compiler.codegen.expressions import CodePlace, Expressions, as_conditional, bare
from atncore.compiler.codegen.source import PythonSource
from atncore.compiler.passes import effects
from atncore.compiler.passes.effects import Lisp
from atncore.compiler.passes.outlines import GatheringLoop, gathering_loop
from atncore.compiler.passes.simplify import Primitive
from atncore.compiler.passes.steps import (
    COMMITS,
    KEEPS,
    ArcStep,
    Steps,
    action,
    effects_of,
    goto_ahead,
    lifts_ahead,
    push_ahead,
)
from atncore.compiler.registers import register_key
from atncore.grammar import operations as ops
from atncore.grammar.model import State
from atncore.lisp.nodes import And, If, Or
from atncore.lisp.values import NIL, Symbol

# An arc's later steps are written once for each branch that moves, up to this many times in a state.
_MOST_BRANCHES = 24
# These drop some of the state's other arcs, so they have to be in the same function as those.
_DROPS_ARCS = COMMITS | KEEPS | effects.FAILS_STATE
_NOT_IN_DEFAULTS = effects.STAR | effects.SENSE | effects.HELD_FEATURES | effects.TRANSFERS | effects.SETS


class ArcContext(NamedTuple):
    """What the writer knows at some step of an arc."""

    place: CodePlace = CodePlace()
    matched: int = 1  # How many words the arc has matched, and will advance over.
    owned: bool = False  # The registers are a fresh copy, and may be changed in place.
    first: bool = False  # No move has been found before this one, so a side effect here is in its turn.
    in_state: bool = True  # This is the function that holds the state's other arcs.
    later_arcs: str = ""  # The continuation that tries the arcs after this one.
    ahead: str = ""  # The position that the arc moves to, once the look-ahead has passed it.


class Translation(NamedTuple):
    """`main` names the state's function. Each of the `continuations` has its function, and its PUSH if it has one."""

    source: PythonSource
    main: str
    continuations: dict[str, tuple[str, ops.Push | None]]


def translate_state(lisp: Lisp, state: State, arcs: tuple[Steps, ...], direct: bool) -> Translation:
    return (_DirectWriter if direct else _StateWriter)(lisp, state, arcs).translation()


def translate_entry(lisp: Lisp, state: State, direct: bool, *label: str) -> Translation:
    """The code that sets a network's default registers, on the way into the state. `label` is added to its move."""
    source = PythonSource()
    main, source.span = source.fresh_global(f"into_{state.name.name.lower()}"), state.span
    source.comment(f"the default registers of {state.name}")
    with source.block(f"def {main}(pos, regs, payload):"):
        source.emit("regs = regs.copy()")
        for register, expression in state.defaults:
            node, used = lisp.analysed(expression)
            key = source.literal(register_key(register))
            with source.block(f"if {key} not in regs:"):
                if used & (_NOT_IN_DEFAULTS | (effects.ORDERED if direct else 0)):
                    source.emit("raise NeedsInterpreter")
                else:
                    source.emit(f"regs[{key}] = {bare(Expressions(source, lisp, CodePlace()).value(node))}")
        target = source.link("state", state.name)
        move = ", ".join([target, "pos, regs, None", *label])
        source.emit(f"return {target}.direct(pos, regs, None)" if direct else f"return [({move})]")
    return Translation(source, main, {})


class _StateWriter:
    opening, closing, closing_of_rest = "moves = []", "return moves", "return moves"

    def __init__(self, lisp: Lisp, state: State, arcs: tuple[Steps, ...]) -> None:
        self.lisp = lisp
        self.state = state
        self.arcs = arcs
        self.source = PythonSource()
        self.continuations: dict[str, tuple[str, ops.Push | None]] = {}
        self.unwritten: list[tuple[str, int, Callable[[], None]]] = []
        self.rests: dict[int, str] = {}
        self.commits: dict[ops.Operation, str] = {}
        self.branches = 0
        self.arc = 0

    def translation(self) -> Translation:
        source, state = self.source, self.state
        main = source.fresh_global(f"state_{state.name.name.lower()}")
        source.comment(f"state {state.name}")
        self.unwritten.append((main, 0, self._all_arcs))
        for function, number, write in self.unwritten:
            self.arc = number
            source.span = state.arcs[self.arc].span if state.arcs else state.span
            source.forget_locals()
            if function != main:
                source.emit("")
            with source.block(f"def {function}(pos, regs, payload):"):
                if self.opening:
                    source.emit(self.opening)
                write()
                source.emit(self.closing if function == main else self.closing_of_rest)
        return Translation(source, main, self.continuations)

    def _continuation(self, hint: str, write: Callable[[], None], push: ops.Push | None = None) -> str:
        name = self.source.fresh_global(hint.upper())
        self.continuations[name] = (self.source.fresh_global(f"{self.state.name.name.lower()[:20]}_{hint}"), push)
        self.unwritten.append((self.continuations[name][0], self.arc, write))
        return name

    def _rest(self, start: int) -> str:
        if start not in self.rests:
            self.rests[start] = self._continuation(f"from_arc{start + 1}", lambda: self._arcs_from(start))
        return self.rests[start]

    def _all_arcs(self) -> None:
        self._arcs_from(0)

    def _arcs_from(self, start: int) -> None:
        source = self.source
        for number in range(start, len(self.arcs)):
            self.arc = number
            arc, steps = self.state.arcs[self.arc], self.arcs[self.arc]
            used, source.span = effects_of(steps), arc.span
            if self.arc > start and used & effects.ORDERED and used & _DROPS_ARCS:
                return self._move(self._rest(self.arc), "pos", "regs", "None")
            source.forget_locals()
            later = self._rest(self.arc + 1) if used & KEEPS else ""
            source.comment(f"arc {arc.number}: {arc.label}")
            self._steps(steps, ArcContext(first=self.arc == start, later_arcs=later))
            if later:
                return self._move(later, "pos", "regs", "None")
        return None

    def _move(self, *fields: str) -> None:
        self.source.emit(f"moves.append(({', '.join(fields)}))")

    def _transfer(self, moves: str) -> None:
        self.source.emit(f"moves += {moves}")

    def _in_turn(self, steps: Steps, here: ArcContext) -> bool:
        """See that the first of the steps is not run early, and say whether the steps are still to be written."""
        if here.first:
            return True
        if effects_of(steps) & _DROPS_ARCS:
            self.source.emit("if moves: raise NeedsInterpreter")
            return True
        self._defer(steps, here)
        return False

    def _code(self, here: ArcContext) -> Expressions:
        return Expressions(self.source, self.lisp, here.place)

    def _steps(self, steps: Steps, here: ArcContext) -> None:
        """Each step opens the blocks that the later ones stand in, so to fail is to fall out of them."""
        with ExitStack() as blocks:

            def within(header: str) -> None:
                blocks.enter_context(self.source.block(header))

            after: ArcContext | None = here
            done = 0
            for index, step in enumerate(steps):
                if after is None:
                    break
                if step.effects & effects.ORDERED and not step.parts and not self._in_turn(steps[index:], after):
                    break
                push = push_ahead(self.lisp, steps[index:])
                if push is not None:
                    return self._push(steps[index:], push, after, within)
                if not after.ahead and (goto := goto_ahead(steps[index:], after.matched)):
                    after = self._look_ahead(goto, after, within)
                if index >= done:
                    done = index + lifts_ahead(self.lisp, steps[index:])
                    if done > index:
                        after = self._lift(steps[index:done], after)
                    else:
                        after = self._step(step, steps[index + 1 :], after, within)
        return None

    def _defer(self, steps: Steps, here: ArcContext) -> None:
        def write() -> None:
            names = [self.source.fresh(hint) for hint in ("star", "sense", "features")]
            self.source.emit(f"{', '.join(names)} = payload")
            self._steps(steps, ArcContext(CodePlace("pos", "regs", *names), here.matched, first=True, in_state=False))

        pos, regs, *more = here.place
        self._move(self._continuation(f"arc{self.arc + 1}_in_turn", write), pos, regs, f"({', '.join(more)})")

    def _step(self, step: ArcStep, rest: Steps, here: ArcContext, within: Callable[[str], None]) -> ArcContext | None:
        source, operation, place = self.source, step.operation, here.place
        pos, regs = place.pos, place.regs
        match operation:
            case None | ops.Test() | ops.Pop():
                return self._evaluate(step, rest, here, within)
            case ops.MatchWords():
                for offset, words in enumerate(operation.places):
                    at = f"{pos}.after({offset})" if offset else pos
                    words = tuple(each for each in words if each is not NIL) if NIL in words else words
                    within(f"if {bare(open_coding.one_of(self._code(here), f'{at}.item', words))}:")
                return here._replace(matched=len(operation.places))
            case ops.MatchCategory() | ops.MatchRoot():
                sense = source.fresh("sense")
                within_senses = self._senses(operation, here, within)
                within(f"for {sense} in {within_senses}:")
                place = place._replace(star=f"{sense}.root", sense=f"{sense}.features")
                return here._replace(place=place, owned=False, first=False)
            case ops.MatchHeld():
                item, own = source.fresh("held"), source.fresh("regs")
                within(f"for {item} in {regs}.get('held', NIL):")
                near = "" if operation.levels is None else f" and {item}[3] <= {int(operation.levels)}"
                within(f"if {open_coding.one_of(self._code(here), f'{item}[1]', operation.categories)}{near}:")
                source.emit(f"{own} = without_held({regs}, {item})")
                place = place._replace(regs=own, star=f"{item}[0]", features=f"{item}[2]")
                return here._replace(place=place, matched=0, owned=True, first=False)
            case ops.NeedInput():
                within(f"if {pos}.rest is not None:")
            case ops.MayPop():
                within(f"if ('top' not in {regs} or {pos}.may_end) and ('held' not in {regs} or {regs}['held'][0][3]):")
            case ops.Advance():
                if here.matched:
                    pos = self._advance(here, within)
                    here = here._replace(owned=False, first=False)
                return here._replace(place=CodePlace(pos, regs, f"{pos}.item", f"{pos}.word.features"), matched=1)
            case ops.Goto():
                self._move(source.link("state", operation.state), here.ahead, regs, "None")
                return None
            case ops.Select():
                self._select(step, here)
                return None
            case ops.Keep() if here.in_state:
                self._move(here.later_arcs, pos, regs, "None")
                source.emit(self.closing)
                return None
            case ops.Commit() if operation.select in self.commits:
                source.emit(f"{self.commits[operation.select]} = True")
            case _:
                source.emit("raise NeedsInterpreter")
                return None
        return here

    def _senses(
        self, operation: ops.MatchCategory | ops.MatchRoot, here: ArcContext, within: Callable[[str], None]
    ) -> str:
        pos, constant = here.place.pos, self.source.constant
        if isinstance(operation, ops.MatchRoot):
            return f"{pos}.word.with_roots({constant(operation.roots)})"
        categories = operation.categories
        within(f"if {bare(open_coding.has_category(self._code(here), categories))}:")
        if len(categories) == 1:
            return f"{pos}.categories[{constant(categories[0])}]"
        return f"{pos}.word.in_categories({constant(categories)})"

    def _advance(self, here: ArcContext, within: Callable[[str], None]) -> str:
        ahead = self.source.fresh("ahead")
        last = here.place.pos + (f".after({here.matched - 1})" if here.matched > 1 else "")
        within(f"for {ahead} in {last}.following:")
        return ahead

    def _look_ahead(self, goto: ops.Goto, here: ArcContext, within: Callable[[str], None]) -> ArcContext:
        if goto.advances and here.matched:
            here = here._replace(ahead=self._advance(here, within), owned=False, first=False)
        else:
            here = here._replace(ahead=here.place.pos)
        within(f"if {self._opens(goto.state, here.ahead, here.place.regs)}:")
        return here

    def _opens(self, state: Symbol, pos: str, regs: str) -> str:
        """The look-ahead test. The right side is 0 or 1, so IF_HOLDING passes only when something is held."""
        return f"{pos}.opens[{self.source.constant(state)}] > ('held' not in {regs})"

    def _select(self, step: ArcStep, here: ArcContext) -> None:
        assert step.operation is not None
        chosen = self.commits[step.operation] = self.source.fresh("chosen")
        self.source.emit(f"{chosen} = False")
        for part in step.parts:
            with self.source.block(f"if not {chosen}:"):
                self._steps(part, here._replace(owned=False, first=False))

    def _prepared(self, used: int, here: ArcContext) -> ArcContext:
        """Registers are copied only by an arc that sets one, and only once its tests have passed."""
        code = self._code(here)
        if used & effects.SETS and not here.owned:
            here = here._replace(
                place=here.place._replace(regs=code.kept(f"{here.place.regs}.copy()", "regs")), owned=True
            )
        if used & effects.SETS_STAR:
            here = here._replace(place=here.place._replace(star=code.kept(here.place.star, "star")))
        return here

    def _evaluate(
        self, step: ArcStep, rest: Steps, here: ArcContext, within: Callable[[str], None]
    ) -> ArcContext | None:
        source, node, operation = self.source, step.node, step.operation
        if operation is None and step.effects & effects.TRANSFERS:
            if isinstance(node, Primitive) and node.name == "%FAIL":
                self._fail(node.operand, here)
                return None
            if isinstance(node, If | And | Or) and self.branches < _MOST_BRANCHES:
                test, *branches = as_conditional(node)
                if not self.lisp.effects(test) & (effects.TRANSFERS | effects.ORDERED):
                    self.branches += 1
                    here = self._prepared(self.lisp.effects(test), here)
                    for header, branch in zip(
                        (f"if {bare(self._code(here).test(test))}:", "else:"), branches, strict=True
                    ):
                        with source.block(header):
                            self._steps(action(self.lisp, branch) + rest, here)
                    return None
        here = self._prepared(step.effects, here)
        code, (pos, regs, *_) = self._code(here), here.place
        translate = (
            code.statement if operation is None else code.test if isinstance(operation, ops.Test) else code.value
        )
        if step.effects & effects.TRANSFERS:
            with source.block("try:"):
                text = translate(node)
                text = text and code.kept(text)
            with source.block("except Transfer as leaving:"):
                self._transfer(f"transfer(leaving, {pos}, {regs}, {here.matched})")
                if step.effects & effects.FAILS_STATE:
                    with source.block("if leaving.value == 'STATE' and leaving.kind == '%FAIL':"):
                        self._fail("STATE", here)
            within("else:")
        else:
            text = translate(node)
        if isinstance(operation, ops.Test):
            within(f"if {bare(text or '')}:")
        elif isinstance(operation, ops.Pop):
            if effects_of(self.arcs[self.arc]) & effects.HOLDS:
                text = code.named(text or "")
                source.emit(f"if 'held' in {regs} and not {regs}['held'][0][3]: raise NeedsInterpreter")
            source.emit(f"level = {regs}['level']")
            move = ("level[0]", pos, "level[1]", f"({text}, {regs})")
            self._move(*(("CUT", pos, regs, f"({', '.join(move)})") if operation.final else move))
            return None
        return here

    def _lift(self, steps: Steps, here: ArcContext) -> ArcContext:
        here = self._prepared(effects.SETS, here)
        lifts = [step.node for step in steps if isinstance(step.node, Primitive)]
        values = self._code(here).values([each.children[0] for each in lifts])
        pairs = (f"({self.source.literal(each.operand)}, 1): {text}" for each, text in zip(lifts, values, strict=True))
        self.source.emit(f"lift_all({here.place.regs}, {{{', '.join(pairs)}}})")
        return here

    def _fail(self, where: str, here: ArcContext) -> None:
        if where == "STATE":
            self.source.emit(self.closing if here.in_state else "raise NeedsInterpreter")
        elif where != "ARC":
            self._move("CUT" if where == "PUSH" else "CUT_ALL", here.place.pos, here.place.regs, "None")

    def _push(self, steps: Steps, count: int, here: ArcContext, within: Callable[[str], None]) -> None:
        """The first `count` steps are pure tests and SENDRs. The look ahead goes before them all."""
        source, code, (pos, regs, *_), push = self.source, self._code(here), here.place, steps[count].operation
        assert isinstance(push, ops.Push)
        entry = source.link("entry", push.state)
        within(f"if {self._opens(push.state, pos, regs)}:")
        sent = []
        for step in steps[:count]:
            if isinstance(step.node, Primitive) and step.operation is None:
                sent.append(step.node)
            else:
                within(f"if {bare(code.test(step.node))}:")
        values = code.values([each.children[0] for each in sent])
        after = self._continuation(f"arc{self.arc + 1}_popped", lambda: self._resume(steps[count + 1 :]), push)
        fields = [f"{source.literal(each.operand)}: {text}" for each, text in zip(sent, values, strict=True)]
        below = code.kept("{" + ", ".join([f"'level': ({after}, {regs})", *fields]) + "}", "below")
        source.emit(f"if 'held' in {regs} or 'sends' in {regs}: hand_down({regs}, {below})")
        self._move(entry, pos, below, "PUSHED")

    def _resume(self, steps: Steps) -> None:
        source, self.commits = self.source, {}
        star, below = source.fresh("star"), source.fresh("below")
        source.emit(f"{star}, {below} = payload")
        source.emit("regs = regs.copy()")
        source.emit(f"if 'lifts' in {below} or 'held' in regs: take_back(regs, {below})")
        self._steps(steps, ArcContext(CodePlace(star=star), matched=0, owned=True, first=True, in_state=False))


class _DirectWriter(_StateWriter):
    """Code that makes each move by a call. It gives up at anything that is not pure, and at a cut."""

    # Only a state counts as a move. The rest of an arc is paid for by the state that popped.
    opening, closing, closing_of_rest = "", "return pos.run.dead_end()", "return False"

    def _move(self, *fields: str) -> None:
        target, *arguments = fields
        if target in ("CUT", "CUT_ALL"):
            return self.source.emit("raise NeedsInterpreter")
        if arguments[-1] == "PUSHED":
            function, arguments[-1] = f"(pos.run.shared_push or {target}.direct)", target
        else:
            function = f"{target}.direct" if target in self.source.links.values() else target
        return self.source.emit(f"if {function}({', '.join(arguments)}): return True")

    def _transfer(self, moves: str) -> None:
        self.source.emit(f"if make_directly({moves}): return True")

    def _in_turn(self, steps: Steps, here: ArcContext) -> bool:
        self.source.emit("raise NeedsInterpreter")
        return False

    def _all_arcs(self) -> None:
        """A search for every parse may have the rounds of a gathering loop ready. Then only the POP is left to do."""
        source, loop = self.source, gathering_loop(self.lisp, self.state.name, self.arcs)
        if loop is not None:
            may_push = self._continuation("may_push", lambda: self._may_push(loop))
            key, entry = source.literal(loop.register), source.link("entry", loop.callee)
            rounds, before, items, gathered = map(source.fresh, ("rounds", "before", "items", "gathered"))
            asked = f"pos.run.shared_rounds(pos, regs, {key}, {may_push}, {entry}, {loop.pop is self.arcs[0]})"
            may_loop = f"pos.run.shared_rounds and pos.opens[{source.constant(loop.callee)}]"
            with source.block(f"if {may_loop} and ({rounds} := {asked}):"):
                source.emit(f"{before} = regs.get({key}, NIL)")
                with source.block(f"for pos, {items} in {rounds}:"):
                    source.emit(f"{gathered} = {before} + {items}")
                    source.gathered[loop.register] = gathered
                    self._steps(loop.pop, ArcContext())
                    source.gathered.clear()
                source.emit(self.closing)
        super()._all_arcs()

    def _may_push(self, loop: GatheringLoop) -> None:
        with ExitStack() as blocks:
            blocks.enter_context(self.source.block(f"if {self._opens(loop.callee, 'pos', 'regs')}:"))
            for step in loop.tests:
                blocks.enter_context(self.source.block(f"if {bare(self._code(ArcContext()).test(step.node))}:"))
            self.source.emit("return True")
