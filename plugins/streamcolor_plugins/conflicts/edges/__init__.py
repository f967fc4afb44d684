"""Coloring the edges of a graph, as sets with one set for each vertex."""
