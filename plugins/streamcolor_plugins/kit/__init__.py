"""A graph in memory, and what is done to one, down to its bitsets and random numbers."""
