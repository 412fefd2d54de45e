"""The compiled engine against the interpreter, NLTK and Lark. Its argument is the folder of shared material.

Times are CPU times, the best of several rounds, with every parser warm. Ours include scanning the text; the peers
are given tokens. For pp.atn the peers' grammars are equivalent, and the trees are compared. The other two grammars
have hold lists and tests that look ahead, so no context-free grammar is equivalent to them. The peers get just the
rules that these sentences' parses use, which favours them, and only sentences on which both find the same
derivations are timed.
"""

import gc
import math
import sys
import time
import tomllib
from pathlib import Path

import nltk
from peer_grammars import attachment_peers, derivations, derived_grammar, label_of, peers_for

from atncore.parsing import Outcome
from atncore.project import find_project
from atncore.suites.files import read_suite
from atncore.world import load_world

MORE_FOR_THESIS = (
    "the planes have good engines",
    "show me the records",
    "you want to repair the engine",
    "the engines were repaired",
    "I want the maintenance records for those planes",
    "which repairs were listed in the record?",
    "you want me to see the engines that have good records",
)
EVERY_NTH_OF_ENGLISH = 8


def seconds(action, patience=0.5):
    """The best of at least two rounds, or of as many as fit in the time."""
    times = []
    gc.collect()
    while len(times) < 2 or sum(times) < patience:
        began = time.process_time()
        action()
        times.append(time.process_time() - began)
        if times[0] > 2 * patience:
            break
    return min(times)


def row(measure, ours, others, target):
    name, best = min(others.items(), key=lambda each: each[1])
    verdict = "met" if best / ours >= target else "MISSED"
    print(
        f"{measure:46}{ours * 1e3:9.3f} ms {best * 1e3:9.3f} ms {best / ours:6.1f}x  target {target}x {verdict}: {name}"
    )


def finalists(peers, task, small, large):
    """The times of the three peers that are fastest at a smaller size."""
    heats = {label: seconds(lambda peer=peer: task(peer, small), 0.05) for label, peer in peers.items()}
    return {label: seconds(lambda label=label: task(peers[label], large)) for label in sorted(heats, key=heats.get)[:3]}


def ours(world, sentences, most, engine="compile"):
    return [Outcome(world, sentence, engine=engine).first(most) for sentence in sentences]


def against_interpreter(name, world, sentences):
    for measure, most in (("first parse", 1), ("all parses", None)):
        assert ours(world, sentences, most) == ours(world, sentences, most, "interpret")
        compiled, interpreted = (
            seconds(lambda engine=engine, most=most: ours(world, sentences, most, engine)) / len(sentences)
            for engine in ("compile", "interpret")
        )
        row(f"{name}, {measure}", compiled, {"our interpreter": interpreted}, 10)


def first_parses(name, world, sentences, tokens, peers):
    def parse(peer, count):
        assert all(peer.first(each) for each in tokens[:count])

    assert all(ours(world, sentences, 1))
    times = finalists(peers, parse, 4, None)
    times = {label: total / len(tokens) for label, total in times.items()}
    row(f"{name}, first parse", seconds(lambda: ours(world, sentences, 1)) / len(sentences), times, 20)


def against_derived(name, world, sentences, every=1):
    trees = {sentence: list(derivations(world, sentence)) for sentence in sentences}
    grammar, classes = derived_grammar(tree for found in trees.values() for tree in found)
    peers, same = peers_for(grammar), {}
    tried = [sentence for sentence in sentences if trees[sentence]][::every]
    for sentence in tried:
        for tree in trees[sentence]:
            for place in tree.treepositions("leaves"):
                tree[place] = classes[tree[place]]
        tokens = trees[sentence][0].leaves()
        if set(map(str, peers["NLTK left-corner"].all(tokens))) == set(map(str, trees[sentence])):
            same[sentence] = tokens
    print(f"  ({len(grammar.productions())} rules; the same derivations for {len(same)} of {len(tried)} sentences)")
    first_parses(name, world, list(same), list(same.values()), peers)


