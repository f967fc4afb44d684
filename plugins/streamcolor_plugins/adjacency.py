"""Small graphs in memory, as the offline colorers take them."""

import numpy as np
from numpy.typing import ArrayLike

from streamcolor import Rows, UsageError
from streamcolor_plugins.kit import rows
from streamcolor_plugins.kit.rows import fill_rows

__all__ = ["adjacency", "fill_rows"]


def adjacency(num_vertices: int, edges: ArrayLike) -> Rows:
    """Each vertex's neighbors, from pairs of integers below `num_vertices`.

    Loops are dropped, repeats are merged, and the order of `edges` has no effect.
    """
    pairs = np.asarray(edges)
    if not pairs.size:
        pairs = np.empty((0, 2), np.uint32)
    if pairs.dtype.kind not in "iu" or pairs.shape[1:] != (2,):
        raise UsageError(
            f"edges must be a (k, 2) array of integers, but it has the dtype {pairs.dtype} "
            f"and the shape {pairs.shape}."
        )
    if len(pairs) and not 0 <= pairs.min() <= pairs.max() < num_vertices:
        raise UsageError(f"edges must join vertices from 0 to {num_vertices - 1:,}.")
    return rows.adjacency(num_vertices, pairs.astype(np.uint32, copy=False))
