"""Deterministic (deg+1)-list coloring in O(log Δ · log log Δ) passes: the paper's Theorem 2.

Each vertex takes a color from a list of its own, which must be longer than its degree. The
lists are as large as the graph, so they are streamed and never held all at once.

The epochs, the slack and the hash search are Algorithm 1's. What differs is how a proposed
set is split: fixing bits would do nothing for lists whose colors agree in those bits.

The trick is to split the colors by a hash, chosen in a pass over the lists so that even the
largest parts shrink the lists' total size by a known factor. Once the vertices propose two
colors each on average, those colors are held, and a last stage chooses among them directly.

Assadi, Chakrabarti, Ghosh and Stoeckl, "Coloring in Graph Streams via Deterministic and
Adversarially Robust Algorithms", Theorem 2.
"""

from streamcolor_plugins.algorithms.lists.algorithm import ListColoring

__all__ = ["ListColoring"]
