"""What `greedy` announces."""

import attrs

from streamcolor import Array, Event


@attrs.frozen(eq=False)
class RoundEnded(Event):
    """One order has been colored first-fit. Round 0 is the first."""

    round: int
    order: str
    colors: int
    """The colors of that order, or those of the search so far if they are fewer."""
    best: int
    """The fewest colors of any round so far."""
    passes: int
    """The passes that this order took: none, if the graph is held in memory."""


@attrs.frozen(eq=False)
class SearchSucceeded(Event):
    """Local search has found the fewest colors so far."""

    round: int
    method: str
    colors: int
    core_vertices: int
    """The vertices that were left to search after peeling."""


@attrs.frozen(eq=False)
class FirstFitKept(Event):
    """The answer will rest on this first-fit coloring, unless another is announced."""

    order: Array
    """The vertices, as they were colored. Those left out came first, if they have a color.

    It is empty if the coloring did not come from first-fit.
    """
    colors: Array
    """Each vertex's color, or -1."""

    def trace(self) -> None:
        return None


@attrs.frozen(eq=False)
class HandedOver(Event):
    """`auto` has left the rest of the vertices to `deterministic`."""

    passes: int
    uncolored: int
