"""Finding a partition of the colors that shrinks the proposed lists by a factor of 2^(k/2).

A random member of the family does so on average, and a pass can tell exactly whether a
member does. The search has the same three steps as the hash search: fixed batches, then
the paper's search if it is small enough, and else a search among parities.
"""

import math
from typing import NamedTuple

import attrs
import numpy as np

from streamcolor import AlgorithmError, Array, Passes, Rows, UsageError, flag
from streamcolor_plugins.algorithms.deterministic import arithmetic, search
from streamcolor_plugins.algorithms.lists.folds import (
    ListFold,
    ScoreParityPartition,
    ScorePartitions,
    add_worst_excess,
    scan_lists,
)
from streamcolor_plugins.algorithms.lists.sieve import AnyPartition, Partition, Sieve
from streamcolor_plugins.hashes.fields import affine_map

CANDIDATES = 4
"""The partitions that one pass scores."""


class Split(NamedTuple):
    partition: AnyPartition
    worst_excess: int
    search: str


@attrs.frozen(eq=False)
class ScoreParts(ListFold):
    """The worst excess, summed over each run of `part_size` members of a range of the family."""

    digest_key = "ScoreParts"
    title = "scoring the whole family of partitions"
    prime: int
    bits: int
    members: range
    part_size: int

    def zeros(self) -> Array:
        return np.zeros(len(self.members[:: self.part_size]), np.int64)

    def add_rows(self, totals: Array, slots: Array, rows: Rows) -> None:
        start, stop = self.members.start, self.members.stop
        for run in range(start - start % self.prime, stop if len(slots) else 0, self.prime):
            numbers = np.arange(max(run, start), min(run + self.prime, stop))
            first = Partition.numbered(run, self.prime, self.bits)
            coefficients = np.tile(affine_map(first.multiplier, 0, self.prime), (len(numbers), 1))
            coefficients[:, 2] = numbers - run
            sums = np.zeros(len(numbers), np.int64)
            add_worst_excess(sums, *rows, coefficients, self.bits)
            np.add.at(totals, (numbers - start) // self.part_size, sums)


@attrs.frozen(eq=False)
class PartitionSearch:
    """One stage's search."""

    sieve: Sieve
    prime: int
    """q: above every color."""
    bits: int
    excess: int
    """Σ (|L_x ∩ P_x| − 1)."""

    @property
    def _family_size(self) -> int:
        return self.prime * (self.prime - 1)

    @property
    def _family_work(self) -> int:
        return self._family_size * (self.excess + len(self.sieve.partial.uncolored))

    def batched(self, attempts: int, epoch: int, stage: int) -> Passes[Split]:
        """The default search, with its fallbacks."""
        for attempt in range(attempts):
            context = len(self.sieve.paths), epoch, stage, attempt
            keys = [search.fixed_bytes(32, "split", *context, lane) for lane in range(CANDIDATES)]
            numbers = [int.from_bytes(key, "little") % self._family_size for key in keys]
            if split := (yield from self._try(numbers)):
                return split
        if self._family_work <= search.FALLBACK_WORK:
            return (yield from self.exhaustive())
        return (yield from self.parity())

    def parity(self) -> Passes[Split]:
        """The search that builds a partition from parities, and then puts it to the exact test."""
        from streamcolor_plugins.algorithms.lists.parity import search_masks

        partition = yield from search_masks(self.sieve, self.prime, self.bits)
        (worst,) = (yield from scan_lists(ScoreParityPartition(self.sieve, partition))).tolist()
        return self._accepted(Split(partition, worst, "parity"))

    def _accepted(self, split: Split) -> Split:
        """Put the result of a search that cannot fail to the exact test."""
        if arithmetic.split_accepted(split.worst_excess, self.excess, 1 << self.bits):
            return split
        raise AlgorithmError(
            "no partition of the colors shrinks the lists enough, which the proof rules out. "
            "The input must give the same lists in every pass."
        )

    def exhaustive(self) -> Passes[Split]:
        """The paper's search: four passes, each of which keeps the part with the least mean."""
        if self._family_work > search.SELECTED_WORK:
            raise UsageError(
                f"{flag('search', 'exhaustive')} would score {self._family_size:,} partitions of "
                "the colors on every list, which is out of reach. Use "
                f"{flag('search', 'batched')} or {flag('search', 'parity')}."
            )
        members = range(self._family_size)
        parts = max(2, math.isqrt(math.isqrt(len(members) - 1)) + 1)
        while True:
            size = -(-len(members) // parts)
            fold = ScoreParts(self.sieve, self.prime, self.bits, members, size)
            sums = (yield from scan_lists(fold)).tolist()
            best = least_mean(sums, size, len(members))
            members = members[best * size : (best + 1) * size]
            if len(members) == 1:
                partition = Partition.numbered(members[0], self.prime, self.bits)
                return self._accepted(Split(partition, sums[best], "exhaustive"))

    def _try(self, numbers: list[int]) -> Passes[Split | None]:
        partitions = tuple(Partition.numbered(number, self.prime, self.bits) for number in numbers)
        scores = yield from scan_lists(ScorePartitions(self.sieve, partitions))
        best = int(scores.argmin())
        if not arithmetic.split_accepted(int(scores[best]), self.excess, 1 << self.bits):
            return None
        return Split(partitions[best], int(scores[best]), "batched")


def least_mean(sums: list[int], size: int, members: int) -> int:
    """The part with the least mean. Each has `size` members but the last, which has the rest."""
    last_size = members - size * (len(sums) - 1)
    scaled = [total * last_size for total in sums[:-1]] + [sums[-1] * size]
    return scaled.index(min(scaled))
