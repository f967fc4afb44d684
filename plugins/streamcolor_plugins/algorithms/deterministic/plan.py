"""The numbers that are fixed before an epoch starts."""

from collections.abc import Iterator
from typing import Self

import attrs

from streamcolor import InputError, flag
from streamcolor_plugins.algorithms.deterministic import arithmetic
from streamcolor_plugins.hashes.fields import prime_at_least

BLOCK = 1024
"""The edges that a kernel filters at a time, and whose costs it adds without a check."""
CELL_BITS = 30
"""The bits that name a proposed set. Vertices and degrees stay below this power of two."""
MASK_BITS_A_PASS = 8
"""The bits of a mask that one pass of the parity search for a partition of the colors fixes."""
_COLOR_BITS = 61


@attrs.frozen
class Plan:
    bits: int
    """k."""
    total_bits: int
    """The bits that the epoch's stages fix between them, at most."""
    stages: int
    precision: int
    """L."""
    prime: int
    """p."""
    scale: int
    """S: the integer that stands for 1 in a potential."""

    @classmethod
    def of(
        cls, num_vertices: int, uncolored: int, palette: int, extra_bits: int, lists: bool
    ) -> Self:
        """The plan for palettes of at most `palette` colors, which is 2 or more."""
        # A hashed split is sure to do only half as much as fixing bits does.
        total_bits = (palette - 1).bit_length() * (2 if lists else 1)
        paper_bits = arithmetic.pattern_limit(num_vertices, uncolored).bit_length() - 1
        bits = min(paper_bits + extra_bits, total_bits)
        stages = arithmetic.stage_count(total_bits, bits) + lists
        precision = max(1, (num_vertices - 1).bit_length(), stages)
        prime = prime_at_least(arithmetic.least_prime(precision, num_vertices, palette))
        scale = arithmetic.fixed_point_scale(precision, palette)
        plan = cls(bits, total_bits, stages, precision, prime, scale)
        patterns = max(1 << bits, 2 * uncolored if lists else 0)
        counters = uncolored * (1 << bits if lists else min(1 << bits, palette))
        if not (
            max(num_vertices, palette) < 1 << CELL_BITS
            and arithmetic.sums_fit(scale, uncolored, 2 * BLOCK)
            and arithmetic.entry_fits(patterns, 1 << plan.cost_bits)
            and counters < 1 << 32
        ):
            advice = (
                f"fewer {flag('extra_bits')}" if extra_bits else f"{flag('algorithm', 'greedy')}"
            )
            raise InputError(
                f"{num_vertices:,} vertices with degrees up to {palette - 1:,} are past the "
                f"range of this algorithm's 64-bit arithmetic. Use {advice}."
            )
        return plan

    def splits(self) -> Iterator[tuple[int, int]]:
        """For each stage that fixes bits: how many are fixed already, and how many it adds."""
        for stage in range(arithmetic.stage_count(self.total_bits, self.bits)):
            yield stage * self.bits, min(self.bits, self.total_bits - stage * self.bits)

    @property
    def cost_bits(self) -> int:
        return self.scale.bit_length()

    @property
    def attempts(self) -> int:
        """The batches to try before the fallback. One candidate in about 4L is sure to do."""
        return 4 * self.precision

    @property
    def hash_bits(self) -> int:
        """B: the parity search's hash has at least 8L values for each color of a palette."""
        return (self.scale // 2 - 1).bit_length()

    def hash_passes(self, search: str) -> int:
        """The most passes in which a stage finds its hash function."""
        if search == "exhaustive":
            return 2
        # Beside its bits and the exact test, the parity search may have to measure the potential.
        # After failed batches it never does, since they have measured it.
        return self.hash_bits + 1 + (1 if search == "parity" else self.attempts)

    def partition_passes(self, search: str) -> int:
        """The most passes in which a stage of list coloring finds its partition of the colors."""
        if search == "exhaustive":
            return 4
        by_parities = self.bits * -(-_COLOR_BITS // MASK_BITS_A_PASS) + 1
        return by_parities + (0 if search == "parity" else self.attempts)
