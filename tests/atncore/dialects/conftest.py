import pytest

from atncore.lisp.printer import show
from atncore.parsing import Outcome


@pytest.fixture(params=["interpret", "compile"])
def parse(request):
    """Gives a sentence's parses, as they print, on each engine."""

    def parses(world, sentence):
        outcome = Outcome(world, sentence, engine=request.param)
        found = [show(each) for each in outcome.first(None)]
        assert outcome.error is None, outcome.message
        return found

    return parses
