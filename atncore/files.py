"""Reading users' files within a size limit, and writing them without ever losing the old bytes."""

from __future__ import annotations

import os
import stat
from contextlib import suppress
from pathlib import Path

from atncore.diagnostics import AtnError
from atncore.sources import Source

MAX_FILE_BYTES = 64 * 2**20


def read_source(path: str | os.PathLike[str]) -> Source:
    name = os.fspath(path)
    try:
        with open(name, "rb") as file:
            data = file.read(MAX_FILE_BYTES + 1)
    except (OSError, ValueError) as error:
        raise AtnError(f"cannot read {name}: {_cause(error)}", code="unreadable-file") from None
    if len(data) > MAX_FILE_BYTES:
        raise AtnError(f"{name} is larger than the limit of {MAX_FILE_BYTES >> 20} MB", code="unreadable-file")
    source = Source.decode(name, data)
    if "\0" in source.text:
        raise AtnError(f"{name} is not plain text", hint="save it as UTF-8 text", code="unreadable-file")
    return source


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


def system_fault(error: OSError | UnicodeEncodeError) -> AtnError:
    """For a file that the system refuses, where no caller has more to say."""
    name = error.filename if isinstance(error, OSError) else error.object
    return AtnError(f"{name}: " * bool(name) + _cause(error))


def _cause(error: Exception) -> str:
    if isinstance(error, UnicodeEncodeError):
        return f"this locale's encoding, {error.encoding}, cannot spell that name; set PYTHONUTF8=1"
    return str(getattr(error, "strerror", None) or error).lower()
