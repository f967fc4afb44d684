"""Grouping 64-bit keys by their high bits, which is all the order that edges ever need."""

import functools
from typing import Any

import numpy as np

from streamcolor._base.kernel import Array, frozen, kernel


def group_keys(keys: Array, shift: int, first: int, count: int, grouped: Array) -> Array:
    """Copy uint64 keys into `grouped`, by rising `key >> shift`, in linear time.

    Group `i` has the keys with `key >> shift == first + i`, in their old order. Every key must be
    in one of the `count` groups. Returns where each group starts, and then where the last ends.
    """
    bounds = np.zeros(count + 2, np.int64)
    arguments = (frozen(keys), np.uint64(shift), np.uint64(first), bounds, grouped)
    if len(grouped) < len(keys) or not _compiled()(*arguments):
        raise ValueError("a key is outside the groups, or there is no room for it")
    return bounds[:-1]


@functools.cache
def _compiled() -> Any:
    # On first use, since `import streamcolor` must not load Numba.
    return kernel(_scatter)


def _scatter(keys: Array, shift: Any, first: Any, bounds: Array, grouped: Array) -> bool:
    one, two, count = np.uint64(1), np.uint64(2), np.uint64(len(bounds) - 2)
    for index in range(len(keys)):
        group = (keys[index] >> shift) - first
        if group >= count:
            return False
        bounds[group + two] += 1
    for index in range(2, len(bounds)):
        bounds[index] += bounds[index - 1]
    for index in range(len(keys)):
        cursor = (keys[index] >> shift) - first + one
        place = bounds[cursor]
        bounds[cursor] = place + 1
        grouped[np.uint64(place)] = keys[index]
    return True
