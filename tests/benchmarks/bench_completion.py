"""The CPU time to list the words that can follow prefixes of suite sentences: bench_completion.py [--seed N]

Each prefix is timed once, the first time that it is met, in a process that has answered a few others.
The first call of all is timed in new processes: with an empty cache, and then with what that has left there.
Each prefix is also a check: the word that comes next in the sentence must be offered.
The peer is the plain way to get an answer: the interpreter, on the prefix with each word in turn.
"""

import argparse
import os
import random
import statistics
import subprocess
import sys
import tempfile
import time

from atncore.analysis.completion import next_words
from atncore.analysis.corpus import readable_items
from atncore.lisp.budget import Budget
from atncore.parsing import Outcome
from atncore.project import find_project
from atncore.world import load_world

WARMING, WORDS_FOR_PEER = 10, 20


def timed(function, *arguments, **options):
    start = time.process_time()
    result = function(*arguments, **options)
    return 1000 * (time.process_time() - start), result


def cases_of(world, count, seed):
    """Prefixes of every length, each with the word after it. Numbers are not listed, so none is that word."""
    sentences = [item.sentence for item in readable_items(world.project) if item.grammatical]
    found = {}
    for sentence in sentences:
        tokens = world.scan(sentence)
        for before, token in zip([None, *tokens], tokens, strict=False):
            if token.text.isalpha() and (before is None or sentence[token.start - 1] == " "):
                found.setdefault(sentence[: token.start].lower(), (sentence[: token.start], token.text.lower()))
    return random.Random(seed).sample(list(found.values()), min(count, len(found)))


def first_call(name, prefix, cache):
    command = [sys.executable, __file__, name, f"--only={prefix}"]
    return float(subprocess.check_output(command, env=os.environ | {"XDG_CACHE_HOME": cache}))


def measure(name, count, seed):
    world = load_world(find_project([name]))
    cases = cases_of(world, count + WARMING, seed)

    def complete(prefix, starting=""):
        return timed(next_words, world, prefix, Budget(10**9), starting=starting)

    for prefix, _ in cases[:WARMING]:
        complete(prefix)
    cases = cases[WARMING:]
    with tempfile.TemporaryDirectory() as cache:
        empty, filled = (first_call(name, prefix, cache) for prefix, _ in cases[:2])
    print(f"{name}: {len(cases)} prefixes; the first call takes {empty:.1f} s, and at the next start {filled:.1f} s")
    for title, letters in (("every word", 0), ("after one letter", 1)):
        results = [complete(prefix, word[:letters]) for prefix, word in cases]
        times = sorted(milliseconds for milliseconds, _ in results)
        offers = (map(str.lower, found.next) for _, found in results)
        missed = [case for case, offered in zip(cases, offers, strict=True) if case[1] not in offered]
        print(
            f"  {title:18} median {statistics.median(times):6.1f} ms, 90% within {times[len(times) * 9 // 10]:6.1f} ms,"
            f" worst {times[-1]:6.1f} ms; true next words missed: {missed or 'none'}"
        )
    prefix, words = cases[0][0], [str(word) for word in world.lexicon.words()]
    sample = random.Random(seed).sample(words, WORDS_FOR_PEER)
    peer = sum(timed(lambda each: Outcome(world, prefix + each, engine="interpret").status, each)[0] for each in sample)
    print(f"  {peer / len(sample) * len(words) / complete(prefix)[0]:,.0f} times as fast as interpreting each headword")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("grammars", nargs="*", default=["planes", "geography", "english"])
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--count", type=int, default=200)
    parser.add_argument("--only", metavar="PREFIX", help="print the seconds that this one takes")
    arguments = parser.parse_args()
    for grammar in arguments.grammars:
        if arguments.only is None:
            measure(grammar, arguments.count, arguments.seed)
        else:
            print(timed(next_words, load_world(find_project([grammar])), arguments.only, Budget(10**9))[0] / 1000)
