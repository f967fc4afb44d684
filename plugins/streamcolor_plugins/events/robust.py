"""What the robust algorithms announce. A variant that announces the same gets their contracts.

Edges are `(k, 2)` uint32 arrays. Epochs and levels count from 1, copies from 0.

These records are for the operator. They show keys and sketches that are yet to be used, so
robustness is not claimed against anyone who reads them.
"""

from collections.abc import Callable, Mapping, Sequence

import attrs

from streamcolor import Array, Event, HashFamily

__all__ = ["BlocksColored", "BufferFlushed", "CopiesFlushed", "CopyColored", "Hashes"]


@attrs.frozen(eq=False)
class Hashes:
    """The hash functions of Algorithm 2, each on the domain `0..n-1`."""

    family: HashFamily
    slow_key: Callable[[int], bytes]
    """The key of `h[i]`, for an epoch i."""
    fast_key: Callable[[int], bytes]
    """The key of `g[ℓ]`, for a level ℓ."""


@attrs.frozen(eq=False)
class BufferFlushed(Event):
    """Algorithm 2 has ended an epoch, and has given its buffer to the sketches."""

    epoch: int
    beta: float
    stored_edges: int
    buffer: Array
    slow_sketches: Mapping[int, Array]
    """`A[i]` for the epochs to come. An empty sketch may be left out."""
    fast_sketches: Mapping[int, Array]
    """`C[ℓ]` for each level. An empty sketch may be left out."""
    hashes: Hashes | None = None
    degrees: Array | None = None
    """Each vertex's degree so far, this buffer included. None unless `run.audited`."""


@attrs.frozen(eq=False)
class BlocksColored(Event):
    """Algorithm 2 is about to answer a query."""

    epoch: int
    beta: float
    blocks: Array
    """Each vertex's block (int64). Vertices of different blocks get different colors."""
    levels: Array
    """Each fast vertex's level (int64), and 0 for a slow vertex."""
    buffer: Array
    """This epoch's edges, in order of arrival and with their repeats."""
    slow_sketch: Array
    """The `A` sketch that the answer uses."""
    fast_sketches: Mapping[int, Array]
    hashes: Hashes | None = None

    def trace(self) -> None:
        return None


@attrs.frozen(eq=False)
class CopiesFlushed(Event):
    """Algorithm 3 has ended an epoch, and has given its buffer to the sketches."""

    epoch: int
    stored_edges: int
    buffer: Array
    sketches: Mapping[int, Sequence[Array | None]]
    """`D[i][j]` for the epochs to come. A copy that grew too large is None."""
    family: HashFamily | None = None
    keys: Mapping[int, Array] | None = None
    """For this epoch and those in `sketches`, a row of bytes (uint8) for each copy."""


@attrs.frozen(eq=False)
class CopyColored(Event):
    """Algorithm 3 is about to answer a query, from one surviving copy."""

    epoch: int
    copy: int
    blocks: Array
    """Each vertex's block (int64). Vertices of different blocks get different colors."""
    buffer: Array
    sketch: Array
    family: HashFamily | None = None
    key: bytes | None = None
    """The key of the hash that gives the blocks."""

    def trace(self) -> None:
        return None
