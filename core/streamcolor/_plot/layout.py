"""Placing a small graph's vertices so that distances on paper follow those in the graph.

This is stress majorization, started from classical scaling. It takes n² memory.
"""

import numpy as np

from streamcolor._base.kernel import Array

_STEPS = 150


def lay_out(count: int, edges: Array) -> Array:
    """A `(count, 2)` array of places, the same for the same graph."""
    if count < 2:
        return np.zeros((count, 2))
    wanted = _distances(count, edges)
    squares = wanted**2
    centered = squares - squares.mean(axis=0) - squares.mean(axis=1)[:, None] + squares.mean()
    values, vectors = np.linalg.eigh(-centered / 2)
    start = vectors[:, -2:] * np.sqrt(np.abs(values[-2:]))
    # Twins would start in one place, and nothing would part them.
    start += np.random.default_rng(0).normal(0, 0.05, start.shape)
    places = start[:, 1] + 1j * start[:, 0]
    weights = np.divide(1, squares, out=np.zeros_like(squares), where=squares > 0)
    # The added constant pins the center, which the stress leaves free.
    inverse = np.linalg.inv(np.diag(weights.sum(axis=1)) - weights + 1 / count)
    for _ in range(_STEPS):
        pulls = weights * wanted / np.maximum(np.abs(places[:, None] - places), 1e-9)
        pushed = pulls.sum(axis=1) * places - pulls @ places
        places = inverse @ pushed
    return np.stack([places.real, places.imag], axis=1)


def in_two_columns(sides: Array) -> Array:
    """Places for the vertices of a bipartite graph, where side 0 comes first."""
    places = np.zeros((len(sides), 2))
    for side in (0, 1):
        count = np.count_nonzero(sides == side)
        places[sides == side] = np.c_[np.full(count, side), np.linspace(1, 0, count + 2)[1:-1]]
    return places


def _distances(count: int, edges: Array) -> Array:
    steps = np.full((count, count), count, np.int16)
    steps[edges[:, 0], edges[:, 1]] = steps[edges[:, 1], edges[:, 0]] = 1
    np.fill_diagonal(steps, 0)
    for through in range(count):
        np.minimum(steps, steps[:, through, None] + steps[through], out=steps)
    # Separate components lie a little farther apart than the ends of any path.
    return steps.clip(max=int(steps[steps < count].max()) + 1).astype(float)
