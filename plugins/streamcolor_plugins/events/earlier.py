"""What `linear`, `robust-cubic`, `sketch-switching` and `brooks` announce.

Edges are `(k, 2)` uint32 arrays. The records of the two robust algorithms are for the operator,
since they show what is yet to be used.
"""

from collections.abc import Callable, Mapping

import attrs

from streamcolor import Array, Event, HashFamily

__all__ = ["ChunkEnded", "ComponentsRecolored", "HashTried", "ListsColored", "PairsColored"]


@attrs.frozen(eq=False, kw_only=True)
class HashTried(Event):
    """A round of `linear` has ended: the vertices on no clashing edge have kept their hash."""

    round: int
    uncolored: int
    """|U| before the round."""
    clashes: int
    """The edges that the proposals give one color at both ends."""
    search: str
    before: Array
    """Each vertex's color (int64), or -1."""
    proposals: Array
    """The same, with each uncolored vertex's hash in place of -1."""
    colors: Array


@attrs.frozen(eq=False, kw_only=True)
class ListsColored(Event):
    """`robust-cubic` is about to answer: each vertex has a member of its degree's list."""

    list_size: int
    degrees: Array
    members: Array
    """The number that each vertex has taken from its list."""
    edges: Array
    """The stored edges of earlier epochs."""
    buffer: Array
    family: HashFamily
    key: Callable[[int], bytes]
    """The key for a degree. The list of v is the hashes of the `list_size` numbers from
    `v · list_size`, in the domain of `n · list_size` numbers."""

    def trace(self) -> None:
        return None


@attrs.frozen(eq=False, kw_only=True)
class ChunkEnded(Event):
    """`sketch-switching` has turned the sketch of a chunk into a checkpoint."""

    chunk: int
    updates: int
    """The additions and removals in the chunk."""
    key: bytes
    blocks: Array
    """Each vertex's block under that key (int64)."""
    sketch: Array
    """The edges that were inside those blocks."""
    checkpoint: Array
    later_sketches: Mapping[int, Array]


@attrs.frozen(eq=False, kw_only=True)
class PairsColored(Event):
    """`sketch-switching` is about to answer, with pairs of a checkpoint's color and a new one."""

    chunk: int
    updates: int
    checkpoint: Array
    added: Array
    """The edges that were added more often than removed since the checkpoint."""

    def trace(self) -> None:
        return None


@attrs.frozen(eq=False, kw_only=True)
class ComponentsRecolored(Event):
    """`brooks` has recolored the components in which first-fit took Δ + 1 colors."""

    components: int
    first_fit: Array
    """Each vertex's color before that."""
