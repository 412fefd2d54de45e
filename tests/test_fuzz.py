"""Damages the bundled projects and other files, a piece at a time: each command must answer, or give a diagnostic.

The run is seeded and short. For a longer one on fresh examples, set ATN_FUZZ_EXAMPLES to their number.
"""

import io
import os
import re
import shlex
import signal
import tempfile
from contextlib import chdir, contextmanager, redirect_stderr, redirect_stdout
from functools import cache
from pathlib import Path
from unittest.mock import patch

import pytest
from hypothesis import HealthCheck, given, note, settings, strategies

from workbench.cli.main import main

EXAMPLES = int(os.environ.get("ATN_FUZZ_EXAMPLES", 0))
# `planes` is slow to compile again and again, so only a long run takes it.
PROJECTS = ("tutorial", "russian", "recipes", "textbook", "dialogue") + ("planes",) * bool(EXAMPLES)
HANG_SECONDS = 60
TOKEN = re.compile(rb""";[^\n]*|"[^"\n]*"|[^\s()\[\]',=]+|\s+|.""", re.DOTALL)
ODD_WORDS = r"""
    ( ) () (()) nil t * + @ $ $x ' ` , ,@ . # #' #| |# #\a #( | || " "" "a~b" \ ; : ^ ! (!) (@) (quote) (to) (jump)
    (a) (a.b) 0 -1 2.5 1e999 1/0 99999999999999999999 => ## = [ ] [] [[x]] {} true "." ".." "/" é İ ß ² 字 #'car
"""
ODD_TOKENS = (*ODD_WORDS.split(), "(a . b)", "(lambda (x) x)", "9" * 5000, "(" * 200, "\u2028", "\u0301", "\x1b[2J")
ODD_BYTES = (b"\0", b"\r", b"\n", b"\t", b"\x0c", b"\x85", b"\xc3", b"\xff\xfe", b"\xef\xbb\xbf", b"\xed\xa0\x80")


def with_damaged_token(data, random):
    """Most changes keep the brackets balanced, so that they reach past the reader."""
    tokens = TOKEN.findall(data)
    solid = [at for at, token in enumerate(tokens) if token.strip() and not token.startswith(b";")]
    if not solid:
        return data
    here, there = (_expression_at(tokens, random.choice(solid)) for _ in range(2))
    old, other, odd = b"".join(tokens[here]), b"".join(tokens[there]), random.choice(ODD_TOKENS).encode()
    tokens[here] = [random.choice((b"", other, other, odd, odd, b"(%s)" % old, old + b" " + other, odd + b" " + old))]
    return b"".join(tokens)


def _expression_at(tokens, start):
    """The token with all that it opens; of a closing bracket, the place before it."""
    depth = 0
    for end in range(start, len(tokens)):
        depth += (tokens[end] == b"(") - (tokens[end] == b")")
        if depth <= 0:
            return slice(start, end + 1 + depth)
    return slice(start, None)


def with_damaged_byte(data, random):
    at = random.randint(0, len(data))
    new = random.choice((b"", bytes([random.randrange(256)]), random.choice(ODD_BYTES), data[at : at + 40]))
    return data[:at] + new + data[at + random.choice((0, 1, 1, 1, 7, len(data))) :]


def with_damaged_line(data, random):
    lines = data.splitlines(keepends=True) or [b""]
    here, other = random.randrange(len(lines)), random.choice(lines)
    lines[here] = random.choice((b"", other, other + lines[here], lines[here].strip(), b" " + lines[here]))
    return b"".join(lines)


def damaged(data, random):
    for _ in range(random.randint(1, 3)):
        data = random.choice((with_damaged_token,) * 4 + (with_damaged_byte, with_damaged_line))(data, random)
    return data


@contextmanager
def watchdog():
    def give_up(*_):
        pytest.fail(f"no answer after {HANG_SECONDS} s of processor time")

    before = signal.signal(signal.SIGPROF, give_up)
    signal.setitimer(signal.ITIMER_PROF, HANG_SECONDS)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)
        signal.signal(signal.SIGPROF, before)


def atn(*words):
    output, errors = io.StringIO(), io.StringIO()
    with redirect_stdout(output), redirect_stderr(errors), watchdog():
        status = main(words)
    assert status in (0, 1, 2)
    assert status != 2 or "error: " in errors.getvalue() + output.getvalue(), words
    return status, output.getvalue()


@cache
def files_of(project):
    with tempfile.TemporaryDirectory() as folder:
        assert atn("init", folder, "--from", project)[0] == 0
        return {path.relative_to(folder): path.read_bytes() for path in sorted(Path(folder).rglob("*.*"))}


def sentences_of(project):
    lines = next(data for path, data in files_of(project).items() if path.suffix == ".suite").decode().splitlines()
    return [line.split("=>")[0].strip("* ") for line in lines if re.match(r"\*?\(?\w", line)]


def try_the_commands(sentences, random):
    atn("check")
    atn("fmt", "--stdout")
    parse = ("parse", "--parses", "3", "--max-steps", "20000", "--format", "json")
    status, compiled = atn(*parse, "--", *sentences)
    if status == 2:
        return
    _, interpreted = atn(*parse, "--engine", "interpret", "--", *sentences)
    if not re.search('"status": "(limit|error)"', compiled + interpreted):
        assert compiled == interpreted
    atn("parse", "--max-steps", "20000", "--", random.choice(sentences))
    atn("why", "--timeout", "0.1", "--", random.choice(sentences))
    atn("show", "--format", random.choice(("text", "diagram", "dot", "svg", "latex")))
    atn("compile")
    atn("generate", "-n", "1")
    steps = (":back 7", ":regs all", ":path", ":alternatives", ":trace", ":continue", ":compare", ":ambiguity", ":fmt")
    Path("script.txt").write_text("\n".join((f":parse {random.choice(sentences)}", *steps)), "utf-8")
    with open("script.txt") as script, patch("sys.stdin", script):
        atn("repl", "--max-steps", "20000")


