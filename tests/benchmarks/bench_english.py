"""The english grammar: its scores on CSLI and BLiMP, the time of its own suite, and its steps on long sentences.

FOLDER holds csli.item, an [incr tsdb()] item file, and blimp.tsv, with the columns paradigm, good and bad.
The grammar has been tuned on all of both: for an unbiased figure, give a folder of other items.
"""

import argparse
import csv
import time
from collections import defaultdict
from pathlib import Path

from atncore.lisp.budget import DEFAULT_MAX_STEPS
from atncore.parsing import Outcome
from atncore.project import find_project
from atncore.suites.files import read_suite, suites_of
from atncore.suites.results import SuiteSettings, run_suite
from atncore.world import load_world

LONGEST = 40

# An opening, then a phrase that is repeated: the shapes whose ambiguity grows fastest.
CHAINS = {
    "prepositional phrases": ("I saw the man", "in the park"),
    "bare plurals": ("people saw men", "with dogs"),
    "relative clauses": ("I saw the man", "that the dog saw"),
    "bare relatives": ("I saw people", "I know"),
    "reduced relatives": ("I saw men", "watching men"),
    "conjoined nouns": ("I saw cats", "and dogs"),
    "conjoined clauses": ("men fish", "and men fish"),
    "lists": ("I saw cats", ", dogs , birds and fish"),
    "gaps within gaps": ("which people are hard", "to find more hard to show people"),
    "a gap far away": ("who did you want", "to ask people"),
    "a gap among phrases": ("what did you see", "with friends and near trees"),
    "that-clauses": ("I know", "that people know"),
}


def accepts(world, sentence):
    outcome = Outcome(world, sentence)
    if outcome.status not in ("parsed", "failed"):
        print(f"  {outcome.status}: {sentence}")
    return outcome.status == "parsed"


def share(marks):
    return f"{sum(marks):4}/{len(marks):<4} {sum(marks) / len(marks):6.1%}"


def score_csli(world, path):
    judged = [(item, accepts(world, item.sentence)) for item in read_suite(path)]
    for title, grammatical in (("CSLI grammatical, accepted", True), ("CSLI ungrammatical, accepted", False)):
        print(f"{title:32}{share([mark for item, mark in judged if item.grammatical == grammatical])}")


def score_blimp(world, path, by_paradigm):
    with path.open(encoding="utf-8", newline="") as file:
        pairs = list(csv.DictReader(file, delimiter="\t", quoting=csv.QUOTE_NONE))
    marks = [accepts(world, pair["good"]) and not accepts(world, pair["bad"]) for pair in pairs]
    print(f"{'BLiMP pairs, both right':32}{share(marks)}")
    paradigms = defaultdict(list)
    for pair, mark in zip(pairs, marks, strict=True):
        paradigms[pair["paradigm"]].append(mark)
    for name in sorted(paradigms, key=lambda name: sum(paradigms[name])) if by_paradigm else ():
        print(f"  {name:56}{share(paradigms[name])}")


def time_suite(project):
    items = [item for path in suites_of(project) for item in read_suite(path)]
    for engine, runs in (("compile", 4), ("interpret", 1)):
        world, seconds = load_world(project), []
        for _ in range(runs):
            started = time.process_time()
            failed = sum(result.problem is not None for result in run_suite(world, items, SuiteSettings(engine)))
            seconds.append(time.process_time() - started)
        rerun = f", rerun {min(seconds[1:]):.2f} s" if seconds[1:] else ""
        print(f"suite, {engine}: {len(items)} sentences, {failed} failed, first run {seconds[0]:.2f} s{rerun}")


def long_sentences(world):
    """Each chain is parsed as it is, and with a last word that forces the parser to try everything."""
    print(f"{LONGEST} words, limit {DEFAULT_MAX_STEPS:,} steps")
    for name, (opening, phrase) in CHAINS.items():
        repeats = (LONGEST - 1 - len(opening.split())) // len(phrase.split())
        sentence = " ".join([opening, *[phrase] * repeats])
        figures = []
        for text in (sentence, sentence + " the"):
            started = time.process_time()
            outcome = Outcome(world, text)
            status = outcome.status
            figures.append(f"{status:6} {outcome.budget.spent:9,} steps {time.process_time() - started:5.2f} s")
        print(f"  {name:24}{'    '.join(figures)}")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path, default=Path("../shared/english"))
    parser.add_argument("--paradigms", action="store_true", help="list BLiMP's paradigms, worst first")
    arguments = parser.parse_args()
    project = find_project(["english"], [])
    world = load_world(project)
    if arguments.folder.is_dir():
        for guessing in (False, True):
            print("with words guessed" if guessing else "with no word guessed")
            scored = load_world(project._replace(guess_unknown_words=guessing))
            score_csli(scored, arguments.folder / "csli.item")
            score_blimp(scored, arguments.folder / "blimp.tsv", arguments.paradigms)
    else:
        print(f"{arguments.folder} is missing, so CSLI and BLiMP are not scored")
    time_suite(project)
    long_sentences(world)


if __name__ == "__main__":
    main()
