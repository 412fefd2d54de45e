"""The installed program, in a real pseudo-terminal."""

import os
import shutil
import sysconfig
import time

import pytest

pexpect = pytest.importorskip("pexpect")
pyte = pytest.importorskip("pyte")
F6, F9, CONTROL_Q = "\x1b[17~", "\x1b[20~", "\x11"


@pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal")
def test_it_parses_breaks_steps_back_and_quits(tmp_path):
    screen = pyte.Screen(120, 36)
    stream = pyte.Stream(screen)
    program = shutil.which("atn", path=sysconfig.get_path("scripts"))
    environment = os.environ | {"TERM": "xterm-256color", "COLUMNS": "120", "LINES": "36"}
    child = pexpect.spawn(program, ["tutorial"], cwd=tmp_path, env=environment, dimensions=(36, 120), encoding="utf-8")

    def expect(text):
        deadline = time.monotonic() + 60
        while text not in "\n".join(screen.display):
            assert time.monotonic() < deadline, "\n".join(screen.display)
            try:
                stream.feed(child.read_nonblocking(65536, 0.1))
            except pexpect.TIMEOUT:
                continue

    try:
        expect("Try a sentence")
        child.send("the heron waits\r")
        expect("THE  HERON  WAIT")
        child.send(":show np/det\r")
        expect("(np/det")
        child.send(F9 + "the otter waits\r")
        expect("paused at NP/DET, step 9")
        expect("[otter]")
        child.send(F6)
        expect("paused at NP, step 8")
        child.send(CONTROL_Q)
        child.expect(pexpect.EOF, timeout=60)
        assert child.wait() == 0
    finally:
        child.close(force=True)
