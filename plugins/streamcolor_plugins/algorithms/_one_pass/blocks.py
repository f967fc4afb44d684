"""Coloring the blocks of a partition, each from a palette of its own.

The blocks have no edges between them here, so one call of the offline backend colors
them all. Its answer is checked, since a session has no other edges to verify against.
"""

import numbers
from collections.abc import Iterable

import numpy as np

from streamcolor import Array, Graph, PluginError, Rows, UsageError, flag, frozen, load_plugin
from streamcolor_plugins.algorithms._one_pass import arithmetic
from streamcolor_plugins.algorithms._one_pass.sketches import (
    alike,
    chosen_keys,
    degree_limit,
    edges_of,
    sort_distinct,
)
from streamcolor_plugins.kit.peeling import by_least_degree
from streamcolor_plugins.kit.rows import fill_rows
from streamcolor_plugins.offline.first_fit import first_fit
from streamcolor_plugins.offline.smallest_last import SmallestLast

# What a query allocates at its peak, measured with the built-in backends.
QUERY_BYTES_PER_VERTEX = 160
QUERY_BYTES_PER_EDGE = 18
_MOST_BLOCKS = 1 << 31


def checked_blocks(blocks: object) -> int | None:
    """The option `blocks`, if it was given."""
    if blocks is None:
        return None
    whole = isinstance(blocks, numbers.Integral) and not isinstance(blocks, bool)
    if not whole or not 1 <= (count := int(str(blocks))) <= _MOST_BLOCKS:
        raise UsageError(
            f"{flag('blocks')} must be a whole number from 1 to {_MOST_BLOCKS:,}, not {blocks!r}."
        )
    return count


def usual_block_count(graph: Graph) -> int:
    """Δ / log n: the most random blocks that together take O(Δ) colors."""
    return max(1, graph.max_degree // max(graph.num_vertices - 1, 1).bit_length())


def random_block_colors(graph: Graph, blocks: int) -> int:
    """The most colors that this many random blocks take together, with high probability."""
    inside = min(graph.max_degree, degree_limit(graph.max_degree / blocks, graph.num_vertices))
    return blocks * (inside + 1)


def ranks(values: Array) -> Array:
    """Each non-negative value's place among the distinct ones (int64)."""
    limit = int(values.max(initial=0)) + 1
    if limit > 2 * len(values):
        return np.unique(values, return_inverse=True)[1].astype(np.int64, copy=False)
    present = np.zeros(limit, np.bool_)
    present[values] = True
    places: Array = np.cumsum(present, dtype=np.int64)[values]
    places -= 1
    return places


class BlockColorer:
    """An offline backend, as a one-pass algorithm uses it."""

    def __init__(self, selected: object) -> None:
        self.backend = load_plugin("offline", selected)
        self.name = selected if isinstance(selected, str) else type(self.backend).__name__
        if not callable(getattr(self.backend, "color", None)):
            raise UsageError(f"{selected!r} is not an offline colorer: it has no method `color`.")
        self.by_degeneracy = getattr(self.backend, "bound", None) == "degeneracy"
        """Whether it promises every block at most its degeneracy + 1 colors."""
        self.fallbacks = 0
        """How many blocks were recolored by smallest-last, over all queries."""

    def color(self, blocks: Array, stored: Iterable[Array], fast: Array | None = None) -> Array:
        """Colors without gaps that are proper on the `stored` edges and keep blocks apart.

        A block gets at most its degree + 1 colors, or its degeneracy + 1 if its vertices
        are `fast` or the backend is `by_degeneracy`. Only edges inside a block have any effect
        on the result.
        """
        if not len(blocks):
            return np.empty(0, np.int64)
        blocks = ranks(blocks)
        keys = chosen_keys([(edges, alike(edges, blocks)) for edges in stored])
        inner = edges_of(sort_distinct(keys))
        neighbors = Rows(*fill_rows(len(blocks), inner))
        local = self._checked(self.backend.color(neighbors), frozen(inner), len(blocks))
        if type(self.backend) is not SmallestLast:
            fast = np.ones(len(blocks), np.bool_) if self.by_degeneracy else fast
            local = self._within_bounds(local, blocks, neighbors, fast)
        return _on_fresh_palettes(blocks, local)

    def _checked(self, answer: object, edges: Array, count: int) -> Array:
        colors = np.asarray(answer)
        if colors.shape != (count,) or colors.dtype.kind not in "iu" or colors.min() < 0:
            raise PluginError(
                f"the offline colorer {self.name} must return a non-negative integer "
                "for each vertex."
            )
        colors = ranks(colors)
        if (clashes := alike(edges, colors)).any():
            u, v = edges[clashes.argmax()]
            raise PluginError(
                f"the offline colorer {self.name} gave the neighbors {u} and {v} one color."
            )
        return colors

    def _within_bounds(
        self, local: Array, blocks: Array, neighbors: Rows, fast: Array | None
    ) -> Array:
        """Fall back on smallest-last in each block where the backend used too many colors."""
        order, peeled_degree = by_least_degree(neighbors)
        degree = np.diff(neighbors.offsets)
        if fast is not None:
            degree[fast] = peeled_degree[fast]
        limit = np.zeros(blocks.max() + 1, np.int64)
        np.maximum.at(limit, blocks, degree + 1)

        colors = _on_fresh_palettes(blocks, local)
        block_of_color = np.empty(colors.max() + 1, np.int64)
        block_of_color[colors] = blocks
        over = np.bincount(block_of_color) > limit
        if not over.any():
            return local
        self.fallbacks += int(over.sum())
        return np.where(over[blocks], first_fit(order[::-1].astype(np.uint32), neighbors), local)


def _on_fresh_palettes(blocks: Array, local: Array) -> Array:
    return ranks(arithmetic.palette_color(blocks, local, int(local.max()) + 1))
