"""Parsing with a new rule. A rule may change a whole network, so its file is read again."""

from __future__ import annotations

import time

from atncore.analysis.time_limit import TimeLimit
from atncore.analysis.why.arcs.proposal import Proposal
from atncore.analysis.why.change import Undecided, trial_errors
from atncore.dialects.rule_writer import RuleWriter
from atncore.editing.revision import revised
from atncore.editing.states import add_arc
from atncore.lisp.values import Value
from atncore.parsing import Outcome
from atncore.world import World

# Reading a grammar again, and the look-ahead that its first parse needs, cannot be cut short.
_SECONDS_FOR_A_STATE, _LOOK_AHEAD_PER_READING = 1e-5, 1.5
_TO_TRY_FEATURES = 0.5


class RuleTrials:
    """They raise Undecided at a limit."""

    def __init__(self, world: World, writer: RuleWriter, sentence: str) -> None:
        self.world = world
        self.writer = writer
        self.sentence = sentence
        self._worlds: dict[Proposal, tuple[World, Value] | None] = {}
        self._seconds_to_read = _SECONDS_FOR_A_STATE * len(world.grammar.states)

    def parse(self, proposal: Proposal, sentence: str, time_limit: TimeLimit) -> Value | None:
        """The first call gives the proposal the strictest features with which the failed sentence parses."""
        if proposal not in self._worlds:
            self._worlds[proposal] = self._strictest(proposal, time_limit)
        if (found := self._worlds[proposal]) is None:
            return None
        return found[1] if sentence == self.sentence else _first_parse(found[0], sentence, time_limit)

    def _strictest(self, proposal: Proposal, time_limit: TimeLimit) -> tuple[World, Value] | None:
        for_features = time_limit.share(_TO_TRY_FEATURES)
        texts = self.writer.with_features(self.world.grammar, proposal.state.name, proposal.items)
        for text in dict.fromkeys(each for each in texts if each != proposal.text):
            try:
                if found := self._parsing_with(proposal, text, for_features):
                    proposal.text = proposal.summary = proposal.phrase = text
                    return found
            except Undecided:
                break
        return self._parsing_with(proposal, proposal.text, time_limit)

    def _parsing_with(self, proposal: Proposal, text: str, time_limit: TimeLimit) -> tuple[World, Value] | None:
        if time_limit.expired or time_limit.seconds_left < (1 + _LOOK_AHEAD_PER_READING) * self._seconds_to_read:
            raise Undecided
        with trial_errors():
            began = time.thread_time()
            world = revised(self.world, add_arc(self.world, proposal.state, text).sources)
            self._seconds_to_read = time.thread_time() - began
            if time_limit.seconds_left < _LOOK_AHEAD_PER_READING * self._seconds_to_read:
                raise Undecided
            if (parse := _first_parse(world, self.sentence, time_limit)) is not None:
                return world, parse
        return None


def _first_parse(world: World, sentence: str, time_limit: TimeLimit) -> Value | None:
    if time_limit.expired:
        raise Undecided
    with trial_errors():
        outcome = Outcome(world.fork(), sentence, engine="compile", budget=time_limit.budget())
        if outcome.reach(1):
            return outcome.found[0]
        if outcome.error:
            raise outcome.error
    return None
