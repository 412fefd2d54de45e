"""The english grammar on real text, beside Link Grammar in the same run, and on CoLA's judgments.

FOLDER holds samples/ and treebanks/. The grammar was tuned on the first half of each sample and on the treebanks'
training parts, so this reads the second halves and the development parts. Unknown words are guessed. Link Grammar is
Debian's python3-link-grammar, run by the Python that --peer-python names; a sentence counts if it links with no word
left out, and its other options are the library's defaults.

Times are CPU times. Each parser has warmed up on the same other sentences, and they take turns, so that a change in
the machine's load falls on all. Each of our two ways has its own copy of the grammar, and looks its words up itself.
"""

import argparse
import gc
import json
import math
import random
import shutil
import subprocess
import time
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from statistics import mean
from subprocess import DEVNULL, PIPE

from atncore.corpora.lines import Lines
from atncore.parsing import Outcome
from atncore.project import find_project
from atncore.ranking.outcome import DerivedOutcome
from atncore.treebanks.conllu import read_treebank
from atncore.world import load_world

VERDICT, BEST, PEER = "our verdict", "--robust --best", "Link Grammar"
WARM_UP = 40
SENTENCES_IN_A_TURN = 20
# It answers each line, a list of sentences, with whether each links and how long that took.
LINK_GRAMMAR = """
import json, sys, time
from linkgrammar import Dictionary, ParseOptions, Sentence
words, options = Dictionary("en"), ParseOptions(verbosity=0, max_null_count=0, max_parse_time=30)
for line in sys.stdin:
    results = []
    for text in json.loads(line):
        started = time.process_time()
        linked = next(iter(Sentence(text, words, options).parse()), None) is not None
        results.append((linked, time.process_time() - started))
    print(json.dumps(results), flush=True)
"""


def texts_of(path):
    if path.suffix == ".txt":
        return [line for line in path.read_text("utf-8").splitlines() if line.strip()]
    comments = (each for sentence in read_treebank(Lines.of_file(path)) for each in sentence.comments)
    return [each.partition("=")[2].strip() for each in comments if each.startswith("# text =")]


def corpora(folder, size):
    """For each source, sentences to warm up on and sentences to score."""
    for name in ("questions.txt", "everyday.txt", "news.conllu", "fiction.txt"):
        texts = texts_of(folder / "samples" / name)
        yield name.partition(".")[0], texts[:WARM_UP], texts[len(texts) // 2 :]
    for name in ("ewt", "atis"):
        texts = texts_of(folder / "treebanks" / f"en_{name}-dev.conllu.gz")
        random.Random(0).shuffle(texts)
        yield name, texts[-WARM_UP:], texts[:size]


def timed(parse, texts):
    results = []
    for text in texts:
        started = time.process_time()
        results.append((parse(text).status == "parsed", time.process_time() - started))
    return results


def share_in_pieces(world, texts):
    """Of the texts whose first parse is several utterances, one of them a fragment. That may be a sentence misread."""
    firsts = [parse for text in texts for parse in Outcome(world, text).first(1)]
    rows = [parse[1:] for parse in firsts if str(parse[0]) == "TEXT"]
    return sum(any(str(each[0]) == "FRAG" for each in row) for row in rows) / len(texts)


@contextmanager
def link_grammar(python):
    """A function like `timed`, or None if Link Grammar is not installed."""
    if not shutil.which(python) or subprocess.run([python, "-c", "import linkgrammar"], capture_output=True).returncode:
        yield None
        return
    with subprocess.Popen([python, "-c", LINK_GRAMMAR], stdin=PIPE, stdout=PIPE, stderr=DEVNULL, text=True) as peer:

        def ask(texts):
            print(json.dumps(texts), file=peer.stdin, flush=True)
            return json.loads(next(line for line in peer.stdout if line.startswith("[")))

        yield ask


def in_turns(parsers, texts):
    results = {title: [] for title in parsers}
    for start in range(0, len(texts), SENTENCES_IN_A_TURN):
        for title, parser in parsers.items():
            results[title] += parser(texts[start : start + SENTENCES_IN_A_TURN])
    return results


def print_row(name, results, note=""):
    print(f"{name:10}{len(results[VERDICT]):5}", end="")
    peer = sum(seconds for _, seconds in results.get(PEER, ()))
    for own in results.values():
        parsed, seconds = zip(*own, strict=True)
        ratio = f"{sum(seconds) / peer:.2f}" if peer else "-"
        print(f"{mean(parsed):10.1%}{1000 * mean(seconds):8.1f}{1000 * max(seconds):6.0f}{ratio:>6}", end="")
    print(note, flush=True)


def score_cola(world, path):
    rows = [line.split("\t") for line in path.read_text("utf-8").splitlines()]
    pairs = [(mark == "1", Outcome(world, text).status == "parsed") for mark, text in rows[len(rows) // 2 :]]
    hits, rejections, slips, misses = map(pairs.count, ((True, True), (False, False), (False, True), (True, False)))
    spread = math.sqrt((hits + slips) * (hits + misses) * (rejections + slips) * (rejections + misses))
    print(
        f"CoLA, {len(pairs)} judgments: accepts {hits / (hits + misses):.1%} of the good and"
        f" {slips / (slips + rejections):.1%} of the bad; Matthews {(hits * rejections - slips * misses) / spread:.3f}"
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path, default=Path("../shared/english"))
    parser.add_argument("--size", type=int, default=300, help="how many sentences of each treebank")
    parser.add_argument("--best", action="store_true", help="time --robust --best too")
    parser.add_argument("--peer-python", default="/usr/bin/python3")
    arguments = parser.parse_args()
    if not arguments.folder.is_dir():
        print(f"{arguments.folder} is missing, so there is nothing to score")
        return
    gc.set_threshold(10_000)  # As the command line does.
    project = find_project(["english"], [])._replace(guess_unknown_words=True)
    world = load_world(project)
    parsers = {VERDICT: partial(timed, partial(Outcome, world))}
    if arguments.best:
        parsers[BEST] = partial(timed, partial(DerivedOutcome, load_world(project), best=True, robust=True))
    sources = list(corpora(arguments.folder, arguments.size))
    with link_grammar(arguments.peer_python) as peer:
        parsers |= {PEER: peer} if peer else {}
        in_turns(parsers, [text for _, warm_up, _ in sources for text in warm_up])
        rows = {name: in_turns(parsers, texts) for name, _, texts in sources}
    print(" " * 15 + "".join(f"{title:>30}" for title in parsers))
    print(" " * 15 + f"{'parsed':>10}{'mean ms':>8}{'worst':>6}{'ratio':>6}" * len(parsers))
    for name, _, texts in sources:
        print_row(name, rows[name], f"   {share_in_pieces(world, texts):.0%} in pieces")
    print_row("all", {title: [each for row in rows.values() for each in row[title]] for title in parsers})
    score_cola(world, arguments.folder / "samples" / "judgments.tsv")


if __name__ == "__main__":
    main()
