"""At 80 by 24, nothing that matters is cut off."""

from pathlib import Path

SMALL = (80, 24)
LONG = "Ada saw the fox" + " near the boat" * 7


def test_a_tree_too_wide_is_an_outline_until_it_is_asked_for(drive):
    async def script(user):
        await user.enter(LONG)
        assert "├─NP" in user.text("tree") and "v draws it top down" in user.text("tree")
        await user.press("tab", "v")
        assert "├─NP" not in user.text("tree") and "┴" in user.text("tree")
        await user.press("v")
        assert "├─NP" in user.text("tree")

    drive(script, size=SMALL)


def test_a_long_parse_is_whole_in_the_output_and_shown_from_its_start(drive):
    async def script(user):
        await user.enter(LONG)
        assert "Parse 1: (S" in user.text("output")
        assert user.pane("output").view.text.count("BOAT") == 7

    drive(script, size=SMALL)


def test_a_suite_heading_keeps_its_figures(drive, grammar_file):
    path = grammar_file("(defstate s (wrd a t (to e))) (defstate e (pop 'ok))")
    Path(path).with_suffix(".suite").write_text(f"## {'A long name ' * 4}\na\n*a a\n")

    async def script(user):
        await user.press("ctrl+t")
        await user.until("A long name")
        assert user.text("suite").count("coverage 1/1 100%   overgeneration 0/1 0%") == 2

    drive(script, path, size=SMALL)


def test_netedi_shows_its_whole_verdict_and_just_what_is_new_in_a_large_network(drive, grammar_file):
    arcs = " ".join(f"(wrd w{number} t (to e))" for number in range(25))

    async def script(user):
        await user.enter("w3")
        await user.enter(":phrase s so")
        await user.until(lambda: getattr(user.app.screen, "settled", False) and user.app.screen.plan)
        await user.until("26 WRD SO")
        assert "W24" not in user.app.screen.diagram.text and "…" not in user.text()

    drive(script, grammar_file(f"(defstate s {arcs}) (defstate e (pop 'ok))"), size=SMALL)


def test_escape_and_at_once_a_letter_leaves_the_editor(drive):
    async def script(user):
        await user.press("f2")
        user.send("alt+shift+a", "A")
        user.send("d", "d")
        await user.settle()
        assert user.workbench.prompt.value == "Ad" and not user.session.editor.unsaved

    drive(script, size=SMALL)
