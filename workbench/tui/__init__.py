"""The full-screen workbench. Every pane reads the one Session."""
