import subprocess
import sys
from pathlib import Path

import pytest

from atncore.project import find_project
from atncore.world import load_world

EXAMPLES = {"dialogue": "gatn", "textbook": "woods", "recipes": "atnl", "russian": "finin"}


@pytest.mark.parametrize(("name", "dialect"), EXAMPLES.items())
def test_each_example_is_in_its_dialect_and_passes_its_suite(name, dialect, tmp_path):
    assert load_world(find_project([name])).dialect.name == dialect
    command = [Path(sys.executable).with_name("atn"), "test", "-g", name]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, encoding="utf-8", timeout=120)
    assert done.returncode == 0, done.stdout + done.stderr
    assert "passed" in done.stdout
