"""The words of a dependency tree, and how they line up with the tokens that the grammar read."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from atncore.derivations.dependencies import ROOT, Dependency
from atncore.lexicon.lexicon import Lexicon
from atncore.scanning.tokens import Token, TokenizedSentence

# Treebanks make two words of "can't", where a grammar does better with one.
_CONTRACTED_NOT = re.compile(r"(\w+)(n['’]t)", re.IGNORECASE)


class Forms(NamedTuple):
    """`origins` has the index of each token's form. A given form may hold several tokens; a hyphen or "n't", none."""

    texts: Sequence[str]
    origins: Sequence[int]

    @staticmethod
    def of(sentence: str, tokens: Sequence[Token], lexicon: Lexicon) -> Forms:
        if isinstance(sentence, TokenizedSentence):
            return Forms(sentence.forms, [token.origin for token in tokens])
        texts: list[str] = []
        origins = []
        for token in tokens:
            origins.append(len(texts))
            parts = _CONTRACTED_NOT.fullmatch(token.text)
            texts += parts.groups() if parts and lexicon.knows(lexicon.word_for("n't")) else (token.text,)
            texts += filter(None, (token.hyphen,))
        return Forms(texts, origins)

    def span(self, start: int, end: int) -> tuple[int, int]:
        """The forms that hold these tokens."""
        return self.origins[start], self.origins[end - 1] + 1

    def links(self, of_tokens: Mapping[int, Dependency]) -> dict[int, Dependency]:
        """A form depends as the first of its tokens that depends on another form, unless it holds the root."""
        links: dict[int, Dependency] = {}
        for token, link in sorted(of_tokens.items()):
            form, head = self.origins[token], ROOT if link.head == ROOT else self.origins[link.head]
            if head == ROOT or (head != form and (form not in links or link.firm > links[form].firm)):
                links[form] = link._replace(head=head)
        return links
