import ast
from pathlib import Path

import pytest
from sexpdata import Symbol, dumps

import atncore
from atncore import AtnError, load


def test_the_public_surface():
    assert atncore.__all__ == ["AtnError", "LoadedGrammar", "Result", "Step", "load"]


def test_a_result():
    result = load("tutorial").parse("Ada saw the fox near the river.")
    assert (result.status, result.count(), result.unknown_words, result.message) == ("parsed", 2, [], None)
    assert dumps(next(result.parses)).startswith("(S (NP (NAME ADA))")
    assert len(list(result.parses)) == 2


def test_parses_are_built_only_when_reached(tmp_path):
    (tmp_path / "g.atn").write_text("(defstate s (pop (print 1)) (pop (print 2)))")
    result = load(tmp_path / "g.atn").parse("")
    assert result.output.split() == ["1"]
    assert list(result.parses) == [1, 2]
    assert result.output.split() == ["1", "2"]


def test_a_trace():
    steps = list(load("tutorial").trace("Ada waits"))
    assert [step.kind for step in steps[:4]] == ["enter", "push", "enter", "set"]
    verb = next(step for step in steps if step.name == "VERB")
    assert (verb.state, verb.level, verb.position, verb.value) == ("S/NP", 0, 1, Symbol("WAIT"))
    assert verb.registers["NUMBER"] == Symbol("SG")


def test_python_functions(tmp_path):
    (tmp_path / "g.atn").write_text("(defstate s (pop (total '(1 2 3))))")
    grammar = load(tmp_path / "g.atn", functions={"total": sum})
    assert list(grammar.parse("").parses) == [6]
    with pytest.raises(AtnError, match="total raised TypeError"):
        grammar.evaluate("(total 1)")


def test_the_core_imports_no_user_interface():
    imported = set()
    for path in Path(atncore.__file__).parent.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                imported |= {alias.name.split(".")[0] for alias in node.names}
            elif isinstance(node, ast.ImportFrom):
                imported.add((node.module or "").split(".")[0])
    assert "atncore" in imported
    assert not imported & {"workbench", "textual", "rich", "prompt_toolkit"}
