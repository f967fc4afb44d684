"""A partition of the colors by parities, found in a bounded number of passes for any lists.

The paper bounds a list's largest part by the number of pairs of its colors that share a part,
through a concave function. Replace that function by its tangent at the size that is aimed
for, and the bound becomes a weighted count of such pairs: a list of z colors has the weight
1 / ((z − 1)/√s + 1/2), where s is the number of parts. Any partition that leaves at most 1/s
of that weight inside its parts shrinks the lists by √s. So it is enough to find k masks, each
of whose parities separates half of the weight that the earlier ones left together.

A mask is fixed a byte a pass, from the lowest byte up. With the higher bytes taken as uniform,
a pair of colors that differ there is separated with chance 1/2 whatever this byte is. The
pairs whose highest difference lies in this byte are settled by it. A pass adds those up by
their difference, and the Walsh-Hadamard transform of these 256 sums scores every value.
"""

import math

import attrs
import numpy as np

from streamcolor import Array, Passes, Rows, kernel
from streamcolor_plugins.algorithms import _walsh
from streamcolor_plugins.algorithms.deterministic.plan import MASK_BITS_A_PASS
from streamcolor_plugins.algorithms.lists.folds import ListFold, scan_lists
from streamcolor_plugins.algorithms.lists.sieve import ParityPartition, Sieve
from streamcolor_plugins.hashes.fields import parity

_VALUES = 1 << MASK_BITS_A_PASS
# A sum is kept as a whole part and a fraction of this many bits. That is exact in any order,
# and its rounding is far below what the tangent leaves to spare.
_FRACTION = 1 << 31


@attrs.frozen(eq=False)
class ScoreMaskByte(ListFold):
    """The weight of the pairs of colors that one byte of a mask settles, by their difference."""

    digest_key = "ScoreMaskByte"
    title = "scoring parities of the colors"
    earlier: tuple[int, ...]
    """The masks that are complete."""
    mask: int
    """The bytes of this mask that are fixed."""
    shift: int
    bits: int

    def zeros(self) -> Array:
        return np.zeros((2, _VALUES), np.int64)

    def add_rows(self, totals: Array, slots: Array, rows: Rows) -> None:
        earlier = np.array(self.earlier, np.int64)
        _add_pairs(totals, *rows, earlier, self.mask, self.shift, math.sqrt(1 << self.bits))


def search_masks(sieve: Sieve, prime: int, bits: int) -> Passes[ParityPartition]:
    """A partition of the colors below `prime` into 2^bits parts that does as the lemma says."""
    masks: tuple[int, ...] = ()
    for _ in range(bits):
        mask = 0
        for shift in range(0, (prime - 1).bit_length(), MASK_BITS_A_PASS):
            totals = yield from scan_lists(ScoreMaskByte(sieve, masks, mask, shift, bits))
            mask |= _best_byte(totals) << shift
        masks += (mask,)
    return ParityPartition(masks, prime)


def _best_byte(totals: Array) -> int:
    """The scores can pass 64 bits, so they are summed as Python's integers."""
    wholes, fractions = totals.astype(object)
    weights, differences = wholes * _FRACTION + fractions, np.arange(_VALUES)
    separated = [weights[_walsh.parities(differences, byte) == 1].sum() for byte in range(_VALUES)]
    return separated.index(max(separated))


@kernel
def _add_pairs(
    totals: Array, offsets: Array, colors: Array, earlier: Array, mask: int, shift: int, root: float
) -> None:
    """Add to `totals`, and reorder each row of `colors` on the way."""
    pairs, spare = np.zeros(_VALUES, np.int64), np.empty(len(colors), np.int64)
    values, signs = np.empty(_VALUES, np.int64), np.empty(_VALUES, np.int64)
    for index in range(len(offsets) - 1):
        row = colors[offsets[index] : offsets[index + 1]]
        if len(row) < 2:
            continue
        for other in earlier:
            _even_first(row, other, spare)
        # Colors that share a part and all higher bytes now stand together, in rising order.
        count = 0
        for place in range(len(row)):
            color = row[place]
            if place and not _same_group(row[place - 1], color, earlier, shift):
                _add_group(pairs, values, signs, count)
                count = 0
            value = color >> shift & _VALUES - 1
            if count == 0 or values[count - 1] != value:
                values[count], signs[count] = value, 0
                count += 1
            signs[count - 1] += 1 - 2 * parity(color & mask)
        _add_group(pairs, values, signs, count)
        weight = 1 / ((len(row) - 1) / root + 0.5)
        for difference in range(_VALUES):
            if pairs[difference]:
                weighted = pairs[difference] * weight
                whole = math.floor(weighted)
                totals[0, difference] += whole
                totals[1, difference] += int((weighted - whole) * _FRACTION)
                pairs[difference] = 0


@kernel
def _even_first(row: Array, mask: int, spare: Array) -> None:
    """Move the colors of even parity to the front, and keep the order within each kind."""
    even = odd = 0
    for place in range(len(row)):
        if parity(row[place] & mask):
            spare[odd] = row[place]
            odd += 1
        else:
            row[even] = row[place]
            even += 1
    for place in range(odd):
        row[even + place] = spare[place]


@kernel
def _same_group(one: int, other: int, earlier: Array, shift: int) -> bool:
    apart = (one ^ other) >> shift >> MASK_BITS_A_PASS
    for mask in earlier:
        apart |= parity((one ^ other) & mask)
    return apart == 0


@kernel
def _add_group(pairs: Array, values: Array, signs: Array, count: int) -> None:
    """A pair counts against its difference if the lower bytes of the mask separate it already."""
    for second in range(1, count):
        for first in range(second):
            pairs[np.uint64(values[first] ^ values[second])] += signs[first] * signs[second]
