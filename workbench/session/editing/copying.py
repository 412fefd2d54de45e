"""Copying a project that has bundled files, which are read-only, to a folder of the user's own."""

from __future__ import annotations

import json
import os
import shutil
from collections.abc import Mapping
from pathlib import Path

from atncore.diagnostics import AtnError
from atncore.files import read_source, write_atomically, write_source
from atncore.project import FORMAT_VERSION, PROJECT_FILE, Project, table_files
from atncore.sources import Source
from atncore.suites.baseline import baseline_path

_DATA = "data"
_SETTINGS = (
    "description",
    "start",
    "dialect",
    "language",
    "segment",
    "preserve_case",
    "guess_unknown_words",
    "left_recursion",
    "seed",
)


def free_folder(project: Project) -> Path:
    stem = "my-" + (Path(project.name).stem or "grammar")
    names = [stem, *(f"{stem}-{number}" for number in range(2, 1000))]
    return Path(next((name for name in names if not os.path.lexists(name)), stem))


def copy_project(project: Project, texts: Mapping[str, Source], folder: Path) -> dict[str, str]:
    """Write each file, as it has been edited, and an atn.toml. Gives the files' new names by their old ones."""
    baselines = [path for path in map(baseline_path, project.suites) if path.is_file()]
    suites = [path for path in project.suites if path.is_file()]
    weights = [path for path in project.weights if path.is_file()]
    paths = (*project.grammars, *project.lexicons, *weights, *suites, *baselines)
    originals = dict.fromkeys([*map(str, paths), *texts])
    names: dict[str, str] = {}
    for original in (each for each in originals if os.path.basename(each) != PROJECT_FILE):
        name = os.path.basename(original)
        while name in names.values():
            name = f"own-{name}"
        names[original] = name
    tables = {f"{_DATA}/{file.name}": file for file in table_files(project.database)} if project.database else {}
    for name in (PROJECT_FILE, *names.values(), *tables):
        if os.path.lexists(folder / name):
            raise AtnError(f"{folder / name} exists already, so nothing was written", hint="name a new folder")
    try:
        (folder / _DATA if tables else folder).mkdir(parents=True, exist_ok=True)
        for name, file in tables.items():
            shutil.copyfile(file, folder / name)
    except OSError as error:
        raise AtnError(f"cannot make the folder {folder}: {str(error.strerror).lower()}") from None
    for original, name in names.items():
        source = texts.get(original) or read_source(original)
        write_source(Source(str(folder / name), source.text, source.encoding, source.bom))
    table = {"version": FORMAT_VERSION} | {key: getattr(project, key) for key in _SETTINGS}
    files = {"grammar": project.grammars, "lexicon": project.lexicons, "weights": weights, "suites": suites}
    table |= {key: [names[str(path)] for path in paths] for key, paths in files.items()}
    table["database"] = _DATA if len(tables) > 1 else next(iter(tables), None)
    table["fragments"] = list(project.fragments)
    table["eval"] = list(project.setup)
    given = {key: value for key, value in table.items() if value or (key == "seed" and value is not None)}
    lines = (f"{key} = {json.dumps(value, ensure_ascii=False)}\n" for key, value in given.items())
    write_atomically(folder / PROJECT_FILE, "".join(lines).encode())
    return {original: str(folder / name) for original, name in names.items()}
