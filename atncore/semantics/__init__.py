"""A propositional semantic network, in the manner of SNePS, for grammars to build and question."""
