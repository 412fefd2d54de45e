"""The interpreter: one step at a time, events out."""
