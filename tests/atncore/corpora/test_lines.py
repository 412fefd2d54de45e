import io

import pytest

from atncore.corpora import lines
from atncore.corpora.lines import Lines
from atncore.diagnostics import AtnError
from atncore.files import read_source

TEXT = "un café\n\ndeux thés\nfin"


@pytest.mark.parametrize("chunk", [4, 5, 2**16])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "latin-1"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_lines_do_not_depend_on_how_they_were_saved_or_arrive(monkeypatch, chunk, encoding, newline):
    monkeypatch.setattr(lines, "_CHUNK_BYTES", chunk)
    stream = io.BytesIO(TEXT.replace("\n", newline).encode(encoding))
    assert [line for line in Lines(stream, "input") if line is not None] == TEXT.split("\n")


def test_an_endless_line_is_refused(monkeypatch):
    monkeypatch.setattr(lines, "MAX_LINE_BYTES", 10)
    with pytest.raises(AtnError, match="longer than the limit"):
        list(Lines(io.BytesIO(b"a" * 11), "input"))


@pytest.mark.parametrize("opening", [b"{\\rtf1\\ansi", b"%PDF-1.7", b"PK\3\4\24", b"\x89PNG\r\n\x1a\n\0\0\0\r"])
@pytest.mark.parametrize("read", [read_source, lambda path: list(Lines(io.BytesIO(path.read_bytes()), "story"))])
def test_a_document_is_not_taken_for_text(tmp_path, opening, read):
    (tmp_path / "story").write_bytes(opening + b" owls hoot")
    with pytest.raises(AtnError, match="story is not plain text"):
        read(tmp_path / "story")
