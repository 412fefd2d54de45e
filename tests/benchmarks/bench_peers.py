"""The compiled engine against NLTK, Lark and the interpreter. A peer always has the whole of an equivalent grammar.

Times are CPU times. On rule grammars each side loads the grammar, answers one sentence, and is then timed on one pass
over the sentences, so ours includes all that it prepares on the way. We count the parses and build the first; NLTK only
fills its chart. On pp.atn the times are the best of several rounds, and the trees are compared. Ours include scanning
the text; the peers are given tokens.
"""

import argparse
import gc
import math
import re
import resource
import subprocess
import sys
import tempfile
import time
import tomllib
from pathlib import Path

import nltk
from large_grammar import write_commands, write_split, write_treebank
from peer_grammars import NLTK_PARSERS, NltkPeer, attachment_peers, label_of

import atncore
from atncore.lisp.heap import HEAP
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
EVERY_NTH_OF_ENGLISH = 4
SENTENCES_IN_A_HEAT, LONGEST_HEAT = 4, 0.5
SENTENCES_IN_A_TURN = 10
NLTK_FROM_START = """
import sys, nltk
text = open(sys.argv[1], encoding="latin-1").read()
if sys.argv[1].endswith(".fcfg"):
    parser = nltk.FeatureChartParser(nltk.grammar.FeatureGrammar.fromstring(text))
else:
    parser = nltk.LeftCornerChartParser(nltk.CFG.fromstring(text))
parser._max_time = None
print(next(parser.parse(sys.argv[2].split())))
"""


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


def in_turns(actions, rounds=15):
    """The best time of each. They take turns, so that a change in the machine's load falls on all alike."""
    times = [{label: seconds(action, 0) for label, action in actions.items()} for _ in range(rounds)]
    return {label: min(each[label] for each in times) for label in actions}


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


def once(action, *arguments):
    began = time.process_time()
    answer = action(*arguments)
    return time.process_time() - began, answer


def process_seconds(*command):
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    subprocess.run([sys.executable, *map(str, command)], check=True, stdout=subprocess.DEVNULL)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def counted_sentences(path):
    """Each sentence, with its published number of parses if it has one."""
    lines = re.findall(r"(?m)^(\d+|\?) *: *(.*\S)", path.read_text(encoding="latin-1"))
    return [(sentence, int(count) if count.isdigit() else None) for count, sentence in lines]


def from_start(name, path, sentence):
    """We keep nothing between starts, so a second start is like the first, and has the stricter target."""
    ours, theirs = [], []
    for _ in range(3):
        ours.append(process_seconds("-m", "workbench", "parse", "-g", path, sentence))
        theirs.append(process_seconds("-c", NLTK_FROM_START, path, sentence))
    row(f"{name}, start to first parse", min(ours), {"NLTK": min(theirs)}, 1)


def counting_time(grammar, text, published):
    spent, count = once(lambda: grammar.parse(text).count())
    assert count == published or (published is None and count), (text, published, count)
    return spent


def fastest_nltk(path, sentences):
    text = path.read_text(encoding="latin-1")
    if path.suffix == ".fcfg":
        grammar = nltk.grammar.FeatureGrammar.fromstring(text)
        return "NLTK feature chart", NltkPeer(nltk.FeatureChartParser(grammar)).parser
    grammar = nltk.CFG.fromstring(text)
    parsers = {label: NltkPeer(parser(grammar)).parser for label, parser in NLTK_PARSERS.items()}
    heat = sorted((text.split() for text, count in sentences if count != 0), key=len)[:SENTENCES_IN_A_HEAT]
    if once(next(iter(parsers.values())).chart_parse, heat[0])[0] > LONGEST_HEAT:
        heat = heat[:1]
    return min(parsers.items(), key=lambda each: sum(once(each[1].chart_parse, tokens)[0] for tokens in heat))


