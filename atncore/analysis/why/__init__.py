"""Why a sentence failed, or why it parsed. All the work is done on a fork, within an allowance of time."""

from __future__ import annotations

from collections.abc import Sequence

from atncore.analysis.allowance import Allowance
from atncore.analysis.paths import private_copy
from atncore.analysis.why.acceptance import describe_acceptance
from atncore.analysis.why.answer import Explanation
from atncore.analysis.why.failure import Failure
from atncore.analysis.why.observation import Observation
from atncore.analysis.why.spelling import spelled_like
from atncore.diagnostics import AtnError, Cancelled, LimitReached
from atncore.machine.interpreter import Machine
from atncore.parsing import Outcome
from atncore.suites.items import Item
from atncore.world import World

DEFAULT_SECONDS = 1.0
# The shares of the time for watching the sentence fail, and then for seeking repairs before the suite is asked.
_WATCHING, _SEARCHING = 0.35, 0.62
_MOST_SPELLED = 5


def why(
    world: World,
    sentence: str,
    suite: Sequence[Item] = (),
    seconds: float | None = None,
    within: Allowance | None = None,
) -> Explanation:
    """The suite's sentences help to rank the repairs. Cancelling `within` raises Cancelled."""
    seconds = seconds or DEFAULT_SECONDS
    world, answer = private_copy(world), Explanation(sentence)
    try:
        answer.tokens = world.scan(sentence)
    except AtnError as error:
        return _ended_by(error, answer)
    allowance, words = Allowance(seconds, within), [token.word for token in answer.tokens]
    unknown = {token.word: token for token in world.unknown_tokens(answer.tokens)}
    answer.unknown = [
        (token, spelled_like(world, token.text) if number < _MOST_SPELLED else [])
        for number, token in enumerate(unknown.values())
    ]
    observation = Observation(Machine(world, allowance.share(_WATCHING).budget()), words)
    if observation.parse is not None:
        answer.status = "parsed"
        describe_acceptance(world, observation.parse, answer, suite, allowance)
        return answer
    if observation.error is not None and observation.error.code == "out-of-time":
        answer.stopped_early = True
        _ask_the_compiler(world, answer, Allowance(seconds, within))
        allowance = Allowance((1 - _WATCHING) * seconds, within)
    elif observation.error is not None:
        _ended_by(observation.error, answer)
    if answer.status != "parsed":
        failure = Failure(world, observation, answer)
        failure.describe()
        if answer.status == "failed" or answer.stopped_early:
            failure.repair(suite, allowance.share(_SEARCHING if suite else 0.9), allowance)
    return answer


def _ask_the_compiler(world: World, answer: Explanation, allowance: Allowance) -> None:
    """Where backtracking would take too long, the memoising engine can still say whether there is a parse."""
    outcome = Outcome(world.fork(), answer.sentence, engine="compile", budget=allowance.budget())
    answer.status, answer.error, answer.parse = outcome.status, outcome.error, next(iter(outcome.found), None)
    if isinstance(outcome.error, Cancelled):
        raise outcome.error


def _ended_by(error: AtnError, answer: Explanation) -> Explanation:
    answer.status, answer.error = "limit" if isinstance(error, LimitReached) else "error", error
    return answer
