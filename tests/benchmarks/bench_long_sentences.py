"""The worst time and memory of `english` on sentences of up to 100 words, with --robust and with --robust --best.

The real ones are the longest in the development part of UD English-EWT, under FOLDER. The others repeat a phrase whose
ambiguity grows fast, and each is tried as it is and made to fail. Times are CPU times, with the dependency tree.
"""

import argparse
import resource
import time
from collections import Counter
from pathlib import Path

from bench_coverage import texts_of
from bench_english import CHAINS

from atncore.project import find_project
from atncore.ranking.outcome import DerivedOutcome
from atncore.world import load_world

LONGEST = 100
MORE_CHAINS = [
    ("people", "fish"),
    ("", "blorfs zinged"),
    ("", "Big Red"),
    ("he is", "easy to ask who is"),
    ("show flights", "from boston to denver on monday morning"),
    ("they", "( can"),
]


def chains():
    for opening, phrase in (*CHAINS.values(), *MORE_CHAINS):
        count = (LONGEST - 2 - len(opening.split())) // len(phrase.split())
        yield from (" ".join([opening, *[phrase] * count, ending]) for ending in ("", "the the"))


def measure(world, name, texts, best):
    statuses, times = Counter(), []
    for text in texts:
        started = time.process_time()
        outcome = DerivedOutcome(world, text, best=best, robust=True)
        outcome.dependency_tree()
        times.append((time.process_time() - started, text))
        statuses[outcome.status + ", past the budget" * bool(outcome.error)] += 1
    seconds, text = max(times)
    print(f"{name}, --robust{' --best' * best}: {dict(statuses)}; the slowest took {seconds:.1f} s: {text[:60]}…")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path, default=Path("../shared/english"))
    folder = parser.parse_args().folder
    world = load_world(find_project(["english"], [])._replace(guess_unknown_words=True))
    sets = {"chains": list(chains())}
    if folder.is_dir():
        texts = sorted(texts_of(folder / "treebanks" / "en_ewt-dev.conllu.gz"), key=lambda each: len(each.split()))
        sets["real"] = [each for each in texts if len(each.split()) <= LONGEST][-20:]
    for name, texts in reversed(sets.items()):
        for best in (True, False):
            measure(world, name, texts, best)
    print(f"peak memory: {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024} MB")


if __name__ == "__main__":
    main()
