"""What the command line and :set choose for a session."""

from __future__ import annotations

from dataclasses import dataclass

from atncore.lisp.budget import DEFAULT_MAX_STEPS
from atncore.parsing import DEFAULT_ENGINE, Engine


@dataclass
class Settings:
    """`forms` are evaluated after each load. `format` is that in which a frontend with no panes prints parses."""

    engine: Engine = DEFAULT_ENGINE
    max_steps: int = DEFAULT_MAX_STEPS
    timeout: float | None = None
    forms: tuple[str, ...] = ()
    format: str = "tree"
    learner: bool = True
    # Whether unknown words are guessed in typed sentences. The suites keep to what the project says.
    guess: bool = False
