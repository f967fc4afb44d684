"""The passes over the lists. Each sees only L_x ∩ P_x, for the uncolored vertices."""

from typing import Any

import attrs
import numpy as np

from streamcolor import Array, Fold, Passes, Rows, State, frozen, kernel
from streamcolor_plugins.algorithms.deterministic.epoch import Partial
from streamcolor_plugins.algorithms.deterministic.folds import BLOCKERS, count_held, select_edges
from streamcolor_plugins.algorithms.lists.sieve import (
    AnyPartition,
    ParityPartition,
    Partition,
    Sieve,
)
from streamcolor_plugins.hashes.fields import apply_affine


@attrs.frozen(eq=False)
class ListFold(Fold):
    """A fold of sifted lists into one array."""

    reads_edges = False
    reads_lists = True
    sieve: Sieve

    def zeros(self) -> Array:
        raise NotImplementedError

    def add_rows(self, totals: Array, slots: Array, rows: Rows) -> None:
        raise NotImplementedError

    def empty(self) -> State:
        return {"lists": self.zeros()}

    def add_lists(self, state: State, vertices: Array, offsets: Array, colors: Array) -> None:
        self.add_rows(state["lists"], *self.sieve.sift(vertices, offsets, colors))

    def finish(self, state: State) -> Array:
        # The lists that no stream brings go in here, so that they count exactly once.
        totals = state["lists"].copy()
        for batch in self.sieve.default_lists():
            self.add_rows(totals, *self.sieve.sift(*batch))
        return totals


@attrs.frozen(eq=False)
class FindLargestColor(ListFold):
    digest_key = "FindLargestColor"
    title = "finding the largest color"

    def zeros(self) -> Array:
        return np.zeros(1, np.int64)

    def add_rows(self, totals: Array, slots: Array, rows: Rows) -> None:
        totals[0] = rows.values.max(initial=totals[0])

    def merge(self, state: State, other: State) -> State:
        return {"lists": np.maximum(state["lists"], other["lists"])}


@attrs.frozen(eq=False)
class ScorePartitions(ListFold):
    """For each partition, Σ (size of a list's largest part − 1): T in the paper's lemma."""

    digest_key = "ScorePartitions"
    title = "scoring partitions of the colors"
    partitions: tuple[Partition, ...]

    def zeros(self) -> Array:
        return np.zeros(len(self.partitions), np.int64)

    def add_rows(self, totals: Array, slots: Array, rows: Rows) -> None:
        coefficients = np.array([partition.coefficients for partition in self.partitions])
        add_worst_excess(totals, *rows, coefficients, self.partitions[0].bits)


@attrs.frozen(eq=False)
class CountAllowed(ListFold):
    """For each uncolored vertex and pattern, its list's colors in that pattern."""

    digest_key = "CountAllowed"
    title = "counting slack"
    partition: AnyPartition

    def zeros(self) -> Array:
        return np.zeros(len(self.sieve.partial.uncolored) << self.partition.bits, np.uint32)

    def add_rows(self, totals: Array, slots: Array, rows: Rows) -> None:
        partition = self.partition
        if isinstance(partition, Partition):
            _count_allowed(totals, slots, *rows, partition.coefficients, partition.bits)
        else:
            np.add.at(totals, _places(slots, rows, partition), np.uint32(1))


@attrs.frozen(eq=False)
class ScoreParityPartition(ListFold):
    """What `ScorePartitions` finds, for one partition by parities."""

    digest_key = "ScoreParityPartition"
    title = "scoring partitions of the colors"
    partition: ParityPartition

    def zeros(self) -> Array:
        return np.zeros(1, np.int64)

    def add_rows(self, totals: Array, slots: Array, rows: Rows) -> None:
        places = _places(np.arange(len(slots)), rows, self.partition)
        parts, sizes = np.unique(places, return_counts=True)
        largest = np.zeros(len(slots), np.int64)
        np.maximum.at(largest, parts >> self.partition.bits, sizes)
        totals += largest.sum() - len(slots)


def _places(slots: Array, rows: Rows, partition: ParityPartition) -> Array:
    """For each color, the number of its row's slot followed by the bits of its pattern."""
    places = partition.patterns(rows.values)
    places |= np.repeat(slots << partition.bits, np.diff(rows.offsets))
    return places