def attachment(phrases, ending=""):
    return " ".join(["i saw the man", *["in the park"] * phrases, *[ending] * bool(ending)])


def bracketed(tree):
    """One of our parses or NLTK's, as nested lists of S, VP, NP and PP alone."""
    if isinstance(tree, nltk.Tree):
        label, parts = label_of(tree.label()), tree
    elif isinstance(tree, tuple):
        label, parts = str(tree[0]), tree[1:]
    else:
        return []
    inner = [each for part in parts for each in bracketed(part)]
    if label == "VP" and inner[0][0] == "VP":
        inner = [*inner[0][1:], *inner[1:]]
    return [(label, *inner)] if label in ("S", "VP", "NP", "PP") else inner


def ambiguity(world):
    peers = attachment_peers()
    everyday = [attachment(phrases) for phrases in range(4)]
    against_interpreter("pp.atn, k = 0 to 3", world, everyday)
    first_parses("pp.atn, k = 0 to 3", world, everyday, [each.split() for each in everyday], peers)

    eight = attachment(8)
    (parses,) = ours(world, [eight], None)
    assert sorted(map(bracketed, parses)) == sorted(map(bracketed, peers["NLTK left-corner"].all(eight.split())))
    assert len(parses) == 4862
    del parses
    compiled = seconds(lambda: ours(world, [eight], None))
    times = finalists(peers, lambda peer, phrases: peer.all(attachment(phrases).split()), 6, 8)
    row("pp.atn, all 4,862 parses at k = 8", compiled, times, 3)
    lark = peers["Lark Earley, flat rules"]
    assert len(lark.all_sharing(eight.split())) == 4862
    row(
        "  the same",
        compiled,
        {"Lark's forest, unpacked by our own code": seconds(lambda: lark.all_sharing(eight.split()))},
        3,
    )
    row("  the same", compiled, {"our interpreter": seconds(lambda: ours(world, [eight], None, "interpret"))}, 10)

    for task, ending in (("reject on structure", "in the"), ("reject on agreement", "in a parks"), ("count", "")):

        def answer(phrases, ending=ending):
            outcome = Outcome(world, attachment(phrases, ending))
            return outcome.status if ending else outcome.count()

        assert [answer(k) for k in (40, 80)] == [
            "failed" if ending else math.comb(2 * k + 2, k + 1) // (k + 2) for k in (40, 80)
        ]

        def recognise(peer, phrases, ending=ending):
            assert peer.recognises(attachment(phrases, ending).split()) == (not ending)

        times = finalists(peers, recognise, 12, 40)
        forty, eighty = seconds(lambda: answer(40)), seconds(lambda: answer(80))
        row(f"pp.atn, {task} at k = 40", forty, times, 15)
        print(f"  (k = 80 takes {eighty / forty:.1f} times as long; target: at most 10)")


def main(shared=Path(__file__).parents[3] / "shared"):
    def load(grammar, *lexicon):
        return load_world(find_project([str(grammar)], list(map(str, lexicon))))

    print(f"{'':46}{'compiled':>12} {'fastest other':>12}")
    folder = shared / "conformance/finin-thesis"
    thesis = load(folder / "grammar.atn", folder / "lexicon.dic")
    cases = tomllib.loads((folder / "cases.toml").read_text())["case"]
    sentences = list(dict.fromkeys([*(case["input"] for case in cases), *MORE_FOR_THESIS]))
    against_interpreter("thesis", thesis, sentences)
    against_derived("thesis", thesis, sentences)

    ambiguity(load(shared / "bench/pp.atn", shared / "bench/pp.dic"))

    english = load("english")
    sentences = [item.sentence for path in english.project.suites for item in read_suite(path)]
    against_interpreter("english", english, sentences[:: EVERY_NTH_OF_ENGLISH // 2])
    against_derived("english", english, sentences, EVERY_NTH_OF_ENGLISH)


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
