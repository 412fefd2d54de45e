"""What `check` found."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

from atncore.diagnostics import Diagnostic
from workbench.reports.lines import counted


def findings_summary(findings: Sequence[Diagnostic]) -> str:
    counts = Counter(finding.severity for finding in findings)
    found = [counted(counts[severity], severity) for severity in ("error", "warning", "note") if counts[severity]]
    return ", ".join(found) or "No faults found."
