"""A large clique among the vertices of highest degree, as a lower bound on colors."""

from collections.abc import Callable

import numpy as np

from streamcolor import Array
from streamcolor_plugins.formats._bitsets import find_clique

MOST_VERTICES = 1024


def clique_among_busiest(degrees: Array, fill: Callable[[Array, Array, Array], int]) -> Array:
    """`fill(vertices, places, rows)` sets, in `rows[i]`, the bit of each neighbor's place.

    Other vertices have the place -1. It may stop early, and returns how many rows it filled.
    """
    count = min(len(degrees), MOST_VERTICES)
    if not count:
        return np.empty(0, np.int64)
    least = np.partition(degrees, -count)[-count]
    above = np.flatnonzero(degrees > least)
    vertices = np.concatenate([above, np.flatnonzero(degrees == least)[: count - len(above)]])
    vertices = vertices[np.argsort(-degrees[vertices], kind="stable")]
    places = np.full(len(degrees), -1, np.int32)
    places[vertices] = np.arange(count)
    rows = np.zeros((count, -(-count // 64)), np.uint64)
    filled = fill(vertices, places, rows)
    rows &= np.packbits(np.arange(64 * rows.shape[1]) < filled, bitorder="little").view("<u8")
    members = np.empty(count, np.int64)
    return vertices[members[: find_clique(rows[:filled], members)]]
