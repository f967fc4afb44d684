"""Sets as the bits of uint64 words."""

import numpy as np

from streamcolor import count_bits, kernel

ONE = np.uint64(1)
FULL = ~np.uint64(0)


@kernel
def lowest_bit(bits: np.uint64) -> int:
    """The place of the lowest bit that is set."""
    return count_bits(~bits & (bits - ONE))


@kernel
def bit(place: int) -> np.uint64:
    """The bit for a place, within its word."""
    return ONE << np.uint64(place & 63)
