import threading
from xml.etree import ElementTree

import pytest
from rich.cells import cell_len

from atncore.project import find_project
from workbench.session import Session, Workspace
from workbench.tui.pane import Pane
from workbench.tui.panes import PANES
from workbench.tui.screen import ACTIONS


def test_the_first_screen_offers_sentences(drive):
    async def script(user):
        assert "The heron waits." in user.text("start")
        await user.press("tab", "enter")
        assert "HERON" in user.text("tree") and user.workbench.prompt.has_focus

    drive(script)


def test_keys_are_taken_while_tab_is_still_seeking_words(drive):
    async def script(user):
        prompt, found = user.workbench.prompt, threading.Event()
        complete = prompt._complete
        prompt._complete = lambda typed: found.wait(30) and complete(typed)
        await user.type("the her")
        user.send("tab")
        user.send("x", "x")
        await user.until(lambda: prompt.value == "the herx")
        user.send("backspace")
        user.send("tab")
        await user.until(lambda: prompt.value == "the her")
        found.set()
        await user.until(lambda: prompt.value == "the heron")

    drive(script)


def test_the_prompt_recalls_completes_and_continues(drive):
    async def script(user):
        prompt = user.workbench.prompt
        await user.enter("the heron waits")
        await user.press(*["ctrl+j"] * 5)
        assert prompt.value == "the h"
        await user.press("tab", "tab")
        assert prompt.value == "the heron" and "hungry" in user.text("keys")
        await user.press("ctrl+c", "up")
        assert prompt.value == "the heron waits"
        await user.press("ctrl+c")
        await user.enter("(+ 40 ; a remark")
        assert ".." in user.text("prompt-line")
        await user.enter("2)")
        assert "42" in user.text("output")
        await user.type("ada waits\r\n(* 11\r\n11)\r\nleft over")
        assert user.session.attempt.text == "ada waits" and "121" in user.text("output")
        assert prompt.value == "left over"

    drive(script)


def test_line_feeds_in_an_unbracketed_paste_enter_the_lines(drive):
    async def script(user):
        for character in "ada waits":
            user.send(character if character != " " else "space", character)
        user.send("ctrl+j")
        await user.settle()
        assert user.session.attempt.status == "parsed"

    drive(script)


def test_keys_typed_ahead_keep_their_order(drive):
    async def script(user):
        for key in [*":watch verbs", "backspace", "enter", *"ada waits", "f7", "f7"]:
            user.send("space" if key == " " else key, key if len(key) == 1 else None)
        await user.settle()
        assert user.session.watches.expressions == ["$verb"]
        assert (user.session.attempt.text, user.debugger.cursor) == ("ada waits", 1)

    drive(script)


def test_the_learner_asks_in_a_dialog(drive):
    async def script(user):
        await user.enter("the wug waits")
        assert '"wug" is not in the lexicon' in user.text()
        await user.enter("(wug n -s)")
        assert "WUG" in user.text("tree")
        await user.enter("the blick waits")
        await user.press("escape")
        assert "no parse" in user.text("status")

    drive(script)


def test_help_covers_keys_commands_arcs_and_functions(drive):
    async def script(user):
        await user.press("f1")
        for expected in ("Go back a step", ":next-parse", "(vir ", "(def"):
            assert expected in user.text()
            await user.press("tab")
        await user.type("sendr")
        assert "(sendr " in user.text()
        await user.press("escape")
        assert user.app.screen is user.workbench

    drive(script)


def test_the_palette_runs_commands_and_finds_states(drive):
    async def script(user):
        for query in ("theme", "np/noun", "origin"):
            await user.press("ctrl+p")
            await user.enter(query)
        assert not user.app.current_theme.dark and "NOUN-PHRASE" in user.text("network")
        assert user.workbench.prompt.value == ":origin "

    drive(script)


def test_no_two_actions_share_a_key():
    keys = {}
    for action in (each for each in ACTIONS if each.key):
        assert keys.setdefault((action.pane, action.key), action.name) == action.name


