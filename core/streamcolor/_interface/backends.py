"""The interfaces of hash and offline-coloring backends."""

from typing import Literal, NamedTuple

from streamcolor._base.kernel import Array


class HashFamily:
    """A family of functions from `0..domain-1` to `0..size-1`; a key picks one member."""

    independence = 0
    """k, if the family is k-wise independent over its field."""
    keyed_cipher = False
    """Whether a member looks random even to someone who has seen some of its values."""

    def key_size(self, domain: int, size: int) -> int:
        """The bytes in a key."""
        return 32

    def hash(self, key: bytes, values: Array, domain: int, size: int) -> Array:
        """Hash each of `values` (int64) by itself, to an integer in `0..size-1`."""
        raise NotImplementedError


class Rows(NamedTuple):
    """Rows of unequal length: row `i` is `values[offsets[i]:offsets[i + 1]]`.

    `streamcolor_plugins.adjacency.adjacency` builds the rows of a graph from its edges.
    """

    offsets: Array
    values: Array

    @property
    def num_rows(self) -> int:
        return len(self.offsets) - 1

    def row(self, index: int) -> Array:
        return self.values[self.offsets[index] : self.offsets[index + 1]]


class OfflineColorer:
    """Colors a graph that is small enough to hold."""

    bound: Literal["degree", "degeneracy"] | None = None
    """What it promises without lists: at most Δ + 1 colors, or at most degeneracy + 1."""

    def color(self, neighbors: Rows, allowed: Rows | None = None) -> Array:
        """Return a color for each vertex, such that neighbors differ.

        `neighbors` has a row for each vertex (int64 offsets, uint32 values), with every
        edge in both of its rows and no repeats. `allowed`, if given, has a rising row of
        colors (int64) for each vertex, longer than its row of neighbors.
        """
        raise NotImplementedError
