"""A small Lisp with no way out to processes, Python or the file system."""
