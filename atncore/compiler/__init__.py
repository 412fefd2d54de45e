"""The compiled engine: states become Python, and a chart of their outcomes keeps the search out of dead ends."""
