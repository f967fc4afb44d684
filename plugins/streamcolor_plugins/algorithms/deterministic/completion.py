"""The last step: color the vertices left, from their stored edges."""

import numpy as np

from streamcolor import Array, OfflineColorer, PluginError, Rows
from streamcolor_plugins.algorithms.deterministic.epoch import Partial
from streamcolor_plugins.algorithms.deterministic.folds import count_held
from streamcolor_plugins.kit.rows import adjacency


def offsets_of(sizes: Array) -> Array:
    """The offsets of rows of these sizes."""
    offsets = np.zeros(len(sizes) + 1, np.int64)
    np.cumsum(sizes, out=offsets[1:])
    return offsets


def ranges(sizes: Array) -> Rows:
    """The rows `0..size-1`."""
    offsets = offsets_of(sizes)
    values = np.arange(offsets[-1], dtype=np.int64)
    values -= np.repeat(offsets[:-1], sizes)
    return Rows(offsets, values)


def complete(partial: Partial, edges: Array, palettes: Rows, offline: OfflineColorer) -> Array:
    """All colors, given every edge at an uncolored vertex and deg + 1 colors for each."""
    allowed = _free_colors(partial, edges, palettes)
    inner = edges[(partial.colors[edges[:, 0]] < 0) & (partial.colors[edges[:, 1]] < 0)]
    neighbors = adjacency(len(partial.uncolored), partial.slots[inner])
    colors = np.asarray(offline.color(neighbors, allowed))
    if not _all_allowed(colors, allowed):
        raise PluginError(
            f"the offline colorer {type(offline).__name__} must return one of its allowed "
            "colors for each vertex, and did not."
        )
    return partial.extended(partial.uncolored, colors)


def _free_colors(partial: Partial, edges: Array, palettes: Rows) -> Rows:
    used = np.zeros(len(palettes.values), np.uint32)
    count_held(used, edges, partial.colors, partial.slots, palettes)
    free = used == 0
    return Rows(offsets_of(free)[palettes.offsets], palettes.values[free])


def _all_allowed(colors: Array, allowed: Rows) -> bool:
    if colors.shape != (allowed.num_rows,) or colors.dtype.kind not in "iu":
        return False
    matches = np.repeat(colors.astype(np.int64), np.diff(allowed.offsets)) == allowed.values
    return int(matches.sum()) == allowed.num_rows
