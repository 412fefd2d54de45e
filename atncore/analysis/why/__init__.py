"""Why a sentence failed, or why it parsed.

The method is to chart all that the parser can reach, and then to look for single changes after which it succeeds.

1. `observation` runs the sentence in the interpreter, whose events give the values and steps that are shown. If that
   takes too long, it is run again on just the `routed` paths that got furthest in the chart.
2. `failure` describes the furthest word: what was expected there (`expectations`), and which clause of which test
   stopped an arc, with the values that it saw (`clauses`).
3. `repairs` tries changes, the likeliest first: waive a test, change an arc's code (`actions`), give a word another
   category, or insert, delete or replace a word (`word_repairs`, and for several new ones `unknown_words`). A trial
   adds to the `chart` only what follows from its change.
4. `arcs` looks in the same way for an arc that the grammar lacks.
5. `ranking` orders the changes that worked by their `evidence`, some of it from the project's most similar test
   sentences (`suite_evidence`). The interpreter confirms the best, since the chart can be wrong (`trials`).

`remedies` shares the time between these steps.

"Ada sees a foxes" gets as far as "foxes", where a test of number is false. Going on from there with the test waived
gives a parse, and so does "fox" in place of "foxes": two repairs.

For a sentence that does parse, `acceptance` lists its arcs, and marks those that no good sentence of the suite takes.
All the work is done on a fork of the world, within a time limit.
"""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import closing, nullcontext

from atncore.analysis.paths import private_copy
from atncore.analysis.time_limit import TimeLimit
from atncore.analysis.why.acceptance import describe_acceptance
from atncore.analysis.why.answer import Explanation
from atncore.analysis.why.chart import SentenceChart
from atncore.analysis.why.chart.tables import GrammarTables
from atncore.analysis.why.failure import FailureAnalysis
from atncore.analysis.why.observation import Observation
from atncore.analysis.why.remedies import Remedies
from atncore.analysis.why.routed import RoutedMachine
from atncore.analysis.why.spelling import spelled_like
from atncore.analysis.why.trials import Trials
from atncore.diagnostics import AtnError, Cancelled, LimitReached
from atncore.lexicon.word_forms import failures_of
from atncore.lisp.budget import collect_if_due, collector_paused
from atncore.machine.interpreter import Machine
from atncore.parsing import Outcome
from atncore.suites.items import Item
from atncore.world import World

DEFAULT_SECONDS = 2.0
# Shares of the time that is left: for the observed run and, if that is too slow, for the compiled engine.
_SHARE_TO_OBSERVE, _SHARE_TO_CHART, _SHARE_TO_COMPILE, _SHARE_TO_OBSERVE_AGAIN = 0.1, 0.5, 0.4, 0.2
_SHARE_TO_TIDY_UP = 0.03
_LONGEST_UNCOLLECTED = 4.0
_MAX_WORDS_RESPELLED = 5


def why(
    world: World,
    sentence: str,
    suite: Sequence[Item] = (),
    seconds: float | None = None,
    within: TimeLimit | None = None,
) -> Explanation:
    """The suite's sentences help to rank the repairs. Cancelling `within` raises Cancelled."""
    seconds = seconds or DEFAULT_SECONDS
    time_limit = TimeLimit((1 - _SHARE_TO_TIDY_UP) * seconds, within)
    collect_if_due()  # Now, within the limit, and not after it.
    # With a large grammar, collecting would take a fifth of the time, in pauses that no limit can cut short.
    with collector_paused() if seconds <= _LONGEST_UNCOLLECTED else nullcontext():
        return _explain(private_copy(world), sentence, suite, time_limit)


def _explain(world: World, sentence: str, suite: Sequence[Item], time_limit: TimeLimit) -> Explanation:
    answer = Explanation(sentence, keeps_case=world.lexicon.keeps_case)
    try:
        answer.tokens = world.scan(sentence)
    except AtnError as error:
        return _record_error(error, answer)
    words = [token.word for token in answer.tokens]
    unknown = {token.word: token for token in world.unknown_tokens(answer.tokens)}
    answer.unknown = [
        (token, spelled_like(world, token.text) if number < _MAX_WORDS_RESPELLED else [])
        for number, token in enumerate(unknown.values())
    ]
    answer.form_failures = {
        token.text: failure.message
        for token in list(unknown.values())[:_MAX_WORDS_RESPELLED]
        for failure in failures_of(world.lexicon, token.word)[:1]
    }
    observation = Observation(Machine(world, time_limit.share(_SHARE_TO_OBSERVE).budget()), words)
    if observation.parse is not None:
        answer.status = "parsed"
        describe_acceptance(world, observation.parse, answer, suite, time_limit)
        return answer
    if observation.error is not None and observation.error.code != "out-of-time":
        FailureAnalysis(world, observation, _record_error(observation.error, answer)).describe()
        return answer
    with closing(GrammarTables(world)) as tables:
        _explain_failure(tables, observation, answer, suite, time_limit)
    return answer


def _explain_failure(
    tables: GrammarTables, observation: Observation, answer: Explanation, suite: Sequence[Item], time_limit: TimeLimit
) -> None:
    world, timed_out = tables.world, observation.error is not None
    trials = Trials(tables, observation.words, time_limit.share(_SHARE_TO_CHART).budget(), known_to_fail=True)
    if timed_out and (trials.needs_interpreter or not trials.chart.complete):
        answer.stopped_early = True
        _parse_compiled(world, answer, time_limit.share(_SHARE_TO_COMPILE))
        if answer.status == "parsed":
            return
    if timed_out and not trials.needs_interpreter:
        observation = _observed_on_routes(trials.chart, time_limit.share(_SHARE_TO_OBSERVE_AGAIN), observation)
    failure = FailureAnalysis(world, observation, answer)
    failure.describe()
    Remedies(failure, trials).find(suite, time_limit)


def _observed_on_routes(chart: SentenceChart, time_limit: TimeLimit, first: Observation) -> Observation:
    """Backtracking did not end in time, so the interpreter is led straight to where the chart got furthest."""
    watched = len(chart.words) - chart.furthest + 1
    machine = RoutedMachine(chart.tables.world, time_limit.budget(), chart.unchanged, chart.last_places(), watched)
    second = Observation(machine, chart.words)
    return second if second.furthest >= first.furthest else first


def _parse_compiled(world: World, answer: Explanation, time_limit: TimeLimit) -> None:
    """Where backtracking would take too long, the memoising engine can still say whether there is a parse."""
    outcome = Outcome(world.fork(), answer.sentence, engine="compile", budget=time_limit.budget())
    answer.status, answer.error, answer.parse = outcome.status, outcome.error, next(iter(outcome.found), None)
    if isinstance(outcome.error, Cancelled):
        raise outcome.error


def _record_error(error: AtnError, answer: Explanation) -> Explanation:
    answer.status, answer.error = "limit" if isinstance(error, LimitReached) else "error", error
    return answer
