"""The screen's response in a run of a million steps, at 120 by 36.

Each figure runs from a key or a command to the last repaint that it causes, escape codes included. The peer is a
bare Textual application that repaints a screenful of plain text at each key.
"""

import asyncio
import inspect
import os
import random
import resource
import statistics
import tempfile
import time
from functools import cached_property

from textual import events
from textual.app import App
from textual.widgets import Static

from atncore.project import find_project
from workbench.session import Session, Settings
from workbench.tui.app import WorkbenchApp

SIZE = (120, 36)
STEPS = 1_000_000
# Every attachment of the phrases is tried, and each fails at the last word.
SENTENCE = "Ada saw the fox" + " near the boat" * 16 + " waits"
UNPARSED = "The girl who feeds the horses seem that to have been sleeping near of the old barn."
QUIET_SECONDS = 0.15


class Clocked:
    painted = (0.0, 0.0)

    @cached_property
    def paints(self):
        """The processor's time at each."""
        return []

    def _display(self, screen, renderable):
        if renderable is not None:
            renderable.render_segments(self.console)
            self.painted = (time.perf_counter(), time.process_time())
            self.paints.append(self.painted[1])


class Workbench(Clocked, WorkbenchApp):
    _BASE_PATH = inspect.getfile(WorkbenchApp)


class Peer(Clocked, App):
    presses = 0

    def compose(self):
        yield Static()

    def on_key(self):
        self.presses += 1
        self.query_one(Static).update("\n".join(f"{self.presses + row:5} " * 19 for row in range(SIZE[1])))


def pressing(app, key):
    return lambda: app.post_message(events.Key(key, None))


async def milliseconds(app, act, busy=lambda: False):
    """By the clock on the wall, and of the processor's time."""
    start = (time.perf_counter(), time.process_time())
    act()
    while busy() or app.painted < start or time.perf_counter() < app.painted[0] + QUIET_SECONDS:
        await asyncio.sleep(0.02)
    return [1000 * (end - began) for end, began in zip(app.painted, start, strict=True)]


def report(title, samples, peer=None):
    wall, processor = zip(*samples, strict=True)
    ratio = f"  {statistics.median(processor) / peer:.1f} times the peer" if peer else ""
    print(
        f"{title:<26} median {statistics.median(wall):5.0f} ms, worst {max(wall):5.0f};"
        f"  processor {statistics.median(processor):4.0f}, worst {max(processor):4.0f}{ratio}"
    )
    return statistics.median(processor)


async def measure():
    bare = Peer()
    async with bare.run_test(size=SIZE):
        peer = report("peer: a key", [await milliseconds(bare, pressing(bare, "f7")) for _ in range(20)])
    with Session(find_project(["tutorial"]), Settings(engine="interpret", max_steps=10**9)) as session:
        app = Workbench(session)
        async with app.run_test(size=SIZE):
            screen, chance = app.workbench, random.Random(1)

            def timed(act):
                return milliseconds(app, act, lambda: screen.runner.busy)

            def typing(line):
                return lambda: screen.submit(line)

            await timed(typing(f":debug {SENTENCE}"))
            wall, processor = await timed(typing(f":goto {STEPS}"))
            megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
            print(f"{session.debugger.cursor:,} steps in {processor / 1000:.1f} s; {megabytes:.0f} MB at most")
            jumps = [await timed(typing(f":goto {chance.randrange(STEPS)}")) for _ in range(20)]
            report("go to any step", jumps, peer)
            report("F7, a step", [await timed(pressing(app, "f7")) for _ in range(40)], peer)
            report("F6, a step back", [await timed(pressing(app, "f6")) for _ in range(40)], peer)
            await timed(typing(":pane trace"))
            report("page up in the trace", [await timed(pressing(app, "pageup")) for _ in range(20)], peer)
            pauses = []
            for _ in range(8):
                screen.submit(SENTENCE)
                await asyncio.sleep(0.5 + chance.random())
                pauses.append(await timed(pressing(app, "ctrl+c")))
            report("^C in a runaway", pauses)
    await measure_typing_during_analysis()


async def measure_typing_during_analysis():
    with Session(find_project(["english"]), Settings(learner=False)) as session:
        app = Workbench(session)
        async with app.run_test(size=SIZE):
            screen, samples = app.workbench, []
            for line in (f":why-more {UNPARSED}", ":coverage"):
                screen.submit(line)
                while not screen.runner.analysing:
                    await asyncio.sleep(0.01)
                for _ in range(60):
                    # From the moment at which the key was due, so that a stall of the screen's thread counts.
                    due = time.perf_counter() + 0.05
                    await asyncio.sleep(0.05)
                    if not screen.runner.analysing:
                        break
                    typed, processor = len(screen.prompt.value), time.process_time()
                    app.post_message(events.Key("a", "a"))
                    while len(screen.prompt.value) == typed:
                        await asyncio.sleep(0.001)
                    taken = time.perf_counter()
                    while app.painted[0] < taken:
                        await asyncio.sleep(0.001)
                    samples.append([1000 * (app.painted[0] - due), 1000 * (app.painted[1] - processor)])
                screen.runner.interrupt()
                while screen.runner.busy:
                    await asyncio.sleep(0.01)
            report(f"{len(samples)} letters in an analysis", samples)


def main():
    with tempfile.TemporaryDirectory() as os.environ["ATN_STATE_DIR"]:
        asyncio.run(measure())


if __name__ == "__main__":
    main()
