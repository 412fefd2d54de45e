"""Changes to an arc's code: a SENDR added, or a slip of one name put right.

There are far too many to try, so each comes with evidence. A grammar repeats itself, and the best sign of a slip is
that the rest of the grammar has another name in such a place.
"""

from __future__ import annotations

import math
import re
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator
from functools import cache, partial
from typing import Literal, NamedTuple

from atncore.analysis.why.chart import SentenceChart
from atncore.analysis.why.chart.items import ParseRoute
from atncore.analysis.why.evidence import Evidence, Weighed, cost_of
from atncore.analysis.why.loose_ends import LooseEnds
from atncore.analysis.why.names import Likeness, NameSite, NameUsage
from atncore.analysis.word_classes import WordClasses
from atncore.compiler.registers import register_key, registers_among
from atncore.grammar import operations as ops
from atncore.grammar.model import Arc
from atncore.graphs import closure
from atncore.lexicon.senses import Sense
from atncore.lisp.declarations import SETTING, Use
from atncore.lisp.printer import show_brief
from atncore.lisp.values import NIL, QUOTE, Symbol, T, Value, as_list, head_name, span_of, symbol, symbols_in

_SENDR, _GETR = symbol("SENDR"), symbol("GETR")
_WAYS_TO_SEND = 4
_WIDTH = 60
_GETR_CALL = re.compile(r"\(getr ([^\s()]+)\)")
# What a new name may have in its favour, besides being usual in such a place.
_HOPED_FOR = -1.0


class ActionChange(NamedTuple):
    """The arc's operation `old` gives way to one with the `form`; or, if it is a PUSH, has that put before it."""

    kind: Literal["send", "register", "feature"]
    arc: Arc
    old: ops.Operation
    evidence: Weighed
    name: Symbol
    site: NameSite | None = None
    form: Value = None

    @property
    def slip(self) -> object:
        """What it puts right. Other changes may do so in other ways."""
        return self.old, self.site.path if self.site else self.name

    @property
    def message(self) -> str:
        if self.site is None:
            return f"add `{_written(self.form)}` to {self.arc!r}"
        site, new = self.site, self.name.name.lower()
        whole, own = span_of(site.around), span_of(site.call)
        if not (whole and own and whole.contains(own)):
            return f"change {site.name} to {self.name} in `{_written(site.around)}` at {self.arc!r}"
        start = own.start - whole.start
        name = re.compile(rf"(?<=[\s$]){re.escape(site.name.name)}(?![^\s()])", re.IGNORECASE)
        changed = whole.text[:start] + name.sub(lambda _: new, whole.text[start:], 1)
        return f"change `{_one_line(whole.text)}` to `{_one_line(changed)}` at {self.arc!r}"


class Waiver(NamedTuple):
    """A test without which the sentence parses by the `route`, and those of its clauses that were false."""

    test: ops.Operation
    route: ParseRoute
    clauses: list[ops.Operation]


