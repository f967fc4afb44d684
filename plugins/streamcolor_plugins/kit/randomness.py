"""Random numbers and hashes. Unlike NumPy's generators, they are the same in every version."""

from typing import Any

import numpy as np

from streamcolor import Array, kernel, lean
from streamcolor_plugins.kit.integers import HALF, wide


def noise(count: int, seed: int) -> Array:
    """Random keys (uint32), from SplitMix64."""
    mixed = np.arange(1, count + 1, dtype=np.uint64)
    mixed *= np.uint64(0x9E3779B97F4A7C15)
    mixed += np.uint64(seed * 0xD1342543DE82EF95 % 2**64)
    for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB)):
        mixed ^= mixed >> np.uint64(shift)
        mixed *= np.uint64(factor)
    mixed >>= HALF
    return mixed.astype(np.uint32)


def seeded(*numbers: int) -> Array:
    """A state for `draw`, in an array so that a kernel can leave it for its next call."""
    state = 0
    for number in (*numbers, 0):
        state = (state + number + 1) * 0x9E3779B97F4A7C15 % 2**64
        state ^= state >> 29
    return np.array([state], np.uint64)


@kernel
def draw(state: Any, count: int) -> tuple[Any, int]:
    """The next state of Knuth's linear congruential generator, and a number below `count`."""
    state = state * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return state, wide((state >> HALF) * np.uint64(count) >> HALF)


@lean
def hash_below(key: int, count: int) -> int:
    """A number below `count`, such as a key's first slot in a table, by Fibonacci hashing."""
    return (key * 0x9E3779B1 & 0xFFFFFFFF) * count >> 32
