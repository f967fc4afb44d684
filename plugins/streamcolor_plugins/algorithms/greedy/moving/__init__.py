"""Changing a coloring a few vertices at a time: repairing it, and resizing its classes."""
