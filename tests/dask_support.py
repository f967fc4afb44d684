"""The graph that the tests on a real cluster share, and ways to cut it."""

import numpy as np

from support import random_graph, write_edges

EDGES = random_graph(300, 6000)


def small_pieces(size="4KB"):
    import dask

    return dask.config.set({"streamcolor.piece-size": size})


def cut(folder, count, seed=0):
    """Shards that share edges, in both directions, and have loops. One is empty."""
    chance = np.random.default_rng(seed)
    rows = chance.permutation(np.concatenate([EDGES, EDGES[:900, ::-1], [[5, 5], [299, 299]]]))
    pieces = [*np.split(rows, np.sort(chance.integers(0, len(rows), count - 1))), rows[:0]]
    return [write_edges(folder / f"{index}.txt", piece) for index, piece in enumerate(pieces)]
