"""Reading users' files within a size limit, and writing them without ever losing the old bytes."""

from __future__ import annotations

import os
import stat
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, nullcontext, suppress
from io import BufferedIOBase
from pathlib import Path

from atncore.diagnostics import AtnError
from atncore.sources import Source

MAX_FILE_BYTES = 64 * 2**20
_DOCUMENTS = {b"%PDF-": "a PDF", b"{\\rtf": "rich text (RTF)", b"PK\3\4": "an office document or a zip archive"}
# This is among the first of our modules to be imported.
STARTED_AT = time.time_ns()


def cache_home() -> Path:
    from platformdirs import user_cache_path

    return user_cache_path("atn", appauthor=False)


def cache_folder(kind: str, avoid: Path | None) -> Path | None:
    """A folder in the user's cache. None if it cannot be written, or lies in the project's folder, `avoid`."""
    folder = cache_home() / kind
    if avoid is None or not folder.resolve().is_relative_to(avoid.resolve()):
        with suppress(OSError):
            folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            if os.access(folder, os.W_OK):
                return folder
    return None


def read_source(path: str | os.PathLike[str]) -> Source:
    if os.fspath(path).lower().endswith(".hfstol"):  # A binary transducer. In Latin-1 each byte is one character.
        return Source(os.fspath(path), read_bytes(path).decode("latin-1"), "latin-1")
    return checked_text(Source.decode(os.fspath(path), read_bytes(path)))


def read_bytes(path: str | os.PathLike[str], unzip: bool = False) -> bytes:
    """With `unzip`, a gzipped file gives what it holds, and the limit is on that."""
    name = os.fspath(path)
    try:
        with (
            open(name, "rb") as file,
            unzipping(file, name) if unzip and is_gzipped(file.peek(2)) else nullcontext(file) as stream,
        ):
            data = stream.read(MAX_FILE_BYTES + 1)
    except (OSError, ValueError) as error:
        raise AtnError(f"cannot read {name}: {_cause(error)}", code="unreadable-file") from None
    if len(data) > MAX_FILE_BYTES:
        raise AtnError(f"{name} is larger than the limit of {MAX_FILE_BYTES >> 20} MB", code="unreadable-file")
    return data


def checked_text(source: Source) -> Source:
    refuse_document(source.name, source.text[:8].encode(errors="replace"))
    if "\0" in source.text:
        raise not_plain_text(source.name)
    return source


def refuse_document(name: str, opening: bytes) -> None:
    """A word processor saves in a format of its own unless it is told not to."""
    for mark, kind in _DOCUMENTS.items():
        if opening.startswith(mark):
            raise not_plain_text(name, f"it is {kind}: ")


def not_plain_text(name: str, cause: str = "") -> AtnError:
    return AtnError(f"{name} is not plain text", hint=f"{cause}save it as UTF-8 text", code="unreadable-file")


def is_gzipped(opening: bytes) -> bool:
    return opening.startswith(b"\x1f\x8b")


@contextmanager
def unzipping(file: BufferedIOBase, name: str) -> Iterator[BufferedIOBase]:
    import gzip
    import zlib

    try:
        with gzip.GzipFile(fileobj=file) as stream:
            yield stream
    except (EOFError, gzip.BadGzipFile, zlib.error):
        raise AtnError(f"cannot read {name}: it is a damaged or unfinished gzip file", code="unreadable-file") from None


def write_source(source: Source) -> None:
    """Save a source under its own name, in its own encoding."""
    try:
        data = source.encode()
    except UnicodeEncodeError as error:
        raise AtnError(
            f"cannot save {source.name}: its encoding, {source.encoding}, has no {error.object[error.start]!r}",
            hint="remove the character, or convert the file to UTF-8",
            code="unwritable-file",
        ) from None
    write_atomically(source.name, data)


def write_atomically(path: str | os.PathLike[str], data: bytes) -> None:
    """Replace the file whole or not at all, following symlinks and keeping its permissions."""
    try:
        target = Path(os.path.realpath(path))
    except ValueError as error:
        raise AtnError(f"cannot save {os.fspath(path)}: {_cause(error)}", code="unwritable-file") from None
    draft = target.with_name(f".{target.name}.{os.urandom(4).hex()}.tmp")
    try:
        mode = stat.S_IMODE(target.stat().st_mode) if target.exists() else None
        if mode is not None and not (mode & 0o222 and os.access(target, os.W_OK)):
            raise OSError("the file is read-only")
        with open(draft, "xb") as file:
            if mode is not None:
                draft.chmod(mode)
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(target)
    except OSError as error:
        with suppress(OSError):
            draft.unlink()
        raise AtnError(f"cannot save {os.fspath(path)}: {_cause(error)}", code="unwritable-file") from None


def stamp_of(path: str | os.PathLike[str]) -> object:
    """A value that changes whenever the file does."""
    try:
        status = os.stat(path)
    except OSError:
        return "missing"
    return status.st_mtime_ns, status.st_ctime_ns, status.st_size, status.st_ino


def clear_drafts(paths: Iterable[Path]) -> None:
    """Delete what a save that was killed left beside these files."""
    for folder in {Path(os.path.realpath(path)).parent for path in paths}:
        with suppress(OSError):
            for draft in folder.glob(f".*.{'[0-9a-f]' * 8}.tmp"):
                draft.unlink()


def system_fault(error: OSError | UnicodeEncodeError) -> AtnError:
    """For a file that the system refuses, where no caller has more to say."""
    name = error.filename if isinstance(error, OSError) else error.object
    return AtnError(f"{name}: " * bool(name) + _cause(error))


def _cause(error: Exception) -> str:
    if isinstance(error, UnicodeEncodeError):
        return f"this locale's encoding, {error.encoding}, cannot spell that name; set PYTHONUTF8=1"
    return str(getattr(error, "strerror", None) or error).lower()
