"""A run: from a source, through the passes, to a verified coloring."""
