"""What `two-pass`, `partition` and `palette` announce before they answer.

Each stores only the edges that could end up with one color at both ends. Edges are `(k, 2)`
uint32 arrays. A variant that announces the same records gets the same contracts. It should
set `announces_blocks` or `announces_samples`, so that they set memory aside for it.
"""

import attrs

from streamcolor import Array, Event

__all__ = ["BlocksStored", "SamplesColored"]


@attrs.frozen(eq=False, kw_only=True)
class BlocksStored(Event):
    """The vertices are split into blocks, each of which gets a palette of its own."""

    count: int
    """The number of blocks. Some may be empty."""
    blocks: Array
    """Each vertex's block (int64)."""
    edges: Array
    """The edges inside a block."""
    by_degeneracy: bool
    """Whether a block gets at most its degeneracy + 1 colors, and not just its degree + 1."""
    derandomized: bool = False
    """Whether the blocks were chosen so that at most m / `count` edges are inside them."""

    def trace(self) -> None:
        return None


@attrs.frozen(eq=False, kw_only=True)
class SamplesColored(Event):
    """Each vertex has taken one of the colors that it sampled from its palette."""

    samples: Array
    """A rising row of colors for each vertex. A row that is too short repeats its last color."""
    edges: Array
    """The edges whose ends have sampled a common color."""
    colors: Array
    """The colors, before an answer without lists has its gaps closed."""

    def trace(self) -> None:
        return None
