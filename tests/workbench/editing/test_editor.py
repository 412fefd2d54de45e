import errno
import json
import os
import subprocess
import sys

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from atncore.lisp.values import symbol
from atncore.sources import Source
from workbench.cli.main import main
from workbench.commands.readtext import execute
from workbench.session.editing.launcher import editor_command
from workbench.session.workspace import state_folder

ADD_ARC = ":add-arc pp (wrd ago t (to pp/np))"
ENCODINGS = [("utf-8", b""), ("utf-8", b"\xef\xbb\xbf"), ("utf-16-le", b"\xff\xfe"), ("cp1252", b"")]
EDITS = [
    ADD_ARC,
    ":delete-arc np 2",
    ":move-arc s/verb 2 1",
    ":rename np/det np/article",
    ":rename $subject agent",
    ":phrase pp [right] in front of &np",
    ":add-word (wren n -s)",
    ":delete-word fox",
    ":fmt",
    "(defw ship n -s)",
    "(defstate pp/np (pop 'place))",
    "(defun twice (x) (list x x))",
    ":undo",
    ":redo",
    ":save",
]
properties = settings(max_examples=12, deadline=None, derandomize=True, suppress_health_check=list(HealthCheck))


def run(session, *lines):
    before = len(session.frontend.said)
    for line in lines:
        execute(session, line)
    return session.frontend.said[before:]


def text_of(session, name="tutorial.atn"):
    return session.editor.documents[name].latest.text


@given(st.binary(max_size=200), st.sampled_from([b"", b"\xef\xbb\xbf", b"\xff\xfe", b"\xfe\xff"]))
def test_any_bytes_come_back_as_they_were_read(data, mark):
    assert Source.decode("a", mark + data).encode() == mark + data


@properties
@given(st.sampled_from(ENCODINGS), st.sampled_from(["\n", "\r\n", "\r"]), st.lists(st.sampled_from(EDITS), max_size=7))
def test_edits_and_then_undos_restore_the_bytes(tmp_path_factory, monkeypatch, start, encoding, newline, lines):
    folder = tmp_path_factory.mktemp("project")
    monkeypatch.chdir(folder)
    main(["init", "--from", "tutorial"])
    (folder / "tutorial.suite").write_text("")
    files = {}
    for path in (folder / "tutorial.atn", folder / "tutorial.dic"):
        text = "; café\t \n" + path.read_text().replace("\n", newline) + "; no last newline"
        files[path] = encoding[1] + text.encode(encoding[0])
        path.write_bytes(files[path])
    session = start(attended=False)
    states = [*session.grammar.states]
    run(session, *lines, *[":undo"] * len(lines), ":save")
    assert {path: path.read_bytes() for path in files} == files
    assert [*session.grammar.states] == states
    assert not session.world.lexicon.knows(symbol("SHIP"))


def test_saving_changes_only_the_edit_and_keeps_links_and_permissions(folder, start):
    real = folder / "real.atn"
    (folder / "tutorial.atn").rename(real)
    (folder / "tutorial.atn").symlink_to(real)
    real.write_bytes(before := real.read_bytes().replace(b"\n", b"\r\n"))
    real.chmod(0o640)
    assert "Saved tutorial.atn." in run(start(), ADD_ARC, "(refile)")
    added = b"(to pp/prep))\r\n           (wrd ago t (to pp/np)))"
    assert real.read_bytes() == before.replace(b"(to pp/prep)))", added)
    assert ((folder / "tutorial.atn").is_symlink(), real.stat().st_mode & 0o777) == (True, 0o640)


