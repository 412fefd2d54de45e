"""What people touch: the command line, the prompt and the Textual workbench."""
