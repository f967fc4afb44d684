"""Deterministic (Δ+1)-coloring in O(log Δ · log log Δ) passes: the paper's Algorithm 1.

Memory grows with the vertices and not with the edges. The degrees must be known, and the
run may start from any proper partial coloring.

Each epoch colors at least a third of the uncolored vertices. Every one of them proposes
its whole palette, and each stage narrows that set to one of 2^k parts, until one color is
left. Vertices whose proposals clash form a sparse graph, and an independent set of it keeps
them. When the vertices left have few edges, one pass stores those and colors them greedily.

The trick is in choosing the parts. Choosing at random, in proportion to each part's slack,
does not raise the expected number of clashes (the potential, Φ), and pairwise independence
is enough for that. So a pass can score a few hash functions, and take one that provably does
about as well as the mean.

Assadi, Chakrabarti, Ghosh and Stoeckl, "Coloring in Graph Streams via Deterministic and
Adversarially Robust Algorithms", Theorem 1.
"""

from streamcolor_plugins.algorithms.deterministic.subcubes import Deterministic

__all__ = ["Deterministic"]
