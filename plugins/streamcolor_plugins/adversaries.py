"""Adversaries for `streamcolor duel`.

An adversary is any class with two methods. `start(num_vertices, max_degree, random)` is
called once, with a numpy generator. `move(colors)` gets the latest answer, and returns
the next edges, or None to end the game. It sees nothing else of the algorithm.

These three never repeat an edge, and play until they find no legal one. Their option `move_size`
is the most edges between two queries.
"""

import math

import numpy as np

from streamcolor import Array, UsageError, kernel

# Random pairings of the open vertices that must all be illegal before the game is given up.
_TRIES = 4


class Random:
    """Joins random pairs, and ignores the answers."""

    _given_size: int | None = None

    def __init__(self, move_size: int | None = None) -> None:
        if move_size is not None and not (
            isinstance(move_size, int | np.integer) and move_size > 0
        ):
            raise UsageError(f"move_size must be a whole number from 1, not {move_size!r}.")
        self._given_size = move_size

    def start(self, num_vertices: int, max_degree: int, random: np.random.Generator) -> None:
        self._random = random
        self._max_degree = min(max_degree, max(num_vertices - 1, 0))
        self._degrees = np.zeros(num_vertices, np.int64)
        self._neighbors = np.zeros((num_vertices, self._max_degree), np.uint32)
        # Most of an epoch at β = 0, so that queries fall at all points of one.
        self._move_size = self._given_size or max(1, 3 * num_vertices // 5)

    def move(self, colors: Array) -> Array | None:
        edges = self._play(self._aim(colors), self._move_size)
        # With little to aim at, random edges take the game on to new answers.
        for _ in range(_TRIES):
            if len(edges) > self._move_size // 8:
                break
            pairs = _consecutive_pairs(self._open_vertices())
            edges = np.concatenate([edges, self._play(pairs, self._move_size - len(edges))])
        return edges if len(edges) else None

    def _aim(self, colors: Array) -> Array:
        """The pairs that this adversary would like to join, best first."""
        return np.empty((0, 2), np.int64)

    def _open_vertices(self) -> Array:
        """The vertices with degree to spare, in random order."""
        return self._random.permutation(np.flatnonzero(self._degrees < self._max_degree))

    def _play(self, pairs: Array, limit: int) -> Array:
        return _join(np.ascontiguousarray(pairs, np.int64), limit, self._neighbors, self._degrees)


class LikeColored(Random):
    """Joins vertices that share a color."""

    def _aim(self, colors: Array) -> Array:
        vertices = self._open_vertices()
        pairs = _consecutive_pairs(vertices[np.argsort(colors[vertices], kind="stable")])
        return self._random.permutation(pairs[colors[pairs[:, 0]] == colors[pairs[:, 1]]])


class Hub(Random):
    """Drives a few degrees up fast, to make fast vertices."""

    def _aim(self, colors: Array) -> Array:
        vertices = self._open_vertices()
        if not len(vertices):
            return super()._aim(colors)
        # All hubs of a move climb to one degree, and so to one level. They come as pairs of
        # neighbors, whose old edge only that level's sketch can still hold.
        target = int(self._random.integers(self._max_degree // 2, self._max_degree)) + 1
        partners = np.where(self._degrees[vertices] > 0, self._neighbors[vertices, 0], vertices)
        hubs = np.column_stack([vertices, partners])
        # First the pairs with room to pass the fast threshold, which is √Δ or more.
        room = target - self._degrees[hubs].max(axis=1)
        hubs = hubs[np.argsort(room <= math.isqrt(self._max_degree), kind="stable")].ravel()
        hubs = hubs[np.sort(np.unique(hubs, return_index=True)[1])]
        wanted = np.maximum(target - self._degrees[hubs], 0)
        chosen = np.cumsum(wanted) - wanted < 2 * self._move_size
        hubs, wanted = hubs[chosen], wanted[chosen]

        # Each hub takes a run of the vertices sorted by color, from its own color on.
        by_color = vertices[np.argsort(colors[vertices], kind="stable")]
        starts = np.searchsorted(colors[by_color], colors[hubs]) - (np.cumsum(wanted) - wanted)
        places = np.repeat(starts, wanted) + np.arange(wanted.sum())
        return np.column_stack([np.repeat(hubs, wanted), by_color[places % len(vertices)]])


def _consecutive_pairs(vertices: Array) -> Array:
    return np.column_stack([vertices[:-1], vertices[1:]])


@kernel
def _join(pairs: Array, limit: int, neighbors: Array, degrees: Array) -> Array:
    """Record and return the first `limit` pairs that are new edges within the degree bound."""
    joined = np.empty((min(limit, len(pairs)), 2), np.int64)
    count = 0
    for index in range(len(pairs)):
        u, v = pairs[index, 0], pairs[index, 1]
        if count == limit or u == v or max(degrees[u], degrees[v]) == neighbors.shape[1]:
            continue
        known = False
        for place in range(degrees[u]):
            known |= neighbors[u, place] == v
        if not known:
            neighbors[u, degrees[u]], neighbors[v, degrees[v]] = v, u
            degrees[u] += 1
            degrees[v] += 1
            joined[count, 0], joined[count, 1] = u, v
            count += 1
    return joined[:count]
