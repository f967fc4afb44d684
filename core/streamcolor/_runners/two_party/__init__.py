"""Two holders of edges color the union of their graphs, and neither ships its edges.

Both run the same engine and the same deterministic algorithm, so at each pass both hold the same
fold. Each folds its own edges, they swap the two states, and both merge them alike. That is the
paper's communication corollary, except that the two messages of a pass cross at once.

The first party starts the second, and tells it which file to read and with which options.
"""
