"""How exact is completion? bench_completion_exactness.py [--seed N] [--grammars N]

Random grammars have five words, so every short sentence can be parsed. A word that comes after a prefix in one that is
accepted must be offered. One that is offered and comes in none is *unconfirmed*: wrong, or in need of a longer one.
For `planes`, a sample of the words offered is confirmed by seeking a sentence that the parser accepts.
"""

import argparse
import random
import tempfile
from collections import Counter, defaultdict
from itertools import product
from pathlib import Path

from atncore.analysis.completion import next_words
from atncore.diagnostics import AtnError
from atncore.lisp.budget import Budget
from atncore.parsing import Outcome
from atncore.project import find_project
from atncore.world import load_world
from tests.atncore.compiler.random_grammars import LEXICON, AgreementMaker, GrammarMaker, LevelMaker
from tests.benchmarks.bench_completion import cases_of

WORDS = "abcde"
MAKERS = (GrammarMaker, LevelMaker, AgreementMaker)


def true_next_words(world, longest):
    """For each prefix, the words after it in the accepted sentences of up to this length."""
    found = defaultdict(set)
    for length in range(1, longest + 1):
        for words in product(WORDS, repeat=length):
            adds_nothing = all(words[count] in found[words[:count]] for count in range(min(length, 3)))
            if not adds_nothing and Outcome(world, " ".join(words), budget=Budget(5000)).status == "parsed":
                for count in range(length):
                    found[words[:count]].add(words[count])
    return found


def compare(world, longest, longest_prefix=2):
    counts, truth = Counter(), true_next_words(world, longest)
    for prefix in (each for length in range(longest_prefix + 1) for each in product(WORDS, repeat=length)):
        offered = set(next_words(world, " ".join(prefix), Budget()).next) & set(WORDS)
        counts.update(
            offered=len(offered), missed=len(truth[prefix] - offered), unconfirmed=len(offered - truth[prefix])
        )
    return counts


def random_grammars(first_seed, count, longest):
    total = Counter()
    with tempfile.TemporaryDirectory() as folder:
        grammar, lexicon = Path(folder, "g.atn"), Path(folder, "g.dic")
        lexicon.write_text(LEXICON)
        for seed in range(first_seed, first_seed + count):
            grammar.write_text(MAKERS[seed % 3](seed, wild=False).grammar())
            try:
                counts = compare(load_world(find_project([str(grammar)], [str(lexicon)])), longest)
            except AtnError:
                counts = Counter(limits=1)
            if counts["missed"]:
                print(f"  seed {seed}: {counts['missed']} missed")
            total += counts
    print(f"{count} random grammars, sentences of up to {longest} words: {dict(total)}")


def leads_to_a_sentence(world, prefix, chance, walks=12, longest=8):
    for _ in range(walks):
        text = prefix
        for _ in range(longest):
            found = next_words(world, text, Budget())
            choices = found.next + ["1973", "5"] * found.numbers
            if found.complete or not choices:
                break
            text += " " + chance.choice(choices)
        if found.complete:
            return True
    return False


def planes(seed, count):
    world, chance = load_world(find_project(["planes"])), random.Random(seed)
    offers = [
        f"{prefix}{word}"
        for prefix, _ in cases_of(world, count, seed)
        for word in next_words(world, prefix, Budget()).next
    ]
    unconfirmed = [each for each in chance.sample(offers, count) if not leads_to_a_sentence(world, each, chance)]
    print(f"planes: {len(unconfirmed)} of {count} words offered are unconfirmed", *unconfirmed, sep="\n  ")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=200)
    parser.add_argument("--grammars", type=int, default=12)
    parser.add_argument("--longest", type=int, default=6)
    arguments = parser.parse_args()
    random_grammars(arguments.seed, arguments.grammars, arguments.longest)
    planes(arguments.seed, 100)
