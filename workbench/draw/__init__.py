"""Trees, networks and source as text and as exports. Nothing here needs a terminal library."""
