"""A program written against release 2 keeps working, and the files that it stored still open."""

import json
import shutil
from pathlib import Path

import pytest

from tests.release_1 import test_interface as release_1
from tests.release_1.observations import atn, json_lines

HERE = Path(__file__).parent
CHECKS = {
    "flags": lambda project, *case: release_1.test_every_subcommand_keeps_its_flags(*case),
    "signatures": lambda project, *case: release_1.test_a_library_function_takes_the_same_arguments(*case),
    "calls": release_1.test_a_call_keeps_its_exit_status_and_any_output_meant_for_programs,
    "json": release_1.test_json_keeps_its_keys_types_and_answers,
    "library": release_1.test_a_library_call_gives_the_same_answer,
    "lisp": release_1.test_each_dialect_keeps_its_lisp_names,
}


def recorded(name):
    return json.loads((HERE / "recorded" / f"{name}.json").read_text(encoding="utf-8"))


@pytest.fixture
def project(tmp_path, monkeypatch):
    folder = shutil.copytree(HERE / "project", tmp_path.resolve() / "swahili")
    monkeypatch.chdir(folder)
    return folder


@pytest.mark.parametrize(("name", "case"), [(name, case) for name in CHECKS for case in recorded(name)])
def test_the_interface_is_kept(project, name, case):
    CHECKS[name](project, case, recorded(name)[case])


def test_the_prompt_keeps_its_commands(monkeypatch):
    monkeypatch.setattr(release_1, "recorded", recorded)
    release_1.test_the_prompt_keeps_its_commands_with_their_aliases_and_keywords()


@pytest.mark.parametrize(("folder", "items"), [(".", 13), ("birds", 3)])
def test_the_suites_match_their_baselines(project, monkeypatch, folder, items):
    monkeypatch.chdir(folder)
    status, out, err = atn("test", "--format", "json")
    assert (status, err) == (0, "")
    assert [each["change"] for each in json_lines(out)] == [None] * items
