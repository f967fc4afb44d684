"""The names of vertices: how they are stored, numbered, ordered and united."""
