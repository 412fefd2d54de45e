"""The interpreter, which defines what a grammar means and tells listeners of each step."""
