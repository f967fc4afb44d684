"""Labels for a coloring of edges: `(u, v)`, or `(u, v, k)` where repeats are kept."""

import contextlib
import functools
import itertools
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from streamcolor._base.edges import is_first
from streamcolor._base.kernel import Array
from streamcolor._labels.sequences import Labels, ObjectLabels, is_hashable

_HALF = np.uint64(32)


class EdgeLabels(Labels):
    """The edges of a graph, sorted by their ends. Each is named in the direction that it was given.

    An edge that was given in both directions is named from its lower end. Either direction finds
    an edge, unless the graph is `bipartite`.
    """

    def __init__(
        self,
        vertices: Sequence[Any],
        given: Array,
        bipartite: bool = False,
        keep_repeats: bool = False,
        keys: Sequence[Any] | None = None,
    ) -> None:
        """`given` is a `(k, 2)` uint32 array of vertices, with no loops.

        If `bipartite`, its two columns are different sides, so a row `3, 3` is no loop. Repeats
        that are kept are numbered in the order of the rows, unless `keys` names each row.
        """
        self.vertices = vertices if isinstance(vertices, Labels) else ObjectLabels(vertices)
        self.bipartite, self.keeps_repeats = bipartite, keep_repeats
        codes = self._codes_of(given[:, 0], given[:, 1])
        is_reversed = (given[:, 0] > given[:, 1]) & (not bipartite)
        if keep_repeats:
            order = np.argsort(codes, kind="stable")
            self._codes, self._is_reversed = codes[order], is_reversed[order]
            keys = None if keys is None else list(map(keys.__getitem__, order.tolist()))
        else:
            self._codes, self._is_reversed = _merged(codes, is_reversed)
        self._keys = keys
        self.ends = np.empty((len(self._codes), 2), np.uint32)
        """The two vertices of each edge, the lower one first. A second side follows the first."""
        self.ends[:, 0], self.ends[:, 1] = self._codes >> _HALF, self._codes
        self.degrees = np.bincount(self.ends.ravel(), minlength=len(vertices) * (1 + bipartite))
        self.nbytes = self.bytes_for(len(self.degrees), len(self)) + self.vertices.nbytes

    @staticmethod
    def bytes_for(num_vertices: int, num_edges: int) -> int:
        return 8 * num_vertices + 17 * num_edges

    def __len__(self) -> int:
        return len(self._codes)

    def _codes_of(self, sources: Array, targets: Array) -> Array:
        """`lower << 32 | higher` for each pair of ends."""
        if self.bipartite:
            lower, higher = sources, targets.astype(np.uint32) + np.uint32(len(self.vertices))
        else:
            lower, higher = np.minimum(sources, targets), np.maximum(sources, targets)
        codes: Array = lower.astype(np.uint64) << _HALF
        codes |= higher.astype(np.uint32, copy=False)
        return codes

    def repeats(self) -> Array:
        """For each edge, how many edges have the same two ends, itself included."""
        if not self.keeps_repeats:
            return np.broadcast_to(1, len(self))
        lengths = np.diff(np.flatnonzero(is_first(self._codes)), append=len(self))
        return np.repeat(lengths, lengths)

    def are_mirrored(self) -> bool:
        """Whether there are edges, and each pair was given equally often in both directions."""
        if not len(self) or 2 * np.count_nonzero(self._is_reversed) != len(self):
            return False
        return np.array_equal(self._codes[self._is_reversed], self._codes[~self._is_reversed])

    def _sources_and_targets(self, edges: Array | slice) -> tuple[Array, Array]:
        """The places in `vertices` of these edges' ends, in the direction of their labels."""
        lower, higher = self.ends[edges].astype(np.int64).T
        if self.bipartite:
            return lower, higher - len(self.vertices)
        is_reversed = self._is_reversed[edges]
        return np.where(is_reversed, higher, lower), np.where(is_reversed, lower, higher)

    def take(self, vertices: Array) -> list[Any]:
        edges = np.asarray(vertices, np.int64)
        columns = [self.vertices.take(ends) for ends in self._sources_and_targets(edges)]
        if self._keys is not None:
            columns.append(list(map(self._keys.__getitem__, edges.tolist())))
        elif self.keeps_repeats:
            columns.append((edges - self._codes.searchsorted(self._codes[edges])).tolist())
        return list(zip(*columns, strict=True))

    def _between(self, sources: Array, targets: Array) -> tuple[Array, Array]:
        """For pairs of places in `vertices`, or -1: the first edge of each, and how many it has."""
        codes = self._codes_of(sources, targets)
        firsts = self._codes.searchsorted(codes)
        counts = self._codes.searchsorted(codes, "right") - firsts
        return firsts, counts * ((sources >= 0) & (targets >= 0))

    def find(self, labels: Sequence[Any]) -> Array:
        found = np.full(len(labels), -1, np.int64)
        parsed = {at: parts for at, label in enumerate(labels) if (parts := _parts(label))}
        if not parsed or not len(self):
            return found
        edges = list(parsed.values())
        sources, targets = (self.vertices.find([edge[end] for edge in edges]) for end in (0, 1))
        firsts, counts = self._between(sources, targets)
        matches = np.where(counts == 1, firsts, -1)
        for row, edge in enumerate(edges):
            if len(edge) == 3:
                matches[row] = self._repeat(sources[row], firsts[row], counts[row], edge[2])
        found[list(parsed)] = matches
        return found

    def _repeat(self, source: int, first: int, count: int, key: Any) -> int:
        """The edge with this key among the `count` edges from `first` on, or -1."""
        if not (count and self.keeps_repeats and is_hashable(key)):
            return -1
        if self._keys is None:
            number = int(key) if isinstance(key, str) and key.isdecimal() else key
            is_known = isinstance(number, int | np.integer) and 0 <= number < count
            return first + int(number) if is_known else -1
        # Opposite arcs of a directed multigraph may have the same key.
        is_reversed = bool(source != self.ends[first, 0])
        by_key = self._by_key
        return by_key.get((first, key, is_reversed), by_key.get((first, key, not is_reversed), -1))

    @functools.cached_property
    def _by_key(self) -> dict[tuple[int, Any, bool], int]:
        firsts = self._codes.searchsorted(self._codes).tolist()
        names = zip(firsts, self._keys or (), self._is_reversed.tolist(), strict=True)
        return dict(zip(names, itertools.count()))


