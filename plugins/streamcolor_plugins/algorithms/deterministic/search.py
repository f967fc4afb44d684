"""Finding a hash function under which the potential grows by at most 1 + 1/(2L).

The proof needs only one such function, and a pass can tell exactly whether it has one. So
the search scores a few fixed candidates a pass. If 4L such batches fail it runs the paper's
search, which cannot fail. Where that would take too long, it goes on with batches that
cover the whole Carter-Wegman family, which ends too, but within no useful bound on passes.
"""

import hashlib
import itertools
import math
from collections.abc import Iterator, Sequence

import attrs
import numpy as np

from streamcolor import AlgorithmError, Array, HashFamily, Passes, UsageError
from streamcolor_plugins.algorithms.deterministic import arithmetic
from streamcolor_plugins.algorithms.deterministic.choices import CANDIDATES, Choices
from streamcolor_plugins.algorithms.deterministic.folds import ScoreCandidates
from streamcolor_plugins.algorithms.deterministic.plan import Plan
from streamcolor_plugins.hashes.carter_wegman import CarterWegman

FALLBACK_PRIME = 1 << 17
"""The most counters for which the fallback is the paper's search."""
FALLBACK_WORK = 1 << 32
"""The most steps a pass for which it is. Both are constants, so no budget changes a coloring."""
SELECTED_WORK = 1 << 40
"""The most steps a pass when the user asks for the paper's search."""


@attrs.frozen(eq=False)
class Found:
    """What a search settled on. Potentials are in fixed point."""

    patterns: Array
    before: int
    after: int
    search: str
    passes: int


def fixed_bytes(size: int, *context: object) -> bytes:
    """Bytes that look random and depend on `context` alone."""
    return hashlib.shake_256(" ".join(map(str, context)).encode()).digest(size)


def covering(size: int, batch: int) -> Iterator[list[int]]:
    """Every number below `size` once, in batches. A long stride keeps a batch's members unlike."""
    golden = (math.isqrt(5 * size * size) - size) // 2
    stride = next(step for step in itertools.count(golden) if math.gcd(step, size) == 1)
    for start in range(0, size, batch):
        yield [(index + 1) * stride % size for index in range(start, min(start + batch, size))]


@attrs.frozen(eq=False)
class HashSearch:
    """One stage's search."""

    plan: Plan
    choices: Choices
    tags: Array
    slots: Array
    uncolored: Array
    degree_sum: int

    def batched(self, family: HashFamily, epoch: int, stage: int) -> Passes[Found]:
        """The default search, with its fallbacks."""
        key_size = getattr(family, "key_size", HashFamily().key_size)
        size = key_size(len(self.tags), self.plan.prime)
        for attempt in range(self.plan.attempts):
            context = len(self.tags), epoch, stage, attempt
            keys = [fixed_bytes(size, "hash", *context, lane) for lane in range(CANDIDATES)]
            if found := (yield from self._try(family, keys, "batched", attempt + 1)):
                return found
        if self.plan.prime <= FALLBACK_PRIME and self._family_fits(FALLBACK_WORK):
            return (yield from self.exhaustive(self.plan.attempts))
        batches = covering(self.plan.prime**2, CANDIDATES)
        for passes, members in enumerate(batches, self.plan.attempts + 1):
            keys = [_key(members[lane % len(members)]) for lane in range(CANDIDATES)]
            if found := (yield from self._try(CarterWegman(), keys, "covering", passes)):
                return found
        raise AlgorithmError(
            "no hash function keeps the potential within its bound, which the proof rules out. "
            "The input must give the same edges in every pass."
        )

    def exhaustive(self, passes_so_far: int = 0) -> Passes[Found]:
        """The paper's search."""
        from streamcolor_plugins.algorithms.deterministic.exhaustive import search_family

        if not self._family_fits(SELECTED_WORK):
            raise UsageError(
                f"--search exhaustive would score {self.plan.prime**2:,} hash functions on up "
                f"to {self.degree_sum // 2:,} edges, which is out of reach. Use --search batched."
            )
        member, before, after = yield from search_family(self.tags, self.slots, self.choices)
        table = self.choices.table(CarterWegman(), [_key(member)], self.uncolored, len(self.tags))
        patterns = table[:, 0] >> self.plan.cost_bits
        return Found(patterns, before, after, "exhaustive", passes_so_far + 2)

    def _try(
        self, family: HashFamily, keys: Sequence[bytes], search: str, passes: int
    ) -> Passes[Found | None]:
        table = self.choices.table(family, keys, self.uncolored, len(self.tags))
        fold = ScoreCandidates(self.tags, self.slots, table, self.plan.cost_bits)
        *potentials, before = yield fold
        after = min(potentials)
        if not arithmetic.accepts(after, arithmetic.growth_limit(before, self.plan.precision)):
            return None
        patterns = table[:, potentials.index(after)] >> self.plan.cost_bits
        return Found(patterns, before, after, search, passes)

    def _family_fits(self, work: int) -> bool:
        """Whether the paper's search takes at most `work` steps, and its sums fit 64 bits."""
        terms = self.plan.prime * self.degree_sum
        widest = int(np.diff(self.choices.offsets).max())
        in_range = arithmetic.sums_fit(self.plan.scale, len(self.uncolored), terms)
        return in_range and terms // 2 * widest <= work


def _key(member: int) -> bytes:
    """The Carter-Wegman key of a·p + b."""
    return member.to_bytes(32, "little")
