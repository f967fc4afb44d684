"""The edges of a buffer whose ends hash alike, under each of many keys.

Any backend can be asked for one table at a time. The built-in polynomials are faster
side by side: a cubic's values at 0, 1, 2... take three additions each (by finite
differences), the processor does those for many cubics at once, and one cache line then
holds the low 16 bits of a vertex's hashes under all of them.
"""

from collections.abc import Iterator

import numpy as np

from streamcolor import Array, kernel
from streamcolor_plugins.algorithms._one_pass import sketches
from streamcolor_plugins.algorithms._one_pass.hashing import Hasher
from streamcolor_plugins.hashes.polynomial import Polynomial, field_order

_LANES = 16
_WORDS = _LANES // 4
_LANE_VALUES = 1 << 16
# The sum of two field elements must fit 32 bits.
_MAX_PRIME = 1 << 31


class Collisions:
    """One buffer, to be split by many members of a family whose range is a power of two."""

    def __init__(self, hasher: Hasher, buffer: Array, num_vertices: int, size: int) -> None:
        self._hasher, self._buffer, self._size = hasher, buffer, size
        self._prime = field_order(num_vertices, size)
        self._side_by_side = type(hasher.family) is Polynomial and self._prime < _MAX_PRIME
        if self._side_by_side:
            # Aligned, so that no vertex's row straddles two cache lines.
            room = np.empty((num_vertices + 1) * _LANES, np.uint16)
            start = -room.ctypes.data // 2 % _LANES
            self._table: Array = room[start : start + num_vertices * _LANES].reshape(-1, _LANES)
            self._words = self._table.view(np.uint64)
            self._suspects = np.empty(len(buffer) + 1, np.uint32)
        else:
            self._table = np.empty(num_vertices, np.int64)

    def under(self, keys: Array) -> Iterator[tuple[int, Array]]:
        """Each row of `keys` (bytes) that makes edges monochromatic, with those edges' keys."""
        if not self._side_by_side:
            for row, key in enumerate(keys):
                self._hasher.tabulate(key.tobytes(), self._size, self._table)
                chosen = sketches.alike(self._buffer, self._table)
                if len(found := sketches.chosen_keys([(self._buffer, chosen)])):
                    yield row, found
            return
        members = _members(np.array(keys), self._prime)
        for start in range(0, len(members), _LANES):
            group = members[start : start + _LANES]
            _tabulate(group, self._prime, self._size, self._table)
            count = _alike_in_any_lane(self._buffer, self._words, self._suspects)
            if not count:
                continue
            suspects = self._buffer[self._suspects[:count]]
            found, stops = _by_lane(suspects, self._table, group, self._prime, self._size)
            first = 0
            for lane, stop in enumerate(stops.tolist()):
                if stop > first:
                    yield start + lane, found[first:stop]
                first = stop


@kernel
def _members(keys: Array, prime: int) -> Array:
    """Each key's four lowest digits in base p, by long division, which uses the keys up."""
    members = np.empty((len(keys), 4), np.int64)
    for row in range(len(keys)):
        for power in range(4):
            remainder = 0
            for place in range(keys.shape[1] - 1, -1, -1):
                keys[row, place], remainder = divmod(remainder * 256 + keys[row, place], prime)
            members[row, power] = remainder
    return members


@kernel
def _tabulate(members: Array, prime: int, size: int, table: Array) -> None:
    # Each cubic's value at 0, and its first, second and third differences there.
    value, first = np.empty(_LANES, np.uint32), np.empty(_LANES, np.uint32)
    second, third = np.empty(_LANES, np.uint32), np.empty(_LANES, np.uint32)
    for lane in range(_LANES):
        # Spare lanes repeat a member, since a constant one would match every edge.
        member = members[lane % len(members)]
        value[lane] = member[0]
        first[lane] = (member[1] + member[2] + member[3]) % prime
        second[lane] = (2 * member[2] + 6 * member[3]) % prime
        third[lane] = 6 * member[3] % prime
    modulus, low_bits = np.uint32(prime), np.uint32(min(size, _LANE_VALUES) - 1)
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
def _alike_in_any_lane(edges: Array, words: Array, rows: Array) -> int:
    """List the rows of the edges whose ends agree in some lane, and return their number."""
    ones, tops = np.uint64(0x0001_0001_0001_0001), np.uint64(0x8000_8000_8000_8000)
    count = 0
    for row in range(len(edges)):
        borrows = np.uint64(0)
        for word in range(_WORDS):
            # Subtracting 1 sets a top bit that was clear only if some lane is zero.
            difference = words[edges[row, 0], word] ^ words[edges[row, 1], word]
            borrows |= (difference - ones) & ~difference
        if borrows & tops:
            rows[count] = row
            count += 1
    return count


@kernel
def _by_lane(
    edges: Array, table: Array, members: Array, prime: int, size: int
) -> tuple[Array, Array]:
    """The keys of each member's monochromatic edges, end to end, and where each one's stop."""
    most = 0
    for row in range(len(edges)):
        for lane in range(len(members)):
            most += table[edges[row, 0], lane] == table[edges[row, 1], lane]
    keys, stops, count = np.empty(most, np.uint64), np.empty(len(members), np.int64), 0
    for lane in range(len(members)):
        for row in range(len(edges)):
            u, v = np.int64(edges[row, 0]), np.int64(edges[row, 1])
            if table[u, lane] != table[v, lane]:
                continue
            at_u = at_v = 0
            if size > _LANE_VALUES:
                for power in range(3, -1, -1):
                    at_u = (at_u * u + members[lane, power]) % prime
                    at_v = (at_v * v + members[lane, power]) % prime
            if at_u % size == at_v % size:
                keys[count] = max(u, v) << 32 | min(u, v)
                count += 1
        stops[lane] = count
    return keys, stops
