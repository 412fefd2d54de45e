"""The one grammar model that every notation lowers to."""
