"""The part of a graph that a search for k colors needs.

A vertex with fewer than k neighbors can be set aside and colored last, and that repeats.
What is left is the k-core. Vertices with presets are never set aside.

Colors here are 0..k-1, with those of the presets first. The color k is no color.
"""

from typing import NamedTuple

import numpy as np

from streamcolor import Array, Rows, kernel
from streamcolor_plugins.kit.randomness import draw


class Core(NamedTuple):
    rows: Rows
    """Each vertex's neighbors, rising."""
    fixed: Array
    """Whether each vertex must keep its color."""
    num_colors: int
    preset_colors: int
    """How many of the colors belong to presets, and so cannot be renamed."""


def narrowed(core: Core, colors: Array) -> Array:
    """A coloring (uint32) that keeps the presets' classes and the largest of the others."""
    sizes = np.bincount(colors, minlength=core.num_colors)
    sizes[: core.preset_colors] = len(colors) + 1
    ranks = np.argsort(np.argsort(-sizes, kind="stable"))
    narrow: Array = np.minimum(ranks, core.num_colors).astype(np.uint32)[colors]
    return narrow


def completed(core: Core, colors: Array, random_state: Array) -> Array:
    """A copy in which each vertex with no color has taken one that fewest neighbors have."""
    whole = colors.copy()
    waiting = np.flatnonzero(colors == core.num_colors)
    _complete(*core.rows, waiting, np.empty(core.num_colors + 1, np.int64), whole, random_state)
    return whole


@kernel
def _complete(
    offsets: Array,
    neighbors: Array,
    waiting: Array,
    counts: Array,
    colors: Array,
    random_state: Array,
) -> None:
    for left in range(len(waiting), 0, -1):
        random_state[0], place = draw(random_state[0], left)
        vertex, waiting[place] = waiting[place], waiting[left - 1]
        for color in range(len(counts)):
            counts[color] = 0
        for index in range(offsets[vertex], offsets[vertex + 1]):
            counts[colors[neighbors[index]]] += 1
        best = 0
        for color in range(1, len(counts) - 1):
            if counts[color] < counts[best]:
                best = color
        colors[vertex] = best
