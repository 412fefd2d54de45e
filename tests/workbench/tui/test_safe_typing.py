"""Words that are typed in the wrong place, however fast, change nothing."""

import random
import threading

from atncore.diagnostics import Cancelled
from workbench.tui.editing.pane import EditorPane
from workbench.tui.screen import ACTIONS

# These lead into the editor, where typing is meant to change the text, or out of the workbench.
NOT_TRIED = {"f2", "f4"}


def burst(user, *keys, text=""):
    for key in keys:
        user.send(key, key if len(key) == 1 else None)
    for letter in text:
        user.send("space" if letter == " " else letter, letter)


def texts(user, folder):
    files = {path.name: path.read_bytes() for path in folder.iterdir() if path.is_file()}
    return files, {name: each.latest.text for name, each in user.session.editor.documents.items()}


async def back_to_the_prompt(user):
    while user.app.screen is not user.workbench:
        await user.press("escape")
    user.workbench.prompt.abandon()
    user.workbench.controls.focus_prompt()


def test_no_burst_of_words_changes_a_file_from_any_pane_or_after_any_key(drive, folder):
    chance = random.Random(13)

    async def type_after(user, pane, key, letters):
        """Each letter begins a word in the pane."""
        before = texts(user, folder)
        for letter in letters:
            user.workbench.tabs.open(pane)
            burst(user, *key, text=letter + chance.choice("adens"))
            await user.settle()
            await back_to_the_prompt(user)
        assert texts(user, folder) == before, (pane, key, letters)

    async def script(user):
        await user.enter("Ada sees a foxes")
        for name in sorted(user.workbench.panes.keys() - {"editor"}):
            own = sorted({each.key for each in ACTIONS if each.pane == name and len(each.key) == 1})
            await type_after(user, name, (), chance.sample(own, min(len(own), 2)) or "d")
        for key in sorted({each.key for each in ACTIONS if each.key and not each.pane} - NOT_TRIED):
            await type_after(user, "network", (key,), "d")

    drive(script, ".", (40, 14))


def test_no_action_of_the_editor_has_a_letter_for_its_key():
    assert not [each for each in EditorPane.ACTIONS if len(each.key) == 1]


def test_a_burst_that_crosses_a_jump_ends_at_the_prompt(drive, folder):
    async def script(user):
        before = texts(user, folder)
        burst(user, "ctrl+f", *"det", "enter", text="dogs")
        await user.settle()
        assert str(user.session.selected) == "NP/DET" and user.workbench.prompt.value == "dogs"
        assert user.workbench.prompt.has_focus
        burst(user, "ctrl+u", "f2", "escape", text="The door")
        await user.settle()
        assert user.workbench.prompt.value == "The door" and texts(user, folder) == before

    drive(script, ".")


def test_the_prompt_says_where_keys_go_and_takes_back_a_word_begun_in_a_pane(drive):
    async def script(user):
        await user.enter(":pane network")
        assert "keys go to the Network pane" in user.text("prompt-line")
        burst(user, text="fig trees")
        await user.settle()
        assert user.workbench.prompt.value == "fig trees"

    drive(script)


def test_a_late_result_does_not_take_the_keys_from_the_editor(drive):
    async def script(user):
        await user.press("f2")
        user.workbench.runner.command("coverage")
        await user.settle()
        assert user.pane("coverage").lines and user.pane("editor").area.has_focus

    drive(script)


def test_why_with_a_sentence_is_an_analysis_once_the_sentence_has_run(drive, monkeypatch):
    async def script(user):
        analyses, seen = user.session.analyses, []
        explain = analyses.explain
        monkeypatch.setattr(analyses, "explain", lambda: (seen.append(user.workbench.runner.analysing), explain())[1])
        await user.enter(":why The the fox waits")
        assert seen and all(seen) and "Stuck at" in user.text("why")

    drive(script)


def test_an_analysis_gives_way_to_keys_and_then_ends(drive):
    may_end, runs = threading.Event(), []

    async def script(user):
        def analysis():
            runs.append("began")
            while not may_end.wait(0.005):
                if user.session.interrupted:
                    raise Cancelled("stopped")
            runs.append("ended")

        await user.enter(":debug Ada waits")
        await user.enter(":pane network")
        user.workbench.runner.analyse(analysis)
        await user.until(lambda: runs)
        user.send("down")
        await user.until(lambda: repr(user.session.selected) == "S, arc 1")
        user.send("f7")
        await user.until(lambda: user.debugger.cursor == 1 and runs == ["began", "began"])
        may_end.set()
        await user.settle()
        assert runs[-1] == "ended" and "stopped" not in user.text("output")

    drive(script)
