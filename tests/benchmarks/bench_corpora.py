"""A large lexicon's cost at the start, memory over a long corpus, and the gain from --jobs.

Usage: python tests/benchmarks/bench_corpora.py [SENTENCES]   (default 1,000,000)
"""

import itertools
import os
import random
import string
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

PARSE = [sys.executable, "-m", "workbench", "parse", "-g", "tutorial", "--format", "json"]
ENTRIES = ("n -s", "v s-ed features (trans intrans)", "adj er-est", "n -s v s-ed features (trans (sort thing))")


class Cost(NamedTuple):
    wall: float
    cpu: float
    megabytes: float


def cost_of(*arguments):
    started = time.perf_counter()
    process = subprocess.Popen([*PARSE, *map(str, arguments)], stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    assert process.returncode in (0, 1)
    megabytes = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    return Cost(time.perf_counter() - started, usage.ru_utime + usage.ru_stime, megabytes)


def made_up_words():
    return ("zq" + "".join(letters) for letters in itertools.product(string.ascii_lowercase, repeat=5))


def write_corpus(path, size):
    """One sentence in ten has a word that is never seen again, so that a cache without a bound would show."""
    chance, strangers = random.Random(1), made_up_words()
    nouns, places = ("heron", "otter", "fox", "child"), ("near the boat", "under the bridge", "with a telescope")
    with open(path, "w") as file:
        for number in range(size):
            noun = chance.choice(nouns) if number % 10 else next(strangers)
            where = " ".join(chance.sample(places, chance.randrange(3)))
            print(f"The {noun} chased a small {chance.choice(nouns)} {where}".strip() + ".", file=file)
    return path


def lexicon_start(folder):
    lexicon = folder / "large.dic"
    with open(lexicon, "w") as file:
        for word, entry in itertools.islice(zip(made_up_words(), itertools.cycle(ENTRIES)), 100_000):
            print(f"({word} {entry})", file=file)
    without, with_it = (min(cost_of(*more, "The heron waits.").cpu for _ in range(5)) for more in ((), ("-l", lexicon)))
    print(f"100,000 words add {with_it - without:.2f} s of CPU to a start of {without:.2f} s (target: under 0.3 s)")


def memory_and_jobs(folder, size):
    short, long = (write_corpus(folder / f"{count}.txt", count) for count in (size // 10, size))
    few, many = cost_of("--input", short), cost_of("--input", long)
    print(
        f"{size:,} sentences: {many.megabytes:.1f} MB, {size / many.cpu:,.0f} a second of CPU; "
        f"{size // 10:,}: {few.megabytes:.1f} MB; ratio {many.megabytes / few.megabytes:.2f} (target: under 1.2)"
    )
    shared = cost_of("--input", short, "--jobs", 2)
    print(
        f"--jobs 2 on {os.cpu_count()} cores: {few.wall / shared.wall:.2f} times faster (target: 1.7), "
        f"with {shared.cpu / few.cpu:.2f} times the CPU; load average {os.getloadavg()[0]:.1f}"
    )


def main(size=1_000_000):
    with tempfile.TemporaryDirectory() as folder:
        lexicon_start(Path(folder))
        memory_and_jobs(Path(folder), size)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
