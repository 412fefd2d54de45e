"""Edits to the text of a grammar and its lexicon that leave every other byte alone."""