@pytest.mark.parametrize("trouble", ["the file is read-only", "no space left"])
def test_a_failed_save_leaves_the_file_and_the_edit(folder, start, monkeypatch, trouble):
    def fail(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    session, before = start(), {path: path.read_bytes() for path in folder.iterdir()}
    run(session, ADD_ARC)
    if trouble == "no space left":
        monkeypatch.setattr(os, "fsync", fail)
    else:
        (folder / "tutorial.atn").chmod(0o444)
    assert f"cannot save tutorial.atn: {trouble}" in run(session, ":save")
    assert {path: path.read_bytes() for path in folder.iterdir()} == before
    assert "(wrd ago" in text_of(session)


def test_an_edit_parses_the_sentence_again_and_breakpoints_follow_it(folder, start):
    session = start()
    assert "No parse" in run(session, "ada waits omar")
    assert "OMAR" in run(session, ":add-arc s/verb 1 (push np t (setr object (list *)) (to s/vp))")
    run(session, ":break s/verb 3", ":break np/det", ":move-arc s/verb 3 2", ":rename s/verb s/v", ":delete-arc s/v 1")
    assert [str(each.target) for each in session.breakpoints] == ["arc S/V 1", "state NP/DET"]


def test_an_edit_that_does_not_load_is_kept_while_the_old_grammar_runs(folder, start):
    session = start("(pp/np (pup 1))", "(pp/np (pop 'fixed))", attended=False)
    assert "PUP is not a kind of arc" in run(session, "(editstate pp/np)")
    assert "(pup 1)" in text_of(session)
    assert "OMAR" in run(session, "ada waits near omar")
    assert "does not load yet" in run(session, ADD_ARC)
    assert "FIXED" in run(session, "(editstate)")


def test_a_bad_arc_is_refused_and_leaves_no_trace(folder, start):
    session = start()
    assert "not a kind of arc" in run(session, ":add-arc pp (cta n)", "(defstate pp (cta n))")
    assert ("Nothing to undo" in run(session, ":undo"), session.grammar.faults) == (True, ())


def test_definitions_at_the_prompt_get_text(folder, start):
    session = start()
    run(session, "(defstate pp/np\n          (pop 'place))", "(defstate extra (pop 1))", "(defun agrees (a b c) t)")
    run(session, "(defw Ship n -s)", "(defsub please nil)", "(defineword 'wren '(n -s))", ":save")
    grammar = (folder / "tutorial.atn").read_text()
    assert "\n  (pp/np\n   (pop 'place))))" in grammar
    assert grammar.endswith("(defun agrees (a b c) t)\n\n(defstate extra (pop 1))\n")
    assert (folder / "tutorial.dic").read_text().endswith("(Ship n -s)\n(please substitute (nil))\n(wren n -s)\n")
    assert len(session.world.lexicon.senses(symbol("SHIP"))) == 1


def test_a_taught_word_is_saved_with_the_rest_and_can_be_undone(folder, start):
    session = start("n", "", "", "", "")
    run(session, "the wren waits")
    assert "(wren n" in text_of(session, "tutorial.dic")
    assert len(session.world.lexicon.senses(symbol("WREN"))) == 1
    run(session, ":undo")
    assert not session.world.lexicon.knows(symbol("WREN"))


def test_renaming_the_start_state_changes_the_project_file(folder, start):
    (folder / "atn.toml").write_text((folder / "atn.toml").read_text() + 'start = "np"\n')
    session = start()
    assert "OTTER" in run(session, ":rename np nominal", ":save", "the otter")
    assert 'start = "nominal"' in (folder / "atn.toml").read_text()
    assert "OTTER" in run(session, ":undo", "the otter")


def change_outside(folder, old, new):
    path = folder / "tutorial.atn"
    path.write_text(path.read_text().replace(old, new))


def test_a_file_changed_from_outside_reloads(folder, start):
    session = start()
    change_outside(folder, "(buildq (s +", "(buildq (clause +")
    assert "CLAUSE" in run(session, "ada waits")
    assert not session.editor.unsaved


@pytest.mark.parametrize(
    ("answer", "kept"), [("both", (True, True)), ("mine", (True, False)), ("theirs", (False, True))]
)
def test_with_unsaved_edits_too_the_user_chooses(folder, start, answer, kept):
    session = start(answer)
    run(session, ADD_ARC)
    change_outside(folder, "(buildq (s +", "(buildq (clause +")
    run(session, ":save")
    saved = (folder / "tutorial.atn").read_text()
    assert ("(wrd ago" in saved, "(clause" in saved) == kept
    run(session, ":undo")
    assert ("(clause" if answer == "mine" else "(wrd ago") in text_of(session)


def test_new_line_endings_on_disk_do_not_stop_a_merge(folder, start):
    session, path = start("both"), folder / "tutorial.atn"
    run(session, ADD_ARC)
    path.write_bytes(path.read_bytes().replace(b"(buildq (s +", b"(buildq (clause +").replace(b"\n", b"\r\n"))
    run(session, ":save")
    saved = path.read_bytes()
    assert b"(wrd ago" in saved and b"(clause" in saved
    assert saved.count(b"\n") == saved.count(b"\r\n")


def test_a_script_never_saves_over_an_outside_change(folder, start):
    session = start(attended=False)
    run(session, ADD_ARC)
    change_outside(folder, "; Ten", "; 10")
    assert "so it is not saved" in run(session, ":save")
    assert "(wrd ago" not in (folder / "tutorial.atn").read_text()


def test_unsaved_edits_outlive_kill_9(folder, start):
    script = (
        "import os; from atncore.project import find_project; from workbench.session import Session;"
        "from workbench.commands.readtext import execute;"
        f"s = Session(find_project()); s.frontend.attended = True; execute(s, {ADD_ARC!r}); os.kill(os.getpid(), 9)"
    )
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == -9
    assert "(wrd ago" not in text_of(start("later"))
    session = start("restore")
    assert "(wrd ago" in text_of(session)
    run(session, ":save")
    assert "unsaved" not in start().frontend.said


@pytest.mark.parametrize(("content", "message"), [(json.dumps({"version": 99}), "of version 99"), ("{", "damaged")])
def test_a_recovery_file_that_cannot_be_read_is_left_alone(folder, start, content, message):
    with start() as session:
        run(session, ADD_ARC)
    (path,) = (state_folder() / "recovery").glob("*.json")
    path.write_text(content)
    assert message in start().frontend.said
    assert path.read_text() == content


@pytest.mark.parametrize(
    ("answer", "quits", "saved"), [("save", True, True), ("discard", True, False), ("cancel", False, False)]
)
def test_quitting_with_unsaved_edits_asks(folder, start, answer, quits, saved):
    session = start(answer)
    run(session, ADD_ARC, ":quit")
    assert (session.quitting, "(wrd ago" in (folder / "tutorial.atn").read_text()) == (quits, saved)
    assert bool(list((state_folder() / "recovery").iterdir())) != quits


def test_a_bundled_grammar_is_saved_as_a_copy(tmp_path, monkeypatch, start):
    monkeypatch.chdir(tmp_path)
    session = start("", grammar=["tutorial"])
    bundled = session.project.grammars[0].read_bytes()
    original = session.project.grammars[0]
    assert "Saved the project in my-tutorial" in run(session, ADD_ARC, "(defw wren n -s)", ":save")
    assert original.read_bytes() == bundled
    assert main(["parse", "-g", "my-tutorial", "the wren waits"]) == 0
    run(session, ":undo", ":save")
    assert "wren" not in (tmp_path / "my-tutorial" / "tutorial.dic").read_text()


@pytest.mark.parametrize("unsaved", [False, True])
def test_the_users_own_editor(folder, start, monkeypatch, unsaved):
    script = folder / "my editor.py"
    script.write_text(
        "import sys, pathlib; p = pathlib.Path(sys.argv[2]); p.write_text(p.read_text() + '; at ' + sys.argv[1])"
    )
    monkeypatch.delenv("VISUAL", raising=False)
    monkeypatch.setenv("EDITOR", f"{sys.executable} '{script}'")
    session = start()
    run(session, *[ADD_ARC] * unsaved, ":external np/det")
    assert text_of(session).endswith(f"; at +{session.grammar.state(symbol('NP/DET')).span.line}")
    assert ("; at" in (folder / "tutorial.atn").read_text()) != unsaved


def test_editors_that_take_the_line_after_the_name(monkeypatch):
    monkeypatch.setenv("VISUAL", "code")
    assert editor_command("a.atn", 7) == ["code", "--wait", "--goto", "a.atn:7"]


def test_netedi_previews_the_suite_and_asks(folder, start):
    with open("tutorial.suite", "a") as suite:
        suite.write("ada waits near to omar\n")
    session = start("no", "1", "3", "yes")
    said = run(session, "(netedi pp (near to &np))")
    assert ("+ ada waits near to omar" in said, "(wrd near" in text_of(session)) == (True, False)
    run(session, ":example pp near the old garden")
    assert "(wrd near t (to pp/near))" in text_of(session)


def test_a_word_list_is_one_step(folder, start):
    (folder / "birds.csv").write_text("word;category\nwren;noun\nsoar;verb\n")
    session = start()
    assert "SOAR" in run(session, ":import-words birds.csv", "(showword soars)").upper()
    run(session, ":undo")
    assert not session.editor.unsaved


def test_a_grammar_that_is_broken_from_the_start_can_be_put_right(folder, start):
    change_outside(folder, "(pp/np   (pop", "(pp/np   (pup")
    session = start("(pp/np (pop 'fixed))", attended=False)
    assert "PUP" in session.editor.fault.message
    assert "FIXED" in run(session, "(editstate pp/np)", "ada waits near omar")
    assert session.editor.fault is None
