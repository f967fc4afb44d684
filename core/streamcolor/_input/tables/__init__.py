"""What a table holds: an adjacency matrix, or edges in two of its columns."""
