"""Runs that are recorded, and the questions that can be put to their events."""
