"""Scoring every parity function at once.

A seed s stands for the function that takes x to the parity of `x & s`. Given a weight for each
x, the Walsh-Hadamard transform gives each seed the sum of the weights, taken with a minus
sign where the parity is odd. For N weights it takes N log N additions.
"""

import numpy as np

from streamcolor import Array, kernel


def table_size(count: int) -> int:
    """The least power of two with a place for the exclusive-or of any two numbers below `count`."""
    return 1 << max(count - 1, 0).bit_length()


def best_seed(weights: Array) -> int:
    """The first seed with the least signed sum, which is at most the mean, `weights[0]`.

    The weights (int64, a power of two of them) are overwritten with every seed's sum.
    """
    for level in range(len(weights).bit_length() - 1):
        _butterflies(weights, 1 << level)
    return int(weights.argmin())


def parities(values: Array, seed: int) -> Array:
    """The parity of `value & seed`, as uint8, for each of some non-negative values."""
    odd: Array = np.bitwise_count(values & seed) & np.uint8(1)
    return odd


@kernel
def _butterflies(sums: Array, distance: int) -> None:
    for start in range(0, len(sums), 2 * distance):
        for low in range(start, start + distance):
            even, odd = sums[low], sums[low + distance]
            sums[low], sums[low + distance] = even + odd, even - odd