class ActionChanges:
    def __init__(
        self, chart: SentenceChart, loose_ends: LooseEnds, classes: WordClasses, waivers: list[Waiver]
    ) -> None:
        self.chart = chart
        self.loose_ends = loose_ends
        self.usage = NameUsage(loose_ends)
        self._has_feature = cache(classes.has_feature)
        self._given_by = cache(self._find_given)
        self._usual = cache(self._find_usual)
        self._pushing = {caller.arc for level in chart.levels for caller in level.callers}
        self._filled = cache(self._find_filled)
        self._unread = sorted(set().union(*loose_ends.unread.values()), key=str)
        # By network, the registers that a false test read, and those of them that were empty.
        self._tested: dict[Symbol, set[Symbol]] = defaultdict(set)
        self._missed: dict[Symbol, set[Symbol]] = defaultdict(set)
        for test, places in chart.refusals.items():
            read = loose_ends.registers_read_by(test)
            for place in places if read else ():
                network = loose_ends.home(place.visit.state.name)
                self._tested[network] |= read
                self._missed[network].update(name for name in read if register_key(name) not in place.registers)

        self._matters = self._sources_of(set().union(*self._tested.values()), chart.ran)
        self._waivable = {each.test for each in waivers}
        # For each arc on the way to a test that is worth waiving: the registers that it read, and their sources.
        self._wanted: dict[Arc, set[Value]] = defaultdict(set)
        self._feeding: dict[Arc, set[Value]] = defaultdict(set)
        for _, route, clauses in waivers:
            read = set().union(*map(loose_ends.registers_read_by, clauses))
            sources = self._sources_of(read, [each for arc in route.arcs for each in arc.operations])
            for arc in route.arcs:
                self._wanted[arc] |= read
                self._feeding[arc] |= sources

    def _sources_of(self, registers: set[Value], operations: Iterable[ops.Operation]) -> set[Value]:
        """The registers, and those from which the operations make their values."""
        sources: dict[Value, set[Value]] = defaultdict(set)
        for operation in operations if registers else ():
            for name in self._given_by(operation):
                sources[name] |= self.loose_ends.registers_read_by(operation)
        return closure(registers, sources.__getitem__)

    def _find_given(self, operation: ops.Operation) -> set[Value]:
        return set().union(*(self.loose_ends.names_by(operation, use) for use in SETTING))

    def _reach_of(self, arc: Arc, registers: set[Value]) -> Weighed:
        """Whether a new value in one of the registers could change a test."""
        return {
            Evidence.READ_BY_WAIVER: not registers.isdisjoint(self._wanted[arc]),
            Evidence.FEEDS_WAIVER: not registers.isdisjoint(self._feeding[arc]),
            Evidence.UNTESTED: registers.isdisjoint(self._matters),
        }

    def operations(self, change: ActionChange) -> tuple[ops.Operation, ...]:
        old, draft = change.old, self.chart.tables.codes.draft
        new: tuple[ops.Operation, ...]
        if change.site is None:
            new = (ops.Act(draft(change.form)), old)
        else:
            assert isinstance(old, ops.Test | ops.Act | ops.Pop)
            new = (type(old)(draft(change.site.renamed(old.expression.form, change.name))),)
        place = change.arc.operations.index(old)
        return (*change.arc.operations[:place], *new, *change.arc.operations[place + 1 :])

    def suspects_in(self, arc: Arc) -> Iterator[tuple[float, Callable[[], Iterator[ActionChange]]]]:
        """Each part of the arc that the sentence came to: about what its best change costs, and how to find them."""
        chart = self.chart
        for operation in arc.operations:
            if isinstance(operation, ops.Push) and arc in self._pushing:
                yield _HOPED_FOR, partial(self._sends, arc, operation)
            elif ops.expression_of(operation):
                if operation not in chart.ran:
                    return
                if operation in self._waivable or not isinstance(operation, ops.Test):
                    for site in self.usage.sites_in(operation):
                        likeness = self.usage.likeness(site, self.loose_ends.home(arc.state))
                        evidence = self._of_site(arc, operation, site, likeness)
                        hope = Evidence.LIKELIER_NAME.cost * math.log(likeness.best_chance / likeness.chance(site.name))
                        hope += Evidence.HAS_TWIN.cost * likeness.has_other_twin + _HOPED_FOR
                        if site.use in SETTING:  # The new name may be one that is tested.
                            hope += _HOPED_FOR * (1 + bool(self._wanted[arc]))
                            hope -= Evidence.UNTESTED.cost * evidence.get(Evidence.UNTESTED, 0)
                        yield (
                            cost_of(evidence) + hope,
                            partial(self._renamings, arc, operation, site, likeness, evidence),
                        )

    def against_names(self, arc: Arc, test: ops.Operation, clauses: Iterable[ops.Operation]) -> Weighed:
        """Whether the false clauses of a test have a name that looks like a slip."""
        network = self.loose_ends.home(arc.state)
        calls = [site.call for clause in clauses for site in self.usage.sites_in(clause)]
        sites = [site for site in self.usage.sites_in(test) if site.call in calls and test in arc.operations]
        alike = [self.usage.likeness(site, network) for site in sites]
        found = [self._of_site(arc, test, *each) for each in zip(sites, alike, strict=True)]
        return {
            Evidence.NAME_UNKNOWN: any(e.get(Evidence.NEVER_GIVEN) or e.get(Evidence.FOREIGN_FEATURE) for e in found),
            Evidence.NAME_RARE: max((math.log(e.best_chance / e.chance(e.own)) for e in alike), default=0),
        }

    def _find_filled(self, state: Symbol) -> set[str]:
        visits = self.chart.visits_to[state]
        return {key for each in visits for key, value in each.registers.items() if value is not NIL}

    def _sends(self, arc: Arc, push: ops.Push) -> Iterator[ActionChange]:
        """What the network's other callers send, or what it reads and nothing sets."""
        loose_ends, lower = self.loose_ends, self.loose_ends.home(push.state)
        others = [each for each in loose_ends.pushers(push.state) if each is not arc]
        missed, unset, filled = self._missed[lower], loose_ends.unset_from(push.state), self._filled(arc.state)
        at_hand = [name for name in sorted(missed, key=str) if register_key(name) in filled]
        sending: dict[Symbol, list[Value]] = {name: [] for name in (*unset, *at_hand)}
        for name, form in (each for other in others for each in _sent_by(other)):
            sending.setdefault(name, []).append(form)
        beside = [form for other in others if other.state is arc.state for _, form in _sent_by(other)]
        wanted = loose_ends.read_from(push.state) - loose_ends.names(arc, Use.SENDS)
        unread = [name for name in self._unread if register_key(name) in filled]
        for name in (each for each in sending if each in wanted):
            usual = Counter(sending[name])
            forms = [(_SENDR, name)] if register_key(name) in filled else []
            forms += [form for form, _ in usual.most_common(_WAYS_TO_SEND)] + [e for e in beside if e in usual]
            of_unread = [(_SENDR, name, (_GETR, each)) for each in unread if name in self._tested[lower]]
            alike = [(_SENDR, name, (_GETR, each)) for each in self._holding(arc, push.state, name, sending[name])]
            made_up = [(_SENDR, name, T)] * (name in missed or not forms) + _all_at_once(name, usual)
            for form in dict.fromkeys([*forms, *of_unread, *alike, *made_up]):
                evidence: Weighed = {
                    Evidence.SEND: 1,
                    **self._of_unset(name, unset, [lower]),
                    Evidence.MISSED: name in missed,
                    Evidence.USUAL_ACTION: len(sending[name]) / max(1, len(others)),
                    Evidence.ALWAYS_SENT: math.log(1 + len(others)) * (len(sending[name]) >= len(others)),
                    Evidence.HAS_TWIN: form in usual,
                    Evidence.READS_UNREAD: form in of_unread or (len(form) == 2 and name in unread),
                    Evidence.AT_HAND: form == (_SENDR, name),
                }
                yield ActionChange("send", arc, push, evidence | self._reach_of(arc, {name}), name, form=form)

    def _of_unset(self, name: Symbol, unset: Collection[Symbol], networks: Iterable[Symbol]) -> Weighed:
        if name not in unset:
            return {}
        is_given = all(name in self.loose_ends.given_in(each) for each in networks)
        return {Evidence.UNSET_THERE if is_given else Evidence.NEVER_SET: 1}

    def _holding(self, arc: Arc, lower: Symbol, name: Symbol, sends: list[Value]) -> list[Symbol]:
        """The registers at the arc whose values are like those that the SENDRs quote, or that the register has had."""
        values = [value[1] for form in sends for value in form[2:] if head_name(value) == "QUOTE"]
        entries = (each for each in self.chart.visits_to.get(lower, ()) if each.by is None)
        usual = set(symbols_in((*values, *(each.registers.get(register_key(name), NIL) for each in entries))))
        found = {
            symbol(key[1:]): None
            for visit in (self.chart.visits_to[arc.state] if usual else ())
            for key, value in visit.registers.items()
            if key[0] == "$" and value is not NIL and all(type(each) is Symbol for each in as_list(value))
            if 2 * len(usual.intersection(as_list(value))) > len(as_list(value))
        }
        return [each for each in found if each is not name]

    def _of_site(self, arc: Arc, operation: ops.Operation, site: NameSite, likeness: Likeness) -> Weighed:
        """What speaks against the name that is there now."""
        loose_ends = self.loose_ends
        evidence: Weighed = {
            Evidence.FEATURE if site.use is Use.FEATURE else Evidence.REGISTER: 1,
            Evidence.IN_TEST: isinstance(operation, ops.Test),
            Evidence.HAD_TWIN: likeness.has_twin,
        }
        if not isinstance(operation, ops.Test) and operation not in self._waivable:
            evidence |= self._reach_of(arc, self._given_by(operation))
        if site.use is Use.READS:
            evidence[Evidence.NEVER_GIVEN] = site.name in loose_ends.unset_at(arc.state)
        elif site.use is Use.FEATURE:
            senses = self._senses_for(arc, site)
            is_present = any(site.name in each.features for each in senses)
            evidence[Evidence.FOREIGN_FEATURE] = not is_present and not any(
                self._has_feature(name, site.name) for name in {each.category for each in senses}
            )
        else:
            own = [each.name for each in self.usage.sites_of(arc) if each.use is site.use]
            lifted = [name for each in arc.pushes for name in loose_ends.lifted_from(each)]
            evidence[Evidence.USUAL_NOW] = self._usual(arc).get(site.name, 0)
            evidence[Evidence.WASTED] = loose_ends.weight_of_unread * (site.name in loose_ends.unread.get(arc, ()))
            evidence[Evidence.SET_TWICE] = [*own, *lifted].count(site.name) > 1
        return evidence

    def _renamings(
        self, arc: Arc, operation: ops.Operation, site: NameSite, likeness: Likeness, of_site: Weighed
    ) -> Iterator[ActionChange]:
        kind: Literal["register", "feature"] = "feature" if site.use is Use.FEATURE else "register"
        others = {Use.READS: self._other_reads, Use.FEATURE: self._other_features}.get(site.use, self._other_targets)
        twins, old = likeness.twins, likeness.chance(site.name)
        for name, evidence in others(arc, site, twins):
            if name is not site.name:
                evidence[Evidence.LIKELIER_NAME] = math.log(likeness.chance(name) / old)
                evidence[Evidence.HAS_TWIN] = name in twins
                if site.use in SETTING and not isinstance(operation, ops.Test):
                    evidence |= self._reach_of(arc, {name, site.name})
                yield ActionChange(kind, arc, operation, of_site | evidence, name, site)

    def _other_reads(self, arc: Arc, site: NameSite, twins: list[Symbol]) -> Iterator[tuple[Symbol, Weighed]]:
        filled = self._filled(arc.state).union(map(register_key, self.loose_ends.given_by(arc) - {site.name}))
        is_empty = register_key(site.name) not in filled
        for name in dict.fromkeys((*twins, *registers_among(sorted(filled)))):
            evidence: Weighed = {
                Evidence.EMPTY_THERE: is_empty and register_key(name) in filled,
                Evidence.READS_UNREAD: self.loose_ends.weight_of_unread * (name in self._unread),
            }
            yield name, evidence

    def _other_features(self, arc: Arc, site: NameSite, twins: list[Symbol]) -> Iterator[tuple[Symbol, Weighed]]:
        present = dict.fromkeys(name for each in self._senses_for(arc, site) for name in each.features)
        asked = self.loose_ends.features
        # A feature that nothing asks for tells little, unless the word's others are asked for.
        share_asked = len(asked.intersection(present)) / (len(present) or 1)
        for name in dict.fromkeys((*twins, *present)):
            evidence: Weighed = {
                Evidence.EMPTY_THERE: name in present and site.name not in present,
                Evidence.NAMED_AFTER: name in self.loose_ends.names(arc, Use.SETS),
                Evidence.READS_UNREAD: share_asked * (name not in asked),
            }
            yield name, evidence

    def _other_targets(self, arc: Arc, site: NameSite, twins: list[Symbol]) -> Iterator[tuple[Symbol, Weighed]]:
        """To a register that is wanted, or that the other arcs to the same state set. A LIFTR's are the callers'."""
        loose_ends, usual = self.loose_ends, self._usual(arc)
        levels = (each.level for each in self.chart.visits_to[arc.state])
        arcs = {e.arc for level in levels for e in level.callers if e.arc} if site.use is Use.LIFTS else {arc}
        networks = {loose_ends.home(each.state) for each in arcs}
        missed, tested = (set().union(*map(e.__getitem__, networks)) for e in (self._missed, self._tested))
        unset = {
            name for each in arcs for state in (each.state, *each.targets) for name in loose_ends.unset_from(state)
        }
        free = set().union(*map(loose_ends.read_after, arcs)) - loose_ends.names(arc, site.use)
        for name in sorted({*twins, *unset, *usual, *tested} & free, key=str):
            evidence: Weighed = {
                **self._of_unset(name, unset, networks),
                Evidence.MISSED: name in missed,
                Evidence.USUAL_ACTION: usual.get(name, 0),
                Evidence.NAMED_AFTER: any(name.name in e.name.split("-") for e in symbols_in(site.call[2:])),
            }
            yield name, evidence

    def _senses_for(self, arc: Arc, site: NameSite) -> list[Sense]:
        """Those of which the site may have asked for its feature."""
        heads = [each for each in arc.operations if isinstance(each, ops.MatchCategory)]
        positions = list(dict.fromkeys(each.position for each in self.chart.visits_to[arc.state]))
        if len(site.call) > 2 or any(isinstance(each, ops.Advance) for each in arc.operations):  # Perhaps a later word.
            positions += [each.rest for each in positions if each.rest]
        senses = [sense for each in positions for sense in each.word.senses]
        if len(site.call) > 2 or not heads:
            return senses
        return [each for each in senses if any(each.category in head.categories for head in heads)]

    def _find_usual(self, arc: Arc) -> dict[Symbol, float]:
        """For each register, the share of the other arcs to the same state that set it."""
        arcs = self.loose_ends.arcs_of(self.loose_ends.home(arc.state))
        alike = [each for each in arcs if each is not arc and each.targets == arc.targets]
        counts = Counter(name for each in alike for name in self.loose_ends.names(each, Use.SETS))
        return {name: count / (1 + len(alike)) for name, count in counts.items()}


def _sent_by(arc: Arc) -> Iterator[tuple[Symbol, Value]]:
    for form in (each.expression.form for each in arc.operations if isinstance(each, ops.Act)):
        if head_name(form) in ("SENDR", "SENDRQ") and len(form) > 1 and isinstance(form[1], Symbol):
            yield form[1], form


def _all_at_once(name: Symbol, sends: Iterable[Value]) -> list[Value]:
    """Where the others send quoted lists, such as '(finite) and '(passive adj), one that sends all their items."""
    lists = (value[1] for form in sends for value in form[2:] if head_name(value) == "QUOTE" and len(value) > 1)
    items = dict.fromkeys(item for each in lists if isinstance(each, tuple) for item in each)
    return [(_SENDR, name, (QUOTE, tuple(items)))] if items else []


def _written(form: Value) -> str:
    span = span_of(form)
    return _one_line(span.text) if span else _GETR_CALL.sub(r"$\1", show_brief(form, _WIDTH).lower())


def _one_line(text: str) -> str:
    text = " ".join(text.split())
    return text if len(text) <= _WIDTH else text[: _WIDTH - 1] + "…"
