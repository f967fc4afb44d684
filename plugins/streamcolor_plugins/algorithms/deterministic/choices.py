"""What each uncolored vertex may choose in one stage, and what a hash makes it choose."""

from collections.abc import Sequence
from typing import Any, Self

import attrs
import numpy as np

from streamcolor import AlgorithmError, Array, HashFamily, PluginError, Rows, frozen, kernel
from streamcolor_plugins.algorithms.deterministic import arithmetic
from streamcolor_plugins.algorithms.deterministic.folds import LANES
from streamcolor_plugins.algorithms.deterministic.plan import Plan

CANDIDATES = LANES - 1
"""The hash functions that one pass scores. The last lane has the potential before the stage."""
HASHED_AT_ONCE = 8192

_slack = kernel(arithmetic.slack)
_share_unit = kernel(arithmetic.share_unit)
_share_end = kernel(arithmetic.share_end)
_cost_above = kernel(arithmetic.cost_above)
_cost_below = kernel(arithmetic.cost_below)


@attrs.frozen(eq=False)
class Choices:
    """A row of patterns for each uncolored vertex, each with its cost and its share of [p]."""

    offsets: Array = attrs.field(converter=frozen)
    entries: Array = attrs.field(converter=frozen)
    """`pattern << cost_bits | cost`, rising along a row. The cost is 1/slack, rounded up."""
    ends: Array = attrs.field(converter=frozen)
    """Where each pattern's share ends. It starts where the one before it in the row ends."""
    costs_before: Array = attrs.field(converter=frozen)
    """For each row, 1/slack of the whole proposed set, rounded down."""
    prime: int
    cost_bits: int

    @classmethod
    def weigh(
        cls, plan: Plan, offsets: Array, allowed: Array, used: Array, patterns: Array | None = None
    ) -> Self:
        """From each pattern's counts (uint32). By default, a row's patterns are 0, 1, 2, ..."""
        entries, ends = np.empty(len(allowed), np.int64), np.empty(len(allowed), np.int64)
        costs_before = np.empty(len(offsets) - 1, np.int64)
        named = np.zeros(0, np.int64) if patterns is None else patterns
        inputs = frozen(offsets), frozen(allowed), frozen(used), frozen(named)
        numbers = plan.prime, plan.scale, plan.cost_bits
        if not _weigh(entries, ends, costs_before, *inputs, *numbers):
            raise AlgorithmError(
                "a vertex has no free color left, which its degree rules out. "
                "The input must give the same edges and lists in every pass."
            )
        return cls(offsets, entries, ends, costs_before, plan.prime, plan.cost_bits)

    def table(
        self, family: HashFamily, keys: Sequence[bytes], vertices: Array, domain: int
    ) -> Array:
        """The scoring table: the entry that each vertex takes under each key, a lane a key."""
        table = _aligned_rows(len(vertices))
        for start in range(0, len(vertices), HASHED_AT_ONCE):
            part = frozen(vertices[start : start + HASHED_AT_ONCE])
            hashed = np.empty((len(keys), len(part)), np.int64)
            for lane, key in enumerate(keys):
                values = np.asarray(family.hash(key, part, domain, self.prime))
                if values.shape != part.shape or values.dtype.kind not in "iu":
                    raise _broken_hash(family, self.prime)
                hashed[lane] = values
            if hashed.view(np.uint64).max() >= self.prime:
                raise _broken_hash(family, self.prime)
            _choose(table, start, hashed, self.offsets, self.entries, self.ends, self.costs_before)
        return table

    def table_of(self, taken: Array) -> Array:
        """The scoring table in which each vertex takes the given entry in every lane."""
        table = _aligned_rows(len(taken))
        table[:, :CANDIDATES], table[:, CANDIDATES] = taken[:, None], self.costs_before
        return table

    def running_slack(self, allowed: Array, used: Array) -> Array:
        """Each pattern's slack plus that of all before it in its row. It overwrites `used`.

        With this, a range of any size can be shared out as [p] is.
        """
        sums = np.require(used, np.uint32, "W")
        _sum_slack(sums, self.offsets, frozen(allowed))
        return frozen(sums)

    def units(self, running_slack: Array, size: int) -> Array:
        """For each row, how many numbers below `size` stand for one unit of slack."""
        totals: Any = running_slack[self.offsets[1:] - 1].astype(np.int64)
        return np.asarray(arithmetic.share_unit(size, totals))

    def shares(self) -> Rows:
        """The size of each pattern's share of [p]."""
        return self._sizes(self.ends)

    def shares_of(self, size: int, running_slack: Array) -> Rows:
        """The size of each pattern's share of the numbers below `size`."""
        ends = np.repeat(self.units(running_slack, size), np.diff(self.offsets))
        ends *= running_slack
        return self._sizes(np.minimum(ends, size, out=ends))

    def _sizes(self, ends: Array) -> Rows:
        sizes = np.diff(ends, prepend=0)
        sizes[self.offsets[:-1]] = ends[self.offsets[:-1]]
        return Rows(self.offsets, frozen(sizes))