def test_the_workspace_comes_back(drive):
    project = find_project(["tutorial"])

    async def first(user):
        for line in (":break s/vp", ":watch verb", ":theme light", ":pane source"):
            await user.enter(line)
        await user.press("ctrl+up", "ctrl+q")

    async def second(user):
        assert user.workbench.tabs.is_visible("source") and not user.app.current_theme.dark
        assert "S/VP" in user.text("breaks") and "$verb" in user.text("breaks")
        assert user.workbench.tabs.lower_share > 36
        await user.press("up")
        assert user.workbench.prompt.value == ":pane source"

    for script in (first, second):
        drive(script, Session(project, workspace=Workspace.of(project)))


def test_trees_and_networks_are_exported(drive, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    async def script(user):
        await user.enter("the heron waits")
        await user.press("tab", "x", "enter", "escape")
        await user.enter(":pane network")
        await user.press("x", "ctrl+u")
        await user.enter("s.dot")

    drive(script)
    assert "HERON" in "".join(ElementTree.parse(tmp_path / "parse.svg").getroot().itertext())
    assert '"S" -> "S/NP"' in (tmp_path / "s.dot").read_text()


def test_a_small_screen_has_every_pane_as_a_tab(drive):
    async def script(user):
        await user.enter(":debug the heron waits")
        seen = set()
        for _ in user.workbench.tabs.tabs_of("main"):
            await user.press("ctrl+n")
            seen |= {pane.id for pane in user.workbench.tabs.visible_panes}
        await user.enter(":pane output")
        for _ in range(4):
            await user.press("right_square_bracket")
            seen.add(user.workbench.tabs.focused_pane.id)
        assert seen >= {"network", "source", "tree", "states", "trace", "registers", "breaks", "untried"}
        await user.press("ctrl+o")
        assert [pane.id for pane in user.workbench.tabs.visible_panes] == ["untried"]
        for size in ((120, 36), (20, 6), (80, 24)):
            await user.pilot.resize_terminal(*size)
            await user.press("ctrl+o", "f7")

    drive(script, size=(80, 24))


def test_awkward_words_stay_intact_and_aligned(drive, tmp_path):
    words = ("[/b]", "ŋaŋa", "日本語")
    (tmp_path / "g.atn").write_text(
        """(defatn [/b]
             (([/b] (wrd ŋaŋa t (setr 日本語 '(ŋaŋa [/b])) (to ŋaŋa)))
              (ŋaŋa (wrd 日本語 t (to 日本語)))
              (日本語 (pop (list '[/b] 'ŋaŋa '日本語)))))""",
        encoding="utf-8",
    )

    async def script(user):
        async def check(*names):
            for name in names:
                user.workbench.tabs.open(name)
                await user.settle()
                shown = user.text(name)
                assert all(word in shown.lower() for word in words), shown
                assert {cell_len(line) for line in shown.splitlines()} == {user.pane(name).outer_size.width}

        await user.enter("ŋaŋa 日本語")
        for word in words:
            await user.enter(f":break {word}")
        await check("tree", "network", "source", "states", "trace", "registers", "breaks", "output", "python")
        await user.press("escape")
        await user.enter(":delete all")
        await user.enter("[/b] ŋaŋa 日本語")
        await user.press("escape")
        assert user.text("sentence").strip() == "[/b] ŋaŋa 日本語"

    drive(script, str(tmp_path / "g.atn"))


@pytest.mark.parametrize("text", ["", "(defstate s (cat", "(defstate s (to nowhere t) (bogus))"])
def test_a_broken_grammar_still_opens(drive, tmp_path, text):
    (tmp_path / "g.atn").write_text(text)

    async def script(user):
        for name in ("network", "source", "python", "tree"):
            user.workbench.tabs.open(name, focus=False)
        await user.press("f9", "f10", "f7", "f5")
        await user.enter(":parse .")
        assert "error" in user.pane("output").view.text

    drive(script, str(tmp_path / "g.atn"))


def test_a_new_pane_needs_only_to_be_listed(drive, monkeypatch):
    class WordsPane(Pane):
        TITLE = "Words"
        shows_result = True

        def redraw(self):
            self.caption = f"{len(self.session.attempt.tokens)} words, {self.session.attempt.status}"

        def do_again(self, argument):
            self.host.submit("Ada saw the fox")

    async def script(user):
        await user.enter("The heron waits")
        assert "3 words, parsed" in user.text("words")
        await user.enter(":again")
        assert "4 words, parsed" in user.text("words")

    monkeypatch.setattr("workbench.tui.screen.PANES", [*PANES, WordsPane])
    drive(script)
