"""Arrays in few bytes.

States are mostly small counters. So an array is cut into planes, the first of which holds the
lowest byte of every number. High planes of zeros are dropped, and zlib takes the rest.
"""

import math
import zlib
from collections.abc import Mapping
from typing import Any

import numpy as np

from streamcolor._base.kernel import Array

_DTYPES = {np.dtype(code).name: np.dtype(f"<{code}") for code in "?bBhHiIqQfd"}


class Oversized(Exception):
    """The argument is the size that was claimed."""


def pack(arrays: Mapping[str, Array]) -> tuple[list[Any], Array]:
    """Each array's name, type, shape and number of planes, and the bytes of them all."""
    layout, pieces = [], []
    # Matches are rare among counters, and looking for any but runs is what makes zlib slow.
    compressor = zlib.compressobj(strategy=zlib.Z_RLE)
    for name, array in arrays.items():
        plain = np.ascontiguousarray(array, _DTYPES[array.dtype.name]).reshape(-1)
        highest = int(plain.view(f"<u{plain.itemsize}").max(initial=0))
        width = (highest.bit_length() + 7) // 8
        for plane in plain.view(np.uint8).reshape(-1, plain.itemsize).T[:width]:
            pieces.append(compressor.compress(plane.tobytes()))
            if len(plane) > 1024:
                # Each plane has its own statistics, so it gets its own code.
                pieces.append(compressor.flush(zlib.Z_BLOCK))
        layout.append([name, array.dtype.name, array.shape, width])
    if not any(width for *_, width in layout):
        return layout, np.empty(0, np.uint8)
    return layout, np.frombuffer(b"".join([*pieces, compressor.flush()]), np.uint8)


def most_packed(limit: int) -> int:
    """The most bytes that `pack` makes of arrays of `limit` bytes."""
    return limit + limit // 32 + 1024


def unpack(layout: Any, packed: Array, limit: int) -> dict[str, Array]:
    """The reverse, for up to `limit` bytes of arrays. A malformed input raises `ValueError`."""
    entries = [_entry(entry) for entry in layout]
    size = sum(math.prod(shape) * dtype.itemsize for _, dtype, shape, _ in entries)
    if size > limit:
        raise Oversized(size)
    planes = _inflate(packed, sum(math.prod(shape) * width for _, _, shape, width in entries))
    arrays = {}
    for name, dtype, shape, width in entries:
        count = math.prod(shape)
        digits = np.zeros((count, dtype.itemsize), np.uint8)
        digits[:, :width] = planes[: count * width].reshape(width, count).T
        planes = planes[count * width :]
        arrays[name] = digits.view(dtype).reshape(shape)
    return arrays


def _entry(entry: Any) -> tuple[str, np.dtype[Any], list[int], int]:
    match entry:
        case [str(name), str(kind), list(shape), int(width)] if kind in _DTYPES:
            whole = all(type(length) is int and length >= 0 for length in shape)
            if whole and 0 <= width <= _DTYPES[kind].itemsize:
                return name, _DTYPES[kind], shape, width
    raise ValueError("an array is not described")


def _inflate(packed: Array, size: int) -> Array:
    if not size and not packed.size:
        return np.empty(0, np.uint8)
    inflater = zlib.decompressobj()
    try:
        planes = inflater.decompress(packed.tobytes(), size + 1)
    except zlib.error as error:
        raise ValueError("the arrays do not unpack") from error
    if len(planes) != size or not inflater.eof or inflater.unused_data:
        raise ValueError("the arrays are not of the size described")
    return np.frombuffer(planes, np.uint8)
