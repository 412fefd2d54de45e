from workbench.cli.main import main


def test_phrase_prints_a_diff_and_writes_only_when_told(folder, capsys):
    before = (folder / "tutorial.atn").read_bytes()
    assert main(["phrase", "pp", "beside &NP"]) == 0
    assert "+           (wrd beside t (to pp/beside)))\n" in capsys.readouterr().out
    assert (folder / "tutorial.atn").read_bytes() == before
    assert main(["phrase", "pp", "near to", "--to", "pp/prep", "--write"]) == 0
    assert main(["parse", "ada waits near to omar"]) == 0
    capsys.readouterr()
    assert main(["phrase", "pp", "near to -> pp/prep", "--write"]) == 0
    assert capsys.readouterr() == ("", "the network already has this phrase\n")


def test_phrase_refuses_a_wrong_state_and_a_bundled_file(folder, capsys):
    assert main(["phrase", "ppp", "a"]) == 2
    assert "did you mean PP?" in capsys.readouterr().err
    assert main(["phrase", "-g", "tutorial", "pp", "beside", "--write"]) == 2
    assert "read-only" in capsys.readouterr().err


def test_fmt_checks_and_then_lays_out(folder, capsys):
    path = folder / "tutorial.atn"
    path.write_text(path.read_text().replace("(defatn sentence\n", "(defatn   sentence "))
    assert main(["fmt", "--check"]) == 1
    assert main(["fmt"]) == 0
    assert "(defatn sentence\n ((s (push" in path.read_text()
    assert (main(["fmt", "--check", "tutorial.atn", "tutorial.dic"]), main(["test"])) == (0, 0)


def test_fmt_leaves_a_file_that_does_not_read(folder, capsys):
    (folder / "bad.atn").write_text("(defstate   s")
    assert main(["fmt", "bad.atn"]) == 2
    assert ("bad.atn:1:1" in capsys.readouterr().err, (folder / "bad.atn").read_text()) == (True, "(defstate   s")
