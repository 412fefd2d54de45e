import pytest

from atncore.diagnostics import AtnError
from atncore.lexicon.importers.report import ImportReport
from atncore.project import find_project
from atncore.suites.files import read_suite
from atncore.suites.interlinear_files import interlinear_format, read_interlinear
from atncore.suites.items import read_items, suite_text
from atncore.suites.results import SuiteSettings, run_suite
from atncore.world import load_world

MATRIX = """Language: Invented
Lines: orth orth-seg gloss translat
Source a: a grammar

# 1
Source: a:12
Vetted: s
Judgement: g
Phenomena: {case, word order}
tami (ko) sulu .
ta-mi\t(ko) sulu .
dog-ERG the run .
`The dog runs.'
Source: author
Judgment: {u}
Phenomena: neg

sulu na
run NEG
"It does not run"

Source: author
Judgment: ?
sulu
"""
TOOLBOX = r"""\_sh v3.0  400  Text
\id Dogs
\ref 1
\tx tami      sulu
\mb ta  -mi   su-  lu
\ge dog -ERG  3-   run
\ps n   -sfx  pfx- v

\tx kona
\mb ko  =na
\ge the =NEG
\ft The dog
does not run.
\ref 2
\ref 3
\tx *sulu
"""


def items(text):
    return list(read_items(text.splitlines(), "test.suite"))


def imported(text):
    lines, report = text.splitlines(), ImportReport()
    found = read_interlinear(lines, "file", interlinear_format(lines), report)
    again = items("\n".join(["# version 2", *suite_text(found, 2)]))
    assert [each._replace(line=0) for each in again] == found
    return [(each.marked, each.section, each.morphemes, each.gloss, each.translation) for each in found], report


def test_indented_lines_gloss_the_first_good_sentence_above():
    found = items("# version 2\n{*a/b/c} d => 1\n  Gloss: B\n\tgloss: D\n  translation: it # is\ne")
    assert [(each.sentence, each.gloss, each.translation) for each in found if each.gloss] == [
        ("b d", "B D", "it # is")
    ]
    assert len(found) == 4


def test_in_version_1_such_a_line_is_still_a_sentence():
    assert [(each.sentence, each.wants_version_2) for each in items("a\n  gloss: b")] == [
        ("a", False),
        ("gloss: b", True),
    ]


def test_a_gloss_with_no_sentence_is_refused():
    with pytest.raises(AtnError, match="has no sentence") as raised:
        items("# version 2\na\n\n  gloss: A")
    assert raised.value.span.line == 4


@pytest.mark.parametrize(
    ("gloss", "problem"),
    [
        ("mother-NOM.SG love.PRS-3SG daughter-acc.sg", None),
        ("mother-NOM/ACC.SG   love.PRS-3SG daughter-NOM/ACC.SG", None),
        ("mother-DAT.SG love.PRS-3SG daughter-ACC.SG", "is glossed mother"),
        ("mother-NOM.SG love.PRS-3SG", "is glossed mother"),
    ],
)
def test_the_gloss_is_checked(gloss, problem):
    suite = items(f"# version 2\nМать любит дочь.\n  gloss: {gloss}")
    (result,) = run_suite(load_world(find_project(["russian"])), suite, SuiteSettings())
    assert (result.problem and result.problem[:17]) == problem


def test_turkish_passes_its_glossed_suite():
    world = load_world(find_project(["turkish"]))
    suite = list(read_suite(world.project.suites[0]))
    sentences = [item for item in suite if item.sentence[-1] in ".?!"]
    assert len(sentences) >= 200 and all(item.gloss and item.translation for item in sentences if item.grammatical)
    assert [
        each.item.sentence for each in run_suite(world, suite, SuiteSettings()) if each.problem or each.untested
    ] == []


def test_a_grammar_matrix_suite():
    found, report = imported(MATRIX)
    assert found == [
        ("tami (ko) sulu .", "case", "ta-mi (ko) sulu .", "dog-ERG the run", "The dog runs."),
        ("*sulu na", "neg", "", "run NEG", "It does not run"),
    ]
    assert report.skipped == {"examples judged neither g nor u": 1}


def test_a_matrix_example_with_no_lines_is_skipped():
    found, report = imported("Judgment: u\nJudgment: g\ntami sulu\ndog run\nThe dog runs.\n")
    assert [each[0] for each in found] == ["tami sulu"]
    assert report.skipped == {"examples with too many or too few lines": 1}


def test_a_toolbox_text():
    found, report = imported(TOOLBOX)
    assert found == [
        ("tami sulu kona", "Dogs", "ta-mi su-lu ko=na", "dog-ERG 3-run the=NEG", "The dog does not run."),
        ("*sulu", "Dogs", "", "", ""),
    ]
    assert report.skipped == {"lines with other markers": 1, "records with no sentence": 1}


def test_a_toolbox_dictionary_is_refused():
    with pytest.raises(AtnError, match="holds no sentences"):
        imported("\\lx ta\n\\ge dog\n")