def vertices_of(labels: Labels) -> Labels:
    """The labels of the input's own vertices, also where its edges are what is colored."""
    return labels.vertices if isinstance(labels, EdgeLabels) else labels


def _merged(codes: Array, is_reversed: Array) -> tuple[Array, Array]:
    """The distinct codes in order, and whether each was only ever given reversed."""
    # A vertex takes 31 bits, so the top bit is free, and the direction can be sorted along.
    codes <<= np.uint64(1)
    codes |= is_reversed
    codes.sort()
    is_reversed = codes.astype(np.uint8) & 1 == 1
    codes >>= np.uint64(1)
    kept = is_first(codes)
    return codes[kept], is_reversed[kept]


def _parts(label: Any) -> Sequence[Any] | None:
    """The ends and perhaps the key in a label, which text gives as `('a', 'b')`, `a,b` or `a b`."""
    if isinstance(label, str):
        text = label
        label = [part.strip() for part in text.split(next((d for d in "\t," if d in text), None))]
        if text.startswith("("):
            import ast

            with contextlib.suppress(ValueError, SyntaxError):
                label = ast.literal_eval(text)
    is_sequence = isinstance(label, tuple | list) or np.ndim(label) == 1
    return label if is_sequence and len(label) in (2, 3) else None


class Words(NamedTuple):
    """What messages call that which is colored."""

    one: str
    many: str
    the: str
    """What stands before a label."""


def words_for(labels: Labels) -> Words:
    if isinstance(labels, EdgeLabels):
        return Words("edge", "edges", "the edge")
    return Words("vertex", "vertices", "vertex")
