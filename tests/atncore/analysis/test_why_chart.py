import random
from contextlib import closing

import pytest

from atncore.analysis.corpus import readable_items
from atncore.analysis.paths import private_copy, words_of
from atncore.analysis.why.change import TrialChange, Undecided
from atncore.analysis.why.chart import SentenceChart
from atncore.analysis.why.chart.code import CompiledExpressions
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


def test_a_large_grammars_clauses_are_stored_for_any_with_the_same_functions(tmp_path, monkeypatch):
    states = [f"(defstate s{n} (wrd w (not (eq (limit) {n})) (to s{n + 1})))" for n in range(70)]
    translated = []
    translate = CompiledExpressions._translated
    monkeypatch.setattr(CompiledExpressions, "_translated", lambda *given: translated.append(1) or translate(*given))
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))

    def chart_in(folder, limit):
        (tmp_path / folder).mkdir()
        (tmp_path / folder / "g.atn").write_text("\n".join([*states, f"(defun limit () {limit})"]))
        world = load_world(find_project([str(tmp_path / folder / "g.atn")]))
        translated.clear()
        with closing(GrammarTables(world)) as tables:
            return SentenceChart(tables, words_of(world, "w " * 30), Budget()).furthest, len(translated)

    assert chart_in("first", 20) == (20, 21)
    assert chart_in("copy", 20) == (20, 0)
    assert chart_in("changed", 12) == (12, 13)
