"""Test sentences, what a grammar makes of them, and how that differs from before."""
