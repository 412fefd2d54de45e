"""An edit to rules reuses the lines and networks that it has not touched, and gives what a fresh load does."""

import random
from itertools import count

import pytest

from atncore.dialects.nltk import reader
from atncore.editing.revision import revised
from atncore.parsing import Outcome
from atncore.project import Project
from atncore.sources import Source
from atncore.world import load_world

FOLDERS = count()
SENTENCES = ("a", "b", "a b", "b a", "a a b")


def loaded(texts, suffix):
    """In a folder of its own, so that no line has been read before."""
    folder = next(FOLDERS)
    sources = {f"{folder}/{number}{suffix}": text for number, text in enumerate(texts)}
    return load_world(Project(tuple(sources)), read=lambda name: Source(name, sources[name]))


def random_line(chance, suffix):
    def category():
        return chance.choice("SABC") + chance.choice(("[F=x]", "[F=y]", "[F=?v]", "") if suffix == ".fcfg" else ("",))

    def right():
        items = [chance.choice(("'a'", '"b"', category())) for _ in range(chance.randint(1, 2))]
        return " ".join(items + [f"[0.{chance.randint(1, 3)}]"] * (suffix == ".pcfg"))

    rule = f"{' ' * chance.randrange(2)}{category()} -> {right()}"
    lines = (rule, rule, f"{rule} | {right()}", f"{rule} \\\n | {right()}", f"{rule}\r", "# A -> 'a'", "", "%start A")
    return chance.choice(lines)


def described(world):
    def place(span):
        assert span is None or span.source in world.grammar_sources
        return span and (world.grammar_sources.index(span.source), span.start, span.end)

    states = [
        (
            state.name,
            place(state.span),
            state.rules_text(),
            [(arc.label, arc.targets, place(arc.span)) for arc in state.arcs],
        )
        for state in world.grammar.states.values()
    ]
    parses = [Outcome(world, each).first(4) for each in SENTENCES]
    return states, [place(each.span) for each in world.grammar.networks.values()], parses


@pytest.mark.parametrize("suffix", [".cfg", ".pcfg", ".fcfg"])
def test_random_edits(suffix):
    for seed in range(6):
        chance = random.Random(seed)
        files = [["S -> A B"], ["A -> 'a'", *(random_line(chance, suffix) for _ in range(4))]]
        world = loaded(map("\n".join, files), suffix)
        for step in range(5):
            index = chance.randrange(2)
            lines = files[index]
            at = chance.randint(0, len(lines))
            lines[at : at + chance.randrange(2)] = [chance.choice((random_line(chance, suffix), *lines[:1]))]
            world = revised(world, [world.grammar_sources[index].with_text("\n".join(lines))])
            assert described(world) == described(loaded(map("\n".join, files), suffix)), f"seed {seed}, edit {step}"


def test_only_the_new_line_is_read_and_only_its_network_made(monkeypatch):
    before, read, rules = (
        loaded(["S -> A B | A\nA -> 'a' | 'b'\nB -> 'b' | A A\n"], ".cfg"),
        [],
        reader._RuleReader.rules,
    )
    monkeypatch.setattr(reader._RuleReader, "rules", lambda *given: read.append(given[1]) or rules(*given))
    source = before.grammar_sources[0]
    after = revised(before, [source.with_text(source.text.replace("A -> 'a'", "A -> 'c' | 'a'"))])
    old, new = before.grammar.states, after.grammar.states
    assert read == [source.text.index("A ->")]
    assert {str(new[name].network) for name in new if new[name].prefix is not old[name].prefix} == {"A"}
    assert [arc.span.text for arc in after.grammar.state(after.grammar.name_for("B")).arcs] == ["B -> 'b'", "A A"]
