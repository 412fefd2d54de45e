"""The edit loop on `english`, with the screen drawn at 120 by 36: from an edit to the new parse, and to the verdict.

Then from a phrase typed into NETEDI to its preview. The states, functions and words are drawn at random.
An edit that may change what the grammar accepts is undone before the next, so that the grammar stays a working one.
The peer is the whole suite, run again on the edited grammar.
"""

import asyncio
import gc
import multiprocessing
import os
import random
import statistics
import sys
import tempfile
import time

from bench_workbench import SIZE, Workbench
from seeded_edits import EDITS, UNDONE

from atncore.compiler.program import program_for
from atncore.editing.revision import revised
from atncore.project import find_project
from atncore.suites.results import SuiteSettings, run_suite
from atncore.world import load_world
from workbench.session import Session
from workbench.tui.editing.phrase import PhraseDialog

CHECKED_EVERY = 5
LONGEST_WAIT = 30
SENTENCE = "The old farmer who fixed the gate has not been paid"


def new_phrase(world, items, chance):
    """One or two words of the suite's, often with a constituent after them."""
    words = [word for word in chance.choice(items).sentence.lower().split() if word.isalpha()] or ["so"]
    start = chance.randrange(len(words))
    return " ".join([*words[start : start + chance.randint(1, 2)], chance.choice(("", "&np/", "&pp/", "&s/"))])


async def time_previews(app, session, items, chance, count):
    samples = []
    for _ in range(count):
        state = chance.choice(list(session.world.grammar.states)).name.lower()
        dialog = PhraseDialog(session, app.workbench.runner, state, "", "", False)
        await app.push_screen(dialog)
        await asyncio.sleep(0.3)
        start, dialog.phrase.value = time.process_time(), new_phrase(session.world, items, chance)
        await until(lambda dialog=dialog: dialog.settled and dialog.plan)
        settled = time.process_time()
        dialog.refresh()
        await until(lambda settled=settled: app.painted[1] > settled)
        samples.append(1000 * (time.process_time() - start))
        dialog.dismiss(None)
    print(f"NETEDI's preview  {statistics.median(samples):.0f} ms at the median, worst {max(samples):.0f}")


def time_slices(count, seed):
    """What the first hard sentence waits for. The edits add up, as in a session."""
    world, chance = load_world(find_project(["english"])), random.Random(seed)

    def milliseconds():
        start = time.process_time()
        program_for(world).slice()
        return 1000 * (time.process_time() - start)

    fresh, samples = milliseconds(), []
    for _ in range(count):
        world = revised(world, chance.choice(EDITS)(world, chance).sources)
        samples.append(milliseconds())
    after = f"{statistics.median(samples):.0f} ms at the median, worst {max(samples):.0f}"
    print(f"the slice         afresh {fresh:.0f} ms; after an edit {after}")


async def until(is_done):
    async with asyncio.timeout(LONGEST_WAIT):
        while not is_done():
            await asyncio.sleep(0.005)


def report(title, samples, peer):
    parses, verdicts = zip(*samples, strict=True)
    parse, verdict = statistics.median(parses), statistics.median(verdicts)
    print(
        f"{title:<22} parse {parse:4.0f} ms, verdict {verdict:5.0f} ms at the median, worst {max(verdicts):5.0f};"
        f" the whole suite takes {peer / verdict:.1f} times as long"
    )


async def measure(count, seed):
    with Session(find_project(["english"])) as session:
        app = Workbench(session)
        async with app.run_test(size=SIZE):
            screen, chance, suites = app.workbench, random.Random(seed), session.suites

            async def timed(act):
                """Processor time until the parse is drawn, and until the suite's verdict is in."""
                start, done = time.process_time(), []
                screen.runner.submit(act, lambda: done.append(len(app.paints)))
                await until(lambda: done)
                if len(app.paints) == done[0]:
                    screen.refresh()  # An edit may change nothing that is shown.
                await until(lambda: len(app.paints) > done[0])
                parsed = app.paints[done[0]]
                await until(lambda: not suites.running)
                judged = time.process_time()
                await asyncio.sleep(0.1)
                await until(lambda: not screen.runner.busy)  # The Tree pane now counts the parses.
                return 1000 * (parsed - start), 1000 * (judged - start)

            screen.submit(SENTENCE)
            await until(lambda: not screen.runner.busy and suites.report.runs)
            items = [result.item for result in suites.report.results]
            for make in EDITS:
                samples, felt = [], []
                for number in range(1, count + 1):
                    edit = make(session.world, chance)
                    samples.append(await timed(lambda edit=edit: session.editor.apply(edit)))
                    felt += samples[-1:] if suites.report.latest else []
                    if number == count or (make in UNDONE and number % CHECKED_EVERY == 0):
                        start = time.process_time()
                        assert list(run_suite(session.world, items, SuiteSettings())) == suites.report.results
                        peer = 1000 * (time.process_time() - start)
                    if make in UNDONE:
                        await timed(session.editor.undo)
                report(make.__name__.replace("_", " "), samples, peer)
                if felt:
                    report(f"  {len(felt)} changed a result", felt, peer)
            await time_previews(app, session, items, chance, count)


def time_screen(count, seed):
    asyncio.run(measure(count, seed))


def with_empty_cache(part, count, seed):
    gc.set_threshold(10_000)  # As the command line does.
    with tempfile.TemporaryDirectory() as os.environ["ATN_STATE_DIR"]:
        os.environ["XDG_CACHE_HOME"] = os.environ["ATN_STATE_DIR"]
        part(count, seed)


def main():
    count, seed = int(sys.argv[1]) if sys.argv[1:] else 25, int(sys.argv[2]) if sys.argv[2:] else 2
    for part in (time_screen, time_slices):  # Each has a process of its own, which has seen none of the edits.
        with multiprocessing.get_context("spawn").Pool(1) as pool:
            pool.apply(with_empty_cache, (part, count, seed))


if __name__ == "__main__":
    main()
