"""Words: their entries, their inflections, and the scanner that finds them in a line."""
