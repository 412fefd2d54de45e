"""Many sentences: streamed in, shared among processes or machines, and answered in order."""
