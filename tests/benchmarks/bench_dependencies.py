"""The dependency trees of `english`, from word forms alone, beside its word model alone and UDPipe.

FOLDER holds samples/ and treebanks/. Nothing was trained or tuned on what this reads: the treebanks' development parts,
and the second half of the news sample. If the package udtools is installed, the official scorer checks our figures.
UDPipe needs the package ufal.udpipe and --udpipe MODEL, which is trained on the training parts if the file is missing.
"""

import argparse
import gzip
import io
import random
import time
from pathlib import Path

from atncore.corpora.lines import Lines
from atncore.project import find_project
from atncore.treebanks.conllu import ConlluSentence, read_treebank, written
from atncore.treebanks.evaluation import AttachmentScore, Trial
from atncore.treebanks.word_columns import WordColumns
from atncore.world import load_world
from workbench.cli.analyses import prepared

# So long that only the limit of steps decides, and the trees do not depend on the machine's load.
TIMEOUT = 120
# Half of UDPipe's usual hidden layer, and no structured prediction, so that it trains in about half an hour.
UDPIPE_PARSER = "hidden_layer=100;structured_interval=0;embedding_feats=0"


def corpora(folder, size):
    for name in ("ewt", "atis"):
        sentences = list(read_treebank(Lines.of_file(folder / "treebanks" / f"en_{name}-dev.conllu.gz"), True))
        random.Random(0).shuffle(sentences)
        yield name, sentences[:size]
    news = list(read_treebank(Lines.of_file(folder / "samples" / "news.conllu"), True))
    yield "news", news[len(news) // 2 :]


def official_scores(sentences, given):
    """UAS and LAS of some CoNLL-U, or None without the scorer."""
    try:
        from udtools.udeval import evaluate, load_conllu
    except ImportError:
        return None
    texts = ("".join(written(each, each.gold) + "\n" for each in sentences), given)
    scores = evaluate(*(load_conllu(io.StringIO(text), "-", {}) for text in texts))
    return tuple(round(100 * scores[name].f1, 2) for name in ("UAS", "LAS"))


def udpipe_model(path, folder, iterations):
    from ufal import udpipe

    if not path.exists():
        reader, sentences, error = (
            udpipe.InputFormat.newConlluInputFormat(),
            udpipe.Sentences(),
            udpipe.ProcessingError(),
        )
        reader.setText(
            "".join(gzip.decompress(each.read_bytes()).decode() for each in folder.glob("*-train.conllu.gz"))
        )
        while reader.nextSentence(sentence := udpipe.Sentence(), error):
            sentences.append(sentence)
        unused = (f"use_{column}=0;provide_{column}=0" for column in ("lemma", "xpostag", "feats"))
        tagger = ";".join([f"iterations={max(1, iterations // 2)}", "models=1", *unused])
        options = ("none", tagger, f"iterations={iterations};{UDPIPE_PARSER}")
        model = udpipe.Trainer.train("morphodita_parsito", sentences, udpipe.Sentences(), *options, error)
        path.write_bytes(model if isinstance(model, bytes) else model.encode("utf-8", "surrogateescape"))
    return udpipe.Model.load(str(path))


def udpipe_scores(model, sentences):
    from ufal.udpipe import Pipeline

    forms = "".join("\n".join(each.forms) + "\n\n" for each in sentences)
    text = Pipeline(model, "vertical", Pipeline.DEFAULT, Pipeline.DEFAULT, "conllu").process(forms)
    score = AttachmentScore()
    for sentence, given in zip(sentences, read_treebank(Lines(io.BytesIO(text.encode()), "UDPipe"), True), strict=True):
        score.add("parsed", given.gold, sentence.gold)
    return score


def pair(score):
    figures = score.figures()
    return f"{figures['uas']:.1f} / {figures['las']:.1f}"


def measure(world, name, sentences, udpipe):
    ours, model_alone, marks_stand, text, times = AttachmentScore(), AttachmentScore(), AttachmentScore(), "", []
    for sentence in sentences:
        started = time.process_time()
        outcome = Trial(timeout=TIMEOUT).outcome(world, ConlluSentence(sentence.forms))
        tree, ranker = outcome.dependency_tree(), outcome.ranker
        times.append(time.process_time() - started)
        ours.add(outcome.status, tree, sentence.gold)
        text += written(sentence, tree, [WordColumns()] * len(sentence.forms)) + "\n"
        model_alone.add(outcome.status, ranker.prediction, sentence.gold)
        ranker.weights = ranker.weights._replace(trust=None)
        marks_stand.add(outcome.status, outcome.dependency_tree(), sentence.gold)
    figures = ours.figures()
    assert official_scores(sentences, text) in (None, (figures["uas"], figures["las"]))
    peer = pair(udpipe_scores(udpipe, sentences)) if udpipe else "-"
    row = (name, len(sentences), f"{figures['coverage']:.0f}%", pair(ours), pair(marks_stand), pair(model_alone), peer)
    print(*row, f"{1000 * sum(times) / len(times):.0f} ms", f"{max(times):.1f} s", sep=" | ", flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path, default=Path(__file__).parents[3] / "shared" / "english")
    parser.add_argument("--sentences", type=int, default=400, help="how many to draw from each development part")
    parser.add_argument("--udpipe", type=Path, metavar="MODEL")
    parser.add_argument("--udpipe-iterations", type=int, default=8, help="the parser's; the tagger has half as many")
    arguments = parser.parse_args()
    if not arguments.folder.is_dir():
        return print(f"{arguments.folder} is missing, so nothing was measured")
    udpipe = arguments.udpipe and udpipe_model(
        arguments.udpipe, arguments.folder / "treebanks", arguments.udpipe_iterations
    )
    world = prepared(load_world(find_project(["english"])), robust=True)
    print("text | sentences | parsed | UAS / LAS | without [trust] | word model alone | UDPipe | mean CPU | slowest")
    for name, sentences in corpora(arguments.folder, arguments.sentences):
        measure(world, name, sentences, udpipe)
    return None


if __name__ == "__main__":
    main()
