"""After an edit, the analysis that goes on from the earlier one finds at least all that a fresh one does.

ATN_SEEDS=2000 runs more grammars.
"""

import os
import random

import pytest

from atncore.compiler.passes import observations, terms
from atncore.compiler.passes.analyses import analyse
from atncore.compiler.passes.observations import ANY, EACH, WHOLE
from atncore.compiler.passes.reflow import parts_after_edit
from atncore.compiler.program import Program
from atncore.lisp.values import symbol
from tests.atncore.compiler.random_grammars import LEXICON, GrammarMaker, LevelMaker

SEEDS = int(os.environ.get("ATN_SEEDS", 30))
CHAIN = "".join(f"(defstate s{n} (cat n t (setr r{n} (list *)) (to s{n + 1})))" for n in range(6))


def lowered(world):
    return Program(world, frozenset()).lowered


def covers(seen, wanted):
    """To see the whole of a part is to see all within it, and to see each item in order is to see them as a set."""

    def is_seen(path):
        ways = (path, tuple(EACH if each == ANY else each for each in path))
        return path in seen or any(way[:length] + WHOLE in seen for way in ways for length in range(len(way)))

    return all(map(is_seen, wanted))


def missing(found, exact):
    pairs = [(key, found.live.get(key, {}), places) for key, places in exact.live.items()]
    pairs += [(key, found.saved[key], places) for key, places in exact.saved.items()]
    pairs += [(key, found.popped.get(found.homes[key], {}), places) for key, places in exact.popped.items()]
    pairs += [(key, dict(enumerate(found.held[key])), dict(enumerate(parts))) for key, parts in exact.held.items()]
    gaps = [(key, at) for key, have, want in pairs for at in want if not covers(have.get(at, frozenset()), want[at])]
    gaps += [name for name, home in exact.homes.items() if found.homes.get(name) is not found.homes.get(home)]
    gaps += exact.unset_is_not_nil - found.unset_is_not_nil
    return gaps + ["levels"] * (found.looks_up < exact.looks_up or found.deepest_vir < exact.deepest_vir)


def test_random_edits(world_of, monkeypatch):
    """A grammar loses some arcs, and gains them back; or the other way round."""
    # At this limit on their number, the order of the demands would decide what is seen whole.
    monkeypatch.setattr(terms, "_MOST_OBSERVATIONS", 10**6)
    monkeypatch.setattr(observations, "_LONGEST_PATH", 5)
    adapted = grown = 0
    for seed in range(SEEDS):
        chance, text = random.Random(seed), (GrammarMaker, LevelMaker)[seed % 2](seed, wild=seed % 3 == 0).grammar()
        whole = world_of(text, LEXICON)
        arcs = [arc for arc in whole.grammar.arcs() if whole.grammar.states[arc.state].span.contains(arc.span)]
        gone = sorted(chance.sample(arcs, 3), key=lambda arc: -arc.span.start)
        for arc in gone:
            text = text[: arc.span.start] + text[arc.span.end :]
        versions = [lowered(world_of(text, LEXICON)), lowered(whole)]
        exact = list(map(analyse, versions))
        for first in (0, 1):
            found = exact[first]
            for after in (1 - first, first):
                earlier, found = found, parts_after_edit(versions[after], found, {arc.state for arc in gone})
                if found is None:
                    break
                assert not missing(found, exact[after]), f"seed {seed}"
                adapted, grown = adapted + 1, grown + (found.live != earlier.live)
    assert adapted >= SEEDS and grown >= SEEDS / 5, (adapted, grown)


HOLDING = """
(defstate s (cat n t (setr x (list *)) (setr y (list *)) (hold $x 'k) (to s/1)))
(defstate s/1 (vir k (car *) (to s/2)))
(defstate s/2 (pop 1))"""
LIFTING = """
(defstate s (cat n t (setr f (list *)) (to s/1)))
(defstate s/1 (push np t (to s/2)))
(defstate s/2 (pop 1 (and (car $f) (car $g))))
(defstate np (push n t (to np/1)))
(defstate np/1 (pop 2 t (liftr f '(a))))
(defstate n (cat n t (setr z (list *)) (to n/1)))
(defstate n/1 (pop $z))"""


@pytest.mark.parametrize(
    ("text", "state", "old", "new"),
    [
        (HOLDING, "S", "(hold $x", "(hold $w"),
        (HOLDING.replace("(hold $x", "(hold $w"), "S/1", "(car *)", "(cadr *)"),
        (LIFTING, "NP/1", "(liftr f '(a))", ""),
        (LIFTING, "N/1", "(pop $z)", "(pop $z t (liftr g $z 2))"),
        (LIFTING, "N/1", "(pop $z)", "(pop $z) (jump np/1)"),
        (LIFTING, "NP/1", "(pop 2", "(jump n t (liftr f '(b))) (pop 2"),
    ],
)
def test_edits_that_reach_far(world_of, text, state, old, new):
    after = lowered(world_of(text.replace(old, new)))
    found = parts_after_edit(after, analyse(lowered(world_of(text))), {symbol(state)})
    assert found is None or not missing(found, analyse(after))


def test_only_the_states_that_a_new_demand_reaches_are_followed(world_of):
    earlier = analyse(lowered(world_of(CHAIN + "(defstate s6 (pop 'ok))")))
    after = lowered(world_of(CHAIN + "(defstate s6 (pop 'ok (car $r4)))"))
    found = parts_after_edit(after, earlier, {symbol("S6")})
    assert found.live == analyse(lowered(world_of(CHAIN + "(defstate s6 (pop 'ok (car $r4)))"))).live != earlier.live
    assert set(map(str, after.arcs_by_state)) == {"S4", "S5", "S6"}
