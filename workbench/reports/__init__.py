"""The answers of the analyses as lines of text, for the command line, the prompt and the panes alike."""
