"""The commands. The prompt, the palette and the keys all find them in the one registry."""
