"""The integer steps on which the one-pass algorithms' proofs rest.

They are plain Python without loops, so that their lemmas can be checked symbolically.
Those that only add, multiply, divide and compare are also applied to whole arrays.
Epochs and levels count from 1.
"""

from typing import Any, TypeAlias

# An integer, or an array of them.
Integers: TypeAlias = Any


def epoch_count(edges: int, capacity: int) -> int:
    """The epochs that a stream reaches. A full buffer is emptied by the next edge only."""
    return max(1, (edges + capacity - 1) // capacity)


def level_of(degree: Integers, width: int) -> Integers:
    """The level ℓ with `(ℓ - 1)·width < degree ≤ ℓ·width`."""
    return (degree + width - 1) // width


def is_fast(buffer_degree: Integers, width: int) -> Integers:
    """Whether a vertex has gained more than a level's width in this epoch.

    If so, it was below its present level throughout all earlier epochs.
    """
    return buffer_degree > width


def is_below_level(degree: Integers, level: int, width: int) -> Integers:
    """Whether an edge goes to a level's sketch, given the larger degree of its ends on arrival.

    At most `width` degrees are in the level and not below it. So a vertex gains at most
    `width` edges there that the sketch misses, which bounds a fast block's degeneracy.
    """
    return degree <= (level - 1) * width


def fast_block(level: int, hashed: Integers, slow_blocks: int, fast_blocks: int) -> Integers:
    """A fast block's number. Slow blocks come first, and then each level's in turn."""
    return slow_blocks + (level - 1) * fast_blocks + hashed


def palette_color(block: Integers, color: Integers, palette_size: int) -> Integers:
    """A color below `palette_size`, moved to its block's own palette."""
    return block * palette_size + color


def copy_capacity(num_vertices: int, max_degree: int) -> int:
    """The most edges in a copy of Algorithm 3, which takes one while it has under 7n/Δ."""
    return (7 * num_vertices + max_degree - 1) // max_degree
