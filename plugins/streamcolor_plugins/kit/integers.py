"""Integers in kernels: their types, and finding one among others."""

from collections.abc import Callable
from typing import Any, cast

import numpy as np

from streamcolor import Array, lean

HALF = np.uint64(32)
"""The shift between the two halves of a uint64. With a plain 32, the result would be signed."""

wide = cast(Callable[[Any], int], np.int64)
"""Gives a kernel's argument its one type. A constant or an int32 would compile it once more."""


@lean
def place_among(values: Array, low: int, high: int, wanted: int) -> int:
    """Where a value is, or would be, in the rising `values[low:high]`."""
    while low < high:
        middle = (low + high) >> 1
        low, high = (middle + 1, high) if values[middle] < wanted else (low, middle)
    return low
