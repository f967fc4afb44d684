"""Graphs whose edges are generated, not stored."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from streamcolor._base.kernel import Array
from streamcolor._interface.structure import Structure


class SourceSize(NamedTuple):
    """What a source will take, known before it is built. Its labels are not included."""

    num_vertices: int
    building: int
    """The most bytes that it takes while it is built."""
    kept: int
    """At least its `nbytes`."""
    num_edges: int = 0
    """An estimate."""
    orders: tuple[str, ...] = ()
    clique: int = 0
    """The most vertices that its `clique` may have."""


class Source:
    """A graph that generates its edges afresh for each pass, so that none is ever stored.

    Set `num_vertices` and write `edges`. Give each edge once, in either direction, and no
    loops: nothing is merged, so a repeat would count twice toward degrees.
    """

    num_vertices: int
    labels: Sequence[Any] | None = None
    """The name of each vertex, in vertex order. By default, its number."""
    name: str | None = None
    """What messages call it."""
    format: str | None = None
    """The format that it was read from, for the summary."""
    num_parts = 1
    """The pieces that the edges come in. Threads take one each, so many small ones are best."""
    clique: Sequence[int] | Array | None = None
    """Vertices known to be pairwise adjacent. They are checked, and become the lower bound."""
    orders: tuple[str, ...] = ()
    """The orders that `greedy` tries, keeping the best, unless the user names one."""
    nbytes = 0
    """The memory that this object holds. It counts toward the budget."""
    structure: Structure | None = None
    """A way to color and to check without listing edges, if the source has one."""

    def edges(self, part: int) -> Iterable[Array]:
        """The edges of one part, as `(k, 2)` integer arrays of vertices in `0..num_vertices-1`.

        Calls for different parts may run at once. A batch is used up before the next is
        asked for, so one call may refill a buffer of its own. uint32 batches are not copied.
        """
        raise NotImplementedError

    def degrees(self) -> Array | None:
        """Each vertex's degree, if there is a quicker way to them than a pass."""
        return None
