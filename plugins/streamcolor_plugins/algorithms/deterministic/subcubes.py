"""Algorithm 1's stages: each proposed set is a subcube, the colors with given low bits.

Low bits are fixed first because they split any palette `0..d` evenly.
"""

import numpy as np

from streamcolor import Array, Graph, Passes, frozen, kernel
from streamcolor_plugins.algorithms._published import published
from streamcolor_plugins.algorithms.deterministic import arithmetic
from streamcolor_plugins.algorithms.deterministic.algorithm import EpochAlgorithm, one_of
from streamcolor_plugins.algorithms.deterministic.choices import Choices
from streamcolor_plugins.algorithms.deterministic.epoch import Epoch
from streamcolor_plugins.algorithms.deterministic.folds import NO_CELL, CountUsed
from streamcolor_plugins.algorithms.deterministic.plan import CELL_BITS

_subcube_size = kernel(arithmetic.subcube_size)


class Deterministic(EpochAlgorithm):
    """At most Δ+1 colors, with no randomness, in memory that grows with the vertices only."""

    name = "deterministic"
    _bytes_per_vertex = 136

    @published("deterministic")
    def __init__(
        self,
        *,
        search: str = "batched",
        palette_size: str = "degree",
        extra_bits: int = 0,
        hash: object = "carter-wegman",
        offline: object = "first-fit",
    ) -> None:
        super().__init__(search, extra_bits, hash, offline)
        one_of("palette_size", palette_size, "degree", "max-degree")
        self.palette = "degree" if palette_size == "degree" else "max-degree"

    def _most_patterns(self, graph: Graph) -> int:
        return graph.num_vertices * min(2 << self.extra_bits, max(2, graph.max_degree + 1))

    def _propose(self, epoch: Epoch) -> Passes[tuple[Array, Array]]:
        palettes = self._palette_sizes(epoch.graph, epoch.partial).astype(np.uint32)
        low_bits = np.zeros(len(palettes), np.int64)
        for fixed, bits in epoch.plan.splits():
            low_bits |= (yield from _stage(epoch, palettes, low_bits, fixed, bits)) << fixed
        return low_bits, low_bits


def _stage(epoch: Epoch, palettes: Array, low_bits: Array, fixed: int, bits: int) -> Passes[Array]:
    partial = epoch.partial
    offsets, allowed = count_allowed(palettes, low_bits, fixed, bits)
    tags, places = _locate(partial.colors, palettes, low_bits, offsets, fixed, bits)
    if partial.any_colored:
        used = (yield CountUsed(tags, places, len(allowed)))["used"]
    else:
        used = np.zeros(len(allowed), np.uint32)
    choices = Choices.weigh(epoch.plan, offsets, allowed, used)
    running_slack = choices.running_slack(allowed, used)
    del places, allowed, used
    return (yield from epoch.choose(frozen(tags), choices, running_slack, bits))


@kernel
def count_allowed(palettes: Array, low_bits: Array, fixed: int, bits: int) -> tuple[Array, Array]:
    """Rows of each pattern's colors in the palette. A row stops where the palette does."""
    offsets = np.empty(len(palettes) + 1, np.int64)
    offsets[0] = 0
    for row in range(len(palettes)):
        size = _subcube_size(palettes[row], low_bits[row], 1 << fixed)
        offsets[row + 1] = offsets[row] + min(size, 1 << bits)
    allowed = np.empty(offsets[-1], np.uint32)
    for row in range(len(palettes)):
        for pattern in range(offsets[row + 1] - offsets[row]):
            residue = low_bits[row] | pattern << fixed
            allowed[offsets[row] + pattern] = _subcube_size(
                palettes[row], residue, 1 << (fixed + bits)
            )
    return offsets, allowed


@kernel
def _locate(
    colors: Array, palettes: Array, low_bits: Array, offsets: Array, fixed: int, bits: int
) -> tuple[Array, Array]:
    """The tags and places that `CountUsed` takes. Only colors inside a palette count."""
    tags, places = np.empty(len(colors), np.uint32), np.empty((len(colors), 2), np.uint32)
    row = 0
    for vertex in range(len(colors)):
        color = colors[vertex]
        if color < 0:
            tags[vertex] = low_bits[row] << 1
            places[vertex, 0], places[vertex, 1] = offsets[row], palettes[row]
            row += 1
        else:
            inside = color < 1 << CELL_BITS
            tags[vertex] = (color & ((1 << fixed) - 1)) << 1 | 1 if inside else NO_CELL
            places[vertex, 0], places[vertex, 1] = color >> fixed & ((1 << bits) - 1), color
    return tags, places
