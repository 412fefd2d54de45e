"""Edits to large rule grammars, with the screen drawn at 120 by 36, while a sentence parses and while one fails.

Its arguments are the number of edits to each, a seed, and any names of grammars. An edit adds a rule or takes one out.
A failure starts `why`, which runs to its end. All along, the longest stall of the screen's thread is noted, as a key
would wait that long. The times are the processor's. Each grammar has a process of its own, for the sake of its memory.
"""

import asyncio
import gc
import multiprocessing
import os
import random
import resource
import statistics
import sys
import tempfile
import time
from pathlib import Path

from bench_edit_loop import until
from bench_workbench import SIZE, Workbench
from large_grammar import write_commands, write_split, write_treebank

from atncore.editing.patches import Patch, edit_of, insertion
from atncore.parsing import Outcome
from atncore.project import find_project
from workbench.session import Session, Settings

SHARED = Path(__file__).parents[3] / "shared"
GRAMMARS = {
    "atis": lambda folder, seed: (SHARED / "rules/atis.cfg", SHARED / "rules/atis_sentences.txt"),
    "alvey": lambda folder, seed: (SHARED / "rules/alvey.fcfg", SHARED / "rules/alvey_sentences.txt"),
    "split": lambda folder, seed: write_split(folder, seed=seed),
    "commands": lambda folder, seed: write_commands(folder, seed=seed),
    "treebank": lambda folder, seed: write_treebank(folder, SHARED / "english/treebanks/en_ewt-train.conllu.gz"),
}


def random_edit(world, chance):
    """The new rule is another with one more item, or else the right side of another."""
    source = world.grammar_sources[0]
    lines = (source.line_span(chance.randrange(1, len(source.line_starts))) for _ in range(1000))
    one, other = (next(each for each in lines if "->" in each.text and each.text[0] != "#") for _ in range(2))
    if chance.random() < 0.3:
        return edit_of("edit", [Patch(one, "")])
    rule = one.text.partition("->")[0] + "->" + other.text.partition("->")[2]
    return edit_of("edit", [insertion(source, one.start, rule + "\n")])


def sentences_for(world, listed, chance):
    """One that parses, and the same with two words changed round, so that it fails."""
    lines = listed.read_text("latin-1").splitlines()
    sentences = [line.partition(":")[2].split() for line in lines if ":" in line and line[0] != "#"]
    while True:
        words = chance.choice([each for each in sentences if len(each) >= 5])
        at = chance.randrange(len(words) - 1)
        pair = " ".join(words), " ".join([*words[:at], words[at + 1], words[at], *words[at + 2 :]])
        if [Outcome(world, each).status for each in pair] == ["parsed", "failed"]:
            return pair


async def note_stalls(stalls):
    while True:
        before = time.process_time()
        await asyncio.sleep(0.01)
        stalls.append(1000 * (time.process_time() - before))


async def measure(name, path, listed, count, seed):
    with Session(find_project([str(path)]), Settings(learner=False)) as session:
        app, chance = Workbench(session), random.Random(seed)
        sentences = sentences_for(session.world.fork(), listed, chance)
        async with app.run_test(size=SIZE):
            runner = app.workbench.runner
            for title, sentence in zip(("parses", "fails"), sentences, strict=True):
                app.workbench.submit(sentence)
                await until(lambda: not runner.busy)
                samples, stalls, done = [], [], []
                watcher = asyncio.create_task(note_stalls(stalls))
                for _ in range(count):
                    edit, start = random_edit(session.world, chance), time.process_time()
                    done.clear()
                    runner.submit(
                        lambda edit=edit: session.editor.apply(edit), lambda done=done: done.append(time.process_time())
                    )
                    await until(lambda done=done: done and app.painted[1] > done[0])
                    samples.append(1000 * (app.painted[1] - start))
                    await until(lambda: not runner.busy)
                watcher.cancel()
                print(
                    f"{name:<9} {title:<7} the new parse {statistics.median(samples):4.0f} ms at the median,"
                    f" worst {max(samples):4.0f}; the longest stall {max(stalls):4.0f} ms;"
                    f" {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024:.0f} MB at most"
                )
            assert not app.workbench.faults


def run(*arguments):
    gc.set_threshold(10_000)  # As the command line does.
    asyncio.run(measure(*arguments))


def main():
    count, seed = int(sys.argv[1]) if sys.argv[1:] else 9, int(sys.argv[2]) if sys.argv[2:] else 2
    with tempfile.TemporaryDirectory() as folder:
        os.environ["XDG_CACHE_HOME"] = os.environ["ATN_STATE_DIR"] = folder
        for name in sys.argv[3:] or GRAMMARS:
            arguments = name, *GRAMMARS[name](folder, seed), count, seed
            process = multiprocessing.get_context("spawn").Process(target=run, args=arguments)
            process.start()
            process.join()


if __name__ == "__main__":
    main()
