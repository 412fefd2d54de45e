"""`atn parse` on `english`, with an empty cache and then again. Its argument is the number of rounds."""

import os
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

SENTENCES = {
    "an ordinary sentence": "The old farmer who fixed the gate has not been paid",
    "one that needs the slice": "The man who said that the woman with the dog near the house by the river in the town "
    "saw the boy and the girl with the ball in the park on the hill of of",
}


def processor_seconds(sentence, cache):
    command = [Path(sys.executable).with_name("atn"), "parse", "-g", "english", sentence]
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    process = subprocess.Popen(command, **quiet, env=os.environ | {"XDG_CACHE_HOME": cache})
    usage = os.wait4(process.pid, 0)[2]
    return usage.ru_utime + usage.ru_stime


def two_starts(sentence):
    with tempfile.TemporaryDirectory() as cache:
        return processor_seconds(sentence, cache), processor_seconds(sentence, cache)


def main():
    for title, sentence in SENTENCES.items():
        rounds = [two_starts(sentence) for _ in range(int(sys.argv[1]) if sys.argv[1:] else 7)]
        first, second = (statistics.median(each) for each in zip(*rounds, strict=True))
        print(f"{title}: first start {first:.2f} s, second {second:.2f} s, {second / first:.0%} of the first")


if __name__ == "__main__":
    main()
