import os

import pytest

from atncore import cache_files
from atncore.cache_files import CacheFile, digest_of
from atncore.files import cache_folder, cache_home

ONE, OTHER = digest_of(["a", "b"]), digest_of(["ab", ""])


def files():
    return list(cache_folder("things", None).iterdir())


def test_two_processes_add_to_one_file():
    first, second = CacheFile("things", None), CacheFile("things", None)
    first.put(ONE, b"one")
    second.put(OTHER, b"other")
    later = CacheFile("things", None)
    assert (later.get(ONE), later.get(OTHER), later.get(digest_of([]))) == (b"one", b"other", None)


def test_another_project_or_version_has_another_file(tmp_path, monkeypatch):
    CacheFile("things", None).put(ONE, b"one")
    assert CacheFile("things", tmp_path).get(ONE) is None
    monkeypatch.setattr(cache_files, "_version", lambda: "next")
    assert CacheFile("things", None).get(ONE) is None


def test_nothing_is_kept_by_a_process_that_is_older_than_its_files(monkeypatch):
    monkeypatch.setattr(cache_files, "STARTED_AT", 0)
    monkeypatch.setattr(cache_files, "_version", cache_files._version.__wrapped__)
    CacheFile("things", None).put(ONE, b"one")
    assert not files()


@pytest.mark.skipif(not hasattr(os, "getuid"), reason="needs Unix permissions")
def test_a_file_that_others_may_write_is_not_read():
    CacheFile("things", None).put(ONE, b"one")
    files()[0].chmod(0o666)
    assert CacheFile("things", None).get(ONE) is None


def test_a_cache_that_cannot_be_made_is_done_without():
    cache_home().parent.mkdir(parents=True)
    cache_home().write_text("in the way")
    cache = CacheFile("things", None)
    cache.put(ONE, b"one")
    assert cache.get(ONE) is None


def test_the_size_is_bounded(tmp_path, monkeypatch):
    monkeypatch.setattr(cache_files, "_MOST_BYTES_IN_A_FILE", 1000)
    monkeypatch.setattr(cache_files, "_MOST_FILES", 3)
    for project in "abcde":
        cache = CacheFile("things", tmp_path / project)
        for number in range(50):
            cache.put(digest_of([str(number)]), bytes(100))
    assert len(files()) == 3 and all(each.stat().st_size < 1200 for each in files())
    CacheFile("things", tmp_path / "e").put(ONE, b"one")
    assert CacheFile("things", tmp_path / "e").get(ONE) == b"one"