def _broken_hash(family: HashFamily, size: int) -> PluginError:
    return PluginError(
        f"the hash backend {type(family).__name__} must return an integer in 0..{size - 1} "
        "for each value, and did not."
    )


def _aligned_rows(count: int) -> Array:
    """An empty table in which no row straddles two cache lines."""
    memory = np.empty((count + 1) * LANES, np.int64)
    skipped = -memory.ctypes.data // memory.itemsize % LANES
    return memory[skipped : skipped + count * LANES].reshape(count, LANES)


@kernel
def _weigh(
    entries: Array,
    ends: Array,
    costs_before: Array,
    offsets: Array,
    allowed: Array,
    used: Array,
    patterns: Array,
    prime: int,
    scale: int,
    cost_bits: int,
) -> bool:
    """Fill the first three arrays. False if some row has no slack."""
    for row in range(len(costs_before)):
        start, stop = offsets[row], offsets[row + 1]
        all_allowed = all_used = total = 0
        for place in range(start, stop):
            here, taken = int(np.int64(allowed[place])), int(np.int64(used[place]))
            all_allowed, all_used = all_allowed + here, all_used + taken
            slack = _slack(here, taken)
            total += slack
            ends[place] = total
            pattern = patterns[place] if len(patterns) else place - start
            entries[place] = pattern << cost_bits | _cost_above(scale, max(slack, 1))
        slack_before = _slack(all_allowed, all_used)
        if slack_before == 0:
            return False
        costs_before[row] = _cost_below(scale, slack_before)
        unit = _share_unit(prime, total)
        for place in range(start, stop):
            ends[place] = _share_end(ends[place], unit, prime)
    return True


@kernel
def _sum_slack(used: Array, offsets: Array, allowed: Array) -> None:
    for row in range(len(offsets) - 1):
        total = 0
        for place in range(offsets[row], offsets[row + 1]):
            total += _slack(int(np.int64(allowed[place])), int(np.int64(used[place])))
            used[place] = total


@kernel
def _choose(
    table: Array,
    first_row: int,
    hashed: Array,
    offsets: Array,
    entries: Array,
    ends: Array,
    costs_before: Array,
) -> None:
    for index in range(hashed.shape[1]):
        row = np.uint64(first_row + index)
        start, stop = np.uint64(offsets[row]), np.uint64(offsets[row + np.uint64(1)])
        for lane in range(len(hashed)):
            # A binary search for the first share that ends above the value, without branches.
            place, length = start, stop - start
            while length > 1:
                half = length >> np.uint64(1)
                place += half * np.uint64(ends[place + half - np.uint64(1)] <= hashed[lane, index])
                length -= half
            table[row, lane] = entries[place]
        table[row, CANDIDATES] = costs_before[row]
