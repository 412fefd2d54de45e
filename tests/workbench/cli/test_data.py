import json

import pytest

from atncore.project import find_project
from workbench.cli.main import main
from workbench.commands.readtext import execute
from workbench.session import Session


@pytest.fixture
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tmp_path


def test_python_functions_come_from_the_command_line_and_never_from_a_project(here, capsys):
    (here / "g.atn").write_text("(defstate s (cat number t (setr n (twice-over *)) (to e))) (defstate e (pop $n))")
    (here / "mine.py").write_text("from os import getcwd\n\ndef twice_over(n):\n    return 2 * n\n")
    assert main(["parse", "-g", "g.atn", "--functions", "mine.py", "--format", "sexp", "21"]) == 0
    assert capsys.readouterr().out == "42\n"
    assert main(["parse", "-g", "g.atn", "--functions", "mine.py", "--eval", "(getcwd)", "21"]) == 2
    (here / "atn.toml").write_text('grammar = ["g.atn"]\nfunctions = ["mine.py"]\n')
    assert main(["parse", "21"]) == 2
    assert "there is no setting functions" in capsys.readouterr().err


def test_a_fault_in_the_python_file_has_its_place(here, capsys):
    (here / "mine.py").write_text("x = 1\ny = x / 0\n")
    assert main(["parse", "-g", "tutorial", "--functions", "mine.py", "a"]) == 2
    assert "mine.py:2:1: error: ZeroDivisionError" in capsys.readouterr().err


def test_a_copy_of_a_bundled_project_has_its_database(here, capsys):
    assert main(["init", "--from", "geography"]) == 0
    capsys.readouterr()
    assert main(["parse", "--format", "json", "what is the capital of utah"]) == 0
    record = json.loads(capsys.readouterr().out)
    assert (record["columns"], record["rows"], record["parameters"]) == (["capital"], [["salt lake city"]], ["utah"])
    assert record["sql"].startswith("SELECT")


def test_stepping_back_undoes_a_question(here):
    with Session(find_project(["geography"])) as session:
        for line in ("which states border washington", "what about texas", ":export answer rows.csv"):
            execute(session, line)
        assert (here / "rows.csv").read_text() == '"state_name"\n"new mexico"\n'
        assert len(session.world.evaluate_text("(question-history)")) == 2
        execute(session, ":back 3")
        assert len(session.debugger.world_here().evaluate_text("(question-history)")) == 1


@pytest.mark.parametrize("option", ["--best", "--robust"])
def test_a_ranked_parse_answers_too(capsys, option):
    assert main(["parse", "-g", "geography", option, "what is the capital of utah"]) == 0
    assert capsys.readouterr().out.endswith("\nsalt lake city\n")


def test_a_grammar_may_say_why_it_gives_no_answer(capsys):
    assert main(["parse", "-g", "geography", "--format", "json", "which states border the gila river"]) == 1
    record = json.loads(capsys.readouterr().out)
    assert "rows" not in record and "do you mean the states that the river runs through?" in record["reply"]
