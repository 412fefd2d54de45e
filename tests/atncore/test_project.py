import pytest

from atncore import AtnError, load
from atncore.files import read_source, write_atomically
from atncore.project import find_project

GRAMMAR = "; a comment\n(defstate s (wrd café t (to end)))\n(defstate end (pop 'ok))\n"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "latin-1"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_files_as_users_save_them(tmp_path, encoding, newline):
    data = GRAMMAR.replace("\n", newline).encode(encoding)
    (tmp_path / "g.atn").write_bytes(data)
    assert load(tmp_path / "g.atn").parse("Cafe\u0301").status == "parsed"
    assert read_source(tmp_path / "g.atn").encode() == data


def test_the_nearest_project_may_build_on_a_bundled_grammar(tmp_path, monkeypatch):
    (tmp_path / "atn.toml").write_text('grammar = ["tutorial", "more.atn"]')
    (tmp_path / "more.atn").write_text("")
    (tmp_path / "deeper").mkdir()
    monkeypatch.chdir(tmp_path / "deeper")
    project = find_project()
    assert [path.name for path in (*project.grammars, *project.lexicons)] == [
        "tutorial.atn",
        "more.atn",
        "tutorial.dic",
    ]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('version = 2\ngrammar = "g.atn"', "1:1: this project is of version 2"),
        ('\ngramar = "g.atn"', "2:1: there is no setting gramar (did you mean grammar?)"),
        ("grammar = g.atn", "1:11: this is not TOML"),
        ("grammar = [1]", "must be a list of strings"),
        ('grammar = "../g.atn"', "outside the project's folder"),
        ("", "names no grammar"),
    ],
)
def test_a_bad_project_file(tmp_path, text, cause):
    (tmp_path / "atn.toml").write_text(text)
    with pytest.raises(AtnError) as raised:
        find_project([tmp_path])
    assert cause in str(raised.value)


def test_a_grammar_reads_nothing_outside_its_folder(tmp_path):
    (tmp_path / "outside.dic").write_text("(a w *)")
    (tmp_path / "project").mkdir()
    (tmp_path / "project/link.dic").symlink_to(tmp_path / "outside.dic")
    (tmp_path / "project/g.atn").write_text("(loaddic link)")
    with pytest.raises(AtnError, match="outside the project's folder"):
        load(tmp_path / "project/g.atn")


def test_a_save_follows_links_and_keeps_permissions(tmp_path):
    real, link = tmp_path / "real", tmp_path / "link"
    real.write_bytes(b"old")
    real.chmod(0o640)
    link.symlink_to(real)
    write_atomically(link, b"new")
    assert (real.read_bytes(), real.stat().st_mode & 0o777, link.is_symlink()) == (b"new", 0o640, True)
