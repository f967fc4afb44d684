"""Small graphs in memory, as the offline colorers take them."""

from streamcolor_plugins.kit.rows import adjacency, fill_rows

__all__ = ["adjacency", "fill_rows"]
