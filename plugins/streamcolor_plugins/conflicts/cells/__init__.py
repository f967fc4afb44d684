"""The cells of a mesh, which conflict through a node, or its nodes, through a cell."""
