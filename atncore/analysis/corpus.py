"""The sentences that an analysis runs over."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path

from atncore.diagnostics import AtnError
from atncore.files import read_source
from atncore.project import Project
from atncore.suites.files import is_profile, items_in, suites_of
from atncore.suites.items import Item, source_lines
from atncore.suites.tsdb import read_profile


def items_of(paths: Iterable[Path]) -> Iterator[Item]:
    for path in paths:
        yield from (
            read_profile(path) if is_profile(path) else items_in(source_lines(read_source(path)), os.fspath(path))
        )


def readable_items(project: Project) -> list[Item]:
    """The items of the project's suites, for an analysis that can do without those that do not read."""
    items: list[Item] = []
    for path in suites_of(project):
        with suppress(AtnError):
            items += items_of([path])
    return items
