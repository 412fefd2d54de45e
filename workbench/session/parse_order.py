"""A sentence's parses in some order, and the views of each that need its derivation."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import TYPE_CHECKING

from atncore.lisp.values import Value

if TYPE_CHECKING:  # These are imported only where a derivation is used.
    from atncore.derivations.glosses import InterlinearText
    from atncore.ranking.outcome import DerivedOutcome
    from workbench.draw.dependencies import DependencyDiagram


class ParseOrder(ABC):
    @property
    @abstractmethod
    def found(self) -> int:
        """The number of parses known so far."""

    @abstractmethod
    def seek(self, index: int) -> bool:
        """Search on for that parse. False if there are not so many."""

    @abstractmethod
    def value(self, index: int) -> Value:
        """A parse that has been found."""

    @abstractmethod
    def _derived(self, index: int, wanted: str) -> DerivedOutcome:
        """An outcome that has reached that parse. `wanted` names the view, for an error's message."""

    def surface_tree(self, index: int) -> Value:
        """The networks of a parse as constituents, over the words as they were typed."""
        from atncore.derivations.surface import surface_tree

        outcome = self._derived(index, "surface tree")
        return surface_tree(outcome.derivations[index], outcome.world.grammar, outcome.tokens)

    def interlinear(self, index: int) -> InterlinearText:
        """A parse's glosses, with the translation that a suite gives."""
        from atncore.derivations.glosses import interlinear
        from atncore.suites.glossed_items import Translations

        outcome = self._derived(index, "glosses")
        text, world = outcome.sentence, outcome.world
        translation = Translations(world.project).of(text)
        return interlinear(outcome.analysis(index), world.lexicon, text, outcome.tokens, translation)

    def dependencies(self, index: int) -> DependencyDiagram:
        from workbench.draw.dependencies import diagram_of

        return diagram_of(self._derived(index, "dependency tree"), index)
