"""Why a sentence failed, or why it parsed.

The method is to watch the interpreter fail, and then to look for single changes after which it succeeds.

1. `observation` runs the sentence once. It notes the furthest word reached, what the arcs wanted at each word, and
   each place where a test was false. These places are also points from which the search can be resumed.
2. `failure` describes the furthest word: what was expected there (`expectations`), and which clause of which test
   stopped an arc, with the values that it saw (`clauses`).
3. `repairs` tries changes, the likeliest first: waive a test, change an action (`registers`), give a word another
   category, or insert, delete or replace a word. Each is a trial (`trials`), which resumes the observed search just
   before the change. Most trials fail, so `prefilter` first rules out what it can with compiled code.
4. `ranking` orders the changes that worked, with `suite_evidence` from the project's most similar test sentences.
   The best are confirmed by parsing the whole sentence with the change, since a resumed search can be wrong.
5. `arcs` looks for an arc that the grammar lacks. `remedies` shares the time between that and the repairs.

"Ada sees a foxes" gets as far as "foxes", where a test of number is false. Resuming there with the test waived gives
a parse, and so does "fox" in place of "foxes": two repairs.

For a sentence that does parse, `acceptance` lists its arcs, and marks those that no good sentence of the suite takes.
All the work is done on a fork of the world, within a time limit.
"""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import nullcontext

from atncore.analysis.paths import private_copy
from atncore.analysis.tabling import TablingMachine
from atncore.analysis.time_limit import TimeLimit
from atncore.analysis.why.acceptance import describe_acceptance
from atncore.analysis.why.answer import Explanation
from atncore.analysis.why.failure import FailureAnalysis
from atncore.analysis.why.observation import Observation
from atncore.analysis.why.remedies import Remedies
from atncore.analysis.why.spelling import spelled_like
from atncore.diagnostics import AtnError, Cancelled, LimitReached
from atncore.lexicon.word_forms import failures_of
from atncore.lisp.budget import collector_paused
from atncore.machine.interpreter import Machine
from atncore.parsing import Outcome
from atncore.suites.items import Item
from atncore.world import World

DEFAULT_SECONDS = 2.0
# Shares of the time that is left: for the observed run and, if that is too slow, for the compiled engine.
_SHARE_TO_OBSERVE, _SHARE_TO_COMPILE = 0.25, 0.4
_SHARE_TO_OBSERVE_RULES, _SHARE_TO_TABLE = 0.08, 0.6
_SHARE_TO_TIDY_UP = 0.04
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
    # With a large grammar, collecting would take a fifth of the time, in pauses that no limit can cut short.
    with collector_paused() if seconds <= _LONGEST_UNCOLLECTED else nullcontext():
        return _explain(private_copy(world), sentence, suite, time_limit)


def _explain(world: World, sentence: str, suite: Sequence[Item], time_limit: TimeLimit) -> Explanation:
    answer = Explanation(sentence)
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
    share = _SHARE_TO_OBSERVE_RULES if world.dialect.rule_writer() else _SHARE_TO_OBSERVE
    observation = Observation(Machine(world, time_limit.share(share).budget()), words)
    if observation.parse is not None:
        answer.status = "parsed"
        describe_acceptance(world, observation.parse, answer, suite, time_limit)
        return answer
    if observation.error is not None and observation.error.code == "out-of-time":
        answer.stopped_early = True
        _parse_compiled(world, answer, time_limit.share(_SHARE_TO_COMPILE))
    elif observation.error is not None:
        _record_error(observation.error, answer)
    if answer.status != "parsed":
        if answer.stopped_early and world.start_state().of_rules:
            # Backtracking through many rules gets nowhere in the time, so each phrase is parsed just once.
            observation = Observation(TablingMachine(world, time_limit.share(_SHARE_TO_TABLE).budget()), words)
            observation.resumable = False
        failure = FailureAnalysis(world, observation, answer)
        failure.describe()
        if answer.status == "failed" or answer.stopped_early:
            Remedies(failure).find(suite, time_limit)
    return answer


def _parse_compiled(world: World, answer: Explanation, time_limit: TimeLimit) -> None:
    """Where backtracking would take too long, the memoising engine can still say whether there is a parse."""
    outcome = Outcome(world.fork(), answer.sentence, engine="compile", budget=time_limit.budget())
    answer.status, answer.error, answer.parse = outcome.status, outcome.error, next(iter(outcome.found), None)
    if isinstance(outcome.error, Cancelled):
        raise outcome.error


def _record_error(error: AtnError, answer: Explanation) -> Explanation:
    answer.status, answer.error = "limit" if isinstance(error, LimitReached) else "error", error
    return answer
