"""Grouping 64-bit keys by some of their bits, which is all the order that edges ever need."""

import numpy as np

from streamcolor._base.kernel import Array, frozen


def group_keys(
    keys: Array, shift: int, first: int, count: int, grouped: Array, mask: int = 2**64 - 1
) -> Array:
    """Copy uint64 keys into `grouped`, group by group, in linear time.

    Group `i` has the keys with `(key & mask) >> shift == first + i`, in their old order. Every key
    must be in one of the `count` groups. Returns where each group starts, and where the last ends.
    """
    from streamcolor._base.scatter import scatter

    bounds = np.zeros(count + 2, np.int64)
    bits = np.uint64(mask), np.uint64(shift), np.uint64(first)
    if len(grouped) < len(keys) or not scatter(frozen(keys), *bits, bounds, grouped):
        raise ValueError("a key is outside the groups, or there is no room for it")
    return bounds[:-1]
