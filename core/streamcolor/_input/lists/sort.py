"""Making each color list rise, without repeats."""

import numpy as np

from streamcolor._base.kernel import Array, kernel

# Above this length NumPy's vectorized sort wins, even at a call for each list.
_SHORT = 40


@kernel
def _sort_short(offsets: Array, colors: Array, unsorted: Array) -> int:
    """Sort the short lists, and note the long ones that are out of order."""
    count = 0
    for row in range(len(offsets) - 1):
        start, stop = offsets[row], offsets[row + 1]
        for at in range(start + 1, stop):
            color = colors[at]
            if color < colors[at - 1] and stop - start > _SHORT:
                unsorted[count] = row
                count += 1
                break
            place = at
            while place > start and colors[place - 1] > color:
                colors[place] = colors[place - 1]
                place -= 1
            colors[place] = color
    return count


@kernel
def _drop_repeats(offsets: Array, colors: Array) -> int:
    kept = start = 0
    for row in range(len(offsets) - 1):
        last = -1
        for color in colors[start : offsets[row + 1]]:
            colors[np.uint64(kept)] = color
            kept += color != last
            last = color
        start, offsets[row + 1] = offsets[row + 1], kept
    return kept


def tidy(offsets: Array, colors: Array) -> Array:
    """Works in place on both arrays, and returns the colors that remain."""
    unsorted = np.empty(len(offsets), np.int64)
    rows = unsorted[: _sort_short(offsets, colors, unsorted)]
    for start, stop in zip(offsets[rows].tolist(), offsets[rows + 1].tolist(), strict=True):
        colors[start:stop].sort()
    return colors[: _drop_repeats(offsets, colors)]
