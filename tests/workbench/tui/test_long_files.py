"""A long file is listed and edited a few lines at a time, with the same result."""

import random

import pytest
from textual.widgets.text_area import Document

from workbench.draw.grammar_map import GrammarMap
from workbench.draw.highlight import rule_highlights
from workbench.tui.editing.long_text import LongDocument
from workbench.tui.listing import SourceListing

RULES = """# Owls
S -> NP VP
NP->'the' N | 'the' N \\
   PP
NP -> 'the' 'very' 'very' 'very' 'very' 'very' 'very' 'old' N
  VP/NP -> 'sees'
VP -> VP/NP NP
N -> 'owl' | 'фазан'
PP -> 'of' NP
"""


@pytest.mark.parametrize("text", ["", "a\n\tb", "漢字漢\nabcde", "e\u0301e\u0301\nabc"])
def test_a_document_has_the_size_that_textual_gives(text):
    assert LongDocument(text).get_size(8) == Document(text).get_size(8)


@pytest.mark.parametrize("suffix", ["cfg", "fcfg"])
def test_a_listing_and_a_map_of_rules(drive, tmp_path, suffix):
    (tmp_path / f"g.{suffix}").write_text(RULES, encoding="utf-8")

    async def script(user):
        await user.enter(":pane source")
        grammar, listing = user.session.grammar, user.pane("source").list.rows
        firsts = {line: arc for arc in reversed(list(grammar.arcs())) for line in listing.lines_of(arc)}
        assert {line: arc for line in range(1, 11) if (arc := listing.subject_of(line))} == firsts and len(firsts) == 6
        whole = SourceListing(listing.source, rule_highlights(RULES), 30)
        assert list(SourceListing(listing.source, rule_highlights, 30)) == list(whole)
        for name, callees in GrammarMap(grammar).callees.items():
            arcs = (arc for state in grammar.networks[name].states for arc in state.arcs)
            assert callees == list(dict.fromkeys(pushed for arc in arcs for pushed in arc.pushes))

    drive(script, str(tmp_path / f"g.{suffix}"))


def test_the_editor_shows_each_text_that_is_put_in_it(drive):
    async def script(user):
        await user.press("f2")
        area, chance = user.pane("editor").area, random.Random(1)
        for _ in range(30):
            text = "".join(chance.choices("ab\n\n\t\x0c", k=chance.randrange(40)))
            area.put(text)
            assert area.code == text and area.virtual_size.height == text.count("\n") + 1
            last = area.document.line_count - 1
            assert area.wrapped_document.location_to_offset((last, 0)).y == last

    drive(script)
