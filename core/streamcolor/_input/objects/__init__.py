"""Graphs that the caller already holds: arrays, matrices, tables, graphs and iterables."""
