import pytest

from atncore.lisp.context import Console
from atncore.lisp.printer import show


@pytest.fixture
def run(world_of):
    """Evaluates forms in a fresh world, and gives what they print followed by the last value."""
    world = world_of("")

    def evaluate(text):
        console = Console()
        value = world.evaluate_text(text, console)
        return console.text + show(value)

    return evaluate
