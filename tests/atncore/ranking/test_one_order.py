"""On random grammars and weights, the chart gives the interpreter's derivations, scores, order and covers.

They are compared as they print, since each run has gensyms of its own.
ATN_SEEDS=2000 runs more grammars.
"""

import os
import zlib
from collections import Counter, defaultdict

import pytest

from atncore.compiler.search.labelled import Replay
from atncore.lisp.budget import Budget
from atncore.parsing import Outcome
from atncore.ranking.contrast import advantages
from atncore.ranking.outcome import DerivedOutcome
from atncore.ranking.ranker import Ranker
from atncore.ranking.weights import UNITS, Weights
from tests.atncore.compiler.random_grammars import LEXICON, GrammarMaker, LevelMaker, near_miss, sample_sentence

SEEDS = int(os.environ.get("ATN_SEEDS", 30))
MOST_PARSES = 40
INTERPRETED_STEPS, COMPILED_STEPS = 1000, 60_000


class EveryFeatureWeighed(dict):
    """Few values, so that there are ties."""

    def get(self, feature):
        return (zlib.crc32(feature.encode()) % 3 - 1) * UNITS


WEIGHTS = Weights(EveryFeatureWeighed(pair=0), has_pairs=True)


def derived(world, sentence, engine, **options):
    budget = Budget(INTERPRETED_STEPS if engine == "interpret" else COMPILED_STEPS)
    outcome = DerivedOutcome(world.fork(), sentence, engine=engine, budget=budget, weights=WEIGHTS, **options)
    outcome.reach(MOST_PARSES)
    return outcome


def test_random_grammars(world_of, monkeypatch):
    seen = Counter()
    records = Replay.records
    monkeypatch.setattr(Replay, "records", lambda *arguments: seen.update(["from the chart"]) or records(*arguments))
    for seed in range(SEEDS):
        maker = (GrammarMaker, LevelMaker)[seed % 2](seed, wild=seed % 3 == 0)
        world = world_of(maker.grammar(), LEXICON, seed=1)
        samples = [sample_sentence(world, maker.random) for _ in range(2)]
        for sentence in map(" ".join, [*samples, near_miss(samples[0], maker.random)]):
            expected = derived(world, sentence, "interpret", best=True)
            if expected.error:
                continue
            found = derived(world, sentence, "compile", best=True)
            assert repr(found.derivations) == repr(expected.derivations), (seed, sentence)
            assert found.scores == expected.scores, (seed, sentence)
            assert found.scores == sorted(found.scores, reverse=True)
            plain = Outcome(world.fork(), sentence).first(MOST_PARSES)
            unranked = derived(world, sentence, "compile")
            assert repr(unranked.found) == repr(plain), (seed, sentence)
            interpreted = derived(world, sentence, "interpret")
            assert interpreted.error or repr(unranked.derivations) == repr(interpreted.derivations), (seed, sentence)
            seen["reordered"] += found.found != plain
            if not plain:
                seen["covered"] += same_covers(world, sentence)
    assert seen["reordered"] >= 3 and seen["covered"] >= 3 and seen["from the chart"] >= 50, seen


def some_states(tenths):
    return lambda state, token: zlib.crc32(f"{state} {token}".encode()) % 10 < tenths


def test_shortlists_change_the_order_alike_in_both_engines_and_lose_no_parse(world_of, monkeypatch):
    lists = defaultdict(lambda: [some_states(7), some_states(8)])
    monkeypatch.setattr(Ranker, "shortlists", property(lists.__getitem__))
    monkeypatch.setattr(Ranker, "cover_shortlist", staticmethod(some_states(9)))
    seen = Counter()
    for seed in range(SEEDS):
        maker = (GrammarMaker, LevelMaker)[seed % 2](seed, wild=False)
        world = world_of(maker.grammar(), LEXICON, seed=1)
        sample = sample_sentence(world, maker.random)
        for sentence in map(" ".join, [sample, near_miss(sample, maker.random)]):
            expected = derived(world, sentence, "interpret", best=True)
            if expected.error:
                continue
            found = derived(world, sentence, "compile", best=True)
            assert repr(found.derivations) == repr(expected.derivations), (seed, sentence)
            assert found.scores == expected.scores == sorted(found.scores, reverse=True), (seed, sentence)
            plain = Outcome(world.fork(), sentence).first(MOST_PARSES)
            assert len(found.found) == len(plain), (seed, sentence)
            for index in range(1, len(plain)):
                gains = [each.gain for each in advantages(found.ranker, found.derivations[0], found.derivations[index])]
                assert sum(gains) == pytest.approx(found.scores[0] - found.scores[index]), (seed, sentence)
            seen["off a list"] += any(found.ranker.losses.values())
            if not plain:
                seen["covered"] += same_covers(world, sentence)
    assert seen["off a list"] >= 3 and seen["covered"] >= 3, seen


def same_covers(world, sentence):
    """False if the interpreter ran out of steps, so that there was nothing to compare."""
    expected = derived(world, sentence, "interpret", best=True, robust=True)
    if not expected.fragments or expected.budget.spent > INTERPRETED_STEPS:
        return False
    found = derived(world, sentence, "compile", best=True, robust=True)
    assert repr(found.fragments) == repr(expected.fragments), sentence
    return True


def test_a_constituent_with_infinitely_many_derivations_is_no_fragment(world_of):
    grammar = """
    (defstate top (push pair t (to stuck)))
    (defstate stuck (wrd c t (to end)))
    (defstate pair (push pair t (to end)) (push word t (to pair/word)))
    (defstate pair/word (push word t (to end)))
    (defstate word (wrd a t (to end)))
    (defstate end (pop 'whole))
    """
    for engine in ("compile", "interpret"):
        outcome = DerivedOutcome(world_of(grammar, left_recursion=True), "a a", robust=True, engine=engine)
        assert [(start, end, bool(found)) for start, end, found in outcome.fragments] == [(0, 1, True), (1, 2, True)]


def test_two_tokens_read_as_two_words_have_the_same_spans_in_both_engines(world_of):
    grammar = """
    (definterupt d (lambda (words) (cons 'b (cons 'c (cddr words)))))
    (defstate top (wrd b t (to middle)))
    (defstate middle (push last t (to end)))
    (defstate last (wrd c t (to end)))
    (defstate end (pop 'whole))
    """
    for engine in ("compile", "interpret"):
        (derivation,) = derived(world_of(grammar), "d e", engine, best=True).derivations
        assert [(each.start, each.end) for each in (*derivation.words(), derivation.levels()[1])] == [
            (0, 2),
            (1, 2),
            (1, 2),
        ]


def test_an_item_that_a_pop_holds_for_its_caller_has_a_dependency_tree(world_of):
    grammar = """
    (defstate top (push lower t (to top/lower)))
    (defstate top/lower (vir k t (to end)))
    (defstate lower (wrd a t (to lower/end)))
    (defstate lower/end (pop 'word t (hold 'item 'k)))
    (defstate end (pop 'whole))
    """
    outcome = derived(world_of(grammar), "a", "compile", best=True)
    assert (outcome.status, list(outcome.dependency_tree().relations)) == ("parsed", ["root"])
