import os
from pathlib import Path

import pytest

from atncore.project import find_project
from workbench.commands.readtext import execute
from workbench.session import Session


@pytest.fixture
def session(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("owls.atn").write_text("""(defw owl n -s) (defw hoot n -s v s-ed)
        (defstate s (cat n t (setr x (list 'n *)) (to e)) (cat v t (setr x (list 'v *)) (to e)))
        (defstate e (pop $x))""")
    with Session(find_project(["owls.atn"])) as session:
        yield session


def typed(session, *lines):
    for line in lines:
        execute(session, line)


def test_sentences_are_added_with_their_verdict_parse_or_count(session):
    typed(session, "owls", ":add", "owls owls", ":add", "hoot", ":next-parse", ":add parse", "hoots", ":add count")
    typed(session, "bats", ":add", ":add good", "owls", ":add bad")
    assert Path("owls.suite").read_text() == "*owls\n*owls owls\nhoot => (V HOOT)\nhoots => 2\nbats\n"
    assert [result.problem is None for result in session.suites.current().results] == [0, 1, 1, 1, 0]


def test_an_edit_reruns_the_suite_until_it_is_accepted(session):
    Path("owls.suite").write_text("owls\nbats\n")
    suites = session.suites
    suites.watch(lambda: None)
    assert suites.current().changes == []
    typed(session, "(defw bat n -s)")
    assert [(change.kind, change.result.item.sentence) for change in suites.current().changes] == [("gained", "bats")]
    typed(session, ":accept")
    assert suites.current().changes == [] and "sentence bats\n  parsed 1" in Path("owls.baseline").read_text()


def test_a_preview_leaves_the_session_as_it_is(session):
    Path("owls.suite").write_text("owls\nhooted\n")
    other = session.world.fork()
    other.evaluate_text("(defstate s (cat n t (setr x 'noun) (to e)))")
    assert [change.kind for change in session.suites.preview(other)] == ["changed", "lost"]
    assert all(result.problem is None for result in session.suites.current().results)


def test_what_typed_sentences_taught_the_grammar_does_not_reach_the_suite(tmp_path):
    (tmp_path / "count.atn").write_text("(setq n 0) (defstate s (wrd hi t (to e))) (defstate e (pop (list (incf n))))")
    (tmp_path / "count.suite").write_text("hi => (1)\n")
    with Session(find_project([tmp_path / "count.atn"])) as session:
        typed(session, "hi", "hi")
        assert [result.problem for result in session.suites.current().results] == [None]


def test_adding_a_sentence_can_be_undone(session):
    typed(session, "owls", ":add", "hoot", ":add", ":undo")
    assert Path("owls.suite").read_text() == "owls\n"
    assert len(session.suites.current().results) == 1


def test_a_suite_is_read_again_whenever_its_bytes_differ(session):
    suite, seen = Path("owls.suite"), []
    for text in ("owls\n", "hoot\n", "hoot\n"):
        suite.write_text(text)
        os.utime(suite, (0, 0))
        session.suites.note_change()
        seen.append(session.suites.current().results[0].item)
    assert [each.sentence for each in seen] == ["owls", "hoot", "hoot"] and seen[1] is seen[2]


def test_a_pass_that_rests_for_a_key_goes_on_when_it_is_asked_for(session, monkeypatch):
    monkeypatch.setattr("workbench.session.live_suites._SECONDS_FOR_A_KEY", 3600)
    Path("owls.suite").write_text("owls\n")
    with session.suites.waiting():
        resting = session.suites.rerun()
        session.suites.give_way()
    assert not resting.finished.wait(0.3)
    assert len(session.suites.current().results) == 1
