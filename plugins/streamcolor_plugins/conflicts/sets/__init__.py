"""Graphs that are implied by sets, the rows of a sparse matrix among them."""