@attrs.frozen(eq=False)
class HoldColors(ListFold):
    """The colors themselves, in rows whose sizes are known. Each row is written once."""

    digest_key = "HoldColors"
    title = "holding the colors left"
    offsets: Array = attrs.field(converter=frozen)

    def zeros(self) -> Array:
        return np.zeros(self.offsets[-1], np.int64)

    def add_rows(self, totals: Array, slots: Array, rows: Rows) -> None:
        _copy_rows(totals, self.offsets, slots, *rows)


@attrs.frozen(eq=False)
class CountHeld(Fold):
    """For each held color, the neighbors of its vertex that have it."""

    digest_key = "CountHeld"
    title = "counting slack"
    partial: Partial
    tags: Array = attrs.field(converter=frozen)
    held: Rows

    def empty(self) -> State:
        return {"used": np.zeros(len(self.held.values), np.uint32)}

    def add_edges(self, state: State, edges: Array) -> None:
        blockers = select_edges(edges, self.tags, BLOCKERS)
        count_held(state["used"], blockers, self.partial.colors, self.partial.slots, self.held)


@attrs.frozen(eq=False)
class Together(Fold):
    """One pass for a fold of the lists and a fold of the edges. Their keys differ."""

    digest_key = "Together"
    reads_lists = True
    title: str
    of_lists: ListFold
    of_edges: Fold

    def empty(self) -> State:
        return self.of_lists.empty() | self.of_edges.empty()

    def add_edges(self, state: State, edges: Array) -> None:
        self.of_edges.add_edges(state, edges)

    def add_lists(self, state: State, vertices: Array, offsets: Array, colors: Array) -> None:
        self.of_lists.add_lists(state, vertices, offsets, colors)

    def seal(self, state: State) -> State:
        return state | self.of_edges.seal(state)

    def merge(self, state: State, other: State) -> State:
        lists = self.of_lists.merge({"lists": state.pop("lists")}, {"lists": other.pop("lists")})
        return lists | self.of_edges.merge(state, other)

    def finish(self, state: State) -> tuple[Array, Any]:
        return self.of_lists.finish(state), self.of_edges.finish(state)

    def state_bytes(self) -> int:
        return self.of_lists.state_bytes() + self.of_edges.state_bytes()


def scan_lists(fold: ListFold) -> Passes[Array]:
    """The fold's result. It takes no pass if no uncolored vertex has a list."""
    if len(fold.sieve.unlisted) == len(fold.sieve.partial.uncolored):
        return fold.finish(fold.empty())
    totals: Array = yield fold
    return totals


@kernel
def add_worst_excess(
    totals: Array, offsets: Array, colors: Array, coefficients: Array, bits: int
) -> None:
    """Add the rows' worst excess under each partition, given by a row of coefficients."""
    mask = (1 << bits) - 1
    patterns, counts = np.empty(len(colors), np.uint64), np.zeros(mask + 1, np.int64)
    for member in range(len(coefficients)):
        multiplier, ratio, offset, prime = coefficients[member]
        for place in range(len(colors)):
            patterns[place] = apply_affine(multiplier, ratio, offset, prime, colors[place]) & mask
        for index in range(len(offsets) - 1):
            row = patterns[offsets[index] : offsets[index + 1]]
            largest = 0
            if bits == 1:
                # The longest lists come with two patterns, and a sum needs no counters.
                for place in range(len(row)):
                    largest += np.int64(row[place])  # type: ignore[assignment]
                largest = max(largest, len(row) - largest)
            else:
                for place in range(len(row)):
                    counts[row[place]] += 1
                for place in range(len(row)):
                    largest = max(largest, counts[row[place]])
                    counts[row[place]] = 0
            totals[member] += largest - 1


@kernel
def _count_allowed(
    allowed: Array, slots: Array, offsets: Array, colors: Array, coefficients: Array, bits: int
) -> None:
    multiplier, ratio, offset, prime = coefficients
    mask = (1 << bits) - 1
    patterns = np.empty(len(colors), np.uint64)
    for place in range(len(colors)):
        patterns[place] = apply_affine(multiplier, ratio, offset, prime, colors[place]) & mask
    for index in range(len(slots)):
        counts, row = allowed[slots[index] << bits :], patterns[offsets[index] : offsets[index + 1]]
        for place in range(len(row)):
            counts[row[place]] += 1


@kernel
def _copy_rows(held: Array, starts: Array, slots: Array, offsets: Array, colors: Array) -> None:
    for index in range(len(slots)):
        start, stop = starts[slots[index]], starts[slots[index] + 1]
        # The sizes agree, unless a list has changed since the last pass.
        for place in range(min(stop - start, offsets[index + 1] - offsets[index])):
            held[start + place] = colors[offsets[index] + place]
