import random

import pytest

from atncore.analysis.corpus import readable_items
from atncore.analysis.paths import private_copy, words_of
from atncore.analysis.why.change import TrialChange, Undecided
from atncore.analysis.why.chart.tables import GrammarTables
from atncore.analysis.why.routed import attempt
from atncore.analysis.why.trials import Trials
from atncore.lisp.budget import Budget
from atncore.lisp.printer import show
from atncore.project import find_project
from atncore.world import load_world


def sample_of(name, count):
    world = private_copy(load_world(find_project([name])))
    items = readable_items(world.project)
    return world, [words_of(world, each.sentence) for each in random.Random(1).sample(items, min(count, len(items)))]


@pytest.mark.parametrize("name", ["agreement", "dialogue", "planes", "recipes", "russian", "textbook", "english"])
def test_the_interpreter_gives_its_own_first_parse_when_it_is_kept_to_the_charts_route(name):
    world, sentences = sample_of(name, 8)
    tables = GrammarTables(world)
    for words in sentences:
        trials = Trials(tables, words, Budget())
        routed, free = (
            trials.confirmed(trials.chart.unchanged, Budget()),
            attempt(world, trials.chart.unchanged, Budget()),
        )
        assert (routed and show(routed.value)) == (free and show(free.value))


@pytest.mark.parametrize("name", ["tutorial", "textbook", "russian"])
def test_a_waiver_tried_on_the_chart_works_if_and_only_if_it_does_in_the_interpreter(name):
    world, sentences = sample_of(name, 30)
    tables, verdicts = GrammarTables(world), set()
    for trials in (Trials(tables, words, Budget()) for words in sentences):
        for test in list(trials.chart.refusals) if not trials.chart.parse else ():
            change = TrialChange(trials.words, waived=test)
            try:
                wanted = attempt(world, change, Budget(5000)) is not None
            except Undecided:
                continue
            assert (trials.route(change, Budget()) is not None) == wanted
            verdicts.add(wanted)
    assert True in verdicts
