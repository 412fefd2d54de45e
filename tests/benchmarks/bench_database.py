"""What a table of a million rows adds to `atn parse`: python tests/benchmarks/bench_database.py

It asks one question of `geography`, with its own small database and then with a million more cities. Their names are
words, so even a question about another table has them searched. Each figure is the least of three runs.
"""

import csv
import os
import shutil
import sqlite3
import subprocess
import sys
import tempfile
from contextlib import closing
from pathlib import Path

from atncore.database.csv_files import CsvDatabase
from atncore.project import BUNDLED, table_files

CITIES = 1_000_000
SMALL = BUNDLED / "grammars" / "geography" / "data"
OF_SMALL, OF_LARGE = "what is the capital of utah", "what is the population of town 987654"


def cities():
    return ((f"town {number}", number % 90_000, "usa", "utah") for number in range(CITIES))


def cost(database, question, cache, keep_tables=False):
    """Seconds of CPU, and megabytes at the peak. With no question, the grammar is only loaded."""
    runs = []
    for _ in range(3):
        if not keep_tables:
            shutil.rmtree(cache / "atn" / "tables", ignore_errors=True)
        command = [sys.executable, "-m", "workbench", "parse", "-g", "geography", "--database", database]
        process = subprocess.Popen(
            command + [question] * bool(question),
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            env=os.environ | {"XDG_CACHE_HOME": str(cache)},
        )
        _, status, usage = os.wait4(process.pid, 0)
        assert status == 0, question
        runs.append((usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024))
    return min(runs)


def with_cities(folder, quoting):
    shutil.copytree(SMALL, folder)
    with open(folder / "city.csv", "a", newline="") as file:
        csv.writer(file, quoting=quoting).writerows(cities())
    return folder


def main():
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        sqlite, cache = folder / "large.db", folder / "cache"
        sqlite.write_bytes(CsvDatabase(table_files(SMALL), None).content)
        with closing(sqlite3.connect(sqlite)) as connection, connection:
            connection.executemany("INSERT INTO city VALUES (?, ?, ?, ?)", cities())
        plain = with_cities(folder / "plain", csv.QUOTE_MINIMAL)
        quoted = with_cities(folder / "quoted", csv.QUOTE_NONNUMERIC)
        bases = [cost(SMALL, question, cache) for question in ("", OF_SMALL, OF_SMALL)]
        print(f"{'':28}{'start':>18}{'a small table':>18}{'the large table':>18}")
        print(f"{'small database':28}", *(f"{seconds:7.2f} s {size:4.0f} MB" for seconds, size in bases))
        for label, database, is_converted in [
            ("SQLite", sqlite, False),
            ("CSV with quotes, first time", quoted, False),
            ("CSV, the first time", plain, False),
            ("CSV, once converted", plain, True),
        ]:
            costs = [cost(database, question, cache, is_converted) for question in ("", OF_SMALL, OF_LARGE)]
            added = ((each[0] - base[0], each[1] - base[1]) for each, base in zip(costs, bases, strict=True))
            print(f"{label:28}", *(f"{seconds:+7.2f} s {size:+4.0f} MB" for seconds, size in added))


if __name__ == "__main__":
    main()
