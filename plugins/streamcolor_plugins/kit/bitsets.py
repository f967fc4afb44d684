"""Sets as the bits of uint64 words."""

import numpy as np

from streamcolor import Array, count_bits, kernel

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


def packed(flags: Array) -> Array:
    """The last axis of a bool array, as the bits of uint64 words, with at least one to spare."""
    words = np.zeros((*flags.shape[:-1], flags.shape[-1] // 64 + 1), np.uint64)
    octets = np.packbits(flags, axis=-1, bitorder="little")
    words.view(np.uint8)[..., : octets.shape[-1]] = octets
    return words
