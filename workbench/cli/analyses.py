"""What `atn parse` adds to an answer from derivations: surface trees, scores, fragments and CoNLL-U."""

from __future__ import annotations

import gc
from functools import lru_cache
from typing import TYPE_CHECKING, NamedTuple

from atncore.derivations.model import Derivation
from atncore.derivations.surface import surface_tree
from atncore.lisp.printer import show
from atncore.lisp.values import Symbol, Value, symbol
from atncore.project import Project
from atncore.ranking.fragments import Fragment, fragment_states
from atncore.ranking.outcome import DerivedOutcome, guessing, weights_of
from atncore.scanning.tokens import as_written
from atncore.treebanks.conllu import ConlluSentence, written
from atncore.treebanks.word_columns import word_columns
from atncore.world import World
from workbench.draw.dependencies import (
    DependencyDiagram,
    dependency_figure,
    dependency_picture,
    diagram_of,
    nested,
    tikz_dependency,
)
from workbench.draw.exports import export_tree
from workbench.draw.svg import Figure

if TYPE_CHECKING:
    from atncore.suites.glossed_items import Translations

_DECIMALS = 9
_COLLECTOR_THRESHOLDS = (300_000, 3, 3)


def prepared(world: World, robust: bool) -> World:
    """The world for a run over many sentences. A fault in its weights or fragments is raised now, and so only once."""
    weights_of(world)
    fragment_states(world, world.start_state())
    # Each sentence makes a chart and drops it. At its usual pace the collector would take half of the time.
    gc.set_threshold(*_COLLECTOR_THRESHOLDS)
    return guessing(world) if robust else world


@lru_cache(maxsize=1)
def _translations(project: Project) -> Translations:
    from atncore.suites.glossed_items import Translations

    return Translations(project)


class DerivedViews(NamedTuple):
    """Of the first `most` parses, or with None of all. `tree` is "built", "surface" or "dependencies"."""

    outcome: DerivedOutcome
    most: int | None
    tree: str

    def trees(self) -> list[Value]:
        if self.tree == "dependencies":
            return list(map(nested, self._diagrams())) if self.outcome.first(self.most) else []
        self.outcome.reach(self.most)
        return [self._tree(each) for each in self.outcome.derivations[: self.most]]

    def scores(self) -> list[float]:
        return [round(score, _DECIMALS) for score in self.outcome.scores[: self.most]]

    def cover(self) -> list[Value]:
        """The fragments side by side in one tree, if there are any."""
        if self.tree == "dependencies":
            return list(map(nested, self._diagrams()))
        pieces = [
            self._tree(each.derivation) if each.derivation else Symbol(self._text(each))
            for each in self.outcome.fragments
        ]
        return [(symbol("FRAGMENTS"), *pieces)] if pieces and self.most != 0 else []

    def pictures(self, trees: list[Value], width: int | None, mirrored: bool) -> str:
        """For the terminal, each under its score if it has one."""
        if self.tree == "dependencies":
            pictures = [str(dependency_picture(each)) for each in self._diagrams()]
        else:
            pictures = [export_tree(each, "tree", width, mirrored) for each in trees]
        headings = [f"score {score:g}\n" for score in self.scores()] or [""] * len(pictures)
        return "\n\n".join(map(str.__add__, headings, pictures))

    def latex(self) -> list[str]:
        return list(map(tikz_dependency, self._diagrams()))

    def figures(self) -> tuple[Figure, ...]:
        return tuple(map(dependency_figure, self._diagrams()))

    def record(self) -> dict[str, object]:
        """The keys that JSON gains."""
        record: dict[str, object] = {"scores": self.scores()} if self.outcome.best else {}
        if self.outcome.fragments:
            record["fragments"] = [self._fragment_record(each) for each in self.outcome.fragments]
        return record

    def conllu(self) -> list[str]:
        """A tree for each parse. A sentence with no parse has one too, so that none goes missing."""
        outcome = self.outcome
        sentence, forms, count = outcome.sentence, outcome.ranker.forms.texts, len(outcome.first(self.most))
        if not isinstance(sentence, ConlluSentence):
            sentence = ConlluSentence.of_typed(sentence, forms)
        blocks = []
        for index in range(max(1, count) if forms else 0):
            comments = [f"status = {outcome.status}", *(f"score = {each}" for each in self.scores()[index : index + 1])]
            words = word_columns(outcome.analysis(index), outcome.world.lexicon, outcome.ranker.forms, outcome.tokens)
            number = index + 1 if count > 1 else None
            blocks.append(written(sentence, outcome.dependency_tree(index), words, comments, number))
        return blocks

    def _diagrams(self) -> list[DependencyDiagram]:
        """One for each parse, or else one for the fragments."""
        outcome = self.outcome
        count = len(outcome.first(self.most)) or bool(outcome.fragments and self.most != 0)
        return [diagram_of(outcome, index) for index in range(count)]

    def interlinear(self, format: str, width: int | None) -> list[str]:
        """An example for each parse that is glossed differently, or one for the fragments. A blank line ends them."""
        from atncore.derivations.glosses import interlinear
        from workbench.draw.interlinear import export_interlinear

        outcome, world = self.outcome, self.outcome.world
        count = len(outcome.first(self.most)) or len(self.cover())
        translation = _translations(world.project).of(outcome.sentence)
        texts = dict.fromkeys(
            interlinear(outcome.analysis(index), world.lexicon, outcome.sentence, outcome.tokens, translation)
            for index in range(count)
        )
        return [export_interlinear(texts, format, width), ""] if texts else []

    def _tree(self, derivation: Derivation) -> Value:
        if self.tree == "surface":
            return surface_tree(derivation, self.outcome.world.grammar, self.outcome.tokens)
        return derivation.value

    def _text(self, fragment: Fragment) -> str:
        return as_written(self.outcome.tokens[fragment.start : fragment.end])

    def _fragment_record(self, fragment: Fragment) -> dict[str, object]:
        start, end, derivation = fragment
        network = derivation and str(self.outcome.world.grammar.network_of(derivation.state).name)
        parse = derivation and show(self._tree(derivation))
        return {"start": start, "end": end, "text": self._text(fragment), "network": network, "parse": parse}
