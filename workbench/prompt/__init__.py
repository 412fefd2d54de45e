"""`atn repl`: the prompt with no panes, at a terminal or reading a script."""
