"""The editor and lexicon panes, and the dialogs by which a grammar is changed."""
