import pytest

from atncore.project import Project
from atncore.sources import Source
from atncore.world import load_world


@pytest.fixture(autouse=True)
def private_home(tmp_path_factory, monkeypatch):
    """No test reads or writes the real user's folders."""
    home = tmp_path_factory.mktemp("home")
    for name in (
        "XDG_STATE_HOME",
        "XDG_DATA_HOME",
        "XDG_CACHE_HOME",
        "XDG_CONFIG_HOME",
        "WIN_PD_OVERRIDE_LOCAL_APPDATA",
    ):
        monkeypatch.setenv(name, str(home / name))
    monkeypatch.delenv("ATN_STATE_DIR", raising=False)


@pytest.fixture
def world_of():
    """Loads a grammar and a lexicon from text."""

    def load(grammar, lexicon="", **settings):
        texts = {"test.atn": grammar, "test.dic": lexicon}
        project = Project(("test.atn",), ("test.dic",), **settings)
        return load_world(project, read=lambda name: Source(name, texts[name]))

    return load
