"""Finding a hash function under which the potential grows by at most 1 + 1/(2L).

The proof needs only one such function, and a pass can tell exactly whether it has one. So
the search scores a few fixed candidates a pass. If 4L such batches fail it runs the paper's
search if that is small enough, and otherwise the parity search. Neither can fail.
"""

import hashlib
from collections.abc import Sequence

import attrs
import numpy as np

from streamcolor import AlgorithmError, Array, HashFamily, Passes, UsageError, flag
from streamcolor_plugins.algorithms._watching import watched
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


@attrs.define(eq=False)
class HashSearch:
    """One stage's search."""

    plan: Plan
    choices: Choices
    running_slack: Array
    tags: Array
    slots: Array
    uncolored: Array
    degree_sum: int
    _passes: int = attrs.field(default=0, init=False)
    _before: int | None = attrs.field(default=None, init=False)
    """The potential before the stage, once a pass has measured it."""

    def batched(self, family: HashFamily, epoch: int, stage: int) -> Passes[Found]:
        """The default search, with its fallbacks."""
        key_size = getattr(family, "key_size", HashFamily().key_size)
        size = key_size(len(self.tags), self.plan.prime)
        for attempt in range(self.plan.attempts):
            context = len(self.tags), epoch, stage, attempt
            keys = [fixed_bytes(size, "hash", *context, lane) for lane in range(CANDIDATES)]
            if found := (yield from self._try(self._table(family, keys), "batched")):
                return found
        if self.plan.prime <= FALLBACK_PRIME and self._family_fits(FALLBACK_WORK):
            return (yield from self.exhaustive())
        return (yield from self.parity())

    def parity(self) -> Passes[Found]:
        """The search that fixes the hash one bit a pass, and then puts it to the exact test."""
        from streamcolor_plugins.algorithms.deterministic import parity

        choices = self.choices
        most = 2 * len(self.uncolored) * self.plan.scale
        if self._before is None and parity.fraction_bits(most) < parity.FRACTION_BITS:
            # Sums that leave room for the largest possible potential would be too coarse.
            yield from self._try(choices.table_of(choices.entries[choices.offsets[:-1]]), "parity")
        search = parity.search_parities(
            *(self.tags, self.slots, choices, self.running_slack, self.plan.hash_bits),
            most if self._before is None else self._before,
        )
        taken = yield from watched(search, self._count_pass)
        if found := (yield from self._try(choices.table_of(taken), "parity")):
            return found
        raise _no_hash()

    def exhaustive(self) -> Passes[Found]:
        """The paper's search."""
        from streamcolor_plugins.algorithms.deterministic.exhaustive import search_family

        if not self._family_fits(SELECTED_WORK):
            raise UsageError(
                f"{flag('search', 'exhaustive')} would score {self.plan.prime**2:,} hash "
                f"functions on up to {self.degree_sum // 2:,} edges, which is out of reach. Use "
                f"{flag('search', 'batched')} or {flag('search', 'parity')}."
            )
        search = search_family(self.tags, self.slots, self.choices)
        member, before, after = yield from watched(search, self._count_pass)
        if not self._accepts(before, after):
            raise _no_hash()
        patterns = self._table(CarterWegman(), [_key(member)])[:, 0] >> self.plan.cost_bits
        return Found(patterns, before, after, "exhaustive", self._passes)

    def _table(self, family: HashFamily, keys: Sequence[bytes]) -> Array:
        return self.choices.table(family, keys, self.uncolored, len(self.tags))

    def _count_pass(self) -> None:
        self._passes += 1

    def _try(self, table: Array, search: str) -> Passes[Found | None]:
        """Score a table's lanes, and take the best if it passes the exact test."""
        fold = ScoreCandidates(self.tags, self.slots, table, self.plan.cost_bits)
        *potentials, before = yield fold
        self._passes, self._before = self._passes + 1, before
        after = min(potentials)
        if not self._accepts(before, after):
            return None
        patterns = table[:, potentials.index(after)] >> self.plan.cost_bits
        return Found(patterns, before, after, search, self._passes)

    def _accepts(self, before: int, after: int) -> bool:
        """The exact test, which every search must pass. The lemmas on Φ and F are about it."""
        return arithmetic.accepts(after, arithmetic.growth_limit(before, self.plan.precision))

    def _family_fits(self, work: int) -> bool:
        """Whether the paper's search takes at most `work` steps, and its sums fit 64 bits."""
        terms = self.plan.prime * self.degree_sum
        widest = int(np.diff(self.choices.offsets).max())
        in_range = arithmetic.sums_fit(self.plan.scale, len(self.uncolored), terms)
        return in_range and terms // 2 * widest <= work


def _no_hash() -> AlgorithmError:
    return AlgorithmError(
        "no hash function keeps the potential within its bound, which the proof rules out. "
        "The input must give the same edges in every pass."
    )


def _key(member: int) -> bytes:
    """The Carter-Wegman key of a·p + b."""
    return member.to_bytes(32, "little")
