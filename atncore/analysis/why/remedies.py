"""Finding, ranking and confirming what would make a failed sentence parse, each within its share of the time."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from functools import cache, partial

from atncore.analysis.paths import arcs_on
from atncore.analysis.time_limit import TimeLimit
from atncore.analysis.why.actions import ActionChanges
from atncore.analysis.why.answer import Repair
from atncore.analysis.why.arcs import MissingArcs
from atncore.analysis.why.change import Undecided
from atncore.analysis.why.failure import FailureAnalysis
from atncore.analysis.why.loose_ends import LooseEnds
from atncore.analysis.why.neighbours import WordPairs, words_in
from atncore.analysis.why.ranking import RankedRepair, Ranking, best_first, distinct, is_far_fetched, weigh_by_suite
from atncore.analysis.why.repairs import Kind, RepairSearch, SuccessfulTrial
from atncore.analysis.why.spelling import respellings
from atncore.analysis.why.suite_evidence import SuiteEvidence
from atncore.analysis.why.trials import Trials
from atncore.analysis.why.unknown_words import queue_unknown_words
from atncore.analysis.why.word_evidence import WordEvidence
from atncore.analysis.why.word_repairs import WordRepairs, edited
from atncore.analysis.word_classes import word_classes
from atncore.lisp.values import Value
from atncore.machine.events import ArcBlocked, Parsed
from atncore.suites.items import Item

_MAX_REPAIRS = 8
_MAX_OTHER_STARTS = 10
# Each is a share of the time that is left when its turn comes, so what one step does not use goes to the later ones.
_FOR_OTHER_STARTS, _TO_RUN_SUITE, _TO_SEARCH = 0.05, 0.15, 0.83
# Within the search: the likely repairs, then the arcs, and then any other repairs.
_FOR_REPAIRS, _FOR_ARCS, _FOR_ARCS_ALONE = 0.6, 0.92, 0.82
_FOR_A_SIGN = 0.22
_TO_WEIGH_REPAIRS, _TO_WEIGH_ARCS, _TO_CONFIRM_REPAIRS = 0.25, 0.3, 0.38


class Remedies:
    """Adds the repairs, the new arcs and the other starts to a failure's Explanation."""

    def __init__(self, failure: FailureAnalysis, trials: Trials) -> None:
        self.failure = failure
        self.trials = trials
        self.world = failure.world
        self.observation = failure.observation
        self.answer = failure.answer
        self.loose_ends = LooseEnds(trials.chart.tables, failure.mentions)

    def find(self, suite: Sequence[Item], time_limit: TimeLimit) -> None:
        answer = self.answer
        self._try_other_starts(time_limit.share(_FOR_OTHER_STARTS))
        evidence = SuiteEvidence(self.trials.chart.tables, answer.sentence, suite, time_limit.share(_TO_RUN_SUITE))
        pairs = WordPairs(answer.sentence, suite, self.world.lexicon)
        searching = time_limit.share(_TO_SEARCH)
        repairs, ranking = self._repair_search(evidence, pairs)
        repairs.run(searching.share(self._share_for_repairs()), only_likely=True)
        arcs = MissingArcs(self.trials, self.observation, self.loose_ends, answer)
        if not any(each.others or self._only_retypes(each) for each in repairs.found):
            # With no repair to weigh and confirm, there is more time to spare.
            arcs.search(searching.share(_FOR_ARCS) if repairs.found else time_limit.share(_FOR_ARCS_ALONE))
        repairs.run(searching)
        repairs.close()
        answer.stopped_early |= repairs.stopped_early
        if not repairs.came_to_actions:
            ranking.actions = None
        candidates = distinct(list(map(ranking.candidate, repairs.found)), is_final=not suite)
        answer.trials += self.trials.count
        if suite:
            weigh_by_suite(candidates, evidence, time_limit.share(_TO_WEIGH_REPAIRS))
            candidates = distinct(candidates, is_final=True)
            arcs.weigh(evidence, time_limit.share(_TO_WEIGH_ARCS))
        self._confirm(candidates, time_limit.share(_TO_CONFIRM_REPAIRS) if arcs.proposals else time_limit)
        arcs.confirm(time_limit)

    def _share_for_repairs(self) -> float:
        """An unknown word points to the lexicon, and a state that is cut off to a missing arc."""
        if self.answer.unknown:
            return _FOR_REPAIRS + _FOR_A_SIGN
        is_cut = self.loose_ends.unentered or not self.loose_ends.dead_ends.isdisjoint(self.trials.chart.visits_to)
        return _FOR_REPAIRS - _FOR_A_SIGN * bool(is_cut)

    def _only_retypes(self, success: SuccessfulTrial) -> bool:
        """Whether it changes just the capitals and marks of unknown words, which is no reason for a new arc."""
        typed = (" ".join(map(str, each)) for each in (self.trials.words, success.change.words))
        return bool(self.answer.unknown) and success.related and len({tuple(words_in(each)) for each in typed}) == 1

    def _try_other_starts(self, time_limit: TimeLimit) -> None:
        """The states that nothing leads to, and the networks that push to the start's."""
        grammar, start = self.world.grammar, self.world.start_state()
        above = (grammar.network_of(arc.state) for arc in self.loose_ends.pushers(start.name))
        states = dict.fromkeys([*self.loose_ends.unentered, *(network.states[0] for network in above)])
        with suppress(Undecided):
            for state in [each for each in states if each is not start][:_MAX_OTHER_STARTS]:
                if self.trials.confirmed(self.trials.chart.unchanged, time_limit.budget(), state):
                    self.answer.parses_from.append(state.name)

    def _repair_search(self, suite: SuiteEvidence, pairs: WordPairs) -> tuple[RepairSearch, Ranking]:
        answer, lexicon, chart = self.answer, self.world.lexicon, self.trials.chart
        near = {token.word: [lexicon.word_for(each) for each in spellings] for token, spellings in answer.unknown}
        spellings = {position: near[token.word] for position, token in enumerate(answer.tokens) if token.word in near}
        classes = word_classes(self.world)
        words = WordEvidence(answer, chart, self.loose_ends, classes, pairs, suite)
        search = RepairSearch(self.trials, self.observation, bool(answer.unknown))
        search.change_tests(self.loose_ends.mentions)
        actions = None
        if not self.world.dialect.rule_writer():
            actions = cache(partial(ActionChanges, chart, self.loose_ends, classes, search.waivers))
            search.change_actions(actions)
        WordRepairs(search, self.loose_ends, words, spellings).queue()
        queue_unknown_words(search, words, list(near))
        search.respell(respellings(answer.tokens, answer.unknown))
        return search, Ranking(chart, self.loose_ends, words, actions)

    def _confirm(self, candidates: Sequence[RankedRepair], time_limit: TimeLimit) -> None:
        for candidate in best_first(candidates):
            if self.answer.repairs and is_far_fetched(candidate):
                continue
            if len(self.answer.repairs) == _MAX_REPAIRS:
                break
            try:
                if time_limit.expired:
                    raise Undecided
                parsed = self.trials.confirmed(candidate.success.change, time_limit.budget())
            except Undecided:
                self.answer.stopped_early = True
                continue
            if parsed and (repair := self._as_repair(candidate.success, parsed)):
                self.answer.repairs.append(repair._replace(remark=candidate.remark))

    def _as_repair(self, success: SuccessfulTrial, parsed: Parsed) -> Repair | None:
        kind, position, parse = success.kind, success.position, parsed.value
        texts: Sequence[str] = [token.text for token in self.answer.tokens]
        if success.change.waived is not None:
            return self._as_waiver(success, parsed, " ".join(texts))
        if action := success.action:
            step = self.observation.step_at(action.arc.state, position)
            return Repair(kind, action.message, parse, position, " ".join(texts), action.arc, step)
        new = "" if success.word is None else self.answer.spelled(success.word)
        message = _message(kind, self.answer.text(position, position + 1), new, success.category)
        if success.lost is not None:
            message += f" in place of {success.lost}"
        for at, category, model in success.others:
            more = _message(kind, self.answer.text(at, at + 1), self.answer.spelled(model), category)
            message += f"; {more.removeprefix('give ')}"
        if success.typed:
            changed = dict.fromkeys(pair for pair in zip(texts, success.typed, strict=True) if pair[0] != pair[1])
            message = ", and ".join(_message("replace" if new else "delete", old, new, None) for old, new in changed)
            texts = list(filter(None, success.typed))
        elif kind != "word":
            texts = edited(texts, kind, position, new)
        arc = next((arc for arc, event in arcs_on(parsed) if event.configuration.input.position > position), None)
        step = self.observation.step_at(None, position)
        return Repair(kind, message, parse, position, " ".join(texts), arc, step, category=success.category)

    def _as_waiver(self, success: SuccessfulTrial, parsed: Parsed, sentence: str) -> Repair | None:
        """The values are those on the parse's own path, and the step is that of the run that failed."""
        test, uses = success.change.waived, [each for each in parsed.path() if isinstance(each, ArcBlocked)]
        if test is None or not uses:
            return None
        obstacle = self.failure.obstacle(test, uses[-1])
        seen = (each.event for each in self.observation.refusals.get(test, ()) if each.position == obstacle.position)
        step = next((each.step for each in seen if each.configuration.arc is obstacle.arc), None)
        obstacle = obstacle._replace(step=step)
        message = f"waive the test at {obstacle}"
        return Repair("test", message, parsed.value, obstacle.position, sentence, obstacle.arc, step, obstacle)


def _message(kind: Kind, old: str, new: str, category: Value) -> str:
    if kind == "delete":
        return f'delete "{old}"'
    if kind == "word":
        like = "" if new.casefold() == old.casefold() else f', like "{new}"'
        return f'give "{old}" the category {category}{like}'
    example = f'"{new}"' if category is None else f'a word of category {category}, such as "{new}",'
    if kind == "replace":
        return f'replace "{old}" with {example.removesuffix(",")}'
    return f'insert {example} before "{old}"' if old else f"insert {example} at the end"
