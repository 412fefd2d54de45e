"""A test for a new arc, so that it lets in less. Each clause must leave the sentence parsing, and those it mends.

The clauses of the most similar arc are taken as they are. Others are taken only if they keep out a starred sentence.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from itertools import islice

from atncore.analysis.time_limit import TimeLimit
from atncore.analysis.why.arcs.drafting import Drafter
from atncore.analysis.why.arcs.proposal import Proposal
from atncore.analysis.why.change import TrialChange, Undecided
from atncore.analysis.why.trials import Trials
from atncore.grammar import operations as ops
from atncore.grammar.model import Arc
from atncore.lisp.declarations import Use
from atncore.lisp.values import NIL, Value, head_name, span_of
from atncore.suites.items import Item

_MOST_CLAUSES, _MOST_TRIED = 2, 24
_LONGEST_CLAUSE = 50
_STEPS_FOR_A_TRIAL = 12_000


def guarded(
    proposal: Proposal, drafter: Drafter, sentence: Trials, admitted: Mapping[Item, Trials], time_limit: TimeLimit
) -> tuple[Proposal, list[Item]]:
    """The proposal with a test, and those of the suite's `admitted` sentences that it still makes parse."""
    assert proposal.arc is not None
    arc, clauses, still = proposal.arc, list[str](), list(admitted)

    def parses(trials: Trials, added: Arc) -> bool:
        if time_limit.expired:
            raise Undecided
        return bool(trials.route(TrialChange(trials.words, added=added), time_limit.budget(_STEPS_FOR_A_TRIAL)))

    with suppress(Undecided):
        for text, is_usual in islice(_clauses_for(proposal, drafter, sentence.words), _MOST_TRIED):
            starred = [item for item in still if not item.grammatical]
            if len(clauses) == _MOST_CLAUSES or not (is_usual or starred):
                break
            stricter = _with_test(arc, ops.Test(drafter.expression(text)))
            good = (sentence, *(admitted[item] for item in still if item.grammatical))
            if text not in clauses and all(parses(each, stricter) for each in good):
                kept_out = [item for item in starred if not parses(admitted[item], stricter)]
                if is_usual or kept_out:
                    arc, clauses, still = stricter, [*clauses, text], [e for e in still if e not in kept_out]
    if not clauses:
        return proposal, still
    test = clauses[0] if len(clauses) == 1 else drafter.writer.call("and", *clauses)
    parts = (proposal.parts[0]._replace(test=test), *proposal.parts[1:])
    text, phrase = drafter.text(parts, proposal.target), drafter.phrase(parts, proposal.target)
    return replace(proposal, text=text, phrase=phrase, arc=arc, parts=parts), still


def _clauses_for(proposal: Proposal, drafter: Drafter, words: tuple[Value, ...]) -> Iterator[tuple[str, bool]]:
    """Each text, and whether the most similar arc has it. Last come the category and the word that the arc meets."""
    state, head, loose_ends, write = proposal.state, proposal.parts[0].head, drafter.loose_ends, drafter.writer
    alike = [] if head.kind in ("JUMP", "POP") else drafter.alike(state, head)
    alike = sorted(alike, key=lambda each: (each.target is not proposal.target, each.state is not state.name))
    tests: list[tuple[ops.Act | ops.Test, bool]]
    tests = [(test.operation, place == 0) for place, model in enumerate(alike) for test in model.tests]
    beside = (each for arc in state.arcs for each in arc.operations if isinstance(each, ops.Test))
    tests += [(each, False) for each in beside]
    for test, is_usual in tests:
        if not loose_ends.names_by(test, Use.SETS):
            form = test.expression.form
            spans = [span_of(form, n) for n in range(1, len(form))] if head_name(form) == "AND" else [span_of(form)]
            texts = (" ".join(span.text.split()) for span in spans if span and ";" not in span.text)
            yield from ((text, is_usual) for text in texts if len(text) <= _LONGEST_CLAUSE)
    if head.kind in ("PUSH", "JUMP", "VIR", "CAT") and proposal.start < len(words):
        word, lexicon = words[proposal.start], drafter.world.lexicon
        categories = dict.fromkeys(each.category for each in lexicon.senses(word) if head.kind != "CAT")
        yield from ((write.call("cat", write.name(each)), False) for each in categories)
        if word in drafter.grammar.words:
            yield write.call("wrd", write.word(word, lexicon.keeps_case)), False


def _with_test(arc: Arc, test: ops.Test) -> Arc:
    """A test comes before a PUSH and its SENDRs, and after any other head."""
    has_head = isinstance(arc.operations[0], ops.MatchCategory | ops.MatchWords | ops.MatchHeld | ops.MayPop)
    operations = (*arc.operations[:has_head], test, *arc.operations[has_head:])
    return Arc(arc.state, arc.number, arc.kind, arc.label, operations, (), NIL, None)
