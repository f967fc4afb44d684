"""A graph in memory, and what is done to one: rows, bitsets, orders, peeling and cliques."""
