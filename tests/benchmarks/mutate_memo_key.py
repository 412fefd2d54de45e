"""Checks the tests of the memo key: with any one part of the key removed, the test named after that part must fail.

Run from the top of the repository: python tests/benchmarks/mutate_memo_key.py [PART ...]
Each mutation is made in a temporary copy. It is an error if one no longer applies, or if its test still passes.
"""

import os
import shutil
import sys
import tempfile
from importlib.util import cache_from_source
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
TESTS = "tests/atncore/compiler/test_memo_key.py"
NODE_KEY = "(target, position, late(make, position, (registers,)) if late else make(registers))"
RESULT_KEY = "(see, position, self._late(see, position, payload) if self._late else see(*payload))"

# For each part: text that occurs once in atncore/compiler, and what replaces it.
MUTATIONS = {
    "state": (NODE_KEY, "(position, make(registers)[:4])"),
    "position": (NODE_KEY, "(target, make(registers))"),
    "top": ('    "top" in registers,\n', "\n"),
    "own-registers": ("in own.keys() & registers:", "in ():"),
    "own-unset": ('"unset" if name in distinct else ', ""),
    "entry-registers": ("self._tested.live[StateEntry(state)]", "{}"),
    "above-numbered": ("else lambda registers: see(register_above(registers, key, level))", "else lambda _: None"),
    "above-top": ("see(register_above(registers, key, TOP))", "None"),
    "above-nearest": ('see_if_set(next(registers_upwards(registers["level"][1], key), None))', "None"),
    "above-passing": ('dict.fromkeys(map(see, registers_upwards(registers["level"][1], key)))', "()"),
    "above-computed": ("seen.append(see_if_set(registers.get(key)))", "pass"),
    "above-computed-unset": ("see_if_set(registers.get(key))", "see(registers.get(key, NIL))"),
    "sends": ("(key, observers[key](value))", "key"),
    "sends-register": ("(key, observers[key](value))", "observers[key](value)"),
    "lifts": ('"lifts" in registers and _lifts(registers, lifted) or None,\n                *parts', "*parts"),
    "lifts-register": ("(where, observers[where[0]](value))", "(where[1], observers[where[0]](value))"),
    "lifts-level": ("(where, observers[where[0]](value))", "(where[0], observers[where[0]](value))"),
    "lifts-order": ("tuple([(where, observers", "frozenset([(where, observers"),
    "held": ('"held" in registers and hold_list(registers),', ""),
    "held-category": ("(category, min(levels, furthest), place, seen)", "(min(levels, furthest), place, seen)"),
    "held-value": ("see[0] and see[0](value)", "None"),
    "held-features": ("see[1] and see[1](features)", "None"),
    "held-order": ("return tuple(items)\n\n    def _state_key", "return frozenset(items)\n\n    def _state_key"),
    "held-level": ("min(levels, furthest), ", ""),
    "held-place": ("place, seen))", "seen))"),
    "waiting-arc": ("after.same_as, waiting", "after.key(caller)[:4]"),
    "waiting-registers": ("after.same_as, waiting", "after"),
    "result-network": (RESULT_KEY, "(position, see(*payload))"),
    "result-position": (RESULT_KEY, "(see, see(*payload))"),
    "result-value": ("see_value and see_value(value),", ""),
    "result-held": ('"held" in registers and tuple([each[4] for each in registers["held"]]),', ""),
    "result-lifts": ('"lifts" in registers and _lifts(registers, lifted) or None,\n            )', ")"),
    # These put back into the key what it leaves out.
    "unread-part-of-register": ("see(registers[name])", "registers[name]"),
    "unread-sends": ("_sends(registers, sent)", 'tuple(registers["sends"].items())'),
    "unread-lifts": ('lifts = registers["lifts"].items()', 'return tuple(registers["lifts"].items())'),
    "unread-held-value": ("place, seen))", "place, value))"),
    "unread-held-level": ("min(levels, furthest)", "levels"),
    "repeats-above": ("dict.fromkeys(map(see, ", "list(map(see, "),
}


def run_tests(copy, *options):
    """Pytest's exit code. A forked process imports the copy afresh, and pytest itself only once."""
    if child := os.fork():
        return os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
    os.chdir(copy)
    sys.dont_write_bytecode = False
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    os.environ["PYTEST_DISABLE_PLUGIN_AUTOLOAD"] = "1"
    os._exit(pytest.main([TESTS, "--tb=no", "--assert=plain", *options]))


def verdict(copy, part):
    old, new = MUTATIONS[part]
    texts = {path: path.read_text() for path in (copy / "atncore/compiler").rglob("*.py")}
    places = [path for path, text in texts.items() for _ in range(text.count(old))]
    if len(places) != 1:
        return f"does not apply: its text occurs {len(places)} times"
    (path,) = places
    path.write_text(texts[path].replace(old, new))
    Path(cache_from_source(path)).unlink(missing_ok=True)
    try:
        code = run_tests(copy, "-k", f"[{part}]")
    finally:
        path.write_text(texts[path])
        Path(cache_from_source(path)).unlink(missing_ok=True)
    return {pytest.ExitCode.TESTS_FAILED: "caught", pytest.ExitCode.OK: "survived"}.get(code, "its test did not run")


def main(parts):
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder)
        for name in ("atncore", "tests"):
            shutil.copytree(ROOT / name, copy / name, ignore=shutil.ignore_patterns("__pycache__"))
        shutil.copy(ROOT / "pyproject.toml", copy)
        if run_tests(copy) != pytest.ExitCode.OK:
            sys.exit(f"{TESTS} fails without any mutation")
        verdicts = []
        for part in parts:
            verdicts.append(verdict(copy, part))
            print(f"{part:24}{verdicts[-1]}", flush=True)
    print(f"{verdicts.count('caught')} of {len(verdicts)} mutations caught")
    return 0 if set(verdicts) == {"caught"} else 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:] or list(MUTATIONS)))
