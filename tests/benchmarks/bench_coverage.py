"""The english grammar on real text, beside Link Grammar in the same run, and on CoLA's judgments.

FOLDER holds samples/ and treebanks/. The grammar was tuned on the first half of each sample and on the treebanks'
training parts, so this reads the second halves and the development parts. Unknown words are guessed. Link Grammar is
Debian's python3-link-grammar, run by the Python that --peer-python names; a sentence counts if it links with no word
left out. Times are CPU times, after both parsers have warmed up on other sentences.
"""

import argparse
import json
import math
import random
import subprocess
import time
from pathlib import Path

from atncore.corpora.lines import Lines
from atncore.parsing import Outcome
from atncore.project import find_project
from atncore.ranking.outcome import DerivedOutcome
from atncore.treebanks.conllu import read_treebank
from atncore.world import load_world

WARM_UP = 40
LINK_GRAMMAR = """
import json, sys, time
from linkgrammar import Dictionary, ParseOptions, Sentence
words, options = Dictionary("en"), ParseOptions(verbosity=0, max_null_count=0, max_parse_time=30)
results = []
for text in json.load(sys.stdin):
    started = time.process_time()
    linked = next(iter(Sentence(text, words, options).parse()), None) is not None
    results.append((linked, time.process_time() - started))
print(json.dumps(results))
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


def link_grammar(python, texts):
    """None if it is not installed."""
    try:
        done = subprocess.run([python, "-c", LINK_GRAMMAR], input=json.dumps(texts), capture_output=True, text=True)
    except OSError:
        return None
    return None if done.returncode else json.loads(done.stdout.splitlines()[-1])


def figures(results):
    if not results:
        return f"{'-':>24}"
    parsed, seconds = zip(*results, strict=True)
    return f"{sum(parsed) / len(parsed):7.1%} {1000 * sum(seconds) / len(seconds):7.1f} {1000 * max(seconds):8.0f}"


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
    world = load_world(find_project(["english"], [])._replace(guess_unknown_words=True))
    ways = {"ours": lambda text: Outcome(world, text)}
    if arguments.best:
        ways["--robust --best"] = lambda text: DerivedOutcome(world, text, best=True, robust=True)
    sources = list(corpora(arguments.folder, arguments.size))
    for parse in ways.values():
        timed(parse, [text for _, warm_up, _ in sources for text in warm_up])
    print(" " * 15 + "".join(f"{title:>24}" for title in (*ways, "Link Grammar")))
    print(" " * 15 + f"{'parsed':>7} {'mean ms':>7} {'worst':>8}" * (len(ways) + 1))
    for name, warm_up, texts in sources:
        peer = link_grammar(arguments.peer_python, warm_up + texts)
        columns = [*(timed(parse, texts) for parse in ways.values()), peer and peer[len(warm_up) :]]
        print(f"{name:10}{len(texts):5}" + "".join(map(figures, columns)), end="")
        print(f"   {share_in_pieces(world, texts):.0%} in pieces", flush=True)
    score_cola(world, arguments.folder / "samples" / "judgments.tsv")


if __name__ == "__main__":
    main()