def rule_grammar(name, path, listed, every, target, ours_from=None):
    """NLTK is timed on every nth sentence of those whose words it knows, and we are compared on the same ones.

    The two take turns on the first pass, so that a change in the machine's load falls on both.
    """
    sentences = counted_sentences(listed)
    label, parser = fastest_nltk(path, sentences)
    known = {word for rule in parser.grammar().productions() for word in rule.rhs() if isinstance(word, str)}
    timed = [index for index, (text, _) in enumerate(sentences) if known.issuperset(text.split())][::every]
    grammar = atncore.load(ours_from or path)
    grammar.parse(sentences[0][0])
    gc.collect()
    HEAP.freeze()  # Neither side's collections should visit the other's grammar.
    first, theirs = [], 0.0
    for start in range(0, len(sentences), SENTENCES_IN_A_TURN):
        first += [counting_time(grammar, *each) for each in sentences[start : start + SENTENCES_IN_A_TURN]]
        theirs += sum(
            once(parser.chart_parse, sentences[each][0].split())[0] for each in timed if start <= each < len(first)
        )
    second = [counting_time(grammar, *each) for each in sentences]
    HEAP.unfreeze()
    for measure, times in ((f"{name}, count, {len(timed)} sentences", first), ("  on our second pass", second)):
        row(measure, sum(times[each] for each in timed) / len(timed), {label: theirs / len(timed)}, target)
    if not ours_from:
        from_start(name, path, next(text for text, count in sentences if count != 0))


def converted(path, folder):
    world, native = load(path), Path(folder) / "converted.atn"
    native.write_text(world.dialect.native_text(world.grammar, world.grammar_sources), encoding="utf-8")
    return native


def rule_grammars(folder, every, seed):
    atis = folder / "atis.cfg", folder / "atis_sentences.txt", every, 20
    rule_grammar("ATIS", *atis)
    with tempfile.TemporaryDirectory() as made:
        rule_grammar("ATIS as an ATN", *atis, ours_from=converted(atis[0], made))
        rule_grammar("split labels", *write_split(made, seed=seed), 2 * every, 8)
        rule_grammar("commands", *write_commands(made, seed=seed), 1, 8)
        trees = folder.parent / "english/treebanks/en_ewt-train.conllu.gz"
        rule_grammar("treebank", *write_treebank(made, trees), 3 * every, 8)
    rule_grammar("Alvey", folder / "alvey.fcfg", folder / "alvey_sentences.txt", 4 * every, 20)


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
    fastest = finalists(peers, lambda peer, phrases: peer.all(attachment(phrases).split()), 6, 8)
    times = in_turns(
        {"ours": lambda: ours(world, [eight], None)}
        | {label: lambda label=label: peers[label].all(eight.split()) for label in fastest}
    )
    compiled = times.pop("ours")
    row("pp.atn, all 4,862 parses at k = 8", compiled, times, 2)
    lark = peers["Lark Earley, flat rules"]
    assert len(lark.all_sharing(eight.split())) == 4862
    row(
        "  the same",
        compiled,
        {"Lark's forest, unpacked by our own code": seconds(lambda: lark.all_sharing(eight.split()))},
        2,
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


def load(grammar, *lexicon):
    return load_world(find_project([str(grammar)], list(map(str, lexicon))))


def own_grammars(shared):
    folder = shared / "conformance/finin-thesis"
    cases = tomllib.loads((folder / "cases.toml").read_text())["case"]
    sentences = list(dict.fromkeys([*(case["input"] for case in cases), *MORE_FOR_THESIS]))
    against_interpreter("thesis", load(folder / "grammar.atn", folder / "lexicon.dic"), sentences)
    english = load("english")
    sentences = [item.sentence for path in english.project.suites for item in read_suite(path)]
    against_interpreter("english", english, sentences[::EVERY_NTH_OF_ENGLISH])


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("shared", nargs="?", type=Path, default=Path(__file__).parents[3] / "shared")
    parser.add_argument("--every", type=int, default=1, metavar="N", help="time NLTK on N times fewer sentences")
    parser.add_argument("--seed", type=int, default=2, help="for the made-up grammars; the engine was tuned on 1")
    parser.add_argument("--only", choices=("rules", "attachment", "interpreter"))
    arguments = parser.parse_args()
    shared = arguments.shared
    print(f"{'':46}{'compiled':>12} {'fastest other':>12}")
    if arguments.only in (None, "rules"):
        rule_grammars(shared / "rules", arguments.every, arguments.seed)
    if arguments.only in (None, "attachment"):
        ambiguity(load(shared / "bench/pp.atn", shared / "bench/pp.dic"))
    if arguments.only in (None, "interpreter"):
        own_grammars(shared)


if __name__ == "__main__":
    main()