def try_the_suite(_sentences, random):
    atn("test", "--max-steps", "20000", "--accept", "--junit", "results.xml")
    atn("test", "--max-steps", "20000", "--format", random.choice(("text", "json")))


def try_damaging(project, suffix, random, note=note):
    files = files_of(project)
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        for name, data in files.items():
            name.parent.mkdir(exist_ok=True)
            name.write_bytes(data)
        name = random.choice([name for name in files if name.suffix == suffix])
        name.write_bytes(data := damaged(files[name], random))
        note(f"{name}: {data!r}")
        (try_the_commands if suffix in (".atn", ".dic") else try_the_suite)(sentences_of(project), random)


pytestmark = pytest.mark.skipif(not hasattr(signal, "setitimer"), reason="the watchdog needs an interval timer")
seeded = settings(
    max_examples=EXAMPLES or 4, derandomize=not EXAMPLES, database=None, deadline=None,
    suppress_health_check=list(HealthCheck),
)  # fmt: skip


@pytest.mark.parametrize("suffix", [".atn", ".dic", ".suite", ".toml"])
@pytest.mark.parametrize("project", PROJECTS)
@seeded
@given(random=strategies.randoms(use_true_random=True))
def test_a_damaged_file_gives_a_result_or_a_diagnostic(project, suffix, random):
    try_damaging(project, suffix, random)


TESTS = Path(__file__).parent
SAMPLES, MORPHOLOGY = TESTS / "fuzz_samples", TESTS / "atncore" / "morphology"
LONG = "'Ada saw the fox near the river'"
ON_RULES = (
    f"parse -g FILE --best --count --parses 2 {LONG} 'Ada waits'",
    "parse -g FILE --engine interpret --max-steps 20000 'Ada waits'",
    "why -g FILE --timeout 0.1 'Ada saw'",
    "check -g FILE",
    "generate -g FILE -n 1",
    "show -g FILE --format diagram",
)
ON_TRANSDUCERS = ("analyse -l FILE cats unlocked", "inflect -l FILE cat")


def on_morphology(language, word, root):
    lexicon = f"-l FILE -l {shlex.quote(str(MORPHOLOGY / 'languages' / f'{language}.dic'))}"
    return f"analyse {lexicon} {word}", f"inflect {lexicon} {root}", f"check -g tutorial {lexicon}"


READERS = {
    SAMPLES / "rules.cfg": (*ON_RULES, "convert FILE"),
    SAMPLES / "rules.pcfg": (*ON_RULES, "convert FILE"),
    SAMPLES / "rules.fcfg": ON_RULES,
    SAMPLES / "nodes.lisp": ON_RULES,
    SAMPLES / "choices.weights": (f"rank -g tutorial --weights FILE {LONG}", "check -g tutorial --weights FILE"),
    SAMPLES / "trees.conllu": (
        "eval -g tutorial FILE",
        "parse -g tutorial --input FILE --robust --format conllu",
        "train -g tutorial FILE -o new.weights",
        "mine -g tutorial FILE",
        "import FILE",
    ),
    SAMPLES / "words.csv": ("import FILE", "parse -g tutorial --database FILE 'Ada waits'"),
    SAMPLES / "forms.unimorph": ("import FILE",),
    SAMPLES / "words.lift": ("import FILE", "import FILE --affixes new.morph"),
    SAMPLES / "matrix.txt": ("import FILE",),
    SAMPLES / "toolbox.txt": ("import FILE",),
    SAMPLES / "item": ("import FILE", "test -g tutorial FILE"),
    SAMPLES / "marks.suite": ("test -g tutorial FILE", "score FILE tutorial --format csv"),
    SAMPLES / "story.txt": ("parse -g tutorial --input FILE --running-text --robust --format conllu",),
    MORPHOLOGY / "languages" / "german.morph": on_morphology("german", "gesungen", "buch"),
    MORPHOLOGY / "languages" / "tagalog.morph": on_morphology("tagalog", "sumulat", "sulat"),
    MORPHOLOGY / "transducers" / "hfst.att": ON_TRANSDUCERS,
    MORPHOLOGY / "transducers" / "analyser.hfstol": ON_TRANSDUCERS,
}


def statuses_with(sample, data):
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        Path(sample.name).write_bytes(data)
        return [atn(*shlex.split(command.replace("FILE", sample.name)))[0] for command in READERS[sample]]


@pytest.mark.parametrize("sample", READERS, ids=lambda sample: sample.name)
def test_each_sample_is_read_while_it_is_whole(sample):
    assert 2 not in statuses_with(sample, sample.read_bytes())


@pytest.mark.parametrize("sample", READERS, ids=lambda sample: sample.name)
@seeded
@given(random=strategies.randoms(use_true_random=True))
def test_each_reader_gives_a_result_or_a_diagnostic(sample, random):
    data = damaged(sample.read_bytes(), random)
    note(repr(data))
    statuses_with(sample, data)
