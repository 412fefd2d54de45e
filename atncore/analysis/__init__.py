"""Questions about a grammar: what is wrong with it, why a sentence failed, what it covers, what it generates."""
