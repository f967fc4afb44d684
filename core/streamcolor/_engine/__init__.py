"""One run: from a store of edges, through the passes, to a verified coloring."""
