"""Printing the lines of a report."""

from __future__ import annotations

import sys
from collections.abc import Iterable

from workbench.cli.terminal import harmless, styled
from workbench.reports.lines import Line


def print_lines(lines: Iterable[Line]) -> None:
    for line in lines:
        text = harmless(line.text, sys.stdout)
        print(text if line.tone == "plain" else styled(text, line.tone, sys.stdout))
