"""The proposed sets of list coloring, and cutting a streamed list down to one.

A proposed set is a path: one pattern under each partition so far. The partitions are a few
numbers each, so a list can be sifted through them whenever it arrives.
"""

from collections.abc import Iterator
from typing import NamedTuple, Self

import attrs
import numpy as np

from streamcolor import Array, Graph, Rows, frozen, kernel
from streamcolor_plugins.algorithms._walsh import parities
from streamcolor_plugins.algorithms.deterministic.algorithm import degrees_of
from streamcolor_plugins.algorithms.deterministic.completion import offsets_of, ranges
from streamcolor_plugins.algorithms.deterministic.epoch import Partial
from streamcolor_plugins.algorithms.deterministic.folds import NO_CELL
from streamcolor_plugins.algorithms.deterministic.plan import CELL_BITS
from streamcolor_plugins.hashes.fields import affine, affine_map, apply_affine, parity

GENERATED_AT_ONCE = 1 << 15
"""About how many colors of the lists `0..deg` are written out at a time."""


class Partition(NamedTuple):
    """Color c has the pattern `(multiplier · c + offset) mod prime mod 2^bits`."""

    multiplier: int
    offset: int
    prime: int
    bits: int

    @classmethod
    def numbered(cls, number: int, prime: int, bits: int) -> Self:
        """A member of the family, whose prime · (prime − 1) members have multipliers above 0."""
        return cls(1 + number // prime, number % prime, prime, bits)

    @property
    def coefficients(self) -> Array:
        return affine_map(self.multiplier, self.offset, self.prime)

    @property
    def levels(self) -> tuple[Array, Array]:
        """The rows of coefficients that a `Sieve` applies in turn, and the bits that each gives."""
        return self.coefficients[None], np.array([self.bits])

    def patterns(self, colors: Array) -> Array:
        """Each color's pattern, or -1 for one that is outside `0..prime-1`."""
        inside = (colors >= 0) & (colors < self.prime)
        patterns = affine(self.multiplier, self.offset, colors * inside, self.prime)
        patterns &= (1 << self.bits) - 1
        patterns[~inside] = -1
        return patterns


class ParityPartition(NamedTuple):
    """Bit i of the pattern of a color c below `prime` is the parity of `c & masks[i]`."""

    masks: tuple[int, ...]
    prime: int

    @property
    def bits(self) -> int:
        return len(self.masks)

    @property
    def levels(self) -> tuple[Array, Array]:
        """As for a `Partition`. A row with 0 for its prime has a mask for its multiplier."""
        rows = np.array([(mask, 0, 0, 0) for mask in self.masks], np.uint64)
        return rows, np.ones(self.bits, np.int64)

    def patterns(self, colors: Array) -> Array:
        """Each color's pattern, or -1 for one that is outside `0..prime-1`."""
        patterns = np.zeros(len(colors), np.int64)
        for mask in reversed(self.masks):
            patterns <<= 1
            patterns |= parities(colors, mask)
        patterns[(colors < 0) | (colors >= self.prime)] = -1
        return patterns


AnyPartition = Partition | ParityPartition


@attrs.frozen(eq=False)
class Sieve:
    partial: Partial
    degrees: Array = attrs.field(converter=frozen)
    unlisted: Array
    """The uncolored vertices with no list, which may take `0..deg`."""
    paths: Array = attrs.field(converter=frozen)
    """Each vertex's patterns so far, the first in the low bits. For a colored vertex they are
    its color's, or -1 if that lies in no pattern."""
    coefficients: Array = attrs.field(converter=frozen)
    """The `levels` of the partitions so far."""
    bits: Array = attrs.field(converter=frozen)

    @classmethod
    def whole(cls, graph: Graph, partial: Partial) -> Self:
        """The sieve that keeps the deg + 1 least colors of each uncolored vertex's list."""
        unlisted = partial.uncolored
        if graph.has_list is not None:
            unlisted = unlisted[np.logical_not(graph.has_list[unlisted])]
        paths = np.zeros(graph.num_vertices, np.int64)
        no_partitions = np.zeros((0, 4), np.uint64), np.zeros(0, np.int64)
        return cls(partial, degrees_of(graph), unlisted, paths, *no_partitions)

    def refined(self, partition: AnyPartition, chosen: Array) -> Self:
        """The sieve after each uncolored vertex has chosen a pattern of this partition."""
        patterns = partition.patterns(self.partial.colors)
        patterns[self.partial.uncolored] = chosen
        coefficients, bits = partition.levels
        return attrs.evolve(
            self,
            paths=np.where(patterns < 0, -1, self.paths | patterns << int(self.bits.sum())),
            coefficients=np.vstack([self.coefficients, coefficients]),
            bits=np.append(self.bits, bits),
        )

    def tags(self) -> Array:
        """The tags that the passes over the edges filter by."""
        cells = self.paths
        if self.bits.sum() > CELL_BITS:
            cells = np.unique(cells, return_inverse=True)[1]
        tags: Array = (cells << 1 | (self.partial.colors >= 0)).astype(np.uint32)
        tags[self.paths < 0] = NO_CELL
        return frozen(tags)

    def sift(self, vertices: Array, offsets: Array, colors: Array) -> tuple[Array, Rows]:
        """A batch's uncolored vertices, as places in U, and L_x ∩ P_x for each."""
        batch = frozen(vertices), frozen(offsets), frozen(colors)
        known = self.partial.colors, self.partial.slots, self.degrees, self.paths
        slots, kept_offsets, kept = _sift(*batch, *known, self.coefficients, self.bits)
        return slots, Rows(kept_offsets, kept)

    def default_lists(self) -> Iterator[tuple[Array, Array, Array]]:
        """The lists that no stream brings, in batches like those that it does."""
        sizes = self.degrees[self.unlisted] + 1
        starts = offsets_of(sizes)
        first = 0
        while first < len(sizes):
            stop = min(len(sizes), int(np.searchsorted(starts, starts[first] + GENERATED_AT_ONCE)))
            yield self.unlisted[first:stop].astype(np.uint32), *ranges(sizes[first:stop])
            first = stop


@kernel
def _sift(
    vertices: Array,
    offsets: Array,
    lists: Array,
    colors: Array,
    slots: Array,
    degrees: Array,
    paths: Array,
    coefficients: Array,
    bits: Array,
) -> tuple[Array, Array, Array]:
    kept_slots = np.empty(len(vertices), np.int64)
    kept_offsets = np.zeros(len(vertices) + 1, np.int64)
    kept = np.empty(len(lists), np.int64)
    matches = np.empty(len(lists), np.uint64)
    rows = 0
    for index in range(len(vertices)):
        vertex = vertices[index]
        if colors[vertex] >= 0:
            continue
        size = min(offsets[index + 1] - offsets[index], degrees[vertex] + 1)
        row, whole = kept[kept_offsets[rows] :], lists[offsets[index] :]
        for place in range(size):
            row[place] = whole[place]
        path = paths[vertex]
        # One partition at a time over the whole row: no branches, and each leaves less to do.
        for level in range(len(bits)):
            multiplier, ratio, offset, prime = coefficients[level]
            mask = (1 << bits[level]) - 1
            if prime:
                for place in range(size):
                    image = apply_affine(multiplier, ratio, offset, prime, row[place])
                    matches[place] = (image ^ path) & mask == 0
            else:
                for place in range(size):
                    matches[place] = parity(row[place] & np.int64(multiplier)) == path & 1
            count = np.uint64(0)
            for place in range(size):
                row[count] = row[place]
                count += matches[place]
            size, path = np.int64(count), path >> bits[level]
        kept_slots[rows], kept_offsets[rows + 1] = slots[vertex], kept_offsets[rows] + size
        rows += 1
    return kept_slots[:rows], kept_offsets[: rows + 1], kept[: kept_offsets[rows]]
