"""The edit loop on `english`, with the screen drawn at 120 by 36: from an edit to the new parse, and to the verdict.

Then from a phrase typed into NETEDI to its preview. The states, functions and words are drawn at random.
An edit that changes what a function gives is undone before the next, so that the grammar stays a working one.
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
from atncore.editing.patches import Edit, Patch, Revision, edit_of
from atncore.editing.revision import revised
from atncore.lisp.context import FUNCTIONS
from atncore.lisp.values import Form, Symbol, head_name
from atncore.project import find_project
from atncore.suites.results import SuiteSettings, run_suite
from atncore.world import load_world
from workbench.session import Session
from workbench.tui.editing.phrase import PhraseDialog

SENTENCE = "The old farmer who fixed the gate has not been paid"
NAMES = ("n", "v", "adj", "adv", "prep", "det", "3sg", "3pl", "any", "human", "np", "the", "to", "and", "that")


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


def tidied_function(world, chance):
    """It gives what it gave before."""
    span = chance.choice(list(world.store.table(FUNCTIONS).values())).expression.span
    text = span.text
    return inserting(world, span._replace(end=span.start + text.index(")") + 2), " 'unused ")


def changed_function(world, chance):
    """A condition is dropped or inverted, a list of names gains or loses one, or a quoted name becomes another."""
    patches = []
    while not patches:
        span = chance.choice(list(world.store.table(FUNCTIONS).values())).expression.span
        definition = next(each.value for each in world.read(span.source.text) if each.span.end >= span.end)
        patches = [each for form in definition[3:] for each in changes_to(form, chance)]
    place, text = chance.choice(patches)
    return edit_of("edit", [Patch(place._replace(source=sources_of(world)[span.source.name]), text)])


def changes_to(form, chance, is_data=False):
    if not isinstance(form, Form):
        return
    head, item = head_name(form), form.item_span(chance.randrange(min(1, len(form) - 1), len(form)))
    if is_data and all(isinstance(each, Symbol) for each in form):
        yield Patch(item, chance.choice(("", f"{item.text} {chance.choice(NAMES)}")))
    elif head == "QUOTE" and isinstance(form[1], Symbol):
        yield Patch(form.span, f"'{chance.choice(NAMES)}")
    elif head in ("AND", "OR", "COND"):
        yield Patch(item, "")
    elif head in ("IF", "EQ", "MEMQ"):
        test = form.item_span(1) if head == "IF" else form.span
        yield Patch(test, f"(not {test.text})")
    for each in form:
        yield from changes_to(each, chance, is_data or head in ("QUOTE", "CAT", "WRD"))


EDITS = (changed_arc, new_arc, tidied_function, changed_function)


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
                samples, felt = [], []
                for number in range(1, count + 1):
                    edit = make(session.world, chance)
                    samples.append(await timed(lambda edit=edit: session.editor.apply(edit)))
                    felt += samples[-1:] if suites.report.latest else []
                    if number == count or make is changed_function:
                        start = time.process_time()
                        assert list(run_suite(session.world, items, SuiteSettings())) == suites.report.results
                        peer = 1000 * (time.process_time() - start)
                    if make is changed_function:
                        await timed(session.editor.undo)
                report(make.__name__.replace("_", " "), samples, peer)
                if felt:
                    report(f"  {len(felt)} changed a result", felt, peer)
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
