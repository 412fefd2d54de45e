"""The edit loop on `english`, with the screen drawn at 120 by 36: from an edit to the new parse, and to the verdict.

Then from a phrase typed into NETEDI to its preview. The states, functions and words are drawn at random.
The peer is the whole suite, run again on the edited grammar.
"""

import asyncio
import gc
import os
import random
import statistics
import sys
import tempfile
import time

from bench_workbench import SIZE, Workbench

from atncore.compiler.program import program_for
from atncore.editing.outline import sources_of
from atncore.editing.patches import Edit, Revision
from atncore.editing.revision import revised
from atncore.lisp.context import FUNCTIONS
from atncore.project import find_project
from atncore.suites.results import SuiteSettings, run_suite
from atncore.world import load_world
from workbench.session import Session
from workbench.tui.editing.phrase import PhraseDialog

SENTENCE = "The old farmer who fixed the gate has not been paid"


def inserting(world, span, text):
    """The text goes before the definition's last bracket."""
    source, at = sources_of(world)[span.source.name], span.end - 1
    return Edit("edit", (Revision(source, source.with_text(source.text[:at] + text + source.text[at:])),))


def new_arc(world, chance):
    state = chance.choice([each for each in world.grammar.states.values() if each.written and each.span])
    return inserting(world, state.span, f" (cat adv (eq (getr unused) 'x) (to {state.name}))")


def changed_arc(world, chance):
    arcs = [each for each in world.grammar.arcs() if each.kind in ("CAT", "PUSH", "WRD") and "(to " in each.span.text]
    span = chance.choice(arcs).span
    return inserting(world, span._replace(end=span.start + span.text.rindex("(to ") + 1), "(setr unused t) ")


def changed_function(world, chance):
    span = chance.choice(list(world.store.table(FUNCTIONS).values())).expression.span
    text = span.text
    return inserting(world, span._replace(end=span.start + text.index(")") + 2), " 'unused ")


EDITS = (changed_arc, new_arc, changed_function)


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
    while not is_done():
        await asyncio.sleep(0.005)


async def measure(count, seed):
    with Session(find_project(["english"])) as session:
        app = Workbench(session)
        async with app.run_test(size=SIZE):
            screen, chance, suites = app.workbench, random.Random(seed), session.suites

            async def timed(act):
                """Processor time until the parse is drawn, and until the suite's verdict is in."""
                start = time.process_time()
                screen.runner.submit(act)
                await until(lambda: not screen.runner.busy and app.painted[1] > start)
                parsed = time.process_time()
                await until(lambda: not suites.running)
                return 1000 * (parsed - start), 1000 * (time.process_time() - start)

            screen.submit(SENTENCE)
            await until(lambda: not screen.runner.busy and suites.report.runs)
            items = [result.item for result in suites.report.results]
            for make in EDITS:
                samples = []
                for _ in range(count):
                    edit = make(session.world, chance)
                    samples.append(await timed(lambda edit=edit: session.editor.apply(edit)))
                start = time.process_time()
                whole = list(run_suite(session.world, items, SuiteSettings()))
                assert whole == suites.report.results
                peer = 1000 * (time.process_time() - start)
                parse, verdict = (statistics.median(each) for each in zip(*samples, strict=True))
                title, worst = make.__name__.replace("_", " "), max(each[1] for each in samples)
                print(f"{title:<17} parse {parse:4.0f} ms, verdict {verdict:5.0f} ms at the median, worst {worst:.0f}")
                print(f"{'':<17} the whole suite {peer:.0f} ms, {peer / verdict:.1f} times the verdict")
            await time_previews(app, session, items, chance, count)


def main():
    gc.set_threshold(10_000)  # As the command line does.
    with tempfile.TemporaryDirectory() as os.environ["ATN_STATE_DIR"]:
        os.environ["XDG_CACHE_HOME"] = os.environ["ATN_STATE_DIR"]  # An earlier run must not have seen these edits.
        count, seed = int(sys.argv[1]) if sys.argv[1:] else 25, int(sys.argv[2]) if sys.argv[2:] else 2
        asyncio.run(measure(count, seed))
        time_slices(count, seed)


if __name__ == "__main__":
    main()
