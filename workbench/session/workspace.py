"""What comes back on the next start: breakpoints, watches, history, layout. One small file for each project."""

from __future__ import annotations

import hashlib
import json
import os
from pathlib import Path
from typing import Any, TypeVar

from atncore.diagnostics import AtnError
from atncore.files import read_source, write_atomically
from atncore.project import Project

FORMAT_VERSION = 1
FOLDER_VARIABLE = "ATN_STATE_DIR"
_Item = TypeVar("_Item")


def state_folder() -> Path:
    if named := os.environ.get(FOLDER_VARIABLE):
        return Path(named)
    import platformdirs

    return platformdirs.user_state_path("atn-workbench", appauthor=False)


class Workspace:
    """Each part keeps plain JSON values under its own key of `data`. With no path, nothing is saved."""

    def __init__(self, path: Path | None = None) -> None:
        self.path = path
        self.data: dict[str, Any] = {}
        # Why the file could not be used, if it could not.
        self.trouble: str | None = None
        if path is not None and os.path.exists(path):
            self._read(path)
        self._saved = self._text()

    @classmethod
    def of(cls, project: Project) -> Workspace:
        home = os.path.realpath(project.grammars[-1]) if project.grammars else ""
        return cls(state_folder() / f"{hashlib.sha256(os.fsencode(home)).hexdigest()[:16]}.json")

    def items(self, key: str, kind: type[_Item]) -> list[_Item]:
        """The live list under a key, less whatever an edit has left there that is not of that kind."""
        saved = self.data.get(key)
        self.data[key] = items = [each for each in saved if isinstance(each, kind)] if isinstance(saved, list) else []
        return items

    def save(self) -> None:
        """After one failure, which is raised, nothing more is saved."""
        text = self._text()
        if self.path is not None and text != self._saved:
            path, self.path = self.path, None
            try:
                path.parent.mkdir(parents=True, exist_ok=True)
            except OSError as error:
                raise AtnError(f"cannot save {path}: {str(error.strerror).lower()}") from None
            write_atomically(path, text.encode())
            self.path, self._saved = path, text

    def _text(self) -> str:
        return json.dumps({**self.data, "version": FORMAT_VERSION}, indent=1) + "\n"

    def _read(self, path: Path) -> None:
        try:
            data = json.loads(read_source(path).text)
        except (AtnError, ValueError, RecursionError):
            data = None
        version = data.get("version") if isinstance(data, dict) else None
        if not isinstance(version, int):
            self.trouble = f"{path} is damaged, so the workspace starts afresh"
        elif version > FORMAT_VERSION:
            self.trouble = f"{path} is from a newer version of the workbench, so it is neither read nor changed"
            self.path = None
        else:
            self.data = data
