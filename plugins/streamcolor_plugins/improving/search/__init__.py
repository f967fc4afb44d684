"""Local search on a graph, or on the part of one that fits in memory."""
