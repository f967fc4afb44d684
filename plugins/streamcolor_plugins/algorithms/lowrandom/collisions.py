"""The edges of a buffer whose ends hash alike, under each of many keys.

Any backend can be asked for one table at a time. The built-in polynomials are faster
side by side: a cubic's values at 0, 1, 2... take three additions each (by finite
differences), the processor does those for many cubics at once, and one cache line then
holds a vertex's hashes under all of them.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from streamcolor import Array, kernel
from streamcolor_plugins.algorithms._one_pass import sketches
from streamcolor_plugins.algorithms._one_pass.hashing import Hasher
from streamcolor_plugins.hashes.polynomial import Polynomial, coefficients, field_order

_LANES = 16
_WORDS = _LANES // 4
# A lane holds 16 bits of a hash, and sums of two field elements must fit 32.
_MAX_SIZE, _MAX_PRIME = 1 << 16, 1 << 31


class Collisions:
    """One buffer, to be split by many members of a family whose range is a power of two."""

    def __init__(self, hasher: Hasher, buffer: Array, num_vertices: int, size: int) -> None:
        self._hasher, self._buffer, self._size = hasher, buffer, size
        self._prime = field_order(num_vertices, size)
        self._side_by_side = (
            type(hasher.family) is Polynomial and size <= _MAX_SIZE and self._prime < _MAX_PRIME
        )
        if self._side_by_side:
            # Aligned, so that no vertex's row straddles two cache lines.
            room = np.empty((num_vertices + 1) * _LANES, np.uint16)
            start = -room.ctypes.data // 2 % _LANES
            self._table: Array = room[start : start + num_vertices * _LANES].reshape(-1, _LANES)
        else:
            self._table = np.empty(num_vertices, np.int64)

    def under(self, keys: Sequence[bytes]) -> Iterator[Array]:
        """For each hash key in turn, the keys of the edges that it makes monochromatic."""
        if not self._side_by_side:
            for key in keys:
                self._hasher.tabulate(key, self._size, self._table)
                chosen = sketches.alike(self._buffer, self._table)
                yield sketches.chosen_keys([(self._buffer, chosen)])
            return
        for start in range(0, len(keys), _LANES):
            group = keys[start : start + _LANES]
            # Spare lanes repeat a member, since a constant one would match every edge.
            members = [coefficients(key, self._prime) for key in group]
            members += members[:1] * (_LANES - len(group))
            _tabulate(_differences(members, self._prime), self._prime, self._size, self._table)
            suspects = np.flatnonzero(_alike_in_any_lane(self._buffer, self._table.view(np.uint64)))
            masks = _lanes_alike(self._buffer, suspects, self._table)
            for lane in range(len(group)):
                yield _keys_in_lane(self._buffer, suspects, masks, lane)


def _differences(members: list[list[int]], prime: int) -> Array:
    """Each cubic's value at 0, and its first, second and third differences there."""
    constant, linear, square, cube = np.array(members, np.int64).T
    rows = np.array([constant, linear + square + cube, 2 * square + 6 * cube, 6 * cube])
    return np.ascontiguousarray(rows % prime, np.uint32)


@kernel
def _tabulate(differences: Array, prime: int, size: int, table: Array) -> None:
    value, first = differences[0].copy(), differences[1].copy()
    second, third = differences[2].copy(), differences[3].copy()
    modulus, low_bits = np.uint32(prime), np.uint32(size - 1)
    for vertex in range(len(table)):
        for lane in range(table.shape[1]):
            table[vertex, lane] = value[lane] & low_bits
            value[lane] = _add(value[lane], first[lane], modulus)
            first[lane] = _add(first[lane], second[lane], modulus)
            second[lane] = _add(second[lane], third[lane], modulus)


@kernel
def _add(left: np.uint32, right: np.uint32, modulus: np.uint32) -> np.uint32:
    # Below the modulus the difference wraps round, and so is the larger of the two.
    total = np.uint32(left + right)
    return min(total, np.uint32(total - modulus))


@kernel
def _alike_in_any_lane(edges: Array, words: Array) -> Array:
    same = np.empty(len(edges), np.bool_)
    ones, tops = np.uint64(0x0001_0001_0001_0001), np.uint64(0x8000_8000_8000_8000)
    for index in range(len(edges)):
        borrows = np.uint64(0)
        for word in range(_WORDS):
            # Subtracting 1 sets a top bit that was clear only if some lane is zero.
            difference = words[edges[index, 0], word] ^ words[edges[index, 1], word]
            borrows |= (difference - ones) & ~difference
        same[index] = borrows & tops != 0
    return same


@kernel
def _lanes_alike(edges: Array, rows: Array, table: Array) -> Array:
    """A mask for each of these rows, with bit j set if the edge's ends agree in lane j."""
    masks = np.zeros(len(rows), np.uint16)
    for index in range(len(rows)):
        u, v = edges[rows[index], 0], edges[rows[index], 1]
        for lane in range(_LANES):
            masks[index] |= (table[u, lane] == table[v, lane]) << lane
    return masks


@kernel
def _keys_in_lane(edges: Array, rows: Array, masks: Array, lane: int) -> Array:
    keys = np.empty(len(rows), np.uint64)
    found = 0
    for index in range(len(rows)):
        if masks[index] >> lane & 1:
            u, v = np.uint64(edges[rows[index], 0]), np.uint64(edges[rows[index], 1])
            keys[found] = max(u, v) << np.uint64(32) | min(u, v)
            found += 1
    return keys[:found]
