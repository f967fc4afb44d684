"""What `dynamic` announces before it answers."""

import attrs

from streamcolor import Array, Event

__all__ = ["BlocksKept"]


@attrs.frozen(eq=False, kw_only=True)
class BlocksKept(Event):
    """The vertices are in blocks that have colors of their own, and that are only ever split."""

    blocks: Array
    """Each vertex's block (int64)."""
    edges: Array
    """The stored edges, in the form and order that `streamcolor.distinct_edges` gives."""

    def trace(self) -> None:
        return None
