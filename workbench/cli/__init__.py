"""The `atn` command: a module for each subcommand."""
